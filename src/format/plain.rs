//! Takes plainly written clauses fast: short numbers and separators, and nothing else.

use crate::formula::{Clauses, Lit};
use crate::threads;

/// The bytes that a thread scans at a time. Tests meet the ends of pieces in short texts.
pub const PIECE: usize = if cfg!(test) { 8 } else { 1 << 17 };

/// Enough bytes for a sign, eight digits, a separator and the byte after it, as one vector.
pub const SHORT: usize = 16;

#[inline]
pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | 0x0b | 0x0c)
}

#[inline]
pub fn is_separator(byte: u8) -> bool {
    is_space(byte) || byte == b'\n' || byte == b'\r'
}

/// The value of the up to eight digits that `bytes` starts with, and their count.
///
/// All eight bytes are worked on at once. A byte is a digit if, less `0`, it is below 10, so that
/// adding 0x76 does not reach its top bit. The digits are moved to the end of the word, and three
/// multiplications join neighbours: into pairs, into fours, and into the number.
#[inline]
fn leading_digits(bytes: [u8; 8]) -> (u32, usize) {
    const ONES: u64 = 0x0101_0101_0101_0101;
    let digits = u64::from_le_bytes(bytes) ^ (ONES * b'0' as u64);
    let others = (digits.wrapping_add(ONES * 0x76) | digits) & (ONES * 0x80);
    let count = others.trailing_zeros() / 8;
    let digits = digits.wrapping_shl(64 - 8 * count);
    let pairs = digits.wrapping_mul(10 << 8 | 1) >> 8 & 0x00ff_00ff_00ff_00ff;
    let fours = pairs.wrapping_mul(100 << 16 | 1) >> 16 & 0x0000_ffff_0000_ffff;
    ((fours.wrapping_mul(10_000 << 32 | 1) >> 32) as u32, count as usize)
}

/// The variable number and sign of a short literal or zero, and its length with one blank after it.
#[inline]
pub fn short_literal(bytes: &[u8; SHORT]) -> Option<(u32, bool, usize)> {
    let sign = usize::from(bytes[0] == b'-');
    let (number, count) = leading_digits(*bytes[sign..].first_chunk()?);
    let plain = count > 0 && matches!(bytes[sign + count], b' ' | b'\n' | b'\r' | b'\t');
    // Comparing with the sign leaves `-0` to the slow path, which refuses it.
    (plain && number >= sign as u32).then_some((number, sign == 1, sign + count + 1))
}

/// What was taken from the start of a text.
#[derive(Clone, Copy, Default)]
pub struct Stretch {
    pub length: usize,
    /// The largest variable number.
    pub largest: u32,
    /// The number of line ends, and the place after the last.
    pub lines: u64,
    pub line_start: Option<usize>,
}

impl Stretch {
    /// Adds the numbers that start before `end` to the clauses, up to the first word that is not
    /// plain, or is within [`SHORT`] bytes of the text's end.
    pub fn scan(text: &[u8], end: usize, clauses: &mut Clauses) -> Stretch {
        let text = &text[..text.len().min(end + SHORT - 1)];
        let (mut at, mut largest, mut lines, mut line_start) = (0, 0, 0, None);
        while let Some(next) = text.get(at..).and_then(<[u8]>::first_chunk::<SHORT>) {
            let length = match short_literal(next) {
                Some((0, _, length)) => {
                    clauses.end_clause();
                    length
                }
                Some((number, negative, length)) => {
                    clauses.lits.push(Lit::from_index((number as usize) << 1 | negative as usize));
                    largest = largest.max(number);
                    length
                }
                None if is_separator(next[0]) => 1,
                None => break,
            };
            at += length;
            // Line ends are rare among separators, and below the blank in ASCII.
            if next[length - 1] < b' ' {
                let (last, following) = (next[length - 1], next[length]);
                if last == b'\n' || (last == b'\r' && following != b'\n') {
                    (lines, line_start) = (lines + 1, Some(at));
                }
            }
        }
        Stretch { length: at, largest, lines, line_start }
    }

    /// Does what [`Stretch::scan`] does for the whole text, on several threads.
    ///
    /// Pieces start after a separator. A piece that starts in a comment is scanned in vain, but it
    /// is never used, since an earlier one has ended short, at the comment's `c`.
    pub fn scan_in_pieces(text: &[u8], threads: usize, clauses: &mut Clauses) -> Stretch {
        let start = |piece: usize| match (piece * PIECE).min(text.len()) {
            0 => 0,
            least => {
                let separator = text[least - 1..].iter().position(|&byte| is_separator(byte));
                separator.map_or(text.len(), |distance| least + distance)
            }
        };
        let scan = |piece, (stretch, is_whole, found): &mut (Stretch, bool, Clauses)| {
            let (start, end) = (start(piece), start(piece + 1));
            found.clear();
            *stretch = Stretch::scan(&text[start..], end - start, found);
            *is_whole = stretch.length == end - start;
        };
        let mut all = Stretch::default();
        let join = |(stretch, is_whole, found): &(Stretch, bool, Clauses)| {
            clauses.append(found);
            all = Stretch {
                length: all.length + stretch.length,
                largest: all.largest.max(stretch.largest),
                lines: all.lines + stretch.lines,
                line_start: stretch.line_start.map(|start| all.length + start).or(all.line_start),
            };
            is_whole.then_some(()).ok_or(())
        };
        let _ended_short = threads::in_order(threads, text.len().div_ceil(PIECE), scan, join);
        all
    }
}
