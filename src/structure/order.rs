//! Orders of the variables for diagrams. No one order suits every structure, so several are tried.

use std::collections::BinaryHeap;

use super::{Domains, View};
use crate::budget::{Budget, cost};
use crate::formula::{Lit, Var};
use crate::store::{ClauseId, Database};

/// What strengthening a tie costs, which is a push on a heap, and what sorting a variable into its
/// place does.
const STEPS_PER_TIE: usize = 4;
const STEPS_PER_PLACING: usize = 6;
/// The tie of a clause to its last unplaced variable, in fixed point.
const FULL_TIE: u64 = 1 << 20;
/// The pull of a variable's own place, which keeps the order among variables with the same clauses.
const INERTIA: f64 = 1e-3;

/// How to place the variables, from the top of the diagrams down.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placement {
    /// In an order of elimination that keeps every judgement within `judge.width`, if one is found.
    Narrowest,
    /// By their numbers, in which encoders tend to follow the structure.
    Numbers,
    /// By quantifier block, and then by number.
    Prefix,
    /// As the clauses first mention them.
    Mention,
    /// Each next the one most tied to those placed, recent ones counting most.
    Frontier,
    /// Pulled to the centres of their clauses, starting from the frontier order.
    Gravity,
}

/// The variables of these clauses, placed.
pub fn place(
    db: &Database,
    ids: &[ClauseId],
    placement: Placement,
    budget: &mut Budget,
) -> Option<Vec<Var>> {
    let mut seen = vec![false; db.var_limit()];
    let lits = ids.iter().flat_map(|&id| db.clause(id));
    budget.spend(lits.clone().count() + cost::skim(db.var_limit()));
    let first_mention = |var: &Var| !std::mem::replace(&mut seen[var.index()], true);
    let mut vars: Vec<Var> = lits.map(|lit| lit.var()).filter(first_mention).collect();
    if placement != Placement::Mention {
        vars.sort_by_key(|&var| (db.origin(var), var));
    }
    match placement {
        Placement::Narrowest => {
            let (booleans, clauses) = (Domains::default(), ids.iter().map(|&id| db.clause(id)));
            let order = View::new(db, &booleans).elimination_order(clauses, budget)?;
            let existentials = order.into_iter().map(|variable| Var::from_index(variable.index()));
            let universals = vars.iter().copied().filter(|&var| db.is_universal(var));
            vars = existentials.filter(|var| seen[var.index()]).chain(universals).collect();
        }
        Placement::Numbers | Placement::Mention => {}
        Placement::Prefix => vars.sort_by_key(|&var| db.depth(var)),
        Placement::Frontier => vars = grow_frontier(db, ids, &vars, budget),
        Placement::Gravity => {
            vars = grow_frontier(db, ids, &vars, budget);
            pull_together(db, ids, &mut vars, budget);
        }
    }
    Some(vars)
}

fn grow_frontier(db: &Database, ids: &[ClauseId], vars: &[Var], budget: &mut Budget) -> Vec<Var> {
    // Longer clauses say little about which variables belong together.
    let longest = budget.tunables().judge_tie_length;
    let mut open = vec![0; db.next_id().index()];
    ids.iter().for_each(|&id| open[id.index()] = db.len(id) as u32);
    let mut ties = vec![0u64; db.var_limit()];
    let mut placed = vec![false; db.var_limit()];
    let mut order = Vec::with_capacity(vars.len());
    let mut queue: BinaryHeap<(u64, usize, Var)> = BinaryHeap::new();
    for &seed in vars {
        queue.push((0, 0, seed));
        while let Some((_, _, var)) = queue.pop() {
            if std::mem::replace(&mut placed[var.index()], true) {
                continue;
            }
            order.push(var);
            for id in db.clauses_of(var).filter(|&id| db.len(id) <= longest) {
                let Some(left) = open[id.index()].checked_sub(1).filter(|&left| left > 0) else {
                    continue;
                };
                open[id.index()] = left;
                budget.spend(2 + STEPS_PER_TIE * left as usize);
                for other in
                    db.clause(id).iter().map(|lit| lit.var()).filter(|v| !placed[v.index()])
                {
                    ties[other.index()] += FULL_TIE / u64::from(left * left);
                    let share = ties[other.index()] / db.var_occurrences(other) as u64;
                    queue.push((share, order.len(), other));
                }
            }
        }
    }
    order
}

/// The FORCE heuristic of F. Aloul, I. Markov and K. Sakallah.
fn pull_together(db: &Database, ids: &[ClauseId], vars: &mut [Var], budget: &mut Budget) {
    let mut positions = vec![0.0; db.var_limit()];
    let mut pulls = vec![(0.0, 0.0); db.var_limit()];
    let clauses: Vec<&[Lit]> = ids.iter().map(|&id| db.clause(id)).collect();
    for _ in 0..budget.tunables().judge_order_rounds {
        if budget.is_exhausted() {
            return;
        }
        for (var, position) in vars.iter().zip(0..) {
            positions[var.index()] = f64::from(position);
            pulls[var.index()] = (f64::from(position) * INERTIA, INERTIA);
        }
        for clause in &clauses {
            budget.spend(clause.len());
            let weight = 1.0 / clause.len() as f64;
            let centre =
                clause.iter().map(|lit| positions[lit.var().index()]).sum::<f64>() * weight;
            for lit in *clause {
                let (sum, total) = &mut pulls[lit.var().index()];
                (*sum, *total) = (*sum + centre * weight, *total + weight);
            }
        }
        budget.spend(STEPS_PER_PLACING * vars.len());
        vars.iter().for_each(|v| positions[v.index()] = pulls[v.index()].0 / pulls[v.index()].1);
        vars.sort_by(|a, b| positions[a.index()].total_cmp(&positions[b.index()]));
    }
}
