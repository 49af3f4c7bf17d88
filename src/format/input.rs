//! Reads any input, knowing its format by its content.

use super::dimacs::{self, Reading};
use super::{Source, structured};
use crate::error::Result;
use crate::formula::Formula;
use crate::qcsp::Instance;

/// An input in clauses.
pub struct Input {
    pub formula: Formula,
    /// Lines that tie variables to the user's names, for a map to keep. Empty for DIMACS.
    pub names: Vec<String>,
    pub warning: Option<String>,
}

pub fn read(mut source: Source, how: &Reading) -> Result<Input> {
    if structured::is_instance(source.peek()?) {
        let (instance, warning) = structured::read(source)?;
        let formula = instance.to_formula()?;
        return Ok(Input { formula, names: structured::names::lines(&instance), warning });
    }
    let (formula, warning) = dimacs::read(source, how)?;
    Ok(Input { formula, names: Vec::new(), warning })
}

/// An input as a sentence.
pub struct Written {
    pub instance: Instance,
    /// The formula, if the input is DIMACS or QDIMACS.
    pub formula: Option<Formula>,
    pub warning: Option<String>,
}

pub fn read_sentence(mut source: Source, how: &Reading) -> Result<Written> {
    if structured::is_instance(source.peek()?) {
        let (instance, warning) = structured::read(source)?;
        return Ok(Written { instance, formula: None, warning });
    }
    let (formula, warning) = dimacs::read(source, how)?;
    Ok(Written { instance: Instance::from_formula(&formula), formula: Some(formula), warning })
}
