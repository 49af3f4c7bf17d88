//! Checks what a solver answers: a model, a move in a QBF, or a list of either.
//!
//! Where values are missing, the solvers look for them, but are not trusted: a model that they complete
//! is checked, and so is their proof of the game that is left after a move.

use std::io::Seek;
use std::time::Instant;

use super::Finding;
use crate::api::solve::{SolveOptions, after_move, solve_with, stated_projection};
use crate::api::{Bounds, Problem};
use crate::budget::Limits;
use crate::certify::ProofFormat;
use crate::check::clausal::{self, Established};
use crate::check::{Outcome, STOPPED, model, universals};
use crate::error::{Error, Result};
use crate::format::structured::legend::Names;
use crate::format::{Source, solution};
use crate::formula::{Answer, Formula, HashSet, Lit, Var, Verdict};
use crate::sat::{Kept, Reply};
use crate::simplify::{Hooks, Options, simplify_with};
use crate::store::occurring;

pub fn check(problem: &Problem, file: Source, bounds: &Bounds) -> Result<Finding> {
    let (start, options) = (Instant::now(), bounds.options());
    let (formula, names) = (problem.to_formula()?, problem.names());
    let name = file.name().to_owned();
    let answers = match names.is_empty() {
        true => read(&formula, file)?,
        false => solution::read_named(file, &Names::parse(&names))?,
    };
    let finding = if answers.iter().any(|answer| answer.verdict != answers[0].verdict) {
        Err("these answers contradict each other".into())
    } else if formula.has_universals() {
        check_moves(&formula, &answers, &options.since(start))?
    } else if answers[0].verdict == Verdict::True {
        // The gates of a circuit have no names, and so no values in an answer.
        let limits = options.since(start).limits();
        let finding = check_models(&formula, &answers, !names.is_empty(), &limits);
        limits.ensure_time_until("the models were checked")?;
        finding
    } else {
        Err("this answer has no model, and so proves nothing".into())
    };
    Ok(finding.map_err(|reason| format!("{name}: {reason}")))
}

/// The answers in a file, of which there is at least one.
fn read(formula: &Formula, file: Source) -> Result<Vec<Answer>> {
    let mut needed = occurring(&formula.clauses.lits, formula.var_count() as usize);
    needed.retain(|var| var.number() <= formula.own_var_count());
    let mut answers = Vec::new();
    solution::read_several(file, formula.is_quantified(), &needed, &mut |answer, _| {
        answers.push(answer);
        Ok(())
    })?;
    // One model may come in lines that each end with a 0. The models of a list share variables.
    let mut seen = HashSet::default();
    let lits = || answers.iter().flat_map(|answer| answer.assignment.iter().copied());
    let verdict = answers[0].verdict;
    if answers.iter().all(|a| a.verdict == verdict) && lits().all(|lit| seen.insert(lit.var())) {
        return Ok(vec![Answer::new(verdict, lits().collect())]);
    }
    Ok(answers)
}

fn check_models(
    formula: &Formula,
    answers: &[Answer],
    lacks_gates: bool,
    limits: &Limits,
) -> Finding {
    let may_be_parts = lacks_gates || are_projected(formula, answers);
    let (mut solver, mut are_parts) = (None, false);
    for (answer, number) in answers.iter().zip(1..) {
        limits.go_on().ok_or(STOPPED)?;
        let mut outcome = model::check_within(formula, &answer.assignment, limits);
        if outcome.is_err() && may_be_parts {
            let solver = solver.get_or_insert_with(|| Kept::new([]));
            match solver.solve(&formula.clauses, &answer.assignment, None, limits) {
                Reply::Model(mut whole) => {
                    whole.retain(|lit| lit.var().number() <= formula.own_var_count());
                    whole.extend(&answer.assignment);
                    (outcome, are_parts) =
                        (model::check_within(formula, &whole, limits), !lacks_gates);
                }
                _ if lacks_gates => outcome = Err("the input is false under these values".into()),
                _ => outcome = outcome.map_err(|why| why + ", and no model has these values"),
            }
        }
        outcome.map_err(|reason| numbered("model", number, answers, reason))?;
    }
    let established = match (answers.len(), are_parts) {
        (1, false) => "the model satisfies every clause".into(),
        (1, true) => "the values extend to a model".into(),
        (count, false) => format!("each of the {count} models satisfies every clause"),
        (count, true) => format!("each of the {count} projected models extends to a whole one"),
    };
    Ok((Verdict::True, established + ": the formula is satisfiable"))
}

/// Whether values are left out on purpose: all models of a list are on the same variables, or a
/// single one is on those of the formula's projection.
fn are_projected(formula: &Formula, answers: &[Answer]) -> bool {
    let vars = |answer: &Answer| -> HashSet<Var> {
        answer.assignment.iter().map(|lit| lit.var()).collect()
    };
    let first = vars(&answers[0]);
    if answers.len() > 1 {
        return answers[1..].iter().all(|answer| vars(answer) == first);
    }
    let stated = stated_projection(formula).ok().flatten();
    stated.is_some_and(|stated| stated.iter().all(|var| first.contains(var)))
}

fn check_moves(formula: &Formula, answers: &[Answer], options: &Options) -> Result<Finding> {
    let start = Instant::now();
    let verdict = answers[0].verdict;
    if verdict == Verdict::Unknown || answers.iter().any(|answer| answer.assignment.is_empty()) {
        let advice = "a proof or functions can show the truth value of any QBF";
        return Ok(Err(format!("this answer has no move, and so proves nothing: {advice}")));
    }
    let truth = verdict == Verdict::True;
    let what = if truth { "move" } else { "counter-move" };
    for (answer, number) in answers.iter().zip(1..) {
        let outcome = match is_legal(formula, &answer.assignment, truth) {
            Ok(()) => {
                match proven_truth(after_move(formula, &answer.assignment), options.since(start))? {
                    Some(found) if found == truth => Ok(()),
                    Some(found) => {
                        Err(format!("the {what} loses: after it the formula is {found}"))
                    }
                    None => Err(format!(
                        "the {what} is neither confirmed nor refuted: it leaves a QBF that the passes \
                     do not decide within their budgets (a proof from `solve --proof` can be checked)"
                    )),
                }
            }
            illegal => illegal,
        };
        if let Err(reason) = outcome {
            return Ok(Err(numbered(what, number, answers, reason)));
        }
    }
    let subject = match answers.len() {
        1 => format!("the {what}"),
        count => format!("each of the {count} {what}s"),
    };
    Ok(Ok((verdict, format!("{subject} wins: the formula is {truth}"))))
}

/// Checks that the move sets only the winner's variables. That takes choices from the winner alone,
/// who therefore wins the whole game by winning what is left.
fn is_legal(formula: &Formula, chosen: &[Lit], truth: bool) -> Outcome<()> {
    model::values(formula, chosen)?;
    let universals = universals(formula);
    let kind = if truth { "universal" } else { "existential" };
    match chosen.iter().find(|lit| universals.contains(&lit.var()) == truth) {
        Some(lit) => Err(format!("the move sets variable {}, which is {kind}", lit.var())),
        None => Ok(()),
    }
}

/// The truth value, by a proof that has been checked. A formula with no universal takes one SAT call
/// at most. Any other gets just the passes, so that a check does not turn into a long game.
fn proven_truth(formula: Formula, simplify: Options) -> Result<Option<bool>> {
    let (limits, options) = (simplify.limits(), SolveOptions { simplify, ..Default::default() });
    let scratch = |error| Error::io(std::env::temp_dir().display(), error);
    let mut file = tempfile::tempfile().map_err(scratch)?;
    let hooks = Hooks::default().proof(&mut file, ProofFormat::Text);
    let verdict = match formula.has_universals() {
        true => simplify_with(formula.clone(), &options.simplify, hooks)?.verdict,
        false => solve_with(formula.clone(), &options, hooks)?.answer.verdict,
    };
    if verdict == Verdict::Unknown {
        return Ok(None);
    }
    file.rewind().map_err(scratch)?;
    let proof = Source::from_reader("the proof of what is left after the move", file);
    let outcome = clausal::check_within(&formula, proof, None, &limits)?;
    limits.ensure_time_until("the move was checked")?;
    Ok(Some(outcome.map_err(Error::Solver)? == Established::True))
}

/// Says which answer fails, if there are several.
fn numbered(what: &str, number: usize, answers: &[Answer], reason: String) -> String {
    if answers.len() > 1 { format!("{what} {number}: {reason}") } else { reason }
}
