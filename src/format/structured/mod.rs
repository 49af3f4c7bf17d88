//! The formats that hold more than a list of clauses: QCSP, QCIR and judgement proofs.

pub mod judgement;
pub mod legend;
mod lexer;
pub mod names;
mod netlist;
mod qcir;
mod qcsp;
mod tables;
#[cfg(test)]
mod tests;
mod write;

pub use write::write;

use super::Source;
use crate::error::Result;
use crate::qcsp::{Guard, Instance};
use lexer::Lexer;

/// The most nodes in a sentence.
const MAX_NODES: usize = 1 << 23;

/// Whether a file that starts with these bytes is QCSP or QCIR, and not DIMACS.
pub fn is_instance(start: &[u8]) -> bool {
    let start = start.trim_ascii_start();
    let word = start.split(|byte| !byte.is_ascii_alphabetic()).next().unwrap_or_default();
    let mut keywords = qcsp::DECLARATIONS.iter().chain(&qcir::STATEMENTS);
    start.starts_with(b"#") || keywords.any(|keyword| word.eq_ignore_ascii_case(keyword.as_bytes()))
}

/// Reads a QCSP or a QCIR file, whichever its first word shows it to be. Gives a warning too, if
/// the file was odd.
pub fn read(source: Source) -> Result<(Instance, Option<String>)> {
    read_within(source, &mut Guard::default())
}

/// Like [`read`], under the limits of a run.
pub fn read_within(mut source: Source, guard: &mut Guard) -> Result<(Instance, Option<String>)> {
    // Peeling off a compression makes a new source, with a new guard.
    source.peek()?;
    std::mem::swap(&mut *source.guard, guard);
    let mut lexer = Lexer::new(source)?;
    let outcome = read_either(&mut lexer);
    std::mem::swap(lexer.guard(), guard);
    outcome
}

fn read_either(lexer: &mut Lexer) -> Result<(Instance, Option<String>)> {
    let first = lexer.peek_name().unwrap_or_default();
    if qcsp::DECLARATIONS.contains(&first) {
        qcsp::read(lexer)
    } else if qcir::STATEMENTS.iter().any(|keyword| first.eq_ignore_ascii_case(keyword)) {
        qcir::read(lexer)
    } else {
        Err(lexer.expected(
            "QCSP (`sort`, `relation`, `sentence`) or QCIR (`free`, `exists`, `forall`, `output`) \
             since DIMACS has no `#` comments",
        ))
    }
}
