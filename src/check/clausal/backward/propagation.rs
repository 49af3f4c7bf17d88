//! Unit propagation that prefers the clauses that are needed anyway, so that few others become so.

use crate::check::clausal::arena::{Arena, NOWHERE, Place};
use crate::formula::Lit;

/// After a propagation over this many watches, the next lemma is first tried nearby.
const COSTLY: usize = 4096;
/// That try visits this many watches, and no list with more than a quarter of them.
const NEARBY: usize = 512;

#[derive(Clone, Copy)]
struct Watch {
    clause: Place,
    /// A literal of the clause. If it is true, the clause need not be read.
    blocker: Lit,
}

#[derive(Clone, Copy, Default)]
pub struct Cause {
    /// The clause that implied the variable's value, or [`NOWHERE`] if that is assumed.
    pub reason: Place,
    pub position: u32,
}

/// Why a walk over a list of watches has ended.
enum Halt {
    End,
    Unit,
    Conflict(Place),
}

pub struct Propagation {
    pub arena: Arena,
    /// For each literal the watches of other clauses and of needed ones. A clause watches its first
    /// two literals. A watch of a dead clause, or in the wrong list, is dropped when it is visited.
    watches: Vec<[Vec<Watch>; 2]>,
    is_true: Vec<bool>,
    causes: Vec<Cause>,
    pub trail: Vec<Lit>,
    /// How much of the trail is propagated on the other clauses, and on the needed ones.
    heads: [usize; 2],
    /// The watches of the literals that the last full propagation came to.
    cost: usize,
}

impl Propagation {
    pub fn new(var_limit: usize) -> Propagation {
        Propagation {
            arena: Arena::default(),
            watches: vec![Default::default(); 2 * var_limit],
            is_true: vec![false; 2 * var_limit],
            causes: vec![Cause::default(); var_limit],
            trail: Vec::new(),
            heads: [0; 2],
            cost: 0,
        }
    }

    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.is_true[lit.index()]
    }

    /// Why an assigned literal's variable has its value.
    #[inline]
    pub fn cause(&self, lit: Lit) -> Cause {
        self.causes[lit.var().index()]
    }

    pub fn set_reason(&mut self, lit: Lit, reason: Place) {
        self.causes[lit.var().index()].reason = reason;
    }

    #[inline]
    pub fn assign(&mut self, lit: Lit, reason: Place) {
        debug_assert!(!self.is_true(lit) && !self.is_true(!lit));
        self.is_true[lit.index()] = true;
        self.causes[lit.var().index()] = Cause { reason, position: self.trail.len() as u32 };
        self.trail.push(lit);
    }

    /// Assumes that a literal is false, unless it has a value.
    pub fn deny(&mut self, lit: Lit) {
        if !self.is_true(lit) && !self.is_true(!lit) {
            self.assign(!lit, NOWHERE);
        }
    }

    pub fn backtrack(&mut self, height: usize) {
        self.trail.drain(height..).for_each(|lit| self.is_true[lit.index()] = false);
        self.heads = self.heads.map(|head| head.min(height));
    }

    /// Makes a clause watch the two literals that were the last to become false, or never did. That
    /// is right for the trail as it is, and for each shorter one that was fully propagated.
    pub fn attach(&mut self, clause: Place) {
        let (is_true, causes) = (&self.is_true, &self.causes);
        let lateness = |lit: Lit| match is_true[(!lit).index()] {
            true => causes[lit.var().index()].position,
            false => u32::MAX,
        };
        let lits = self.arena.lits_mut(clause);
        for at in 0..lits.len().min(2) {
            if lateness(lits[at]) != u32::MAX {
                let latest = (at..lits.len()).max_by_key(|&other| lateness(lits[other]));
                lits.swap(at, latest.unwrap_or(at));
            }
        }
        self.watch(clause);
    }

    /// Puts a clause's watches in the lists for its kind.
    pub fn watch(&mut self, clause: Place) {
        if let &[first, second, ..] = self.arena.lits(clause) {
            let kind = usize::from(self.arena.is_needed(clause));
            self.watches[first.index()][kind].push(Watch { clause, blocker: second });
            self.watches[second.index()][kind].push(Watch { clause, blocker: first });
        }
    }

    /// Watches just the live clauses, and takes the trail as propagated.
    pub fn attach_all(&mut self) {
        self.watches.iter_mut().flatten().for_each(Vec::clear);
        self.heads = [self.trail.len(); 2];
        self.arena
            .live()
            .collect::<Vec<Place>>()
            .into_iter()
            .for_each(|clause| self.attach(clause));
    }

    /// Looks for a conflict close to the assumptions, among all clauses alike. If there is none,
    /// nothing has changed.
    ///
    /// Many lemmas in a row may share a literal that implies much of the formula, and each follow in
    /// a few steps from a clause that is not needed yet. The needed ones would all be read for each.
    pub fn propagate_nearby(&mut self) -> Option<Place> {
        if self.cost < COSTLY {
            return None;
        }
        let (height, mut next, mut cost) = (self.trail.len(), self.heads[0], 0);
        while let Some(&lit) = self.trail.get(next).filter(|_| cost < NEARBY) {
            next += 1;
            let watches = self.watch_count(!lit);
            if watches > NEARBY / 4 {
                continue;
            }
            cost += 1 + watches;
            if let Halt::Conflict(clause) = self.visit::<true>(!lit, &mut 0) {
                return Some(clause);
            }
            let mut visited = 0;
            loop {
                match self.visit::<false>(!lit, &mut visited) {
                    Halt::End => break,
                    Halt::Unit => {}
                    Halt::Conflict(clause) => return Some(clause),
                }
            }
        }
        self.backtrack(height);
        None
    }

    /// Gives a clause that has become false, if one does.
    pub fn propagate(&mut self) -> Option<Place> {
        self.cost = 0;
        // How far the other clauses of the literal at their head have been visited.
        let mut visited = 0;
        loop {
            while let Some(&lit) = self.trail.get(self.heads[1]) {
                self.heads[1] += 1;
                self.cost += 1 + self.watch_count(!lit);
                if let Halt::Conflict(clause) = self.visit::<true>(!lit, &mut 0) {
                    return Some(clause);
                }
            }
            match self.visit::<false>(!*self.trail.get(self.heads[0])?, &mut visited) {
                Halt::End => (self.heads[0], visited) = (self.heads[0] + 1, 0),
                Halt::Unit => {}
                Halt::Conflict(clause) => return Some(clause),
            }
        }
    }

    #[inline]
    fn watch_count(&self, lit: Lit) -> usize {
        self.watches[lit.index()].iter().map(Vec::len).sum()
    }

    /// Visits watches from `next` on. Among the other clauses it halts at the first unit, after
    /// which the needed ones may do.
    #[inline(always)]
    fn visit<const NEEDED: bool>(&mut self, falsified: Lit, next: &mut usize) -> Halt {
        let kind = usize::from(NEEDED);
        if self.watches[falsified.index()][kind].is_empty() {
            return Halt::End;
        }
        let mut watches = std::mem::take(&mut self.watches[falsified.index()][kind]);
        let (mut at, mut halt) = (*next, Halt::End);
        while let Some(&Watch { clause, blocker }) = watches.get(at) {
            if self.is_true[blocker.index()] {
                at += 1;
                continue;
            }
            if !self.arena.is_live(clause) || self.arena.is_needed(clause) != NEEDED {
                watches.swap_remove(at);
                continue;
            }
            let lits = self.arena.lits(clause);
            let other = lits[usize::from(lits[0] == falsified)];
            if self.is_true[other.index()] {
                watches[at].blocker = other;
                at += 1;
                continue;
            }
            let unit = if let Some(open) = self.arena.find_open(clause, &self.is_true) {
                let lits = self.arena.lits_mut(clause);
                let found = std::mem::replace(&mut lits[open], falsified);
                (lits[0], lits[1]) = (other, found);
                self.watches[found.index()][kind].push(Watch { clause, blocker: other });
                watches.swap_remove(at);
                if !self.arena.is_unit_early(clause, &self.is_true) {
                    continue;
                }
                found
            } else if self.is_true(!other) {
                halt = Halt::Conflict(clause);
                break;
            } else {
                at += 1;
                other
            };
            self.assign(unit, clause);
            if !NEEDED {
                halt = Halt::Unit;
                break;
            }
        }
        self.watches[falsified.index()][kind] = watches;
        *next = at;
        halt
    }
}
