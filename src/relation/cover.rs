//! Writes a bit table as clauses, by S. Minato's form of the Morreale algorithm for irredundant
//! sums of products, applied to the forbidden rows.

use super::kernel::WHERE_FALSE;
use crate::formula::{Clauses, Lit, Var};

pub fn clauses(scope: &[Var], allowed: &[u64], limit: usize) -> Option<Clauses> {
    let forbidden: Vec<u64> = allowed.iter().map(|word| !word).collect();
    let mut cover = Cover { scope, path: Vec::new(), clauses: Clauses::default(), limit };
    let (mut covered, mut scratch) = (vec![0; allowed.len()], vec![0; 3 * allowed.len()]);
    cover.words(&forbidden, &forbidden, &mut covered, &mut scratch)?;
    Some(cover.clauses)
}

struct Cover<'a> {
    scope: &'a [Var],
    /// The literals common to the clauses being made, descending.
    path: Vec<Lit>,
    clauses: Clauses,
    limit: usize,
}

impl Cover<'_> {
    /// Makes clauses that forbid all rows of `must` and only rows of `may`, and says which.
    fn words(
        &mut self,
        must: &[u64],
        may: &[u64],
        covered: &mut [u64],
        scratch: &mut [u64],
    ) -> Option<()> {
        if let ([must], [may]) = (must, may) {
            covered[0] = self.word(*must, *may, self.scope.len().min(6))?;
            return Some(());
        }
        if must.iter().all(|&word| word == 0) {
            covered.fill(0);
            return Some(());
        }
        let half = must.len() / 2;
        let var = self.scope[6 + half.ilog2() as usize];
        let (own, scratch) = scratch.split_at_mut(3 * half);
        let (rest, own) = own.split_at_mut(half);
        let (shared, either) = own.split_at_mut(half);
        for (side, other, lit) in [(0, half, var.lit(true)), (half, 0, var.lit(false))] {
            (0..half).for_each(|at| rest[at] = must[side + at] & !may[other + at]);
            self.path.push(lit);
            self.words(rest, &may[side..][..half], &mut covered[side..][..half], scratch)?;
            self.path.pop();
        }
        for at in 0..half {
            rest[at] = must[at] & !covered[at] | must[half + at] & !covered[half + at];
            shared[at] = may[at] & may[half + at];
        }
        self.words(rest, shared, either, scratch)?;
        covered.iter_mut().zip(either.iter().cycle()).for_each(|(word, more)| *word |= more);
        Some(())
    }

    /// The same within one word, over the first `width` variables.
    fn word(&mut self, must: u64, may: u64, width: usize) -> Option<u64> {
        if must == 0 {
            return Some(0);
        }
        if may == u64::MAX {
            (self.clauses.len() < self.limit).then_some(())?;
            self.clauses.lits.extend(self.path.iter().rev());
            self.clauses.end_clause();
            return Some(u64::MAX);
        }
        let top = width - 1;
        let (unset, shift) = (WHERE_FALSE[top], 1 << top);
        let sides = |rows: u64| {
            let (low, high) = (rows & unset, rows & !unset);
            [low | low << shift, high | high >> shift]
        };
        let (must, may, mut covered) = (sides(must), sides(may), [0; 2]);
        for side in 0..2 {
            self.path.push(self.scope[top].lit(side == 0));
            covered[side] = self.word(must[side] & !may[1 - side], may[side], top)?;
            self.path.pop();
        }
        let rest = must[0] & !covered[0] | must[1] & !covered[1];
        Some(covered[0] & unset | covered[1] & !unset | self.word(rest, may[0] & may[1], top)?)
    }
}
