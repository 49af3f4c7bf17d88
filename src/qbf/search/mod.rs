//! Plays a game by a search that learns clauses and cubes (QCDCL).
//!
//! Each player has clauses that they must satisfy: the existential player's say that the matrix is true, and
//! the universal player's that it is false. So a cube is a clause of the universal player, and one piece of
//! code serves both. Each player *owns* the variables of their quantifier, and a copy of every gate.
//!
//! A clause forces a literal only for its owner. One that is left with a literal of the opponent is as good
//! as false. Decisions follow the prefix.

mod analysis;
mod order;
mod sides;
mod trail;

use super::game::{Evidence, Game, Outcome};
use crate::budget::Budget;
use crate::formula::Var;
use analysis::Analysis;
use order::Order;
use sides::Sides;
use trail::Trail;

/// The conflicts between two restarts are this many, times the largest power of two in their number.
const RESTART_UNIT: u64 = 100;
/// Clauses are forgotten after this many conflicts, and one more for every `FORGET_SLOWING` so far.
const FORGET_EVERY: u64 = if cfg!(test) { 10 } else { 2000 };
const FORGET_SLOWING: u64 = 20;

pub struct Search {
    game: Game,
    /// For each variable of the search, the variable or gate of the circuit.
    wires: Vec<Var>,
    trail: Trail,
    order: Order,
    analysis: Analysis,
    conflicts: u64,
    restarts: u64,
    restart_at: u64,
    forget_at: u64,
}

impl Search {
    pub fn new(mut game: Game, keeps_steps: bool) -> Search {
        let Sides { wires, depths, inputs, clauses } = Sides::of(&mut game);
        let order = Order::new(&depths[..=inputs]);
        let analysis = Analysis::new(wires.len(), game.blocks.len() + 1, keeps_steps);
        let mut trail = Trail::new(depths);
        for (clauses, is_universal) in clauses.iter().zip([false, true]) {
            clauses.iter().for_each(|clause| _ = trail.add(is_universal, clause, 0));
        }
        Search {
            game,
            wires,
            trail,
            order,
            analysis,
            conflicts: 0,
            restarts: 0,
            restart_at: 0,
            forget_at: FORGET_EVERY,
        }
    }

    /// Plays on until the truth value is found, or the budget runs out.
    pub fn advance(&mut self, budget: &mut Budget) -> Option<bool> {
        budget.spend(self.game.circuit.take_steps());
        while !budget.is_exhausted() {
            let Some(conflict) = self.trail.propagate(budget) else {
                self.decide(budget);
                continue;
            };
            self.conflicts += 1;
            let is_universal = self.trail.is_universal(conflict);
            let Some((level, glue)) =
                self.analysis.run(&self.trail, conflict, &mut self.order, budget)
            else {
                return Some(is_universal);
            };
            self.go_back(level);
            let id = self.trail.learn(is_universal, self.analysis.clause(), glue);
            self.analysis.note_learnt(id);
        }
        None
    }

    fn decide(&mut self, budget: &mut Budget) {
        if self.conflicts >= self.restart_at {
            self.restarts += 1;
            self.restart_at = self.conflicts + (RESTART_UNIT << self.restarts.trailing_zeros());
            self.go_back(0);
        }
        if self.conflicts >= self.forget_at {
            self.forget_at = self.conflicts + FORGET_EVERY + self.conflicts / FORGET_SLOWING;
            self.go_back(0);
            self.trail.forget(budget);
        }
        let var = self.order.next(&self.trail, budget).expect("a whole play has a loser");
        self.trail.decide(self.trail.last_value(var));
    }

    fn go_back(&mut self, level: u32) {
        self.trail.above(level).iter().for_each(|lit| self.order.insert(lit.var()));
        self.trail.go_back(level);
    }

    /// The outcome, once [`Search::advance`] has found the truth value. The loser's last clause had only the
    /// winner's literals, so the values that make it false are a winning move.
    pub fn end(self, truth: bool) -> Outcome {
        let Search { mut game, wires, trail, analysis, .. } = self;
        let wire = |lit: crate::formula::Lit| wires[lit.var().index()].lit(lit.is_positive());
        let first = game.first_level();
        let is_first =
            |var: Var| trail.depth(var) == first && !game.circuit.is_gate(wires[var.index()]);
        let opening = trail.lits().iter().filter(|lit| is_first(lit.var())).map(|&lit| wire(lit));
        game.values.play(&game.circuit, first, opening);
        let lessons = analysis.into_lessons(&trail, wire);
        game.end(truth, lessons.map_or(Evidence::None, Evidence::Lessons))
    }
}
