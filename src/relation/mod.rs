//! Sets of assignments, with join, projection and ∀-elimination.

mod cover;
pub mod kernel;
mod table;
pub mod tuples;

pub use table::Table;
