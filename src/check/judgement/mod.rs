//! The checker of judgement proofs.
