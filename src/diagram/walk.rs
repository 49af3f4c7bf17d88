//! Reading diagrams: their variables, their size and their satisfying assignments.

use super::{Diagrams, Edge};
use crate::formula::HashSet;

/// For each node and position, the last walk that met it.
pub(super) struct Stamps {
    nodes: Vec<u32>,
    positions: Vec<u32>,
    walk: u32,
    stack: Vec<usize>,
}

impl Stamps {
    pub fn new(vars: usize) -> Stamps {
        Stamps { nodes: Vec::new(), positions: vec![0; vars], walk: 0, stack: Vec::new() }
    }
}

impl Diagrams<'_> {
    /// The positions of the variables that the function depends on, and its number of nodes.
    pub fn measure(&mut self, edge: Edge) -> (Vec<u32>, usize) {
        let Stamps { nodes, positions, walk, stack } = &mut self.stamps;
        *walk += 1;
        nodes.resize(self.nodes.len(), 0);
        nodes[0] = *walk;
        let (mut support, mut size) = (Vec::new(), 0);
        stack.extend((!edge.is_constant()).then_some(edge.node()));
        while let Some(at) = stack.pop() {
            let node = &self.nodes[at];
            size += 1;
            if std::mem::replace(&mut positions[node.position as usize], *walk) != *walk {
                support.push(node.position);
            }
            for child in [node.low.node(), node.high.node()] {
                if std::mem::replace(&mut nodes[child], *walk) != *walk {
                    stack.push(child);
                }
            }
        }
        // A walk only reads the nodes.
        self.budget.spend(2 * size);
        (support, size)
    }

    /// The positions and values along one path that makes the function true.
    pub fn path_to_true(&self, mut edge: Edge) -> Vec<(u32, bool)> {
        let mut path = Vec::new();
        while !edge.is_constant() {
            let position = self.top(edge);
            let branches = self.branches(edge, position);
            let value = branches[0] == Edge::FALSE;
            path.push((position, value));
            edge = branches[usize::from(value)];
        }
        path
    }

    /// Changes `values` at the `free` positions so that both functions hold, if that can be done.
    pub fn satisfy(&self, pair: [Edge; 2], free: &[u32], values: &mut [bool]) -> bool {
        self.search(pair, &free.iter().copied().collect(), values, &mut HashSet::default())
    }

    fn search(
        &self,
        [a, b]: [Edge; 2],
        free: &HashSet<u32>,
        values: &mut [bool],
        tried: &mut HashSet<[Edge; 2]>,
    ) -> bool {
        if a == Edge::FALSE || b == Edge::FALSE || !tried.insert([a, b]) {
            return false;
        }
        if a.is_constant() && b.is_constant() {
            return true;
        }
        let position = self.top(a).min(self.top(b));
        let (a, b) = (self.branches(a, position), self.branches(b, position));
        let value = values[position as usize];
        let choices = [value, !value].into_iter().take(1 + usize::from(free.contains(&position)));
        for choice in choices {
            if self.search([a[usize::from(choice)], b[usize::from(choice)]], free, values, tried) {
                values[position as usize] = choice;
                return true;
            }
        }
        false
    }
}
