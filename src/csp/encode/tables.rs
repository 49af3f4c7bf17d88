//! Tables and automata. Unit propagation on their clauses keeps them arc consistent, but for tables of
//! forbidden tuples.

use std::collections::BTreeMap;

use super::Encoder;
use crate::csp::pairs::Pair;
use crate::csp::{ANY, Automaton, Domain, Id, Rows};
use crate::encoding::Relation;
use crate::formula::{FALSE, HashMap, Lit, TRUE};

/// A value gets a clause of supports unless those are this many times its conflicts, which then get one each.
const SUPPORTS_PER_CONFLICT: usize = 3;
/// A table with at most this many tuples in all is written by those that it forbids.
const FEW_TUPLES: usize = 32;

/// A node's arcs: a value or `ANY`, and a node of the next layer. Sorted.
type Arcs = Vec<(i64, usize)>;

impl Encoder<'_> {
    /// The values that a variable has left, ascending, each with its literal. For one in binary they are only
    /// those that are wanted.
    fn values_of(&mut self, id: Id, wanted: impl Iterator<Item = i64>) -> Vec<(i64, Lit)> {
        let (sum, domain) = (self.variables[id].clone(), self.model.domain(id));
        if !self.is_in_binary(id) {
            return self.spelled(&sum).expect("it is one integer");
        }
        let equal = |value| {
            let lit = self.sink.fresh();
            self.compare(&sum, Relation::Equal, value, &[!lit]);
            self.compare(&sum, Relation::Unequal, value, &[lit]);
            (value, lit)
        };
        Domain::of_values(wanted.filter(|&value| domain.position(value).is_some()))
            .values()
            .map(equal)
            .collect()
    }

    fn is_in_binary(&self, id: Id) -> bool {
        self.variables[id].terms.len() > 1
    }

    pub(super) fn pair(&mut self, pair: &Pair) {
        let model = self.model;
        let placed = |(value, lit), id| Some((model.domain(id).position(value)?, lit));
        let ends = pair.ends.map(|id| {
            Vec::from_iter(
                self.values_of(id, model.domain(id).values())
                    .into_iter()
                    .filter_map(|value| placed(value, id)),
            )
        });
        let mut by_conflicts = [Vec::new(), Vec::new()];
        for side in 0..2 {
            for &(own, lit) in &ends[side] {
                let supports =
                    ends[1 - side].iter().filter(|other| pair.supports[side].has(own, other.0));
                let supports: Vec<Lit> = supports.map(|other| other.1).collect();
                let is_loose = supports.len()
                    >= SUPPORTS_PER_CONFLICT * (ends[1 - side].len() - supports.len());
                by_conflicts[side].push(is_loose);
                if !is_loose {
                    self.sink.add_unless(&supports, &[!lit]);
                }
            }
        }
        for (&(own, lit), &is_loose) in ends[0].iter().zip(&by_conflicts[0]) {
            for (&(other, partner), &is_other_loose) in ends[1].iter().zip(&by_conflicts[1]) {
                if is_loose && is_other_loose && !pair.supports[0].has(own, other) {
                    self.sink.add(&[!lit, !partner]);
                }
            }
        }
    }

    pub(super) fn table(&mut self, scope: &[Id], rows: &Rows) {
        let listed = |at: usize| rows.values.iter().copied().skip(at).step_by(scope.len());
        let columns: Vec<Vec<(i64, Lit)>> =
            (0..scope.len()).map(|at| self.values_of(scope[at], listed(at))).collect();
        let is_whole = !scope.iter().any(|&id| self.is_in_binary(id));
        let is_left = |row: &&[i64]| {
            row.iter().zip(&columns).all(|(&value, column)| literal(column, value) != FALSE)
        };
        let mut tuples: Vec<&[i64]> = rows.values.chunks(scope.len()).filter(is_left).collect();
        let all = columns.iter().fold(1usize, |all, column| all.saturating_mul(column.len()));
        let mut forbid = |row: &[i64]| {
            self.sink.add(&Vec::from_iter(
                row.iter().zip(&columns).map(|(&value, column)| !literal(column, value)),
            ));
        };
        if !rows.are_allowed {
            return tuples.into_iter().for_each(forbid);
        }
        tuples.sort_unstable();
        tuples.dedup();
        if all > FEW_TUPLES || !is_whole {
            return self.diagram(&columns, &layers_of(&tuples, scope.len()));
        }
        for mut number in 0..all {
            let digit = |column: &Vec<(i64, Lit)>| {
                let (value, rest) = (column[number % column.len()].0, number / column.len());
                number = rest;
                value
            };
            let row: Vec<i64> = columns.iter().map(digit).collect();
            if !tuples.iter().any(|tuple| {
                tuple.iter().zip(&row).all(|(&own, &value)| own == ANY || own == value)
            }) {
                forbid(&row);
            }
        }
    }

    /// Unrolls the automaton, and keeps the states from which a final one can be reached in time.
    pub(super) fn automaton(&mut self, scope: &[Id], automaton: &Automaton) {
        let listed = || automaton.moves.iter().flatten().map(|arc| arc.0);
        let columns: Vec<Vec<(i64, Lit)>> =
            scope.iter().map(|&id| self.values_of(id, listed())).collect();
        let moves = |state: usize, at: usize| {
            let column = &columns[at];
            automaton.moves[state]
                .iter()
                .copied()
                .filter(move |&(value, _)| literal(column, value) != FALSE)
        };
        let mut reached = vec![vec![0]];
        for at in 0..scope.len() {
            self.sink.spend(
                reached[at].iter().map(|&state: &usize| 1 + automaton.moves[state].len()).sum(),
            );
            if self.sink.has_failed() {
                return;
            }
            let mut next: Vec<usize> =
                reached[at].iter().flat_map(|&state| moves(state, at)).map(|arc| arc.1).collect();
            next.sort_unstable();
            next.dedup();
            reached.push(next);
        }
        let finals = reached[scope.len()].iter().filter(|&&state| automaton.is_final[state]);
        let (mut nodes, mut layers): (HashMap<usize, usize>, _) =
            (finals.map(|&state| (state, 0)).collect(), Vec::new());
        for at in (0..scope.len()).rev() {
            let mut layer = Layer::default();
            let node = |&state: &usize| {
                let arcs: Arcs = moves(state, at)
                    .filter_map(|(value, next)| Some((value, *nodes.get(&next)?)))
                    .collect();
                (!arcs.is_empty()).then(|| (state, layer.node(arcs)))
            };
            nodes = reached[at].iter().filter_map(node).collect();
            layers.push(layer.nodes);
        }
        layers.reverse();
        self.diagram(&columns, &layers);
    }

    /// A literal for each node and for each bundle of arcs says that the path of the solution goes there.
    fn diagram(&mut self, columns: &[Vec<(i64, Lit)>], layers: &[Vec<Arcs>]) {
        if layers[0].is_empty() {
            return self.sink.add(&[]);
        }
        let mut here = vec![TRUE];
        for (at, (layer, column)) in layers.iter().zip(columns).enumerate() {
            let mut bundles: BTreeMap<(usize, usize), Vec<i64>> = BTreeMap::new();
            for (from, arcs) in layer.iter().enumerate() {
                arcs.iter()
                    .for_each(|&(value, to)| bundles.entry((from, to)).or_default().push(value));
            }
            let count = layers.get(at + 1).map_or(1, Vec::len);
            let (mut leaving, mut entering) = (vec![0; here.len()], vec![0; count]);
            for &(from, to) in bundles.keys() {
                (leaving[from], entering[to]) = (leaving[from] + 1, entering[to] + 1);
            }
            let next: Vec<Lit> =
                (0..count).map(|_| if count == 1 { TRUE } else { self.sink.fresh() }).collect();
            let (mut exits, mut entries) = (vec![Vec::new(); here.len()], vec![Vec::new(); count]);
            let mut supports: BTreeMap<i64, Vec<Lit>> = BTreeMap::new();
            for ((from, to), values) in bundles {
                // A node's only way out, or in, needs no literal of its own.
                let bundle = if leaving[from] == 1 {
                    here[from]
                } else if entering[to] == 1 {
                    next[to]
                } else {
                    self.sink.fresh()
                };
                let labels: Vec<Lit> = values.iter().map(|&value| literal(column, value)).collect();
                self.sink.add_unless(&labels, &[!bundle]);
                [here[from], next[to]]
                    .into_iter()
                    .filter(|&end| end != bundle)
                    .for_each(|end| self.sink.add(&[!bundle, end]));
                values
                    .into_iter()
                    .for_each(|value| supports.entry(value).or_default().push(bundle));
                exits[from].push(bundle);
                entries[to].push(bundle);
            }
            for (&node, bundles) in here.iter().zip(&exits).chain(next.iter().zip(&entries)) {
                if !bundles.contains(&node) {
                    self.sink.add_unless(bundles, &[!node]);
                }
            }
            let for_any = supports.remove(&ANY).map_or(FALSE, |bundles| self.sink.or(&bundles));
            for (value, lit) in column {
                self.sink.add_unless(
                    supports.get(value).map_or(&[], |bundles| bundles),
                    &[!*lit, for_any],
                );
            }
            here = next;
        }
    }
}

fn literal(column: &[(i64, Lit)], value: i64) -> Lit {
    if value == ANY {
        TRUE
    } else {
        column.binary_search_by_key(&value, |own| own.0).map_or(FALSE, |at| column[at].1)
    }
}

/// Nodes with the same arcs are one.
#[derive(Default)]
struct Layer {
    nodes: Vec<Arcs>,
    known: HashMap<Arcs, usize>,
}

impl Layer {
    fn node(&mut self, mut arcs: Arcs) -> usize {
        arcs.sort_unstable();
        arcs.dedup();
        *self.known.entry(arcs).or_insert_with_key(|arcs| {
            self.nodes.push(arcs.clone());
            self.nodes.len() - 1
        })
    }
}

/// The reduced diagram of sorted, distinct tuples, built from the last column back.
fn layers_of(tuples: &[&[i64]], arity: usize) -> Vec<Vec<Arcs>> {
    // For each distinct beginning of a tuple: how much of it the one before shares, a tuple, and its node.
    let shared = |at: usize| {
        at.checked_sub(1).map_or(0, |last| {
            tuples[last].iter().zip(tuples[at]).take_while(|(a, b)| a == b).count()
        })
    };
    let mut ends: Vec<(usize, &[i64], usize)> =
        (0..tuples.len()).map(|at| (shared(at), tuples[at], 0)).collect();
    let mut layers = Vec::new();
    for at in (0..arity).rev() {
        let mut layer = Layer::default();
        let merge = |run: &[(usize, &'_ [i64], usize)]| {
            layer.node(run.iter().map(|end| (end.1[at], end.2)).collect())
        };
        let runs = || ends.chunk_by(|_, next| next.0 >= at);
        let nodes: Vec<usize> = runs().map(merge).collect();
        ends = runs().zip(nodes).map(|(run, node)| (run[0].0, run[0].1, node)).collect();
        layers.push(layer.nodes);
    }
    layers.reverse();
    layers
}
