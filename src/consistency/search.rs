//! The algorithm Detect_Falsity (Section 4.3 of H. Chen, "Beyond Q-resolution and prenex form"),
//! with its choices made so that it is deterministic and complete, over any finite domains.
//!
//! It branches on variables in the order of their quantifiers, and out of turn on one that an atom
//! leaves no choice. The set S of a call is found afterwards: it is the nogood that the call returns,
//! and a branch whose variable is not in that nogood is dropped from the trace. No nogood is used
//! twice, so the trace is a tree-like proof (Theorem 4.5).

use super::derivation::{Derivation, Reason, mentions, resolve};
use super::meter::Meter;
use super::network::Atom;
use super::{Finding, Options, Trace};
use crate::error::Result;
use crate::formula::Quantifier;
use crate::qcsp::{Assignment, Instance, Value, Variable};

/// Quantifiers that stand directly one after another. The first run is an empty one, around all.
#[derive(Default)]
struct Run {
    variables: std::ops::Range<u32>,
    /// The atoms whose innermost variable is of this run.
    atoms: Vec<usize>,
    inner: Vec<usize>,
}

/// A nogood, and its step in the trace if one is kept.
struct Refutation(Assignment, usize);

enum Frame {
    /// A variable's turn, with the refutations of the values that failed.
    Choice(Variable, Vec<Refutation>),
    /// An atom left an existential variable at most one value, or forbids one of a universal.
    Forced(Variable),
    /// All variables of a run are set, and its inner run at this position is being searched.
    Inner(usize, usize),
}

struct Search<'a> {
    instance: &'a Instance,
    meter: &'a Meter<'a>,
    atoms: Vec<Atom<'a>>,
    runs: Vec<Run>,
    run_of: Vec<usize>,
    /// For each variable, those atoms of its run that hold it.
    watchers: Vec<Vec<usize>>,
    /// For each atom, how many variables of its run are not set.
    unset: Vec<u32>,
    /// The value that each variable has, or had last.
    values: Vec<Value>,
    /// For each variable that is set, the position of its frame.
    depths: Vec<Option<usize>>,
    /// For each variable, the atom that last forced it.
    reasons: Vec<usize>,
    /// Atoms with at most one variable not set, which are still to be looked at.
    queue: Vec<usize>,
    frames: Vec<Frame>,
    trace: Option<Derivation>,
}

pub fn run(instance: &Instance, options: &Options, meter: &Meter) -> Result<Finding> {
    let mut search = Search::new(instance, options, meter)?;
    let refuted = search.refutes()?;
    let mover = if refuted { Quantifier::Forall } else { Quantifier::Exists };
    let block = instance
        .sentence
        .prefix()
        .into_iter()
        .next()
        .filter(|(quantifier, _)| *quantifier == mover);
    let variables = block.into_iter().flat_map(|(_, variables)| variables);
    let first_move =
        variables.map(|variable| (variable, search.values[variable.index()])).collect();
    Ok(if refuted {
        Finding::Inconsistent {
            trace: search.trace.map(Trace::Derivation),
            counter_move: first_move,
        }
    } else {
        Finding::Consistent { model: Some(first_move), nogoods: Vec::new() }
    })
}

impl<'a> Search<'a> {
    fn new(instance: &'a Instance, options: &Options, meter: &'a Meter<'a>) -> Result<Search<'a>> {
        let sentence = &instance.sentence;
        let (mut runs, mut run_of) = (vec![Run::default()], Vec::new());
        let mut open = vec![(sentence.nodes().len(), 0)];
        let mut next_in_run = None;
        for variable in sentence.variables() {
            let location = sentence.binding(variable).location;
            if next_in_run.replace(location + 1) != Some(location) {
                while open.pop_if(|(end, _)| *end <= location).is_some() {}
                let (outer, run) = (open[open.len() - 1].1, runs.len());
                runs[outer].inner.push(run);
                open.push((sentence.end(location), run));
                runs.push(Run { variables: variable.0..variable.0, ..Run::default() });
            }
            run_of.push(runs.len() - 1);
            runs[run_of[variable.index()]].variables.end += 1;
        }
        let (count, atoms) = (run_of.len(), Atom::all(instance, meter)?);
        let (mut watchers, mut unset) = (vec![Vec::new(); count], vec![0; atoms.len()]);
        for (position, atom) in atoms.iter().enumerate() {
            let run = atom.variables.iter().max().map_or(0, |inner| run_of[inner.index()]);
            runs[run].atoms.push(position);
            for variable in atom.variables.iter().filter(|variable| run_of[variable.index()] == run)
            {
                watchers[variable.index()].push(position);
                unset[position] += 1;
            }
        }
        Ok(Search {
            instance,
            meter,
            atoms,
            runs,
            run_of,
            watchers,
            unset,
            values: vec![0; count],
            depths: vec![None; count],
            reasons: vec![0; count],
            queue: Vec::new(),
            frames: Vec::new(),
            trace: options.proof.map(|_| Derivation::default()),
        })
    }

    fn refutes(&mut self) -> Result<bool> {
        let mut outcome = self.enter(0)?;
        while let Some(frame) = self.frames.pop() {
            self.meter.go_on()?;
            outcome = match (frame, outcome) {
                (Frame::Inner(run, at), None) if at + 1 < self.runs[run].inner.len() => {
                    self.frames.push(Frame::Inner(run, at + 1));
                    self.enter(self.runs[run].inner[at + 1])?
                }
                (Frame::Inner(..), outcome) => outcome,
                (Frame::Forced(variable), outcome) => {
                    self.unset(variable);
                    match outcome {
                        Some(found) if mentions(&found.0, variable) => {
                            Some(self.eliminate(variable, found)?)
                        }
                        outcome => outcome,
                    }
                }
                (Frame::Choice(variable, failed), outcome) => {
                    self.resume(variable, failed, outcome)?
                }
            };
        }
        Ok(outcome.is_some())
    }

    /// Goes on after one value of a variable has been searched.
    fn resume(
        &mut self,
        variable: Variable,
        mut failed: Vec<Refutation>,
        outcome: Option<Refutation>,
    ) -> Result<Option<Refutation>> {
        self.unset(variable);
        let universal = self.instance.sentence.is_universal(variable);
        match outcome {
            Some(found) if !mentions(&found.0, variable) => return Ok(Some(found)),
            Some(found) if universal => return self.eliminate(variable, found).map(Some),
            Some(found) => failed.push(found),
            None if !universal || self.is_idle(variable) => return Ok(None),
            None => {}
        }
        let next = self.values[variable.index()] + 1;
        if next == self.instance.size(variable) {
            return (!universal).then(|| self.branch(variable, &failed)).transpose();
        }
        self.set(variable, next, Frame::Choice(variable, failed));
        self.descend(self.run_of[variable.index()], variable.0)
    }

    fn enter(&mut self, run: usize) -> Result<Option<Refutation>> {
        self.queue.extend(self.runs[run].atoms.iter().rev().filter(|&&atom| self.unset[atom] <= 1));
        self.descend(run, self.runs[run].variables.start)
    }

    /// Sets variables, from `next` on, until an atom is false or a run with no inner one is done.
    fn descend(&mut self, mut run: usize, mut next: u32) -> Result<Option<Refutation>> {
        loop {
            if let Some(atom) = self.queue.pop() {
                if self.is_falsified(atom) {
                    self.queue.clear();
                    return self.falsify(atom).map(Some);
                }
            } else if next < self.runs[run].variables.end {
                if self.depths[next as usize].is_none() {
                    self.set(Variable(next), 0, Frame::Choice(Variable(next), Vec::new()));
                }
                next += 1;
            } else if let Some(&first) = self.runs[run].inner.first() {
                self.frames.push(Frame::Inner(run, 0));
                self.queue.extend(
                    self.runs[first].atoms.iter().rev().filter(|&&atom| self.unset[atom] <= 1),
                );
                (run, next) = (first, self.runs[first].variables.start);
            } else {
                return Ok(None);
            }
        }
    }

    /// Whether an atom is false, after setting its last variable if it leaves no choice.
    fn is_falsified(&mut self, position: usize) -> bool {
        let atom = &self.atoms[position];
        let mut tuple: Vec<Value> =
            atom.variables.iter().map(|variable| self.values[variable.index()]).collect();
        let Some(column) =
            atom.variables.iter().position(|variable| self.depths[variable.index()].is_none())
        else {
            return atom.tuples.contains(&tuple) == atom.forbidden;
        };
        let variable = atom.variables[column];
        let (allowed, forbidden): (Vec<Value>, Vec<Value>) = (0..self.instance.size(variable))
            .partition(|&value| {
                tuple[column] = value;
                atom.tuples.contains(&tuple) != atom.forbidden
            });
        let (value, is_false) = match (&allowed[..], forbidden.first()) {
            (&[only], _) if !self.instance.sentence.is_universal(variable) => (only, false),
            (_, Some(&value))
                if allowed.is_empty() || self.instance.sentence.is_universal(variable) =>
            {
                (value, true)
            }
            _ => return false,
        };
        self.reasons[variable.index()] = position;
        self.set(variable, value, Frame::Forced(variable));
        is_false
    }

    /// Whether the value of a variable makes no difference, given those that are set.
    fn is_idle(&self, variable: Variable) -> bool {
        let watchers = &self.watchers[variable.index()];
        let always_holds = |atom: &Atom| {
            let clashes = |(v, &value): (&Variable, &Value)| {
                self.depths[v.index()].is_some() && self.values[v.index()] != value
            };
            atom.forbidden
                && atom.tuples.iter().all(|tuple| atom.variables.iter().zip(tuple).any(clashes))
        };
        watchers.len() == self.instance.sentence.binding(variable).occurrences.len()
            && watchers.iter().all(|&atom| always_holds(&self.atoms[atom]))
    }

    fn set(&mut self, variable: Variable, value: Value, frame: Frame) {
        self.values[variable.index()] = value;
        self.depths[variable.index()] = Some(self.frames.len());
        self.frames.push(frame);
        for &atom in &self.watchers[variable.index()] {
            self.unset[atom] -= 1;
            self.queue.extend((self.unset[atom] <= 1).then_some(atom));
        }
    }

    fn unset(&mut self, variable: Variable) {
        self.depths[variable.index()] = None;
        self.watchers[variable.index()].iter().for_each(|&atom| self.unset[atom] += 1);
    }

    /// Removes a forced variable from a nogood, or a universal one.
    fn eliminate(&mut self, variable: Variable, mut found: Refutation) -> Result<Refutation> {
        if self.instance.sentence.is_universal(variable) {
            // A ∀-branch must follow S, so the deeper variables go first. All of them were forced.
            let deeper = |nogood: &Assignment, depths: &[Option<usize>]| {
                let variables =
                    nogood.iter().map(|&(other, _)| other).filter(|&other| other > variable);
                variables.max_by_key(|other| depths[other.index()])
            };
            while let Some(forced) = deeper(&found.0, &self.depths) {
                found = self.eliminate(forced, found)?;
            }
            return self.note(
                Reason::Reduce(variable),
                resolve([&found.0[..]].into_iter(), variable),
                &[found.1],
            );
        }
        let (chosen, mut cases) = (self.values[variable.index()], vec![found]);
        for value in (0..self.instance.size(variable)).filter(|&value| value != chosen) {
            self.values[variable.index()] = value;
            cases.push(self.falsify(self.reasons[variable.index()])?);
        }
        self.values[variable.index()] = chosen;
        self.branch(variable, &cases)
    }

    fn falsify(&mut self, position: usize) -> Result<Refutation> {
        let atom = &self.atoms[position];
        let mut nogood: Assignment =
            atom.variables.iter().map(|&v| (v, self.values[v.index()])).collect();
        nogood.sort_unstable();
        self.note(Reason::Atom(atom.location), nogood, &[])
    }

    fn branch(&mut self, variable: Variable, cases: &[Refutation]) -> Result<Refutation> {
        let premises: Vec<usize> = cases.iter().map(|case| case.1).collect();
        self.note(
            Reason::Branch(variable),
            resolve(cases.iter().map(|case| &case.0[..]), variable),
            &premises,
        )
    }

    fn note(
        &mut self,
        reason: Reason,
        nogood: Assignment,
        premises: &[usize],
    ) -> Result<Refutation> {
        let Some(trace) = &mut self.trace else { return Ok(Refutation(nogood, 0)) };
        self.meter.charge(
            "the trace of the search",
            Derivation::bytes_for(nogood.len(), premises.len()),
        )?;
        let step = trace.push(reason, &nogood, premises);
        Ok(Refutation(nogood, step))
    }
}
