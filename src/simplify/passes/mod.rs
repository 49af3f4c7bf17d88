//! The passes, a file each. docs/passes.md says what each does and preserves.

pub mod blocked;
pub mod constants;
pub mod counting;
pub mod eliminate;
pub mod equivalence;
pub mod expand;
pub mod gates;
pub mod judge;
pub mod outward;
pub mod parity;
pub mod peek;
mod prover;
pub mod pure;
pub mod qrat;
pub mod recognise;
pub mod refine;
pub mod sat;
pub mod subsume;
pub mod summing;
pub mod support;
pub mod sweep;
pub mod symmetry;
pub mod tighten;
pub mod units;
pub mod values;
pub mod vivify;
pub mod walk;
