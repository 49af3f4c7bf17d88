//! The calls that simplify and solve.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use prejudge::{Answer, Output, Quantifier, Stats, Var, Verdict};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::convert::{Problem, clause_lists, exception, literals, numbers, truth};
use crate::settings::Settings;
use crate::watch::Watch;

/// A verdict, an assignment and a core.
type Reply = (Option<bool>, Vec<i32>, Vec<i32>);

fn json(stats: &Stats) -> PyResult<String> {
    serde_json::to_string(stats).map_err(|error| PyRuntimeError::new_err(error.to_string()))
}

/// A class has to be `Sync`, which a solver is not. The mutex is never locked: PyO3 refuses a second
/// thread that wants the object while a method has it.
fn own<T>(mutex: &mut Mutex<T>) -> &mut T {
    mutex.get_mut().unwrap_or_else(PoisonError::into_inner)
}

/// Gives the answer, the statistics, whether the proof stops short of the answer, and why no functions
/// were written.
#[pyfunction]
pub fn solve(
    py: Python,
    problem: &Problem,
    settings: Settings,
    functions: Option<PathBuf>,
) -> PyResult<(Reply, String, bool, Option<String>)> {
    let (problem, mut options, mut proof) =
        (problem.take()?, settings.options()?, settings.proof()?);
    let file = functions.map(Output::create).transpose().map_err(exception)?;
    options.functions = file.is_some();
    let work = || prejudge::solve_with(problem, &options, proof.hooks());
    let solved = settings.watch(&options.simplify.cancel).run(py, work)?;
    if let Some((functions, mut file)) = solved.functions.as_ref().zip(file) {
        py.detach(|| functions.fill(&mut file).and_then(|()| file.commit())).map_err(exception)?;
    }
    proof.commit(py)?;
    let Answer { verdict, assignment, .. } = &solved.answer;
    let reply = (truth(*verdict), numbers(assignment), numbers(&solved.core));
    Ok((reply, json(&solved.simplified.stats)?, solved.proof_is_partial, solved.why_no_functions))
}

#[pyclass(module = "prejudge._native")]
pub struct Incremental {
    solver: Mutex<prejudge::Incremental>,
    watch: Watch,
}

#[pymethods]
impl Incremental {
    #[new]
    fn new(py: Python, problem: &Problem, settings: Settings) -> PyResult<Incremental> {
        let (problem, mut options, mut proof) =
            (problem.take()?, settings.options()?, settings.proof()?);
        options.keep_counts = true;
        let work = || prejudge::Incremental::with_hooks(problem, &options, proof.hooks());
        let watch = settings.watch(&options.simplify.cancel);
        let solver = watch.run(py, work)?;
        proof.commit(py)?;
        Ok(Incremental { solver: Mutex::new(solver), watch })
    }

    /// Gives the verdict, the number of variables and the statistics.
    fn summary(&mut self) -> PyResult<(Option<bool>, u32, String)> {
        let simplified = own(&mut self.solver).simplified();
        Ok((truth(simplified.verdict), simplified.formula.var_count(), json(&simplified.stats)?))
    }

    fn clauses<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        clause_lists(py, &own(&mut self.solver).simplified().formula)
    }

    fn prefix(&mut self) -> Vec<(char, Vec<u32>)> {
        let blocks = own(&mut self.solver).simplified().formula.prefix().iter();
        let block = |block: &prejudge::Block| {
            let letter = if block.quantifier == Quantifier::Exists { 'e' } else { 'a' };
            (letter, block.vars.iter().map(|var| var.number()).collect())
        };
        blocks.map(block).collect()
    }

    fn output_variable(&mut self, variable: u32) -> Option<u32> {
        own(&mut self.solver).map().output_var(Var::new(variable)?).map(Var::number)
    }

    /// Takes the model as a win for the player of the original's outermost block.
    fn extend(&mut self, py: Python, model: &Bound<PyAny>) -> PyResult<Vec<i32>> {
        let map = own(&mut self.solver).map();
        let verdict = match map.verdict() {
            Verdict::Unknown => Verdict::from(map.outermost_quantifier() == Quantifier::Exists),
            Verdict::False if !map.is_quantified() => {
                return Err(PyValueError::new_err(
                    "the formula is unsatisfiable, and has no model",
                ));
            }
            decided => decided,
        };
        let theirs = Answer::new(verdict, literals(model, "model")?);
        Ok(numbers(&py.detach(|| map.extend(&theirs)).map_err(exception)?.assignment))
    }

    fn add_clause(&mut self, clause: &Bound<PyAny>) -> PyResult<()> {
        own(&mut self.solver).add_clause(&literals(clause, "clause")?).map_err(exception)
    }

    fn solve(&mut self, py: Python, assume: &Bound<PyAny>) -> PyResult<Reply> {
        let (solver, assumptions) = (own(&mut self.solver), literals(assume, "assume")?);
        let response = self.watch.run(py, || solver.solve(&assumptions))?;
        let Answer { verdict, assignment, .. } = &response.answer;
        Ok((truth(*verdict), numbers(assignment), numbers(&response.core)))
    }

    /// Writes the map, or else the formula.
    fn write(&mut self, py: Python, path: PathBuf, is_map: bool) -> PyResult<()> {
        let solver = own(&mut self.solver);
        let (map, formula) = (solver.map(), &solver.simplified().formula);
        let write = || {
            let mut file = Output::create(path)?;
            file.fill(|out| if is_map { map.write(out) } else { formula.write(out) })?;
            file.commit()
        };
        py.detach(write).map_err(exception)
    }
}

#[pyclass(module = "prejudge._native")]
pub struct Models {
    models: Mutex<prejudge::Models>,
    watch: Watch,
}

#[pymethods]
impl Models {
    #[new]
    fn new(py: Python, problem: &Problem, settings: Settings) -> PyResult<Models> {
        let (problem, options, mut proof) =
            (problem.take()?, settings.options()?, settings.proof()?);
        let work = || prejudge::models(problem, &options, proof.hooks());
        let watch = settings.watch(&options.simplify.cancel);
        let models = watch.run(py, work)?;
        proof.commit(py)?;
        Ok(Models { models: Mutex::new(models), watch })
    }

    fn next(&mut self, py: Python) -> PyResult<Option<Vec<i32>>> {
        let models = own(&mut self.models);
        let model = self.watch.run(py, || models.next().transpose())?;
        Ok(model.as_deref().map(numbers))
    }

    fn is_complete(&mut self) -> bool {
        own(&mut self.models).is_complete()
    }
}
