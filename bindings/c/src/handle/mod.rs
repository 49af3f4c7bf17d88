//! What a C caller has said so far, and what it can ask for.

mod reports;

use std::ffi::{CStr, CString};
use std::panic::{AssertUnwindSafe, catch_unwind};

use prejudge::{
    Answer, Formula, Freeze, Hooks, Incremental, Lit, Output, Problem, Quantifier, Var, Verdict,
};

use crate::options::Settings;

pub type Outcome<T> = Result<T, Box<dyn std::error::Error>>;
/// Says whether the caller wants the work to end.
pub type Terminate = Box<dyn FnMut() -> bool>;

/// A formula, from its first literal to its last answer.
#[derive(Default)]
pub struct Handle {
    settings: Settings,
    pub(crate) terminate: Option<Terminate>,
    stage: Stage,
    open_clause: Vec<Lit>,
    assumptions: Vec<Lit>,
    /// The assignment and the core of the last answer, each ascending.
    assignment: Vec<Lit>,
    core: Vec<Lit>,
    error: CString,
    /// What the last check, analysis or method had to say.
    report: CString,
    /// Whether every call fails from now on, with the error that stands.
    pub(crate) is_broken: bool,
}

enum Stage {
    Building(Box<Input>),
    Ready(Box<Ready>),
}

impl Default for Stage {
    fn default() -> Stage {
        Stage::Building(Box::default())
    }
}

#[derive(Clone, Default)]
struct Input {
    file: Option<Problem>,
    matrix: Formula,
    prefix: Vec<(Quantifier, Var)>,
    frozen: Vec<Var>,
    shown: Option<Vec<Var>>,
    weights: Vec<(Lit, String)>,
}

/// The simplified formula, also in the lists that C gets to see.
pub struct Ready {
    pub solver: Incremental,
    pub clauses: Vec<i32>,
    pub prefix: Vec<i32>,
}

fn literal(number: i32) -> Outcome<Lit> {
    Ok(Lit::from_dimacs(number).ok_or_else(|| format!("{number} is not a literal"))?)
}

fn variable(number: i32) -> Outcome<Var> {
    let var = u32::try_from(number).ok().and_then(Var::new);
    Ok(var.ok_or_else(|| format!("{number} is not a variable"))?)
}

/// Work goes to a thread of its own even with no callback, so that it has a stack of a known size, and
/// leaves nothing behind in the caller's thread.
fn asking(terminate: &mut Option<Terminate>) -> impl FnMut() -> bool {
    || terminate.as_mut().is_some_and(|terminate| terminate())
}

impl Handle {
    /// Makes a call, and keeps its error. After a panic nothing is known of the handle's state.
    pub(crate) fn guard<T>(&mut self, call: impl FnOnce(&mut Handle) -> Outcome<T>) -> Option<T> {
        if self.is_broken {
            return None;
        }
        let cause = match catch_unwind(AssertUnwindSafe(|| call(self))) {
            Ok(Ok(value)) => return Some(value),
            Ok(Err(error)) => error.to_string(),
            Err(panic) => {
                self.is_broken = true;
                let formatted = panic.downcast_ref::<String>().map(String::as_str);
                let message = formatted.or(panic.downcast_ref::<&str>().copied());
                format!("internal error: {}", message.unwrap_or("a panic"))
            }
        };
        self.error = CString::new(cause.replace('\0', "\\0")).unwrap_or_default();
        None
    }

    pub(crate) fn error(&self) -> &CStr {
        &self.error
    }

    fn input(&mut self) -> Outcome<&mut Input> {
        match &mut self.stage {
            Stage::Building(input) => Ok(input),
            Stage::Ready(_) => Err("the formula has been simplified already".into()),
        }
    }

    pub(crate) fn ready(&mut self) -> Outcome<&mut Ready> {
        match &mut self.stage {
            Stage::Building(_) => Err("the formula has not been simplified yet".into()),
            Stage::Ready(ready) => Ok(ready),
        }
    }

    pub(crate) fn set_option(&mut self, name: &str, value: &str) -> Outcome<()> {
        self.input()?;
        Ok(self.settings.set(name, value).map_err(|error| format!("option {name}: {error}"))?)
    }

    pub(crate) fn read(&mut self, path: &str) -> Outcome<()> {
        let input = self.input()?;
        if input.file.is_some() {
            return Err("a file has been read already".into());
        }
        input.file = Some(Problem::open(path)?);
        Ok(())
    }

    pub(crate) fn add(&mut self, number: i32) -> Outcome<()> {
        if number != 0 {
            self.open_clause.push(literal(number)?);
            return Ok(());
        }
        match &mut self.stage {
            Stage::Building(input) => input.matrix.add_clause(&self.open_clause)?,
            Stage::Ready(ready) => ready.solver.add_clause(&self.open_clause)?,
        }
        self.open_clause.clear();
        Ok(())
    }

    pub(crate) fn quantify(&mut self, quantifier: Quantifier, number: i32) -> Outcome<()> {
        self.input()?.prefix.push((quantifier, variable(number)?));
        Ok(())
    }

    pub(crate) fn freeze(&mut self, number: i32) -> Outcome<()> {
        self.input()?.frozen.push(variable(number)?);
        Ok(())
    }

    pub(crate) fn show(&mut self, number: i32) -> Outcome<()> {
        let var = (number != 0).then(|| variable(number)).transpose()?;
        self.input()?.shown.get_or_insert_default().extend(var);
        Ok(())
    }

    pub(crate) fn weigh(&mut self, number: i32, weight: &str) -> Outcome<()> {
        self.input()?.weights.push((literal(number)?, weight.to_owned()));
        Ok(())
    }

    pub(crate) fn assume(&mut self, number: i32) -> Outcome<()> {
        self.assumptions.push(literal(number)?);
        Ok(())
    }

    fn ensure_closed(&self) -> Outcome<()> {
        if self.open_clause.is_empty() { Ok(()) } else { Err("the last clause has no 0".into()) }
    }

    pub(crate) fn simplify(&mut self) -> Outcome<Verdict> {
        self.ensure_closed()?;
        let mut input = std::mem::take(self.input()?);
        // The formula is used up from here on, so a failure leaves nothing to try again with.
        self.is_broken = true;
        input.frozen.extend(self.assumptions.iter().map(|lit| lit.var()));
        let Settings { options, proof, proof_format } = &mut self.settings;
        options.simplify.freeze = Freeze::Vars(input.frozen.clone());
        options.keep_counts = true;
        let problem = input.into_problem()?;
        let solver = options.simplify.cancel.watch(asking(&mut self.terminate), || {
            let mut proof = proof.as_ref().map(Output::create).transpose()?;
            let hooks = match &mut proof {
                Some(file) => Hooks::default().proof(file, *proof_format),
                None => Hooks::default(),
            };
            let solver = Incremental::with_hooks(problem, options, hooks)?;
            Output::commit_all(proof).map(|()| solver)
        })?;
        let verdict = solver.simplified().verdict;
        (self.stage, self.is_broken) = (Stage::Ready(Box::new(Ready::new(solver))), false);
        Ok(verdict)
    }

    pub(crate) fn output_variable(&mut self, number: i32) -> Outcome<i32> {
        let var = self.ready()?.solver.map().output_var(variable(number)?);
        Ok(var.map_or(0, |var| var.number().cast_signed()))
    }

    pub(crate) fn extend(&mut self, verdict: Verdict, numbers: &[i32]) -> Outcome<Verdict> {
        (self.assignment, self.core) = Default::default();
        let lits = numbers.iter().filter(|&&number| number != 0).map(|&number| literal(number));
        let theirs = Answer::new(verdict, lits.collect::<Outcome<_>>()?);
        let answer = self.ready()?.solver.map().extend(&theirs)?;
        self.assignment = answer.assignment;
        Ok(answer.verdict)
    }

    pub(crate) fn solve(&mut self) -> Outcome<Verdict> {
        (self.assignment, self.core) = Default::default();
        self.ensure_closed()?;
        if matches!(self.stage, Stage::Building(_)) {
            self.simplify()?;
        }
        let assumptions = std::mem::take(&mut self.assumptions);
        let Stage::Ready(ready) = &mut self.stage else { unreachable!("it was just simplified") };
        let cancel = &self.settings.options.simplify.cancel;
        let response =
            cancel.watch(asking(&mut self.terminate), || ready.solver.solve(&assumptions))?;
        (self.assignment, self.core) = (response.answer.assignment, response.core);
        self.core.sort_unstable();
        Ok(response.answer.verdict)
    }

    pub(crate) fn value(&self, number: i32) -> i32 {
        let Some(lit) = Lit::from_dimacs(number) else { return 0 };
        let at = self.assignment.binary_search_by_key(&lit.var(), |given| given.var());
        at.map_or(0, |at| self.assignment[at].to_dimacs())
    }

    pub(crate) fn is_in_core(&self, number: i32) -> bool {
        Lit::from_dimacs(number).is_some_and(|lit| self.core.binary_search(&lit).is_ok())
    }
}

impl Input {
    fn into_problem(mut self) -> Outcome<Problem> {
        let (shown, weights) = (self.shown.take(), std::mem::take(&mut self.weights));
        let mut problem = self.into_plain_problem()?;
        shown.iter().try_for_each(|vars| problem.project(vars))?;
        weights.iter().try_for_each(|(lit, weight)| problem.weigh(*lit, weight))?;
        Ok(problem)
    }

    fn into_plain_problem(self) -> Outcome<Problem> {
        let Input { file, mut matrix, prefix, frozen, .. } = self;
        if let Some(problem) = file {
            if matrix.clauses().len() > 0 || !prefix.is_empty() {
                return Err("a formula from a file takes no more clauses or quantifiers".into());
            }
            return Ok(problem);
        }
        if !prefix.is_empty() {
            let blocks = prefix.into_iter().map(|(quantifier, var)| (quantifier, vec![var]));
            let mut qbf = Formula::with_prefix(blocks)?;
            matrix.clauses().try_for_each(|clause| qbf.add_clause(clause))?;
            matrix = qbf;
        }
        // There is no header, so a variable exists once it has been mentioned.
        frozen.into_iter().for_each(|var| matrix.declare(var));
        Ok(matrix.into())
    }
}

impl Ready {
    fn new(solver: Incremental) -> Ready {
        let formula = &solver.simplified().formula;
        let (mut clauses, mut prefix) = (Vec::new(), Vec::new());
        for clause in formula.clauses() {
            clauses.extend(clause.iter().map(|lit| lit.to_dimacs()).chain([0]));
        }
        for block in formula.prefix() {
            let is_existential = block.quantifier == Quantifier::Exists;
            prefix.extend(block.vars.iter().map(|var| var.lit(is_existential).to_dimacs()));
        }
        Ready { solver, clauses, prefix }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{PREJUDGE_ERROR, prejudge_add};

    #[test]
    fn a_panic_becomes_an_error_and_ends_the_use_of_the_handle() {
        let mut handle = Handle::default();
        assert_eq!(handle.guard::<()>(|_| panic!("lost {}", "track")), None);
        assert_eq!(prejudge_add(Some(&mut handle), 1), PREJUDGE_ERROR);
        assert_eq!(handle.error(), c"internal error: lost track");
    }
}
