//! From a problem to its answer: simplify, solve what is left, extend, and check.

mod evidence;
mod incremental;
mod models;
mod solver;
#[cfg(test)]
mod tests;

use std::io::{self, Write};
use std::time::Instant;

use super::functions::{self, Functions};
use super::problem::{Problem, simplify_named};
use crate::certify::Map;
use crate::check::model;
use crate::error::Result;
use crate::formula::{Answer, Counting, Formula, Lit, Verdict};
use crate::simplify::{Hooks, Options, Purpose, Simplified};
use crate::store::Frozen;
pub(super) use evidence::after_move;
pub use incremental::{Incremental, Response};
pub(super) use models::stated_projection;
pub use models::{Models, models};
pub use solver::Solver;

/// The settings of [`solve`]. Start from `SolveOptions::default()` and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SolveOptions {
    /// How to simplify. The limits, the threads and the cancel handle hold for the whole call.
    /// There is always a map, and the simplified formula is always renumbered.
    pub simplify: Options,
    /// What solves the simplified formula.
    pub solver: Solver,
    /// Whether the simplified formula has to honour the counting lines, which leaves more to solve.
    /// Set this if the simplified formula is wanted. Otherwise, and with a proof, the embedded
    /// solver decides a QBF as the last pass, and [`Solved::simplified`] has the trivial formula.
    pub keep_counts: bool,
    /// Literals to take as true. In a QBF they must be in the outermost existential block. A proof
    /// then covers only the simplifying, which knows nothing of them but that they are frozen.
    pub assume: Vec<Lit>,
    /// Whether to find [`Solved::functions`]. It goes with neither of the two above. Listing models
    /// and incremental solving give no functions, and do not look at it.
    pub functions: bool,
}

/// The outcome of [`solve`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solved {
    /// The answer for the original. Its verdict is unknown if a limit was met or the solver gave up.
    pub answer: Answer,
    /// If assumptions make the formula false, some that are enough to do so.
    pub core: Vec<Lit>,
    /// What the solver was given, with the map and the statistics.
    pub simplified: Simplified,
    /// Whether a proof was asked for, and shows only that the simplified formula has the original's
    /// truth value.
    pub proof_is_partial: bool,
    /// Whether an outside solver's move could be neither confirmed nor refuted within the budget.
    pub move_is_unchecked: bool,
    /// The winner's functions, if they were asked for and could be made. A false formula has some only if it
    /// has a universal.
    pub functions: Option<Functions>,
    /// Why there are no functions, if they were asked for.
    pub why_no_functions: Option<String>,
}

impl Solved {
    /// Writes the answer in competition form, under the input's names if it has any.
    ///
    /// # Errors
    /// If the writer fails.
    pub fn write(&self, writer: &mut dyn Write) -> io::Result<()> {
        let map =
            self.simplified.map.as_ref().ok_or_else(|| io::Error::other("the map is gone"))?;
        map.write_answer(&self.answer, writer)?;
        map.write_core(&self.core, writer)
    }
}

impl<'a> Hooks<'a> {
    /// Has [`solve_with`] call `report` once simplifying is over, before the solver starts.
    #[must_use]
    pub fn before_solving(self, report: &'a mut dyn FnMut(&Simplified)) -> Hooks<'a> {
        Hooks { before_solving: Some(report), ..self }
    }
}

/// Simplifies and solves, and answers in terms of the original. A model is checked first.
///
/// ```
/// use prejudge::{Formula, SolveOptions, Verdict, solve};
///
/// let solved = solve(Formula::parse("p cnf 2 2\n1 2 0\n-1 0\n")?, &SolveOptions::default())?;
/// assert_eq!(solved.answer.verdict, Verdict::True);
/// let model: Vec<i32> = solved.answer.assignment.iter().map(|lit| lit.to_dimacs()).collect();
/// assert_eq!(model, [-1, 2]);
/// # Ok::<(), prejudge::Error>(())
/// ```
///
/// # Errors
/// If the options do not suit the problem, or the solver fails or gives an answer that is wrong.
pub fn solve(problem: impl Into<Problem>, options: &SolveOptions) -> Result<Solved> {
    solve_with(problem, options, Hooks::default())
}

/// Solves like [`solve`], with a proof or reports of progress.
///
/// # Errors
/// As for [`solve`], or if the proof cannot be written.
pub fn solve_with(
    problem: impl Into<Problem>,
    options: &SolveOptions,
    hooks: Hooks<'_>,
) -> Result<Solved> {
    let start = Instant::now();
    let problem = match options.functions {
        true => problem.into().translated(&options.simplify)?,
        false => problem.into().translated_for(&options.simplify, &hooks)?,
    };
    let options = &SolveOptions { simplify: options.simplify.since(start), ..options.clone() };
    match Mode::of(&*problem.to_formula()?, options, &hooks) {
        Mode::Functions => functions::solve(problem, options, hooks),
        Mode::Assumptions => incremental::solve_once(problem, options, hooks),
        Mode::Answer(finisher) => answer(problem, options, finisher, hooks),
    }
}

/// What a call is to give. The first two come back here for a plain answer.
enum Mode {
    Functions,
    Assumptions,
    Answer(Finisher),
}

/// Who decides what the passes leave open.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Finisher {
    /// The QBF procedures, as the last pass. They do best there, with the input's circuit and the proof
    /// at hand, but they leave no simplified formula.
    LastPass,
    /// The solver of the options, on the simplified formula.
    Solver,
}

impl Mode {
    fn of(formula: &Formula, options: &SolveOptions, hooks: &Hooks) -> Mode {
        let is_embedded_qbf =
            formula.has_universals() && matches!(options.solver, Solver::Embedded);
        // Only the last pass can finish the proof of a QBF, so a proof outweighs a formula to keep.
        let needs_formula = options.keep_counts && hooks.proof.is_none();
        if options.functions {
            Mode::Functions
        } else if !options.assume.is_empty() {
            Mode::Assumptions
        } else if is_embedded_qbf && !needs_formula {
            Mode::Answer(Finisher::LastPass)
        } else {
            Mode::Answer(Finisher::Solver)
        }
    }
}

/// Simplifies, solves what is left, extends that answer, checks it, and finishes the proof.
fn answer(
    problem: Problem,
    options: &SolveOptions,
    finisher: Finisher,
    mut hooks: Hooks<'_>,
) -> Result<Solved> {
    let SolveOptions { simplify: given, solver, .. } = options;
    let (start, limits) = (Instant::now(), given.limits());
    let (formula, names) = problem.into_parts()?;
    // A QBF's move is checked only if an outside solver chose it.
    let is_checked = !formula.has_universals() || matches!(solver, Solver::Outside(_));
    let original = is_checked.then(|| formula.clone());

    let simplified = simplify_for(finisher, formula, names, options, &mut hooks)?;
    let (rest, is_open) = (&simplified.formula, simplified.verdict == Verdict::Unknown);
    let map: &Map = simplified.map.as_ref().expect("a map was asked for");

    limits.hold(rest.clauses.bytes() + original.as_ref().map_or(0, |kept| kept.clauses.bytes()));
    let (theirs, refutation) = match is_open && !limits.is_interrupted() {
        true => solver.run(rest, given, &limits, hooks.proof.is_some())?,
        false => (Answer::new(Verdict::Unknown, Vec::new()), None),
    };
    let answer = map.extend(&theirs).map_err(|error| solver.blame(&error.to_string()))?;

    let mut move_is_unchecked = false;
    if let Some(original) = original.filter(|_| !map.lacks_move(&answer)) {
        if !original.has_universals() && answer.verdict == Verdict::True {
            model::check(&original, &answer.assignment).map_err(|cause| solver.blame(&cause))?;
        } else if is_open && !answer.assignment.is_empty() {
            match evidence::truth_after(&original, &answer.assignment, &given.since(start))? {
                Verdict::Unknown => move_is_unchecked = true,
                truth if truth == answer.verdict => {}
                _ => return Err(solver.blame("its move loses")),
            }
        }
    }
    let proof_is_partial = match hooks.proof.filter(|_| is_open) {
        Some(proof) => !evidence::complete_proof(proof, rest, map, &theirs, refutation)?,
        None => false,
    };
    Ok(Solved {
        answer,
        core: Vec::new(),
        simplified,
        proof_is_partial,
        move_is_unchecked,
        functions: None,
        why_no_functions: None,
    })
}

fn simplify_for(
    finisher: Finisher,
    mut formula: Formula,
    names: Vec<String>,
    options: &SolveOptions,
    hooks: &mut Hooks<'_>,
) -> Result<Simplified> {
    let to_the_end = finisher == Finisher::LastPass;
    let mut first = Options {
        purpose: Purpose::Solver,
        map: true,
        compact: true,
        to_the_end,
        ..options.simplify.clone()
    };
    if !options.keep_counts {
        formula.counting = Counting::default();
        if to_the_end {
            // With no formula to keep, frozen variables would only stand in the way of a proof of truth.
            Frozen::resolve(&mut formula, &std::mem::take(&mut first.freeze))?;
        }
    }
    let simplified = simplify_named(formula, names, &first, hooks.lend())?;
    if let Some(report) = &mut hooks.before_solving {
        report(&simplified);
    }
    Ok(simplified)
}
