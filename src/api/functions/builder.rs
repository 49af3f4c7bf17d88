//! Builds a player's functions from the repairs that a proof calls for.
//!
//! At the end of a proof any functions win. Each repair of one of the winner's variables changes its function,
//! from the last to the first. In a refutation the repairs of existential variables run the other way: they
//! turn a play of the input into one of the later formula, which is what its strategy has to see.
//!
//! By induction over the steps, that falsifies each formula of the proof in every play. But after an expansion
//! a function may rest on itself or on an inner variable, and then there is no strategy to be had.

use crate::budget::Limits;
use crate::check::clausal::Repairs;
use crate::circuit::{Circuit, sweeping};
use crate::format::aiger::Aiger;
use crate::formula::{FALSE, HashMap, HashSet, Level, Lit, TRUE, Var};

/// A variable, with its name and the number of its block.
pub type Port = (Var, String, usize);

pub struct Builder<'a> {
    repairs: &'a Repairs,
    /// The variables whose repairs run backward. In a proof of truth, `None` stands for all.
    backward: Option<&'a HashSet<Var>>,
    /// For each variable the positions of its repairs, and for each repair the wire that it leaves.
    positions: HashMap<Var, Vec<usize>>,
    wires: Vec<Option<Lit>>,
    /// The wire of each of the loser's variables.
    inputs: HashMap<Var, Lit>,
    circuit: Circuit,
}

/// Where a variable has its value from.
enum Origin {
    Repair(usize),
    Wire(Lit),
}

impl<'a> Builder<'a> {
    /// `universals` are given for a refutation. No function may read the `hidden` variables of the loser.
    pub fn new(
        repairs: &'a Repairs,
        universals: Option<&'a HashSet<Var>>,
        inputs: &[Port],
        hidden: impl Iterator<Item = Var>,
    ) -> Builder<'a> {
        let mut positions: HashMap<Var, Vec<usize>> = HashMap::default();
        (0..repairs.len())
            .for_each(|at| positions.entry(repairs.get(at).0.var()).or_default().push(at));
        // The hidden variables share one wire, which is inside all blocks.
        let blocks =
            [0].into_iter().chain(inputs.iter().map(|port| port.2)).chain([Var::MAX as usize]);
        let levels = blocks.map(Level::from_index);
        let wire = |at: usize| Var::from_index(at + 1).lit(true);
        let named = inputs.iter().enumerate().map(|(at, port)| (port.0, wire(at)));
        Builder {
            repairs,
            backward: universals,
            positions,
            wires: vec![None; repairs.len()],
            inputs: hidden.map(|var| (var, wire(inputs.len()))).chain(named).collect(),
            circuit: Circuit::new(&Vec::from_iter(levels)),
        }
    }

    /// The origin of the value that the repair at this position sees, or with none, that the input does.
    fn origin(&self, var: Var, seen_by: Option<usize>) -> Origin {
        let own = self.positions.get(&var).map_or(&[][..], Vec::as_slice);
        let found = match self.backward.is_none_or(|vars| vars.contains(&var)) {
            true => own.get(own.partition_point(|&at| Some(at) <= seen_by)),
            false => own[..own.partition_point(|&at| Some(at) < seen_by)].last(),
        };
        found.map_or(Origin::Wire(self.inputs.get(&var).copied().unwrap_or(FALSE)), |&at| {
            Origin::Repair(at)
        })
    }

    fn known(&self, lit: Lit, seen_by: Option<usize>) -> Result<Lit, usize> {
        let wire = match self.origin(lit.var(), seen_by) {
            Origin::Repair(at) => self.wires[at].ok_or(at)?,
            Origin::Wire(wire) => wire,
        };
        Ok(wire.negate_if(!lit.is_positive()))
    }

    /// The function of a variable. Only the repairs that it rests on are made.
    fn function(&mut self, var: Var, limits: &Limits) -> Option<Lit> {
        let repairs = self.repairs;
        let mut open = Vec::from_iter(self.known(var.lit(true), None).err().map(|at| (at, false)));
        let mut waiting = HashSet::default();
        for turn in 0.. {
            let Some((at, is_ready)) = open.pop() else { break };
            (!limits.reached_in(turn)).then_some(())?;
            let (pivot, conditions) = repairs.get(at);
            if self.wires[at].is_none() && !is_ready {
                waiting.insert(at).then_some(())?;
                open.push((at, true));
                let lits = conditions.flatten().chain([&pivot]);
                open.extend(
                    lits.filter_map(|&lit| self.known(lit, Some(at)).err())
                        .map(|other| (other, false)),
                );
            } else if self.wires[at].is_none() {
                let mut holds = TRUE;
                for clause in conditions {
                    let mut is_false = TRUE;
                    for &lit in clause {
                        is_false =
                            self.circuit.and_rewritten(is_false, !self.known(lit, Some(at)).ok()?);
                    }
                    holds = self.circuit.and_rewritten(holds, !is_false);
                }
                let stays_false =
                    self.circuit.and_rewritten(!self.known(pivot, Some(at)).ok()?, !holds);
                self.wires[at] = Some(stays_false.negate_if(pivot.is_positive()));
            }
        }
        self.known(var.lit(true), None).ok()
    }

    /// The circuit, with its equal gates merged and none that no output reads, unless a limit is met or
    /// the functions are not legal.
    pub fn finish(mut self, inputs: &[Port], outputs: &[Port], limits: &Limits) -> Option<Aiger> {
        let wires: Vec<Lit> =
            outputs.iter().map(|port| self.function(port.0, limits)).collect::<Option<_>>()?;
        let is_legal = |(port, &wire): (&Port, &Lit)| self.circuit.level(wire).index() <= port.2;
        outputs.iter().zip(&wires).all(is_legal).then_some(())?;
        let (mut circuit, wires) = sweeping::swept(self.circuit, wires, limits);
        let mut numbers: Vec<Var> = (0..circuit.var_limit()).map(Var::from_index).collect();
        let renumber =
            |numbers: &[Var], wire: Lit| numbers[wire.var().index()].lit(wire.is_positive());
        let mut gates = Vec::new();
        for var in circuit.cone(&wires) {
            if let &[older, newer] = circuit.inputs(var) {
                gates.push([newer, older].map(|input| renumber(&numbers, input)));
                numbers[var.index()] = Var::from_index(inputs.len() + gates.len());
            }
        }
        let outputs = outputs
            .iter()
            .zip(wires)
            .map(|(port, wire)| (port.1.clone(), renumber(&numbers, wire)))
            .collect();
        Some(Aiger { inputs: inputs.iter().map(|port| port.1.clone()).collect(), gates, outputs })
    }
}
