//! The winner's strategy, and the proof that it wins, from the steps of abstraction.
//!
//! At each of the winner's levels the strategy is a list of rules: in the first region that holds,
//! make its move. The proof goes from the inside out, and shows for each region that the winner wins
//! there. For one that a move leads out of, that is by substitution. For one in which the loser was
//! stuck, it is by the lemmas of the loser's solver.

use std::collections::BTreeMap;
use std::ops::Range;

use super::learn_needed;
use super::script::Lemmas;
use super::transfer::transfer;
use crate::budget::{Budget, cost};
use crate::circuit::Encoding;
use crate::formula::{HashMap, Level, Lit, TRUE, Var};
use crate::qbf::game::{Game, Move, Step};
use crate::sat::{Needed, Solver, Trace};

/// What writing a lemma counts as, in steps.
const STEPS_PER_LEMMA: usize = 4 * cost::LOOK_UP;

/// The part of the steps that the win needs.
pub struct Strategy<'a> {
    /// The wire that each of the winner's variables follows, from the outside in.
    pub functions: Move,
    /// From the outside in.
    stages: Vec<Stage<'a>>,
}

enum Stage<'a> {
    Rules(Vec<Rule<'a>>),
    /// The loser's solver, what it needed, and the regions in which it was stuck.
    Losses(Box<Encoding>, Vec<Needed>, Vec<Lit>),
}

struct Rule<'a> {
    before: Lit,
    chosen: &'a [(Var, Lit)],
    after: Lit,
    /// Whether this is the first rule whose region holds.
    applies: Lit,
}

impl<'a> Strategy<'a> {
    /// Starts from the region that is the whole game, and keeps the steps that it rests on.
    pub fn new(
        game: &mut Game,
        steps: &'a [Step],
        truth: bool,
        budget: &mut Budget,
    ) -> Option<Strategy<'a>> {
        // Each level's steps towards the win, and the first step that found each region.
        let mut by_level: Vec<Vec<usize>> = vec![Vec::new(); game.blocks.len()];
        let mut sources: HashMap<Lit, usize> = HashMap::default();
        for (at, step) in steps.iter().enumerate() {
            let (level, is_winners, found) = match *step {
                Step::Move { level, before, .. } => (level, true, Some(before)),
                Step::Avoid { level, .. } => (level, false, None),
                Step::Stuck { level, region, .. } => (level, false, Some(region)),
            };
            if (level.is_universal() != truth) == is_winners {
                by_level[level.index()].push(at);
                found.into_iter().for_each(|region| _ = sources.entry(region).or_insert(at));
            }
        }
        let goal = game.matrix.negate_if(!truth);
        let mut is_needed = vec![false; steps.len()];
        let mut wanted = vec![TRUE];
        let mut strategy = Strategy { functions: Vec::new(), stages: Vec::new() };
        for (level, positions) in by_level.iter().enumerate() {
            let level = Level::from_index(level);
            for region in wanted.drain(..).filter(|&region| region != goal) {
                is_needed[sources[&region]] = true;
            }
            // What was learnt after the last step that is needed played no part in it.
            let end = positions.iter().rposition(|&at| is_needed[at]).map_or(0, |last| last + 1);
            let kept = positions[..end].iter().filter_map(|&at| {
                (is_needed[at] || matches!(steps[at], Step::Avoid { .. })).then_some(&steps[at])
            });
            if level.is_universal() != truth {
                strategy.add_rules(game, kept, &mut wanted);
            } else if end > 0 {
                strategy.stages.push(find_losses(game, level, kept, &mut wanted, budget)?);
            }
        }
        Some(strategy)
    }

    fn add_rules(
        &mut self,
        game: &mut Game,
        steps: impl Iterator<Item = &'a Step>,
        wanted: &mut Vec<Lit>,
    ) {
        let circuit = &mut game.circuit;
        let mut rules: Vec<Rule> = Vec::new();
        let mut none_yet = TRUE;
        for step in steps {
            let &Step::Move { before, ref chosen, after, .. } = step else { continue };
            let applies = circuit.and(&mut [none_yet, before]);
            none_yet = circuit.and(&mut [none_yet, !before]);
            rules.push(Rule { before, chosen, after, applies });
            wanted.push(after);
        }
        for (at, &(var, first)) in rules.first().map_or(&[][..], |r| r.chosen).iter().enumerate() {
            let mut cases: BTreeMap<Lit, Vec<Lit>> = BTreeMap::new();
            rules.iter().for_each(|r| cases.entry(r.chosen[at].1).or_default().push(r.applies));
            let mut function = first;
            if cases.len() > 1 {
                let case = |(image, mut rules): (Lit, Vec<Lit>)| {
                    let any = circuit.or(&mut rules);
                    circuit.and(&mut [image, any])
                };
                let mut cases: Vec<Lit> = cases.into_iter().map(case).collect();
                function = circuit.or(&mut cases);
            }
            self.functions.push((var, function));
        }
        self.stages.push(Stage::Rules(rules));
    }

    /// Lemmas that end in `unless`. Where that is false, the winner's variables must follow their
    /// functions and the winner must lose, both by unit propagation.
    pub fn derive(&self, game: &mut Game, unless: Lit, budget: &mut Budget) -> Option<Lemmas> {
        let mut lemmas = Lemmas::default();
        for stage in self.stages.iter().rev() {
            match stage {
                Stage::Rules(rules) => {
                    for rule in rules {
                        let guard = game.circuit.and(&mut [rule.applies, !unless]);
                        game.after(rule.chosen, rule.after);
                        let first = lemmas.len();
                        transfer(game, guard, rule.after, &mut lemmas);
                        let last = lemmas.learn([!rule.before, unless]);
                        (first..last).for_each(|id| lemmas.forget(id));
                        budget.spend(STEPS_PER_LEMMA * (last - first));
                        (!budget.is_exhausted()).then_some(())?;
                    }
                }
                Stage::Losses(encoding, needed, regions) => {
                    let conclusions = learn_needed(&mut lemmas, encoding, needed, unless);
                    regions.iter().for_each(|&region| _ = lemmas.learn([!region, unless]));
                    conclusions.into_iter().for_each(|id| lemmas.forget(id));
                }
            }
        }
        lemmas.learn([unless]);
        Some(lemmas)
    }
}

/// Makes the loser's calls again, to find the lemmas and the avoided regions that they need.
fn find_losses<'a>(
    game: &Game,
    level: Level,
    steps: impl Iterator<Item = &'a Step>,
    wanted: &mut Vec<Lit>,
    budget: &mut Budget,
) -> Option<Stage<'a>> {
    let trace = Trace::default();
    let mut encoding = Encoding::new(level, Solver::traced(game.workload, &trace));
    let mut avoided: Vec<(Range<usize>, Lit)> = Vec::new();
    let mut lost = Vec::new();
    for step in steps {
        if let Step::Avoid { region, .. } = *step {
            let start = trace.len();
            encoding.require(&game.circuit, !region);
            avoided.push((start..trace.len(), region));
        } else if let Step::Stuck { atoms, region, .. } = step {
            assert!(!encoding.has_move(&game.circuit, atoms, budget)?, "the player was stuck");
            encoding.solver.conclude();
            lost.push(*region);
        }
    }
    let needed = trace.needed();
    avoided.retain(|(clauses, _)| Needed::any_in(&needed, clauses));
    wanted.extend(avoided.into_iter().map(|(_, region)| region));
    Some(Stage::Losses(Box::new(encoding), needed, lost))
}
