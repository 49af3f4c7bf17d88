//! Checks an LRAT refutation as it is read. The hints leave nothing to search for.

use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::{Outcome, place};
use crate::error::Result;
use crate::format::Source;
use crate::format::foreign_proof::Witness;
use crate::format::lrat::{self, Id, Step};
use crate::format::steps::{Kind, Steps};
use crate::formula::{Formula, HashMap, HashSet, Lit, Var};

/// Checks that the proof adds the empty clause. `plain` gets the same steps without their hints.
pub fn check(
    formula: &Formula,
    proof: Source,
    mut plain: Option<&mut Steps>,
) -> Result<Outcome<()>> {
    let name = proof.name().to_owned();
    let mut checker = Checker::default();
    for (clause, id) in formula.clauses().zip(1..) {
        let clause = checker.import(clause);
        checker.insert(id, clause);
    }
    let mut outcome =
        Err(format!("{name}: the proof ends before the empty clause: is it cut off?"));
    let (mut count, mut note) = (0, None);
    lrat::for_each(proof, &mut |step, line| {
        count += 1;
        let (id, clause, hints) = match step {
            Step::Add { id, clause, hints } => (id, clause, hints),
            Step::Delete(ids) => {
                for id in ids {
                    let deleted = checker.clauses.remove(&id.var().number());
                    if let Some((plain, deleted)) = plain.as_mut().zip(deleted) {
                        let named: Clause = deleted.iter().map(|&lit| checker.name(lit)).collect();
                        plain.push(Kind::Delete, &named)?;
                    }
                }
                return Ok(ControlFlow::Continue(()));
            }
        };
        plain.as_mut().map(|plain| plain.push(Kind::Add, clause)).transpose()?;
        if note.is_none() {
            note = Witness::of(clause).map(|witness| witness.note(&place(count, line), true));
        }
        outcome = match checker.add(id, clause, hints) {
            Ok(()) if clause.is_empty() => Ok(()),
            Ok(()) => return Ok(ControlFlow::Continue(())),
            Err(reason) => Err(format!("{name}: {}: clause {id} {reason}", place(count, line))),
        };
        Ok(ControlFlow::Break(()))
    })?;
    Ok(outcome.map_err(|reason| reason + &note.unwrap_or_default()))
}

/// Literals, each once, with the pivot first.
type Clause = SmallVec<[Lit; 6]>;

#[derive(Default)]
struct Checker {
    clauses: HashMap<Id, Clause>,
    /// Variables are numbered as they are met, so that a large number costs no memory.
    numbers: HashMap<Var, Var>,
    names: Vec<Var>,
    is_true: Vec<bool>,
    trail: Vec<Lit>,
    /// For each literal its clauses, and some deleted ones. It is made for the first RAT step.
    occurrences: Option<HashMap<Lit, Vec<Id>>>,
}

impl Checker {
    fn import(&mut self, written: &[Lit]) -> Clause {
        let mut clause = Clause::new();
        for lit in written {
            let var = *self.numbers.entry(lit.var()).or_insert_with(|| {
                self.names.push(lit.var());
                self.is_true.extend([false; 2]);
                Var::from_index(self.names.len() - 1)
            });
            let lit = var.lit(lit.is_positive());
            if !std::mem::replace(&mut self.is_true[lit.index()], true) {
                clause.push(lit);
            }
        }
        clause.iter().for_each(|lit| self.is_true[lit.index()] = false);
        clause
    }

    fn name(&self, lit: Lit) -> Lit {
        self.names[lit.var().index()].lit(lit.is_positive())
    }

    fn insert(&mut self, id: Id, clause: Clause) {
        if let Some(occurrences) = &mut self.occurrences {
            clause.iter().for_each(|&lit| occurrences.entry(lit).or_default().push(id));
        }
        self.clauses.insert(id, clause);
    }

    fn add(&mut self, id: Id, written: &[Lit], hints: &[Lit]) -> Outcome<()> {
        if self.clauses.contains_key(&id) {
            return Err("has the id of a clause that is still there".into());
        }
        let clause = self.import(written);
        // Each partner's hints start with its negative id. Those before the first are for all.
        let shared = hints.iter().take_while(|hint| hint.is_positive()).count();
        if !(self.deny(clause.iter().copied()) || self.follow(&hints[..shared])?) {
            let pivot = *clause.first().ok_or("is empty, but its hints end in no conflict")?;
            self.resolve(pivot, &hints[shared..])?;
        }
        self.backtrack(0);
        self.insert(id, clause);
        Ok(())
    }

    /// Checks that every clause with the pivot's negation leads to a conflict.
    fn resolve(&mut self, pivot: Lit, hints: &[Lit]) -> Outcome<()> {
        let (height, mut done) = (self.trail.len(), HashSet::default());
        for group in hints.chunk_by(|_, next| next.is_positive()) {
            let id = group[0].var().number();
            let partner = self.clauses.get(&id).filter(|partner| partner.contains(&!pivot));
            let partner = partner.cloned().ok_or_else(|| {
                format!("has the hint -{id}, but no clause {id} holds {}", self.name(!pivot))
            })?;
            let rest = partner.iter().copied().filter(|&lit| lit != !pivot);
            if !(partner.contains(&pivot) || self.deny(rest) || self.follow(&group[1..])?) {
                return Err(format!(
                    "has hints for its resolvent with {id} that end in no conflict"
                ));
            }
            self.backtrack(height);
            done.insert(id);
        }
        let clauses = &self.clauses;
        let occurrences = self.occurrences.get_or_insert_with(|| {
            let mut occurrences: HashMap<Lit, Vec<Id>> = HashMap::default();
            for (&id, clause) in clauses {
                clause.iter().for_each(|&lit| occurrences.entry(lit).or_default().push(id));
            }
            occurrences
        });
        let partners = occurrences.entry(!pivot).or_default();
        partners.retain(|id| clauses.get(id).is_some_and(|clause| clause.contains(&!pivot)));
        let satisfies = |&lit: &Lit| lit == pivot || (lit != !pivot && self.is_true[lit.index()]);
        let is_open = |id: &&Id| !done.contains(*id) && !clauses[*id].iter().any(satisfies);
        match partners.iter().filter(is_open).min().copied() {
            None => Ok(()),
            Some(id) => Err(format!(
                "has hints that end in no conflict, and none for its resolvent on {} with {id}",
                self.name(pivot)
            )),
        }
    }

    /// Assumes that the literals are false. Returns whether one is already true.
    fn deny(&mut self, mut lits: impl Iterator<Item = Lit>) -> bool {
        lits.any(|lit| {
            self.assign(!lit);
            self.is_true[lit.index()]
        })
    }

    /// Propagates the clauses in turn. Returns whether one of them is false.
    fn follow(&mut self, hints: &[Lit]) -> Outcome<bool> {
        for id in hints.iter().map(|hint| hint.var().number()) {
            let absent = || format!("has the hint {id}, but there is no such clause");
            let clause = self.clauses.get(&id).ok_or_else(absent)?;
            let mut open = clause.iter().copied().filter(|&lit| !self.is_true[(!lit).index()]);
            match (open.next(), open.next()) {
                (None, _) => return Ok(true),
                (Some(unit), None) => self.assign(unit),
                (Some(first), Some(second)) => {
                    let [first, second] = [first, second].map(|lit| self.name(lit));
                    return Err(format!(
                        "has the hint {id}, which is no unit: neither {first} nor {second} is false"
                    ));
                }
            }
        }
        Ok(false)
    }

    fn assign(&mut self, lit: Lit) {
        if !std::mem::replace(&mut self.is_true[lit.index()], true) {
            self.trail.push(lit);
        }
    }

    fn backtrack(&mut self, height: usize) {
        self.trail.drain(height..).for_each(|lit| self.is_true[lit.index()] = false);
    }
}
