//! The clauses of both players, and the assignment that unit propagation on them leads to.

use std::cell::Cell;
use std::cmp::Reverse;

use crate::budget::{Budget, cost};
use crate::formula::{Level, Lit, Var};

/// Learnt clauses on at most this many levels are never forgotten.
const LOW_GLUE: u32 = 2;
/// Of the other learnt clauses that were idle, this many in 100 are forgotten at a time.
const FORGOTTEN_PERCENT: usize = 75;
/// The steps for reaching a clause or a list of watches, which is likely a cache miss.
const REACH: usize = 2;
/// The steps for each clause when some are forgotten: it is ranked and moved, and its watches are sifted.
const SIFT: usize = 3;

/// The position of a clause.
pub type Id = u32;

struct Clause {
    start: u32,
    len: u32,
    /// Where the last search for a new watch ended.
    searched: u32,
    /// The number of levels that it was learnt on, or 0 for a clause of the circuit.
    glue: u32,
    is_universal: bool,
    /// Whether it has been a reason in a conflict since clauses were last forgotten.
    is_used: Cell<bool>,
}

#[derive(Clone, Copy)]
struct Watch {
    id: Id,
    /// Another literal of the clause, which is the only other one if the clause is `binary`.
    blocker: Lit,
    binary: bool,
    is_universal: bool,
}

#[derive(Clone, Copy, Default)]
struct Place {
    level: u32,
    position: u32,
    reason: Option<Id>,
    is_fact: bool,
}

pub struct Trail {
    depths: Vec<Level>,
    clauses: Vec<Clause>,
    arena: Vec<Lit>,
    watches: Vec<Vec<Watch>>,
    /// Clauses of one literal, or of none, that are still to be propagated.
    units: Vec<Id>,
    is_true: Vec<bool>,
    phases: Vec<bool>,
    places: Vec<Place>,
    lits: Vec<Lit>,
    /// Where each level but the first starts.
    starts: Vec<u32>,
    propagated: usize,
}

impl Trail {
    pub fn new(depths: Vec<Level>) -> Trail {
        let vars = depths.len();
        Trail {
            depths,
            clauses: Vec::new(),
            arena: Vec::new(),
            watches: vec![Vec::new(); 2 * vars],
            units: Vec::new(),
            is_true: vec![false; 2 * vars],
            phases: vec![false; vars],
            places: vec![Place::default(); vars],
            lits: Vec::new(),
            starts: Vec::new(),
            propagated: 0,
        }
    }

    pub fn depth(&self, var: Var) -> Level {
        self.depths[var.index()]
    }

    pub fn is_set(&self, var: Var) -> bool {
        self.is_true[var.lit(true).index()] || self.is_true[var.lit(false).index()]
    }

    /// The literal that was last true.
    pub fn last_value(&self, var: Var) -> Lit {
        var.lit(self.phases[var.index()])
    }

    /// Whether the clauses of its owner force the variable, with nothing assumed.
    pub fn is_fact(&self, var: Var) -> bool {
        self.places[var.index()].is_fact
    }

    pub fn level(&self, var: Var) -> u32 {
        self.places[var.index()].level
    }

    pub fn position(&self, var: Var) -> usize {
        self.places[var.index()].position as usize
    }

    pub fn reason(&self, var: Var) -> Option<Id> {
        self.places[var.index()].reason
    }

    /// The true literals, in the order in which they were set.
    pub fn lits(&self) -> &[Lit] {
        &self.lits
    }

    /// The literals of the later levels.
    pub fn above(&self, level: u32) -> &[Lit] {
        self.starts.get(level as usize).map_or(&[], |&start| &self.lits[start as usize..])
    }

    pub fn clause(&self, id: Id) -> &[Lit] {
        let clause = &self.clauses[id as usize];
        &self.arena[clause.start as usize..][..clause.len as usize]
    }

    pub fn note_use(&self, id: Id) {
        self.clauses[id as usize].is_used.set(true);
    }

    /// Whether the clause is the universal player's.
    pub fn is_universal(&self, id: Id) -> bool {
        self.clauses[id as usize].is_universal
    }

    pub fn add(&mut self, is_universal: bool, lits: &[Lit], glue: u32) -> Id {
        let (id, start) = (self.clauses.len() as Id, self.arena.len() as u32);
        self.clauses.push(Clause {
            start,
            len: lits.len() as u32,
            searched: 2,
            glue,
            is_universal,
            is_used: true.into(),
        });
        self.arena.extend_from_slice(lits);
        match *lits {
            [first, second, ..] => {
                let binary = lits.len() == 2;
                for (lit, blocker) in [(first, second), (second, first)] {
                    self.watches[lit.index()].push(Watch { id, blocker, binary, is_universal });
                }
            }
            _ => self.units.push(id),
        }
        id
    }

    /// Adds a clause that forces its first literal. Its second must be the one that was set last.
    pub fn learn(&mut self, is_universal: bool, lits: &[Lit], glue: u32) -> Id {
        let id = self.add(is_universal, lits, glue);
        self.set(lits[0], Some(id));
        id
    }

    pub fn decide(&mut self, lit: Lit) {
        self.starts.push(self.lits.len() as u32);
        self.set(lit, None);
    }

    fn set(&mut self, lit: Lit, reason: Option<Id>) {
        debug_assert!(!self.is_set(lit.var()));
        let (level, position) = (self.starts.len() as u32, self.lits.len() as u32);
        let is_given = |other: &Lit| {
            let is_alike =
                self.depth(other.var()).quantifier() == self.depth(lit.var()).quantifier();
            *other == lit || (is_alike && self.is_fact(other.var()))
        };
        let is_fact = level == 0 && reason.is_some_and(|id| self.clause(id).iter().all(is_given));
        self.places[lit.var().index()] = Place { level, position, reason, is_fact };
        self.is_true[lit.index()] = true;
        self.lits.push(lit);
    }

    pub fn go_back(&mut self, level: u32) {
        let end = self.lits.len() - self.above(level).len();
        for lit in self.lits.drain(end..) {
            self.is_true[lit.index()] = false;
            self.phases[lit.var().index()] = lit.is_positive();
        }
        self.starts.truncate(level as usize);
        self.propagated = self.propagated.min(end);
    }

    /// Sets the last literal of a clause that is not false: to true if it is the owner's, and else to false, as a
    /// decision of the opponent. Returns whether the clause holds.
    fn force(&mut self, lit: Lit, id: Id, is_universal: bool) -> bool {
        if self.is_true[(!lit).index()] {
            return false;
        }
        let is_own = self.depth(lit.var()).is_universal() == is_universal;
        if is_own {
            self.set(lit, Some(id))
        } else {
            self.decide(!lit)
        }
        is_own
    }

    /// Gives a clause that is false, if propagation comes to one.
    pub fn propagate(&mut self, budget: &mut Budget) -> Option<Id> {
        while let Some(id) = self.units.pop() {
            let Some(&lit) = self.clause(id).first() else { return Some(id) };
            if !self.is_true[lit.index()] && !self.force(lit, id, self.is_universal(id)) {
                return Some(id);
            }
        }
        while let Some(&lit) = self.lits.get(self.propagated) {
            let mut watches = std::mem::take(&mut self.watches[(!lit).index()]);
            let conflict = self.visit(!lit, &mut watches, budget);
            self.watches[(!lit).index()] = watches;
            if conflict.is_some() {
                return conflict;
            }
            self.propagated += 1;
        }
        None
    }

    /// Goes through the clauses that watch a literal which has become false.
    fn visit(&mut self, lit: Lit, watches: &mut Vec<Watch>, budget: &mut Budget) -> Option<Id> {
        let (mut kept, mut conflict, mut steps) = (0, None, REACH + cost::select(watches.len()));
        for at in 0..watches.len() {
            let mut watch = watches[at];
            if conflict.is_none() && !self.is_true[watch.blocker.index()] {
                if !watch.binary {
                    let clause = &mut self.clauses[watch.id as usize];
                    let lits = &mut self.arena[clause.start as usize..][..clause.len as usize];
                    if lits[0] == lit {
                        lits.swap(0, 1);
                    }
                    watch.blocker = lits[0];
                    steps += REACH;
                    if !self.is_true[lits[0].index()] {
                        let mut places = (clause.searched as usize..lits.len())
                            .chain(2..clause.searched as usize);
                        let mut looks = 0;
                        let free = places.find(|&place| {
                            looks += 1;
                            !self.is_true[(!lits[place]).index()]
                        });
                        steps += cost::sweep(looks);
                        if let Some(place) = free {
                            clause.searched = place as u32;
                            lits.swap(1, place);
                            self.watches[lits[1].index()].push(watch);
                            continue;
                        }
                    }
                }
                if !self.is_true[watch.blocker.index()]
                    && !self.force(watch.blocker, watch.id, watch.is_universal)
                {
                    conflict = Some(watch.id);
                }
            }
            watches[kept] = watch;
            kept += 1;
        }
        watches.truncate(kept);
        budget.spend(steps);
        conflict
    }

    /// Forgets the worst of the learnt clauses that have not been used since the last time.
    pub fn forget(&mut self, budget: &mut Budget) {
        debug_assert!(self.starts.is_empty());
        self.lits.iter().filter_map(|lit| self.reason(lit.var())).for_each(|id| self.note_use(id));
        let is_idle = |clause: &Clause| {
            clause.len > 0 && !clause.is_used.replace(false) && clause.glue > LOW_GLUE
        };
        let mut idle: Vec<usize> =
            (0..self.clauses.len()).filter(|&id| is_idle(&self.clauses[id])).collect();
        idle.sort_by_key(|&id| Reverse((self.clauses[id].glue, self.clauses[id].len)));
        idle[..idle.len() * FORGOTTEN_PERCENT / 100]
            .iter()
            .for_each(|&id| self.clauses[id].len = 0);
        let mut end = 0;
        for clause in &mut self.clauses {
            self.arena.copy_within(
                clause.start as usize..(clause.start + clause.len) as usize,
                end as usize,
            );
            clause.start = end;
            end += clause.len;
        }
        self.arena.truncate(end as usize);
        for watches in &mut self.watches {
            watches.retain(|watch| self.clauses[watch.id as usize].len > 0);
        }
        budget.spend(cost::sweep(self.arena.len()) + SIFT * self.clauses.len());
    }
}
