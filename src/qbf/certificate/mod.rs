//! QRAT proofs of the outcomes of games.
//!
//! Each gate that a proof mentions is a fresh variable, defined just before. A refutation first
//! derives the matrix from the clauses (`matrix.rs`), and goes on by the universal player's strategy
//! (`strategy.rs`), their replies (`replies.rs`) or learnt clauses (`lessons.rs`). A proof of truth is a derivation of the clauses from
//! the existential player's strategy, written backward.

mod lessons;
mod matrix;
mod replies;
mod script;
mod strategy;
mod transfer;

use script::{Lemmas, Script};

use super::abstraction::{Abstraction, Style};
use super::game::{Evidence, Game, Outcome, Step};
use crate::budget::Budget;
use crate::circuit::Encoding;
use crate::circuit::extraction::Extraction;
use crate::circuit::problem::Problem;
use crate::formula::{FALSE, HashMap, Lit, Var};
use crate::sat::Needed;
use crate::store::Derivation;
use strategy::Strategy;

/// A proof of the outcome, unless the budget runs out. The SAT calls that it rests on are made
/// again, with a trace, so the search itself carries no proof.
pub fn certify<'l>(
    problem: &Problem,
    extraction: &Extraction,
    outcome: Outcome,
    budget: &mut Budget<'l>,
) -> Option<Derivation<'l>> {
    let Outcome { mut game, truth, opening, evidence } = outcome;
    let mut script = Script::new(Derivation::new(problem.levels.len(), budget.limits()));
    match evidence {
        Evidence::Steps(steps) if truth => {
            let (strategy, matrix) = (Strategy::new(&mut game, &steps, true, budget)?, game.matrix);
            let lemmas = strategy.derive(&mut game, matrix, budget)?;
            prove_truth(problem, extraction, &game, &strategy.functions, &lemmas, &mut script);
        }
        Evidence::Lessons(lessons) if truth => {
            let (functions, lemmas) = lessons::win(&mut game, &lessons);
            prove_truth(problem, extraction, &game, &functions, &lemmas, &mut script);
        }
        Evidence::Lessons(lessons) => {
            matrix::derive(problem, extraction, &game.circuit, &mut script);
            lessons::refute(&game.circuit, &lessons, &mut script);
        }
        Evidence::Steps(steps) => {
            matrix::derive(problem, extraction, &game.circuit, &mut script);
            refute(&mut game, &steps, &mut script, budget)?;
        }
        Evidence::Replies(replies) => {
            matrix::derive(problem, extraction, &game.circuit, &mut script);
            replies::refute(&mut game, &replies, &mut script, budget)?;
        }
        Evidence::None => {
            // Expansion finds no existential strategy. Abstraction does, and soon after a good start.
            let style = Style { looks_ahead: true, guesses: true, keeps_steps: true };
            let mut abstraction = Abstraction::new(Game::new(extraction, game.workload), style);
            abstraction.open_with(&opening);
            let again = abstraction.advance(budget)?;
            assert_eq!(again, truth, "two procedures disagree");
            return certify(problem, extraction, abstraction.end(truth), budget);
        }
    }
    Some(script.finish())
}

/// A proof of truth may add any clause, and has to justify each deletion. So it adds the definitions
/// of all existential variables and the lemmas that lead to the matrix, and deletes the clauses,
/// which follow. The lemmas then go, last first, and the definitions are blocked.
fn prove_truth(
    problem: &Problem,
    extraction: &Extraction,
    game: &Game,
    functions: &[(Var, Lit)],
    lemmas: &Lemmas,
    script: &mut Script,
) {
    let defined = extraction.definitions.iter().map(|definition| definition.lit.var());
    let wires = defined.map(|var| (var, extraction.wire(var.lit(true))));
    for (var, wire) in wires.chain(functions.iter().copied()) {
        script.declare(var, &[&[var.lit(false), wire], &[var.lit(true), !wire]]);
    }
    lemmas.kept().for_each(|lemma| script.add(&game.circuit, lemma));
    problem.clauses.iter().for_each(|clause| script.delete(&game.circuit, clause));
    script.undo(&game.circuit, lemmas);
    script.undefine_all(&game.circuit);
}

/// The matrix is false wherever the universal variables follow their strategy, so one of them
/// deviates. But each can be reduced from a clause that says so, the innermost first.
fn refute(game: &mut Game, steps: &[Step], script: &mut Script, budget: &mut Budget) -> Option<()> {
    let strategy = Strategy::new(game, steps, false, budget)?;
    // For each universal, a variable that says that it or an earlier one deviates.
    let mut deviations: Vec<(Var, Lit, Lit, Lit)> = Vec::new();
    let mut so_far = FALSE;
    for &(var, wire) in &strategy.functions {
        let (universal, earlier) = (var.lit(true), so_far);
        so_far = game.circuit.new_var(game.circuit.level(universal)).lit(true);
        let definition: [&[Lit]; 5] = [
            &[!so_far, earlier, universal, wire],
            &[!so_far, earlier, !universal, !wire],
            &[so_far, !earlier],
            &[so_far, !universal, wire],
            &[so_far, universal, !wire],
        ];
        script.declare(so_far.var(), &definition);
        deviations.push((so_far.var(), earlier, universal, wire));
    }
    let lemmas = strategy.derive(game, so_far, budget)?;
    let circuit = &game.circuit;
    // With these, a checker gets from any deviation to the last in one step, and not along the chain.
    let shortcuts = || deviations.iter().rev().skip(2).map(|&(var, ..)| [so_far, var.lit(false)]);
    shortcuts().for_each(|shortcut| script.add(circuit, &shortcut));
    script.replay(circuit, &lemmas);
    shortcuts().for_each(|shortcut| script.delete(circuit, &shortcut));
    for &(deviation, earlier, universal, wire) in deviations.iter().rev() {
        let cases = [[universal, earlier, wire], [!universal, earlier, !wire]];
        cases.iter().for_each(|case| script.add(circuit, case));
        // With this definition gone, no resolution path leads from either case to the other.
        script.undefine(circuit, deviation);
        cases.iter().for_each(|case| script.reduce(case, 1));
        script.add(circuit, &[earlier]);
    }
    Some(())
}

/// Learns the clauses that a traced solver needed, over the circuit's wires, each or `unless`. Gives
/// those that are not forgotten again, among them its conclusions.
fn learn_needed(
    lemmas: &mut Lemmas,
    encoding: &Encoding,
    needed: &[Needed],
    unless: Lit,
) -> Vec<usize> {
    let mut live: HashMap<usize, usize> = HashMap::default();
    for Needed { at, clause, last_use_of } in needed {
        let wires = clause.iter().map(|&lit| encoding.wire(lit));
        live.insert(*at, lemmas.learn(wires.chain([unless])));
        last_use_of.iter().filter_map(|at| live.remove(at)).for_each(|id| lemmas.forget(id));
    }
    let mut live: Vec<usize> = live.into_values().collect();
    live.sort_unstable();
    live
}
