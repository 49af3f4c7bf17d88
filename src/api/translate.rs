//! A problem as QCSP, and a judgement proof in its other form.

use std::borrow::Cow;
use std::io::{self, Write};

use super::Problem;
use crate::check::judgement::find_flaw;
use crate::consistency::{self, DEFAULT_MEMORY_MIB};
use crate::error::{Error, Result};
use crate::format::Source;
use crate::format::structured::{self, judgement};
use crate::qcsp::Instance;
use crate::qcsp::proof::Proof;
use crate::structure;

/// The shape of the sentence that [`translate`] makes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// That of the input.
    #[default]
    AsWritten,
    /// With the quantifiers of DIMACS or QDIMACS pushed inward.
    Miniscoped,
    /// Over the finite domains that the clauses of DIMACS or QDIMACS encode.
    Recovered,
}

/// A QCSP or a judgement proof, ready to be written.
#[derive(Debug)]
pub struct Translation<'a> {
    instance: Cow<'a, Instance>,
    proof: Option<Proof>,
}

impl Translation<'_> {
    /// Writes the text.
    ///
    /// # Errors
    /// If the writer fails.
    pub fn write(&self, writer: &mut dyn Write) -> io::Result<()> {
        match &self.proof {
            Some(proof) => judgement::write(&self.instance, proof, writer),
            None => structured::write(&self.instance, writer),
        }
    }
}

/// The problem as QCSP.
///
/// ```
/// use prejudge::{Layout, Problem, translate};
///
/// let problem = Problem::parse("p cnf 3 2\na 1 0\ne 2 3 0\n1 2 0\n-1 3 0\n")?;
/// let mut text = Vec::new();
/// translate(&problem, Layout::Miniscoped)?.write(&mut text)?;
/// assert_eq!(String::from_utf8(text)?.matches("forall 1:bool").count(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the layout needs clauses, and the problem is QCIR or QCSP.
pub fn translate(problem: &Problem, layout: Layout) -> Result<Translation<'_>> {
    let instance = match (layout, problem.as_formula()) {
        (Layout::AsWritten, _) => whole_instance(problem)?,
        (Layout::Miniscoped, Some(formula)) => Cow::Owned(Instance::from_miniscoped(formula)),
        (Layout::Recovered, Some(formula)) => Cow::Owned(structure::recover(formula)),
        (Layout::Miniscoped, None) => {
            return Err(Error::invalid("--miniscope needs DIMACS or QDIMACS"));
        }
        (Layout::Recovered, None) => {
            return Err(Error::invalid("--recover needs DIMACS or QDIMACS"));
        }
    };
    Ok(Translation { instance, proof: None })
}

/// A judgement proof of the problem, turned from clauses to constraints or back.
///
/// # Errors
/// If the proof cannot be read or is wrong, or the problem's atoms are not all clauses.
pub fn translate_proof(problem: &Problem, proof: Source) -> Result<Translation<'_>> {
    let (instance, name) = (whole_instance(problem)?, proof.name().to_owned());
    let proof = judgement::read(proof, &instance)?;
    if let Some(flaw) = find_flaw(&instance, &proof, &Default::default())? {
        return Err(Error::invalid(format!("{name}: {flaw}")));
    }
    let proof = consistency::translate_proof(&instance, &proof, DEFAULT_MEMORY_MIB << 20)?;
    Ok(Translation { instance, proof: Some(proof) })
}

fn whole_instance(problem: &Problem) -> Result<Cow<'_, Instance>> {
    match problem.to_instance(&Default::default()) {
        (instance, 0) => Ok(instance),
        (_, count) => {
            Err(Error::limit(format!("{count} constraints are too large to be written as tables")))
        }
    }
}
