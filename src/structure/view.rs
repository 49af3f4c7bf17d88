//! The store's clauses as a quantified constraint problem, in the terms of `qcsp/`.
//!
//! A variable is a domain, or a Boolean that is in none. An atom is a clause, which stays in the
//! arena, and its scope is the variables that its literals belong to. The problem has the truth value
//! of the clauses, and with no domains it is their plain translation.

use std::collections::BTreeMap;

use smallvec::{SmallVec, smallvec};

use super::Domains;
use crate::budget::{Budget, cost};
use crate::formula::{Level, Lit, Var};
use crate::qcsp::{Constraint, Tuples, Value, Variable};
use crate::relation::tuples::{product, product_size};
use crate::store::{ClauseId, Database};
use crate::width;

/// The literal for each value of a variable.
pub type Values = SmallVec<[Lit; 8]>;

/// A variable has the number of its first Boolean.
#[derive(Clone, Copy)]
pub struct View<'a> {
    db: &'a Database,
    domains: &'a Domains,
}

fn first_boolean(variable: Variable) -> Var {
    Var::from_index(variable.index())
}

impl<'a> View<'a> {
    /// The domains must be those of the store, which may have gained units against values since.
    pub fn new(db: &'a Database, domains: &'a Domains) -> View<'a> {
        View { db, domains }
    }

    /// The clauses behind the atoms.
    pub fn clauses(&self) -> &'a Database {
        self.db
    }

    /// The variable that a Boolean belongs to.
    #[inline]
    pub fn variable(&self, var: Var) -> Variable {
        let domain = self.domains.place(var).map(|(domain, _)| &self.domains[domain]);
        Variable(domain.map_or(var, |domain| domain.values[0].var()).number())
    }

    /// The variables that occur, ascending.
    pub fn variables(&self) -> impl Iterator<Item = Variable> + Clone {
        self.db
            .vars()
            .map(|var| Variable(var.number()))
            .filter(|&v| self.variable(first_boolean(v)) == v)
    }

    pub fn is_boolean(&self, variable: Variable) -> bool {
        self.domains.place(first_boolean(variable)).is_none()
    }

    /// A Boolean has false as its value 0.
    pub fn values(&self, variable: Variable) -> Values {
        let var = first_boolean(variable);
        match self.domains.place(var) {
            Some((domain, _)) => self.domains[domain].values[..].into(),
            None => smallvec![var.lit(false), var.lit(true)],
        }
    }

    pub fn size(&self, variable: Variable) -> Value {
        let place = self.domains.place(first_boolean(variable));
        place.map_or(2, |(domain, _)| self.domains[domain].values.len() as Value)
    }

    /// The number of assignments to these variables, or `u64::MAX` if that is less.
    pub fn assignments(&self, scope: &[Variable]) -> u64 {
        scope
            .iter()
            .fold(1, |count: u64, &variable| count.saturating_mul(self.size(variable).into()))
    }

    /// The variable's block of the prefix.
    pub fn depth(&self, variable: Variable) -> Level {
        self.db.depth(first_boolean(variable))
    }

    /// The variables in blocks, outermost first.
    pub fn prefix(&self) -> Vec<(Level, Vec<Variable>)> {
        let mut blocks: BTreeMap<Level, Vec<Variable>> = BTreeMap::new();
        self.variables().for_each(|v| blocks.entry(self.depth(v)).or_default().push(v));
        blocks.into_iter().collect()
    }

    /// The variables of an atom, ascending and each once.
    pub fn scope(&self, clause: &[Lit]) -> Vec<Variable> {
        let mut scope: Vec<Variable> = clause.iter().map(|lit| self.variable(lit.var())).collect();
        scope.sort_unstable();
        scope.dedup();
        scope
    }

    /// The atoms that hold a variable. One may come several times.
    pub fn atoms_of(&self, variable: Variable) -> impl Iterator<Item = ClauseId> {
        let mut booleans: SmallVec<[Var; 8]> =
            self.values(variable).iter().map(|l| l.var()).collect();
        booleans.dedup();
        booleans.into_iter().flat_map(|var| self.db.clauses_of(var))
    }

    /// For each variable of a clause, ascending, the values that make none of its literals true.
    fn falsifying(&self, clause: &[Lit], budget: &mut Budget) -> Vec<(Variable, Vec<Value>)> {
        let mut lits: Vec<(Variable, Lit)> =
            clause.iter().map(|&lit| (self.variable(lit.var()), lit)).collect();
        lits.sort_unstable();
        let column = |own: &[(Variable, Lit)]| {
            let variable = own[0].0;
            let values = self.values(variable);
            budget.spend(cost::select(values.len()));
            let has = |lit: Lit| own.binary_search(&(variable, lit)).is_ok();
            // The negation of a value is true under each of the others.
            let negated = values.iter().filter(|&&value| has(!value)).count();
            let falsifies = |value: Lit| !has(value) && negated == usize::from(has(!value));
            let positions = (0..).zip(values.iter().copied());
            (variable, positions.filter(|&(_, value)| falsifies(value)).map(|(at, _)| at).collect())
        };
        lits.chunk_by(|a, b| a.0 == b.0).map(column).collect()
    }

    /// What these atoms allow, with those of one scope joined, on the variables that `rename` gives. Atoms that forbid more than `most`
    /// tuples are left out, and come second. So do those that the budget cannot pay for.
    pub fn constraints<'c>(
        &self,
        atoms: impl IntoIterator<Item = &'c [Lit]>,
        rename: impl Fn(Variable) -> Variable,
        most: u64,
        budget: &mut Budget,
    ) -> (Vec<Constraint>, Vec<&'c [Lit]>) {
        let mut forbidden: BTreeMap<Vec<Variable>, Vec<Vec<Value>>> = BTreeMap::new();
        let mut too_wide = Vec::new();
        for clause in atoms {
            if budget.is_exhausted() {
                too_wide.push(clause);
                continue;
            }
            let mut columns = self.falsifying(clause, budget);
            columns.sort_unstable_by_key(|&(variable, _)| rename(variable));
            let (scope, columns): (Vec<Variable>, Vec<Vec<Value>>) = columns.into_iter().unzip();
            let sizes: Vec<Value> = columns.iter().map(|column| column.len() as Value).collect();
            let count = product_size(&sizes);
            let rows = count.min(most) as usize * cost::in_short_clauses(scope.len());
            budget.spend(cost::LOOK_UP * (2 * scope.len() + rows) + cost::sweep(clause.len()));
            if count > most {
                too_wide.push(clause);
            } else if count > 0 {
                let tuple = |picks: Vec<Value>| {
                    picks.iter().zip(&columns).map(|(&at, column)| column[at as usize]).collect()
                };
                forbidden.entry(scope).or_default().extend(product(&sizes).map(tuple));
            }
        }
        let constraint = |(scope, rows): (Vec<Variable>, Vec<Vec<Value>>)| {
            let sized =
                scope.iter().map(|&variable| (rename(variable), self.size(variable))).collect();
            Constraint::new(sized, Tuples::new(scope.len(), rows), true)
        };
        (forbidden.into_iter().map(constraint).collect(), too_wide)
    }

    /// An order in which to eliminate the existential variables from these atoms, so that no judgement is
    /// wider than `judge.width`. With steps enough there is one whenever `analyze` reports that Q-width.
    pub fn elimination_order<'c>(
        &self,
        atoms: impl Iterator<Item = &'c [Lit]> + Clone,
        budget: &mut Budget,
    ) -> Option<Vec<Variable>> {
        let width = budget.tunables().judge_width;
        let (clauses, literals) = (self.db.clause_count(), self.db.literal_count());
        let is_narrow = |clause: &[Lit]| clause.len() <= width || self.scope(clause).len() <= width;
        // Each scope is a list of its own, and is copied for each order that is tried.
        let setup = cost::LOOK_UP * clauses + cost::REWRITE * literals;
        if !budget.affords(setup, 64 * clauses + 32 * literals) || !atoms.clone().all(is_narrow) {
            return None;
        }
        let scopes: Vec<Vec<Variable>> =
            budget.limits().watch(atoms).map(|clause| self.scope(clause)).collect();
        budget.limits().go_on()?;
        let prefix = self.prefix();
        let blocks: Vec<width::Block> =
            prefix.iter().map(|(depth, block)| (depth.is_universal(), &block[..])).collect();
        width::order_within(width, &scopes, &blocks, self.db.var_limit(), budget)
    }
}
