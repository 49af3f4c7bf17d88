//! The simplifier's own proofs, with a word or a line of the proof or of the formula changed.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;

use crate::check::clausal::{Established, check};
use crate::format::Source;
use crate::formula::Formula;
use crate::testing::{for_all, formulas, random_formula, truth};
use crate::{Hooks, Options, Pass, Passes, ProofFormat, simplify_with};

#[derive(Clone, Debug)]
pub struct Damage {
    kind: u8,
    lines: [Index; 2],
    word: Index,
    literal: i32,
}

pub fn damage() -> impl Strategy<Value = Option<Damage>> {
    let parts = (0..7u8, any::<[Index; 2]>(), any::<Index>(), prop_oneof![-13..0, 1..14]);
    proptest::option::of(parts.prop_map(|(kind, lines, word, literal)| Damage {
        kind,
        lines,
        word,
        literal,
    }))
}

/// The text with the damage done below its first `skipped` lines.
pub fn damaged(text: &[u8], skipped: usize, damage: &Option<Damage>) -> String {
    let split = |line: &str| line.split(' ').map(str::to_owned).collect();
    let mut lines: Vec<Vec<String>> = str::from_utf8(text).unwrap().lines().map(split).collect();
    if let Some(damage) = damage.as_ref().filter(|_| lines.len() > skipped) {
        let [at, other] = damage.lines.map(|line| skipped + line.index(lines.len() - skipped));
        let word = damage.word.index(lines[at].len().max(2) - 1);
        let literal = damage.literal.to_string();
        match damage.kind {
            0 => _ = lines.remove(at),
            1 => lines.swap(at, other),
            2 => lines[at][word] = literal,
            3 => _ = lines[at].remove(word),
            4 => lines[at].swap(0, word),
            5 => lines[at].insert(0, if damage.literal > 0 { "d" } else { "u" }.into()),
            _ => lines.insert(at, vec![literal, "0".into()]),
        }
    }
    lines.iter().map(|line| line.join(" ") + "\n").collect()
}

pub fn passes() -> impl Strategy<Value = Passes> {
    vec(proptest::bool::weighted(0.3), Pass::ALL.len()).prop_map(|on| {
        let chosen = Pass::ALL.iter().zip(on).filter(|(_, on)| *on).map(|(&pass, _)| pass);
        chosen.fold(Passes::none(), Passes::with)
    })
}

/// The simplifier's proof, and the formula that it leads to.
pub fn own_proof(formula: &Formula, passes: Passes) -> (Vec<u8>, Formula) {
    let (options, mut proof) = (Options { passes, ..Options::default() }, Vec::new());
    let hooks = Hooks::default().proof(&mut proof, ProofFormat::Text);
    let result = simplify_with(formula.clone(), &options, hooks).unwrap().formula;
    (proof, result)
}

/// Returns whether the proof passes.
fn assert_sound(formula: &Formula, proof: &str, result: Option<&Formula>) -> bool {
    let outcome = check(formula, Source::from_bytes("proof", proof), result);
    let Ok(Ok(established)) = outcome else { return false };
    let expected = truth(formula, &[]);
    let wrong = if expected { Established::False } else { Established::True };
    assert_ne!(established, wrong, "{formula:?}\n{proof}");
    assert!(result.is_none_or(|result| truth(result, &[]) == expected), "{formula:?}\n{proof}");
    true
}

#[test]
fn a_damaged_proof_or_formula_never_establishes_a_wrong_value() {
    let (mut passed, mut failed) = (0, 0);
    let trials = vec((damage(), damage(), any::<bool>()), 0..24);
    for_all(1500, (formulas(random_formula), passes(), trials), |(formula, passes, trials)| {
        let ((proof, result), mut text) = (own_proof(&formula, passes), Vec::new());
        formula.write(&mut text).unwrap();
        assert!(assert_sound(&formula, &damaged(&proof, 0, &None), Some(&result)));
        for (to_proof, to_formula, with_result) in trials {
            let Ok(changed) = Formula::parse(damaged(&text, 1, &to_formula)) else { continue };
            let result = with_result.then_some(&result);
            let holds = assert_sound(&changed, &damaged(&proof, 0, &to_proof), result);
            *(if holds { &mut passed } else { &mut failed }) += 1;
        }
    });
    assert!(passed > 1000 && failed > 1000, "{passed} passed, {failed} failed");
}
