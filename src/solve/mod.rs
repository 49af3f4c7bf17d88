//! Solvers for what is left: the embedded ones, and outside programs.
//!
//! The embedded ones cannot be interrupted. They take a formula whose variables are numbered
//! without gaps.

pub mod expansion;
pub mod external;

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
