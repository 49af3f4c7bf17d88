//! The constraints that a formula's clauses encode, as a user gets to see them.

use std::fmt;

use super::reading::Reading;
use super::recover::with_structure;
use super::{codes, parities, recognise};
use crate::budget::Limits;
use crate::formula::{Formula, HashSet, Lit};
use crate::relation::Inequality;

/// A constraint that was found in the clauses. It displays as one line.
#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize)]
#[non_exhaustive]
pub struct Recovered {
    /// What it says.
    pub kind: RecoveredKind,
    /// Its literals, as in DIMACS.
    pub members: Vec<i32>,
    /// The weight of each, or none if all have 1.
    pub weights: Vec<i64>,
    /// The number that its kind speaks of.
    pub bound: i64,
}

/// What a [`Recovered`] constraint says of its members.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RecoveredKind {
    /// They are the values of one variable. The bound is their number.
    Domain,
    /// Together they spell one variable. The bound is its number of values.
    Bits,
    /// The number of true ones is the bound, modulo 2.
    Parity,
    /// The true ones weigh no more than the bound.
    AtMost,
    /// The true ones weigh no less than the bound.
    AtLeast,
}

pub fn list(formula: &Formula, limits: &Limits) -> Vec<Recovered> {
    use RecoveredKind::*;
    let mut list = with_structure(formula, limits, |db, structure, budget| {
        let plain = |kind, lits: &[Lit], bound: usize| Recovered {
            kind,
            members: lits.iter().map(|&lit| db.name(lit).to_dimacs()).collect(),
            weights: Vec::new(),
            bound: bound as i64,
        };
        let odd = |lits: &[Lit]| {
            let vars: Vec<Lit> = lits.iter().map(|lit| lit.var().lit(true)).collect();
            plain(Parity, &vars, (1 + lits.iter().filter(|lit| !lit.is_positive()).count()) % 2)
        };
        // Of its two forms, an inequality gets the one with fewer negative literals.
        let bounded = |sum: &Inequality| {
            let negative = sum.terms.iter().filter(|(lit, _)| !lit.is_positive()).count();
            let is_upper = 2 * negative > sum.terms.len();
            let (lits, mut weights): (Vec<Lit>, Vec<i64>) =
                sum.terms.iter().map(|&(lit, weight)| (lit.negate_if(is_upper), weight)).unzip();
            weights.truncate(if sum.total() == lits.len() as i64 { 0 } else { lits.len() });
            let (kind, bound) = if is_upper { (AtMost, sum.slack()) } else { (AtLeast, sum.least) };
            Recovered { weights, bound, ..plain(kind, &lits, 0) }
        };
        let mut list = Vec::new();
        list.extend(structure.domains.iter().map(|d| plain(Domain, &d.values, d.values.len())));
        list.extend(parities::find(db, budget).iter().map(|parity| odd(&parity.lits)));
        for code in codes::find(db, budget) {
            let sides = code.uses(db, budget).and_then(|uses| code.as_function(db, &uses, budget));
            let bits: Vec<Lit> = code.bits.iter().map(|bit| bit.lit(true)).collect();
            list.push(plain(Bits, &bits, if sides.is_some() { 2 } else { code.words.len() }));
        }
        let mut private = HashSet::default();
        for (group, reading) in recognise(db, budget) {
            private.extend(group.private);
            match reading {
                Reading::Sums(sums) => list.extend(sums.iter().map(bounded)),
                Reading::Parity(lits) => list.push(odd(&lits)),
            }
        }
        let counts = structure.proper_cardinalities();
        let own = counts.filter(|count| !count.lits.iter().any(|lit| private.contains(&lit.var())));
        list.extend(own.map(|count| bounded(&Inequality::at_most(&count.lits, count.most))));
        list
    });
    let place = |found: &Recovered| {
        (found.kind, Vec::from_iter(found.members.iter().map(|m| (m.abs(), *m))), found.bound)
    };
    list.sort_by_cached_key(place);
    list.dedup();
    list
}

impl fmt::Display for Recovered {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.kind, self.bound) {
            (RecoveredKind::Domain, _) => write!(out, "domain:"),
            (RecoveredKind::Bits, values) => write!(out, "bits of {values} values:"),
            (RecoveredKind::Parity, 0) => write!(out, "even parity:"),
            (RecoveredKind::Parity, _) => write!(out, "odd parity:"),
            (RecoveredKind::AtMost, bound) => write!(out, "at most {bound}:"),
            (RecoveredKind::AtLeast, bound) => write!(out, "at least {bound}:"),
        }?;
        self.members.iter().enumerate().try_for_each(|(at, member)| match self.weights.get(at) {
            Some(weight) => write!(out, " {weight}*{member}"),
            None => write!(out, " {member}"),
        })
    }
}
