//! The encodings, peeks and judgements against the evaluation of every assignment.

use super::instance::{accepts, each_row};
use super::terms::{Op, Program};
use super::*;
use crate::formula::{ListKind, Statement, Var, Verdict};
use crate::simplify::tests::certified;
use crate::testing::cases;
use crate::{CountOptions, Hooks, Options};

fn random_term(model: &mut Model, named: usize, depth: u32, random: &mut fastrand::Rng) -> Term {
    const OPS: [(Op, usize); 15] = [
        (Op::Add, 2),
        (Op::Add, 3),
        (Op::Mul, 2),
        (Op::Div, 2),
        (Op::Mod, 2),
        (Op::Abs, 1),
        (Op::Min, 2),
        (Op::Max, 3),
        (Op::If, 3),
        (Op::AtMost, 2),
        (Op::Equal, 2),
        (Op::Not, 1),
        (Op::And, 2),
        (Op::Or, 3),
        (Op::Lex, 4),
    ];
    let (id, (op, arity)) = (random.usize(..named), OPS[random.usize(..OPS.len())]);
    let leaf = model.terms.variable(id, &model.variables[id].domain);
    if depth == 0 || random.u8(..4) == 0 {
        return if random.u8(..3) == 0 { model.terms.constant(random.i64(-3..6)) } else { leaf };
    }
    let arguments: Vec<Term> =
        (0..arity).map(|_| random_term(model, named, depth - 1, random)).collect();
    let span = |term: Term| i128::from(model.terms[term].high - model.terms[term].low) + 1;
    let is_too_large = matches!(op, Op::Div | Op::Mod)
        && span(arguments[0]) * span(arguments[1]) > globals::MOST_PAIRS;
    model.terms.make(op, &arguments).ok().filter(|_| !is_too_large).unwrap_or(leaf)
}

fn random_model(seed: u64) -> Model {
    let (mut random, mut model) = (fastrand::Rng::with_seed(seed), Model::default());
    let (count, is_binary) = (random.usize(2..=4), seed.is_multiple_of(3));
    for id in 0..count {
        let scale = if is_binary { 1 } else { [1, 1, 1, 3, 900][random.usize(..5)] };
        let size = if id == 0 && random.u8(..4) == 0 {
            [30, 30, 30, 700][random.usize(..4)]
        } else {
            random.usize(1..=6)
        };
        let domain = Domain::of_values((0..size).map(|_| scale * random.i64(-2..2 + size as i64)));
        model.variables.push(Variable {
            name: format!("v{id}").into(),
            domain: domain.into(),
            is_symbolic: false,
        });
    }
    for _ in 0..if is_binary { 2 * count } else { random.usize(1..=3) } {
        let scope: Vec<Id> = (0..if is_binary { 2 } else { random.usize(1..=4) })
            .map(|_| random.usize(..count))
            .collect();
        let value = |model: &Model, id: Id, random: &mut fastrand::Rng| {
            model.domain(id).value(random.usize(..model.domain(id).size())).unwrap()
        };
        let constraint = match random.u8(..if is_binary { 1 } else { 6 }) {
            0 => {
                let (are_allowed, mut values) = (random.bool(), Vec::new());
                for &id in scope
                    .iter()
                    .cycle()
                    .take(scope.len() * random.usize(..if are_allowed { 30 } else { 4 }))
                {
                    values.push(if random.u8(..12) == 0 {
                        ANY
                    } else {
                        value(&model, id, &mut random)
                    });
                }
                Constraint::Table(scope, Rows { values, are_allowed }.into())
            }
            1 => {
                let mut arc = |_| {
                    (
                        value(&model, scope[random.usize(..scope.len())], &mut random),
                        random.usize(..3),
                    )
                };
                let moves = (0..3).map(|_| (0..8).map(&mut arc).collect()).collect();
                Constraint::Accepts(
                    scope,
                    Automaton { moves, is_final: vec![false, true, random.bool()] }.into(),
                )
            }
            2 => {
                let list = scope
                    .iter()
                    .map(|_| random_term(&mut model, count, seed as u32 % 2, &mut random))
                    .collect();
                Constraint::Distinct(list, Vec::from_iter(random.bool().then_some(0)))
            }
            _ => {
                let term = random_term(&mut model, count, 3, &mut random);
                Constraint::Holds(model.terms.boolean(term).unwrap())
            }
        };
        model.constraints.push(constraint);
    }
    model
}

fn solutions(model: &Model) -> usize {
    let holds = |constraint: &Constraint, values: &[i64]| {
        let on = |scope: &[Id]| Vec::from_iter(scope.iter().map(|&id| values[id]));
        let value = |term: &Term| {
            let program = Program::of(&model.terms, *term);
            program.value(&on(&program.scope), &mut Vec::new())
        };
        match constraint {
            Constraint::Holds(term) => value(term) == 1,
            Constraint::Table(scope, rows) => {
                let fits = |row: &[i64]| {
                    row.iter().zip(on(scope)).all(|(&own, value)| own == ANY || own == value)
                };
                rows.values.chunks(scope.len()).any(fits) == rows.are_allowed
            }
            Constraint::Accepts(scope, automaton) => accepts(automaton, &on(scope)),
            Constraint::Distinct(list, except) => globals::pairs(list)
                .all(|(a, b)| value(a) != value(b) || except.contains(&value(a))),
        }
    };
    let mut count = 0;
    each_row(
        &Vec::from_iter(model.variables.iter().map(|variable| 0..variable.domain.size())),
        |row| {
            let values: Vec<i64> = row
                .iter()
                .enumerate()
                .filter_map(|(id, &at)| model.domain(id).value(at as usize))
                .collect();
            count +=
                usize::from(model.constraints.iter().all(|constraint| holds(constraint, &values)));
        },
    );
    count
}

#[test]
fn every_solution_is_encoded_once_whatever_is_derived_first() {
    let mut refuters = Vec::new();
    for seed in cases(200) {
        let (model, guard) = (random_model(seed), &mut Guard::default());
        let expected = solutions(&model);
        for steps in [[0, 0], [1 << 30, 0], [0, 1 << 30], [1 << 30; 2], [50; 2]] {
            let limits = Default::default();
            let mut encode = |threads| {
                model
                    .to_tight_formula(
                        steps.map(|steps| Budget::new(&limits, steps)),
                        threads,
                        guard,
                    )
                    .unwrap()
            };
            let (mut formula, refuter) = encode(1);
            assert_eq!(formula, encode(2).0);
            refuters.extend(refuter);
            if steps == [0, 0] {
                assert_ne!(
                    certified(&formula, &Options { effort: 0.01, ..Options::default() }).verdict,
                    Verdict::from(expected == 0),
                    "{seed}"
                );
            }
            let own = (1..=formula.own_var_count()).filter_map(Var::new).collect();
            formula.counting.push(Statement::List(ListKind::Show, own), 0);
            let counted =
                crate::count(formula, &CountOptions::default(), Hooks::default()).unwrap();
            assert_eq!(
                counted.count.unwrap().to_string(),
                expected.to_string(),
                "{seed} {steps:?}"
            );
        }
        let (instance, left_out) = model.to_instance(&Default::default());
        assert_eq!((crate::qcsp::testing::truth(&instance), left_out), (expected > 0, 0), "{seed}");
    }
    assert!(refuters.contains(&Refuter::Peek) && refuters.contains(&Refuter::Judge));
}
