//! The clauses laid out for peeking: for each literal, what to look at once it is true.

use crate::budget::Limits;
use crate::formula::{Clauses, Level, Lit, Var};
use crate::structure::View;

/// A clause of the negated literal. Short existential ones are here in full.
#[derive(Clone, Copy)]
pub struct Entry {
    /// Two of its other existential literals, or [`NEVER`] where it has fewer.
    pub others: [Lit; 2],
    /// Where the whole clause is, if that is not all of it, and 0 otherwise.
    pub start: u32,
}

/// A literal that is false in every peek.
pub const NEVER: Lit = Lit::from_index(1);
/// Ends a clause in [`Index::arena`].
pub const END: Lit = Lit::from_index(0);

pub struct Index {
    starts: Vec<u32>,
    entries: Vec<Entry>,
    /// The other clauses, each with its existential literals first and then its universal ones
    /// from the outside in.
    pub arena: Vec<Lit>,
    pub depths: Vec<Level>,
    starters: Vec<bool>,
}

impl Index {
    pub fn new(view: View, supports: &Clauses, limits: &Limits) -> Option<Index> {
        let db = view.clauses();
        // Long clauses almost never propagate, and are left out.
        let longest = limits.tunables().peek_length;
        let clauses = || {
            db.clauses()
                .chain(supports.iter())
                .filter(|clause| (2..=longest).contains(&clause.len()))
        };
        let mut starts = vec![0; db.lit_limit() + 2];
        clauses().flatten().for_each(|&lit| starts[(!lit).index() + 2] += 1);
        for at in 1..starts.len() {
            starts[at] += starts[at - 1];
        }
        let blank = Entry { others: [NEVER; 2], start: 0 };
        let mut index = Index {
            entries: vec![blank; starts[starts.len() - 1] as usize],
            starts,
            arena: vec![END],
            depths: (0..db.var_limit()).map(|var| db.depth(Var::from_index(var))).collect(),
            starters: vec![false; db.var_limit()],
        };
        let quantified = db.universal_count() > 0;
        for (count, clause) in clauses().enumerate() {
            index.insert(clause, quantified);
            if limits.reached_in(count) {
                return None;
            }
        }
        Some(index)
    }

    fn insert(&mut self, clause: &[Lit], quantified: bool) {
        let depths = &self.depths;
        let rank = |lit: &Lit| Some(depths[lit.var().index()]).filter(|depth| depth.is_universal());
        let universals = if quantified { clause.iter().filter_map(rank).count() } else { 0 };
        let existentials = clause.len() - universals;
        let (mut sorted, mut start) = (clause, 0);
        if universals > 0 || clause.len() > 3 {
            start = self.arena.len();
            self.arena.extend_from_slice(clause);
            if universals > 0 {
                self.arena[start..].sort_by_key(rank);
            }
            self.arena.push(END);
            sorted = &self.arena[start..][..clause.len()];
        }
        for &lit in sorted {
            self.starters[lit.var().index()] |= existentials <= 2;
            let mut others = sorted[..existentials].iter().copied().filter(|&other| other != lit);
            let others = [others.next().unwrap_or(NEVER), others.next().unwrap_or(NEVER)];
            let next = &mut self.starts[(!lit).index() + 1];
            self.entries[*next as usize] = Entry { others, start: start as u32 };
            *next += 1;
        }
    }

    /// The clauses that lose a literal when `lit` becomes true.
    #[inline]
    pub fn entries(&self, lit: Lit) -> &[Entry] {
        &self.entries[self.starts[lit.index()] as usize..self.starts[lit.index() + 1] as usize]
    }

    /// Whether some value of the variable may imply anything.
    pub fn can_propagate(&self, var: Var) -> bool {
        self.starters[var.index()]
    }
}
