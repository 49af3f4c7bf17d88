//! Looks for a symmetry that takes one literal to another, and moves as little else as it can.
//!
//! Two copies of a partition single out the two literals, and refine. A literal that is then in the
//! same cell of both is left where it is. The others are paired up by what they occur with, which at
//! once finds a swap of two values or two rows. If that fails, one more pair is singled out, and so
//! on. The work follows the part of the formula that moves, and the store checks what comes of it.

use super::graph::{FormulaGraph, combine, mix};
use super::partition::Partition;
use crate::budget::{Budget, cost};
use crate::formula::{HashMap, Lit, Var};
use crate::store::{Store, Symmetry};

pub struct Search {
    graph: FormulaGraph,
    /// The cells of the literals, and of their images. Between two searches they are the same.
    sides: [Partition; 2],
    /// The number of cells between two searches.
    base: u32,
    /// How many more pairs may fail in this search.
    failures_left: usize,
}

impl Search {
    /// `None` if there is no symmetry to be found within the budget.
    pub fn new(store: &Store, budget: &mut Budget) -> Option<Search> {
        let graph = FormulaGraph::new(store, budget)?;
        let partition = Partition::new(&graph, budget);
        let (base, sides) = (partition.cell_count(), [partition.clone(), partition]);
        (!budget.is_exhausted()).then_some(Search { graph, sides, base, failures_left: 0 })
    }

    /// Only literals of one class can be symmetric. One that has none is symmetric to no other.
    pub fn class_of(&self, lit: Lit) -> Option<u32> {
        let class = self.sides[0].cell_of(self.graph.node(lit)?);
        (self.sides[0].members(class).len() > 1).then_some(class)
    }

    pub fn classes(&self) -> impl Iterator<Item = u32> {
        (0..self.base).filter(|&cell| matches!(self.sides[0].members(cell), [node, _, ..] if self.graph.is_literal(*node)))
    }

    /// The literals of a class, ascending.
    pub fn members(&self, class: u32) -> Vec<Lit> {
        let mut lits: Vec<Lit> =
            self.sides[0].members(class).iter().map(|&node| self.graph.literal(node)).collect();
        lits.sort_unstable();
        lits
    }

    /// From now on, looks only for symmetries that map these literals to each other.
    pub fn keep_together(&mut self, lits: &[Lit], budget: &mut Budget) {
        let mut nodes: Vec<u32> = lits.iter().filter_map(|&lit| self.graph.node(lit)).collect();
        // Refining by one part of them may split the others.
        while let Some(&first) = nodes.first() {
            budget.spend(cost::skim(nodes.len()));
            let cell = self.sides[0].cell_of(first);
            let part: Vec<u32> =
                nodes.extract_if(.., |node| self.sides[0].cell_of(*node) == cell).collect();
            self.sides.iter_mut().for_each(|side| _ = side.separate(&part, &self.graph, budget));
        }
        self.base = self.sides[0].cell_count();
    }

    /// A symmetry that takes `from` to `to`, which must be of one class.
    pub fn find(
        &mut self,
        store: &Store,
        from: Lit,
        to: Lit,
        budget: &mut Budget,
    ) -> Option<Symmetry> {
        let pair = [self.graph.node(from)?, self.graph.node(to)?];
        self.failures_left = budget.tunables().symmetry_failures;
        self.try_pair(store, pair, 0, budget).filter(|symmetry| symmetry.image(from) == to)
    }

    fn try_pair(
        &mut self,
        store: &Store,
        pair: [u32; 2],
        depth: usize,
        budget: &mut Budget,
    ) -> Option<Symmetry> {
        if self.failures_left == 0
            || depth > budget.tunables().symmetry_depth
            || budget.is_exhausted()
        {
            return None;
        }
        let cells = self.sides[0].cell_count();
        let traces =
            [0, 1].map(|side| self.sides[side].separate(&pair[side..=side], &self.graph, budget));
        let agree =
            traces[0] == traces[1] && self.sides[0].cell_count() == self.sides[1].cell_count();
        let found = if agree { self.complete(store, pair, depth, budget) } else { None };
        self.sides.iter_mut().for_each(|side| side.undo(cells));
        self.failures_left = self.failures_left.saturating_sub(usize::from(found.is_none()));
        found
    }

    fn complete(
        &mut self,
        store: &Store,
        [from, to]: [u32; 2],
        depth: usize,
        budget: &mut Budget,
    ) -> Option<Symmetry> {
        // A swap moves least, so the second literal is first tried with the first as its image.
        let cell = self.sides[0].cell_of(to);
        if depth == 0
            && cell == self.sides[1].cell_of(from)
            && self.sides[0].members(cell).len() > 1
            && let Some(swap) = self.try_pair(store, [to, from], 1, budget)
        {
            return Some(swap);
        }
        let moving = self.moving(budget);
        let size = |&node: &u32| self.sides[0].members(self.sides[0].cell_of(node)).len();
        let undecided = moving.iter().copied().filter(|node| size(node) > 1).min_by_key(size);
        // Pairing costs as much as all the moving part, so deep down it is tried ever more rarely.
        if (undecided.is_none() || depth == 0 || depth.is_power_of_two())
            && let Some(images) = self.pair_up(store, &moving, budget)
            && let Some(symmetry) = store.check_symmetry(images, budget)
        {
            return Some(symmetry);
        }
        let (node, cell) = undecided.map(|node| (node, self.sides[0].cell_of(node)))?;
        let mut images = self.sides[1].members(cell).to_vec();
        budget.spend(cost::REWRITE * images.len());
        images.sort_unstable_by_key(|&image| (self.sides[0].cell_of(image) == cell, image));
        images.into_iter().find_map(|image| self.try_pair(store, [node, image], depth + 1, budget))
    }

    #[inline]
    fn moves(&self, node: u32) -> bool {
        self.sides[0].cell_of(node) != self.sides[1].cell_of(node)
    }

    /// The literals, ascending, that are in different cells on the two sides.
    fn moving(&self, budget: &mut Budget) -> Vec<u32> {
        let mut nodes: Vec<u32> = Vec::new();
        for side in &self.sides {
            budget.spend((side.cell_count() - self.base) as usize);
            let cells = (self.base..side.cell_count()).map(|cell| side.members(cell));
            nodes.extend(cells.filter(|members| self.graph.is_literal(members[0])).flatten());
        }
        budget.spend(2 * nodes.len());
        nodes.retain(|&node| self.moves(node));
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    }

    /// Matches the moving literals of each cell with those of the other side, by their surroundings.
    fn pair_up(
        &self,
        store: &Store,
        moving: &[u32],
        budget: &mut Budget,
    ) -> Option<HashMap<Var, Lit>> {
        let [sources, targets] = [0, 1].map(|side| {
            let key = |&node: &u32| {
                (self.sides[side].cell_of(node), self.surroundings(side, node, budget), node)
            };
            let mut keyed: Vec<(u32, u64, u32)> = moving.iter().map(key).collect();
            keyed.sort_unstable();
            keyed
        });
        let mut images = HashMap::default();
        for (source, target) in sources.into_iter().zip(targets) {
            let (lit, image) = (self.graph.literal(source.2), self.graph.literal(target.2));
            if (source.0, source.1) != (target.0, target.1) {
                return None;
            }
            // The graph may be older than the store, and have variables that are gone.
            if store.var_occurrences(lit.var()) > 0 {
                images.entry(lit.var()).or_insert(image.negate_if(!lit.is_positive()));
            }
        }
        Some(images)
    }

    /// A hash of the literals that a variable occurs with. One that stays counts as itself, and one
    /// that moves as its cell.
    fn surroundings(&self, side: usize, node: u32, budget: &mut Budget) -> u64 {
        let (partition, graph) = (&self.sides[side], &self.graph);
        // With no steps left the pairs are a blind guess, which the store checks like any other.
        if partition.members(partition.cell_of(node)).len() == 1 || budget.is_exhausted() {
            return 0;
        }
        let label = |&other: &u32| match self.moves(other) {
            true => mix(u64::from(partition.cell_of(other)) << 32 | u64::from(u32::MAX)),
            false => mix(u64::from(other) + 1),
        };
        let [own, opposite] = [node, FormulaGraph::opposite(node)].map(|node| {
            let mut sum = 0u64;
            for neighbour in graph.graph.neighbours(node) {
                let lits = match graph.is_literal(*neighbour) {
                    true => std::slice::from_ref(neighbour),
                    false => graph.graph.neighbours(*neighbour),
                };
                budget.spend(1 + lits.len());
                let colour = if graph.is_literal(*neighbour) {
                    0
                } else {
                    graph.colours[*neighbour as usize]
                };
                sum = sum.wrapping_add(mix(lits.iter().map(label).fold(colour, u64::wrapping_add)));
            }
            sum
        });
        combine(own, opposite)
    }
}
