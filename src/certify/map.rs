//! The way back from an answer for the simplified formula to one for the original.
//!
//! Every step that can change the value of an outermost variable leaves a repair: a clause whose
//! first literal is made true if the whole clause is false. Applied from last to first, the repairs
//! turn a winning move for the output into one for the input.

use std::ops::RangeInclusive;

use crate::error::{Error, Result};
use crate::formula::{Answer, Clauses, HashMap, Label, Lit, Quantifier, Var, Verdict};

/// The most literals of a clause that an error shows.
const SHOWN: usize = 12;

/// Everything needed to turn an answer for a simplified formula into one for its original.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Map {
    pub(crate) quantified: bool,
    pub(crate) verdict: Verdict,
    pub(crate) original_size: (u32, u64),
    pub(crate) output_size: (u32, u64),
    /// The quantifier of the original's outermost block.
    pub(crate) quantifier: Quantifier,
    /// The variables that an answer assigns, ascending.
    pub(crate) block: Vec<RangeInclusive<u32>>,
    /// Whether a solver's assignment for the output is needed to assign `block`.
    pub(crate) needs_move: bool,
    /// Whether the output is the trivial true or false formula, whose variable means nothing.
    pub(crate) stand_in: bool,
    /// Under `--compact`, the number that each output variable had before, ascending.
    pub(crate) renumbered: Option<Vec<Var>>,
    /// The output's clauses over outermost existential variables, which a winning move satisfies.
    pub(crate) checks: Clauses,
    /// A winning move for the original, if it is true and was written out all the same.
    pub(crate) witness: Vec<Lit>,
    pub(crate) repairs: Clauses,
    /// Lines that tie variables to the names of a QCIR or QCSP input.
    pub(crate) names: Vec<String>,
    /// The names from the comments of a DIMACS input, ascending by variable.
    pub(crate) var_names: Vec<(Var, Label)>,
}

impl Map {
    /// What the run that made this map found out.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// Whether the original is a QBF.
    pub fn is_quantified(&self) -> bool {
        self.quantified
    }

    /// The quantifier of the original's outermost block, whose player's move the map restores.
    pub fn outermost_quantifier(&self) -> Quantifier {
        self.quantifier
    }

    /// The original's counts of variables and clauses.
    pub fn original_size(&self) -> (u32, u64) {
        self.original_size
    }

    /// The counts of variables and clauses in the output's header.
    pub fn output_size(&self) -> (u32, u64) {
        self.output_size
    }

    /// The number that a frozen variable has in the output, which differs from its own only after
    /// compaction. `None` if compaction left the variable out.
    pub fn output_var(&self, original: Var) -> Option<Var> {
        match &self.renumbered {
            Some(vars) => vars.binary_search(&original).ok().map(|at| Var::from_index(at + 1)),
            None => Some(original),
        }
    }

    /// The number that a variable of the output had before compaction, if it had any.
    pub(crate) fn original_var(&self, output: Var) -> Option<Var> {
        match &self.renumbered {
            _ if self.stand_in => None,
            Some(vars) => vars.get(output.index() - 1).copied(),
            None => Some(output),
        }
    }

    /// Whether an answer with a model or a move gives this variable a value.
    pub(crate) fn assigns(&self, var: Var) -> bool {
        let at = self.block.partition_point(|range| *range.end() < var.number());
        self.block.get(at).is_some_and(|range| range.contains(&var.number()))
    }

    /// The variables that such an answer gives a value, ascending.
    pub(crate) fn assigned_vars(&self) -> impl Iterator<Item = Var> {
        self.block.iter().cloned().flatten().filter_map(Var::new)
    }

    /// Turns an answer for the simplified formula into one for the original.
    ///
    /// The assignment may be partial. If the run decided the formula, an unknown answer is enough.
    /// A QBF answer with no assignment at all, where the move depends on one, gives a verdict alone.
    ///
    /// # Errors
    /// If the answer cannot be one for the simplified formula.
    pub fn extend(&self, answer: &Answer) -> Result<Answer> {
        let verdict = match (self.verdict, answer.verdict) {
            (verdict, Verdict::Unknown) | (Verdict::Unknown, verdict) => verdict,
            (ours, theirs) if ours == theirs => ours,
            (ours, _) => {
                let truth = ours == Verdict::True;
                return Err(misfit(format!("the map's formula is known to be {truth}")));
            }
        };
        let mut values = self.values_of(&answer.assignment)?;
        if verdict != Verdict::from(self.quantifier == Quantifier::Exists) {
            return Ok(Answer::new(verdict, Vec::new()));
        }
        // With no values to start from, only a stored move, or one that needs none, can be given.
        if values.is_empty() && !self.witness.is_empty() {
            values.extend(self.witness.iter().map(|lit| (lit.var(), lit.is_positive())));
        } else if values.is_empty() && self.quantified && self.needs_move {
            return Ok(Answer::new(verdict, Vec::new()));
        } else {
            self.complete(&mut values)?;
            repair(&mut values, &self.repairs);
        }
        let assignment =
            self.assigned_vars().map(|var| var.lit(holds(&values, var.lit(true)))).collect();
        Ok(Answer::new(verdict, assignment))
    }

    /// Whether an extended answer should have had a move, and has none.
    pub(crate) fn lacks_move(&self, answer: &Answer) -> bool {
        let wins = answer.verdict == Verdict::from(self.quantifier == Quantifier::Exists);
        wins && answer.assignment.is_empty() && !self.block.is_empty()
    }

    /// The output's variables that a solver's whole model cannot leave out.
    pub(crate) fn needed_vars(&self) -> impl Iterator<Item = Var> {
        self.checks.lits.iter().filter_map(|lit| self.output_var(lit.var()))
    }

    /// A solver's assignment, under the numbers that the variables had before compaction.
    pub(crate) fn values_of(&self, assignment: &[Lit]) -> Result<HashMap<Var, bool>> {
        let mut values = HashMap::default();
        for &lit in assignment {
            let (var, count) = (lit.var(), self.output_size.0);
            if var.number() > count {
                return Err(misfit(format!(
                    "it assigns variable {var}, but the simplified formula has only {count}"
                )));
            }
            let Some(original) = self.original_var(var) else { continue };
            if values.insert(original, lit.is_positive()) == Some(!lit.is_positive()) {
                return Err(misfit(format!("it gives variable {var} both values")));
            }
        }
        Ok(values)
    }

    /// Checks the assignment against the output, choosing values for variables that it leaves out.
    fn complete(&self, values: &mut HashMap<Var, bool>) -> Result<()> {
        let given = values.len();
        for clause in self.checks.iter() {
            if clause.iter().any(|lit| values.get(&lit.var()) == Some(&lit.is_positive())) {
                continue;
            }
            let Some(free) = clause.iter().find(|lit| !values.contains_key(&lit.var())) else {
                if given == 0 {
                    return Err(misfit("it calls the formula true, but gives no model".into()));
                }
                let shown = clause.iter().take(SHOWN).filter_map(|lit| {
                    Some(self.output_var(lit.var())?.lit(lit.is_positive()).to_string())
                });
                return Err(misfit(format!(
                    "its {given} values do not satisfy the simplified formula's clause `{}{}`",
                    shown.collect::<Vec<_>>().join(" "),
                    if clause.len() > SHOWN { " ..." } else { "" }
                )));
            };
            values.insert(free.var(), free.is_positive());
        }
        Ok(())
    }
}

/// Applies repairs, from the last to the first.
pub fn repair(values: &mut HashMap<Var, bool>, repairs: &Clauses) {
    for clause in repairs.iter().rev() {
        debug_assert!(!clause.is_empty(), "a repair has a literal to make true");
        if !clause.iter().any(|&lit| holds(values, lit)) {
            values.insert(clause[0].var(), clause[0].is_positive());
        }
    }
}

/// Whether the literal is true, with variables that have no value taken as false.
fn holds(values: &HashMap<Var, bool>, lit: Lit) -> bool {
    values.get(&lit.var()).copied().unwrap_or(false) == lit.is_positive()
}

fn misfit(cause: String) -> Error {
    Error::invalid(format!("the solution does not fit the map: {cause}"))
}
