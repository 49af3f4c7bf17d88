//! The atoms of a sentence as a network, and arc consistency on it (M. Bodirsky and H. Chen, "Peek
//! arc consistency", Figure 1). Quantifiers play no part.

use std::borrow::Cow;
use std::collections::VecDeque;

use super::meter::Meter;
use super::orbits;
use crate::error::Result;
use crate::formula::HashMap;
use crate::qcsp::{Instance, Location, Meaning, Tuples, Value, Variable};
use crate::relation::bits::{Matrix, WORD, all, has};

/// A binary atom is revised by rows of bits if it has more tuples than this, and no more pairs of values than that.
const FEW_TUPLES: usize = 4;
const MOST_PAIRS: usize = 1 << 24;

/// An atom with no variable repeated. Most share their relation's tuples.
pub struct Atom<'a> {
    pub location: Location,
    pub variables: Cow<'a, [Variable]>,
    pub tuples: Cow<'a, Tuples>,
    pub forbidden: bool,
}

impl<'a> Atom<'a> {
    fn new(instance: &'a Instance, location: Location) -> Option<Atom<'a>> {
        let (relation, arguments) = instance.atom(location)?;
        let scope = instance.scope(location);
        let repeats = scope.len() < arguments.len();
        let (tuples, forbidden) = match &relation.meaning {
            Meaning::Listed { tuples, forbidden } if !repeats => {
                (Cow::Borrowed(tuples), *forbidden)
            }
            Meaning::Listed { .. } => {
                let constraint = instance.constraint(location)?;
                (Cow::Owned(constraint.listed().0.clone()), constraint.listed().1)
            }
            &Meaning::Builtin(builtin) => {
                let table = if repeats { orbits::diagonal } else { orbits::pairs };
                (Cow::Owned(table(builtin, &instance.sort(arguments[0]).universe)), false)
            }
        };
        let variables = if repeats { Cow::Owned(scope) } else { Cow::Borrowed(arguments) };
        Some(Atom { location, variables, tuples, forbidden })
    }

    pub fn all(instance: &'a Instance, meter: &Meter) -> Result<Vec<Atom<'a>>> {
        let atoms =
            instance.sentence.atoms().filter_map(|(location, ..)| Atom::new(instance, location));
        let counted = atoms.map(|atom| {
            let rows = if let Cow::Owned(tuples) = &atom.tuples { tuples.len() } else { 0 };
            meter.charge("the atoms", size_of::<Atom>() + (8 + 4 * rows) * atom.variables.len())?;
            Ok(atom)
        });
        counted.collect()
    }
}

pub struct Network<'a> {
    pub atoms: Vec<Atom<'a>>,
    /// For each variable, the positions of its atoms.
    watchers: Vec<Vec<u32>>,
    /// For each variable, where its values start in a table of all values; then their number.
    starts: Vec<usize>,
    /// For each atom, the position of its supports from either side, if it has them as bits.
    rows_of: Vec<Option<u32>>,
    rows: Vec<[Matrix; 2]>,
    /// For each variable, where its values start among words of bits, and then their number. Without any
    /// rows of bits, this is empty.
    words: Vec<usize>,
}

impl<'a> Network<'a> {
    /// The network, with room reserved for this many [`Domains`].
    pub fn new(instance: &'a Instance, copies: usize, meter: &Meter) -> Result<Network<'a>> {
        let atoms = Atom::all(instance, meter)?;
        let mut watchers = vec![Vec::new(); instance.sentence.variables().len()];
        for (atom, position) in atoms.iter().zip(0..) {
            atom.variables.iter().for_each(|variable| watchers[variable.index()].push(position));
        }
        let mut starts = vec![0];
        for variable in instance.sentence.variables() {
            starts.push(
                starts[variable.index()] + orbits::size(&instance.sort(variable).universe) as usize,
            );
        }
        let each = 13 * starts[watchers.len()] + 4 * watchers.len() + 5 * atoms.len();
        meter.reserve("the domains", (copies * each) as f64)?;
        let (rows_of, rows, words) = Default::default();
        Network { atoms, watchers, starts, rows_of, rows, words }.with_rows(meter)
    }

    fn with_rows(mut self, meter: &Meter) -> Result<Network<'a>> {
        let mut known: HashMap<*const Tuples, u32> = HashMap::default();
        for (at, atom) in
            self.atoms.iter().enumerate().filter(|(_, atom)| atom.tuples.len() > FEW_TUPLES)
        {
            let [x, y] = atom.variables[..] else { continue };
            let [rows, columns] = [x, y].map(|variable| self.size(variable) as usize);
            if rows * columns > MOST_PAIRS {
                continue;
            }
            let position = *known.entry(&raw const *atom.tuples).or_insert(self.rows.len() as u32);
            if position as usize == self.rows.len() {
                meter.charge("the atoms", (rows + WORD) * (columns + WORD) / 4)?;
                let mut both = [Matrix::new(rows, columns), Matrix::new(columns, rows)];
                let mut set = |a: usize, b: usize, value| {
                    both[0].set(a, b, value);
                    both[1].set(b, a, value);
                };
                (0..if atom.forbidden { rows * columns } else { 0 })
                    .for_each(|pair| set(pair / columns, pair % columns, true));
                atom.tuples
                    .iter()
                    .for_each(|tuple| set(tuple[0] as usize, tuple[1] as usize, !atom.forbidden));
                self.rows.push(both);
            }
            self.rows_of.resize(at, None);
            self.rows_of.push(Some(position));
        }
        if !self.rows.is_empty() {
            self.words.push(0);
            for pair in self.starts.windows(2) {
                self.words
                    .push(self.words[self.words.len() - 1] + (pair[1] - pair[0]).div_ceil(WORD));
            }
        }
        Ok(self)
    }

    pub fn size(&self, variable: Variable) -> Value {
        (self.starts[variable.index() + 1] - self.starts[variable.index()]) as Value
    }

    fn slot(&self, variable: Variable, value: Value) -> usize {
        self.starts[variable.index()] + value as usize
    }
}

/// The values that are left, and the atoms that may remove more.
#[derive(Clone)]
pub struct Domains<'a> {
    network: &'a Network<'a>,
    alive: Vec<bool>,
    /// The same in words, if the network has rows of bits.
    bits: Vec<u64>,
    counts: Vec<Value>,
    trail: Vec<(Variable, Value)>,
    queue: VecDeque<u32>,
    queued: Vec<bool>,
    /// For each value, the listed tuples of the atom being revised that hold it.
    tallies: Vec<u32>,
}

impl<'a> Domains<'a> {
    /// Full domains, with every atom waiting.
    pub fn new(network: &'a Network<'a>) -> Domains<'a> {
        let (variables, atoms) = (network.watchers.len(), network.atoms.len());
        let sizes = network
            .words
            .iter()
            .skip(1)
            .zip(0..)
            .map(|(_, at)| network.size(Variable(at)) as usize);
        Domains {
            network,
            bits: sizes.flat_map(all).collect(),
            alive: vec![true; network.starts[variables]],
            counts: (0..variables as u32).map(|at| network.size(Variable(at))).collect(),
            trail: Vec::new(),
            queue: (0..atoms as u32).collect(),
            queued: vec![true; atoms],
            tallies: vec![0; network.starts[variables]],
        }
    }

    pub fn contains(&self, variable: Variable, value: Value) -> bool {
        self.alive[self.network.slot(variable, value)]
    }

    pub fn count(&self, variable: Variable) -> Value {
        self.counts[variable.index()]
    }

    /// The values removed so far.
    pub fn removed(&self) -> &[(Variable, Value)] {
        &self.trail
    }

    /// Removes the values that `unwanted` picks, and says whether any are left.
    pub fn remove(&mut self, variable: Variable, unwanted: impl Fn(Value) -> bool) -> bool {
        let before = self.trail.len();
        for value in (0..self.network.size(variable)).filter(|&value| unwanted(value)) {
            self.remove_value(variable, value);
        }
        if self.trail.len() > before {
            self.wake(variable);
        }
        self.count(variable) > 0
    }

    /// Whether arc consistency accepts the variable set to a value that it still has. The domains
    /// must be arc consistent, and are left as they were.
    pub fn peek(
        &mut self,
        variable: Variable,
        value: Value,
        log: impl FnMut(&Atom, Option<Variable>),
    ) -> bool {
        let mark = self.trail.len();
        self.remove(variable, |other| other != value);
        let consistent = self.propagate(log);
        while let Some(&(variable, value)) = self.trail[mark..].last() {
            self.trail.pop();
            self.flip(variable, value);
            self.counts[variable.index()] += 1;
        }
        consistent
    }

    /// Revises atoms until nothing changes, and says whether no domain became empty. `log` hears of
    /// each variable that an atom narrows, and with `None` of an atom that has no tuple left.
    pub fn propagate(&mut self, mut log: impl FnMut(&Atom, Option<Variable>)) -> bool {
        let network = self.network;
        while let Some(position) = self.queue.pop_front() {
            let atom = &network.atoms[position as usize];
            let consistent = match network.rows_of.get(position as usize) {
                Some(&Some(at)) => self.revise_by_rows(atom, &network.rows[at as usize], &mut log),
                _ => self.revise(atom, &mut log),
            };
            // Only now, since a revision leaves its own atom consistent.
            self.queued[position as usize] = false;
            if !consistent {
                log(atom, None);
                self.queue.drain(..).for_each(|position| self.queued[position as usize] = false);
                return false;
            }
        }
        true
    }

    fn revise(&mut self, atom: &Atom, log: &mut impl FnMut(&Atom, Option<Variable>)) -> bool {
        let (network, variables) = (self.network, &atom.variables[..]);
        let combinations = variables
            .iter()
            .fold(1, |product: u64, &v| product.saturating_mul(self.count(v).into()));
        let slots = |variable: Variable| {
            network.starts[variable.index()]..network.starts[variable.index() + 1]
        };
        variables.iter().for_each(|&variable| self.tallies[slots(variable)].fill(0));
        let mut live = 0;
        for tuple in atom.tuples.iter() {
            if variables.iter().zip(tuple).all(|(&variable, &value)| self.contains(variable, value))
            {
                live += 1;
                variables
                    .iter()
                    .zip(tuple)
                    .for_each(|(&v, &value)| self.tallies[network.slot(v, value)] += 1);
            }
        }
        if live == if atom.forbidden { combinations } else { 0 } {
            return false;
        }
        for &variable in variables {
            let before = self.count(variable);
            // The tally of a value that no allowed tuple holds.
            let unsupported = if atom.forbidden { combinations / u64::from(before) } else { 0 };
            for value in 0..network.size(variable) {
                if u64::from(self.tallies[network.slot(variable, value)]) == unsupported {
                    self.remove_value(variable, value);
                }
            }
            if self.count(variable) < before {
                self.wake(variable);
                log(atom, Some(variable));
            }
        }
        true
    }

    /// Does just what [`Domains::revise`] does.
    fn revise_by_rows(
        &mut self,
        atom: &Atom,
        rows: &[Matrix; 2],
        log: &mut impl FnMut(&Atom, Option<Variable>),
    ) -> bool {
        let starts = &self.network.words;
        let words = |variable: Variable| starts[variable.index()]..starts[variable.index() + 1];
        for (variable, side) in atom.variables.iter().copied().zip([1, 0]) {
            let (own, others) =
                (&self.bits[words(variable)], &self.bits[words(atom.variables[side])]);
            let Some(supported) = rows[side].reach(others, own, &mut 0) else { continue };
            if own.iter().zip(&supported).all(|(own, supported)| own & supported == 0) {
                return false;
            }
            self.remove(variable, |value| !has(&supported, value as usize));
            log(atom, Some(variable));
        }
        true
    }

    fn flip(&mut self, variable: Variable, value: Value) {
        self.alive[self.network.slot(variable, value)] ^= true;
        if let Some(first) = self.network.words.get(variable.index()) {
            self.bits[first + value as usize / WORD] ^= 1 << (value as usize % WORD);
        }
    }

    fn remove_value(&mut self, variable: Variable, value: Value) {
        if self.contains(variable, value) {
            self.flip(variable, value);
            self.counts[variable.index()] -= 1;
            self.trail.push((variable, value));
        }
    }

    fn wake(&mut self, variable: Variable) {
        for &position in &self.network.watchers[variable.index()] {
            if !std::mem::replace(&mut self.queued[position as usize], true) {
                self.queue.push_back(position);
            }
        }
    }
}
