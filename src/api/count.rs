//! The exact count of a formula's models.

use std::fmt;
use std::time::Instant;

use dashu_base::UnsignedAbs;
use dashu_ratio::RBig;

use super::{Problem, SolveOptions, solve};
use crate::count::number;
use crate::count::printed::Printed;
use crate::error::{Error, Result};
use crate::format::structured::legend::{Form, Names};
use crate::formula::{Formula, ListKind, Lit, Statement, Var, Verdict};
use crate::outside::SolverCommand;
use crate::simplify::{Freeze, Hooks, Options, Purpose, Stats, simplify_counted};

/// The settings of [`count`]. Start from `CountOptions::default()` and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CountOptions {
    /// How to simplify. The limits, the threads and the cancel handle hold for the whole call.
    pub simplify: Options,
    /// An outside counter for what simplifying leaves. By default there is none.
    pub counter: Option<SolverCommand>,
}

/// The outcome of [`count`]. It displays as the answer lines of the Model Counting Competition.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counted {
    /// Whether there is a model. It is unknown just if there is no count.
    pub verdict: Verdict,
    /// The count, unless a limit was met first.
    pub count: Option<Count>,
    /// Whether the models are projected on some of the variables.
    pub is_projected: bool,
    /// Whether literals have weights.
    pub is_weighted: bool,
    /// False if an outside counter has rounded or estimated the count.
    pub is_exact: bool,
    /// What each pass did.
    pub stats: Stats,
}

/// A rational number of any size. It displays as an integer, or as a fraction in lowest terms.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Count(RBig);

impl Count {
    /// The logarithm of its size, which for 0 is minus infinity.
    pub fn log10(&self) -> f64 {
        number::log10(&self.0)
    }

    /// Whether it is below 0, as weights can make it.
    pub fn is_negative(&self) -> bool {
        self.0 < RBig::ZERO
    }

    /// The sizes of its numerator and its denominator, each as bytes from the lowest on.
    pub fn to_le_bytes(&self) -> [Vec<u8>; 2] {
        [&self.0.numerator().unsigned_abs(), self.0.denominator()]
            .map(|size| size.to_le_bytes().into())
    }
}

impl fmt::Display for Count {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

impl Problem {
    /// Adds a `c p show` line: models that differ only outside such lines count as one.
    ///
    /// # Errors
    /// If the problem is not DIMACS.
    pub fn project(&mut self, vars: &[Var]) -> Result<()> {
        self.state(Statement::List(ListKind::Show, vars.to_vec()))
    }

    /// Adds a `c p weight` line, with a decimal such as `0.3` or a fraction such as `1/3`.
    ///
    /// # Errors
    /// If the problem is not DIMACS, or the weight is no such number.
    pub fn weigh(&mut self, lit: Lit, weight: &str) -> Result<()> {
        let refusal = || Error::invalid(format!("the weight `{weight}` is no decimal or fraction"));
        let weight = number::parse(weight.as_bytes()).ok_or_else(refusal)?;
        self.state(Statement::Weight(lit, format!("{} 0", number::text(&weight)).into()))
    }

    fn state(&mut self, statement: Statement) -> Result<()> {
        let refusal = || Error::invalid("only DIMACS takes a projection or weights");
        let formula = self.as_formula_mut().ok_or_else(refusal)?;
        statement.vars().into_iter().for_each(|var| formula.declare(var));
        formula.counting.push(statement, 0);
        Ok(())
    }
}

impl Formula {
    /// The variables that a `c p show` or `c ind` line projects on, if one does. In the output for a
    /// sampler they are an independent support.
    pub fn projection(&self) -> Option<Vec<Var>> {
        super::solve::stated_projection(self).ok().flatten()
    }
}

/// Counts the models, projected and weighted as the formula's counting lines say.
///
/// ```
/// use prejudge::{CountOptions, Hooks, Problem, count};
///
/// let problem = Problem::parse("p cnf 3 1\nc p weight 1 0.3 0\n1 2 0\n")?;
/// let counted = count(problem, &CountOptions::default(), Hooks::default())?;
/// assert_eq!(counted.count.unwrap().to_string(), "13/5");
/// # Ok::<(), prejudge::Error>(())
/// ```
///
/// # Errors
/// If the problem is quantified, a line cannot be honoured, the hooks ask for a proof, or the outside
/// counter fails.
pub fn count(
    problem: impl Into<Problem>,
    options: &CountOptions,
    hooks: Hooks<'_>,
) -> Result<Counted> {
    let (start, limits) = (Instant::now(), options.simplify.limits());
    let (mut formula, names) =
        problem.into().translated_for(&options.simplify, &hooks)?.into_parts()?;
    count_by_names(&mut formula, &names)?;
    let original = formula.counting.has_weights().then(|| formula.clone());
    let (purpose, to_the_end) = (Purpose::Counter, options.counter.is_none());
    let inner = Options {
        purpose,
        to_the_end,
        map: false,
        freeze: Freeze::Nothing,
        ..options.simplify.since(start)
    };
    let (simplified, ledger) = simplify_counted(formula, &inner, hooks)?;
    let is_over = simplified.stats.after.clauses == 0 && ledger.frozen().is_empty();
    let (count, is_exact) = match &options.counter {
        _ if simplified.verdict == Verdict::False => (Some(RBig::ZERO), true),
        _ if is_over => (Some(ledger.total()?), true),
        Some(counter) if !limits.is_interrupted() => {
            // Some counters would apply a stated factor and some would not, so none gets to see it.
            let mut rest = simplified.formula;
            rest.counting.drop_factors();
            match counter.count(&rest, inner.memory_limit, &|| limits.is_interrupted())? {
                Some(Printed::Exact(count)) => (Some(count * ledger.stated_factor()?), true),
                Some(Printed::Rounded(count)) => (Some(count * ledger.stated_factor()?), false),
                _ => (None, true),
            }
        }
        _ => (None, true),
    };
    let verdict = match (&count, original) {
        (None, _) => Verdict::Unknown,
        (Some(count), Some(original)) if *count == RBig::ZERO => {
            let simplify = Options { purpose: Purpose::Solver, ..options.simplify.since(start) };
            solve(original, &SolveOptions { simplify, ..SolveOptions::default() })?.answer.verdict
        }
        (Some(count), _) => {
            Verdict::from(*count != RBig::ZERO || simplified.verdict == Verdict::True)
        }
    };
    let count = count.filter(|_| verdict != Verdict::Unknown).map(Count);
    let (is_projected, is_weighted) =
        (ledger.is_projected() && names.is_empty(), ledger.is_weighted);
    Ok(Counted { verdict, count, is_projected, is_weighted, is_exact, stats: simplified.stats })
}

/// Has a translation count the values of its input's variables, and not the Booleans behind them.
pub(super) fn count_by_names(formula: &mut Formula, lines: &[String]) -> Result<()> {
    let names = Names::parse(lines);
    // The input's own variables define all others of OPB.
    if !lines.is_empty() && names.form != Form::Opb && !formula.has_universals() {
        names.disambiguate(formula)?;
        (formula.quantified, formula.prefix) = (false, Vec::new());
        formula.counting.push(Statement::List(ListKind::Show, names.vars().collect()), 0);
    }
    Ok(())
}

impl fmt::Display for Counted {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(count) = &self.count else { return writeln!(out, "s UNKNOWN") };
        let mark = |is_on: bool, letter| if is_on { letter } else { "" };
        writeln!(out, "s {}SATISFIABLE", mark(self.verdict == Verdict::False, "UN"))?;
        writeln!(
            out,
            "c s type {}{}mc",
            mark(self.is_projected, "p"),
            mark(self.is_weighted, "w")
        )?;
        writeln!(out, "c s {}log10-estimate {}", mark(count.is_negative(), "neg"), count.log10())?;
        let (numerator, denominator) = (count.0.numerator(), count.0.denominator());
        let precision = if self.is_exact { "exact" } else { "approx" };
        match denominator.is_one() && (!self.is_weighted || numerator.is_zero()) {
            true => writeln!(out, "c s {precision} arb int {numerator}"),
            false => writeln!(out, "c s {precision} arb frac {numerator}/{denominator}"),
        }
    }
}
