mod damage;
mod opposite;
mod plain;
mod results;
mod trimming;
mod walks;

use super::*;

fn outcome(formula: &str, proof: &str, result: Option<&str>) -> Outcome<Established> {
    let result = result.map(|text| Formula::parse(text).unwrap());
    let proof = Source::from_bytes("proof", proof);
    check(&Formula::parse(formula).unwrap(), proof, result.as_ref()).unwrap()
}

const SQUARE: &str = "p cnf 2 4\n1 2 0 -1 2 0 1 -2 0 -1 -2 0\n";
const COPY: &str = "p cnf 2 2\na 1 0\ne 2 0\n1 -2 0 -1 2 0\n";

#[test]
fn sound_proofs_pass() {
    let same = Ok(Established::SameTruth);
    assert_eq!(outcome(SQUARE, "c note\n2 0\nd 1 2 0\n0\n", None), Ok(Established::False));
    assert_eq!(outcome(SQUARE, "a\x04\0d\x02\x04\0a\0", None), Ok(Established::False));
    assert_eq!(outcome(COPY, "d -2 1 0\nd 2 -1 0\n", None), Ok(Established::True));
    assert_eq!(outcome(COPY, "", Some("p cnf 9 2\na 4 0\ne 9 0\n9 -4 0 4 -9 0\n")), same);
    // A solver deletes the reason for a unit that it never wrote, and goes on using the unit.
    let chain = "p cnf 4 6\n1 0 -1 2 0 -2 3 4 0 -2 3 -4 0 -2 -3 4 0 -2 -3 -4 0\n";
    assert_eq!(outcome(chain, "d -1 2 0\n3 0\n0\n", None), Ok(Established::False));
    // RAT that holds only once a unit is really gone.
    let proof = "d 1 0\n-1 0\n2 0\n0\n";
    let guarded = "p cnf 3 5\n1 0 1 2 3 0 1 2 -3 0 1 -2 3 0 1 -2 -3 0\n";
    assert!(outcome(guarded, proof, None).is_err());
    let spare = "p cnf 3 5\n1 0 2 3 0 2 -3 0 -2 3 0 -2 -3 0\n";
    assert_eq!(outcome(spare, proof, None), Ok(Established::False));
}

#[test]
fn what_other_checkers_accept_passes() {
    let forced = "p cnf 2 2\ne 1 0\na 2 0\n1 2 0 -1 2 0\n";
    for (formula, proof) in [
        ("p cnf 1 2\n1 0 -1 0\n", ""),
        ("p cnf 1 1\n0\n", "c nothing to do\n"),
        (SQUARE, "2 0\n"),
        (SQUARE, "a\x04\0"),
        (SQUARE, "d 1 2 3 0\n2 0\nd 2 0\nd 1 -2 0\n"),
        (SQUARE, "2 0 0 s UNSATISFIABLE\n1"),
        (SQUARE, "d 3 0 née 1 0\n1 2 0 2 0 2 is a unit\n"),
        ("a 1 0 e 2 0 1 2 0 1 -2 0", "1 0 trivial clause\nd 1 0 univ pure subs\n"),
        ("a 1 2 0 e 3 0 1 2 0 3 0", "u 1 2 0\nd 2 0\n"),
        (forced, "u 2 1 0 strike the universal\nu 2 -1 0 d again\n"),
    ] {
        assert_eq!(outcome(formula, proof, None), Ok(Established::False), "{proof}");
    }
}

#[test]
fn each_known_trap_is_refused_at_its_line() {
    let tautology = "p cnf 2 2\ne 1 0\na 2 0\n1 2 -2 0 -1 0\n";
    for (formula, proof, reason) in [
        ("p cnf 3 3\n-1 0 -2 3 0 -2 -3 0\n", "1 2 0\n0\n", "line 1: the added clause"),
        ("p cnf 2 1\na 1 0\ne 2 0\n1 2 0\n", "1 0\nu 1 0\n", "pivot 1 is universal"),
        (COPY, "u 1 -2 0\nu -1 2 0\n0\n", "line 1: 1 cannot be reduced"),
        (COPY, "u 2 -1 0\n0\n", "line 1: a reduction must start with a universal"),
        ("a 1 0 e 2 0 1 -1 0 2 0", "", "stops short"),
        (COPY, "u 1 0\n", "line 1: the reduced clause is not in the formula"),
        (tautology, "u 2 1 -2 0\nu -2 1 0\n0\n", "line 1: a tautology"),
        ("p cnf 2 2\ne 2 0\na 1 0\n1 -2 0 -1 2 0\n", "d -2 1 0\nd 2 -1 0\n", "line 1: the deleted"),
        (SQUARE, "1 2 0\n", "stops short"),
        (SQUARE, "1 2 0 a remark hides 2 0\n", "stops short"),
        ("p cnf 2 2\n1 2 0 1 -2 0\n", "-1 0\n", "line 1: the added clause"),
        (SQUARE, "", "stops short"),
        (SQUARE, "\n\n0\n", "line 3: the added clause does not follow"),
    ] {
        let failure = outcome(formula, proof, None).unwrap_err();
        assert!(failure.contains(reason), "{proof}: {failure}");
    }
    for result in ["p cnf 2 2\ne 2 0\na 1 0\n1 -2 0 -1 2 0\n", "p cnf 2 2\n1 -2 0 -1 2 0\n"] {
        assert!(outcome(COPY, "", Some(result)).is_err());
    }
    assert!(outcome(SQUARE, "2 0\n0\n", Some("p cnf 1 1\n1 0\n")).is_err());
}

#[test]
fn many_copies_of_clashing_clauses_are_checked_in_polynomial_time() {
    let formula = "p cnf 3 3\n1 0 -1 2 0 -1 -2 3 0\n";
    let clashing = "p cnf 3 4\n1 0 -1 2 0 -1 -2 3 0 -3 0\n";
    let proof = "-1 -2 3 0\n".repeat(200) + &"d -1 -2 3 0\n1 0\nd 1 0\n".repeat(200);
    for text in [formula, clashing] {
        assert_eq!(outcome(text, &proof, Some(text)), Ok(Established::SameTruth));
    }
}
