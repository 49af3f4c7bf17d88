//! Proof steps about diagrams, after R. Bryant and M. Heule, "Dual proof generation for quantified
//! Boolean formulas with a BDD-based solver".
//!
//! Each node in use has a fresh variable, defined by four clauses as the choice between its
//! children. A valid disjunction of diagrams is then proved by walking them together. With some nodes
//! assumed false, unit propagation needs a value for their top variable to go on to their children.
//! A definition gives it one if a child is true. Otherwise a lemma does, which the other branch proves.
//!
//! Names are counted, and a node's definition is deleted, as blocked clauses, when nothing refers to
//! it any more.

use smallvec::SmallVec;

use crate::diagram::{Diagrams, Edge, STEPS_PER_NODE};
use crate::elimination::Position;
use crate::formula::{Clauses, FALSE, HashMap, Lit, TRUE, Var};
use crate::store::Derivation;

/// The nodes that a proof may make on the way, for each that it may define.
const MADE_PER_DEFINED: usize = 4;

/// A combination of nodes gets a lemma of its own once propagation would take this many levels to
/// refute it. Fewer make a proof longer, and more make its steps slower to check.
const LONGEST_DESCENT: u8 = 6;

/// A diagram under one set of names. Sets of names share no fresh variable.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Named {
    pub edge: Edge,
    pub names: u32,
}

impl std::ops::Not for Named {
    type Output = Named;

    fn not(self) -> Named {
        Named { edge: !self.edge, ..self }
    }
}

impl Named {
    /// The diagram under the first set of names.
    pub fn plain(edge: Edge) -> Named {
        Named { edge, names: 0 }
    }

    /// Another diagram under the same names.
    pub fn with(self, edge: Edge) -> Named {
        Named { edge, ..self }
    }
}

type Disjunction = SmallVec<[Named; 4]>;

pub struct Prover<'p, 'l> {
    pub diagrams: Diagrams<'l>,
    pub derivation: &'p mut Derivation<'l>,
    /// The variable at each position.
    order: &'p [Var],
    /// The variable of each regular node, and how many references it has.
    variables: HashMap<Named, (Lit, u32)>,
    /// For each disjunction, the levels that propagation descends to refute its negation.
    proved: HashMap<Disjunction, u8>,
    lemmas: Clauses,
    /// How many more nodes may be defined, or combinations of them proved. The proof is held in memory
    /// until it is known to be whole, so it is bounded.
    pub room: usize,
}

impl<'p, 'l> Prover<'p, 'l> {
    pub fn new(
        mut diagrams: Diagrams<'l>,
        derivation: &'p mut Derivation<'l>,
        order: &'p [Var],
        room: usize,
    ) -> Self {
        diagrams.allow((MADE_PER_DEFINED * STEPS_PER_NODE * room) as u64);
        let (variables, proved, lemmas) = Default::default();
        Prover { diagrams, derivation, order, variables, proved, lemmas, room }
    }

    pub fn var(&self, position: Position) -> Var {
        self.order[position as usize]
    }

    /// The literal of a held diagram.
    pub fn lit(&self, named: Named) -> Lit {
        match named.edge {
            Edge::TRUE => TRUE,
            Edge::FALSE => FALSE,
            edge => self.variables[&named.with(edge.regular())].0.negate_if(edge.is_negated()),
        }
    }

    /// Holds a diagram and adds its unit, which is how a live judgement stands in the proof.
    pub fn assert(&mut self, named: Named) -> Option<Named> {
        self.hold(named)?;
        self.derivation.lemma(&[self.lit(named)]);
        Some(named)
    }

    /// Replaces the units of two diagrams by that of one which they entail.
    pub fn conclude(&mut self, premises: [Named; 2], conclusion: Named) -> Option<Named> {
        self.hold(conclusion)?;
        self.prove(&[!premises[0], !premises[1], conclusion])?;
        self.derivation.lemma(&[self.lit(conclusion)]);
        self.discard(&premises);
        Some(conclusion)
    }

    /// Deletes the units of asserted diagrams while the lemmas still imply them, then the lemmas, and
    /// then the definitions that nothing needs any more.
    pub fn discard(&mut self, units: &[Named]) {
        units.iter().for_each(|&unit| self.derivation.delete(&[self.lit(unit)]));
        self.retract();
        units.iter().for_each(|&unit| self.release(unit));
    }

    /// Holds the diagram of one literal, under the names of another.
    pub fn hold_literal(
        &mut self,
        beside: Named,
        position: Position,
        value: bool,
    ) -> Option<Named> {
        let edge = self.diagrams.clause([(position, value)]);
        self.hold(beside.with(edge))
    }

    /// Takes a reference to a diagram, defining its nodes if need be. `None` means giving up.
    pub fn hold(&mut self, named: Named) -> Option<Named> {
        let node = named.with(named.edge.regular());
        if node.edge.is_constant() {
            return Some(named);
        }
        if let Some((_, references)) = self.variables.get_mut(&node) {
            *references += 1;
            return Some(named);
        }
        self.use_room()?;
        for child in self.children(node) {
            self.hold(child)?;
        }
        let own = self.derivation.fresh();
        self.variables.insert(node, (own, 1));
        self.definition(node, own).iter().for_each(|clause| self.derivation.lemma(clause));
        Some(named)
    }

    /// Gives back a reference. No other clause may mention the nodes that this frees.
    pub fn release(&mut self, named: Named) {
        let node = named.with(named.edge.regular());
        let Some((own, references)) = self.variables.get_mut(&node) else { return };
        *references -= 1;
        if *references == 0 {
            let own = *own;
            self.definition(node, own).iter().for_each(|clause| self.derivation.delete(clause));
            self.variables.remove(&node);
            self.children(node).into_iter().for_each(|child| self.release(child));
        }
    }

    fn children(&self, node: Named) -> [Named; 2] {
        self.diagrams.branches(node.edge, self.diagrams.top(node.edge)).map(|edge| node.with(edge))
    }

    /// One polarity comes first in full, which places the variable after all it depends on.
    fn definition(&self, node: Named, own: Lit) -> [[Lit; 3]; 4] {
        let [low, high] = self.children(node).map(|child| self.lit(child));
        let top = self.var(self.diagrams.top(node.edge)).lit(true);
        [[!own, low, top], [!own, high, !top], [own, !low, top], [own, !high, !top]]
    }

    /// Adds lemmas after which a valid disjunction of held diagrams follows by unit propagation.
    /// Gives the number of levels that this descends.
    pub fn prove(&mut self, disjunction: &[Named]) -> Option<u8> {
        let mut parts: Disjunction =
            disjunction.iter().copied().filter(|part| part.edge != Edge::FALSE).collect();
        if parts.iter().any(|&part| part.edge == Edge::TRUE || parts.contains(&!part)) {
            return Some(0);
        }
        parts.sort_unstable();
        parts.dedup();
        if let Some(&descent) = self.proved.get(&parts) {
            return Some(descent);
        }
        self.use_room()?;
        let position = parts.iter().map(|part| self.diagrams.top(part.edge)).min();
        let position = position.expect("the disjunction is valid");
        let branches = [0, 1].map(|value| -> Disjunction {
            parts
                .iter()
                .map(|part| part.with(self.diagrams.branches(part.edge, position)[value]))
                .collect()
        });
        let descents = [self.prove(&branches[0])?, self.prove(&branches[1])?];
        let is_closed = |branch: &Disjunction| branch.iter().any(|part| part.edge == Edge::TRUE);
        let closed = branches.iter().position(is_closed);
        // Propagation goes down the branch that is open, or else the shorter. A lemma closes the other.
        let value = closed.map_or(descents[1] <= descents[0], |closed| closed == 0);
        let mut descent = 1 + descents[usize::from(value)];
        if closed.is_none() || descent == LONGEST_DESCENT {
            let mut clause: SmallVec<[Lit; 5]> = parts.iter().map(|&part| self.lit(part)).collect();
            clause.push(self.var(position).lit(value));
            if closed.is_none() {
                self.lemma(&clause);
            }
            if descent == LONGEST_DESCENT {
                self.lemma(&clause[..clause.len() - 1]);
                descent = 0;
            }
        }
        self.proved.insert(parts, descent);
        Some(descent)
    }

    /// Adds an implied clause until the next [`Prover::retract`].
    pub fn lemma(&mut self, clause: &[Lit]) {
        self.derivation.lemma(clause);
        self.lemmas.push(clause);
    }

    /// Deletes the lemmas, last first, so that each is implied as it goes.
    pub fn retract(&mut self) {
        self.lemmas.iter().rev().for_each(|lemma| self.derivation.delete(lemma));
        self.lemmas.clear();
        self.proved = HashMap::default();
    }

    fn use_room(&mut self) -> Option<()> {
        self.room = self.room.checked_sub(1)?;
        self.derivation.has_room()
    }
}
