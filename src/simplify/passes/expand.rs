//! Universal expansion in the miniscoped formula.
//!
//! `∀u φ` is `φ[u = 0] ∧ φ[u = 1]`, with the existential variables bound in `φ` copied for one
//! side. Miniscoping makes `φ` as small as it can be: one connected part of what is inside `u`.
//! The parts that grow the formula least go first. The schedule takes back what does not pay.

use crate::budget::{Budget, cost};
use crate::formula::{Quantifier, Var};
use crate::qcsp::miniscope::{Scope, ScopeTree};
use crate::store::{ClauseId, Database, Store};

/// The memory for both halves of an expanded literal, in the store and on the way there.
const BYTES_PER_LITERAL: usize = 48;

/// The miniscoped formula, and the ids of its leaves, if the budget can pay for it.
pub fn miniscope(db: &Database, budget: &mut Budget) -> Option<(ScopeTree, Vec<ClauseId>)> {
    let (literals, clauses) = (db.literal_count(), db.clause_count());
    // The tree takes three passes over the literals, and a leaf with its lists for each clause.
    budget
        .affords(3 * literals + 4 * clauses + db.var_limit(), 8 * literals + 100 * clauses)
        .then(|| (ScopeTree::new(&db.prefix(), db.clauses()), db.ids().collect()))
}

struct Candidate {
    /// The literals that expanding would add, before any simplification.
    growth: i64,
    node: usize,
    universal: Var,
}

/// Expands the cheapest universal if it adds at most `room` literals, and with it others in
/// disjoint parts while they all add at most `batch`.
pub fn run(store: &mut Store, budget: &mut Budget, room: usize, batch: usize) {
    let Some((tree, ids)) = miniscope(store, budget) else { return };
    let mut candidates = candidates(store, &tree, &ids, budget);
    candidates.sort_by_key(|candidate| candidate.growth);
    let (mut grown, mut allowed) = (0, room as i64);
    // Parts may be nested, and one that overlaps an expanded part is looked at in vain.
    let mut visited = 0;
    for Candidate { growth, node, universal } in candidates {
        if grown + growth > allowed || store.is_done() || budget.is_exhausted() {
            return;
        }
        let clauses: Vec<ClauseId> =
            tree.clauses_below(node).into_iter().map(|at| ids[at]).collect();
        // The nodes are walked, and the leaves sorted. A deep prefix has far more nodes than leaves.
        budget.spend(tree.below(node).count() + clauses.len());
        visited += clauses.len();
        if visited > budget.tunables().expand_visits * ids.len() {
            return;
        }
        let bound = tree.below(node).filter_map(|scope| match scope {
            Scope::Bind { quantifier: Quantifier::Exists, vars, .. } => Some(vars),
            _ => None,
        });
        let mut inner: Vec<Var> = bound.flatten().copied().collect();
        inner.sort_unstable();
        let literals: usize = clauses.iter().map(|&id| store.len(id)).sum();
        if clauses.iter().all(|&id| store.is_live(id))
            && inner.len() <= store.spare_names()
            && budget.limits().has_room(BYTES_PER_LITERAL * literals)
        {
            debug_assert!(inner.iter().all(|&var| store.depth(var) > store.depth(universal)));
            // Each literal is copied and removed once, and stored up to twice.
            budget.spend((2 + 2 * cost::REWRITE) * literals);
            store.expand(universal, &inner, &clauses);
            grown += growth.max(0);
            allowed = allowed.min(batch as i64);
        }
    }
}

/// For each universal node, the variable whose clauses, which are not copied, weigh most.
fn candidates(
    store: &Store,
    tree: &ScopeTree,
    ids: &[ClauseId],
    budget: &mut Budget,
) -> Vec<Candidate> {
    let mut sizes: Vec<usize> = Vec::with_capacity(tree.nodes.len());
    for scope in &tree.nodes {
        sizes.push(match scope {
            Scope::Clause(at) => store.len(ids[*at]),
            Scope::Bind { children, .. } => children.iter().map(|&child| sizes[child]).sum(),
        });
    }
    // Going down the tree, the node that binds each universal is the last one seen to do so.
    let mut spared = vec![0; store.var_limit()];
    let mut found = Vec::new();
    let mut stack: Vec<(usize, bool)> = tree.roots.iter().map(|&root| (root, false)).collect();
    budget.spend(store.literal_count());
    while let Some((node, leaving)) = stack.pop() {
        match &tree.nodes[node] {
            Scope::Clause(at) => {
                let clause = store.clause(ids[*at]);
                clause.iter().for_each(|lit| spared[lit.var().index()] += clause.len() + 1);
            }
            Scope::Bind { vars, .. } if leaving => {
                let weighed =
                    vars.iter().map(|&var| (std::mem::take(&mut spared[var.index()]), var));
                if let Some((weight, universal)) =
                    weighed.filter(|&(_, v)| !store.is_protected(v)).max()
                {
                    found.push(Candidate {
                        growth: sizes[node] as i64 - weight as i64,
                        node,
                        universal,
                    });
                }
            }
            Scope::Bind { quantifier, children, .. } => {
                if *quantifier == Quantifier::Forall {
                    stack.push((node, true));
                }
                stack.extend(children.iter().map(|&child| (child, false)));
            }
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use crate::simplify::Pass;
    use crate::simplify::tests::after;

    #[test]
    fn each_value_of_a_universal_gets_its_own_copy_of_what_is_inside() {
        // With 2 true, 3 must be true. With 2 false its copy, 4, must be false.
        let clauses = after(Pass::Expand, "e 1 0 a 2 0 e 3 0 1 -2 3 0 -1 2 -3 0");
        assert_eq!(clauses, [[-1, -4], [1, 3]]);
    }
}
