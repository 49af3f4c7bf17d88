//! Writes a formula, eight digits at a time.

use std::io::{self, Write};

use crate::formula::{Counting, Formula, Lit, Quantifier};

const CAPACITY: usize = 1 << 16;

struct Writer<'a> {
    sink: &'a mut dyn Write,
    /// Room for one more number past the capacity.
    buffer: Box<[u8; CAPACITY + 32]>,
    len: usize,
}

pub fn write(formula: &Formula, sink: &mut dyn Write) -> io::Result<()> {
    let mut out = Writer { sink, buffer: Box::new([0; CAPACITY + 32]), len: 0 };
    let Counting { task, projection, show_line, ind_line, weights } = &formula.counting;
    if let Some(task) = task {
        out.text(&format!("c t {task}\n"))?;
    }
    for (wanted, start) in [(show_line, "c p show "), (ind_line, "c ind ")] {
        if *wanted {
            out.text(start)?;
            out.line(projection.iter().flatten().map(|var| var.lit(true)))?;
        }
    }
    weights
        .iter()
        .try_for_each(|(lit, weight)| out.text(&format!("c p weight {lit} {weight} 0\n")))?;
    out.text(&format!("p cnf {} {}\n", formula.var_count, formula.clauses.len()))?;
    for block in &formula.prefix {
        out.text(if block.quantifier == Quantifier::Exists { "e " } else { "a " })?;
        out.line(block.vars.iter().map(|var| var.lit(true)))?;
    }
    formula.clauses().try_for_each(|clause| out.line(clause.iter().copied()))?;
    out.empty()?;
    out.sink.flush()
}

/// The eight decimal digits of a number below 10^8, the first in the lowest byte.
#[inline]
fn digits(number: u32) -> u64 {
    let fours = u64::from(number / 10_000) | u64::from(number % 10_000) << 32;
    let hundreds = (fours * 10_486) >> 20 & 0x7f_0000_007f;
    let pairs = hundreds | (fours - 100 * hundreds) << 16;
    let tens = (pairs * 103) >> 10 & 0x000f_000f_000f_000f;
    tens | (pairs - 10 * tens) << 8
}

impl Writer<'_> {
    fn text(&mut self, text: &str) -> io::Result<()> {
        for piece in text.as_bytes().chunks(16) {
            self.make_room()?;
            self.put(piece, piece.len());
        }
        Ok(())
    }

    #[inline]
    fn line(&mut self, lits: impl Iterator<Item = Lit>) -> io::Result<()> {
        for lit in lits {
            self.make_room()?;
            self.put(b"-", usize::from(!lit.is_positive()));
            match lit.var().number() {
                number @ ..100_000_000 => {
                    let digits = digits(number);
                    let zeros = digits.trailing_zeros() as usize / 8;
                    let text = (digits | 0x3030_3030_3030_3030) >> (8 * zeros);
                    self.put(&text.to_le_bytes(), 8 - zeros);
                }
                number => self.text(itoa::Buffer::new().format(number))?,
            }
            self.put(b" ", 1);
        }
        self.make_room()?;
        self.put(b"0\n", 2);
        Ok(())
    }

    /// Copies all the bytes, and keeps the first `count`.
    #[inline]
    fn put(&mut self, bytes: &[u8], count: usize) {
        self.buffer[self.len..][..bytes.len()].copy_from_slice(bytes);
        self.len += count;
    }

    #[inline]
    fn make_room(&mut self) -> io::Result<()> {
        if self.len >= CAPACITY { self.empty() } else { Ok(()) }
    }

    #[cold]
    fn empty(&mut self) -> io::Result<()> {
        self.sink.write_all(&self.buffer[..std::mem::take(&mut self.len)])
    }
}
