//! The schedule and the passes.
