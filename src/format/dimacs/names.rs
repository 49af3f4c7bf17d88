//! Comments that name variables, in the spellings that docs/formats.md lists.
//!
//! Prose can start with a number too, so a comment counts only if the formula has that variable.

use crate::error::{Error, Result};
use crate::format::Scanner;
use crate::formula::{Formula, HashSet, Label, Lit, Spelling, Typed, Var, VarName};

const KEYWORD: &[u8] = b"varname";
/// The most bytes in all names. A line of CBMC's repeats its name for each bit.
const MOST_BYTES: usize = 1 << 32;
/// What a name takes besides its text.
const BYTES_PER_NAME: usize = 2 * size_of::<Candidate>();

/// The comments that have the form of a name.
pub struct Candidates {
    found: Vec<Candidate>,
    bytes: usize,
    memory_limit: Option<u64>,
}

struct Candidate {
    lit: Lit,
    text: Vec<u8>,
    spelling: Spelling,
    /// The line and column of the text.
    place: (u64, u64),
}

/// The first word, and the rest from its next word on.
fn split_word(text: &[u8]) -> (&[u8], &[u8]) {
    let (word, rest) =
        text.split_at(text.iter().position(u8::is_ascii_whitespace).unwrap_or(text.len()));
    (word, rest.trim_ascii_start())
}

fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

fn literal(word: &[u8]) -> Option<Lit> {
    Lit::from_dimacs(str::from_utf8(word).ok()?.parse().ok()?)
}

/// Whether the text maps numbers to numbers, as the `-> 1` of aigtocnf's `c 2 -> 1` does.
fn is_mapping(text: &[u8]) -> bool {
    let is_arrow = |word: &[u8]| matches!(word, b"->" | b"-->" | b"=>");
    let is_number = |word: &[u8]| word == b"0" || literal(word).is_some();
    words(text).any(is_arrow) && words(text).all(|word| is_arrow(word) || is_number(word))
}

/// Whether the word is like CBMC's `main::1::n!0@1#2` or `count#1`. Any other word before a number
/// may be prose, as in `c seed 42`.
fn is_program_symbol(word: &[u8]) -> bool {
    let has_version = |pair: &[u8]| pair[0] == b'#' && pair[1].is_ascii_digit();
    word.get(1..).is_some_and(|rest| rest.windows(2).any(|pair| pair == b"::" || has_version(pair)))
}

impl Candidates {
    pub fn new(memory_limit: Option<u64>) -> Candidates {
        Candidates { found: Vec::new(), bytes: 0, memory_limit }
    }

    /// Looks at what follows the `c` of a comment, and leaves it unread. No counting line is a name.
    pub fn look(&mut self, scanner: &mut Scanner) -> Result<()> {
        scanner.peek_in_line()?;
        let (line, start) = scanner.place();
        let whole = scanner.look_at_line()?.trim_ascii_end();
        let (first, rest) = split_word(whole);
        let fits = if is_program_symbol(first) {
            self.add_bits(first, rest, (line, start))
        } else {
            let (number, text, spelling) = match (first.strip_suffix(b"$"), split_word(rest)) {
                (_, (number, text)) if first == KEYWORD => (number, text, Spelling::Keyword),
                (Some(number), _) => (number, rest, Spelling::Dollar),
                (None, _) if is_mapping(rest) => return Ok(()),
                (None, _) => (first, rest, Spelling::Plain),
            };
            let is_name = |lit: &Lit| lit.is_positive() && !text.is_empty();
            let Some(lit) = literal(number).filter(is_name) else { return Ok(()) };
            let place = (line, start + (whole.len() - text.len()) as u64);
            self.add(Candidate { lit, text: text.to_vec(), spelling, place })
        };
        if fits {
            return Ok(());
        }
        let room = if self.bytes > MOST_BYTES { "4 GiB" } else { "the memory limit" };
        Err(Error::limit(format!("{}:{line}: the names do not fit in {room}", scanner.name())))
    }

    /// Takes `c NAME LITS`, which lists a value's bits from the lowest on. Some may be constants.
    fn add_bits(&mut self, name: &[u8], bits: &[u8], place: (u64, u64)) -> bool {
        let is_bit = |word| literal(word).is_some() || matches!(word, b"TRUE" | b"FALSE" | b"?");
        if !words(bits).all(is_bit) {
            return true;
        }
        let is_vector = words(bits).count() > 1;
        let mut lits = words(bits).enumerate().filter_map(|(at, word)| Some((at, literal(word)?)));
        lits.all(|(at, lit)| {
            let index = if is_vector { format!("[{at}]") } else { String::new() };
            let text = [name, index.as_bytes()].concat();
            self.add(Candidate { lit, text, spelling: Spelling::NameFirst, place })
        })
    }

    /// Returns whether there is still room.
    fn add(&mut self, candidate: Candidate) -> bool {
        self.bytes += BYTES_PER_NAME + 2 * candidate.text.len();
        self.found.push(candidate);
        self.bytes <= MOST_BYTES && self.memory_limit.is_none_or(|most| self.bytes as u64 <= most)
    }

    /// Gives the formula its names. Returns a remark if there are none, or some variable has two.
    pub fn attach(self, formula: &mut Formula) -> Result<Option<String>> {
        let mut candidates = self.found;
        candidates.retain(|candidate| candidate.lit.var().number() <= formula.own_var_count());
        // A file that marks its names has no others.
        if candidates.iter().any(|candidate| candidate.spelling == Spelling::Keyword) {
            candidates.retain(|candidate| candidate.spelling == Spelling::Keyword);
        }
        if candidates.is_empty() {
            let remark = "no variable names were found; a comment such as `c 12 NAME` gives one";
            return Ok(Some(remark.to_owned()));
        }
        candidates.sort_by_key(|candidate| candidate.lit.var());
        let has_types = candidates.iter().any(|candidate| {
            let typed = str::from_utf8(&candidate.text).ok().and_then(Typed::parse);
            typed.is_some_and(|typed| typed.is_sure)
        });
        let (mut seen, mut remark): (HashSet<(Var, &str)>, _) = (HashSet::default(), None);
        for Candidate { lit, text, spelling, place } in &candidates {
            let Ok(text) = str::from_utf8(text) else {
                let cause = "this name is not in UTF-8; convert the file, as with `iconv`";
                return Err(Error::syntax(&formula.counting.file, place.0, place.1, cause));
            };
            let (name, spelling) = match Typed::parse(text) {
                Some(Typed { name, rest, .. }) if has_types && *spelling == Spelling::Plain => {
                    (name, Spelling::Typed(rest.into()))
                }
                _ => (text, spelling.clone()),
            };
            let var = lit.var();
            if !seen.insert((var, name)) {
                continue;
            }
            // A program that copies a value gives its bits another name, which is not odd.
            if spelling != Spelling::NameFirst && formula.names.last().is_some_and(|n| n.var == var)
            {
                remark
                    .get_or_insert(format!("line {} gives variable {var} a second name", place.0));
            }
            let text = Label { name: name.to_owned(), is_positive: lit.is_positive() };
            formula.names.push(VarName { var, text, spelling });
        }
        Ok(remark)
    }
}
