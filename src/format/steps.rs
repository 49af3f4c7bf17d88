//! Reads the steps of a DRAT or QRAT proof, in text or in binary.

use std::io::BufRead;

use super::{Scanner, Source};
use crate::error::{Error, Result};
use crate::formula::{Clauses, Lit};

/// The most literals, and the most steps, in a proof.
const LONGEST: usize = 3 << 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Add,
    Delete,
    /// Removes the first literal, a universal one, from the clause.
    Reduce,
}

/// A proof, with an entry in each list for each step.
#[derive(Default)]
pub struct Steps {
    pub clauses: Clauses,
    pub kinds: Vec<Kind>,
    /// The line on which each step starts. Empty for a binary proof.
    pub lines: Vec<u64>,
}

impl Steps {
    fn end_step(&mut self, kind: Kind, name: &str) -> Result<()> {
        if self.clauses.lits.len().max(self.kinds.len()) > LONGEST {
            return Err(Error::limit(format!("{name}: the proof has over 3 * 2^30 literals")));
        }
        self.clauses.end_clause();
        self.kinds.push(kind);
        Ok(())
    }
}

pub fn read(mut source: Source) -> Result<Steps> {
    match source.peek()? {
        [b'a', ..] => read_binary(source),
        head @ [b'd', ..] if head.iter().take(256).any(|b| !(9..127).contains(b)) => {
            read_binary(source)
        }
        _ => read_text(Scanner::new(source)),
    }
}

fn read_text(mut scanner: Scanner) -> Result<Steps> {
    let mut steps = Steps::default();
    while let Some(first) = scanner.peek()? {
        let line = scanner.place().0;
        let kind = match first {
            b'c' => {
                scanner.skip_line()?;
                continue;
            }
            b'-' | b'0'..=b'9' => Kind::Add,
            _ => match scanner.word()? {
                b"d" => Kind::Delete,
                b"u" => Kind::Reduce,
                _ => return Err(scanner.unexpected("a literal, `d` or `u`")),
            },
        };
        loop {
            if scanner.peek()?.is_none() {
                return Err(scanner.error("the last step has no closing 0: is the proof cut off?"));
            }
            let Some(lit) = scanner.literal()? else { break };
            steps.clauses.lits.push(lit);
        }
        steps.lines.push(line);
        steps.end_step(kind, scanner.name())?;
    }
    Ok(steps)
}

fn read_binary(mut source: Source) -> Result<Steps> {
    let name = source.name().to_owned();
    let mut steps = Steps::default();
    let damaged = |steps: &Steps, cause: &str| {
        Error::invalid(format!(
            "{name}: step {} of the binary proof {cause}",
            steps.kinds.len() + 1
        ))
    };
    let (mut kind, mut code, mut shift) = (None, 0u64, 0);
    while let bytes @ [_, ..] = source.window(1)? {
        for &byte in bytes {
            let Some(current) = kind else {
                kind = Some(match byte {
                    b'a' => Kind::Add,
                    b'd' => Kind::Delete,
                    _ => return Err(damaged(&steps, "starts with neither `a` nor `d`")),
                });
                continue;
            };
            code |= u64::from(byte & 0x7f) << shift;
            shift += 7;
            if code > u32::MAX.into() || shift > 35 || (code == 1 && byte < 0x80) {
                return Err(damaged(&steps, "has a number out of range"));
            }
            if byte < 0x80 {
                if code == 0 {
                    steps.end_step(current, &name)?;
                    kind = None;
                } else {
                    steps.clauses.lits.push(Lit::from_index(code as usize));
                }
                (code, shift) = (0, 0);
            }
        }
        let length = bytes.len();
        source.consume(length);
    }
    if kind.is_some() { Err(damaged(&steps, "is cut off")) } else { Ok(steps) }
}
