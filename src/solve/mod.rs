//! Solvers for what is left: the embedded ones, and outside programs.
//!
//! A QBF gets its circuit back (`extraction.rs`), and procedures race (`race.rs`) to win the game on
//! it (`abstraction.rs`, `expansion.rs`). `certificate/` proves the outcome. docs/qbf.md has more.
//!
//! The embedded ones take a formula whose variables are numbered without gaps. They ask `stop` every
//! few milliseconds, give an unknown verdict once it says so, and leave no thread behind.

mod abstraction;
mod certificate;
mod circuit;
mod contest;
mod contradiction;
mod expansion;
pub mod external;
mod extraction;
mod game;
mod imitation;
mod learner;
mod problem;
mod race;
#[cfg(test)]
mod tests;

use std::io::Write;

pub use contest::{Form, Terms, decide};

use crate::error::Result;
use crate::formula::{Answer, Formula, HashSet, Quantifier, Verdict};
pub use crate::sat::Engine;
use crate::sat::{self, Allowance, MustStop};

/// Solves a CNF formula. For a false verdict, `proof` has been given a refutation in binary DRAT.
pub fn cnf_until(
    formula: &Formula,
    engine: Engine,
    proof: Option<&mut dyn Write>,
    stop: MustStop,
) -> Result<Answer> {
    sat::whole(&formula.clauses, engine, proof, stop)
}

/// Solves a QBF, on at most this many threads.
pub fn qbf(formula: &Formula, threads: usize, stop: MustStop) -> Answer {
    let mut form = Form::new(formula.prefix(), formula.clauses());
    let terms = Terms { threads, ..Terms::default() };
    let Some(decision) = decide(&mut [&mut form], terms, &mut Allowance::until(stop)) else {
        return Answer::new(Verdict::Unknown, Vec::new());
    };
    let winner = if decision.truth { Quantifier::Exists } else { Quantifier::Forall };
    let first = formula.closed_prefix().into_iter().next().filter(|b| b.quantifier == winner);
    let opening: HashSet<_> = decision.opening.into_iter().collect();
    let vars = first.into_iter().flat_map(|block| block.vars);
    let assignment = vars.map(|var| var.lit(opening.contains(&var.lit(true))));
    Answer::new(decision.truth.into(), assignment.collect())
}
