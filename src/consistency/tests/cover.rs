//! Definition 18 and Theorems 19 to 22 and 26 of "Beyond hypertree width".

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::peek::graph_instance;
use super::*;
use crate::qcsp::testing::{holds, parse};
use crate::relation::tuples::product;
use crate::width;

fn edges(instance: &Instance) -> Vec<u32> {
    instance.scopes().iter().map(|scope| mask(scope)).collect()
}

fn k_unions(edges: &[u32], k: usize) -> BTreeSet<u32> {
    (0..k).fold([0].into(), |unions: BTreeSet<u32>, _| {
        unions.iter().flat_map(|u| edges.iter().map(move |e| u | e)).collect()
    })
}

/// Definition 18 and the rule of Section 5, word for word. A tuple has a value for every variable,
/// and stands for its restriction.
fn fixpoint(instance: &Instance, k: usize) -> BTreeMap<u32, Vec<Vec<Value>>> {
    let sentence = &instance.sentence;
    let restrict = |h: &[Value], set: u32| {
        h.iter().enumerate().map(|(at, &b)| b * (set >> at & 1)).collect::<Vec<_>>()
    };
    let maps = |set: u32| {
        let size = |v: Variable| if set >> v.0 & 1 == 1 { instance.size(v) } else { 1 };
        product(&sentence.variables().map(size).collect::<Vec<_>>()).collect::<Vec<_>>()
    };
    let mut tables: BTreeMap<u32, _> =
        k_unions(&edges(instance), k).into_iter().map(|u| (u, maps(u))).collect();
    for ((location, ..), edge) in sentence.atoms().zip(edges(instance)) {
        tables.get_mut(&edge).unwrap().retain(|h| holds(instance, location, h));
    }
    let universals =
        mask(&sentence.variables().filter(|&v| sentence.is_universal(v)).collect::<Vec<_>>());
    let mut outers = vec![0];
    sentence
        .prefix()
        .iter()
        .for_each(|(_, block)| outers.push(outers[outers.len() - 1] | mask(block)));
    loop {
        let before = tables.clone();
        for (&u, table) in &mut tables {
            for (&w, other) in &before {
                let projected: BTreeSet<_> = other.iter().map(|g| restrict(g, u)).collect();
                table.retain(|h| projected.contains(&restrict(h, w)));
            }
            for &outer in &outers {
                let y = u & universals & !outer;
                let projected: BTreeSet<_> =
                    before[&u].iter().map(|g| restrict(g, outer | y)).collect();
                let extend = |h: &[Value], b: &[Value]| {
                    restrict(h, outer).iter().zip(b).map(|(p, q)| p + q).collect::<Vec<_>>()
                };
                let plays = maps(y);
                table.retain(|h| plays.iter().all(|b| projected.contains(&extend(h, b))));
            }
        }
        if tables == before {
            return tables;
        }
    }
}

#[test]
fn every_table_is_that_of_the_literal_algorithm() {
    for_all(300, Shape::any(), |instance| {
        for k in 1..=2 {
            let (tables, found) = (fixpoint(&instance, k), outcome(&instance, Method::Cover, k));
            assert_eq!(
                found.verdict == Verdict::False,
                tables.values().any(Vec::is_empty),
                "k {k}"
            );
            for (&u, table) in tables.iter().filter(|_| found.verdict != Verdict::False) {
                let is_inside = |variable: Variable| u >> variable.0 & 1 == 1;
                let inside =
                    found.nogoods.iter().filter(|nogood| nogood.iter().all(|&(v, _)| is_inside(v)));
                let inside: Vec<Assignment> = inside.cloned().collect();
                let sizes = instance
                    .sentence
                    .variables()
                    .map(|v| if is_inside(v) { instance.size(v) } else { 1 });
                let fits_atoms = |h: &[Value]| {
                    instance.sentence.atoms().all(|(at, _, arguments)| {
                        mask(arguments) & !u != 0 || holds(&instance, at, h)
                    })
                };
                let ours: Vec<_> = product(&sizes.collect::<Vec<_>>())
                    .filter(|h| !is_ruled_out(h, &inside) && fits_atoms(h))
                    .collect();
                assert_eq!(*table, ours, "k {k}");
            }
        }
    });
}

/// Definition 24, by trying every order.
fn coverwidth(instance: &Instance) -> usize {
    let scopes = edges(instance);
    let unions: Vec<_> = (0..=6).map(|k| k_unions(&scopes, k)).collect();
    let weight =
        |bag: u32| unions.iter().position(|unions| unions.iter().any(|u| bag & !u == 0)).unwrap();
    let width = |order: Vec<Variable>| {
        let mut edges = scopes.clone();
        let eliminate = |variable: Variable| {
            let bit = 1 << variable.0;
            let bag = edges.extract_if(.., |edge| *edge & bit != 0).fold(0, |bag, edge| bag | edge);
            edges.push(bag & !bit);
            weight(bag)
        };
        order.into_iter().map(eliminate).max().unwrap_or(0)
    };
    elimination_orders(instance).into_iter().map(width).min().unwrap()
}

#[test]
fn it_decides_coverwidth_at_most_k_and_finds_a_model() {
    for_all(1250, Shape::any(), |instance| {
        let (width, expected) = (coverwidth(&instance), truth(&instance));
        assert!(width <= width::coverwidth(&instance, &Default::default()));
        let found = outcome(&instance, Method::Cover, width.max(1));
        assert_eq!(found.verdict == Verdict::False, !expected);
        if expected && instance.sentence.is_existential() {
            let model: Vec<Value> = found.assignment.iter().map(|&(_, value)| value).collect();
            assert!(solutions(&instance).contains(&model));
        }
    });
}

#[test]
fn it_decides_what_is_homomorphically_equivalent_to_small_coverwidth() {
    let (mut wide, mut satisfiable) = (0, 0);
    for_all(120, seeds(), |seed| {
        let mut random = Rng::with_seed(seed);
        // A directed cycle with each vertex copied has that cycle as a retract.
        let (length, copies) = (random.u32(3..=5), random.u32(2..=3));
        let cycle: Vec<[u32; 2]> = (0..length).map(|at| [at, (at + 1) % length]).collect();
        let copy = |&[from, to]: &[u32; 2]| {
            (0..copies * copies)
                .map(move |c| [from + length * (c / copies), to + length * (c % copies)])
        };
        let blown_up: Vec<[u32; 2]> = cycle.iter().flat_map(copy).collect();
        let target: Vec<[Value; 2]> = product(&[4, 4])
            .filter(|e| e[0] != e[1] && random.u8(..5) < 2)
            .map(|e| [e[0], e[1]])
            .collect();
        let (core, instance) =
            (graph_instance(&cycle, 4, &target), graph_instance(&blown_up, 4, &target));
        assert_eq!(rejects(&instance, Method::Cover, 2), !truth(&core));
        wide += usize::from(width::coverwidth(&instance, &Default::default()) > 2);
        satisfiable += usize::from(truth(&core));
    });
    assert!(wide > 30 && (20..100).contains(&satisfiable), "{wide} {satisfiable}");
}

#[test]
fn a_cycle_of_five_needs_unions_of_edges_that_do_not_touch() {
    let cycle: Vec<[u32; 2]> = (0..5).map(|at| [at, (at + 1) % 5]).collect();
    let instance = graph_instance(&cycle, 2, &[[0, 1], [1, 0]]);
    assert_eq!(outcome(&instance, Method::Cover, 1).verdict, Verdict::Unknown);
    assert_eq!(outcome(&instance, Method::Cover, 2).verdict, Verdict::False);
}

#[test]
fn wide_clauses_and_a_leading_universal_block_are_handled() {
    let clause = |range: std::ops::Range<i32>| {
        range.map(|lit| format!("{lit} ")).collect::<String>() + "0\n"
    };
    let text = format!("p cnf 300 3\n{}{}{}", clause(1..201), clause(-300..-100), clause(50..250));
    let wide = Instance::from_formula(&crate::Formula::parse(text).unwrap());
    assert_eq!(outcome(&wide, Method::Cover, 2).assignment.len(), 300);
    let universal = parse("sort s = a b relation R(s) = (a) sentence forall y:s . R(y)");
    assert!(rejects(&universal, Method::Cover, 1));
}
