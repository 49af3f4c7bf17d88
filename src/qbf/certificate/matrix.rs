//! Derives the matrix of a circuit from the clauses that it was extracted from.
//!
//! Definition by definition, each literal that later clauses hold is shown to imply its wire. A
//! clause then implies the disjunction of its wires.

use super::script::Script;
use crate::circuit::Circuit;
use crate::circuit::extraction::{Definition, Extraction};
use crate::circuit::problem::Problem;
use crate::formula::{Clauses, FALSE, Lit, TRUE};
use crate::relation::case_lemmas;

pub fn derive(problem: &Problem, extraction: &Extraction, circuit: &Circuit, script: &mut Script) {
    // The literals that have to imply their wires.
    let mut is_needed = vec![false; 2 * problem.levels.len()];
    let need = |is_needed: &mut [bool], at: u32| {
        problem.clause(at).iter().for_each(|lit| is_needed[lit.index()] = true);
    };
    extraction.constraints.iter().for_each(|&(at, _)| need(&mut is_needed, at));
    let mut directions = Vec::new();
    for definition @ Definition { lit, upper, lower, .. } in extraction.definitions.iter().rev() {
        let (forward, backward) = (is_needed[lit.index()], is_needed[(!*lit).index()]);
        directions.push((definition, forward, backward));
        upper.iter().filter(|_| forward).for_each(|&at| need(&mut is_needed, at));
        lower.iter().flatten().filter(|_| backward).for_each(|&at| need(&mut is_needed, at));
    }
    for (definition, forward, backward) in directions.into_iter().rev() {
        let (lit, wire) = (definition.lit, extraction.wire(definition.lit));
        if forward {
            let parts = definition.parts.iter().filter(|&&part| part != wire);
            parts.chain([&wire]).for_each(|&part| script.add(circuit, &[!lit, part]));
        }
        if backward {
            converse(problem, extraction, definition).iter().for_each(|c| script.add(circuit, c));
        }
    }
    extraction.constraints.iter().for_each(|&(_, wire)| script.add(circuit, &[wire]));
    script.add(circuit, &[extraction.matrix]);
}

/// Lemmas, the last of which says that a definition's wire implies its literal.
fn converse(problem: &Problem, extraction: &Extraction, definition: &Definition) -> Clauses {
    let Definition { lit, upper, lower, .. } = definition;
    let lower = lower.as_ref().expect("no later clause holds the negation of a one-sided literal");
    let wire = extraction.wire(*lit);
    let plain = |mut clause: Vec<Lit>| {
        clause.sort_unstable();
        clause.dedup();
        clause.retain(|&wire| wire != FALSE);
        clause
    };
    let goal = plain(vec![*lit, !wire]);
    let mut lemmas = Clauses::default();
    let is_disjunction = upper.len() == 1 && lower.iter().all(|&at| problem.clause(at).len() == 2);
    if !is_disjunction && wire != FALSE {
        // The clauses over the wires, with the new wire in those that it is made of.
        let on_wires = |&other: &Lit| if other == *lit { other } else { extraction.wire(other) };
        let clauses = upper.iter().chain(lower).map(|&at| problem.clause(at));
        let clauses = clauses.map(|clause| plain(clause.iter().map(on_wires).collect()));
        lemmas = clauses.filter(|clause| !clause.contains(&TRUE)).collect();
        case_lemmas(&lemmas.clone(), &goal, &mut lemmas);
    }
    lemmas.push(&goal);
    lemmas
}
