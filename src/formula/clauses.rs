//! A flat list of clauses.

use super::Lit;

/// Clauses stored end to end, with no allocation per clause.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Clauses {
    /// The literals of all clauses. Those past the last end belong to a clause still being built.
    pub(crate) lits: Vec<Lit>,
    /// For each clause, the position in `lits` just past its last literal.
    pub(crate) ends: Vec<u32>,
}

impl Clauses {
    /// What so many literals and clauses take once they are loaded for simplifying.
    pub fn bytes_when_loaded(literals: usize, clauses: usize) -> usize {
        const BYTES_PER_LITERAL: usize = 4;
        const BYTES_PER_CLAUSE: usize = 24;
        BYTES_PER_LITERAL * literals + BYTES_PER_CLAUSE * clauses
    }

    /// The most literals that a formula may hold. Whatever fills a list from outside checks this.
    pub const MAX_LITERALS: usize = 1 << 30;

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// The memory that the list takes.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.lits[..]) + size_of_val(&self.ends[..])
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    #[inline]
    pub fn get(&self, index: usize) -> &[Lit] {
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        &self.lits[start as usize..self.ends[index] as usize]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[Lit]> + DoubleEndedIterator + Clone {
        (0..self.len()).map(|index| self.get(index))
    }

    #[inline]
    pub fn push(&mut self, clause: &[Lit]) {
        self.lits.extend_from_slice(clause);
        self.end_clause();
    }

    /// Closes the clause made of the literals pushed onto `lits` since the last one.
    #[inline]
    pub fn end_clause(&mut self) {
        debug_assert!(u32::try_from(self.lits.len()).is_ok());
        self.ends.push(self.lits.len() as u32);
    }

    /// Adds all that `other` holds. Its first literals continue a clause that is still being built.
    pub fn append(&mut self, other: &Clauses) {
        let start = self.lits.len() as u32;
        self.lits.extend_from_slice(&other.lits);
        self.ends.extend(other.ends.iter().map(|end| start + end));
    }

    /// Keeps only the first clauses.
    pub fn truncate(&mut self, count: usize) {
        self.ends.truncate(count);
        self.lits.truncate(self.ends.last().map_or(0, |&end| end as usize));
    }

    pub fn clear(&mut self) {
        self.lits.clear();
        self.ends.clear();
    }
}

impl<C: AsRef<[Lit]>> FromIterator<C> for Clauses {
    fn from_iter<I: IntoIterator<Item = C>>(clauses: I) -> Clauses {
        let mut list = Clauses::default();
        clauses.into_iter().for_each(|clause| list.push(clause.as_ref()));
        list
    }
}
