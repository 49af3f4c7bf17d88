//! Gates of two inputs that are simplified by a look one gate further down. No proof follows these
//! rules, so they serve circuits that are written out.

use super::Circuit;
use crate::formula::{Lit, TRUE};

impl Circuit {
    /// The conjunction of two wires, by a simpler gate if the gates behind them allow one.
    pub fn and_rewritten(&mut self, mut a: Lit, mut b: Lit) -> Lit {
        // Constants, and a wire with itself, are for `and` to settle.
        while a.var() != b.var()
            && a.min(b).var() != TRUE.var()
            && let Some(simpler) = self.simpler(a, b).or_else(|| self.simpler(b, a))
        {
            [a, b] = simpler;
        }
        self.and(&mut [a, b])
    }

    fn inputs_of(&self, wire: Lit) -> Option<[Lit; 2]> {
        self.inputs(wire.var()).try_into().ok()
    }

    /// Simpler wires with the same conjunction, from a look at the inputs of `gate` and of `other`.
    fn simpler(&self, gate: Lit, other: Lit) -> Option<[Lit; 2]> {
        let [x, y] = self.inputs_of(gate)?;
        let theirs = self.inputs_of(other);
        let is_implied = |wire| {
            wire == other || (other.is_positive() && theirs.is_some_and(|t| t.contains(&wire)))
        };
        let is_shared = |a: Lit, b: Lit| theirs.is_some_and(|t| t.contains(&a) && t.contains(&!b));
        for [x, y] in [[x, y], [y, x]] {
            if is_implied(!x) {
                return Some([TRUE.negate_if(gate.is_positive()), other]);
            } else if gate.is_positive() && x == other {
                return Some([gate, TRUE]);
            } else if !gate.is_positive() && is_implied(x) {
                return Some([!y, other]);
            } else if !gate.is_positive() && !other.is_positive() && is_shared(x, y) {
                // Resolution on `y`.
                return Some([!x, TRUE]);
            }
        }
        None
    }
}
