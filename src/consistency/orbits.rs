//! The point algebra and set constraints as finite structures (M. Bodirsky and H. Chen, "Peek arc
//! consistency", Lemma 7).
//!
//! A peek fixes one constant c. Every set that arc consistency then defines is a union of orbits of
//! the automorphisms that fix c, so those orbits can stand for the values: a pair of orbits is
//! allowed when some pair of their members is.

use crate::qcsp::{Builtin, Tuples, Universe, Value};
use crate::relation::tuples::product;

/// A point is below c, at c or above c.
const POINTS: Value = 3;
const AT_C: Value = 1;

/// A set holds none, some or all of the non-empty set c, and has members outside c or has none.
/// Its value is twice the first, plus the second.
const SETS: Value = 6;
const EMPTY: Value = 0;
const IS_C: Value = 4;

/// The number of values that stand for a sort.
pub fn size(universe: &Universe) -> Value {
    match universe {
        Universe::Finite(elements) => elements.len() as Value,
        Universe::Points => POINTS,
        Universe::Sets => SETS,
    }
}

/// The values that the one peeked at stands for, itself included, or none if it is not peeked at.
/// What holds for one member of an orbit of the whole structure holds for all.
pub fn represented_by(universe: &Universe, value: Value) -> std::ops::Range<Value> {
    match (universe, value) {
        (Universe::Finite(_), _) | (Universe::Sets, EMPTY) => value..value + 1,
        (Universe::Points, AT_C) => 0..POINTS,
        (Universe::Sets, IS_C) => EMPTY + 1..SETS,
        _ => 0..0,
    }
}

/// The pairs of values that a built-in relation allows.
pub fn pairs(builtin: Builtin, universe: &Universe) -> Tuples {
    let is_one_element = |value| represented_by(universe, value).contains(&value);
    let allows = |pair: &Vec<Value>| {
        let (x, y) = (pair[0], pair[1]);
        let can_differ = x != y || !is_one_element(x);
        match builtin {
            Builtin::AtMost => x <= y,
            Builtin::Less => x <= y && can_differ,
            Builtin::Equal => x == y,
            Builtin::Unequal => can_differ,
            Builtin::Subset => x / 2 <= y / 2 && x % 2 <= y % 2,
            Builtin::Disjoint => x / 2 + y / 2 <= 2,
        }
    };
    Tuples::new(2, product(&[size(universe); 2]).filter(allows))
}

/// The values that a built-in relation allows for a variable that is both its arguments.
pub fn diagonal(builtin: Builtin, universe: &Universe) -> Tuples {
    let allowed = match builtin {
        Builtin::AtMost | Builtin::Equal | Builtin::Subset => 0..size(universe),
        Builtin::Less | Builtin::Unequal => 0..0,
        Builtin::Disjoint => EMPTY..EMPTY + 1,
    };
    Tuples::new(1, allowed.map(|value| [value]))
}
