//! The arena of clauses and its occurrence lists, as passes read them.
//!
//! A stored clause is sorted, universally reduced, and never changes: a shorter one gets a new,
//! higher id. "Everything past this id" is thus all that an incremental pass has to remember.

use std::ops::{Deref, Range};

use serde::Serialize;

use super::bookmarks::UNSEEN_BY_ALL;
use super::constraints::Constraints;
use super::variables::Variables;
use super::{Constraint, Kind, Level, Lists};
use crate::budget::{Budget, Limits, cost};
use crate::formula::{Lit, Var};

/// A clause in the store. Ids hold until the store is tidied, between passes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ClauseId(pub(super) u32);

impl ClauseId {
    pub const FIRST: ClauseId = ClauseId(0);

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy)]
pub(super) struct Header {
    pub start: u32,
    /// Zero once the clause is removed.
    pub len: u32,
    pub signature: u64,
}

/// The size of a formula.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Size {
    /// The variables that occur.
    pub variables: u64,
    /// How many of them are universal.
    pub universals: u64,
    /// The alternating quantifier blocks that they form.
    pub blocks: u64,
    /// The clauses.
    pub clauses: u64,
    /// The literals in all clauses.
    pub literals: u64,
}

#[derive(Clone)]
pub struct Database {
    pub(super) variables: Variables,
    pub(super) headers: Vec<Header>,
    pub(super) arena: Vec<Lit>,
    /// For each literal its clauses, and some removed ones. Empty until connected.
    pub(super) occurrences: Lists<ClauseId>,
    /// For each literal, the readers that have not seen its last change.
    pub(super) unseen: Vec<u8>,
    pub(super) cursors: Vec<ClauseId>,
    pub(super) constraints: Constraints,
    pub(super) clause_count: usize,
    pub(super) literal_count: usize,
    /// The number of changes so far.
    pub(super) changes: u64,
}

impl Deref for Database {
    type Target = Variables;

    #[inline]
    fn deref(&self) -> &Variables {
        &self.variables
    }
}

/// A bit for each variable, so that most clauses that are no subset can be told at once.
#[inline]
pub(super) fn signature(clause: &[Lit]) -> u64 {
    clause.iter().fold(0, |bits, lit| bits | 1 << (lit.var().index() % 64))
}

impl Database {
    /// The literals, or none if the clause was removed.
    #[inline]
    pub fn clause(&self, id: ClauseId) -> &[Lit] {
        let header = &self.headers[id.index()];
        &self.arena[header.start as usize..][..header.len as usize]
    }

    /// The literals, for a caller that may go through all of them. The budget pays for that.
    #[inline]
    pub fn read(&self, id: ClauseId, budget: &mut Budget) -> &[Lit] {
        budget.spend(cost::skim(self.len(id)));
        self.clause(id)
    }

    /// The length, or zero if the clause was removed.
    #[inline]
    pub fn len(&self, id: ClauseId) -> usize {
        self.headers[id.index()].len as usize
    }

    #[inline]
    pub fn is_live(&self, id: ClauseId) -> bool {
        self.len(id) > 0
    }

    #[inline]
    pub fn signature(&self, id: ClauseId) -> u64 {
        self.headers[id.index()].signature
    }

    /// The id that the next clause will get.
    pub fn next_id(&self) -> ClauseId {
        ClauseId(self.headers.len() as u32)
    }

    pub fn ids(&self) -> impl Iterator<Item = ClauseId> + Clone {
        self.ids_from(ClauseId::FIRST)
    }

    /// The clauses that are no older than `first`.
    pub fn ids_from(&self, first: ClauseId) -> impl Iterator<Item = ClauseId> + Clone {
        (first.0..self.next_id().0).map(ClauseId).filter(|&id| self.is_live(id))
    }

    pub fn clauses(&self) -> impl Iterator<Item = &[Lit]> + Clone {
        self.ids().map(|id| self.clause(id))
    }

    /// The clauses that hold the literal, oldest first.
    #[inline]
    pub fn occurrences(&self, lit: Lit) -> impl Iterator<Item = ClauseId> + Clone {
        self.occurrences[lit.index()].iter().copied().filter(|&id| self.is_live(id))
    }

    /// The clauses that hold the variable.
    #[inline]
    pub fn clauses_of(&self, var: Var) -> impl Iterator<Item = ClauseId> + Clone {
        self.occurrences(var.lit(true)).chain(self.occurrences(var.lit(false)))
    }

    /// Whether this very clause, which must be sorted, is there.
    pub fn contains(&self, clause: &[Lit]) -> bool {
        let rarest = clause.iter().min_by_key(|&&lit| self.count(lit));
        rarest.is_some_and(|&lit| self.occurrences(lit).any(|id| self.clause(id) == clause))
    }

    /// The constraints that are known, oldest first. The store must be tidy.
    pub fn constraints(&self) -> impl Iterator<Item = &Constraint> + Clone {
        let occurs = |lit: &Lit| self.var_occurrences(lit.var()) > 0;
        self.constraints.iter().filter(move |constraint| constraint.lits.iter().all(occurs))
    }

    pub fn clause_count(&self) -> usize {
        self.clause_count
    }

    pub fn literal_count(&self) -> usize {
        self.literal_count
    }

    pub fn changes(&self) -> u64 {
        self.changes
    }

    pub fn size(&self) -> Size {
        Size {
            variables: self.var_count() as u64,
            universals: self.universal_count() as u64,
            blocks: self.block_count() as u64,
            clauses: self.clause_count as u64,
            literals: self.literal_count as u64,
        }
    }

    pub(super) fn insert(&mut self, clause: &[Lit]) -> ClauseId {
        debug_assert!(!clause.is_empty() && clause.is_sorted_by(|a, b| a.var() < b.var()));
        let id = self.next_id();
        let start = u32::try_from(self.arena.len()).expect("the arena is tidied between passes");
        self.headers.push(Header { start, len: clause.len() as u32, signature: signature(clause) });
        self.arena.extend_from_slice(clause);
        for &lit in clause {
            self.variables.gain(lit);
            self.occurrences.push(lit.index(), id);
            self.unseen[lit.index()] = UNSEEN_BY_ALL;
        }
        self.clause_count += 1;
        self.literal_count += clause.len();
        self.changes += 1;
        id
    }

    /// Removes a clause, and the constraints that may need it.
    pub(super) fn remove(&mut self, id: ClauseId) {
        let Header { start, len, .. } = self.headers[id.index()];
        self.constraints.lose(&self.arena[start as usize..][..len as usize], |constraint| {
            // The clause may be none of the gate's own, which is then to be found again.
            if let Kind::Gate(_) = constraint.kind {
                self.unseen[constraint.lits[0].index()] = UNSEEN_BY_ALL;
            }
        });
        self.remove_unneeded(id);
    }

    /// Removes a clause that no constraint needs.
    pub(super) fn remove_unneeded(&mut self, id: ClauseId) {
        let Header { start, len, .. } = self.headers[id.index()];
        debug_assert!(len > 0);
        self.headers[id.index()].len = 0;
        for &lit in &self.arena[start as usize..][..len as usize] {
            self.variables.lose(lit);
            self.unseen[lit.index()] = UNSEEN_BY_ALL;
            let count = self.variables.count(lit);
            if count == 0 {
                self.occurrences.clear(lit.index());
            } else if self.occurrences[lit.index()].len() > 2 * count + 4 {
                // Removed ids are swept out once they are the majority: constant time for each.
                self.occurrences.retain(lit.index(), |id| self.headers[id.index()].len > 0);
            }
        }
        self.clause_count -= 1;
        self.literal_count -= len as usize;
        self.changes += 1;
    }

    /// Removes every clause.
    pub(super) fn clear(&mut self) {
        self.headers.iter_mut().for_each(|header| header.len = 0);
        self.constraints = Constraints::default();
        self.variables.counts.fill(0);
        self.variables.populations.clear();
        self.changes += self.clause_count as u64 + 1;
        (self.clause_count, self.literal_count) = (0, 0);
    }

    /// A new variable, which orders of variables should keep near `original`.
    pub(super) fn add_var(&mut self, level: Level, original: Var) -> Var {
        let variables = &mut self.variables;
        let name = variables.fresh_name();
        variables.names.push(name);
        variables.levels.push(level);
        variables.origins.push(variables.origin(original));
        variables.frozen.push(false);
        variables.spared.push(false);
        variables.counts.extend([0, 0]);
        self.occurrences.add_list();
        self.occurrences.add_list();
        self.unseen.extend([UNSEEN_BY_ALL; 2]);
        Var::from_index(self.var_limit() - 1)
    }

    /// Builds the occurrence lists, unless the run has to end first.
    pub(super) fn connect(&mut self, limits: &Limits) {
        self.occurrences.reset(self.variables.counts.iter().copied(), ClauseId::FIRST);
        let mut filler = self.occurrences.filler();
        for (header, id) in self.headers.iter().zip(0..) {
            if limits.reached_in(id as usize) {
                return;
            }
            for lit in &self.arena[header.start as usize..][..header.len as usize] {
                filler.push(lit.index(), ClauseId(id));
            }
        }
    }

    /// Closes the gaps that removed clauses left. The occurrence lists are then out of date.
    pub(super) fn pack(&mut self) {
        if self.headers.len() == self.clause_count && self.arena.len() == self.literal_count {
            return;
        }
        for cursor in &mut self.cursors {
            let live_before = self.headers[..cursor.index()].iter().filter(|header| header.len > 0);
            *cursor = ClauseId(live_before.count() as u32);
        }
        // The literals between two gaps are moved together. They go to just before `end`.
        let (mut run, mut end) = (0..0, 0);
        let mut flush = |run: Range<usize>, end: usize| {
            if run.end != end {
                self.arena.copy_within(run.clone(), end - run.len());
            }
        };
        self.headers.retain_mut(|header| {
            let (start, len) = (header.start as usize, header.len as usize);
            if len > 0 && start != run.end {
                flush(std::mem::replace(&mut run, start..start), end);
            }
            header.start = end as u32;
            run.end += len;
            end += len;
            len > 0
        });
        flush(run, end);
        self.arena.truncate(end);
    }

    /// Drops the variables that no longer occur and renumbers the rest, keeping their order.
    pub(super) fn pack_vars(&mut self) {
        let kept: Vec<Var> = self.vars().collect();
        let numbering = super::Numbering::of(&kept, self.var_limit());
        self.arena.iter_mut().for_each(|lit| *lit = numbering.lit(*lit));
        let occurs = |var: Var| self.variables.var_occurrences(var) > 0;
        self.constraints.renumber(|var| occurs(var).then(|| numbering.var(var)));
        for header in &mut self.headers {
            header.signature =
                signature(&self.arena[header.start as usize..][..header.len as usize]);
        }
        fn keep<T: Copy>(table: &mut Vec<T>, kept: &[Var], width: usize) {
            for (var, rank) in kept.iter().zip(1..) {
                table.copy_within(width * var.index()..width * (var.index() + 1), width * rank);
            }
            table.truncate(width * (kept.len() + 1));
        }
        let variables = &mut self.variables;
        keep(&mut variables.names, &kept, 1);
        keep(&mut variables.levels, &kept, 1);
        keep(&mut variables.frozen, &kept, 1);
        keep(&mut variables.spared, &kept, 1);
        keep(&mut variables.origins, &kept, 1);
        keep(&mut variables.counts, &kept, 2);
        keep(&mut self.unseen, &kept, 2);
    }
}
