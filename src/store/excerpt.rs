//! A part of a large formula as a small formula of its own, which costs little to index and search.

use std::ops::Deref;

use super::bookmarks::UNSEEN_BY_ALL;
use super::populations::Populations;
use super::variables::Variables;
use super::{ClauseId, Database, Lists};
use crate::budget::{Budget, cost};
use crate::formula::{HashMap, HashSet, Lit, Var};

/// Some clauses that hang together. Their variables are numbered from 1, and keep their order and
/// their places in the prefix. What these clauses imply, the whole formula does.
pub struct Excerpt {
    db: Database,
    /// For each variable, the one that it is in the whole formula.
    sources: Vec<Var>,
}

impl Deref for Excerpt {
    type Target = Database;

    fn deref(&self) -> &Database {
        &self.db
    }
}

impl Excerpt {
    /// The steps that each literal of an excerpt costs: it is gathered, renumbered and listed.
    pub const COST: usize = cost::LOOK_UP;
    /// The most memory that each literal takes, roughly.
    pub const BYTES: usize = 100;

    /// The clauses nearest to a few variables, with about `literals` in all. Each `round` starts
    /// from other variables.
    pub fn new(whole: &Database, literals: usize, round: usize, budget: &mut Budget) -> Excerpt {
        /// A formula has parts of different kinds, and one place would show only one of them.
        const PLACES: usize = 4;
        /// Multiples of the golden ratio spread evenly, however many of them are taken.
        const STRIDE: f64 = 0.618_033_988_749_895;
        let mut gatherer = Gatherer::default();
        for place in 0..PLACES {
            let share = ((round * PLACES + place) as f64 * STRIDE).fract();
            let first = (share * whole.var_limit() as f64) as usize;
            gatherer.gather(whole, first, literals.div_ceil(PLACES), budget);
        }
        let mut ids: Vec<ClauseId> = gatherer.clauses.into_iter().collect();
        ids.sort_unstable();
        let mut sources: Vec<Var> = gatherer.met.into_iter().chain([Var::from_index(0)]).collect();
        sources.sort_unstable();

        let mut db = Database::empty(whole.variables.only(&sources));
        let ranks: HashMap<Var, Var> =
            sources.iter().copied().zip((0..).map(Var::from_index)).collect();
        let mut clause = Vec::new();
        for id in ids {
            clause.clear();
            clause.extend(whole.clause(id).iter().map(|l| ranks[&l.var()].lit(l.is_positive())));
            db.insert(&clause);
        }
        budget.spend(Excerpt::COST * db.literal_count());
        Excerpt { db, sources }
    }

    /// The excerpt by which to judge whether a search of the whole is worth it, if there is the memory.
    pub fn sample(whole: &Database, budget: &mut Budget) -> Option<Excerpt> {
        /// The smallest formula that counts as large is this many times the sample.
        const SAMPLES_IN_LARGE: usize = 8;
        let literals = budget.tunables().schedule_large / SAMPLES_IN_LARGE;
        let fits = budget.limits().has_room(Excerpt::BYTES * literals);
        fits.then(|| Excerpt::new(whole, literals, 0, budget))
    }

    /// The literal of the whole formula that this one stands for.
    pub fn source(&self, lit: Lit) -> Lit {
        self.sources[lit.var().index()].lit(lit.is_positive())
    }
}

#[derive(Default)]
struct Gatherer {
    clauses: HashSet<ClauseId>,
    /// Their variables, and those that a search started from.
    met: HashSet<Var>,
}

impl Gatherer {
    /// Searches breadth first from the variable `first`, and then from those after it, until the new
    /// clauses have `literals`. It does not go by way of a clause or a variable that would take most of them.
    fn gather(&mut self, db: &Database, first: usize, literals: usize, budget: &Budget) {
        let mut seeds = (first..db.var_limit()).chain(1..first).map(Var::from_index);
        let (mut queue, mut next, mut left) = (Vec::new(), 0, literals);
        while left > 0 && !budget.limits().reached_in(next) {
            if next == queue.len() {
                let seed = seeds.find(|&var| db.var_occurrences(var) > 0 && self.met.insert(var));
                let Some(seed) = seed else { return };
                queue.push(seed);
                left -= 1;
            }
            let var = queue[next];
            next += 1;
            if db.var_occurrences(var) > literals / 4 {
                continue;
            }
            for id in db.clauses_of(var).filter(|&id| db.len(id) <= literals / 2) {
                if left > 0 && self.clauses.insert(id) {
                    let vars = db.clause(id).iter().map(|lit| lit.var());
                    queue.extend(vars.filter(|&var| self.met.insert(var)));
                    left = left.saturating_sub(db.len(id));
                }
            }
        }
    }
}

impl Database {
    fn empty(variables: Variables) -> Database {
        let no_room = std::iter::repeat_n(0, variables.lit_limit());
        Database {
            occurrences: Lists::with_room(no_room, ClauseId::FIRST),
            unseen: vec![UNSEEN_BY_ALL; variables.lit_limit()],
            variables,
            headers: Vec::new(),
            arena: Vec::new(),
            cursors: Vec::new(),
            constraints: Default::default(),
            clause_count: 0,
            literal_count: 0,
            changes: 0,
        }
    }
}

impl Variables {
    /// The tables for these ascending variables, numbered by rank, with no occurrences yet.
    fn only(&self, vars: &[Var]) -> Variables {
        fn rows<T: Copy>(table: &[T], vars: &[Var]) -> Vec<T> {
            vars.iter().map(|var| table[var.index()]).collect()
        }
        Variables {
            names: rows(&self.names, vars),
            levels: rows(&self.levels, vars),
            frozen: rows(&self.frozen, vars),
            spared: rows(&self.spared, vars),
            origins: rows(&self.origins, vars),
            counts: vec![0; 2 * vars.len()],
            populations: Populations::new(self.depths.len()),
            depths: self.depths.clone(),
            last_name: self.last_name,
        }
    }
}
