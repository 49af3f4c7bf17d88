//! The order of the passes, and their budgets.

use super::Pass;
use super::passes::eliminate::Bound;
use super::passes::judge::decide::Strategy;
use super::passes::judge::order::Placement;
use super::passes::judge::{Choice, decide, group, narrow};
use super::passes::peek::Peeker;
use super::passes::*;
use super::runner::Runner;
use super::store::{Cursor, Reader};

const MILLION: u64 = 1_000_000;

pub const STRATEGIES: [Strategy; 5] = [
    Strategy(Placement::Numbers, Choice::Lightest),
    Strategy(Placement::Frontier, Choice::Top),
    Strategy(Placement::Gravity, Choice::Bottom),
    Strategy(Placement::Prefix, Choice::Lightest),
    Strategy(Placement::Mention, Choice::Lightest),
];

pub fn run(runner: &mut Runner) {
    let peeker = Peeker::new(
        runner.options().threads,
        std::env::var("PJ_W").map_or(32, |w| w.parse().unwrap()),
    );
    let mut schedule = Schedule { runner, peeker, excess: 0 };
    let script = std::env::var("PJ_SCRIPT").unwrap_or(
        "c s3 t2 D10 g20 p20 g10 o10 d10 e50 p20 v20 q30 n10 r10 e30 s20 w10 D30 x200 s50".into(),
    );
    schedule.script(&script);
}

struct Schedule<'s, 'r, 'a> {
    runner: &'s mut Runner<'r, 'a>,
    peeker: Peeker,
    excess: usize,
}

impl Schedule<'_, '_, '_> {
    fn script(&mut self, script: &str) {
        for word in script.split_whitespace() {
            let mut parts = word[1..].split(':');
            let n: u64 = parts.next().unwrap().parse().unwrap_or(0);
            let m = n * MILLION;
            let k = self.runner.options().k;
            let width = |most: usize| k.map_or(most, |k| most.min(k as usize));
            match &word[..1] {
                "c" => {}
                "s" => _ = self.runner.run(Pass::Sat, m, sat::run),
                "w" => _ = self.runner.run(Pass::Walk, m, walk::run),
                "t" => _ = self.runner.run(Pass::Judge, m, |s, b| group::decide(s, b, width(10))),
                "D" => {
                    let list: Vec<Strategy> = parts
                        .map(|p| {
                            Strategy(
                                match &p[..1] {
                                    "N" => Placement::Numbers,
                                    "P" => Placement::Prefix,
                                    "M" => Placement::Mention,
                                    "F" => Placement::Frontier,
                                    _ => Placement::Gravity,
                                },
                                match &p[1..] {
                                    "L" => Choice::Lightest,
                                    "T" => Choice::Top,
                                    _ => Choice::Bottom,
                                },
                            )
                        })
                        .collect();
                    let list = if list.is_empty() { STRATEGIES.to_vec() } else { list };
                    self.runner.run(Pass::Judge, m, |s, b| decide::run(s, b, &list, k));
                }
                "g" => while self.runner.run(Pass::Gates, m, gates::run) && self.cheap() {},
                "p" => self.peek(m),
                "o" => _ = self.runner.run(Pass::Outward, m, outward::run),
                "d" => _ = self.runner.run(Pass::Dependency, m, dependency::run),
                "b" => _ = self.runner.run(Pass::Blocked, m, blocked::run),
                "e" => self.shrink(m),
                "E" => {
                    self.excess = n as usize;
                    self.runner.run(Pass::Eliminate, 1000, |s, _| s.forget(Reader::Eliminate));
                }
                "v" => _ = self.runner.run(Pass::Vivify, m, vivify::run),
                "q" => _ = self.runner.run(Pass::Qrat, m, qrat::run),
                "R" => {
                    _ = self.runner.run(Pass::Qrat, 1000, |s, _| {
                        s.rewind(Cursor::Qrat);
                        s.rewind(Cursor::Vivify)
                    })
                }
                "n" => _ = self.runner.run(Pass::Judge, m, |s, b| narrow::run(s, b, width(10))),
                "r" => _ = self.runner.run(Pass::Judge, m, |s, b| group::run(s, b, width(12))),
                "x" => self.expand(
                    m,
                    parts.next().map_or(4.0, |p| p.parse().unwrap()),
                    &parts.next().unwrap_or("e20").replace(',', " "),
                ),
                _ => panic!(),
            }
            self.cheap();
        }
    }

    fn cheap(&mut self) -> bool {
        let steps = 20 * MILLION + 40 * self.runner.store().literal_count() as u64;
        let end = self.runner.spent() + 2 * steps;
        let mut changed = false;
        while self.runner.spent() < end {
            if !(self.runner.run(Pass::Units, steps, units::run)
                | self.runner.run(Pass::Pure, steps, pure::run)
                | self.runner.run(Pass::Equivalence, steps, equivalence::run)
                || self.runner.run(Pass::Subsume, steps, subsume::run))
            {
                break;
            }
            changed = true;
        }
        changed
    }

    fn peek(&mut self, steps: u64) {
        let end = self.runner.spent() + steps;
        while self
            .runner
            .run(Pass::Peek, end.saturating_sub(self.runner.spent()), |s, b| self.peeker.run(s, b))
            && self.cheap()
        {}
    }

    fn shrink(&mut self, steps: u64) {
        let end = self.runner.spent() + steps;
        let bound = Bound {
            excess: self.excess,
            length: std::env::var("PJ_LEN").map_or(64, |w| w.parse().unwrap()),
        };
        loop {
            let left = end.saturating_sub(self.runner.spent());
            if !(self.runner.run(Pass::Eliminate, left / 2, |s, b| eliminate::run(s, b, bound))
                | self.runner.run(Pass::Blocked, left / 3, blocked::run))
            {
                break;
            }
            self.cheap();
        }
    }

    fn expand(&mut self, steps: u64, factor: f64, inner: &str) {
        let end = self.runner.spent() + steps;
        let Some(mut best) = self.runner.attempt() else { return };
        let mut best_size = self.runner.store().literal_count();
        let most = (factor * best_size as f64) as usize + 20_000;
        while self.runner.spent() < end && self.runner.store().universal_count() > 0 {
            let size = self.runner.store().literal_count();
            if !self.runner.run(Pass::Expand, steps, |s, b| {
                expand::run(s, b, most.saturating_sub(size), size / 8)
            }) {
                break;
            }
            self.cheap();
            self.script(inner);
            let size = self.runner.store().literal_count();
            if size <= best_size + best_size / 8 || self.runner.store().universal_count() == 0 {
                best_size = size.min(best_size);
                self.runner.keep(best);
                let Some(next) = self.runner.attempt() else { return };
                best = next;
            }
        }
        if self.runner.store().is_done() {
            self.runner.keep(best)
        } else {
            self.runner.take_back(best)
        }
    }
}
