//! Hands the store what the recogniser finds. This comes before any other pass, since even units and pure
//! literals blur the cells of an encoding.
//!
//! A sum is noted beside its clauses. A small parity loses its private variables, which leaves the clauses
//! that `parity` and other solvers know.

use super::eliminate;
use crate::budget::Budget;
use crate::store::{Constraint, Store};
use crate::structure::reading::Reading;

pub fn run(store: &mut Store, budget: &mut Budget) {
    let longest = budget.tunables().parity_length;
    let mut hidden_parities = Vec::new();
    for (group, reading) in crate::structure::recognise(store, budget) {
        match reading {
            Reading::Sums(sums) => {
                let scope = [group.rim, group.private].concat();
                sums.iter().for_each(|sum| store.add_constraint(Constraint::of_sum(sum, &scope)));
            }
            Reading::Parity(lits)
                if lits.len() == group.rim.len()
                    && lits.len() + group.private.len() <= longest + 2 =>
            {
                hidden_parities.push(group.private);
            }
            Reading::Parity(_) => {}
        }
    }
    for private in hidden_parities {
        eliminate::at_any_price(store, &private, budget);
    }
}

#[cfg(test)]
mod tests {
    use super::super::{counting, pure, sweep, units, values};
    use crate::formula::{Formula, Verdict};
    use crate::simplify::tests::{certified, verify_schedule};
    use crate::simplify::{Options, Pass, Runner, schedule};
    use crate::testing::counters::Counter;
    use crate::testing::encodings::{Encoder, Encoding, encoded_formula};
    use crate::testing::{for_all, formulas, seeds};

    /// The pass that decides the shuffled formula, with a proof, if no search may.
    fn decider(encoder: Encoder) -> Option<Pass> {
        let passes = "units,pure,equivalence,judge,counting,parity,gates".parse().unwrap();
        let mut options = Options { passes, ..Options::default() };
        (options.tunables.cnf_judge, options.tunables.cnf_late_judge) = (0, 0);
        let result = certified(&Formula::parse(encoder.shuffled_text(7)).unwrap(), &options);
        result.stats.decided_by.filter(|_| result.verdict == Verdict::False)
    }

    #[test]
    fn one_item_too_many_is_refuted_behind_every_counter() {
        for counter in Counter::ALL {
            let decider = |items: usize| decider(Encoder::bins(&vec![1; items], 4, 3, counter));
            assert_eq!([decider(13), decider(12)], [Some(Pass::Counting), None], "{counter:?}");
        }
        let weights = [2, 3, 3, 4, 5, 5, 6, 7, 2];
        let decider = |capacity| decider(Encoder::bins(&weights, 3, capacity, Counter::Diagram));
        assert_eq!([decider(12), decider(13)], [Some(Pass::Counting), None]);
    }

    #[test]
    fn pigeons_are_counted_behind_functions_and_codes() {
        let pigeons = |count| Encoder::pigeons(count, 4, 1, Encoding::Pairs);
        let clique = |count| Vec::from_iter((0..count).flat_map(|a| (0..a).map(move |b| (a, b))));
        for (extra, expected) in [(1, Some(Pass::Counting)), (0, None)] {
            assert_eq!(decider(pigeons(4 + extra).substituted(2, 0b0110)), expected);
            for is_log in [true, false] {
                let colouring = Encoder::coded_colouring(6 + extra, &clique(6 + extra), 6, is_log);
                assert_eq!(decider(colouring), expected, "{is_log}");
            }
        }
    }

    #[test]
    fn two_adders_are_swept_into_one() {
        assert!(decider(Encoder::adder_miter(24)).is_some());
    }

    #[test]
    fn what_real_encoders_write_and_near_misses_of_it_stay_sound_reversible_and_certified() {
        const STEPS: u64 = 100_000_000;
        let sums = |runner: &mut Runner| {
            runner.run(Pass::Judge, STEPS, super::run);
            runner.run(Pass::Counting, STEPS, counting::sums::run);
        };
        let sums_after_cheap_passes = |runner: &mut Runner| {
            runner.run(Pass::Judge, STEPS, super::run);
            while runner.run(Pass::Units, STEPS, units::run)
                | runner.run(Pass::Pure, STEPS, pure::run)
            {}
            runner.run(Pass::Counting, STEPS, counting::sums::run);
        };
        let codes = |runner: &mut Runner| _ = runner.run(Pass::Judge, STEPS, values::run);
        let circuit = |runner: &mut Runner| _ = runner.run(Pass::Gates, STEPS, sweep::run);
        let schedules: [&dyn Fn(&mut Runner); 5] =
            [&sums, &sums_after_cheap_passes, &codes, &circuit, &schedule::run];
        let mut changed = [0; 5];
        for_all(300, (formulas(encoded_formula), seeds()), |(formula, seed)| {
            for (schedule, count) in schedules.iter().zip(&mut changed) {
                *count += usize::from(verify_schedule(&formula, seed, schedule));
            }
        });
        assert!(changed.iter().all(|&count| count >= 8), "{changed:?}");
    }
}
