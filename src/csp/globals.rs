//! What the global constraints of XCSP3-core mean, as formulas (F. Boussemart, C. Lecoutre, G. Audemard and
//! C. Piette, "XCSP3-core: a format for representing constraint satisfaction/optimization problems").

use std::sync::Arc;

use super::terms::{Made, Op, Term, Terms};
use super::{Constraint, Domain, Fault, Model, Variable};

type Posted = Result<(), Fault>;

/// A quotient is tabulated for up to this many pairs of values.
pub const MOST_PAIRS: i128 = 1 << 14;
/// The most values that a decomposition goes through.
const MOST_VALUES: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Less,
    AtMost,
    AtLeast,
    Greater,
    Equal,
    Unequal,
}

#[derive(Clone, Debug)]
pub enum Condition {
    Compared(Comparison, Term),
    /// To be in the set, or with `false` not to be.
    Member(Domain, bool),
}

/// Which of the places that will do is meant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rank {
    Any,
    First,
    Last,
}

impl Comparison {
    pub fn on(self, terms: &mut Terms, a: Term, b: Term) -> Made {
        match self {
            Comparison::Less => terms.less(a, b),
            Comparison::AtMost => terms.at_most(a, b),
            Comparison::AtLeast => terms.at_most(b, a),
            Comparison::Greater => terms.less(b, a),
            Comparison::Equal => terms.equal(a, b),
            Comparison::Unequal => terms.unequal(a, b),
        }
    }
}

impl Condition {
    pub fn on(&self, terms: &mut Terms, term: Term) -> Made {
        match self {
            Condition::Compared(comparison, other) => comparison.on(terms, term, *other),
            Condition::Member(set, true) => terms.within(term, set),
            Condition::Member(set, false) => {
                terms.within(term, set).and_then(|within| terms.not(within))
            }
        }
    }
}

/// All pairs of items, the earlier first.
pub fn pairs<T>(items: &[T]) -> impl Iterator<Item = (&T, &T)> {
    items
        .iter()
        .enumerate()
        .flat_map(move |(at, second)| items[..at].iter().map(move |first| (first, second)))
}

/// A task of a schedule, or one side of a box.
#[derive(Clone, Copy)]
pub struct Task {
    pub start: Term,
    pub length: Term,
}

impl Task {
    pub fn end(self, terms: &mut Terms) -> Made {
        terms.make(Op::Add, &[self.start, self.length])
    }
}

impl Model {
    pub fn post(&mut self, term: Term) -> Posted {
        let term = self.terms.boolean(term)?;
        match self.terms[term].op {
            Op::Constant(1) => {}
            Op::And => self.terms[term]
                .arguments
                .clone()
                .into_iter()
                .try_for_each(|part| self.post(part))?,
            _ => self.constraints.push(Constraint::Holds(term)),
        }
        Ok(())
    }

    pub fn post_with(&mut self, make: impl FnOnce(&mut Terms) -> Made) -> Posted {
        make(&mut self.terms).and_then(|term| self.post(term))
    }

    pub fn post_condition(&mut self, term: Term, condition: &Condition) -> Posted {
        self.post_with(|terms| condition.on(terms, term))
    }

    fn hidden(&mut self, low: i64, high: i64) -> Term {
        let domain = Arc::new(Domain::of_runs([(low, high)]));
        let term = self.terms.variable(self.variables.len(), &domain);
        self.variables.push(Variable { name: "".into(), domain, is_symbolic: false });
        term
    }

    /// All values that some of the terms may have.
    pub fn values_of(&self, list: &[Term]) -> Result<Vec<i64>, Fault> {
        let runs = |&term: &Term| match self.terms.as_variable(term) {
            Some(id) => self.domain(id).runs().to_vec(),
            None => vec![(self.terms[term].low, self.terms[term].high)],
        };
        let all = Domain::of_runs(list.iter().flat_map(runs));
        let refusal = || format!("this is supported for up to {MOST_VALUES} different values");
        (all.size() <= MOST_VALUES).then(|| all.values().collect()).ok_or_else(refusal)
    }

    /// A quotient or a remainder. No solution has 0 for a divisor.
    pub fn divide(&mut self, op: Op, a: Term, b: Term) -> Made {
        self.post(b)?;
        let span = |term: Term| i128::from(self.terms[term].high - self.terms[term].low) + 1;
        if span(a) * span(b) <= MOST_PAIRS {
            return self.terms.make(op, &[a, b]);
        }
        let (quotient, rest) =
            (self.terms.make(Op::Div, &[a, b])?, self.terms.make(Op::Mod, &[a, b])?);
        let [quotient, rest] =
            [quotient, rest].map(|term| self.hidden(self.terms[term].low, self.terms[term].high));
        self.post_with(|terms| {
            let (zero, multiple) = (terms.constant(0), terms.make(Op::Mul, &[quotient, b])?);
            let (whole, sizes) = (
                terms.make(Op::Add, &[multiple, rest])?,
                [terms.make(Op::Abs, &[rest])?, terms.make(Op::Abs, &[b])?],
            );
            let sign =
                [terms.at_most(zero, a)?, terms.at_most(zero, rest)?, terms.at_most(rest, zero)?];
            let all = [
                terms.equal(a, whole)?,
                terms.less(sizes[0], sizes[1])?,
                terms.make(Op::If, &sign)?,
            ];
            terms.make(Op::And, &all)
        })?;
        Ok(if op == Op::Div { quotient } else { rest })
    }

    /// No solution has a negative exponent.
    pub fn power(&mut self, base: Term, exponent: Term) -> Made {
        let (zero, one) = (self.terms.constant(0), self.terms.constant(1));
        self.post_with(|terms| terms.at_most(zero, exponent))?;
        let (terms, mut power, mut result) = (&mut self.terms, one, one);
        for value in 1..=terms[exponent].high.min(MOST_VALUES as i64 + 1) {
            if value > MOST_VALUES as i64 {
                return Err(format!("an exponent may be {MOST_VALUES} at most"));
            }
            power = terms.make(Op::Mul, &[power, base])?;
            let is_it = terms.has_value(exponent, value)?;
            result = match terms.as_constant(is_it) {
                Some(0) => result,
                Some(_) => power,
                None => terms.make(Op::If, &[is_it, power, result])?,
            };
        }
        Ok(result)
    }

    pub fn distinct_lists(&mut self, lists: &[Vec<Term>], except: &[Vec<Term>]) -> Posted {
        let differ = |terms: &mut Terms, a: &[Term], b: &[Term]| {
            terms.over(Op::Or, a.iter().zip(b), |terms, (&a, &b)| terms.unequal(a, b))
        };
        pairs(lists).try_for_each(|(a, b)| {
            self.post_with(|terms| {
                let (counts, differs) = (
                    terms.over(Op::And, except, |terms, row| differ(terms, a, row))?,
                    differ(terms, a, b)?,
                );
                terms.implies(counts, differs)
            })
        })
    }

    pub fn all_equal(&mut self, list: &[Term], except: &Domain) -> Posted {
        if except.size() == 0 {
            return list
                .windows(2)
                .try_for_each(|pair| self.post_with(|terms| terms.equal(pair[0], pair[1])));
        }
        pairs(list).try_for_each(|(&a, &b)| {
            self.post_with(|terms| {
                let any = [terms.within(a, except)?, terms.within(b, except)?, terms.equal(a, b)?];
                terms.make(Op::Or, &any)
            })
        })
    }

    pub fn lex(&mut self, a: &[Term], comparison: Comparison, b: &[Term]) -> Posted {
        let (a, b) = if matches!(comparison, Comparison::Less | Comparison::AtMost) {
            (a, b)
        } else {
            (b, a)
        };
        let mut arguments: Vec<Term> = a.iter().zip(b).flat_map(|(&a, &b)| [a, b]).collect();
        if matches!(comparison, Comparison::Less | Comparison::Greater) {
            arguments.extend([1, 0].map(|value| self.terms.constant(value)));
        }
        self.post_with(|terms| terms.make(Op::Lex, &arguments))
    }

    fn hits(&mut self, list: &[Term], value: i64) -> Result<Vec<Term>, Fault> {
        list.iter().map(|&term| self.terms.has_value(term, value)).collect()
    }

    /// Each value first comes after the one before it. The first place that has either tells.
    pub fn precedence(&mut self, list: &[Term], values: &[i64], is_covered: bool) -> Posted {
        for pair in values.windows(2) {
            let (earlier, later) = (self.hits(list, pair[0])?, self.hits(list, pair[1])?);
            self.lex(&earlier, Comparison::AtLeast, &later)?;
        }
        let Some(&last) = values.last().filter(|_| is_covered) else { return Ok(()) };
        let hits = self.hits(list, last)?;
        self.post_with(|terms| terms.make(Op::Or, &hits))
    }

    /// How many terms have one of the values.
    pub fn count(&mut self, list: &[Term], values: &[Term]) -> Made {
        self.terms.over(Op::Add, list, |terms, &term| {
            terms.over(Op::Or, values, |terms, &value| terms.equal(term, value))
        })
    }

    pub fn count_values(&mut self, list: &[Term], except: &Domain) -> Made {
        let values =
            self.values_of(list)?.into_iter().filter(|&value| except.position(value).is_none());
        self.terms.over(Op::Add, values, |terms, value| {
            terms.over(Op::Or, list, |terms, &term| terms.has_value(term, value))
        })
    }

    /// The index, counted from `start`, is a place whose Boolean is true.
    pub fn select(&mut self, index: Term, start: i64, places: &[Term], rank: Rank) -> Posted {
        self.confine(index, start, places.len())?;
        for at in 0..places.len() {
            let fits = self.is_ranked(places, at, rank)?;
            self.post_with(|terms| {
                terms
                    .has_value(index, start + at as i64)
                    .and_then(|is_it| terms.implies(is_it, fits))
            })?;
        }
        Ok(())
    }

    /// Whether a place's Boolean is true, and none that outranks it.
    pub fn is_ranked(&mut self, places: &[Term], at: usize, rank: Rank) -> Made {
        let rivals = match rank {
            Rank::Any => &[],
            Rank::First => &places[..at],
            Rank::Last => &places[at + 1..],
        };
        let is_alone = self.terms.over(Op::And, rivals, |terms, &rival| terms.not(rival))?;
        self.terms.make(Op::And, &[places[at], is_alone])
    }

    pub fn confine(&mut self, index: Term, start: i64, count: usize) -> Posted {
        self.post_with(|terms| {
            terms.within(index, &Domain::of_runs([(start, start + count as i64 - 1)]))
        })
    }

    /// If a term of the first list has the index of one of the second, that has its index.
    pub fn channel(
        &mut self,
        (first, start): (&[Term], i64),
        (second, other_start): (&[Term], i64),
    ) -> Posted {
        for (&term, index) in first.iter().zip(start..) {
            self.confine(term, other_start, second.len())?;
            for (&other, other_index) in second.iter().zip(other_start..) {
                self.post_with(|terms| {
                    let (there, back) =
                        (terms.has_value(term, other_index)?, terms.has_value(other, index)?);
                    terms.implies(there, back)
                })?;
            }
        }
        Ok(())
    }

    pub fn no_overlap(&mut self, boxes: &[Vec<Task>], ignores_flat: bool) -> Posted {
        pairs(boxes).try_for_each(|(a, b)| {
            let mut any = Vec::new();
            for (first, second) in a.iter().zip(b).flat_map(|(a, b)| [(a, b), (b, a)]) {
                let end = first.end(&mut self.terms)?;
                any.push(self.terms.at_most(end, second.start)?);
                if ignores_flat {
                    any.push(self.terms.has_value(first.length, 0)?);
                }
            }
            self.post_with(|terms| terms.make(Op::Or, &any))
        })
    }

    /// The load may never pass a limit. It is looked at in each moment, or where those are too many, at
    /// the start of each task.
    pub fn cumulative(&mut self, tasks: &[Task], heights: &[Term], limit: &Condition) -> Posted {
        const MOMENTS_PER_TASK: i64 = 20;
        if heights.iter().any(|&height| self.terms[height].low < 0) {
            return Err("a negative height is not supported".into());
        }
        let starts: Vec<Term> = tasks.iter().map(|task| task.start).collect();
        let first = starts.iter().map(|&start| self.terms[start].low).min().unwrap_or(0);
        let last = starts.iter().map(|&start| self.terms[start].high).max().unwrap_or(0);
        let is_short = last - first < MOMENTS_PER_TASK * tasks.len() as i64;
        let moments = if is_short {
            (first..=last).map(|time| self.terms.constant(time)).collect()
        } else {
            starts
        };
        for moment in moments {
            let load =
                self.terms.over(Op::Add, tasks.iter().zip(heights), |terms, (task, &height)| {
                    let end = task.end(terms)?;
                    let both = [terms.at_most(task.start, moment)?, terms.less(moment, end)?];
                    let runs = terms.make(Op::And, &both)?;
                    terms.make(Op::Mul, &[runs, height])
                })?;
            self.post_condition(load, limit)?;
        }
        Ok(())
    }

    /// The sizes of the items that are in a bin, and whether there is one.
    pub fn load(
        &mut self,
        items: &[Term],
        sizes: &[Term],
        bin: i64,
    ) -> Result<(Term, Term), Fault> {
        let hits = self.hits(items, bin)?;
        Ok((self.weighted_sum(&hits, sizes)?, self.terms.make(Op::Or, &hits)?))
    }

    pub fn weighted_sum(&mut self, list: &[Term], factors: &[Term]) -> Made {
        self.terms.over(Op::Add, list.iter().zip(factors), |terms, (&term, &factor)| {
            terms.make(Op::Mul, &[term, factor])
        })
    }

    /// The successors form one cycle, and every other node is its own. Gives the length of the cycle. Each
    /// arc leads to a later position, but for the one to the cycle's first node.
    pub fn circuit(&mut self, successors: &[Term], start: i64) -> Made {
        self.constraints.push(Constraint::Distinct(successors.to_vec(), Vec::new()));
        let (mut is_visited, mut positions) = (Vec::new(), Vec::new());
        for (&successor, index) in successors.iter().zip(start..) {
            self.confine(successor, start, successors.len())?;
            is_visited.push(
                self.terms.has_value(successor, index).and_then(|stays| self.terms.not(stays))?,
            );
            positions.push(self.hidden(0, successors.len() as i64 - 1));
        }
        self.post_with(|terms| terms.make(Op::Or, &is_visited))?;
        for to in 0..successors.len() {
            let is_first = self.is_ranked(&is_visited, to, Rank::First)?;
            for from in (0..successors.len()).filter(|&from| from != to) {
                self.post_with(|terms| {
                    let arc = terms.has_value(successors[from], start + to as i64)?;
                    let any =
                        [terms.not(arc)?, is_first, terms.less(positions[from], positions[to])?];
                    terms.make(Op::Or, &any)
                })?;
            }
        }
        self.terms.make(Op::Add, &is_visited)
    }
}
