//! Reading and writing files.

pub mod dimacs;
pub mod input;
mod output;
mod scanner;
pub mod solution;
mod source;
pub mod steps;
pub mod structured;

pub use output::{Output, folder_of};
pub use scanner::Scanner;
pub use source::Source;
