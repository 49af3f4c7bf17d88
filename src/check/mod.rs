//! The checkers. They share no reasoning with the passes, and import only formulas and formats,
//! and for functions the SAT solver.

pub mod clausal;
pub mod functions;
pub mod judgement;
pub mod lrat;
pub mod model;

use crate::formula::{Formula, HashSet, Lit, Quantifier, Var};

/// What a check came to: what was established, or where and why the certificate fails.
pub type Outcome<T> = Result<T, String>;

pub fn universals(formula: &Formula) -> HashSet<Var> {
    let blocks = formula.prefix().iter().filter(|block| block.quantifier == Quantifier::Forall);
    blocks.flat_map(|block| block.vars.iter().copied()).collect()
}

/// The most literals of a clause that a failure shows.
const SHOWN: usize = 12;

/// A clause as a failure shows it.
fn show(clause: &[Lit]) -> String {
    let shown: String = clause.iter().take(SHOWN).map(|lit| format!("{lit} ")).collect();
    shown + if clause.len() > SHOWN { "..." } else { "0" }
}

/// Where a step is, as a failure says it. The steps count from 1, and only those in text have a line.
fn place(step: usize, line: Option<u64>) -> String {
    line.map_or_else(|| format!("step {step}"), |line| format!("line {line}"))
}

/// Why a check fails that a limit has ended. The caller tells the user which.
pub const STOPPED: &str = "the check was stopped";
