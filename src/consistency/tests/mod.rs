//! The papers' theorems, as seeded tests against brute force.

mod cover;
mod judge;
mod language;
mod peek;
mod proofs;

use super::*;
use crate::qcsp::testing::{Shape, instances, solutions, truth, truth_given};
use crate::qcsp::{Value, Variable};
use crate::testing::{for_all, formulas, random_formula, seeds};

fn outcome(instance: &Instance, method: Method, k: usize) -> Outcome {
    run(instance, &Options { k, tighten: instance.is_finite(), ..Options::new(method) }).unwrap()
}

fn rejects(instance: &Instance, method: Method, k: usize) -> bool {
    matches!(
        find(instance, &Options { k, ..Options::new(method) }, &Limits::default()).unwrap(),
        Finding::Inconsistent { .. }
    )
}

/// Whether the values, for all variables, hold one of the nogoods.
fn is_ruled_out(values: &[Value], nogoods: &[Assignment]) -> bool {
    nogoods
        .iter()
        .any(|nogood| nogood.iter().all(|&(variable, value)| values[variable.index()] == value))
}

fn permutations<T: Copy>(items: &[T]) -> Vec<Vec<T>> {
    items.iter().fold(vec![Vec::new()], |orders, &item| {
        let insert = |order: &Vec<T>, at| [&order[..at], &[item], &order[at..]].concat();
        orders.iter().flat_map(|order| (0..=order.len()).map(move |at| insert(order, at))).collect()
    })
}

/// Every order that eliminates inner blocks before outer ones.
fn elimination_orders(instance: &Instance) -> Vec<Vec<Variable>> {
    instance.sentence.prefix().iter().fold(vec![Vec::new()], |orders, (_, block)| {
        let firsts = permutations(block);
        firsts
            .iter()
            .flat_map(|first| orders.iter().map(move |rest| [&first[..], rest].concat()))
            .collect()
    })
}

/// The variables as a set of bits.
fn mask(variables: &[Variable]) -> u32 {
    variables.iter().fold(0, |mask, variable| mask | 1 << variable.0)
}

#[test]
fn every_method_is_sound_and_tightening_keeps_the_truth_value() {
    let mut verdicts = [[0; 3]; 6];
    for_all(600, (seeds(), Shape::any()), |(seed, instance)| {
        let expected = truth(&instance);
        for &method in Method::ALL {
            let found = outcome(&instance, method, 1 + seed as usize % 3);
            assert_ne!(found.verdict, Verdict::from(!expected), "{method:?}");
            assert_eq!(truth_given(&instance, &found.assignment), expected, "{method:?}");
            let tightened = instance.tightened(&found.nogoods);
            assert_eq!(truth(&tightened), expected, "{method:?}");
            assert_eq!(tightened.sentence.is_prenex(), instance.sentence.is_prenex());
            if instance.sentence.is_existential() && found.verdict != Verdict::False {
                assert_eq!(solutions(&tightened), solutions(&instance), "{method:?}");
            }
            verdicts[method as usize][found.verdict as usize] += 1;
        }
    });
    let [incomplete @ .., search] = verdicts;
    assert!(incomplete.as_flattened().iter().all(|&count| count > 10), "{verdicts:?}");
    assert_eq!(search[Verdict::Unknown as usize], 0);
}

#[test]
fn search_decides_formulas_with_gates_however_they_are_scoped() {
    for_all(1500, formulas(random_formula), |formula| {
        let expected = Verdict::from(crate::testing::truth(&formula, &[]));
        for instance in [Instance::from_formula(&formula), Instance::from_miniscoped(&formula)] {
            assert_eq!(outcome(&instance, Method::Search, 1).verdict, expected);
        }
    });
}
