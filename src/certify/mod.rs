//! Proof writers and the reconstruction map.
