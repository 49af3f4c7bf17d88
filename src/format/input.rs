//! Reads any input as clauses, knowing its format by its content.

use super::Source;
use super::dimacs::{self, Reading};
use crate::error::Result;
use crate::formula::Formula;

/// An input in clauses.
pub struct Input {
    pub formula: Formula,
    /// Lines that tie variables to the user's names, for a map to keep. Empty for DIMACS.
    pub names: Vec<String>,
    pub warning: Option<String>,
}

pub fn read(source: Source, how: &Reading) -> Result<Input> {
    let (formula, warning) = dimacs::read(source, how)?;
    Ok(Input { formula, names: Vec::new(), warning })
}
