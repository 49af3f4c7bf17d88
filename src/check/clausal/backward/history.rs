//! Goes forward through a proof, checking nothing, until unit propagation fails.
//!
//! Each literal that comes to hold with nothing assumed gets a unit clause of its own. Deleting the
//! clause that implied it then changes nothing, and a later step needs a single hint for it.

use super::propagation::Propagation;
use crate::budget::Limits;
use crate::check::clausal::arena::{Index, NOWHERE, Place};
use crate::format::steps::{Kind, Steps};
use crate::formula::{Formula, Lit};

pub enum Event {
    /// A step of the proof adds the clause, with this literal first.
    Add(Place, Lit),
    /// The unit clause follows from the reason and earlier units.
    Derive {
        unit: Place,
        reason: Place,
    },
    Delete(Place),
    /// The deleted units really go, and all that rested on them.
    Restart,
}

pub struct History {
    pub propagation: Propagation,
    /// The place of each of the input's clauses, or [`NOWHERE`] for a tautology.
    pub inputs: Vec<Place>,
    pub events: Vec<Event>,
    /// The trail before each restart, as unit clauses.
    pub trails: Vec<Vec<Place>>,
    by_hash: Index,
    /// The unit clauses that were written, and those that last only until a restart.
    units: Vec<Place>,
    lingering: Vec<Place>,
    /// The clause at hand, and the same as a table by literal.
    clause: Vec<Lit>,
    is_in_clause: Vec<bool>,
}

impl History {
    pub fn new(var_limit: usize) -> History {
        History {
            propagation: Propagation::new(var_limit),
            inputs: Vec::new(),
            events: Vec::new(),
            trails: Vec::new(),
            by_hash: Index::default(),
            units: Vec::new(),
            lingering: Vec::new(),
            clause: Vec::new(),
            is_in_clause: vec![false; 2 * var_limit],
        }
    }

    /// Gives the first clause to become false. A deleted unit stays in force until the next of the
    /// steps in `restarts`.
    pub fn replay(
        &mut self,
        formula: &Formula,
        steps: &Steps,
        restarts: &[usize],
        limits: &Limits,
    ) -> Option<Place> {
        for written in formula.clauses() {
            let place = self.store(written);
            self.inputs.push(place.unwrap_or(NOWHERE));
        }
        let mut conflict = self.start();
        let mut restarts = restarts.iter().peekable();
        for (at, (&kind, written)) in steps.kinds.iter().zip(steps.clauses.iter()).enumerate() {
            (!limits.reached_in(at)).then_some(())?;
            if conflict.is_none() && restarts.next_if_eq(&&at).is_some() {
                conflict = self.restart();
            }
            match (kind, written.first()) {
                _ if conflict.is_some() => break,
                (Kind::Add, Some(&pivot)) => conflict = self.add(written, pivot),
                (Kind::Delete, _) => self.delete(written),
                (Kind::Add | Kind::Reduce, _) => break,
            }
        }
        conflict
    }

    fn start(&mut self) -> Option<Place> {
        self.units.retain(|&unit| self.propagation.arena.is_live(unit));
        for &unit in &self.units {
            match *self.propagation.arena.lits(unit) {
                [lit] if self.propagation.is_true(lit) => {}
                [lit] if !self.propagation.is_true(!lit) => self.propagation.assign(lit, unit),
                _ => return Some(unit),
            }
        }
        self.settle(0)
    }

    fn restart(&mut self) -> Option<Place> {
        let reason = |&lit: &Lit| self.propagation.cause(lit).reason;
        self.trails.push(self.propagation.trail.iter().map(reason).collect());
        self.events.push(Event::Restart);
        for unit in self.lingering.drain(..) {
            self.propagation.arena.set_live(unit, false);
            self.events.push(Event::Delete(unit));
        }
        self.propagation.backtrack(0);
        self.start()
    }

    fn add(&mut self, written: &[Lit], pivot: Lit) -> Option<Place> {
        let clause = self.store(written)?;
        self.events.push(Event::Add(clause, pivot));
        let is_false = |lit: Lit| self.propagation.is_true(!lit);
        match *self.propagation.arena.lits(clause) {
            [first, ..] if is_false(first) => Some(clause),
            [first, ..] if self.propagation.is_true(first) => None,
            [_, second, ..] if !is_false(second) => None,
            [first, ..] => {
                let height = self.propagation.trail.len();
                self.propagation.assign(first, clause);
                self.settle(height)
            }
            [] => unreachable!("the clause has a pivot"),
        }
    }

    /// Propagates, and gives a unit clause to each literal from this height on.
    fn settle(&mut self, height: usize) -> Option<Place> {
        let conflict = self.propagation.propagate();
        for at in height..self.propagation.trail.len() {
            let lit = self.propagation.trail[at];
            let reason = self.propagation.cause(lit).reason;
            if self.propagation.arena.lits(reason).len() > 1 {
                let unit = self.propagation.arena.push(&[lit], NOWHERE);
                self.propagation.set_reason(lit, unit);
                self.lingering.push(unit);
                self.events.push(Event::Derive { unit, reason });
            }
        }
        conflict
    }

    /// Stores and attaches a clause, unless it is a tautology.
    fn store(&mut self, written: &[Lit]) -> Option<Place> {
        let hash = self.take_up(written)?;
        let place = self.by_hash.push(&mut self.propagation.arena, hash, &self.clause);
        self.propagation.attach(place);
        if self.clause.len() <= 1 {
            self.units.push(place);
        }
        Some(place)
    }

    /// Deletes the latest copy of a clause, if there is one.
    fn delete(&mut self, written: &[Lit]) {
        let Some(hash) = self.take_up(written) else { return };
        let is_same = |lits: &[Lit]| {
            lits.len() == self.clause.len() && lits.iter().all(|lit| self.is_in_clause[lit.index()])
        };
        let Some(place) = self.by_hash.claim(&mut self.propagation.arena, hash, is_same) else {
            return;
        };
        let is_reason =
            |lit| self.propagation.is_true(lit) && self.propagation.cause(lit).reason == place;
        if matches!(self.clause[..], [lit] if is_reason(lit)) {
            self.lingering.push(place);
        } else {
            self.propagation.arena.set_live(place, false);
            self.events.push(Event::Delete(place));
        }
    }

    /// Makes this the clause at hand, without its repeated literals. Gives a hash that does not
    /// depend on their order, unless it is a tautology.
    fn take_up(&mut self, written: &[Lit]) -> Option<u64> {
        self.clause.drain(..).for_each(|lit| self.is_in_clause[lit.index()] = false);
        let mut hash = 0u64;
        for &lit in written {
            if self.is_in_clause[(!lit).index()] {
                return None;
            }
            if !std::mem::replace(&mut self.is_in_clause[lit.index()], true) {
                self.clause.push(lit);
                hash = hash.wrapping_add(crate::check::clausal::scatter(lit));
            }
        }
        Some(hash)
    }
}
