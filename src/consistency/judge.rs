//! k-judge-consistency (Theorem 5.4 of H. Chen, "Beyond Q-resolution and prenex form").
//!
//! The theorem keeps a table Q[i, V] for each location and each set of at most k variables that are
//! free there. Those locations are connected, so its second rule leaves one table for each V. Of
//! these tables, only the minimal assignments that have been removed are stored, as nogoods: an
//! assignment is in its table exactly when it holds no nogood. The first rule then removes an
//! assignment when each value of one more variable completes a nogood, and the third drops an
//! innermost universal variable from a nogood.

use std::collections::VecDeque;

use super::derivation::{Derivation, Reason, mentions};
use super::meter::{Meter, choices};
use super::trie::Trie;
use super::{Finding, Options, Trace};
use crate::error::Result;
use crate::formula::HashMap;
use crate::qcsp::{Assignment, Instance, Value, Variable};

/// The bytes for a nogood beside those in the derivation and the trie, for each of its variables.
const INDEX_BYTES: usize = 6;

/// The memory needed is estimated each time that this many nogoods have had their turn, but only once
/// the limit is less than this many times what is stored.
const FORECAST_EVERY: usize = 64;
const FORECAST_FROM: f64 = 32.0;

struct Judge<'a> {
    instance: &'a Instance,
    k: usize,
    meter: &'a Meter<'a>,
    derivation: Derivation,
    known: Trie,
    /// By size, the nogoods that have not been combined with the others yet.
    waiting: Vec<VecDeque<u32>>,
    /// The nogoods that have, under each of their values.
    combined: HashMap<(Variable, Value), Vec<u32>>,
    refuted: bool,
}

pub fn run(instance: &Instance, options: &Options, meter: &Meter) -> Result<Finding> {
    let k = options.k.min(instance.sentence.variables().len());
    let mut judge = Judge {
        instance,
        k,
        meter,
        derivation: Derivation::default(),
        known: Trie::default(),
        waiting: vec![VecDeque::new(); k + 1],
        combined: HashMap::default(),
        refuted: false,
    };
    for (location, atom) in instance.constraints().filter(|(_, atom)| atom.scope().len() <= k) {
        atom.forbidden_prefixes(|prefix| {
            let nogood: Assignment =
                atom.scope().iter().copied().zip(prefix.iter().copied()).collect();
            judge.learn(Reason::Atom(location), &nogood, &[])
        })?;
    }
    let given = judge.derivation.len();
    let mut taken = 0;
    while !judge.refuted
        && let Some(step) = judge.waiting.iter_mut().find_map(VecDeque::pop_front)
    {
        judge.combine(step as usize)?;
        taken += 1;
        if taken % FORECAST_EVERY == 0 {
            judge.forecast(given, taken)?;
        }
    }
    if judge.refuted {
        let trace = Some(Trace::Derivation(judge.derivation));
        return Ok(Finding::Inconsistent { trace, counter_move: Vec::new() });
    }
    let derived =
        (given..judge.derivation.len()).filter(|&step| options.tighten && judge.is_minimal(step));
    Ok(Finding::Consistent {
        model: None,
        nogoods: derived.map(|s| judge.derivation.nogood(s).to_vec()).collect(),
    })
}

impl Judge<'_> {
    fn is_minimal(&self, step: usize) -> bool {
        self.known.find_inside(self.derivation.nogood(step), Some(step)).is_none()
    }

    fn learn(
        &mut self,
        reason: Reason,
        nogood: &[(Variable, Value)],
        premises: &[usize],
    ) -> Result<()> {
        self.meter.go_on()?;
        if self.known.find_inside(nogood, None).is_some() {
            return Ok(());
        }
        let step = self.derivation.push(reason, nogood, premises);
        let bytes =
            self.known.insert(nogood, step) + Derivation::bytes_for(nogood.len(), premises.len());
        self.waiting[nogood.len()].push_back(step as u32);
        self.refuted |= nogood.is_empty();
        let fits = self.meter.take(bytes + INDEX_BYTES * nogood.len()) && step < i32::MAX as usize;
        if fits { Ok(()) } else { Err(self.meter.overflow(&self.subject())) }
    }

    fn subject(&self) -> String {
        format!("the tables of judge for k = {}", self.k)
    }

    /// Refuses if the waiting nogoods would pass the limit by yielding as much as the others have,
    /// unless even full tables would not.
    fn forecast(&self, given: usize, taken: usize) -> Result<()> {
        let (used, stored) = (self.meter.used(), self.derivation.len());
        let bytes = |nogoods: f64| nogoods * used / stored as f64;
        let to_come = (stored - taken) as f64 * (stored - given) as f64 / taken as f64;
        if self.meter.has_room((FORECAST_FROM - 1.0) * used) || self.meter.has_room(bytes(to_come))
        {
            return Ok(());
        }
        let variables = self.instance.sentence.variables();
        let largest = variables.map(|variable| self.instance.size(variable)).max().unwrap_or(1);
        let possible = choices(self.instance.sentence.variables().len(), self.k, largest.into());
        match bytes(to_come.min(possible - stored as f64)) {
            more if self.meter.has_room(more) => Ok(()),
            more => Err(self.meter.refusal(&self.subject(), "about", more)),
        }
    }

    /// Derives what follows from this nogood and those combined before it.
    fn combine(&mut self, step: usize) -> Result<()> {
        if !self.is_minimal(step) {
            return Ok(());
        }
        let nogood = self.derivation.nogood(step).to_vec();
        match nogood.split_last() {
            Some((&(inner, _), outer)) if self.instance.sentence.is_universal(inner) => {
                return self.learn(Reason::Reduce(inner), outer, &[step]);
            }
            _ => {}
        }
        for &(pivot, value) in &nogood {
            self.combined.entry((pivot, value)).or_default().push(step as u32);
        }
        for &(pivot, _) in &nogood {
            self.branch(pivot, nogood.clone(), &mut Vec::new())?;
        }
        Ok(())
    }

    /// Finds premises for the values of `pivot` that have none yet. `joined` is the union of those
    /// so far, with any value for the pivot.
    fn branch(
        &mut self,
        pivot: Variable,
        mut joined: Assignment,
        premises: &mut Vec<usize>,
    ) -> Result<()> {
        let at = joined.partition_point(|&(variable, _)| variable < pivot);
        for value in premises.len() as Value..self.instance.size(pivot) {
            joined[at].1 = value;
            match self.known.find_inside(&joined, None) {
                Some(premise) if mentions(self.derivation.nogood(premise), pivot) => {
                    premises.push(premise)
                }
                Some(_) => return Ok(()),
                None if joined.len() == self.k => return Ok(()),
                None => return self.widen(pivot, value, &joined, premises),
            }
        }
        joined.remove(at);
        self.learn(Reason::Branch(pivot), &joined, premises)
    }

    /// Tries each nogood for this value of `pivot` that brings in more variables.
    fn widen(
        &mut self,
        pivot: Variable,
        value: Value,
        joined: &Assignment,
        premises: &mut Vec<usize>,
    ) -> Result<()> {
        self.meter.go_on()?;
        let count = premises.len();
        for position in 0..self.combined.get(&(pivot, value)).map_or(0, Vec::len) {
            let premise = self.combined[&(pivot, value)][position] as usize;
            let Some(wider) = merge(joined, self.derivation.nogood(premise), self.k) else {
                continue;
            };
            if self.instance.sentence.home(wider.iter().map(|&(variable, _)| variable)).is_some() {
                premises.truncate(count);
                premises.push(premise);
                self.branch(pivot, wider, premises)?;
            }
        }
        Ok(())
    }
}

/// The union of two assignments, if they agree and it has at most `k` variables.
fn merge(left: &[(Variable, Value)], right: &[(Variable, Value)], k: usize) -> Option<Assignment> {
    let mut size = left.len();
    for &(variable, value) in right {
        match left.iter().find(|&&(other, _)| other == variable) {
            Some(&(_, other)) if other != value => return None,
            Some(_) => {}
            None if size == k => return None,
            None => size += 1,
        }
    }
    let mut union = [left, right].concat();
    union.sort_unstable();
    union.dedup();
    Some(union)
}
