//! Theorems 5.4 and 5.5 of "Beyond Q-resolution and prenex form".

use std::collections::{BTreeMap, BTreeSet};

use super::*;
use crate::qcsp::testing::{EXAMPLE, children, holds, parse};
use crate::qcsp::{Location, Node};
use crate::relation::tuples::product;
use crate::width;

/// Sets of variables are masks. A map has a value for every variable, 0 outside its domain.
type Tables = BTreeMap<(Location, u32), BTreeSet<Vec<Value>>>;

fn free(instance: &Instance, location: Location) -> u32 {
    let below =
        children(instance, location).into_iter().fold(0, |set, child| set | free(instance, child));
    match &instance.sentence.nodes()[location] {
        Node::Atom(_, arguments) => mask(arguments),
        Node::And => below,
        Node::Bind(variable) => below & !(1 << variable.0),
    }
}

fn restrict(map: &[Value], set: u32) -> Vec<Value> {
    map.iter().enumerate().map(|(at, &value)| value * (set >> at & 1)).collect()
}

fn all_maps(instance: &Instance, set: u32) -> Vec<Vec<Value>> {
    let size =
        |variable: Variable| if set >> variable.0 & 1 == 1 { instance.size(variable) } else { 1 };
    product(&instance.sentence.variables().map(size).collect::<Vec<_>>()).collect()
}

/// The algorithm in the proof of Theorem 5.4, word for word.
fn fixpoint(instance: &Instance, k: usize) -> Tables {
    let mut q = Tables::new();
    for i in 0..instance.sentence.nodes().len() {
        let free = free(instance, i);
        for v in (0..=free).filter(|v| v & !free == 0 && v.count_ones() as usize <= k) {
            let is_atom = instance.atom(i).is_some() && v == free;
            q.insert(
                (i, v),
                all_maps(instance, v)
                    .into_iter()
                    .filter(|f| !is_atom || holds(instance, i, f))
                    .collect(),
            );
        }
    }
    let keys: Vec<(Location, u32)> = q.keys().copied().collect();
    let size = |q: &Tables| q.values().map(BTreeSet::len).sum::<usize>();
    let keep = |q: &mut Tables, key, test: &dyn Fn(&Tables, &Vec<Value>) -> bool| {
        let kept = q[&key].iter().filter(|f| test(q, f)).cloned().collect();
        q.insert(key, kept);
    };
    loop {
        let before = size(&q);
        for &(i, v) in &keys {
            for u in (0..v).filter(|u| u & !v == 0) {
                let projected: BTreeSet<_> = q[&(i, v)].iter().map(|g| restrict(g, u)).collect();
                keep(&mut q, (i, u), &|_, f| projected.contains(f));
                keep(&mut q, (i, v), &|q, f| q[&(i, u)].contains(&restrict(f, u)));
            }
            for j in children(instance, i) {
                if q.contains_key(&(j, v)) {
                    keep(&mut q, (i, v), &|q, f| q[&(j, v)].contains(f));
                    keep(&mut q, (j, v), &|q, f| q[&(i, v)].contains(f));
                }
                if let Node::Bind(y) = instance.sentence.nodes()[i]
                    && instance.sentence.is_universal(y)
                    && q.contains_key(&(j, v | 1 << y.0))
                {
                    let with =
                        |f: &Vec<Value>, b| [&f[..y.index()], &[b], &f[y.index() + 1..]].concat();
                    keep(&mut q, (i, v), &|q, f| {
                        (0..instance.size(y)).all(|b| q[&(j, v | 1 << y.0)].contains(&with(f, b)))
                    });
                }
            }
        }
        if size(&q) == before {
            return q;
        }
    }
}

#[test]
fn every_table_is_that_of_the_literal_algorithm_and_rejection_is_monotone() {
    let mut first_rejections = [0; 4];
    for_all(250, Shape::any(), |instance| {
        let mut rejected = false;
        for (k, first) in (1..).zip(&mut first_rejections) {
            let (tables, found) = (fixpoint(&instance, k), outcome(&instance, Method::Judge, k));
            let rejects = found.verdict == Verdict::False;
            assert_eq!(rejects, tables.values().any(BTreeSet::is_empty), "k {k}");
            assert!(rejects || !rejected, "k {k}");
            *first += usize::from(rejects && !rejected);
            rejected = rejects;
            let mut nogoods = found.nogoods;
            for (_, atom) in instance.constraints().filter(|(_, atom)| atom.scope().len() <= k) {
                let assignment = |tuple: &[Value]| {
                    atom.scope().iter().copied().zip(tuple.iter().copied()).collect()
                };
                let collect = |prefix: &[Value]| {
                    nogoods.push(assignment(prefix));
                    Ok::<(), ()>(())
                };
                atom.forbidden_prefixes(collect).unwrap();
            }
            for (&(_, v), table) in tables.iter().filter(|_| !rejects) {
                let inside = |nogood: &&Assignment| {
                    nogood.iter().all(|(variable, _)| v >> variable.0 & 1 == 1)
                };
                let inside: Vec<Assignment> = nogoods.iter().filter(inside).cloned().collect();
                let ours = all_maps(&instance, v).into_iter().filter(|f| !is_ruled_out(f, &inside));
                assert_eq!(*table, ours.collect(), "k {k}");
            }
        }
    });
    assert!(first_rejections[..3].iter().all(|&count| count > 2), "{first_rejections:?}");
}

/// The least width of an order that respects the blocks.
fn least_width(instance: &Instance) -> usize {
    let width = |order: Vec<Variable>| {
        let mut edges: Vec<u32> = instance.scopes().iter().map(|scope| mask(scope)).collect();
        let mut width = edges.iter().map(|edge| edge.count_ones()).max().unwrap_or(0);
        for variable in order {
            let bit = 1 << variable.0;
            if !instance.sentence.is_universal(variable) {
                let bag =
                    edges.extract_if(.., |edge| *edge & bit != 0).fold(0, |bag, edge| bag | edge);
                width = width.max(bag.count_ones());
                edges.push(bag);
            }
            edges.iter_mut().for_each(|edge| *edge &= !bit);
        }
        width as usize
    };
    elimination_orders(instance).into_iter().map(width).min().unwrap()
}

#[test]
fn it_decides_sentences_of_q_width_at_most_k() {
    for_all(1500, Shape::any(), |instance| {
        let (bound, expected) = (width::q_width(&instance, &Default::default()), truth(&instance));
        assert_eq!(
            outcome(&instance, Method::Judge, bound.max(1)).verdict,
            Verdict::from(expected)
        );
        if instance.sentence.is_prenex() {
            let least = least_width(&instance);
            assert!(least <= bound);
            assert_eq!(rejects(&instance, Method::Judge, least.max(1)), !expected);
        }
    });
}

#[test]
fn example_3_4_narrows_only_the_outer_x() {
    let found = outcome(&parse(EXAMPLE), Method::Judge, 2);
    assert_eq!(found.verdict, Verdict::True);
    assert_eq!(found.nogoods, [[(Variable(0), 1)], [(Variable(0), 2)]]);
}
