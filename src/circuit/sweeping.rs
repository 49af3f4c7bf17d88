//! Finds the nodes of a circuit that are equal or constant, whatever gates compute them.
//!
//! The circuit is simulated on random inputs. From the inputs upward, a node that has always agreed with an
//! earlier one is put to a SAT solver, which knows only the definitions below the two. A difference that it
//! finds is simulated too.

use super::Circuit;
use super::extraction::Definition;
use super::problem::Problem;
use crate::budget::{Budget, Limits, Patience, cost};
use crate::formula::{Clauses, FALSE, HashMap, HashSet, Level, Lit, TRUE, Var};
use crate::sat::{LemmaStream, Solver, Workload};

/// For each round of 64 random assignments, how often an input's chance of one value is halved. Some
/// nodes hardly ever change under fair ones.
const BIASES: [u32; 16] = [1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 4, 4];

/// A circuit of gates with two inputs that computes the same wires, with those nodes merged that are
/// found equal. No wire gets a deeper level.
pub fn swept(mut circuit: Circuit, wires: Vec<Lit>, limits: &Limits) -> (Circuit, Vec<Lit>) {
    let mut nodes = circuit.cone(&wires);
    nodes.retain(|&var| var != TRUE.var());
    // Of two equal nodes the later one goes, so those that see less come first.
    nodes.sort_by_key(|&var| (circuit.is_gate(var), circuit.level(var.lit(true)), var));
    let mut numbers = vec![TRUE; circuit.var_limit()];
    nodes
        .iter()
        .zip(1..)
        .for_each(|(var, number)| numbers[var.index()] = Var::from_index(number).lit(true));
    let through =
        |table: &[Lit], wire: Lit| table[wire.var().index()].negate_if(!wire.is_positive());
    let (mut clauses, mut gates) = (Clauses::default(), Vec::new());
    for &var in nodes.iter().filter(|&&var| circuit.is_gate(var)) {
        let (lit, [a, b]) =
            (numbers[var.index()], [0, 1].map(|at| through(&numbers, circuit.inputs(var)[at])));
        let first = clauses.len() as u32;
        [&[!lit, a][..], &[!lit, b], &[lit, !a, !b]]
            .into_iter()
            .for_each(|clause| clauses.push(clause));
        gates.push(Definition {
            lit,
            upper: [first, first + 1][..].into(),
            parts: Default::default(),
            lower: Some([first + 2][..].into()),
        });
    }
    if gates.is_empty() {
        return (circuit, wires);
    }
    let (problem, budget) = (
        Problem::new(&[], clauses.iter()),
        &mut Budget::new(limits, limits.tunables().functions_sweep as u64),
    );
    let mut sweep = Sweep::new(&problem, &gates, false, budget);
    sweep.merge_all(budget);

    let variables =
        (0..circuit.var_limit()).map(Var::from_index).take_while(|&var| !circuit.is_gate(var));
    let levels: Vec<Level> = variables.map(|var| circuit.level(var.lit(true))).collect();
    let (mut merged, mut images) = (Circuit::new(&levels), vec![TRUE]);
    for (&var, number) in nodes.iter().zip(1..) {
        let twin = sweep
            .images
            .get(number)
            .filter(|twin| twin.var().index() < number)
            .map(|&twin| through(&images, twin));
        let input = |at: usize| through(&images, through(&numbers, circuit.inputs(var)[at]));
        images.push(match twin {
            Some(twin) if merged.level(twin) <= circuit.level(var.lit(true)) => twin,
            _ if circuit.is_gate(var) => merged.and_rewritten(input(0), input(1)),
            _ => var.lit(true),
        });
    }
    (merged, wires.into_iter().map(|wire| through(&images, through(&numbers, wire))).collect())
}

pub struct Sweep<'a> {
    problem: &'a Problem,
    /// Each after those of its inputs.
    gates: &'a [Definition],
    gate_of: Vec<Option<&'a Definition>>,
    inputs: Vec<Var>,
    random: fastrand::Rng,
    /// For each variable its literal that was true in the first assignment, and a hash of that one's values.
    signatures: Vec<(Lit, u64)>,
    /// The nodes so far that are equal to no earlier one, and the first of them with each hash.
    leaders: Vec<Var>,
    by_hash: HashMap<u64, Var>,
    /// For each variable, the literal of a leader or the constant that it is known to equal.
    images: Vec<Lit>,
    solver: Solver,
    /// The solver's variables go by the order in which it needs them.
    numbers: HashMap<Var, Var>,
    names: Vec<Var>,
    stream: Option<LemmaStream>,
    /// If it is proving, the lemmas behind what was found: units, and implications between equal nodes.
    pub lemmas: Clauses,
    pub found: Clauses,
}

impl<'a> Sweep<'a> {
    pub fn new(
        problem: &'a Problem,
        gates: &'a [Definition],
        is_proving: bool,
        budget: &mut Budget,
    ) -> Sweep<'a> {
        let images: Vec<Lit> =
            (0..problem.levels.len()).map(|at| Var::from_index(at).lit(true)).collect();
        let mut gate_of = vec![None; images.len()];
        gates.iter().for_each(|gate| gate_of[gate.lit.var().index()] = Some(gate));
        let inputs: Vec<Var> =
            problem.vars().filter(|var| gate_of[var.index()].is_none()).collect();
        let stream = is_proving.then(LemmaStream::default);
        let mut sweep = Sweep {
            problem,
            gates,
            gate_of,
            leaders: [&[TRUE.var()], &inputs[..]].concat(),
            inputs,
            random: fastrand::Rng::with_seed(0),
            signatures: Vec::new(),
            by_hash: HashMap::default(),
            images,
            solver: Solver::new(Workload::ShortCalls, stream.as_ref()),
            numbers: HashMap::default(),
            names: vec![TRUE.var()],
            stream,
            lemmas: Clauses::default(),
            found: Clauses::default(),
        };
        for (round, bias) in BIASES.into_iter().enumerate() {
            let rare = |random: &mut fastrand::Rng| {
                (0..bias).fold(u64::MAX, |all, _| all & random.u64(..))
            };
            let flips = if round % 2 == 0 { 0 } else { u64::MAX };
            let values = sweep.inputs.iter().map(|_| rare(&mut sweep.random) ^ flips).collect();
            sweep.simulate(values, budget);
        }
        sweep
    }

    /// Evaluates the circuit on 64 assignments of the inputs, which tells more nodes apart.
    fn simulate(&mut self, inputs: Vec<u64>, budget: &mut Budget) {
        let mut values = vec![u64::MAX; self.images.len()];
        self.inputs.iter().zip(inputs).for_each(|(var, value)| values[var.index()] = value);
        let value = |values: &[u64], lit: Lit| {
            values[lit.var().index()] ^ if lit.is_positive() { 0 } else { u64::MAX }
        };
        for &Definition { lit, ref upper, .. } in self.gates {
            let mut all = u64::MAX;
            for clause in upper.iter().map(|&at| self.problem.clause(at)) {
                budget.spend(cost::select(clause.len()) + 1);
                let others = clause.iter().filter(|&&other| other != !lit);
                all &= others.fold(0, |any, &other| any | value(&values, other));
            }
            values[lit.var().index()] = if lit.is_positive() { all } else { !all };
        }
        if self.signatures.is_empty() {
            let first = |at: usize| (Var::from_index(at).lit(values[at] & 1 == 1), 0);
            self.signatures = (0..values.len()).map(first).collect();
        }
        for (lit, hash) in &mut self.signatures {
            *hash = fxhash::hash64(&(hash.rotate_left(32), value(&values, *lit)));
        }
        budget.spend(values.len() + 2 * self.leaders.len());
        self.by_hash.clear();
        let hashed = self.leaders.iter().rev().map(|&var| (self.signatures[var.index()].1, var));
        self.by_hash.extend(hashed);
    }

    /// The nodes that seem to equal another, and not to be constant. A miter has many.
    pub fn twin_count(&self) -> usize {
        let hash = |var: Var| self.signatures[var.index()].1;
        let hashes = self.gates.iter().map(|gate| hash(gate.lit.var()));
        let hashes: Vec<u64> = hashes.filter(|&own| own != hash(TRUE.var())).collect();
        hashes.len() - hashes.iter().collect::<HashSet<_>>().len()
    }

    /// Goes through the gates for as long as that pays.
    pub fn merge_all(&mut self, budget: &mut Budget) {
        let mut patience = Patience::new(budget.tunables().gates_patience as u64);
        for gate in self.gates {
            let Some(began) = patience.begin(budget) else { break };
            let is_merged = self.place(gate.lit.var(), budget);
            patience.end(began, is_merged, budget);
        }
    }

    /// Merges a node with an earlier one, or else makes it a leader. Returns whether it was merged.
    fn place(&mut self, var: Var, budget: &mut Budget) -> bool {
        loop {
            budget.spend(cost::LOOK_UP);
            let (own, hash) = self.signatures[var.index()];
            let leader = *self.by_hash.entry(hash).or_insert(var);
            let twin = self.signatures[leader.index()].0;
            let steps = budget.tunables().gates_call as u64;
            let differs = match leader == var {
                true => None,
                false => budget.lend(steps, |budget| self.can_differ(own, twin, budget)),
            };
            match differs {
                Some(false) => {
                    self.images[var.index()] = twin.negate_if(!own.is_positive());
                    return true;
                }
                Some(true) => self.simulate_model(budget),
                None => {}
            }
            // Inputs that break a definition may differ for the solver and not in the simulation.
            if self.signatures[var.index()].1 == self.signatures[leader.index()].1
                || budget.is_exhausted()
            {
                self.leaders.push(var);
                return false;
            }
        }
    }

    /// If two literals cannot differ, the clauses that say so are noted.
    fn can_differ(&mut self, own: Lit, twin: Lit, budget: &mut Budget) -> Option<bool> {
        self.load(own.var());
        self.load(twin.var());
        for mut clause in [vec![!own, twin], vec![own, !twin]] {
            if clause.contains(&TRUE) {
                continue;
            }
            clause.retain(|&lit| lit != FALSE);
            let against: Vec<Lit> = clause.iter().map(|&lit| !self.number(lit)).collect();
            let outcome = self.solver.solve(&against, budget);
            for lemma in self
                .stream
                .iter()
                .map(LemmaStream::take)
                .collect::<Vec<_>>()
                .iter()
                .flat_map(|s| s.learnt())
            {
                self.lemmas.lits.extend(
                    lemma.iter().map(|lit| self.names[lit.var().index()].lit(lit.is_positive())),
                );
                self.lemmas.end_clause();
            }
            if outcome? {
                return Some(true);
            }
            self.add(&clause);
        }
        let implications =
            [[!own, twin], [own, !twin]].into_iter().filter(|pair| !pair.contains(&TRUE));
        implications.for_each(|[a, b]| self.found.push(&[a, b][..1 + usize::from(b != FALSE)]));
        Some(false)
    }

    /// Simulates the solver's model, and 63 assignments that each differ from it in one input.
    fn simulate_model(&mut self, budget: &mut Budget) {
        let (mut values, mut known) = (Vec::new(), Vec::new());
        for (at, var) in self.inputs.iter().enumerate() {
            values.push(match self.numbers.get(var) {
                Some(number) if self.solver.holds(number.lit(true)) => u64::MAX,
                Some(_) => 0,
                None => self.random.u64(..),
            });
            known.extend(self.numbers.contains_key(var).then_some(at));
        }
        for bit in 1..u64::BITS {
            self.random.choice(&known).into_iter().for_each(|&at| values[at] ^= 1 << bit);
        }
        budget.spend(cost::REWRITE * values.len());
        self.simulate(values, budget);
    }

    /// Gives the solver the definitions below a node, with each input replaced by its image.
    fn load(&mut self, top: Var) {
        let mut open = vec![top];
        while let Some(var) = open.pop() {
            let Some(gate) = self.gate_of[var.index()].take() else { continue };
            for &at in gate.upper.iter().chain(gate.lower.iter().flatten()) {
                let image =
                    |lit: &Lit| self.images[lit.var().index()].negate_if(!lit.is_positive());
                let mut clause: Vec<Lit> = self.problem.clause(at).iter().map(image).collect();
                if !clause.contains(&TRUE) {
                    clause.retain(|&lit| lit != FALSE);
                    open.extend(clause.iter().map(|lit| lit.var()));
                    self.add(&clause);
                }
            }
        }
    }

    /// Gives the solver a clause that follows by unit propagation.
    fn add(&mut self, clause: &[Lit]) {
        if self.stream.is_some() {
            self.lemmas.push(clause);
        }
        let numbered: Vec<Lit> = clause.iter().map(|&lit| self.number(lit)).collect();
        self.solver.add_clause(&numbered);
    }

    fn number(&mut self, lit: Lit) -> Lit {
        let number = self.numbers.entry(lit.var()).or_insert_with(|| {
            self.names.push(lit.var());
            Var::from_index(self.names.len() - 1)
        });
        number.lit(lit.is_positive())
    }
}
