//! One function laid out by itself, for sums over its paths; and the diagram of an inequality.

use super::{Diagrams, Edge};
use crate::budget::cost;
use crate::formula::HashMap;

/// The places of the two constants in [`Flat::nodes`].
pub const SINKS: [usize; 2] = [0, 1];

/// The nodes of a function, with no negated edge: false, true, and then each after its children.
pub struct Flat {
    pub nodes: Vec<FlatNode>,
}

#[derive(Clone, Copy)]
pub struct FlatNode {
    pub edge: Edge,
    pub position: u32,
    /// The places of its children, for false and for true.
    pub children: [usize; 2],
}

impl Diagrams<'_> {
    /// The function must be no constant.
    pub fn flatten(&mut self, edge: Edge) -> Flat {
        debug_assert!(!edge.is_constant());
        let sink = |edge| FlatNode { edge, position: u32::MAX, children: SINKS };
        let mut nodes = vec![sink(Edge::FALSE), sink(Edge::TRUE)];
        let mut places: HashMap<Edge, usize> =
            [Edge::FALSE, Edge::TRUE].into_iter().zip(SINKS).collect();
        let mut open = vec![edge];
        while let Some(&edge) = open.last() {
            let position = self.top(edge);
            let children = self.branches(edge, position);
            match children.iter().find(|child| !places.contains_key(child)) {
                Some(&child) => open.push(child),
                None => {
                    places.insert(edge, nodes.len());
                    nodes.push(FlatNode { edge, position, children: children.map(|c| places[&c]) });
                    open.pop();
                }
            }
        }
        self.budget.spend(2 * cost::LOOK_UP * nodes.len());
        Flat { nodes }
    }

    /// That the weights of the true literals sum to `least` or more. A term is a position, the value that
    /// makes its literal true, and a positive weight.
    pub fn at_least(&mut self, mut terms: Vec<(u32, bool, i64)>, least: i64) -> Option<Edge> {
        (terms.len() <= super::WIDEST).then_some(())?;
        terms.sort_unstable();
        let total = terms.iter().map(|term| term.2).sum();
        self.threshold(&terms, least, total, &mut HashMap::default())
    }

    fn threshold(
        &mut self,
        terms: &[(u32, bool, i64)],
        least: i64,
        total: i64,
        known: &mut HashMap<(usize, i64), Edge>,
    ) -> Option<Edge> {
        if least <= 0 || least > total {
            return Some(if least <= 0 { Edge::TRUE } else { Edge::FALSE });
        }
        if let Some(&edge) = known.get(&(terms.len(), least)) {
            return Some(edge);
        }
        self.step()?;
        let ((position, value, weight), rest) = (terms[0], &terms[1..]);
        let without = self.threshold(rest, least, total - weight, known)?;
        let with = self.threshold(rest, least - weight, total - weight, known)?;
        let edge = if value {
            self.node(position, without, with)
        } else {
            self.node(position, with, without)
        };
        known.insert((terms.len(), least), edge);
        Some(edge)
    }
}

impl Flat {
    pub fn root(&self) -> usize {
        self.nodes.len() - 1
    }

    /// The function's value, where each position has the value at its index.
    pub fn holds(&self, values: &[bool]) -> bool {
        let mut at = self.root();
        while !SINKS.contains(&at) {
            let FlatNode { position, children, .. } = self.nodes[at];
            at = children[usize::from(values[position as usize])];
        }
        at == SINKS[1]
    }

    /// The cheapest values that give the function this outcome, where a position that is true has its cost.
    pub fn cheapest(&self, outcome: bool, costs: &[f64]) -> Vec<bool> {
        // What a value costs beyond the cheaper of the two, which a position off the path takes.
        let excess = |position: u32, value: usize| {
            let cost = costs[position as usize];
            (if value == 1 { cost } else { -cost }).max(0.0)
        };
        let mut best = vec![f64::INFINITY; self.nodes.len()];
        best[usize::from(outcome)] = 0.0;
        let by_value = |best: &[f64], node: &FlatNode| {
            [0, 1].map(|value| excess(node.position, value) + best[node.children[value]])
        };
        for (at, node) in self.nodes.iter().enumerate().skip(SINKS.len()) {
            let [low, high] = by_value(&best, node);
            best[at] = low.min(high);
        }
        let mut values: Vec<bool> = costs.iter().map(|&cost| cost < 0.0).collect();
        let mut at = self.root();
        while !SINKS.contains(&at) {
            let (node, [low, high]) = (&self.nodes[at], by_value(&best, &self.nodes[at]));
            values[node.position as usize] = high < low;
            at = node.children[usize::from(high < low)];
        }
        values
    }

    /// For each position the value that helps a monotone function, or `None` if it is not read.
    pub fn helpful_values(&self, positions: usize) -> Vec<Option<bool>> {
        // The shares of the assignments that make each node false and true. Only the smaller is precise.
        let mut shares: Vec<[f64; 2]> = vec![[1.0, 0.0], [0.0, 1.0]];
        let mut helpful = vec![None; positions];
        for node in &self.nodes[SINKS.len()..] {
            let [low, high] = node.children.map(|child| shares[child]);
            let rare = usize::from(low[1] + high[1] < low[0] + high[0]);
            helpful[node.position as usize] = Some((high[rare] > low[rare]) == (rare == 1));
            shares.push([0, 1].map(|outcome| (low[outcome] + high[outcome]) / 2.0));
        }
        helpful
    }
}
