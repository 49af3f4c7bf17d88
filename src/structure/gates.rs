//! Finds clauses that define a variable as a function of others.

use smallvec::{SmallVec, smallvec};

use crate::budget::Budget;
use crate::formula::{Clauses, Lit, Var};
use crate::relation::Contradiction;
use crate::store::{ClauseId, Database, Function};
use crate::tunables::Tunables;

/// The steps to sort one entry of a short list.
const SORT: usize = 4;

pub type Ids = SmallVec<[ClauseId; 6]>;

/// Clauses that say `output = function(inputs)`.
pub struct Gate {
    pub function: Function,
    pub output: Lit,
    pub inputs: SmallVec<[Lit; 4]>,
    pub clauses: Ids,
}

/// Scratch space for finding gates.
pub struct GateFinder {
    /// For each literal, the binary clause by which the output implies it.
    implied_by: Vec<Option<ClauseId>>,
    ternaries: Vec<([Lit; 2], ClauseId)>,
    cases: Vec<(Lit, Lit, [ClauseId; 2])>,
    search: Contradiction,
}

impl GateFinder {
    pub fn new(db: &Database) -> GateFinder {
        GateFinder {
            implied_by: vec![None; db.lit_limit()],
            ternaries: Vec::new(),
            cases: Vec::new(),
            search: Contradiction::default(),
        }
    }

    /// Appends the gates whose output is `var`.
    pub fn find(&mut self, db: &Database, var: Var, gates: &mut Vec<Gate>, budget: &mut Budget) {
        // Each of the three searches reads the variable's clauses once.
        budget.spend(2 + 3 * db.var_occurrences(var));
        self.find_ands(db, var.lit(true), gates, budget);
        self.find_ands(db, var.lit(false), gates, budget);
        self.find_choices(db, var.lit(true), budget.tunables().gates_candidates, gates);
    }

    fn find_ands(
        &mut self,
        db: &Database,
        output: Lit,
        gates: &mut Vec<Gate>,
        budget: &mut Budget,
    ) {
        let binaries = db.occurrences(!output).filter_map(|id| match *db.clause(id) {
            [a, b] => Some((if a == !output { b } else { a }, id)),
            _ => None,
        });
        let mut count = 0;
        for (input, id) in binaries.clone() {
            self.implied_by[input.index()] = Some(id);
            count += 1;
        }
        if count == 0 {
            return;
        }
        for id in db.occurrences(output).filter(|&id| (2..=count + 1).contains(&db.len(id))) {
            let inputs = db.read(id, budget).iter().filter(|&&lit| lit != output).map(|&lit| !lit);
            let halves: Option<Ids> =
                inputs.clone().map(|lit| self.implied_by[lit.index()]).collect();
            if let Some(mut clauses) = halves {
                clauses.push(id);
                gates.push(Gate {
                    function: Function::And,
                    output,
                    inputs: inputs.collect(),
                    clauses,
                });
            }
        }
        binaries.for_each(|(input, _)| self.implied_by[input.index()] = None);
    }

    /// Pairs up clauses that say "if c, the output equals t", for both values of c.
    fn find_choices(&mut self, db: &Database, output: Lit, most: usize, gates: &mut Vec<Gate>) {
        let ternaries = |lit: Lit| {
            db.occurrences(lit).filter_map(move |id| match *db.clause(id) {
                [a, b, c] if a == lit => Some(([b, c], id)),
                [a, b, c] if b == lit => Some(([a, c], id)),
                [a, b, _] => Some(([a, b], id)),
                _ => None,
            })
        };
        self.ternaries.clear();
        self.ternaries.extend(ternaries(output));
        if self.ternaries.len() < 2 {
            return;
        }
        self.ternaries.sort_unstable();
        self.cases.clear();
        for ([a, b], id) in ternaries(!output) {
            for (condition, branch, partner) in [(!a, b, [a, !b]), (!b, a, [!a, b])] {
                if let Ok(at) = self.ternaries.binary_search_by_key(&partner, |&(lits, _)| lits) {
                    self.cases.push((condition, branch, [id, self.ternaries[at].1]));
                }
            }
        }
        self.cases.truncate(most);
        for &(condition, then, first) in self.cases.iter().filter(|case| case.0.is_positive()) {
            if let Some(&(_, other, second)) = self.cases.iter().find(|case| case.0 == !condition) {
                gates.push(Gate {
                    function: Function::IfThenElse,
                    output,
                    inputs: smallvec![condition, then, other],
                    clauses: first.into_iter().chain(second).collect(),
                });
            }
        }
    }

    /// A minimal set of short clauses, with nothing deeper than `var`, that leave it at most one value.
    /// That is so when their judgement on the other variables, with `var` struck out, is empty.
    pub fn define(&mut self, db: &Database, var: Var, budget: &mut Budget) -> Option<Ids> {
        let Tunables { gates_candidates, gates_inputs, gates_steps, .. } = *budget.tunables();
        budget.spend(SORT * db.var_occurrences(var));
        let usable = |&id: &ClauseId| {
            db.len(id) <= gates_inputs && db.clause_depth(db.clause(id)) <= db.depth(var)
        };
        let mut ids: Vec<ClauseId> = db.clauses_of(var).filter(usable).collect();
        ids.sort_by_key(|&id| db.len(id));
        ids.truncate(gates_candidates);
        let rest = |id: ClauseId| -> SmallVec<[Lit; 8]> {
            db.clause(id).iter().copied().filter(|lit| lit.var() != var).collect()
        };
        // A clause with a literal whose negation is in no other candidate cannot be needed.
        let mut lits: Vec<Lit> = ids.iter().flat_map(|&id| rest(id)).collect();
        lits.sort_unstable();
        budget.spend(SORT * lits.len());
        ids.retain(|&id| rest(id).iter().all(|&lit| lits.binary_search(&!lit).is_ok()));
        // The shortest clauses fill the scope, and those that would overflow it are left out.
        let mut scope: SmallVec<[Var; 16]> = SmallVec::new();
        ids.retain(|&id| {
            let before = scope.len();
            for lit in rest(id) {
                if !scope.contains(&lit.var()) {
                    scope.push(lit.var());
                }
            }
            let fits = scope.len() <= gates_inputs;
            scope.truncate(if fits { scope.len() } else { before });
            fits
        });
        let mut core_of = |ids: &[ClauseId]| -> Option<Vec<ClauseId>> {
            let rests: Clauses = ids.iter().map(|&id| rest(id)).collect();
            let core = self.search.find(&rests, gates_steps);
            budget.spend(rests.lits.len() + std::mem::take(&mut self.search.steps));
            Some(core?.into_iter().map(|at| ids[at]).collect())
        };
        let mut core = core_of(&ids)?;
        // Fewer clauses in the definition mean fewer resolvents, so the longest go first.
        for id in core.clone().into_iter().rev() {
            let others: Vec<ClauseId> = core.iter().copied().filter(|&other| other != id).collect();
            if others.len() < core.len() {
                core = core_of(&others).unwrap_or(core);
            }
        }
        Some(core.into())
    }
}
