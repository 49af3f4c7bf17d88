//! Small linear programs, by the dual simplex method on a dense tableau.
//!
//! The numbers are floating point, so an outcome is only a guess, which the caller checks in integers.
//! The crates for this take no bound on their steps.

use crate::budget::{Budget, cost};

/// Numbers that are closer than this count as equal.
const TOLERANCE: f64 = 1e-7;
/// The largest factor by which [`as_integers`] looks for whole numbers, and how near they must be.
const LARGEST_SCALE: u32 = 2000;
const NEARLY_WHOLE: f64 = 1e-4;

/// Finds the cheapest values, from 0 up to a common bound, under rows that may be added at any time.
///
/// Each row has a variable for its sum, numbered after those of the program. A *basic* variable is a
/// combination of the others, which each rest at a bound.
pub struct Program {
    largest: f64,
    /// For each variable, its lower bound, its value and its place.
    least: Vec<f64>,
    values: Vec<f64>,
    places: Vec<Place>,
    /// The basic variables, each with its factor on each column.
    rows: Vec<(usize, Vec<f64>)>,
    /// The other variables, and what raising each would cost.
    columns: Vec<usize>,
    costs: Vec<f64>,
}

#[derive(Clone, Copy)]
enum Place {
    Row(usize),
    Column(usize),
}

pub enum Outcome {
    Solved,
    /// The rows, by the order in which they were added, that sum to a contradiction with these factors.
    Infeasible(Vec<(usize, f64)>),
}

impl Program {
    /// A variable for each cost, which must be positive.
    pub fn new(costs: Vec<f64>, largest: f64) -> Program {
        let count = costs.len();
        Program {
            largest,
            least: vec![0.0; count],
            values: vec![0.0; count],
            places: (0..count).map(Place::Column).collect(),
            rows: Vec::new(),
            columns: (0..count).collect(),
            costs,
        }
    }

    pub fn values(&self) -> &[f64] {
        &self.values[..self.columns.len()]
    }

    /// Whether the present values miss a row.
    pub fn misses(&self, terms: &[(usize, f64)], least: f64) -> bool {
        self.sum(terms) < least - TOLERANCE
    }

    /// Asks that the terms sum to `least` or more.
    pub fn add_row(
        &mut self,
        terms: &[(usize, f64)],
        least: f64,
        budget: &mut Budget,
    ) -> Option<()> {
        let width = self.columns.len();
        budget.affords(cost::sweep(width), size_of::<f64>() * width).then_some(())?;
        let mut row = vec![0.0; width];
        for &(var, factor) in terms {
            match self.places[var] {
                Place::Column(column) => row[column] += factor,
                Place::Row(at) => add_multiple(&mut row, &self.rows[at].1, factor, budget),
            }
        }
        self.places.push(Place::Row(self.rows.len()));
        self.rows.push((self.values.len(), row));
        self.values.push(self.sum(terms));
        self.least.push(least);
        Some(())
    }

    /// Moves one basic variable after the other to the bound that it is beyond.
    pub fn solve(&mut self, budget: &mut Budget) -> Option<Outcome> {
        while !budget.is_exhausted() {
            budget.spend(self.rows.len() + cost::select(self.columns.len()));
            let gaps = self.rows.iter().map(|&(var, _)| self.gap(var)).enumerate();
            let worst = gaps.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
            let Some((at, gap)) = worst.filter(|(_, gap)| gap.abs() > TOLERANCE) else {
                return Some(Outcome::Solved);
            };
            match self.cheapest_column(at, gap) {
                Some(column) => self.pivot(at, column, gap, budget),
                None => return Some(Outcome::Infeasible(self.culprits(at))),
            }
        }
        None
    }

    fn sum(&self, terms: &[(usize, f64)]) -> f64 {
        terms.iter().map(|&(var, factor)| factor * self.values[var]).sum()
    }

    fn most(&self, var: usize) -> f64 {
        if var < self.columns.len() { self.largest } else { f64::INFINITY }
    }

    /// What a variable has to change by to be within its bounds.
    fn gap(&self, var: usize) -> f64 {
        self.values[var].clamp(self.least[var], self.most(var)) - self.values[var]
    }

    /// The column that closes the gap of a row at the least cost, if any can move that way.
    fn cheapest_column(&self, at: usize, gap: f64) -> Option<usize> {
        let row = &self.rows[at].1;
        let can_move = |&column: &usize| {
            let is_low = self.values[self.columns[column]] == self.least[self.columns[column]];
            row[column].abs() > TOLERANCE && is_low == (row[column] * gap > 0.0)
        };
        let price = |column: usize| (self.costs[column] / row[column]).abs();
        (0..row.len()).filter(can_move).min_by(|&a, &b| price(a).total_cmp(&price(b)))
    }

    /// Closes the gap of a row by moving a column, and exchanges their variables.
    fn pivot(&mut self, at: usize, column: usize, gap: f64, budget: &mut Budget) {
        let (leaving, mut row) = std::mem::take(&mut self.rows[at]);
        let (entering, factor) = (self.columns[column], row[column]);
        let change = gap / factor;
        self.values[entering] += change;
        self.values[leaving] = if gap > 0.0 { self.least[leaving] } else { self.largest };
        // The row, solved for the entering variable.
        row.iter_mut().for_each(|entry| *entry /= -factor);
        row[column] = 1.0 / factor;
        for (var, other) in self.rows.iter_mut().filter(|(_, other)| !other.is_empty()) {
            let share = std::mem::take(&mut other[column]);
            if share.abs() > TOLERANCE * TOLERANCE {
                self.values[*var] += share * change;
                add_multiple(other, &row, share, budget);
            }
        }
        let share = std::mem::take(&mut self.costs[column]);
        add_multiple(&mut self.costs, &row, share, budget);
        (self.rows[at], self.columns[column]) = ((entering, row), leaving);
        (self.places[entering], self.places[leaving]) = (Place::Row(at), Place::Column(column));
    }

    fn culprits(&self, at: usize) -> Vec<(usize, f64)> {
        let (var, row) = &self.rows[at];
        let factors = self.columns.iter().zip(row).map(|(&var, factor)| (var, factor.abs()));
        let involved = factors.chain([(*var, 1.0)]).filter(|&(_, factor)| factor > TOLERANCE);
        involved.filter_map(|(var, factor)| Some((var.checked_sub(row.len())?, factor))).collect()
    }
}

fn add_multiple(row: &mut [f64], other: &[f64], factor: f64, budget: &mut Budget) {
    budget.spend(1 + cost::skim(row.len()));
    row.iter_mut().zip(other).for_each(|(entry, other)| *entry += factor * other);
}

/// The numbers times the least factor that makes them whole, or else times a large one and rounded.
pub fn as_integers(numbers: &[f64]) -> Vec<i64> {
    let is_whole = |number: f64| (number - number.round()).abs() < NEARLY_WHOLE;
    let fits = |&scale: &f64| numbers.iter().all(|number| is_whole(number * scale));
    let scale = (1..LARGEST_SCALE).map(f64::from).find(fits).unwrap_or(LARGEST_SCALE.into());
    numbers.iter().map(|number| (number * scale).round() as i64).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::budget::Limits;
    use crate::testing::{for_all, seeds};

    #[test]
    fn either_the_values_meet_every_row_or_the_culprits_sum_to_a_contradiction() {
        const VARS: usize = 6;
        let (mut solved, mut refuted) = (0, 0);
        for_all(500, seeds(), |seed| {
            let (mut random, limits) = (fastrand::Rng::with_seed(seed), Limits::default());
            let budget = &mut Budget::unbounded(&limits);
            let mut program = Program::new((0..VARS).map(|_| 1.0 + random.f64()).collect(), 1.0);
            let mut rows: Vec<(Vec<(usize, f64)>, f64)> = Vec::new();
            for _ in 0..random.usize(1..8) {
                let terms: Vec<_> = (0..VARS).map(|var| (var, random.i32(-3..=3).into())).collect();
                rows.push((terms, random.i32(-2..3).into()));
                program.add_row(&rows[rows.len() - 1].0, rows[rows.len() - 1].1, budget).unwrap();
                if let Outcome::Infeasible(culprits) = program.solve(budget).unwrap() {
                    let weight = |var: usize| -> f64 {
                        culprits.iter().map(|&(at, factor)| factor * rows[at].0[var].1).sum()
                    };
                    let least: f64 = culprits.iter().map(|&(at, factor)| factor * rows[at].1).sum();
                    assert!((0..VARS).map(|var| weight(var).max(0.0)).sum::<f64>() < least);
                    return refuted += 1;
                }
                assert!(rows.iter().all(|(terms, least)| !program.misses(terms, *least)));
                assert!(program.values().iter().all(|value| (-1e-6..1.0 + 1e-6).contains(value)));
            }
            solved += 1;
        });
        assert!(solved > 50 && refuted > 50, "{solved} {refuted}");
    }
}
