//! The steps that a refutation needs, gathered from the last to the first, and written as LRAT.

use std::io::{self, Write};

use crate::check::clausal::arena::{Arena, NOWHERE, Place};
use crate::format::lrat::{Id, Writer};
use crate::formula::{Formula, Lit, Var};

struct Step {
    /// [`NOWHERE`] for the empty clause.
    clause: Place,
    pivot: Option<Lit>,
    /// Where its hints end, and the clauses that no later step uses.
    ends: [usize; 2],
}

pub struct Core {
    /// While the core is written, a clause's note is its id.
    pub(super) arena: Arena,
    pub(super) keeps_hints: bool,
    inputs: Vec<Place>,
    steps: Vec<Step>,
    /// [`NOWHERE`] says that the next one is a partner.
    hints: Vec<Place>,
    last_uses: Vec<Place>,
}

impl Core {
    pub(super) fn new(inputs: Vec<Place>, keeps_hints: bool) -> Core {
        let (arena, steps, hints, last_uses) = Default::default();
        Core { arena, keeps_hints, inputs, steps, hints, last_uses }
    }

    pub(super) fn add_hints(&mut self, hints: impl IntoIterator<Item = Place>) {
        if self.keeps_hints {
            self.hints.extend(hints);
        }
    }

    pub(super) fn begin_partner(&mut self, partner: Place) {
        self.add_hints([NOWHERE, partner]);
    }

    pub(super) fn note_last_use(&mut self, clause: Place) {
        if self.keeps_hints {
            self.last_uses.push(clause);
        }
    }

    pub(super) fn end_step(&mut self, clause: Place, pivot: Option<Lit>) {
        if self.keeps_hints {
            self.steps.push(Step { clause, pivot, ends: [self.hints.len(), self.last_uses.len()] });
        }
    }

    /// Writes the steps in order, with each variable under its name. A clause is deleted as soon
    /// as it has been used for the last time, which the RAT steps rely on.
    pub fn write(
        mut self,
        formula: &Formula,
        names: &[Var],
        sink: &mut dyn Write,
    ) -> io::Result<()> {
        debug_assert!(self.keeps_hints);
        let name = |lit: Lit| names[lit.var().index()].lit(lit.is_positive());
        let mut out = Writer::new(sink, self.inputs.len());
        let mut unused: Vec<Id> = Vec::new();
        for ((&place, written), id) in self.inputs.iter().zip(formula.clauses()).zip(1..) {
            if place == NOWHERE || !self.arena.is_needed(place) {
                unused.push(id);
            } else if self.arena.lits(place).len() == written.len() {
                self.arena.set_note(place, id);
            } else {
                // Some checkers do not see a unit in a clause that repeats its literal.
                let copy = self.arena.lits(place).iter().copied().map(name);
                let copy = out.add(copy, [id.into()].into_iter())?;
                self.arena.set_note(place, copy);
                unused.push(id);
            }
        }
        let mut has_occurred = vec![false; 2 * names.len()];
        formula.clauses.lits.iter().for_each(|lit| has_occurred[lit.index()] = true);
        let mut stand_in = StandIn::above(names);
        while let Some(Step { clause, pivot, ends }) = self.steps.pop() {
            out.delete(&unused)?;
            let starts = self.steps.last().map_or([0; 2], |later| later.ends);
            let (mut hints, mut spare) = (self.ids(&self.hints[starts[0]..ends[0]]), None);
            if let Some((pivot, stand_in)) = pivot.zip(stand_in.as_mut())
                && hints.is_empty()
                && has_occurred[(!pivot).index()]
            {
                let [partner, unit] = stand_in.add(name(pivot), &mut out)?;
                (hints, spare) = (vec![-i64::from(partner), unit.into()], Some(partner));
            }
            let lits = if clause == NOWHERE { &[] } else { self.arena.lits(clause) };
            lits.iter().for_each(|lit| has_occurred[lit.index()] = true);
            let others = lits.iter().copied().filter(|&lit| Some(lit) != pivot);
            let id = out.add(pivot.into_iter().chain(others).map(name), hints.into_iter())?;
            if clause != NOWHERE {
                self.arena.set_note(clause, id);
            }
            unused.clear();
            unused.extend(spare);
            unused.extend(self.last_uses[starts[1]..ends[1]].iter().map(|&c| self.arena.note(c)));
        }
        out.finish()
    }

    /// A step's hints as LRAT has them. Its partners were found in the order of their use, but some
    /// checkers need that of their ids.
    fn ids(&self, hints: &[Place]) -> Vec<i64> {
        let id = |&clause: &Place| i64::from(self.arena.note(clause));
        let mut groups = hints.split(|&hint| hint == NOWHERE);
        let mut ids: Vec<i64> = groups.next().unwrap_or_default().iter().map(id).collect();
        let mut partners: Vec<&[Place]> = groups.collect();
        partners.sort_unstable_by_key(|group| id(&group[0]));
        for group in partners {
            ids.push(-id(&group[0]));
            ids.extend(group[1..].iter().map(id));
        }
        ids
    }
}

/// Makes a harmless partner for a RAT step whose own have all been deleted. drat-trim's `lrat-check`
/// takes a step with no partner only if the pivot's negation has never occurred.
struct StandIn {
    /// A literal of a new variable, and the id of the unit clause that makes it true.
    truth: Lit,
    unit: Option<Id>,
}

impl StandIn {
    fn above(names: &[Var]) -> Option<StandIn> {
        let var = Var::new(names.last()?.number() + 1)?;
        Some(StandIn { truth: var.lit(true), unit: None })
    }

    /// Gives the id of a new partner, and that of the unit which its resolvent contradicts.
    fn add(&mut self, pivot: Lit, out: &mut Writer) -> io::Result<[Id; 2]> {
        let unit = match self.unit {
            Some(unit) => unit,
            None => *self.unit.insert(out.add([self.truth].into_iter(), std::iter::empty())?),
        };
        let partner = out.add([self.truth, !pivot].into_iter(), [unit.into()].into_iter())?;
        Ok([partner, unit])
    }
}
