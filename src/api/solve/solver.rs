//! The choice of a solver for the simplified formula.

use std::fs::File;
use std::io::Write;

use crate::budget::Limits;
use crate::error::{Error, Result};
use crate::formula::{Answer, Formula};
use crate::outside::SolverCommand;
use crate::qbf;
use crate::sat::{self, Engine};
use crate::simplify::Options;

/// What solves the simplified formula. It parses from what `--solver` takes.
///
/// ```
/// use prejudge::Solver;
///
/// assert!(matches!("varisat".parse()?, Solver::Varisat));
/// assert!(matches!("depqbf --qdo {}".parse()?, Solver::Outside(_)));
/// # Ok::<(), prejudge::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Solver {
    /// The best of the embedded solvers for the formula.
    #[default]
    Embedded,
    /// The embedded varisat, which takes no universal variable.
    Varisat,
    /// Another program, which is run on a temporary file.
    Outside(SolverCommand),
}

impl std::str::FromStr for Solver {
    type Err = Error;

    fn from_str(command: &str) -> Result<Solver> {
        match command.trim() {
            "varisat" => Ok(Solver::Varisat),
            _ => command.parse().map(Solver::Outside),
        }
    }
}

impl Solver {
    /// Gives the answer and, if `proving` and the solver can, its proof in a temporary file. That
    /// cannot go straight after ours, since it is of use only if it turns out to be a refutation.
    pub(super) fn run(
        &self,
        formula: &Formula,
        options: &Options,
        limits: &Limits,
        proving: bool,
    ) -> Result<(Answer, Option<File>)> {
        let engine = match self {
            Solver::Outside(command) => {
                let stop = || limits.is_interrupted();
                return Ok((command.solve(formula, options.memory_limit, &stop)?, None));
            }
            Solver::Embedded if formula.has_universals() => {
                return Ok((qbf::solve(formula, options.racing_threads(), limits), None));
            }
            Solver::Varisat if formula.has_universals() => {
                return Err(Error::invalid("varisat solves only CNF, and a QBF is left to solve"));
            }
            Solver::Embedded => Engine::default(),
            Solver::Varisat => Engine::Varisat,
        };
        let scratch = |error| Error::io(std::env::temp_dir().display(), error);
        let mut proof = proving.then(tempfile::tempfile).transpose().map_err(scratch)?;
        let sink = proof.as_mut().map(|file| file as &mut dyn Write);
        Ok((sat::whole(&formula.clauses, engine, sink, limits)?, proof))
    }

    /// The error for an answer that fails its check.
    pub(super) fn blame(&self, cause: &str) -> Error {
        match self {
            Solver::Outside(command) => command.fault(&format!("gave a wrong answer: {cause}")),
            _ => Error::Solver(format!("the answer failed its check: {cause}")),
        }
    }
}
