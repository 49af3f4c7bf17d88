//! Sets of assignments held as equations modulo 2. Joining and projecting is Gaussian elimination.
//!
//! Variables go by lists while the equations are short, always the one that costs least. What is
//! left then is packed into bits.

use std::cmp::Reverse;

use super::kernel;
use crate::budget::{Budget, cost};
use crate::formula::Var;
use crate::queue::Queue;

/// The sum of the variables, which are ascending, is odd or even.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Equation {
    pub vars: Vec<Var>,
    pub odd: bool,
}

impl Equation {
    pub fn sum(&self, other: &Equation) -> Equation {
        let mut vars = Vec::with_capacity(self.vars.len() + other.vars.len());
        let (mut i, mut j) = (0, 0);
        while let (Some(&a), Some(&b)) = (self.vars.get(i), other.vars.get(j)) {
            i += usize::from(a <= b);
            j += usize::from(b <= a);
            vars.extend((a != b).then_some(a.min(b)));
        }
        vars.extend(self.vars[i..].iter().chain(&other.vars[j..]));
        Equation { vars, odd: self.odd != other.odd }
    }
}

/// A system in triangular form. Row `i` is the given equation `i` plus some rows of earlier pivots.
pub struct Triangle {
    rows: Vec<Equation>,
    /// For each row, the positions in `pivots` of the rows that were added to it.
    added: Vec<Vec<u32>>,
    /// The variables eliminated, in order, each with the row that gives its value. That row holds no
    /// earlier pivot.
    pivots: Vec<(Var, usize)>,
    /// For each variable, its position among the pivots.
    positions: Vec<Option<u32>>,
}

/// The words that vector instructions add in one step.
const WORDS_PER_STEP: usize = 16;

impl Triangle {
    /// Eliminates variables of a higher rank first, unless the steps run out.
    pub fn new<R: Ord + Copy>(
        equations: Vec<Equation>,
        var_limit: usize,
        rank: impl Fn(Var) -> R,
        budget: &mut Budget,
    ) -> Option<Triangle> {
        let mut triangle = Triangle {
            added: vec![Vec::new(); equations.len()],
            rows: equations,
            pivots: Vec::new(),
            positions: vec![None; var_limit],
        };
        let mut open = vec![true; triangle.rows.len()];
        triangle.eliminate_sparse(&mut open, &rank, budget)?;
        let rest = (0..open.len()).filter(|&row| open[row] && !triangle.rows[row].vars.is_empty());
        triangle.eliminate_dense(rest.collect(), &rank, budget)?;
        Some(triangle)
    }

    pub fn row(&self, row: usize) -> &Equation {
        &self.rows[row]
    }

    pub fn pivots(&self) -> &[(Var, usize)] {
        &self.pivots
    }

    /// A row that says 0 = 1.
    pub fn contradiction(&self) -> Option<usize> {
        self.rows.iter().position(|row| row.odd && row.vars.is_empty())
    }

    /// Completes 64 assignments to the free variables, one in each bit, to solutions.
    pub fn complete(&self, values: &mut [u64], budget: &mut Budget) {
        for &(pivot, row) in self.pivots.iter().rev() {
            let Equation { vars, odd } = &self.rows[row];
            budget.spend(1 + cost::select(vars.len()));
            values[pivot.index()] = if *odd { u64::MAX } else { 0 };
            values[pivot.index()] = vars.iter().fold(0, |sum, var| sum ^ values[var.index()]);
        }
    }

    /// Rows whose sum is the goal, if it follows from the system.
    pub fn express(&self, goal: &Equation, budget: &mut Budget) -> Option<Vec<usize>> {
        let position = |var: &Var| self.positions[var.index()];
        let (mut rest, mut rows) = (goal.clone(), Vec::new());
        while let Some(first) = rest.vars.iter().filter_map(position).min() {
            let row = self.pivots[first as usize].1;
            budget.spend(4 + rest.vars.len() + cost::select(self.rows[row].vars.len()));
            if budget.is_exhausted() {
                return None;
            }
            rest = rest.sum(&self.rows[row]);
            rows.push(row);
        }
        (rest == Equation::default()).then_some(rows)
    }

    /// The given equations, ascending, that have the same sum as these rows.
    pub fn sources(&self, rows: &[usize]) -> Vec<usize> {
        let mut wanted = vec![false; self.rows.len()];
        let mut is_pivot = wanted.clone();
        rows.iter().for_each(|&row| wanted[row] ^= true);
        self.pivots.iter().for_each(|&(_, row)| is_pivot[row] = true);
        let others = rows.iter().copied().filter(|&row| !is_pivot[row]);
        for row in others.chain(self.pivots.iter().rev().map(|&(_, row)| row)) {
            if wanted[row] {
                self.added[row].iter().for_each(|&at| wanted[self.pivots[at as usize].1] ^= true);
            }
        }
        (0..wanted.len()).filter(|&row| wanted[row]).collect()
    }

    fn push_pivot(&mut self, var: Var, row: usize) -> u32 {
        let position = self.pivots.len() as u32;
        self.positions[var.index()] = Some(position);
        self.pivots.push((var, row));
        position
    }

    fn eliminate_sparse<R: Ord + Copy>(
        &mut self,
        open: &mut [bool],
        rank: impl Fn(Var) -> R,
        budget: &mut Budget,
    ) -> Option<()> {
        // For each variable its rows, and some that no longer hold it.
        let mut holders: Vec<Vec<usize>> = vec![Vec::new(); self.positions.len()];
        for (row, equation) in self.rows.iter().enumerate() {
            budget.spend(cost::REWRITE * equation.vars.len());
            equation.vars.iter().for_each(|var| holders[var.index()].push(row));
        }
        // A variable's weight is the total length of its rows. It is brought up to date when it comes
        // first, so all start at 0.
        let vars = (0..holders.len()).filter(|&var| !holders[var].is_empty()).map(Var::from_index);
        let mut first: Vec<_> = vars.map(|var| (rank(var), Reverse(0), var)).collect();
        first.sort_by_key(|&(rank, ..)| rank);
        let mut queue = Queue::new(first);
        while let Some((_, Reverse(believed), var)) = queue.pop() {
            let mut rows = std::mem::take(&mut holders[var.index()]);
            budget.spend(cost::LOOK_UP + cost::REWRITE * rows.len());
            if budget.is_exhausted() {
                return None;
            }
            rows.retain(|&row| open[row] && self.rows[row].vars.binary_search(&var).is_ok());
            rows.sort_unstable();
            rows.dedup();
            let length = |&row: &usize| self.rows[row].vars.len();
            let Some(pivot) = rows.iter().copied().min_by_key(length) else { continue };
            let weight = if rows.len() == 1 { 0 } else { rows.iter().map(length).sum() };
            if weight > believed {
                holders[var.index()] = rows;
                queue.push((rank(var), Reverse(weight), var));
                continue;
            }
            // Even the cheapest step now costs more than it would on bits.
            if weight * budget.tunables().parity_density > rows.len() * queue.len() {
                break;
            }
            open[pivot] = false;
            let position = self.push_pivot(var, pivot);
            for row in rows.into_iter().filter(|&row| row != pivot) {
                let (old, added) = (&self.rows[row], &self.rows[pivot]);
                budget.spend(cost::LOOK_UP + cost::select(old.vars.len()) + 2 * added.vars.len());
                let gained = added.vars.iter().filter(|var| old.vars.binary_search(var).is_err());
                gained.for_each(|var| holders[var.index()].push(row));
                self.rows[row] = old.sum(added);
                self.added[row].push(position);
            }
        }
        Some(())
    }

    fn eliminate_dense<R: Ord + Copy>(
        &mut self,
        rows: Vec<usize>,
        rank: impl Fn(Var) -> R,
        budget: &mut Budget,
    ) -> Option<()> {
        let mut columns: Vec<Var> =
            rows.iter().flat_map(|&row| &self.rows[row].vars).copied().collect();
        let key = |var: Var| (Reverse(rank(var)), var);
        columns.sort_unstable_by_key(|&var| key(var));
        columns.dedup();
        let (words, cells) = (columns.len().div_ceil(64), rows.len() * columns.len());
        // The rows end up as lists again, about a quarter full.
        if !budget.affords(cells / 64, cells / 8 + 2 * cells) {
            return rows.is_empty().then_some(());
        }
        let mut open: Vec<(usize, Vec<u64>)> = Vec::new();
        for row in rows {
            let mut bits = vec![0; words];
            for var in std::mem::take(&mut self.rows[row].vars) {
                let column = columns.partition_point(|&other| key(other) < key(var));
                bits[column / 64] |= 1 << (column % 64);
            }
            open.push((row, bits));
        }
        let add = kernel::adder();
        for (column, &var) in columns.iter().enumerate() {
            let (word, bit) = (column / 64, 1 << (column % 64));
            budget.spend(cost::select(open.len()));
            if budget.is_exhausted() {
                return None;
            }
            let Some(first) = open.iter().position(|(_, bits)| bits[word] & bit != 0) else {
                continue;
            };
            let (pivot, pivot_bits) = open.swap_remove(first);
            let (position, odd) = (self.push_pivot(var, pivot), self.rows[pivot].odd);
            for (row, bits) in open[first..].iter_mut().filter(|(_, bits)| bits[word] & bit != 0) {
                budget.spend(2 + (words - word) / WORDS_PER_STEP);
                add(&mut bits[word..], &pivot_bits[word..]);
                self.rows[*row].odd ^= odd;
                self.added[*row].push(position);
            }
            let set = (word..words)
                .flat_map(|at| kernel::bits(pivot_bits[at]).map(move |bit| 64 * at + bit as usize));
            let mut vars: Vec<Var> = set.map(|column| columns[column]).collect();
            vars.sort_unstable();
            budget.spend(cost::select(vars.len()));
            self.rows[pivot].vars = vars;
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::{btree_set, vec};
    use proptest::prelude::*;

    use super::*;
    use crate::budget::{Cancel, Limits};
    use crate::testing::for_all;
    use crate::tunables::Tunables;

    const VARS: usize = 9;

    fn equations() -> impl Strategy<Value = Equation> {
        (btree_set(1..=VARS, 0..5), any::<bool>()).prop_map(|(vars, odd)| Equation {
            vars: vars.into_iter().map(Var::from_index).collect(),
            odd,
        })
    }

    fn holds(equation: &Equation, is_true: impl Fn(Var) -> bool) -> bool {
        equation.vars.iter().filter(|&&var| is_true(var)).count() % 2 == usize::from(equation.odd)
    }

    #[test]
    fn lists_and_bits_both_agree_with_trying_every_assignment() {
        for_all(
            1000,
            (vec(equations(), 0..10), equations(), 0..4usize),
            |(given, goal, density)| {
                let tunables = Tunables { parity_density: density, ..Tunables::default() };
                let limits = Limits::new(tunables, Cancel::new(), None, None);
                let budget = &mut Budget::new(&limits, u64::MAX);
                let rank = |var: Var| var.number() % 3;
                let triangle = Triangle::new(given.clone(), VARS + 1, rank, budget).unwrap();
                let sum_of = |rows: &[usize]| {
                    let sources = triangle.sources(rows);
                    sources.into_iter().fold(Equation::default(), |sum, at| sum.sum(&given[at]))
                };
                for &(pivot, row) in triangle.pivots() {
                    assert_eq!(&sum_of(&[row]), triangle.row(row));
                    assert!(triangle.row(row).vars.iter().all(|&var| rank(var) <= rank(pivot)));
                }

                let under = |values: u32| move |var: Var| values >> var.number() & 1 == 1;
                let solves =
                    |&values: &u32| given.iter().all(|equation| holds(equation, under(values)));
                let solutions: Vec<u32> = (0..2 << VARS).filter(solves).collect();
                assert_eq!(triangle.contradiction().is_some(), solutions.is_empty());
                if let Some(row) = triangle.contradiction() {
                    return assert_eq!(sum_of(&[row]), Equation { vars: Vec::new(), odd: true });
                }
                let mut values: Vec<u64> = (0..=VARS as u64).collect();
                triangle.complete(&mut values, budget);
                assert!(
                    given
                        .iter()
                        .all(|equation| holds(equation, |var| values[var.index()] & 1 == 1))
                );
                let follows = solutions.iter().all(|&values| holds(&goal, under(values)));
                assert_eq!(
                    triangle.express(&goal, budget).map(|rows| sum_of(&rows)),
                    follows.then_some(goal)
                );
            },
        );
    }
}
