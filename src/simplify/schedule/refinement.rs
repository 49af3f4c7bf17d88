//! When the QBF procedures get the formula, and in which forms.

use super::*;
use crate::formula::Verdict;
use crate::qbf::{Form, Terms};
use crate::simplify::runner::Attempt;

/// The budget for keeping the input, and for concluding, in units. Neither is a search.
const BOOKKEEPING: u64 = 100;

/// The formula as it was read, and the way back to it.
pub(super) struct Input {
    form: Form,
    attempt: Attempt,
}

/// Which forms of the formula a race is on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Forms {
    /// The input, or the present formula if the input was not kept.
    Input,
    Present,
    Both,
}

impl Schedule<'_, '_, '_> {
    /// Keeps a QBF that no pass has changed yet. Its proof is then held back, so it must not be large.
    /// A true formula with frozen variables is written out, and has to be the simplified one.
    pub(super) fn keep_input(&mut self) {
        let store = self.runner.store();
        if store.universal_count() > 0
            && !store.any_frozen()
            && self.size() <= self.tunables.refine_literals
        {
            let mut form = None;
            let steps = BOOKKEEPING * self.wide_unit;
            self.runner
                .run(Pass::Refine, steps, |store, budget| form = refine::form(store, budget));
            self.input =
                form.and_then(|form| Some(Input { form, attempt: self.runner.attempt()? }));
        }
    }

    /// Ends a run, and first decides the formula if the caller has asked for that.
    pub(super) fn finish(&mut self) {
        if self.runner.options().to_the_end {
            self.runner.insist();
            self.refine(Forms::Both, u64::MAX);
        }
        self.input.take().into_iter().for_each(|input| self.runner.keep(input.attempt));
    }

    /// Races the procedures. No attempt but the input's may be open. Returns whether they decided.
    pub(super) fn refine(&mut self, forms: Forms, steps: u64) -> bool {
        if self.runner.store().verdict() != Verdict::Unknown {
            return false;
        }
        let terms = Terms { threads: self.runner.options().racing_threads(), ..Terms::default() };
        let input = self.input.as_mut().filter(|_| forms != Forms::Present);
        // Finding the input's circuit is paid for on top, or a large formula would get no race.
        let steps = steps.saturating_add(input.as_ref().map_or(0, |input| input.form.setup()));
        let mut finding = None;
        self.runner.run(Pass::Refine, steps, |store, budget| {
            let wants_present = (forms != Forms::Input || input.is_none())
                && budget.left() > Form::least_steps(store.literal_count());
            let mut present = wants_present.then(|| refine::form(store, budget)).flatten();
            present.iter_mut().for_each(|form| form.is_simplified = forms != Forms::Input);
            let input = input.map(|input| &mut input.form);
            finding = refine::search(store, budget, input, present.as_mut(), terms);
            if let Some(finding) = finding.take_if(|finding| !finding.is_of_input) {
                refine::conclude(store, finding);
            }
        });
        if let Some(finding) = finding {
            let input = self.input.take().expect("the finding is about it");
            self.runner.take_back(input.attempt);
            // The store was tidy when it was kept, so its variables still have the form's numbers.
            let steps = BOOKKEEPING * self.wide_unit;
            self.runner.run(Pass::Refine, steps, |store, _| refine::conclude(store, finding));
        }
        self.runner.store().verdict() != Verdict::Unknown
    }
}
