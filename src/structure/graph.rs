//! Undirected graphs, and their cliques.

use std::cmp::Reverse;

use crate::budget::{Budget, Limits, Patience};
use crate::store::Lists;

/// The steps of one search in a list of neighbours.
const SEARCH: usize = 3;

/// The neighbours of each node, ascending and end to end.
#[derive(Default)]
pub struct Graph {
    starts: Vec<u32>,
    neighbours: Vec<u32>,
}

impl Graph {
    /// Edges may be repeated, but may not be loops. There is no graph if the run has to end first.
    pub fn new(nodes: usize, edges: &[[u32; 2]], limits: &Limits) -> Option<Graph> {
        let mut degrees = vec![0; nodes];
        edges.iter().flatten().for_each(|&node| degrees[node as usize] += 1);
        let mut lists = Lists::with_room(degrees.into_iter(), 0);
        let mut filler = lists.filler();
        for &[a, b] in limits.watch(edges) {
            debug_assert_ne!(a, b);
            filler.push(a as usize, b);
            filler.push(b as usize, a);
        }
        drop(filler);
        limits.go_on()?;
        let mut graph = Graph { starts: vec![0], neighbours: Vec::with_capacity(2 * edges.len()) };
        for node in limits.watch(0..nodes) {
            lists[node].sort_unstable();
            graph.neighbours.extend(lists[node].chunk_by(u32::eq).map(|run| run[0]));
            graph.starts.push(graph.neighbours.len() as u32);
        }
        limits.go_on().map(|()| graph)
    }

    pub fn nodes(&self) -> std::ops::Range<u32> {
        0..self.starts.len().saturating_sub(1) as u32
    }

    pub fn edge_count(&self) -> usize {
        self.neighbours.len() / 2
    }

    /// A node that the graph does not have has none.
    #[inline]
    pub fn neighbours(&self, node: u32) -> &[u32] {
        match self.starts.get(node as usize..node as usize + 2) {
            Some(range) => &self.neighbours[range[0] as usize..range[1] as usize],
            None => &[],
        }
    }

    #[inline]
    pub fn degree(&self, node: u32) -> usize {
        self.neighbours(node).len()
    }

    #[inline]
    pub fn has_edge(&self, a: u32, b: u32) -> bool {
        self.position(a, b).is_some()
    }

    /// Where `to` stands among all lists of neighbours, as one of `from`'s.
    #[inline]
    fn position(&self, from: u32, to: u32) -> Option<usize> {
        let at = self.neighbours(from).binary_search(&to).ok()?;
        Some(self.starts[from as usize] as usize + at)
    }

    /// Adds to a clique each of the candidates in turn that keeps it one. They must be adjacent to
    /// all of it.
    pub fn grow(&self, clique: &mut Vec<u32>, mut candidates: Vec<u32>, budget: &mut Budget) {
        candidates.reverse();
        while let Some(next) = candidates.pop() {
            budget.spend(1 + SEARCH * candidates.len());
            candidates.retain(|&other| self.has_edge(next, other));
            clique.push(next);
        }
    }

    /// Cliques of three or more that cover the edges which `wanted` picks, as far as there are any.
    /// Nodes of a high rank go in first, and those with no rank stay out.
    pub fn cover(
        &self,
        rank: impl Fn(u32) -> Option<usize>,
        wanted: impl Fn(u32, u32) -> bool,
        patience: &mut Patience,
        budget: &mut Budget,
    ) -> Vec<Vec<u32>> {
        let is_usable = |node: u32| self.degree(node) >= 2 && rank(node).is_some();
        let mut starts: Vec<u32> = self.nodes().filter(|&node| is_usable(node)).collect();
        starts.sort_by_cached_key(|&node| Reverse(rank(node)));
        budget.spend(SEARCH * starts.len());
        let (mut covered, mut cliques) = (vec![false; self.neighbours.len()], Vec::new());
        for first in budget.limits().watch(starts) {
            let mut open: Vec<(u32, usize)> = (self.neighbours(first).iter().copied())
                .zip(self.starts[first as usize] as usize..)
                .filter(|&(second, at)| !covered[at] && is_usable(second) && wanted(first, second))
                .collect();
            open.sort_by_key(|&(second, _)| Reverse(rank(second)));
            budget.spend(self.degree(first));
            for (second, at) in open {
                if covered[at] {
                    continue;
                }
                let Some(before) = patience.begin(budget) else { return cliques };
                let mut common = self.common_neighbours(first, second, budget);
                common.retain(|&node| is_usable(node));
                // Edges that no clique has yet come first, so that cliques overlap little.
                let is_covered = |node| self.position(first, node).is_some_and(|at| covered[at]);
                common.sort_by_cached_key(|&node| (Reverse(rank(node)), is_covered(node)));
                let mut clique = vec![first, second];
                self.grow(&mut clique, common, budget);
                budget.spend(SEARCH * clique.len() * clique.len());
                for &a in &clique {
                    let edges = clique.iter().filter_map(|&b| self.position(a, b));
                    edges.for_each(|at| covered[at] = true);
                }
                // Triangles turn up in any circuit.
                patience.end(before, clique.len() > 3, budget);
                cliques.extend((clique.len() > 2).then_some(clique));
            }
        }
        cliques
    }

    fn common_neighbours(&self, a: u32, b: u32, budget: &mut Budget) -> Vec<u32> {
        let (few, many) = if self.degree(a) <= self.degree(b) { (a, b) } else { (b, a) };
        budget.spend(4 + SEARCH * self.degree(few));
        self.neighbours(few).iter().copied().filter(|&node| self.has_edge(many, node)).collect()
    }

    /// A largest clique, or the largest that turns up within the budget.
    pub fn largest_clique(&self, budget: &mut Budget) -> Vec<u32> {
        let mut nodes: Vec<u32> = self.nodes().collect();
        nodes.sort_by_key(|&node| Reverse(self.degree(node)));
        let (mut best, mut places) = (Vec::new(), vec![None; nodes.len()]);
        let mut done = vec![false; nodes.len()];
        // Each clique is found from its last node, among the neighbours that came before.
        for last in nodes {
            if self.degree(last) < best.len() || budget.is_exhausted() {
                break;
            }
            let mut near = self.neighbours(last).to_vec();
            near.retain(|&node| done[node as usize]);
            near.sort_by_key(|&node| Reverse(self.degree(node)));
            near.truncate(Neighbourhood::LARGEST);
            done[last as usize] = true;
            if near.len() >= best.len() {
                let mut search = Neighbourhood::new(self, &near, &mut places, budget);
                search.needed = best.len();
                search.extend(&mut Vec::new(), Neighbourhood::first(near.len()), budget);
                if let Some(found) = search.best {
                    best = found.into_iter().map(|at| near[at]).chain([last]).collect();
                }
            }
        }
        best
    }
}

type Bits = [u64; Neighbourhood::LARGEST / 64];

/// Branch and bound for a clique among a few nodes, with a greedy colouring as the bound.
struct Neighbourhood {
    adjacent: Vec<Bits>,
    /// The size that a clique must have to count.
    needed: usize,
    best: Option<Vec<usize>>,
}

impl Neighbourhood {
    const LARGEST: usize = 256;

    /// `places` is scratch space with an entry for each node of the graph, and is left empty.
    fn new(
        graph: &Graph,
        nodes: &[u32],
        places: &mut [Option<usize>],
        budget: &mut Budget,
    ) -> Self {
        nodes.iter().enumerate().for_each(|(at, &node)| places[node as usize] = Some(at));
        let mut adjacent = vec![Bits::default(); nodes.len()];
        for (row, &node) in adjacent.iter_mut().zip(nodes) {
            budget.spend(1 + graph.degree(node) / 2);
            let inside = graph.neighbours(node).iter().filter_map(|&other| places[other as usize]);
            inside.for_each(|at| row[at / 64] |= 1 << (at % 64));
        }
        nodes.iter().for_each(|&node| places[node as usize] = None);
        Neighbourhood { adjacent, needed: 0, best: None }
    }

    fn first(count: usize) -> Bits {
        let mut bits = Bits::default();
        (0..count).for_each(|at| bits[at / 64] |= 1 << (at % 64));
        bits
    }

    fn extend(&mut self, clique: &mut Vec<usize>, mut candidates: Bits, budget: &mut Budget) {
        if clique.len() >= self.needed {
            (self.best, self.needed) = (Some(clique.clone()), clique.len() + 1);
        }
        let coloured = self.colour(candidates);
        budget.spend(8 + 2 * coloured.len());
        for (at, colours) in coloured.into_iter().rev() {
            // A clique takes at most one node of each colour.
            if clique.len() + colours < self.needed || budget.is_exhausted() {
                return;
            }
            candidates[at / 64] &= !(1 << (at % 64));
            clique.push(at);
            let common = std::array::from_fn(|word| candidates[word] & self.adjacent[at][word]);
            self.extend(clique, common, budget);
            clique.pop();
        }
    }

    /// The nodes by colour, each with the number of colours up to its own.
    fn colour(&self, mut uncoloured: Bits) -> Vec<(usize, usize)> {
        let (mut coloured, mut colours) = (Vec::new(), 0);
        while uncoloured != Bits::default() {
            colours += 1;
            let mut free = uncoloured;
            while let Some(word) = free.iter().position(|&word| word != 0) {
                let at = 64 * word + free[word].trailing_zeros() as usize;
                coloured.push((at, colours));
                uncoloured[word] &= !(1 << (at % 64));
                free = std::array::from_fn(|w| free[w] & uncoloured[w] & !self.adjacent[at][w]);
            }
        }
        coloured
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;

    use super::*;
    use crate::budget::Limits;
    use crate::testing::for_all;

    #[test]
    fn cliques_are_cliques_and_the_largest_is_as_large_as_any() {
        const NODES: u32 = 9;
        for_all(300, vec([0..NODES, 0..NODES], 0..60), |mut edges| {
            edges.retain(|[a, b]| a != b);
            let graph = Graph::new(NODES as usize, &edges, &Limits::default()).unwrap();
            let joined =
                |a: u32, b: u32| a == b || edges.contains(&[a, b]) || edges.contains(&[b, a]);
            let is_clique = |set: &[u32]| set.iter().all(|&a| set.iter().all(|&b| joined(a, b)));
            let subset = |bits: u32| (0..NODES).filter(|node| bits >> node & 1 == 1).collect();
            let cliques: Vec<Vec<u32>> =
                (0..1 << NODES).map(subset).filter(|set: &Vec<u32>| is_clique(set)).collect();

            let limits = Limits::default();
            let budget = &mut Budget::new(&limits, u64::MAX);
            let largest = graph.largest_clique(budget);
            assert!(is_clique(&largest));
            assert_eq!(Some(largest.len()), cliques.iter().map(Vec::len).max());

            let cover = graph.cover(|_| Some(0), |_, _| true, &mut Patience::new(u64::MAX), budget);
            assert!(cover.iter().all(|clique| is_clique(clique)));
            for triangle in cliques.iter().filter(|clique| clique.len() == 3) {
                assert!(cover.iter().any(|c| c.contains(&triangle[0]) && c.contains(&triangle[1])));
            }
        });
    }
}
