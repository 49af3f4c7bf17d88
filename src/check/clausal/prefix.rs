//! The place of each variable, as a level: even for existential blocks, odd for universal ones.

use std::collections::BTreeSet;

use crate::formula::{Formula, HashMap, Lit, Quantifier, Var};

#[derive(Clone)]
pub struct Prefix {
    levels: Vec<u32>,
    /// For a variable that the proof brings in, a bit for each polarity seen so far.
    seen: Vec<u8>,
    /// For each level, its literals in the clauses.
    loads: Vec<usize>,
    /// The existential and the universal levels with a load.
    loaded: [BTreeSet<u32>; 2],
}

/// Both bits of `seen`: the variable's place is final.
const SETTLED: u8 = 3;

/// The level of each bound variable. Free ones have level 0.
pub fn levels(formula: &Formula) -> HashMap<Var, u32> {
    let (mut levels, mut level) = (HashMap::default(), 0);
    for block in &formula.prefix {
        level += u32::from((level % 2 == 1) != (block.quantifier == Quantifier::Forall));
        levels.extend(block.vars.iter().map(|&var| (var, level)));
    }
    levels
}

impl Prefix {
    pub fn new(formula: &Formula, var_limit: usize) -> Prefix {
        let mut prefix = Prefix {
            levels: vec![0; var_limit],
            seen: vec![0; var_limit],
            loads: vec![0; formula.prefix.len() + 2],
            loaded: Default::default(),
        };
        formula.clauses.lits.iter().for_each(|lit| prefix.seen[lit.var().index()] = SETTLED);
        for (var, level) in levels(formula) {
            (prefix.levels[var.index()], prefix.seen[var.index()]) = (level, SETTLED);
        }
        prefix
    }

    #[inline]
    pub fn level(&self, lit: Lit) -> u32 {
        self.levels[lit.var().index()]
    }

    #[inline]
    pub fn is_universal(&self, lit: Lit) -> bool {
        self.level(lit) % 2 == 1
    }

    /// Whether the place of the literal's variable is final.
    pub fn is_settled(&self, lit: Lit) -> bool {
        self.seen[lit.var().index()] == SETTLED
    }

    pub fn are_universal(&self, lits: &[Lit]) -> bool {
        lits.iter().all(|&lit| self.is_universal(lit))
    }

    /// Whether a literal is existential, and inside the universal.
    #[inline]
    pub fn is_inner(&self, lit: Lit, universal: Lit) -> bool {
        !self.is_universal(lit) && self.level(lit) > self.level(universal)
    }

    /// The deepest level that is outer to a pivot. Blocks whose variables occur nowhere do not count.
    pub fn reach(&self, pivot: Lit) -> u32 {
        let level = self.level(pivot);
        let next = self.loaded[1 - level as usize % 2].range(level..).next();
        next.map_or(u32::MAX, |next| next - 1)
    }

    /// Counts in a clause, and places its fresh variables: each goes at or after all that it is
    /// seen with, until its other polarity appears. Until then it is pure, and its place makes no
    /// difference to the truth value. `count` gives the clauses that hold a literal so far.
    pub fn enter(&mut self, clause: &[Lit], count: impl Fn(Lit) -> usize) {
        let deepest = clause.iter().map(|&lit| self.level(lit)).max().unwrap_or(0);
        for &lit in clause {
            let var = lit.var().index();
            self.seen[var] |= 1 << u8::from(lit.is_positive());
            if self.seen[var] != SETTLED {
                self.unload(self.levels[var], count(lit));
                self.levels[var] = deepest.next_multiple_of(2);
                self.load(self.levels[var], count(lit) + 1);
            } else {
                self.load(self.levels[var], 1);
            }
        }
    }

    pub fn leave(&mut self, clause: &[Lit]) {
        clause.iter().for_each(|&lit| self.unload(self.level(lit), 1));
    }

    fn load(&mut self, level: u32, count: usize) {
        debug_assert!(count > 0);
        if self.loads[level as usize] == 0 {
            self.loaded[level as usize % 2].insert(level);
        }
        self.loads[level as usize] += count;
    }

    fn unload(&mut self, level: u32, count: usize) {
        self.loads[level as usize] -= count;
        if self.loads[level as usize] == 0 {
            self.loaded[level as usize % 2].remove(&level);
        }
    }
}
