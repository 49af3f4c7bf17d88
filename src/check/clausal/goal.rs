//! Compares the clauses that a proof has left with the result that it is said to lead to.

use super::rules::Checker;
use super::{Established, Failure, matrix, prefix, scatter};
use crate::formula::{Clauses, Formula, HashMap, HashSet, Lit, Quantifier, Var};

/// What a proof that decides the formula has to show of the result: that it has that value too.
pub struct Goal {
    pub shape: Option<Shape>,
    /// Whether there is no result, or it plainly has the value, or the proof has passed through it.
    pub met: bool,
}

impl Goal {
    pub fn new(result: Option<&Formula>, truth: bool, checker: &Checker) -> Goal {
        let shape = result.map(|result| {
            let levels = prefix::levels(result);
            Shape::of(result.clauses(), |var| levels.get(&var).copied().unwrap_or(0))
        });
        let mut goal = Goal { shape, met: result.is_none_or(|result| is_plainly(truth, result)) };
        goal.look(checker);
        goal
    }

    pub fn look(&mut self, checker: &Checker) {
        self.met = self.met || self.shape.as_ref().is_some_and(|shape| shape.is_reached(checker));
    }

    pub fn conclude(&self, established: Established) -> Result<Established, Failure> {
        let truth = established == Established::True;
        let reason = format!("the formula is {truth}, but the result is not plainly so");
        if self.met { Ok(established) } else { Err(Failure { step: None, reason }) }
    }
}

/// Whether unit clauses alone show that the formula has this truth value.
fn is_plainly(truth: bool, formula: &Formula) -> bool {
    let units: HashSet<Lit> = formula.clauses().filter(|c| c.len() == 1).map(|c| c[0]).collect();
    let clash = units.iter().any(|&lit| units.contains(&!lit));
    if !truth {
        return clash || formula.clauses().any(<[Lit]>::is_empty);
    }
    let existential = formula.prefix.iter().all(|block| block.quantifier == Quantifier::Exists);
    !clash && existential && formula.clauses().all(|clause| clause.len() == 1)
}

/// A formula up to the order of its clauses and literals, gaps in its numbering, and empty blocks.
pub struct Shape {
    clauses: Clauses,
    /// Each clause's hash and position, sorted by the hash and then by the literals.
    order: Vec<(u64, usize)>,
    /// For each variable the number of its block, and whether that is universal.
    blocks: Vec<(usize, bool)>,
}

impl Shape {
    fn of<'a>(given: impl Iterator<Item = &'a [Lit]>, level: impl Fn(Var) -> u32) -> Shape {
        let (mut clauses, mut sorted) = (Clauses::default(), Vec::new());
        for clause in given {
            clause.clone_into(&mut sorted);
            if matrix::normalise(&mut sorted) {
                clauses.push(&sorted);
            }
        }
        let mut ranks: HashMap<Var, Var> = HashMap::default();
        clauses.lits.iter().for_each(|lit| _ = ranks.insert(lit.var(), lit.var()));
        let mut vars: Vec<Var> = ranks.keys().copied().collect();
        vars.sort_unstable();
        ranks.extend(vars.iter().copied().zip((1..).map(Var::from_index)));
        clauses.lits.iter_mut().for_each(|lit| *lit = ranks[&lit.var()].lit(lit.is_positive()));

        // Comparing hashes first spares the sort most of its cache misses.
        let hash = |clause: &[Lit]| clause.iter().fold(0, |sum, &l| scatter(l).wrapping_add(sum));
        let mut order: Vec<(u64, usize)> = clauses.iter().map(hash).zip(0..).collect();
        order.sort_unstable_by(|a, b| {
            a.0.cmp(&b.0).then_with(|| clauses.get(a.1).cmp(clauses.get(b.1)))
        });

        let levels: Vec<u32> = vars.into_iter().map(level).collect();
        // A new block starts only where the quantifier changes among the levels that are in use.
        let mut starts = levels.clone();
        starts.sort_unstable();
        starts.dedup_by_key(|level| *level % 2);
        let block = |&level: &u32| (starts.partition_point(|&s| s <= level), level % 2 == 1);
        Shape { clauses, order, blocks: levels.iter().map(block).collect() }
    }

    fn in_order(&self) -> impl Iterator<Item = &[Lit]> {
        self.order.iter().map(|&(_, at)| self.clauses.get(at))
    }

    pub fn is_reached(&self, checker: &Checker) -> bool {
        let counts = (self.clauses.len(), self.clauses.lits.len(), self.blocks.len());
        checker.matrix.counts() == counts && {
            let left = Shape::of(checker.matrix.clauses(), |v| checker.prefix.level(v.lit(true)));
            self.blocks == left.blocks && self.in_order().eq(left.in_order())
        }
    }
}
