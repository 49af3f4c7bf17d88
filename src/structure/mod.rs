//! Finds what the clauses encode, once, for every pass.
//!
//! Nothing here leans on the numbers, the signs or the order that the file happens to have. A search
//! that keeps finding nothing gives up after work in proportion to the formula.

mod cardinalities;
mod counters;
mod domains;
pub mod gates;
pub mod graph;
pub mod parities;
mod recover;
#[cfg(test)]
mod tests;
pub mod view;

pub use cardinalities::Cardinality;
pub use domains::{Domain, Domains};
pub use recover::{Counts, count, recover};
pub use view::View;

use crate::budget::{Budget, cost};
use crate::formula::Lit;
use crate::store::{Database, Propagator};
use crate::tunables::Tunables;
use graph::Graph;

/// The variables with domains in a formula, and the counts around them.
#[derive(Default)]
pub struct Structure {
    /// Joins two literals if unit propagation makes either false once the other is true.
    pub exclusions: Graph,
    /// Clauses that can each be read as one variable. No two share a Boolean.
    pub domains: Domains,
    /// Every clause whose literals exclude each other, be it among the domains or not.
    pub choices: Vec<Vec<Lit>>,
    pub cardinalities: Vec<Cardinality>,
}

impl Structure {
    /// What can be found within the budget.
    pub fn find(db: &Database, budget: &mut Budget) -> Structure {
        Structure::search(db, budget).unwrap_or_default()
    }

    fn search(db: &Database, budget: &mut Budget) -> Option<Structure> {
        let limits = budget.limits();
        let bytes = 16 * db.literal_count() + 64 * db.var_limit();
        if !budget.affords(db.literal_count() + cost::select(db.lit_limit()), bytes) {
            return None;
        }
        let binaries = db.clauses().filter(|clause| clause.len() == 2);
        let binaries: Vec<[u32; 2]> =
            binaries.map(|pair| [node(!pair[0]), node(!pair[1])]).collect();
        let direct = Graph::new(db.lit_limit(), &binaries, limits)?;
        // With no binary clause, one literal propagates nothing.
        let mut propagator = if binaries.is_empty() { None } else { Propagator::new(db, budget) };

        let mut candidates = budget.lend(budget.left() / 2, |budget| {
            domains::Candidates::find(db, &direct, propagator.as_mut(), budget)
        });
        let hidden = std::mem::take(&mut candidates.hidden_exclusions);
        let exclusions = match hidden.is_empty() {
            true => None,
            false => Some(Graph::new(db.lit_limit(), &[binaries, hidden].concat(), limits)?),
        };
        limits.go_on()?;
        let domains = Domains::select(db, &candidates.list, budget);
        let exclusive = candidates.list.into_iter().filter(|domain| domain.exclusive);
        let choices = exclusive.map(|domain| domain.values).collect();

        limits.go_on()?;
        let graphs = (&direct, exclusions.as_ref());
        let cardinalities = cardinalities::find(db, &domains, graphs, propagator.as_mut(), budget);
        Some(Structure {
            exclusions: exclusions.unwrap_or(direct),
            domains,
            choices,
            cardinalities,
        })
    }

    /// Whether the values of domains are a fair part of the formula's variables.
    pub fn is_mostly_domains(&self, db: &Database, tunables: &Tunables) -> bool {
        let values: usize = self.domains.iter().map(|domain| domain.values.len()).sum();
        values > 0 && 100 * values >= tunables.structure_share * db.var_count()
    }

    /// Whether there is more than any circuit has by chance: a few small domains and cliques.
    pub fn is_substantial(&self, db: &Database, tunables: &Tunables) -> bool {
        let sizes = self.cardinalities.iter().map(|cardinality| cardinality.lits.len());
        let counted: usize = sizes.clone().sum();
        self.is_mostly_domains(db, tunables)
            || (counted > 0 && 100 * counted >= tunables.structure_share * db.var_count())
            || sizes.into_iter().any(|size| size >= tunables.structure_size)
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
