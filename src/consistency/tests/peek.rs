//! The definitions and Theorems 16 to 21 of "Peek arc consistency".

use fastrand::Rng;
use proptest::prop_oneof;

use super::*;
use crate::formula::Quantifier;
use crate::qcsp::testing::{holds, parse};
use crate::qcsp::{Builder, Structure, Tuples};
use crate::relation::tuples::product;

/// The CSP instance over one sort with these relations, and atoms given by relation and variables.
pub fn csp(size: Value, relations: &[Tuples], atoms: &[(usize, Vec<u32>)]) -> Instance {
    let (mut structure, mut builder) = (Structure::default(), Builder::default());
    let sort = structure.add_sort("s", (0..size).map(|value| value.to_string().into()).collect());
    for at in 0..=atoms.iter().flat_map(|(_, arguments)| arguments).copied().max().unwrap_or(0) {
        builder.open_quantifier(Quantifier::Exists, &format!("x{at}"), sort);
    }
    builder.open_conjunction();
    let mut ids = vec![None; relations.len()];
    for (at, arguments) in atoms {
        let add = || {
            structure.add_relation(
                &format!("R{at}"),
                vec![sort; arguments.len()],
                relations[*at].clone(),
                false,
            )
        };
        builder.atom(
            *ids[*at].get_or_insert_with(add),
            arguments.iter().copied().map(Variable).collect::<Vec<_>>(),
        );
    }
    Instance { structure, sentence: builder.finish() }
}

/// Whether one directed graph has a homomorphism to another.
pub fn graph_instance(edges: &[[u32; 2]], size: Value, target: &[[Value; 2]]) -> Instance {
    csp(
        size,
        &[Tuples::new(2, target)],
        &edges.iter().map(|edge| (0, edge.to_vec())).collect::<Vec<_>>(),
    )
}

/// A random instance with 7 variables over binary relations.
pub fn random_csp(random: &mut Rng, size: Value, relations: &[Tuples]) -> Instance {
    let count = random.usize(3..12);
    let mut atom = || {
        let from = random.u32(..7);
        (random.usize(..relations.len()), vec![from, (from + random.u32(1..7)) % 7])
    };
    csp(size, relations, &(0..count).map(|_| atom()).collect::<Vec<_>>())
}

type Sets = Vec<Vec<Value>>;

/// Figure 1, by trying all tuples.
fn arc_consistent(instance: &Instance, mut domains: Sets) -> Option<Sets> {
    loop {
        let before = domains.clone();
        for (location, ..) in instance.sentence.atoms() {
            let scope = instance.scope(location);
            let size = |v: Variable| if scope.contains(&v) { instance.size(v) } else { 1 };
            let fits = |f: &Vec<Value>| {
                holds(instance, location, f)
                    && scope.iter().all(|v| domains[v.index()].contains(&f[v.index()]))
            };
            let supports: Sets =
                product(&instance.sentence.variables().map(size).collect::<Vec<_>>())
                    .filter(fits)
                    .collect();
            supports.first()?;
            scope.iter().for_each(|v| {
                domains[v.index()].retain(|&value| supports.iter().any(|f| f[v.index()] == value))
            });
        }
        if domains == before {
            return Some(domains);
        }
    }
}

#[test]
fn the_three_methods_agree_with_their_definitions_on_any_number_of_threads() {
    let tight = instances(|seed| {
        let mut random = Rng::with_seed(seed);
        let relation = |_| Tuples::new(2, product(&[3, 3]).filter(|_| random.u8(..9) < 5));
        let relations = [0; 3].map(relation);
        random_csp(&mut random, 3, &relations)
    });
    let mut rejections = [0; 3];
    for_all(700, (seeds(), prop_oneof![Shape::any(), tight]), |(seed, instance)| {
        let full: Sets =
            instance.sentence.variables().map(|v| (0..instance.size(v)).collect()).collect();
        let passes = |domains: &Sets, at: usize, value| {
            arc_consistent(&instance, [&domains[..at], &[vec![value]], &domains[at + 1..]].concat())
                .is_some()
        };
        let survivors = |domains: &Sets| -> Sets {
            (0..domains.len())
                .map(|at| domains[at].iter().copied().filter(|&b| passes(domains, at, b)).collect())
                .collect()
        };
        let ac = arc_consistent(&instance, full.clone());
        let pac = ac.clone().filter(|_| !survivors(&full).iter().any(Vec::is_empty));
        let rounds = std::iter::successors(Some(full.clone()), |domains| {
            Some(survivors(domains)).filter(|next| next != domains)
        });
        let sac =
            rounds.last().filter(|domains| ac.is_some() && !domains.iter().any(Vec::is_empty));
        for (method, expected) in [(Method::Ac, ac), (Method::Pac, pac), (Method::Sac, sac)] {
            let options =
                Options { threads: 1 + seed as usize % 3, tighten: true, ..Options::new(method) };
            let left = match find(&instance, &options, &Limits::default()).unwrap() {
                Finding::Inconsistent { .. } => None,
                Finding::Consistent { nogoods, .. } => {
                    Some(nogoods.concat().iter().fold(full.clone(), |mut left, (v, value)| {
                        left[v.index()].retain(|other| other != value);
                        left
                    }))
                }
            };
            assert_eq!(left, expected, "{method:?}");
            rejections[method as usize] += usize::from(left.is_none());
        }
    });
    assert!(rejections[0] < rejections[1], "{rejections:?}");
}

/// Checks that PAC decides instances of the languages, and that arc consistency would not.
fn assert_pac_decides(mut language: impl FnMut(&mut Rng) -> (Value, Vec<Tuples>)) {
    let (mut satisfiable, mut beyond_ac) = (0, 0);
    for_all(1200, seeds(), |seed| {
        let mut random = Rng::with_seed(seed);
        let (size, relations) = language(&mut random);
        let instance = random_csp(&mut random, size, &relations);
        let expected = outcome(&instance, Method::Search, 1).verdict == Verdict::True;
        assert!(!seed.is_multiple_of(60) || size > 4 || expected == truth(&instance));
        assert_eq!(rejects(&instance, Method::Pac, 1), !expected);
        satisfiable += usize::from(expected);
        beyond_ac += usize::from(!expected && !rejects(&instance, Method::Ac, 1));
    });
    assert!(satisfiable > 50 && beyond_ac > 0, "{satisfiable} {beyond_ac}");
}

/// Random binary relations, closed under an operation.
pub fn closed_under(
    random: &mut Rng,
    size: Value,
    operation: fn([Value; 3]) -> Value,
) -> (Value, Vec<Tuples>) {
    let relation = |_| {
        let mut values: Vec<Value> = (0..size).collect();
        random.shuffle(&mut values);
        let mut rows: Vec<[Value; 2]> = (0..size).map(|at| [at, values[at as usize]]).collect();
        rows.extend(random.bool().then(|| [random.u32(..size), random.u32(..size)]));
        loop {
            let image = |picks: Vec<Value>| {
                [0, 1].map(|column| operation([0, 1, 2].map(|at| rows[picks[at] as usize][column])))
            };
            let Some(new) =
                product(&[rows.len() as Value; 3]).map(image).find(|row| !rows.contains(row))
            else {
                break;
            };
            rows.push(new);
        }
        Tuples::new(2, rows)
    };
    (size, [0; 2].map(relation).into())
}

pub fn dual_discriminator([x, y, z]: [Value; 3]) -> Value {
    if x == y { x } else { z }
}

pub fn median([x, y, z]: [Value; 3]) -> Value {
    x.min(y).max(x.max(y).min(z))
}

#[test]
fn pac_decides_two_sat() {
    let clauses =
        [[0, 0], [0, 1], [1, 0], [1, 1]].map(|tuple| Tuples::new(2, [tuple]).complement(&[2, 2]));
    let mut beyond_ac = 0;
    for_all(500, seeds(), |seed| {
        let mut random = Rng::with_seed(seed);
        let atoms: Vec<_> = (0..random.usize(8..24))
            .map(|_| (random.usize(..4), vec![random.u32(..4), random.u32(4..8)]))
            .collect();
        let instance = csp(2, &clauses, &atoms);
        assert_eq!(outcome(&instance, Method::Pac, 1).verdict, Verdict::from(truth(&instance)));
        beyond_ac +=
            usize::from(rejects(&instance, Method::Pac, 1) && !rejects(&instance, Method::Ac, 1));
    });
    assert!(beyond_ac > 20, "{beyond_ac}");
}

#[test]
fn pac_decides_bipartite_targets() {
    assert_pac_decides(|random| {
        let edges = product(&[2, 2]).filter(|_| random.u8(..3) > 0);
        (4, vec![Tuples::new(2, edges.flat_map(|e| [[e[0], e[1] + 2], [e[1] + 2, e[0]]]))])
    });
}

#[test]
fn pac_decides_unbalanced_cycles() {
    assert_pac_decides(|random| {
        let size = random.u32(3..=6);
        let mut forward: Vec<bool> = (0..size).map(|_| random.u8(..4) > 0).collect();
        forward[0] ^= 2 * forward.iter().filter(|&&is| is).count() == size as usize;
        let arc = |at: Value| {
            if forward[at as usize] { [at, (at + 1) % size] } else { [(at + 1) % size, at] }
        };
        (size, vec![Tuples::new(2, (0..size).map(arc))])
    });
}

#[test]
fn pac_decides_dual_discriminator_and_median_languages() {
    assert_pac_decides(|random| closed_under(random, 3, dual_discriminator));
    assert_pac_decides(|random| closed_under(random, 4, median));
}

type Test = fn(u32, u32) -> bool;

/// A random instance over a built-in sort, and whether it has a model among the first `elements`.
fn infinite(
    random: &mut Rng,
    sort: &str,
    relations: &[(&str, Test)],
    count: usize,
    elements: u32,
) -> (Instance, bool) {
    fn extends(
        atoms: &[(Test, usize, usize)],
        values: &mut Vec<u32>,
        count: usize,
        elements: u32,
    ) -> bool {
        let holds = |&(test, x, y): &(Test, usize, usize)| {
            x.max(y) + 1 != values.len() || test(values[x], values[y])
        };
        atoms.iter().all(holds)
            && (values.len() == count
                || (0..elements).any(|value| {
                    values.push(value);
                    let found = extends(atoms, values, count, elements);
                    values.pop();
                    found
                }))
    }
    let (mut atoms, mut texts) = (Vec::new(), Vec::new());
    for _ in 0..random.usize(3..=2 * count + 2) {
        let ((text, test), x) = (relations[random.usize(..relations.len())], random.usize(..count));
        let y = if random.u8(..30) == 0 { x } else { (x + random.usize(1..count)) % count };
        atoms.push((test, x, y));
        texts.push(text.replace('X', &format!("x{x}")).replace('Y', &format!("x{y}")));
    }
    let bindings: Vec<String> = (0..count).map(|at| format!("x{at}:{sort}")).collect();
    let instance =
        parse(&format!("sentence exists {} . {}", bindings.join(", "), texts.join(" & ")));
    (instance, extends(&atoms, &mut Vec::new(), count, elements))
}

#[test]
fn pac_decides_the_point_algebra() {
    let at_most: (&str, Test) = ("X <= Y", |x, y| x <= y);
    let relations = [
        at_most,
        at_most,
        at_most,
        ("X < Y", |x, y| x < y),
        ("X = Y", |x, y| x == y),
        ("X != Y", |x, y| x != y),
    ];
    let mut satisfiable = 0;
    for_all(1500, seeds(), |seed| {
        let mut random = Rng::with_seed(seed);
        let (instance, expected) = infinite(&mut random, "point", &relations, 5, 5);
        assert_eq!(outcome(&instance, Method::Pac, 1).verdict, Verdict::from(expected));
        assert_eq!(outcome(&instance, Method::Sac, 1).verdict, Verdict::from(expected));
        assert_ne!(outcome(&instance, Method::Ac, 1).verdict, Verdict::from(!expected));
        satisfiable += usize::from(expected);
    });
    assert!((300..1200).contains(&satisfiable), "{satisfiable}");
}

#[test]
fn sac_decides_set_constraints() {
    let subset: (&str, Test) = ("subset(X, Y)", |x, y| x & !y == 0);
    let relations =
        [subset, subset, ("disjoint(X, Y)", |x, y| x & y == 0), ("X != Y", |x, y| x != y)];
    let mut satisfiable = 0;
    for_all(1000, seeds(), |seed| {
        let mut random = Rng::with_seed(seed);
        // A satisfiable instance has a model with one element for each variable.
        let (instance, expected) = infinite(&mut random, "set", &relations, 4, 16);
        assert_eq!(outcome(&instance, Method::Sac, 1).verdict, Verdict::from(expected));
        assert_ne!(outcome(&instance, Method::Pac, 1).verdict, Verdict::from(!expected));
        satisfiable += usize::from(expected);
    });
    assert!((200..900).contains(&satisfiable), "{satisfiable}");
}

#[test]
fn one_round_of_peeks_does_not_decide_set_constraints() {
    let instance = parse(
        "sentence exists x:set, y:set, a:set, b:set, c:set, d:set . x != y
         & subset(x, a) & subset(x, b) & disjoint(a, b) & subset(y, c) & subset(y, d) & disjoint(c, d)",
    );
    assert_eq!(outcome(&instance, Method::Pac, 1).verdict, Verdict::Unknown);
    assert_eq!(outcome(&instance, Method::Sac, 1).verdict, Verdict::False);
}
