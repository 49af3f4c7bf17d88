//! Finds cardinalities behind sequential counters, totalizers and sorting networks.
//!
//! Those encodings use only short clauses, and variables of their own. So the variables of no
//! domain and no long clause are split into connected parts, and each part is taken to count the
//! literals around it. Propagation then shows whether it does, and up to what bound.

use super::cardinalities::binomial;
use super::{Cardinality, Domains};
use crate::budget::{Budget, Patience, cost};
use crate::formula::{HashMap, Lit, Var};
use crate::store::{Database, Propagator};

/// The longest clause of a counter.
const LONGEST: usize = 3;

pub(super) fn find(
    db: &Database,
    domains: &Domains,
    propagator: &mut Propagator,
    budget: &mut Budget,
) -> Vec<Cardinality> {
    // For each variable of the problem itself, the literal that it is needed as.
    let mut needed: Vec<Option<Lit>> = vec![None; db.var_limit()];
    let long = db.clauses().filter(|clause| clause.len() > LONGEST);
    let values = domains.iter().map(|domain| &domain.values[..]);
    long.chain(values).flatten().for_each(|&lit| needed[lit.var().index()] = Some(lit));
    budget.spend(cost::select(db.clause_count()));
    // Those, and the variables of the parts that were looked at.
    let mut taken: Vec<bool> = needed.iter().map(Option::is_some).collect();
    if !taken.contains(&true) {
        return Vec::new();
    }
    let (mut found, mut positions): (Vec<Cardinality>, HashMap<Vec<Lit>, usize>) =
        Default::default();
    let mut patience = Patience::for_looking(db.literal_count(), budget);
    for seed in db.vars() {
        if std::mem::replace(&mut taken[seed.index()], true) {
            continue;
        }
        let Some(before) = patience.begin(budget) else { break };
        let (mut part, mut around, mut next) = (vec![seed], Vec::new(), 0);
        while let Some(&var) = part.get(next) {
            next += 1;
            budget.spend(db.var_occurrences(var));
            for &lit in db.clauses_of(var).flat_map(|id| db.clause(id)) {
                if needed[lit.var().index()].is_some() {
                    around.push(lit);
                } else if !std::mem::replace(&mut taken[lit.var().index()], true) {
                    part.push(lit.var());
                }
            }
        }
        let mut counts = false;
        for lits in counted_literals(&needed, around) {
            // One encoding may have several parts, as a product has for its rows and its columns.
            if let Some(&known) = positions.get(&lits) {
                found[known].auxiliary.extend(&part);
            } else if let Some(most) = bound(&lits, propagator, budget) {
                positions.insert(lits.clone(), found.len());
                found.push(Cardinality {
                    auxiliary: part.clone(),
                    ..Cardinality::new(lits, most, true)
                });
                counts = true;
            }
        }
        patience.end(before, counts, budget);
    }
    found
}

/// What a part may count, given the outside literals in its clauses. It holds the negation of a
/// literal that it counts. If it holds both signs of all, it may bound the count from both sides.
fn counted_literals(needed: &[Option<Lit>], mut around: Vec<Lit>) -> Vec<Vec<Lit>> {
    around.sort_unstable();
    let (mut lits, mut two_sided) = (Vec::new(), true);
    for run in around.chunk_by(|a, b| a.var() == b.var()) {
        let var: Var = run[0].var();
        let negative = run.iter().filter(|lit| !lit.is_positive()).count();
        let both = (1..run.len()).contains(&negative);
        let value = needed[var.index()].filter(|_| both);
        lits.push(value.unwrap_or(var.lit(2 * negative >= run.len())));
        two_sided &= both;
    }
    let negated = two_sided.then(|| lits.iter().map(|&lit| !lit).collect());
    [lits].into_iter().chain(negated).collect()
}

/// The number of these literals that make all the others false, if any choice of that many does.
fn bound(lits: &[Lit], propagator: &mut Propagator, budget: &mut Budget) -> Option<usize> {
    let largest = budget.tunables().structure_bound.min(lits.len().checked_sub(2)?);
    let most = (1..=largest).find(|&count| {
        budget.spend(1);
        propagator.refutes([!lits[count - 1]], budget)
            || lits[count..].iter().all(|&lit| propagator.is_true(!lit))
    });
    propagator.backtrack(0);
    let is_affordable = |&most: &usize| {
        binomial(lits.len(), most).saturating_mul(lits.len() as u64) < budget.left()
    };
    most.filter(is_affordable)
        .filter(|&most| all_propagate(lits, most, propagator, &mut |_, _| {}, budget))
}

/// Whether assuming any `most` of the literals leads to a conflict or makes all the others false.
/// `visit` sees the propagator at the end of each such case.
pub(super) fn all_propagate(
    lits: &[Lit],
    most: usize,
    propagator: &mut Propagator,
    visit: &mut dyn FnMut(&mut Propagator, &mut Budget),
    budget: &mut Budget,
) -> bool {
    // The positions of the assumed literals, each with the propagator's height before it.
    let mut assumed: Vec<(usize, usize)> = Vec::new();
    let mut next = 0;
    loop {
        if next + most - assumed.len() <= lits.len() {
            assumed.push((next, propagator.height()));
            next += 1;
            let has_conflict = propagator.refutes([!lits[next - 1]], budget);
            if !has_conflict && assumed.len() < most {
                continue;
            }
            budget.spend(cost::select(lits.len()));
            let falsified = lits.iter().filter(|&&lit| propagator.is_true(!lit)).count();
            if budget.is_exhausted() || !(has_conflict || falsified + most == lits.len()) {
                propagator.backtrack(0);
                return false;
            }
            visit(propagator, budget);
        }
        let Some((last, height)) = assumed.pop() else { return true };
        propagator.backtrack(height);
        next = last + 1;
    }
}
