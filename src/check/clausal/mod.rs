//! Checks DRAT and QRAT proofs. docs/proofs.md gives the rules.
//!
//! An addition or a reduction has to keep a true formula true, and a deletion a false one false. So
//! a refutation needs the first kind justified, a proof of truth the second, and a claim of the
//! same truth value both.
//!
//! A DRAT refutation is first checked backward, which is faster. All else is checked forward, and
//! so is a refutation that fails, to find the first step at fault.

mod arena;
mod backward;
mod goal;
mod matrix;
mod nearby;
mod paths;
mod prefix;
mod repairs;
mod rules;
#[cfg(test)]
mod tests;

use std::io::Write;

pub use repairs::Repairs;

use super::{Outcome, STOPPED, place};
use crate::budget::Limits;
use crate::error::{Error, Result};
use crate::format::Source;
use crate::format::foreign_proof::Witness;
use crate::format::steps::{self, Kind, Steps};
use crate::formula::{Formula, Lit, Var};
use arena::Arena;
use goal::Goal;
use rules::{Checker, Duty};

/// What a proof shows about its formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Established {
    False,
    True,
    /// It has the truth value of the result that was given.
    SameTruth,
}

/// Checks a proof. If a `result` is given, the proof must also show that it has the same truth value.
pub fn check(
    formula: &Formula,
    proof: Source,
    result: Option<&Formula>,
) -> Result<Outcome<Established>> {
    check_within(formula, proof, result, &Limits::default())
}

/// Like [`check`]. It fails if a limit is reached.
pub fn check_within(
    formula: &Formula,
    proof: Source,
    result: Option<&Formula>,
    limits: &Limits,
) -> Result<Outcome<Established>> {
    let name = proof.name().to_owned();
    let replay = Replay::new(formula, steps::read(proof)?, result, limits)?;
    let ends_in_addition = replay.steps.kinds.last() == Some(&Kind::Add);
    if result.is_none() && ends_in_addition && replay.backward(&[], false).is_some() {
        return Ok(Ok(Established::False));
    }
    Ok(replay.run().map_err(|failure| replay.explain(&name, failure)))
}

/// Checks a refutation of a formula with no universals, and writes what it needs as LRAT.
pub fn trim(
    formula: &Formula,
    name: &str,
    steps: Steps,
    lrat: &mut dyn Write,
    limits: &Limits,
) -> Result<Outcome<()>> {
    let replay = Replay::new(formula, steps, None, limits)?;
    let mut core = replay.backward(&[], true);
    if core.is_none() {
        // The proof may be one that needs some deleted unit to be really gone.
        match replay.as_refutation() {
            Ok(restarts) => core = replay.backward(&restarts, true),
            Err(_) if replay.run().is_ok() => {
                return Err(Error::invalid(format!("{name} proves truth, which LRAT cannot")));
            }
            Err(failure) => return Ok(Err(replay.explain(name, failure))),
        }
    }
    let core = core.ok_or_else(|| Error::limit(format!("{name} is too large to be trimmed")))?;
    core.write(&replay.formula, &replay.names, lrat)
        .map(Ok)
        .map_err(|e| Error::io("the LRAT proof", e))
}

/// Checks a proof of this truth value, and gives the repairs that it calls for, unless it is stopped.
pub fn repairs(
    formula: &Formula,
    proof: Source,
    truth: bool,
    limits: &Limits,
) -> Result<Option<Repairs>> {
    let name = proof.name().to_owned();
    let replay = Replay::new(formula, steps::read(proof)?, None, limits)?;
    let refusal = |failure| Error::invalid(replay.explain(&name, failure));
    let mut checker = Checker::new(
        &replay.formula,
        &replay.names,
        if truth { Duty::Deletions } else { Duty::Additions },
    );
    checker.repairs = Some(Repairs::default());
    for step in 0..replay.steps.kinds.len() {
        if let Err(failure) = replay.apply(&mut checker, step) {
            return if limits.stopped().is_some() { Ok(None) } else { Err(refusal(failure)) };
        }
    }
    if if truth { checker.matrix.counts().0 > 0 } else { !checker.matrix.is_refuted() } {
        return Err(refusal(stops_short(&checker)));
    }
    Ok(checker.repairs.map(|repairs| repairs.named(&replay.names)))
}

/// A literal's share of the hash of a clause, which is their sum and so ignores their order.
#[inline]
fn scatter(lit: Lit) -> u64 {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    let spread = (lit.index() as u64).wrapping_mul(ODD);
    (spread ^ spread >> 32).wrapping_mul(ODD).rotate_left(32)
}

/// Numbers the variables from 1, in their order, and gives the old number of each.
fn renumber(formula: &mut Formula, steps: &mut Steps) -> Vec<Var> {
    let lits = || formula.clauses.lits.iter().chain(&steps.clauses.lits);
    let bound = || formula.prefix.iter().flat_map(|block| block.vars.iter().copied());
    let vars = || lits().map(|lit| lit.var()).chain(bound());
    let largest = vars().max().map_or(0, Var::index);
    // Tables by variable may be as large as the input is.
    if largest <= lits().count() {
        return (0..=largest).map(Var::from_index).collect();
    }
    let mut names: Vec<Var> = vars().chain([Var::from_index(0)]).collect();
    names.sort_unstable();
    names.dedup();
    let rank = |var: Var| Var::from_index(names.partition_point(|&name| name < var));
    let lits = formula.clauses.lits.iter_mut().chain(&mut steps.clauses.lits);
    lits.for_each(|lit| *lit = rank(lit.var()).lit(lit.is_positive()));
    formula.prefix.iter_mut().flat_map(|block| &mut block.vars).for_each(|var| *var = rank(*var));
    names
}

/// Why a proof is not accepted.
struct Failure {
    /// The step at fault, if there is one.
    step: Option<usize>,
    reason: String,
}

/// A proof and all that it is checked against, over variables numbered without large gaps.
struct Replay<'a> {
    formula: Formula,
    steps: Steps,
    names: Vec<Var>,
    result: Option<&'a Formula>,
    limits: &'a Limits,
}

impl<'a> Replay<'a> {
    fn new(
        formula: &Formula,
        mut steps: Steps,
        result: Option<&'a Formula>,
        limits: &'a Limits,
    ) -> Result<Replay<'a>> {
        // A checker holds each clause once more, with its watches. If that does not fit, it takes no step.
        limits.make_room(3 * (formula.clauses.bytes() + steps.clauses.bytes()));
        let mut formula = formula.clone();
        let names = renumber(&mut formula, &mut steps);
        let replay = Replay { formula, steps, names, result, limits };
        match replay.fits(0) {
            true => Ok(replay),
            false => Err(Error::limit("the proof is too large to check: it needs over 16 GiB")),
        }
    }

    /// Whether the clauses fit in an arena, with the units that are derived anew at each restart.
    fn fits(&self, restarts: usize) -> bool {
        let (input, steps) = (&self.formula.clauses, &self.steps.clauses);
        let units = self.names.len() * (restarts + 1);
        Arena::can_hold(
            input.len() + steps.len() + units,
            input.lits.len() + steps.lits.len() + units,
        )
    }

    fn explain(&self, name: &str, Failure { step, reason }: Failure) -> String {
        let Steps { kinds, clauses, lines } = &self.steps;
        let place = |step: usize| place(step + 1, lines.get(step).copied());
        let taken = step.map_or(kinds.len(), |step| step + 1);
        let mut additions = (0..taken).filter(|&step| kinds[step] == Kind::Add);
        let witnessed = additions.find_map(|step| Some((step, Witness::of(clauses.get(step))?)));
        let note = witnessed.map(|(step, witness)| witness.note(&place(step), false));
        let at = step.map(|step| place(step) + ": ");
        format!("{name}: {}{reason}{}", at.unwrap_or_default(), note.unwrap_or_default())
    }

    /// The needed part, if this is a DRAT refutation that is not too large to check backward.
    fn backward(&self, restarts: &[usize], keeps_hints: bool) -> Option<backward::Core> {
        let Replay { formula, steps, names, limits, .. } = self;
        if formula.has_universals() || !self.fits(restarts.len()) || limits.is_interrupted() {
            return None;
        }
        backward::check(formula, steps, names.len(), restarts, keeps_hints, limits)
    }

    /// A proof with no empty clause does not say what it is meant to show, so it is read both ways.
    fn run(&self) -> Result<Established, Failure> {
        let Steps { kinds, clauses, .. } = &self.steps;
        // The reader stops at the empty clause, so only the last step can add it.
        let last = kinds.last().copied().zip(clauses.iter().next_back());
        if matches!(last, Some((Kind::Add, []) | (Kind::Reduce, [_]))) {
            return self.as_refutation().map(|_| Established::False);
        }
        self.as_equivalence().or_else(|failure| {
            let looks_like_refutation = self.result.is_none() && kinds.last() == Some(&Kind::Add);
            let other = self.as_refutation().map(|_| Established::False);
            other.map_err(|other| if looks_like_refutation { other } else { failure })
        })
    }

    /// Checks that the steps lead to a conflict. Gives those before which deleted units had to go.
    fn as_refutation(&self) -> Result<Vec<usize>, Failure> {
        let mut checker = Checker::new(&self.formula, &self.names, Duty::Additions);
        let (mut goal, mut restarts) = (Goal::new(self.result, false, &checker), Vec::new());
        let may_keep_reasons = checker.keeps_reasons;
        for step in 0..self.steps.kinds.len() {
            // On the way to the result, the clauses have to be just those that the proof has left.
            checker.keeps_reasons = may_keep_reasons && goal.met;
            // Like other checkers, this one asks no more once there is a conflict.
            if checker.has_conflict() && goal.met {
                break;
            }
            let lingering = checker.lingering_count();
            self.apply(&mut checker, step)?;
            if checker.lingering_count() < lingering {
                restarts.push(step);
            }
            goal.look(&checker);
        }
        if !checker.has_conflict() {
            return Err(stops_short(&checker));
        }
        goal.conclude(Established::False).map(|_| restarts)
    }

    /// Checks that the proof deletes every clause, or else that it leads to the result.
    fn as_equivalence(&self) -> Result<Established, Failure> {
        let duty = if self.result.is_some() { Duty::Both } else { Duty::Deletions };
        let mut checker = Checker::new(&self.formula, &self.names, duty);
        let mut goal = Goal::new(self.result, true, &checker);
        // An addition that fails is forgiven if the proof goes on to delete every clause.
        let mut unjustified = None;
        for (step, &kind) in self.steps.kinds.iter().enumerate() {
            match self.apply(&mut checker, step) {
                Ok(()) => goal.look(&checker),
                Err(failure) if kind == Kind::Add && failure.step.is_some() => {
                    (unjustified, checker.duty) = (Some(failure), Duty::Deletions);
                }
                Err(mut failure) => {
                    if duty == Duty::Deletions {
                        failure.reason +=
                            " (with no empty clause, this is read as a proof of truth)";
                    }
                    return Err(unjustified.unwrap_or(failure));
                }
            }
        }
        let left = checker.matrix.counts().0;
        match (unjustified, &goal.shape) {
            _ if left == 0 => goal.conclude(Established::True),
            (Some(failure), _) => Err(failure),
            (None, Some(shape)) if shape.is_reached(&checker) => Ok(Established::SameTruth),
            (None, Some(_)) => Err(Failure {
                step: None,
                reason: format!("the {left} clauses left, with their prefix, are not the result"),
            }),
            (None, None) => Err(stops_short(&checker)),
        }
    }

    fn apply(&self, checker: &mut Checker, step: usize) -> Result<(), Failure> {
        if self.limits.reached_in_long(step) {
            return Err(Failure { step: None, reason: STOPPED.into() });
        }
        let outcome = checker.apply(self.steps.kinds[step], self.steps.clauses.get(step));
        outcome.map_err(|reason| Failure { step: Some(step), reason })
    }
}

fn stops_short(checker: &Checker) -> Failure {
    let reason = format!(
        "the proof stops short, with no conflict and {} clauses left \
         (to check an undecided run, give --result)",
        checker.matrix.counts().0
    );
    Failure { step: None, reason }
}
