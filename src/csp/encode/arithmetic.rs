//! Integer terms. A linear one is a sum, and any other gets a new integer and the clauses that define it.

use std::collections::BTreeMap;

use super::Encoder;
use super::integers::Sum;
use crate::csp::globals::MOST_PAIRS;
use crate::csp::terms::{Op, Term};
use crate::encoding::Relation;
use crate::formula::Lit;

impl Encoder<'_> {
    pub(super) fn difference(&mut self, a: Term, b: Term) -> Sum {
        self.sum(a).plus(&self.sum(b), -1)
    }

    pub(super) fn sum(&mut self, term: Term) -> Sum {
        let terms = &self.model.terms;
        let sum = match (terms[term].op, &terms[term].arguments[..]) {
            (Op::Constant(value), _) => return Sum::constant(value),
            (Op::Variable(id), _) => return self.variables[id].clone(),
            _ if self.sums.contains_key(&term) => return self.sums[&term].clone(),
            (Op::Add, parts) => {
                Sum::of(Vec::from_iter(parts.iter().map(|&part| (self.sum(part), 1))))
            }
            (Op::Mul, &[a, b]) => self.product(term, a, b),
            (op @ (Op::Div | Op::Mod), &[a, b]) => {
                // The model has only small divisions, and any sum equals an integer of its range.
                let [a, b] = [a, b].map(|operand| {
                    let sum = self.sum(operand);
                    self.spelled(&sum).unwrap_or_else(|| self.respelled(operand))
                });
                self.tabulated(op, &a, &b)
            }
            (Op::Abs, &[inner]) if terms[inner].low >= 0 => self.sum(inner),
            (Op::Abs, &[inner]) => {
                let inner = self.sum(inner);
                let inner = self.gathered(&inner).unwrap_or(inner);
                self.extreme(term, &[Sum::default().plus(&inner, -1), inner], 1)
            }
            (op @ (Op::Min | Op::Max), parts) => {
                let parts: Vec<Sum> = parts.iter().map(|&part| self.sum(part)).collect();
                self.extreme(term, &parts, if op == Op::Max { 1 } else { -1 })
            }
            (Op::If, &[condition, then, otherwise]) => {
                let (condition, branches) =
                    (self.truth(condition), [self.sum(then), self.sum(otherwise)]);
                self.choice(term, condition, branches)
            }
            _ => {
                let lit = self.truth(term);
                self.of_literal(lit)
            }
        };
        self.sums.insert(term, sum.clone());
        sum
    }

    fn result_for(&mut self, term: Term) -> Sum {
        self.any_between(self.model.terms[term].low, self.model.terms[term].high)
    }

    fn choice(&mut self, term: Term, condition: Lit, [then, otherwise]: [Sum; 2]) -> Sum {
        if then.terms.is_empty() && otherwise.terms.is_empty() {
            return otherwise.plus(&self.of_literal(condition), then.constant - otherwise.constant);
        }
        let result = self.result_for(term);
        self.compare(&result.plus(&then, -1), Relation::Equal, 0, &[!condition]);
        self.compare(&result.plus(&otherwise, -1), Relation::Equal, 0, &[condition]);
        result
    }

    /// The greatest part, or with a `sign` of −1 the least.
    fn extreme(&mut self, term: Term, parts: &[Sum], sign: i64) -> Sum {
        let (result, mut is_reached) = (self.result_for(term), Vec::new());
        for part in parts {
            let (lead, reaches) =
                (Sum::of([(result.clone(), sign), (part.clone(), -sign)]), self.sink.fresh());
            self.compare(&lead, Relation::AtLeast, 0, &[]);
            self.compare(&Sum::default().plus(&lead, -1), Relation::AtLeast, 0, &[!reaches]);
            is_reached.push(reaches);
        }
        self.sink.add(&is_reached);
        result
    }

    fn product(&mut self, term: Term, a: Term, b: Term) -> Sum {
        let terms = &self.model.terms;
        let span = |term: Term| i128::from(terms[term].high - terms[term].low) + 1;
        let is_boolean = |term: Term| terms[term].low == 0 && terms[term].high == 1;
        let (a, b) = if is_boolean(b) { (b, a) } else { (a, b) };
        let (first, second) = (self.sum(a), self.sum(b));
        if first.terms.is_empty() || second.terms.is_empty() {
            let (varying, fixed) =
                if first.terms.is_empty() { (second, first) } else { (first, second) };
            return Sum::of([(varying, fixed.constant)]);
        } else if is_boolean(a) && is_boolean(b) {
            let both = [self.truth(a), self.truth(b)];
            let both = self.sink.and(&both);
            return self.of_literal(both);
        } else if is_boolean(a) {
            let condition = self.truth(a);
            return self.choice(term, condition, [second, Sum::constant(0)]);
        } else if span(a) * span(b) <= MOST_PAIRS
            && let Some(first) = self.spelled(&first)
            && let Some(second) = self.spelled(&second)
        {
            return self.tabulated(Op::Mul, &first, &second);
        }
        // Each factor is its least value and some bits, and the product is multiplied out.
        let (p, q) = (terms[a].low, terms[b].low);
        let (own, others) = (self.bits(a), self.bits(b));
        let mut parts =
            vec![(self.of_bits(0, &own), q), (self.of_bits(0, &others), p), (Sum::constant(p), q)];
        for (&bit, place) in own.iter().zip(0..) {
            let row: Vec<Lit> = others.iter().map(|&other| self.sink.and(&[bit, other])).collect();
            parts.push((self.of_bits(0, &row), 1 << place));
        }
        Sum::of(parts)
    }

    /// The binary digits of what a term has above its least value.
    fn bits(&mut self, term: Term) -> Vec<Lit> {
        let (low, high) = (self.model.terms[term].low, self.model.terms[term].high);
        let bits: Vec<Lit> = (0..=(high - low).max(1).ilog2()).map(|_| self.sink.fresh()).collect();
        let difference = self.of_bits(low, &bits).plus(&self.sum(term), -1);
        self.compare(&difference, Relation::Equal, 0, &[]);
        bits
    }

    /// A literal for each value in a term's range, which has to be small.
    pub(super) fn respelled(&mut self, term: Term) -> Vec<(i64, Lit)> {
        let node = &self.model.terms[term];
        let values: Vec<(i64, Lit)> =
            (node.low..=node.high).map(|value| (value, self.sink.fresh())).collect();
        let difference = self.of_values(values.clone()).plus(&self.sum(term), -1);
        self.compare(&difference, Relation::Equal, 0, &[]);
        values
    }

    fn tabulated(&mut self, op: Op, first: &[(i64, Lit)], second: &[(i64, Lit)]) -> Sum {
        let mut results: BTreeMap<i64, (Lit, [Vec<Lit>; 2])> = BTreeMap::new();
        for (&(a, own), &(b, other)) in
            first.iter().flat_map(|a| second.iter().map(move |b| (a, b)))
        {
            let value = op.apply(&[a, b]);
            let (result, sources) =
                results.entry(value).or_insert_with(|| (self.sink.fresh(), Default::default()));
            self.sink.add(&[!own, !other, *result]);
            sources.iter_mut().zip([own, other]).for_each(|(list, lit)| list.push(lit));
        }
        for (result, sources) in results.values_mut() {
            for list in sources {
                list.sort_unstable();
                list.dedup();
                self.sink.add_unless(list, &[!*result]);
            }
        }
        self.of_values(results.into_iter().map(|(value, (lit, _))| (value, lit)).collect())
    }
}
