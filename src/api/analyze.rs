//! The report on a problem's sizes and widths.

use std::fmt;

use super::{Bounds, Problem};
use crate::consistency::Method;
use crate::consistency::analysis::{self, Analysis as Facts, Guarantee};
use crate::error::Result;
use crate::structure::{self, Counts, Recovered};

/// The version of the serialised report.
const VERSION: u32 = 1;
/// The memory that an analysis takes, in copies of the clauses.
const COPIES: usize = 12;
/// The most blocks that the text lists.
const BLOCKS_SHOWN: usize = 12;

/// What [`analyze`] found. It displays as the whole report, and serialises as that of `--json`.
#[derive(Debug, serde::Serialize)]
pub struct Analysis {
    version: u32,
    #[serde(flatten)]
    facts: Facts,
    structure: Option<Counts>,
}

/// Tells what can be told about a problem without solving it.
///
/// ```
/// use prejudge::{Method, Problem, analyze};
///
/// let horn = analyze(&Problem::parse("p cnf 3 2\n1 -2 -3 0\n-1 0\n")?);
/// assert_eq!(horn.decided_by().next(), Some((Method::Ac, None)));
/// assert_eq!(horn.q_width_at_most(), 3);
/// # Ok::<(), prejudge::Error>(())
/// ```
pub fn analyze(problem: &Problem) -> Analysis {
    analyze_within(problem, &Bounds::default()).expect("nothing stops it")
}

/// Like [`analyze`], within bounds.
///
/// # Errors
/// If one of them is reached.
pub fn analyze_within(problem: &Problem, bounds: &Bounds) -> Result<Analysis> {
    const DONE: &str = "the analysis was over";
    let limits = structure::patient(bounds.options().limits());
    limits.make_room(problem.as_formula().map_or(0, |formula| COPIES * formula.clauses.bytes()));
    limits.ensure_time_until(DONE)?;
    let structure = problem.as_formula().map(|formula| structure::count(formula, &limits));
    limits.ensure_time_until(DONE)?;
    let (instance, left_out) = problem.to_instance(&limits);
    let mut facts = analysis::analyze(&instance, &limits);
    if left_out > 0 {
        // The widths hold all the same, since they depend on the scopes alone.
        (facts.decided_by, facts.boolean) = (Vec::new(), None);
        (facts.ac_decides_language, facts.slice_semilattice) = (None, None);
    }
    limits.ensure_time_until(DONE)?;
    Ok(Analysis { version: VERSION, facts, structure })
}

/// Lists the domains, parities and inequalities that the clauses of a problem encode.
///
/// ```
/// use prejudge::{Bounds, Problem, constraints};
///
/// let chain = Problem::parse("-1 5 0 -2 5 0 -1 -2 0 -5 -3 0 -5 -4 0 -3 -4 0 1 2 3 4 6 0")?;
/// let found = constraints(&chain, &Bounds::default())?;
/// assert_eq!(found[0].to_string(), "at most 1: 1 2 3 4");
/// # Ok::<(), prejudge::Error>(())
/// ```
///
/// # Errors
/// If the problem cannot be put in clauses, or a bound is reached.
pub fn constraints(problem: &Problem, bounds: &Bounds) -> Result<Vec<Recovered>> {
    let limits = structure::patient(bounds.options().limits());
    let list = structure::list(&*problem.to_formula()?, &limits);
    limits.ensure_time_until("the constraints were listed").map(|()| list)
}

impl Analysis {
    /// An upper bound on the Q-width.
    pub fn q_width_at_most(&self) -> usize {
        self.facts.q_width_at_most
    }

    /// An upper bound on the coverwidth.
    pub fn coverwidth_at_most(&self) -> usize {
        self.facts.coverwidth_at_most
    }

    /// What the clauses were found to encode, if the problem is DIMACS or QDIMACS.
    pub fn structure(&self) -> Option<Counts> {
        self.structure
    }

    /// The methods that are sure to decide the problem, each with its k, the cheapest kind first.
    pub fn decided_by(&self) -> impl Iterator<Item = (Method, Option<usize>)> {
        self.facts.decided_by.iter().map(|guarantee| (guarantee.method, guarantee.k))
    }
}

impl fmt::Display for Analysis {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_text(&self.facts, self.structure, out)
    }
}

fn write_text(
    analysis: &Facts,
    structure: Option<Counts>,
    out: &mut fmt::Formatter<'_>,
) -> fmt::Result {
    let Facts { variables, universal_variables, atoms, largest_arity, prefix, .. } = analysis;
    let mut blocks: Vec<String> = prefix
        .iter()
        .take(BLOCKS_SHOWN)
        .map(|b| format!("{} {}", b.quantifier, b.variables))
        .collect();
    blocks.extend((prefix.len() > BLOCKS_SHOWN).then(|| format!("... ({} blocks)", prefix.len())));
    blocks.extend(prefix.is_empty().then(|| "none".to_owned()));
    let unknown =
        if analysis.largest_domain.is_some() { "unknown: too large" } else { "does not apply" };
    let answer = |known: Option<bool>| {
        known.map_or(unknown, |yes| if yes { "yes" } else { "no" }).to_owned()
    };
    let mut rows = vec![
        ("variables", format!("{variables} ({universal_variables} universal)")),
        ("atoms", format!("{atoms} (largest arity {largest_arity})")),
        (
            "largest domain",
            analysis.largest_domain.map_or("infinite".to_owned(), |size| size.to_string()),
        ),
        ("prefix", blocks.join(", ") + if analysis.prenex { "" } else { ", once made prenex" }),
        ("Q-width", format!("at most {}", analysis.q_width_at_most)),
        ("coverwidth", format!("at most {}", analysis.coverwidth_at_most)),
    ];
    if let Some(Counts { domains, parities, cardinalities }) = structure {
        let found = [
            ("domains found", domains),
            ("parities found", parities),
            ("cardinalities found", cardinalities),
        ];
        rows.extend(found.map(|(label, count)| (label, count.to_string())));
    }
    if let Some(boolean) = &analysis.boolean {
        rows.extend([
            ("Horn", answer(boolean.classes.horn)),
            ("dual Horn", answer(boolean.classes.dual_horn)),
            ("2-CNF", answer(boolean.classes.two_cnf)),
            ("affine", answer(Some(boolean.affine))),
        ]);
    }
    rows.push(("AC decides the language", answer(analysis.ac_decides_language)));
    rows.push(("slice-semilattice", answer(analysis.slice_semilattice)));
    rows.iter().try_for_each(|(label, value)| writeln!(out, "{label:<25}{value}"))?;
    let spell = |Guarantee { method, k, because }: &Guarantee| {
        format!(
            "--method {}{} ({because})",
            method.name(),
            k.map_or(String::new(), |k| format!(" -k {k}"))
        )
    };
    let sure: Vec<String> = match analysis.decided_by.first() {
        Some(cheapest) if cheapest.k.is_none() => vec![spell(cheapest)],
        _ => analysis
            .decided_by
            .iter()
            .filter(|guarantee| can_finish(analysis, guarantee))
            .map(spell)
            .collect(),
    };
    match &sure[..] {
        [] if !analysis.decided_by.is_empty() => writeln!(
            out,
            "The methods that are sure to decide this input would take too long; use `solve`."
        ),
        [] => writeln!(out, "No method is sure to decide this input."),
        _ => writeln!(out, "Sure to decide this input: {}.", sure.join(" or ")),
    }
}

/// A judgement may have a row for each assignment of k variables, and `cover` has a table for each k atoms.
fn can_finish(analysis: &Facts, guarantee: &Guarantee) -> bool {
    const MOST_ROWS: f64 = 1e7;
    let choices = match guarantee.method {
        Method::Cover => analysis.atoms,
        _ => analysis.largest_domain.unwrap_or(1),
    };
    (choices as f64).powf(guarantee.k.unwrap_or(1) as f64) <= MOST_ROWS
}
