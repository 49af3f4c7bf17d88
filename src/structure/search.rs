//! Searches the clauses for domains and counts, and adds them to the store.
//!
//! Nothing here leans on the numbers, the signs or the order that the file happens to have. A search
//! that keeps finding nothing gives up after work in proportion to the formula.

use super::counters::all_propagate;
use super::graph::Graph;
use super::{Cardinality, Domain, Domains, cardinalities, direct_exclusions, domains, node};
use crate::budget::{Budget, cost};
use crate::formula::{HashSet, Lit, Var};
use crate::store::{Constraint, Database, Excerpt, Kind, Propagator, Store};

/// The steps for linking constraints to their clauses, for each step of the search.
const LINKING: u64 = 4;

/// Adds what the budget finds, unless it is no more than any circuit has by chance.
pub fn search(store: &mut Store, budget: &mut Budget) {
    if budget.tunables().is_large(store.literal_count()) && !excerpt_has_structure(store, budget) {
        return;
    }
    let Some(mut found) = Found::search(store, budget).filter(|found| found.is_substantial) else {
        return;
    };
    // The search has what it was lent. Linking what it found goes through the same cases, and explains each.
    let mut linking = Budget::new(budget.limits(), LINKING * budget.spent());
    let constraints = found.linked(store, &mut linking);
    budget.spend(linking.spent() as usize);
    constraints.into_iter().for_each(|constraint| store.add_constraint(constraint));
}

/// Whether a large formula looks worth a search, which first indexes all its clauses.
fn excerpt_has_structure(whole: &Database, budget: &mut Budget) -> bool {
    Excerpt::sample(whole, budget).is_some_and(|excerpt| {
        let found = budget.lend(budget.left() / 4, |budget| Found::search(&excerpt, budget));
        found.is_some_and(|found| found.is_substantial)
    })
}

pub(super) struct Found {
    /// All the clauses that could be domains. They may overlap.
    pub candidates: Vec<Domain>,
    pub cardinalities: Vec<Cardinality>,
    /// Whether there is more than a few small domains and cliques.
    is_substantial: bool,
    /// The exclusions by one clause.
    direct: Graph,
    propagator: Option<Propagator>,
}

impl Found {
    pub fn search(db: &Database, budget: &mut Budget) -> Option<Found> {
        let (limits, tunables) = (budget.limits(), budget.tunables());
        let binaries = direct_exclusions(db, budget)?;
        let direct = Graph::new(db.lit_limit(), &binaries, limits)?;
        // With no binary clause, one literal propagates nothing.
        let mut propagator = if binaries.is_empty() { None } else { Propagator::new(db, budget) };

        let domains::Candidates { list: candidates, hidden_exclusions: hidden } = budget
            .lend(budget.left() / 2, |budget| {
                domains::Candidates::find(db, &direct, propagator.as_mut(), budget)
            });
        let all = match hidden.is_empty() {
            true => None,
            false => Some(Graph::new(db.lit_limit(), &[binaries, hidden].concat(), limits)?),
        };
        limits.go_on()?;
        let domains = Domains::select(db, &candidates, budget);
        limits.go_on()?;
        let graphs = (&direct, all.as_ref());
        let cardinalities = cardinalities::find(db, &domains, graphs, propagator.as_mut(), budget);

        let sizes = cardinalities.iter().map(|cardinality| cardinality.lits.len());
        let counted: usize = sizes.clone().sum();
        let is_substantial = domains.are_prevalent(db, tunables)
            || (counted > 0 && 100 * counted >= tunables.structure_share * db.var_count())
            || sizes.into_iter().any(|size| size >= tunables.structure_size);
        Some(Found { candidates, cardinalities, is_substantial, direct, propagator })
    }

    /// The findings as constraints, each with the variables that its propagation goes through.
    fn linked(&mut self, db: &Database, budget: &mut Budget) -> Vec<Constraint> {
        let Found { candidates, cardinalities, direct, propagator, .. } = self;
        let mut private_to = |lits: &[Lit], most: usize, budget: &mut Budget| {
            let (propagator, mut private) = (propagator.as_mut()?, HashSet::default());
            let mut note = |propagator: &mut Propagator, budget: &mut Budget| {
                let falsified = lits.iter().map(|&lit| !lit);
                propagator.explain(db, falsified, budget, |lit, _| _ = private.insert(lit.var()));
            };
            let holds = all_propagate(lits, most, propagator, &mut note, budget);
            holds.then(|| private.into_iter().collect::<Vec<Var>>())
        };
        let mut constraints = Vec::new();
        for Domain { values, exclusive } in budget.limits().watch(&*candidates) {
            budget.spend(cost::LOOK_UP);
            let excludes_all = |(at, &lit): (usize, &Lit)| {
                values[..at].iter().all(|&other| direct.has_edge(node(lit), node(other)))
            };
            let is_plain = !exclusive || values.iter().enumerate().all(excludes_all);
            let private = if is_plain { Some(Vec::new()) } else { private_to(values, 1, budget) };
            let kind = Kind::Domain { exclusive: *exclusive };
            constraints.extend(private.map(|private| Constraint::new(kind, values, &private)));
        }
        for Cardinality { lits, most, encoded, .. } in budget.limits().watch(&*cardinalities) {
            budget.spend(cost::LOOK_UP);
            let private = if *encoded { private_to(lits, *most, budget) } else { Some(Vec::new()) };
            let kind = Kind::AtMost { most: *most as u32 };
            constraints.extend(private.map(|private| Constraint::new(kind, lits, &private)));
        }
        constraints
    }
}
