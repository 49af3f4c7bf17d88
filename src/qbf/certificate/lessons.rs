//! Proofs from the clauses that the loser of a search has learnt.
//!
//! If that is the existential player, they are a refutation as they stand. The universal player's give the
//! winner a strategy: in the first lesson whose rest is false, make the struck literals false too. Under that
//! strategy the rest of each lesson follows by unit propagation, until the last one gives the matrix.

use std::collections::BTreeMap;

use super::script::{Lemmas, Script};
use crate::circuit::Circuit;
use crate::formula::{HashMap, Level, Lit, TRUE, Var};
use crate::qbf::game::{Game, Lesson, Move};

/// The lessons that the last one rests on, in order. Each has those that are not needed after it.
fn needed(lessons: &[Lesson]) -> Vec<(usize, Vec<usize>)> {
    let (mut is_needed, mut needed) = (vec![false; lessons.len()], Vec::new());
    is_needed[lessons.len() - 1] = true;
    for (at, lesson) in lessons.iter().enumerate().rev() {
        if is_needed[at] {
            let is_last_use = |&premise: &usize| !std::mem::replace(&mut is_needed[premise], true);
            needed.push((at, lesson.premises.iter().copied().filter(is_last_use).collect()));
        }
    }
    needed.reverse();
    needed
}

pub fn refute(circuit: &Circuit, lessons: &[Lesson], script: &mut Script) {
    for (at, spent) in needed(lessons) {
        let Lesson { lits, struck, .. } = &lessons[at];
        script.add(circuit, lits);
        script.reduce(lits, *struck);
        if *struck < lits.len() {
            spent
                .iter()
                .for_each(|&at| script.delete(circuit, &lessons[at].lits[lessons[at].struck..]));
        }
    }
}

/// The existential player's functions, and lemmas that end in the matrix.
pub fn win(game: &mut Game, lessons: &[Lesson]) -> (Move, Lemmas) {
    let (circuit, matrix) = (&mut game.circuit, game.matrix);
    // For each level, that no rule so far applies. For each variable, the rules that make it true.
    let mut none_yet: HashMap<Level, Lit> = HashMap::default();
    let mut cases: BTreeMap<Var, Vec<Lit>> = BTreeMap::new();
    let (mut lemmas, mut ids) = (Lemmas::default(), HashMap::default());
    for (at, spent) in needed(lessons) {
        let (struck, rest) = lessons[at].lits.split_at(lessons[at].struck);
        let mut id = lemmas.learn(lessons[at].lits.iter().copied().chain([matrix]));
        if !struck.is_empty() {
            let region = !circuit.or(&mut rest.to_vec());
            let mut applies: HashMap<Level, Lit> = HashMap::default();
            for &lit in struck {
                let applies = *applies.entry(circuit.level(lit)).or_insert_with_key(|&level| {
                    let earlier = none_yet.get(&level).copied().unwrap_or(TRUE);
                    none_yet.insert(level, circuit.and(&mut [earlier, !region]));
                    circuit.and(&mut [earlier, region])
                });
                cases.entry(lit.var()).or_default().extend((!lit.is_positive()).then_some(applies));
            }
            // This stays to the end, since every later rule has to know that this one does not apply.
            lemmas.learn([!region, matrix]);
            lemmas.forget(id);
            id = lemmas.learn(rest.iter().copied().chain([matrix]));
        }
        ids.insert(at, id);
        spent.iter().for_each(|at| lemmas.forget(ids[at]));
    }
    let mut functions: Move =
        cases.into_iter().map(|(var, mut rules)| (var, circuit.or(&mut rules))).collect();
    functions.sort_by_key(|&(var, _)| circuit.level(var.lit(true)));
    (functions, lemmas)
}
