//! The checkers.

pub mod judgement;
