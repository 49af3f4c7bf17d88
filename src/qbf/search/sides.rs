//! Writes a game's circuit as clauses, once for each player.

use crate::circuit::Circuit;
use crate::formula::{Clauses, FALSE, HashSet, Level, Lit, Quantifier, TRUE, Var};
use crate::qbf::game::Game;

/// Variables are numbered from 1: those of the game, and then each player's copies of the gates.
pub struct Sides {
    /// For each variable, what it is in the circuit, and its block. A copy of a gate is in the first block
    /// of its owner that is not outside its inputs.
    pub wires: Vec<Var>,
    pub depths: Vec<Level>,
    /// The number of the game's own variables.
    pub inputs: usize,
    /// Those of the existential player, and those of the universal one.
    pub clauses: [Clauses; 2],
}

impl Sides {
    pub fn of(game: &mut Game) -> Sides {
        let wires: Vec<Var> = [TRUE.var()].into_iter().chain(game.blocks.concat()).collect();
        let depths = wires.iter().map(|var| game.circuit.level(var.lit(true))).collect();
        let mut names = vec![TRUE.var(); game.circuit.var_limit()];
        wires.iter().enumerate().for_each(|(at, var)| names[var.index()] = Var::from_index(at));
        let mut sides =
            Sides { inputs: wires.len() - 1, wires, depths, clauses: Default::default() };
        sides.add(&mut game.circuit, game.matrix, Quantifier::Exists, &mut names);
        sides.add(&mut game.circuit, !game.matrix, Quantifier::Forall, &mut names);
        sides
    }

    fn add(&mut self, circuit: &mut Circuit, goal: Lit, owner: Quantifier, names: &mut [Var]) {
        let demands = demands(circuit, goal);
        let mut gates = circuit.cone(&demands.lits);
        gates.retain(|&var| circuit.is_gate(var));
        for &gate in &gates {
            names[gate.index()] = Var::from_index(self.wires.len());
            self.wires.push(gate);
            self.depths.push(circuit.level(gate.lit(true)).first_with(owner));
        }
        let clauses = &mut self.clauses[usize::from(owner == Quantifier::Forall)];
        let mut write = |wires: &mut dyn Iterator<Item = Lit>| {
            clauses
                .lits
                .extend(wires.map(|wire| names[wire.var().index()].lit(wire.is_positive())));
            clauses.end_clause();
        };
        for gate in gates {
            let inputs = circuit.inputs(gate);
            inputs.iter().for_each(|&input| write(&mut [gate.lit(false), input].into_iter()));
            write(&mut inputs.iter().map(|&input| !input).chain([gate.lit(true)]));
        }
        demands.iter().for_each(|clause| write(&mut clause.iter().copied()));
        circuit.charge(crate::budget::cost::REWRITE * clauses.lits.len());
    }
}

/// The clauses on wires whose conjunction the goal is.
fn demands(circuit: &Circuit, goal: Lit) -> Clauses {
    let (mut open, mut seen, mut clauses) =
        (vec![goal], HashSet::from_iter([TRUE]), Clauses::default());
    while let Some(wire) = open.pop() {
        let inputs = circuit.inputs(wire.var());
        if !seen.insert(wire) {
            continue;
        } else if wire.is_positive() && !inputs.is_empty() {
            open.extend(inputs);
            continue;
        }
        clauses.lits.extend(inputs.iter().map(|&input| !input));
        clauses.lits.extend((inputs.is_empty() && wire != FALSE).then_some(wire));
        clauses.end_clause();
    }
    clauses
}
