//! Writes what a ledger knows into the simplified formula, so that any counter prints the input's count.
//!
//! Several counters skip a line that states a factor. So a factor is a weight on a unit, or, if the task has
//! no weights, fresh variables with just that many models.

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::UBig;
use dashu_ratio::RBig;

use super::{Ledger, Role, number};
use crate::error::Result;
use crate::formula::{Formula, ListKind, Lit, Statement, Var};

/// A comparison gets a variable for its leading bits once its clauses would grow longer than this.
const LONGEST_GUARD: usize = 6;

impl Ledger {
    /// `number` gives each frozen variable's number in the formula. With `names_support`, the counted
    /// variables are listed even where nothing is projected.
    pub fn write(
        &self,
        formula: &mut Formula,
        number: impl Fn(Var) -> Var,
        names_support: bool,
    ) -> Result<()> {
        let mut counted = self.frozen();
        counted.retain(|&var| self.role(var) == Role::Counted);
        let weighted =
            counted.iter().filter_map(|var| Some((number(*var), self.weights.get(var)?.clone())));
        let mut weights: Vec<(Var, [RBig; 2])> = weighted.collect();
        counted.iter_mut().for_each(|var| *var = number(*var));

        let (factor, first_fresh) = (number::product(&self.factors), formula.var_count + 1);
        if self.is_weighted && self.opaque_line.is_none() {
            let unit = fresh(formula);
            formula.add_clause(&[unit])?;
            weights.push((unit.var(), [RBig::ONE, factor]));
        } else {
            debug_assert!(factor.denominator().is_one());
            multiply(formula, factor.numerator().unsigned_abs())?;
        }
        counted.extend((first_fresh..=formula.var_count).filter_map(Var::new));

        let mut statements = Vec::new();
        for statement in &self.lines.statements {
            let renumbered = |lit: Lit| number(lit.var()).lit(lit.is_positive());
            match statement {
                Statement::Task(_) | Statement::Factor(_) => statements.push(statement.clone()),
                Statement::List(
                    kind @ (ListKind::Max | ListKind::NoTouch | ListKind::Protected),
                    vars,
                ) => {
                    statements.push(Statement::List(
                        *kind,
                        vars.iter().map(|&var| number(var)).collect(),
                    ));
                }
                _ if self.opaque_line.is_none() => {}
                Statement::Weight(lit, text) => {
                    statements.push(Statement::Weight(renumbered(*lit), text.clone()))
                }
                Statement::Chance(var, text) => {
                    statements.push(Statement::Chance(number(*var), text.clone()))
                }
                // The variables of a row are the first, and all kept, so they have their numbers still.
                Statement::WeightRow(_) => statements.push(statement.clone()),
                Statement::List(..) | Statement::Doubtful(..) => {}
            }
        }
        let list = self.projection.or(names_support.then_some(ListKind::Support));
        statements.extend(list.map(|kind| Statement::List(kind, counted)));
        for (var, [low, high]) in weights {
            let line = |value, weight| {
                Statement::Weight(var.lit(value), format!("{} 0", number::text(weight)).into())
            };
            statements.extend([line(true, &high), line(false, &low)]);
        }
        statements.into_iter().for_each(|statement| formula.counting.push(statement, 0));
        Ok(())
    }
}

fn fresh(formula: &mut Formula) -> Lit {
    formula.var_count += 1;
    Var::from_index(formula.var_count as usize).lit(true)
}

/// Multiplies the count by a factor: free variables for its twos, and bits that spell a number below the rest.
fn multiply(formula: &mut Formula, factor: UBig) -> Result<()> {
    let twos = factor.trailing_zeros().expect("a part with no model refutes the formula");
    formula.var_count += twos as u32;
    let largest = (factor >> twos) - UBig::ONE;
    // Literals that all hold just while the bits so far are as large as they may be.
    let mut guard: Vec<Lit> = Vec::new();
    let negated =
        |guard: &[Lit], last: Lit| Vec::from_iter(guard.iter().map(|&lit| !lit).chain([last]));
    for place in (0..largest.bit_len()).rev() {
        let bit = fresh(formula);
        if !largest.bit(place) {
            formula.add_clause(&negated(&guard, !bit))?;
            continue;
        }
        guard.push(bit);
        if guard.len() == LONGEST_GUARD {
            let all = fresh(formula);
            formula.add_clause(&negated(&guard, all))?;
            guard.drain(..).try_for_each(|lit| formula.add_clause(&[!all, lit]))?;
            guard.push(all);
        }
    }
    Ok(())
}
