//! The gate's steps that rest on a [`Derivation`].
//!
//! A derivation that leaves the formula open is taken out of the proof again once its conclusions are
//! in, from the last lemma to the first. Each deletion is then justified just as its addition was.

use super::derivation::Action;
use super::{Derivation, Store};
use crate::budget::Limits;
use crate::formula::{Clauses, Lit, Var};

impl Store<'_> {
    /// Adds clauses that follow by unit propagation once `derive` has added its lemmas. It is called
    /// only for a proof. Returns false, with nothing changed, if it gives up.
    pub fn add_derived(
        &mut self,
        conclusions: &Clauses,
        limits: &Limits,
        derive: impl FnOnce(&mut Derivation) -> Option<()>,
    ) -> bool {
        let Some(derivation) = self.derive(limits, derive) else { return false };
        if derivation.has_conflict() {
            self.audit_derivation(&derivation, &Clauses::from_iter([[]]));
            return self.decide_by(false, &[], Some(derivation));
        }
        self.audit_derivation(&derivation, conclusions);
        let mut names = FreshNames::of(&derivation);
        let lemmas = || derivation.steps().filter(|&(action, _)| action != Action::Forget);
        debug_assert!(lemmas().all(|(action, _)| action == Action::Add), "it could not be undone");
        self.log_steps(lemmas(), &mut names);
        conclusions.iter().for_each(|clause| _ = self.add(clause));
        if !self.refuted {
            self.log_steps(lemmas().rev().map(|(_, lemma)| (Action::Delete, lemma)), &mut names);
        }
        true
    }

    /// Decides that the formula is false, by a derivation after which unit propagation fails. If the
    /// outermost block is universal, `counter_move` must win there whatever its other variables are.
    pub fn refute_by<'l>(
        &mut self,
        counter_move: &[Lit],
        limits: &'l Limits,
        derive: impl FnOnce(&mut Derivation<'l>) -> Option<()>,
    ) -> bool {
        let Some(derivation) = self.derive(limits, derive) else { return false };
        self.audit_derivation(&derivation, &Clauses::from_iter([[]]));
        self.decide_by(false, counter_move, Some(derivation))
    }

    /// Whether [`Store::decide_by`] needs a derivation for this verdict. A true formula with frozen
    /// variables stays as it is, and its proof ends with the model.
    pub fn needs_derivation(&self, truth: bool) -> bool {
        self.is_proving() && !(truth && self.any_frozen)
    }

    /// Gives the verdict and, if the outermost block's player wins, their move. For a false formula the
    /// derivation ends in a conflict, and for a true one it deletes every clause. Returns false, with
    /// nothing changed, if there are too few numbers for its variables.
    pub fn decide_by(&mut self, truth: bool, winning: &[Lit], proof: Option<Derivation>) -> bool {
        assert!(proof.is_some() || !self.needs_derivation(truth), "the proof would have a gap");
        if let Some(derivation) = proof.filter(|_| self.needs_derivation(truth) && !self.refuted) {
            if derivation.fresh_vars().len() > self.spare_names() {
                return false;
            }
            self.log_steps(derivation.steps(), &mut FreshNames::of(&derivation));
        }
        self.decide(truth, winning);
        true
    }

    /// How many changes were left undone, because their proofs would have been too long.
    pub fn skipped_for_proof(&self) -> u64 {
        self.skipped
    }

    /// Takes room for this many steps of the proof, or else notes that something was left undone.
    pub(super) fn reserve_proof(&mut self, steps: usize, limits: &Limits) -> bool {
        let fits = steps <= self.proof_room(limits);
        match fits {
            true => self.long_steps += steps,
            false => self.skipped += 1,
        }
        fits
    }

    /// No step needs more than one fresh variable.
    fn proof_room(&self, limits: &Limits) -> usize {
        limits.tunables().proof_steps.saturating_sub(self.long_steps).min(self.spare_names())
    }

    /// The derivation, which is empty without a proof, unless it does not fit.
    fn derive<'l>(
        &mut self,
        limits: &'l Limits,
        derive: impl FnOnce(&mut Derivation<'l>) -> Option<()>,
    ) -> Option<Derivation<'l>> {
        // Each clause is added and deleted.
        let room = self.proof_room(limits) / 2;
        let mut derivation = Derivation::new(self.var_limit(), limits).with_room(room);
        if self.is_proving() && !self.refuted {
            let steps = derive(&mut derivation).map_or(usize::MAX, |()| 2 * derivation.weight());
            self.reserve_proof(steps, limits).then_some(())?;
        }
        Some(derivation)
    }

    fn log_steps<'d>(
        &mut self,
        steps: impl Iterator<Item = (Action, &'d [Lit])>,
        names: &mut FreshNames,
    ) {
        let (mut steps, mut named, mut reduced) =
            (steps.peekable(), Vec::new(), Clauses::default());
        while let Some((action, clause)) = steps.next() {
            named.clear();
            named.extend(clause.iter().map(|&lit| names.name(self, lit)));
            let Some(proof) = &mut self.proof else { return };
            match action {
                Action::Add => proof.add(named.iter().copied()),
                Action::Delete | Action::Forget => proof.delete(named.iter().copied()),
                Action::Reduce(1) => {
                    // A checker can search the paths of one literal once for all its clauses.
                    reduced.push(&named);
                    if !steps.peek().is_some_and(|next| next.0 == action && next.1[0] == clause[0])
                    {
                        proof.reduce(named[0], &std::mem::take(&mut reduced));
                    }
                }
                Action::Reduce(count) => {
                    self.log_named_shortening(&named, &named[..count as usize])
                }
            }
        }
    }
}

/// The numbers that the fresh variables of a derivation have in the proof, given as they turn up.
struct FreshNames {
    first_var: usize,
    given: Vec<Option<Var>>,
}

impl FreshNames {
    fn of(derivation: &Derivation) -> FreshNames {
        let vars = derivation.fresh_vars();
        FreshNames { first_var: vars.start, given: vec![None; vars.len()] }
    }

    #[inline]
    fn name(&mut self, store: &mut Store, lit: Lit) -> Lit {
        let Some(own) = lit.var().index().checked_sub(self.first_var) else {
            return store.name(lit);
        };
        self.given[own]
            .get_or_insert_with(|| store.db.variables.fresh_name())
            .lit(lit.is_positive())
    }
}
