//! Skolem and Herbrand functions: made from the proof of a run that decides a QBF, and checked.

mod builder;
mod reading;
#[cfg(test)]
mod tests;

use std::io::{self, Write};
use std::path::Path;
use std::time::Instant;

use super::{Problem, SolveOptions, Solved, Solver, solve_with};
use crate::budget::{Limits, Stop};
use crate::check::Outcome;
use crate::check::functions::{self, Interface};
use crate::error::{Error, Result};
use crate::format::structured::names;
use crate::format::{Output, Source, aiger, plain_suffix};
use crate::formula::{Formula, TRUE, Var, Verdict};
use crate::simplify::{Freeze, Hooks};

/// A winning strategy, as a circuit with an output for each of the winner's variables and an input for each
/// of the loser's: Skolem functions for a true formula, and Herbrand functions for a false QBF.
/// [`check`](crate::check) verifies what it writes.
///
/// ```
/// use prejudge::{Problem, SolveOptions, Source, check, solve};
///
/// let problem = Problem::parse("forall(a)\nexists(b)\noutput(g)\ng = xor(a, b)")?;
/// let mut options = SolveOptions::default();
/// options.functions = true;
/// let functions = solve(problem.clone(), &options)?.functions.expect("the formula is true");
/// let mut text = Vec::new();
/// functions.write_ascii(&mut text)?;
/// assert_eq!(text, b"aag 1 1 0 1 0\n2\n3\ni0 a\no0 b\n");
/// assert!(check(&problem, Source::from_bytes("functions", text), None)?.verified);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Functions(aiger::Aiger);

impl Functions {
    /// Writes the circuit in binary AIGER.
    ///
    /// # Errors
    /// If the writer fails.
    pub fn write(&self, writer: &mut dyn Write) -> io::Result<()> {
        aiger::write(&self.0, true, writer)
    }

    /// Writes the circuit in ASCII AIGER.
    ///
    /// # Errors
    /// If the writer fails.
    pub fn write_ascii(&self, writer: &mut dyn Write) -> io::Result<()> {
        aiger::write(&self.0, false, writer)
    }

    /// Writes the circuit as the file's name asks: in ASCII for `.aag`, compressed or not, and else in binary.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn fill(&self, file: &mut Output) -> Result<()> {
        let is_binary = plain_suffix(Path::new(file.name())) != "aag";
        file.fill(|out| aiger::write(&self.0, is_binary, out))
    }
}

/// The truth value that the functions in the file establish.
pub(super) fn check(problem: &Problem, file: Source, limits: &Limits) -> Result<Outcome<bool>> {
    let (formula, name) = (problem.to_formula()?, file.name().to_owned());
    let outcome =
        functions::check(&formula, &interface(problem, &formula), aiger::read(file)?, limits);
    Ok(outcome.map_err(|reason| format!("{name}: {reason}")))
}

/// Solves with a proof, and reads the functions off it. With no universal they are the model.
pub(super) fn solve(
    problem: Problem,
    options: &SolveOptions,
    mut hooks: Hooks<'_>,
) -> Result<Solved> {
    if options.keep_counts || !options.assume.is_empty() {
        return Err(Error::invalid("functions go with neither assumptions nor a formula to keep"));
    }
    let (start, limits, mut plain) = (Instant::now(), options.simplify.limits(), options.clone());
    (plain.functions, plain.simplify.freeze) = (false, Freeze::Nothing);
    let formula = problem.to_formula()?.into_owned();
    let names = interface(&problem, &formula).names;
    if !formula.has_universals() {
        let mut solved = solve_with(problem, &plain, hooks)?;
        solved.why_no_functions = obstacle(&solved, false, &options.solver, &limits);
        let holds = |var: Var| solved.answer.assignment.binary_search(&var.lit(true)).is_ok();
        let outputs =
            names.into_iter().map(|(var, name)| (name, TRUE.negate_if(!holds(var)))).collect();
        let constants = aiger::Aiger { inputs: Vec::new(), gates: Vec::new(), outputs };
        solved.functions = solved.why_no_functions.is_none().then_some(Functions(constants));
        return Ok(solved);
    }
    let theirs = hooks.proof.take();
    let (mut solved, proof) = reading::keeping_proof(theirs, |proof, format| {
        let before_solving = hooks.before_solving.take().map(|report| report as &mut dyn FnMut(&_));
        solve_with(problem, &plain, Hooks { before_solving, ..hooks.lend() }.proof(proof, format))
    })?;
    solved.why_no_functions = obstacle(&solved, true, &options.solver, &limits);
    if solved.why_no_functions.is_none() {
        let reader =
            reading::Reader::new(&formula, names, solved.answer.verdict == Verdict::True, &limits);
        solved.functions = reader.best(proof, || plain.simplify.since(start))?.map(Functions);
        let cause = || {
            match limits.stopped() {
            Some(stop) => format!("{} while they were being made", stop.cause()),
            None => "the refutation expands a universal, which gives no strategy, and no other was found within `functions.race`".into(),
        }
        };
        solved.why_no_functions = solved.functions.is_none().then(cause);
    }
    Ok(solved)
}

/// Why a run has left no proof, or no model, to make functions of.
fn obstacle(
    solved: &Solved,
    needs_proof: bool,
    solver: &Solver,
    limits: &Limits,
) -> Option<String> {
    let stop = solved.simplified.stats.stopped;
    let stop = stop.or_else(|| limits.is_interrupted().then(|| limits.stopped()).flatten());
    let is_outside = matches!(solver, Solver::Outside(_));
    let map = solved.simplified.map.as_ref().expect("solving makes a map");
    Some(match (solved.answer.verdict, stop) {
        (Verdict::False, _) if !needs_proof => "the formula is false, and has no universal".into(),
        (Verdict::Unknown, stop) => {
            // An embedded solver goes on until it is stopped, and here it was by nothing else.
            let own =
                if is_outside { "the outside solver gave up" } else { Stop::MemoryLimit.cause() };
            format!("the formula was not decided: {}", stop.map_or(own, Stop::cause))
        }
        (Verdict::True, _) if !needs_proof && map.lacks_move(&solved.answer) => {
            "the outside solver gave no model".into()
        }
        _ if !needs_proof || !solved.proof_is_partial => return None,
        (verdict, _) if is_outside && (verdict == Verdict::False || solved.simplified.formula.has_universals()) => {
            "only the outside solver could finish, and it gives no strategy".into()
        }
        _ if is_outside => "the outside solver gave no whole model".into(),
        _ => "the embedded procedures decided the formula, but had too little memory or too few steps (`refine.proof`) to prove it".into(),
    })
}

fn interface(problem: &Problem, formula: &Formula) -> Interface {
    if problem.as_formula().is_some() || problem.as_document().is_some() {
        let mut vars: Vec<Var> = formula.closed_prefix().into_iter().flat_map(|b| b.vars).collect();
        // Nothing need define the further variables of XCSP3, so they get functions too.
        vars.retain(|var| {
            var.number() <= formula.own_var_count()
                || !formula.stated.is_empty()
                || problem.as_document().is_some()
        });
        vars.sort_unstable();
        let names = vars.into_iter().map(|var| (var, var.to_string())).collect();
        let definitions = formula.xors.iter().filter_map(|xor| xor.definitions(formula)).collect();
        return Interface { names, definitions };
    }
    let instance = problem.to_instance(&Default::default()).0;
    // Only a circuit has definitions, and there each atom is one clause.
    let definition = |variable| instance.sentence.binding(variable).definition.clone();
    let definitions = instance.sentence.variables().map(definition).collect();
    Interface { names: names::of_bits(&instance), definitions }
}
