//! Unit propagation for a counting search, which learns a clause from each conflict and never jumps back.
//!
//! A count is thrown away if its branch is left half done, so the search goes back one level at a time,
//! and what a clause then forces belongs to that level. An implication may be missed for that, which costs
//! only time.

use std::cmp::Reverse;

use crate::formula::{Clauses, FALSE, Lit, Var};

/// Before its literals, a clause has its length and the number of levels that it was learnt on.
const HEADER: usize = 2;
/// Learnt clauses on at most this many levels are never forgotten.
const LOW_GLUE: usize = 2;
/// Half of the others go once there are this many, which then grows by a tenth. Tests get there soon.
const FIRST_ROOM: usize = if cfg!(test) { 4 } else { 4000 };

/// Why a literal is true.
#[derive(Clone, Copy)]
pub enum Reason {
    /// It is a decision, or it holds in every model.
    Given,
    /// This other literal of a binary clause is false.
    Binary(Lit),
    Clause(u32),
}

/// What a conflict teaches: a literal that is forced once the level of the conflict is undone.
pub struct Lesson(pub Lit, pub Reason);

pub struct Propagation {
    is_true: Vec<bool>,
    /// For each variable, its level and its reason while it has a value.
    causes: Vec<(u32, Reason)>,
    trail: Vec<Lit>,
    pub level: u32,
    /// For each literal, what it implies by the binary clauses of the formula.
    implied: Vec<Vec<Lit>>,
    /// The longer clauses, and from `first_learnt` on those that were learnt.
    arena: Vec<Lit>,
    first_learnt: usize,
    learnt: usize,
    room: usize,
    /// For each literal its clauses, each after another of its literals.
    watches: Vec<Vec<(Lit, u32)>>,
    seen: Vec<bool>,
    /// For each variable, how often it was in recent conflicts, and the value that it had last.
    pub activity: Vec<f32>,
    pub phases: Vec<bool>,
    /// The work since the caller last took it.
    pub steps: usize,
}

impl Propagation {
    pub fn new(clauses: &Clauses, var_limit: usize) -> Propagation {
        let mut new = Propagation {
            is_true: vec![false; 2 * var_limit],
            causes: vec![(0, Reason::Given); var_limit],
            trail: Vec::new(),
            level: 0,
            implied: vec![Vec::new(); 2 * var_limit],
            arena: Vec::new(),
            first_learnt: 0,
            learnt: 0,
            room: FIRST_ROOM,
            watches: vec![Vec::new(); 2 * var_limit],
            seen: vec![false; var_limit],
            activity: vec![0.0; var_limit],
            phases: vec![false; var_limit],
            steps: clauses.lits.len(),
        };
        for clause in clauses.iter() {
            if let [a, b] = *clause {
                new.implied[(!a).index()].push(b);
                new.implied[(!b).index()].push(a);
            } else {
                new.store(clause, 0);
            }
        }
        new.first_learnt = new.arena.len();
        new
    }

    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.is_true[lit.index()]
    }

    #[inline]
    pub fn is_open(&self, var: Var) -> bool {
        !(self.is_true(var.lit(true)) | self.is_true(var.lit(false)))
    }

    pub fn height(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, height: usize) {
        for lit in self.trail.drain(height..) {
            self.is_true[lit.index()] = false;
            self.phases[lit.var().index()] = lit.is_positive();
        }
    }

    /// Makes an open literal true at the present level, and propagates.
    pub fn assume(&mut self, lit: Lit, reason: Reason) -> Result<(), Lesson> {
        debug_assert!(self.is_open(lit.var()));
        let mut next = self.trail.len();
        self.assign(lit, reason);
        while let Some(&lit) = self.trail.get(next) {
            next += 1;
            if let Err((falsified, reason)) = self.follow(lit) {
                return Err(self.learn(falsified, reason));
            }
        }
        Ok(())
    }

    #[inline]
    fn assign(&mut self, lit: Lit, reason: Reason) {
        self.is_true[lit.index()] = true;
        self.causes[lit.var().index()] = (self.level, reason);
        self.trail.push(lit);
    }

    /// Fails with a false literal that a clause forces.
    #[inline]
    fn follow(&mut self, lit: Lit) -> Result<(), (Lit, Reason)> {
        self.steps += 2 + self.implied[lit.index()].len() / 2 + self.watches[(!lit).index()].len();
        for at in 0..self.implied[lit.index()].len() {
            self.force(self.implied[lit.index()][at], Reason::Binary(!lit))?;
        }
        let (falsified, mut at) = (!lit, 0);
        while let Some(watch) = self.watches[falsified.index()].get_mut(at) {
            at += 1;
            if self.is_true[watch.0.index()] {
                continue;
            }
            let start = watch.1 as usize;
            let length = self.arena[start].index();
            let clause = &mut self.arena[start + HEADER..][..length];
            let other = if clause[0] == falsified { clause[1] } else { clause[0] };
            watch.0 = other;
            if self.is_true[other.index()] {
                continue;
            }
            self.steps += 2;
            match (2..length).find(|&place| !self.is_true[(!clause[place]).index()]) {
                Some(place) => {
                    (clause[0], clause[1], clause[place]) = (other, clause[place], falsified);
                    self.watches[clause[1].index()].push((other, start as u32));
                    at -= 1;
                    self.watches[falsified.index()].swap_remove(at);
                }
                None => self.force(other, Reason::Clause(start as u32))?,
            }
        }
        Ok(())
    }

    #[inline]
    fn force(&mut self, lit: Lit, reason: Reason) -> Result<(), (Lit, Reason)> {
        if self.is_true(!lit) {
            return Err((lit, reason));
        } else if !self.is_true(lit) {
            self.assign(lit, reason);
        }
        Ok(())
    }

    /// Literals of a reason, among which are all its false ones.
    fn premises<'a>(arena: &'a [Lit], reason: &'a Reason) -> &'a [Lit] {
        match reason {
            Reason::Given => &[],
            Reason::Binary(other) => std::slice::from_ref(other),
            &Reason::Clause(start) => {
                &arena[start as usize + HEADER..][..arena[start as usize].index()]
            }
        }
    }

    /// Resolves a false clause until one literal of the present level is left.
    fn learn(&mut self, falsified: Lit, mut reason: Reason) -> Lesson {
        if self.level == 0 {
            return Lesson(FALSE, Reason::Given);
        }
        let (mut clause, mut met, mut open) = (vec![FALSE], Vec::new(), 0);
        let (mut extra, mut place) = (Some(falsified), self.trail.len());
        while clause[0] == FALSE {
            for &lit in Propagation::premises(&self.arena, &reason).iter().chain(&extra.take()) {
                let (var, level) = (lit.var().index(), self.causes[lit.var().index()].0);
                if level > 0 && !std::mem::replace(&mut self.seen[var], true) {
                    met.push(var);
                    self.activity[var] += 1.0;
                    if level == self.level { open += 1 } else { clause.push(lit) }
                }
            }
            place = self.trail[..place]
                .iter()
                .rposition(|lit| self.seen[lit.var().index()])
                .expect("one is open");
            open -= 1;
            reason = self.causes[self.trail[place].var().index()].1;
            clause[0] = if open == 0 { !self.trail[place] } else { FALSE };
        }
        let (first, level) = (clause[0], |lit: &Lit| self.causes[lit.var().index()].0);
        let is_implied = |lit: &Lit| {
            let premises = Propagation::premises(&self.arena, &self.causes[lit.var().index()].1);
            !premises.is_empty()
                && premises.iter().all(|other| self.seen[other.var().index()] || level(other) == 0)
        };
        clause.retain(|lit| *lit == first || !is_implied(lit));
        clause[1..].sort_unstable_by_key(|lit| Reverse(level(lit)));
        let glue = clause.chunk_by(|a, b| level(a) == level(b)).count();
        self.steps += 8 * met.len() + (self.trail.len() - place);
        met.into_iter().for_each(|var| self.seen[var] = false);
        self.learnt += usize::from(glue > LOW_GLUE);
        Lesson(
            first,
            if clause.len() > 1 {
                Reason::Clause(self.store(&clause, glue))
            } else {
                Reason::Given
            },
        )
    }

    fn store(&mut self, clause: &[Lit], glue: usize) -> u32 {
        let start = self.arena.len() as u32;
        self.arena.extend([clause.len(), glue].map(Lit::from_index));
        self.arena.extend_from_slice(clause);
        self.watches[clause[0].index()].push((clause[1], start));
        self.watches[clause[1].index()].push((clause[0], start));
        start
    }

    /// Forgets the worse half of the learnt clauses if they are too many. No lesson may be at hand.
    pub fn tidy(&mut self) {
        if self.learnt < self.room {
            return;
        }
        let old = self.arena.split_off(self.first_learnt);
        let first = self.first_learnt as u32;
        let starts = std::iter::successors(Some(0), |&at: &usize| {
            Some(at + HEADER + old[at].index()).filter(|&next| next < old.len())
        });
        // Of equals, the newer stay.
        let mut ranked: Vec<(usize, Reverse<usize>)> =
            starts.map(|at| (old[at + 1].index(), Reverse(at))).collect();
        ranked.sort_unstable();
        ranked.truncate(ranked.len().saturating_sub(self.learnt / 2));
        let mut kept: Vec<usize> = ranked.into_iter().map(|(_, at)| at.0).collect();
        for lit in &self.trail {
            if let Reason::Clause(start) = self.causes[lit.var().index()].1 {
                kept.extend(start.checked_sub(first).map(|at| at as usize));
            }
        }
        kept.sort_unstable();
        kept.dedup();
        self.watches.iter_mut().for_each(|list| list.retain(|watch| watch.1 < first));
        let mut store =
            |&at: &usize| self.store(&old[at + HEADER..][..old[at].index()], old[at + 1].index());
        let moved: Vec<u32> = kept.iter().map(&mut store).collect();
        for lit in &self.trail {
            if let Reason::Clause(start) = &mut self.causes[lit.var().index()].1
                && *start >= first
            {
                *start =
                    moved[kept.binary_search(&((*start - first) as usize)).expect("it was kept")];
            }
        }
        (self.learnt, self.room) = (self.learnt - self.learnt / 2, self.room + self.room / 10);
        self.steps += old.len() + self.first_learnt;
    }
}
