//! What backs a solver's answer: the check of its move, and the rest of the proof.

use std::fs::File;
use std::io::{Seek, Write};

use crate::certify::{Map, Proof, ProofFormat};
use crate::check::model;
use crate::error::{Error, Result};
use crate::format::Source;
use crate::format::steps::{self, Kind, Step};
use crate::formula::{Answer, Clauses, Formula, HashSet, Lit, Var, Verdict};
use crate::simplify::{Options, simplify};

const SOLVERS_PROOF: &str = "the solver's proof";

/// The game that is left once these literals are made true, with only the variables that still occur.
pub fn after_move(formula: &Formula, chosen: &[Lit]) -> Formula {
    let holds: HashSet<Lit> = chosen.iter().copied().collect();
    let mut rest = Clauses::default();
    for clause in formula.clauses().filter(|clause| !clause.iter().any(|lit| holds.contains(lit))) {
        rest.lits.extend(clause.iter().filter(|&&lit| !holds.contains(&!lit)));
        rest.end_clause();
    }
    let occurring: HashSet<Var> = rest.lits.iter().map(|lit| lit.var()).collect();
    let mut game =
        Formula { quantified: true, var_count: formula.var_count, clauses: rest, ..Formula::new() };
    for block in formula.prefix() {
        let vars = block.vars.iter().filter(|var| occurring.contains(var));
        vars.for_each(|&var| game.bind(block.quantifier, var));
    }
    game
}

/// The truth value once a move in the outermost block is made, if the passes find it within their
/// usual budgets. Only the limits of `within` apply.
pub fn truth_after(formula: &Formula, chosen: &[Lit], within: &Options) -> Result<Verdict> {
    let options = Options {
        time_limit: within.time_limit,
        memory_limit: within.memory_limit,
        memory_scope: within.memory_scope,
        threads: within.threads,
        cancel: within.cancel.clone(),
        ..Options::default()
    };
    Ok(simplify(after_move(formula, chosen), &options)?.verdict)
}

/// Carries the proof on from the simplified formula to the answer. Returns whether it could.
pub fn complete_proof(
    (writer, format): (&mut dyn Write, ProofFormat),
    formula: &Formula,
    map: &Map,
    answer: &Answer,
    refutation: Option<File>,
) -> Result<bool> {
    let mut proof = Proof::new(writer, format);
    // The embedded solvers define no variables, so each has a number from before compaction.
    let restore = |&lit: &Lit| {
        let var = map.renumbered.as_ref().map_or(lit.var(), |vars| vars[lit.var().index() - 1]);
        var.lit(lit.is_positive())
    };
    match (answer.verdict, refutation) {
        (Verdict::False, Some(mut refutation)) => {
            refutation.rewind().map_err(|error| Error::io(SOLVERS_PROOF, error))?;
            let source = Source::from_reader(SOLVERS_PROOF, refutation);
            steps::for_each(source, &mut |Step { kind, clause, .. }| {
                match kind {
                    _ if clause.is_empty() => {}
                    Kind::Add => proof.add(clause.iter().map(restore)),
                    _ => proof.delete(clause.iter().map(restore)),
                }
                Ok(())
            })?;
            proof.add([]);
        }
        (Verdict::True, _)
            if !formula.has_universals() && model::check(formula, &answer.assignment).is_ok() =>
        {
            let mut model: Vec<Lit> = answer.assignment.iter().map(restore).collect();
            model.sort_unstable();
            model.dedup();
            proof.satisfy(&model, formula.clauses().map(|clause| clause.iter().map(restore)));
        }
        _ => return Ok(false),
    }
    proof.finish().map(|()| true).map_err(|error| Error::io("the proof", error))
}
