//! Finds out what kind of certificate a file is, and hands it to the checker for that kind.

mod answers;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::fmt;
use std::io::Write;

use super::{Bounds, Problem, functions};
use crate::budget::Limits;
use crate::check::clausal::{self, Established};
use crate::check::judgement::find_flaw;
use crate::check::{Outcome, lrat};
use crate::error::{Error, Result};
use crate::format::steps::{self, Steps};
use crate::format::structured::judgement;
use crate::format::{self, Source, aiger, foreign_proof, solution};
use crate::formula::{Formula, Verdict};
use crate::qcsp::Guard;

/// The outcome of [`check`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[must_use = "a certificate that fails is no error: see `verified`"]
pub struct Checked {
    /// Whether the certificate holds.
    pub verified: bool,
    /// The truth value that it establishes. Unknown if it fails, or only ties the problem to a result.
    pub verdict: Verdict,
    /// What was established, or where and why the certificate fails.
    pub explanation: String,
}

/// Checks a DRAT, LRAT, QRAT or judgement proof, Skolem or Herbrand functions in AIGER, or a
/// solver's output with models or moves. With a `result`, a DRAT or QRAT proof must also show that this formula has the
/// problem's truth value.
///
/// ```
/// use prejudge::{Problem, Source, Verdict, check};
///
/// let problem = Problem::parse("p cnf 2 4\n1 2 0\n-1 2 0\n1 -2 0\n-1 -2 0\n")?;
/// let checked = check(&problem, Source::from_bytes("proof", "2 0\n0\n"), None)?;
/// assert!(checked.verified && checked.verdict == Verdict::False);
///
/// let checked = check(&problem, Source::from_bytes("model", "s SATISFIABLE\nv 1 2 0\n"), None)?;
/// assert_eq!(checked.explanation, "model: clause 4, `-1 -2 0`, is not satisfied");
/// # Ok::<(), prejudge::Error>(())
/// ```
///
/// # Errors
/// If the certificate cannot be read, is in some other proof format, or is not DRAT or QRAT though
/// a result is given.
pub fn check(problem: &Problem, certificate: Source, result: Option<&Formula>) -> Result<Checked> {
    check_within(problem, certificate, result, &Bounds::default())
}

/// Like [`check`], within bounds.
///
/// # Errors
/// As for [`check`], or if a bound is reached.
pub fn check_within(
    problem: &Problem,
    certificate: Source,
    result: Option<&Formula>,
    bounds: &Bounds,
) -> Result<Checked> {
    within(bounds, problem, certificate, |problem, certificate, limits| {
        check_any(problem, certificate, result, bounds, limits)
    })
}

/// Runs a check on the translated problem. A stop makes it fail, and is then given as the cause.
fn within(
    bounds: &Bounds,
    problem: &Problem,
    mut certificate: Source,
    work: impl FnOnce(&Problem, Source, &Limits) -> Result<Checked>,
) -> Result<Checked> {
    const DONE: &str = "the certificate was checked";
    let limits = bounds.options().limits();
    limits.ensure_time_until(DONE)?;
    // Only once the compression is known is there a last reader, which can be guarded.
    let is_for_sentence = judgement::is_proof(certificate.peek()?);
    *certificate.guard = Guard::new(certificate.name(), bounds.options().limits());
    let outcome = match problem.as_formula().is_some() || is_for_sentence {
        true => work(problem, certificate, &limits),
        false => work(&problem.clone().translated(&bounds.options())?, certificate, &limits),
    };
    if !outcome.as_ref().is_ok_and(|checked| checked.verified) {
        limits.ensure_time_until(DONE)?;
    }
    outcome
}

fn check_any(
    problem: &Problem,
    mut certificate: Source,
    result: Option<&Formula>,
    bounds: &Bounds,
    limits: &Limits,
) -> Result<Checked> {
    let kind = Kind::of(problem, &mut certificate, result)?;
    if result.is_some() && kind != Kind::Clausal {
        return Err(Error::invalid(format!("--result needs a DRAT or QRAT proof, not {kind}")));
    }
    Ok(Checked::from(match kind {
        Kind::Judgements => check_judgements(problem, certificate, limits)?,
        Kind::Functions => functions::check(problem, certificate, limits)?.map(|truth| {
            let established = match truth {
                true => "the functions satisfy every clause: the formula is true",
                false => "the functions falsify a clause in every play: the formula is false",
            };
            (truth.into(), established.into())
        }),
        Kind::Solution => answers::check(problem, certificate, bounds)?,
        Kind::Lrat => lrat::check(&*propositional(problem)?, certificate, None)?.map(refuted),
        Kind::Clausal => check_clausal(&*problem.to_formula()?, certificate, result, limits)?,
    }))
}

/// Checks a DRAT or LRAT refutation, and writes the steps that it needs as LRAT, in text. Nothing is
/// written unless it is verified.
///
/// ```
/// use prejudge::{Problem, Source, check, trim};
///
/// let problem = Problem::parse("p cnf 3 5\n1 2 0\n-1 2 0\n1 -2 0\n-1 -2 0\n1 3 0\n")?;
/// let mut lrat = Vec::new();
/// assert!(trim(&problem, Source::from_bytes("proof", "1 2 3 0\n2 0\n0\n"), &mut lrat)?.verified);
/// assert!(lrat.starts_with(b"5 d 5 0\n6 2 0 1 2 0\n"));
/// assert!(check(&problem, Source::from_bytes("lrat", lrat), None)?.verified);
/// # Ok::<(), prejudge::Error>(())
/// ```
///
/// # Errors
/// If the problem has a universal variable, the proof is no refutation in either format or cannot be
/// read, or the writer fails.
pub fn trim(problem: &Problem, proof: Source, lrat: &mut dyn Write) -> Result<Checked> {
    trim_within(problem, proof, lrat, &Bounds::default())
}

/// Like [`trim`], within bounds.
///
/// # Errors
/// As for [`trim`], or if a bound is reached.
pub fn trim_within(
    problem: &Problem,
    proof: Source,
    lrat: &mut dyn Write,
    bounds: &Bounds,
) -> Result<Checked> {
    within(bounds, problem, proof, |problem, proof, limits| trim_any(problem, proof, lrat, limits))
}

fn trim_any(
    problem: &Problem,
    mut proof: Source,
    lrat: &mut dyn Write,
    limits: &Limits,
) -> Result<Checked> {
    let (formula, name) = (propositional(problem)?, proof.name().to_owned());
    let steps = match Kind::of(problem, &mut proof, None)? {
        Kind::Clausal => steps::read(proof)?,
        Kind::Lrat => {
            let mut steps = Steps::default();
            if let Err(explanation) = lrat::check(&formula, proof, Some(&mut steps))? {
                return Ok(Checked::from(Err(explanation)));
            }
            steps
        }
        kind => return Err(Error::invalid(format!("LRAT is made from a refutation, not {kind}"))),
    };
    Ok(Checked::from(clausal::trim(&formula, &name, steps, lrat, limits)?.map(refuted)))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Clausal,
    Lrat,
    Judgements,
    Functions,
    Solution,
}

impl Kind {
    fn of(problem: &Problem, certificate: &mut Source, result: Option<&Formula>) -> Result<Kind> {
        let name = certificate.name().to_owned();
        let head = certificate.peek()?;
        if judgement::is_proof(head) {
            return Ok(Kind::Judgements);
        } else if aiger::recognise(head) {
            return Ok(Kind::Functions);
        }
        let clauses = problem.to_formula()?.clauses().len();
        if let Some(what) = foreign_proof::recognise(head, clauses) {
            return Err(Error::invalid(format!(
                "{name} is {what}, which cannot be checked: the proofs that can are DRAT, LRAT, \
                 QRAT and judgement proofs"
            )));
        }
        Ok(if solution::recognise(head) {
            Kind::Solution
        } else if result.is_some() && format::lrat::could_be_binary_drat(head) {
            // A few short binary proofs read as LRAT too, but only DRAT goes with a result.
            Kind::Clausal
        } else if format::lrat::recognise(head, clauses) {
            Kind::Lrat
        } else {
            Kind::Clausal
        })
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Kind::Clausal => "a DRAT or QRAT proof",
            Kind::Lrat => "an LRAT proof",
            Kind::Judgements => "a judgement proof",
            Kind::Functions => "functions",
            Kind::Solution => "a solution",
        })
    }
}

impl Checked {
    fn from(finding: Finding) -> Checked {
        match finding {
            Ok((verdict, explanation)) => Checked { verified: true, verdict, explanation },
            Err(explanation) => Checked { verified: false, verdict: Verdict::Unknown, explanation },
        }
    }
}

fn propositional(problem: &Problem) -> Result<Cow<'_, Formula>> {
    Some(problem.to_formula()?)
        .filter(|formula| !formula.has_universals())
        .ok_or_else(|| Error::invalid("LRAT is for CNF, but the formula has universal variables"))
}

fn refuted((): ()) -> (Verdict, String) {
    (Verdict::False, "the formula is unsatisfiable".into())
}

/// A verdict, and a sentence on what was established.
type Finding = Outcome<(Verdict, String)>;

fn check_clausal(
    formula: &Formula,
    proof: Source,
    result: Option<&Formula>,
    limits: &Limits,
) -> Result<Finding> {
    let [falsity, truth] =
        if formula.is_quantified() { ["false", "true"] } else { ["unsatisfiable", "satisfiable"] };
    let also = if result.is_some() { ", and so is the result" } else { "" };
    Ok(clausal::check_within(formula, proof, result, limits)?.map(
        |established| match established {
            Established::False => (Verdict::False, format!("the formula is {falsity}{also}")),
            Established::True => (Verdict::True, format!("the formula is {truth}{also}")),
            Established::SameTruth => {
                (Verdict::Unknown, "the formula and the result have the same truth value".into())
            }
        },
    ))
}

fn check_judgements(problem: &Problem, certificate: Source, limits: &Limits) -> Result<Finding> {
    let (instance, name) = (problem.to_instance(limits).0, certificate.name().to_owned());
    let proof = judgement::read(certificate, &instance)?;
    if let Some(flaw) = find_flaw(&instance, &proof, limits)? {
        return Ok(Err(format!("{name}: {flaw}")));
    }
    let by = proof.describe(&instance.sentence);
    Ok(Ok((Verdict::False, format!("the formula is false, by {by}"))))
}
