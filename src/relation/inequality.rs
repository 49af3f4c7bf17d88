//! Linear inequalities on literals.

use std::collections::BTreeMap;

use crate::formula::{Lit, Var};

/// The weights of the true literals sum to `least` or more. Weights are positive, and the variables
/// are distinct and ascending.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Inequality {
    pub terms: Vec<(Lit, i64)>,
    pub least: i64,
}

impl Inequality {
    /// Any terms, with weights of any sign and with variables that repeat.
    pub fn new(terms: impl IntoIterator<Item = (Lit, i64)>, mut least: i64) -> Inequality {
        // The weight of each positive literal. A negative one is 1 less that.
        let mut weights: BTreeMap<Var, i64> = BTreeMap::new();
        for (lit, weight) in terms {
            *weights.entry(lit.var()).or_default() +=
                if lit.is_positive() { weight } else { -weight };
            least -= if lit.is_positive() { 0 } else { weight };
        }
        least -= weights.values().filter(|&&weight| weight < 0).sum::<i64>();
        let terms = weights.into_iter().filter(|&(_, weight)| weight != 0);
        let terms = terms.map(|(var, weight)| (var.lit(weight > 0), weight.abs())).collect();
        Inequality { terms, least }
    }

    pub fn at_least(lits: &[Lit], least: usize) -> Inequality {
        Inequality::new(lits.iter().map(|&lit| (lit, 1)), least as i64)
    }

    pub fn at_most(lits: &[Lit], most: usize) -> Inequality {
        Inequality::new(lits.iter().map(|&lit| (lit, -1)), -(most as i64))
    }

    /// The sum of inequalities, each times a positive factor.
    pub fn sum<'a>(parts: impl Iterator<Item = (&'a Inequality, i64)> + Clone) -> Inequality {
        let scaled = |(part, factor): (&'a Inequality, i64)| {
            part.terms.iter().map(move |&(lit, weight)| (lit, weight * factor))
        };
        let least = parts.clone().map(|(part, factor)| part.least * factor).sum();
        Inequality::new(parts.flat_map(scaled), least)
    }

    /// The weight of all literals together.
    pub fn total(&self) -> i64 {
        self.terms.iter().map(|&(_, weight)| weight).sum()
    }

    /// The weight that the false literals may have. If it is negative, nothing satisfies this.
    pub fn slack(&self) -> i64 {
        self.total() - self.least
    }

    /// The same relation with no common factor in the weights. The bound is rounded up.
    pub fn divided(mut self) -> Inequality {
        let gcd = |mut a: i64, &(_, mut b): &(Lit, i64)| {
            while b != 0 {
                (a, b) = (b, a % b);
            }
            a
        };
        let factor = self.terms.iter().fold(0, gcd).max(1);
        self.terms.iter_mut().for_each(|(_, weight)| *weight /= factor);
        self.least = (self.least + factor - 1).div_euclid(factor);
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn opposite_literals_cancel_and_a_common_factor_rounds_the_bound_up() {
        let [x, y, z] = [1, 2, 3].map(|number| Var::from_index(number).lit(true));
        let (first, second) = (Inequality::at_least(&[x, y], 1), Inequality::at_most(&[x, !z], 0));
        let sum = Inequality::sum([(&first, 1), (&second, 1)].into_iter());
        assert_eq!(sum, Inequality { terms: vec![(y, 1), (z, 1)], least: 2 });
        assert_eq!(Inequality::new([(x, 4), (!y, 2)], 3).divided().least, 2);
    }
}
