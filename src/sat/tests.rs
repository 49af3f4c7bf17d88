use std::time::Duration;

use proptest::collection::vec;
use proptest::prelude::*;

use super::*;
use crate::budget::{Budget, Limits};
use crate::check::clausal::{Established, check};
use crate::format::Source;
use crate::formula::{Answer, Clauses, Formula, Lit, Var, Verdict};
use crate::testing::{for_all, satisfies};

const VARS: usize = 8;
const ENGINES: [Engine; 2] = [Engine::Cadical, Engine::Varisat];

fn lits(lengths: std::ops::Range<usize>) -> impl Strategy<Value = Vec<Lit>> {
    let lit = (1..=VARS, any::<bool>()).prop_map(|(var, value)| Var::from_index(var).lit(value));
    vec(lit, lengths)
}

fn has_model(clauses: &Clauses, assumptions: &[Lit]) -> bool {
    (0..2 << VARS).any(|values| {
        assumptions.iter().all(|&lit| satisfies(values, &[lit]))
            && clauses.iter().all(|clause| satisfies(values, clause))
    })
}

/// One more pigeon than there are holes, which takes a solver exponential time.
fn pigeons(holes: usize) -> Clauses {
    let sits = |pigeon: usize, hole: usize| Var::from_index(1 + pigeon * holes + hole).lit(true);
    let mut clauses = Clauses::default();
    for pigeon in 0..=holes {
        clauses.push(&(0..holes).map(|hole| sits(pigeon, hole)).collect::<Vec<_>>());
        for (other, hole) in (0..pigeon).flat_map(|other| (0..holes).map(move |h| (other, h))) {
            clauses.push(&[!sits(pigeon, hole), !sits(other, hole)]);
        }
    }
    clauses
}

#[test]
fn models_cores_and_constants_agree_with_brute_force() {
    for_all(300, vec((vec(lits(1..5), 0..6), lits(0..5)), 1..10), |calls| {
        let mut solver = Solver::new(Workload::LongCalls, None);
        let mut clauses = Clauses::default();
        for (added, mut assumptions) in calls {
            for clause in &added {
                solver.add_clause(clause);
                clauses.push(clause);
            }
            let truth = solver.solve(&assumptions, &mut Budget::unbounded(&Limits::default()));
            assert_eq!(truth, Some(has_model(&clauses, &assumptions)));
            if truth == Some(true) {
                assert!(assumptions.iter().all(|&lit| solver.holds(lit)));
                assert!(clauses.iter().all(|clause| clause.iter().any(|&lit| solver.holds(lit))));
            } else {
                assumptions.retain(|&lit| solver.is_in_core(lit));
                assert!(!has_model(&clauses, &assumptions));
            }
            assert!(solver.constants().all(|lit| !has_model(&clauses, &[!lit])));
        }
    });
}

#[test]
fn whole_formulas_are_solved_by_each_engine() {
    for_all(300, vec(lits(1..5), 0..40), |given| {
        let clauses: Clauses = given.iter().collect();
        for engine in ENGINES {
            let Answer { verdict, assignment } =
                whole(&clauses, engine, None, &Limits::default()).unwrap();
            assert_eq!(verdict, has_model(&clauses, &[]).into());
            let holds = |clause: &[Lit]| {
                clause.iter().any(|lit| assignment.contains(lit) || clause.contains(&!*lit))
            };
            assert!(verdict == Verdict::False || clauses.iter().all(holds));
        }
    });
}

/// This is long enough for CaDiCaL to forget lemmas and to eliminate variables.
#[test]
fn refutations_pass_the_checker() {
    let mut formula = Formula::new();
    pigeons(7).iter().for_each(|clause| formula.add_clause(clause).unwrap());
    for engine in ENGINES {
        let mut proof = Vec::new();
        let answer = whole(&formula.clauses, engine, Some(&mut proof), &Limits::default()).unwrap();
        assert_eq!(answer.verdict, Verdict::False);
        let proof = Source::from_reader("the proof", std::io::Cursor::new(proof));
        assert_eq!(check(&formula, proof, None).unwrap(), Ok(Established::False));
    }
}

#[test]
fn a_search_ends_at_the_same_step_every_time_and_can_go_on() {
    const STEPS: u64 = 200_000;
    let search = || {
        let mut solver = Solver::new(Workload::ShortCall, None);
        pigeons(7).iter().for_each(|clause| solver.add_clause(clause));
        let limits = Limits::default();
        let mut budget = Budget::new(&limits, STEPS);
        assert_eq!(solver.solve(&[], &mut budget), None);
        assert_eq!(solver.solve(&[], &mut Budget::unbounded(&Limits::default())), Some(false));
        budget.spent()
    };
    let spent = search();
    assert!((STEPS..3 * STEPS).contains(&spent), "{spent}");
    assert_eq!(search(), spent);
}

#[test]
fn a_search_that_would_never_end_can_be_stopped() {
    for engine in ENGINES {
        let time_limit = Some(Duration::from_millis(20));
        let limits = crate::Options { time_limit, ..Default::default() }.limits();
        assert_eq!(whole(&pigeons(20), engine, None, &limits).unwrap().verdict, Verdict::Unknown);
    }
}

#[test]
fn a_proof_that_cannot_be_written_ends_the_search_with_an_error() {
    for engine in ENGINES {
        let mut full: &mut [u8] = &mut [0; 100];
        assert!(whole(&pigeons(20), engine, Some(&mut full), &Limits::default()).is_err());
    }
}
