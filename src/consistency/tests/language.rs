//! The algebraic conditions and the Boolean classes, against trying every function.

use fastrand::Rng;

use super::peek::{closed_under, csp, dual_discriminator, median, random_csp};
use super::*;
use crate::consistency::analysis::analyze;
use crate::consistency::language::Language;
use crate::qcsp::Tuples;
use crate::relation::tuples::product;

fn language_of(size: Value, relations: &[Tuples]) -> Language {
    Language::of(&csp(
        size,
        relations,
        &(0..relations.len()).map(|at| (at, vec![0, 1])).collect::<Vec<_>>(),
    ))
}

fn has_set_function(relations: &[Tuples]) -> bool {
    let projections = |relation: &Tuples, subset: u32| {
        let rows = relation.iter().enumerate().filter(|(at, _)| subset >> at & 1 == 1);
        rows.fold([0, 0], |sets, (_, row)| [sets[0] | 1 << row[0], sets[1] | 1 << row[1]])
    };
    product(&[3; 7]).any(|f| {
        relations.iter().all(|r| {
            (1..1 << r.len()).all(|s| r.contains(&projections(r, s).map(|set: usize| f[set - 1])))
        })
    })
}

fn has_slice_semilattice(relations: &[Tuples]) -> bool {
    let apply =
        |table: &[Value], x: Value, y: Value| if x == y { x } else { table[(x + y - 1) as usize] };
    let is_associative = |t: &Vec<Value>| {
        product(&[3; 3])
            .all(|v| apply(t, apply(t, v[0], v[1]), v[2]) == apply(t, v[0], apply(t, v[1], v[2])))
    };
    let semilattices: Vec<Vec<Value>> = product(&[3; 3]).filter(is_associative).collect();
    product(&[semilattices.len() as Value; 3]).any(|slices| {
        let t = |x, y, b: Value| apply(&semilattices[slices[b as usize] as usize], x, y);
        relations.iter().all(|r| {
            r.iter().all(|x| {
                r.iter().all(|y| r.iter().all(|b| r.contains(&[0, 1].map(|c| t(x[c], y[c], b[c])))))
            })
        })
    })
}

#[test]
fn the_searches_agree_with_trying_every_function_and_their_promises_hold() {
    let mut counts = [[0; 2]; 2];
    for_all(150, seeds(), |seed| {
        let mut random = Rng::with_seed(seed);
        let relations = [0; 2].map(|_| {
            Tuples::new(
                2,
                product(&[3, 3])
                    .filter(|pair| random.u8(..9) < if pair[0] == pair[1] { 2 } else { 6 }),
            )
        });
        let (language, expected) = (
            language_of(3, &relations),
            [has_set_function(&relations), has_slice_semilattice(&relations)],
        );
        assert_eq!(
            [
                language.has_set_function(&Default::default()),
                language.has_slice_semilattice(&Default::default())
            ],
            expected.map(Some)
        );
        for (at, method) in [Method::Ac, Method::Pac].into_iter().enumerate() {
            counts[at][usize::from(expected[at])] += 1;
            let instance = random_csp(&mut random, 3, &relations);
            assert!(
                !expected[at]
                    || outcome(&instance, method, 1).verdict == Verdict::from(truth(&instance))
            );
        }
    });
    assert!(counts.as_flattened().iter().all(|&count| count > 10), "{counts:?}");
}

#[test]
fn the_papers_operations_are_found_and_three_colouring_has_neither() {
    let mut random = Rng::with_seed(1);
    for operation in [dual_discriminator, median] {
        let (size, relations) = closed_under(&mut random, 5, operation);
        assert_eq!(
            language_of(size, &relations).has_slice_semilattice(&Default::default()),
            Some(true)
        );
    }
    let colouring = |size| {
        language_of(size, &[Tuples::new(2, product(&[size; 2]).filter(|pair| pair[0] != pair[1]))])
    };
    let answers = |size| {
        [
            colouring(size).has_set_function(&Default::default()),
            colouring(size).has_slice_semilattice(&Default::default()),
        ]
    };
    assert_eq!([2, 3, 9].map(answers), [[Some(false), Some(true)], [Some(false); 2], [None; 2]]);
}

#[test]
fn clauses_are_classified_and_parity_constraints_are_affine() {
    for (clauses, expected, method) in [
        ("1 -2 -3 0 -1 0", [true, false, false, false], Method::Ac),
        ("-1 2 3 0 1 2 0", [false, true, false, false], Method::Ac),
        ("1 2 0 -1 -2 0", [false, false, true, true], Method::Pac),
        ("1 2 3 0 1 -2 -3 0 -1 2 -3 0 -1 -2 3 0 -1 0", [false, false, false, true], Method::Judge),
        ("1 2 3 0 1 -2 -3 0 -1 2 -3 0 -1 -2 -3 0", [false; 4], Method::Judge),
    ] {
        let analysis = analyze(
            &Instance::from_formula(&crate::Formula::parse(clauses).unwrap()),
            &Default::default(),
        );
        let boolean = analysis.boolean.unwrap();
        let classes = [
            boolean.classes.horn,
            boolean.classes.dual_horn,
            boolean.classes.two_cnf,
            Some(boolean.affine),
        ];
        assert_eq!(
            (classes, analysis.decided_by[0].method),
            (expected.map(Some), method),
            "{clauses}"
        );
    }
}

#[test]
fn every_method_that_the_analysis_names_decides() {
    for_all(125, Shape::any(), |instance| {
        for sure in analyze(&instance, &Default::default()).decided_by {
            let found = outcome(&instance, sure.method, sure.k.unwrap_or(1));
            assert_eq!(found.verdict, Verdict::from(truth(&instance)), "{sure:?}");
        }
    });
}
