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
            let (mut counts, mut irregular) = (vec![0; variables.lit_limit()], Vec::new());
            let take = || pieces.lock().unwrap_or_else(PoisonError::into_inner).next();
            while let Some(piece) = take() {
                piece.lits.iter().for_each(|lit| counts[lit.index()] += 1);
                piece.sort(variables, &mut irregular);
            }
            vec![(counts, irregular)]
        };
        let helpers = threads.min(MOST_THREADS).min(ends.len() / PIECE).saturating_sub(1);
        let mut shares = threads::together(helpers, work, work).into_iter();
        let (mut counts, mut irregular) = shares.next().expect("this thread has a share");
        for (more_counts, more_irregular) in shares {
            counts.iter_mut().zip(more_counts).for_each(|(count, more)| *count += more);
            irregular.extend(more_irregular);
        }
        irregular.sort_unstable();
        Survey { headers: headers.into_vec(), counts, irregular }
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
