//! The gate's steps for reasoning that resolution cannot follow in few steps, such as counting.
//!
//! A pass writes a derivation: lemmas, over the formula's variables and fresh ones that it defines.
//! The gate puts it in the proof, adds the conclusions, and takes the derivation out again from last
//! to first. Each deletion is then justified just as its addition was.

use std::ops::Range;

use smallvec::SmallVec;

use super::Store;
use crate::budget::{Limits, cost};
use crate::formula::{Clauses, Lit, Var};

/// A literal that is always true. A derivation leaves it out of what it writes, as it does `FALSE`.
pub const TRUE: Lit = Lit::from_index(0);
pub const FALSE: Lit = Lit::from_index(1);

/// Some consecutive clauses of a derivation.
pub type Part = Range<usize>;

/// What happens between two clauses of a refutation.
enum Event {
    Forget(Part),
    /// This many universal literals are struck from the start of the clause before.
    Reduce(usize),
}

/// Steps of a proof that are not yet written. Fresh variables come after the store's.
pub struct Derivation<'l> {
    clauses: Clauses,
    /// Each with the number of clauses before it.
    events: Vec<(usize, Event)>,
    next_var: usize,
    /// For each literal, whether the lemma at hand has it.
    in_lemma: Vec<bool>,
    /// The clauses so far, with a long one counted as several.
    weight: usize,
    /// The most weight, which also bounds the fresh variables.
    room: usize,
    has_conflict: bool,
    limits: &'l Limits,
    next_poll: usize,
}

/// The clauses between two looks at the clock and the memory.
const POLL_EVERY: usize = 1 << 14;

impl Derivation<'_> {
    /// `None` if the derivation has to be given up. Long loops ask in each turn.
    #[must_use]
    pub fn has_room(&mut self) -> Option<()> {
        if self.weight >= self.next_poll {
            self.next_poll = self.weight + POLL_EVERY;
            let too_large = self.clauses.lits.len() > Clauses::MAX_LITERALS / 2;
            if too_large
                || self.limits.reached()
                || !self.limits.has_room(4 * self.clauses.lits.len())
            {
                self.room = 0;
            }
        }
        (self.weight < self.room).then_some(())
    }

    /// Whether the empty clause was reached. Later steps are ignored.
    pub fn has_conflict(&self) -> bool {
        self.has_conflict
    }

    /// Adds a clause that follows by unit propagation, or that defines its first literal.
    pub fn lemma(&mut self, clause: &[Lit]) {
        let start = self.clauses.lits.len();
        let is_void = self.has_conflict || clause.iter().any(|&lit| !self.push_literal(lit));
        for lit in &self.clauses.lits[start..] {
            self.in_lemma[lit.index()] = false;
        }
        match self.clauses.lits.len() - start {
            _ if is_void => self.clauses.lits.truncate(start),
            0 => self.has_conflict = true,
            length => {
                self.weight += cost::in_short_clauses(length);
                self.clauses.end_clause();
            }
        }
    }

    /// Puts a literal in the lemma at hand, once. Returns false if it makes the lemma true.
    fn push_literal(&mut self, lit: Lit) -> bool {
        if self.in_lemma.len() < 2 * self.next_var {
            self.in_lemma.resize(2 * self.next_var, false);
        }
        if lit == TRUE || self.in_lemma[(!lit).index()] {
            return false;
        }
        if lit != FALSE && !std::mem::replace(&mut self.in_lemma[lit.index()], true) {
            self.clauses.lits.push(lit);
        }
        true
    }

    /// Adds a clause that follows by unit propagation under either value of `split`.
    pub fn lemma_by_split(&mut self, clause: &[Lit], split: Lit) {
        let first_case: SmallVec<[Lit; 4]> = clause.iter().copied().chain([split]).collect();
        self.lemma(&first_case);
        self.lemma(clause);
    }

    /// Adds the unit `goal` by trying the ways in which the literals can be true.
    ///
    /// Any `most` true literals must make the others false by unit propagation. With the goal false,
    /// there must be a conflict once they all have values, or once `enough` of them are false.
    pub fn unit_by_cases(
        &mut self,
        goal: Lit,
        lits: &[Lit],
        most: usize,
        enough: usize,
    ) -> Option<()> {
        if goal == TRUE {
            return Some(());
        }
        // The goal, and the negations of the literals chosen to be true. One that was passed over is
        // false by the lemma that ended its own case.
        let (mut case, mut chosen) = (vec![goal], Vec::new());
        let mut next = 0;
        loop {
            self.has_room()?;
            if chosen.len() < most && next < lits.len() && next - chosen.len() < enough {
                case.push(!lits[next]);
                chosen.push(next);
                next += 1;
                continue;
            }
            self.lemma(&case);
            let Some(last) = chosen.pop() else { return Some(()) };
            case.pop();
            next = last + 1;
        }
    }

    /// A literal for `a ∨ (b ∧ c)`. Unit propagation gives it its value as soon as that is certain.
    pub fn or_and(&mut self, a: Lit, b: Lit, c: Lit) -> Lit {
        match (a, b, c) {
            (TRUE, ..) | (_, TRUE, TRUE) => TRUE,
            (_, FALSE, _) | (_, _, FALSE) => a,
            (FALSE, TRUE, only) | (FALSE, only, TRUE) => only,
            _ => {
                // One polarity mentions all the inputs first, which places the variable after them.
                let gate = self.fresh();
                self.lemma(&[!gate, a, b]);
                self.lemma(&[!gate, a, c]);
                self.lemma(&[gate, !a]);
                self.lemma(&[gate, !b, !c]);
                gate
            }
        }
    }

    /// A literal for the exclusive or of a literal or `FALSE`, and a literal of another variable.
    pub fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        if a == FALSE {
            return b;
        }
        let gate = self.fresh();
        for clause in [[!gate, a, b], [!gate, !a, !b], [gate, !a, b], [gate, a, !b]] {
            self.lemma(&clause);
        }
        gate
    }

    /// In a refutation, adds a clause and strikes out its universal literals, which come first and
    /// must be innermost.
    pub fn reduced_lemma(&mut self, universals: &[Lit], rest: Lit) {
        if rest != TRUE && !self.has_conflict {
            self.lemma(&[universals, &[rest]].concat());
            self.events.push((self.clauses.len(), Event::Reduce(universals.len())));
        }
    }

    /// The number of clauses so far, which starts or ends a [`Part`].
    pub fn mark(&self) -> usize {
        self.clauses.len()
    }

    /// Says that no later step needs these clauses. A refutation deletes them here, which makes it
    /// much faster to check.
    pub fn forget(&mut self, part: Part) {
        if !self.has_conflict {
            self.events.push((self.clauses.len(), Event::Forget(part)));
        }
    }

    fn fresh(&mut self) -> Lit {
        self.next_var += 1;
        Var::from_index(self.next_var - 1).lit(true)
    }
}

impl Store<'_> {
    /// Adds clauses that follow by unit propagation once `derive` has added its lemmas. It is called
    /// only for a proof. Returns false, with nothing changed, if it gives up.
    pub fn add_derived(
        &mut self,
        conclusions: &Clauses,
        limits: &Limits,
        derive: impl FnOnce(&mut Derivation) -> Option<()>,
    ) -> bool {
        let Some((derivation, names)) = self.derive(limits, derive) else { return false };
        let is_refutation = derivation.has_conflict;
        self.log_derivation(&derivation, names, is_refutation);
        if is_refutation {
            self.add_implied(&[]);
        }
        conclusions.iter().for_each(|clause| _ = self.add_implied(clause));
        if let Some(proof) = self.proof.as_mut().filter(|_| !self.refuted) {
            for clause in derivation.clauses.iter().rev() {
                proof.delete(clause.iter().map(|&lit| names.of(&self.db, lit)));
            }
        }
        true
    }

    /// Decides that the formula is false, by a derivation after which unit propagation fails. If the
    /// outermost block is universal, `counter_move` must win there whatever its other variables are.
    pub fn refute_by(
        &mut self,
        counter_move: &[Lit],
        limits: &Limits,
        derive: impl FnOnce(&mut Derivation) -> Option<()>,
    ) -> bool {
        let Some((derivation, names)) = self.derive(limits, derive) else { return false };
        self.log_derivation(&derivation, names, true);
        self.decide(false, counter_move);
        true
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

    /// How many changes were left undone, because their proofs would have been too long.
    pub fn skipped_for_proof(&self) -> u64 {
        self.skipped
    }

    fn derive<'l>(
        &mut self,
        limits: &'l Limits,
        derive: impl FnOnce(&mut Derivation) -> Option<()>,
    ) -> Option<(Derivation<'l>, FreshNames)> {
        let mut derivation = Derivation {
            clauses: Clauses::default(),
            events: Vec::new(),
            next_var: self.var_limit(),
            in_lemma: Vec::new(),
            weight: 0,
            // Each clause is added and deleted.
            room: self.proof_room(limits) / 2,
            has_conflict: false,
            limits,
            next_poll: POLL_EVERY,
        };
        if self.is_proving() && !self.refuted {
            let steps = derive(&mut derivation).map_or(usize::MAX, |()| 2 * derivation.weight);
            self.reserve_proof(steps, limits).then_some(())?;
        }
        let names =
            FreshNames { first_var: self.var_limit(), first_name: self.last_name as usize + 1 };
        self.db.variables.last_name += (derivation.next_var - names.first_var) as u32;
        Some((derivation, names))
    }

    fn log_derivation(&mut self, derivation: &Derivation, names: FreshNames, is_refutation: bool) {
        let mut events = derivation.events.iter().filter(|_| is_refutation).peekable();
        for at in 0..derivation.clauses.len() {
            let Some(proof) = &mut self.proof else { return };
            let named =
                |at: usize| derivation.clauses.get(at).iter().map(|&lit| names.of(&self.db, lit));
            proof.add(named(at));
            let mut reduced = None;
            while let Some((_, event)) = events.next_if(|(before, _)| *before <= at + 1) {
                match event {
                    Event::Forget(part) => {
                        part.clone().rev().for_each(|old| proof.delete(named(old)))
                    }
                    Event::Reduce(count) => reduced = Some((named(at).collect::<Vec<_>>(), *count)),
                }
            }
            if let Some((clause, count)) = reduced {
                self.log_named_shortening(&clause, &clause[..count]);
            }
        }
    }
}

/// The numbers that the fresh variables of a derivation have in the proof.
#[derive(Clone, Copy)]
struct FreshNames {
    first_var: usize,
    first_name: usize,
}

impl FreshNames {
    #[inline]
    fn of(self, db: &super::Database, lit: Lit) -> Lit {
        match lit.var().index().checked_sub(self.first_var) {
            Some(offset) => Var::from_index(self.first_name + offset).lit(lit.is_positive()),
            None => db.name(lit),
        }
    }
}
