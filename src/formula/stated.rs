//! What a reader knows of the clauses that it wrote for a constraint problem.

use super::{Lit, Var};

/// The clauses on the `lits` and the `private` variables say this, in the way that the store's kinds of
/// constraint require. More clauses never make it untrue.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stated {
    /// The bits of a variable with `size` values, the leading one first.
    Bits {
        lits: Vec<Lit>,
        size: u32,
    },
    /// Just one is true.
    Domain {
        lits: Vec<Lit>,
        private: Vec<Var>,
    },
    AtMostOne {
        lits: Vec<Lit>,
        private: Vec<Var>,
    },
    /// The positive weights of the true ones sum to this much.
    Sum {
        lits: Vec<Lit>,
        weights: Vec<i64>,
        least: i64,
        private: Vec<Var>,
    },
}

impl Stated {
    pub fn lits(&self) -> &[Lit] {
        let (Stated::Bits { lits, .. }
        | Stated::Domain { lits, .. }
        | Stated::AtMostOne { lits, .. }
        | Stated::Sum { lits, .. }) = self;
        lits
    }
}
