//! Integers as literals. A small one has a literal for each value, or for each bound, and gets the other
//! kind when that is first needed. A large one is a sum of bits.

use super::Encoder;
use crate::csp::layout::{Layout, MOST_SPELLED};
use crate::csp::peeks::Values;
use crate::csp::{Domain, Id};
use crate::encoding::{Relation, Steps};
use crate::formula::{FALSE, Lit, Stated, TRUE};
use crate::qcsp::codes::Code;

/// Up to this many values exclude each other pair by pair, and more by way of their bounds.
const MOST_PAIRWISE: usize = 12;
/// The most pairs of values that it may take to make one small integer of a sum.
const MOST_PAIRS: usize = 1 << 16;

/// It has at least one of its two forms.
pub struct Integer {
    /// Ascending values, each with the literal that says that it is taken.
    spelled: Option<Vec<(i64, Lit)>>,
    steps: Option<Steps>,
}

/// A constant, and multiples of distinct integers.
#[derive(Clone, Default)]
pub struct Sum {
    pub terms: Vec<(usize, i64)>,
    pub constant: i64,
}

impl Sum {
    pub fn constant(constant: i64) -> Sum {
        Sum { terms: Vec::new(), constant }
    }

    pub fn plus(&self, other: &Sum, factor: i64) -> Sum {
        Sum::of([(self.clone(), 1), (other.clone(), factor)])
    }

    pub fn of(parts: impl IntoIterator<Item = (Sum, i64)>) -> Sum {
        let mut sum = Sum::default();
        for (part, factor) in parts {
            sum.constant += factor * part.constant;
            sum.terms.extend(part.terms.iter().map(|&(integer, own)| (integer, own * factor)));
        }
        sum.terms.sort_unstable();
        sum.terms.dedup_by(|next, term| {
            term.1 += if next.0 == term.0 { next.1 } else { 0 };
            next.0 == term.0
        });
        sum.terms.retain(|term| term.1 != 0);
        sum
    }
}

impl Encoder<'_> {
    /// Its values are kept from the least on, so that no factor can make them far larger than their spread.
    fn add_integer(&mut self, mut values: Vec<(i64, Lit)>, is_spelled: bool) -> Sum {
        let least = values[0].0;
        values.iter_mut().for_each(|value| value.0 -= least);
        self.integers.push(match values[..] {
            [_] => return Sum::constant(least),
            [_, (high, lit)] => Integer {
                spelled: Some(vec![(0, !lit), (high, lit)]),
                steps: Some(Steps(vec![(0, TRUE), (high, lit)])),
            },
            _ if is_spelled => Integer { spelled: Some(values), steps: None },
            _ => Integer { spelled: None, steps: Some(Steps(values)) },
        });
        Sum { terms: vec![(self.integers.len() - 1, 1)], constant: least }
    }

    pub(super) fn of_literal(&mut self, lit: Lit) -> Sum {
        self.add_integer(Steps::of(lit).0, false)
    }

    /// An integer that has just one of these values, of which there is at least one.
    pub(super) fn of_values(&mut self, values: Vec<(i64, Lit)>) -> Sum {
        let lits: Vec<Lit> = values.iter().map(|value| value.1).collect();
        self.sink.add(&lits);
        let (sum, mut private) = (self.add_integer(values, true), Vec::new());
        if lits.len() <= MOST_PAIRWISE {
            crate::csp::globals::pairs(&lits).for_each(|(&a, &b)| self.sink.add(&[!a, !b]));
        } else {
            private.extend(self.steps(sum.terms[0].0).0[1..].iter().map(|step| step.1.var()));
        }
        self.sink.state(Stated::Domain { lits, private });
        sum
    }

    fn of_bounds(
        &mut self,
        values: impl Iterator<Item = i64>,
        lits: impl Iterator<Item = Lit>,
    ) -> Sum {
        let steps: Vec<(i64, Lit)> = values.zip([TRUE].into_iter().chain(lits)).collect();
        steps.windows(2).for_each(|pair| self.sink.add(&[!pair[1].1, pair[0].1]));
        self.add_integer(steps, false)
    }

    pub(super) fn of_bits(&mut self, least: i64, bits: &[Lit]) -> Sum {
        let parts: Vec<(Sum, i64)> =
            bits.iter().zip(0..).map(|(&bit, place)| (self.of_literal(bit), 1 << place)).collect();
        Sum::of(parts).plus(&Sum::constant(least), 1)
    }

    /// A new integer that can have any value of this range, and if it is large some above.
    pub(super) fn any_between(&mut self, low: i64, high: i64) -> Sum {
        let count = (high - low) as usize;
        if count >= MOST_SPELLED {
            let bits: Vec<Lit> = (0..=count.ilog2()).map(|_| self.sink.fresh()).collect();
            return self.of_bits(low, &bits);
        }
        let lits: Vec<Lit> = (0..count).map(|_| self.sink.fresh()).collect();
        self.of_bounds(low..=high, lits.into_iter())
    }

    pub(super) fn declare(&mut self, id: Id, layout: &Layout, left: &Values) {
        let (domain, lits) =
            (self.model.domain(id), Vec::from_iter(layout.vars(id).map(|var| var.lit(true))));
        let is_left = |at: &usize| left.has(id, *at);
        let sum = match layout.places[id].0 {
            Code::Binary => self.in_binary(domain, &lits),
            Code::Direct => {
                (0..lits.len())
                    .filter(|at| !is_left(at))
                    .for_each(|at| self.sink.add(&[!lits[at]]));
                let values = domain.values().zip(lits).enumerate().filter(|(at, _)| is_left(at));
                self.of_values(values.map(|(_, value)| value).collect())
            }
            Code::Order => {
                let all = Steps(domain.values().zip([TRUE].into_iter().chain(lits)).collect());
                for (at, &(value, reached)) in all.0.iter().enumerate() {
                    let passed = all.reaches(value + 1);
                    self.sink.add(&[!passed, reached]);
                    self.sink.add(&[!reached, passed, if is_left(&at) { TRUE } else { FALSE }]);
                }
                let mut steps: Vec<(i64, Lit)> =
                    (0..all.0.len()).filter(is_left).map(|at| all.0[at]).collect();
                steps[0].1 = TRUE;
                self.add_integer(steps, false)
            }
            Code::Prefix => {
                let mut spell = |(at, value)| {
                    let word = Code::Prefix.word(at, domain.size() as u64);
                    (
                        value,
                        self.sink.and(&Vec::from_iter(
                            word.into_iter()
                                .map(|(bit, is_set)| lits[bit as usize].negate_if(!is_set)),
                        )),
                    )
                };
                let values = (0..).zip(domain.values()).map(&mut spell).collect();
                self.of_values(values)
            }
        };
        self.variables.push(sum);
    }

    fn in_binary(&mut self, domain: &Domain, bits: &[Lit]) -> Sum {
        let sum = self.of_bits(domain.bounds().0, bits);
        let negated = Sum::default().plus(&sum, -1);
        self.compare(&negated, Relation::AtLeast, -domain.bounds().1, &[]);
        for gap in domain.runs().windows(2) {
            let is_above = self.sink.fresh();
            self.compare(&sum, Relation::AtLeast, gap[1].0, &[!is_above]);
            self.compare(&negated, Relation::AtLeast, -gap[0].1, &[is_above]);
        }
        sum
    }

    fn steps(&mut self, integer: usize) -> &Steps {
        let Encoder { integers, sink, .. } = self;
        let Integer { spelled, steps } = &mut integers[integer];
        steps.get_or_insert_with(|| {
            let spelled = spelled.as_ref().expect("it has one form");
            let mut reached: Vec<Lit> = vec![TRUE, !spelled[0].1];
            reached.extend((2..spelled.len() - 1).map(|_| sink.fresh()));
            reached.extend([spelled[spelled.len() - 1].1, FALSE]);
            for (&(_, taken), bounds) in
                spelled.iter().zip(reached.windows(2)).skip(1).take(spelled.len() - 2)
            {
                let (reached, passed) = (bounds[0], bounds[1]);
                for clause in [
                    &[!passed, reached][..],
                    &[!taken, reached],
                    &[!taken, !passed],
                    &[taken, !reached, passed],
                ] {
                    sink.add(clause);
                }
            }
            Steps(spelled.iter().map(|value| value.0).zip(reached).collect())
        })
    }

    fn values(&mut self, integer: usize) -> &[(i64, Lit)] {
        let Encoder { integers, sink, .. } = self;
        let Integer { spelled, steps } = &mut integers[integer];
        spelled.get_or_insert_with(|| {
            let steps = steps.as_ref().expect("it has one form");
            steps
                .0
                .iter()
                .map(|&(value, reached)| (value, sink.and(&[reached, !steps.reaches(value + 1)])))
                .collect()
        })
    }

    fn size(&self, integer: usize) -> usize {
        let Integer { spelled, steps } = &self.integers[integer];
        spelled.as_ref().or(steps.as_ref().map(|steps| &steps.0)).map_or(0, Vec::len)
    }

    /// The values of a sum, each with its literal and in no order, unless they are too many.
    pub(super) fn spelled(&mut self, sum: &Sum) -> Option<Vec<(i64, Lit)>> {
        let sum = self.gathered(sum)?;
        let Some(&(integer, factor)) = sum.terms.first() else {
            return Some(vec![(sum.constant, TRUE)]);
        };
        Some(
            self.values(integer)
                .iter()
                .map(|&(value, lit)| (sum.constant + factor * value, lit))
                .collect(),
        )
    }

    /// The same sum with one term at most, if that is affordable.
    pub(super) fn gathered(&mut self, sum: &Sum) -> Option<Sum> {
        if sum.terms.len() <= 1 {
            return Some(sum.clone());
        }
        let (mut size, mut span, mut pairs) = (1usize, 1usize, 0usize);
        for &(integer, factor) in &sum.terms {
            pairs = pairs.saturating_add(size * self.size(integer));
            span =
                span.saturating_add((self.steps(integer).most() * factor).unsigned_abs() as usize);
            size = (size * self.size(integer)).min(span);
            (pairs <= MOST_PAIRS).then_some(())?;
        }
        let mut terms = self.scaled(sum).into_iter();
        let first = terms.next()?;
        let total =
            terms.fold(first, |total, term| self.sink.add_two(&total, &term, i64::MIN, i64::MAX));
        Some(self.add_integer(total.0, false).plus(&Sum::constant(sum.constant), 1))
    }

    fn scaled(&mut self, sum: &Sum) -> Vec<Steps> {
        sum.terms.iter().map(|&(integer, factor)| self.steps(integer).times(factor)).collect()
    }

    /// The literal that says that a sum of one term at most reaches a bound.
    pub(super) fn as_bound(&mut self, sum: &Sum, bound: i64) -> Option<Lit> {
        let need = bound - sum.constant;
        match sum.terms[..] {
            [] => Some(if need <= 0 { TRUE } else { FALSE }),
            [(integer, factor @ 1..)] => {
                Some(self.steps(integer).reaches(-(-need).div_euclid(factor)))
            }
            [(integer, factor)] => {
                Some(!self.steps(integer).reaches((-need).div_euclid(-factor) + 1))
            }
            _ => None,
        }
    }

    /// The literal that says that such a sum has a value.
    pub(super) fn as_value(&mut self, sum: &Sum, value: i64) -> Option<Lit> {
        let need = value - sum.constant;
        match sum.terms[..] {
            [] => Some(if need == 0 { TRUE } else { FALSE }),
            [(_, factor)] if need % factor != 0 => Some(FALSE),
            [(integer, factor)] => {
                let values = self.values(integer);
                Some(
                    values
                        .binary_search_by_key(&(need / factor), |value| value.0)
                        .map_or(FALSE, |at| values[at].1),
                )
            }
            _ => None,
        }
    }

    /// Makes a sum stand in a relation to a bound, unless one of those literals is true.
    pub(super) fn compare(&mut self, sum: &Sum, relation: Relation, bound: i64, unless: &[Lit]) {
        let lit = if relation == Relation::AtLeast {
            self.as_bound(sum, bound)
        } else {
            self.as_value(sum, bound)
        };
        let is_spelled = |term: &(usize, i64)| self.integers[term.0].spelled.is_some();
        if let Some(lit) = lit {
            self.sink.add_unless(&[lit.negate_if(relation == Relation::Unequal)], unless);
        } else if relation != Relation::AtLeast
            && sum.terms.len() == 2
            && sum.terms.iter().all(is_spelled)
        {
            // Each value of either integer goes with one of the other.
            for side in 0..if relation == Relation::Equal { 2 } else { 1 } {
                let ((integer, factor), other) = (
                    sum.terms[side],
                    Sum { terms: vec![sum.terms[1 - side]], constant: sum.constant },
                );
                for (value, lit) in self.values(integer).to_vec() {
                    let partner =
                        self.as_value(&other, bound - factor * value).expect("it has one term");
                    self.sink.add_unless(
                        &[!lit, partner.negate_if(relation == Relation::Unequal)],
                        unless,
                    );
                }
            }
        } else if !unless.contains(&TRUE) {
            let terms = self.scaled(sum);
            self.sink.compare(terms, relation, bound - sum.constant, unless);
        }
    }
}
