//! Circuits of conjunctions and negations: those that clauses encode, and strategies.
//!
//! A wire is a literal. The first variables are those of the formula, and each gate is a new one,
//! after its inputs. Equal gates are one gate, so cofactors share whatever they have in common.

mod encoding;
pub mod extraction;
pub mod problem;
mod rewriting;
mod substitution;
pub mod sweeping;
mod values;

pub use encoding::{Encoding, Turn};
pub use substitution::Substitution;
pub use values::Values;

use crate::formula::{FALSE, HashSet, Level, Lit, TRUE, Var};

/// What making a gate counts as, in steps, besides one for each input.
const STEPS_PER_GATE: usize = 8;

#[derive(Clone, Copy, Default)]
struct Node {
    /// Where its inputs are in the list of all. A variable has none.
    start: u32,
    len: u32,
    /// The level of the deepest variable that it depends on.
    level: Level,
    /// How many gates read it.
    readers: u32,
    hash: u32,
    /// The next gate in the same bucket, or 0.
    next: u32,
}

#[derive(Clone)]
pub struct Circuit {
    nodes: Vec<Node>,
    inputs: Vec<Lit>,
    buckets: Vec<u32>,
    /// Steps of work that [`Circuit::take_steps`] has not reported yet.
    steps: usize,
}

impl Circuit {
    /// A circuit with no gates, over variables at these levels. The first stands for the constants.
    pub fn new(levels: &[Level]) -> Circuit {
        debug_assert!(levels[0].is_outermost());
        let nodes = levels.iter().map(|&level| Node { level, ..Node::default() }).collect();
        Circuit { nodes, inputs: Vec::new(), buckets: vec![0; 1 << 6], steps: 0 }
    }

    /// The length of a table indexed by variable or gate.
    pub fn var_limit(&self) -> usize {
        self.nodes.len()
    }

    /// The steps of the work on this circuit since the last call.
    pub fn take_steps(&mut self) -> usize {
        std::mem::take(&mut self.steps)
    }

    /// Counts work that the caller did on the circuit.
    pub fn charge(&mut self, steps: usize) {
        self.steps += steps;
    }

    pub fn new_var(&mut self, level: Level) -> Var {
        self.nodes.push(Node { level, ..Node::default() });
        Var::from_index(self.nodes.len() - 1)
    }

    /// The wires whose conjunction a gate is. A variable has none.
    #[inline]
    pub fn inputs(&self, var: Var) -> &[Lit] {
        let node = &self.nodes[var.index()];
        &self.inputs[node.start as usize..][..node.len as usize]
    }

    #[inline]
    pub fn is_gate(&self, var: Var) -> bool {
        self.nodes[var.index()].len > 0
    }

    /// The level of the deepest variable that a wire depends on.
    #[inline]
    pub fn level(&self, wire: Lit) -> Level {
        self.nodes[wire.var().index()].level
    }

    /// Whether more than one gate reads this one.
    fn is_shared(&self, var: Var) -> bool {
        self.nodes[var.index()].readers > 1
    }

    /// Moves the variables to other levels, and the gates with them.
    pub fn set_levels(&mut self, level_of: impl Fn(Var) -> Level) {
        for var in (1..self.var_limit()).map(Var::from_index) {
            let deepest = self.inputs(var).iter().map(|&input| self.level(input)).max();
            self.nodes[var.index()].level = deepest.unwrap_or_else(|| level_of(var));
        }
    }

    /// The conjunction of the wires, which are left in no particular order. It is only simplified
    /// in ways that unit propagation sees through, and proofs rely on that.
    pub fn and(&mut self, wires: &mut [Lit]) -> Lit {
        self.steps += wires.len();
        wires.sort_unstable();
        let mut len = 0;
        for at in 0..wires.len() {
            let (wire, last) = (wires[at], if len == 0 { TRUE } else { wires[len - 1] });
            if wire == !last {
                return FALSE;
            }
            if wire != last {
                wires[len] = wire;
                len += 1;
            }
        }
        match wires[..len] {
            [] => TRUE,
            [wire] => wire,
            _ => self.gate(&wires[..len]).lit(true),
        }
    }

    pub fn or(&mut self, wires: &mut [Lit]) -> Lit {
        wires.iter_mut().for_each(|wire| *wire = !*wire);
        !self.and(wires)
    }

    /// The wire that equals one branch where the condition holds, and the other elsewhere.
    pub fn choose(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        if then == otherwise {
            return then;
        }
        let mut cases = [self.and(&mut [condition, then]), self.and(&mut [!condition, otherwise])];
        self.or(&mut cases)
    }

    /// The condition and the two branches, if the wire chooses between them, as an exclusive or does.
    pub fn choice(&self, wire: Lit) -> Option<[Lit; 3]> {
        let &[first, second] = self.inputs(wire.var()) else { return None };
        if first.is_positive() || second.is_positive() {
            return None;
        }
        let (&[a, b], &[c, d]) = (self.inputs(first.var()), self.inputs(second.var())) else {
            return None;
        };
        let pairings = [[a, b, c, d], [a, b, d, c], [b, a, c, d], [b, a, d, c]];
        let [condition, then, _, otherwise] = pairings.into_iter().find(|p| p[0] == !p[2])?;
        let negate = wire.is_positive();
        Some([condition, then.negate_if(negate), otherwise.negate_if(negate)])
    }

    /// The variables and gates that the wires depend on, each after its inputs.
    pub fn cone(&mut self, wires: &[Lit]) -> Vec<Var> {
        let mut seen: HashSet<Var> = wires.iter().map(|wire| wire.var()).collect();
        let mut cone: Vec<Var> = seen.iter().copied().collect();
        let mut next = 0;
        while let Some(&var) = cone.get(next) {
            next += 1;
            self.steps += STEPS_PER_GATE + self.inputs(var).len();
            cone.extend(
                self.inputs(var).iter().map(|input| input.var()).filter(|&v| seen.insert(v)),
            );
        }
        cone.sort_unstable();
        cone
    }

    fn gate(&mut self, inputs: &[Lit]) -> Var {
        self.steps += STEPS_PER_GATE;
        let mix = |hash: u64, input: &Lit| {
            (hash.rotate_left(23) ^ input.index() as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        let hash = (inputs.iter().fold(0, mix) >> 32) as u32;
        let bucket = hash as usize & (self.buckets.len() - 1);
        // Chains run from the newest gate down, and a gate is newer than its inputs.
        let newest_input = inputs[inputs.len() - 1].var().index();
        let mut at = self.buckets[bucket] as usize;
        while at > newest_input {
            if self.nodes[at].hash == hash && self.inputs(Var::from_index(at)) == inputs {
                return Var::from_index(at);
            }
            at = self.nodes[at].next as usize;
        }
        let mut level = Level::OUTERMOST;
        for input in inputs {
            let node = &mut self.nodes[input.var().index()];
            node.readers += 1;
            level = level.max(node.level);
        }
        let (start, len) = (self.inputs.len() as u32, inputs.len() as u32);
        let next = std::mem::replace(&mut self.buckets[bucket], self.nodes.len() as u32);
        self.inputs.extend_from_slice(inputs);
        self.nodes.push(Node { start, len, level, readers: 0, hash, next });
        if self.nodes.len() > self.buckets.len() {
            self.grow();
        }
        Var::from_index(self.nodes.len() - 1)
    }

    #[cold]
    fn grow(&mut self) {
        let size = (2 * self.nodes.len()).next_power_of_two();
        self.buckets = vec![0; size];
        for (node, at) in self.nodes.iter_mut().zip(0..).filter(|(node, _)| node.len > 0) {
            node.next = std::mem::replace(&mut self.buckets[node.hash as usize & (size - 1)], at);
        }
    }
}
