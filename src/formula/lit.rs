//! Variables and literals.

use std::fmt;
use std::ops::Not;

/// A propositional variable, numbered from 1 as in DIMACS.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Var(u32);

impl Var {
    /// The largest variable number.
    pub const MAX: u32 = i32::MAX as u32;

    /// The variable with this number, if it is between 1 and [`Var::MAX`].
    pub fn new(number: u32) -> Option<Var> {
        (1..=Var::MAX).contains(&number).then_some(Var(number))
    }

    /// The DIMACS number.
    #[inline]
    pub fn number(self) -> u32 {
        self.0
    }

    /// The literal that is true when this variable has `value`.
    #[inline]
    pub fn lit(self, value: bool) -> Lit {
        debug_assert!(self.0 <= Var::MAX);
        Lit(self.0 << 1 | u32::from(!value))
    }

    /// The variable at a position of a table indexed by variable.
    #[inline]
    pub(crate) const fn from_index(index: usize) -> Var {
        Var(index as u32)
    }

    /// The position in a table indexed by variable, which is the number.
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A variable or its negation. Literals sort by variable, the positive one first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Lit(u32);

/// The literal that always holds. It is of variable 0, which no formula has.
pub const TRUE: Lit = Lit(0);
pub const FALSE: Lit = Lit(1);

impl Lit {
    /// The literal written as `number` in DIMACS, unless that is 0 or `i32::MIN`.
    #[inline]
    pub fn from_dimacs(number: i32) -> Option<Lit> {
        Var::new(number.unsigned_abs()).map(|var| var.lit(number > 0))
    }

    /// The signed DIMACS number.
    #[inline]
    pub fn to_dimacs(self) -> i32 {
        let number = self.var().0 as i32;
        if self.is_positive() { number } else { -number }
    }

    /// The variable.
    #[inline]
    pub fn var(self) -> Var {
        Var(self.0 >> 1)
    }

    /// Whether this is the variable itself and not its negation.
    #[inline]
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// The literal at a position of a table indexed by literal.
    #[inline]
    pub(crate) const fn from_index(index: usize) -> Lit {
        Lit(index as u32)
    }

    /// The position in a table indexed by literal: twice the variable, plus 1 if negative.
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    /// This literal, negated if `negate` holds.
    #[inline]
    pub(crate) fn negate_if(self, negate: bool) -> Lit {
        Lit(self.0 ^ u32::from(negate))
    }
}

impl Not for Lit {
    type Output = Lit;

    #[inline]
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

impl fmt::Display for Var {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Debug for Var {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Display for Lit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_dimacs().fmt(f)
    }
}

impl fmt::Debug for Lit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
