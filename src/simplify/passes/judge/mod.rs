//! Judgements (H. Chen, "Beyond Q-resolution and prenex form"): sets of assignments to a few
//! variables, derived by join, projection and ∀-elimination.
//!
//! The pass runs the loop of `crate::elimination` on Booleans (`diagrams.rs`) and on whole variables
//! (`domains.rs`), within a budget. That is sound, but it is not the exact k-judge-consistency of
//! `crate::consistency`.

pub mod diagrams;
pub mod domains;
mod refutation;
mod truth;
