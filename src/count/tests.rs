//! Counts, and outputs for counters and samplers, against a sum over all assignments.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use dashu_ratio::RBig;

use super::*;
use crate::formula::{Answer, Formula, ListKind, Statement, Var, Verdict};
use crate::testing::{cases, random_formula, satisfies};
use crate::{CountOptions, Freeze, Hooks, Options, Pass, Passes, Purpose, Tunables, simplify};

const WEIGHTS: [&str; 9] = ["0", "1", "-1", "0.5", "0.5", "0.3", "2", "-2/3", "1e30"];

/// The weight of each projected model, by its bits.
fn weighted_models(formula: &Formula) -> BTreeMap<u32, RBig> {
    let (mut shown, mut weights) = (None, BTreeMap::new());
    for statement in &formula.counting.statements {
        match statement {
            Statement::List(ListKind::Show | ListKind::Support, vars) => {
                *shown.get_or_insert(0) |=
                    vars.iter().fold(0, |bits, var| bits | 1 << var.number());
            }
            Statement::Weight(lit, text) => _ = weights.insert(*lit, number::parse(text).unwrap()),
            _ => {}
        }
    }
    let shown = shown.unwrap_or((2 << formula.var_count) - 2);
    let rows = (0..1u32 << formula.var_count).map(|row| row << 1);
    let models = rows.filter(|&row| formula.clauses().all(|clause| satisfies(row, clause)));
    let weight = |row: u32| {
        let vars = (1..=formula.var_count as usize).filter(|at| shown >> at & 1 == 1);
        let lits = vars.map(|at| Var::from_index(at).lit(row >> at & 1 == 1));
        let of = |lit| weights.get(&lit).cloned().or(weights.get(&!lit).map(|w| RBig::ONE - w));
        lits.filter_map(of).fold(RBig::ONE, |product, weight| product * weight)
    };
    let projected: BTreeSet<u32> = models.map(|row| row & shown).collect();
    projected.into_iter().map(|row| (row, weight(row))).collect()
}

fn brute_count(formula: &Formula) -> RBig {
    weighted_models(formula).into_values().fold(RBig::ZERO, |sum, weight| sum + weight)
}

/// Gates and clauses, perhaps with free variables, XOR lines, a projection and weights.
fn task(seed: u64) -> Formula {
    let (mut random, plain) = (fastrand::Rng::with_seed(!seed), random_formula(seed));
    let vars = plain.var_count as i32 + random.i32(0..2);
    let (mut text, thinning) = (format!("p cnf {vars} 0\n"), random.u8(1..4));
    for clause in
        plain.clauses().filter(|c| c.len() < 3 && thinning < 3 || random.u8(..8) >= thinning - 1)
    {
        clause.iter().for_each(|lit| write!(text, "{lit} ").unwrap());
        text += "0\n";
    }
    if random.u8(..5) == 0 {
        text += "x";
        (1..=vars)
            .filter(|&var| var == 1 || random.bool())
            .for_each(|var| write!(text, " {var}").unwrap());
        text += " 0\n";
    }
    if random.bool() {
        let share = random.u8(..8);
        text += "c p show";
        (1..=vars)
            .filter(|_| random.u8(..8) < share)
            .for_each(|var| write!(text, " {var}").unwrap());
        text += " 0\n";
    }
    let share = [0, 0, 1, 3][random.usize(..4)];
    for lit in (-vars..=vars).filter(|&lit| lit != 0) {
        if random.u8(..4) < share {
            writeln!(text, "c p weight {lit} {} 0", WEIGHTS[random.usize(..WEIGHTS.len())])
                .unwrap();
        }
    }
    Formula::parse(text).unwrap()
}

/// All passes, one alone or all but one, with budgets that may run out anywhere.
fn options(seed: u64, purpose: Purpose) -> Options {
    let mut random = fastrand::Rng::with_seed(seed ^ 0x55);
    let pass = Pass::ALL[random.usize(..Pass::ALL.len())];
    let passes =
        [Passes::all(), Passes::all().without(pass), Passes::none().with(pass), Passes::none()];
    let mut tunables = Tunables::default();
    for row in Tunables::ALL.iter().filter(|row| row.key.starts_with("count.")) {
        if random.u8(..4) == 0 {
            tunables.set(row.key, *row.range.start()).unwrap();
        }
    }
    let (passes, threads) = (passes[random.usize(..4)], random.usize(1..=2));
    let effort = [1.0, 1.0, 1e-4, 1e-5][random.usize(..4)];
    Options { purpose, passes, tunables, effort, threads, ..Options::default() }
}

/// The formula as a counter gets to see it.
fn written(formula: &Formula) -> Formula {
    let mut text = Vec::new();
    formula.write(&mut text).unwrap();
    assert!(!String::from_utf8_lossy(&text).contains("MULTIPLY"));
    Formula::parse(text).unwrap()
}

#[test]
fn the_count_is_exact() {
    for seed in cases(1500) {
        let (formula, simplify) = (task(seed), options(seed, Purpose::Solver));
        let settings = CountOptions { simplify, counter: None };
        let counted = crate::count(formula.clone(), &settings, Hooks::default()).unwrap();
        assert_eq!(counted.count.unwrap().to_string(), brute_count(&formula).to_string(), "{seed}");
        assert_eq!(counted.verdict, Verdict::from(!weighted_models(&formula).is_empty()), "{seed}");
    }
}

#[test]
fn a_counters_output_has_the_same_count() {
    for seed in cases(1500) {
        let (formula, mut options) = (task(seed), options(seed, Purpose::Counter));
        if seed % 3 == 0 {
            options.freeze = Freeze::Vars(vec![Var::from_index(2)]);
        }
        let output = written(&simplify(formula.clone(), &options).unwrap().formula);
        assert_eq!(brute_count(&output), brute_count(&formula), "{seed}");
        assert!(formula.counting.has_weights() || !output.counting.has_weights(), "{seed}");
    }
}

#[test]
fn a_samplers_models_match_one_to_one_with_their_weights() {
    for seed in cases(800) {
        let formula = task(seed);
        let options = Options { map: true, ..options(seed, Purpose::Sampler) };
        let result = simplify(formula.clone(), &options).unwrap();
        let (mut output, map) = (written(&result.formula), result.map.unwrap());
        let own = |row: u32| row & ((2 << formula.own_var_count()) - 2);
        let mut expected: Vec<(u32, RBig)> =
            weighted_models(&formula).into_iter().map(|(row, weight)| (own(row), weight)).collect();
        let shown = expected.iter().fold(0, |bits, (row, _)| bits | row);
        let samples = weighted_models(&output);
        let support = samples.keys().fold(0, |bits, row| bits | row);
        let is_listed = |var: &Var| {
            formula
                .counting
                .statements
                .iter()
                .all(|s| !matches!(s, Statement::List(_, vars) if !vars.contains(var)))
        };
        output.counting = Default::default();
        let whole: Vec<u32> = weighted_models(&output).into_keys().collect();
        let mut found = Vec::new();
        for (sample, weight) in samples {
            let row = whole.iter().find(|&row| row & support == sample).unwrap();
            let lits = (1..=output.var_count as usize)
                .map(|at| Var::from_index(at).lit(row >> at & 1 == 1));
            let model = map.extend(&Answer::new(Verdict::True, lits.collect())).unwrap().assignment;
            let set = model.iter().filter(|lit| lit.is_positive() && is_listed(&lit.var()));
            let bits = set.fold(0, |bits, lit| bits | 1 << lit.var().number());
            assert_eq!(bits & !shown, 0, "{seed}");
            found.push((bits, weight));
        }
        expected.sort();
        found.sort();
        assert_eq!(found, expected, "{seed}");
    }
}

/// Large enough for conflicts, components and a full cache, none of which the tables have.
#[test]
fn the_search_agrees_with_the_tables() {
    let limits = Options::default().limits();
    for seed in cases(200) {
        let mut random = fastrand::Rng::with_seed(seed);
        let (vars, reach) = (random.usize(20..60), random.usize(4..11));
        let mut clauses = Clauses::default();
        for at in 0..vars * random.usize(4..26) / 10 {
            let mut near: Vec<usize> =
                (0..reach).map(|step| 1 + (at % (vars - reach + 1)) + step).collect();
            random.shuffle(&mut near[1..]);
            near.swap(1, random.usize(1..reach));
            let length = [2, 3, 3, 3, 3, 3, 3, 4][random.usize(..8)];
            clauses.push(&Vec::from_iter(
                near[..length].iter().map(|&at| Var::from_index(at).lit(random.bool())),
            ));
        }
        // Every variable of a part occurs.
        for at in 1..vars - 1 {
            clauses.push(&[0, 1, 2].map(|step| Var::from_index(at + step).lit(random.bool())));
        }
        let weight = |_| match random.u8(..4) {
            0 => Weight::Of([random.i32(-2..4), random.i32(-2..4)].map(IBig::from)),
            _ => Weight::One,
        };
        let part = Part { clauses, weights: (0..=vars).map(weight).collect() };
        let budget = &mut Budget::new(&limits, u64::MAX);
        let tree = Decomposition::best(&part.clauses, vars + 1, budget).unwrap();
        let expected = tables::count(&part, &tree, budget).unwrap();
        for (tree, memory) in [(Some(&tree), 1 << 20), (None, 1 << 20), (Some(&tree), 20_000)] {
            let found = search::count(&part, tree, memory, &Done::default(), budget);
            assert_eq!(found.as_ref(), Some(&expected), "{seed}");
        }
    }
}
