//! Steps of the gate that the random tests of the passes seldom reach, or whose loss they forgive.

use super::*;
use crate::budget::{Budget, Cancel};
use crate::certify::ProofFormat;
use crate::formula::{Formula, HashMap};

fn lit(number: i32) -> Lit {
    Lit::from_dimacs(number).unwrap()
}

/// A store with a map. The text must use all its variables, so that they keep their numbers.
fn load<'a>(text: &str, freeze: Freeze, proof: Option<&'a mut Vec<u8>>) -> Store<'a> {
    let proof = proof.map(|bytes| Proof::new(bytes, ProofFormat::Text));
    let (mut store, _) =
        Store::load(Formula::parse(text).unwrap(), &freeze, true, proof, 1).unwrap();
    store.tidy(&Limits::default());
    store
}

const SQUARE: &str = "1 2 0 -1 2 0 1 -2 0 -1 -2 0";

#[test]
fn an_empty_lemma_refutes_and_ends_the_proof() {
    let mut proof = Vec::new();
    let (mut store, mut lemmas) =
        (load(SQUARE, Freeze::Nothing, Some(&mut proof)), Lemmas::default());
    store.state(&mut lemmas, &[lit(2)]);
    store.state(&mut lemmas, &[]);
    assert_eq!(store.verdict(), Verdict::False);
    store.finish().unwrap();
    assert_eq!(proof, b"2 0\n0\n");
}

#[test]
fn a_refutation_deletes_what_its_derivation_forgets() {
    let mut proof = Vec::new();
    let mut store = load(SQUARE, Freeze::Nothing, Some(&mut proof));
    assert!(store.add_derived(&Clauses::default(), &Limits::default(), |derivation| {
        derivation.lemma_by_split(&[lit(2)], lit(1));
        derivation.forget(0..1);
        derivation.lemma(&[]);
        Some(())
    }));
    assert_eq!(store.verdict(), Verdict::False);
    store.finish().unwrap();
    assert_eq!(proof, b"2 1 0\n2 0\nd 2 1 0\n0\n");
}

#[test]
fn a_long_derivation_ends_once_the_run_is_cancelled() {
    let (mut proof, cancel) = (Vec::new(), Cancel::new());
    let limits = Limits::new(Default::default(), cancel.clone(), None, None);
    let mut store = load(SQUARE, Freeze::Nothing, Some(&mut proof));
    let mut lemmas = 0;
    cancel.cancel();
    let endless = |derivation: &mut Derivation| loop {
        derivation.has_room()?;
        derivation.lemma(&[lit(2)]);
        lemmas += 1;
    };
    assert!(!store.refute_by(&[], &limits, endless));
    assert!((1..100_000).contains(&lemmas), "{lemmas}");
}

#[test]
fn a_variable_that_opens_an_empty_block_parts_the_universals_around_it() {
    let text = "a 1 0 e 2 0 a 3 0 e 4 5 0 2 0 -1 4 0 1 -4 0 3 4 5 0";
    let mut store = load(text, Freeze::Nothing, None);
    let ids: Vec<ClauseId> = store.ids().collect();
    store.remove_redundant(ids[0], lit(2), &[]);
    store.tidy(&Limits::default());
    let depths = |store: &Store| [1, 4, 3].map(|number| store.depth(lit(number).var()).index());
    assert_eq!(depths(&store), [1, 2, 1]);
    store.move_outward(lit(4).var(), &ids[1..3], &mut Budget::new(&Limits::default(), 1000));
    assert_eq!(depths(&store), [1, 2, 3]);
}

#[test]
fn a_true_formula_with_frozen_variables_keeps_its_clauses_and_its_model() {
    let mut store = load("1 2 0 -1 -2 0", Freeze::All, None);
    store.satisfy(&[lit(1), lit(-2)]);
    assert_eq!((store.verdict(), store.clause_count()), (Verdict::True, 2));
    assert_eq!(store.finish().unwrap().witness, [lit(1), lit(-2)]);
}

#[test]
fn a_true_part_goes_and_leaves_its_move_to_the_map() {
    let mut store = load("1 2 0 3 4 0", Freeze::Nothing, None);
    store.drop_true_part(&[ClauseId::FIRST], &[lit(2)]);
    let Remains { clauses, repairs, .. } = store.finish().unwrap();
    assert_eq!(clauses, Clauses::from_iter([[lit(3), lit(4)]]));
    assert_eq!(repairs, Clauses::from_iter([[lit(2)]]));
}

#[test]
fn the_leader_of_a_symmetry_may_be_the_later_variable() {
    let (mut store, limits) = (load("1 2 0", Freeze::Nothing, None), Limits::default());
    let swap: HashMap<Var, Lit> =
        [(lit(1).var(), lit(2)), (lit(2).var(), lit(1))].into_iter().collect();
    let symmetry = store.check_symmetry(swap, &mut Budget::new(&limits, 1000)).unwrap();
    assert!(store.add_by_symmetry(lit(2), &[symmetry], &limits));
    assert!(store.contains(&[lit(-1), lit(2)]));
}

#[test]
fn a_chain_that_falsifies_a_long_clause_propagates_in_linear_steps() {
    const LENGTH: i32 = 5000;
    let long: String = (1..=LENGTH).map(|at| format!("{} ", LENGTH + at)).collect();
    let link = |at: i32| format!("-{at} {} 0 -{at} -{} 0 ", at + 1, LENGTH + at);
    let chain: String = (1..LENGTH).map(link).collect();
    let (store, limits) =
        (load(&format!("{long}0 {chain}"), Freeze::Nothing, None), Limits::default());
    let budget = &mut Budget::new(&limits, u64::MAX);
    let mut propagator = Propagator::new(&store, budget).unwrap();
    // The second time, the search for a watch starts at the far end and has to wrap around.
    for _ in 0..2 {
        let before = budget.spent();
        assert!(propagator.try_assume(lit(1), budget) && propagator.is_true(lit(2 * LENGTH)));
        assert!(budget.spent() - before < 20 * LENGTH as u64);
        propagator.backtrack(0);
    }
}
