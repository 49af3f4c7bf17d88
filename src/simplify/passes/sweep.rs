//! Sweeping: finds the nodes of a circuit that are equal or constant, whatever gates compute them.
//!
//! The circuit is simulated on random inputs. From the inputs upward, a node that has always agreed with an
//! earlier one is put to a SAT solver, which knows only the definitions below the two. A difference that it
//! finds is simulated too. An equality is implied by those clauses, so all models are kept. The pass adds
//! the implications, and leaves the substitution to `equivalence`.

use crate::budget::{Budget, Patience, cost};
use crate::circuit::extraction::{Definition, STEPS_PER_LITERAL, definitions};
use crate::circuit::problem::Problem;
use crate::formula::{Clauses, FALSE, HashMap, HashSet, Lit, TRUE, Var};
use crate::sat::{LemmaStream, Solver, Workload};
use crate::store::Store;
use crate::structure::gates::GateFinder;

/// For each round of 64 random assignments, how often an input's chance of one value is halved. Some
/// nodes hardly ever change under fair ones.
const BIASES: [u32; 16] = [1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 4, 4];
const SAMPLE: usize = 64;
const BYTES_PER_LITERAL: usize = 100;

pub fn run(store: &mut Store, budget: &mut Budget) {
    let (literals, tunables) = (store.literal_count(), budget.tunables());
    let is_affordable = (2 * STEPS_PER_LITERAL * literals) as u64 <= budget.left();
    if !is_affordable
        || !looks_like_circuit(store, budget)
        || !budget.affords(literals, BYTES_PER_LITERAL * literals)
    {
        return;
    }
    let problem = Problem::new(&[], store.clauses());
    let Some(gates) = definitions(&problem, budget) else { return };
    if 100 * gates.len() < tunables.gates_share * store.var_count() {
        return;
    }
    let mut sweep = Sweep::new(&problem, &gates, store.is_proving(), budget);
    if 100 * sweep.twin_count() < tunables.gates_twins * gates.len() {
        return;
    }
    let mut patience = Patience::new(tunables.gates_patience as u64);
    for gate in &gates {
        let Some(began) = patience.begin(budget) else { break };
        let is_merged = sweep.place(gate.lit.var(), budget);
        patience.end(began, is_merged, budget);
    }
    let Sweep { found, lemmas, .. } = sweep;
    let found: Clauses = found.iter().filter(|clause| !store.contains(&sorted(clause))).collect();
    if !found.is_empty() {
        store.add_derived(&found, budget.limits(), |derivation| {
            lemmas.iter().for_each(|lemma| derivation.lemma(lemma));
            derivation.has_room()
        });
    }
}

fn sorted(clause: &[Lit]) -> Vec<Lit> {
    let mut clause = clause.to_vec();
    clause.sort_unstable();
    clause
}

/// Whether a fair part of a few variables, spread over the formula, have definitions.
fn looks_like_circuit(store: &Store, budget: &mut Budget) -> bool {
    budget.spend(cost::sweep(store.var_limit()));
    let (mut finder, mut gates) = (GateFinder::new(store), Vec::new());
    let sample: Vec<Var> =
        store.vars().step_by(store.var_count().div_ceil(SAMPLE).max(1)).collect();
    let is_defined = |&&var: &&Var| {
        gates.clear();
        finder.find(store, var, &mut gates, budget);
        !gates.is_empty() || finder.define(store, var, budget).is_some()
    };
    100 * sample.iter().filter(is_defined).count() >= budget.tunables().gates_share * sample.len()
}

struct Sweep<'a> {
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
    lemmas: Clauses,
    found: Clauses,
}

impl<'a> Sweep<'a> {
    fn new(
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
    fn twin_count(&self) -> usize {
        let hash = |var: Var| self.signatures[var.index()].1;
        let hashes = self.gates.iter().map(|gate| hash(gate.lit.var()));
        let hashes: Vec<u64> = hashes.filter(|&own| own != hash(TRUE.var())).collect();
        hashes.len() - hashes.iter().collect::<HashSet<_>>().len()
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
