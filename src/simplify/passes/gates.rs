//! Merging of equal gates, by congruence closure.
//!
//! Gates that apply one function to equivalent inputs have equivalent outputs. The pass adds those
//! implications, which keeps all models, and leaves the substitution to `equivalence`. The store keeps
//! the gates through that, so only variables whose clauses have changed are searched again.

use smallvec::SmallVec;

use crate::budget::{Budget, cost};
use crate::formula::{HashMap, Lit, Var};
use crate::store::{Constraint, Function, Kind, Lemmas, Store};
use crate::structure::gates::GateFinder;

type Inputs = SmallVec<[Lit; 4]>;

struct Gate {
    function: Function,
    output: Lit,
    inputs: Inputs,
}

pub fn run(store: &mut Store, budget: &mut Budget) {
    if !budget.affords(store.var_limit(), 200 * store.var_limit()) {
        return;
    }
    budget.lend(budget.left() / 2, |budget| find_new(store, budget));
    let gate = |Constraint { kind, lits, .. }: &Constraint| match *kind {
        Kind::Gate(function) => Some(Gate { function, output: lits[0], inputs: lits[1..].into() }),
        _ => None,
    };
    let mut gates: Vec<Gate> = store.constraints().filter_map(gate).collect();
    let mut classes =
        Classes((0..store.var_limit()).map(|i| Var::from_index(i).lit(true)).collect());
    let mut merged = true;
    while std::mem::take(&mut merged) {
        // For each function of class leaders, a literal that is equal to it.
        let mut known: HashMap<(Function, Inputs), Lit> = HashMap::default();
        known.reserve(gates.len());
        for gate in &gates {
            budget.spend(cost::LOOK_UP + gate.inputs.len());
            if store.is_done() || budget.is_exhausted() {
                return;
            }
            let Some((inputs, output)) = normalise(gate, &mut classes) else { continue };
            let twin = match inputs[..] {
                [only] => only,
                _ => *known.entry((gate.function, inputs)).or_insert(output),
            };
            if classes.unite(output, twin) {
                debug_assert_eq!(classes.leader(output), classes.leader(twin));
                tie(store, gate, output, twin);
                merged = true;
            }
        }
        // Gates may be listed against the flow of the circuit.
        gates.reverse();
    }
}

/// Adds to the store the gates of the variables whose clauses have changed.
fn find_new(store: &mut Store, budget: &mut Budget) {
    let reader = store.reader(module_path!());
    let (mut finder, mut found) = (GateFinder::new(store), Vec::new());
    for var in (1..store.var_limit()).map(Var::from_index) {
        if budget.is_exhausted() {
            return;
        }
        if store.see(reader, var.lit(true)) | store.see(reader, var.lit(false)) {
            finder.find(store, var, &mut found, budget);
        }
        for mut gate in found.drain(..) {
            budget.spend(cost::LOOK_UP);
            gate.inputs.insert(0, gate.output);
            store.add_constraint(Constraint::new(Kind::Gate(gate.function), &gate.inputs, &[]));
        }
    }
}

/// The gate's inputs in one form for all equal gates, and the literal that they then define.
fn normalise(gate: &Gate, classes: &mut Classes) -> Option<(Inputs, Lit)> {
    let mut inputs: Inputs = gate.inputs.iter().map(|&lit| classes.leader(lit)).collect();
    let mut output = gate.output;
    if gate.function == Function::And {
        inputs.sort_unstable();
        inputs.dedup();
        return Some((inputs, output));
    }
    let [mut condition, mut then, mut other] = inputs[..] else { return None };
    if then == other {
        return Some((Inputs::from_slice(&[then]), output));
    }
    // An exclusive or is the same with its two inputs exchanged.
    if then == !other && then < condition {
        (condition, then, other) = (then, condition, !condition);
    }
    if !condition.is_positive() {
        (condition, then, other) = (!condition, other, then);
    }
    if !then.is_positive() {
        (then, other, output) = (!then, !other, !output);
    }
    Some((Inputs::from_slice(&[condition, then, other]), output))
}

/// Adds both implications. An if-then-else needs a split on its condition to propagate.
fn tie(store: &mut Store, gate: &Gate, output: Lit, twin: Lit) {
    for [a, b] in [[!output, twin], [output, !twin]] {
        let mut lemmas = Lemmas::default();
        let split = gate.inputs[0];
        if gate.function == Function::IfThenElse && split.var() != a.var() && split.var() != b.var()
        {
            store.state(&mut lemmas, &[a, b, split]);
        }
        store.add_implied(&[a, b]);
        store.retract(lemmas);
    }
}

/// Classes of equivalent literals: for each variable, a literal equal to it and nearer the leader.
struct Classes(Vec<Lit>);

impl Classes {
    fn parent(&self, lit: Lit) -> Lit {
        self.0[lit.var().index()].negate_if(!lit.is_positive())
    }

    fn leader(&mut self, mut lit: Lit) -> Lit {
        while self.parent(lit) != lit {
            let above = self.parent(self.parent(lit));
            self.0[lit.var().index()] = above.negate_if(!lit.is_positive());
            lit = above;
        }
        lit
    }

    /// Returns whether the two were in unrelated classes.
    fn unite(&mut self, a: Lit, b: Lit) -> bool {
        let (a, b) = (self.leader(a), self.leader(b));
        let (leader, follower) = (a.min(b), a.max(b));
        if a.var() != b.var() {
            self.0[follower.var().index()] = leader.negate_if(!follower.is_positive());
        }
        a.var() != b.var()
    }
}

#[cfg(test)]
mod tests {
    use crate::simplify::Pass;
    use crate::simplify::tests::after;

    #[test]
    fn equal_gates_are_tied() {
        let clauses = after(Pass::Gates, "-3 1 0 -3 2 0 3 -1 -2 0 -4 1 0 -4 2 0 4 -1 -2 0");
        assert!(clauses.contains(&vec![-3, 4]) && clauses.contains(&vec![3, -4]));
    }
}
