//! Literals, prefixes and formulas in prenex conjunctive normal form.

mod answer;
mod clauses;
mod counting;
mod level;
mod lit;
mod names;
mod stated;
mod xor;

pub use answer::{Answer, Verdict};
pub use clauses::Clauses;
pub use counting::{Counting, ListKind, Statement};
pub use level::Level;
pub use lit::{FALSE, Lit, TRUE, Var};
#[cfg(any(feature = "cli", feature = "xcsp3"))]
pub use names::split_outside_brackets;
pub use names::{Label, Spelling, Typed, VarName, is_listable};
pub use stated::Stated;
pub use xor::Xor;

use crate::error::{Error, Result};

/// The hash map used throughout.
pub type HashMap<K, V> = fxhash::FxHashMap<K, V>;
/// The hash set used throughout.
pub type HashSet<K> = fxhash::FxHashSet<K>;

/// Who chooses a variable's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quantifier {
    /// ∃
    Exists,
    /// ∀
    Forall,
}

/// Variables bound together by one quantifier.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Block {
    /// The quantifier.
    pub quantifier: Quantifier,
    /// The variables it binds.
    pub vars: Vec<Var>,
}

/// A formula in conjunctive normal form, with or without a quantifier prefix.
///
/// Clauses are kept as given, with any repeated literals and tautologies. A variable that no block
/// binds is existential and outermost.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Formula {
    /// Whether this is QDIMACS, which it can be with no block at all.
    pub(crate) quantified: bool,
    /// The header's count, or the largest variable mentioned anywhere if that is larger.
    pub(crate) var_count: u32,
    /// How many of the last variables stand for parts of a `p sat` formula or of an XOR line, and
    /// are in no answer.
    pub(crate) auxiliary: u32,
    /// Non-empty blocks with alternating quantifiers, outermost first. No variable is bound twice.
    pub(crate) prefix: Vec<Block>,
    pub(crate) clauses: Clauses,
    pub(crate) counting: Counting,
    /// The XOR lines that some of the clauses were made from.
    pub(crate) xors: Vec<Xor>,
    /// Parts of the constraint problem that the clauses were made from.
    pub(crate) stated: Vec<Stated>,
    /// Ascending by variable.
    pub(crate) names: Vec<VarName>,
}

impl Formula {
    /// A CNF formula with no clauses.
    pub fn new() -> Formula {
        Formula::default()
    }

    /// A quantified formula with no clauses and these blocks, outermost first.
    ///
    /// # Errors
    /// If a variable is bound twice.
    pub fn with_prefix(
        blocks: impl IntoIterator<Item = (Quantifier, Vec<Var>)>,
    ) -> Result<Formula> {
        let mut formula = Formula { quantified: true, ..Formula::default() };
        let mut bound = HashSet::default();
        for (quantifier, vars) in blocks {
            for var in vars {
                if !bound.insert(var) {
                    return Err(Error::invalid(format!("variable {var} is bound twice")));
                }
                formula.bind(quantifier, var);
            }
        }
        Ok(formula)
    }

    /// Adds a clause.
    ///
    /// # Errors
    /// If the formula would pass 2³⁰ literals.
    pub fn add_clause(&mut self, clause: &[Lit]) -> Result<()> {
        if self.clauses.lits.len() + clause.len() > Clauses::MAX_LITERALS {
            return Err(Error::limit("the formula has more than 2^30 literals"));
        }
        clause.iter().for_each(|lit| self.declare(lit.var()));
        self.clauses.push(clause);
        Ok(())
    }

    /// Makes the variables up to this one part of the formula, as a header does. They can then be
    /// frozen, and get values in a model, even if no clause has them.
    pub fn declare(&mut self, var: Var) {
        if var.number() > self.var_count {
            // Only the last variables can be left out of answers, and the new one must not be.
            (self.var_count, self.auxiliary) = (var.number(), 0);
        }
    }

    /// The clauses, in order.
    pub fn clauses(&self) -> impl ExactSizeIterator<Item = &[Lit]> + Clone {
        self.clauses.iter()
    }

    /// The quantifier blocks, outermost first.
    pub fn prefix(&self) -> &[Block] {
        &self.prefix
    }

    /// Whether this is a QBF, written as QDIMACS, and not plain CNF.
    pub fn is_quantified(&self) -> bool {
        self.quantified
    }

    /// The number of variables, which no variable's number exceeds.
    pub fn var_count(&self) -> u32 {
        self.var_count
    }

    /// The number of variables that the user knows of, which come before the auxiliary ones.
    pub(crate) fn own_var_count(&self) -> u32 {
        self.var_count - self.auxiliary
    }

    /// About the memory that it takes to load the formula for simplifying, besides its own.
    pub(crate) fn bytes_to_load(&self) -> usize {
        Clauses::bytes_when_loaded(self.clauses.lits.len(), self.clauses.len())
    }

    /// Whether some block is universal.
    pub(crate) fn has_universals(&self) -> bool {
        self.prefix.iter().any(|block| block.quantifier == Quantifier::Forall)
    }

    /// Binds `var`, which must not be bound yet, inside all others.
    pub(crate) fn bind(&mut self, quantifier: Quantifier, var: Var) {
        self.var_count = self.var_count.max(var.number());
        match self.prefix.last_mut() {
            Some(block) if block.quantifier == quantifier => block.vars.push(var),
            _ => self.prefix.push(Block { quantifier, vars: vec![var] }),
        }
    }

    /// The user's variables in the outermost block, ascending, if that is existential.
    pub(crate) fn outermost_existentials(&self) -> Vec<Var> {
        let first = self.closed_prefix().into_iter().next();
        let mut vars =
            first.filter(|b| b.quantifier == Quantifier::Exists).map_or(Vec::new(), |b| b.vars);
        vars.retain(|var| var.number() <= self.own_var_count());
        vars.sort_unstable();
        vars
    }

    /// The prefix with the free variables that occur put in an outermost existential block.
    pub(crate) fn closed_prefix(&self) -> Vec<Block> {
        let mut seen: HashSet<Var> =
            self.prefix.iter().flat_map(|block| block.vars.iter().copied()).collect();
        let occurring = self.clauses.lits.iter().map(|lit| lit.var());
        let mut free: Vec<Var> = occurring.filter(|&var| seen.insert(var)).collect();
        free.sort_unstable();
        let mut prefix = self.prefix.clone();
        match prefix.first_mut() {
            _ if free.is_empty() => {}
            Some(block) if block.quantifier == Quantifier::Exists => block.vars.extend(free),
            _ => prefix.insert(0, Block { quantifier: Quantifier::Exists, vars: free }),
        }
        prefix
    }
}
