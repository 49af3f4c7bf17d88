//! A SAT solver that is told what wires have to hold.
//!
//! A gate is encoded when it is first needed, and only in the direction that is needed.
//! Wires that depend only on levels outside the solver's own are not encoded at
//! all: they are *atoms*, whose values the outer moves decide.

use super::{Circuit, Values};
use crate::budget::Budget;
use crate::formula::{FALSE, HashMap, HashSet, Level, Lit, TRUE, Var};
use crate::sat::Solver;

/// How a player's turn ends.
pub enum Turn {
    Moved,
    /// There is no move wherever these wires of the outer levels hold, as they do now.
    Stuck(Vec<Lit>),
}

pub struct Encoding {
    pub solver: Solver,
    level: Level,
    /// The solver's variable for each one of the circuit, and the polarities that are encoded.
    vars: HashMap<Var, (Var, [bool; 2])>,
    /// The circuit's variable for each one of the solver.
    wires: Vec<Var>,
    /// The atoms that clauses hold, and the variables of this level, each with the solver's literal.
    atoms: Vec<(Lit, Lit)>,
    own: Vec<(Var, Var)>,
    required: HashSet<Lit>,
    /// Wires that have a literal, but not yet the clauses by which it implies them.
    pending: Vec<Lit>,
    clause: Vec<Lit>,
}

impl Encoding {
    pub fn new(level: Level, solver: Solver) -> Encoding {
        let (vars, atoms, own, required, pending, clause) = Default::default();
        Encoding {
            solver,
            level,
            vars,
            wires: vec![TRUE.var()],
            atoms,
            own,
            required,
            pending,
            clause,
        }
    }

    /// The wire that a literal of the solver stands for.
    pub fn wire(&self, lit: Lit) -> Lit {
        self.wires[lit.var().index()].lit(lit.is_positive())
    }

    /// Allows only the models in which the wire holds. The gates that this mentions are defined
    /// before the next search.
    pub fn require(&mut self, circuit: &Circuit, wire: Lit) {
        let mut conjuncts = vec![wire];
        while let Some(wire) = conjuncts.pop() {
            if wire == TRUE || !self.required.insert(wire) {
                continue;
            }
            if wire == FALSE {
                self.add(circuit, &[]);
            } else if !self.opens(circuit, wire) {
                self.add(circuit, &[wire]);
            } else if wire.is_positive() {
                conjuncts.extend(circuit.inputs(wire.var()).iter().rev());
            } else {
                self.add(circuit, &self.disjuncts(circuit, wire));
            }
        }
    }

    /// Looks for a move that meets the requirements after the outer moves, and plays it.
    pub fn propose(
        &mut self,
        circuit: &mut Circuit,
        values: &mut Values,
        budget: &mut Budget,
    ) -> Option<Turn> {
        self.define_pending(circuit);
        // A true atom needs no assumption, since nothing is gained by taking it for false. The outer
        // ones come first, and so are more likely to be in the core.
        self.atoms.sort_by_key(|&(atom, _)| circuit.level(atom));
        let false_atoms = self.atoms.iter().filter(|&&(atom, _)| !values.holds(circuit, atom));
        let assumptions: Vec<Lit> = false_atoms.map(|&(_, lit)| !lit).collect();
        budget.spend(circuit.take_steps() + 2 * self.atoms.len());
        if !self.solver.solve(&assumptions, budget)? {
            let mut core = assumptions;
            core.retain(|&lit| self.solver.is_in_core(lit));
            return Some(Turn::Stuck(core.into_iter().map(|lit| self.wire(lit)).collect()));
        }
        let chosen = self.own.iter().map(|&(var, own)| var.lit(self.solver.holds(own.lit(true))));
        values.play(circuit, self.level, chosen);
        Some(Turn::Moved)
    }

    /// Whether there is a move when just these atoms are known to hold.
    pub fn has_move(
        &mut self,
        circuit: &Circuit,
        atoms: &[Lit],
        budget: &mut Budget,
    ) -> Option<bool> {
        self.define_pending(circuit);
        let assumptions: Vec<Lit> = atoms.iter().map(|&atom| self.mention(circuit, atom)).collect();
        self.solver.solve(&assumptions, budget)
    }

    /// Whether the wire is a gate whose inputs matter to this solver.
    fn opens(&self, circuit: &Circuit, wire: Lit) -> bool {
        circuit.is_gate(wire.var()) && circuit.level(wire) >= self.level
    }

    /// Whether a gate is better written out where it is read than given a variable.
    fn dissolves(&self, circuit: &Circuit, wire: Lit) -> bool {
        self.opens(circuit, wire)
            && !circuit.is_shared(wire.var())
            && !self.vars.contains_key(&wire.var())
    }

    /// Wires whose conjunction the gate is.
    fn conjuncts(&self, circuit: &Circuit, gate: Var) -> Vec<Lit> {
        let (mut found, mut open) = (Vec::new(), circuit.inputs(gate).to_vec());
        while let Some(wire) = open.pop() {
            if wire.is_positive() && self.dissolves(circuit, wire) && circuit.choice(wire).is_none()
            {
                open.extend(circuit.inputs(wire.var()));
            } else {
                found.push(wire);
            }
        }
        found
    }

    /// Wires whose disjunction a negated gate is.
    fn disjuncts(&self, circuit: &Circuit, wire: Lit) -> Vec<Lit> {
        debug_assert!(!wire.is_positive());
        self.conjuncts(circuit, wire.var()).into_iter().map(|conjunct| !conjunct).collect()
    }

    fn define_pending(&mut self, circuit: &Circuit) {
        while let Some(wire) = self.pending.pop() {
            let halves = circuit.inputs(wire.var());
            if let Some([condition, then, otherwise]) = circuit.choice(wire)
                && halves.iter().all(|&half| self.opens(circuit, half))
            {
                self.define(circuit, wire, &[!condition, then]);
                self.define(circuit, wire, &[condition, otherwise]);
            } else if !wire.is_positive() {
                self.define(circuit, wire, &self.disjuncts(circuit, wire));
            } else {
                for conjunct in self.conjuncts(circuit, wire.var()) {
                    if !conjunct.is_positive()
                        && self.dissolves(circuit, conjunct)
                        && circuit.choice(conjunct).is_none()
                    {
                        self.define(circuit, wire, &self.disjuncts(circuit, conjunct));
                    } else {
                        self.define(circuit, wire, &[conjunct]);
                    }
                }
            }
        }
    }

    /// Adds the clause that the wire's literal implies one of the disjuncts.
    fn define(&mut self, circuit: &Circuit, wire: Lit, disjuncts: &[Lit]) {
        self.clause.push(self.vars[&wire.var()].0.lit(!wire.is_positive()));
        self.add(circuit, disjuncts);
    }

    /// Ends the clause that is being built with these wires.
    fn add(&mut self, circuit: &Circuit, disjuncts: &[Lit]) {
        for &wire in disjuncts {
            let lit = self.mention(circuit, wire);
            self.clause.push(lit);
        }
        self.solver.add_clause(&self.clause);
        self.clause.clear();
    }

    /// A literal of the solver that can be true only if the wire is.
    fn mention(&mut self, circuit: &Circuit, wire: Lit) -> Lit {
        let var = wire.var();
        let (own, polarities) = self.vars.entry(var).or_insert_with(|| {
            let own = self.solver.new_var();
            self.wires.push(var);
            if !circuit.is_gate(var) && circuit.level(wire) == self.level {
                self.own.push((var, own));
            }
            (own, [false; 2])
        });
        let lit = own.lit(wire.is_positive());
        if !std::mem::replace(&mut polarities[usize::from(wire.is_positive())], true) {
            if circuit.level(wire) < self.level {
                self.atoms.push((wire, lit));
            } else if circuit.is_gate(var) {
                self.pending.push(wire);
            }
        }
        lit
    }
}
