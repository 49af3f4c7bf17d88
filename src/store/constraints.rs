//! What groups of clauses say: domains, counts, sums, parities and gates, kept true as the formula changes.
//!
//! A constraint has a *scope*: its own variables, and the private ones of its encoding. Its clauses are
//! those within the scope. Unit propagation on them shows the constraint, as [`Kind`] says for each,
//! and proofs rely on that.
//!
//! Most steps leave propagation as strong as it was: a clause is added, is shortened, or gives way to
//! one that subsumes it. They need no care. Fixing or merging variables does to a constraint what it
//! does to the clauses. Any other removal drops the constraints that the clause was within.

use smallvec::SmallVec;

use super::Lists;
use crate::formula::{HashSet, Lit, Var};
use crate::relation::Inequality;

/// A variable with two values is a Boolean already.
pub const FEWEST_VALUES: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    And,
    /// Condition, then, else. An exclusive or is the case of opposite branches.
    IfThenElse,
}

/// What a constraint says of its literals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// They are the values of one variable, and cannot all be false. If it is `exclusive`, each makes
    /// the others false. If not, it is a domain only while they are in no other clause but negated.
    Domain { exclusive: bool },
    /// Any `most` of them make the others false, or lead to a conflict.
    AtMost { most: u32 },
    /// The weights of the true ones sum to this much. The clauses entail that, but need not propagate it.
    Sum { least: i64 },
    /// An odd number of them is true, or an even one. Values for all against that lead to a conflict.
    Parity { odd: bool },
    /// The first is this function of the others, and propagates as the gate's usual clauses do.
    Gate(Function),
    /// They are the bits of a variable with `size` values, in the code of `qcsp/encode.rs`. Any values
    /// of the bits mean one value, so this takes no clause.
    Bits { size: u32 },
}

#[derive(Clone, Debug)]
pub struct Constraint {
    pub kind: Kind,
    /// Ascending, but for a gate, a sum and bits. Those of a parity are positive.
    pub lits: SmallVec<[Lit; 4]>,
    /// For a sum, the weight of each literal.
    weights: Box<[i64]>,
    /// Ascending.
    scope: SmallVec<[Var; 4]>,
}

impl Constraint {
    /// `private` has the further variables that propagation goes through.
    pub fn new(kind: Kind, lits: &[Lit], private: &[Var]) -> Constraint {
        let mut constraint =
            Constraint { kind, lits: lits.into(), weights: Box::default(), scope: private.into() };
        if let Kind::Parity { odd } = &mut constraint.kind {
            *odd ^= lits.iter().filter(|lit| !lit.is_positive()).count() % 2 == 1;
            constraint.lits.iter_mut().for_each(|lit| *lit = lit.var().lit(true));
        }
        if !matches!(kind, Kind::Gate(_) | Kind::Sum { .. } | Kind::Bits { .. }) {
            constraint.lits.sort_unstable();
        }
        constraint.scope.extend(lits.iter().map(|lit| lit.var()));
        constraint.scope.sort_unstable();
        constraint.scope.dedup();
        constraint
    }

    pub fn of_sum(sum: &Inequality, private: &[Var]) -> Constraint {
        let (lits, weights): (Vec<Lit>, Vec<i64>) = sum.terms.iter().copied().unzip();
        let unweighted = Constraint::new(Kind::Sum { least: sum.least }, &lits, private);
        Constraint { weights: weights.into(), ..unweighted }
    }

    /// The inequality, if this is a sum.
    pub fn sum(&self) -> Option<Inequality> {
        let Kind::Sum { least } = self.kind else { return None };
        Some(Inequality::new(self.lits.iter().copied().zip(self.weights.iter().copied()), least))
    }

    /// The same, with other literals in the places of its own.
    fn on(&self, lits: &[Lit], scope: &[Var]) -> Constraint {
        Constraint { weights: self.weights.clone(), ..Constraint::new(self.kind, lits, scope) }
    }

    pub fn scope(&self) -> &[Var] {
        &self.scope
    }

    pub fn covers(&self, clause: &[Lit]) -> bool {
        clause.iter().all(|lit| self.scope.binary_search(&lit.var()).is_ok())
    }

    /// What is left once the `fixed` literals are true, if that is still of its kind.
    fn given(&self, fixed: &HashSet<Lit>) -> Option<Constraint> {
        let is_open = |&lit: &Lit| !fixed.contains(&lit) && !fixed.contains(&!lit);
        let open: SmallVec<[Lit; 4]> = self.lits.iter().copied().filter(is_open).collect();
        let true_ones = self.lits.iter().filter(|lit| fixed.contains(lit)).count();
        let false_ones = self.lits.len() - open.len() - true_ones;
        let has_output = is_open(&self.lits[0]);
        let kind = match self.kind {
            _ if open.len() == self.lits.len() => return Some(self.clone()),
            Kind::Sum { .. } => {
                let Inequality { mut terms, mut least } = self.sum()?;
                least -=
                    terms.iter().filter(|term| fixed.contains(&term.0)).map(|t| t.1).sum::<i64>();
                terms.retain(|(lit, _)| is_open(lit));
                let is_proper = least > 0 && !terms.is_empty();
                return is_proper
                    .then(|| Constraint::of_sum(&Inequality { terms, least }, &self.scope));
            }
            Kind::Domain { .. } if true_ones == 0 && open.len() >= FEWEST_VALUES => self.kind,
            Kind::AtMost { most } => {
                let most = (most as usize).checked_sub(true_ones)?;
                // If it allows none it is a set of units, and if all but one a clause.
                (most > 0 && open.len() >= most + 2)
                    .then_some(Kind::AtMost { most: most as u32 })?
            }
            Kind::Parity { odd } if open.len() > 1 => {
                Kind::Parity { odd: odd ^ (true_ones % 2 == 1) }
            }
            Kind::Gate(Function::And) if false_ones == 0 && has_output && open.len() > 2 => {
                self.kind
            }
            _ => return None,
        };
        Some(Constraint::new(kind, &open, &self.scope))
    }

    /// The same on the images of its literals, unless two of its variables become one. The scope keeps
    /// the old variables, whose clauses are rewritten one by one.
    fn merged(&self, image: impl Fn(Lit) -> Lit) -> Option<Constraint> {
        let lits: SmallVec<[Lit; 4]> = self.lits.iter().map(|&lit| image(lit)).collect();
        let var_count = |lits: &[Lit]| Constraint::new(self.kind, lits, &[]).scope.len();
        let both = self.scope.iter().flat_map(|&var| [var, image(var.lit(true)).var()]);
        (var_count(&lits) == var_count(&self.lits))
            .then(|| self.on(&lits, &both.collect::<Vec<Var>>()))
    }
}

#[derive(Clone, Default)]
pub(super) struct Constraints {
    /// `None` once dropped.
    list: Vec<Option<Constraint>>,
    /// For each variable, the positions of the constraints that have it in scope, and some dropped ones.
    holders: Lists<u32>,
    /// Literals that were fixed, but that the constraints still have. A long constraint may lose many,
    /// and is written anew only once for all of them.
    fixed: Vec<Lit>,
}

impl Constraints {
    pub fn iter(&self) -> impl Iterator<Item = &Constraint> + Clone {
        debug_assert!(self.fixed.is_empty(), "the store is not tidy");
        self.list.iter().flatten()
    }

    /// Adds a constraint, unless the same is known.
    pub fn add(&mut self, constraint: Constraint) {
        self.settle();
        let is_same = |other: &Constraint| {
            (other.kind, &other.lits, &other.weights)
                == (constraint.kind, &constraint.lits, &constraint.weights)
        };
        let others = self.near(&constraint.lits);
        if !others.iter().any(|&at| self.list[at as usize].as_ref().is_some_and(is_same)) {
            constraint.scope.iter().for_each(|&var| self.hold(var, self.list.len() as u32));
            self.list.push(Some(constraint));
        }
    }

    /// Notes that the clauses are now what is left of them once the literal is true.
    pub fn fix(&mut self, lit: Lit) {
        if !self.holders_of(lit.var()).is_empty() {
            self.fixed.push(lit);
        }
    }

    /// Brings the constraints up to date with the fixed literals.
    pub fn settle(&mut self) {
        if !self.fixed.is_empty() {
            let vars: Vec<Var> = self.fixed.iter().map(|lit| lit.var()).collect();
            let fixed: HashSet<Lit> = self.fixed.drain(..).collect();
            self.revise(&vars, |constraint| constraint.given(&fixed));
        }
    }

    /// Follows the substitution of these variables, which binary clauses tie to their images.
    pub fn merge(&mut self, vars: &[Var], image: impl Fn(Lit) -> Lit) {
        self.settle();
        self.revise(vars, |constraint| constraint.merged(&image));
    }

    /// Drops the constraints that may need this clause, and shows each to `on_drop`.
    #[inline]
    pub fn lose(&mut self, clause: &[Lit], mut on_drop: impl FnMut(&Constraint)) {
        if self.list.is_empty() {
            return;
        }
        self.settle();
        let vars = clause.iter().map(|lit| lit.var());
        let rarest = vars.min_by_key(|&var| self.holders_of(var).len());
        let Some(var) = rarest.filter(|&var| !self.holders_of(var).is_empty()) else { return };
        for &at in &self.holders[var.index()] {
            self.list[at as usize]
                .take_if(|known| known.covers(clause))
                .iter()
                .for_each(&mut on_drop);
        }
        self.holders.retain(var.index(), |at| self.list[at as usize].is_some());
    }

    /// Gives the variables new numbers, in the same order. One that gets none no longer occurs.
    pub fn renumber(&mut self, new: impl Fn(Var) -> Option<Var>) {
        self.settle();
        *self = Constraints::renumbered(std::mem::take(&mut self.list).into_iter().flatten(), new);
    }

    /// These constraints under new numbers, but for those with a literal that gets none.
    pub fn renumbered(
        list: impl IntoIterator<Item = Constraint>,
        new: impl Fn(Var) -> Option<Var>,
    ) -> Constraints {
        let mut constraints = Constraints::default();
        for old in list {
            let lits = old.lits.iter().map(|lit| Some(new(lit.var())?.lit(lit.is_positive())));
            if let Some(lits) = lits.collect::<Option<SmallVec<[Lit; 4]>>>() {
                let scope: SmallVec<[Var; 4]> =
                    old.scope.iter().copied().filter_map(&new).collect();
                constraints.add(old.on(&lits, &scope));
            }
        }
        constraints
    }

    fn revise(&mut self, vars: &[Var], revised: impl Fn(&Constraint) -> Option<Constraint>) {
        let mut touched: Vec<u32> =
            vars.iter().flat_map(|&var| self.holders_of(var)).copied().collect();
        touched.sort_unstable();
        touched.dedup();
        for at in touched {
            let Some(old) = self.list[at as usize].take() else { continue };
            let Some(new) = revised(&old) else { continue };
            let gained = new.scope.iter().filter(|var| old.scope.binary_search(var).is_err());
            gained.for_each(|&var| self.hold(var, at));
            self.list[at as usize] = Some(new);
        }
    }

    /// A short list among which are all the constraints that have these literals in scope.
    fn near(&self, lits: &[Lit]) -> &[u32] {
        lits.iter()
            .map(|lit| self.holders_of(lit.var()))
            .min_by_key(|list| list.len())
            .unwrap_or(&[])
    }

    #[inline]
    fn holders_of(&self, var: Var) -> &[u32] {
        if var.index() < self.holders.len() { &self.holders[var.index()] } else { &[] }
    }

    fn hold(&mut self, var: Var, at: u32) {
        while self.holders.len() <= var.index() {
            self.holders.add_list();
        }
        self.holders.push(var.index(), at);
    }
}
