use std::time::Duration;

use proptest::collection::vec;

use super::*;
use crate::format::aiger::Aiger;
use crate::formula::{HashSet, Lit};
use crate::qcsp::testing::{Shape, instances};
use crate::testing::{assignments, for_all, formulas, random_formula, satisfies, seeds, truth};
use crate::{Pass, Passes, check};

fn functions_of(problem: &Problem, passes: Passes) -> Option<Aiger> {
    let mut options = SolveOptions { functions: true, ..SolveOptions::default() };
    (options.simplify.passes, options.simplify.threads) = (passes, 1);
    crate::solve(problem.clone(), &options).unwrap().functions.map(|functions| functions.0)
}

fn file(circuit: &Aiger, in_binary: bool) -> Vec<u8> {
    let mut bytes = Vec::new();
    aiger::write(circuit, in_binary, &mut bytes).unwrap();
    bytes
}

/// Why the file is refused, if it is.
fn refusal(problem: &Problem, file: impl Into<Vec<u8>>) -> Option<String> {
    match check(problem, Source::from_bytes("file", file), None) {
        Ok(checked) => (!checked.verified).then_some(checked.explanation),
        Err(error) => Some(error.to_string()),
    }
}

/// The values of all variables, as bits, once the outputs have answered these inputs.
fn play(circuit: &Aiger, inputs: u32) -> u32 {
    let number = |name: &String| name.parse::<u32>().unwrap();
    let mut wires = vec![true];
    wires.extend(circuit.inputs.iter().map(|name| inputs >> number(name) & 1 == 1));
    let holds = |wires: &[bool], wire: Lit| wires[wire.var().index()] == wire.is_positive();
    circuit.gates.iter().for_each(|&[a, b]| wires.push(holds(&wires, a) && holds(&wires, b)));
    let outputs =
        circuit.outputs.iter().map(|(name, w)| u32::from(holds(&wires, *w)) << number(name));
    outputs.fold(inputs, |values, bit| values | bit)
}

/// Whether the outputs give the matrix the formula's value in every play, and none reacts to an inner input.
fn wins(formula: &Formula, circuit: &Aiger) -> bool {
    let inputs: Vec<Var> =
        circuit.inputs.iter().map(|n| Var::from_index(n.parse().unwrap())).collect();
    let (prefix, truth) = (formula.closed_prefix(), truth(formula, &[]));
    assignments(&inputs, 0).all(|values| {
        let (played, mut outer) = (play(circuit, values), 0);
        let is_blind = prefix.iter().flat_map(|block| &block.vars).all(|var| {
            let bit = 1 << var.number();
            let is_unseen =
                !inputs.contains(var) || (play(circuit, values ^ bit) ^ played) & outer == 0;
            outer |= bit;
            is_unseen
        });
        is_blind && formula.clauses().all(|clause| satisfies(played, clause)) == truth
    })
}

#[test]
fn whichever_passes_decide_the_functions_win_and_have_no_spare_gate() {
    let mut with_gates = [0; 2];
    let passes = vec(proptest::bool::weighted(0.3), Pass::ALL.len());
    for_all(4000, (formulas(random_formula), passes), |(formula, on)| {
        let chosen = Pass::ALL.iter().zip(on).filter(|(_, on)| *on).map(|(&pass, _)| pass);
        let problem = Problem::from(formula.clone());
        let circuit = functions_of(&problem, chosen.fold(Passes::none(), Passes::with));
        assert_eq!(circuit.is_some(), truth(&formula, &[]) || formula.has_universals());
        let Some(circuit) = circuit else { return };
        assert!(wins(&formula, &circuit), "{circuit:?}");
        assert_eq!(
            [true, false].map(|binary| refusal(&problem, file(&circuit, binary))),
            [None, None]
        );

        let read =
            circuit.gates.iter().flatten().chain(circuit.outputs.iter().map(|(_, wire)| wire));
        let read: HashSet<usize> = read.map(|wire| wire.var().index()).collect();
        assert!((1..=circuit.gates.len()).all(|at| read.contains(&(circuit.inputs.len() + at))));
        assert_eq!(circuit.gates.iter().collect::<HashSet<_>>().len(), circuit.gates.len());
        with_gates[usize::from(truth(&formula, &[]))] += usize::from(!circuit.gates.is_empty());
    });
    assert!(with_gates[0] > 30 && with_gates[1] > 100, "{with_gates:?}");
}

#[test]
fn a_spoiled_circuit_passes_only_if_it_still_wins() {
    let (mut false_clauses, mut inner_inputs) = (0, 0);
    for_all(3000, (formulas(random_formula), seeds()), |(formula, seed)| {
        let (problem, mut random) =
            (Problem::from(formula.clone()), fastrand::Rng::with_seed(seed));
        let Some(mut circuit) = functions_of(&problem, Passes::all()) else { return };
        let Some(output) = random.choice(0..circuit.outputs.len()) else { return };
        let whole = file(&circuit, random.bool());
        // Only the last line end can be cut off with no loss.
        assert!(refusal(&problem, &whole[..random.usize(4..whole.len() - 1)]).is_some());

        let other =
            Lit::from_index(random.usize(..2 * (1 + circuit.inputs.len() + circuit.gates.len())));
        let (name, wire) = &mut circuit.outputs[output];
        *wire = if random.bool() { !*wire } else { other };
        let name = name.clone();
        match refusal(&problem, file(&circuit, random.bool())) {
            None => assert!(wins(&formula, &circuit)),
            Some(cause) if cause.contains(&format!("`{name}` depends on the inner")) => {
                inner_inputs += 1
            }
            Some(cause) => {
                assert!(cause.contains("clause ") && !wins(&formula, &circuit), "{cause}");
                false_clauses += 1;
            }
        }
    });
    assert!(false_clauses > 200 && inner_inputs > 20, "{false_clauses}, {inner_inputs}");
}

#[test]
fn sentences_over_larger_sorts_get_functions_for_their_bits() {
    let mut trues = 0;
    for_all(400, instances(|seed| Shape::TREE.instance(seed)), |instance| {
        let mut text = Vec::new();
        crate::format::structured::write(&instance, &mut text).unwrap();
        let problem = Problem::parse(text).unwrap();
        let circuit = functions_of(&problem, Passes::all());
        let has_universals = problem.to_formula().unwrap().has_universals();
        assert_eq!(circuit.is_some(), crate::qcsp::testing::truth(&instance) || has_universals);
        if let Some(circuit) = circuit {
            assert_eq!(refusal(&problem, file(&circuit, true)), None);
            trues += 1;
        }
    });
    assert!(trues > 40, "{trues}");
}

#[test]
fn each_fault_of_a_file_is_named() {
    let text = "exists(x)\nforall(u)\nexists(y)\noutput(g)\nd = xor(u, y)\ng = and(x, d)";
    let problem = Problem::parse(text).unwrap();
    let right = "aag 1 1 0 2 0\n2\n1\n3\ni0 u\no0 x\no1 y\n";
    assert_eq!(file(&functions_of(&problem, Passes::all()).unwrap(), false), right.as_bytes());
    for (from, to, cause) in [
        ("\n3\n", "\n2\n", "is false where u="),
        ("\n1\n", "\n2\n", "the output `x` depends on the inner universal `u`"),
        ("o1 y", "o1 g", "the output `g` is no existential variable"),
        ("o1 y", "o1 x", "there is a second output `x`"),
        ("o0 x", "o0 y", "there is a second output `y`"),
        ("i0 u", "i0 x", "the input `x` is no universal variable"),
        ("o1 y\n", "", "output 1 has no name"),
        ("o1 y", "o0 y", "output 0 has a second name"),
        (
            "2 0\n2\n1\n3\ni0 u\no0 x\no1",
            "1 0\n2\n3\ni0 u\no0",
            "no output for the existential `x`",
        ),
        ("1 1 0 2 0\n2\n", "1 0 1 2 0\n2 2\n", "file:1:1: functions have no latches"),
        ("1 1 0 2 0\n2\n1\n3\n", "2 1 0 2 1\n2\n1\n4\n4 5 2\n", "cycle"),
        ("1 1 0 2 0\n2\n1\n3\n", "2 1 0 2 0\n2\n1\n4\n", "literal 4 not defined"),
        ("0 2 0\n", "0 2000000000 0\n", "file:1:1: the header declares more than the file holds"),
        ("\n3\n", "\nthree\n", "file:4:1: "),
    ] {
        let refusal = refusal(&problem, right.replace(from, to)).unwrap_or_default();
        assert!(refusal.contains(cause), "{to}: {refusal}");
    }
}

#[test]
#[cfg(unix)]
fn the_lack_of_functions_is_put_down_to_its_cause() {
    let (copy, plain) = ("a 1 0 e 2 0 1 -2 0 -1 2 0", "e 1 2 0 1 2 0 -1 -2 0");
    let cause = |text: &str, change: &dyn Fn(&mut SolveOptions)| {
        let mut options = SolveOptions { functions: true, ..SolveOptions::default() };
        options.simplify.passes = Passes::none();
        change(&mut options);
        let solved = crate::solve(Problem::parse(text).unwrap(), &options).unwrap();
        assert_ne!(solved.functions.is_some(), solved.why_no_functions.is_some());
        solved.why_no_functions.unwrap_or_default()
    };
    for (text, solver, expected) in [
        (
            "a 1 0 e 2 0 1 2 0 1 -2 0",
            "sh -c 'exit 20'",
            "only the outside solver could finish, and it gives no strategy",
        ),
        ("e 1 2 0 1 2 0", "sh -c 'exit 20'", "the formula is false, and has no universal"),
        (copy, "sh -c 'exit 10'", "only the outside solver could finish, and it gives no strategy"),
        (plain, "sh -c 'exit 10'", "the outside solver gave no model"),
        (copy, "sh -c 'echo UNKNOWN'", "the formula was not decided: the outside solver gave up"),
        // No universal is left for the solver, whose model ends the proof.
        ("e 1 2 0 a 3 0 1 2 3 0 -1 -2 0", "varisat", ""),
    ] {
        assert_eq!(cause(text, &|options| options.solver = solver.parse().unwrap()), expected);
    }
    let no_time = |options: &mut SolveOptions| options.simplify.time_limit = Some(Duration::ZERO);
    assert!(cause(copy, &no_time).ends_with("not decided: the time limit was reached"));
    assert!(cause(copy, &|options| options.simplify.cancel.cancel()).ends_with("was stopped"));
}
