//! Unit propagation under assumptions, with two watched literals, on a copy of the store's clauses.
//!
//! All variables are treated alike. Unit clauses are left out, so that nothing is assigned without
//! an assumption and any clause can be switched off at no cost.

use super::{ClauseId, Database, Lists};
use crate::budget::{Budget, cost};
use crate::formula::Lit;

#[derive(Clone, Copy)]
struct Watch {
    /// Another literal of the clause. If it is true, the clause need not be read.
    blocker: Lit,
    id: ClauseId,
    /// The place of the clause's first literal in the arena, or [`BINARY`].
    start: u32,
}

/// The start of a clause that is not in the arena, since its two watches say all of it.
const BINARY: u32 = 0;

/// In a longer clause, the search for a new watch goes on from where the last one ended. From the
/// start it would pass the same false literals again and again.
const LONG: usize = 64;
/// The position of the first literal that is not watched.
const UNWATCHED: usize = 2;

pub struct Propagator {
    watches: Lists<Watch>,
    /// Each clause after its length, and a long one before the position to search from. The watches take
    /// most of the memory, so they hold neither.
    arena: Vec<Lit>,
    enabled: Vec<bool>,
    is_true: Vec<bool>,
    /// For each assigned variable the clause that implied it, or none for an assumption.
    reasons: Vec<Option<ClauseId>>,
    trail: Vec<Lit>,
    conflict: Option<ClauseId>,
    seen: Vec<bool>,
}

/// Copies a clause to the arena, and hands each of its two watches to `push` with its list.
#[inline]
fn copy(db: &Database, id: ClauseId, arena: &mut Vec<Lit>, mut push: impl FnMut(usize, Watch)) {
    let clause = db.clause(id);
    let &[first, second, ..] = clause else { return };
    let mut start = BINARY;
    if clause.len() > 2 {
        arena.push(Lit::from_index(clause.len()));
        start = arena.len() as u32;
        arena.extend_from_slice(clause);
        arena.extend((clause.len() > LONG).then_some(Lit::from_index(UNWATCHED)));
    }
    push(first.index(), Watch { blocker: second, id, start });
    push(second.index(), Watch { blocker: first, id, start });
}

impl Propagator {
    /// The steps that it takes to make one.
    pub fn setup(db: &Database) -> usize {
        6 * db.clause_count() + 4 * db.var_limit()
    }

    /// A propagator over all clauses, if the budget can pay for it.
    pub fn new(db: &Database, budget: &mut Budget) -> Option<Propagator> {
        let bytes = 4 * db.literal_count() + 48 * db.clause_count() + 64 * db.var_limit();
        // A clause is copied and pushed on two lists, and each literal gets a list.
        if !budget.affords(Propagator::setup(db), bytes) {
            return None;
        }
        let (mut rooms, limits) = (vec![0; db.lit_limit()], budget.limits());
        limits
            .watch(db.clauses())
            .flat_map(|clause| clause.iter().take(2))
            .for_each(|l| rooms[l.index()] += 1);
        limits.go_on()?;
        let blank = Watch { blocker: Lit::from_index(0), id: ClauseId::FIRST, start: BINARY };
        let mut watches = Lists::with_room(rooms.into_iter(), blank);
        let mut arena = Vec::with_capacity(db.literal_count() + db.clause_count());
        let mut filler = watches.filler();
        for id in limits.watch(db.ids()) {
            copy(db, id, &mut arena, |list, watch| filler.push(list, watch));
        }
        drop(filler);
        limits.go_on()?;
        Some(Propagator {
            watches,
            arena,
            enabled: vec![true; db.next_id().index()],
            is_true: vec![false; db.lit_limit()],
            reasons: vec![None; db.var_limit()],
            trail: Vec::new(),
            conflict: None,
            seen: vec![false; db.var_limit()],
        })
    }

    /// Takes in a new clause. Nothing may be assumed.
    pub fn attach(&mut self, db: &Database, id: ClauseId) {
        self.enabled.resize(self.enabled.len().max(id.index() + 1), true);
        copy(db, id, &mut self.arena, |list, watch| self.watches.push(list, watch));
    }

    /// Switches a clause on or off. Nothing may be assumed.
    pub fn enable(&mut self, id: ClauseId, enabled: bool) {
        self.enabled[id.index()] = enabled;
    }

    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.is_true[lit.index()]
    }

    /// The number of assigned literals, to come back to.
    pub fn height(&self) -> usize {
        self.trail.len()
    }

    /// The true literals, in the order in which they became so.
    pub fn trail(&self) -> &[Lit] {
        &self.trail
    }

    /// Assumes a literal and propagates, unless that fails. Then nothing changes.
    pub fn try_assume(&mut self, lit: Lit, budget: &mut Budget) -> bool {
        let height = self.height();
        let fails = self.refutes([!lit], budget);
        if fails {
            self.backtrack(height);
        }
        !fails
    }

    pub fn backtrack(&mut self, height: usize) {
        self.trail.drain(height..).for_each(|lit| self.is_true[lit.index()] = false);
        self.conflict = None;
    }

    /// Assumes that the literals are false, and propagates. Returns whether that fails.
    pub fn refutes(&mut self, lits: impl IntoIterator<Item = Lit>, budget: &mut Budget) -> bool {
        let mut next = self.trail.len();
        for lit in lits {
            if self.is_true(lit) {
                return true;
            }
            if !self.is_true(!lit) {
                self.assign(!lit, None);
            }
        }
        while let Some(&lit) = self.trail.get(next) {
            next += 1;
            self.visit_watches(!lit, budget);
            if self.conflict.is_some() {
                return true;
            }
        }
        false
    }

    /// After a refutation that ended at `last`, the assumed-false literals that it needed.
    pub fn needed(&mut self, db: &Database, last: Lit, budget: &mut Budget) -> Vec<Lit> {
        // With no false clause, the last literal was true already.
        let clash = self.conflict.is_none().then_some(last);
        let mut needed = Vec::from_iter(clash);
        self.explain(db, clash, budget, |lit, is_assumed| {
            needed.extend(is_assumed.then_some(!lit))
        });
        needed
    }

    /// Shows `visit` the true literals that led to the false clause, if there is one, and to those
    /// `goals` that are true. It also says whether each was assumed.
    pub fn explain(
        &mut self,
        db: &Database,
        goals: impl IntoIterator<Item = Lit>,
        budget: &mut Budget,
        mut visit: impl FnMut(Lit, bool),
    ) {
        let conflict = self.conflict.map_or(&[][..], |id| db.read(id, budget));
        let goals = goals.into_iter().filter(|goal| self.is_true[goal.index()]);
        goals.chain(conflict.iter().copied()).for_each(|lit| self.seen[lit.var().index()] = true);
        budget.spend(cost::sweep(self.trail.len()));
        for &lit in self.trail.iter().rev() {
            let var = lit.var().index();
            if self.seen[var] {
                let reason = self.reasons[var].map_or(&[][..], |id| db.read(id, budget));
                reason.iter().for_each(|other| self.seen[other.var().index()] = true);
                self.seen[var] = false;
                visit(lit, reason.is_empty());
            }
        }
    }

    #[inline]
    fn assign(&mut self, lit: Lit, reason: Option<ClauseId>) {
        self.is_true[lit.index()] = true;
        self.reasons[lit.var().index()] = reason;
        self.trail.push(lit);
    }

    fn visit_watches(&mut self, falsified: Lit, budget: &mut Budget) {
        let list = falsified.index();
        // Most watches are passed over by their blocker. Reading a clause is a cache miss.
        let (mut index, mut steps) = (0, 2 + self.watches[list].len() / 2);
        while let Some(watch) = self.watches[list].get_mut(index) {
            index += 1;
            if self.is_true[watch.blocker.index()] || !self.enabled[watch.id.index()] {
                continue;
            }
            if watch.start != BINARY {
                let len = self.arena[watch.start as usize - 1].index();
                steps += 2 + len.min(LONG) / 16;
                let (clause, after) = self.arena[watch.start as usize..].split_at_mut(len);
                watch.blocker = if clause[0] == falsified { clause[1] } else { clause[0] };
                if self.is_true[watch.blocker.index()] {
                    continue;
                }
                let is_open = |&at: &usize| !self.is_true[(!clause[at]).index()];
                let open = if len > LONG {
                    let first = after[0].index();
                    let round = (first..len).chain(UNWATCHED..first);
                    let mut passed = 0;
                    let open = round.inspect(|_| passed += 1).find(is_open);
                    after[0] = Lit::from_index(open.unwrap_or(first));
                    steps += cost::skim(passed);
                    open
                } else {
                    (UNWATCHED..len).find(is_open)
                };
                if let Some(at) = open {
                    (clause[0], clause[1], clause[at]) = (watch.blocker, clause[at], falsified);
                    let moved = *watch;
                    self.watches.push(clause[1].index(), moved);
                    index -= 1;
                    self.watches.swap_remove(list, index);
                    continue;
                }
            }
            let Watch { blocker, id, .. } = *watch;
            if self.is_true(!blocker) {
                self.conflict = Some(id);
                break;
            }
            self.assign(blocker, Some(id));
        }
        budget.spend(steps);
    }
}
