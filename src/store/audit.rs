//! In a debug build the gate checks each step against its reason, so an unsound pass fails where it errs.
//!
//! The checks are written plainly, and go through all clauses. So they are made only on small formulas,
//! such as those of the property tests. A conclusion whose derivation is written only for a proof is
//! checked only then, and a verdict by a whole proof is left to `check`.

use super::derivation::Action;
use super::{ClauseId, Derivation, Store};
use crate::formula::{Clauses, Lit};

/// The most literals, with those of the lemmas, on which steps are checked.
const MOST_LITERALS: usize = 2000;

/// Whether unit propagation fails once the literals of the goal are false.
pub(super) fn follows<'c>(clauses: impl Iterator<Item = &'c [Lit]>, goal: &[Lit]) -> bool {
    let mut open: Vec<&[Lit]> = clauses.collect();
    let largest = open.iter().copied().flatten().chain(goal).map(|lit| lit.var().index()).max();
    let mut is_false = vec![false; 2 * largest.unwrap_or(0) + 2];
    goal.iter().for_each(|lit| is_false[lit.index()] = true);
    let mut has_conflict = goal.iter().any(|&lit| is_false[(!lit).index()]);
    let mut before = usize::MAX;
    while !has_conflict && open.len() < std::mem::replace(&mut before, open.len()) {
        open.retain(|clause| {
            let mut rest = clause.iter().filter(|lit| !is_false[lit.index()]);
            match (rest.next(), rest.next()) {
                (Some(_), Some(_)) => return true,
                (Some(&unit), None) => is_false[(!unit).index()] = true,
                (None, _) => has_conflict = true,
            }
            false
        });
    }
    has_conflict
}

/// Whether the goal follows together with the `outer` part of each clause that resolves on the pivot.
fn has_qrat<'c>(
    clauses: impl Iterator<Item = &'c [Lit]> + Clone,
    goal: &[Lit],
    pivot: Lit,
    is_outer: impl Fn(Lit) -> bool,
) -> bool {
    clauses.clone().filter(|partner| partner.contains(&!pivot)).all(|partner| {
        let outer = partner.iter().filter(|&&lit| lit != !pivot && is_outer(lit));
        follows(clauses.clone(), &outer.chain(goal).copied().collect::<Vec<Lit>>())
    })
}

impl Store<'_> {
    pub(super) fn audits(&self) -> bool {
        cfg!(debug_assertions)
            && !self.refuted
            && self.literal_count() + self.lemmas.lits.len() <= MOST_LITERALS
    }

    /// The clauses and the stated lemmas, but for one clause.
    fn premises(&self, except: Option<ClauseId>) -> impl Iterator<Item = &[Lit]> + Clone {
        let ids = self.ids().filter(move |&id| Some(id) != except);
        ids.map(|id| self.clause(id)).chain(self.lemmas.iter())
    }

    #[track_caller]
    pub(super) fn audit_implied(&self, clause: &[Lit], except: Option<ClauseId>) {
        assert!(
            !self.audits() || follows(self.premises(except), clause),
            "{clause:?} does not follow by unit propagation"
        );
    }

    #[track_caller]
    pub(super) fn audit_subsumed(&self, id: ClauseId) {
        let clause = self.clause(id);
        let is_inside = |other: ClauseId| self.clause(other).iter().all(|lit| clause.contains(lit));
        assert!(
            !self.audits() || self.ids().any(|other| other != id && is_inside(other)),
            "no other clause subsumes {clause:?}"
        );
    }

    /// A universal pivot is struck from the clause, so it is not assumed false with the rest.
    #[track_caller]
    pub(super) fn audit_redundant(&self, clause: &[Lit], pivot: Lit, except: Option<ClauseId>) {
        if self.audits() {
            let stays = |&lit: &Lit| lit != pivot || !self.is_universal(pivot.var());
            let goal: Vec<Lit> = clause.iter().copied().filter(stays).collect();
            let is_outer = |lit: Lit| self.depth(lit.var()) <= self.depth(pivot.var());
            let holds = has_qrat(self.premises(except), &goal, pivot, is_outer);
            assert!(clause.contains(&pivot) && holds, "{clause:?} has no QRAT on {pivot}");
        }
    }

    #[track_caller]
    pub(super) fn audit_model(&self, model: &[Lit]) {
        if self.audits() {
            let is_choice = |&lit: &Lit| !self.is_universal(lit.var()) && !model.contains(&!lit);
            assert!(model.iter().all(is_choice), "{model:?} is no move of the existential player");
            let broken = self.clauses().find(|clause| !clause.iter().any(|l| model.contains(l)));
            assert_eq!(broken, None, "the model leaves a clause false");
        }
    }

    /// Each lemma must follow, or define a fresh variable, and then each conclusion must follow.
    #[track_caller]
    pub(super) fn audit_derivation(&self, derivation: &Derivation, conclusions: &Clauses) {
        let size: usize = derivation.steps().map(|(_, clause)| clause.len()).sum();
        if !self.audits() || !self.is_proving() || size > MOST_LITERALS {
            return;
        }
        let mut known: Vec<&[Lit]> = self.premises(None).collect();
        for (action, clause) in derivation.steps() {
            match action {
                Action::Add => {
                    let (premises, pivot) = (known.iter().copied(), clause[0]);
                    let is_fresh = derivation.fresh_vars().contains(&pivot.var().index());
                    let holds = follows(premises.clone(), clause)
                        || (is_fresh && has_qrat(premises, clause, pivot, |_| true));
                    assert!(holds, "the lemma {clause:?} does not follow");
                    known.push(clause);
                }
                Action::Reduce(count) => known.push(&clause[count as usize..]),
                Action::Delete | Action::Forget => {}
            }
        }
        for goal in conclusions.iter() {
            assert!(follows(known.iter().copied(), goal), "{goal:?} is not derived");
        }
    }
}
