//! Every clause that a proof ever has, end to end, each behind a header of two words.

use std::collections::hash_map::Entry;

use crate::formula::{HashMap, Lit};

/// The place of a clause's header.
pub type Place = u32;
pub const NOWHERE: Place = Place::MAX;

const HEADER: usize = 2;
/// The first word of a header has the length above these two bits. The second is a free note.
const LIVE: usize = 1;
const NEEDED: usize = 2;
const FLAG_BITS: usize = 2;
/// A clause starts with this many watched literals.
const WATCHED: usize = 2;
/// A clause this long is followed by one more word: where the last search for a watch ended.
pub const LONG: usize = 32;

/// The words are held as literals, so that a clause is a slice.
#[derive(Clone, Default)]
pub struct Arena(Vec<Lit>);

impl Arena {
    pub fn can_hold(clauses: usize, literals: usize) -> bool {
        HEADER * clauses + literals + literals / LONG < NOWHERE as usize
    }

    /// Adds a live clause.
    pub fn push(&mut self, lits: &[Lit], note: u32) -> Place {
        let place = Place::try_from(self.0.len()).expect("the size was checked");
        self.0.extend([lits.len() << FLAG_BITS | LIVE, note as usize].map(Lit::from_index));
        self.0.extend_from_slice(lits);
        if lits.len() >= LONG {
            self.0.push(Lit::from_index(WATCHED));
        }
        place
    }

    pub fn live(&self) -> impl Iterator<Item = Place> {
        let all = std::iter::successors(self.next(None), |&place| self.next(Some(place)));
        all.filter(|&place| self.is_live(place))
    }

    /// The clause after this one, or the first.
    fn next(&self, after: Option<Place>) -> Option<Place> {
        let next = after.map_or(0, |place| {
            let len = self.lits(place).len();
            place as usize + HEADER + len + usize::from(len >= LONG)
        });
        (next < self.0.len()).then_some(next as Place)
    }

    #[inline]
    pub fn lits(&self, place: Place) -> &[Lit] {
        &self.0[place as usize + HEADER..][..self.word(place) >> FLAG_BITS]
    }

    #[inline]
    pub fn lits_mut(&mut self, place: Place) -> &mut [Lit] {
        let len = self.word(place) >> FLAG_BITS;
        &mut self.0[place as usize + HEADER..][..len]
    }

    /// The position of a literal that is neither watched nor false. In a long clause the search goes
    /// on from where it last ended, or it would read the same false literals again and again.
    #[inline(always)]
    pub fn find_open(&mut self, place: Place, is_true: &[bool]) -> Option<usize> {
        let lits = self.lits(place);
        let find = |from: usize, to: usize| {
            lits[from..to].iter().position(|&lit| !is_true[(!lit).index()]).map(|at| from + at)
        };
        if lits.len() < LONG {
            return find(WATCHED, lits.len());
        }
        let bookmark = place as usize + HEADER + lits.len();
        let last = self.0[bookmark].index();
        let open = find(last, lits.len()).or_else(|| find(WATCHED, last))?;
        self.0[bookmark] = Lit::from_index(open);
        Some(open)
    }

    /// Whether a clause is unit although its second watch has just moved to a literal with no value.
    /// Its first watch is then false too, in a list that may be long and not yet visited.
    #[inline]
    pub fn is_unit_early(&mut self, place: Place, is_true: &[bool]) -> bool {
        let lits = self.lits(place);
        is_true[(!lits[0]).index()]
            && !is_true[lits[1].index()]
            && self.find_open(place, is_true).is_none()
    }

    #[inline]
    pub fn is_live(&self, place: Place) -> bool {
        self.word(place) & LIVE != 0
    }

    /// Whether a later step that the verdict needs has used the clause.
    #[inline]
    pub fn is_needed(&self, place: Place) -> bool {
        self.word(place) & NEEDED != 0
    }

    pub fn set_live(&mut self, place: Place, is_live: bool) {
        self.0[place as usize] = Lit::from_index(self.word(place) & !LIVE | usize::from(is_live));
    }

    pub fn set_needed(&mut self, place: Place) {
        self.0[place as usize] = Lit::from_index(self.word(place) | NEEDED);
    }

    pub fn note(&self, place: Place) -> u32 {
        self.word(place + 1) as u32
    }

    pub fn set_note(&mut self, place: Place, note: u32) {
        self.0[place as usize + 1] = Lit::from_index(note as usize);
    }

    #[inline]
    fn word(&self, place: Place) -> usize {
        self.0[place as usize].index()
    }
}

/// Finds the clause that a step deletes. It has the latest one with each hash, whose note leads to
/// the one before.
#[derive(Clone, Default)]
pub struct Index(HashMap<u64, Place>);

impl Index {
    /// Adds a live clause to the arena, to be found under this hash.
    #[inline]
    pub fn push(&mut self, arena: &mut Arena, hash: u64, lits: &[Lit]) -> Place {
        let place = arena.push(lits, NOWHERE);
        if let Some(earlier) = self.0.insert(hash, place) {
            arena.set_note(place, earlier);
        }
        place
    }

    pub fn latest(&self, hash: u64) -> Option<Place> {
        self.0.get(&hash).copied()
    }

    /// The latest clause with this hash that is the same, which cannot be found again.
    #[inline]
    pub fn claim(
        &mut self,
        arena: &mut Arena,
        hash: u64,
        is_same: impl Fn(&[Lit]) -> bool,
    ) -> Option<Place> {
        let Entry::Occupied(mut latest) = self.0.entry(hash) else { return None };
        let (mut later, mut place) = (NOWHERE, *latest.get());
        while !is_same(arena.lits(place)) {
            (later, place) = (place, arena.note(place));
            if place == NOWHERE {
                return None;
            }
        }
        match (later, arena.note(place)) {
            (NOWHERE, NOWHERE) => _ = latest.remove(),
            (NOWHERE, earlier) => _ = latest.insert(earlier),
            (_, earlier) => arena.set_note(later, earlier),
        }
        Some(place)
    }
}
