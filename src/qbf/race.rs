//! Runs several procedures on one or two threads, with the same winner either way.
//!
//! Each procedure plays in slices of steps. The slices are ranked, by round and then by procedure,
//! and the first in that order to end the game wins. One thread runs them in that order. Two run
//! their own slices, and give up those that are ranked after a slice that is known to win.
//! Neither gets more than a round ahead, since a later win would have to wait for the other anyway.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use super::abstraction::{Abstraction, Style};
use super::expansion::Expansion;
use super::game::{Game, Outcome};
use super::search::Search;
use crate::budget::{Budget, Limits};
use crate::circuit::extraction::Extraction;
use crate::sat::Workload;

/// How often a thread that waits for the other one looks whether it may go on.
const POLL_EVERY: Duration = Duration::from_millis(1);
/// Enough for the recursion of expansion, and for the SAT solver's.
const STACK_BYTES: usize = 16 << 20;

/// A way to play.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Procedure {
    /// Abstraction in which each player only makes moves that could still win.
    Foresight,
    /// Abstraction in which they only avoid what they have lost by. Its size does not grow with
    /// the number of blocks.
    Hindsight,
    /// Foresight that tries true where that tries false, and guesses no strategy. The time of a
    /// game depends much on its first moves.
    Contrary,
    Expansion,
    /// A search that learns clauses and cubes.
    Search,
}

/// A procedure, the circuit that it plays on, and its share of the steps.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub procedure: Procedure,
    pub extraction: &'a Extraction,
    pub workload: Workload,
    pub share: u64,
}

/// The position of the winning entry, and its outcome, unless the budget runs out first.
pub fn race(
    entries: &[Entry],
    threads: usize,
    keeps_steps: bool,
    budget: &mut Budget,
) -> Option<(usize, Outcome)> {
    let (end, ranks) = (u64::MAX.into(), [0.into(), u64::MAX.into()]);
    let track =
        Track { entries, steps: budget.left(), keeps_steps, end, ranks, limits: budget.limits() };
    let mut lanes = Vec::new();
    // A game that is over within the first slice, as most small ones are, is worth no thread.
    let mut first = Lane::new(&track, 0, 0..entries.len());
    first.run_slice(&track);
    if threads > 1 && entries.len() > 1 && first.report.outcome.is_none() {
        let (track, others) = (&track, &second_lane(entries));
        std::thread::scope(|scope| {
            let second = move || Lane::new(track, 1, others.iter().copied()).run(track);
            let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
            // With no second thread to be had, this one goes on with all the entries.
            let second = thread.spawn_scoped(scope, second).ok();
            if second.is_some() {
                first.runners.retain(|runner| !others.contains(&runner.entry));
            }
            lanes.push(first.run(track));
            lanes.extend(second.map(|thread| {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            }));
        });
    } else {
        lanes.push(first.run(&track));
    }
    let end = track.end.into_inner();
    let counted = lanes.iter().flat_map(|lane| &lane.slices).filter(|&&(rank, _)| rank < end);
    budget.spend(counted.map(|&(_, steps)| steps as usize).sum());
    let outcomes = lanes.into_iter().filter_map(|lane| lane.outcome);
    let (rank, outcome) = outcomes.min_by_key(|&(rank, _)| rank)?;
    Some((rank as usize % entries.len(), outcome))
}

/// The entries for the second thread: never the first, and about half of the shares.
fn second_lane(entries: &[Entry]) -> Vec<usize> {
    let mut order: Vec<usize> = (1..entries.len()).collect();
    order.sort_by_key(|&at| Reverse(entries[at].share));
    let mut loads = [entries[0].share, 0];
    order.retain(|&at| {
        let is_second = loads[1] < loads[0];
        loads[usize::from(is_second)] += entries[at].share;
        is_second
    });
    order
}

/// What the threads share.
struct Track<'a> {
    entries: &'a [Entry<'a>],
    limits: &'a Limits,
    steps: u64,
    keeps_steps: bool,
    /// No slice of this rank or a later one matters any more.
    end: AtomicU64,
    /// The rank that each lane has come to, or the largest number while it is not running.
    ranks: [AtomicU64; 2],
}

/// Marks a lane as no longer running, also when it panics.
struct Leaving<'a>(&'a AtomicU64);

impl Drop for Leaving<'_> {
    fn drop(&mut self) {
        self.0.store(u64::MAX, Ordering::Relaxed);
    }
}

/// The entries that one thread runs.
struct Lane {
    number: usize,
    runners: Vec<Runner>,
    report: Report,
}

#[derive(Default)]
struct Report {
    /// The rank and the steps of each slice.
    slices: Vec<(u64, u64)>,
    outcome: Option<(u64, Outcome)>,
}

struct Runner {
    entry: usize,
    /// The rank of its next slice.
    rank: u64,
    /// The steps that it has had, those that it should have by now, and those it may have in all.
    spent: u64,
    due: u64,
    allowed: u64,
    player: Option<Player>,
}

enum Player {
    Abstraction(Box<Abstraction>),
    Expansion(Box<Expansion>),
    Search(Box<Search>),
}

impl Lane {
    fn new(track: &Track, number: usize, entries: impl Iterator<Item = usize>) -> Lane {
        let shares: u64 = track.entries.iter().map(|entry| entry.share).sum();
        let runner = |entry: usize| {
            let allowed = track.steps / shares * track.entries[entry].share;
            Runner { entry, rank: entry as u64, spent: 0, due: 0, allowed, player: None }
        };
        Lane { number, runners: entries.map(runner).collect(), report: Report::default() }
    }

    fn run(mut self, track: &Track) -> Report {
        let _leaving = Leaving(&track.ranks[self.number]);
        while self.run_slice(track) {}
        self.report
    }

    /// Returns whether there was a slice left to run.
    fn run_slice(&mut self, track: &Track) -> bool {
        let open = self.runners.iter_mut().filter(|runner| runner.spent < runner.allowed);
        let Some(runner) = open.min_by_key(|runner| runner.rank) else { return false };
        let (rank, entry) = (runner.rank, track.entries[runner.entry]);
        let is_moot = || track.limits.is_interrupted() || track.end.load(Ordering::Relaxed) <= rank;
        track.ranks[self.number].store(rank, Ordering::Relaxed);
        let lead = || rank.saturating_sub(track.ranks[1 - self.number].load(Ordering::Relaxed));
        while lead() > track.entries.len() as u64 && !is_moot() {
            std::thread::sleep(POLL_EVERY);
        }
        if is_moot() {
            return false;
        }
        // Slices grow by a quarter each time, so that a long race has few.
        runner.due +=
            (track.limits.tunables().refine_slice as u64 * entry.share).max(runner.due / 4);
        let steps = runner.due.min(runner.allowed).saturating_sub(runner.spent);
        let mut budget = Budget::new(track.limits, steps).unless(&is_moot);
        let player = runner.player.get_or_insert_with(|| Player::new(entry, track.keeps_steps));
        let truth = player.advance(&mut budget);
        runner.spent += budget.spent();
        runner.rank += track.entries.len() as u64;
        self.report.slices.push((rank, budget.spent()));
        if matches!(player, Player::Expansion(expansion) if expansion.has_given_up()) {
            (runner.allowed, runner.player) = (0, None);
        } else if let Some(truth) = truth {
            track.end.fetch_min(rank + 1, Ordering::Relaxed);
            self.report.outcome = runner.player.take().map(|player| (rank, player.end(truth)));
        }
        true
    }
}

impl Player {
    fn new(entry: Entry, keeps_steps: bool) -> Player {
        let mut game = Game::new(entry.extraction, entry.workload);
        game.first_value = entry.procedure == Procedure::Contrary;
        if entry.procedure == Procedure::Expansion {
            return Player::Expansion(Box::new(Expansion::new(game)));
        } else if entry.procedure == Procedure::Search {
            return Player::Search(Box::new(Search::new(game, keeps_steps)));
        }
        let looks_ahead = entry.procedure != Procedure::Hindsight;
        let style = Style { looks_ahead, guesses: !game.first_value, keeps_steps };
        Player::Abstraction(Box::new(Abstraction::new(game, style)))
    }

    fn advance(&mut self, budget: &mut Budget) -> Option<bool> {
        match self {
            Player::Abstraction(abstraction) => abstraction.advance(budget),
            Player::Expansion(expansion) => expansion.advance(budget),
            Player::Search(search) => search.advance(budget),
        }
    }

    fn end(self, truth: bool) -> Outcome {
        match self {
            Player::Abstraction(abstraction) => abstraction.end(truth),
            Player::Expansion(expansion) => expansion.end(truth),
            Player::Search(search) => search.end(truth),
        }
    }
}
