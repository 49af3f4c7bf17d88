//! Puts wires in the place of variables.

use super::Circuit;
use crate::formula::{FALSE, Level, Lit, Var};

/// What visiting an input of a gate counts as, in steps.
const STEPS_PER_VISIT: usize = 2;

/// The images of variables and gates. It keeps its tables from one use to the next.
#[derive(Default)]
pub struct Substitution {
    /// For each variable or gate, its image and the use in which it got that.
    images: Vec<(Lit, u32)>,
    uses: u32,
    /// The outermost level with a variable that is replaced.
    floor: Level,
    /// The gates being worked on, each with where the images of its inputs start in `done`.
    open: Vec<(Var, usize)>,
    done: Vec<Lit>,
}

impl Substitution {
    /// Forgets all images, and gives these variables new ones.
    pub fn reset(&mut self, circuit: &Circuit, images: impl IntoIterator<Item = (Var, Lit)>) {
        self.images.resize(circuit.var_limit(), (FALSE, 0));
        (self.uses, self.floor) = (self.uses + 1, Level::BEYOND);
        for (var, image) in images {
            self.images[var.index()] = (image, self.uses);
            self.floor = self.floor.min(circuit.level(var.lit(true)));
        }
    }

    /// Changes the image of a variable that no gate has asked for yet.
    pub fn set(&mut self, var: Var, image: Lit) {
        debug_assert!(self.images[var.index()].1 == self.uses);
        self.images[var.index()].0 = image;
    }

    /// The image of a wire, if it is known by now. [`Substitution::apply`] skips the remaining
    /// inputs of a gate once one of them has turned out false.
    #[inline]
    pub fn known(&self, circuit: &Circuit, wire: Lit) -> Option<Lit> {
        let (image, uses) = self.images[wire.var().index()];
        if uses == self.uses {
            return Some(image.negate_if(!wire.is_positive()));
        }
        (circuit.level(wire) < self.floor || !circuit.is_gate(wire.var())).then_some(wire)
    }

    /// The image of a wire that is older than the last reset.
    pub fn apply(&mut self, circuit: &mut Circuit, wire: Lit) -> Lit {
        if self.known(circuit, wire).is_none() {
            self.open.push((wire.var(), 0));
        }
        'gates: while let Some(&(gate, start)) = self.open.last() {
            for &input in &circuit.inputs(gate)[self.done.len() - start..] {
                let Some(image) = self.known(circuit, input) else {
                    self.open.push((input.var(), self.done.len()));
                    continue 'gates;
                };
                self.done.push(image);
                if image == FALSE {
                    break;
                }
            }
            let images = &mut self.done[start..];
            circuit.steps += STEPS_PER_VISIT * images.len();
            let image = match &*images {
                [.., FALSE] => FALSE,
                same if same == circuit.inputs(gate) => gate.lit(true),
                _ => circuit.and(images),
            };
            self.images[gate.index()] = (image, self.uses);
            self.done.truncate(start);
            self.open.pop();
        }
        self.known(circuit, wire).expect("it was the last gate to be closed")
    }
}
