//! Substitution of equivalent literals: the strongly connected components of the implications that
//! binary clauses state.
//!
//! Each is replaced by the outermost of its component, whose value it can copy. A universal that is
//! equivalent to anything not inside it makes the formula false, as universal reduction then finds.

use crate::budget::{Budget, cost};
use crate::formula::{Lit, Var};
use crate::store::{ClauseId, Cursor, Store};

/// Work that misses the cache is done in loops over this many items, in which the misses overlap.
const BATCH: usize = 512;

/// Makes the next call look at every binary clause again.
pub fn restart(store: &mut Store) {
    let cursor = store.cursor(module_path!());
    store.seek(cursor, ClauseId::FIRST);
}

pub fn run(store: &mut Store, budget: &mut Budget) {
    let cursor = store.cursor(module_path!());
    let first = store.position(cursor);
    budget.spend(cost::skim(store.next_id().index() - first.index()));
    // A new cycle passes through a new binary clause.
    let binaries = store.ids_from(first).filter(|&id| store.len(id) == 2);
    let starts: Vec<Lit> = binaries.map(|id| store.clause(id)[0]).collect();
    if starts.is_empty() {
        return store.seek(cursor, store.next_id());
    }
    if !budget
        .affords(cost::sweep(store.lit_limit()), 80 * store.lit_limit() + 8 * store.clause_count())
    {
        return;
    }
    let Some(components) = components(store, &starts, budget) else { return };
    store.seek(cursor, store.next_id());
    if !components.is_empty() {
        substitute(store, cursor, components, budget);
    }
}

/// What each literal implies by a binary clause: where its list starts, and the lists end to end.
fn implications(store: &Store, budget: &mut Budget) -> Option<(Vec<u32>, Vec<Lit>)> {
    let limits = budget.limits();
    let binaries = store.ids().filter(|&id| store.len(id) == 2).map(|id| store.clause(id));
    let mut offsets = vec![0; store.lit_limit() + 2];
    limits.watch(binaries.clone()).flatten().for_each(|&lit| offsets[(!lit).index() + 2] += 1);
    limits.go_on()?;
    (1..offsets.len()).for_each(|at| offsets[at] += offsets[at - 1]);
    let mut implied = vec![Lit::from_index(0); offsets[offsets.len() - 1] as usize];
    // Each implication with the literal that it starts from, and then with its place.
    let mut edges: Vec<(usize, Lit)> = Vec::new();
    let mut binaries = limits.watch(binaries).peekable();
    while binaries.peek().is_some() {
        for pair in binaries.by_ref().take(BATCH) {
            edges.extend([((!pair[0]).index(), pair[1]), ((!pair[1]).index(), pair[0])]);
        }
        for (target, _) in &mut edges {
            let next = &mut offsets[*target + 1];
            *target = std::mem::replace(next, *next + 1) as usize;
        }
        edges.drain(..).for_each(|(place, lit)| implied[place] = lit);
    }
    offsets.pop();
    budget.spend(cost::sweep(store.next_id().index()) + implied.len());
    limits.go_on().map(|()| (offsets, implied))
}

/// The literals that lead to no cycle: each implies nothing, or only earlier ones.
///
/// A search in depth waits for one cache miss after another. Here those of a whole layer overlap.
fn peel(offsets: &[u32], implied: &[Lit], budget: &mut Budget) -> Option<Vec<Lit>> {
    let mut degrees: Vec<u32> = offsets.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let ends = (0..degrees.len()).filter(|&at| degrees[at] == 0).map(Lit::from_index);
    let (mut peeled, mut done): (Vec<Lit>, usize) = (ends.collect(), 0);
    budget.spend(cost::select(degrees.len()));
    let (mut spans, mut sources) = (Vec::new(), Vec::new());
    while done < peeled.len() {
        let batch = done..peeled.len().min(done + BATCH);
        done = batch.end;
        // What implies a literal is the negation of what its negation implies.
        let span = |&lit: &Lit| offsets[(!lit).index()]..offsets[(!lit).index() + 1];
        spans.extend(peeled[batch].iter().map(span));
        budget.spend(spans.len());
        sources.extend(spans.drain(..).flatten().map(|at| !implied[at as usize]));
        budget.spend(sources.len());
        for source in sources.drain(..) {
            degrees[source.index()] -= 1;
            if degrees[source.index()] == 0 {
                peeled.push(source);
            }
        }
        if budget.is_exhausted() {
            return None;
        }
    }
    Some(peeled)
}

/// Tarjan's algorithm without recursion. Gives the components of several literals, each sorted.
fn components(store: &Store, starts: &[Lit], budget: &mut Budget) -> Option<Vec<Vec<Lit>>> {
    const CLOSED: u32 = u32::MAX;
    let (offsets, implied) = implications(store, budget)?;
    let successors = |lit: Lit| {
        implied[offsets[lit.index()] as usize..offsets[lit.index() + 1] as usize].iter().copied()
    };
    // For an open literal, the least height in `open` that it reaches. 0 is for one not yet met.
    let mut low = vec![0; store.lit_limit()];
    if budget.tunables().is_large(store.literal_count()) {
        // A cycle through a literal is mirrored by one through its negation.
        for lit in peel(&offsets, &implied, budget)? {
            (low[lit.index()], low[(!lit).index()]) = (CLOSED, CLOSED);
        }
    }
    let (mut open, mut path, mut components) = (Vec::new(), Vec::new(), Vec::new());
    for &start in starts {
        let mut entering = (low[start.index()] == 0).then_some(start);
        loop {
            if let Some(lit) = entering.take() {
                // A literal is entered, left and closed, and each of its edges is followed.
                budget.spend(3 + successors(lit).len());
                if budget.is_exhausted() {
                    return None;
                }
                open.push(lit);
                low[lit.index()] = open.len() as u32;
                path.push((lit, open.len(), successors(lit)));
            }
            let Some((lit, height, rest)) = path.last_mut() else { break };
            let (lit, height) = (*lit, *height);
            match rest.next() {
                Some(next) if low[next.index()] == 0 => entering = Some(next),
                Some(next) => low[lit.index()] = low[lit.index()].min(low[next.index()]),
                None => {
                    path.pop();
                    if low[lit.index()] as usize == height {
                        open[height - 1..].iter().for_each(|member| low[member.index()] = CLOSED);
                        if open.len() > height {
                            components.push(open[height - 1..].to_vec());
                        }
                        open.truncate(height - 1);
                    } else if let Some((parent, ..)) = path.last() {
                        low[parent.index()] = low[parent.index()].min(low[lit.index()]);
                    }
                }
            }
        }
    }
    components.iter_mut().for_each(|component| component.sort_unstable());
    Some(components)
}

/// The sorted literals of a component, by their distance from one of them along the implications.
fn nearest_first(store: &Store, start: Lit, component: &[Lit], budget: &mut Budget) -> Vec<Lit> {
    if let [first, second] = *component {
        return if first == start { vec![first, second] } else { vec![second, first] };
    }
    let mut is_met: Vec<bool> = component.iter().map(|&lit| lit == start).collect();
    let (mut order, mut next) = (vec![start], 0);
    while let Some(&lit) = order.get(next) {
        next += 1;
        budget.spend(cost::select(store.count(!lit)));
        let binaries = store.occurrences(!lit).filter(|&id| store.len(id) == 2);
        for &other in binaries.flat_map(|id| store.clause(id)) {
            let is_new = |at: usize| !std::mem::replace(&mut is_met[at], true);
            order.extend(component.binary_search(&other).is_ok_and(is_new).then_some(other));
        }
    }
    debug_assert_eq!(order.len(), component.len(), "each literal of a component implies all");
    order
}

fn substitute(store: &mut Store, cursor: Cursor, components: Vec<Vec<Lit>>, budget: &mut Budget) {
    let mut image: Vec<Option<Lit>> = vec![None; store.var_limit()];
    let mut replaced: Vec<Var> = Vec::new();
    let first_tie = store.next_id();
    for component in components {
        if let Some(pair) = component.windows(2).find(|pair| pair[0] == !pair[1]) {
            store.add_implied(&[pair[0]]);
            store.add_implied(&[]);
            return;
        }
        let rank = |lit: &Lit| (store.level(lit.var()), !store.is_frozen(lit.var()));
        let Some(leader) = component.iter().copied().min_by_key(rank) else { continue };
        let is_new = |lit: &Lit| {
            *lit != leader && !store.is_frozen(lit.var()) && image[lit.var().index()].is_none()
        };
        if !component.iter().any(is_new) {
            continue;
        }
        // A checker proves a tie in one step if that of a neighbour is there, and else walks the cycle.
        let negated: Vec<Lit> = component.iter().map(|&lit| !lit).collect();
        let mut implied = nearest_first(store, leader, &component, budget);
        let mut implying = nearest_first(store, !leader, &negated, budget);
        implied.retain(is_new);
        implying.retain(|&lit| is_new(&!lit));
        implied.iter().for_each(|&member| _ = store.add_implied(&[member, !leader]));
        implying.iter().for_each(|&negation| _ = store.add_implied(&[negation, leader]));
        for member in implied {
            if store.is_universal(member.var()) {
                // Both its ties were reduced to units on the leader, or to the empty clause.
                store.add_implied(&[]);
                return;
            }
            debug_assert!(
                store.level(leader.var()) <= store.level(member.var()),
                "a copy comes later"
            );
            image[member.var().index()] = Some(leader.negate_if(!member.is_positive()));
            replaced.push(member.var());
        }
    }
    let image_of =
        |lit: Lit| image[lit.var().index()].map_or(lit, |to| to.negate_if(!lit.is_positive()));
    if !store.substitute(&replaced, image_of, first_tie, budget) {
        // The components that are left have no new clause to be found by.
        store.seek(cursor, ClauseId::FIRST);
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;

    use crate::formula::{Formula, Var};
    use crate::simplify::tests::{after, certified};
    use crate::simplify::{Options, Pass, Passes};
    use crate::testing::for_all;

    #[test]
    fn peeling_a_large_formula_loses_no_cycle() {
        for_all(500, vec([(1..14usize, 0..2), (1..14usize, 0..2)], 1..24), |pairs| {
            let mut formula = Formula::new();
            for pair in pairs {
                let lits = pair.map(|(at, sign)| Var::from_index(at).lit(sign == 1));
                formula.add_clause(&lits).unwrap();
            }
            let [peeled, whole] = [0, usize::MAX].map(|large| {
                let passes = Passes::none().with(Pass::Equivalence);
                let mut options = Options { passes, ..Options::default() };
                options.tunables.schedule_large = large;
                let result = certified(&formula, &options);
                let is_open = result.verdict != false.into();
                is_open.then_some(result.stats.after.variables)
            });
            assert_eq!(peeled, whole);
        });
    }

    #[test]
    fn a_cycle_of_implications_becomes_its_first_literal() {
        assert_eq!(
            after(Pass::Equivalence, "-1 2 0 -2 -3 0 3 1 0 2 4 5 0 3 -4 -5 0"),
            [[-1, -4, -5], [1, 4, 5]]
        );
    }

    #[test]
    fn the_outermost_literal_leads() {
        assert_eq!(after(Pass::Equivalence, "a 2 0 e 1 3 0 -1 2 0 1 -2 0 1 3 0"), [[2, 3]]);
    }
}
