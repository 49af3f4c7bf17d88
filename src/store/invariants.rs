//! All that holds of the store between two passes, checked from scratch.

use super::audit::follows;
use super::database::signature;
use super::{ClauseId, Constraint, Function, Kind, Store};
use crate::formula::{Clauses, HashSet, Lit, Var};
use crate::relation::Contradiction;

impl Store<'_> {
    /// Panics unless the store is whole. The property tests run this after every pass.
    pub fn assert_invariants(&mut self) {
        self.db.constraints.settle();
        self.assert_constraints();
        self.assert_clauses();
        self.assert_variables();
        assert!(!self.refuted || self.clause_count() == 0, "a refuted store is empty");
        assert!(self.db.cursors.iter().all(|&cursor| cursor <= self.next_id()));
        let repairs = self.repairs.iter().flat_map(|repairs| repairs.iter());
        assert!(repairs.into_iter().all(|repair| !repair.is_empty()), "a repair has a witness");
    }

    fn assert_constraints(&self) {
        for constraint in self.constraints().filter(|_| self.audits()) {
            let own = || self.clauses().filter(|clause| constraint.covers(clause));
            let is_entailed = |clause: &[Lit]| {
                let mut all: Clauses = own().collect();
                clause.iter().for_each(|&lit| all.push(&[!lit]));
                Contradiction::default().find(&all, usize::MAX / 2).is_some()
            };
            let is_shown = |clause: &[Lit]| match constraint.kind {
                Kind::Sum { .. } => is_entailed(clause),
                _ => follows(own(), clause),
            };
            let missing = said_by(constraint).into_iter().find(|clause| !is_shown(clause));
            assert_eq!(missing, None, "{constraint:?} is not shown by its clauses");
        }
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

/// Clauses that a constraint says: all of them, or those on its first few literals.
fn said_by(constraint: &Constraint) -> Vec<Vec<Lit>> {
    const MOST_VARIED: usize = 8;
    let lits = &constraint.lits[..];
    let patterns = 0..1u32 << lits.len().min(MOST_VARIED);
    let is_in = |pattern: u32, at: usize| at < MOST_VARIED && pattern >> at & 1 == 1;
    let at_most = |most: u32| {
        let too_many = patterns.clone().filter(move |pattern| pattern.count_ones() == most + 1);
        too_many.map(|pattern| {
            (0..lits.len()).filter(|&at| is_in(pattern, at)).map(|at| !lits[at]).collect()
        })
    };
    match (constraint.kind, lits) {
        (Kind::Domain { exclusive }, _) => {
            at_most(1).filter(|_| exclusive).chain([lits.to_vec()]).collect()
        }
        (Kind::AtMost { most }, _) => at_most(most).collect(),
        (Kind::Parity { odd }, _) => {
            let wrong = patterns.clone().filter(|pattern| (pattern.count_ones() % 2 == 1) != odd);
            let against =
                |pattern| (0..lits.len()).map(move |at| lits[at].negate_if(is_in(pattern, at)));
            wrong.map(|pattern| against(pattern).collect()).collect()
        }
        (Kind::Gate(Function::And), &[output, ref inputs @ ..]) => {
            let long = inputs.iter().map(|&input| !input).chain([output]).collect();
            inputs.iter().map(|&input| vec![!output, input]).chain([long]).collect()
        }
        (Kind::Gate(_), &[output, condition, then, other]) => {
            [(!condition, then), (condition, other)]
                .into_iter()
                .flat_map(|(unless, branch)| {
                    [vec![unless, !branch, output], vec![unless, branch, !output]]
                })
                .collect()
        }
        (Kind::Sum { .. }, _) => {
            let sum = constraint.sum().expect("it is one");
            let terms = |pattern| {
                (0..lits.len()).filter(move |&at| is_in(pattern, at)).map(|at| sum.terms[at])
            };
            let is_too_much = |&set: &u32| terms(set).map(|term| term.1).sum::<i64>() > sum.slack();
            patterns
                .clone()
                .filter(is_too_much)
                .map(|set| terms(set).map(|t| t.0).collect())
                .collect()
        }
        (Kind::Bits { .. }, _) => Vec::new(),
        _ => panic!("{constraint:?} has the wrong number of literals"),
    }
}
