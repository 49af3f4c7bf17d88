//! Whatever a model counter would print for the input, it prints for the output.

#![cfg(feature = "cli")]

mod common;

use std::collections::{BTreeMap, BTreeSet};

use common::Folder;
use common::formulas::pigeons;
use prejudge::{Formula, Options, Pass, Passes, simplify};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// A counter by brute force, which shares no code with the reader. Weights are integers.
#[derive(Default)]
struct Counter {
    vars: i32,
    task: String,
    sets: BTreeMap<String, BTreeSet<i32>>,
    weights: BTreeMap<i32, u128>,
    factors: Vec<u128>,
    /// The bound variables from the first universal one on, and whether each is universal.
    inner: Vec<(i32, bool)>,
    clauses: Vec<Vec<i32>>,
}

impl Counter {
    fn read(text: &str) -> Counter {
        let mut counter = Counter::default();
        let numbers =
            |words: &[&str]| words.iter().map(|w| w.parse().unwrap()).collect::<Vec<i32>>();
        for line in text.lines() {
            match line.split(' ').collect::<Vec<_>>()[..] {
                ["p", "cnf", vars, _] => counter.vars = vars.parse().unwrap(),
                ["c", "t", task] => counter.task = task.into(),
                ["c", "p", "weight", lit, weight, "0"] => {
                    counter.weights.insert(lit.parse().unwrap(), weight.parse().unwrap());
                }
                ["c", "weights", ref row @ ..] => {
                    let lits = (1..).flat_map(|var| [var, -var]);
                    counter
                        .weights
                        .extend(lits.zip(row.iter().map(|w| w.parse::<u128>().unwrap())));
                }
                ["c", "MUST", "MULTIPLY", "BY", n, ..] => counter.factors.push(n.parse().unwrap()),
                ["c", "p", kind, ref vars @ .., "0"] | ["c", kind, ref vars @ .., "0"] => {
                    counter.sets.entry(kind.into()).or_default().extend(numbers(vars));
                }
                ["e", ..] if counter.inner.is_empty() => {}
                [kind @ ("e" | "a"), ref vars @ .., "0"] => {
                    counter.inner.extend(numbers(vars).into_iter().map(|var| (var, kind == "a")));
                }
                [ref lits @ .., "0"] => counter.clauses.push(numbers(lits)),
                _ => panic!("{line}"),
            }
        }
        counter
    }

    fn holds(&self, values: u32, inner: &[(i32, bool)]) -> bool {
        let Some((&(var, universal), rest)) = inner.split_first() else {
            let is_true = |&lit: &i32| (values >> lit.abs() & 1 == 1) == (lit > 0);
            return self.clauses.iter().all(|clause| clause.iter().any(is_true));
        };
        let mut outcomes =
            [0, 1].into_iter().map(|v| self.holds(values & !(1 << var) | v << var, rest));
        if universal { outcomes.all(|won| won) } else { outcomes.any(|won| won) }
    }

    /// The weighted count of the models, projected on these variables.
    fn count_on(&self, shown: &BTreeSet<i32>) -> u128 {
        let mask: u32 = shown.iter().map(|var| 1 << var).sum();
        let models =
            (0..1 << self.vars).map(|row| row << 1).filter(|&v| self.holds(v, &self.inner));
        let weight = |values: u32| -> u128 {
            let lit = |&var: &i32| if values >> var & 1 == 1 { var } else { -var };
            shown.iter().map(|var| self.weights.get(&lit(var)).unwrap_or(&1)).product()
        };
        let projected: BTreeSet<u32> = models.map(|values| values & mask).collect();
        projected.into_iter().map(weight).sum::<u128>() * self.factors.iter().product::<u128>()
    }

    /// The count that the lines ask for, and then one on each set that they name.
    fn counts(&self) -> (Option<u128>, Vec<(&str, u128)>) {
        let all = (1..=self.vars).collect();
        let projection = self.sets.get("show").or(self.sets.get("ind"));
        let projection = projection.filter(|_| !["mc", "wmc"].contains(&&*self.task));
        let asked = projection.or(self.inner.is_empty().then_some(&all));
        let named = self.sets.iter().map(|(kind, set)| (&**kind, self.count_on(set)));
        (asked.map(|shown| self.count_on(shown)), named.collect())
    }
}

const VARS: i32 = 8;
/// In a QBF, the variables up to this one are outermost.
const OUTER: i32 = 5;

fn literal(vars: i32) -> impl Strategy<Value = i32> {
    (1..=vars, any::<bool>()).prop_map(|(var, sign)| if sign { var } else { -var })
}

fn join(numbers: &[i32]) -> String {
    numbers.iter().map(|number| format!("{number} ")).collect()
}

/// A line about the variables up to `vars`.
fn counting_line(vars: i32) -> impl Strategy<Value = String> {
    let list = |kinds: &'static str| {
        (kinds, vec(1..=vars, 0..4)).prop_map(|(kind, vars)| format!("c {kind} {}0\n", join(&vars)))
    };
    let row = prop_oneof![vec(1..9, 2 * vars as usize), vec(1..9, 1..6)];
    prop_oneof![
        2 => "c t (mc|wmc|pmc|pwmc|wpmc|amc-complex)\n",
        5 => list("p show|ind"),
        1 => list("max|p no-touch|p protected|p optshow"),
        3 => (literal(vars), 0..9).prop_map(|(lit, w)| format!("c p weight {lit} {w} 0\n")),
        1 => row.prop_map(|row| format!("c weights {}\n", join(&row).trim())),
        1 => "c MUST MULTIPLY BY [2-9]( 0)?\n",
    ]
}

fn clauses() -> impl Strategy<Value = Vec<Vec<i32>>> {
    vec(prop_oneof![1 => vec(literal(VARS), 1), 9 => vec(literal(VARS), 2..4)], 0..12)
}

fn options() -> impl Strategy<Value = Options> {
    (vec(proptest::bool::weighted(0.8), Pass::ALL.len()), any::<bool>()).prop_map(
        |(on, compact)| {
            let chosen = Pass::ALL.iter().zip(on).filter(|(_, on)| *on).map(|(&pass, _)| pass);
            let mut options = Options::default();
            (options.passes, options.compact) =
                (chosen.fold(Passes::none(), Passes::with), compact);
            options
        },
    )
}

fn dimacs(lines: &str, prefix: &str, clauses: &[Vec<i32>]) -> String {
    let matrix: String = clauses.iter().map(|clause| join(clause) + "0\n").collect();
    format!("p cnf {VARS} {}\n{lines}{prefix}{matrix}", clauses.len())
}

fn simplified(text: &str, options: &Options) -> prejudge::Result<String> {
    let mut output = Vec::new();
    simplify(Formula::parse(text)?, options)?.formula.write(&mut output).unwrap();
    Ok(String::from_utf8(output).unwrap())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_count_of_a_cnf_stays(
        lines in vec(counting_line(VARS), 1..5),
        clauses in clauses(),
        prefix in "(e 2 3 0\n)?",
        options in options(),
    ) {
        let input = dimacs(&lines.concat(), &prefix, &clauses);
        let output = simplified(&input, &options).unwrap();
        let (before, after) = (Counter::read(&input), Counter::read(&output));
        prop_assert_eq!(before.counts(), after.counts(), "{}", output);
    }

    #[test]
    fn every_count_of_a_sat_formula_stays(
        above in vec(counting_line(VARS), 0..3),
        below in vec(counting_line(VARS), 1..3),
        clauses in vec(vec(literal(VARS), 1..4), 0..5),
        options in options(),
    ) {
        let (above, below) = (above.concat(), below.concat());
        let sums: String = clauses.iter().map(|clause| format!("+({})", join(clause))).collect();
        let output = simplified(&format!("{above}p sat {VARS}\n(*(\n{below}{sums}))"), &options).unwrap();
        let before = Counter::read(&dimacs(&(above + &below), "", &clauses));
        let after = Counter::read(&output);
        prop_assert_eq!(before.counts(), after.counts(), "{}", output);
    }

    #[test]
    fn every_count_of_a_qbf_stays_or_is_refused(
        lines in vec(counting_line(OUTER), 1..5),
        clauses in clauses(),
        prefix in "(e 1 2 0\n)?a 6 0\ne 7 8 0\n",
        options in options(),
    ) {
        let input = dimacs(&lines.concat(), &prefix, &clauses);
        let before = Counter::read(&input);
        match simplified(&input, &options) {
            Ok(output) => {
                let after = Counter::read(&output);
                prop_assert_eq!(before.counts().1, after.counts().1, "{}", output);
                let asks = !before.task.is_empty() || !before.weights.is_empty();
                if asks || before.counts().0.is_some() {
                    prop_assert_eq!(before.counts().0, after.counts().0, "{}", output);
                }
            }
            Err(error) => {
                prop_assert!(error.to_string().contains("counts over all variables"), "{}", error);
                let overruled = input.contains("t mc") || input.contains("t wmc");
                prop_assert!(overruled || before.counts().0.is_none());
            }
        }
    }
}

#[test]
fn a_projection_lets_the_other_variables_go() {
    let text = "c t pwmc\nc p show 4 7 0\nc p weight 7 0.5 0\np cnf 9 3\n4 0 -4 2 0 7 9 0\n";
    let output = Folder::new().run("--compact", text).exits(10);
    assert_eq!(output, "c t pwmc\np cnf 2 1\nc p show 1 2 0\nc p weight 2 0.5 0\n1 0\n");
}

#[test]
fn a_line_that_counters_read_differently_changes_nothing_that_they_see() {
    for line in ["c ind 1 2", "c p show -1 0", "c ind 1 0 2 0", "c p show 1 9 0"] {
        let text = format!("p cnf 5 2\n{line}\n1 3 0\n2 4 0\n");
        assert_eq!(Folder::new().run("--compact", &text).exits(10), text);
    }
}

#[test]
fn a_line_that_cannot_be_honoured_is_an_error_unless_only_an_answer_is_wanted() {
    let qbf = "p cnf 3 1\ne 1 0\na 2 0\ne 3 0\n1 2 3 0\n";
    for (line, formula, cause) in [
        ("c p show 3 0", qbf, "variable 3 is not in the outermost"),
        ("c p weight -2 0.5 0", qbf, "variable 2 is not in the outermost"),
        ("c weights 1 2 3 4", qbf, "variable 2 is not in the outermost"),
        ("c p protected 3 0", qbf, "variable 3 is not in the outermost"),
        ("c t mc", qbf, "it counts over all variables"),
        ("c p show 3 0", "p sat 2\n(+(1 2))", "it names variable 3, but the formula has only 2"),
    ] {
        let folder = Folder::with("f", format!("c a note\n{line}\n{formula}"));
        folder.refuse(1, "f", &format!("f:2:1: this counting line cannot be honoured: {cause}"));
        folder.expect(10, "solve f");
    }
}

#[test]
fn the_count_is_printed_as_the_competition_asks() {
    let folder = Folder::new();
    let count = |text: &str, status| folder.run("count -q", text).exits(status);
    assert_eq!(
        count("p cnf 7 1\nc p show 1 2 3 0\n1 2 0\n", 10).replace("0.7781512503836436", "X"),
        "s SATISFIABLE\nc s type pmc\nc s log10-estimate X\nc s exact arb int 6\n"
    );
    assert!(count("p cnf 2 1\nw 1 0.25\nw 2 -1\n1 2 0\n", 10).ends_with("frac 5/4\n"));
    assert!(count("p cnf 1 2\n1 0\n-1 0\n", 20).ends_with("-inf\nc s exact arb int 0\n"));
    assert_eq!(folder.run("count -q --time-limit 0", "1 2 0 -1 3 0\n").exits(0), "s UNKNOWN\n");
    folder.run("count", "p cnf 2 1\na 1 0\n1 2 0\n").fails(1, "quantified");
    folder.run("--for counter --proof p", "1 2 0\n").fails(1, "a proof cannot speak of counts");
}

#[test]
fn what_a_solvers_plan_refutes_has_the_count_0() {
    let folder = Folder::with("f", pigeons(20));
    folder.expect(20, "--for counter f");
    folder.expect(20, "--for sampler --map m f");
    assert!(folder.expect(20, "count -q f").ends_with("c s exact arb int 0\n"));
}

#[test]
fn a_sample_with_no_variable_of_the_input_extends() {
    // Both shown variables are constants. Taking the first literal of each clause finds no model.
    let formula = "c p show 2 6 0\np cnf 8 6\n-6 0\n7 4 0\n2 0\n8 5 0\n-5 -7 0\n7 -4 0\n";
    let weighted = format!("c p weight 2 0.25 0\nc p weight -2 0.75 0\n{formula}");
    for (text, support) in [(formula, "0"), (&weighted, "7 0")] {
        let folder = Folder::with("f", text);
        let output = folder.expect(0, "--passes units --for sampler --map m f");
        assert!(output.contains(&format!("c p show {support}\n")), "{output}");
        let model = folder.run("extend m", format!("{support}\n")).exits(10);
        assert!(model.contains(" 2 ") && model.ends_with(" -5 -6 7 8 0\n"), "{model}");
        folder.run("extend m", "s SATISFIABLE\n").fails(1, "gives no model");
    }
}

#[test]
fn an_outside_counter_gets_the_rest_and_a_stated_factor_is_applied_once() {
    let folder = Folder::with("f.cnf", "p cnf 3 2\nc MUST MULTIPLY BY 5\n1 2 0\n-1 3 0\n");
    let said = folder.expect(10, "count -q --passes none --solver 'prejudge count' f.cnf");
    assert!(said.ends_with("c s exact arb int 20\n"), "{said}");
    folder.refuse(1, "count -q --passes none --solver true f.cnf", "printed no count");
}
