//! The variables of the store and their places in the prefix.
//!
//! A variable's *level* is its block in the input. Its *depth* is the same count once blocks with no
//! occurring variable are left out and their neighbours merged. Passes compare depths. Proofs place
//! fresh variables by level.

use super::Level;
use super::populations::Populations;
use crate::formula::{Block, Lit, Quantifier, Var};

#[derive(Clone)]
pub struct Variables {
    /// The number in the user's files.
    pub(super) names: Vec<Var>,
    pub(super) levels: Vec<Level>,
    pub(super) frozen: Vec<bool>,
    pub(super) spared: Vec<bool>,
    /// The input variable that each one is a copy of, or itself.
    pub(super) origins: Vec<Var>,
    /// The number of clauses that hold each literal.
    pub(super) counts: Vec<u32>,
    pub(super) populations: Populations,
    /// The depth of each level.
    pub(super) depths: Vec<Level>,
    /// The largest name given out.
    pub(super) last_name: u32,
}

impl Variables {
    /// The length of a table indexed by variable.
    pub fn var_limit(&self) -> usize {
        self.levels.len()
    }

    /// The length of a table indexed by literal.
    pub fn lit_limit(&self) -> usize {
        self.counts.len()
    }

    /// The variables that occur, ascending.
    pub fn vars(&self) -> impl Iterator<Item = Var> + Clone {
        (1..self.var_limit()).map(Var::from_index).filter(|&var| self.var_occurrences(var) > 0)
    }

    /// The number of clauses that hold the literal.
    #[inline]
    pub fn count(&self, lit: Lit) -> usize {
        self.counts[lit.index()] as usize
    }

    /// The number of clauses that hold the variable.
    #[inline]
    pub fn var_occurrences(&self, var: Var) -> usize {
        self.count(var.lit(true)) + self.count(var.lit(false))
    }

    #[inline]
    pub fn level(&self, var: Var) -> Level {
        self.levels[var.index()]
    }

    #[inline]
    pub fn depth(&self, var: Var) -> Level {
        self.depths[self.level(var).index()]
    }

    /// The depth of the deepest variable in the clause.
    #[inline]
    pub fn clause_depth(&self, clause: &[Lit]) -> Level {
        self.depths[self.clause_level(clause).index()]
    }

    /// The level of the deepest variable in the clause.
    #[inline]
    pub fn clause_level(&self, clause: &[Lit]) -> Level {
        clause.iter().map(|lit| self.level(lit.var())).max().unwrap_or_default()
    }

    #[inline]
    pub fn is_universal(&self, var: Var) -> bool {
        self.level(var).is_universal()
    }

    #[inline]
    pub fn is_frozen(&self, var: Var) -> bool {
        self.frozen[var.index()]
    }

    /// Whether a step may change the variable's value: it is existential and not frozen.
    #[inline]
    pub fn can_pivot(&self, var: Var) -> bool {
        !self.is_universal(var) && !self.is_frozen(var)
    }

    /// Whether the solver behind us is better off with the variable and its clauses as they are.
    #[inline]
    pub fn is_spared(&self, var: Var) -> bool {
        self.spared[var.index()]
    }

    /// Whether the variable may be eliminated, and that is also welcome.
    #[inline]
    pub fn is_dispensable(&self, var: Var) -> bool {
        self.can_pivot(var) && !self.is_spared(var)
    }

    pub fn origin(&self, var: Var) -> Var {
        self.origins[var.index()]
    }

    /// The literal under the user's numbering.
    #[inline]
    pub fn name(&self, lit: Lit) -> Lit {
        self.names[lit.var().index()].lit(lit.is_positive())
    }

    /// How many more variables can be given a number.
    pub fn spare_names(&self) -> usize {
        (Var::MAX - self.last_name) as usize
    }

    pub fn var_count(&self) -> usize {
        self.populations.variables()
    }

    pub fn universal_count(&self) -> usize {
        self.populations.universals()
    }

    /// The length of a table indexed by level.
    pub fn level_limit(&self) -> usize {
        self.depths.len()
    }

    /// The occurring variables in non-empty alternating blocks.
    pub fn prefix(&self) -> Vec<Block> {
        let quantifiers = [Quantifier::Exists, Quantifier::Forall].into_iter().cycle();
        let blocks = quantifiers.map(|quantifier| Block { quantifier, vars: Vec::new() });
        let mut blocks: Vec<Block> = blocks.take(self.depths.len()).collect();
        self.vars().for_each(|var| blocks[self.depth(var).index()].vars.push(var));
        blocks.retain(|block| !block.vars.is_empty());
        blocks.dedup_by(|inner, outer| {
            let merge = inner.quantifier == outer.quantifier;
            if merge {
                outer.vars.append(&mut inner.vars);
            }
            merge
        });
        blocks
    }

    pub(super) fn block_count(&self) -> usize {
        let levels =
            self.populations.by_level().iter().enumerate().filter(|&(_, &count)| count > 0);
        let mut quantifiers: Vec<Quantifier> =
            levels.map(|(level, _)| Level::from_index(level).quantifier()).collect();
        quantifiers.dedup();
        quantifiers.len()
    }

    /// Merges the neighbours of empty blocks. Returns whether any depth changed.
    pub(super) fn refresh_depths(&mut self) -> bool {
        if !self.populations.take_shift() {
            return false;
        }
        let (mut depth, mut changed) = (Level::OUTERMOST, false);
        let levels = self.populations.by_level().iter().zip(&mut self.depths);
        for (level, (&population, old)) in levels.enumerate() {
            let own = depth.first_with(Level::from_index(level).quantifier());
            changed |= population > 0 && *old != own;
            *old = own;
            if population > 0 {
                depth = own;
            }
        }
        changed
    }

    pub(super) fn fresh_name(&mut self) -> Var {
        self.last_name += 1;
        Var::new(self.last_name).expect("the pass checked for spare names")
    }

    /// Whether the input had a universal block, though none of its variables may occur.
    pub(super) fn may_have_universals(&self) -> bool {
        self.level_limit() > Level::FIRST_UNIVERSAL.index() + 1
    }

    /// Takes in the first clauses, by the occurrences of each literal in them.
    pub(super) fn set_counts(&mut self, counts: Vec<u32>) {
        debug_assert!(self.var_count() == 0 && counts.len() == self.lit_limit());
        for (&level, counts) in self.levels.iter().zip(counts.chunks_exact(2)) {
            if counts != [0, 0] {
                self.populations.enter(level);
            }
        }
        self.counts = counts;
    }

    #[inline]
    pub(super) fn gain(&mut self, lit: Lit) {
        if self.var_occurrences(lit.var()) == 0 {
            self.populations.enter(self.levels[lit.var().index()]);
        }
        self.counts[lit.index()] += 1;
    }

    #[inline]
    pub(super) fn lose(&mut self, lit: Lit) {
        self.counts[lit.index()] -= 1;
        if self.var_occurrences(lit.var()) == 0 {
            self.populations.leave(self.levels[lit.var().index()]);
        }
    }
}
