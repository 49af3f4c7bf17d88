//! Structures and sentence trees.
