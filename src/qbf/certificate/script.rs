//! Writes clauses over the wires of a circuit into a derivation, with the definitions of their gates.

use smallvec::SmallVec;

use crate::circuit::Circuit;
use crate::formula::{Clauses, HashMap, Lit, Var};
use crate::store::Derivation;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Add,
    Delete,
}

/// Clauses that are learnt, each by unit propagation from those before, and perhaps forgotten.
#[derive(Default)]
pub struct Lemmas {
    clauses: Clauses,
    is_kept: Vec<bool>,
    /// The position of each lemma as it is learnt, and again as it is forgotten.
    events: Vec<(u32, Kind)>,
}

impl Lemmas {
    pub fn learn(&mut self, clause: impl IntoIterator<Item = Lit>) -> usize {
        self.events.push((self.clauses.len() as u32, Kind::Add));
        self.is_kept.push(true);
        self.clauses.lits.extend(clause);
        self.clauses.end_clause();
        self.clauses.len() - 1
    }

    pub fn forget(&mut self, id: usize) {
        debug_assert!(self.is_kept[id]);
        self.events.push((id as u32, Kind::Delete));
        self.is_kept[id] = false;
    }

    /// The number of lemmas so far.
    pub fn len(&self) -> usize {
        self.clauses.len()
    }

    pub fn kept(&self) -> impl Iterator<Item = &[Lit]> {
        self.clauses.iter().zip(&self.is_kept).filter_map(|(lemma, &kept)| kept.then_some(lemma))
    }
}

/// Takes clauses over wires, constants among them, and defines each gate before it is mentioned.
pub struct Script<'l> {
    derivation: Derivation<'l>,
    /// The definitions of variables that are not gates.
    declared: HashMap<Var, Clauses>,
    /// The variables that have been defined, in order, and the same as a table.
    defined: Vec<Var>,
    is_defined: Vec<bool>,
}

impl<'l> Script<'l> {
    pub fn new(derivation: Derivation<'l>) -> Script<'l> {
        let (declared, defined, is_defined) = Default::default();
        Script { derivation, declared, defined, is_defined }
    }

    pub fn finish(self) -> Derivation<'l> {
        self.derivation
    }

    /// Gives a variable clauses that are to define it, if it is ever mentioned. Each starts with it
    /// and is blocked on it, and those of one polarity come first and mention its deepest input.
    pub fn declare(&mut self, var: Var, definition: &[&[Lit]]) {
        self.declared.insert(var, definition.iter().collect());
    }

    pub fn add(&mut self, circuit: &Circuit, clause: &[Lit]) {
        self.step(circuit, Kind::Add, clause);
    }

    pub fn delete(&mut self, circuit: &Circuit, clause: &[Lit]) {
        self.step(circuit, Kind::Delete, clause);
    }

    /// Strikes the first so many literals out of a clause that was added.
    pub fn reduce(&mut self, clause: &[Lit], count: usize) {
        self.derivation.reduce(clause, count);
    }

    /// Learns and forgets the lemmas.
    pub fn replay(&mut self, circuit: &Circuit, lemmas: &Lemmas) {
        for &(id, kind) in &lemmas.events {
            self.step(circuit, kind, lemmas.clauses.get(id as usize));
        }
    }

    /// Goes from the lemmas that were kept back to none.
    pub fn undo(&mut self, circuit: &Circuit, lemmas: &Lemmas) {
        for &(id, kind) in lemmas.events.iter().rev() {
            let opposite = if kind == Kind::Add { Kind::Delete } else { Kind::Add };
            self.step(circuit, opposite, lemmas.clauses.get(id as usize));
        }
    }

    /// Deletes a variable's definition, if it was ever needed.
    pub fn undefine(&mut self, circuit: &Circuit, var: Var) {
        if self.is_defined.get(var.index()) == Some(&true) {
            self.write_definition(circuit, var, Kind::Delete);
        }
    }

    /// Deletes every definition, each before those that it rests on.
    pub fn undefine_all(&mut self, circuit: &Circuit) {
        while let Some(var) = self.defined.pop() {
            self.write_definition(circuit, var, Kind::Delete);
        }
    }

    fn step(&mut self, circuit: &Circuit, kind: Kind, clause: &[Lit]) {
        self.is_defined.resize(circuit.var_limit(), false);
        let is_new = |lit: &&Lit| !self.is_defined[lit.var().index()];
        let mut open: SmallVec<[(Var, bool); 8]> =
            clause.iter().filter(is_new).map(|lit| (lit.var(), false)).collect();
        while let Some((var, is_ready)) = open.pop() {
            if is_ready {
                self.write_definition(circuit, var, Kind::Add);
                self.is_defined[var.index()] = true;
                self.defined.push(var);
            } else if !self.is_defined[var.index()] {
                open.push((var, true));
                let declared = self.declared.get(&var).map_or(&[][..], |clauses| &clauses.lits);
                let inputs = circuit.inputs(var).iter().chain(declared).map(|input| input.var());
                open.extend(inputs.filter(|&input| input != var).map(|input| (input, false)));
            }
        }
        self.push(kind, clause);
    }

    fn write_definition(&mut self, circuit: &Circuit, var: Var, kind: Kind) {
        if circuit.is_gate(var) {
            let inputs = circuit.inputs(var);
            inputs.iter().for_each(|&input| self.push(kind, &[var.lit(false), input]));
            let long = [var.lit(true)].into_iter().chain(inputs.iter().map(|&input| !input));
            self.push(kind, &long.collect::<SmallVec<[Lit; 8]>>());
        } else if let Some(definition) = self.declared.get(&var).cloned() {
            definition.iter().for_each(|clause| self.push(kind, clause));
        }
    }

    fn push(&mut self, kind: Kind, clause: &[Lit]) {
        match kind {
            Kind::Add => self.derivation.lemma(clause),
            Kind::Delete => self.derivation.delete(clause),
        }
    }
}
