//! Symmetry breaking, with units wherever it can (M. Anders, C. Codel and M. Heule, "Orbitopal fixing
//! in SAT").
//!
//! Of some literals that symmetries exchange, one is made the leader, and each of the others implies
//! it from then on. That keeps the truth value, and the models on frozen variables, which never move.
//! If the literals fill a clause, the leader is true. If they are values of one variable, the others
//! are false. The search then goes on among the symmetries that keep the leader.
//!
//! A call does only the first of three stages that finds anything, so that the schedule can count and
//! peek in between: fix variables whose values are all alike, strike out values that are like another,
//! and last order any literals.

pub mod encodings;
mod graph;
mod partition;
mod search;

use std::cmp::Reverse;

use super::units;
use crate::budget::{Budget, Patience, cost};
use crate::formula::{HashMap, HashSet, Lit, Var, Verdict};
use crate::store::{ClauseId, Store, Symmetry};
use crate::structure::{Domain, Structure};
use crate::tunables::Tunables;
use search::Search;

pub fn run(store: &mut Store, budget: &mut Budget, structure: &Structure) {
    // A model that is known has to stay one.
    if store.verdict() != Verdict::Unknown {
        return;
    }
    // A large circuit has many parts that look alike, and it takes long to tell them apart.
    let tunables = budget.tunables();
    if store.literal_count() > tunables.symmetry_literals
        && !structure.domains.are_prevalent(store, tunables)
    {
        return;
    }
    // Checkers keep a clause that is the reason for a unit, and the proof could then not copy back.
    units::run(store, budget);
    let patience = Patience::for_looking(store.literal_count(), budget);
    let steps = tunables.symmetry_steps as u64;
    let Some(search) = budget.lend(steps, |budget| Search::new(store, budget)) else { return };
    let (size, changes) = (store.literal_count(), store.changes());
    let mut breaker = Breaker { search, size, vars: store.var_count(), patience, is_over: false };
    let domains = breaker.symmetric_domains(store, structure, budget);
    breaker.fix_variables(store, &domains, budget);
    if store.changes() == changes {
        breaker.strike_values(store, &domains, budget);
    }
    if store.changes() == changes {
        breaker.order_literals(store, budget);
    }
}

/// What putting a class of literals in order gives, the best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Yield {
    TrueLeader,
    FalseFollowers,
    Clauses,
}

struct Breaker {
    search: Search,
    /// The store's literals when the search took them in.
    size: usize,
    /// Its variables at the start.
    vars: usize,
    patience: Patience,
    /// Whether the formula is decided, or the steps or the room in the proof have run out.
    is_over: bool,
}

impl Breaker {
    /// The domains with values that are alike. The largest come first. Among equals, those of a large
    /// clique do, since fixing one then leaves the next one's values all alike, and then those that
    /// have the most rivals.
    fn symmetric_domains<'s>(
        &self,
        store: &Store,
        structure: &'s Structure,
        budget: &mut Budget,
    ) -> Vec<&'s Domain> {
        let mut order: Vec<usize> = (0..structure.domains.len()).collect();
        order.retain(|&at| self.alike_values(store, &structure.domains[at], budget).0.len() > 1);
        if !order.is_empty() {
            let rivals = structure.rivals(budget);
            let clique = budget.lend(budget.left() / 8, |budget| rivals.largest_clique(budget));
            let clique: HashSet<u32> = clique.into_iter().collect();
            let worth = |at: usize| {
                (
                    structure.domains[at].values.len(),
                    clique.contains(&(at as u32)),
                    rivals.degree(at as u32),
                )
            };
            order.sort_by_key(|&at| Reverse(worth(at)));
        }
        order.into_iter().map(|at| &structure.domains[at]).collect()
    }

    /// The most values that are of one class, and the number of other values that are still open.
    fn alike_values(
        &self,
        store: &Store,
        domain: &Domain,
        budget: &mut Budget,
    ) -> (Vec<Lit>, usize) {
        budget.spend(cost::REWRITE * domain.values.len());
        let open = domain.values.iter().filter(|&&value| store.count(value) > 0);
        let mut classed: Vec<(Option<u32>, Lit)> =
            open.map(|&value| (self.search.class_of(value), value)).collect();
        classed.sort_unstable();
        let runs = classed.chunk_by(|a, b| a.0 == b.0).filter(|run| run[0].0.is_some());
        let alike: Vec<Lit> = runs
            .max_by_key(|run| run.len())
            .into_iter()
            .flatten()
            .map(|&(_, value)| value)
            .collect();
        let others = classed.len() - alike.len();
        (alike, others)
    }

    /// Fixes the variables whose values are all alike, but only those of the largest size that has any.
    /// A choice in a small domain could spoil the symmetry of a large one.
    fn fix_variables(&mut self, store: &mut Store, domains: &[&Domain], budget: &mut Budget) {
        let changes = store.changes();
        for equals in domains.chunk_by(|a, b| a.values.len() == b.values.len()) {
            for domain in equals {
                let (alike, others) = self.alike_values(store, domain, budget);
                if alike.len() > 1 && others == 0 {
                    self.lead(store, &alike, domain.exclusive, budget);
                }
                if self.is_over {
                    return;
                }
            }
            if store.changes() != changes {
                return;
            }
        }
    }

    /// Of values that are alike, leaves a variable only one. The variable with the fewest other values
    /// goes first, as it is the likeliest to need that one.
    fn strike_values(&mut self, store: &mut Store, domains: &[&Domain], budget: &mut Budget) {
        let mut domains = domains.to_vec();
        while !self.is_over {
            let mut best: Option<(usize, Vec<Lit>, &Domain)> = None;
            domains.retain(|domain| {
                let (alike, others) = self.alike_values(store, domain, budget);
                let is_symmetric = alike.len() > 1;
                if is_symmetric && best.as_ref().is_none_or(|(fewest, ..)| others < *fewest) {
                    best = Some((others, alike, domain));
                }
                is_symmetric
            });
            let Some((_, alike, domain)) = best else { return };
            if !self.lead(store, &alike, domain.exclusive, budget) {
                domains.retain(|other| other.values != domain.values);
            }
        }
    }

    /// Goes through the classes of literals. Those that give only units come first, and then the
    /// largest. Each step splits them anew.
    fn order_literals(&mut self, store: &mut Store, budget: &mut Budget) {
        let mut tried: HashSet<Var> = HashSet::default();
        while !self.is_over {
            budget.spend(cost::sweep(store.lit_limit()));
            let mut parts: Vec<(Yield, Vec<Lit>)> = Vec::new();
            for class in self.search.classes() {
                let lits = self.search.members(class);
                budget.spend(cost::REWRITE * lits.len());
                if budget.is_exhausted() {
                    return;
                }
                // "Any implies the leader" says most about literals that are seldom true.
                let is_seldom_true = (1..=store.count(!lits[0])).contains(&store.count(lits[0]));
                if is_seldom_true && !tried.contains(&lits[0].var()) {
                    parts.push(self.best_part(store, lits, budget));
                }
            }
            // The fewer clauses a literal falsifies, the likelier it is that the order comes into play.
            parts.sort_by_key(|(gives, lits)| (*gives, Reverse(lits.len()), store.count(!lits[0])));
            let is_broken = parts.into_iter().any(|(_, lits)| {
                tried.insert(lits[0].var());
                self.is_over || self.lead(store, &lits, false, budget)
            });
            self.is_over |= !is_broken;
        }
    }

    /// The literals of a class that are best put in order, and what that gives.
    fn best_part(
        &self,
        store: &Store,
        mut lits: Vec<Lit>,
        budget: &mut Budget,
    ) -> (Yield, Vec<Lit>) {
        let first = lits[0];
        let is_alike = |lit: &Lit| self.search.class_of(*lit) == self.search.class_of(first);
        budget.spend(store.var_occurrences(first.var()));
        let may_be_filled = store.occurrences(first).filter(|&id| store.len(id) <= lits.len());
        let mut clauses = may_be_filled.map(|id| store.read(id, budget));
        if let Some(filled) = clauses.find(|clause| clause.iter().all(is_alike)) {
            return (Yield::TrueLeader, filled.to_vec());
        }
        if is_alike(&!first) {
            return (Yield::TrueLeader, vec![first, !first]);
        }
        let excluded = excluded_by(store, first).filter(is_alike).count();
        let gives = if excluded + 1 >= lits.len() { Yield::FalseFollowers } else { Yield::Clauses };
        lits.truncate(budget.tunables().symmetry_orbit);
        (gives, lits)
    }

    /// Makes the first literal the leader of those others that a symmetry takes it to, if that is any
    /// use. They are all of one class, and exclude each other by unit propagation if `exclusive`.
    fn lead(
        &mut self,
        store: &mut Store,
        lits: &[Lit],
        exclusive: bool,
        budget: &mut Budget,
    ) -> bool {
        let Some(before) = self.patience.begin(budget) else {
            self.is_over = true;
            return false;
        };
        let (leader, steps) = (lits[0], self.steps_left(store, budget));
        // Some of a class would give clauses, where all of it gives units.
        let search = |part: &mut Budget| {
            Some(self.symmetries(store, lits, part)).filter(|_| !part.is_exhausted())
        };
        let Some(symmetries) = budget.lend(steps, search) else {
            self.is_over = true;
            return false;
        };
        let followers: Vec<Lit> =
            symmetries.iter().map(|symmetry| symmetry.image(leader)).collect();
        debug_assert!(followers.iter().all(|follower| lits[1..].contains(follower)));
        let gain = Gain::of(store, leader, &followers, exclusive, budget);
        let moved: usize = symmetries.iter().map(|symmetry| symmetry.moved().len()).sum();
        // Clauses that order a small corner of the formula only get in the solver's way.
        let is_wide = 100 * moved >= budget.tunables().symmetry_share * store.var_count();
        let is_useful = !followers.is_empty() && (gain.has_units() || is_wide);
        self.patience.end(before, is_useful, budget);
        if !is_useful || !store.add_by_symmetry(leader, &symmetries, budget.limits()) {
            self.is_over |= is_useful;
            return false;
        }
        gain.add_units(store);
        units::run(store, budget);
        budget.spend(cost::skim(store.next_id().index() + store.lit_limit()));
        self.search.keep_together(&[leader], budget);
        self.search.keep_together(&followers, budget);
        self.is_over |= store.is_done() || budget.is_exhausted();
        self.catch_up(store, budget);
        true
    }

    /// Symmetry is worth its time while it fixes variables.
    fn steps_left(&self, store: &Store, budget: &Budget) -> u64 {
        let Tunables { symmetry_steps, symmetry_reward, .. } = *budget.tunables();
        let percent = 100.0 * (self.vars - store.var_count()) as f64 / self.vars as f64;
        (symmetry_steps as u64 + (percent * symmetry_reward as f64) as u64)
            .saturating_sub(budget.spent())
    }

    /// Symmetries that take the first literal to each of the others, until most have failed.
    fn symmetries(&mut self, store: &Store, lits: &[Lit], budget: &mut Budget) -> Vec<Symmetry> {
        let (leader, mut found, mut failures): (Lit, Vec<Symmetry>, usize) =
            (lits[0], Vec::new(), 0);
        let is_inside = |symmetry: &Symmetry| {
            symmetry.moved().iter().all(|&var| store.level(var) >= store.level(leader.var()))
        };
        // Where two of them in turn take the leader. That saves a search.
        let mut products: HashMap<Lit, [usize; 2]> = HashMap::default();
        for &lit in &lits[1..] {
            if failures > 1 + found.len() || budget.is_exhausted() {
                break;
            }
            let symmetry = match products.get(&lit) {
                Some(&[first, second]) => {
                    store.check_symmetry(found[first].then(&found[second]), budget)
                }
                None => self.search.find(store, leader, lit, budget).filter(is_inside),
            };
            let Some(symmetry) = symmetry else {
                failures += 1;
                continue;
            };
            let new = found.len();
            found.push(symmetry);
            budget.spend(cost::LOOK_UP * found.len());
            for [first, second] in (0..=new).flat_map(|old| [[old, new], [new, old]]) {
                products
                    .entry(found[second].image(found[first].image(leader)))
                    .or_insert([first, second]);
            }
        }
        found
    }

    /// Takes in the formula again once units have halved it. Searches then cost less, and find the
    /// symmetries that only the rest has.
    fn catch_up(&mut self, store: &Store, budget: &mut Budget) {
        if !self.is_over && 2 * store.literal_count() <= self.size {
            self.size = store.literal_count();
            match Search::new(store, budget) {
                Some(search) => self.search = search,
                None => self.is_over = true,
            }
        }
    }
}

/// The literals that a binary clause makes false once this one is true.
fn excluded_by(store: &Store, lit: Lit) -> impl Iterator<Item = Lit> {
    let binaries = store.occurrences(!lit).filter(|&id| store.len(id) == 2);
    binaries
        .flat_map(|id| store.clause(id))
        .filter(move |&&other| other != !lit)
        .map(|&other| !other)
}

/// The units that follow once each follower implies the leader.
struct Gain {
    /// Followers that exclude the leader are false. The leader is true if they and it fill a clause.
    implied: Vec<Lit>,
    /// A follower may be made false if the leader satisfies all its clauses.
    redundant: Vec<Lit>,
    /// Whether the leader's negation is a follower, so that it is a unit as it stands.
    is_own_follower: bool,
}

impl Gain {
    fn of(
        store: &Store,
        leader: Lit,
        followers: &[Lit],
        exclusive: bool,
        budget: &mut Budget,
    ) -> Gain {
        budget.spend(cost::LOOK_UP * followers.len() + store.var_occurrences(leader.var()));
        let members: HashSet<Lit> = followers.iter().copied().chain([leader]).collect();
        let excluded: HashSet<Lit> = excluded_by(store, leader).collect();
        let is_own_follower = members.contains(&!leader);
        let mut gain = Gain { implied: Vec::new(), redundant: Vec::new(), is_own_follower };
        let has_leader = |id: ClauseId| store.clause(id).binary_search(&leader).is_ok();
        for &lit in followers.iter().filter(|&&lit| lit != !leader) {
            if exclusive || excluded.contains(&lit) {
                gain.implied.push(!lit);
            } else if store.occurrences(lit).all(has_leader) {
                gain.redundant.push(!lit);
            }
        }
        let is_filled = |id| store.read(id, budget).iter().all(|lit| members.contains(lit));
        gain.implied.extend(store.occurrences(leader).any(is_filled).then_some(leader));
        gain
    }

    fn has_units(&self) -> bool {
        self.is_own_follower || !self.implied.is_empty() || !self.redundant.is_empty()
    }

    fn add_units(self, store: &mut Store) {
        self.redundant.into_iter().for_each(|unit| store.add_redundant(&[unit], unit));
        self.implied.into_iter().for_each(|unit| _ = store.add_implied(&[unit]));
    }
}

#[cfg(test)]
mod tests {
    use crate::Formula;
    use crate::formula::Verdict;
    use crate::simplify::tests::{after, alone, certified};
    use crate::simplify::{Freeze, Options, Pass, Passes};
    use crate::testing::encodings::{Encoder, Encoding};

    #[test]
    fn pigeons_are_placed_one_by_one_until_a_hole_is_missing() {
        let text = Encoder::pigeons(9, 8, 1, Encoding::Pairs).shuffled_text(1);
        assert_eq!(alone(Pass::Symmetry, &text).verdict, Verdict::False);
    }

    #[test]
    fn a_clique_is_coloured_first() {
        // A triangle with a path hanging from it. The path comes first, and must not be chosen.
        let edges = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (3, 5), (0, 4)];
        let clauses = after(Pass::Symmetry, &Encoder::colouring(6, &edges, 3).text());
        let vertices = clauses.iter().flatten().map(|lit| (lit.abs() - 1) / 3);
        assert_eq!(vertices.max(), Some(2));
    }

    #[test]
    fn frozen_variables_do_not_move() {
        let formula = Formula::parse(Encoder::pigeons(3, 3, 1, Encoding::Pairs).text()).unwrap();
        let passes = Passes::none().with(Pass::Symmetry);
        let options = Options { passes, freeze: Freeze::All, ..Options::default() };
        assert_eq!(certified(&formula, &options).formula.clauses().len(), formula.clauses().len());
    }

    #[test]
    fn a_step_whose_proof_is_too_long_is_skipped_and_reported() {
        let formula = Formula::parse(Encoder::pigeons(6, 5, 1, Encoding::Pairs).text()).unwrap();
        let mut options =
            Options { passes: Passes::none().with(Pass::Symmetry), ..Options::default() };
        options.tunables.set("proof.steps", 100).unwrap();
        let result = certified(&formula, &options);
        assert_eq!(result.verdict, Verdict::Unknown);
        assert!(result.stats.passes[0].skipped_for_proof > 0);
        assert_eq!(crate::simplify(formula, &options).unwrap().verdict, Verdict::False);
    }
}
