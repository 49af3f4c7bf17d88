//! What a proof shows about a result, and how a failure is worded.

use super::*;

const SAME: Outcome<Established> = Ok(Established::SameTruth);

fn failure(formula: &str, proof: &str, result: Option<&str>) -> String {
    outcome(formula, proof, result).unwrap_err()
}

#[test]
fn a_result_may_differ_in_numbers_order_and_idle_blocks_and_in_nothing_else() {
    let formula = "e 1 0 a 2 0 e 3 0 a 4 0 e 5 0 a 6 0 e 7 0\n1 2 3 0 -3 4 5 0 -5 7 0\n";
    let matrix = "7 -5 0 1 2 3 3 0 5 4 -3 0 1 -1 0\n";
    for prefix in
        ["e 1 0 a 2 0 e 3 0 a 4 0 e 5 7 0", "a 8 0 e 1 0 a 2 0 e 3 0 a 4 0 e 7 0 a 9 0 e 5 0"]
    {
        assert_eq!(outcome(formula, "", Some(&format!("{prefix}\n{matrix}"))), SAME);
    }
    for prefix in [
        "e 1 0 a 2 4 0 e 3 5 7 0",
        "e 1 3 0 a 2 4 0 e 5 7 0",
        "e 1 0 a 4 0 e 3 0 a 2 0 e 5 7 0",
        "a 1 0 e 2 0 a 3 0 e 4 0 a 5 7 0",
        "e 3 0 a 2 0 e 1 0 a 4 0 e 5 7 0",
        "e 1 0 a 2 0 e 3 0 a 4 0 e 5 0 a 7 0",
    ] {
        let failure = failure(formula, "", Some(&format!("{prefix}\n{matrix}")));
        assert_eq!(failure, "proof: the 3 clauses left, with their prefix, are not the result");
    }
    assert!(outcome("a 1 0 1 0", "", Some("e 1 0 1 0")).is_err());
    assert!(outcome("1 2 0 -1 2 0", "", Some("1 2 0 -1 -2 0")).is_err());
}

#[test]
fn a_result_has_exactly_the_blocks_of_the_formula() {
    let mut prefixes = Vec::new();
    for blocks in [
        "1 2 3 4 5",
        "1,2 3 4 5",
        "2,1 3 4 5",
        "1 3,2,4 5",
        "1,2,3 4 5",
        "1,2,3,4,5",
        "3,2,1,4,5",
        "1,4,3,2,5",
        "1,2,5,4,3",
    ] {
        for quantifiers in [["e", "a"], ["a", "e"]] {
            let lines = quantifiers.iter().cycle().zip(blocks.split(','));
            prefixes
                .push(lines.map(|(kind, vars)| format!("{kind} {vars} 0\n")).collect::<String>());
        }
    }
    let formula = |prefix: &str| format!("{prefix}1 2 3 4 5 0\n");
    for (first, second) in prefixes.iter().flat_map(|a| prefixes.iter().map(move |b| (a, b))) {
        let outcome = outcome(&formula(first), "", Some(&formula(second)));
        assert_eq!(outcome == SAME, first == second, "{first}{second}");
    }
}

#[test]
fn the_result_of_a_decided_formula_is_plain_or_was_passed_on_the_way() {
    let (refutation, truth) = ("2 0\n0\n", "d -2 1 0\nd 2 -1 0\n");
    for result in ["1 0 -1 0", "p cnf 0 1\n0", SQUARE, "1 2 0 -1 2 0 1 -2 0 -1 -2 0 2 0"] {
        for proof in [refutation, "2 0\nd 1 2 0\n"] {
            assert_eq!(outcome(SQUARE, proof, Some(result)), Ok(Established::False), "{result}");
        }
    }
    for result in ["1 0", "e 1 2 0 1 0 -2 0", COPY, "a 1 0 e 2 0 2 -1 0"] {
        assert_eq!(outcome(COPY, truth, Some(result)), Ok(Established::True), "{result}");
    }
    for result in ["1 0", "1 2 0 -1 0"] {
        let expected = "proof: the formula is false, but the result is not plainly so";
        assert_eq!(failure(SQUARE, refutation, Some(result)), expected);
    }
    for result in ["1 0 -1 0", "a 1 0 1 0", "1 2 0", "p cnf 0 1\n0"] {
        let expected = "proof: the formula is true, but the result is not plainly so";
        assert_eq!(failure(COPY, truth, Some(result)), expected);
    }
    // The conflict is there from the start, but the result is met only later.
    let proof = "d 2 3 0\n0\n";
    let outcome = outcome("1 0 -1 2 0 -1 -2 0 2 3 0", proof, Some("1 0 -1 2 0 -1 -2 0"));
    assert_eq!(outcome, Ok(Established::False));
}

#[test]
fn a_wrong_addition_is_forgiven_only_in_a_proof_of_truth() {
    let (formula, guess) = ("1 2 0 -1 -2 0 1 3 0", "-1 0\n");
    let rest = "2 0\n3 0\nd 1 2 0\nd -1 -2 0\nd 1 3 0\nd -1 0\nd 2 0\nd 3 0\n";
    assert_eq!(outcome(formula, &[guess, rest].concat(), Some("1 0")), Ok(Established::True));
    for proof in [guess, "-1 0\nd 1 2 0\n"] {
        let failure = failure(formula, proof, Some("1 2 0 -1 -2 0 1 3 0 -1 0"));
        assert!(failure.starts_with("proof: line 1: the added clause"), "{failure}");
    }
    // A reduction only ever makes a formula harder to satisfy, so a proof of truth needs no reason.
    let proof = "u 1 2 0\nd -1 2 0\nd 2 0\n";
    assert_eq!(outcome("a 1 0 e 2 0 1 2 0 -1 2 0", proof, None), Ok(Established::True));
    assert!(failure(COPY, "u 1 -2 0\nd -2 0\n", None).contains("line 2: the deleted clause"));
}

#[test]
fn a_failure_is_told_in_the_users_numbers() {
    let sparse = "a 70000 0 e 2000000000 0\n70000 -2000000000 0 -70000 2000000000 0\n";
    let note = " (with no empty clause, this is read as a proof of truth)";
    let deletion = "proof: line 1: the deleted clause does not follow by unit propagation, and its \
                    pivot 70000 is universal";
    let proof = "d 70000 -2000000000 0\n";
    assert_eq!(failure(sparse, proof, None), format!("{deletion}{note}"));
    assert_eq!(failure(sparse, proof, Some("1 0")), deletion);
    let addition = failure(sparse, "2000000000 0\n0\n", None);
    assert!(addition.ends_with("on 2000000000 with `70000 -2000000000`"), "{addition}");
    assert_eq!(outcome(sparse, "", Some(COPY)), SAME);
    assert!(failure(SQUARE, "a\x02\x04\0a\0", None).starts_with("proof: step 2: the added"));
    assert!(failure(SQUARE, "d 1 2 0\n", None).ends_with(note));
    assert!(failure(SQUARE, "1 2 0\n", None).contains("no conflict and 5 clauses left"));
}

#[test]
fn only_a_refutation_of_cnf_may_use_a_deleted_reason() {
    let (chain, proof) =
        ("1 0 -1 2 0 -2 3 4 0 -2 3 -4 0 -2 -3 4 0 -2 -3 -4 0", "d -1 2 0\n3 0\n0\n");
    assert!(outcome(&format!("a 5 0 e 1 0 {chain}"), proof, None).is_err());
    assert!(outcome(SQUARE, "d 1 2 0\n2 0\n0\n", None).is_err());
    assert!(outcome(chain, "d -2 3 4 0\n3 0\n0\n", None).is_err());
    // The last reduction leaves the empty clause, which need not be written.
    assert_eq!(outcome("a 1 0 1 0", "u 1 0\nd 0\n", None), Ok(Established::False));
}

#[test]
fn a_conflict_goes_with_its_clause() {
    for (formula, proof, result) in [
        ("p cnf 1 2\n0 1 0", "d 0\n", "1 0"),
        ("a 1 0 e 2 0 1 0 1 2 0", "d 1 0\n", "a 1 0 e 2 0 1 2 0"),
        ("a 1 2 0 e 3 0 1 2 0 3 0", "u 2 1 0\nd 1 0\n", "1 0"),
        ("a 1 0 e 2 3 0 1 2 0 -2 0 3 0", "1 0\nd 1 0\nd -2 0\nd 1 2 0\n", "1 0"),
        ("1 0 -1 2 0 -1 -2 0", "d 1 0\n", "-1 2 0 -1 -2 0"),
        ("1 0 -1 0", "d -1 0\n", "1 0"),
    ] {
        for end in ["", "0\n"] {
            assert!(outcome(formula, &[proof, end].concat(), Some(result)).is_err(), "{proof}");
        }
    }
    let twice = outcome("p cnf 1 3\n0 0 1 0", "d 0\nd 1 0\n0\n", Some("p cnf 0 1\n0"));
    assert_eq!(twice, Ok(Established::False));
}

#[test]
fn a_deleted_reason_is_gone_on_the_way_to_the_result() {
    let formula = format!("{SQUARE}3 0").replace("cnf 2 4", "cnf 3 5");
    let proof = "d 3 0\n2 0\n0\n";
    assert_eq!(outcome(&formula, proof, Some(SQUARE)), Ok(Established::False));
    // The proof is never at this formula.
    assert!(outcome(&formula, proof, Some("1 2 0 -1 2 0 1 -2 0 -1 -2 0 3 0 2 0")).is_err());
}
