//! Counts by judgements that hold a number for each assignment: join multiplies, and projection adds.

use bumpalo::Bump;
use dashu_int::IBig;

use super::decomposition::Decomposition;
use super::{Part, Weight};
use crate::budget::Budget;
use crate::elimination::{Algebra, Choice, Elimination, Position};
use crate::formula::Level;

/// The memory for each assignment of a bag, with the joins on the way to it.
pub const BYTES_PER_ENTRY: f64 = 100.0;
/// The steps for the same.
pub const STEPS_PER_ENTRY: f64 = 6.0;

/// The count of a part whose variables are all counted.
pub fn count(part: &Part, tree: &Decomposition, budget: &mut Budget) -> Option<IBig> {
    let mut positions = vec![0; part.weights.len()];
    (0..).zip(&tree.order).for_each(|(position, &var)| positions[var as usize] = position);
    let (arena, blocks) = (Bump::new(), vec![Some(Level::OUTERMOST); tree.order.len()]);
    let tables = Tables(Budget::new(budget.limits(), budget.left()));
    let mut run = Elimination::new(tables, &arena, blocks, Choice::First, tree.width + 1);
    let clauses = part.clauses.iter().map(|clause| {
        let mut lits: Vec<_> =
            clause.iter().map(|lit| (positions[lit.var().index()], lit.is_positive())).collect();
        lits.sort_unstable();
        let falsifying: usize =
            lits.iter().enumerate().map(|(at, lit)| usize::from(!lit.1) << at).sum();
        let entries =
            (0..1 << lits.len()).map(|row| IBig::from(u8::from(row != falsifying))).collect();
        Table { scope: lits.into_iter().map(|(position, _)| position).collect(), entries }
    });
    let weights = part.weights.iter().enumerate().skip(1).filter_map(|(at, weight)| match weight {
        Weight::Of(both) => Some(Table { scope: vec![positions[at]], entries: both.to_vec() }),
        _ => None,
    });
    let outcome =
        clauses.chain(weights).try_for_each(|atom| run.add_atom(atom)).and_then(|()| run.run());
    budget.spend(run.algebra.0.spent() as usize);
    let left = run.trace.iter().filter(|judgement| judgement.is_live);
    outcome.ok().map(|()| left.map(|judgement| &judgement.set.entries[0]).product())
}

/// Bit `i` of an entry's place is the value of variable `i` of the ascending scope. A number stays in
/// machine words until it outgrows two.
pub struct Table {
    pub scope: Vec<Position>,
    pub entries: Vec<IBig>,
}

pub struct Tables<'l>(pub Budget<'l>);

impl<'l> Algebra<'l> for Tables<'l> {
    type Set = Table;

    fn budget(&mut self) -> &mut Budget<'l> {
        &mut self.0
    }

    fn join(&mut self, first: &Table, second: Option<&Table>, gone: &[Position]) -> Option<Table> {
        let one = Table { scope: Vec::new(), entries: vec![IBig::ONE] };
        let second = second.unwrap_or(&one);
        let mut all = [&first.scope[..], &second.scope].concat();
        all.sort_unstable();
        all.dedup();
        let scope: Vec<Position> =
            all.iter().copied().filter(|position| !gone.contains(position)).collect();
        let mut entries = vec![IBig::ZERO; 1 << scope.len()];
        let jumps = [&first.scope, &second.scope, &scope].map(|scope| jumps(&all, scope));
        let (mut places, mut words) = ([0usize; 3], 0);
        for row in 0..1usize << all.len() {
            let (a, b) = (&first.entries[places[0]], &second.entries[places[1]]);
            if !a.is_zero() && !b.is_zero() {
                words += a.as_sign_words().1.len() + b.as_sign_words().1.len();
                match (a.is_one(), b.is_one()) {
                    (true, _) => entries[places[2]] += b,
                    (_, true) => entries[places[2]] += a,
                    _ => entries[places[2]] += a * b,
                }
            }
            let carry = row.trailing_ones() as usize;
            places = [0, 1, 2].map(|table| places[table].wrapping_add(jumps[table][carry]));
        }
        self.0.spend((1 << all.len()) + words);
        Some(Table { scope, entries })
    }

    fn for_all(&mut self, _: &Table, _: &[Position]) -> Option<Table> {
        unreachable!("a counted formula has no universal")
    }

    fn measure(&mut self, table: &Table) -> (Vec<Position>, usize) {
        (table.scope.clone(), table.entries.len())
    }

    /// A zero goes through to the end by itself.
    fn is_empty(&self, _: &Table) -> bool {
        false
    }

    /// Along a long part the numbers grow, so all its tables together would take quadratic memory.
    fn release(table: &mut Table) {
        table.entries = Vec::new();
    }
}

/// How the place in a table moves when the next row sets this bit, and clears those below it.
fn jumps(all: &[Position], scope: &[Position]) -> Vec<usize> {
    let mut below = 0;
    let jump = |position| {
        let stride = scope.binary_search(position).map_or(0, |at| 1usize << at);
        below += stride;
        stride.wrapping_sub(below - stride)
    };
    all.iter().map(jump).chain([0]).collect()
}
