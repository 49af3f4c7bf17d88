//! Finds what the clauses encode, and lays the store's constraints out for the passes.
//!
//! `search.rs` adds domains and counts to the store, which keeps them from then on. A [`Structure`] is
//! what the store knows of them at one moment, with the indexes that reasoning on them takes.

mod blocks;
mod cardinalities;
pub mod codes;
mod counters;
mod domains;
pub mod gates;
pub mod graph;
pub mod groups;
mod listing;
pub mod order;
pub mod parities;
pub mod projection;
pub mod reading;
mod recogniser;
mod recover;
mod rules;
mod search;
#[cfg(test)]
mod tests;
pub mod view;

pub use cardinalities::{Cardinality, binomial};
pub use domains::{Domain, Domains};
pub use listing::{Recovered, RecoveredKind, list};
pub use recogniser::recognise;
pub use recover::{Counts, count, patient, recover};
pub use search::search;
pub use view::View;

use crate::budget::{Budget, cost};
use crate::formula::Lit;
use crate::store::{Database, Kind};
use graph::Graph;

/// The variables with domains in a formula, and the counts around them.
#[derive(Default)]
pub struct Structure {
    /// Joins two literals if either makes the other false: by a binary clause, or by an encoded count
    /// that goes across domains.
    pub exclusions: Graph,
    /// Clauses that can each be read as one variable. No two share a Boolean.
    pub domains: Domains,
    /// Every clause whose literals exclude each other, be it among the domains or not.
    pub choices: Vec<Vec<Lit>>,
    pub cardinalities: Vec<Cardinality>,
}

impl Structure {
    /// The domains and counts that the store knows, or none if the budget cannot pay for them.
    pub fn of(db: &Database, budget: &mut Budget) -> Structure {
        let (mut candidates, mut cardinalities) = (Vec::new(), Vec::new());
        for constraint in db.constraints() {
            budget.spend(1 + cost::skim(constraint.lits.len()));
            let (lits, encoded) =
                (&constraint.lits, constraint.scope().len() > constraint.lits.len());
            match constraint.kind {
                Kind::Domain { exclusive } if domains::is_usable(db, lits, exclusive) => {
                    candidates.push(Domain { values: lits.to_vec(), exclusive });
                }
                Kind::AtMost { most } => {
                    cardinalities.push(Cardinality::new(lits.to_vec(), most as usize, encoded));
                }
                _ => {}
            }
        }
        if candidates.is_empty() && cardinalities.is_empty() {
            return Structure::default();
        }
        Structure::new(db, candidates, cardinalities, budget).unwrap_or_default()
    }

    fn new(
        db: &Database,
        candidates: Vec<Domain>,
        cardinalities: Vec<Cardinality>,
        budget: &mut Budget,
    ) -> Option<Structure> {
        let mut edges = direct_exclusions(db, budget)?;
        let domains = Domains::select(db, &candidates, budget);
        let exclusive = candidates.into_iter().filter(|domain| domain.exclusive);
        let choices = exclusive.map(|domain| domain.values).collect();
        let mut structure = Structure { domains, choices, cardinalities, ..Structure::default() };
        for Cardinality { lits, .. } in
            structure.proper_cardinalities().filter(|c| c.encoded && c.most == 1)
        {
            let pairs = lits.len() * lits.len() / 2;
            if budget.affords(cost::REWRITE * pairs, 24 * pairs) {
                for (at, &lit) in lits.iter().enumerate() {
                    edges.extend(lits[..at].iter().map(|&other| [node(lit), node(other)]));
                }
            }
        }
        structure.exclusions = Graph::new(db.lit_limit(), &edges, budget.limits())?;
        Some(structure)
    }

    /// The cardinalities that say more than that a variable takes one value.
    fn proper_cardinalities(&self) -> impl Iterator<Item = &Cardinality> {
        self.cardinalities.iter().filter(|cardinality| {
            let owner = |lit: &Lit| self.domains.owner(*lit);
            let first = owner(&cardinality.lits[0]);
            first.is_none() || cardinality.lits.iter().any(|lit| owner(lit) != first)
        })
    }

    /// Joins two domains if at least half the values of the smaller exclude one of the other, as
    /// when the two must differ.
    pub fn rivals(&self, budget: &mut Budget) -> Graph {
        let (mut edges, mut met) = (Vec::new(), Vec::new());
        for (own, domain) in budget.limits().watch(self.domains.iter().enumerate()) {
            for &value in &domain.values {
                let excluded = self.exclusions.neighbours(node(value));
                budget.spend(1 + 2 * excluded.len());
                let others =
                    excluded.iter().filter_map(|&other| self.domains.owner(literal(other)));
                met.extend(others.filter(|&other| other > own));
            }
            met.sort_unstable();
            for run in met.chunk_by(usize::eq) {
                if 2 * run.len() >= domain.values.len().min(self.domains[run[0]].values.len()) {
                    edges.push([own as u32, run[0] as u32]);
                }
            }
            met.clear();
        }
        Graph::new(self.domains.len(), &edges, budget.limits()).unwrap_or_default()
    }
}

/// The pairs of literals that a binary clause keeps from both being true, as edges.
fn direct_exclusions(db: &Database, budget: &mut Budget) -> Option<Vec<[u32; 2]>> {
    // The graph that they go into is paid for here.
    let bytes = 16 * db.literal_count() + 64 * db.var_limit();
    budget.affords(db.literal_count() + cost::select(db.lit_limit()), bytes).then_some(())?;
    let binaries = db.clauses().filter(|clause| clause.len() == 2);
    Some(binaries.map(|pair| [node(!pair[0]), node(!pair[1])]).collect())
}

/// A literal's node in a graph of exclusions.
#[inline]
pub fn node(lit: Lit) -> u32 {
    lit.index() as u32
}

/// The literal at a node of such a graph.
#[inline]
pub fn literal(node: u32) -> Lit {
    Lit::from_index(node as usize)
}
