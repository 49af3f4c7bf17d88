//! Each encoding has just one model for each assignment that satisfies its constraint.

use dashu_int::IBig;

use super::*;
use crate::testing::cases;
use crate::{CountOptions, Hooks, Options, count};

#[test]
fn sums_have_the_models_of_their_constraints() {
    for seed in cases(200) {
        let mut random = fastrand::Rng::with_seed(seed);
        let (vars, scale) = (random.usize(1..=9), [1i64, 1, 4, 30, 1 << 40][random.usize(..5)]);
        let term = |_| {
            (Var::from_index(random.usize(1..=vars)).lit(random.bool()), random.i64(-scale..=scale))
        };
        let terms: Vec<(Lit, i64)> = (0..seed % 13).map(term).collect();
        let sum = |row: u32| -> i64 {
            let holds = |term: &&(Lit, i64)| {
                (row >> (term.0.var().index() - 1) & 1 == 1) == term.0.is_positive()
            };
            terms.iter().filter(holds).map(|term| term.1).sum()
        };
        let bound = sum(random.u32(..)) + random.i64(-1..=1);
        for relation in [Relation::AtLeast, Relation::Equal, Relation::Unequal] {
            let guard = &mut Guard::default();
            let mut sink = Sink::new(Formula { var_count: vars as u32, ..Formula::new() }, guard);
            let wide = terms.iter().map(|&(lit, weight)| (lit, IBig::from(weight))).collect();
            sink.compare_weighted(wide, relation, bound.into());
            let holds = |&row: &u32| match relation {
                Relation::AtLeast => sum(row) >= bound,
                _ => (sum(row) == bound) == (relation == Relation::Equal),
            };
            let (formula, expected) =
                (sink.finish().unwrap(), (0..1 << vars).filter(holds).count());
            let decided = crate::simplify::tests::certified(
                &formula,
                &Options { effort: 0.01, ..Options::default() },
            );
            assert_ne!(decided.verdict, (expected == 0).into(), "{seed} {relation:?}");
            let counted = count(formula, &CountOptions::default(), Hooks::default()).unwrap();
            assert_eq!(
                counted.count.unwrap().to_string(),
                expected.to_string(),
                "{seed} {relation:?}"
            );
        }
    }
}
