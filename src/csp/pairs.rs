//! The constraints on two variables, as one table of bits for each pair.

use super::terms::{Op, Program};
use super::{ANY, Constraint, Id, Model, Rows};
use crate::error::Result;
use crate::formula::HashMap;
use crate::qcsp::Guard;
use crate::relation::bits::Matrix;

/// The most pairs of values in a table that was given, and in one that is made from a formula.
const MOST_GIVEN: usize = 1 << 22;
const MOST_EVALUATED: usize = 1 << 14;
/// A formula that only compares sums is better encoded as it is, and tabulated just to reason on. That
/// may take this many evaluations of a term in all.
const STEPS_TO_REASON: usize = 5_000_000;

pub struct Pair {
    /// Ascending.
    pub ends: [Id; 2],
    /// The rows of each are the values of that end.
    pub supports: [Matrix; 2],
    /// Whether it is encoded in the place of some constraints.
    pub is_encoded: bool,
}

impl Pair {
    /// Forbids a value of this end together with one of the other.
    pub fn forbid(&mut self, side: usize, own: usize, other: usize) {
        self.supports[side].set(own, other, false);
        self.supports[1 - side].set(other, own, false);
    }
}

#[derive(Default)]
pub struct Pairs {
    pub list: Vec<Pair>,
    pub by_ends: HashMap<[Id; 2], usize>,
    /// For each constraint, whether a pair is encoded in its place.
    pub stands_for: Vec<bool>,
}

impl Pairs {
    pub fn of(model: &Model, to_reason: bool, guard: &mut Guard) -> Result<Pairs> {
        let (mut pairs, mut spare) =
            (Pairs::default(), if to_reason { STEPS_TO_REASON } else { 0 });
        let product = |scope: &[Id]| match *scope {
            [x, y] if x != y => model.domain(x).size() * model.domain(y).size(),
            _ => usize::MAX,
        };
        for constraint in &model.constraints {
            let mut is_encoded = false;
            match constraint {
                Constraint::Table(scope, rows)
                    if product(scope) <= MOST_GIVEN
                        && scope.iter().all(|&id| rows.spell_out(model.domain(id), 2)) =>
                {
                    guard.spend(product(scope) + rows.values.len())?;
                    let (listed, [x, y]) = (listed(model, scope, rows), [scope[0], scope[1]]);
                    is_encoded = true;
                    pairs.add(model, [x, y], is_encoded, |a, b| {
                        listed.has(a, b) == rows.are_allowed
                    });
                }
                &Constraint::Holds(term) => {
                    let program = Program::of(&model.terms, term);
                    guard.spend(program.len())?;
                    let (scope, mut results) = (&program.scope, Vec::new());
                    // A few terms make a clause or two, and a table would be no better.
                    let is_simple = |&id: &Id| model.domain(id).size() <= 2;
                    if product(scope) <= MOST_EVALUATED && !scope.iter().all(is_simple) {
                        let steps = product(scope) * program.len();
                        is_encoded = program.uses(|op| {
                            matches!(op, Op::Abs | Op::Div | Op::Mod | Op::Min | Op::Max)
                        }) || is_nonlinear(model, term);
                        if is_encoded || steps <= spare {
                            spare -= if is_encoded { 0 } else { steps };
                            guard.spend(steps)?;
                            let values = [0, 1]
                                .map(|side| Vec::from_iter(model.domain(scope[side]).values()));
                            let holds = |a: usize, b: usize| {
                                program.holds(&[values[0][a], values[1][b]], &mut results)
                            };
                            pairs.add(model, [scope[0], scope[1]], is_encoded, holds);
                        }
                    }
                }
                _ => {}
            }
            pairs.stands_for.push(is_encoded);
        }
        Ok(pairs)
    }

    fn add(
        &mut self,
        model: &Model,
        [x, y]: [Id; 2],
        is_encoded: bool,
        mut allows: impl FnMut(usize, usize) -> bool,
    ) {
        let (ends, known) = ([x.min(y), x.max(y)], self.list.len());
        let at = *self.by_ends.entry(ends).or_insert(known);
        if at == known {
            let [first, second] = ends.map(|id| model.domain(id).size());
            self.list.push(Pair {
                ends,
                supports: [Matrix::new(first, second), Matrix::new(second, first)],
                is_encoded,
            });
        }
        let (pair, side) = (&mut self.list[at], usize::from(x > y));
        pair.is_encoded |= is_encoded;
        for a in 0..model.domain(x).size() {
            for b in 0..model.domain(y).size() {
                let is_allowed = (at == known || pair.supports[side].has(a, b)) && allows(a, b);
                pair.supports[side].set(a, b, is_allowed);
                pair.supports[1 - side].set(b, a, is_allowed);
            }
        }
    }
}

fn is_nonlinear(model: &Model, top: super::Term) -> bool {
    let terms = &model.terms;
    let is_product = |&term: &super::Term| {
        terms[term].op == Op::Mul && terms.as_constant(terms[term].arguments[1]).is_none()
    };
    terms.below(&[top]).iter().any(is_product)
}

/// The pairs that a table lists.
fn listed(model: &Model, scope: &[Id], rows: &Rows) -> Matrix {
    let domains = [0, 1].map(|side| model.domain(scope[side]));
    let mut listed = Matrix::new(domains[0].size(), domains[1].size());
    let mut tuples: Vec<&[i64]> = rows.values.chunks(2).collect();
    // One with a star may stand for many.
    tuples.sort_unstable();
    tuples.dedup();
    for row in tuples {
        let [first, second] = [0, 1].map(|side| match row[side] {
            ANY => 0..domains[side].size(),
            value => domains[side].position(value).map_or(0..0, |at| at..at + 1),
        });
        first.for_each(|a| second.clone().for_each(|b| listed.set(a, b, true)));
    }
    listed
}
