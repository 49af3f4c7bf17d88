//! How many variables occur at each level of the prefix.
//!
//! A prefix may have as many levels as variables. So the totals are kept up to date, and no question
//! about them goes through the levels.

use super::Level;

#[derive(Clone, Debug)]
pub(super) struct Populations {
    by_level: Vec<u32>,
    variables: usize,
    universals: usize,
    /// Whether a level has gained its first variable or lost its last, since this was last taken.
    has_shifted: bool,
}

impl Populations {
    pub fn new(levels: usize) -> Populations {
        Populations { by_level: vec![0; levels], variables: 0, universals: 0, has_shifted: true }
    }

    pub fn by_level(&self) -> &[u32] {
        &self.by_level
    }

    pub fn variables(&self) -> usize {
        self.variables
    }

    pub fn universals(&self) -> usize {
        self.universals
    }

    #[inline]
    pub fn enter(&mut self, level: Level) {
        self.has_shifted |= self.by_level[level.index()] == 0;
        self.by_level[level.index()] += 1;
        self.variables += 1;
        self.universals += usize::from(level.is_universal());
    }

    #[inline]
    pub fn leave(&mut self, level: Level) {
        self.by_level[level.index()] -= 1;
        self.has_shifted |= self.by_level[level.index()] == 0;
        self.variables -= 1;
        self.universals -= usize::from(level.is_universal());
    }

    pub fn clear(&mut self) {
        *self = Populations::new(self.by_level.len());
    }

    /// Whether the set of levels that have variables may have changed since the last call.
    pub fn take_shift(&mut self) -> bool {
        std::mem::take(&mut self.has_shifted)
    }
}
