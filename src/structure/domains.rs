//! Finds the clauses that list the values of one variable.
//!
//! There are two kinds. In one, each value makes the others false by unit propagation, whichever
//! encoding of at-most-one is behind that. In the other, at-most-one is left out because a value
//! occurs nowhere else but negated: of several true values, all but one can then be made false.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Deref;

use super::graph::Graph;
use super::{literal, node};
use crate::budget::{Budget, Patience, cost};
use crate::formula::{HashMap, Lit, Var};
use crate::store::{ClauseId, Database, FEWEST_VALUES, Lists, Propagator};
use crate::tunables::Tunables;

/// A clause of existential literals of one block, read as a variable with those values.
#[derive(Clone, Debug)]
pub struct Domain {
    pub values: Vec<Lit>,
    /// Whether each value makes the others false by unit propagation. If not, each occurs in this
    /// clause alone.
    pub exclusive: bool,
}

/// Domains that share no Boolean.
#[derive(Default)]
pub struct Domains {
    list: Vec<Domain>,
    /// For each Boolean that stands for a value, the domain and the literal.
    places: Vec<Option<(u32, Lit)>>,
}

impl Deref for Domains {
    type Target = [Domain];

    fn deref(&self) -> &[Domain] {
        &self.list
    }
}

impl Domains {
    /// The domain that has a literal of this Boolean as a value, and that literal.
    #[inline]
    pub fn place(&self, var: Var) -> Option<(usize, Lit)> {
        let (domain, value) = (*self.places.get(var.index())?)?;
        Some((domain as usize, value))
    }

    /// The domain that has this very literal as a value.
    #[inline]
    pub fn owner(&self, lit: Lit) -> Option<usize> {
        self.place(lit.var()).filter(|&(_, value)| value == lit).map(|(domain, _)| domain)
    }

    /// Whether their values are a fair part of the formula's variables.
    pub fn are_prevalent(&self, db: &Database, tunables: &Tunables) -> bool {
        let values: usize = self.iter().map(|domain| domain.values.len()).sum();
        values > 0 && 100 * values >= tunables.structure_share * db.var_count()
    }

    /// Picks candidates that do not overlap, the largest first.
    ///
    /// In a matching or a Latin square the candidates cross like rows and columns, and a mixture
    /// would leave most Booleans out. So the next is one that crosses the most of those already
    /// ruled out, which is one parallel to those picked.
    pub(super) fn select(db: &Database, candidates: &[Domain], budget: &mut Budget) -> Domains {
        if candidates.is_empty() {
            return Domains::default();
        }
        let mut rooms = vec![0; db.var_limit()];
        candidates.iter().flat_map(|c| &c.values).for_each(|lit| rooms[lit.var().index()] += 1);
        let mut holders = Lists::with_room(rooms.into_iter(), 0);
        for (at, candidate) in candidates.iter().enumerate() {
            budget.spend(cost::LOOK_UP * candidate.values.len());
            candidate.values.iter().for_each(|lit| holders.push(lit.var().index(), at));
        }
        let crossing =
            |at: usize| candidates[at].values.iter().flat_map(|lit| &holders[lit.var().index()]);
        let (mut open, mut parallels) = (vec![true; candidates.len()], vec![0; candidates.len()]);
        let priority =
            |at: usize, parallels: usize| (candidates[at].values.len(), parallels, Reverse(at));
        let mut queue: BinaryHeap<_> = (0..candidates.len()).map(|at| priority(at, 0)).collect();
        let mut domains = Domains { list: Vec::new(), places: vec![None; db.var_limit()] };
        while let Some((_, _, Reverse(at))) = queue.pop() {
            if !std::mem::take(&mut open[at]) {
                continue;
            }
            for &value in &candidates[at].values {
                domains.places[value.var().index()] = Some((domains.list.len() as u32, value));
            }
            domains.list.push(candidates[at].clone());
            for &rival in crossing(at) {
                if std::mem::take(&mut open[rival]) && !budget.is_exhausted() {
                    budget.spend(cost::skim(crossing(rival).count()));
                    for &other in crossing(rival).filter(|&&other| open[other]) {
                        budget.spend(cost::LOOK_UP);
                        parallels[other] += 1;
                        queue.push(priority(other, parallels[other]));
                    }
                }
            }
        }
        domains
    }
}

/// All the clauses that could be domains.
#[derive(Default)]
pub(super) struct Candidates {
    pub list: Vec<Domain>,
    /// Pairs of their values that exclude each other by propagation, but by no one clause.
    pub hidden_exclusions: Vec<[u32; 2]>,
}

impl Candidates {
    pub fn find(
        db: &Database,
        direct: &Graph,
        propagator: Option<&mut Propagator>,
        budget: &mut Budget,
    ) -> Candidates {
        let mut ids: Vec<ClauseId> = db.ids().filter(|&id| may_be_domain(db, direct, id)).collect();
        ids.sort_by_key(|&id| Reverse(db.len(id)));
        budget.spend(db.clause_count() + ids.len());
        let mut prober = Prober { direct, propagator, hidden: HashMap::default() };
        let (mut list, mut patience) =
            (Vec::new(), Patience::for_looking(db.literal_count(), budget));
        for id in ids {
            let Some(before) = patience.begin(budget) else { break };
            let values = db.clause(id);
            let exclusive = prober.are_exclusive(values, budget);
            let is_domain = exclusive || occur_only_here(db, values);
            // An exclusive or that is built from gates has a clause of three that exclude each other.
            let may_be_gate =
                values.len() == FEWEST_VALUES && prober.hidden.contains_key(&values[0]);
            patience.end(
                before,
                is_domain && (!may_be_gate || occur_only_here(db, values)),
                budget,
            );
            list.extend(is_domain.then(|| Domain { values: values.to_vec(), exclusive }));
        }
        let hidden_exclusions = prober.mutual_exclusions(db, &list, budget);
        Candidates { list, hidden_exclusions }
    }
}

fn occur_only_here(db: &Database, values: &[Lit]) -> bool {
    values.iter().all(|&lit| db.count(lit) == 1 && db.count(!lit) > 0)
}

fn may_be_domain(db: &Database, direct: &Graph, id: ClauseId) -> bool {
    let values = db.clause(id);
    values.len() >= FEWEST_VALUES
        && (values.iter().all(|&lit| direct.degree(node(lit)) > 0) || occur_only_here(db, values))
        && are_of_one_level(db, values)
}

fn are_of_one_level(db: &Database, values: &[Lit]) -> bool {
    values.iter().all(|lit| db.level(lit.var()) == db.level(values[0].var()))
}

/// Whether a domain that the store has kept can still be read as one variable.
pub(super) fn is_usable(db: &Database, values: &[Lit], exclusive: bool) -> bool {
    are_of_one_level(db, values)
        && (exclusive || (occur_only_here(db, values) && db.contains(values)))
}

/// Finds what a literal excludes, by propagating it.
struct Prober<'a> {
    direct: &'a Graph,
    propagator: Option<&'a mut Propagator>,
    /// For each literal probed, those that it makes false by way of others, ascending.
    hidden: HashMap<Lit, Vec<Lit>>,
}

impl Prober<'_> {
    fn are_exclusive(&mut self, values: &[Lit], budget: &mut Budget) -> bool {
        // A clause that is no domain mostly shows it at its least constrained literal.
        let loosest = values.iter().min_by_key(|&&lit| self.direct.degree(node(lit)));
        loosest.into_iter().chain(values).all(|&value| {
            budget.spend(cost::REWRITE * values.len());
            values.iter().all(|&other| other == value || self.excludes(value, other, budget))
        })
    }

    fn excludes(&mut self, lit: Lit, other: Lit, budget: &mut Budget) -> bool {
        self.direct.has_edge(node(lit), node(other))
            || self.probe(lit, budget).binary_search(&other).is_ok()
    }

    /// A literal whose propagation fails is taken to exclude nothing. It is for `peek` to remove.
    fn probe(&mut self, lit: Lit, budget: &mut Budget) -> &[Lit] {
        let Some(propagator) = self.propagator.as_mut().filter(|_| !budget.is_exhausted()) else {
            return self.hidden.get(&lit).map_or(&[], Vec::as_slice);
        };
        self.hidden.entry(lit).or_insert_with(|| {
            let mut excluded = Vec::new();
            if !propagator.refutes([!lit], budget) {
                // The binary clauses of the literal are mostly, but not always, the first to fire.
                let implied = propagator.trail()[1..].iter().map(|&implied| !implied);
                excluded.extend(implied.filter(|&l| !self.direct.has_edge(node(lit), node(l))));
                excluded.sort_unstable();
            }
            budget.spend(cost::LOOK_UP + 2 * propagator.height());
            propagator.backtrack(0);
            excluded
        })
    }

    fn mutual_exclusions(
        &mut self,
        db: &Database,
        list: &[Domain],
        budget: &mut Budget,
    ) -> Vec<[u32; 2]> {
        let mut values: Vec<Lit> = list.iter().flat_map(|domain| &domain.values).copied().collect();
        values.sort_unstable();
        values.dedup();
        // A value implies more than its binary clauses say only if one leads to a short clause.
        let leads_on = |lit: Lit, budget: &mut Budget| {
            db.count(lit) > 1 && {
                let first_short = db.occurrences(lit).position(|id| db.len(id) <= 3);
                budget.spend(cost::skim(first_short.unwrap_or(db.count(lit))));
                first_short.is_some()
            }
        };
        for &value in &values {
            let excluded = self.direct.neighbours(node(value));
            budget.spend(2 * excluded.len());
            if budget.is_exhausted() {
                break;
            }
            if excluded.iter().any(|&other| leads_on(literal(other), budget)) {
                self.probe(value, budget);
            }
        }
        let hidden = |lit: Lit| self.hidden.get(&lit).map_or(&[][..], Vec::as_slice);
        let mut edges = Vec::new();
        for &value in &values {
            budget.spend(cost::REWRITE * hidden(value).len());
            let later = hidden(value).iter().filter(|&&other| other > value);
            let mutual = later.filter(|&&other| hidden(other).binary_search(&value).is_ok());
            let among_values = mutual.filter(|other| values.binary_search(other).is_ok());
            edges.extend(among_values.map(|&other| [node(value), node(other)]));
        }
        edges
    }
}
