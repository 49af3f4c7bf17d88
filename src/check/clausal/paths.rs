//! Resolution paths, whose absence allows a universal literal to be struck out.

use super::matrix::Matrix;
use super::prefix::Prefix;
use crate::formula::Lit;

/// What paths have reached without meeting the negation of `universal`. The next search goes on from
/// there if it can, since a proof may strike out a whole block along one long chain of clauses.
///
/// A mark counts only if it is of this search, so that none has to be cleared. Deletions leave more
/// marked than can be reached, which may cost a new search but hides no path.
#[derive(Clone)]
pub struct Paths {
    universal: Option<Lit>,
    search: u64,
    /// For each literal, the last search that left a clause by it.
    exits: Vec<u64>,
    /// For each clause, twice the last search that entered it, plus 1 if it did so twice. Two entries
    /// open all its exits.
    entries: Vec<u64>,
    /// The literals that this search has read, less those that were read to hand it on.
    credit: usize,
}

impl Paths {
    pub fn new(var_limit: usize) -> Paths {
        let exits = vec![0; 2 * var_limit];
        Paths { universal: None, search: 0, exits, entries: Vec::new(), credit: 0 }
    }

    pub fn forget(&mut self) {
        self.universal = None;
    }

    /// Takes note of a new clause, whose variables have their final places.
    pub fn note(&mut self, clause: &[Lit]) {
        if self.universal.is_some() && self.reaches(clause) {
            self.forget();
        }
    }

    /// Whether a chain of clauses, linked by clashing existential literals inside the universal
    /// and never twice in a row by one variable, leads from `clause` to the universal's negation.
    pub fn exists(
        &mut self,
        matrix: &Matrix,
        prefix: &Prefix,
        clause: &[Lit],
        universal: Lit,
    ) -> bool {
        let goes_on = self.universal.take().is_some_and(|last| {
            last == universal
                || (prefix.level(last) == prefix.level(universal)
                    && self.avoids(matrix, !universal))
        });
        if !goes_on {
            (self.search, self.credit) = (self.search + 1, 0);
        }
        let search = self.search;
        let mut is_new_exit = |lit: &Lit| {
            prefix.is_inner(*lit, universal)
                && std::mem::replace(&mut self.exits[lit.index()], search) != search
        };
        let mut exits: Vec<Lit> = clause.iter().copied().filter(&mut is_new_exit).collect();
        while let Some(exit) = exits.pop() {
            for id in matrix.holding(!exit) {
                // Clauses are over two words apart.
                let slot = id as usize / 2;
                if slot >= self.entries.len() {
                    self.entries.resize(slot + 1, 0);
                }
                let entries = &mut self.entries[slot];
                if *entries > 2 * search {
                    continue;
                }
                *entries = (*entries + 1).max(2 * search);
                self.credit += matrix.clause(id).len();
                if matrix.clause(id).contains(&!universal) {
                    return true;
                }
                let others = matrix.clause(id).iter().copied().filter(|&lit| lit != !exit);
                exits.extend(others.filter(&mut is_new_exit));
            }
        }
        self.universal = Some(universal);
        false
    }

    fn reaches(&self, clause: &[Lit]) -> bool {
        clause.iter().any(|&lit| self.exits[(!lit).index()] == self.search)
    }

    /// Whether this search has reached no clause with the literal. Gives up once that has cost more
    /// than the search did.
    fn avoids(&mut self, matrix: &Matrix, lit: Lit) -> bool {
        matrix.holding(lit).all(|id| {
            self.credit = self.credit.saturating_sub(matrix.clause(id).len());
            self.credit > 0 && !self.reaches(matrix.clause(id))
        })
    }
}
