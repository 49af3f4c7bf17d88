//! Decides a QBF that is given in one or two forms, by a race of the procedures that suit them.

use super::certificate::certify;
use super::game::{Game, Outcome};
use super::race::Procedure::{self, *};
use super::race::{Entry, race};
use crate::budget::Budget;
use crate::circuit::Values;
use crate::circuit::extraction::{Extraction, STEPS_PER_LITERAL, extract};
use crate::circuit::problem::Problem;
use crate::formula::{Block, Level, Lit};
use crate::sat::Workload;
use crate::store::Derivation;
use crate::tunables::Tunables;

/// What finding a circuit costs, in steps for each literal.
const SETUP_PER_LITERAL: u64 = 50;

/// A formula, and its circuit once that has been found.
pub struct Form {
    problem: Problem,
    extraction: Option<Extraction>,
    /// Whether passes have blurred what the encoder wrote.
    pub is_simplified: bool,
}

/// The truth value of a form.
pub struct Decision {
    /// The position of the form that was decided, to whose variables the rest refers.
    pub form: usize,
    pub truth: bool,
    /// A value for each variable of the outermost block, if its player wins.
    pub opening: Vec<Lit>,
    outcome: Outcome,
}

/// How to decide.
#[derive(Clone, Copy, Default)]
pub struct Terms {
    pub threads: usize,
    /// Whether [`Decision::certify`] may follow.
    pub is_proving: bool,
    /// The only procedure to use, for tests.
    pub only: Option<Procedure>,
}

impl Form {
    /// Variables that the prefix leaves out are existential and outermost.
    pub fn new<'a>(prefix: &[Block], clauses: impl Iterator<Item = &'a [Lit]>) -> Form {
        Form { problem: Problem::new(prefix, clauses), extraction: None, is_simplified: false }
    }

    /// With no more steps than these, finding the circuit of so many literals leaves none for a race.
    pub fn least_steps(literals: usize) -> u64 {
        (STEPS_PER_LITERAL * literals) as u64
    }

    /// The steps that finding the circuit will take, roughly, unless it has been found.
    pub fn setup(&self) -> u64 {
        let literals = self.problem.clauses.lits.len() as u64;
        if self.extraction.is_some() { 0 } else { SETUP_PER_LITERAL * literals }
    }

    /// The winner's values for the outermost block, which the game may have no say in.
    fn opening(&self, outcome: &mut Outcome) -> Vec<Lit> {
        let (problem, circuit) = (&self.problem, &mut outcome.game.circuit);
        let extraction = self.extraction.as_ref().expect("it was played on");
        let level = if outcome.truth { Level::OUTERMOST } else { Level::FIRST_UNIVERSAL };
        let mut values = Values::default();
        values.play(circuit, level, outcome.opening.iter().copied());
        let vars = problem.vars().filter(|var| problem.levels[var.index()] == level);
        vars.map(|var| var.lit(values.holds(circuit, extraction.wire(var.lit(true))))).collect()
    }
}

/// Decides whichever form is soonest decided, unless the budget runs out.
pub fn decide(forms: &mut [&mut Form], terms: Terms, budget: &mut Budget) -> Option<Decision> {
    for form in forms.iter_mut().filter(|form| form.extraction.is_none()) {
        form.extraction = extract(&form.problem, budget);
    }
    budget.limits().go_on()?;
    let tunables = budget.tunables();
    let is_long = budget.left() > tunables.refine_inprocess as u64;
    let workload = if is_long { Workload::LongCalls } else { Workload::ShortCalls };
    let (mut entries, mut owners) = (Vec::new(), Vec::new());
    for (at, form) in forms.iter().enumerate() {
        let Some(extraction) = &form.extraction else { continue };
        let procedures = terms.only.map_or_else(
            || line_up(extraction, form.is_simplified, tunables),
            |only| vec![(only, 1)],
        );
        for (procedure, share) in procedures {
            entries.push(Entry { procedure, extraction, workload, share });
            owners.push(at);
        }
    }
    (!entries.is_empty()).then_some(())?;
    let (winner, mut outcome) = race(&entries, terms.threads, terms.is_proving, budget)?;
    let (form, truth) = (owners[winner], outcome.truth);
    Some(Decision { form, truth, opening: forms[form].opening(&mut outcome), outcome })
}

/// The procedures for a form, each with its share of the steps.
fn line_up(
    extraction: &Extraction,
    is_simplified: bool,
    tunables: &Tunables,
) -> Vec<(Procedure, u64)> {
    let blocks = Game::new(extraction, Workload::ShortCalls).blocks;
    let count = blocks.iter().filter(|block| !block.is_empty()).count();
    let abstraction = if count > tunables.refine_foresight { Hindsight } else { Foresight };
    let (expansion, search) = (tunables.refine_expansion as u64, tunables.refine_search as u64);
    let mut entrants = match (count, is_simplified) {
        (0..=1, _) => vec![(Foresight, 3)],
        // On two blocks expansion is abstraction, so the rival is one that makes other choices.
        (2, false) => vec![(Foresight, 3), (Contrary, 1)],
        // Abstraction gains most from a circuit, and expansion from few variables.
        (_, false) => vec![(abstraction, 2), (Expansion, expansion)],
        // Simplified clauses span many blocks, and a copy of them all says little to any one.
        (2, true) => vec![(Hindsight, 1), (Expansion, expansion)],
        (_, true) => vec![(Hindsight, 2), (Expansion, 2 * expansion), (Search, search)],
    };
    entrants.retain(|&(_, share)| share > 0);
    entrants
}

impl Decision {
    /// A proof for the form that was decided, unless the budget runs out.
    pub fn certify<'l>(self, form: &Form, budget: &mut Budget<'l>) -> Option<Derivation<'l>> {
        certify(&form.problem, form.extraction.as_ref()?, self.outcome, budget)
    }
}
