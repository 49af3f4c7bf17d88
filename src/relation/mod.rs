//! Sets of assignments: a few clauses, lists of tuples, and systems of equations modulo 2.

mod cases;
pub mod kernel;
pub mod linear;
pub mod tuples;

pub use cases::{Contradiction, case_lemmas};
