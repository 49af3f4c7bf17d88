//! Eliminates the variables of a hypergraph. The edges that hold a variable merge into its bag,
//! which then stays as an edge without that variable.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::budget::{Budget, cost};
use crate::qcsp::Variable;

/// The largest load at which a variable's neighbours are counted exactly.
const COUNTED: usize = 400;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// The variable with the fewest neighbours first.
    Greedy,
    /// The last variable first.
    Written,
}

pub struct Hypergraph<'b, 'l> {
    /// An edge that has been merged is empty. The others may list variables that are gone.
    edges: Vec<Vec<Variable>>,
    /// How many edges there were at first.
    given: usize,
    incident: Vec<Vec<usize>>,
    /// For each variable, the total size of its edges.
    loads: Vec<usize>,
    gone: Vec<bool>,
    stamps: Vec<usize>,
    stamp: usize,
    /// Once this is spent, all that is left goes into one bag.
    budget: &'b mut Budget<'l>,
    /// The variables eliminated so far, in order.
    pub order: Vec<Variable>,
}

impl<'b, 'l> Hypergraph<'b, 'l> {
    pub fn new(edges: &[Vec<Variable>], variables: usize, budget: &'b mut Budget<'l>) -> Self {
        let limits = budget.limits();
        let mut graph = Hypergraph {
            edges: Vec::new(),
            given: edges.len(),
            incident: vec![Vec::new(); variables],
            loads: vec![0; variables],
            gone: vec![false; variables],
            stamps: vec![0; variables],
            stamp: 0,
            order: Vec::new(),
            budget,
        };
        limits.watch(edges).for_each(|edge| graph.add(edge.clone()));
        graph
    }

    /// Takes variables out of their edges without merging those.
    pub fn strip(&mut self, variables: &[Variable]) {
        variables.iter().for_each(|variable| self.gone[variable.index()] = true);
    }

    /// Eliminates a block of variables, which must be ascending. `visit` sees each bag, or one that
    /// holds it, and says whether to go on.
    pub fn eliminate(
        &mut self,
        block: &[Variable],
        order: Order,
        mut visit: impl FnMut(&[Variable]) -> bool,
    ) {
        let mut keys: Vec<usize> =
            block.iter().map(|&variable| self.key(variable, order)).collect();
        let mut heap: BinaryHeap<_> =
            keys.iter().zip(0..).map(|(&key, at)| (Reverse(key), at)).collect();
        while let Some((Reverse(key), at)) = heap.pop() {
            let variable: Variable = block[at];
            if self.gone[variable.index()] || key != keys[at] {
                continue;
            }
            self.order.push(variable);
            if self.budget.is_exhausted() {
                let left = (0..self.gone.len() as u32).map(Variable);
                visit(
                    &left
                        .filter(|v| !self.gone[v.index()] && self.loads[v.index()] > 0)
                        .collect::<Vec<_>>(),
                );
                self.gone.fill(true);
                return;
            }
            let mut bag = self.bag(variable);
            if let &[edge] = &self.incident[variable.index()][..]
                && edge >= self.given
                && bag.len() > COUNTED
            {
                // The rest of a large bag needs no copy.
                self.gone[variable.index()] = true;
                continue;
            }
            if !visit(&bag) {
                self.gone.fill(true);
                return;
            }
            for edge in std::mem::take(&mut self.incident[variable.index()]) {
                let edge = std::mem::take(&mut self.edges[edge]);
                edge.iter().for_each(|member| self.loads[member.index()] -= edge.len());
            }
            self.gone[variable.index()] = true;
            bag.retain(|&other| other != variable);
            self.add(bag.clone());
            for at in bag
                .iter()
                .filter(|_| order == Order::Greedy)
                .filter_map(|v| block.binary_search(v).ok())
            {
                keys[at] = self.key(block[at], order);
                heap.push((Reverse(keys[at]), at));
            }
        }
    }

    fn add(&mut self, edge: Vec<Variable>) {
        for variable in &edge {
            self.incident[variable.index()].push(self.edges.len());
            self.loads[variable.index()] += edge.len();
        }
        self.budget.spend(cost::REWRITE * edge.len());
        self.edges.push(edge);
    }

    fn key(&mut self, variable: Variable, order: Order) -> usize {
        match self.loads[variable.index()] {
            _ if order == Order::Written || self.budget.is_exhausted() => 0,
            load if load > COUNTED => load,
            _ => self.bag(variable).len(),
        }
    }

    /// The variable and its neighbours, or nothing if it is in no edge.
    fn bag(&mut self, variable: Variable) -> Vec<Variable> {
        self.stamp += 1;
        let incident = &mut self.incident[variable.index()];
        incident.retain(|&edge| !self.edges[edge].is_empty());
        let members = incident.iter().flat_map(|&edge| &self.edges[edge]).copied();
        let is_new = |v: &Variable| {
            !self.gone[v.index()]
                && std::mem::replace(&mut self.stamps[v.index()], self.stamp) != self.stamp
        };
        self.budget.spend(self.loads[variable.index()]);
        members.filter(is_new).collect()
    }
}
