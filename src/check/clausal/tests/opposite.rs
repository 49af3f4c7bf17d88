//! No proof ties a formula to a result with the other truth value.
//!
//! A result that has nothing to do with the proof is refused too easily. So the results here are the
//! formulas that the proof passes through, whether or not its steps are justified.

use proptest::collection::vec;
use proptest::prelude::*;

use super::damage::{damage, damaged, own_proof, passes};
use super::plain::Plain;
use crate::check::clausal::check;
use crate::check::clausal::rules::{Checker, Duty};
use crate::check::universals;
use crate::format::Source;
use crate::format::steps::{self, Kind};
use crate::formula::{Formula, HashSet, Lit, Var};
use crate::testing::{for_all, formulas, random_formula, seeds, truth};

/// Room for the 12 variables of a random formula, and for fresh ones.
const VAR_LIMIT: usize = 15;

/// A random formula, often with clauses that are false or decide a variable by themselves.
fn with_stark_clauses(seed: u64) -> Formula {
    let (mut formula, mut random) = (random_formula(seed), fastrand::Rng::with_seed(!seed));
    let mut universal: Vec<Var> = universals(&formula).into_iter().collect();
    universal.sort_unstable();
    for _ in 0..random.usize(..3) {
        let vars: Vec<Var> = match random.u8(..3) {
            0 => Vec::new(),
            1 => (0..2).filter_map(|_| random.choice(&universal).copied()).collect(),
            _ => vec![Var::from_index(random.usize(1..=formula.var_count as usize))],
        };
        let clause: Vec<Lit> = vars.into_iter().map(|var| var.lit(random.bool())).collect();
        formula.add_clause(&clause).unwrap();
    }
    formula
}

fn line(kind: Kind, clause: &[Lit]) -> String {
    let lits: String = clause.iter().map(|lit| format!("{lit} ")).collect();
    format!("{}{lits}0\n", ["", "d ", "u "][kind as usize])
}

/// Steps that would all do in a refutation, or all in a proof of truth, and perhaps the end of one.
fn random_proof(formula: &Formula, random: &mut fastrand::Rng) -> String {
    let names: Vec<Var> = (0..VAR_LIMIT).map(Var::from_index).collect();
    let duty = if random.bool() { Duty::Additions } else { Duty::Deletions };
    let (mut checker, mut text) = (Checker::new(formula, &names, duty), String::new());
    for _ in 0..random.usize(..60) {
        let clauses: Vec<&[Lit]> = checker.matrix.clauses().collect();
        let kind = [Kind::Add, Kind::Delete, Kind::Delete, Kind::Reduce][random.usize(..4)];
        let mut clause: Vec<Lit> = if kind == Kind::Add {
            let length = random.usize(1..4);
            (0..length).map(|_| names[random.usize(1..VAR_LIMIT)].lit(random.bool())).collect()
        } else {
            // The shortest of a few is often a unit, a reason or a conflict.
            let few = (0..random.usize(1..9)).filter_map(|_| random.choice(&clauses));
            few.min_by_key(|clause| clause.len()).map_or(Vec::new(), |clause| clause.to_vec())
        };
        random.shuffle(&mut clause);
        let mut next = checker.clone();
        if next.apply(kind, &clause).is_ok() {
            (checker, text) = (next, text + &line(kind, &clause));
        }
    }
    match random.u8(..4) {
        0 => text + "0\n",
        1 => checker.matrix.clauses().fold(text, |text, c| text + &line(Kind::Delete, c)),
        _ => text,
    }
}

/// Tries the trivial formulas, and some that the proof passes through. Gives how many of the latter
/// had the other truth value.
fn assert_no_opposite_passes(formula: &Formula, proof: &str) -> usize {
    let source = || Source::from_bytes("proof", proof);
    let Ok(steps) = steps::read(source()) else { return 0 };
    let expected = truth(formula, &[]);
    let is_opposite_and_refused = |result: &Formula| {
        let vars: HashSet<Var> = result.clauses().flatten().map(|lit| lit.var()).collect();
        if vars.len() > VAR_LIMIT || truth(result, &[]) == expected {
            return false;
        }
        let outcome = check(formula, source(), Some(result)).unwrap();
        assert!(outcome.is_err(), "{outcome:?} of {formula:?} and {result:?} by\n{proof}");
        true
    };
    for trivial in ["p cnf 0 0", "1 0", "1 0 -1 0", "p cnf 0 1\n0", "a 1 0 1 0"] {
        is_opposite_and_refused(&Formula::parse(trivial).unwrap());
    }
    let (mut state, mut count) = (Plain::new(formula), 0);
    let stride = 1 + steps.kinds.len() / 8;
    for (at, (&kind, clause)) in steps.kinds.iter().zip(steps.clauses.iter()).enumerate() {
        state.take(kind, clause);
        if (steps.kinds.len() - 1 - at).is_multiple_of(stride) {
            count += usize::from(is_opposite_and_refused(&state.formula()));
        }
    }
    count
}

#[test]
fn no_random_proof_passes_with_a_result_of_the_other_value() {
    // By whether the formula has universals, and by its truth value.
    let mut counts = [[0; 2]; 2];
    for_all(1500, (formulas(with_stark_clauses), seeds(), damage()), |(formula, seed, damage)| {
        let proof = random_proof(&formula, &mut fastrand::Rng::with_seed(seed));
        counts[usize::from(formula.has_universals())][usize::from(truth(&formula, &[]))] +=
            assert_no_opposite_passes(&formula, &damaged(proof.as_bytes(), 0, &damage));
    });
    assert!(counts.as_flattened().iter().all(|&count| count > 50), "{counts:?}");
}

#[test]
fn no_damaged_proof_passes_with_a_result_of_the_other_value() {
    let mut count = 0;
    let trials = vec((damage(), any::<proptest::sample::Index>()), 0..6);
    for_all(600, (formulas(with_stark_clauses), passes(), trials), |(formula, passes, trials)| {
        let (proof, _) = own_proof(&formula, passes);
        for (damage, which) in trials {
            // A refutation may delete anything first, which often leaves a true formula.
            let mut clauses: Vec<&[Lit]> = formula.clauses().collect();
            clauses.sort_by_key(|clause| clause.len());
            clauses.truncate(which.index(4));
            let start: String = clauses.iter().map(|clause| line(Kind::Delete, clause)).collect();
            count += assert_no_opposite_passes(&formula, &(start + &damaged(&proof, 0, &damage)));
        }
    });
    assert!(count > 200, "{count}");
}
