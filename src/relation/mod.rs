//! Sets of assignments: a few clauses, rows of bits, lists of tuples, equations modulo 2, and inequalities.

pub mod bits;
mod cases;
mod inequality;
pub mod kernel;
pub mod linear;
pub mod simplex;
pub mod tuples;

pub use cases::{Contradiction, case_lemmas};
pub use inequality::Inequality;
