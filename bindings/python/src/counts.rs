//! The calls that count, or simplify for a counter or a sampler.

use std::path::PathBuf;

use prejudge::{Answer, CountOptions, Output, Purpose, Simplified, Solver, Var, Verdict};
use pyo3::exceptions::{PyTimeoutError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::convert::{Problem, clause_lists, exception, literals, numbers};
use crate::settings::Settings;

/// Gives whether there are weights, whether the count is negative, and its numerator and denominator.
#[pyfunction]
pub fn count(
    py: Python,
    problem: &Problem,
    settings: Settings,
) -> PyResult<(bool, bool, [Vec<u8>; 2])> {
    let (problem, given, mut proof) = (problem.take()?, settings.options()?, settings.proof()?);
    let mut options = CountOptions::default();
    options.counter = match given.solver {
        Solver::Embedded => None,
        Solver::Outside(command) => Some(command),
        _ => return Err(PyValueError::new_err("that solver does not count")),
    };
    options.simplify = given.simplify;
    let work = || prejudge::count(problem, &options, proof.hooks());
    let counted = settings.watch(&options.simplify.cancel).run(py, work)?;
    let stopped = || PyTimeoutError::new_err("a limit was met before the count was known");
    let count = counted.count.ok_or_else(stopped)?;
    Ok((counted.is_weighted, count.is_negative(), count.to_le_bytes()))
}

#[pyclass(module = "prejudge._native")]
pub struct Prepared(Simplified);

#[pymethods]
impl Prepared {
    #[new]
    fn new(py: Python, problem: &Problem, program: &str, settings: Settings) -> PyResult<Prepared> {
        let (problem, mut options, mut proof) =
            (problem.take()?, settings.options()?.simplify, settings.proof()?);
        options.purpose = program.parse().map_err(exception)?;
        options.map = options.purpose != Purpose::Counter;
        let simplified = settings
            .watch(&options.cancel)
            .run(py, || problem.simplify(&options, proof.hooks()))?;
        Ok(Prepared(simplified))
    }

    fn clauses<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        clause_lists(py, &self.0.formula)
    }

    /// Gives the number of variables, and the projection.
    fn variables(&self) -> (u32, Option<Vec<u32>>) {
        let formula = &self.0.formula;
        (
            formula.var_count(),
            formula.projection().map(|vars| vars.into_iter().map(Var::number).collect()),
        )
    }

    fn extend(&self, py: Python, sample: &Bound<PyAny>) -> PyResult<Vec<i32>> {
        let map = self
            .0
            .map
            .as_ref()
            .ok_or_else(|| PyValueError::new_err("a counter's formula keeps no models"))?;
        let sample = Answer::new(Verdict::True, literals(sample, "sample")?);
        Ok(numbers(&py.detach(|| map.extend_sample(&sample)).map_err(exception)?.assignment))
    }

    fn write(&self, py: Python, path: PathBuf) -> PyResult<()> {
        let write = || {
            let mut file = Output::create(path)?;
            file.fill(|out| self.0.formula.write(out))?;
            file.commit()
        };
        py.detach(write).map_err(exception)
    }
}
