//! Random walks of steps. Damaging a proof rarely finds a chain of steps that only together go
//! wrong, and a walk of accepted steps does.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;

use super::plain::{Plain, propagate};
use crate::check::clausal::matrix::{Matrix, normalise};
use crate::check::clausal::nearby::Nearby;
use crate::check::clausal::rules::{Checker, Duty};
use crate::format::steps::Kind;
use crate::formula::{Formula, Lit, Var};
use crate::testing::{for_all, formulas, random_formula, seeds, truth};

/// Room for the 12 variables of a random formula, and for fresh ones.
const VAR_LIMIT: usize = 16;

fn lits(vars: usize, lengths: std::ops::Range<usize>) -> impl Strategy<Value = Vec<Lit>> {
    vec((1..=vars, any::<bool>()).prop_map(|(var, value)| Var::from_index(var).lit(value)), lengths)
}

/// A step's kind, the clause to start from, the pivot's position, and literals for an addition.
type Draft = (Kind, Index, Index, Vec<Lit>);

fn drafts() -> impl Strategy<Value = Vec<Draft>> {
    let kind = proptest::sample::select(vec![Kind::Add, Kind::Delete, Kind::Reduce]);
    vec((kind, any::<Index>(), any::<Index>(), lits(VAR_LIMIT - 1, 1..4)), 0..80)
}

/// Takes each step that the plain rules allow. Gives how many of each kind were taken and refused.
fn walk(formula: &Formula, drafts: &[Draft], duty: Duty, counts: &mut [[usize; 2]; 3]) {
    let names: Vec<Var> = (0..VAR_LIMIT).map(Var::from_index).collect();
    let (mut checker, mut plain) = (Checker::new(formula, &names, duty), Plain::new(formula));
    for (kind, which, pivot, fresh) in drafts {
        let is_new = *kind == Kind::Add || plain.clauses.is_empty() || fresh.len() == 3;
        let mut clause = if is_new { fresh } else { which.get(&plain.clauses) }.clone();
        if !clause.is_empty() {
            let at = pivot.index(clause.len());
            clause.swap(0, at);
        }
        let expected = plain.after(*kind, &clause, duty == Duty::Both);
        counts[*kind as usize][usize::from(expected.is_some())] += 1;
        match expected {
            Some(next) => {
                assert_eq!(checker.apply(*kind, &clause), Ok(()), "{kind:?} {clause:?}");
                checker.matrix.assert_invariants();
                plain = next;
            }
            // A refutation of CNF may also use the reasons that it has deleted.
            None if duty == Duty::Additions && !formula.has_universals() => {}
            None => assert!(checker.clone().apply(*kind, &clause).is_err(), "{kind:?} {clause:?}"),
        }
    }
    let (before, after) = (truth(formula, &[]), truth(&plain.formula(), &[]));
    assert!(!(before && checker.has_conflict()));
    // Whatever made a conflict counts only while it is there.
    assert!(!(after && checker.has_conflict()) || checker.lingering_count() > 0);
    assert!(before == after || (duty == Duty::Additions && after));
}

#[test]
fn exactly_the_steps_of_the_plain_rules_pass_and_they_keep_the_truth_value() {
    let mut counts = [[0; 2]; 3];
    for_all(400, (formulas(random_formula), drafts()), |(formula, drafts)| {
        walk(&formula, &drafts, Duty::Both, &mut counts);
    });
    assert!(counts.as_flattened().iter().all(|&count| count > 100), "{counts:?}");
}

#[test]
fn a_refutation_may_delete_anything_and_never_makes_a_true_formula_false() {
    let mut counts = [[0; 2]; 3];
    for_all(200, (formulas(random_formula), drafts()), |(formula, drafts)| {
        walk(&formula, &drafts, Duty::Additions, &mut counts);
    });
    assert_eq!(counts[Kind::Delete as usize][0], 0);
    assert!(counts[Kind::Add as usize].iter().all(|&count| count > 100), "{counts:?}");
}

#[test]
fn the_matrix_knows_what_plain_propagation_finds_as_clauses_come_and_go() {
    const VARS: usize = 6;
    let change = (any::<Option<Index>>(), lits(VARS, 1..5), lits(VARS, 0..3));
    for_all(200, vec(change, 0..60), |changes| {
        let (mut matrix, mut clauses) = (Matrix::colliding(VARS + 1), Vec::<Vec<Lit>>::new());
        for (removed, mut clause, denied) in changes {
            if let Some(which) = removed.filter(|_| clauses.len() > VARS) {
                let clause = clauses.remove(which.index(clauses.len()));
                let id = matrix.claim(&clause).unwrap();
                let mut claimed = matrix.clause(id).to_vec();
                assert!(normalise(&mut claimed) && claimed == clause);
                matrix.remove(id);
            } else if normalise(&mut clause) {
                assert_eq!(matrix.clone().claim(&clause).is_some(), clauses.contains(&clause));
                matrix.add(&clause);
                clauses.push(clause);
            }
            matrix.assert_invariants();
            assert_eq!(matrix.is_refuted(), propagate(&clauses, &[]).is_none());
            if matrix.is_refuted() {
                continue;
            }
            let expected = propagate(&clauses, &denied);
            let clashes = denied.iter().any(|&lit| matrix.deny(lit));
            let fails =
                clashes || Nearby::default().fails(&mut matrix, &denied, 1) || matrix.fails();
            assert_eq!(fails, expected.is_none());
            for lit in (2..2 * VARS + 2).map(Lit::from_index).filter(|_| !fails) {
                assert_eq!(Some(matrix.is_true(lit)), expected.as_ref().map(|e| e.contains(&lit)));
            }
            matrix.backtrack(0);
        }
    });
}

/// The quick search only saves time, so nothing but this test would notice if it found nothing.
#[test]
fn the_quick_search_follows_definitions_down_and_finds_the_lemma_that_it_needs() {
    let lit = |number: i32| Lit::from_dimacs(number).unwrap();
    let finds = |later_clauses: usize| {
        let mut matrix = Matrix::new(10);
        // 7 implies 6, which chooses by the input 1 between 5 and 4. A lemma says that 1 holds.
        let chain: [&[i32]; 6] =
            [&[-5, 1, 4], &[-5, -1], &[1, -6, 4], &[-1, 5, -6], &[6, -7], &[1, -6]];
        let noise = std::iter::repeat_n(&[-6, 8, 9][..], later_clauses);
        for clause in chain.into_iter().chain(noise) {
            let mut clause: Vec<Lit> = clause.iter().copied().map(lit).collect();
            normalise(&mut clause);
            matrix.add(&clause);
        }
        assert!(!matrix.deny(lit(-7)));
        Nearby::default().fails(&mut matrix, &[lit(-7)], 1)
    };
    assert!(finds(0) && finds(4) && !finds(100));
}

/// The formulas of the other tests are too small to have a long clause or a long list of watches.
#[test]
fn long_clauses_and_long_lists_propagate_like_short_ones() {
    const VARS: usize = 48;
    let (mut failed, mut passed) = (0, 0);
    for_all(100, seeds(), |seed| {
        let random = &mut fastrand::Rng::with_seed(seed);
        let (mut matrix, mut clauses) = (Matrix::new(VARS + 1), Vec::<Vec<Lit>>::new());
        let any = |random: &mut fastrand::Rng| Var::from_index(random.usize(2..=VARS)).lit(true);
        let hub = Var::from_index(1).lit(true);
        for _ in 0..200 {
            let mut clause: Vec<Lit> = match random.u8(..40) {
                0 => (0..3 * VARS).map(|_| any(random)).collect(),
                1..12 => vec![any(random), !any(random)],
                _ => vec![hub, !any(random)],
            };
            if random.u8(..4) == 0 && !clauses.is_empty() {
                let id = matrix.claim(&clauses.swap_remove(random.usize(..clauses.len()))).unwrap();
                matrix.remove(id);
            } else if normalise(&mut clause) {
                matrix.add(&clause);
                clauses.push(clause);
            }
            let denied = [hub, any(random).negate_if(random.bool())];
            let fails = denied.iter().any(|&lit| matrix.deny(lit)) || matrix.fails();
            let expected = propagate(&clauses, &denied);
            assert_eq!(fails, expected.is_none());
            assert!(expected.iter().flatten().all(|&lit| matrix.is_true(lit)));
            *(if fails { &mut failed } else { &mut passed }) += 1;
            matrix.backtrack(0);
        }
        matrix.assert_invariants();
    });
    assert!(failed > 100 && passed > 100, "{failed} failed, {passed} passed");
}
