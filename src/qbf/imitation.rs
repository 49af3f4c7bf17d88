//! Turns a winning move into one that follows the position.
//!
//! A player often wins by making a variable equal to something that the opponent controls: a next
//! state, the output of a specification. As a constant, that answers one position in exponentially
//! many. So the equalities that a win rests on are read off the circuit, and the move is made to
//! keep them. In the position at hand it is still the same move.

use super::game::{Game, Move};
use crate::budget::cost;
use crate::circuit::Circuit;
use crate::formula::{HashMap, HashSet, Level, Lit, Var};

/// The move that was last played at a level, which made `goal` true, with its equalities kept.
pub fn imitate(game: &mut Game, level: Level, goal: Lit) -> Move {
    let mut chosen = game.played(level);
    let equalities = equalities(game, level, goal);
    if !equalities.is_empty() {
        let Game { circuit, substitution, .. } = game;
        substitution.reset(circuit, chosen.iter().copied());
        for (var, wire) in without_cycles(circuit, level, equalities) {
            let image = substitution.apply(circuit, wire);
            substitution.set(var, image);
        }
        for (var, image) in &mut chosen {
            *image = substitution.apply(circuit, var.lit(true));
        }
    }
    chosen
}

/// Goes down from the goal through the wires that make it true. Gives variables of the level, each
/// with the first wire that it is found to equal.
fn equalities(game: &mut Game, level: Level, goal: Lit) -> HashMap<Var, Lit> {
    let Game { circuit, values, .. } = game;
    let mut found: HashMap<Var, Lit> = HashMap::default();
    let mut equate = |circuit: &Circuit, a: Lit, b: Lit| {
        let is_free = |&[own, _]: &[Lit; 2]| {
            !circuit.is_gate(own.var())
                && circuit.level(own) == level
                && !found.contains_key(&own.var())
        };
        let sides = [[a.max(b), a.min(b)], [a.min(b), a.max(b)]];
        if let Some([own, other]) = sides.into_iter().find(is_free) {
            found.insert(own.var(), other.negate_if(!own.is_positive()));
        }
    };
    // Pairs of wires that are not both true. If their negations are not either, they differ.
    let mut exclusive: HashSet<[Lit; 2]> = HashSet::default();
    let mut seen: HashSet<Lit> = HashSet::default();
    let (mut reasons, mut next) = (vec![goal], 0);
    while let Some(&wire) = reasons.get(next) {
        next += 1;
        if circuit.level(wire) < level || !circuit.is_gate(wire.var()) || !seen.insert(wire) {
            continue;
        }
        if let Some([a, b, otherwise]) = circuit.choice(wire)
            && otherwise == !b
        {
            equate(circuit, a, b);
            let are_false = !values.holds(circuit, a);
            reasons.extend([a.negate_if(are_false), b.negate_if(are_false)]);
        } else if wire.is_positive() {
            reasons.extend(circuit.inputs(wire.var()));
        } else {
            let mut inputs = circuit.inputs(wire.var()).to_vec();
            if let [a, b] = inputs[..]
                && exclusive.insert([a, b])
                && exclusive.contains(&[!a, !b])
            {
                equate(circuit, a, !b);
            }
            // One false input is reason enough. The best is one that asks nothing more of the move.
            inputs.retain(|&input| !values.holds(circuit, input));
            let trues = inputs.into_iter().map(|input| !input);
            reasons.extend(trues.min_by_key(|wire| (circuit.level(*wire), !seen.contains(wire))));
        }
    }
    circuit.charge(cost::LOOK_UP * reasons.len());
    found
}

/// The equalities, each after those of the variables in its wire. One whose wire turns out to depend
/// on its own variable is left out.
fn without_cycles(circuit: &mut Circuit, level: Level, mut wires: HashMap<Var, Lit>) -> Move {
    let mut is_closed: HashMap<Var, bool> = HashMap::default();
    let mut stack: Vec<(Var, bool)> = wires.keys().map(|&var| (var, false)).collect();
    stack.sort_unstable();
    let mut order = Vec::new();
    while let Some((var, closing)) = stack.pop() {
        match is_closed.get(&var) {
            _ if closing => {
                is_closed.insert(var, true);
                order.extend(wires.get(&var).map(|&wire| (var, wire)));
            }
            Some(true) => {}
            Some(false) if !circuit.is_gate(var) => _ = wires.remove(&var),
            // A gate that is met inside itself is entered again, to find the variable at fault.
            _ => {
                is_closed.insert(var, false);
                stack.push((var, true));
                let below = circuit.inputs(var).iter().chain(wires.get(&var));
                let own = below.filter(|&&wire| circuit.level(wire) >= level);
                stack.extend(own.map(|wire| (wire.var(), false)));
            }
        }
    }
    circuit.charge(2 * cost::LOOK_UP * is_closed.len());
    order
}
