//! Skolem functions: made from the proof of a run that finds a QBF true, and checked.

#[cfg(test)]
mod tests;

use std::fs::File;
use std::io::{self, Seek, Write};

use super::{Problem, SolveOptions, Solved, Solver, solve_with};
use crate::budget::{Limits, Stop};
use crate::certify::ProofFormat;
use crate::certify::functions::Builder;
use crate::check::functions::{self, Interface};
use crate::check::{Outcome, clausal, universals};
use crate::error::{Error, Result};
use crate::format::structured::names;
use crate::format::{Source, aiger};
use crate::formula::{Formula, Var, Verdict};
use crate::simplify::{Freeze, Hooks};

/// A winning strategy, as a circuit with an input for each universal variable and an output for each
/// existential one. [`check`](crate::check) verifies what it writes.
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
}

/// The truth value that the functions in the file establish.
pub(super) fn check(problem: &Problem, file: Source, limits: &Limits) -> Result<Outcome<bool>> {
    let (formula, name) = (problem.to_formula()?, file.name().to_owned());
    let outcome =
        functions::check(&formula, &interface(problem, &formula), aiger::read(file)?, limits);
    Ok(outcome.map_err(|reason| format!("{name}: {reason}")))
}

/// Solves with a proof, and reads the functions off it. With no universal they are the model.
pub(super) fn solve(problem: Problem, options: &SolveOptions, hooks: Hooks<'_>) -> Result<Solved> {
    if options.keep_counts || !options.assume.is_empty() {
        return Err(Error::invalid("functions go with neither assumptions nor a formula to keep"));
    }
    let (limits, mut plain) = (options.simplify.limits(), options.clone());
    (plain.functions, plain.simplify.freeze) = (false, Freeze::Nothing);
    let formula = problem.to_formula()?.into_owned();
    let universal = universals(&formula);
    let names = interface(&problem, &formula).names.into_iter();
    let (universals, existentials) = names.partition(|(var, _)| universal.contains(var));
    let (mut solved, proof) = match formula.has_universals() {
        true => solve_keeping_proof(problem, &plain, hooks).map(|(s, proof)| (s, Some(proof)))?,
        false => (solve_with(problem, &plain, hooks)?, None),
    };
    solved.why_no_functions = obstacle(&solved, proof.is_some(), &options.solver, &limits);
    if solved.why_no_functions.is_some() {
        return Ok(solved);
    }

    let mut builder = Builder::new(universals);
    if let Some(proof) = proof {
        let Some(repairs) = clausal::repairs(&formula, proof, &limits)? else {
            let cause = limits.stopped().map(Stop::cause).expect("only a stop ends it early");
            solved.why_no_functions = Some(format!("{cause} while they were being made"));
            return Ok(solved);
        };
        repairs.backward().for_each(|(pivot, conditions)| builder.repair(pivot, conditions));
    } else {
        solved.answer.assignment.iter().for_each(|&lit| builder.repair(lit, std::iter::empty()));
    }
    solved.functions = Some(Functions(builder.finish(existentials)));
    Ok(solved)
}

fn solve_keeping_proof(
    problem: Problem,
    options: &SolveOptions,
    mut hooks: Hooks<'_>,
) -> Result<(Solved, Source)> {
    let scratch = |error| Error::io(std::env::temp_dir().display(), error);
    let theirs = hooks.proof.take();
    let format = theirs.as_ref().map_or(ProofFormat::Text, |&(_, format)| format);
    let file = tempfile::tempfile().map_err(scratch)?;
    let mut proof = Tee { file, theirs: theirs.map(|(writer, _)| writer) };
    let before_solving = hooks.before_solving.take().map(|report| report as &mut dyn FnMut(&_));
    let hooks = Hooks { before_solving, ..hooks.lend() }.proof(&mut proof, format);
    let solved = solve_with(problem, options, hooks)?;
    proof.file.rewind().map_err(scratch)?;
    Ok((solved, Source::from_reader("the proof behind the functions", proof.file)))
}

/// Why a run has left no proof of truth, or no model, to make functions of.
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
        (Verdict::False, _) => "the formula is false".into(),
        (Verdict::Unknown, stop) => {
            // An embedded solver goes on until it is stopped, and here it was by nothing else.
            let own =
                if is_outside { "the outside solver gave up" } else { Stop::MemoryLimit.cause() };
            format!("the formula was not decided: {}", stop.map_or(own, Stop::cause))
        }
        (Verdict::True, _) if !needs_proof && map.lacks_move(&solved.answer) => {
            "the outside solver gave no model".into()
        }
        (Verdict::True, _) if !needs_proof || !solved.proof_is_partial => return None,
        (Verdict::True, _) if is_outside && solved.simplified.formula.has_universals() => {
            "only the outside solver could finish, and it gives no strategy".into()
        }
        (Verdict::True, _) if is_outside => "the outside solver gave no whole model".into(),
        (Verdict::True, _) => "the embedded procedures found the formula true, but had too little \
                               memory or too few steps (`refine.proof`) to prove it"
            .into(),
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

/// Keeps a copy of a proof that the caller may want too.
struct Tee<'a> {
    file: File,
    theirs: Option<&'a mut dyn Write>,
}

impl Write for Tee<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write_all(bytes)?;
        self.theirs.as_mut().map_or(Ok(()), |theirs| theirs.write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.theirs.as_mut().map_or(Ok(()), |theirs| theirs.flush())
    }
}
