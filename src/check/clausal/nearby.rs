//! A quick and incomplete unit propagation, for lemmas about variables that the proof defines.
//!
//! Such a lemma mostly follows from the definitions of its variables, those of their inputs, and a
//! recent lemma on these. Full propagation would also work out every other gate that reads them.

use super::matrix::{Id, Matrix};
use crate::formula::Lit;

/// The clauses that define a literal are its first few.
const DEFINING: usize = 2;
/// A lemma is looked for among this many of the newest clauses, of this many of the latest literals.
const NEWEST: usize = 8;
const LATEST: usize = 3;
const MOST_LITERALS: usize = 64;

#[derive(Clone, Default)]
pub struct Nearby {
    /// The false literals of defined variables, in order.
    falsified: Vec<Lit>,
    /// Their defining clauses that are neither true nor unit yet.
    open: Vec<Id>,
}

enum State {
    False,
    Unit(Lit),
    Open,
    Irrelevant,
}

impl Nearby {
    /// Whether a conflict is found, with `clause` assumed false. Variables above `input_vars` are
    /// taken to be defined.
    pub fn fails(&mut self, matrix: &mut Matrix, clause: &[Lit], input_vars: u32) -> bool {
        self.falsified.clear();
        self.open.clear();
        clause.iter().for_each(|&lit| self.note(matrix, lit, input_vars));
        while self.falsified.len() < MOST_LITERALS {
            let (height, mut at) = (matrix.height(), 0);
            while let Some(&id) = self.open.get(at).filter(|_| self.falsified.len() < MOST_LITERALS)
            {
                match state(matrix, id, input_vars) {
                    State::False => return true,
                    State::Open => {
                        at += 1;
                        continue;
                    }
                    State::Unit(lit) => {
                        matrix.assign(lit, id);
                        self.note(matrix, !lit, input_vars);
                    }
                    State::Irrelevant => {}
                }
                self.open.swap_remove(at);
            }
            if matrix.height() == height {
                let Some(lemma) = self.find_lemma(matrix, input_vars) else { break };
                self.open.push(lemma);
            }
        }
        false
    }

    fn note(&mut self, matrix: &Matrix, falsified: Lit, input_vars: u32) {
        if falsified.var().number() > input_vars {
            self.falsified.push(falsified);
            self.open.extend(matrix.listed(falsified).iter().take(DEFINING));
        }
    }

    /// A lemma is in the list of each of its literals, so the shortest list comes first.
    fn find_lemma(&self, matrix: &Matrix, input_vars: u32) -> Option<Id> {
        let mut lists: [&[Id]; LATEST] = Default::default();
        let latest = self.falsified.iter().rev();
        lists.iter_mut().zip(latest).for_each(|(list, &lit)| *list = matrix.listed(lit));
        lists.sort_unstable_by_key(|list| list.len());
        let mut newest = lists.into_iter().flat_map(|list| list.iter().rev().take(NEWEST).copied());
        newest.find(|&id| matches!(state(matrix, id, input_vars), State::False | State::Unit(_)))
    }
}

#[inline]
fn state(matrix: &Matrix, id: Id, input_vars: u32) -> State {
    let clause = matrix.clause(id);
    let mut open = clause.iter().copied().filter(|&lit| !matrix.is_true(!lit));
    // A gate is newer than its inputs, and values are not wanted upward.
    let is_gate = |unit: Lit| {
        unit.var().number() > input_vars && clause.iter().all(|lit| lit.var() <= unit.var())
    };
    match (open.next(), open.next()) {
        _ if !matrix.is_live(id) => State::Irrelevant,
        (None, _) => State::False,
        (Some(first), _) if matrix.is_true(first) => State::Irrelevant,
        (Some(unit), None) if is_gate(unit) => State::Irrelevant,
        (Some(unit), None) => State::Unit(unit),
        (_, Some(second)) if matrix.is_true(second) => State::Irrelevant,
        _ => State::Open,
    }
}
