//! Sums of small integers, in the order encoding.
//!
//! Two integers are added with two clauses for each pair of their values. A tree of such additions is a
//! totalizer, and a chain is a decision diagram. Each partial sum is clipped to the range in which it can
//! still matter. The smaller of the two is written, or adders if both are too large.

use dashu_int::IBig;

use super::Sink;
use crate::formula::{FALSE, Lit, Stated, TRUE};

/// The pairs of values that a sum may take in all, and for each further step of its terms.
const MOST_PAIRS: f64 = 20_000.0;
const PAIRS_PER_STEP: f64 = 150.0;
const LONGEST_CHAIN: usize = 500;
/// The passes reckon in machine words, so they are told only of sums below this.
const LARGEST_STATED: i64 = 1 << 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    AtLeast,
    Equal,
    Unequal,
}

/// An integer. Its values ascend, each with the literal that says that it is reached, and so the first
/// with `TRUE`. Sums of them must stay below 2⁶¹.
#[derive(Clone, Debug)]
pub struct Steps(pub Vec<(i64, Lit)>);

impl Steps {
    pub fn constant(value: i64) -> Steps {
        Steps(vec![(value, TRUE)])
    }

    /// 1 if the literal is true, and else 0.
    pub fn of(lit: Lit) -> Steps {
        if lit.var() == TRUE.var() {
            Steps::constant((lit == TRUE).into())
        } else {
            Steps(vec![(0, TRUE), (1, lit)])
        }
    }

    pub fn least(&self) -> i64 {
        self.0[0].0
    }

    pub fn most(&self) -> i64 {
        self.0[self.0.len() - 1].0
    }

    pub fn reaches(&self, value: i64) -> Lit {
        self.0.get(self.0.partition_point(|step| step.0 < value)).map_or(FALSE, |step| step.1)
    }

    /// Each value, with the literals that say that it is reached and that it is passed.
    fn values(&self) -> impl Iterator<Item = (i64, Lit, Lit)> {
        let passed = self.0[1..].iter().map(|step| step.1).chain([FALSE]);
        self.0.iter().zip(passed).map(|(&(value, reached), passed)| (value, reached, passed))
    }

    pub fn times(&self, factor: i64) -> Steps {
        let scaled = |(value, reached, passed): (i64, Lit, Lit)| {
            (value * factor, if factor > 0 { reached } else { !passed })
        };
        let mut steps: Vec<(i64, Lit)> = self.values().map(scaled).collect();
        match factor {
            0 => steps = vec![(0, TRUE)],
            ..0 => steps.reverse(),
            _ => {}
        }
        Steps(steps)
    }

    fn clipped(&self, low: i64, high: i64) -> Steps {
        let mut steps: Vec<(i64, Lit)> =
            self.0.iter().map(|&(value, lit)| (value.clamp(low, high), lit)).collect();
        steps.dedup_by_key(|step| step.0);
        Steps(steps)
    }

    /// Literals with positive weights, whose sum is what this has above its least value.
    fn weighted(&self) -> impl Iterator<Item = (Lit, i64)> {
        self.0.windows(2).map(|pair| (pair[1].1, pair[1].0 - pair[0].0))
    }
}

fn range(terms: &[Steps]) -> (i64, i64) {
    (terms.iter().map(Steps::least).sum(), terms.iter().map(Steps::most).sum())
}

/// Terms, and the range outside which it is all one what their sum is.
#[derive(Clone, Copy)]
struct Window<'a> {
    terms: &'a [Steps],
    low: i64,
    high: i64,
    is_chain: bool,
}

impl<'a> Window<'a> {
    fn halves(self) -> [Window<'a>; 2] {
        let count = self.terms.len();
        let (left, right) = self.terms.split_at(if self.is_chain { count - 1 } else { count / 2 });
        let beside = |terms, others| {
            let (least, most) = range(others);
            Window { terms, low: self.low - most, high: self.high - least, ..self }
        };
        [beside(left, right), beside(right, left)]
    }

    /// About how many values the sum has, and how many pairs it takes to get there. Values are multiples of `unit` apart.
    fn cost(self, unit: i64) -> (f64, f64) {
        let (least, most) = range(self.terms);
        let span = (2 + (most.min(self.high) - least.max(self.low)).max(0) / unit) as f64;
        if let [only] = self.terms {
            return (span.min(only.0.len() as f64), 0.0);
        }
        let [left, right] = self.halves().map(|half| half.cost(unit));
        (span.min(left.0 * right.0), left.1 + right.1 + left.0 * right.0)
    }
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Sink<'_> {
    /// Makes the sum stand in this relation to the bound, unless one of those literals is true.
    pub fn compare(
        &mut self,
        mut terms: Vec<Steps>,
        relation: Relation,
        mut bound: i64,
        unless: &[Lit],
    ) {
        bound -=
            terms.extract_if(.., |term| term.0.len() == 1).map(|term| term.least()).sum::<i64>();
        let (least, most) = range(&terms);
        match relation {
            Relation::AtLeast if bound <= least => return,
            Relation::Unequal if !(least..=most).contains(&bound) => return,
            Relation::Equal if bound < least => return self.add(unless),
            _ if bound > most => return self.add(unless),
            _ => {}
        }
        terms.sort_by_key(|term| std::cmp::Reverse(term.most() - term.least()));
        let weighted: Vec<(Lit, i64)> = terms.iter().flat_map(Steps::weighted).collect();
        let is_boolean = weighted.len() == terms.len();
        // An equation says that the false literals reach a bound too.
        let negated = Vec::from_iter(weighted.iter().map(|&(lit, weight)| (!lit, weight)));
        let sides = [(weighted, bound - least), (negated, most - bound)];
        let sides = &sides[..if relation == Relation::Equal { 2 } else { 1 }];
        let is_plain =
            |(terms, need): &(Vec<(Lit, i64)>, i64)| Plain::of(terms, *need, most - least, unless);
        if let Some(forms) = sides.iter().map(is_plain).collect::<Option<Vec<Plain>>>()
            && is_boolean
            && relation != Relation::Unequal
        {
            return forms
                .into_iter()
                .zip(sides)
                .for_each(|(form, side)| form.write(&side.0, unless, self));
        }
        let before = self.formula.var_count;
        match self.plan(&terms, relation, bound) {
            Some(halves) => self.compare_two(&halves[0], &halves[1], relation, bound, unless),
            None => {
                let wide = terms
                    .iter()
                    .flat_map(|term| self.in_digits(term))
                    .map(|(lit, weight)| (lit, weight.into()))
                    .collect();
                self.compare_by_adders(wide, relation, (bound - least).into(), unless);
            }
        }
        if is_boolean
            && unless.is_empty()
            && relation != Relation::Unequal
            && most - least < LARGEST_STATED
        {
            for (terms, least) in sides.iter().filter(|side| side.1 > 0) {
                let (lits, weights) = terms.iter().copied().unzip();
                self.state(Stated::Sum {
                    lits,
                    weights,
                    least: *least,
                    private: self.vars_since(before),
                });
            }
        }
    }

    /// Like [`Steps::weighted`], but with many steps the literals are binary digits.
    fn in_digits(&mut self, term: &Steps) -> Vec<(Lit, i64)> {
        let unit = term.weighted().map(|(_, weight)| weight).fold(0, gcd);
        let places = 1 + ((term.most() - term.least()) / unit).ilog2();
        if term.0.len() <= places as usize + 1 {
            return term.weighted().collect();
        }
        let digit = |place| {
            let (digit, is_set) = (self.fresh(), |step: &(i64, Lit)| {
                ((step.0 - term.least()) / unit) >> place & 1 == 1
            });
            for run in term.0.chunk_by(|a, b| is_set(a) == is_set(b)) {
                self.add(&[
                    !run[0].1,
                    term.reaches(run[run.len() - 1].0 + 1),
                    digit.negate_if(!is_set(&run[0])),
                ]);
            }
            (digit, unit << place)
        };
        (0..places).map(digit).collect()
    }

    /// Like [`Sink::compare`], for literals with weights of any size and sign.
    pub fn compare_weighted(&mut self, terms: Vec<(Lit, IBig)>, relation: Relation, bound: IBig) {
        let small =
            |number: &IBig| i64::try_from(number).ok().filter(|n| n.unsigned_abs() < 1 << 32);
        let steps = terms.iter().map(|(lit, weight)| Some(Steps::of(*lit).times(small(weight)?)));
        match steps.collect::<Option<Vec<Steps>>>().zip(small(&bound)) {
            Some((steps, bound)) => self.compare(steps, relation, bound, &[]),
            None => self.compare_by_adders(terms, relation, bound, &[]),
        }
    }

    /// Two integers whose sum compares with the bound as that of the terms does, if that is affordable.
    fn plan(&mut self, terms: &[Steps], relation: Relation, bound: i64) -> Option<[Steps; 2]> {
        if terms.len() <= 2 {
            return Some([0, 1].map(|at| terms.get(at).cloned().unwrap_or(Steps::constant(0))));
        }
        let weights = || terms.iter().flat_map(Steps::weighted).map(|(_, weight)| weight);
        let (unit, high) =
            (weights().fold(0, gcd), bound + i64::from(relation != Relation::AtLeast));
        let shapes =
            [false, true].into_iter().filter(|&is_chain| !is_chain || terms.len() <= LONGEST_CHAIN);
        let priced = shapes.map(|is_chain| {
            let halves = Window { terms, low: bound - 1, high, is_chain }.halves();
            (halves.iter().map(|half| half.cost(unit).1).sum::<f64>(), halves)
        });
        let (pairs, halves) = priced.min_by(|a, b| a.0.total_cmp(&b.0))?;
        (pairs <= MOST_PAIRS + PAIRS_PER_STEP * weights().count() as f64)
            .then(|| halves.map(|half| self.sum(half)))
    }

    fn sum(&mut self, window: Window) -> Steps {
        if let [only] = window.terms {
            return only.clipped(window.low, window.high);
        }
        let [left, right] = window.halves().map(|half| self.sum(half));
        self.add_two(&left, &right, window.low, window.high)
    }

    /// The sum of two integers, clipped to a range.
    pub fn add_two(&mut self, left: &Steps, right: &Steps, low: i64, high: i64) -> Steps {
        let pairs = || left.values().flat_map(|a| right.values().map(move |b| (a, b)));
        let mut values: Vec<i64> = pairs().map(|(a, b)| (a.0 + b.0).clamp(low, high)).collect();
        values.sort_unstable();
        values.dedup();
        let step = |(at, value)| (value, if at == 0 { TRUE } else { self.fresh() });
        let sum = Steps(values.into_iter().enumerate().map(step).collect());
        sum.0[1..].windows(2).for_each(|pair| self.add(&[!pair[1].1, pair[0].1]));
        // Where clipping makes the next pair say the same with fewer demands, that one is enough.
        for (at, (a, reached, passed)) in left.values().enumerate() {
            let (before, after) =
                (at.checked_sub(1).map(|at| left.0[at].0), left.0.get(at + 1).map(|step| step.0));
            for (b, other_reached, other_passed) in right.values() {
                let total = (a + b).clamp(low, high);
                if before.is_none_or(|before| before + b < high) {
                    self.add(&[!reached, !other_reached, sum.reaches(total)]);
                }
                if after.is_none_or(|after| after + b > low) {
                    self.add(&[passed, other_passed, !sum.reaches(total + 1)]);
                }
            }
        }
        sum
    }

    fn compare_two(
        &mut self,
        left: &Steps,
        right: &Steps,
        relation: Relation,
        bound: i64,
        unless: &[Lit],
    ) {
        if relation == Relation::Equal {
            self.compare_two(&left.times(-1), &right.times(-1), Relation::AtLeast, -bound, unless);
        }
        let mut values = left.values().peekable();
        while let Some((value, reached, passed)) = values.next() {
            let needed = right.reaches(bound - value);
            if relation == Relation::Unequal {
                let beyond = right.reaches(bound - value + 1);
                if needed != beyond {
                    self.add_unless(&[!reached, passed, !needed, beyond], unless);
                }
            } else if values.peek().is_none_or(|next| right.reaches(bound - next.0) != needed) {
                self.add_unless(&[passed, needed], unless);
            }
        }
    }
}

/// An inequality on literals that needs no sum.
enum Plain {
    Always,
    All,
    Any,
    AllButOne,
}

impl Plain {
    /// The weights descend.
    fn of(terms: &[(Lit, i64)], need: i64, total: i64, unless: &[Lit]) -> Option<Plain> {
        let (heaviest, lightest, slack) = (terms.first()?.1, terms.last()?.1, total - need);
        match () {
            () if need <= 0 => Some(Plain::Always),
            () if slack < lightest => Some(Plain::All),
            () if need <= lightest => Some(Plain::Any),
            () => (heaviest <= slack && slack < 2 * lightest && unless.is_empty())
                .then_some(Plain::AllButOne),
        }
    }

    fn write(self, terms: &[(Lit, i64)], unless: &[Lit], sink: &mut Sink) {
        let lits = terms.iter().map(|term| term.0);
        match self {
            Plain::Always => {}
            Plain::All => lits.for_each(|lit| sink.add_unless(&[lit], unless)),
            Plain::Any => sink.add_unless(&Vec::from_iter(lits), unless),
            Plain::AllButOne => sink.exclude(&Vec::from_iter(lits.map(|lit| !lit))),
        }
    }
}
