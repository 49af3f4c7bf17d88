//! From constraint judgements to clause judgements (Theorem A.2 of H. Chen, "Beyond Q-resolution
//! and prenex form").
//!
//! The theorem derives a clause for every assignment that a judgement forbids. Going backward from
//! the empty judgement derives only those that the refutation needs, and needs no tables.

use super::derivation::{Derivation, Reason, mentions};
use super::meter::Meter;
use super::plan::{Operation, Plan};
use crate::error::Result;
use crate::formula::HashMap;
use crate::qcsp::{Assignment, Instance, Value, Variable};

/// A step and an assignment to its variables. For a projection, the assignment may also cover some
/// of the variables that it drops.
type Goal = (usize, Assignment);

/// A nogood inside the goal's assignment, or `None` if the judgement allows that assignment.
type Explanation = Option<usize>;

/// An explanation, or a goal that has to be settled first.
type Progress = Result<Explanation, Goal>;

struct Explainer<'a> {
    instance: &'a Instance,
    plan: &'a Plan,
    derivation: Derivation,
    settled: HashMap<Goal, Explanation>,
}

pub fn to_derivation(instance: &Instance, mut plan: Plan, meter: &Meter) -> Result<Derivation> {
    let mut goals: Vec<Goal> = vec![(plan.project(plan.last, |_| false), Vec::new())];
    let derivation = Derivation::default();
    let mut explainer =
        Explainer { instance, plan: &plan, derivation, settled: HashMap::default() };
    while let Some(goal) = goals.last() {
        match explainer.advance(goal) {
            Err(needed) => goals.push(needed),
            Ok(explanation) => {
                meter.charge(
                    "the proof",
                    96 + 8 * goal.1.len() + Derivation::bytes_for(goal.1.len(), 2),
                )?;
                explainer.settled.extend(goals.pop().map(|goal| (goal, explanation)));
            }
        }
    }
    Ok(explainer.derivation)
}

fn with(values: &Assignment, variable: Variable, value: Value) -> Assignment {
    let at = values.partition_point(|&(other, _)| other < variable);
    [&values[..at], &[(variable, value)], &values[at..]].concat()
}

impl Explainer<'_> {
    fn recall(&self, goal: Goal) -> Progress {
        self.settled.get(&goal).copied().ok_or(goal)
    }

    fn advance(&mut self, (step, values): &Goal) -> Progress {
        let steps = &self.plan.steps;
        match steps[*step].operation {
            Operation::Atom(location) => {
                let tuple: Vec<Value> = values.iter().map(|&(_, value)| value).collect();
                let forbids =
                    self.instance.constraint(location).is_some_and(|atom| !atom.allows(&tuple));
                Ok(forbids.then(|| self.derivation.push(Reason::Atom(location), values, &[])))
            }
            Operation::Join(left, right) => {
                let side = |side: usize| {
                    let inside = |(variable, _): &(Variable, Value)| {
                        steps[side].scope.binary_search(variable).is_ok()
                    };
                    self.recall((side, values.iter().copied().filter(inside).collect()))
                };
                side(left)?.map_or_else(|| side(right), |nogood| Ok(Some(nogood)))
            }
            Operation::Project(premise) => self.project(*step, premise, values),
            Operation::Forall(premise, variable) => {
                for value in 0..self.instance.size(variable) {
                    match self.recall((premise, with(values, variable, value)))? {
                        Some(nogood) if mentions(self.derivation.nogood(nogood), variable) => {
                            return Ok(Some(
                                self.derivation.derive(Reason::Reduce(variable), &[nogood]),
                            ));
                        }
                        Some(nogood) => return Ok(Some(nogood)),
                        None => {}
                    }
                }
                Ok(None)
            }
        }
    }

    /// Branches on the first variable of the premise that has no value yet.
    fn project(&mut self, step: usize, premise: usize, values: &Assignment) -> Progress {
        let Some(&variable) =
            self.plan.steps[premise].scope.iter().find(|&&v| !mentions(values, v))
        else {
            return self.recall((premise, values.clone()));
        };
        let mut premises = Vec::new();
        for value in 0..self.instance.size(variable) {
            match self.recall((step, with(values, variable, value)))? {
                Some(nogood) if mentions(self.derivation.nogood(nogood), variable) => {
                    premises.push(nogood)
                }
                without_variable => return Ok(without_variable),
            }
        }
        Ok(Some(self.derivation.derive(Reason::Branch(variable), &premises)))
    }
}
