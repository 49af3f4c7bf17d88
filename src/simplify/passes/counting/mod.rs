//! Counting arguments: pigeonholes, matchings, flows and colours around a clique.
//!
//! Rows each need some of their literals true, and columns each allow only so many. If some rows need
//! more than all their columns allow, the matrix has no model. If they need just that much, they are
//! a Hall set, and the other literals of those columns are false. Both are sums of inequalities that
//! the matrix implies, so models are kept.

mod addition;
pub mod chains;
mod cliques;
mod flow;
mod networks;
mod proof;
pub mod sums;

use crate::budget::{Budget, Patience};
use crate::formula::{Clauses, HashSet, Lit};
use crate::store::Store;
use crate::structure::Structure;
use flow::{Flow, Network};
use networks::Grower;

pub fn run(store: &mut Store, budget: &mut Budget, structure: &Structure) {
    let mut struck = HashSet::default();
    // Exclusions that took propagation may cut across the plain ones, so those get a try alone.
    let any_encoded = structure.cardinalities.iter().any(|cardinality| cardinality.encoded);
    for with_encoded in [false, true].into_iter().filter(|&with| any_encoded || !with) {
        budget.lend(budget.left() / 3, |budget| {
            let Some(mut grower) = Grower::new(store, structure, with_encoded, budget) else {
                return;
            };
            // An exact count can be a row or a column, and both must get their try.
            let counted = budget.tunables().counting_patience * grower.size();
            let mut patience = Patience::for_looking(store.literal_count() + counted, budget);
            while let Some(before) = patience.begin(budget).filter(|_| !store.is_done())
                && let Some(network) = grower.next(store, budget)
            {
                let found = settle(store, &network, &mut struck, budget);
                patience.end(before, found, budget);
            }
        });
    }
    if structure.domains.len() < 2 || store.is_done() {
        return;
    }
    let mut patience = Patience::for_looking(store.literal_count(), budget);
    for clique in cliques::rival_cliques(structure, budget) {
        let Some(before) = patience.begin(budget).filter(|_| !store.is_done()) else { return };
        let network = cliques::all_different(structure, &clique, budget);
        let found = settle(store, &network, &mut struck, budget);
        patience.end(before, found, budget);
    }
}

/// Refutes the formula, or strikes out what the network's Hall sets rule out and is not yet `struck`.
/// Returns whether that changed anything.
fn settle(
    store: &mut Store,
    network: &Network,
    struck: &mut HashSet<Lit>,
    budget: &mut Budget,
) -> bool {
    let Some(flow) = Flow::largest(network, budget) else { return false };
    if let Some(violator) = flow.violator() {
        assert!(violator.need() > violator.room(), "the rows need more than the columns allow");
        return store
            .refute_by(&[], budget.limits(), |derivation| proof::sum(derivation, &violator));
    }
    let changes = store.changes();
    for mut hall_set in flow.hall_sets(budget) {
        assert_eq!(hall_set.need(), hall_set.room(), "the rows fill the columns");
        hall_set.retain_outsiders(|lit| struck.insert(lit));
        let units: Clauses = hall_set.outsiders().map(|lit| [!lit]).collect();
        if !units.is_empty() && !store.is_done() {
            store.add_derived(&units, budget.limits(), |derivation| {
                proof::sum(derivation, &hall_set)
            });
        }
    }
    store.changes() != changes
}

#[cfg(test)]
mod tests {
    use crate::formula::{Formula, Lit, Verdict};
    use crate::simplify::tests::{after, alone, certified};
    use crate::simplify::{Options, Pass, Passes};
    use crate::testing::encodings::{Encoder, Encoding};
    use crate::testing::truth;

    #[test]
    fn one_pigeon_too_many_is_refuted_in_every_encoding() {
        for encoding in Encoding::ALL {
            for (capacity, holes) in [(1, 7), (2, 4), (3, 4)] {
                let verdict = |pigeons| {
                    let text =
                        Encoder::pigeons(pigeons, holes, capacity, encoding).shuffled_text(1);
                    alone(Pass::Counting, &text).verdict
                };
                if capacity == 1 || encoding.counts_beyond_one() {
                    assert_eq!(
                        verdict(holes * capacity + 1),
                        Verdict::False,
                        "{encoding:?} {capacity}"
                    );
                    assert_eq!(
                        verdict(holes * capacity),
                        Verdict::Unknown,
                        "{encoding:?} {capacity}"
                    );
                }
            }
        }
    }

    #[test]
    fn a_board_without_two_corners_has_no_tiling_even_after_substitution() {
        const SIDE: i32 = 8;
        let is_square =
            |(x, y): (i32, i32)| x.min(y) >= 0 && x.max(y) < SIDE && (x + y) % (2 * SIDE - 2) > 0;
        let mut encoder = Encoder::default();
        for (x, y) in
            (0..SIDE * SIDE).map(|at| (at / SIDE, at % SIDE)).filter(|&square| is_square(square))
        {
            let neighbours = [(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)]
                .into_iter()
                .filter(|&s| is_square(s));
            let dominoes: Vec<i32> = neighbours.map(|(u, v)| (x + u) * 2 * SIDE + y + v).collect();
            encoder.at_most(&dominoes, 1, Encoding::Pairs);
            encoder.clause(dominoes);
        }
        let formula = Formula::parse(encoder.shuffled_text(3)).unwrap();
        let passes = Passes::none().with(Pass::Equivalence).with(Pass::Counting);
        assert_eq!(
            certified(&formula, &Options { passes, ..Options::default() }).verdict,
            Verdict::False
        );
    }

    #[test]
    fn a_clique_inside_a_graph_needs_its_colours() {
        let clique = (0..5).flat_map(|a| (0..a).map(move |b| (a, b)));
        let edges: Vec<_> =
            clique.chain((5..30).flat_map(|a| [(a, a - 1), (a, a - 3), (a, a % 4)])).collect();
        let verdict = |colours| {
            alone(Pass::Counting, &Encoder::colouring(30, &edges, colours).shuffled_text(2)).verdict
        };
        assert_eq!([verdict(4), verdict(5)], [Verdict::False, Verdict::Unknown]);
    }

    #[test]
    fn the_pairs_of_a_large_at_most_one_become_a_chain() {
        let mut encoder = Encoder::default();
        let values = encoder.domains(1, 60).remove(0);
        for (at, first) in values.iter().enumerate() {
            values[..at].iter().for_each(|second| encoder.clause([-first, -second]));
        }
        let output = alone(Pass::Counting, &encoder.text()).formula;
        assert!(output.clauses().len() < 4 * 60);
        let holds = |chosen: &[i32]| {
            truth(
                &output,
                &chosen.iter().filter_map(|&lit| Lit::from_dimacs(lit)).collect::<Vec<_>>(),
            )
        };
        assert!((1..=60).all(|value| holds(&[value]) && !holds(&[value, value * 7 % 61])));
    }

    #[test]
    fn a_hall_set_keeps_its_values_from_the_others() {
        // Three variables share three values, which leaves 13 and 14 to the fourth.
        let mut encoder = Encoder::pigeons(3, 3, 1, Encoding::Pairs);
        encoder.clause([10, 11, 12, 13, 14]);
        (1..=9).for_each(|taken| encoder.clause([-taken, -(10 + (taken - 1) % 3)]));
        let clauses = after(Pass::Counting, &encoder.text());
        let units: Vec<i32> =
            clauses.iter().filter(|clause| clause.len() == 1).map(|unit| unit[0]).collect();
        assert_eq!(units.iter().sum::<i32>(), -10 - 11 - 12);
    }
}
