//! Reduced ordered binary decision diagrams with complement edges, for judgements too wide for a
//! table.
//!
//! The kernel spends a budget and gives up when that runs out. It never frees a node: an attempt is
//! short, and its proof is written afterwards from the diagrams that it left.

mod flat;
mod walk;

use std::ops::Not;

pub use flat::{Flat, FlatNode, SINKS};

use crate::budget::{Budget, Limits};
pub use crate::tunables::WIDEST_DIAGRAM as WIDEST;

/// A Boolean function: a node, perhaps negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Edge(u32);

impl Edge {
    pub const TRUE: Edge = Edge(0);
    pub const FALSE: Edge = Edge(1);

    #[inline]
    pub fn is_constant(self) -> bool {
        self.0 < 2
    }

    #[inline]
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// The same node, not negated.
    #[inline]
    pub fn regular(self) -> Edge {
        Edge(self.0 & !1)
    }

    #[inline]
    fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline]
    fn with_sign_of(self, other: Edge) -> Edge {
        Edge(self.0 ^ (other.0 & 1))
    }
}

impl Not for Edge {
    type Output = Edge;

    #[inline]
    fn not(self) -> Edge {
        Edge(self.0 ^ 1)
    }
}

#[derive(Clone, Copy)]
struct Node {
    /// The variable's position in the order, from the top.
    position: u32,
    low: Edge,
    /// Never negated, which makes diagrams canonical.
    high: Edge,
    /// The next node in the same bucket of the unique table, or 0.
    next: u32,
}

#[derive(Clone, Copy)]
struct Computed {
    operands: [Edge; 2],
    /// 0 for a conjunction, and otherwise the number of the quantifying call.
    operation: u32,
    result: Edge,
}

const NOTHING: Computed = Computed { operands: [Edge::TRUE; 2], operation: 0, result: Edge::TRUE };
/// A larger cache misses less, but no longer fits in the processor's.
const LARGEST_CACHE: usize = 1 << 16;
/// What making a node or splitting on a variable costs: a look-up in each of two hash tables.
pub const STEPS_PER_NODE: usize = 12;
/// The most steps of one store, which keeps the number of a node within the 31 bits that an edge has.
pub const MOST_STEPS: u64 = (STEPS_PER_NODE as u64) << 30;

/// A store of diagrams over one order of the variables.
pub struct Diagrams<'a> {
    nodes: Vec<Node>,
    buckets: Vec<u32>,
    cache: Vec<Computed>,
    /// For each position, the last call that quantified it.
    quantified: Vec<u32>,
    call: u32,
    last_quantified: u32,
    pub budget: Budget<'a>,
    /// Says whether the store may take this many more bytes.
    may_grow: Box<dyn Fn(usize) -> bool + 'a>,
    stamps: walk::Stamps,
}

#[inline]
fn hash(a: u32, b: u32, c: u32) -> usize {
    let mixed = (u64::from(a) << 32 | u64::from(b)).wrapping_add(u64::from(c) * 0x9e37_79b1);
    let mixed = mixed.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed >> 32 ^ mixed >> 7) as usize
}

impl<'a> Diagrams<'a> {
    /// A store over this many variables, whose operations may take these steps in all.
    pub fn new(vars: usize, steps: u64, limits: &'a Limits) -> Diagrams<'a> {
        Diagrams {
            nodes: vec![Node { position: u32::MAX, low: Edge::TRUE, high: Edge::TRUE, next: 0 }],
            buckets: vec![0; 1 << 10],
            cache: vec![NOTHING; 1 << 10],
            quantified: vec![0; vars],
            call: 0,
            last_quantified: 0,
            budget: Budget::new(limits, steps.min(MOST_STEPS)),
            may_grow: Box::new(|bytes| limits.has_room(bytes)),
            stamps: walk::Stamps::new(vars),
        }
    }

    /// The same store, with another judge of its memory than the limits.
    pub fn growing_if(self, may_grow: impl Fn(usize) -> bool + 'a) -> Diagrams<'a> {
        Diagrams { may_grow: Box::new(may_grow), ..self }
    }

    /// Lets operations take this many steps from now on.
    pub fn allow(&mut self, steps: u64) {
        let used = (self.nodes.len() * STEPS_PER_NODE) as u64;
        self.budget = Budget::new(self.budget.limits(), steps.min(MOST_STEPS.saturating_sub(used)));
    }

    /// The position of the top variable, or `u32::MAX` for a constant.
    #[inline]
    pub fn top(&self, edge: Edge) -> u32 {
        self.nodes[edge.node()].position
    }

    /// The function with the variable false, and with it true. None may be above it.
    #[inline]
    pub fn branches(&self, edge: Edge, position: u32) -> [Edge; 2] {
        let node = &self.nodes[edge.node()];
        if node.position == position {
            [node.low.with_sign_of(edge), node.high.with_sign_of(edge)]
        } else {
            [edge, edge]
        }
    }

    /// The disjunction of literals, given as positions and values from the bottom up.
    pub fn clause(&mut self, lits: impl IntoIterator<Item = (u32, bool)>) -> Edge {
        lits.into_iter().fold(Edge::FALSE, |rest, (position, value)| {
            self.budget.spend(STEPS_PER_NODE);
            if value {
                self.node(position, rest, Edge::TRUE)
            } else {
                self.node(position, Edge::TRUE, rest)
            }
        })
    }

    /// The conjunction, unless the steps run out.
    pub fn and(&mut self, a: Edge, b: Edge) -> Option<Edge> {
        self.go_on()?;
        self.conjoin(a, b)
    }

    /// The disjunction, unless the steps run out.
    pub fn or(&mut self, a: Edge, b: Edge) -> Option<Edge> {
        self.and(!a, !b).map(Edge::not)
    }

    /// The conjunction with these variables quantified existentially, unless the steps run out.
    pub fn and_exists(&mut self, a: Edge, b: Edge, positions: &[u32]) -> Option<Edge> {
        let Some(&last) = positions.iter().max() else { return self.and(a, b) };
        self.go_on()?;
        self.call += 1;
        self.last_quantified = last;
        positions.iter().for_each(|&position| self.quantified[position as usize] = self.call);
        self.project(a, b)
    }

    /// The function with these variables quantified universally, unless the steps run out.
    pub fn forall(&mut self, edge: Edge, positions: &[u32]) -> Option<Edge> {
        self.and_exists(!edge, Edge::TRUE, positions).map(Edge::not)
    }

    /// The function with one variable fixed, unless the steps run out.
    pub fn cofactor(&mut self, edge: Edge, position: u32, value: bool) -> Option<Edge> {
        let literal = self.clause([(position, value)]);
        self.and_exists(edge, literal, &[position])
    }

    fn conjoin(&mut self, a: Edge, b: Edge) -> Option<Edge> {
        let (a, b) = (a.min(b), a.max(b));
        if a == Edge::TRUE || a == b {
            return Some(b);
        }
        if a == Edge::FALSE || a == !b {
            return Some(Edge::FALSE);
        }
        if let Some(known) = self.recall([a, b], 0) {
            return Some(known);
        }
        self.step()?;
        let position = self.top(a).min(self.top(b));
        let ([a0, a1], [b0, b1]) = (self.branches(a, position), self.branches(b, position));
        let (low, high) = (self.conjoin(a0, b0)?, self.conjoin(a1, b1)?);
        let result = match [low, high] {
            same if same == [a0, a1] => a,
            same if same == [b0, b1] => b,
            _ => self.node(position, low, high),
        };
        Some(self.remember([a, b], 0, result))
    }

    fn project(&mut self, a: Edge, b: Edge) -> Option<Edge> {
        let (a, b) = if a == b { (Edge::TRUE, b) } else { (a.min(b), a.max(b)) };
        if a == Edge::FALSE || a == !b {
            return Some(Edge::FALSE);
        }
        let position = self.top(a).min(self.top(b));
        if position > self.last_quantified {
            return self.conjoin(a, b);
        }
        if let Some(known) = self.recall([a, b], self.call) {
            return Some(known);
        }
        self.step()?;
        let ([a0, a1], [b0, b1]) = (self.branches(a, position), self.branches(b, position));
        let low = self.project(a0, b0)?;
        let result = if self.quantified[position as usize] != self.call {
            let high = self.project(a1, b1)?;
            self.node(position, low, high)
        } else if low == Edge::TRUE {
            low
        } else {
            let high = self.project(a1, b1)?;
            !self.conjoin(!low, !high)?
        };
        Some(self.remember([a, b], self.call, result))
    }

    #[inline]
    fn slot(&self, [a, b]: [Edge; 2], operation: u32) -> usize {
        hash(a.0, b.0, operation) & (self.cache.len() - 1)
    }

    #[inline]
    fn recall(&self, operands: [Edge; 2], operation: u32) -> Option<Edge> {
        let entry = &self.cache[self.slot(operands, operation)];
        (entry.operands == operands && entry.operation == operation).then_some(entry.result)
    }

    #[inline]
    fn remember(&mut self, operands: [Edge; 2], operation: u32, result: Edge) -> Edge {
        let slot = self.slot(operands, operation);
        self.cache[slot] = Computed { operands, operation, result };
        result
    }

    #[inline]
    fn node(&mut self, position: u32, low: Edge, high: Edge) -> Edge {
        if low == high {
            return low;
        }
        let sign = high;
        let (low, high) = (low.with_sign_of(sign), high.regular());
        let bucket = hash(low.0, high.0, position) & (self.buckets.len() - 1);
        let mut at = self.buckets[bucket];
        // Chains run from the newest node down, and a node is newer than its children.
        while at as usize > low.node().max(high.node()) {
            let node = &self.nodes[at as usize];
            if (node.low, node.high, node.position) == (low, high, position) {
                return Edge(at << 1).with_sign_of(sign);
            }
            at = node.next;
        }
        let at = self.nodes.len() as u32;
        let next = std::mem::replace(&mut self.buckets[bucket], at);
        self.nodes.push(Node { position, low, high, next });
        if 2 * self.nodes.len() > self.buckets.len() {
            self.grow();
        }
        Edge(at << 1).with_sign_of(sign)
    }

    #[cold]
    fn grow(&mut self) {
        let size = 4 * self.buckets.len();
        // Until the table next grows, it takes a node for each second bucket.
        let bytes = size * size_of::<u32>() + size / 2 * size_of::<Node>();
        if size > LARGEST_CACHE && !(self.may_grow)(bytes) {
            // The chains get longer for the few nodes that are made before the next step fails.
            return self.budget.give_up();
        }
        self.buckets = vec![0; size];
        for (node, at) in self.nodes.iter_mut().zip(0..).skip(1) {
            let bucket = hash(node.low.0, node.high.0, node.position) & (size - 1);
            node.next = std::mem::replace(&mut self.buckets[bucket], at);
        }
        let cache_size = (size / 2).min(LARGEST_CACHE);
        if cache_size > self.cache.len() {
            for entry in std::mem::replace(&mut self.cache, vec![NOTHING; cache_size]) {
                self.remember(entry.operands, entry.operation, entry.result);
            }
        }
    }

    #[inline]
    fn step(&mut self) -> Option<()> {
        self.budget.spend(STEPS_PER_NODE);
        self.go_on()
    }

    #[inline]
    fn go_on(&mut self) -> Option<()> {
        (!self.budget.is_exhausted()).then_some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const VARS: u32 = 6;

    /// The truth table, with position `p` as bit `p` of the row.
    fn rows(diagrams: &Diagrams, edge: Edge) -> u64 {
        let value = |row: u64| {
            let step = |edge, p| diagrams.branches(edge, p)[(row >> p & 1) as usize];
            (0..VARS).fold(edge, step) == Edge::TRUE
        };
        (0..64).filter(|&row| value(row)).map(|row| 1 << row).sum()
    }

    fn exists(table: u64, position: u32) -> u64 {
        let holds = |row: u64| (table >> row | table >> (row ^ 1 << position)) & 1 == 1;
        (0..64).filter(|&row| holds(row)).map(|row| 1 << row).sum()
    }

    #[test]
    fn operations_agree_with_truth_tables_and_are_canonical() {
        let mut random = fastrand::Rng::with_seed(1);
        let limits = Limits::default();
        let mut diagrams = Diagrams::new(VARS as usize, u64::MAX, &limits);
        let mut pool: Vec<Edge> = (0..VARS).map(|p| diagrams.clause([(p, true)])).collect();
        let mut by_table = std::collections::HashMap::new();
        for _ in 0..20_000 {
            let mut pick = || {
                let edge = pool[random.usize(..pool.len())];
                if random.bool() { edge } else { !edge }
            };
            let (a, b) = (pick(), pick());
            let positions: Vec<u32> = (0..VARS).filter(|_| random.u8(..12) == 0).collect();
            let result = diagrams.and_exists(a, b, &positions).unwrap();
            let both = rows(&diagrams, a) & rows(&diagrams, b);
            let expected = positions.iter().fold(both, |table, &p| exists(table, p));
            assert_eq!(rows(&diagrams, result), expected);
            if *by_table.entry(expected).or_insert_with(|| {
                pool.push(result);
                result
            }) != result
            {
                panic!("two diagrams for {expected:x}");
            }
        }
        assert!(pool.len() > 2000);
    }

    #[test]
    fn an_operation_gives_up_when_its_steps_run_out() {
        let limits = Limits::default();
        let mut diagrams = Diagrams::new(40, 45 * STEPS_PER_NODE as u64, &limits);
        let evens = diagrams.clause((0..20).rev().map(|p| (2 * p, true)));
        let odds = diagrams.clause((0..20).rev().map(|p| (2 * p + 1, true)));
        assert_eq!(diagrams.and(evens, odds), None);
        diagrams.allow(100 * STEPS_PER_NODE as u64);
        assert!(diagrams.and(evens, odds).is_some());
    }
}
