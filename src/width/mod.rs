//! Elimination orders and widths.
