//! Finds constraints that at most k of some literals are true: cliques of exclusions, clauses for
//! all subsets, and the counters of `counters.rs`.

use smallvec::SmallVec;

use super::graph::Graph;
use super::{Domains, counters, literal};
use crate::budget::{Budget, Patience, cost};
use crate::formula::{HashSet, Lit, Var};
use crate::store::{ClauseId, Database, Propagator};

/// At most `most` of the literals are true. Any `most` of them make the others false by unit
/// propagation, or lead to a conflict, and proofs rely on that.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cardinality {
    /// Ascending, and at least two more than `most`: else it would be a clause.
    pub lits: Vec<Lit>,
    pub most: usize,
    /// Whether it takes more than one clause to make a literal false. One from the store has it if that
    /// takes other variables.
    pub encoded: bool,
    /// The variables of its encoding, where a search has just shown those to occur nowhere else.
    pub auxiliary: Vec<Var>,
}

impl Cardinality {
    pub(super) fn new(mut lits: Vec<Lit>, most: usize, encoded: bool) -> Cardinality {
        debug_assert!(most > 0 && lits.len() >= most + 2);
        lits.sort_unstable();
        Cardinality { lits, most, encoded, auxiliary: Vec::new() }
    }
}

/// The graphs are of the exclusions by one clause, and of all exclusions if those are more.
pub(super) fn find(
    db: &Database,
    domains: &Domains,
    (direct, all): (&Graph, Option<&Graph>),
    propagator: Option<&mut Propagator>,
    budget: &mut Budget,
) -> Vec<Cardinality> {
    let mut found = budget.lend(budget.left() / 3, |budget| all_subsets(db, budget));
    if let Some(propagator) = propagator {
        found
            .extend(budget.lend(budget.left() / 2, |b| counters::find(db, domains, propagator, b)));
    }

    // A literal of a long clause is likelier to be the problem's own than the encoder's.
    let mut ranks = vec![Some(0); db.lit_limit()];
    budget.spend(cost::select(db.literal_count()));
    for clause in budget.limits().watch(db.clauses()).filter(|clause| clause.len() > 2) {
        clause
            .iter()
            .for_each(|lit| ranks[lit.index()] = ranks[lit.index()].max(Some(clause.len())));
    }
    // One variable between two cliques looks like a counter too, but may well be the problem's own.
    let counters = found.iter().filter(|cardinality| cardinality.auxiliary.len() > 1);
    for var in counters.flat_map(|cardinality| &cardinality.auxiliary) {
        (ranks[var.lit(true).index()], ranks[var.lit(false).index()]) = (None, None);
    }
    let rank = |node: u32| ranks[node as usize];
    let mut known: HashSet<Vec<Lit>> = found.iter().map(|known| known.lits.clone()).collect();
    for (graph, encoded) in [(direct, false)].into_iter().chain(all.map(|all| (all, true))) {
        let is_new = |a, b| !encoded || !direct.has_edge(a, b);
        let patience = &mut Patience::for_looking(db.literal_count(), budget);
        for clique in graph.cover(rank, is_new, patience, budget) {
            // Counters are full of triangles that mean nothing.
            let own = clique.iter().filter(|&&node| rank(node) > Some(0)).count();
            let clique = Cardinality::new(clique.into_iter().map(literal).collect(), 1, encoded);
            if (clique.lits.len() > 3 || own > 1) && known.insert(clique.lits.clone()) {
                found.push(clique);
            }
        }
    }
    found
}

/// Finds sets of literals of which every subset of some size is a clause.
fn all_subsets(db: &Database, budget: &mut Budget) -> Vec<Cardinality> {
    let longest = budget.tunables().structure_bound + 1;
    let (mut covered, mut found) = (vec![false; db.next_id().index()], Vec::new());
    let mut patience = Patience::for_looking(db.literal_count(), budget);
    budget.spend(db.clause_count());
    for id in budget.limits().watch(db.ids()).filter(|&id| (3..=longest).contains(&db.len(id))) {
        let seed = db.clause(id);
        // With one literal more, each is in all the subsets but one.
        if covered[id.index()] || seed.iter().any(|&lit| db.count(lit) < seed.len()) {
            continue;
        }
        let Some(before) = patience.begin(budget) else { break };
        let mut lits = seed.to_vec();
        for extra in substitutes(db, id, budget) {
            if budget.is_exhausted() {
                break;
            }
            if let Some(ids) = subsets_with(db, &lits, extra, seed.len(), budget) {
                ids.into_iter().for_each(|id| covered[id.index()] = true);
                lits.push(extra);
            }
        }
        patience.end(before, lits.len() > seed.len(), budget);
        if lits.len() > seed.len() {
            let negated = lits.into_iter().map(|lit| !lit).collect();
            found.push(Cardinality::new(negated, seed.len() - 1, false));
        }
    }
    found
}

/// The literals that give another clause when put in place of the seed's commonest.
fn substitutes(db: &Database, id: ClauseId, budget: &mut Budget) -> Vec<Lit> {
    let mut kept: SmallVec<[Lit; 8]> = db.clause(id).into();
    kept.sort_by_key(|&lit| db.count(lit));
    let dropped = kept.pop().expect("the seed is not empty");
    budget.spend(4 + db.count(kept[0]));
    let is_near = |&other: &ClauseId| {
        db.len(other) == db.len(id)
            && (db.signature(id) & !db.signature(other)).count_ones() <= 1
            && kept.iter().all(|lit| db.clause(other).contains(lit))
    };
    let near = db.occurrences(kept[0]).filter(is_near).flat_map(|other| db.clause(other));
    near.copied().filter(|lit| lit.var() != dropped.var() && !kept.contains(lit)).collect()
}

/// The clauses of this length that are made of `extra` and some of `lits`, if all are there.
fn subsets_with(
    db: &Database,
    lits: &[Lit],
    extra: Lit,
    length: usize,
    budget: &mut Budget,
) -> Option<Vec<ClauseId>> {
    let needed = binomial(lits.len(), length - 1);
    if needed > db.count(extra) as u64 || lits.iter().any(|lit| lit.var() == extra.var()) {
        return None;
    }
    budget.spend(2 * db.count(extra));
    let is_inside = |&id: &ClauseId| {
        db.len(id) == length && db.clause(id).iter().all(|lit| *lit == extra || lits.contains(lit))
    };
    let ids: Vec<ClauseId> = db.occurrences(extra).filter(is_inside).collect();
    budget.spend(cost::LOOK_UP * ids.len());
    let distinct: HashSet<&[Lit]> = ids.iter().map(|&id| db.clause(id)).collect();
    (distinct.len() as u64 == needed).then_some(ids)
}

/// The number of subsets of `k` among `n`, or `u64::MAX` if that is less.
pub fn binomial(n: usize, k: usize) -> u64 {
    let step = |count: u64, at: usize| Some(count.checked_mul((n - at) as u64)? / (at as u64 + 1));
    (0..k.min(n - k)).try_fold(1, step).unwrap_or(u64::MAX)
}
