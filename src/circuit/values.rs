//! The moves of a play, and the values that they give to the gates.

use super::Circuit;
use crate::formula::{Level, Lit, TRUE, Var};

/// Gates are evaluated when they are asked for, and keep their values until their level moves
/// again. So after a move, no gate may be asked for that depends on a deeper, older one.
#[derive(Default)]
pub struct Values {
    /// For each variable or gate, its value and the time at which it got that.
    values: Vec<(bool, u64)>,
    /// For each level, the time of its last move.
    moved: Vec<u64>,
    time: u64,
    /// The gates being evaluated, each with the number of its inputs that are true so far.
    open: Vec<(Var, usize)>,
}

impl Values {
    /// Makes these literals, which are of one level, true.
    pub fn play(&mut self, circuit: &Circuit, level: Level, lits: impl IntoIterator<Item = Lit>) {
        self.time += 1;
        self.moved.resize(self.moved.len().max(level.index() + 1), 0);
        self.moved[level.index()] = self.time;
        self.make_room(circuit);
        lits.into_iter().for_each(|lit| self.values[lit.var().index()].0 = lit.is_positive());
    }

    /// The true literal of a variable, which is false until it is played.
    pub fn lit(&self, var: Var) -> Lit {
        var.lit(self.values.get(var.index()).is_some_and(|&(value, _)| value))
    }

    /// Each variable with the constant that it has been given.
    pub fn constants(&self, vars: &[Var]) -> Vec<(Var, Lit)> {
        vars.iter().map(|&var| (var, TRUE.negate_if(!self.lit(var).is_positive()))).collect()
    }

    pub fn holds(&mut self, circuit: &mut Circuit, wire: Lit) -> bool {
        self.make_room(circuit);
        if self.known(circuit, wire).is_none() {
            self.open.push((wire.var(), 0));
        }
        while let Some((gate, passed)) = self.open.pop() {
            let inputs = circuit.inputs(gate);
            let is_true = |&&input: &&Lit| self.known(circuit, input) == Some(true);
            let next = passed + inputs[passed..].iter().take_while(is_true).count();
            match inputs.get(next) {
                Some(&input) if self.known(circuit, input).is_none() => {
                    self.open.extend([(gate, next), (input.var(), 0)]);
                }
                false_input => self.values[gate.index()] = (false_input.is_none(), self.time + 1),
            }
            circuit.steps += 2 + next - passed;
        }
        self.known(circuit, wire).expect("it was the last gate to be closed")
    }

    #[inline]
    fn known(&self, circuit: &Circuit, wire: Lit) -> Option<bool> {
        let (value, time) = self.values[wire.var().index()];
        let moved = self.moved.get(circuit.level(wire).index()).copied().unwrap_or(0);
        (time > moved || !circuit.is_gate(wire.var())).then_some(value == wire.is_positive())
    }

    fn make_room(&mut self, circuit: &Circuit) {
        if self.values.len() < circuit.var_limit() {
            self.values.resize(circuit.var_limit(), (false, 0));
            // The first variable stands for the constant true.
            self.values[0].0 = true;
        }
    }
}
