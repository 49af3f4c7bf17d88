//! Sets of values as words of bits, and binary relations as rows of those.

use smallvec::{SmallVec, smallvec};

pub const WORD: usize = u64::BITS as usize;

/// For each value of one variable, the set of the other's values that go with it. Values go by position.
#[derive(Clone)]
pub struct Matrix {
    words: Vec<u64>,
    pub width: usize,
}

impl Matrix {
    pub fn new(rows: usize, columns: usize) -> Matrix {
        Matrix { words: vec![0; rows * columns.div_ceil(WORD)], width: columns.div_ceil(WORD) }
    }

    #[inline]
    pub fn row(&self, at: usize) -> &[u64] {
        &self.words[at * self.width..][..self.width]
    }

    pub fn has(&self, row: usize, column: usize) -> bool {
        has(self.row(row), column)
    }

    /// The union of some rows, unless it has all these columns. That is mostly so after a few.
    #[inline]
    pub fn reach(
        &self,
        rows: &[u64],
        columns: &[u64],
        steps: &mut usize,
    ) -> Option<SmallVec<[u64; 4]>> {
        let mut reached: SmallVec<[u64; 4]> = smallvec![0; columns.len()];
        for row in members(rows) {
            *steps += 1 + columns.len() / 2;
            let mut missing = 0;
            for ((word, row), wanted) in reached.iter_mut().zip(self.row(row)).zip(columns) {
                *word |= row;
                missing |= wanted & !*word;
            }
            (missing != 0).then_some(())?;
        }
        Some(reached)
    }

    pub fn set(&mut self, row: usize, column: usize, value: bool) {
        let word = &mut self.words[row * self.width + column / WORD];
        *word = *word & !(1 << (column % WORD)) | u64::from(value) << (column % WORD);
    }
}

#[inline]
pub fn has(set: &[u64], at: usize) -> bool {
    set[at / WORD] >> (at % WORD) & 1 == 1
}

/// The positions of the bits that are set.
pub fn members(set: &[u64]) -> impl Iterator<Item = usize> + Clone {
    set.iter().enumerate().flat_map(|(at, &word)| {
        let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
        rests
            .take_while(|&rest| rest != 0)
            .map(move |rest| at * WORD + rest.trailing_zeros() as usize)
    })
}

/// The words of the set of so many values.
pub fn all(size: usize) -> impl Iterator<Item = u64> {
    (0..size).step_by(WORD).map(move |first| u64::MAX >> (WORD - (size - first).min(WORD)))
}
