//! The procedures that decide a QBF.
//!
//! A QBF gets its circuit back (`circuit/extraction.rs`), and procedures race (`race.rs`) to win the game on
//! it (`abstraction.rs`, `expansion.rs`, `search/`). `certificate/` proves the outcome. docs/passes.md has more.
//! They take a formula whose variables are numbered without gaps, and leave no thread behind.

mod abstraction;
mod certificate;
mod contest;
mod expansion;
mod game;
mod imitation;
mod learner;
mod race;
mod search;
#[cfg(test)]
mod tests;

pub use contest::{Form, Terms, decide};

use crate::budget::{Budget, Limits};
use crate::formula::{Answer, Formula, HashSet, Quantifier, Verdict};

/// Solves a QBF, on at most this many threads. The verdict is unknown if a limit is reached.
pub fn solve(formula: &Formula, threads: usize, limits: &Limits) -> Answer {
    let mut form = Form::new(formula.prefix(), formula.clauses());
    let terms = Terms { threads, ..Terms::default() };
    let Some(decision) = decide(&mut [&mut form], terms, &mut Budget::unbounded(limits)) else {
        return Answer::new(Verdict::Unknown, Vec::new());
    };
    let winner = if decision.truth { Quantifier::Exists } else { Quantifier::Forall };
    let first = formula.closed_prefix().into_iter().next().filter(|b| b.quantifier == winner);
    let opening: HashSet<_> = decision.opening.into_iter().collect();
    let vars = first.into_iter().flat_map(|block| block.vars);
    let assignment = vars.map(|var| var.lit(opening.contains(&var.lit(true))));
    Answer::new(decision.truth.into(), assignment.collect())
}
