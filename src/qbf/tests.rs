//! Each procedure against brute force: the truth value, the opening and the certificate.

use super::contest::Decision;
use super::race::Procedure;
use super::*;
use crate::certify::ProofFormat;
use crate::check::clausal::{Established, check};
use crate::format::Source;
use crate::formula::{Lit, Var};
use crate::testing::{for_all, formulas, random_formula, seeds, truth};
use crate::{Hooks, Options, Passes};

const PROCEDURES: [Procedure; 5] = [
    Procedure::Foresight,
    Procedure::Hindsight,
    Procedure::Contrary,
    Procedure::Search,
    Procedure::Expansion,
];

fn solve_by(formula: &Formula, terms: Terms) -> (Form, Decision, u64) {
    let mut form = Form::new(formula.prefix(), formula.clauses());
    let limits = Limits::default();
    let mut budget = Budget::unbounded(&limits);
    let decision = decide(&mut [&mut form], terms, &mut budget).unwrap();
    (form, decision, budget.spent())
}

/// The truth value by one procedure, once the checker has accepted its certificate.
fn certified(formula: &Formula, procedure: Procedure) -> (bool, Vec<Lit>) {
    let terms = Terms { threads: 1, is_proving: true, only: Some(procedure) };
    let (form, decision, _) = solve_by(formula, terms);
    let (truth, opening) = (decision.truth, decision.opening.clone());
    let limits = Limits::default();
    let derivation = decision.certify(&form, &mut Budget::unbounded(&limits)).unwrap();
    let text = derivation.text(formula.var_count()).into_bytes();
    let outcome = check(formula, Source::from_bytes("proof", text.clone()), None).unwrap();
    let wanted = if truth { Established::True } else { Established::False };
    assert_eq!(outcome, Ok(wanted), "{procedure:?}\n{}", String::from_utf8_lossy(&text));
    (truth, opening)
}

/// A random circuit under a prefix of several blocks, with gates that are defined on both sides or
/// on one. These take many more refinements than random clauses do.
fn random_game(seed: u64, inputs: usize) -> Formula {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut formula = Formula { quantified: true, ..Formula::default() };
    let (mut universal, switch) = (random.bool(), random.u8(2..6));
    let mut wires: Vec<Var> = (1..=inputs).map(Var::from_index).collect();
    for &var in &wires {
        universal ^= random.u8(..switch) == 0;
        formula.bind(if universal { Quantifier::Forall } else { Quantifier::Exists }, var);
    }
    let mut unread = wires.clone();
    while unread.len() > 1 {
        let is_tree = wires.len() > 2 * inputs || random.bool();
        let mut pick = || match is_tree && !unread.is_empty() {
            true => unread.swap_remove(random.usize(..unread.len())).lit(random.bool()),
            false => wires[random.usize(..wires.len())].lit(random.bool()),
        };
        let (a, b, gate) = (pick(), pick(), Var::from_index(wires.len() + 1));
        let (y, c) = (gate.lit(true), wires[random.usize(..wires.len())].lit(random.bool()));
        let choice = |t: Lit, e: Lit| [[!y, !a, t], [!y, a, e], [y, !a, !t], [y, a, !e]];
        let mut clauses = match random.u8(..4) {
            0 => choice(b, !b).map(Vec::from).to_vec(),
            1 => choice(b, c).map(Vec::from).to_vec(),
            _ => vec![vec![!y, a], vec![!y, b], vec![y, !a, !b]],
        };
        clauses.truncate(if random.u8(..10) == 0 { 2 } else { 4 });
        clauses.iter().for_each(|clause| formula.add_clause(clause).unwrap());
        formula.bind(Quantifier::Exists, gate);
        wires.push(gate);
        unread.push(gate);
    }
    formula.add_clause(&[unread[0].lit(random.bool())]).unwrap();
    formula
}

/// ∀x ∃y, with each y equal to its x unless all x are false. No constant answers two positions.
/// `equal` gives the clauses by which its third variable says that the first two are equal.
fn copying(width: usize, equal: impl Fn(usize, usize, usize) -> String) -> Formula {
    let list = |first: usize, last: usize| (first..=last).map(|var| format!("{var} ")).collect();
    let any = 2 * width + 1;
    let (outer, inner): (String, String) = (list(1, width), list(width + 1, any + width));
    let mut text = format!("a {outer}0\ne {inner}0\n{outer}-{any} 0\n");
    for x in 1..=width {
        text += &format!("-{x} {any} 0\n-{any} {} 0\n", any + x);
        text += &equal(x, width + x, any + x);
    }
    Formula::parse(text).unwrap()
}

#[test]
fn each_procedure_agrees_with_brute_force_and_is_certified() {
    let makers: [fn(u64) -> Formula; 2] = [random_formula, |seed| random_game(seed, 6)];
    for make in makers {
        for_all(400, formulas(make), |formula| {
            let expected = truth(&formula, &[]);
            for procedure in PROCEDURES {
                let (found, opening) = certified(&formula, procedure);
                assert_eq!(found, expected, "{procedure:?}");
                let first = formula.closed_prefix().first().map(|block| block.quantifier);
                if first == Some(if expected { Quantifier::Exists } else { Quantifier::Forall }) {
                    assert_eq!(truth(&formula, &opening), expected, "{procedure:?}");
                }
            }
        });
    }
}

/// These are too large for brute force, so the checker is the judge.
#[test]
fn longer_games_are_certified() {
    let mut verdicts = [0, 0];
    for_all(100, seeds(), |seed| {
        let formula = random_game(seed, 24);
        // Expansion gives up on a long prefix.
        let usable = &PROCEDURES[..if formula.prefix().len() > 7 { 4 } else { 5 }];
        let found: Vec<bool> =
            usable.iter().map(|&procedure| certified(&formula, procedure).0).collect();
        assert!(found.iter().all(|&truth| truth == found[0]));
        verdicts[usize::from(found[0])] += 1;
    });
    assert!(verdicts.iter().all(|&count| count >= 20), "{verdicts:?}");
}

#[test]
fn answers_have_the_whole_first_move_of_a_winner() {
    for_all(500, formulas(random_formula), |formula| {
        let (answer, expected) = (solve(&formula, 2, &Limits::default()), truth(&formula, &[]));
        assert_eq!(answer.verdict, expected.into());
        assert_eq!(truth(&formula, &answer.assignment), expected);
        if let Some(first) = formula.closed_prefix().first() {
            let wins = (first.quantifier == Quantifier::Exists) == expected;
            assert_eq!(answer.assignment.len(), if wins { first.vars.len() } else { 0 });
        }
    });
}

#[test]
fn deep_prefixes_are_solved() {
    for (text, expected) in [
        (include_str!("../../tests/samples/deep-false.qdimacs"), Verdict::False),
        (include_str!("../../tests/samples/deep-true.qdimacs"), Verdict::True),
    ] {
        assert_eq!(solve(&Formula::parse(text).unwrap(), 1, &Limits::default()).verdict, expected);
    }
}

/// With constant moves each of these would take 2^40 refinements.
#[test]
fn strategies_that_copy_the_opponent_are_imitated_or_learnt() {
    let gates = copying(40, |x, y, e| {
        format!("-{e} -{x} {y} 0\n-{e} {x} -{y} 0\n{e} {x} {y} 0\n{e} -{x} -{y} 0\n")
    });
    let clauses = copying(40, |x, y, e| format!("-{e} -{x} {y} 0\n-{e} {x} -{y} 0\n"));
    for formula in [gates, clauses] {
        assert!(certified(&formula, Procedure::Foresight).0);
    }
}

#[test]
fn a_race_ends_the_same_on_any_number_of_threads() {
    let mut longest = 0;
    for_all(12, seeds(), |seed| {
        let formula = random_game(seed, 120);
        let [alone, together] = [1, 2].map(|threads| {
            let (_, decision, steps) = solve_by(&formula, Terms { threads, ..Terms::default() });
            (decision.truth, decision.opening, steps)
        });
        assert_eq!(alone, together);
        longest = longest.max(alone.2);
    });
    assert!(longest > 5_000_000, "no race went beyond its first slices: {longest}");
}

/// With no pass, or no effort, the procedures have the whole formula to decide and to certify.
#[test]
fn a_run_to_the_end_is_decided_and_certified_whatever_passes_may_run() {
    for_all(200, (formulas(|seed| random_game(seed, 6)), 0..3), |(formula, setting)| {
        let passes = if setting == 0 { Passes::none() } else { Passes::all() };
        let effort = if setting == 1 { 0.0 } else { 1e-3 };
        let options = Options { passes, effort, to_the_end: true, map: true, ..Options::default() };
        let mut proof = Vec::new();
        let hooks = Hooks::default().proof(&mut proof, ProofFormat::Text);
        let result = crate::simplify_with(formula.clone(), &options, hooks).unwrap();
        let expected = truth(&formula, &[]);
        assert_eq!(result.verdict, expected.into());
        let answer = result.map.unwrap().extend(&Answer::new(Verdict::Unknown, Vec::new()));
        assert_eq!(truth(&formula, &answer.unwrap().assignment), expected);
        let wanted = if expected { Established::True } else { Established::False };
        assert_eq!(check(&formula, Source::from_bytes("proof", proof), None).unwrap(), Ok(wanted));
    });
}

/// Otherwise the procedures would still be right, but have the gates to guess as well.
#[test]
fn gates_of_every_kind_leave_only_their_inputs_in_the_game() {
    let gates = [
        ("and", "-4 1 0 -4 2 0 4 -1 -2 0"),
        (
            "parity",
            "4 1 2 -3 0 4 1 -2 3 0 4 -1 2 3 0 4 -1 -2 -3 0 \
            -4 1 2 3 0 -4 1 -2 -3 0 -4 -1 2 -3 0 -4 -1 -2 3 0",
        ),
        ("majority", "-4 1 2 0 -4 1 3 0 -4 2 3 0 4 -1 -2 0 4 -1 -3 0 4 -2 -3 0"),
        ("or, in other clauses than Tseitin's", "-4 1 2 3 0 -4 1 2 -3 0 4 -1 0 4 1 -2 0"),
    ];
    for (kind, clauses) in gates {
        // Variable 5 is defined on one side only, by the gate and an input.
        let text = format!("a 1 2 3 0\ne 4 5 0\n{clauses}\n-5 4 3 0\n-5 -4 1 0\n5 2 0\n");
        let formula = Formula::parse(text).unwrap();
        let problem = crate::circuit::problem::Problem::new(formula.prefix(), formula.clauses());
        let found = crate::circuit::extraction::extract(
            &problem,
            &mut Budget::unbounded(&Limits::default()),
        )
        .unwrap();
        let sides = found.definitions.iter().map(|d| (d.lit.var().number(), d.lower.is_some()));
        let mut sides: Vec<(u32, bool)> = sides.collect();
        sides.sort_unstable();
        assert_eq!(sides, [(4, true), (5, false)], "{kind}");
    }
}
