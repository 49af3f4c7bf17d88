//! Integer and Boolean terms, each of which is kept once. A Boolean is 0 or 1.

use smallvec::SmallVec;

use super::{Domain, Fault, Id};
use crate::formula::{HashMap, HashSet};

/// No term may leave this range, nor may the sizes of a sum's terms together.
const LARGEST: i128 = 1 << 54;
/// The encoder recurses.
const DEEPEST: u32 = 400;
/// The most terms and arguments in all.
const MAX_SIZE: usize = 1 << 26;

pub type Made = Result<Term, Fault>;

/// A term comes after its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Constant(i64),
    Variable(Id),
    Add,
    /// This and the next two take two arguments.
    Mul,
    /// It rounds toward zero. This and the next give 0 for a divisor of 0, which the model rules out.
    Div,
    Mod,
    Abs,
    Min,
    Max,
    If,
    AtMost,
    Equal,
    Not,
    And,
    Or,
    /// Its arguments come in pairs, and the first pair that differs, if there is one, ascends.
    Lex,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub op: Op,
    pub arguments: SmallVec<[Term; 2]>,
    pub low: i64,
    pub high: i64,
    depth: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Terms {
    nodes: Vec<Node>,
    known: HashMap<(Op, SmallVec<[Term; 2]>), Term>,
    size: usize,
}

impl std::ops::Index<Term> for Terms {
    type Output = Node;

    fn index(&self, term: Term) -> &Node {
        &self.nodes[term.0 as usize]
    }
}

impl Op {
    /// The value of anything but a variable.
    #[inline]
    pub fn apply(self, values: &[i64]) -> i64 {
        let all = values.iter().copied();
        match self {
            Op::Constant(value) => value,
            Op::Variable(_) => unreachable!("a variable has no value of its own"),
            Op::Add => all.sum(),
            Op::Mul => values[0] * values[1],
            Op::Div => values[0].checked_div(values[1]).unwrap_or(0),
            Op::Mod => values[0].checked_rem(values[1]).unwrap_or(0),
            Op::Abs => values[0].abs(),
            Op::Min | Op::And => all.min().unwrap_or(1),
            Op::Max | Op::Or => all.max().unwrap_or(0),
            Op::If => values[if values[0] == 1 { 1 } else { 2 }],
            Op::AtMost => (values[0] <= values[1]).into(),
            Op::Equal => (values[0] == values[1]).into(),
            Op::Not => 1 - values[0],
            Op::Lex => values
                .chunks(2)
                .find(|pair| pair[0] != pair[1])
                .is_none_or(|pair| pair[0] < pair[1])
                .into(),
        }
    }

    /// A range for the value, from those of the arguments.
    fn bounds(self, ranges: &[(i128, i128)]) -> (i128, i128) {
        let (lows, highs) =
            (ranges.iter().map(|range| range.0), ranges.iter().map(|range| range.1));
        let size = |at: usize| ranges[at].1.max(-ranges[at].0);
        let truth = |must: bool, may: bool| (must.into(), may.into());
        match (self, ranges) {
            (Op::Add, _) => (lows.sum(), highs.sum()),
            (Op::Mul, &[a, b]) => {
                let corners = [a.0 * b.0, a.0 * b.1, a.1 * b.0, a.1 * b.1];
                (
                    corners.into_iter().fold(i128::MAX, i128::min),
                    corners.into_iter().fold(i128::MIN, i128::max),
                )
            }
            (Op::Div, &[a, b]) if a.0 >= 0 && b.0 >= 0 => (0, a.1 / b.0.max(1)),
            (Op::Div, _) => (-size(0), size(0)),
            (Op::Mod, &[a, _]) => {
                (a.0.clamp((1 - size(1)).min(0), 0), a.1.clamp(0, (size(1) - 1).max(0)))
            }
            (Op::Abs, &[a]) => (a.0.max(-a.1).max(0), size(0)),
            (Op::Min | Op::And, _) => (lows.min().unwrap_or(1), highs.min().unwrap_or(1)),
            (Op::Max | Op::Or, _) => (lows.max().unwrap_or(0), highs.max().unwrap_or(0)),
            (Op::If, &[_, a, b]) => (a.0.min(b.0), a.1.max(b.1)),
            (Op::AtMost, &[a, b]) => truth(a.1 <= b.0, a.0 <= b.1),
            (Op::Equal, &[a, b]) => truth(false, a.0 <= b.1 && b.0 <= a.1),
            (Op::Not, &[a]) => (1 - a.1, 1 - a.0),
            _ => (0, 1),
        }
    }
}

impl Terms {
    fn intern(&mut self, op: Op, arguments: &[Term], (low, high): (i64, i64)) -> Term {
        let depth = 1 + arguments.iter().map(|&term| self[term].depth).max().unwrap_or(0);
        self.size += 1 + arguments.len();
        *self.known.entry((op, arguments.into())).or_insert_with(|| {
            self.nodes.push(Node { op, arguments: arguments.into(), low, high, depth });
            Term(self.nodes.len() as u32 - 1)
        })
    }

    /// The work of making all terms so far.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The value must be within ±2⁵⁴.
    pub fn constant(&mut self, value: i64) -> Term {
        debug_assert!(i128::from(value).abs() <= LARGEST);
        self.intern(Op::Constant(value), &[], (value, value))
    }

    pub fn number(&mut self, value: i64) -> Made {
        ensure_small(i128::from(value).abs()).map(|()| self.constant(value))
    }

    pub fn variable(&mut self, id: Id, domain: &Domain) -> Term {
        self.intern(Op::Variable(id), &[], domain.bounds())
    }

    pub fn as_constant(&self, term: Term) -> Option<i64> {
        if let Op::Constant(value) = self[term].op { Some(value) } else { None }
    }

    pub fn as_variable(&self, term: Term) -> Option<Id> {
        if let Op::Variable(id) = self[term].op { Some(id) } else { None }
    }

    /// Where the operator needs a Boolean, any value but 0 is true.
    pub fn make(&mut self, op: Op, arguments: &[Term]) -> Made {
        let mut arguments: SmallVec<[Term; 4]> = arguments.into();
        let booleans = match op {
            Op::And | Op::Or | Op::Not => arguments.len(),
            _ => usize::from(op == Op::If),
        };
        for term in &mut arguments[..booleans] {
            *term = self.boolean(*term)?;
        }
        match op {
            Op::And | Op::Or | Op::Add => {
                arguments.retain(|term| self.as_constant(*term) != Some((op == Op::And).into()))
            }
            Op::Equal | Op::Mul => {
                arguments.sort_unstable_by_key(|&term| (self.as_constant(term).is_some(), term))
            }
            _ => {}
        }
        match (op, &arguments[..]) {
            (Op::And | Op::Or | Op::Add | Op::Min | Op::Max, &[only]) => return Ok(only),
            (Op::Mul, &[term, factor]) if self.as_constant(factor) == Some(1) => return Ok(term),
            (Op::Not, &[inner]) if self[inner].op == Op::Not => return Ok(self[inner].arguments[0]),
            (Op::Min | Op::Max, []) => {
                return Err("there is no minimum or maximum of nothing".into());
            }
            _ => {}
        }
        let ranges: SmallVec<[(i128, i128); 4]> =
            arguments.iter().map(|&term| (self[term].low.into(), self[term].high.into())).collect();
        let (low, high) = op.bounds(&ranges);
        let sizes = ranges.iter().filter(|_| op == Op::Add).map(|range| range.1.max(-range.0));
        ensure_small(high.max(-low).max(sizes.sum()))?;
        if let Some(values) =
            arguments.iter().map(|&term| self.as_constant(term)).collect::<Option<Vec<i64>>>()
        {
            return Ok(self.constant(op.apply(&values)));
        } else if low == high {
            return Ok(self.constant(low as i64));
        }
        let term = self.intern(op, &arguments, (low as i64, high as i64));
        match () {
            () if self[term].depth > DEEPEST => {
                Err(format!("terms are nested more than {DEEPEST} deep"))
            }
            () if self.size > MAX_SIZE => Err("the constraints have more than 2^26 terms".into()),
            () => Ok(term),
        }
    }

    pub fn boolean(&mut self, term: Term) -> Made {
        let zero = self.constant(0);
        if self[term].low >= 0 && self[term].high <= 1 {
            Ok(term)
        } else {
            self.unequal(term, zero)
        }
    }

    pub fn not(&mut self, term: Term) -> Made {
        self.make(Op::Not, &[term])
    }

    pub fn equal(&mut self, a: Term, b: Term) -> Made {
        self.make(Op::Equal, &[a, b])
    }

    pub fn has_value(&mut self, term: Term, value: i64) -> Made {
        let value = self.number(value)?;
        self.equal(term, value)
    }

    pub fn unequal(&mut self, a: Term, b: Term) -> Made {
        let equal = self.equal(a, b)?;
        self.not(equal)
    }

    pub fn at_most(&mut self, a: Term, b: Term) -> Made {
        self.make(Op::AtMost, &[a, b])
    }

    pub fn less(&mut self, a: Term, b: Term) -> Made {
        let reverse = self.at_most(b, a)?;
        self.not(reverse)
    }

    pub fn implies(&mut self, premise: Term, conclusion: Term) -> Made {
        let against = self.not(premise)?;
        self.make(Op::Or, &[against, conclusion])
    }

    pub fn minus(&mut self, a: Term, b: Term) -> Made {
        let factor = self.constant(-1);
        let negated = self.make(Op::Mul, &[b, factor])?;
        self.make(Op::Add, &[a, negated])
    }

    pub fn within(&mut self, term: Term, set: &Domain) -> Made {
        let (low, high) = (self[term].low, self[term].high);
        let runs = set
            .runs()
            .iter()
            .map(|run| (run.0.max(low), run.1.min(high)))
            .filter(|run| run.0 <= run.1);
        self.over(Op::Or, runs, |terms, (first, last)| {
            if first == last {
                return terms.has_value(term, first);
            }
            let ends = [first, last].map(|end| terms.constant(end));
            let both = [terms.at_most(ends[0], term)?, terms.at_most(term, ends[1])?];
            terms.make(Op::And, &both)
        })
    }

    /// The operator on a term for each item.
    pub fn over<T>(
        &mut self,
        op: Op,
        items: impl IntoIterator<Item = T>,
        mut each: impl FnMut(&mut Terms, T) -> Made,
    ) -> Made {
        let arguments: Vec<Term> =
            items.into_iter().map(|item| each(self, item)).collect::<Result<_, _>>()?;
        self.make(op, &arguments)
    }

    /// The terms that these are made of, ascending.
    pub fn below(&self, tops: &[Term]) -> Vec<Term> {
        let (mut found, mut seen, mut next) =
            (tops.to_vec(), HashSet::from_iter(tops.iter().copied()), 0);
        while let Some(&term) = found.get(next) {
            found.extend(self[term].arguments.iter().filter(|&&argument| seen.insert(argument)));
            next += 1;
        }
        found.sort_unstable();
        found.dedup();
        found
    }
}

fn ensure_small(size: i128) -> Result<(), Fault> {
    if size <= LARGEST { Ok(()) } else { Err("a value may be beyond ±2^54".into()) }
}

/// A term, laid out to be evaluated for many values of its variables.
pub struct Program {
    pub scope: Vec<Id>,
    /// Each with the positions of its arguments. A variable has its position in the scope.
    steps: Vec<(Op, SmallVec<[usize; 2]>)>,
}

impl Program {
    pub fn of(terms: &Terms, top: Term) -> Program {
        let below = terms.below(&[top]);
        let scope: Vec<Id> = below.iter().filter_map(|&term| terms.as_variable(term)).collect();
        let mut variables = 0..;
        let step = |&term: &Term| {
            let places = terms[term]
                .arguments
                .iter()
                .map(|argument| below.partition_point(|other| other < argument));
            let place = terms.as_variable(term).and_then(|_| variables.next());
            (place.map_or(terms[term].op, Op::Variable), places.collect())
        };
        Program { steps: below.iter().map(step).collect(), scope }
    }

    pub fn len(&self) -> usize {
        self.steps.len()
    }

    pub fn uses(&self, is_wanted: impl Fn(Op) -> bool) -> bool {
        self.steps.iter().any(|step| is_wanted(step.0))
    }

    pub fn holds(&self, values: &[i64], results: &mut Vec<i64>) -> bool {
        self.value(values, results) == 1
    }

    /// `results` is room to work in.
    pub fn value(&self, values: &[i64], results: &mut Vec<i64>) -> i64 {
        results.clear();
        for (op, places) in &self.steps {
            results.push(match (*op, &places[..]) {
                (Op::Variable(at), _) => values[at],
                (Op::Constant(value), _) => value,
                (op, &[a]) => op.apply(&[results[a]]),
                (op, &[a, b]) => op.apply(&[results[a], results[b]]),
                (op, _) => {
                    op.apply(&places.iter().map(|&at| results[at]).collect::<SmallVec<[i64; 8]>>())
                }
            });
        }
        results[results.len() - 1]
    }
}
