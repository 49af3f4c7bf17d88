//! Tries to decide a QBF by the procedures of `crate::qbf`, which refine their players' moves on
//! the formula's circuit.
//!
//! Simplifying blurs a circuit, so they also get the formula as it was read. If they decide that
//! one, the schedule goes back to it, and the proof and the map start from there.

use crate::budget::{Budget, cost};
use crate::formula::{Lit, Verdict};
use crate::qbf::{self, Form, Terms};
use crate::store::{Derivation, Store};

/// The memory that the procedures need to start, for each literal of a formula.
const BYTES_PER_LITERAL: usize = 100;

/// The truth value of a form, with all that it takes to conclude it.
pub struct Finding<'l> {
    /// Whether it is about the formula as it was read.
    pub is_of_input: bool,
    truth: bool,
    opening: Vec<Lit>,
    certificate: Option<Derivation<'l>>,
}

/// The formula as it stands, if the budget can pay for it.
pub fn form(store: &Store, budget: &mut Budget) -> Option<Form> {
    let literals = store.literal_count();
    budget
        .affords(cost::REWRITE * literals, BYTES_PER_LITERAL * literals)
        .then(|| Form::new(&store.prefix(), store.clauses()))
}

/// Races the procedures on the given forms of the store's formula.
pub fn search<'l>(
    store: &Store,
    budget: &mut Budget<'l>,
    input: Option<&mut Form>,
    present: Option<&mut Form>,
    terms: Terms,
) -> Option<Finding<'l>> {
    debug_assert!(store.verdict() == Verdict::Unknown);
    let (has_input, limits, steps) = (input.is_some(), budget.limits(), budget.left());
    let mut forms: Vec<&mut Form> = input.into_iter().chain(present).collect();
    let terms = Terms { is_proving: store.is_proving(), ..terms };
    let decision = qbf::decide(&mut forms, terms, budget)?;
    let (form, truth, opening) = (decision.form, decision.truth, decision.opening.clone());
    let mut certificate = None;
    if store.needs_derivation(truth) {
        // A proof has steps of its own, so that asking for one seldom changes what is decided.
        let steps = steps.saturating_mul(limits.tunables().refine_proof as u64);
        let mut own = Budget::new(limits, steps);
        certificate = decision.certify(forms[form], &mut own);
        budget.spend(own.spent() as usize);
        certificate.as_ref()?;
    }
    Some(Finding { is_of_input: has_input && form == 0, truth, opening, certificate })
}

/// Decides the formula, which must be the very one that the finding is about.
pub fn conclude(store: &mut Store, finding: Finding) {
    store.decide_by(finding.truth, &finding.opening, finding.certificate);
}

#[cfg(test)]
mod tests {
    use crate::formula::Verdict;
    use crate::simplify::Pass;
    use crate::simplify::tests::alone;

    #[test]
    fn the_player_who_moves_second_wins_by_copying() {
        assert_eq!(alone(Pass::Refine, "a 1 0 e 2 0 1 -2 0 -1 2 0").verdict, Verdict::True);
        let differs = "e 1 0 a 2 0 e 3 0 1 2 -3 0 -1 -2 -3 0 3 0";
        assert_eq!(alone(Pass::Refine, differs).verdict, Verdict::False);
    }
}
