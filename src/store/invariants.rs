//! All that holds of the store between two passes, checked from scratch.

use super::database::signature;
use super::{ClauseId, Store};
use crate::formula::{HashSet, Lit, Var};

impl Store<'_> {
    /// Panics unless the store is whole. The property tests run this after every pass.
    pub fn assert_invariants(&self) {
        self.assert_clauses();
        self.assert_variables();
        assert!(!self.refuted || self.clause_count() == 0, "a refuted store is empty");
        assert!(self.db.cursors.iter().all(|&cursor| cursor <= self.next_id()));
        let repairs = self.repairs.iter().flat_map(|repairs| repairs.iter());
        assert!(repairs.into_iter().all(|repair| !repair.is_empty()), "a repair has a witness");
    }

    fn assert_clauses(&self) {
        let mut holders: Vec<Vec<ClauseId>> = vec![Vec::new(); self.lit_limit()];
        for id in self.ids() {
            let clause = self.clause(id);
            assert!(clause.is_sorted_by(|a, b| a.var() < b.var()), "{clause:?} is not sorted");
            assert!(!self.clause_level(clause).is_universal(), "{clause:?} is not reduced");
            assert_eq!(self.signature(id), signature(clause));
            clause.iter().for_each(|lit| holders[lit.index()].push(id));
        }
        assert_eq!(self.clause_count(), self.ids().count());
        assert_eq!(self.literal_count(), holders.iter().map(Vec::len).sum::<usize>());
        let connected = !self.db.occurrences.is_empty();
        for (lit, ids) in (0..).map(Lit::from_index).zip(holders) {
            assert_eq!(self.count(lit), ids.len(), "the count of {lit}");
            assert!(!connected || self.occurrences(lit).eq(ids), "the occurrences of {lit}");
        }
    }

    fn assert_variables(&self) {
        let mut populations = vec![0; self.level_limit()];
        let mut names = HashSet::default();
        for var in self.vars() {
            populations[self.level(var).index()] += 1;
            let name = self.name(var.lit(true)).var();
            assert!(name.number() <= self.last_name && names.insert(name), "the name of {var}");
            assert_eq!(self.depth(var).is_universal(), self.is_universal(var));
            assert!(!self.is_frozen(var) || self.depth(var).is_outermost());
        }
        assert_eq!(self.populations.by_level(), populations);
        assert_eq!(self.var_count(), self.vars().count());
        assert_eq!(self.universal_count(), self.vars().filter(|&v| self.is_universal(v)).count());
        let mut vars: Vec<Var> = self.vars().collect();
        vars.sort_by_key(|&var| self.level(var));
        assert!(vars.is_sorted_by_key(|&var| self.depth(var)), "depths keep the order of levels");
    }
}
