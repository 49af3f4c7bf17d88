//! Checks DRAT and QRAT proofs, forward. docs/proofs.md gives the rules.
//!
//! An addition or a reduction has to keep a true formula true, and a deletion a false one false. So
//! a refutation needs the first kind justified, a proof of truth the second, and a claim of the
//! same truth value both.

mod matrix;
mod prefix;
mod rules;
#[cfg(test)]
mod tests;

use super::Outcome;
use crate::error::Result;
use crate::format::Source;
use crate::format::steps::{self, Kind, Steps};
use crate::formula::{Formula, HashMap, HashSet, Lit, Quantifier, Var};
use rules::Checker;

/// What a proof shows about its formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Established {
    False,
    True,
    /// It has the truth value of the result that was given.
    SameTruth,
}

/// Checks a proof. If a `result` is given, the proof must also show that it has the same truth value.
pub fn check(
    formula: &Formula,
    proof: Source,
    result: Option<&Formula>,
) -> Result<Outcome<Established>> {
    let name = proof.name().to_owned();
    let mut steps = steps::read(proof)?;
    let mut formula = formula.clone();
    let names = renumber(&mut formula, &mut steps);
    Ok(replay(&formula, &steps, names, result).map_err(|(step, reason)| {
        match step.map(|step| (step, steps.lines.get(step))) {
            Some((_, Some(line))) => format!("{name}: line {line}: {reason}"),
            Some((step, None)) => format!("{name}: step {}: {reason}", step + 1),
            None => format!("{name}: {reason}"),
        }
    }))
}

/// Numbers the variables from 1, in their order, and gives the old number of each.
fn renumber(formula: &mut Formula, steps: &mut Steps) -> Vec<Var> {
    let lits = || formula.clauses.lits.iter().chain(&steps.clauses.lits);
    let bound = || formula.prefix.iter().flat_map(|block| block.vars.iter().copied());
    let vars = || lits().map(|lit| lit.var()).chain(bound());
    let largest = vars().max().map_or(0, Var::index);
    if largest <= 4096 + formula.clauses.lits.len() + steps.clauses.lits.len() {
        return (0..=largest).map(Var::from_index).collect();
    }
    let mut names: Vec<Var> = vars().chain([Var::from_index(0)]).collect();
    names.sort_unstable();
    names.dedup();
    let rank = |var: Var| Var::from_index(names.partition_point(|&name| name < var));
    let lits = formula.clauses.lits.iter_mut().chain(&mut steps.clauses.lits);
    lits.for_each(|lit| *lit = rank(lit.var()).lit(lit.is_positive()));
    formula.prefix.iter_mut().flat_map(|block| &mut block.vars).for_each(|var| *var = rank(*var));
    names
}

/// A failure gives the step at fault, if there is one, and the reason.
fn replay(
    formula: &Formula,
    steps: &Steps,
    names: Vec<Var>,
    result: Option<&Formula>,
) -> Result<Established, (Option<usize>, String)> {
    let is_empty = |(&kind, clause): (&Kind, &[Lit])| {
        (kind, clause.len()) == (Kind::Add, 0) || (kind, clause.len()) == (Kind::Reduce, 1)
    };
    let refutation = steps.kinds.iter().zip(steps.clauses.iter()).position(is_empty);
    let (additions, deletions) = (refutation.is_some() || result.is_some(), refutation.is_none());
    let mut checker = Checker::new(formula, names, additions, deletions);
    let goal = result.map(|result| Shape::of(result.clauses(), &prefix::levels(result)));
    let mut passed = goal.as_ref().is_some_and(|goal| goal.is_reached(&checker));
    // An addition that fails is forgiven if the proof goes on to delete every clause.
    let mut unjustified = None;
    for step in 0..refutation.map_or(steps.kinds.len(), |last| last + 1) {
        let kind = steps.kinds[step];
        if let Err(reason) = checker.apply(kind, steps.clauses.get(step)) {
            if kind != Kind::Add || refutation.is_some() {
                let note = " (with no empty clause, this is read as a proof of truth)";
                let reason = if additions { reason } else { reason + note };
                return Err(unjustified.unwrap_or((Some(step), reason)));
            }
            (unjustified, checker.check_additions) = (Some((Some(step), reason)), false);
        }
        passed = passed || goal.as_ref().is_some_and(|goal| goal.is_reached(&checker));
    }
    let left = checker.matrix.counts().0;
    if let Some(failure) = unjustified.filter(|_| left > 0) {
        return Err(failure);
    }
    let truth = if refutation.is_some() { Some(false) } else { (left == 0).then_some(true) };
    let reason = match (truth, result.zip(goal)) {
        (Some(truth), result)
            if result.as_ref().is_none_or(|r| passed || is_plainly(truth, r.0)) =>
        {
            return Ok(if truth { Established::True } else { Established::False });
        }
        (None, Some((_, goal))) if goal.is_reached(&checker) => return Ok(Established::SameTruth),
        (Some(truth), _) => format!("the formula is {truth}, but the result is not plainly so"),
        (None, Some(_)) => {
            format!("the {left} clauses left, with their prefix, are not the result")
        }
        (None, None) => format!(
            "the proof stops short, with no empty clause and {left} clauses left \
             (to check an undecided run, give --result)"
        ),
    };
    Err((None, reason))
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
#[derive(PartialEq)]
struct Shape {
    clauses: Vec<Vec<Lit>>,
    /// For each variable its block, odd if universal.
    blocks: Vec<u32>,
    counts: (usize, usize, usize),
}

impl Shape {
    fn of<'a>(clauses: impl Iterator<Item = &'a [Lit]>, levels: &HashMap<Var, u32>) -> Shape {
        let mut clauses: Vec<Vec<Lit>> = clauses.map(<[Lit]>::to_vec).collect();
        clauses.retain_mut(matrix::normalise);
        let mut vars: Vec<Var> = clauses.iter().flatten().map(|lit| lit.var()).collect();
        let literals = vars.len();
        vars.sort_unstable();
        vars.dedup();
        let ranks: HashMap<Var, Var> =
            vars.iter().copied().zip((1..).map(Var::from_index)).collect();
        clauses
            .iter_mut()
            .flatten()
            .for_each(|lit| *lit = ranks[&lit.var()].lit(lit.is_positive()));
        clauses.sort_unstable();
        let levels: Vec<u32> =
            vars.iter().map(|var| levels.get(var).copied().unwrap_or(0)).collect();
        let mut starts = levels.clone();
        starts.sort_unstable();
        starts.dedup_by_key(|level| *level % 2);
        let block = |&level: &u32| 2 * starts.partition_point(|&s| s <= level) as u32 + level % 2;
        let counts = (clauses.len(), literals, vars.len());
        Shape { clauses, blocks: levels.iter().map(block).collect(), counts }
    }

    fn is_reached(&self, checker: &Checker) -> bool {
        checker.matrix.counts() == self.counts
            && *self == Shape::of(checker.matrix.clauses(), &checker.prefix.levels())
    }
}
