//! Miniscoping.
