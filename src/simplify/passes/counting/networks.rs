//! Chooses the rows and columns to count on. Any choice is sound, so this only has to be lucky.
//!
//! In a pigeonhole formula the literal "pigeon 2 sits in hole 5" is in two constraints: the *row* that says
//! that pigeon 2 sits somewhere, and the *column* that lets one pigeon into hole 5. Both are *lines*. A network
//! grows from one row. Each of its literals gets a column, each literal of those columns gets a row, and so on
//! until every literal has both or no line is found for it. In other formulas a literal is in many
//! constraints, and [`Grower::merit`] says which is most like a row or a column.

use std::cmp::Reverse;

use smallvec::SmallVec;

use super::flow::{Line, Network};
use crate::budget::{Budget, cost};
use crate::formula::{HashSet, Lit};
use crate::store::{ClauseId, Store};
use crate::structure::Structure;

/// What says that at most so many of some literals are true. A column is one of these as it stands,
/// and a row is one on the negations of its literals.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Bound {
    Cardinality(usize),
    /// Not all the negations of a clause's literals are true.
    Clause(ClauseId),
    /// Only one of a literal and its negation is. Substituting equivalent literals turns a row or a
    /// column of two into this.
    Opposites(Lit),
}

/// Grows networks from a row: a column for each of its literals, a row for each of theirs, and so on.
pub struct Grower<'s> {
    structure: &'s Structure,
    /// The cardinalities that hold each literal.
    holders: Vec<SmallVec<[u32; 2]>>,
    /// The rows to start from, the best last.
    seeds: Vec<Bound>,
    /// The rows that some network has had.
    used: HashSet<Bound>,
    /// For each literal, its row and its column in the network being grown.
    places: Vec<[Option<u32>; 2]>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Row,
    Column,
}

impl Side {
    fn other(self) -> Side {
        if self == Side::Row { Side::Column } else { Side::Row }
    }
}

impl<'s> Grower<'s> {
    pub fn new(
        store: &Store,
        structure: &'s Structure,
        with_encoded: bool,
        budget: &mut Budget,
    ) -> Option<Self> {
        let cardinalities = structure.cardinalities.iter().enumerate();
        let usable = cardinalities.filter(|(_, cardinality)| with_encoded || !cardinality.encoded);
        let literals: usize = usable.clone().map(|(_, cardinality)| cardinality.lits.len()).sum();
        let steps = cost::REWRITE * (literals + store.var_limit()) + store.clause_count();
        if literals == 0 || !budget.affords(steps, 64 * literals + 40 * store.lit_limit()) {
            return None;
        }
        let mut holders = vec![SmallVec::new(); store.lit_limit()];
        for (at, cardinality) in usable.clone() {
            cardinality.lits.iter().for_each(|lit| holders[lit.index()].push(at as u32));
        }
        let mut grower = Grower {
            structure,
            holders,
            seeds: Vec::new(),
            used: HashSet::default(),
            places: vec![[None; 2]; store.lit_limit()],
        };
        let clauses =
            store.ids().filter(|&id| store.len(id) > 2 && grower.are_bounded(store.clause(id)));
        let mut seeds: Vec<(usize, Bound)> =
            clauses.map(|id| (store.len(id), Bound::Clause(id))).collect();
        for bound in usable.map(|(at, _)| Bound::Cardinality(at)) {
            let row = grower.line(store, bound, Side::Row);
            seeds.extend(grower.are_bounded(&row.lits).then_some((row.lits.len(), bound)));
        }
        seeds.sort_by_key(|&(length, _)| length);
        grower.seeds = seeds.into_iter().map(|(_, bound)| bound).collect();
        Some(grower)
    }

    /// The literals in the cardinalities, which a network has about as many of.
    pub fn size(&self) -> usize {
        self.holders.iter().map(SmallVec::len).sum()
    }

    /// The network of the next row that none has had. The store may only have gained clauses in between.
    pub fn next(&mut self, store: &Store, budget: &mut Budget) -> Option<Network> {
        let seed =
            std::iter::from_fn(|| self.seeds.pop()).find(|seed| !self.used.contains(seed))?;
        let [rows, columns] = self.grow(store, seed, budget);
        Some(Network::new(rows, columns))
    }

    fn grow(&mut self, store: &Store, seed: Bound, budget: &mut Budget) -> [Vec<Line>; 2] {
        let mut lines = [Vec::new(), Vec::new()];
        // Literals that have a line on one side, and the side that they still need.
        let mut open: Vec<(Lit, Side)> = Vec::new();
        self.place(store, seed, Side::Row, &mut lines, &mut open);
        let mut next = 0;
        while let Some(&(lit, side)) = open.get(next).filter(|_| !budget.is_exhausted()) {
            next += 1;
            budget.spend(cost::REWRITE);
            if self.places[lit.index()][side as usize].is_none()
                && let Some(bound) = self.best_crossing(store, lit, side, budget)
            {
                self.place(store, bound, side, &mut lines, &mut open);
            }
        }
        open.iter().for_each(|(lit, _)| self.places[lit.index()] = [None; 2]);
        lines
    }

    /// Adds a line, with those of its literals that have none on its side yet.
    fn place(
        &mut self,
        store: &Store,
        bound: Bound,
        side: Side,
        lines: &mut [Vec<Line>; 2],
        open: &mut Vec<(Lit, Side)>,
    ) {
        let mut line = self.line(store, bound, side);
        line.lits.retain(|lit| self.places[lit.index()][side as usize].is_none());
        for &lit in &line.lits {
            self.places[lit.index()][side as usize] = Some(lines[side as usize].len() as u32);
            open.push((lit, side.other()));
        }
        lines[side as usize].push(line);
        if side == Side::Row {
            self.used.insert(bound);
        }
    }

    /// The best line on this side through a literal that has one on the other.
    fn best_crossing(
        &self,
        store: &Store,
        lit: Lit,
        side: Side,
        budget: &mut Budget,
    ) -> Option<Bound> {
        let counted = lit.negate_if(side == Side::Row);
        let cardinalities =
            self.holders[counted.index()].iter().map(|&at| Bound::Cardinality(at as usize));
        let clauses =
            store.occurrences(!counted).filter(|&id| store.len(id) > 1).map(Bound::Clause);
        let opposites = self.is_two_sided(lit).then_some(Bound::Opposites(lit.var().lit(true)));
        let mut scored = |bound: Bound| Some((self.merit(store, bound, lit, side, budget)?, bound));
        let mut best = cardinalities.filter_map(&mut scored).max_by_key(|&(merit, _)| merit);
        // Clauses are many, and make poor columns.
        if side == Side::Row || best.is_none() {
            // Of equals the first wins.
            let others = opposites.into_iter().chain(clauses).filter_map(scored);
            best = best.into_iter().chain(others).min_by_key(|&(merit, _)| Reverse(merit));
        }
        best.map(|(_, bound)| bound)
    }

    /// How good a line through the literal is, if it is of any use.
    fn merit(
        &self,
        store: &Store,
        bound: Bound,
        lit: Lit,
        side: Side,
        budget: &mut Budget,
    ) -> Option<usize> {
        let line = self.line(store, bound, side);
        budget.spend(cost::LOOK_UP + 2 * line.lits.len());
        let place = |lit: &Lit, side: Side| self.places[lit.index()][side as usize];
        // An exact count is both a row and a column. Lines that cross share just one literal.
        let crossed = place(&lit, side.other());
        if line.lits.iter().filter(|other| place(other, side.other()) == crossed).count() > 1 {
            return None;
        }
        let free = line.lits.iter().filter(|lit| place(lit, side).is_none());
        let promising = free.clone().filter(|&&lit| self.may_be_in_row(store, lit)).count();
        if side == Side::Column {
            // A column is the better the more literals it has, and the fewer of them it lets be true.
            return (promising > line.count).then_some(promising * promising / line.count);
        }
        // A row has to be taken whole.
        let is_free = free.count() == line.lits.len() && !self.used.contains(&bound);
        (is_free && (line.lits.len() == 2 || self.are_bounded(&line.lits))).then_some(promising)
    }

    /// A literal of a row is mostly needed once and excluded often, unlike one of a counter.
    fn may_be_in_row(&self, store: &Store, lit: Lit) -> bool {
        (1..=store.count(!lit)).contains(&store.count(lit))
            || self.structure.domains.owner(lit).is_some()
            || self.is_two_sided(lit)
    }

    /// Whether both the literal and its negation are counted somewhere.
    fn is_two_sided(&self, lit: Lit) -> bool {
        [lit, !lit].iter().all(|lit| !self.holders[lit.index()].is_empty())
    }

    /// Whether most of a row's literals are in cardinalities.
    fn are_bounded(&self, row: &[Lit]) -> bool {
        2 * row.iter().filter(|lit| !self.holders[lit.index()].is_empty()).count() > row.len()
    }

    /// "At most m of these" is a column as it stands. As a row it says that all but m of their negations hold.
    fn line(&self, store: &Store, bound: Bound, side: Side) -> Line {
        let (counted, most): (Vec<Lit>, usize) = match bound {
            Bound::Cardinality(at) => {
                let cardinality = &self.structure.cardinalities[at];
                (cardinality.lits.clone(), cardinality.most)
            }
            Bound::Clause(id) => {
                (store.clause(id).iter().map(|&lit| !lit).collect(), store.len(id) - 1)
            }
            Bound::Opposites(lit) => (vec![lit, !lit], 1),
        };
        match side {
            Side::Column => Line { lits: counted, count: most },
            Side::Row => Line {
                count: counted.len() - most,
                lits: counted.into_iter().map(|lit| !lit).collect(),
            },
        }
    }
}
