//! Checks a DRAT refutation backward, and so only the steps that its conflict needs.
//!
//! A clause is needed if a later needed step uses it. Any other clause counts as deleted, so it is
//! no partner in a RAT step either. What is left, with the clauses that each step used, is LRAT.

mod core;
mod history;
mod propagation;

pub use core::Core;
use history::{Event, History};
use propagation::Propagation;

use super::arena::{NOWHERE, Place};
use crate::budget::Limits;
use crate::format::steps::Steps;
use crate::formula::{Formula, Lit};

/// The needed part of a refutation, or `None` if it is none or a limit is reached. A deleted unit stays in force until
/// the next of the steps in `restarts`. The core is empty unless it `keeps_hints`.
pub fn check(
    formula: &Formula,
    steps: &Steps,
    var_limit: usize,
    restarts: &[usize],
    keeps_hints: bool,
    limits: &Limits,
) -> Option<Core> {
    let mut history = History::new(var_limit);
    let conflict = history.replay(formula, steps, restarts, limits)?;
    let History { mut propagation, inputs, events, trails, .. } = history;
    propagation.attach_all();
    let last_input = formula.clauses.lits.iter().map(|lit| lit.var().index()).max();
    let mut checker = Checker {
        propagation,
        trails,
        core: Core::new(inputs, keeps_hints),
        first_fresh: last_input.map_or(0, |last| last + 1),
        partners: vec![Vec::new(); 2 * var_limit],
        is_explained: vec![false; var_limit],
        lemma: Vec::new(),
        used: Vec::new(),
    };
    checker.explain(conflict, &[]);
    checker.core.end_step(NOWHERE, None);
    for (turn, event) in events.into_iter().rev().enumerate() {
        (!limits.reached_in_long(turn)).then_some(())?;
        checker.undo(event)?;
    }
    checker.core.arena = checker.propagation.arena;
    Some(checker.core)
}

struct Checker {
    propagation: Propagation,
    /// The trails before the restarts that are still to be undone.
    trails: Vec<Vec<Place>>,
    core: Core,
    /// The variables from this one on are in no clause of the input.
    first_fresh: usize,
    /// For each literal its needed clauses, and some dead ones.
    partners: Vec<Vec<Place>>,
    /// The variables that need no more hints: those of the lemma, and those in `used`.
    is_explained: Vec<bool>,
    lemma: Vec<Lit>,
    used: Vec<Lit>,
}

impl Checker {
    /// Goes back to the state before an event, and checks it if it is needed.
    fn undo(&mut self, event: Event) -> Option<()> {
        match event {
            Event::Delete(clause) => {
                self.propagation.arena.set_live(clause, true);
                self.propagation.attach(clause);
            }
            Event::Derive { unit, reason } => {
                if self.withdraw(unit) {
                    self.explain(reason, &[self.propagation.arena.lits(unit)[0]]);
                    self.core.end_step(unit, None);
                }
            }
            Event::Add(clause, pivot) => {
                if self.withdraw(clause) {
                    self.justify(clause, pivot)?;
                    self.core.end_step(clause, Some(pivot));
                }
            }
            Event::Restart => {
                self.propagation.backtrack(0);
                for unit in self.trails.pop().expect("each restart has a trail") {
                    self.propagation.assign(self.propagation.arena.lits(unit)[0], unit);
                }
                self.propagation.attach_all();
            }
        }
        Some(())
    }

    /// Takes a clause out. Returns whether it is needed.
    fn withdraw(&mut self, clause: Place) -> bool {
        let propagation = &mut self.propagation;
        propagation.arena.set_live(clause, false);
        if let &[lit] = propagation.arena.lits(clause)
            && propagation.is_true(lit)
            && propagation.cause(lit).reason == clause
        {
            propagation.backtrack(propagation.cause(lit).position as usize);
        }
        propagation.arena.is_needed(clause)
    }

    /// Shows that a lemma follows by unit propagation, or has RAT on its pivot.
    fn justify(&mut self, clause: Place, pivot: Lit) -> Option<()> {
        let (height, mut lemma) = (self.propagation.trail.len(), std::mem::take(&mut self.lemma));
        self.propagation.arena.lits(clause).clone_into(&mut lemma);
        lemma.iter().for_each(|lit| self.is_explained[lit.var().index()] = true);
        let mut conflict = self.earliest_true(&lemma);
        if conflict.is_none() {
            lemma.iter().for_each(|&lit| self.propagation.deny(lit));
            // A definition is blocked, and propagating it would be in vain.
            if pivot.var().index() < self.first_fresh || !self.is_blocked(pivot) {
                let propagation = &mut self.propagation;
                conflict = propagation.propagate_nearby().or_else(|| propagation.propagate());
            }
        }
        match conflict {
            Some(conflict) => self.explain(conflict, &[]),
            None => self.resolve(pivot)?,
        }
        lemma.iter().for_each(|lit| self.is_explained[lit.var().index()] = false);
        self.propagation.backtrack(height);
        self.lemma = lemma;
        Some(())
    }

    /// The reason for the first of these literals to have become true. It is the conflict if they
    /// are all assumed false, and rests on none of the others being true.
    fn earliest_true(&self, lits: &[Lit]) -> Option<Place> {
        let holding = lits.iter().filter(|&&lit| self.propagation.is_true(lit));
        let causes = holding.map(|&lit| self.propagation.cause(lit));
        causes.min_by_key(|cause| cause.position).map(|cause| cause.reason)
    }

    /// Whether a partner's resolvent with the lemma is a tautology.
    fn clashes(&self, partner: Place, pivot: Lit) -> bool {
        self.propagation.arena.lits(partner).iter().any(|&lit| {
            lit != !pivot && self.is_explained[lit.var().index()] && self.propagation.is_true(lit)
        })
    }

    fn is_blocked(&mut self, pivot: Lit) -> bool {
        let mut at = 0;
        while let Some(partner) = self.next_partner(pivot, &mut at) {
            if !self.clashes(partner, pivot) {
                return false;
            }
        }
        true
    }

    fn next_partner(&mut self, pivot: Lit, at: &mut usize) -> Option<Place> {
        let partners = &mut self.partners[(!pivot).index()];
        while !self.propagation.arena.is_live(*partners.get(*at)?) {
            partners.swap_remove(*at);
        }
        *at += 1;
        Some(partners[*at - 1])
    }

    /// Finds a conflict for each partner. Those that become needed on the way join the list.
    fn resolve(&mut self, pivot: Lit) -> Option<()> {
        let (height, mut at, mut rest) = (self.propagation.trail.len(), 0, Vec::new());
        while let Some(partner) = self.next_partner(pivot, &mut at) {
            self.core.begin_partner(partner);
            if self.clashes(partner, pivot) {
                continue;
            }
            self.propagation.arena.lits(partner).clone_into(&mut rest);
            rest.retain(|lit| !self.is_explained[lit.var().index()]);
            let conflict = self.earliest_true(&rest).or_else(|| {
                rest.iter().for_each(|&lit| self.propagation.deny(lit));
                self.propagation.propagate()
            })?;
            self.explain(conflict, &rest);
            self.propagation.backtrack(height);
        }
        Some(())
    }

    /// Notes as hints the clauses that make this one false, given the lemma and more literals.
    fn explain(&mut self, conflict: Place, given: &[Lit]) {
        let mut used = std::mem::take(&mut self.used);
        given.iter().for_each(|lit| self.is_explained[lit.var().index()] = true);
        let (mut clause, mut next) = (conflict, 0);
        loop {
            self.need(clause);
            for &lit in self.propagation.arena.lits(clause) {
                if !std::mem::replace(&mut self.is_explained[lit.var().index()], true) {
                    used.push(lit);
                }
            }
            let Some(&lit) = used.get(next) else { break };
            (clause, next) = (self.propagation.cause(lit).reason, next + 1);
        }
        if self.core.keeps_hints {
            used.sort_unstable_by_key(|&lit| self.propagation.cause(lit).position);
            let reasons = used.iter().map(|&lit| self.propagation.cause(lit).reason);
            self.core.add_hints(reasons.chain([conflict]));
        }
        used.iter().chain(given).for_each(|lit| self.is_explained[lit.var().index()] = false);
        used.clear();
        self.used = used;
    }

    #[inline]
    fn need(&mut self, clause: Place) {
        debug_assert!(clause != NOWHERE && self.propagation.arena.is_live(clause));
        if !self.propagation.arena.is_needed(clause) {
            self.propagation.arena.set_needed(clause);
            self.propagation.watch(clause);
            self.core.note_last_use(clause);
            for lit in self.propagation.arena.lits(clause) {
                self.partners[lit.index()].push(clause);
            }
        }
    }
}
