//! The one interface to embedded SAT solvers. No other module names their crates.
//!
//! A [`Solver`] takes clauses, solves under assumptions within a budget of steps, gives a
//! model or a core, and streams its lemmas. [`whole`] solves a formula in one go, with a choice of
//! solvers. [`Kept`] answers a user's questions, one after the other.
//! Every search runs on the caller's thread. docs/architecture.md says which solver does what.

mod cadical;
mod environment;
mod kept;
mod lemmas;
#[cfg(test)]
mod tests;
mod trace;
mod whole;

pub use cadical::Solver;
pub use kept::{Kept, Reply};
pub use lemmas::LemmaStream;
pub use trace::{Needed, Trace};
pub use whole::{Engine, whole};

/// Says whether the caller wants a search to end now.
type MustStop<'a> = &'a dyn Fn() -> bool;

/// How a solver is going to be used, which decides what it spends on setting up a search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Workload {
    /// One search within a small budget, which has to bound its time.
    ShortCall,
    /// One search, for as long as it takes.
    LongCall,
    /// Many searches with clauses added between them, within a budget that has to bound their time.
    ShortCalls,
    /// Many such searches, for as long as they take.
    LongCalls,
}
