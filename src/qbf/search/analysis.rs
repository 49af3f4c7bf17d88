//! What a player learns from a false clause, by resolution and reduction.

use super::order::Order;
use super::trail::{Id, Trail};
use crate::budget::Budget;
use crate::formula::{HashMap, Lit, Var};
use crate::qbf::game::Lesson;
use crate::relation::bits::{WORD, has};

/// A literal is taken out of a learnt clause if the others force it in at most so many steps.
const LONGEST_CHAIN: u32 = 3;

#[derive(Default)]
pub struct Analysis {
    /// A bit for each position of the trail, which says that the clause has the negation of that literal.
    marks: Vec<u64>,
    /// The number of the player's own literals in each block, and the last block that may have any.
    own: Vec<u32>,
    deepest: usize,
    /// The opponent's literals.
    foreign: Vec<Lit>,
    is_universal: bool,
    clause: Vec<Lit>,
    steps: usize,
    /// For each variable, the last conflict in which it was asked whether the clause forces it, and the answer.
    forced: Vec<(u64, bool)>,
    conflict: u64,
    record: Option<Record>,
}

/// What is kept for a proof.
#[derive(Default)]
struct Record {
    lessons: Vec<Lesson>,
    /// The lesson that gave each learnt clause.
    sources: HashMap<Id, usize>,
    /// The lessons that have been used since the last one.
    premises: Vec<usize>,
}

impl Analysis {
    pub fn new(vars: usize, blocks: usize, keeps_steps: bool) -> Analysis {
        Analysis {
            marks: vec![0; vars.div_ceil(WORD)],
            own: vec![0; blocks],
            forced: vec![(0, false); vars],
            record: keeps_steps.then(Record::default),
            ..Analysis::default()
        }
    }

    /// The clause that was learnt, from its last literal on the trail to its first.
    pub fn clause(&self) -> &[Lit] {
        &self.clause
    }

    /// Gives the level on which the new clause forces its first literal, and the number of its levels. Gives
    /// nothing if it is empty.
    pub fn run(
        &mut self,
        trail: &Trail,
        conflict: Id,
        order: &mut Order,
        budget: &mut Budget,
    ) -> Option<(u32, u32)> {
        self.is_universal = trail.is_universal(conflict);
        self.marks[..trail.lits().len().div_ceil(WORD)].fill(0);
        self.own[..=self.deepest].fill(0);
        self.foreign.clear();
        (self.steps, self.deepest) = (trail.lits().len() / 16 + self.deepest, 0);
        self.conflict += 1;
        self.join(trail, conflict, order);
        self.resolve(trail, order);
        self.shorten(trail);
        self.reduce(trail);
        self.gather(trail);
        order.end_conflict();
        budget.spend(self.steps);
        let levels = self.clause.iter().map(|lit| trail.level(lit.var()));
        let glue =
            1 + levels.clone().zip(levels.clone().skip(1)).filter(|(a, b)| a != b).count() as u32;
        (!self.clause.is_empty()).then(|| (levels.clone().nth(1).unwrap_or(0), glue))
    }

    pub fn note_learnt(&mut self, id: Id) {
        if let Some(record) = &mut self.record {
            record.sources.insert(id, record.lessons.len() - 1);
            record.premises.clear();
        }
    }

    /// The lessons, with their literals as `wire` names them. Facts are left out of clauses unseen, so the last
    /// lesson is made to rest on them all.
    pub fn into_lessons(self, trail: &Trail, wire: impl Fn(Lit) -> Lit) -> Option<Vec<Lesson>> {
        let vars = trail.lits().iter().map(|lit| lit.var());
        let facts: Vec<Var> =
            vars.filter(|&var| trail.is_fact(var) && self.is_own(trail, var)).collect();
        let Record { mut lessons, sources, .. } = self.record?;
        let premises = facts.into_iter().filter_map(|var| sources.get(&trail.reason(var)?));
        lessons.last_mut().expect("the game has ended").premises.extend(premises);
        lessons.iter_mut().flat_map(|lesson| &mut lesson.lits).for_each(|lit| *lit = wire(*lit));
        Some(lessons)
    }

    /// Goes on until the clause is empty, or its last literal is the player's own and alone on its level.
    fn resolve(&mut self, trail: &Trail, order: &mut Order) {
        let mut end = trail.lits().len();
        while let Some(last) = self.marked_before(trail, end) {
            end = trail.position(last);
            let level = trail.level(last);
            if !self.is_own(trail, last) {
                // The opponent's literal can go once the clause has none of the player's inside it. Those were
                // set before it, against the prefix, so none of them is a decision.
                let (mut from, depth) = (end, trail.depth(last).index());
                while self.deepest() > depth {
                    let var = self.marked_before(trail, from).expect("it is counted");
                    from = trail.position(var);
                    if self.is_own(trail, var) && trail.depth(var).index() > depth {
                        self.resolve_on(trail, var, order);
                    }
                }
                self.reduce(trail);
            } else if level > 0
                && self.marked_before(trail, end).is_none_or(|next| trail.level(next) < level)
            {
                return;
            } else {
                self.resolve_on(trail, last, order);
            }
        }
    }

    /// Takes out the player's literals that the others force.
    fn shorten(&mut self, trail: &Trail) {
        let Some(last) = self.marked_before(trail, trail.lits().len()) else { return };
        let mut end = trail.position(last);
        while let Some(var) = self.marked_before(trail, end) {
            end = trail.position(var);
            if self.is_forced(trail, var, LONGEST_CHAIN) {
                self.drop_own(trail, var);
            }
        }
    }

    fn is_own(&self, trail: &Trail, var: Var) -> bool {
        trail.depth(var).is_universal() == self.is_universal
    }

    fn is_given(&self, trail: &Trail, var: Var) -> bool {
        trail.is_fact(var) && self.is_own(trail, var)
    }

    fn note_premise(&mut self, id: Id) {
        if let Some(Record { sources, premises, .. }) = &mut self.record {
            premises.extend(sources.get(&id));
        }
    }

    fn is_marked(&self, position: usize) -> bool {
        has(&self.marks, position)
    }

    fn flip(&mut self, position: usize) {
        self.marks[position / WORD] ^= 1 << (position % WORD);
    }

    /// The variable of the clause that was set last before this position.
    fn marked_before(&mut self, trail: &Trail, end: usize) -> Option<Var> {
        let last = end.checked_sub(1)?;
        let (mut at, mut word) =
            (last / WORD, self.marks[last / WORD] & u64::MAX >> (WORD - 1 - last % WORD));
        self.steps += 1;
        while word == 0 {
            at = at.checked_sub(1)?;
            word = self.marks[at];
        }
        Some(trail.lits()[WORD * at + word.ilog2() as usize].var())
    }

    fn deepest(&mut self) -> usize {
        while self.deepest > 0 && self.own[self.deepest] == 0 {
            self.deepest -= 1;
        }
        self.deepest
    }

    fn join(&mut self, trail: &Trail, id: Id, order: &mut Order) {
        trail.note_use(id);
        self.note_premise(id);
        self.steps += 3 + trail.clause(id).len();
        for &lit in trail.clause(id) {
            let (var, position) = (lit.var(), trail.position(lit.var()));
            if self.is_marked(position) || self.is_given(trail, var) {
                continue;
            }
            self.flip(position);
            order.bump(var);
            if self.is_own(trail, var) {
                self.own[trail.depth(var).index()] += 1;
                self.deepest = self.deepest.max(trail.depth(var).index());
            } else {
                self.foreign.push(lit);
            }
        }
    }

    fn resolve_on(&mut self, trail: &Trail, var: Var, order: &mut Order) {
        self.join(trail, trail.reason(var).expect("only the first of a level is decided"), order);
        self.drop_own(trail, var);
    }

    fn drop_own(&mut self, trail: &Trail, var: Var) {
        self.flip(trail.position(var));
        self.own[trail.depth(var).index()] -= 1;
    }

    /// Strikes out the opponent's literals that have none of the player's inside them.
    fn reduce(&mut self, trail: &Trail) {
        let deepest = self.deepest();
        self.steps += self.foreign.len() / 2;
        let mut lits: Vec<Lit> =
            self.foreign.extract_if(.., |lit| trail.depth(lit.var()).index() >= deepest).collect();
        lits.iter().for_each(|lit| self.flip(trail.position(lit.var())));
        if let Some(mut record) = self.record.take() {
            // A proof must not change what is decided, so this takes no steps.
            let (struck, steps) = (lits.len(), self.steps);
            self.gather(trail);
            lits.extend(&self.clause);
            let premises = std::mem::replace(&mut record.premises, vec![record.lessons.len()]);
            record.lessons.push(Lesson { lits, struck, premises });
            (self.record, self.steps) = (Some(record), steps);
        }
    }

    /// Whether the clause's literals force this variable, by a chain of the player's own clauses.
    fn is_forced(&mut self, trail: &Trail, var: Var, chain: u32) -> bool {
        let reason = trail.reason(var).filter(|_| self.is_own(trail, var) && chain > 0);
        let Some(reason) = reason else { return false };
        if self.forced[var.index()].0 != self.conflict {
            self.steps += 3;
            let is_forced = trail.clause(reason).iter().map(|lit| lit.var()).all(|other| {
                self.steps += 1;
                other == var
                    || self.is_marked(trail.position(other))
                    || self.is_given(trail, other)
                    || self.is_forced(trail, other, chain - 1)
            });
            self.forced[var.index()] = (self.conflict, is_forced);
            if is_forced {
                self.note_premise(reason);
            }
        }
        self.forced[var.index()].1
    }

    fn gather(&mut self, trail: &Trail) {
        self.clause.clear();
        let mut end = trail.lits().len();
        while let Some(var) = self.marked_before(trail, end) {
            end = trail.position(var);
            self.clause.push(!trail.lits()[end]);
        }
    }
}
