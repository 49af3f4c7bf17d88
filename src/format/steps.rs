//! Reads the steps of a DRAT or QRAT proof, in text or in binary, up to its empty clause.

use std::ops::ControlFlow;

use super::binary::{self, Record};
use super::{Scanner, Source};
use crate::error::{Error, Result};
use crate::formula::{Clauses, Lit};

/// The most literals, and the most steps, in a proof that is held in memory.
const LONGEST: usize = 3 << 30;
/// How far to look to tell a remark from a second step on the line.
const REMARK_SIGHT: usize = 256;
/// A first line that is no step: PicoSAT's `%RUPD32 VARIABLES CLAUSES`, or that of older solvers.
const HEADERS: [&[u8]; 2] = [b"%RUP", b"o proof DRUP"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Add,
    Delete,
    /// Removes the first literal, a universal one, from the clause.
    Reduce,
}

pub struct Step<'a> {
    pub kind: Kind,
    pub clause: &'a [Lit],
    /// The line on which it starts, unless the proof is binary.
    pub line: Option<u64>,
}

impl Step<'_> {
    /// Whether this adds the empty clause, after which nothing matters.
    fn refutes(&self) -> bool {
        self.kind == Kind::Add && self.clause.is_empty()
    }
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
    pub fn push(&mut self, kind: Kind, clause: &[Lit]) -> Result<()> {
        if (self.clauses.lits.len() + clause.len()).max(self.kinds.len()) > LONGEST {
            return Err(Error::limit("the proof has over 3 * 2^30 literals"));
        }
        self.clauses.push(clause);
        self.kinds.push(kind);
        Ok(())
    }
}

/// Reads a whole proof into memory.
pub fn read(source: Source) -> Result<Steps> {
    let mut steps = Steps::default();
    for_each(source, &mut |Step { kind, clause, line }| {
        steps.lines.extend(line);
        steps.push(kind, clause)
    })?;
    Ok(steps)
}

/// Hands the steps to `take` one at a time, and keeps none.
pub fn for_each(mut source: Source, take: &mut dyn FnMut(Step) -> Result<()>) -> Result<()> {
    match source.peek()? {
        [b'a', ..] => read_binary(source, take),
        // A binary step ends with a zero byte, and no text has one.
        head @ [b'd', ..] if head.contains(&0) => read_binary(source, take),
        _ => read_text(Scanner::new(source), take),
    }
}

fn read_text(mut scanner: Scanner, take: &mut dyn FnMut(Step) -> Result<()>) -> Result<()> {
    scanner.peek()?;
    let start = scanner.look_ahead(REMARK_SIGHT)?;
    if HEADERS.iter().any(|header| start.starts_with(header)) {
        scanner.skip_line()?;
    }
    let mut clause = Vec::new();
    while let Some(first) = scanner.peek()? {
        let line = Some(scanner.place().0);
        if first == b'c' || !(scanner.line_is_fresh() || is_step(scanner.look_ahead(REMARK_SIGHT)?))
        {
            scanner.skip_line()?;
            continue;
        }
        let kind = match first {
            b'-' | b'0'..=b'9' => Kind::Add,
            _ => match scanner.word()? {
                b"d" => Kind::Delete,
                b"u" => Kind::Reduce,
                _ => return Err(scanner.unexpected("a literal, `d` or `u`")),
            },
        };
        scanner.list(&mut clause)?;
        let step = Step { kind, clause: &clause, line };
        if step.refutes() {
            return take(step);
        }
        take(step)?;
    }
    Ok(())
}

/// Whether what follows a step on its line is another step, and not a remark such as Bloqqer
/// writes. A wrong guess cannot make a wrong proof pass, since whatever is read is checked.
fn is_step(rest: &[u8]) -> bool {
    let is_number = |word: &[u8]| word.iter().all(|&byte| byte == b'-' || byte.is_ascii_digit());
    let mut words = rest.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).peekable();
    words.next_if(|word| matches!(*word, b"d" | b"u"));
    match words.find(|&word| word == b"0" || !is_number(word)) {
        Some(word) => word == b"0",
        None => rest.len() == REMARK_SIGHT,
    }
}

fn read_binary(source: Source, take: &mut dyn FnMut(Step) -> Result<()>) -> Result<()> {
    binary::for_each(source, false, &mut |Record { is_addition, numbers, .. }| {
        let kind = if is_addition { Kind::Add } else { Kind::Delete };
        let step = Step { kind, clause: numbers, line: None };
        let flow = if step.refutes() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        take(step).map(|()| flow)
    })
}
