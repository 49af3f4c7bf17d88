//! Sets of assignments: bit tables, lists of tuples, and systems of equations modulo 2.

pub mod kernel;
pub mod linear;
mod table;
pub mod tuples;

pub use table::Table;
