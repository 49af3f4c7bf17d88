//! The one loop of elimination: order, join and project (H. Chen, "Beyond Q-resolution and prenex form").
//!
//! Block by block from the inside, an existential variable is projected from the join of the judgements
//! that hold it. A universal one leaves each judgement alone, since ∀ distributes over ∧. The loop does
//! not know how a judgement is held, or what its entries are: that is the [`Algebra`]. With truth values
//! it decides, and with numbers, whose projection is a sum, it counts. It leaves a trace, which proofs
//! and models replay.

mod algebras;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bumpalo::Bump;

pub use algebras::TupleLists;

use crate::budget::{Budget, cost};
use crate::formula::Level;

/// A variable, by its place in an order that the caller chose.
pub type Position = u32;

/// A way to hold judgements and to combine them. An operation gives `None` if the budget cannot pay.
pub trait Algebra<'l> {
    type Set;

    fn budget(&mut self) -> &mut Budget<'l>;

    /// The join of one or two sets, with the variables that are `gone` projected away.
    fn join(
        &mut self,
        first: &Self::Set,
        second: Option<&Self::Set>,
        gone: &[Position],
    ) -> Option<Self::Set>;

    /// What the set allows whatever the values of these variables.
    fn for_all(&mut self, set: &Self::Set, gone: &[Position]) -> Option<Self::Set>;

    /// The set's variables, and its size in nodes or tuples. A variable that is left out is never
    /// projected away, so an algebra that counts must list even those that do not matter.
    fn measure(&mut self, set: &Self::Set) -> (Vec<Position>, usize);

    /// Whether the set allows nothing, which settles the whole.
    fn is_empty(&self, set: &Self::Set) -> bool;

    /// Is given each set once it has been joined, and may empty it if nothing reads the trace later.
    fn release(_: &mut Self::Set) {}
}

/// Which variable of a block goes next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choice {
    /// The one whose judgements are smallest together.
    Lightest,
    First,
    Last,
}

/// How a judgement was derived. Premises are places in the trace.
#[derive(Clone, Copy)]
pub enum Rule<'a> {
    /// It was given. The atoms come first in the trace, in their order.
    Atom,
    /// The join of one or two judgements, with these variables projected away.
    Join(usize, Option<usize>, &'a [Position]),
    ForAll(usize, &'a [Position]),
}

pub struct Judgement<'a, Set> {
    pub set: Set,
    pub rule: Rule<'a>,
    pub scope: &'a [Position],
    size: usize,
    /// Whether it is no premise of another.
    pub is_live: bool,
}

/// Why elimination stopped short of its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// The last judgement of the trace allows nothing.
    Empty,
    GaveUp,
}

/// The live judgements that hold a variable: how many they are, and their sizes together.
#[derive(Clone, Copy, Default)]
struct Load {
    count: usize,
    size: usize,
}

pub struct Elimination<'a, 'l, A: Algebra<'l>> {
    pub algebra: A,
    /// Every judgement, each after its premises.
    pub trace: Vec<Judgement<'a, A::Set>>,
    /// Holds the trace's lists of variables, which all go when the attempt does.
    arena: &'a Bump,
    /// The block of each position, or `None` for one that is to stay.
    blocks: Vec<Option<Level>>,
    /// For each position its judgements, used ones too.
    holders: Vec<Vec<usize>>,
    loads: Vec<Load>,
    /// The number of positions that live judgements hold.
    positions_left: usize,
    choice: Choice,
    /// The most variables in a join.
    width: usize,
    /// The variables of the block at hand, by priority. Entries may be out of date.
    queue: BinaryHeap<Reverse<(usize, Position)>>,
}

impl<'a, 'l, A: Algebra<'l>> Elimination<'a, 'l, A> {
    /// `blocks` has the block of each position, or `None` for one that is not to be eliminated.
    pub fn new(
        algebra: A,
        arena: &'a Bump,
        blocks: Vec<Option<Level>>,
        choice: Choice,
        width: usize,
    ) -> Self {
        Elimination {
            algebra,
            trace: Vec::new(),
            arena,
            holders: vec![Vec::new(); blocks.len()],
            loads: vec![Load::default(); blocks.len()],
            blocks,
            positions_left: 0,
            choice,
            width,
            queue: BinaryHeap::new(),
        }
    }

    pub fn add_atom(&mut self, set: A::Set) -> Result<(), Halt> {
        debug_assert!(self.trace.last().is_none_or(|last| matches!(last.rule, Rule::Atom)));
        self.record(set, Rule::Atom)
    }

    /// Eliminates all the variables that have a block. The live judgements are then what the atoms
    /// say of the others.
    pub fn run(&mut self) -> Result<(), Halt> {
        let placed =
            (0..).zip(&self.blocks).filter_map(|(at, block)| Some((Reverse((*block)?), at)));
        let mut inside_out: Vec<(Reverse<Level>, Position)> = placed.collect();
        inside_out.sort_unstable();
        for members in inside_out.chunk_by(|a, b| a.0 == b.0) {
            let (Reverse(block), positions) = (members[0].0, members.iter().map(|member| member.1));
            if block.is_universal() {
                self.eliminate_universals(block, positions)?;
                continue;
            }
            self.queue = positions.map(|at| Reverse((self.priority(at), at))).collect();
            while let Some(Reverse((priority, position))) = self.queue.pop() {
                if priority == self.priority(position) {
                    self.eliminate_existential(block, position)?;
                }
            }
            debug_assert!(members.iter().all(|member| self.loads[member.1 as usize].count == 0));
        }
        Ok(())
    }

    /// For each judgement, whether one of the `goals` is derived from it, or is it.
    pub fn leading_to(&self, goals: &[usize]) -> Vec<bool> {
        let mut leads = vec![false; self.trace.len()];
        goals.iter().for_each(|&goal| leads[goal] = true);
        for (at, judgement) in self.trace.iter().enumerate().rev() {
            let premises = match judgement.rule {
                Rule::Atom => [None, None],
                Rule::Join(first, second, _) => [Some(first), second],
                Rule::ForAll(premise, _) => [Some(premise), None],
            };
            premises.into_iter().flatten().for_each(|premise| leads[premise] |= leads[at]);
        }
        leads
    }

    fn priority(&self, position: Position) -> usize {
        match self.choice {
            Choice::Lightest => self.loads[position as usize].size,
            Choice::First => position as usize,
            Choice::Last => self.blocks.len() - position as usize,
        }
    }

    fn eliminate_universals(
        &mut self,
        block: Level,
        positions: impl Iterator<Item = Position>,
    ) -> Result<(), Halt> {
        let holders = positions.flat_map(|position| &self.holders[position as usize]);
        let mut premises: Vec<usize> =
            holders.copied().filter(|&at| self.trace[at].is_live).collect();
        premises.sort_unstable_by_key(|&at| (self.trace[at].size, at));
        premises.dedup();
        for premise in premises {
            let mut gone = self.retire(premise).to_vec();
            gone.retain(|&position| self.blocks[position as usize] == Some(block));
            let set = self.algebra.for_all(&self.trace[premise].set, &gone).ok_or(Halt::GaveUp)?;
            self.record(set, Rule::ForAll(premise, self.arena.alloc_slice_copy(&gone)))?;
        }
        Ok(())
    }

    /// Joins the variable's judgements, the two smallest at a time, until none holds it. Any other
    /// variable of the block goes as soon as no third judgement holds it.
    fn eliminate_existential(&mut self, block: Level, position: Position) -> Result<(), Halt> {
        let mut bucket = BinaryHeap::new();
        loop {
            let holders =
                self.holders[position as usize].drain(..).filter(|&at| self.trace[at].is_live);
            bucket.extend(holders.map(|at| Reverse((self.trace[at].size, at))));
            let Some(Reverse((_, first))) = bucket.pop() else { return Ok(()) };
            let second = bucket.pop().map(|Reverse((_, at))| at);
            let mut scope = self.retire(first).to_vec();
            scope.extend(second.into_iter().flat_map(|at| self.retire(at)));
            scope.sort_unstable();
            scope.dedup();
            if scope.len() > self.width {
                return Err(Halt::GaveUp);
            }
            scope.retain(|&position| self.blocks[position as usize] == Some(block));
            let (gone, shared): (Vec<Position>, Vec<Position>) =
                scope.iter().partition(|&&position| self.loads[position as usize].count == 0);
            let other = second.map(|at| &self.trace[at].set);
            let set =
                self.algebra.join(&self.trace[first].set, other, &gone).ok_or(Halt::GaveUp)?;
            second.into_iter().chain([first]).for_each(|at| A::release(&mut self.trace[at].set));
            self.record(set, Rule::Join(first, second, self.arena.alloc_slice_copy(&gone)))?;
            if self.choice == Choice::Lightest {
                shared.into_iter().for_each(|at| self.queue.push(Reverse((self.priority(at), at))));
            }
        }
    }

    fn record(&mut self, set: A::Set, rule: Rule<'a>) -> Result<(), Halt> {
        let (scope, size) = self.algebra.measure(&set);
        let (scope, is_empty) =
            (&*self.arena.alloc_slice_copy(&scope), self.algebra.is_empty(&set));
        for &position in scope {
            self.holders[position as usize].push(self.trace.len());
            let load = &mut self.loads[position as usize];
            self.positions_left += usize::from(load.count == 0);
            *load = Load { count: load.count + 1, size: load.size + size };
        }
        self.trace.push(Judgement { set, rule, scope, size, is_live: true });
        let budget = self.algebra.budget();
        // The judgement is queued and listed, and so is each of its variables.
        budget.spend(cost::LOOK_UP * (4 + scope.len()));
        // Most variables that are left will each cost about a walk over the largest judgement.
        let forecast = (cost::LOOK_UP * size) as u64 * self.positions_left as u64;
        let tunables = budget.tunables();
        let is_hopeless =
            size > tunables.judge_small && forecast / tunables.judge_outlook as u64 > budget.left();
        match is_empty {
            true => Err(Halt::Empty),
            false if is_hopeless || budget.is_exhausted() => Err(Halt::GaveUp),
            false => Ok(()),
        }
    }

    /// Takes a judgement out of use, and gives its variables.
    fn retire(&mut self, at: usize) -> &'a [Position] {
        let judgement = &mut self.trace[at];
        debug_assert!(judgement.is_live, "to use a judgement twice would count it twice");
        judgement.is_live = false;
        for &position in judgement.scope {
            let load = &mut self.loads[position as usize];
            *load = Load { count: load.count - 1, size: load.size - judgement.size };
            self.positions_left -= usize::from(load.count == 0);
        }
        judgement.scope
    }
}
