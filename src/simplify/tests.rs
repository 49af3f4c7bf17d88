//! Every pass against brute force: the truth value, the way back, frozen variables and the proof.

use super::passes::judge::diagrams::{self, STRATEGIES};
use super::*;
use crate::check::clausal::{Established, check};
use crate::format::Source;
use crate::formula::{Answer, Lit, Quantifier, Var};
use crate::testing::encodings::structured_formula;
use crate::testing::{assignments, for_all, formulas, random_formula, seeds, truth};

/// The result of a run whose proof the checker accepts.
pub fn certified(formula: &Formula, options: &Options) -> Simplified {
    let mut proof = Vec::new();
    let hooks = Hooks::default().proof(&mut proof, ProofFormat::Text);
    let result = simplify_with(formula.clone(), options, hooks).unwrap();
    verify_proof(formula, &result, proof, "");
    result
}

/// Clauses, and perhaps a prefix, with no header and no need for line ends; and only this pass.
fn example(pass: Pass, text: &str) -> (Formula, Options) {
    let formula = Formula::parse(format!("p cnf 0 0\n{}", text.replace(" 0 ", " 0\n"))).unwrap();
    (formula, Options { passes: Passes::none().with(pass), ..Options::default() })
}

/// The certified result of one pass on an example.
pub fn alone(pass: Pass, text: &str) -> Simplified {
    let (formula, options) = example(pass, text);
    certified(&formula, &options)
}

/// The clauses that one pass leaves of an example, sorted. A proof may add a unit to them.
pub fn after(pass: Pass, text: &str) -> Vec<Vec<i32>> {
    let (formula, options) = example(pass, text);
    certified(&formula, &options);
    let output = simplify(formula, &options).unwrap().formula;
    let numbers = |clause: &[Lit]| clause.iter().map(|lit| lit.to_dimacs()).collect();
    let mut clauses: Vec<Vec<i32>> = output.clauses().map(numbers).collect();
    clauses.sort_unstable();
    clauses
}

/// Half of them loose gates and clauses, and half problems with structure.
fn any_formula(seed: u64) -> Formula {
    if seed.is_multiple_of(2) { random_formula(seed) } else { structured_formula(seed) }
}

fn moves(vars: &[Var]) -> impl Iterator<Item = Vec<Lit>> {
    let positions: Vec<Var> = (0..vars.len()).map(Var::from_index).collect();
    let rows: Vec<u32> = assignments(&positions, 0).collect();
    rows.into_iter()
        .map(|row| vars.iter().zip(0..).map(|(var, at)| var.lit(row >> at & 1 == 1)).collect())
}

fn random_options(formula: &Formula, passes: Passes, seed: u64) -> Options {
    let mut random = fastrand::Rng::with_seed(!seed);
    let outermost =
        formula.closed_prefix().into_iter().next().filter(|b| b.quantifier == Quantifier::Exists);
    let some = outermost.into_iter().flat_map(|block| block.vars).filter(|_| random.u8(..3) == 0);
    let some = Freeze::Vars(some.take(4).collect());
    // Whatever a tunable's value, the passes are sound. Small ones reach code that is meant for large inputs.
    let mut tunables = crate::Tunables {
        counting_chain: 4,
        parity_density: random.usize(..3),
        schedule_large: if random.u8(..4) == 0 { random.usize(..100) } else { usize::MAX },
        ..Default::default()
    };
    for row in crate::Tunables::ALL.iter().filter(|_| random.u8(..40) == 0).collect::<Vec<_>>() {
        tunables
            .set(row.key, (row.range.start() + random.usize(..3)).min(*row.range.end()))
            .unwrap();
    }
    Options {
        passes,
        tunables,
        freeze: if random.u8(..4) == 0 { some } else { Freeze::Nothing },
        k: (random.u8(..3) == 0).then(|| random.u32(2..8)),
        effort: [1.0, 1.0, 1.0, 1e-3, 1e-4, 1e-5][random.usize(..6)],
        compact: random.bool(),
        map: random.u8(..4) > 0,
        threads: if random.u8(..8) == 0 { 2 } else { 1 },
        ..Options::default()
    }
}

/// Runs `schedule` with a proof and without, checks all that comes out, and returns whether it
/// changed anything.
fn verify(formula: &Formula, options: &Options, schedule: &dyn Fn(&mut Runner)) -> bool {
    let expected = truth(formula, &[]);
    let context = format!("{options:?}");
    let mut changed = false;
    for proving in [false, true] {
        let mut proof = Vec::new();
        let hooks = if proving {
            Hooks::default().proof(&mut proof, ProofFormat::Text)
        } else {
            Hooks::default()
        };
        let result = simplify_by(schedule, formula.clone(), options, hooks).unwrap();
        changed |= result.stats.passes.iter().any(|pass| pass.changes > 0);
        assert_eq!(truth(&result.formula, &[]), expected, "{context}");
        assert_ne!(result.verdict, Verdict::from(!expected), "{context}");
        if let Some(map) = &result.map {
            verify_map(formula, &result, map, expected, &context);
            if let Freeze::Vars(frozen) = &options.freeze {
                for fixed in moves(frozen) {
                    let rename =
                        |lit: &Lit| map.output_var(lit.var()).unwrap().lit(lit.is_positive());
                    let renamed: Vec<Lit> = fixed.iter().map(rename).collect();
                    assert_eq!(
                        truth(&result.formula, &renamed),
                        truth(formula, &fixed),
                        "{context}"
                    );
                }
            }
        }
        if proving {
            verify_proof(formula, &result, proof, &context);
        }
    }
    changed
}

/// The same with all passes, under the options that the seed gives.
pub(super) fn verify_schedule(
    formula: &Formula,
    seed: u64,
    schedule: &dyn Fn(&mut Runner),
) -> bool {
    verify(formula, &random_options(formula, Passes::all(), seed), schedule)
}

fn verify_proof(formula: &Formula, result: &Simplified, proof: Vec<u8>, context: &str) {
    let (wanted, output) = match result.verdict {
        Verdict::True => (Established::True, None),
        // With a result, the checker goes forward through every step, needed or not.
        Verdict::False => (Established::False, Some(&result.formula)),
        Verdict::Unknown => (Established::SameTruth, Some(&result.formula)),
    };
    let outcome = check(formula, Source::from_bytes("proof", proof), output).unwrap();
    assert!(matches!(&outcome, Ok(found) if *found == wanted), "{context}: {outcome:?}");
}

/// Winning moves for the output must extend to winning moves for the input, also through a file.
fn verify_map(formula: &Formula, result: &Simplified, map: &Map, expected: bool, context: &str) {
    let mut text = Vec::new();
    map.write(&mut text).unwrap();
    assert_eq!(&Map::read(Source::from_bytes("map", text)).unwrap(), map, "{context}");
    let winner = if expected { Quantifier::Exists } else { Quantifier::Forall };
    let block = |formula: &Formula| {
        let first = formula.closed_prefix().into_iter().next();
        first.filter(|block| block.quantifier == winner).map(|block| block.vars).unwrap_or_default()
    };
    let outer = block(&result.formula);
    let mut answers = vec![];
    if result.verdict != Verdict::Unknown {
        answers.push(Answer::new(Verdict::Unknown, Vec::new()));
    }
    for attempt in 0..4 {
        // A winning move, found one variable at a time.
        let (mut random, mut winning) = (fastrand::Rng::with_seed(attempt), Vec::new());
        for var in &outer {
            winning.push(var.lit(random.bool()));
            if truth(&result.formula, &winning) != expected {
                *winning.last_mut().unwrap() = !winning[winning.len() - 1];
            }
        }
        answers.push(Answer::new(expected.into(), winning));
    }
    for answer in answers {
        let extended = map.extend(&answer).unwrap_or_else(|error| panic!("{context}: {error}"));
        assert_eq!(extended.verdict, expected.into(), "{context}");
        let assigned: Vec<Var> = extended.assignment.iter().map(|lit| lit.var()).collect();
        assert!(block(formula).iter().all(|var| assigned.contains(var)), "{context}");
        assert_eq!(truth(formula, &extended.assignment), expected, "{context}: {answer:?}");
    }
}

#[test]
fn each_pass_alone_is_sound_reversible_and_certified() {
    for &pass in Pass::ALL {
        let mut changed = 0;
        for_all(600, (formulas(any_formula), seeds()), |(formula, seed)| {
            let options = random_options(&formula, Passes::none().with(pass), seed);
            changed += usize::from(verify(&formula, &options, &schedule::run));
        });
        assert!(changed >= 8, "{pass} changed only {changed} formulas");
    }
}

#[test]
fn passes_together_are_sound_reversible_and_certified() {
    for_all(4000, (formulas(any_formula), seeds()), |(formula, seed)| {
        let mut random = fastrand::Rng::with_seed(seed);
        let share = random.u8(2..=8);
        let chosen = Pass::ALL.iter().copied().filter(|_| random.u8(..8) < share);
        let options = random_options(&formula, chosen.fold(Passes::none(), Passes::with), seed);
        verify(&formula, &options, &schedule::run);
    });
}

#[test]
fn passes_on_structure_are_sound_reversible_and_certified() {
    let passes = [Pass::Parity, Pass::Counting, Pass::Symmetry, Pass::Peek, Pass::Judge];
    let mut changed = [0; 5];
    for_all(
        4000,
        (formulas(structured_formula), 0..passes.len(), seeds()),
        |(formula, at, seed)| {
            // Those after the one at hand run too, or else the cheap passes do, or none.
            let others = [&passes[at..], &[Pass::Units, Pass::Equivalence, Pass::Subsume], &[]];
            let chosen = others[(seed % 3) as usize].iter().copied().chain([passes[at]]);
            let options = Options {
                effort: 1.0,
                ..random_options(&formula, chosen.fold(Passes::none(), Passes::with), seed)
            };
            changed[at] += usize::from(verify(&formula, &options, &schedule::run) && seed % 3 == 2);
        },
    );
    assert!(changed.iter().all(|&count| count >= 20), "{changed:?}");
}

/// In the schedule, the first of these to decide a small formula hides the others.
#[test]
fn each_strategy_on_diagrams_alone_is_sound_reversible_and_certified() {
    for strategy in STRATEGIES {
        let mut changed = 0;
        for_all(400, (formulas(random_formula), seeds()), |(formula, seed)| {
            let k = Some(2 + (seed % 12) as u32);
            let options = Options { k, ..random_options(&formula, Passes::all(), seed) };
            let schedule = |runner: &mut Runner| {
                runner.run(Pass::Judge, 100_000_000, |s, b| diagrams::run(s, b, &[strategy]));
            };
            changed += usize::from(verify(&formula, &options, &schedule));
        });
        assert!(changed >= 100, "{strategy:?} changed only {changed} formulas");
    }
}

#[test]
fn freezing_all_keeps_every_model_and_so_the_count() {
    for_all(400, (formulas(random_formula), proptest::bool::ANY), |(formula, compact)| {
        let formula = Formula { quantified: false, prefix: Vec::new(), ..formula };
        let options = Options { freeze: Freeze::All, compact, ..Options::default() };
        let output = simplify(formula.clone(), &options).unwrap().formula;
        assert_eq!(output.var_count(), formula.var_count());
        let vars: Vec<Var> = (1..=formula.var_count() as usize).map(Var::from_index).collect();
        for values in assignments(&vars, 0) {
            let holds = |formula: &Formula| {
                formula.clauses().all(|clause| crate::testing::satisfies(values, clause))
            };
            assert_eq!(holds(&output), holds(&formula));
        }
    });
}

#[test]
fn a_budget_of_a_few_steps_still_ends() {
    let formula = Formula::parse("p cnf 2 2\n-2 0\n1 0\n").unwrap();
    for (&pass, steps) in Pass::ALL.iter().flat_map(|pass| (1..40).map(move |steps| (pass, steps)))
    {
        let (passes, effort) = (Passes::none().with(pass), f64::from(steps) * 1e-6);
        let options = Options { passes, effort, freeze: Freeze::All, ..Options::default() };
        assert_eq!(simplify(formula.clone(), &options).unwrap().formula.clauses().len(), 2);
    }
}

#[test]
fn a_cancelled_run_returns_the_formula_as_it_stands() {
    let options = Options::default();
    options.cancel.cancel();
    let formula = Formula::parse("p cnf 3 2\n1 2 0\n-1 3 0\n").unwrap();
    let result = simplify(formula.clone(), &options).unwrap();
    assert_eq!(result.stats.stopped, Some(Stop::Cancelled));
    assert!(result.formula.clauses().eq(formula.clauses()));
}

/// Other threads finish batches beyond the budget, which must not move where the next call starts.
#[test]
fn peeks_that_run_out_of_steps_give_the_same_formula_on_any_number_of_threads() {
    // The first variable of each pair fails, once its peek has run down a shared chain.
    let (first, last) = (4001, 6000);
    let mut text: String = (first..last).map(|var| format!("-{var} {} 0\n", var + 1)).collect();
    for var in (1..first).step_by(2) {
        text += &format!("-{var} {first} 0\n-{var} {0} 0\n-{var} -{0} -{last} 0\n", var + 1);
    }
    let formula = Formula::parse(text).unwrap();
    let clauses_after = |calls: usize, threads: usize| {
        let schedule = |runner: &mut Runner| {
            let mut peeker = passes::peek::Peeker::new(threads, 1);
            for _ in 0..calls {
                runner.run(Pass::Peek, 2_000_000, |store, budget| {
                    peeker.run(store, budget, &Structure::default())
                });
            }
        };
        let result = simplify_by(&schedule, formula.clone(), &Options::default(), Hooks::default());
        result.unwrap().formula.clauses
    };
    let alone = clauses_after(4, 1);
    assert!(alone.len() > clauses_after(1, 1).len(), "later calls go on from the first");
    assert!(alone.iter().eq(clauses_after(4, 3).iter()));
}
