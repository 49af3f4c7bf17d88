//! Proof writers, the reconstruction map, and circuits of Skolem functions.

pub(crate) mod functions;
mod map;
mod map_file;
mod proof;

pub use map::Map;
pub(crate) use map::repair;
pub use proof::ProofFormat;
pub(crate) use proof::{Proof, ProofMark, pivot_first};
