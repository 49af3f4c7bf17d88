//! Works out which variables are frozen, from the options and the formula's counting lines.

use super::Freeze;
use crate::error::{Error, Result};
use crate::formula::{Counting, Formula, HashSet, Quantifier, Var};

/// The frozen variables, under the user's numbers.
pub enum Frozen {
    /// Every variable of a CNF formula, occurring or not.
    Every,
    /// These, ascending.
    Listed(Vec<Var>),
}

impl Frozen {
    /// Counting lines that name inner variables of a QBF mean nothing to a counter, so they are
    /// dropped from the formula like any other comment.
    pub fn resolve(formula: &mut Formula, freeze: &Freeze) -> Result<Frozen> {
        let counting = &formula.counting;
        let weighted = counting.weights.iter().map(|(lit, _)| lit.var());
        let mut vars: Vec<Var> = counting.projection.iter().flatten().copied().collect();
        vars.extend(weighted);
        let mut counts_all = counting.task.is_some() && counting.projection.is_none();
        let asked = if let Freeze::Vars(asked) = freeze { &asked[..] } else { &[] };
        if !(vars.is_empty() && asked.is_empty()) {
            let inner = inner_vars(formula);
            if vars.iter().any(|var| inner.contains(var)) {
                formula.counting = Counting::default();
                vars.clear();
                counts_all = false;
            }
            if let Some(var) = asked.iter().find(|var| inner.contains(var)) {
                return Err(Error::invalid(format!(
                    "variable {var} cannot be frozen: it is not in the outermost existential block"
                )));
            }
        }
        formula.var_count = vars.iter().fold(formula.var_count, |n, var| n.max(var.number()));
        if let Some(var) = asked.iter().find(|var| var.number() > formula.var_count) {
            return Err(Error::invalid(format!(
                "variable {var} cannot be frozen: the formula has only {} variables",
                formula.var_count
            )));
        }
        vars.extend(asked);
        if counts_all || *freeze == Freeze::All {
            if !formula.quantified {
                return Ok(Frozen::Every);
            }
            let outermost = formula.closed_prefix().into_iter().take(1);
            vars.extend(
                outermost.filter(|b| b.quantifier == Quantifier::Exists).flat_map(|b| b.vars),
            );
        }
        vars.sort_unstable();
        vars.dedup();
        Ok(Frozen::Listed(vars))
    }

    pub fn contains(&self, var: Var) -> bool {
        match self {
            Frozen::Every => true,
            Frozen::Listed(vars) => vars.binary_search(&var).is_ok(),
        }
    }

    pub fn is_empty(&self) -> bool {
        matches!(self, Frozen::Listed(vars) if vars.is_empty())
    }
}

fn inner_vars(formula: &Formula) -> HashSet<Var> {
    let blocks = formula.prefix.iter().skip_while(|block| block.quantifier == Quantifier::Exists);
    blocks.flat_map(|block| block.vars.iter().copied()).collect()
}
