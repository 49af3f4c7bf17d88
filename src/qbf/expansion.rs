//! Plays a game by recursive counterexample-guided expansion (M. Janota, W. Klieber,
//! J. Marques-Silva and E. Clarke, "Solving QBF with counterexample guided refinement").
//!
//! A player proposes a move that beats the replies seen so far. If the opponent has a reply to it,
//! the game after that reply joins what the next move has to win. Outer variables stay symbolic
//! and are assumed, so nothing learnt is ever thrown away.

use super::game::{Evidence, Game, Outcome, inside};
use super::imitation::imitate;
use crate::budget::Budget;
use crate::circuit::{Encoding, Turn};
use crate::formula::{Level, Lit};

/// Each player has a SAT solver, and their number can be exponential in that of the blocks. This
/// also bounds the depth of the recursion.
const MOST_PLAYERS: usize = 1000;

pub struct Expansion {
    game: Game,
    first: Player,
    players: usize,
}

struct Player {
    /// The level of its block, which is also that of its copies of later blocks.
    level: Level,
    /// Holds the subgames that have no block left.
    encoding: Encoding,
    /// The replies that led to each of those, if this is an existential player.
    replies: Vec<Vec<Lit>>,
    /// Those with the most blocks first.
    subgames: Vec<Subgame>,
}

/// A game that a move has to win, in which the opponent starts.
struct Subgame {
    level: Level,
    goal: Lit,
    /// The universal replies that led to it.
    replies: Vec<Lit>,
    opponent: Option<Player>,
}

impl Expansion {
    pub fn new(game: Game) -> Expansion {
        let level = game.first_level();
        Expansion { first: Player::new(&game, level, game.goal(level)), game, players: 1 }
    }

    /// Whether there are too many players to go on.
    pub fn has_given_up(&self) -> bool {
        self.players > MOST_PLAYERS
    }

    /// Plays on until the truth value is found, or the budget runs out.
    pub fn advance(&mut self, budget: &mut Budget) -> Option<bool> {
        let wins = self.first.wins(&mut self.game, &mut self.players, budget)?;
        Some(wins != self.first.level.is_universal())
    }

    /// The outcome, once [`Expansion::advance`] has found the truth value.
    pub fn end(self, truth: bool) -> Outcome {
        let mut outcome = self.game.end(truth, Evidence::None);
        if !truth {
            // The loser is the first player, or the one who had to answer the opening.
            let first = self.first;
            let loser = match first.level.is_universal() {
                true => first.subgames.into_iter().next().and_then(|whole| whole.opponent),
                false => Some(first),
            };
            let mut replies = loser.map(|loser| loser.replies).unwrap_or_default();
            // A player who is stuck from the start cannot answer any reply.
            replies.resize(replies.len().max(1), Vec::new());
            replies.iter_mut().for_each(|reply| reply.extend(&outcome.opening));
            outcome.evidence = Evidence::Replies(replies);
        }
        outcome
    }
}

impl Player {
    fn new(game: &Game, level: Level, goal: Lit) -> Player {
        let encoding = game.encoding(level);
        let mut player = Player { level, encoding, replies: Vec::new(), subgames: Vec::new() };
        // A move has to win at least if the opponent helps. The refinements imply that.
        player.encoding.require(&game.circuit, goal);
        player.require(game, inside(level, 1), goal, Vec::new());
        player
    }

    fn require(&mut self, game: &Game, level: Level, goal: Lit, replies: Vec<Lit>) {
        if game.circuit.level(goal) < level {
            self.encoding.require(&game.circuit, goal);
            self.replies.push(replies);
        } else {
            let at = self.subgames.partition_point(|subgame| subgame.level <= level);
            self.subgames.insert(at, Subgame { level, goal, replies, opponent: None });
        }
    }

    /// Looks for a winning move, given the outer ones, and plays it.
    fn wins(&mut self, game: &mut Game, players: &mut usize, budget: &mut Budget) -> Option<bool> {
        'moves: loop {
            let turn = self.encoding.propose(&mut game.circuit, &mut game.values, budget)?;
            if matches!(turn, Turn::Stuck(_)) {
                return Some(false);
            }
            for at in (0..self.subgames.len()).rev() {
                let Subgame { level, goal, opponent, .. } = &mut self.subgames[at];
                *players += usize::from(opponent.is_none());
                (*players <= MOST_PLAYERS).then_some(())?;
                let opponent = opponent.get_or_insert_with(|| Player::new(game, *level, !*goal));
                if opponent.wins(game, players, budget)? {
                    self.refine(game, at);
                    continue 'moves;
                }
            }
            return Some(true);
        }
    }

    /// Requires winning a subgame after the last reply, with copies for this player's next block.
    fn refine(&mut self, game: &mut Game, at: usize) {
        let Subgame { level, goal, ref replies, .. } = self.subgames[at];
        let mut replies = replies.clone();
        // Universal replies stay constants, since a proof of the expansion needs that.
        let mut images = if level.is_universal() {
            replies.extend(game.blocks[level.index()].iter().map(|&var| game.values.lit(var)));
            game.played(level)
        } else if game.is_last(level) {
            imitate(game, level, !goal)
        } else {
            game.played(level)
        };
        for &var in game.blocks.get(level.index() + 1).into_iter().flatten() {
            images.push((var, game.circuit.new_var(self.level).lit(true)));
        }
        let rest = game.after(&images, goal);
        self.require(game, inside(level, 2), rest, replies);
    }
}
