//! Sets of assignments.
