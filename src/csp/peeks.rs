//! Arc consistency, peeks and judgements on a model, before it is encoded. Every solution is kept.
//!
//! Sets of values are words of bits, so one operation tests 64 supports. A peek gives a variable one value,
//! and removes that if arc consistency then empties a domain. A judgement joins the tables of two sides
//! of a triangle and projects onto the third. Constraints on more variables take part if they are tables of
//! allowed tuples or `allDifferent`. The others are left to the passes.

use std::collections::VecDeque;
use std::ops::Range;

use super::pairs::Pairs;
use super::terms::Program;
use super::{ANY, Constraint, Id, Model};
use crate::budget::{Budget, Patience};
use crate::relation::bits::{Matrix, WORD, all, has, members};

/// A larger domain keeps all its values.
const MOST_VALUES: usize = 1 << 12;
/// The most bits for one table on three variables or more, and for all of them.
const MOST_BITS: usize = 1 << 22;
const ALL_BITS: usize = 1 << 28;
/// So many variables are peeked at from one state, whatever the number of threads.
const BATCH: usize = 16;
/// Peeks and judgements may spend one step in so many in vain.
const VAIN_SHARE: u64 = 5;

/// What has left a variable no value. Arc consistency goes with peeks, unless those are off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refuter {
    Peek,
    Judge,
}

/// The values that are left, by their positions.
#[derive(Clone)]
pub struct Values {
    words: Vec<u64>,
    places: std::sync::Arc<[Range<usize>]>,
}

impl Values {
    pub fn all(model: &Model) -> Values {
        let (mut words, mut places) = (Vec::new(), Vec::new());
        for size in model.variables.iter().map(|variable| variable.domain.size()) {
            let (start, size) = (words.len(), if size <= MOST_VALUES { size } else { 0 });
            words.extend(all(size));
            places.push(start..words.len());
        }
        Values { words, places: places.into() }
    }

    #[inline]
    fn of(&self, id: Id) -> &[u64] {
        &self.words[self.places[id].clone()]
    }

    pub fn has(&self, id: Id, position: usize) -> bool {
        self.of(id).is_empty() || has(self.of(id), position)
    }

    fn count(&self, id: Id) -> u32 {
        self.of(id).iter().map(|word| word.count_ones()).sum()
    }
}

enum Link {
    /// A pair, and the side of it that the variable is.
    Pair(usize, usize),
    Clique(usize),
    Table(usize),
}

/// For each variable, and each of its values, the tuples that go with that.
type Table = Vec<(Id, Matrix)>;

struct Network<'a> {
    model: &'a Model,
    pairs: &'a mut Pairs,
    cliques: Vec<Vec<Id>>,
    tables: Vec<Table>,
    links: Vec<Vec<Link>>,
}

/// Values under propagation, and the way back.
#[derive(Clone)]
struct State {
    values: Values,
    trail: Vec<(usize, u64)>,
    queue: VecDeque<Id>,
    is_queued: Vec<bool>,
    steps: usize,
}

impl State {
    /// Keeps only these of a variable's values. Gives `None` if none is left.
    #[inline]
    fn keep(&mut self, id: Id, kept: &[u64]) -> Option<()> {
        let (mut any, before) = (0, self.trail.len());
        for (at, mask) in self.values.places[id].clone().zip(kept) {
            let word = &mut self.values.words[at];
            if *word & !mask != 0 {
                self.trail.push((at, *word));
                *word &= mask;
            }
            any |= *word;
        }
        if self.trail.len() > before && !std::mem::replace(&mut self.is_queued[id], true) {
            self.queue.push_back(id);
        }
        (any != 0).then_some(())
    }

    fn keep_if(&mut self, id: Id, mut is_kept: impl FnMut(usize) -> bool) -> Option<()> {
        let mut kept = [0; MOST_VALUES / WORD];
        members(self.values.of(id))
            .filter(|&at| is_kept(at))
            .for_each(|at| kept[at / WORD] |= 1 << (at % WORD));
        self.keep(id, &kept)
    }

    fn undo(&mut self) {
        self.trail.drain(..).rev().for_each(|(at, word)| self.values.words[at] = word);
        self.queue.drain(..).for_each(|id| self.is_queued[id] = false);
    }
}

/// Gives the values that are left and tightens the pairs, or fails with what leaves none.
pub fn tighten(
    model: &Model,
    pairs: &mut Pairs,
    [mut peeks, mut joins]: [Budget; 2],
    threads: usize,
) -> Result<Values, Refuter> {
    let (values, count) = (Values::all(model), model.variables.len());
    let mut state = State {
        values,
        trail: Vec::new(),
        queue: (0..count).collect(),
        is_queued: vec![true; count],
        steps: 0,
    };
    let (first, arcs) =
        if peeks.left() > 0 { (Refuter::Peek, &mut peeks) } else { (Refuter::Judge, &mut joins) };
    let mut network = Network::new(model, pairs, &mut state, arcs).ok_or(first)?;
    network.settle(&mut state, arcs).ok_or(first)?;
    let mut patience = [&peeks, &joins].map(|budget| Patience::new(budget.left() / VAIN_SHARE));
    loop {
        network
            .peek_at_all(&mut state, threads, &mut patience[0], &mut peeks)
            .ok_or(Refuter::Peek)?;
        if !network.join_all(&mut state, &mut patience[1], &mut joins).ok_or(Refuter::Judge)? {
            return Ok(state.values);
        }
    }
}

impl<'a> Network<'a> {
    /// Also applies the constraints on one variable.
    fn new(
        model: &'a Model,
        pairs: &'a mut Pairs,
        state: &mut State,
        budget: &mut Budget,
    ) -> Option<Network<'a>> {
        let is_small = |id: &Id| model.domain(*id).size() <= MOST_VALUES;
        let mut links: Vec<Vec<Link>> = model.variables.iter().map(|_| Vec::new()).collect();
        for (at, pair) in
            pairs.list.iter().enumerate().filter(|(_, pair)| pair.ends.iter().all(is_small))
        {
            (0..2).for_each(|side| links[pair.ends[side]].push(Link::Pair(at, side)));
        }
        let (mut cliques, mut tables, mut room) = (Vec::new(), Vec::new(), ALL_BITS);
        for (constraint, &is_pair) in model.constraints.iter().zip(&pairs.stands_for) {
            match constraint {
                _ if is_pair || budget.is_exhausted() => {}
                &Constraint::Holds(term) => {
                    let (program, results) = (Program::of(&model.terms, term), &mut Vec::new());
                    if let [id] = program.scope[..]
                        && is_small(&id)
                    {
                        budget.spend(program.len() * model.domain(id).size());
                        state.keep_if(id, |at| {
                            program.holds(model.domain(id).value(at).as_slice(), results)
                        })?;
                    }
                }
                Constraint::Distinct(list, except) if except.is_empty() => {
                    let ids: Vec<Id> = list
                        .iter()
                        .filter_map(|&term| model.terms.as_variable(term))
                        .filter(is_small)
                        .collect();
                    ids.iter().for_each(|&id| links[id].push(Link::Clique(cliques.len())));
                    cliques.push(ids);
                }
                Constraint::Table(scope, rows)
                    if rows.are_allowed && scope.iter().all(is_small) =>
                {
                    let (tuples, values) = (
                        rows.values.len() / scope.len(),
                        scope.iter().map(|&id| model.domain(id).size()),
                    );
                    let bits = tuples.max(WORD) * values.sum::<usize>();
                    if bits > MOST_BITS.min(room) {
                        continue;
                    }
                    room -= bits;
                    budget.spend(rows.values.len() + bits / WORD);
                    let column = |(at, &id): (usize, &Id)| {
                        let (domain, mut holders) =
                            (model.domain(id), Matrix::new(model.domain(id).size(), tuples));
                        for (tuple, row) in rows.values.chunks(scope.len()).enumerate() {
                            match row[at] {
                                ANY => (0..domain.size())
                                    .for_each(|value| holders.set(value, tuple, true)),
                                value => domain
                                    .position(value)
                                    .into_iter()
                                    .for_each(|value| holders.set(value, tuple, true)),
                            }
                        }
                        links[id].push(Link::Table(tables.len()));
                        (id, holders)
                    };
                    let table = scope.iter().enumerate().map(column).collect();
                    tables.push(table);
                }
                _ => {}
            }
        }
        Some(Network { model, pairs, cliques, tables, links })
    }

    /// Propagates for good.
    fn settle(&self, state: &mut State, budget: &mut Budget) -> Option<()> {
        let outcome = self.propagate(state, budget.left() as usize);
        budget.spend(std::mem::take(&mut state.steps));
        state.trail.clear();
        state.undo();
        outcome
    }

    /// Goes toward arc consistency until the state has taken so many steps. Gives `None` on an empty domain.
    fn propagate(&self, state: &mut State, steps: usize) -> Option<()> {
        while state.steps < steps
            && let Some(id) = state.queue.pop_front()
        {
            state.is_queued[id] = false;
            for link in &self.links[id] {
                match *link {
                    Link::Pair(at, side) => self.revise_pair(state, at, side)?,
                    Link::Clique(at) => self.revise_clique(state, id, &self.cliques[at])?,
                    Link::Table(at) => revise_table(state, &self.tables[at])?,
                }
            }
        }
        Some(())
    }

    #[inline]
    fn revise_pair(&self, state: &mut State, at: usize, side: usize) -> Option<()> {
        let pair = &self.pairs.list[at];
        let (supports, other) = (&pair.supports[side], pair.ends[1 - side]);
        let (own, theirs) = (state.values.of(pair.ends[side]), state.values.of(other));
        supports
            .reach(own, theirs, &mut state.steps)
            .map_or(Some(()), |supported| state.keep(other, &supported))
    }

    fn revise_clique(&self, state: &mut State, id: Id, clique: &[Id]) -> Option<()> {
        if state.values.count(id) == 1 {
            let value =
                members(state.values.of(id)).next().and_then(|at| self.model.domain(id).value(at));
            state.steps += 4 * clique.len();
            for &other in clique.iter().filter(|&&other| other != id) {
                if let Some(taken) =
                    value.and_then(|value| self.model.domain(other).position(value))
                    && state.values.has(other, taken)
                {
                    state.keep_if(other, |at| at != taken)?;
                }
            }
        }
        Some(())
    }

    /// Peeks round and round, until a whole round removes nothing.
    fn peek_at_all(
        &self,
        state: &mut State,
        threads: usize,
        patience: &mut Patience,
        budget: &mut Budget,
    ) -> Option<()> {
        let mut ids: Vec<Id> =
            (0..self.links.len()).filter(|&id| !self.links[id].is_empty()).collect();
        // The fewer values a variable has, the sooner peeks leave it none.
        ids.sort_by_key(|&id| state.values.count(id));
        let (batches, mut quiet) = (ids.chunks(BATCH), 0);
        for batch in batches.clone().cycle() {
            let Some(began) = patience.begin(budget).filter(|_| quiet < batches.len()) else {
                break;
            };
            let (steps, mut failed) = (budget.left() as usize / BATCH, Vec::new());
            let peek = |at: usize, found: &mut (Vec<(Id, usize)>, usize)| {
                *found = self.peek(state.clone(), batch[at], steps)
            };
            let Ok(()) = crate::threads::in_order::<_, std::convert::Infallible>(
                threads,
                batch.len(),
                peek,
                |found| {
                    failed.extend_from_slice(&found.0);
                    budget.spend(found.1);
                    Ok(())
                },
            );
            failed.iter().try_for_each(|&(id, value)| state.keep_if(id, |at| at != value))?;
            self.settle(state, budget)?;
            patience.end(began, !failed.is_empty(), budget);
            quiet = if failed.is_empty() { quiet + 1 } else { 0 };
        }
        Some(())
    }

    /// The values of a variable that fail, and the steps that it took.
    fn peek(&self, mut state: State, id: Id, steps: usize) -> (Vec<(Id, usize)>, usize) {
        state.steps = state.values.words.len() / 4;
        let mut values: Vec<(Id, usize)> =
            members(state.values.of(id)).map(|value| (id, value)).collect();
        values.retain(|&(_, value)| {
            let outcome = state
                .keep_if(id, |at| at == value)
                .and_then(|()| self.propagate(&mut state, steps));
            state.undo();
            outcome.is_none()
        });
        (values, state.steps)
    }

    /// One round of judgements on all triangles. Gives whether a pair of values was forbidden.
    fn join_all(
        &mut self,
        state: &mut State,
        patience: &mut Patience,
        budget: &mut Budget,
    ) -> Option<bool> {
        let mut is_changed = false;
        for at in 0..self.pairs.list.len() {
            let Some(began) = patience.begin(budget) else { break };
            let [x, y] = self.pairs.list[at].ends;
            let forbidden = if state.values.of(y).is_empty() {
                Vec::new()
            } else {
                self.unjoinable(&state.values, at, budget)
            };
            patience.end(began, !forbidden.is_empty(), budget);
            if !forbidden.is_empty() {
                forbidden.into_iter().for_each(|(a, b)| self.pairs.list[at].forbid(0, a, b));
                state.queue.extend([x, y]);
                self.settle(state, budget)?;
                is_changed = true;
            }
        }
        Some(is_changed)
    }

    /// The values of a pair that go together, but with no value of some third variable.
    fn unjoinable(&self, values: &Values, at: usize, budget: &mut Budget) -> Vec<(usize, usize)> {
        let (pair, mut forbidden) = (&self.pairs.list[at], Vec::new());
        let [x, y] = pair.ends;
        for link in &self.links[x] {
            budget.spend(4);
            let &Link::Pair(first, side) = link else { continue };
            let (first, z) =
                (&self.pairs.list[first].supports[side], self.pairs.list[first].ends[1 - side]);
            let Some(&second) = self.pairs.by_ends.get(&[y.min(z), y.max(z)]) else { continue };
            let second = &self.pairs.list[second].supports[usize::from(z > y)];
            let mut missing = values.of(y).to_vec();
            for a in
                members(values.of(x)).take_while(|_| !budget.is_exhausted()).collect::<Vec<_>>()
            {
                missing
                    .iter_mut()
                    .zip(values.of(y))
                    .zip(pair.supports[0].row(a))
                    .for_each(|((word, own), row)| *word = own & row);
                for c in members(first.row(a)).filter(|&c| values.has(z, c)) {
                    budget.spend(2 + missing.len() / 2);
                    missing.iter_mut().zip(second.row(c)).for_each(|(word, row)| *word &= !row);
                    if missing.iter().all(|&word| word == 0) {
                        break;
                    }
                }
                forbidden.extend(members(&missing).map(|b| (a, b)));
            }
        }
        forbidden
    }
}

/// Keeps the values that some tuple has whose other values are all left.
fn revise_table(state: &mut State, table: &Table) -> Option<()> {
    let width = table[0].1.width;
    let (mut valid, mut holding) = (vec![u64::MAX; width], vec![0; width]);
    for (id, holders) in table {
        holding.fill(0);
        for value in members(state.values.of(*id)) {
            state.steps += 3 + width / 2;
            holding.iter_mut().zip(holders.row(value)).for_each(|(word, row)| *word |= row);
        }
        valid.iter_mut().zip(&holding).for_each(|(word, holding)| *word &= holding);
    }
    table.iter().try_for_each(|(id, holders)| {
        state.keep_if(*id, |value| {
            holders.row(value).iter().zip(&valid).any(|(row, valid)| row & valid != 0)
        })
    })
}
