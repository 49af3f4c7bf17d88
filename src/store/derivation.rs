//! The one builder of proofs on fresh variables.
//!
//! Counting, parities, diagrams and strategies cannot be followed in few steps on the formula's own
//! variables. So a pass writes a derivation, over the store's variables and fresh ones that it defines,
//! and hands it to the gate (`derived.rs`). Nothing reaches the proof unless the derivation is whole.
//!
//! A clause may hold the constants and repeat a literal. One that is true anyway is left out.

use std::ops::Range;

use smallvec::SmallVec;

use crate::budget::{Limits, cost};
use crate::formula::{Clauses, FALSE, Lit, TRUE, Var};

/// Some consecutive steps of a derivation.
pub type Part = Range<usize>;

/// What a step does with its clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    Add,
    Delete,
    /// A deletion that only a refutation makes. It needs no reason there, and speeds up the check.
    Forget,
    /// Strikes out this many literals from the start, which are universal.
    Reduce(u32),
}

/// Steps of a proof that are not yet written.
pub struct Derivation<'l> {
    clauses: Clauses,
    /// Each with the position of its clause.
    steps: Vec<(Action, u32)>,
    /// The variables from the first on are fresh. The last is above all that were used.
    fresh_vars: Range<usize>,
    /// For each literal, whether the clause at hand has it.
    in_clause: Vec<bool>,
    /// The clauses so far, with a long one counted as several.
    weight: usize,
    /// The most weight.
    room: usize,
    has_conflict: bool,
    limits: &'l Limits,
    next_poll: usize,
}

/// The weight between two looks at the clock and the memory.
const POLL_EVERY: usize = 1 << 14;

impl<'l> Derivation<'l> {
    /// The variables from `first_fresh` on are the derivation's own, be they from [`Derivation::fresh`]
    /// or numbered by the caller.
    pub fn new(first_fresh: usize, limits: &'l Limits) -> Derivation<'l> {
        Derivation {
            clauses: Clauses::default(),
            steps: Vec::new(),
            fresh_vars: first_fresh..first_fresh,
            in_clause: Vec::new(),
            weight: 0,
            room: usize::MAX,
            has_conflict: false,
            limits,
            next_poll: POLL_EVERY,
        }
    }

    pub(super) fn with_room(self, room: usize) -> Derivation<'l> {
        Derivation { room, ..self }
    }

    /// `None` if the derivation has to be given up. Long loops ask in each turn.
    #[must_use]
    pub fn has_room(&mut self) -> Option<()> {
        if self.weight >= self.next_poll {
            self.next_poll = self.weight + POLL_EVERY;
            let too_large = self.clauses.lits.len() > Clauses::MAX_LITERALS / 2;
            // A list that grows is held twice for a moment.
            if too_large || self.limits.reached() || !self.limits.has_room(self.clauses.bytes()) {
                self.room = 0;
            }
        }
        (self.weight < self.room).then_some(())
    }

    /// Whether the empty clause was reached. Later steps are ignored.
    pub fn has_conflict(&self) -> bool {
        self.has_conflict
    }

    /// The positive literal of a variable that no clause has yet.
    pub fn fresh(&mut self) -> Lit {
        self.fresh_vars.end += 1;
        Var::from_index(self.fresh_vars.end - 1).lit(true)
    }

    /// Adds a clause that follows by unit propagation, or that defines its first literal. A proof of
    /// truth may add any clause.
    pub fn lemma(&mut self, clause: &[Lit]) {
        self.step(Action::Add, clause);
    }

    /// Deletes a clause. In a proof of truth it must follow from the others, or define its first literal.
    pub fn delete(&mut self, clause: &[Lit]) {
        self.step(Action::Delete, clause);
    }

    /// Strikes the first `count` literals, which are universal, from a clause that was added.
    pub fn reduce(&mut self, clause: &[Lit], count: usize) {
        self.step(Action::Reduce(count as u32), clause);
    }

    /// Adds a clause and strikes out its universal literals, which must be innermost.
    pub fn reduced_lemma(&mut self, universals: &[Lit], rest: Lit) {
        let clause = [universals, &[rest]].concat();
        self.lemma(&clause);
        self.reduce(&clause, universals.len());
    }

    /// Adds a clause that follows by unit propagation under either value of `split`.
    pub fn lemma_by_split(&mut self, clause: &[Lit], split: Lit) {
        let first_case: SmallVec<[Lit; 4]> = clause.iter().copied().chain([split]).collect();
        self.lemma(&first_case);
        self.lemma(clause);
    }

    /// Adds the unit `goal` by trying the ways in which the literals can be true.
    ///
    /// Any `most` true literals must make the others false by unit propagation. With the goal false,
    /// there must be a conflict once they all have values, or once `enough` of them are false.
    pub fn unit_by_cases(
        &mut self,
        goal: Lit,
        lits: &[Lit],
        most: usize,
        enough: usize,
    ) -> Option<()> {
        if goal == TRUE {
            return Some(());
        }
        // The goal, and the negations of the literals chosen to be true. One that was passed over is
        // false by the lemma that ended its own case.
        let (mut case, mut chosen) = (vec![goal], Vec::new());
        let mut next = 0;
        loop {
            self.has_room()?;
            if chosen.len() < most && next < lits.len() && next - chosen.len() < enough {
                case.push(!lits[next]);
                chosen.push(next);
                next += 1;
                continue;
            }
            self.lemma(&case);
            let Some(last) = chosen.pop() else { return Some(()) };
            case.pop();
            next = last + 1;
        }
    }

    /// A literal for `a ∨ (b ∧ c)`. Unit propagation gives it its value as soon as that is certain.
    pub fn or_and(&mut self, a: Lit, b: Lit, c: Lit) -> Lit {
        match (a, b, c) {
            (TRUE, ..) | (_, TRUE, TRUE) => TRUE,
            (_, FALSE, _) | (_, _, FALSE) => a,
            (FALSE, TRUE, only) | (FALSE, only, TRUE) => only,
            _ => {
                // One polarity mentions all the inputs first, which places the variable after them.
                let gate = self.fresh();
                self.lemma(&[!gate, a, b]);
                self.lemma(&[!gate, a, c]);
                self.lemma(&[gate, !a]);
                self.lemma(&[gate, !b, !c]);
                gate
            }
        }
    }

    /// A literal for the exclusive or of a literal or `FALSE`, and a literal of another variable.
    pub fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        if a == FALSE {
            return b;
        }
        let gate = self.fresh();
        for clause in [[!gate, a, b], [!gate, !a, !b], [gate, !a, b], [gate, a, !b]] {
            self.lemma(&clause);
        }
        gate
    }

    /// The number of steps so far, which starts or ends a [`Part`].
    pub fn mark(&self) -> usize {
        self.steps.len()
    }

    /// Says that no later step needs the lemmas of this part.
    pub fn forget(&mut self, part: Part) {
        for at in part.rev() {
            if let ((Action::Add, clause), false) = (self.steps[at], self.has_conflict) {
                self.steps.push((Action::Forget, clause));
            }
        }
    }

    pub(super) fn steps(&self) -> impl DoubleEndedIterator<Item = (Action, &[Lit])> {
        self.steps.iter().map(|&(action, clause)| (action, self.clauses.get(clause as usize)))
    }

    pub(super) fn fresh_vars(&self) -> Range<usize> {
        self.fresh_vars.clone()
    }

    pub(super) fn weight(&self) -> usize {
        self.weight
    }

    fn step(&mut self, action: Action, clause: &[Lit]) {
        let start = self.clauses.lits.len();
        let is_void = self.has_conflict || !clause.iter().all(|&lit| self.push_literal(lit));
        for lit in &self.clauses.lits[start..] {
            self.in_clause[lit.index()] = false;
        }
        match self.clauses.lits.len() - start {
            _ if is_void => self.clauses.lits.truncate(start),
            0 => {
                debug_assert_eq!(action, Action::Add, "only an addition can end a proof");
                self.has_conflict = true;
            }
            length => {
                self.weight += cost::in_short_clauses(length);
                self.steps.push((action, self.clauses.len() as u32));
                self.clauses.end_clause();
            }
        }
    }

    /// Puts a literal in the clause at hand, once. Returns false if it makes the clause true.
    fn push_literal(&mut self, lit: Lit) -> bool {
        self.fresh_vars.end = self.fresh_vars.end.max(lit.var().index() + 1);
        if self.in_clause.len() < 2 * self.fresh_vars.end {
            self.in_clause.resize(2 * self.fresh_vars.end, false);
        }
        if lit == TRUE || self.in_clause[(!lit).index()] {
            return false;
        }
        if lit != FALSE && !std::mem::replace(&mut self.in_clause[lit.index()], true) {
            self.clauses.lits.push(lit);
        }
        true
    }
}

#[cfg(test)]
impl Derivation<'_> {
    /// The steps in QRAT, with the fresh variables above `last_name` and the others as they are.
    pub fn text(&self, last_name: u32) -> String {
        let number = |lit: &Lit| {
            let is_fresh = self.fresh_vars.contains(&lit.var().index());
            let var = lit.var().index() + if is_fresh { last_name as usize } else { 0 };
            format!("{} ", Var::from_index(var).lit(lit.is_positive()))
        };
        let line = |start: &str, lits: &[Lit]| {
            format!("{start}{}0\n", String::from_iter(lits.iter().map(number)))
        };
        let step = |(action, clause): (Action, &[Lit])| match action {
            Action::Add => line("", clause),
            Action::Delete | Action::Forget => line("d ", clause),
            Action::Reduce(count) => {
                (0..count as usize).map(|at| line("u ", &clause[at..])).collect()
            }
        };
        self.steps().map(step).collect()
    }
}
