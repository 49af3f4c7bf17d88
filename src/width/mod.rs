//! Upper bounds on Q-width and coverwidth, from greedy elimination orders.

mod elimination;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::budget::{Budget, Limits};
use crate::formula::HashSet;
use crate::qcsp::{Instance, Variable};
use elimination::{Hypergraph, Order};

/// The steps for finding one order, beside those for each variable of each scope.
const ORDERING_STEPS: usize = 30_000_000;
const STEPS_PER_OCCURRENCE: usize = 20;
/// The steps for covering the bags of one order.
const WEIGHING_STEPS: usize = 50_000_000;

const ORDERS: [Order; 2] = [Order::Greedy, Order::Written];

/// Whether a block is universal, and its variables, ascending.
pub type Block<'a> = (bool, &'a [Variable]);

fn budget_for<'l>(scopes: &[Vec<Variable>], limits: &'l Limits) -> Budget<'l> {
    let occurrences: usize = scopes.iter().map(Vec::len).sum();
    Budget::new(limits, (ORDERING_STEPS + STEPS_PER_OCCURRENCE * occurrences) as u64)
}

/// A k for which k-judge-consistency decides the instance. On a prenex sentence it bounds the
/// Q-width (Theorem 5.5 of H. Chen, "Beyond Q-resolution and prenex form"); on any other, the
/// width of a sentence made from it by moving quantifiers inward.
pub fn q_width(instance: &Instance, limits: &Limits) -> usize {
    let sentence = &instance.sentence;
    let variables: Vec<Variable> = sentence.variables().collect();
    let runs = variables.chunk_by(|&outer, &inner| {
        sentence.binding(outer).location + 1 == sentence.binding(inner).location
            && sentence.is_universal(outer) == sentence.is_universal(inner)
    });
    let blocks: Vec<Block> = runs.map(|run| (sentence.is_universal(run[0]), run)).collect();
    let scopes = instance.scopes();
    let arity = sentence.atoms().map(|(.., arguments)| arguments.len()).max().unwrap_or(0);
    let narrowest = ORDERS.into_iter().fold(usize::MAX, |best, order| {
        let budget = &mut budget_for(&scopes, limits);
        let mut graph = Hypergraph::new(&scopes, variables.len(), budget);
        best.min(largest_bag(&mut graph, &blocks, order, best))
    });
    narrowest.max(arity)
}

/// The existential variables in an order whose judgements have at most `width` variables, if one of
/// those that [`q_width`] tries is so narrow.
pub fn order_within(
    width: usize,
    scopes: &[Vec<Variable>],
    blocks: &[Block],
    variables: usize,
    budget: &mut Budget,
) -> Option<Vec<Variable>> {
    ORDERS.into_iter().find_map(|order| {
        (!budget.is_exhausted()).then_some(())?;
        let mut graph = Hypergraph::new(scopes, variables, budget);
        let is_narrow = largest_bag(&mut graph, blocks, order, width + 1) <= width;
        let order = graph.order;
        (is_narrow && !budget.is_exhausted() && !budget.limits().is_interrupted()).then_some(order)
    })
}

/// Eliminates the blocks from the inside, and gives up at a bag of size `enough`.
fn largest_bag(graph: &mut Hypergraph, blocks: &[Block], order: Order, enough: usize) -> usize {
    let mut largest = 0;
    for &(is_universal, block) in blocks.iter().rev() {
        if is_universal {
            graph.strip(block);
        } else {
            graph.eliminate(block, order, |bag| {
                largest = largest.max(bag.len());
                largest < enough
            });
        }
    }
    largest
}

/// A bound on the coverwidth (Definition 24 of H. Chen and V. Dalmau, "Beyond hypertree width"),
/// with the prefix of the prenex form if the sentence is not prenex.
pub fn coverwidth(instance: &Instance, limits: &Limits) -> usize {
    let (scopes, prefix) = (instance.scopes(), instance.sentence.prefix());
    let count = instance.sentence.variables().len();
    let mut incident = vec![Vec::new(); count];
    for (position, scope) in scopes.iter().enumerate() {
        scope.iter().for_each(|variable| incident[variable.index()].push(position));
    }
    let width = |best: usize, order| {
        let budget = &mut budget_for(&scopes, limits);
        let (mut graph, mut bags) = (Hypergraph::new(&scopes, count, budget), Vec::new());
        for (_, block) in prefix.iter().rev() {
            graph.eliminate(block, order, |bag| {
                bags.push(bag.to_vec());
                true
            });
        }
        // A bag weighs no more than its size, which is taken for its weight once the steps are spent.
        bags.sort_by_key(|bag| Reverse(bag.len()));
        let (mut width, mut spent) = (0, 0);
        for bag in bags {
            if bag.len() <= width || width >= best {
                break;
            }
            let (weight, steps) = if spent < WEIGHING_STEPS && !limits.is_interrupted() {
                weigh(&bag, &scopes, &incident)
            } else {
                (bag.len(), 0)
            };
            (width, spent) = (width.max(weight), spent + steps);
        }
        width.min(best)
    };
    ORDERS.into_iter().fold(usize::MAX, width)
}

/// The number of scopes in a greedy cover of the bag, and the steps that finding it took.
fn weigh(bag: &[Variable], scopes: &[Vec<Variable>], incident: &[Vec<usize>]) -> (usize, usize) {
    // The busiest variable's scopes are left unread: one that covers more is met by another variable.
    let busiest = bag.iter().copied().max_by_key(|variable| incident[variable.index()].len());
    let mut open: HashSet<Variable> = bag.iter().copied().collect();
    let gain = |open: &HashSet<Variable>, scope: usize| {
        scopes[scope].iter().filter(|v| open.contains(v)).count()
    };
    let mut candidates: Vec<usize> = Vec::new();
    for &variable in bag {
        let most = if Some(variable) == busiest { 1 } else { usize::MAX };
        candidates.extend(incident[variable.index()].iter().take(most));
    }
    let mut steps = candidates.len();
    candidates.sort_unstable();
    candidates.dedup();
    steps += candidates.iter().map(|&scope| 2 * scopes[scope].len()).sum::<usize>();
    let mut heap: BinaryHeap<_> =
        candidates.into_iter().map(|scope| (gain(&open, scope), Reverse(scope))).collect();
    let mut weight = 0;
    while let Some((believed, Reverse(scope))) = heap.pop().filter(|_| !open.is_empty()) {
        match gain(&open, scope) {
            0 => {}
            now if now < believed => heap.push((now, Reverse(scope))),
            _ => {
                weight += 1;
                scopes[scope].iter().for_each(|variable| _ = open.remove(variable));
            }
        }
    }
    (weight, steps)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::qcsp::testing::parse;

    fn widths(sentence: &str) -> (usize, usize) {
        let instance = parse(&format!(
            "sort s = a b relation E(s, s) = relation T(s, s, s, s) = sentence {sentence}"
        ));
        (q_width(&instance, &Limits::default()), coverwidth(&instance, &Limits::default()))
    }

    #[test]
    fn known_shapes_get_their_exact_widths() {
        let five = "exists a:s, b:s, c:s, d:s, e:s .";
        assert_eq!(widths("true"), (0, 0));
        assert_eq!(widths(&format!("{five} E(e, a) & E(e, b) & E(e, c) & E(e, d)")), (2, 1));
        assert_eq!(
            widths(&format!("{five} E(a, b) & E(b, c) & E(c, d) & E(d, e) & E(e, a)")),
            (3, 2)
        );
        assert_eq!(widths(&format!("{five} T(a, b, c, d) & T(b, c, d, e)")), (4, 1));
    }

    #[test]
    fn the_prefix_constrains_the_order() {
        let star = "E(e, a) & E(e, b) & E(e, c)";
        assert_eq!(widths(&format!("forall a:s, b:s, c:s . exists e:s . {star}")), (4, 3));
        assert_eq!(widths(&format!("exists a:s, b:s, c:s . forall e:s . {star}")), (2, 3));
        assert_eq!(widths(&format!("exists e:s . forall a:s, b:s, c:s . {star}")), (2, 1));
    }
}
