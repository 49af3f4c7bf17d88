//! The algorithms of the papers, exactly as defined.
