//! Finds an independent support: counted variables that define all the others.
//!
//! A variable that the rest of the support defines adds nothing to the count, unless its two weights differ.
//! It is thawed, and may then be projected away. That leaves the others defined, so the models that are left
//! still match those of the input one to one. Gates are tried first, and then Padoa's test: two models that
//! agree on the support cannot differ on the variable.

use crate::budget::{Budget, Patience, cost};
use crate::circuit::extraction::definitions;
use crate::circuit::problem::Problem;
use crate::count::{Ledger, Role};
use crate::formula::{Clauses, Level, Lit, Var};
use crate::relation::Contradiction;
use crate::sat::{Solver, Workload};
use crate::store::Store;

/// The memory that finding gates takes.
const BYTES_PER_LITERAL: usize = 100;

pub fn patience(budget: &Budget) -> Patience {
    Patience::new(budget.left() / 100 * budget.tunables().count_patience as u64)
}

/// The variable under the user's number, as the ledger knows it.
fn name(store: &Store, var: Var) -> Var {
    store.name(var.lit(true)).var()
}

fn define(store: &mut Store, ledger: &mut Ledger, lit: Lit) {
    ledger.define(store.name(lit));
    store.thaw(lit.var());
}

/// Takes out the constants, and the variables that equal another counted one, whatever their weights.
pub fn by_short_clauses(store: &mut Store, budget: &mut Budget, ledger: &mut Ledger) {
    budget.spend(store.clause_count());
    let short: Vec<Vec<Lit>> =
        store.clauses().filter(|clause| clause.len() <= 2).map(<[Lit]>::to_vec).collect();
    let is_counted = |store: &Store, ledger: &Ledger, lit: Lit| {
        ledger.role(name(store, lit.var())) == Role::Counted
    };
    let is_open = |store: &Store, ledger: &Ledger, lit: Lit| ledger.is_open(name(store, lit.var()));
    for clause in short {
        match clause[..] {
            [unit] if is_open(store, ledger, unit) => define(store, ledger, unit),
            [a, b]
                if a.is_positive() && is_counted(store, ledger, a) && is_open(store, ledger, b) =>
            {
                budget.spend(store.count(!a).min(store.count(!b)));
                if !budget.is_exhausted() && store.contains(&[!a, !b]) {
                    ledger.merge(store.name(b), store.name(!a));
                    store.thaw(b.var());
                }
            }
            _ => {}
        }
    }
}

/// Takes out the outputs of gates whose inputs go back to the support. An uncounted one is noted as defined.
pub fn by_gates(store: &mut Store, budget: &mut Budget, ledger: &mut Ledger) {
    if !budget.affords(store.literal_count(), BYTES_PER_LITERAL * store.literal_count()) {
        return;
    }
    let mut problem = Problem::new(&[], store.clauses());
    let mut is_known = vec![false; problem.levels.len()];
    for var in store.vars() {
        is_known[var.index()] = ledger.role(name(store, var)) == Role::Counted;
        problem.levels[var.index()] =
            if is_known[var.index()] { Level::OUTERMOST } else { Level::from_index(2) };
    }
    // A definition may rest on earlier ones beside those of its inputs, if they have made two wires one. So
    // what is known is worked out on the clauses themselves.
    let mut search = Contradiction::default();
    for gate in definitions(&problem, budget).unwrap_or_default() {
        let var = gate.lit.var();
        let clauses =
            gate.upper.iter().chain(gate.lower.iter().flatten()).map(|&at| problem.clause(at));
        let rests: Clauses =
            clauses.map(|c| Vec::from_iter(c.iter().copied().filter(|l| l.var() != var))).collect();
        budget.spend(cost::REWRITE * rests.lits.len() + std::mem::take(&mut search.steps));
        if rests.lits.iter().all(|lit| is_known[lit.var().index()])
            && search.find(&rests, budget.tunables().extract_steps).is_some()
        {
            is_known[var.index()] = true;
            let name = name(store, var);
            if ledger.is_open(name) && ledger.is_even(name) {
                define(store, ledger, var.lit(true));
            } else if ledger.role(name) == Role::Uncounted {
                ledger.define(name.lit(true));
            }
        }
    }
}

/// Padoa's test on the counted variables, those of the fewest clauses first.
pub fn by_padoa(store: &mut Store, budget: &mut Budget, ledger: &mut Ledger) {
    let is_candidate =
        |&var: &Var| ledger.is_open(name(store, var)) && ledger.is_even(name(store, var));
    let mut candidates: Vec<Var> = store.vars().filter(is_candidate).collect();
    // Without clauses of both signs, a variable is defined only if it is constant.
    candidates.retain(|var| store.count(var.lit(true)) > 0 && store.count(var.lit(false)) > 0);
    candidates.sort_by_key(|&var| {
        std::cmp::Reverse(store.count(var.lit(true)) * store.count(var.lit(false)))
    });
    let mut is_shared: Vec<bool> = vec![false; store.var_limit()];
    store
        .vars()
        .for_each(|var| is_shared[var.index()] = ledger.role(name(store, var)) == Role::Counted);
    candidates.iter().for_each(|var| is_shared[var.index()] = false);
    let Some(mut twins) = Twins::new(store, &is_shared, &candidates, budget) else { return };
    // The assumptions are a stack, so that each call can keep the trail of the last.
    let mut agreeing: Vec<Lit> = candidates.iter().map(|&var| twins.agreement(var)).collect();
    let mut patience = patience(budget);
    while let Some((var, agreement)) = candidates.pop().zip(agreeing.pop())
        && let Some(began) = patience.begin(budget)
    {
        let is_defined = twins.can_differ(var, &mut agreeing, budget) == Some(false);
        patience.end(began, is_defined, budget);
        twins.solver.add_clause(&[agreement.negate_if(is_defined)]);
        if is_defined {
            define(store, ledger, var.lit(true));
        }
    }
}

/// Padoa's test on the uncounted variables. A search may branch on those that the support defines.
pub fn extend(store: &mut Store, budget: &mut Budget, ledger: &mut Ledger) {
    let mut is_shared = vec![false; store.var_limit()];
    store
        .vars()
        .for_each(|var| is_shared[var.index()] = ledger.role(name(store, var)) != Role::Uncounted);
    let mut candidates: Vec<Var> = store.vars().filter(|var| !is_shared[var.index()]).collect();
    candidates.reverse();
    let Some(mut twins) = Twins::new(store, &is_shared, &candidates, budget) else { return };
    while let Some(var) = candidates.pop().filter(|_| !budget.is_exhausted()) {
        match twins.can_differ(var, &mut Vec::new(), budget) {
            Some(false) => {
                ledger.define(name(store, var).lit(true));
                let agreement = twins.agreement(var);
                twins.solver.add_clause(&[agreement]);
            }
            Some(true) => {
                budget.spend(cost::REWRITE * candidates.len());
                let Twins { solver, copies } = &mut twins;
                candidates.retain(|var| {
                    solver.holds(var.lit(true)) == solver.holds(copies[var.index()].lit(true))
                });
            }
            None => {}
        }
    }
}

/// Two copies of the formula in one solver.
struct Twins {
    solver: Solver,
    /// The second copy of each variable, which is the first if they are shared.
    copies: Vec<Var>,
}

impl Twins {
    fn new(
        store: &Store,
        is_shared: &[bool],
        candidates: &[Var],
        budget: &mut Budget,
    ) -> Option<Twins> {
        let (steps, bytes) = Solver::cost_to_load(
            3 * store.var_limit(),
            2 * store.clause_count(),
            2 * store.literal_count(),
        );
        let is_affordable = 2 * (steps as u64) < budget.left() && budget.limits().has_room(bytes);
        (is_affordable && !candidates.is_empty()).then_some(())?;
        let copy =
            |at: usize| Var::from_index(if is_shared[at] { at } else { at + store.var_limit() });
        let copies: Vec<Var> = (0..store.var_limit()).map(copy).collect();
        let mut solver = Solver::new(Workload::ShortCalls, None);
        for clause in budget.limits().watch(store.clauses()) {
            let twin: Vec<Lit> =
                clause.iter().map(|lit| copies[lit.var().index()].lit(lit.is_positive())).collect();
            solver.add_clause(clause);
            if twin != clause {
                solver.add_clause(&twin);
            }
        }
        budget.limits().go_on()?;
        Some(Twins { solver, copies })
    }

    /// A fresh literal under which the copies of a variable agree.
    fn agreement(&mut self, var: Var) -> Lit {
        let (fresh, copy) = (self.solver.new_var().lit(true), self.copies[var.index()]);
        [true, false]
            .into_iter()
            .for_each(|v| self.solver.add_clause(&[!fresh, var.lit(v), copy.lit(!v)]));
        fresh
    }

    fn can_differ(
        &mut self,
        var: Var,
        assumptions: &mut Vec<Lit>,
        budget: &mut Budget,
    ) -> Option<bool> {
        assumptions.extend([var.lit(true), self.copies[var.index()].lit(false)]);
        let steps = (budget.tunables().count_call + cost::LOOK_UP * self.copies.len()) as u64;
        let outcome = budget.lend(steps, |budget| self.solver.solve(assumptions, budget));
        assumptions.truncate(assumptions.len() - 2);
        outcome
    }
}
