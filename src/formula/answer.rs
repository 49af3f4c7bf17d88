//! What is known about a formula's truth.

use super::Lit;

/// The truth value of a formula, as far as it is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// Satisfiable, or true.
    True,
    /// Unsatisfiable, or false.
    False,
    /// Not decided.
    Unknown,
}

impl From<bool> for Verdict {
    fn from(truth: bool) -> Verdict {
        if truth { Verdict::True } else { Verdict::False }
    }
}

/// A verdict and the assignment that goes with it.
///
/// For CNF the assignment is a model. For QBF it is a move in the outermost block: a winning move
/// when that block is existential and the formula true, a counter-move when it is universal and
/// the formula false. Otherwise it is empty.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answer {
    /// The truth value.
    pub verdict: Verdict,
    /// The literals that the assignment makes true.
    pub assignment: Vec<Lit>,
}

impl Answer {
    /// An answer made of its parts.
    pub fn new(verdict: Verdict, assignment: Vec<Lit>) -> Answer {
        Answer { verdict, assignment }
    }
}
