//! Sets of assignments: a few clauses, lists of tuples, equations modulo 2, and inequalities.

mod cases;
mod inequality;
pub mod kernel;
pub mod linear;
pub mod simplex;
pub mod tuples;

pub use cases::{Contradiction, case_lemmas};
pub use inequality::Inequality;
