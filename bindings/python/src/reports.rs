//! The calls that look at a formula as it was given.

use std::path::PathBuf;

use prejudge::{ConsistencyOptions, Method, Output, Source};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::convert::{Problem, truth};
use crate::settings::Settings;

/// Gives whether the certificate holds, the verdict that it shows, and the explanation.
#[pyfunction]
pub fn check(
    py: Python,
    problem: &Problem,
    certificate: PathBuf,
    result: Option<&Problem>,
    lrat: Option<PathBuf>,
    settings: Settings,
) -> PyResult<(bool, Option<bool>, String)> {
    let (problem, result) = (problem.take()?, result.map(Problem::take).transpose()?);
    let bounds = settings.bounds();
    let checked = settings.watch(&bounds.cancel).run(py, || {
        let certificate = Source::open(certificate)?;
        let Some(mut lrat) = lrat.map(Output::create).transpose()? else {
            let result = result.as_ref().map(prejudge::Problem::to_formula).transpose()?;
            return prejudge::check_within(&problem, certificate, result.as_deref(), &bounds);
        };
        let checked = prejudge::trim_within(&problem, certificate, &mut lrat, &bounds)?;
        Output::commit_all(checked.verified.then_some(lrat)).map(|()| checked)
    })?;
    Ok((checked.verified, truth(checked.verdict), checked.explanation))
}

/// Gives the report as JSON.
#[pyfunction]
pub fn analyze(py: Python, problem: &Problem, settings: Settings) -> PyResult<String> {
    let (problem, bounds) = (problem.take()?, settings.bounds());
    let watch = settings.watch(&bounds.cancel);
    let analysis = watch.run(py, || prejudge::analyze_within(&problem, &bounds))?;
    serde_json::to_string(&analysis).map_err(|error| PyRuntimeError::new_err(error.to_string()))
}

/// A verdict, values by name, whether the method was ended early, and a summary.
type Found = (Option<bool>, Vec<(String, String)>, bool, String);

#[pyfunction]
pub fn consistency(
    py: Python,
    problem: &Problem,
    method: &str,
    settings: Settings,
) -> PyResult<Found> {
    let known = Method::ALL.iter().find(|known| known.name() == method);
    let unknown = || PyValueError::new_err(format!("there is no method {method:?}"));
    let mut options = ConsistencyOptions::new(*known.ok_or_else(unknown)?);
    let (problem, given) = (problem.take()?, settings.options()?.simplify);
    options.k = given.k.map(|k| k as usize);
    (options.threads, options.time_limit) = (given.threads, given.time_limit);
    options.memory_limit = given.memory_limit.unwrap_or(options.memory_limit);
    settings.watch(&options.cancel).run(py, || {
        let found = prejudge::consistency(&problem, &options)?;
        let values = found.values().map(|(name, value)| (name.into(), value.into())).collect();
        Ok((truth(found.verdict()), values, found.stopped().is_some(), found.to_string()))
    })
}
