//! Reading and writing files.

pub mod aiger;
mod binary;
pub mod dimacs;
pub mod foreign_proof;
pub mod lrat;
pub mod opb;
mod output;
mod plain;
mod scanner;
pub mod solution;
mod source;
pub mod steps;
pub mod structured;
#[cfg(feature = "xcsp3")]
pub mod xcsp;

#[cfg(feature = "cli")]
pub use output::folder_of;
pub use output::{Output, plain_suffix};
pub use scanner::Scanner;
use source::HEAD;
pub use source::Source;

/// The error for a compression that this build was made without.
fn lacking(feature: &str) -> std::io::Error {
    let cause = format!("this needs the feature `{feature}`, which prejudge was built without");
    std::io::Error::new(std::io::ErrorKind::Unsupported, cause)
}
