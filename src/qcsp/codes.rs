//! The ways in which Booleans stand for the position of a value.

use super::encode::{bit_count, code, decode};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code {
    /// That of `encode.rs`, in which every setting of the bits means a value.
    Prefix,
    /// One Boolean for each value.
    Direct,
    /// One for each value but the first, which says that it is reached.
    Order,
    /// Binary digits, the lowest first.
    Binary,
}

impl Code {
    pub const ALL: [Code; 4] = [Code::Prefix, Code::Direct, Code::Order, Code::Binary];

    pub fn name(self) -> &'static str {
        ["prefix", "direct", "order", "binary"][self as usize]
    }

    /// The number of Booleans for so many values. Only in binary may those be more than 2³¹.
    pub fn width(self, size: u64) -> u32 {
        match self {
            Code::Prefix => bit_count(size as u32),
            Code::Direct => size as u32,
            Code::Order => size as u32 - 1,
            Code::Binary => u64::BITS - (size - 1).leading_zeros(),
        }
    }

    /// The Booleans that say a position, each by its place.
    pub fn word(self, position: u64, size: u64) -> Vec<(u32, bool)> {
        let places = 0..self.width(size);
        match self {
            Code::Prefix => code(position as u32, size as u32).collect(),
            Code::Direct => places.map(|at| (at, u64::from(at) == position)).collect(),
            Code::Order => places.map(|at| (at, u64::from(at) < position)).collect(),
            Code::Binary => places.map(|at| (at, position >> at & 1 == 1)).collect(),
        }
    }

    pub fn position(self, size: u64, is_set: impl Fn(u32) -> bool) -> Option<u64> {
        let mut set = (0..self.width(size)).filter(|&at| is_set(at)).map(u64::from);
        match self {
            Code::Prefix => Some(decode(size as u32, &is_set).into()),
            Code::Direct => set.next(),
            Code::Order => Some(set.count() as u64),
            Code::Binary => Some(set.map(|at| 1 << at).sum()),
        }
    }
}
