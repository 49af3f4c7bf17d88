//! Proof writers, and the reconstruction map.

mod map;
mod map_file;
mod proof;

pub use map::Map;
pub(crate) use map::repair;
pub use proof::ProofFormat;
pub(crate) use proof::{Proof, ProofMark, pivot_first};
