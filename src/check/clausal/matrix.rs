//! The current clauses, as a multiset, and unit propagation over them.
//!
//! What the clauses imply by propagation alone stays assigned between steps. When the reason for
//! such a literal is deleted, it and all that rests on it are taken back.

use std::collections::VecDeque;
use std::ops::Range;

use smallvec::SmallVec;

use super::arena::{Arena, Index, NOWHERE as NONE};
use crate::formula::Lit;

pub type Id = super::arena::Place;

/// Sorts a clause and drops repeated literals. Returns false for a tautology.
pub fn normalise(clause: &mut Vec<Lit>) -> bool {
    clause.sort_unstable();
    clause.dedup();
    clause.windows(2).all(|pair| pair[0] != !pair[1])
}

fn are_same(sorted: &[Lit], other: &[Lit]) -> bool {
    other.len() == sorted.len() && other.iter().all(|lit| sorted.binary_search(lit).is_ok())
}

#[derive(Clone, Copy)]
struct Watch {
    id: Id,
    /// A literal of the clause. If it is true, the clause need not be read.
    blocker: Lit,
}

/// How many watches of one literal are visited before others get their turn.
const TURN: usize = 16;

/// The watches that a false literal has left to visit, once this much of the trail is propagated.
#[derive(Clone, Copy)]
struct Turn {
    falsified: Lit,
    left: usize,
    due: usize,
}

#[derive(Clone, Default)]
pub struct Matrix {
    /// The first two literals of a clause are watched.
    arena: Arena,
    by_hash: Index,
    /// Bits that every hash has. A test sets them all, since real collisions are too rare to meet.
    fixed_bits: u64,
    /// For each literal its clauses, and some deleted ones.
    occurrences: Vec<SmallVec<[Id; 4]>>,
    counts: Vec<u32>,
    /// The clauses, their literals and their variables.
    totals: (usize, usize, usize),
    watches: Vec<Vec<Watch>>,
    is_true: Vec<bool>,
    reasons: Vec<Id>,
    /// What has been assigned since the state between steps, and how much of it is propagated.
    trail: Vec<Lit>,
    head: usize,
    turns: VecDeque<Turn>,
    /// The clauses that are false with nothing assumed.
    conflicts: Vec<Id>,
}

impl Matrix {
    pub fn new(var_limit: usize) -> Matrix {
        Matrix {
            occurrences: vec![SmallVec::new(); 2 * var_limit],
            counts: vec![0; 2 * var_limit],
            watches: vec![Vec::new(); 2 * var_limit],
            is_true: vec![false; 2 * var_limit],
            reasons: vec![NONE; var_limit],
            ..Matrix::default()
        }
    }

    #[inline]
    pub fn clause(&self, id: Id) -> &[Lit] {
        self.arena.lits(id)
    }

    pub fn clauses(&self) -> impl Iterator<Item = &[Lit]> {
        self.arena.live().map(|id| self.clause(id))
    }

    /// The numbers of clauses, of their literals and of their variables.
    pub fn counts(&self) -> (usize, usize, usize) {
        self.totals
    }

    pub fn count(&self, lit: Lit) -> usize {
        self.counts[lit.index()] as usize
    }

    pub fn holding(&self, lit: Lit) -> impl DoubleEndedIterator<Item = Id> {
        self.occurrences[lit.index()].iter().copied().filter(|&id| self.is_live(id))
    }

    /// Whether a clause holds a literal, in a time that does not grow with its length.
    pub fn holds(&self, id: Id, lit: Lit) -> bool {
        self.listed(lit).binary_search(&id).is_ok()
    }

    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.is_true[lit.index()]
    }

    /// Whether a literal is assigned because of this clause.
    pub fn is_reason(&self, id: Id) -> bool {
        self.implied_by(id).is_some()
    }

    /// Whether propagation fails with nothing assumed.
    pub fn is_refuted(&self) -> bool {
        !self.conflicts.is_empty()
    }

    /// Adds a normalised clause.
    pub fn add(&mut self, lits: &[Lit]) {
        debug_assert!(self.trail.is_empty() && lits.is_sorted_by(|a, b| a.var() < b.var()));
        let hash = self.hash(lits);
        let id = self.by_hash.push(&mut self.arena, hash, lits);
        for &lit in lits {
            self.totals.2 += usize::from(self.count(lit) + self.count(!lit) == 0);
            self.counts[lit.index()] += 1;
            self.occurrences[lit.index()].push(id);
        }
        (self.totals.0, self.totals.1) = (self.totals.0 + 1, self.totals.1 + lits.len());
        self.examine(id, true);
        self.settle();
    }

    /// Finds the latest copy of a normalised clause, which cannot be found again.
    pub fn claim(&mut self, lits: &[Lit]) -> Option<Id> {
        let hash = self.hash(lits);
        self.by_hash.claim(&mut self.arena, hash, |other| are_same(lits, other))
    }

    /// Whether the latest clause with the hash of a normalised one is that clause.
    pub fn contains(&self, lits: &[Lit]) -> bool {
        self.by_hash.latest(self.hash(lits)).is_some_and(|id| are_same(lits, self.clause(id)))
    }

    /// Whether the latest clause with the hash of these literals, without `left_out`, is false now.
    pub fn has_false_part(&self, lits: &[Lit], left_out: Option<Lit>) -> bool {
        let hash = self.hash(lits).wrapping_sub(left_out.map_or(0, super::scatter));
        let is_false = |id: Id| self.clause(id).iter().all(|&lit| self.is_true(!lit));
        self.by_hash.latest(hash).is_some_and(is_false)
    }

    /// Removes a claimed clause.
    pub fn remove(&mut self, id: Id) {
        debug_assert!(self.trail.is_empty() && self.is_live(id));
        self.arena.set_live(id, false);
        let len = self.clause(id).len();
        for &lit in self.arena.lits(id) {
            self.counts[lit.index()] -= 1;
            let count = self.count(lit);
            self.totals.2 -= usize::from(count + self.count(!lit) == 0);
            // Lemmas tend to go in the reverse of their order, which keeps a list clean for free.
            // Any other list is swept once most of it is dead.
            let list = &mut self.occurrences[lit.index()];
            while list.last().is_some_and(|&last| !self.arena.is_live(last)) {
                list.pop();
            }
            if list.len() > 2 * count + 2 {
                list.retain(|&mut other| self.arena.is_live(other));
            }
        }
        (self.totals.0, self.totals.1) = (self.totals.0 - 1, self.totals.1 - len);
        self.take_back(id);
    }

    /// Unassigns what rested on a removed clause, and then finds what still follows without it.
    fn take_back(&mut self, id: Id) {
        if !self.is_reason(id) && self.conflicts.is_empty() {
            return;
        }
        let mut undone = Vec::from_iter(self.implied_by(id));
        let mut next = 0;
        while let Some(&lit) = undone.get(next) {
            next += 1;
            if std::mem::take(&mut self.is_true[lit.index()]) {
                undone.extend(self.holding(!lit).filter_map(|id| self.implied_by(id)));
            }
        }
        let mut changed: Vec<Id> = undone.iter().flat_map(|&lit| self.holding(lit)).collect();
        if !undone.is_empty() || self.conflicts.contains(&id) {
            changed.extend(self.conflicts.drain(..).filter(|&other| other != id));
        }
        changed.sort_unstable();
        changed.dedup();
        for id in changed {
            self.examine(id, false);
            self.settle();
        }
    }

    /// The point to which [`Matrix::backtrack`] can return. Between steps it is 0.
    pub fn height(&self) -> usize {
        self.trail.len()
    }

    /// Goes back to a height that was fully propagated.
    pub fn backtrack(&mut self, height: usize) {
        self.turns.clear();
        self.trail.drain(height..).for_each(|lit| self.is_true[lit.index()] = false);
        self.head = self.head.min(height);
    }

    /// Assumes that a literal is false. Returns whether it is already true.
    pub fn deny(&mut self, lit: Lit) -> bool {
        if !self.is_true(lit) && !self.is_true(!lit) {
            self.assign(!lit, NONE);
        }
        self.is_true(lit)
    }

    /// Propagates what was assumed. Returns whether that fails.
    pub fn fails(&mut self) -> bool {
        self.propagate(false)
    }

    /// The clauses that hold a literal, oldest first, with some deleted ones among them.
    #[inline]
    pub fn listed(&self, lit: Lit) -> &[Id] {
        &self.occurrences[lit.index()]
    }

    #[inline]
    pub fn is_live(&self, id: Id) -> bool {
        self.arena.is_live(id)
    }

    fn hash(&self, lits: &[Lit]) -> u64 {
        lits.iter().fold(0, |hash: u64, &lit| hash.wrapping_add(super::scatter(lit)))
            | self.fixed_bits
    }

    fn implied_by(&self, id: Id) -> Option<Lit> {
        let implied = |lit: &Lit| self.is_true(*lit) && self.reasons[lit.var().index()] == id;
        self.clause(id).iter().take(2).copied().find(implied)
    }

    /// Makes a literal true, for a reason whose other literals are false.
    #[inline]
    pub fn assign(&mut self, lit: Lit, reason: Id) {
        debug_assert!(!self.is_true(lit) && !self.is_true(!lit));
        self.is_true[lit.index()] = true;
        self.reasons[lit.var().index()] = reason;
        self.trail.push(lit);
    }

    /// Between steps, makes a clause watch literals that are not false, or else propagate.
    fn examine(&mut self, id: Id, is_new: bool) {
        let lits = self.arena.lits_mut(id);
        if let [first, second, ..] = *lits {
            for at in 0..2 {
                let open = (at..lits.len()).find(|&other| !self.is_true[(!lits[other]).index()]);
                lits.swap(at, open.unwrap_or(at));
            }
            // A watch that has lost its place is dropped when it is next visited.
            for (lit, blocker) in [(lits[0], lits[1]), (lits[1], lits[0])] {
                if is_new || (lit != first && lit != second) {
                    self.watches[lit.index()].push(Watch { id, blocker });
                }
            }
        }
        match *self.clause(id) {
            [] => self.conflicts.push(id),
            [first, ..] if self.is_true(!first) => self.conflicts.push(id),
            // A unit clause is the reason that rests on least, and its oldest copy is deleted last.
            [unit] if self.is_true(unit) => {
                let reason = &mut self.reasons[unit.var().index()];
                if self.arena.lits(*reason).len() > 1 {
                    *reason = id;
                }
            }
            [first, ..] if self.is_true(first) => {}
            [_, second, ..] if !self.is_true(!second) => {}
            [first, ..] => self.assign(first, id),
        }
    }

    /// Propagates with nothing assumed, and keeps the outcome.
    fn settle(&mut self) {
        self.propagate(true);
        self.trail.clear();
        self.head = 0;
    }

    /// Returns whether a clause is false. When `settling`, notes those and goes on.
    ///
    /// A lemma mostly follows in a few steps, from recent clauses. So a long list of watches is read
    /// from its newest end, a turn at a time, and the literals that are waiting come in between.
    fn propagate(&mut self, settling: bool) -> bool {
        loop {
            let (falsified, left) = match self.turns.front() {
                Some(&Turn { falsified, left, due }) if due <= self.head => {
                    self.turns.pop_front();
                    (falsified, left)
                }
                _ => {
                    let Some(&lit) = self.trail.get(self.head) else { return false };
                    self.head += 1;
                    (!lit, self.watches[(!lit).index()].len())
                }
            };
            let later = left.saturating_sub(TURN);
            if self.visit(falsified, later..left, settling) {
                return true;
            } else if later > 0 {
                self.turns.push_back(Turn { falsified, left: later, due: self.trail.len() });
            }
        }
    }

    /// Visits some watches of a false literal, last first. Returns whether propagation has failed.
    #[inline]
    fn visit(&mut self, falsified: Lit, positions: Range<usize>, settling: bool) -> bool {
        let mut watches = std::mem::take(&mut self.watches[falsified.index()]);
        let mut failed = false;
        for at in positions.rev() {
            let Watch { id, blocker } = watches[at];
            if self.is_true(blocker) {
                continue;
            }
            let (live, lits) = (self.arena.is_live(id), self.arena.lits_mut(id));
            if live && lits[0] == falsified {
                lits.swap(0, 1);
            }
            if !live || lits[1] != falsified {
                watches.swap_remove(at);
                continue;
            }
            let other = lits[0];
            watches[at].blocker = other;
            if self.is_true(other) {
                continue;
            } else if let Some(open) = self.arena.find_open(id, &self.is_true) {
                let lits = self.arena.lits_mut(id);
                lits.swap(1, open);
                let found = lits[1];
                self.watches[found.index()].push(watches.swap_remove(at));
                if self.arena.is_unit_early(id, &self.is_true) {
                    self.assign(found, id);
                }
            } else if !self.is_true(!other) {
                self.assign(other, id);
            } else if settling {
                self.conflicts.push(id);
            } else {
                failed = true;
                break;
            }
        }
        self.watches[falsified.index()] = watches;
        failed
    }
}

#[cfg(test)]
impl Matrix {
    /// A matrix in which all clauses have the same hash.
    pub fn colliding(var_limit: usize) -> Matrix {
        Matrix { fixed_bits: u64::MAX, ..Matrix::new(var_limit) }
    }

    /// Checks all that holds between steps.
    pub fn assert_invariants(&self) {
        assert!(self.trail.is_empty() && self.head == 0);
        let mut counts = vec![0; self.counts.len()];
        self.clauses().flatten().for_each(|lit| counts[lit.index()] += 1);
        assert_eq!(self.counts, counts);
        let vars = counts.chunks(2).filter(|pair| *pair != [0, 0]).count();
        assert_eq!(self.totals, (self.clauses().count(), self.clauses().flatten().count(), vars));
        for lit in (2..counts.len()).map(Lit::from_index) {
            assert_eq!(self.holding(lit).count(), self.count(lit));
            let listed = &self.occurrences[lit.index()];
            assert!(listed.len() <= 2 * self.count(lit) + 2);
            assert!(listed.last().is_none_or(|&id| self.is_live(id)));
            if self.is_true(lit) {
                let reason = self.reasons[lit.var().index()];
                assert!(self.is_live(reason) && self.implied_by(reason) == Some(lit));
                assert!(self.clause(reason).iter().all(|&l| l == lit || self.is_true(!l)));
            }
        }
        for id in self.arena.live() {
            let clause = self.clause(id);
            let is_watched = |lit: &Lit| self.watches[lit.index()].iter().any(|w| w.id == id);
            assert!(clause.len() < 2 || clause[..2].iter().all(is_watched));
            let is_false = clause.iter().all(|&lit| self.is_true(!lit));
            assert_eq!(self.conflicts.contains(&id), is_false);
        }
    }
}
