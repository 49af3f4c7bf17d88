//! Solvers for what is left: the embedded ones, and outside programs.
//!
//! The embedded ones cannot be interrupted. They take a formula whose variables are numbered
//! without gaps.

mod expansion;
pub mod external;
mod selection;

use std::io::Write;

use varisat::ExtendFormula;

use crate::error::{Error, Result};
use crate::formula::{Answer, Formula, Lit, Var};

fn export(lit: Lit) -> varisat::Lit {
    varisat::Lit::from_index(lit.var().index() - 1, lit.is_positive())
}

fn import(lit: varisat::Lit) -> Lit {
    Var::from_index(lit.index() + 1).lit(lit.is_positive())
}

fn failure(error: varisat::solver::SolverError) -> Error {
    Error::Solver(format!("varisat: {error}"))
}

/// Solves a CNF formula with varisat, which writes binary DRAT to `proof`.
pub fn cnf(formula: &Formula, proof: Option<&mut dyn Write>) -> Result<Answer> {
    let mut solver = varisat::Solver::new();
    if let Some(proof) = proof {
        solver.write_proof(proof, varisat::ProofFormat::BinaryDrat);
    }
    let mut lits = Vec::new();
    for clause in formula.clauses() {
        lits.clear();
        lits.extend(clause.iter().copied().map(export));
        solver.add_clause(&lits);
    }
    let truth = solver.solve().map_err(failure)?;
    let model = solver.model().unwrap_or_default().into_iter().map(import).collect();
    solver.close_proof().map_err(failure)?;
    Ok(Answer::new(truth.into(), model))
}

/// Solves a QBF by expansion, or by clause selection if that grows too large.
pub fn qbf(formula: &Formula) -> Result<Answer> {
    Ok(expansion::solve(formula)?.unwrap_or_else(|| selection::solve(formula)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::{Quantifier, Verdict};
    use crate::testing::{cases, random_formula, truth};

    #[test]
    fn verdicts_and_moves_agree_with_brute_force() {
        for seed in cases(3000) {
            let formula = random_formula(seed);
            let expected = truth(&formula, &[]);
            for answer in [qbf(&formula).unwrap(), selection::solve(&formula)] {
                assert_eq!(answer.verdict, expected.into(), "seed {seed}");
                assert_eq!(truth(&formula, &answer.assignment), expected, "seed {seed}");
                if let Some(first) = formula.closed_prefix().first() {
                    let wins = (first.quantifier == Quantifier::Exists) == expected;
                    assert_eq!(answer.assignment.len(), if wins { first.vars.len() } else { 0 });
                }
            }
        }
    }

    #[test]
    fn prefixes_too_deep_to_expand_are_solved() {
        for (text, expected) in [
            (include_str!("../../tests/samples/deep-false.qdimacs"), Verdict::False),
            (include_str!("../../tests/samples/deep-true.qdimacs"), Verdict::True),
        ] {
            let formula = Formula::parse(text).unwrap();
            assert!(expansion::solve(&formula).unwrap().is_none());
            assert_eq!(qbf(&formula).unwrap().verdict, expected);
        }
    }

    /// These are too large for brute force, and long enough for the solvers to be reused often.
    #[test]
    fn selection_agrees_with_the_simplifier_on_deep_prefixes() {
        let mut verdicts = [0, 0];
        for seed in cases(300) {
            let mut random = fastrand::Rng::with_seed(seed);
            let pairs = random.i32(15..30);
            let block = |at: i32| format!("a {} 0\ne {} 0\n", 2 * at - 1, 2 * at);
            let mut text: String = (1..=pairs).map(block).collect();
            for _ in 0..random.i32(2 * pairs..4 * pairs) {
                for universal in [0, 0, 0, 1].into_iter().skip(random.usize(..8) / 7) {
                    let var = 2 * random.i32(1..=pairs) - universal;
                    text += &format!("{} ", if random.bool() { var } else { -var });
                }
                text += "0\n";
            }
            let formula = Formula::parse(text).unwrap();
            let verdict = selection::solve(&formula).verdict;
            let simplified = crate::simplify(formula, &crate::Options::default()).unwrap();
            if simplified.verdict != Verdict::Unknown {
                assert_eq!(verdict, simplified.verdict, "seed {seed}");
                verdicts[usize::from(verdict == Verdict::True)] += 1;
            }
        }
        assert!(verdicts.iter().all(|&count| count >= 20), "{verdicts:?}");
    }
}
