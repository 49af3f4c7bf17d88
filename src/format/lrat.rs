//! Reads LRAT, in text or in binary, and writes it in text.
//!
//! The input's clauses are numbered from 1. A line is `ID LITS 0 HINTS 0` or `ID d IDS 0`. Ids and
//! hints have the range and the coding of literals, and are held as such.

use std::io::{self, BufWriter, Write};
use std::ops::ControlFlow;

use super::binary::{self, MORE, Record};
use super::{Scanner, Source};
use crate::error::{Error, Result};
use crate::formula::{HashSet, Lit};

/// The number of a clause.
pub type Id = u32;

pub enum Step<'a> {
    /// A negative hint names a clause with the pivot's negation, and starts that clause's own hints.
    Add {
        id: Id,
        clause: &'a [Lit],
        hints: &'a [Lit],
    },
    Delete(&'a [Lit]),
}

/// Takes a step, with the line on which it starts unless the proof is binary.
pub type Take<'a> = &'a mut dyn FnMut(Step, Option<u64>) -> Result<ControlFlow<()>>;

/// Whether a proof that starts with `head` is LRAT, and not DRAT, for this many clauses.
pub fn recognise(head: &[u8], clauses: usize) -> bool {
    match head {
        // This is text DRAT, or a list of ids so long that its end is out of sight.
        [b'd', ..] if !head.contains(&0) => {
            4 * head.iter().filter(|&&byte| byte >= MORE).count() > head.len()
        }
        [b'a' | b'd', ..] => is_binary_lrat(head, clauses),
        _ => is_text_lrat(head, clauses),
    }
}

fn is_text_lrat(head: &[u8], clauses: usize) -> bool {
    let mut lines = head.split(|&byte| byte == b'\n' || byte == b'\r').map(<[u8]>::trim_ascii);
    let Some(line) = lines.find(|line| !line.is_empty() && line[0] != b'c') else { return false };
    let words: Vec<&[u8]> = line.split(u8::is_ascii_whitespace).filter(|w| !w.is_empty()).collect();
    let number = |word: &[u8]| str::from_utf8(word).ok()?.parse::<i64>().ok();
    match words[..] {
        [id, b"d", ..] => number(id).is_some_and(|id| id >= 0),
        // A unit and the empty clause, on one line of DRAT.
        [_, b"0", b"0"] => false,
        [id, ref middle @ .., _] => {
            let is_new = number(id).is_some_and(|id| id > clauses as i64);
            let zeros = middle.iter().filter(|&&word| word == b"0").count();
            is_new && zeros == 1 && middle.iter().all(|word| number(word).is_some())
        }
        _ => false,
    }
}

/// Whether each list of a binary proof starts with a letter, as in DRAT. Hints do so only by chance.
pub fn could_be_binary_drat(head: &[u8]) -> bool {
    lists(head).take_while(|&list| list != b"a").all(|list| matches!(list, [b'a' | b'd', ..]))
}

fn lists(head: &[u8]) -> impl Iterator<Item = &[u8]> {
    head.strip_suffix(&[0]).unwrap_or(head).split(|&byte| byte == 0)
}

/// The numbers in a list, with `None` for any that cannot be an id.
fn ids(list: &[u8]) -> impl Iterator<Item = Option<usize>> {
    list.split_inclusive(|&byte| byte < MORE).map(|bytes| {
        let groups = bytes.iter().rev();
        let code = groups.fold(0, |code, byte| code << 7 | u64::from(byte & !MORE));
        (bytes.len() <= binary::MOST_BYTES && code % 2 == 0).then_some((code / 2) as usize)
    })
}

fn is_binary_lrat(head: &[u8], clauses: usize) -> bool {
    let lists: Vec<&[u8]> = lists(head).collect();
    let new_id = |list: &[u8]| ids(list.strip_prefix(b"a")?).next()?.filter(|&id| id > clauses);
    if lists.iter().find(|list| list.starts_with(b"a")).is_none_or(|list| new_id(list).is_none()) {
        return false;
    }
    if !could_be_binary_drat(head) {
        return true;
    }
    // The id 50 is coded as `d`, so the empty clause with its hints can look like a unit and a deletion.
    let [ref earlier @ .., last, hints @ [b'd', ..]] = lists[..] else { return false };
    let Some(own) = new_id(last).filter(|_| ids(&last[1..]).count() == 1) else { return false };
    let added: HashSet<usize> = earlier.iter().filter_map(|list| new_id(list)).collect();
    let is_known = |id: usize| id <= clauses || (id < own && added.contains(&id));
    let is_all_in_sight = head.len() < super::HEAD && head.ends_with(&[0]);
    is_all_in_sight
        && !earlier.iter().any(|&list| list == b"a")
        && ids(hints).all(|hint| hint.is_some_and(is_known))
}

/// Hands the steps to `take` until it has had enough, and keeps none.
pub fn for_each(mut source: Source, take: Take) -> Result<()> {
    if !matches!(source.peek()?, [b'a' | b'd', ..]) {
        return read_text(Scanner::new(source), take);
    }
    let (name, mut count) = (source.name().to_owned(), 0);
    binary::for_each(source, true, &mut |Record { is_addition, numbers, hints }| {
        count += 1;
        match numbers {
            ids if !is_addition && ids.iter().all(|id| id.is_positive()) => {
                take(Step::Delete(ids), None)
            }
            [id, clause @ ..] if is_addition && id.is_positive() => {
                take(Step::Add { id: id.var().number(), clause, hints }, None)
            }
            _ => {
                Err(Error::invalid(format!("{name}: step {count} has an id that is not positive")))
            }
        }
    })
}

fn read_text(mut scanner: Scanner, take: Take) -> Result<()> {
    let (mut clause, mut hints) = (Vec::new(), Vec::new());
    while let Some(first) = scanner.peek()? {
        if first == b'c' {
            scanner.skip_line()?;
            continue;
        }
        let (line, id) = (Some(scanner.place().0), scanner.integer("the id of a clause")?);
        let step = if scanner.peek_in_line()? == Some(b'd') {
            if scanner.word()? != b"d" {
                return Err(scanner.unexpected("a literal or `d`"));
            }
            scanner.list(&mut hints)?;
            if hints.iter().any(|id| !id.is_positive()) {
                return Err(scanner.error("this list of ids to delete has a negative one"));
            }
            Step::Delete(&hints)
        } else {
            let id = Id::try_from(id).ok().filter(|&id| id > 0);
            let id = id.ok_or_else(|| scanner.error("the id before this is out of range"))?;
            scanner.list(&mut clause)?;
            scanner.list(&mut hints)?;
            Step::Add { id, clause: &clause, hints: &hints }
        };
        if take(step, line)?.is_break() {
            break;
        }
    }
    Ok(())
}

/// Writes text LRAT, and gives each added clause the next id.
pub struct Writer<'a> {
    out: BufWriter<&'a mut dyn Write>,
    last_id: Id,
}

impl<'a> Writer<'a> {
    pub fn new(sink: &'a mut dyn Write, input_clauses: usize) -> Writer<'a> {
        Writer { out: BufWriter::with_capacity(1 << 16, sink), last_id: input_clauses as Id }
    }

    pub fn add(
        &mut self,
        clause: impl Iterator<Item = Lit>,
        hints: impl Iterator<Item = i64>,
    ) -> io::Result<Id> {
        self.last_id += 1;
        self.numbers([self.last_id.into()])?;
        self.numbers(clause.map(|lit| lit.to_dimacs().into()).chain([0]))?;
        self.numbers(hints)?;
        self.out.write_all(b"0\n").map(|()| self.last_id)
    }

    pub fn delete(&mut self, ids: &[Id]) -> io::Result<()> {
        if ids.is_empty() {
            return Ok(());
        }
        self.numbers([self.last_id.into()])?;
        self.out.write_all(b"d ")?;
        self.numbers(ids.iter().map(|&id| id.into()))?;
        self.out.write_all(b"0\n")
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.out.flush()
    }

    fn numbers(&mut self, numbers: impl IntoIterator<Item = i64>) -> io::Result<()> {
        let mut digits = itoa::Buffer::new();
        numbers.into_iter().try_for_each(|number| {
            self.out.write_all(digits.format(number).as_bytes())?;
            self.out.write_all(b" ")
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Problem, check};

    #[test]
    fn a_unit_and_a_deletion_are_told_from_an_empty_clause_and_its_hints() {
        // The empty clause 61, from the clauses 50 and 51.
        assert!(recognise(b"a\x7a\0\x64\x66\0", 60));
        for drat in [
            &b"a\x7a\0\x64\x66\0a\0"[..], // The empty clause follows.
            b"a\x7a\0\x64\x7a\0",         // The deleted clause has the unit in it,
            b"a\x7a\0\x64\x67\0",         // or a negative literal,
            b"a\x7e\0\x64\x7c\0",         // or a number that no clause has.
        ] {
            assert!(!recognise(drat, 60), "{drat:?}");
        }
        assert!(!recognise(b"a\x7a\0\x64\x02\0", 2));
    }

    #[test]
    fn a_proof_that_could_be_either_is_drat_if_it_has_a_result() {
        let others: String = (1..=48).map(|var| format!("{var} 60 0\n")).collect();
        let problem = Problem::parse(format!("{others}49 0\n49 0\n")).unwrap();
        let result = crate::Formula::parse(format!("{others}49 0\n61 0\n")).unwrap();
        let proof = b"a\x7a\0\x64\x62\0";
        assert!(recognise(proof, 50));
        let checked = check(&problem, Source::from_bytes("p", &proof[..]), Some(&result)).unwrap();
        assert!(checked.verified, "{}", checked.explanation);
    }
}
