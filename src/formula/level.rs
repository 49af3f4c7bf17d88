//! Places in the quantifier prefix.

use super::Quantifier;

/// A block of the prefix, counted from the outside. Levels alternate, and the outermost is
/// existential even if nothing is bound there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Level(u32);

impl Level {
    /// Where free variables are, and all those of a CNF formula.
    pub const OUTERMOST: Level = Level(0);
    /// The outermost universal level.
    pub const FIRST_UNIVERSAL: Level = Level(1);
    /// A level inside all that occur.
    pub const BEYOND: Level = Level(u32::MAX);

    #[inline]
    pub fn from_index(index: usize) -> Level {
        Level(index as u32)
    }

    /// The position in a table indexed by level.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn is_universal(self) -> bool {
        self.0 % 2 == 1
    }

    #[inline]
    pub fn is_outermost(self) -> bool {
        self == Level::OUTERMOST
    }

    pub fn quantifier(self) -> Quantifier {
        if self.is_universal() { Quantifier::Forall } else { Quantifier::Exists }
    }

    /// This level if it has the quantifier, and else the next one inside.
    pub fn first_with(self, quantifier: Quantifier) -> Level {
        Level(self.0 + u32::from(self.quantifier() != quantifier))
    }
}
