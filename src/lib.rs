//! A certifying, reversible preprocessor for SAT and QBF.

pub mod certify;
pub mod check;
pub mod cli;
pub mod consistency;
pub mod diagram;
pub mod error;
pub mod format;
pub mod formula;
pub mod miniscope;
pub mod qcsp;
pub mod relation;
pub mod simplify;
pub mod solve;
pub mod width;

pub use error::{Error, Result};
pub use formula::{Answer, Block, Formula, Lit, Quantifier, Var, Verdict};
