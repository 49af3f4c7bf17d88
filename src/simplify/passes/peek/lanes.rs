//! Unit propagation for up to 64 peeks at once, each in its own bit (lane) of a word.
//!
//! Universals inside all the peeked variables are reduced as propagation goes. The others are
//! treated as existential, which is what makes the reduction sound: `∀u ∃x (u ∨ ¬x)(¬u ∨ x)` is
//! true, though reducing `u` would fail both peeks at `x`.

use smallvec::SmallVec;

use super::index::{END, Index, NEVER};
use crate::budget::{Limits, POLL_EVERY};
use crate::formula::{Level, Lit, Var};
use crate::relation::kernel::bits;
use crate::structure::view::Values;

/// What peeks showed. Each follows by unit propagation once those before it are applied.
pub enum Finding {
    /// A clause whose universal reduction a later finding needs.
    Clause(SmallVec<[Lit; 4]>),
    Failed(Lit),
    /// Each value of a variable that has not failed implies the literal.
    Common {
        values: Values,
        implied: Lit,
    },
    /// The literal is true exactly when the variable is.
    Follows {
        peeked: Var,
        follower: Lit,
    },
}

impl Finding {
    /// The same finding under other numbers for the variables.
    pub fn renamed(self, name: impl Fn(Lit) -> Lit) -> Finding {
        match self {
            Finding::Clause(lits) => Finding::Clause(lits.into_iter().map(name).collect()),
            Finding::Failed(lit) => Finding::Failed(name(lit)),
            Finding::Common { values, implied } => Finding::Common {
                implied: name(implied),
                values: values.into_iter().map(name).collect(),
            },
            Finding::Follows { peeked, follower } => {
                Finding::Follows { peeked: name(peeked.lit(true)).var(), follower: name(follower) }
            }
        }
    }
}

/// The peeks that share a word.
#[derive(Default)]
pub struct Batch {
    /// The literal that each lane starts from.
    pub values: Vec<Lit>,
    /// The lanes of each domain that is here in full. Booleans, which come two lanes each and never
    /// with domains, have none listed.
    pub domains: Vec<u64>,
    pub has_booleans: bool,
}

/// The lanes in which Booleans are set to true. Each has the lane for false just above it.
const POSITIVE: u64 = 0x5555_5555_5555_5555;

/// A clause that propagated in some lanes only because its inner universals were reduced.
struct Reduction {
    start: u32,
    implied: Option<Lit>,
    lanes: u64,
}

pub struct Lanes<'a> {
    index: &'a Index,
    /// For each literal, the lanes in which it is true.
    holds: Vec<u64>,
    /// For each literal, the lanes in which that is still to be propagated.
    fresh: Vec<u64>,
    queue: Vec<Lit>,
    failed: u64,
    /// Universals deeper than this are reduced.
    horizon: Level,
    reductions: Vec<Reduction>,
    steps: u64,
    next_poll: u64,
}

impl<'a> Lanes<'a> {
    pub fn new(index: &'a Index) -> Lanes<'a> {
        let mut holds = vec![0; 2 * index.depths.len()];
        holds[(!NEVER).index()] = u64::MAX;
        Lanes {
            index,
            fresh: vec![0; holds.len()],
            holds,
            queue: Vec::new(),
            failed: 0,
            horizon: Level::OUTERMOST,
            reductions: Vec::new(),
            steps: 0,
            next_poll: POLL_EVERY,
        }
    }

    /// Gives the findings and the steps taken.
    pub fn peek(&mut self, batch: &Batch, allowed: u64, limits: &Limits) -> (Vec<Finding>, u64) {
        debug_assert!(batch.values.len() <= u64::BITS as usize && self.queue.is_empty());
        let before = self.steps;
        self.failed = 0;
        self.horizon = batch
            .values
            .iter()
            .map(|lit| self.index.depths[lit.var().index()])
            .max()
            .unwrap_or_default();
        for (lane, &value) in batch.values.iter().enumerate() {
            self.imply(value, 1 << lane);
        }
        let mut next = 0;
        while let Some(&lit) = self.queue.get(next) {
            next += 1;
            self.propagate(lit);
            if self.steps - before > allowed {
                break;
            }
            if self.steps > self.next_poll {
                self.next_poll = self.steps + POLL_EVERY;
                if limits.reached() {
                    break;
                }
            }
        }
        (self.harvest(batch), self.steps - before)
    }

    #[inline]
    fn imply(&mut self, lit: Lit, lanes: u64) {
        let lanes = lanes & !self.holds[lit.index()];
        if lanes != 0 {
            self.failed |= lanes & self.holds[(!lit).index()];
            self.holds[lit.index()] |= lanes;
            if self.fresh[lit.index()] == 0 {
                self.queue.push(lit);
            }
            self.fresh[lit.index()] |= lanes;
        }
    }

    fn propagate(&mut self, lit: Lit) {
        let lanes = std::mem::take(&mut self.fresh[lit.index()]) & !self.failed;
        if lanes == 0 {
            return;
        }
        let entries = self.index.entries(lit);
        // Entries lie in a row, and most need no more than two look-ups.
        self.steps += 4 + entries.len() as u64 * 2 / 3;
        for entry in entries {
            let [a, b] = entry.others;
            let (a_false, b_false) = (self.holds[(!a).index()], self.holds[(!b).index()]);
            let near = lanes & (a_false | b_false);
            if near == 0 {
                continue;
            }
            if entry.start == 0 {
                self.imply(a, near & b_false);
                self.imply(b, near & a_false & !b_false);
            } else {
                self.read(entry.start, near & !(self.holds[a.index()] | self.holds[b.index()]));
            }
        }
    }

    #[inline]
    fn is_reduced(&self, lit: Lit) -> bool {
        let depth = self.index.depths[lit.var().index()];
        depth.is_universal() && depth > self.horizon
    }

    /// Propagates a whole clause in these lanes.
    fn read(&mut self, start: u32, mut lanes: u64) {
        let clause = &self.index.arena[start as usize..];
        let (mut one_open, mut len) = (0, 0);
        while lanes != 0 && clause[len] != END && !self.is_reduced(clause[len]) {
            let open = !self.holds[(!clause[len]).index()];
            lanes &= !(one_open & open | self.holds[clause[len].index()]);
            one_open |= open;
            len += 1;
        }
        self.steps += 2 + len as u64 / 2;
        lanes &= !self.failed;
        if lanes == 0 {
            return;
        }
        let reduced = Some(clause[len]).filter(|&lit| lit != END);
        let barrier = reduced.map_or(Level::BEYOND, |lit| self.index.depths[lit.var().index()]);
        for &lit in &clause[..len] {
            let open = lanes & !self.holds[(!lit).index()];
            if open != 0 && self.index.depths[lit.var().index()] < barrier {
                self.imply(lit, open);
                if reduced.is_some() {
                    self.reductions.push(Reduction { start, implied: Some(lit), lanes: open });
                }
            }
        }
        self.failed |= lanes & !one_open;
        if reduced.is_some() && lanes & !one_open != 0 {
            self.reductions.push(Reduction { start, implied: None, lanes: lanes & !one_open });
        }
    }

    /// Adds the literals that follow a Boolean, or that both its values imply. Returns their lanes.
    fn compare_booleans(&self, values: &[Lit], found: &mut Vec<Finding>) -> u64 {
        let peeked = |lane: u32| values[lane as usize].var();
        let sound = POSITIVE & !(self.failed | self.failed >> 1);
        let (mut used, mut leaders) = (0, [None; 32]);
        for &lit in &self.queue {
            let (holds, fails) = (self.holds[lit.index()], self.holds[(!lit).index()]);
            if let Some(lane) = bits(sound & holds & holds >> 1).next() {
                found.push(Finding::Common {
                    values: values[lane as usize..][..2].into(),
                    implied: lit,
                });
                used |= 1 << lane;
            }
            // Of the literals that follow a variable one is enough, if all agree on which.
            let follow = (holds & fails >> 1, lit);
            for (lanes, follower) in [follow, (fails & holds >> 1, !lit)] {
                for lane in bits(sound & lanes).filter(|&lane| peeked(lane) != lit.var()) {
                    let leader: &mut Option<Lit> = &mut leaders[lane as usize / 2];
                    *leader = Some(leader.map_or(follower, |other| other.min(follower)));
                    used |= 1 << lane;
                }
            }
        }
        for (pair, leader) in values.chunks(2).zip(leaders) {
            found.extend(
                leader.map(|follower| Finding::Follows { peeked: pair[0].var(), follower }),
            );
        }
        used | used << 1
    }

    /// Adds the literals that all surviving values of a domain imply. Returns their lanes.
    fn compare_values(&self, batch: &Batch, found: &mut Vec<Finding>) -> u64 {
        // A lone survivor is a unit, and what it implies is for `units` to find.
        let survivors = batch.domains.iter().map(|lanes| lanes & !self.failed);
        let survivors: Vec<u64> = survivors.filter(|lanes| lanes.count_ones() > 1).collect();
        let mut used = 0;
        for &lit in self.queue.iter().filter(|lit| self.holds[lit.index()].count_ones() > 1) {
            if let Some(&lanes) =
                survivors.iter().find(|&lanes| lanes & !self.holds[lit.index()] == 0)
            {
                let values = bits(lanes).map(|lane| batch.values[lane as usize]).collect();
                found.push(Finding::Common { values, implied: lit });
                used |= lanes;
            }
        }
        used
    }

    /// Collects the findings and clears the lanes.
    fn harvest(&mut self, batch: &Batch) -> Vec<Finding> {
        let peeked = |lane: u32| batch.values[lane as usize];
        let mut found: Vec<Finding> =
            bits(self.failed).map(|lane| Finding::Failed(peeked(lane))).collect();
        let compared = match batch.has_booleans {
            true => self.compare_booleans(&batch.values, &mut found),
            false => self.compare_values(batch, &mut found),
        };
        let used = compared | self.failed;
        self.steps += self.queue.len() as u64;
        for lit in self.queue.drain(..) {
            (self.holds[lit.index()], self.fresh[lit.index()]) = (0, 0);
        }
        let mut findings = Vec::new();
        for Reduction { start, implied, lanes } in &self.reductions {
            let clause = self.index.arena[*start as usize..].iter().take_while(|&&lit| lit != END);
            for lane in bits(lanes & used) {
                debug_assert!(!self.is_reduced(peeked(lane)), "only inner universals are reduced");
                let universals = clause.clone().copied().filter(|&lit| self.is_reduced(lit));
                findings.push(Finding::Clause(
                    universals.chain(*implied).chain([!peeked(lane)]).collect(),
                ));
            }
        }
        self.reductions.clear();
        // Each of these will be sorted and stored.
        self.steps += 20 * findings.len() as u64;
        findings.extend(found);
        findings
    }
}
