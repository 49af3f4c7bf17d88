//! A solver that a caller keeps from one question to the next.

use super::whole::CLAUSES_PER_POLL;
use super::{Solver, Workload};
use crate::budget::{Budget, Limits};
use crate::formula::{Clauses, HashMap, Lit, Var};

/// What a search under assumptions found.
pub enum Reply {
    /// A value for each variable that the solver has met.
    Model(Vec<Lit>),
    /// The assumptions that are enough to leave no model.
    Core(Vec<Lit>),
    Stopped,
}

/// An incremental solver over variables of any numbers, which may move between threads.
pub struct Kept {
    solver: Solver,
    /// The solver's variable for each of the caller's, since its tables follow the largest number.
    inner: HashMap<Var, Var>,
    /// The caller's variables, in the order of the solver's.
    outer: Vec<Var>,
    /// How many of the caller's clauses the solver has.
    loaded: usize,
}

// SAFETY: CaDiCaL is tied to no thread. The solver has no tracer, so its one shared pointer, that of
// the listener, has both its owners inside this value.
unsafe impl Send for Kept {}

impl Kept {
    /// A solver whose first variables are these, in this order.
    pub fn new(vars: impl IntoIterator<Item = Var>) -> Kept {
        let solver = Solver::new(Workload::LongCalls, None);
        let mut kept = Kept { solver, inner: HashMap::default(), outer: Vec::new(), loaded: 0 };
        vars.into_iter().for_each(|var| _ = kept.import(&[var.lit(true)]));
        kept
    }

    /// Looks for a model in which the assumptions hold, and so does `constraint`, a clause for this
    /// call alone. The clauses must start with those of the last call.
    pub fn solve(
        &mut self,
        clauses: &Clauses,
        assumptions: &[Lit],
        constraint: Option<&[Lit]>,
        limits: &Limits,
    ) -> Reply {
        while self.loaded < clauses.len() {
            if self.loaded.is_multiple_of(CLAUSES_PER_POLL) && limits.reached() {
                return Reply::Stopped;
            }
            let clause = self.import(clauses.get(self.loaded));
            self.solver.add_clause(&clause);
            self.loaded += 1;
        }
        let assumed = self.import(assumptions);
        let constraint = constraint.map(|clause| self.import(clause));
        let Kept { solver, outer, .. } = self;
        match solver.solve_with(&assumed, constraint.as_deref(), &mut Budget::unbounded(limits)) {
            Some(true) => {
                let mut holds = |at: usize| solver.holds(Var::from_index(at + 1).lit(true));
                Reply::Model(outer.iter().enumerate().map(|(at, var)| var.lit(holds(at))).collect())
            }
            Some(false) => {
                let failed = assumptions.iter().zip(assumed).filter(|(_, l)| solver.is_in_core(*l));
                Reply::Core(failed.map(|(&lit, _)| lit).collect())
            }
            None => Reply::Stopped,
        }
    }

    fn import(&mut self, lits: &[Lit]) -> Vec<Lit> {
        let import = |lit: &Lit| {
            let var = self.inner.entry(lit.var()).or_insert_with(|| {
                self.outer.push(lit.var());
                Var::from_index(self.outer.len())
            });
            var.lit(lit.is_positive())
        };
        lits.iter().map(import).collect()
    }
}
