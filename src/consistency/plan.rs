//! The outline of a proof in constraint judgements: its rules and scopes, with no tables and no
//! flows. A method notes one as it works, and the tables are computed only for the steps that the
//! refutation uses.

use super::layout::Layout;
use super::meter::Meter;
use crate::error::Result;
use crate::qcsp::proof::{Claim, Form, Proof, Rule};
use crate::qcsp::{Instance, Location, Node, Variable};

#[derive(Clone, Copy)]
pub enum Operation {
    Atom(Location),
    Join(usize, usize),
    Project(usize),
    Forall(usize, Variable),
}

pub struct Step {
    pub operation: Operation,
    pub scope: Vec<Variable>,
}

#[derive(Default)]
pub struct Plan {
    pub steps: Vec<Step>,
    /// The step whose judgement is empty.
    pub last: usize,
    bytes: usize,
}

impl Plan {
    /// The outline of a checked refutation in constraint judgements.
    pub fn of_proof(instance: &Instance, proof: &Proof) -> Plan {
        let mut plan = Plan::default();
        let mut steps: Vec<usize> = Vec::new();
        for judgement in &proof.judgements {
            let scope = judgement.claim.scope();
            let step = match (judgement.rule, &instance.sentence.nodes()[judgement.location]) {
                (Rule::Atom, _) => plan.atom(judgement.location, scope),
                (Rule::Join(left, right) | Rule::Resolve(left, right), _) => {
                    plan.join(steps[left], steps[right])
                }
                (Rule::Project(premise), _) => {
                    plan.project(steps[premise], |v| scope.binary_search(&v).is_ok())
                }
                (Rule::Forall(premise), &Node::Bind(variable)) => {
                    plan.forall(steps[premise], variable)
                }
                (Rule::Forall(premise) | Rule::Up(premise) | Rule::Down(premise), _) => {
                    steps[premise]
                }
            };
            if judgement.claim.is_empty() {
                return plan.ending_in(step);
            }
            steps.push(step);
        }
        plan
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn ending_in(self, last: usize) -> Plan {
        Plan { last, ..self }
    }

    pub fn atom(&mut self, location: Location, scope: Vec<Variable>) -> usize {
        self.push(Operation::Atom(location), scope)
    }

    pub fn join(&mut self, left: usize, right: usize) -> usize {
        if left == right {
            return left;
        }
        let mut scope = [&self.steps[left].scope[..], &self.steps[right].scope].concat();
        scope.sort();
        scope.dedup();
        self.push(Operation::Join(left, right), scope)
    }

    /// Joins one step or more, as a balanced tree so that the scopes take little room.
    pub fn join_all(&mut self, steps: &[usize]) -> usize {
        if let &[only] = steps {
            return only;
        }
        let (left, right) = steps.split_at(steps.len() / 2);
        let (left, right) = (self.join_all(left), self.join_all(right));
        self.join(left, right)
    }

    pub fn project(&mut self, premise: usize, keep: impl Fn(Variable) -> bool) -> usize {
        self.narrow(premise, Operation::Project(premise), keep)
    }

    pub fn forall(&mut self, premise: usize, variable: Variable) -> usize {
        self.narrow(premise, Operation::Forall(premise, variable), |other| other != variable)
    }

    fn narrow(
        &mut self,
        premise: usize,
        operation: Operation,
        keep: impl Fn(Variable) -> bool,
    ) -> usize {
        let wide = &self.steps[premise].scope;
        let scope: Vec<Variable> =
            wide.iter().copied().filter(|&variable| keep(variable)).collect();
        if scope.len() == wide.len() { premise } else { self.push(operation, scope) }
    }

    fn push(&mut self, operation: Operation, scope: Vec<Variable>) -> usize {
        self.bytes += 2 * size_of::<Step>() + 4 * scope.len();
        self.steps.push(Step { operation, scope });
        self.steps.len() - 1
    }

    /// The refutation, unless it needs a judgement on variables that are nowhere free together.
    pub fn to_proof(&self, instance: &Instance, meter: &Meter) -> Result<Option<Proof>> {
        let mut used = vec![false; self.last + 1];
        used[self.last] = true;
        for index in (0..=self.last).rev() {
            match self.steps[index].operation {
                _ if !used[index] => {}
                Operation::Atom(_) => {}
                Operation::Join(left, right) => (used[left], used[right]) = (true, true),
                Operation::Project(premise) | Operation::Forall(premise, _) => used[premise] = true,
            }
        }
        let mut layout = Layout::new(instance, Form::Constraint, meter);
        let mut placed = vec![0; used.len()];
        for index in (0..used.len()).filter(|&index| used[index]) {
            let Some(step) = place(instance, &self.steps[index], &placed, &mut layout)? else {
                return Ok(None);
            };
            placed[index] = step;
            if layout.judgement(step).claim.is_empty() {
                return Ok(Some(layout.finish(step)));
            }
        }
        Ok(None)
    }
}

/// Adds a step's judgement, and the flows that bring its premises to it.
fn place(
    instance: &Instance,
    step: &Step,
    placed: &[usize],
    layout: &mut Layout,
) -> Result<Option<usize>> {
    let table = |layout: &Layout, premise: usize| match &layout.judgement(placed[premise]).claim {
        Claim::Constraint(constraint) => constraint.clone(),
        Claim::Clause(_) => unreachable!("a plan derives only constraints"),
    };
    let (rule, location, constraint) = match step.operation {
        Operation::Atom(location) => {
            let Some(constraint) = instance.constraint(location) else { return Ok(None) };
            (Rule::Atom, location, constraint)
        }
        Operation::Join(left, right) => {
            let Some((location, [a, b])) = layout.bring_together([placed[left], placed[right]])?
            else {
                return Ok(None);
            };
            (Rule::Join(a, b), location, table(layout, left).join(&table(layout, right))?)
        }
        Operation::Project(premise) => {
            let projected =
                table(layout, premise).project(|v| step.scope.binary_search(&v).is_ok());
            (Rule::Project(placed[premise]), layout.judgement(placed[premise]).location, projected)
        }
        Operation::Forall(premise, variable) => {
            let Some(below) = layout.bring_under(placed[premise], variable)? else {
                return Ok(None);
            };
            let location = instance.sentence.binding(variable).location;
            (Rule::Forall(below), location, table(layout, premise).forall(variable))
        }
    };
    layout.push(rule, location, Claim::Constraint(constraint)).map(Some)
}
