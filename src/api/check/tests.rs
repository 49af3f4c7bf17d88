use proptest::prelude::*;

use super::*;
use crate::formula::{Answer, Lit, Quantifier};
use crate::testing::{for_all, formulas, random_formula, truth};

const SQUARE: &str = "p cnf 4 5\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n3 4 0\n";
/// True, since 2 can copy 1.
const COPY: &str = "p cnf 2 2\na 1 0\ne 2 0\n1 -2 0\n-1 2 0\n";

fn outcome(problem: &str, certificate: impl Into<Vec<u8>>) -> Finding {
    let checked =
        check(&Problem::parse(problem).unwrap(), Source::from_bytes("c", certificate), None);
    match checked.map_err(|error| error.to_string())? {
        Checked { verified: true, verdict, explanation } => Ok((verdict, explanation)),
        Checked { explanation, .. } => Err(explanation),
    }
}

#[track_caller]
fn assert_shows(problem: &str, certificate: &str, truth: bool, words: &str) {
    let (verdict, explanation) = outcome(problem, certificate).unwrap();
    assert!(verdict == truth.into() && explanation.contains(words), "{certificate}: {explanation}");
}

#[track_caller]
fn assert_fails(problem: &str, certificate: impl Into<Vec<u8>>, cause: &str) {
    let explanation = outcome(problem, certificate).unwrap_err();
    assert!(explanation.contains(cause), "{explanation}");
}

#[test]
fn a_header_before_the_steps_is_skipped() {
    for header in
        [format!("%RUPD32 4 5{:250}\n", ""), "%RUPD32 4 5\r\n".into(), "o proof DRUP\n".into()]
    {
        assert_shows(SQUARE, &format!("{header}-1 0\n0\n"), false, "unsatisfiable");
        assert_fails(SQUARE, format!("{header}0\n"), "line 2: the added clause");
    }
}

#[test]
fn other_proof_formats_are_named() {
    for (proof, name) in [
        (&b"c note\no 1 1 2 0\no 2 1 -2 0\na 6 1 0 l 1 2 0\n"[..], "is a FRAT proof"),
        (b"a 6 1 0 l 1 2 0\n", "is a FRAT proof"),
        (b"o\x02\x02\x04\0o\x04\x02\x05\0", "is a binary FRAT proof"),
        (b"* note\npseudo-Boolean proof version 2.0\nf 5\n", "is a VeriPB proof"),
        (b"p qrp 4 5\ne 1 2 3 4 0\n", "is a QRP trace"),
        (b"p lidrup\ni 1 1 2 0\n", "IDRUP"),
        (b"1 1 2 0 0\n2 1 -2 0 0\n6 * 1 2 0\n", "is a TraceCheck proof"),
        (b"(assume a0 (or p q))\n", "Alethe"),
        (SQUARE.as_bytes(), "is a formula"),
        (b"-3 -3 4 0\n0\n", "line 1 repeats its first literal, which starts a witness in PR"),
        (b"a\x07\x07\x08\0a\0", "step 1 repeats its first literal"),
        (b"-3 -3 -3 3 4 4 3 0\n0\n", "a witness in SR (DSR)"),
        (b"6 -3 -3 4 0 0\n7 1 0 1 2 0\n8 0 7 3 4 0\n", "a witness in LPR"),
        (b"6 -3 -3 4 -3 1 2 0 0\n7 1 0 1 2 0\n8 0 7 3 4 0\n", "a witness in SR (LSR)"),
    ] {
        assert_fails(SQUARE, proof, name);
    }
    for proof in ["1 1 0\n0\n", "6 5 0 0\n7 6 0 0\n8 1 1 0 1 2 0\n9 0 8 3 4 0\n", "a\x20\0a\x02\0"]
    {
        assert_shows(SQUARE, proof, false, "unsatisfiable");
    }
}

#[test]
fn a_last_output_tells_whose_functions_they_are() {
    let copy = "aag 1 1 0 2 0\n2\n2\n1\ni0 1\no0 2\no1 result\n";
    assert_shows(COPY, copy, true, "satisfy every clause");
    assert_fails(COPY, copy.replace("2\n2\n1\n", "2\n3\n1\n"), "is false where");
    assert_fails(COPY, copy.replace("2\n2\n1\n", "2\n2\n0\n"), "`1` is no existential variable");
    assert_fails(COPY, copy.replace("2\n2\n1\n", "2\n2\n2\n"), "`result`, is no constant");
    // A variable that is in no clause needs no function.
    assert_shows(&COPY.replace("cnf 2", "cnf 3").replace("e 2", "e 2 3"), copy, true, "is true");

    let (swapped, differ) = (
        COPY.replace("a 1 0\ne 2", "e 2 0\na 1"),
        "aag 1 1 0 2 0\n2\n3\n0\ni0 2\no0 1\no1 result\n",
    );
    assert_shows(&swapped, differ, false, "falsify a clause in every play");
    assert_shows(&swapped, "aag 1 1 0 1 0\n2\n3\ni0 2\no0 1\n", false, "is false");
    assert_fails(&swapped, differ.replace("\n3\n", "\n2\n"), "no clause is false where 2=");
    assert_fails(COPY, differ, "the output `1` depends on the inner existential `2`");
    assert_shows(SQUARE, "aag 0 0 0 1 0\n0\no0 result\n", false, "is false");
    assert_fails(COPY, "aag 0 0 0 1 0\n0\no0 result\n", "no clause is false");

    let model = "aag 2 0 0 0 2\n2 1 1\n4 0 0\n";
    assert_shows("p cnf 2 2\ne 1 2 0\n1 0\n-2 0\n", model, true, "is true");
    assert_fails("p cnf 2 2\ne 1 2 0\n1 0\n2 0\n", model, "clause 2");

    let named = "forall(a)\nexists(result)\noutput(g)\ng = xor(a, result)";
    assert_shows(named, "aag 1 1 0 1 0\n2\n3\ni0 a\no0 result\n", true, "is true");
    assert_shows(named, "aag 1 1 0 2 0\n2\n3\n1\ni0 a\no0 result\no1 result\n", true, "is true");
}

#[test]
fn each_model_of_a_list_is_checked() {
    let formula = "p cnf 3 2\n1 2 0\n-1 3 0\n";
    let list = "s SATISFIABLE\nv 1 -2 3 0\nv -1 2\nv -3 0\n";
    assert_shows(formula, list, true, "each of the 2 models");
    assert_shows(formula, "v1 -2 3 0:4000000000000\nv1 2 3 0:1\n", true, "each of the 2 models");
    assert_shows(formula, "s SATISFIABLE\nv 1 0\nv -2 0\nv 3 0\n", true, "the model satisfies");
    assert_fails(formula, format!("{list}v 1 2 -3 0\n"), "model 3: clause 2, `-1 3 0`");
    assert_fails(formula, format!("{list}v 1 2 0\n"), "model 3: clause 2");

    assert_shows(formula, "s SATISFIABLE\nv 1 0\nv -1 0\n", true, "2 projected models");
    assert_fails(formula, "s SATISFIABLE\nv 1 2 0\nv -1 -2 0\n", "model 2: clause 1");
    assert_fails(formula, "s SATISFIABLE\nv 1 0\n", "clause 2");
    assert_shows(&format!("c p show 1 0\n{formula}"), "s SATISFIABLE\nv 1 0\n", true, "extend");

    let circuit = "exists(a, b)\noutput(g)\ng = xor(a, b)";
    assert_shows(circuit, "s cnf 1 3 5\nv a -b 0\nv -a b 0\n", true, "each of the 2 models");
    assert_fails(circuit, "s cnf 1 3 5\nv a -b 0\nv a b 0\n", "model 2: the input is false");
    assert_fails(circuit, "s cnf 1 3 5\nv a -c 0\n", "c:2:1: `c` is no variable");
    assert_fails(circuit, "s cnf 1 3 5\nv a -b 0\nv -a", "cut off");
}

#[test]
fn each_fault_of_a_move_is_named() {
    let formula = "p cnf 2 2\na 1 0\ne 2 0\n1 2 0\n1 -2 0\n";
    assert_shows(formula, "s cnf 0 2 2\nV -1 0\n", false, "the counter-move wins");
    assert_fails(formula, "s cnf 0 2 2\nV 1 0\n", "the counter-move loses");
    assert_fails(formula, "s cnf 0 2 2\n", "has no move");
    assert_fails(formula, "s cnf 0 2 2\nV 1 0\nV -1 0\n", "both values");
    assert_fails(formula, "s cnf 1 2 2\nV 1 0\n", "variable 1, which is universal");
    assert_fails(COPY, "s cnf 0 2 2\nV 1 0\nV -2 0\n", "variable 2, which is existential");

    let game = "exists(x, y)\nforall(u)\noutput(g)\ng = or(x, u)";
    assert_shows(game, "s cnf 1 4 4\nV x 0\nV -y 0\n", true, "the move wins");
    assert_shows(game, "s cnf 1 4 4\nv x y 0\nv x -y 0\n", true, "each of the 2 moves wins");
    assert_fails(game, "s cnf 1 4 4\nv x y 0\nv -x y 0\n", "move 2: the move loses");
}

#[test]
fn exactly_the_winning_moves_pass() {
    let mut counts = [[0; 2]; 2];
    for_all(600, (formulas(random_formula), any::<u32>()), |(formula, values)| {
        let Some(first) = formula.closed_prefix().into_iter().next() else { return };
        if !formula.has_universals() {
            return;
        }
        let claim = first.quantifier == Quantifier::Exists;
        let chosen: Vec<Lit> =
            first.vars.iter().map(|var| var.lit(values >> var.number() & 1 == 1)).collect();
        let wins = truth(&formula, &chosen) == claim;
        let mut text = Vec::new();
        solution::write(&Answer::new(claim.into(), chosen), Some((0, 0)), &mut text).unwrap();
        let checked = check(&formula.into(), Source::from_bytes("move", text), None).unwrap();
        assert_eq!(checked.verdict, if wins { claim.into() } else { Verdict::Unknown });
        assert!(checked.explanation.contains(if wins { "wins" } else { "loses" }));
        counts[usize::from(claim)][usize::from(wins)] += 1;
    });
    assert!(counts.as_flattened().iter().all(|&count| count > 15), "{counts:?}");
}
