//! Formulas, literals and errors, between Python's objects and the library's.

use std::path::PathBuf;
use std::sync::Mutex;

use prejudge::{Error, Formula, Lit, Quantifier, Reading, Source, Var, Verdict};
use pyo3::exceptions::{
    PyOSError, PyOverflowError, PyRuntimeError, PyTimeoutError, PyTypeError, PyValueError,
};
use pyo3::prelude::*;
use pyo3::types::PyList;

/// The clauses that are read between two looks for Ctrl-C.
const CLAUSES_PER_POLL: usize = 1 << 16;

/// The built-in exception for an error of the library.
pub fn exception(error: Error) -> PyErr {
    match &error {
        // With its number, Python picks the subclass, such as `FileNotFoundError`.
        Error::Io { name, source, .. } => match source.raw_os_error() {
            Some(number) => {
                let cause = source.to_string().replace(&format!(" (os error {number})"), "");
                PyOSError::new_err((number, cause, name.clone()))
            }
            None => PyOSError::new_err(error.to_string()),
        },
        Error::Stopped(_) => PyTimeoutError::new_err(error.to_string()),
        Error::Solver(_) => PyRuntimeError::new_err(error.to_string()),
        _ => PyValueError::new_err(error.to_string()),
    }
}

pub fn truth(verdict: Verdict) -> Option<bool> {
    (verdict != Verdict::Unknown).then_some(verdict == Verdict::True)
}

pub fn numbers(lits: &[Lit]) -> Vec<i32> {
    lits.iter().map(|lit| lit.to_dimacs()).collect()
}

/// Reads an iterable of literals. `place` says in an error what it is.
pub fn literals(list: &Bound<PyAny>, place: &str) -> PyResult<Vec<Lit>> {
    let mut lits = Vec::new();
    read_literals(list, &mut lits, &|| place.to_owned())?;
    Ok(lits)
}

/// Reads an iterable of variables.
pub fn variables(list: &Bound<PyAny>, place: &str) -> PyResult<Vec<Var>> {
    let var = |lit: Lit| match lit.is_positive() {
        true => Ok(lit.var()),
        false => Err(PyValueError::new_err(format!("{place}: {lit} is not a variable"))),
    };
    literals(list, place)?.into_iter().map(var).collect()
}

fn read_literals(
    list: &Bound<PyAny>,
    lits: &mut Vec<Lit>,
    place: &dyn Fn() -> String,
) -> PyResult<()> {
    // Nearly every clause is a list, which can be walked without making an iterator.
    if let Ok(list) = list.cast_exact::<PyList>() {
        return list.iter().try_for_each(|item| literal(&item, place).map(|lit| lits.push(lit)));
    }
    let items = list.try_iter().map_err(|_| {
        PyTypeError::new_err(format!("{}: expected a list of integers, found {list:?}", place()))
    })?;
    items.into_iter().try_for_each(|item| literal(&item?, place).map(|lit| lits.push(lit)))
}

#[inline]
fn literal(item: &Bound<PyAny>, place: &dyn Fn() -> String) -> PyResult<Lit> {
    match item.extract().map(Lit::from_dimacs) {
        Ok(Some(lit)) => Ok(lit),
        Err(error) if !error.is_instance_of::<PyOverflowError>(item.py()) => {
            Err(PyTypeError::new_err(format!("{}: expected an integer, found {item:?}", place())))
        }
        _ => Err(PyValueError::new_err(format!(
            "{}: {item} is not a literal, which is 1 to {} or the negation of that",
            place(),
            Var::MAX
        ))),
    }
}

/// The clauses as a list of lists.
pub fn clause_lists<'py>(py: Python<'py>, formula: &Formula) -> PyResult<Bound<'py, PyList>> {
    // The collector would go through all the new lists again and again, which takes longer than making
    // them. No Python code runs before it is back as it was.
    // SAFETY: both calls need only that the thread is attached, which `py` shows.
    let was_collecting = unsafe { pyo3::ffi::PyGC_Disable() } != 0;
    let list = |clause: &[Lit]| PyList::new(py, clause.iter().map(|lit| lit.to_dimacs()));
    let lists = formula.clauses().map(list).collect::<PyResult<Vec<_>>>();
    let outer = lists.and_then(|lists| PyList::new(py, lists));
    if was_collecting {
        // SAFETY: as above.
        unsafe { pyo3::ffi::PyGC_Enable() };
    }
    outer
}

/// An input, until a call takes it.
#[pyclass(module = "prejudge._native")]
pub struct Problem(Mutex<Option<prejudge::Problem>>);

#[pymethods]
impl Problem {
    /// `prefix` is `None` for CNF. Variables up to `declared` exist even if no clause has them.
    #[staticmethod]
    fn of_lists(
        clauses: &Bound<PyAny>,
        prefix: Option<Vec<(bool, Bound<PyAny>)>>,
        declared: u32,
    ) -> PyResult<Problem> {
        let block = |(at, (is_universal, vars)): (usize, (bool, Bound<PyAny>))| {
            let quantifier = if is_universal { Quantifier::Forall } else { Quantifier::Exists };
            Ok((quantifier, variables(&vars, &format!("prefix[{at}]"))?))
        };
        let mut formula = match prefix {
            Some(blocks) => {
                let blocks: PyResult<Vec<_>> = blocks.into_iter().enumerate().map(block).collect();
                Formula::with_prefix(blocks?).map_err(exception)?
            }
            None => Formula::new(),
        };
        let mut lits = Vec::new();
        for (at, clause) in clauses.try_iter()?.enumerate() {
            if at.is_multiple_of(CLAUSES_PER_POLL) {
                clauses.py().check_signals()?;
            }
            lits.clear();
            read_literals(&clause?, &mut lits, &|| format!("clauses[{at}]"))?;
            formula.add_clause(&lits).map_err(exception)?;
        }
        Var::new(declared).into_iter().for_each(|var| formula.declare(var));
        Ok(Problem(Mutex::new(Some(formula.into()))))
    }

    /// Adds a projection, unless that is `None`, and weights.
    fn state(
        &self,
        show: Option<Bound<PyAny>>,
        weights: Vec<(Bound<PyAny>, String)>,
    ) -> PyResult<Problem> {
        let mut problem = self.take()?;
        if let Some(vars) = show {
            problem.project(&variables(&vars, "show")?).map_err(exception)?;
        }
        for (lit, weight) in weights {
            problem.weigh(literal(&lit, &|| "weights".into())?, &weight).map_err(exception)?;
        }
        Ok(Problem(Mutex::new(Some(problem))))
    }

    /// Gives the problem, what was odd about its file, the variables that have names, and whether
    /// the file has numbers for names.
    #[staticmethod]
    fn of_file(
        py: Python,
        path: PathBuf,
        names: bool,
        relaxed: bool,
        qbf: bool,
        memory_limit: Option<u64>,
    ) -> PyResult<(Problem, Option<String>, Names, bool)> {
        let mut how = Reading::default();
        (how.names, how.relaxed, how.quantified) = (names, relaxed, qbf);
        how.memory_limit = memory_limit;
        let read = || prejudge::Problem::read(Source::open(&path)?, &how);
        let problem = py.detach(read).map_err(exception)?;
        let warning = problem.warning().map(str::to_owned);
        let named = problem.var_names().into_iter().map(|(var, name)| (name, var.number()));
        let named = named.collect();
        let numbers_are_names = problem.numbers_are_names();
        Ok((Problem(Mutex::new(Some(problem))), warning, named, numbers_are_names))
    }
}

type Names = Vec<(String, u32)>;

impl Problem {
    pub fn take(&self) -> PyResult<prejudge::Problem> {
        let problem = self.0.lock().ok().and_then(|mut slot| slot.take());
        problem.ok_or_else(|| PyRuntimeError::new_err("the problem has been used up"))
    }
}
