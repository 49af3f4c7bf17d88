//! Reading and writing files.

pub mod structured;
