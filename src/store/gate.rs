//! The gate: every way to add, shorten or remove a clause, each with its reason.
//!
//! "Implied" means by unit propagation, with all variables treated alike. The other reasons are
//! those of M. Heule, M. Seidl and A. Biere, "A unified proof system for QBF preprocessing".

use smallvec::SmallVec;

use super::{ClauseId, Database, Store};
use crate::certify::pivot_first;
use crate::formula::{Clauses, Lit, Quantifier};
use crate::relation::case_lemmas;

/// Sorts a clause and drops repeated literals. Returns false for a tautology.
pub(super) fn sort_clause(clause: &mut Vec<Lit>) -> bool {
    clause.sort_unstable();
    clause.dedup();
    clause.is_sorted_by(|a, b| a.var() < b.var())
}

/// Implied clauses that stand in the proof, but not in the formula, until they are retracted. Those
/// that were begun last go first.
#[derive(Default)]
#[must_use]
pub struct Lemmas(usize);

/// How a clause leaves the database: with the constraints that may need it, or as one that none needs.
pub(super) type Removal = fn(&mut Database, ClauseId);

impl Store<'_> {
    /// Adds an implied clause, universally reduced. Gives its id, unless it is a tautology or empty.
    #[track_caller]
    pub fn add_implied(&mut self, lits: &[Lit]) -> Option<ClauseId> {
        self.audit_implied(lits, None);
        self.add(lits)
    }

    /// Adds a clause that has QRAT on `pivot`, and no literal inside it. A model of the result is one
    /// of the formula, so the map has nothing to undo.
    #[track_caller]
    pub fn add_redundant(&mut self, lits: &[Lit], pivot: Lit) {
        debug_assert!(self.witness.is_none(), "the proof ends with the model that is kept");
        debug_assert!(self.can_pivot(pivot.var()));
        debug_assert!(self.clause_depth(lits) <= self.depth(pivot.var()));
        self.audit_redundant(lits, pivot, None);
        let mut clause = lits.to_vec();
        if !self.refuted && sort_clause(&mut clause) {
            self.log_addition(&pivot_first(pivot, &clause).collect::<Vec<Lit>>());
            self.admit(&mut clause);
        }
    }

    /// Removes a clause that the others imply.
    #[track_caller]
    pub fn remove_implied(&mut self, id: ClauseId) {
        self.audit_implied(self.clause(id), Some(id));
        self.delete(id, Database::remove);
    }

    /// Removes a clause that holds all the literals of another.
    #[track_caller]
    pub fn remove_subsumed(&mut self, id: ClauseId) {
        self.audit_subsumed(id);
        self.delete(id, Database::remove_unneeded);
    }

    /// Replaces a clause by an implied part of it.
    #[track_caller]
    pub fn strengthen(&mut self, id: ClauseId, lits: &[Lit]) -> Option<ClauseId> {
        let new = self.add_implied(lits);
        self.remove_subsumed(id);
        new
    }

    /// Removes a clause that has QRAT on `pivot`.
    ///
    /// For the map, an outermost pivot must be safe to make true whenever the clause's outermost
    /// literals are false and the `blockers` true, and the clause must follow if a blocker is false.
    #[track_caller]
    pub fn remove_redundant(&mut self, id: ClauseId, pivot: Lit, blockers: &[Lit]) {
        if !self.refuted {
            self.record_clause(id, pivot, blockers);
            self.delete_on(id, pivot, Database::remove);
        }
    }

    /// Makes an existential literal true, whose negation occurs nowhere. Its clauses go. If it is frozen
    /// it must have only its unit, which stays.
    #[track_caller]
    pub fn fix(&mut self, lit: Lit) {
        debug_assert!(self.count(!lit) == 0, "{lit} is not pure");
        if self.refuted {
            return;
        }
        if self.is_frozen(lit.var()) {
            debug_assert!(self.count(lit) == 1 && self.contains(&[lit]), "{lit} is frozen");
        } else {
            let ids: SmallVec<[ClauseId; 16]> = self.occurrences(lit).collect();
            for id in ids {
                self.record_clause(id, lit, &[]);
                self.delete_on(id, lit, Database::remove_unneeded);
            }
        }
        self.db.constraints.fix(lit);
    }

    /// Removes a universal literal from a clause in which it is blocked by outer literals. On a
    /// protected variable those must be of its own level.
    #[track_caller]
    pub fn remove_blocked_literal(&mut self, id: ClauseId, universal: Lit) -> Option<ClauseId> {
        self.audit_redundant(self.clause(id), universal, Some(id));
        if self.is_protected(universal.var()) && !self.refuted {
            let rest: Vec<Lit> =
                self.clause(id).iter().copied().filter(|&l| l != universal).collect();
            self.record_repair(!universal, &rest);
        }
        self.shorten(id, &[universal])
    }

    /// Removes from a clause universal literals whose negations occur nowhere.
    pub fn remove_pure_literals(&mut self, id: ClauseId, universals: &[Lit]) -> Option<ClauseId> {
        for &universal in universals {
            debug_assert!(self.count(!universal) == 0);
            if self.is_protected(universal.var()) && !self.refuted {
                self.record_repair(!universal, &[]);
            }
        }
        self.shorten(id, universals)
    }

    /// Removes an unprotected universal literal from a clause that has QRAT on it.
    #[track_caller]
    pub fn reduce(&mut self, id: ClauseId, universal: Lit) -> Option<ClauseId> {
        self.audit_redundant(self.clause(id), universal, Some(id));
        debug_assert!(!self.is_protected(universal.var()));
        self.shorten(id, &[universal])
    }

    /// Puts in the proof a clause that is implied, given the lemmas so far. The empty one refutes.
    #[track_caller]
    pub fn state(&mut self, lemmas: &mut Lemmas, clause: &[Lit]) {
        if clause.is_empty() {
            self.add_implied(clause);
        } else if self.needs_premises() && !self.refuted {
            self.audit_implied(clause, None);
            self.log_addition(clause);
            self.lemmas.push(clause);
            lemmas.0 += 1;
        }
    }

    /// Takes lemmas out of the proof. What they were derived from must still be implied.
    pub fn retract(&mut self, lemmas: Lemmas) {
        let kept = self.lemmas.len() - lemmas.0;
        if let Some(proof) = self.proof.as_mut().filter(|_| !self.refuted) {
            for lemma in self.lemmas.iter().skip(kept).rev() {
                proof.delete(lemma.iter().map(|&lit| self.db.name(lit)));
            }
        }
        self.lemmas.truncate(kept);
    }

    /// Adds a clause that the premises entail. They must each be implied, if they are [needed](Store::needs_premises).
    #[track_caller]
    pub fn add_entailed(&mut self, lits: &[Lit], premises: &Clauses) -> Option<ClauseId> {
        let lemmas = self.state_cases(premises, lits);
        let id = self.add_implied(lits);
        self.retract(lemmas);
        id
    }

    /// Removes a clause that the premises entail, likewise.
    #[track_caller]
    pub fn remove_entailed(&mut self, id: ClauseId, premises: &Clauses) {
        let clause = if self.needs_premises() { self.clause(id).to_vec() } else { Vec::new() };
        let lemmas = self.state_cases(premises, &clause);
        self.remove_implied(id);
        self.retract(lemmas);
    }

    /// States lemmas that make `goal` implied.
    #[track_caller]
    fn state_cases(&mut self, premises: &Clauses, goal: &[Lit]) -> Lemmas {
        let (mut lemmas, mut cases) = (Lemmas::default(), Clauses::default());
        if self.needs_premises() && !self.refuted {
            case_lemmas(premises, goal, &mut cases);
        }
        for case in cases.iter() {
            self.state(&mut lemmas, case);
        }
        lemmas
    }

    /// Adds a clause whose reason the caller has seen to.
    pub(super) fn add(&mut self, lits: &[Lit]) -> Option<ClauseId> {
        let mut clause = std::mem::take(&mut self.scratch);
        clause.clear();
        clause.extend_from_slice(lits);
        let mut id = None;
        if !self.refuted && sort_clause(&mut clause) {
            if !clause.is_empty() {
                self.log_addition(&clause);
            }
            id = self.admit(&mut clause);
        }
        self.scratch = clause;
        id
    }

    /// Stores a sorted clause that the proof already has, after universal reduction.
    pub(super) fn admit(&mut self, clause: &mut Vec<Lit>) -> Option<ClauseId> {
        if !self.refuted && (clause.is_empty() || self.clause_level(clause).is_universal()) {
            self.reduce_trailing(clause);
        }
        (!self.refuted).then(|| self.db.insert(clause))
    }

    /// Drops the universal literals that no existential one is inside of. If that leaves nothing,
    /// the formula is false, and falsifying the clause is a counter-move.
    pub(super) fn reduce_trailing(&mut self, clause: &mut Vec<Lit>) {
        let levels = clause.iter().map(|lit| self.level(lit.var()));
        let innermost = levels.filter(|level| !level.is_universal()).max();
        let stays = |store: &Store, lit: Lit| Some(store.level(lit.var())) <= innermost;
        if innermost.is_none() {
            self.record_move(clause.iter().map(|&lit| !lit));
        }
        if self.is_proving() {
            let trailing: Vec<Lit> = clause.iter().copied().filter(|&l| !stays(self, l)).collect();
            self.log_shortening(clause, &trailing);
        }
        clause.retain(|&lit| stays(self, lit));
        if clause.is_empty() {
            self.log_addition(&[]);
            self.refuted = true;
            self.db.clear();
        }
    }

    fn shorten(&mut self, id: ClauseId, universals: &[Lit]) -> Option<ClauseId> {
        debug_assert!(universals.is_sorted());
        if self.refuted {
            return None;
        }
        let mut clause = self.clause(id).to_vec();
        if self.is_proving() {
            self.log_shortening(&clause, universals);
        }
        clause.retain(|lit| universals.binary_search(lit).is_err());
        self.db.remove_unneeded(id);
        self.admit(&mut clause)
    }

    pub(super) fn delete(&mut self, id: ClauseId, remove: Removal) {
        if self.refuted {
            return;
        }
        if let Some(proof) = &mut self.proof {
            proof.delete(self.db.clause(id).iter().map(|&lit| self.db.name(lit)));
        }
        remove(&mut self.db, id);
    }

    #[track_caller]
    pub(super) fn delete_on(&mut self, id: ClauseId, pivot: Lit, remove: Removal) {
        debug_assert!(self.can_pivot(pivot.var()), "{pivot} is universal or frozen");
        self.audit_redundant(self.clause(id), pivot, Some(id));
        if let Some(proof) = &mut self.proof {
            proof.delete(pivot_first(pivot, self.db.clause(id)).map(|lit| self.db.name(lit)));
        }
        remove(&mut self.db, id);
    }

    /// Makes the map set the pivot wherever the clause is false and the blockers are true.
    fn record_clause(&mut self, id: ClauseId, pivot: Lit, blockers: &[Lit]) {
        if self.restores(pivot) {
            let mut repair = self.clause(id).to_vec();
            repair.extend(blockers.iter().map(|&lit| !lit));
            self.record_repair(pivot, &repair);
        }
    }

    /// Whether the map keeps track of the literal's variable.
    pub(super) fn restores(&self, lit: Lit) -> bool {
        match self.mover {
            Quantifier::Exists => self.repairs.is_some() && self.depth(lit.var()).is_outermost(),
            Quantifier::Forall => self.is_protected(lit.var()),
        }
    }

    pub(super) fn record_repair(&mut self, witness: Lit, clause: &[Lit]) {
        let lits = pivot_first(witness, clause).filter(|&lit| self.restores(lit));
        let lits: SmallVec<[Lit; 8]> = lits.map(|lit| self.name(lit)).collect();
        if let Some(repairs) = &mut self.repairs {
            repairs.push(&lits);
        }
    }

    /// Makes the map set these literals, as far as it keeps track of them.
    pub(super) fn record_move(&mut self, lits: impl IntoIterator<Item = Lit>) {
        for lit in lits {
            if self.restores(lit) {
                self.record_repair(lit, &[]);
            }
        }
    }

    pub(super) fn log_addition(&mut self, clause: &[Lit]) {
        if let Some(proof) = &mut self.proof {
            proof.add(clause.iter().map(|&lit| self.db.name(lit)));
        }
    }

    pub(super) fn log_deletion(&mut self, clause: &[Lit]) {
        if let Some(proof) = &mut self.proof {
            proof.delete(clause.iter().map(|&lit| self.db.name(lit)));
        }
    }
}
