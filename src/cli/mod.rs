//! The command line.

pub mod analyze;
pub mod check;
pub mod consistency;
pub mod translate;
