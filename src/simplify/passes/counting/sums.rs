//! Looks for inequalities that sum to a contradiction, with any positive factors (R. Bryant, A. Biere and
//! M. Heule, "Clausal proofs for pseudo-Boolean reasoning").
//!
//! A linear program over values from 0 to 1 has no solution just if there is such a sum, and then gives
//! its factors. Sums of inequalities that are alike join in too, where dividing them rounds their bound.
//! Every inequality is implied by the matrix, and the sum is checked in integers.

use super::addition;
use crate::budget::{Budget, cost};
use crate::formula::{HashMap, HashSet, Lit, Var};
use crate::relation::Inequality;
use crate::relation::simplex::{Outcome, Program, as_integers};
use crate::store::{Kind, Store};

/// No factor may be larger, which keeps a sum far from overflow.
const LARGEST_FACTOR: i64 = 1 << 24;

/// An inequality, and why it holds.
pub struct Row {
    pub sum: Inequality,
    pub reason: Reason,
}

pub enum Reason {
    /// It is a clause, or a count of which any literals that fill it propagate.
    Propagation,
    /// The clauses within these variables entail it.
    Encoding(Vec<Var>),
    /// It is the sum of these earlier rows, divided.
    Rounding(Vec<usize>),
}

pub fn run(store: &mut Store, budget: &mut Budget) {
    // With only exclusions, a row for each clause of a large formula is more than the program could read.
    let is_plain = |kind| !matches!(kind, Kind::Sum { .. } | Kind::AtMost { most: 2.. });
    if budget.tunables().is_large(store.literal_count())
        && store.constraints().all(|constraint| is_plain(constraint.kind))
    {
        return;
    }
    let mut rows = rows(store, budget);
    add_rounded(&mut rows, budget);
    // Plain exclusions are for the flows, and have a fractional solution far more often than not.
    let is_rich = |row: &&Row| row.sum.slack() > 1 && row.sum.least > 1;
    let rich: usize = rows.iter().filter(is_rich).map(|row| row.sum.terms.len()).sum();
    let steps = (budget.tunables().counting_sums + budget.tunables().counting_price * rich) as u64;
    let Some(factors) = budget.lend(steps, |budget| contradiction(&rows, budget)) else { return };
    let sum = Inequality::sum(factors.iter().map(|&(at, factor)| (&rows[at].sum, factor)));
    if sum.slack() < 0 {
        addition::refute(store, &rows, &factors, budget.limits());
    }
}

/// The store's counts and sums, and the clauses on their variables.
fn rows(store: &Store, budget: &mut Budget) -> Vec<Row> {
    let (mut rows, mut is_counted) = (Vec::new(), vec![false; store.var_limit()]);
    let mut is_in_scope = is_counted.clone();
    let propagated = |sum| Row { sum, reason: Reason::Propagation };
    for constraint in budget.limits().watch(store.constraints()) {
        let lits = &constraint.lits;
        match constraint.kind {
            Kind::AtMost { most } => {
                rows.push(propagated(Inequality::at_most(lits, most as usize)))
            }
            Kind::Domain { exclusive: true } => rows.push(propagated(Inequality::at_most(lits, 1))),
            Kind::Sum { .. } => {
                let reason = Reason::Encoding(constraint.scope().to_vec());
                rows.extend(constraint.sum().map(|sum| Row { sum: sum.divided(), reason }));
            }
            _ => continue,
        }
        budget.spend(cost::LOOK_UP * lits.len());
        lits.iter().for_each(|lit| is_counted[lit.var().index()] = true);
        constraint.scope().iter().for_each(|var| is_in_scope[var.index()] = true);
    }
    if !rows.is_empty()
        && budget.affords(cost::REWRITE * store.literal_count(), 32 * store.literal_count())
    {
        // A binary clause passes a bound on, as the first and the last of a counter do.
        let is_link = |clause: &&[Lit]| {
            let is_outer =
                |lit: &Lit| is_counted[lit.var().index()] || !is_in_scope[lit.var().index()];
            clause.len() == 2
                && clause.iter().all(is_outer)
                && clause.iter().any(|l| is_counted[l.var().index()])
        };
        let linked: Vec<&Lit> = store.clauses().filter(is_link).flatten().collect();
        linked.into_iter().for_each(|lit| is_counted[lit.var().index()] = true);
        let is_on_counted =
            |clause: &&[Lit]| clause.iter().all(|lit| is_counted[lit.var().index()]);
        let clauses = store.clauses().filter(is_on_counted);
        rows.extend(clauses.map(|clause| propagated(Inequality::at_least(clause, 1))));
    }
    // An encoding that propagates is there twice, and either reason will do.
    let mut seen = HashSet::default();
    rows.retain(|row| row.sum.terms.len() <= 2 || seen.insert(row.sum.clone()));
    rows
}

/// If each literal is in three counts, as in a partition into triples, their sum is a multiple of three.
fn add_rounded(rows: &mut Vec<Row>, budget: &mut Budget) {
    let mut families: HashMap<(usize, i64), Vec<usize>> = HashMap::default();
    for (at, row) in rows.iter().enumerate().filter(|(_, row)| row.sum.terms.len() > 2) {
        budget.spend(cost::LOOK_UP * row.sum.terms.len());
        families.entry((row.sum.terms.len(), row.sum.least)).or_default().push(at);
    }
    for family in families.into_values() {
        let whole = Inequality::sum(family.iter().map(|&at| (&rows[at].sum, 1)));
        let sum = whole.clone().divided();
        if sum.least * whole.total() > whole.least * sum.total() {
            rows.push(Row { sum, reason: Reason::Rounding(family) });
        }
    }
}

/// Rows with factors under which they seem to sum to a contradiction. A row enters the program only once
/// the values miss it, the longest first, which keeps most clauses out.
fn contradiction(rows: &[Row], budget: &mut Budget) -> Option<Vec<(usize, i64)>> {
    let mut columns: HashMap<Var, usize> = HashMap::default();
    let mut waiting = Vec::new();
    for (at, Row { sum, .. }) in rows.iter().enumerate() {
        budget.spend(cost::REWRITE * sum.terms.len());
        (!budget.is_exhausted()).then_some(())?;
        let (mut terms, mut least) = (Vec::new(), sum.least);
        for &(lit, weight) in &sum.terms {
            let next = columns.len();
            let column = *columns.entry(lit.var()).or_insert(next);
            terms.push((column, if lit.is_positive() { weight } else { -weight } as f64));
            least -= if lit.is_positive() { 0 } else { weight };
        }
        waiting.push((at, terms, least as f64));
    }
    waiting.sort_by_key(|(_, terms, _)| std::cmp::Reverse(terms.len()));
    // Any costs will do, and random ones keep the program from cycling.
    let mut random = fastrand::Rng::with_seed(0);
    let mut program = Program::new((0..columns.len()).map(|_| 1.0 + random.f64()).collect(), 1.0);
    let mut entered = Vec::new();
    loop {
        let (before, mut shortest) = (entered.len(), 0);
        for (at, terms, least) in &waiting {
            budget.spend(1 + cost::select(terms.len()));
            if terms.len() < shortest {
                break;
            } else if program.misses(terms, *least) {
                program.add_row(terms, *least, budget)?;
                entered.push(*at);
                shortest = shortest.max(terms.len().min(3));
            }
        }
        (entered.len() > before).then_some(())?;
        if let Outcome::Infeasible(culprits) = program.solve(budget)? {
            let factors: Vec<f64> = culprits.iter().map(|&(_, factor)| factor).collect();
            let smallest = factors.iter().copied().fold(f64::INFINITY, f64::min);
            let factors = as_integers(&factors.iter().map(|f| f / smallest).collect::<Vec<f64>>());
            factors.iter().all(|&factor| factor <= LARGEST_FACTOR).then_some(())?;
            return Some(culprits.iter().map(|&(row, _)| entered[row]).zip(factors).collect());
        }
    }
}
