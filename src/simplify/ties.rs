//! Ties the budgeted passes to the exact methods of the papers.

use fastrand::Rng;

use super::tests::certified;
use super::{Options, Pass, Passes};
use crate::consistency::{self, Method};
use crate::formula::{Formula, Verdict};
use crate::qcsp::Instance;
use crate::testing::encodings::{Encoder, binary_problem};
use crate::testing::{for_all, formulas, random_formula, seeds, truth};
use crate::{structure, width};

fn pac_refutes(instance: &Instance) -> bool {
    let outcome = consistency::run(instance, &consistency::Options::new(Method::Pac));
    outcome.unwrap().verdict == Verdict::False
}

fn arc_consistency_refutes(instance: &Instance) -> bool {
    let outcome = consistency::run(instance, &consistency::Options::new(Method::Ac));
    outcome.unwrap().verdict == Verdict::False
}

/// The verdict of some passes whose budgets never end.
fn verdict(formula: &Formula, passes: &[Pass], k: Option<u32>) -> Verdict {
    let passes = passes.iter().copied().fold(Passes::none(), Passes::with);
    let mut options = Options { passes, k, effort: 1e4, threads: 1, ..Options::default() };
    // The widths are those of the variables as they are, so none may be rewritten.
    options.tunables.values_share = 101;
    certified(formula, &options).verdict
}

fn problem_on_domains(seed: u64) -> Formula {
    let mut encoder = Encoder::default();
    binary_problem(&mut encoder, &mut Rng::with_seed(seed));
    Formula::parse(encoder.shuffled_text(seed)).unwrap()
}

#[test]
fn peek_refutes_whatever_pac_refutes_on_booleans() {
    let mut beyond_propagation = 0;
    for_all(2000, formulas(random_formula), |formula| {
        let instance = Instance::from_formula(&formula);
        if pac_refutes(&instance) {
            assert_eq!(verdict(&formula, &[Pass::Units, Pass::Peek], None), Verdict::False);
            beyond_propagation += usize::from(!arc_consistency_refutes(&instance));
        }
    });
    assert!(beyond_propagation >= 20, "{beyond_propagation}");
}

#[test]
fn peek_refutes_whatever_pac_refutes_on_the_recovered_problem() {
    let mut beyond_booleans = 0;
    for_all(1000, formulas(problem_on_domains), |formula| {
        if pac_refutes(&structure::recover(&formula)) {
            assert_eq!(verdict(&formula, &[Pass::Units, Pass::Peek], None), Verdict::False);
            beyond_booleans += usize::from(!pac_refutes(&Instance::from_formula(&formula)));
        }
    });
    assert!(beyond_booleans >= 20, "{beyond_booleans}");
}

#[test]
fn judge_decides_whatever_has_an_order_of_width_k() {
    let mut refuted = 0;
    for_all(1000, formulas(random_formula), |formula| {
        let k = width::q_width(&Instance::from_formula(&formula), &Default::default());
        let expected = truth(&formula, &[]);
        if k <= Options::default().tunables.judge_width {
            assert_eq!(verdict(&formula, &[Pass::Judge], Some(k as u32)), expected.into());
            refuted += usize::from(!expected);
        }
    });
    assert!(refuted >= 100, "{refuted}");
}

#[test]
fn judge_decides_at_the_width_of_the_recovered_problem() {
    let mut narrower = 0;
    for_all(200, seeds(), |seed| {
        let formula = problem_on_domains(seed);
        let recovered = structure::recover(&formula);
        // An encoding's own variables are gone from that problem, but the pass has to eliminate them.
        let k = width::q_width(&recovered, &Default::default());
        let values: u32 =
            recovered.sentence.variables().map(|variable| recovered.size(variable)).sum();
        if values == formula.var_count() {
            assert_eq!(
                verdict(&formula, &[Pass::Judge], Some(k as u32)),
                truth(&formula, &[]).into()
            );
            narrower += usize::from(
                k < width::q_width(&Instance::from_formula(&formula), &Default::default()),
            );
        }
    });
    assert!(narrower >= 50, "{narrower}");
}
