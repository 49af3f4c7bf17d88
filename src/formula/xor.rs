//! XOR constraints, and the clauses that stand for them.
//!
//! A long constraint is cut into links. Each link but the last defines a joint, an auxiliary variable
//! for the sum so far, with which the next link starts. Joints follow from the other variables, so the
//! number of models stays. Proofs start from these clauses: docs/proofs.md promises their form.

use std::ops::Range;

use smallvec::SmallVec;

use super::{Clauses, Formula, Lit, Quantifier, Var};
use crate::error::{Error, Result};

/// The most literals in a link.
const LINK: usize = 4;
/// The constraint's own literals in a link that has a joint at each end.
const STRIDE: usize = LINK - 2;

/// Literals of which an odd number is true.
pub type Link = SmallVec<[Lit; LINK]>;

/// An odd number of the literals is true. Their variables are ascending and distinct.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Xor {
    lits: Vec<Lit>,
    joints: Vec<Var>,
    /// The position of its first clause in the formula.
    first_clause: usize,
}

impl Xor {
    /// The links, whose sum is the constraint. All but the last end in the negation of their joint.
    pub fn links(&self) -> impl Iterator<Item = Link> {
        (0..=self.joints.len()).map(|at| {
            let incoming = at.checked_sub(1).map(|before| self.joints[before].lit(true));
            let outgoing = self.joints.get(at).map(|joint| joint.lit(false));
            // The first link has room for one more literal, and the last takes what is left.
            let start = if at == 0 { 0 } else { 1 + STRIDE * at };
            let end = if outgoing.is_some() { 1 + STRIDE * (at + 1) } else { self.lits.len() };
            let own = self.lits[start..end].iter().copied();
            incoming.into_iter().chain(own).chain(outgoing).collect()
        })
    }

    /// For each link, a clause against each way to make an even number of its literals true.
    fn clauses(&self) -> impl Iterator<Item = Link> {
        self.links().flat_map(|link| {
            let even = (0..1u32 << link.len()).filter(|flips| flips.count_ones() % 2 == 0);
            even.map(move |flips| {
                link.iter().zip(0..).map(|(lit, at)| lit.negate_if(flips >> at & 1 == 1)).collect()
            })
        })
    }

    /// Whether its clauses still stand where they were put.
    pub fn is_among(&self, clauses: &Clauses) -> bool {
        let mut placed = self.clauses().zip(self.first_clause..);
        placed.all(|(clause, at)| at < clauses.len() && clauses.get(at) == &clause[..])
    }

    /// The positions of the clauses that define its joints, if those are still auxiliary.
    pub fn definitions(&self, formula: &Formula) -> Option<Range<u32>> {
        let is_auxiliary = |joint: &Var| joint.number() > formula.own_var_count();
        let (first, count) = (self.first_clause as u32, (self.joints.len() as u32) << (LINK - 1));
        (self.is_among(&formula.clauses) && self.joints.iter().all(is_auxiliary))
            .then_some(first..first + count)
    }

    /// Its literals, if the clause at this position of the formula is one of its own.
    pub fn lits_behind(&self, clause: usize) -> Option<&[Lit]> {
        let offset = clause.checked_sub(self.first_clause)?;
        self.clauses().nth(offset).map(|_| &self.lits[..])
    }

    /// The most literals and clauses that constraints of this many literals in all turn into.
    pub fn most_written(literals: usize) -> (usize, usize) {
        let clauses = literals * (1 << (LINK - 1)) / STRIDE;
        (LINK * clauses, clauses)
    }
}

impl Formula {
    /// Adds the clauses for an XOR of literals. The formula must have all its own variables and its
    /// whole prefix, since joints come after both.
    pub(crate) fn add_xor(&mut self, lits: &[Lit]) -> Result<()> {
        let Some(lits) = without_repeats(lits) else { return Ok(()) };
        let joint_count = lits.len().saturating_sub(LINK).div_ceil(STRIDE);
        let joints: Vec<Var> =
            (0..joint_count).map(|_| self.new_auxiliary()).collect::<Result<_>>()?;
        if self.quantified {
            joints.iter().for_each(|&joint| self.bind(Quantifier::Exists, joint));
        }
        let xor = Xor { lits, joints, first_clause: self.clauses.len() };
        xor.clauses().try_for_each(|clause| self.add_clause(&clause))?;
        self.xors.push(xor);
        Ok(())
    }

    /// A variable above all others, which no answer shows.
    pub(crate) fn new_auxiliary(&mut self) -> Result<Var> {
        let var = Var::new(self.var_count + 1);
        let var = var.ok_or_else(|| Error::limit("the formula needs over 2^31 variables"))?;
        (self.var_count, self.auxiliary) = (var.number(), self.auxiliary + 1);
        Ok(var)
    }
}

/// The same constraint on ascending variables, of which only the first may be negated. A variable
/// that comes twice cancels out. `None` if the constraint always holds.
fn without_repeats(lits: &[Lit]) -> Option<Vec<Lit>> {
    let is_even = lits.iter().filter(|lit| !lit.is_positive()).count() % 2 == 1;
    let vars = Var::unpaired(lits.iter().map(|lit| lit.var()).collect());
    let lits = vars.iter().enumerate().map(|(at, var)| var.lit(at > 0 || !is_even));
    (!(vars.is_empty() && is_even)).then(|| lits.collect())
}

impl Var {
    /// The variables that come an odd number of times, ascending.
    pub(crate) fn unpaired(mut vars: Vec<Var>) -> Vec<Var> {
        vars.sort_unstable();
        vars.chunk_by(Var::eq).filter(|run| run.len() % 2 == 1).map(|run| run[0]).collect()
    }
}
