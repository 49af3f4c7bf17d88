//! Writes a formula, eight digits at a time.

use std::io::{self, Write};

use crate::formula::{Clauses, Formula, Lit, Quantifier, Spelling, Statement, Var, VarName};
use crate::threads;

/// The literals that a thread writes out at a time. Tests meet the ends of pieces in small formulas.
const PIECE: usize = if cfg!(test) { 7 } else { 1 << 14 };
/// A sign, ten digits and a blank.
const LONGEST_LITERAL: usize = 12;
const END: &[u8] = b"0\n";

pub fn write(formula: &Formula, sink: &mut dyn Write, threads: usize) -> io::Result<()> {
    let mut head = io::BufWriter::with_capacity(1 << 16, &mut *sink);
    write_head(formula, &mut head)?;
    head.into_inner()?;
    let pieces = formula.clauses.lits.len() / PIECE + 1;
    let make = |piece, text: &mut Text| text.set_to_piece(&formula.clauses, piece * PIECE);
    threads::in_order(threads, pieces, make, |text| sink.write_all(text.bytes()))?;
    sink.flush()
}

/// All that comes before the clauses.
fn write_head(formula: &Formula, out: &mut impl Write) -> io::Result<()> {
    // Some counters read nothing but the task above the header, and DepQBF takes no comment below it.
    let (above, below): (Vec<&Statement>, Vec<&Statement>) = (formula.counting.statements.iter())
        .partition(|statement| formula.quantified || matches!(statement, Statement::Task(_)));
    above.into_iter().try_for_each(|statement| write_statement(statement, out))?;
    formula.names.iter().try_for_each(|name| write_name(name, out))?;
    writeln!(out, "p cnf {} {}", formula.var_count, formula.clauses.len())?;
    below.into_iter().try_for_each(|statement| write_statement(statement, out))?;
    for block in &formula.prefix {
        out.write_all(if block.quantifier == Quantifier::Exists { b"e " } else { b"a " })?;
        write_vars(&block.vars, out)?;
    }
    Ok(())
}

fn write_name(VarName { var, text, spelling }: &VarName, out: &mut impl Write) -> io::Result<()> {
    let name = &text.name;
    match spelling {
        Spelling::Plain => writeln!(out, "c {var} {name}"),
        Spelling::Keyword => writeln!(out, "c varname {var} {name}"),
        Spelling::Dollar => writeln!(out, "c {var}$ {name}"),
        Spelling::Typed(rest) => writeln!(out, "c {var} {name} {rest}"),
        Spelling::NameFirst => writeln!(out, "c {name} {}", var.lit(text.is_positive)),
    }
}

fn write_statement(statement: &Statement, out: &mut impl Write) -> io::Result<()> {
    let (start, rest) = match statement {
        Statement::List(kind, vars) => {
            write!(out, "c {} ", kind.keyword())?;
            return write_vars(vars, out);
        }
        Statement::Task(text) => ("c t ".to_owned(), text),
        Statement::Weight(lit, text) => (format!("c p weight {lit} "), text),
        Statement::Chance(var, text) => (format!("w {var} "), text),
        Statement::WeightRow(row) => ("c weights ".to_owned(), &row.join(&b' ')),
        Statement::Factor(text) => ("c MUST MULTIPLY BY ".to_owned(), text),
        Statement::Doubtful(kind, text) => (format!("c {} ", kind.keyword()), text),
    };
    [start.as_bytes(), rest, b"\n"].into_iter().try_for_each(|piece| out.write_all(piece))
}

fn write_vars(vars: &[Var], out: &mut impl Write) -> io::Result<()> {
    let mut room = [0; LONGEST_LITERAL];
    for var in vars {
        let length = put_literal(var.lit(true), &mut room);
        out.write_all(&room[..length])?;
    }
    out.write_all(END)
}

/// A buffer that stays initialised, so that whole words can be stored past its end.
#[derive(Default)]
struct Text {
    room: Vec<u8>,
    len: usize,
}

impl Text {
    fn bytes(&self) -> &[u8] {
        &self.room[..self.len]
    }

    /// The [`PIECE`] literals from `start` on, with the 0 of each clause that ends before one of
    /// them. The last piece is short, and has the last 0.
    fn set_to_piece(&mut self, clauses: &Clauses, start: usize) {
        let lits = &clauses.lits[start..clauses.lits.len().min(start + PIECE)];
        let ending_before = |place| clauses.ends.partition_point(|&end| (end as usize) < place);
        let ends = &clauses.ends[ending_before(start)..ending_before(start + PIECE)];
        let most = LONGEST_LITERAL * lits.len() + END.len() * ends.len();
        self.room.resize(self.room.len().max(most), 0);
        let (room, mut len, mut next) = (&mut self.room[..], 0, 0);
        for &end in ends {
            let end = end as usize - start;
            len = put_literals(&lits[std::mem::replace(&mut next, end)..end], room, len);
            room[len..][..END.len()].copy_from_slice(END);
            len += END.len();
        }
        self.len = put_literals(&lits[next..], room, len);
    }
}

/// Puts the literals at `at`, and gives the place after them.
#[inline(always)]
fn put_literals(lits: &[Lit], room: &mut [u8], mut at: usize) -> usize {
    for &lit in lits {
        at += put_literal(lit, room[at..].first_chunk_mut().expect("there is room for any"));
    }
    at
}

/// Puts the literal and a blank at the start of `room`, and gives their length.
#[inline(always)]
fn put_literal(lit: Lit, room: &mut [u8; LONGEST_LITERAL]) -> usize {
    let sign = usize::from(!lit.is_positive());
    room[0] = b'-';
    let count = match lit.var().number() {
        number @ ..100_000_000 => {
            let digits = digits(number);
            let zeros = digits.trailing_zeros() as usize / 8;
            let text = (digits | 0x3030_3030_3030_3030) >> (8 * zeros);
            room[sign..][..8].copy_from_slice(&text.to_le_bytes());
            8 - zeros
        }
        number => {
            let mut buffer = itoa::Buffer::new();
            let text = buffer.format(number).as_bytes();
            room[sign..][..text.len()].copy_from_slice(text);
            text.len()
        }
    };
    room[sign + count] = b' ';
    sign + count + 1
}

/// The eight decimal digits of a number below 10^8, the first in the lowest byte.
#[inline]
fn digits(number: u32) -> u64 {
    static FOURS: [u32; 10_000] = {
        let (mut table, mut n) = ([0; 10_000], 0);
        while n < 10_000 {
            let digits = [n / 1000, n / 100 % 10, n / 10 % 10, n % 10];
            table[n as usize] = digits[0] | digits[1] << 8 | digits[2] << 16 | digits[3] << 24;
            n += 1;
        }
        table
    };
    let [high, low] = [number / 10_000, number % 10_000].map(|half| FOURS[half as usize]);
    u64::from(high) | u64::from(low) << 32
}
