//! Finds Booleans that only ever occur together, and so are one variable with a larger domain: the bits of
//! a log or an order encoding, or the inputs of a small function that stands for one Boolean.

use std::cmp::Reverse;

use crate::budget::{Budget, cost};
use crate::formula::{HashMap, Var};
use crate::store::Database;

/// The most Booleans in a block, which a machine word holds.
pub const MOST_BITS: usize = 64;
/// The most inputs of a function.
const MOST_INPUTS: usize = 6;
/// Two Booleans of a block share at least one in this many of the clauses of either.
const SHARE: usize = 3;
/// A Boolean with fewer clauses is more likely a gate's.
const FEWEST_CLAUSES: usize = 6;

/// Guesses blocks. It remembers what it has seen, so the clauses must stay as they are.
pub struct Finder<'d> {
    db: &'d Database,
    /// For each variable, the others that it meets, ascending, each with the clauses that they share.
    meetings: HashMap<Var, Vec<(Var, usize)>>,
    tallies: Vec<usize>,
}

impl<'d> Finder<'d> {
    pub fn new(db: &'d Database) -> Finder<'d> {
        Finder { db, meetings: HashMap::default(), tallies: vec![0; db.var_limit()] }
    }

    pub fn is_candidate(&self, var: Var) -> bool {
        self.db.var_occurrences(var) >= FEWEST_CLAUSES
    }

    /// The variables that meet just the same others. The inputs of a function need not meet each other.
    pub fn alike(&mut self, seed: Var, budget: &mut Budget) -> Option<Vec<Var>> {
        self.grow(seed, MOST_INPUTS, budget, |this, var, budget| {
            let mut own = this.meetings[&var].clone();
            let mut alike = Vec::new();
            // The likeliest come first, and a few failures end the search.
            let mut by_share = own.clone();
            by_share.sort_by_key(|&(_, shared)| Reverse(shared));
            own.retain(|&(other, _)| other != var);
            for (other, _) in by_share.into_iter().take(MOST_BITS) {
                let theirs = this.meet(other, budget);
                let is_shared =
                    |(var, _): &&(Var, usize)| theirs.binary_search_by_key(var, |m| m.0).is_ok();
                let shared = own.iter().filter(is_shared).count();
                let differences = own.len() + theirs.len() - 2 * shared;
                budget.spend(2 * own.len());
                alike.extend((differences <= MOST_INPUTS.min(shared / 2)).then_some(other));
                if budget.is_exhausted() {
                    break;
                }
            }
            alike
        })
    }

    /// The variables that hang together by sharing about as many clauses as any does with them.
    pub fn close(&mut self, seed: Var, budget: &mut Budget) -> Option<Vec<Var>> {
        self.grow(seed, MOST_BITS, budget, |this, var, _| {
            let others = this.meetings[&var].iter().filter(|&&(other, _)| other != var);
            let most = others.clone().map(|&(_, shared)| shared).max().unwrap_or(0);
            let is_close = |shared: usize| {
                4 * shared >= 3 * most && SHARE * shared >= this.db.var_occurrences(var)
            };
            others.filter(|&&(_, shared)| is_close(shared)).map(|&(other, _)| other).collect()
        })
    }

    /// All that `mates` leads to from the seed, ascending, if that is several and at most `most`.
    fn grow(
        &mut self,
        seed: Var,
        most: usize,
        budget: &mut Budget,
        mates: impl Fn(&mut Self, Var, &mut Budget) -> Vec<Var>,
    ) -> Option<Vec<Var>> {
        let (mut block, mut next) = (vec![seed], 0);
        while let Some(&var) = block.get(next) {
            next += 1;
            self.meet(var, budget);
            for mate in mates(self, var, budget) {
                block.extend((!block.contains(&mate)).then_some(mate));
            }
            (block.len() <= most && self.is_candidate(var) && !budget.is_exhausted())
                .then_some(())?;
        }
        block.sort_unstable();
        (block.len() > 1).then_some(block)
    }

    fn meet(&mut self, var: Var, budget: &mut Budget) -> &[(Var, usize)] {
        let Finder { db, meetings, tallies } = self;
        meetings.entry(var).or_insert_with(|| {
            let mut met = Vec::new();
            for id in db.clauses_of(var) {
                budget.spend(2 + cost::select(db.len(id)));
                for other in db.clause(id).iter().map(|lit| lit.var()) {
                    met.extend((tallies[other.index()] == 0).then_some(other));
                    tallies[other.index()] += 1;
                }
            }
            budget.spend(cost::LOOK_UP + cost::REWRITE * met.len());
            met.sort_unstable();
            met.into_iter()
                .map(|other| (other, std::mem::take(&mut tallies[other.index()])))
                .collect()
        })
    }
}
