//! Sums in binary, whose size grows only with the digits of the weights.

use std::collections::VecDeque;

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::IBig;

use super::{Relation, Sink};
use crate::formula::{FALSE, Lit};

impl Sink<'_> {
    pub(super) fn compare_by_adders(
        &mut self,
        terms: Vec<(Lit, IBig)>,
        relation: Relation,
        mut bound: IBig,
        unless: &[Lit],
    ) {
        let mut columns: Vec<VecDeque<Lit>> = Vec::new();
        for (lit, weight) in terms {
            // A negative weight on a literal is a constant, and a positive one on its negation.
            let is_negative = weight < IBig::ZERO;
            if is_negative {
                bound -= &weight;
            }
            let weight = weight.unsigned_abs();
            columns.resize(columns.len().max(weight.bit_len()), VecDeque::new());
            let places = (0..weight.bit_len()).filter(|&place| weight.bit(place));
            places.for_each(|place| columns[place].push_back(lit.negate_if(is_negative)));
        }
        if bound < IBig::ZERO {
            return if relation == Relation::Equal {
                self.add(unless)
            };
        }
        let (mut digits, bound) = (self.digits(columns), bound.unsigned_abs());
        digits.resize(digits.len().max(bound.bit_len()), FALSE);
        let agreeing =
            digits.iter().enumerate().map(|(place, digit)| digit.negate_if(!bound.bit(place)));
        match relation {
            Relation::Equal => agreeing.for_each(|lit| self.add_unless(&[lit], unless)),
            Relation::Unequal => self.add_unless(&Vec::from_iter(agreeing.map(|lit| !lit)), unless),
            Relation::AtLeast => {
                // A digit may fall short only if a higher one is above the bound's.
                let mut excuses = unless.to_vec();
                for (place, &digit) in digits.iter().enumerate().rev() {
                    if bound.bit(place) {
                        self.add_unless(&[digit], &excuses)
                    } else {
                        excuses.push(digit)
                    }
                }
            }
        }
    }

    /// The binary digits of a sum in which the literals of each column weigh twice those of the one before.
    fn digits(&mut self, columns: Vec<VecDeque<Lit>>) -> Vec<Lit> {
        let (mut digits, mut carries, mut columns) = (Vec::new(), Vec::new(), columns.into_iter());
        while let Some(mut column) = columns.next().or((!carries.is_empty()).then(VecDeque::new)) {
            column.extend(carries.drain(..));
            while column.len() > 1 {
                let [a, b, c] = [(); 3].map(|()| column.pop_front().unwrap_or(FALSE));
                let (digit, carry) = (self.fresh(), self.fresh());
                for row in 0..8u8 {
                    let [x, y, z] =
                        [(a, 1), (b, 2), (c, 4)].map(|(lit, bit)| lit.negate_if(row & bit != 0));
                    self.add(&[x, y, z, digit.negate_if(row.count_ones() % 2 == 0)]);
                }
                for [x, y] in [[a, b], [a, c], [b, c]] {
                    self.add(&[!x, !y, carry]);
                    self.add(&[x, y, !carry]);
                }
                column.push_back(digit);
                carries.push(carry);
            }
            digits.push(column.pop_front().unwrap_or(FALSE));
        }
        digits
    }
}
