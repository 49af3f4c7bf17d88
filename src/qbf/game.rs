//! The game of a quantified circuit: the players set their blocks in turn, and the existential one
//! wins if the matrix ends up true.

use crate::circuit::extraction::Extraction;
use crate::circuit::{Circuit, Encoding, Substitution, Values};
use crate::formula::{Level, Lit, TRUE, Var};
use crate::sat::{Solver, Workload};

/// A move: a constant, or a wire of the outer levels, for each variable of a block.
pub type Move = Vec<(Var, Lit)>;

/// A game and the state of a play of it.
pub struct Game {
    pub circuit: Circuit,
    pub matrix: Lit,
    /// The variables that the matrix depends on, by level. Only the first block may be empty.
    pub blocks: Vec<Vec<Var>>,
    pub values: Values,
    pub substitution: Substitution,
    pub workload: Workload,
    /// The value that the solvers try first.
    pub first_value: bool,
}

/// The end of a game.
pub struct Outcome {
    pub game: Game,
    pub truth: bool,
    /// The first move, if the winner made it.
    pub opening: Vec<Lit>,
    pub evidence: Evidence,
}

/// What a proof of the outcome can be made from.
pub enum Evidence {
    /// How the players' winning regions grew, which includes the winner's strategy.
    Steps(Vec<Step>),
    /// Values of the universal variables, not all of which the existential player can answer.
    Replies(Vec<Vec<Lit>>),
    /// The clauses that the players have learnt, the last of which is the loser's empty one.
    Lessons(Vec<Lesson>),
    /// Nothing but the opening.
    None,
}

/// A clause on wires that follows by unit propagation from its player's goal and earlier lessons. Its first
/// literals are the opponent's, and lie inside all the others. They are struck out, and the rest is learnt.
pub struct Lesson {
    pub lits: Vec<Lit>,
    pub struck: usize,
    /// The positions of those earlier lessons.
    pub premises: Vec<usize>,
}

/// A *region* is a wire. A player wins it if they win from every position in which it holds.
pub enum Step {
    /// The player of the level wins the region `before` by a move into `after`.
    Move { level: Level, before: Lit, chosen: Move, after: Lit },
    /// The player of the level learns to stay out of a region that the other one wins.
    Avoid { level: Level, region: Lit },
    /// The player of the level cannot do so where the atoms hold. The region is their conjunction.
    Stuck { level: Level, atoms: Vec<Lit>, region: Lit },
}

impl Game {
    /// Blocks that are left with no variable in the matrix go, and their neighbours merge.
    pub fn new(extraction: &Extraction, workload: Workload) -> Game {
        let (mut circuit, matrix) = (extraction.circuit.clone(), extraction.matrix);
        let mut vars = circuit.cone(&[matrix]);
        vars.retain(|&var| var != TRUE.var() && !circuit.is_gate(var));
        vars.sort_by_key(|var| circuit.level(var.lit(true)));
        let (mut blocks, mut level) = (Vec::new(), Level::OUTERMOST);
        let mut levels = vec![level; extraction.wires.len()];
        for var in vars {
            level = level.first_with(circuit.level(var.lit(true)).quantifier());
            blocks.resize(level.index() + 1, Vec::new());
            blocks[level.index()].push(var);
            levels[var.index()] = level;
        }
        blocks.resize(level.index() + 1, Vec::new());
        circuit.set_levels(|var| levels[var.index()]);
        let (values, substitution) = Default::default();
        Game { circuit, matrix, blocks, values, substitution, workload, first_value: false }
    }

    /// A solver with no requirements yet for the player of a level.
    pub fn encoding(&self, level: Level) -> Encoding {
        let is_one_call = self.blocks.len() == 1 && self.workload == Workload::LongCalls;
        let workload = if is_one_call { Workload::LongCall } else { self.workload };
        let mut solver = Solver::new(workload, None);
        solver.try_first(self.first_value);
        Encoding::new(level, solver)
    }

    /// The wire that the player of a level wants true.
    pub fn goal(&self, level: Level) -> Lit {
        self.matrix.negate_if(level.is_universal())
    }

    /// The level of the first move.
    pub fn first_level(&self) -> Level {
        Level::from_index(usize::from(self.blocks[0].is_empty() && self.blocks.len() > 1))
    }

    pub fn is_last(&self, level: Level) -> bool {
        level.index() + 1 == self.blocks.len()
    }

    /// The move that was last played at a level.
    pub fn played(&self, level: Level) -> Move {
        self.values.constants(&self.blocks[level.index()])
    }

    /// What a wire becomes by a move.
    pub fn after(&mut self, chosen: &[(Var, Lit)], wire: Lit) -> Lit {
        self.circuit.charge(chosen.len());
        self.substitution.reset(&self.circuit, chosen.iter().copied());
        self.substitution.apply(&mut self.circuit, wire)
    }

    /// Ends the game. If the first player is the winner, their last move must be a winning one.
    pub fn end(self, truth: bool, evidence: Evidence) -> Outcome {
        let first = self.first_level();
        let vars = self.blocks[first.index()].iter().filter(|_| first.is_universal() != truth);
        let opening = vars.map(|&var| self.values.lit(var)).collect();
        Outcome { game: self, truth, opening, evidence }
    }
}

/// The level this many blocks further in.
pub fn inside(level: Level, blocks: usize) -> Level {
    Level::from_index(level.index() + blocks)
}
