//! Proves a sum of parities in a number of steps that is near-linear in their size.
//!
//! An equation stands in the proof as a chain of fresh variables, one for each partial sum, and a
//! unit on the last. That is the diagram of a parity. Two chains are added by walking them together.
//! The order of Gaussian elimination plays no part: the equations are added in pairs, round by
//! round, so that each literal is walked once in each of logarithmically many rounds.

use crate::formula::{FALSE, HashMap, Level, Lit, Var};
use crate::store::{Database, Derivation, Part};
use crate::structure::parities::Parity;

/// The levels by which chains are ordered. A variable that is not listed counts as outermost.
#[derive(Default)]
pub struct Levels(HashMap<Var, Level>);

impl Levels {
    pub fn of(db: &Database, parities: &[Parity]) -> Levels {
        let vars = parities.iter().flat_map(|parity| &parity.lits).map(|lit| lit.var());
        Levels(
            vars.map(|var| (var, db.level(var)))
                .filter(|(_, level)| !level.is_outermost())
                .collect(),
        )
    }

    fn key(&self, var: Var) -> (Level, Var) {
        (self.0.get(&var).copied().unwrap_or_default(), var)
    }
}

/// An equation that stands in the proof.
pub struct Chain {
    /// Outermost first.
    vars: Vec<Var>,
    /// The literal for the sum of each number of the first variables, from none to all.
    sums: Vec<Lit>,
    odd: bool,
    /// Its definitions, and the lemmas that led to its unit.
    part: Part,
}

/// Derives the sum of the parities, of which there must be some.
pub fn sum(derivation: &mut Derivation, parities: &[&Parity], levels: &Levels) -> Option<Chain> {
    // A stack of sums of 1, 2, 4, ... equations, the largest at the bottom.
    let mut stack: Vec<(Chain, usize)> = Vec::new();
    for parity in parities {
        let (mut chain, mut count) = (Chain::of(derivation, parity, levels)?, 1);
        while let Some((other, more)) = stack.pop_if(|(_, size)| *size == count) {
            (chain, count) = (chain.add(other, derivation, levels)?, count + more);
        }
        stack.push((chain, count));
    }
    let (last, _) = stack.pop().expect("there is a parity");
    stack.into_iter().rev().try_fold(last, |sum, (other, _)| sum.add(other, derivation, levels))
}

impl Chain {
    fn of(derivation: &mut Derivation, parity: &Parity, levels: &Levels) -> Option<Chain> {
        let start = derivation.mark();
        let mut equation = super::equation(parity);
        equation.vars.sort_by_key(|&var| levels.key(var));
        let mut sums = vec![FALSE];
        for var in &equation.vars {
            sums.push(derivation.xor(sums[sums.len() - 1], var.lit(true)));
        }
        let unit = sums[sums.len() - 1].negate_if(!equation.odd);
        // Once all but one have values, propagation gives the last the wrong one.
        let deciding =
            &parity.lits[..parity.lits.len() - usize::from(parity.most == parity.lits.len())];
        derivation.unit_by_cases(unit, deciding, parity.most, deciding.len())?;
        Some(Chain { vars: equation.vars, sums, odd: equation.odd, part: start..derivation.mark() })
    }

    fn add(self, other: Chain, derivation: &mut Derivation, levels: &Levels) -> Option<Chain> {
        let start = derivation.mark();
        let (mut vars, mut sums) = (Vec::new(), vec![FALSE]);
        let (mut i, mut j) = (0, 0);
        while let Some(&var) =
            self.vars.get(i).into_iter().chain(other.vars.get(j)).min_by_key(|&&v| levels.key(v))
        {
            derivation.has_room()?;
            let (in_first, in_second) =
                (self.vars.get(i) == Some(&var), other.vars.get(j) == Some(&var));
            (i, j) = (i + usize::from(in_first), j + usize::from(in_second));
            if in_first != in_second {
                vars.push(var);
                sums.push(derivation.xor(sums[sums.len() - 1], var.lit(true)));
            }
            // The three partial sums add up to 0, as they did before this variable.
            let [a, b, c] = [self.sums[i], other.sums[j], sums[sums.len() - 1]];
            for clause in [[!a, b, c], [a, !b, c], [a, b, !c], [!a, !b, !c]] {
                derivation.lemma_by_split(&clause, var.lit(true));
            }
        }
        let odd = self.odd != other.odd;
        derivation.lemma(&[sums[sums.len() - 1].negate_if(!odd)]);
        derivation.forget(self.part);
        derivation.forget(other.part);
        Some(Chain { vars, sums, odd, part: start..derivation.mark() })
    }

    /// Ends a refutation by 0 = 1, or by an equation whose last variable is universal. With the other
    /// universals of that block false, either value of it asks for one value of the outer sum.
    pub fn refute(&self, derivation: &mut Derivation, levels: &Levels) {
        let Some(&last) = self.vars.last() else { return };
        let outer = self.vars.partition_point(|&var| levels.key(var).0 < levels.key(last).0);
        for value in [false, true] {
            let block: Vec<Lit> =
                self.vars[outer..].iter().map(|&var| var.lit(!(value && var == last))).collect();
            derivation.reduced_lemma(&block, self.sums[outer].negate_if(self.odd == value));
        }
    }
}
