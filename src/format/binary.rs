//! The binary coding that DRAT and LRAT share.
//!
//! A step is `a` or `d` and a list of numbers that ends with a zero. An addition in LRAT has a second
//! list, its hints. A number is twice its size, plus 1 if it is negative, in groups of seven bits
//! from the lowest. The top bit of a byte says that more follow.

use std::io::BufRead;
use std::ops::ControlFlow;

use super::Source;
use crate::error::{Error, Result};
use crate::formula::Lit;

pub const MORE: u8 = 0x80;
/// The longest coding of a number.
pub const MOST_BYTES: usize = 5;
const MOST_BITS: u32 = 7 * MOST_BYTES as u32;

/// A step, with its signed numbers as literals.
pub struct Record<'a> {
    pub is_addition: bool,
    pub numbers: &'a [Lit],
    pub hints: &'a [Lit],
}

/// Hands the steps to `take` until it has had enough.
pub fn for_each(
    mut source: Source,
    has_hints: bool,
    take: &mut dyn FnMut(Record) -> Result<ControlFlow<()>>,
) -> Result<()> {
    let name = source.name().to_owned();
    let damaged = |step: u64, cause: &str| {
        Error::invalid(format!("{name}: step {step} of the binary proof {cause}"))
    };
    let (mut step, mut numbers) = (1, Vec::new());
    // Whether the open step adds, if one is open, and where its hints start, if they have.
    let (mut open, mut first_hint) = (None, None);
    let (mut code, mut shift) = (0u64, 0);
    while let bytes @ [_, ..] = source.window(1)? {
        for &byte in bytes {
            let Some(is_addition) = open else {
                if byte != b'a' && byte != b'd' {
                    return Err(damaged(step, "starts with neither `a` nor `d`"));
                }
                open = Some(byte == b'a');
                continue;
            };
            code |= u64::from(byte & !MORE) << shift;
            shift += 7;
            if code > u32::MAX.into() || shift > MOST_BITS || (code == 1 && byte < MORE) {
                return Err(damaged(step, "has a number out of range"));
            }
            if byte >= MORE {
                continue;
            }
            if code != 0 {
                numbers.push(Lit::from_index(code as usize));
            } else if has_hints && is_addition && first_hint.is_none() {
                first_hint = Some(numbers.len());
            } else {
                let (first, hints) = numbers.split_at(first_hint.take().unwrap_or(numbers.len()));
                if take(Record { is_addition, numbers: first, hints })?.is_break() {
                    return Ok(());
                }
                (step, open) = (step + 1, None);
                numbers.clear();
            }
            (code, shift) = (0, 0);
        }
        let length = bytes.len();
        source.consume(length);
    }
    if open.is_some() { Err(damaged(step, "is cut off")) } else { Ok(()) }
}
