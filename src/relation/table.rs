//! A set of Boolean assignments as a bit table.

use smallvec::{SmallVec, smallvec};

use crate::formula::{Lit, Var};

/// For each of the six variables within a word, the bits in which it is false.
const WHERE_FALSE: [u64; 6] = [
    0x5555_5555_5555_5555,
    0x3333_3333_3333_3333,
    0x0f0f_0f0f_0f0f_0f0f,
    0x00ff_00ff_00ff_00ff,
    0x0000_ffff_0000_ffff,
    0x0000_0000_ffff_ffff,
];

type Words = SmallVec<[u64; 4]>;

/// The allowed assignments to a sorted scope. Bit `i` of a row's number is the value of variable
/// `i` of the scope. A table of under 64 rows repeats them to fill its one word.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    scope: SmallVec<[Var; 16]>,
    words: Words,
}

fn word_count(width: usize) -> usize {
    1 << width.saturating_sub(6)
}

impl Table {
    /// The most variables in a scope.
    pub const WIDEST: usize = 24;

    /// Every assignment to these ascending variables.
    pub fn full(scope: &[Var]) -> Table {
        assert!(scope.len() <= Table::WIDEST);
        debug_assert!(scope.is_sorted_by(|a, b| a < b));
        Table { scope: scope.into(), words: smallvec![u64::MAX; word_count(scope.len())] }
    }

    pub fn is_empty(&self) -> bool {
        self.words.iter().all(|&word| word == 0)
    }

    /// Removes the assignments that falsify a clause, which is inside the scope and no tautology.
    pub fn add_clause(&mut self, clause: &[Lit]) {
        let (bits, words) = self.falsifying(clause);
        words.for_each(|at| self.words[at] &= !bits);
    }

    /// Whether every assignment satisfies a clause, which is inside the scope and no tautology.
    pub fn implies(&self, clause: &[Lit]) -> bool {
        let (bits, mut words) = self.falsifying(clause);
        words.all(|at| self.words[at] & bits == 0)
    }

    fn position(&self, var: Var) -> usize {
        self.scope.iter().position(|&other| other == var).expect("the variable is in the scope")
    }

    /// The bits within a word, and the words, of the rows that falsify the clause.
    fn falsifying(&self, clause: &[Lit]) -> (u64, impl Iterator<Item = usize> + use<>) {
        let (mut bits, mut fixed, mut free) = (u64::MAX, 0, self.words.len() - 1);
        for lit in clause {
            match self.position(lit.var()) {
                low @ 0..6 if lit.is_positive() => bits &= WHERE_FALSE[low],
                low @ 0..6 => bits &= !WHERE_FALSE[low],
                high => {
                    free &= !(1 << (high - 6));
                    fixed |= usize::from(!lit.is_positive()) << (high - 6);
                }
            }
        }
        let next = move |&subset: &usize| (subset > 0).then(|| (subset - 1) & free);
        (bits, std::iter::successors(Some(free), next).map(move |subset| subset | fixed))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assignments, for_all, formulas, random_formula, satisfies};

    #[test]
    fn a_table_allows_just_the_models_of_its_clauses() {
        for_all(200, formulas(random_formula), |formula| {
            let scope: Vec<Var> = (1..=formula.var_count() as usize).map(Var::from_index).collect();
            let mut table = Table::full(&scope);
            let is_proper = |clause: &&[Lit]| clause.iter().all(|&lit| !clause.contains(&!lit));
            formula.clauses().filter(is_proper).for_each(|clause| table.add_clause(clause));
            for values in assignments(&scope, 0) {
                let falsified = |var: &Var| var.lit(values >> var.number() & 1 == 0);
                let is_forbidden = table.implies(&scope.iter().map(falsified).collect::<Vec<_>>());
                assert_ne!(is_forbidden, formula.clauses().all(|clause| satisfies(values, clause)));
            }
        });
    }
}
