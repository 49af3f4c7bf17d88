//! Small random formulas, and brute force to test against.

pub mod counters;
pub mod encodings;

use std::cell::RefCell;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::formula::{Formula, Lit, Quantifier, Var};

/// Tests a property on [`cases`] values, the same ones in each run. The test fails by a panic, and
/// its value is then shrunk.
#[track_caller]
pub fn for_all<S: Strategy>(default_cases: u64, values: S, test: impl FnMut(S::Value)) {
    let config = Config {
        cases: cases(default_cases).end as u32,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 10_000,
        ..Config::default()
    };
    let test = RefCell::new(test);
    let outcome = TestRunner::new(config).run(&values, |value| {
        test.borrow_mut()(value);
        Ok(())
    });
    if let Err(failure) = outcome {
        panic!("{failure}");
    }
}

/// A seed for choices that have no smaller form.
pub fn seeds() -> impl Strategy<Value = u64> {
    any::<u64>().no_shrink()
}

/// Whole lists, which shrink by losing items.
pub fn thinned<T: Clone + std::fmt::Debug>(items: Vec<T>) -> impl Strategy<Value = Vec<T>> {
    proptest::collection::vec(proptest::bool::weighted(1.0), items.len()).prop_map(move |kept| {
        items.iter().zip(kept).filter(|(_, kept)| *kept).map(|(item, _)| item.clone()).collect()
    })
}

/// The formulas that `make` gives for any seed. They shrink by losing clauses.
pub fn formulas(make: fn(u64) -> Formula) -> impl Strategy<Value = Formula> {
    seeds().prop_flat_map(move |seed| {
        let whole = make(seed);
        thinned(whole.clauses().map(<[Lit]>::to_vec).collect())
            .prop_map(move |kept| Formula { clauses: kept.into_iter().collect(), ..whole.clone() })
    })
}

/// The seeds of a property test. `PREJUDGE_CASES` sets their number, for a longer search.
pub fn cases(default: u64) -> std::ops::Range<u64> {
    0..std::env::var("PREJUDGE_CASES").map_or(default, |count| count.parse().unwrap())
}

/// Whether a clause holds when variable `n` has the value of bit `n`.
pub fn satisfies(values: u32, clause: &[Lit]) -> bool {
    clause.iter().any(|lit| (values >> lit.var().number() & 1 == 1) == lit.is_positive())
}

/// Every way to change `values` on these variables.
pub fn assignments(vars: &[Var], values: u32) -> impl Iterator<Item = u32> {
    (0..1u32 << vars.len()).map(move |row| {
        let set = |values: u32, (at, var): (usize, &Var)| {
            values & !(1 << var.number()) | (row >> at & 1) << var.number()
        };
        vars.iter().enumerate().fold(values, set)
    })
}

/// The truth value once the `fixed` literals are made true, by playing out the game.
pub fn truth(formula: &Formula, fixed: &[Lit]) -> bool {
    fn assign(clauses: &[Vec<Lit>], lit: Lit) -> Vec<Vec<Lit>> {
        let open = clauses.iter().filter(|clause| !clause.contains(&lit));
        open.map(|clause| clause.iter().copied().filter(|&other| other != !lit).collect()).collect()
    }
    fn play(clauses: &[Vec<Lit>], moves: &[(Quantifier, Var)]) -> bool {
        if clauses.is_empty() || clauses.iter().any(Vec::is_empty) {
            return clauses.is_empty();
        }
        // The player of a unit's variable has no choice: the unit is satisfied, or it is lost.
        if let Some(unit) = clauses.iter().find(|clause| clause.len() == 1) {
            let is_existential = moves.contains(&(Quantifier::Exists, unit[0].var()));
            return is_existential && play(&assign(clauses, unit[0]), moves);
        }
        let (quantifier, var) = moves[0];
        if !clauses.iter().flatten().any(|lit| lit.var() == var) {
            return play(clauses, &moves[1..]);
        }
        let wins = |value| play(&assign(clauses, var.lit(value)), &moves[1..]);
        match quantifier {
            Quantifier::Exists => wins(false) || wins(true),
            Quantifier::Forall => wins(false) && wins(true),
        }
    }
    let clauses: Vec<Vec<Lit>> = formula.clauses().map(<[Lit]>::to_vec).collect();
    let prefix = formula.closed_prefix();
    let moves =
        prefix.iter().flat_map(|block| block.vars.iter().map(|&var| (block.quantifier, var)));
    play(
        &fixed.iter().fold(clauses, |clauses, &lit| assign(&clauses, lit)),
        &moves.collect::<Vec<_>>(),
    )
}

/// A CNF formula or a QBF on at most 12 variables, with gates, repeated gates and loose clauses.
pub fn random_formula(seed: u64) -> Formula {
    let mut random = fastrand::Rng::with_seed(seed);
    let count = random.usize(3..=12);
    let mut vars: Vec<Var> = (1..=count).map(Var::from_index).collect();
    random.shuffle(&mut vars);
    let mut formula = Formula { quantified: random.u8(..4) > 0, ..Formula::default() };
    let mut existentials = vars.clone();
    if formula.quantified {
        let (mut universal, free, switch) = (random.bool(), random.usize(..3) / 2, random.u8(2..5));
        for (at, &var) in vars.iter().enumerate().skip(free) {
            universal = (universal ^ (random.u8(..switch) == 0)) && at + 1 + count / 4 < count;
            formula.bind(if universal { Quantifier::Forall } else { Quantifier::Exists }, var);
            existentials.retain(|&other| other != var || !universal);
        }
    }
    let mut clauses: Vec<Vec<Lit>> = Vec::new();
    let pick = |random: &mut fastrand::Rng, from: &[Var]| {
        from[random.usize(..from.len())].lit(random.bool())
    };
    let (mut kind, mut inputs) = (0, [pick(&mut random, &vars); 3]);
    for (at, &var) in vars.iter().enumerate().skip(2).filter(|(_, var)| existentials.contains(var))
    {
        if random.u8(..4) > 0 {
            let reach = if random.u8(..8) == 0 { count } else { random.usize(2..=at) };
            (kind, inputs) = (random.u8(..12), [(); 3].map(|()| pick(&mut random, &vars[..reach])));
        }
        let (y, [a, b, c]) = (var.lit(random.bool()), inputs);
        let choice =
            |t: Lit, e: Lit| [[!y, !a, t], [y, !a, !t], [!y, a, e], [y, a, !e]].map(Vec::from);
        match kind {
            1 | 2 => clauses.extend([vec![!y, a], vec![!y, b], vec![y, !a, !b]]),
            3 => clauses.extend(choice(b, !b)),
            4 => clauses.extend(choice(b, c)),
            5 => clauses.extend(
                [[a, b], [a, c], [b, c]]
                    .into_iter()
                    .flat_map(|[p, q]| [vec![!y, p, q], vec![y, !p, !q]]),
            ),
            6 => clauses.extend([vec![!y, a], vec![y, !a]]),
            _ => {}
        }
    }
    let shortest = random.usize(2..=4);
    for _ in 0..random.usize(..=count * (shortest * shortest) / 3) {
        let length = if random.u8(..40) == 0 { 1 } else { shortest + random.usize(..2) };
        let from = |at: usize| if at < 2 { &existentials } else { &vars };
        clauses.push((0..length).map(|at| pick(&mut random, from(at))).collect());
    }
    random.shuffle(&mut clauses);
    clauses.iter().for_each(|clause| formula.add_clause(clause).unwrap());
    formula.var_count = count as u32;
    formula
}
