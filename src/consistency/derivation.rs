//! Refutations by nogoods, which are assignments that some judgement forbids.
//!
//! Over two values a nogood is a clause, and the three reasons here are the rules of Definition 4.1
//! of H. Chen, "Beyond Q-resolution and prenex form", with the flows left out.

use super::layout::Layout;
use super::meter::Meter;
use super::plan::Plan;
use crate::error::Result;
use crate::qcsp::proof::{Claim, Form, Proof, Rule};
use crate::qcsp::{Assignment, Instance, Location, Node, Value, Variable};

#[derive(Clone, Copy)]
pub enum Reason {
    /// The atom here allows no extension of the nogood.
    Atom(Location),
    /// There is a premise for each value of the variable.
    Branch(Variable),
    /// The variable is universal, and the innermost one of the only premise.
    Reduce(Variable),
}

struct Entry {
    reason: Reason,
    nogood_end: usize,
    premises_end: usize,
}

/// Nogoods, each after its premises. A refutation ends with the empty one.
#[derive(Default)]
pub struct Derivation {
    entries: Vec<Entry>,
    nogoods: Assignment,
    premises: Vec<usize>,
}

/// The union of nogoods that agree outside `pivot`, without `pivot`.
pub fn resolve<'a>(
    nogoods: impl Iterator<Item = &'a [(Variable, Value)]>,
    pivot: Variable,
) -> Assignment {
    let mut union: Assignment =
        nogoods.flatten().copied().filter(|&(variable, _)| variable != pivot).collect();
    union.sort();
    union.dedup();
    union.shrink_to_fit();
    union
}

pub fn mentions(nogood: &[(Variable, Value)], variable: Variable) -> bool {
    nogood.binary_search_by_key(&variable, |&(other, _)| other).is_ok()
}

impl Derivation {
    /// The nogoods of a checked refutation in clause judgements.
    pub fn of_proof(instance: &Instance, proof: &Proof) -> Derivation {
        let mut derivation = Derivation::default();
        let mut steps: Vec<usize> = Vec::new();
        for judgement in &proof.judgements {
            let Claim::Clause(clause) = &judgement.claim else { continue };
            let step = match (judgement.rule, &instance.sentence.nodes()[judgement.location]) {
                (Rule::Atom, _) => derivation.push(Reason::Atom(judgement.location), clause, &[]),
                (Rule::Resolve(left, right) | Rule::Join(left, right), _) => {
                    let mut variables =
                        derivation.nogood(steps[left]).iter().map(|&(variable, _)| variable);
                    let pivot = variables.find(|&variable| !mentions(clause, variable));
                    pivot.map_or(steps[left], |x| {
                        derivation.derive(Reason::Branch(x), &[steps[left], steps[right]])
                    })
                }
                (Rule::Forall(premise), &Node::Bind(y))
                    if mentions(derivation.nogood(steps[premise]), y) =>
                {
                    derivation.derive(Reason::Reduce(y), &[steps[premise]])
                }
                (
                    Rule::Forall(same) | Rule::Up(same) | Rule::Down(same) | Rule::Project(same),
                    _,
                ) => steps[same],
            };
            if clause.is_empty() {
                break;
            }
            steps.push(step);
        }
        derivation
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// About what [`Derivation::push`] stores, with room for the tables to double.
    pub fn bytes_for(nogood: usize, premises: usize) -> usize {
        3 * (size_of::<Entry>() + 8 * nogood + 8 * premises) / 2
    }

    pub fn nogood(&self, step: usize) -> &[(Variable, Value)] {
        let start = step.checked_sub(1).map_or(0, |before| self.entries[before].nogood_end);
        &self.nogoods[start..self.entries[step].nogood_end]
    }

    fn premises(&self, step: usize) -> &[usize] {
        let start = step.checked_sub(1).map_or(0, |before| self.entries[before].premises_end);
        &self.premises[start..self.entries[step].premises_end]
    }

    pub fn push(
        &mut self,
        reason: Reason,
        nogood: &[(Variable, Value)],
        premises: &[usize],
    ) -> usize {
        self.nogoods.extend_from_slice(nogood);
        self.premises.extend_from_slice(premises);
        self.entries.push(Entry {
            reason,
            nogood_end: self.nogoods.len(),
            premises_end: self.premises.len(),
        });
        self.entries.len() - 1
    }

    /// Adds the nogood that a branch or a reduction derives.
    pub fn derive(&mut self, reason: Reason, premises: &[usize]) -> usize {
        let nogood = match reason {
            Reason::Branch(x) | Reason::Reduce(x) => {
                resolve(premises.iter().map(|&p| self.nogood(p)), x)
            }
            Reason::Atom(_) => Assignment::new(),
        };
        self.push(reason, &nogood, premises)
    }

    /// The steps that the first empty nogood rests on, ascending.
    fn used(&self) -> Vec<usize> {
        let Some(last) = (0..self.len()).find(|&step| self.nogood(step).is_empty()) else {
            return Vec::new();
        };
        let mut used = vec![false; last + 1];
        used[last] = true;
        for step in (0..=last).rev() {
            if used[step] {
                self.premises(step).iter().for_each(|&premise| used[premise] = true);
            }
        }
        (0..=last).filter(|&step| used[step]).collect()
    }

    /// Theorem A.1: a branch is a join and a projection, and a reduction is a ∀-elimination.
    pub fn to_plan(&self, instance: &Instance) -> Plan {
        let mut plan = Plan::default();
        let mut steps = vec![0; self.len()];
        for step in self.used() {
            let premises: Vec<usize> =
                self.premises(step).iter().map(|&premise| steps[premise]).collect();
            let wide = match self.entries[step].reason {
                Reason::Atom(location) => plan.atom(location, instance.scope(location)),
                Reason::Branch(_) => plan.join_all(&premises),
                Reason::Reduce(variable) => plan.forall(premises[0], variable),
            };
            steps[step] = plan.project(wide, |variable| mentions(self.nogood(step), variable));
            plan.last = steps[step];
        }
        plan
    }

    /// The refutation of a sentence whose atoms are clauses, unless it needs a judgement on
    /// variables that are nowhere free together.
    pub fn to_proof(&self, instance: &Instance, meter: &Meter) -> Result<Option<Proof>> {
        let mut layout = Layout::new(instance, Form::Clause, meter);
        let (mut placed, mut last) = (vec![0; self.len()], None);
        for step in self.used() {
            let found = match (self.entries[step].reason, self.premises(step)) {
                (Reason::Atom(location), _) => Some((Rule::Atom, location)),
                (Reason::Branch(_), &[left, right]) => {
                    let together = layout.bring_together([placed[left], placed[right]])?;
                    together.map(|(location, [left, right])| (Rule::Resolve(left, right), location))
                }
                (Reason::Reduce(variable), &[premise]) => {
                    let location = instance.sentence.binding(variable).location;
                    layout
                        .bring_under(placed[premise], variable)?
                        .map(|below| (Rule::Forall(below), location))
                }
                _ => None,
            };
            let Some((rule, location)) = found else { return Ok(None) };
            placed[step] =
                layout.push(rule, location, Claim::Clause(self.nogood(step).to_vec()))?;
            last = Some(placed[step]);
        }
        Ok(last.map(|last| layout.finish(last)))
    }
}
