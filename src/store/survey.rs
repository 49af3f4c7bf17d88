//! The one pass over all clauses of an input, shared among threads: each is sorted, gets its header,
//! and has its literals counted.

use std::sync::{Mutex, PoisonError};

use super::database::{Header, signature};
use super::variables::Variables;
use crate::formula::Lit;
use crate::threads;

/// The clauses that a thread takes at a time. Tests meet the ends of pieces in small formulas.
const PIECE: usize = if cfg!(test) { 32 } else { 1 << 16 };
/// Each thread counts in a table of its own, and adding more of them up would eat the gain.
const MOST_THREADS: usize = 4;

pub struct Survey {
    pub headers: Vec<Header>,
    /// The occurrences of each literal.
    pub counts: Vec<u32>,
    /// The ascending places of the clauses that the store cannot take as they are: those that are
    /// empty, have a variable twice, or can be reduced.
    pub irregular: Vec<usize>,
}

/// Clauses in a row, from the one at `first`, whose literals start at `start`.
struct Piece<'a> {
    first: usize,
    start: u32,
    lits: &'a mut [Lit],
    ends: &'a [u32],
    headers: &'a mut [Header],
}

impl Survey {
    pub fn of(mut lits: &mut [Lit], ends: &[u32], variables: &Variables, threads: usize) -> Survey {
        // SAFETY: a header is plain numbers. Zeroed pages come untouched, so threads share their faults.
        let mut headers = unsafe { Box::<[Header]>::new_zeroed_slice(ends.len()).assume_init() };
        let mut next = 0;
        let pieces = ends.chunks(PIECE).zip(headers.chunks_mut(PIECE)).zip((0..).step_by(PIECE));
        let pieces = Mutex::new(pieces.map(|((ends, headers), first)| {
            let start = std::mem::replace(&mut next, ends[ends.len() - 1]);
            let lits = lits.split_off_mut(..(next - start) as usize).expect("the ends are within");
            Piece { first, start, lits, ends, headers }
        }));
        let work = || {
            let (mut tally, mut irregular) = (Tally::new(variables.lit_limit()), Vec::new());
            let take = || pieces.lock().unwrap_or_else(PoisonError::into_inner).next();
            while let Some(piece) = take() {
                tally.count(piece.lits);
                piece.sort(variables, &mut irregular);
            }
            vec![(tally, irregular)]
        };
        let helpers = threads.min(MOST_THREADS).min(ends.len() / PIECE).saturating_sub(1);
        let (mut counts, mut irregular) = (vec![0; variables.lit_limit()], Vec::new());
        for (tally, more_irregular) in threads::together(helpers, work, work) {
            tally.add_to(&mut counts);
            irregular.extend(more_irregular);
        }
        irregular.sort_unstable();
        Survey { headers: headers.into_vec(), counts, irregular }
    }
}

/// Counts literals in a byte each, so that four times as many stay in the cache.
struct Tally {
    bytes: Vec<u8>,
    /// A literal for each time that its byte has wrapped round.
    carries: Vec<Lit>,
}

impl Tally {
    fn new(lit_limit: usize) -> Tally {
        Tally { bytes: vec![0; lit_limit], carries: Vec::new() }
    }

    fn count(&mut self, lits: &[Lit]) {
        let bytes = &mut self.bytes[..];
        for &lit in lits {
            let byte = &mut bytes[lit.index()];
            *byte = byte.wrapping_add(1);
            if *byte == 0 {
                self.carries.push(lit);
            }
        }
    }

    fn add_to(self, counts: &mut [u32]) {
        counts.iter_mut().zip(self.bytes).for_each(|(count, byte)| *count += u32::from(byte));
        self.carries.iter().for_each(|lit| counts[lit.index()] += 1 << u8::BITS);
    }
}

impl Piece<'_> {
    fn sort(self, variables: &Variables, irregular: &mut Vec<usize>) {
        let (has_blocks, mut next) = (variables.may_have_universals(), self.start);
        for ((&end, header), at) in self.ends.iter().zip(self.headers).zip(self.first..) {
            let start = std::mem::replace(&mut next, end);
            let clause = &mut self.lits[(start - self.start) as usize..(end - self.start) as usize];
            sort(clause);
            *header = Header { start, len: end - start, signature: signature(clause) };
            if clause.is_empty()
                || !clause.is_sorted_by(|a, b| a.var() < b.var())
                || (has_blocks && variables.clause_level(clause).is_universal())
            {
                irregular.push(at);
            }
        }
    }
}

/// Most clauses are short, and sorting those without branches saves much of the time of loading.
#[inline]
fn sort(clause: &mut [Lit]) {
    let ordered = |a: Lit, b: Lit| (a.min(b), a.max(b));
    match clause {
        [a, b] => (*a, *b) = ordered(*a, *b),
        [a, b, c] => {
            (*a, *b) = ordered(*a, *b);
            (*b, *c) = ordered(*b, *c);
            (*a, *b) = ordered(*a, *b);
        }
        _ => clause.sort_unstable(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tally_counts_beyond_a_byte() {
        let expected = [0, 1, 255, 256, 257, 1000];
        let (mut tally, mut counts) = (Tally::new(expected.len()), [0; 6]);
        for (at, &times) in expected.iter().enumerate() {
            tally.count(&vec![Lit::from_index(at); times as usize]);
        }
        tally.add_to(&mut counts);
        assert_eq!(counts, expected);
    }
}
