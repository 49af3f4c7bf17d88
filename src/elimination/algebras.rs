//! The two ways to hold a judgement of truth values: a diagram on Booleans, and a list of tuples on domains.

use super::{Algebra, Position};
use crate::budget::Budget;
use crate::diagram::{Diagrams, Edge};
use crate::qcsp::{Constraint, Variable};
use crate::relation::tuples::product_size;

impl<'l> Algebra<'l> for Diagrams<'l> {
    type Set = Edge;

    fn budget(&mut self) -> &mut Budget<'l> {
        &mut self.budget
    }

    fn join(&mut self, first: &Edge, second: Option<&Edge>, gone: &[Position]) -> Option<Edge> {
        self.and_exists(*first, second.copied().unwrap_or(Edge::TRUE), gone)
    }

    fn for_all(&mut self, set: &Edge, gone: &[Position]) -> Option<Edge> {
        self.forall(*set, gone)
    }

    fn measure(&mut self, set: &Edge) -> (Vec<Position>, usize) {
        Diagrams::measure(self, *set)
    }

    fn is_empty(&self, set: &Edge) -> bool {
        *set == Edge::FALSE
    }
}

/// The constraints of the exact methods, whose variables are positions.
pub struct TupleLists<'l>(pub Budget<'l>);

/// The steps that an operation takes for each value of each tuple.
const STEPS_PER_VALUE: usize = 4;

impl TupleLists<'_> {
    /// Pays for going through all the tuples over these sets' variables, unless they are too many.
    fn afford(&mut self, sets: &[&Constraint]) -> Option<()> {
        let mut columns: Vec<_> =
            sets.iter().flat_map(|set| set.scope().iter().zip(set.sizes())).collect();
        columns.sort_unstable();
        columns.dedup();
        let tuples = product_size(&columns.iter().map(|&(_, &size)| size).collect::<Vec<_>>());
        (tuples <= self.0.tunables().judge_tuples as u64).then_some(())?;
        self.0.affords(STEPS_PER_VALUE * columns.len() * tuples as usize, 0).then_some(())
    }
}

impl<'l> Algebra<'l> for TupleLists<'l> {
    type Set = Constraint;

    fn budget(&mut self) -> &mut Budget<'l> {
        &mut self.0
    }

    fn join(
        &mut self,
        first: &Constraint,
        second: Option<&Constraint>,
        gone: &[Position],
    ) -> Option<Constraint> {
        self.afford(&[first, second.unwrap_or(first)])?;
        let joined = second.map_or(Some(first.clone()), |second| first.join(second).ok())?;
        Some(if gone.is_empty() {
            joined
        } else {
            joined.project(|variable| !gone.contains(&variable.0))
        })
    }

    fn for_all(&mut self, set: &Constraint, gone: &[Position]) -> Option<Constraint> {
        self.afford(&[set])?;
        Some(gone.iter().fold(set.clone(), |set, &position| set.forall(Variable(position))))
    }

    fn measure(&mut self, set: &Constraint) -> (Vec<Position>, usize) {
        (set.scope().iter().map(|variable| variable.0).collect(), set.listed().0.len())
    }

    /// A proof needs the empty judgement on no variable, which any other soon leads to.
    fn is_empty(&self, set: &Constraint) -> bool {
        set.is_empty() && set.scope().is_empty()
    }
}
