//! Plays a game with one SAT solver for each block, which learns where the opponent wins.
//!
//! A play ends with a region that the winner wins: the matrix or its negation, or the atoms that
//! left the loser no move. Going back through the play, the winner's moves are put into the region,
//! until it depends on a move of the loser, who learns to avoid it and moves again. On a circuit
//! both players learn alike. On clauses this is clause selection, and with two blocks it is
//! counterexample-guided expansion.

use super::game::{Evidence, Game, Move, Outcome, Step, inside};
use super::imitation::imitate;
use super::learner::Learner;
use crate::budget::Budget;
use crate::circuit::{Encoding, Turn};
use crate::formula::{Level, Lit, TRUE};

#[derive(Clone, Copy)]
pub struct Style {
    /// Whether each solver has the whole matrix, so that it only makes moves that could still win.
    pub looks_ahead: bool,
    /// Whether the last player's strategy is guessed from time to time.
    pub guesses: bool,
    /// Whether a proof is wanted.
    pub keeps_steps: bool,
}

pub struct Abstraction {
    game: Game,
    /// For each level its solver, once there is something to require of its moves.
    solvers: Vec<Option<Encoding>>,
    /// Guesses the last player's strategy.
    learner: Option<Learner>,
    style: Style,
    /// The block whose turn it is, and the first that has not had one.
    level: Level,
    unplayed: Level,
    /// What has been learnt, if a proof is wanted.
    steps: Option<Vec<Step>>,
}

impl Abstraction {
    pub fn new(game: Game, style: Style) -> Abstraction {
        let (solvers, level) = (game.blocks.iter().map(|_| None).collect(), game.first_level());
        let steps = style.keeps_steps.then(Vec::new);
        Abstraction { game, solvers, learner: None, style, level, unplayed: level, steps }
    }

    /// Makes the first player open with a move that is known to win.
    pub fn open_with(&mut self, opening: &[Lit]) {
        opening.iter().for_each(|&lit| self.avoid(self.game.first_level(), !lit));
    }

    /// Plays on until the truth value is found, or the budget runs out.
    pub fn advance(&mut self, budget: &mut Budget) -> Option<bool> {
        loop {
            let (level, is_last) = (self.level, self.game.is_last(self.level));
            if level == self.unplayed {
                self.unplayed = inside(level, 1);
                if is_last || self.style.looks_ahead {
                    self.avoid(level, !self.game.goal(level));
                }
            }
            let Game { circuit, values, .. } = &mut self.game;
            let turn = match &mut self.solvers[level.index()] {
                Some(solver) => solver.propose(circuit, values, budget)?,
                None => {
                    values.play(circuit, level, []);
                    Turn::Moved
                }
            };
            let (truth, region) = match turn {
                Turn::Moved if is_last => (!level.is_universal(), self.game.goal(level)),
                Turn::Moved => {
                    self.level = inside(level, 1);
                    continue;
                }
                Turn::Stuck(atoms) => {
                    let region = circuit.and(&mut atoms.clone());
                    self.note(Step::Stuck { level, atoms, region });
                    (level.is_universal(), region)
                }
            };
            if self.back_up(truth, region, budget) {
                return Some(truth);
            }
        }
    }

    /// The outcome, once [`Abstraction::advance`] has found the truth value.
    pub fn end(self, truth: bool) -> Outcome {
        self.game.end(truth, self.steps.map_or(Evidence::None, Evidence::Steps))
    }

    /// Takes a region that holds in the present play back to the loser's last say in it. Returns
    /// whether there is none, so that the game is won.
    fn back_up(&mut self, truth: bool, mut region: Lit, budget: &mut Budget) -> bool {
        let is_losers = |level: Level| level.is_universal() == truth;
        while region != TRUE {
            let level = self.game.circuit.level(region);
            if is_losers(level) {
                self.avoid(level, region);
                return false;
            }
            let chosen = if level == self.game.first_level() || !self.game.is_last(level) {
                self.game.played(level)
            } else {
                if let Some(guess) = self.guess(level, budget) {
                    let wider = self.put_in(level, guess, region);
                    if wider == TRUE {
                        return true;
                    } else if is_losers(self.game.circuit.level(wider)) && wider != !TRUE {
                        self.avoid(self.game.circuit.level(wider), wider);
                    }
                }
                imitate(&mut self.game, level, region)
            };
            region = self.put_in(level, chosen, region);
        }
        true
    }

    fn guess(&mut self, level: Level, budget: &mut Budget) -> Option<Move> {
        self.style.guesses.then_some(())?;
        let Game { circuit, blocks, matrix, values, .. } = &mut self.game;
        let new = || Learner::new(circuit, &blocks[level.index()], *matrix);
        self.learner.get_or_insert_with(new).observe(circuit, values, budget)
    }

    /// The region from which the move leads into `after`.
    fn put_in(&mut self, level: Level, chosen: Move, after: Lit) -> Lit {
        let before = self.game.after(&chosen, after);
        self.note(Step::Move { level, before, chosen, after });
        before
    }

    /// Keeps a player out of a region, and takes the play back to their turn.
    fn avoid(&mut self, level: Level, region: Lit) {
        let new = || self.game.encoding(level);
        self.solvers[level.index()].get_or_insert_with(new).require(&self.game.circuit, !region);
        self.note(Step::Avoid { level, region });
        self.level = self.level.min(level);
    }

    fn note(&mut self, step: Step) {
        if let Some(steps) = &mut self.steps {
            steps.push(step);
        }
    }
}
