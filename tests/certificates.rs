//! LRAT, Skolem functions and whole proofs, from the command line.

#![cfg(feature = "cli")]

mod common;

use common::Folder;
use common::formulas::pigeons;

#[test]
fn a_refutation_becomes_lrat_only_if_it_is_verified() {
    let folder = Folder::with("f", pigeons(7));
    for options in ["", "--binary-proof", "--passes none", "--disable counting"] {
        folder.expect(20, &format!("solve --proof p {options} f"));
        assert!(folder.expect(0, "check f p --lrat l").ends_with("s VERIFIED\n"));
        assert!(folder.expect(0, "check f l").contains("unsatisfiable"));
        folder.expect(0, "check f l --lrat again.gz");
        folder.expect(0, "check f again.gz");
    }
    let lrat = folder.read("l");
    folder.write("bad", "1 0\n0\n");
    assert!(folder.expect(1, "check f bad --lrat l").contains("bad: line 1"));
    assert_eq!(folder.read("l"), lrat);
    assert!(folder.expect(1, "check f p --lrat p").contains("cannot be both"));
    assert!(folder.expect(1, "check f l --result f").contains("not an LRAT proof"));
    assert!(folder.expect(1, "check f p --lrat /dev/full").contains("/dev/full: "));
}

#[test]
fn lrat_is_refused_for_what_it_cannot_express() {
    let folder = Folder::with_samples();
    folder.expect(10, "solve --proof p gates.cnf");
    assert!(folder.expect(1, "check gates.cnf p --lrat l").contains("proves truth"));
    assert!(folder.expect(1, "check gates.cnf gates.solution --lrat l").contains("not a solution"));
    folder.expect(20, "solve --proof p deep-false.qdimacs");
    assert!(folder.expect(1, "check deep-false.qdimacs p --lrat l").contains("universal"));
    assert!(!folder.path("l").exists());
}

#[test]
fn a_true_formula_gets_functions_in_any_format() {
    let folder = Folder::with_samples();
    folder.write("xor", "p cnf 7 2\na 1 2 3 4 5 0\ne 6 7 0\nx 1 2 3 4 5 6 0\n6 7 0\n");
    folder.write("sat", "p sat 3\n(*(+(1 *(2 3)) -1))\n");
    for input in ["deep-true.qdimacs", "gates.cnf", "scopes.qcir", "example.qcsp", "xor", "sat"] {
        for (file, start) in [("f.aag", "aag "), ("f.aig", "aig "), ("f", "aig ")] {
            folder.expect(10, &format!("solve --functions {file} --proof p {input}"));
            assert!(std::fs::read(folder.path(file)).unwrap().starts_with(start.as_bytes()));
            assert!(folder.expect(0, &format!("check {input} {file}")).contains("is true"));
            folder.expect(0, &format!("check {input} p"));
        }
    }
    folder.expect(10, "solve --functions f.aag xor");
    assert!(folder.read("f.aag").ends_with("i4 5\no0 6\no1 7\n"));
    folder.write("f.aag", folder.read("f.aag").replace("o0 6\no1 7", "o0 7\no1 6"));
    assert!(folder.expect(1, "check xor f.aag").contains("is false where"));
}

#[test]
#[cfg(unix)]
fn with_no_strategy_no_file_is_written() {
    let folder = Folder::with_samples();
    folder.write("true", "p cnf 2 2\na 1 0\ne 2 0\n1 -2 0\n-1 2 0\n");
    folder.write("false", "p cnf 1 2\n1 0\n-1 0\n");
    for (arguments, status, cause) in [
        ("false", 20, "the formula is false, and has no universal"),
        ("--time-limit 0 deep-true.qdimacs", 0, "not decided"),
        ("-q --passes none --solver 'sh -c \"exit 10\"' true", 10, "only the outside solver"),
    ] {
        let ran = folder.run(&format!("solve --functions f.aig {arguments}"), "");
        assert!(ran.status == status && ran.stderr.contains(cause), "{}", ran.stderr);
        assert!(!folder.path("f.aig").exists());
    }
    folder.refuse(2, "solve --functions f.aig --simplified s true", "cannot be used with");
}

#[test]
fn the_proof_of_a_true_qbf_is_whole_despite_frozen_variables() {
    let folder = Folder::with("f", "p cnf 3 3\ne 1 0\na 2 0\ne 3 0\n2 -3 0\n-2 3 0\n1 2 3 0\n");
    let ran = folder.run("solve --passes none --freeze 1 --proof p f", "");
    assert!(ran.status == 10 && !ran.stderr.contains("certifies only"), "{}", ran.stderr);
    assert!(folder.expect(0, "check f p").contains("the formula is true"));
    folder.refuse(1, "solve --freeze 3 f", "outermost");
}

#[test]
fn a_true_formula_with_no_universal_left_gets_a_whole_proof() {
    let folder = Folder::with("plain", "p cnf 2 2\ne 1 2 0\n1 2 0\n-1 -2 0\n");
    folder.write("trailing", "p cnf 3 2\ne 1 2 0\na 3 0\n1 2 3 0\n-1 -2 0\n");
    folder.write("circuit", "exists(a, b)\noutput(g)\ng = xor(a, b)\n");
    for input in ["plain", "trailing", "circuit"] {
        for options in ["", "--solver varisat", "--freeze 1", "--freeze 1 --simplified s"] {
            let ran = folder.run(&format!("solve --passes none --proof p {options} {input}"), "");
            assert!(ran.status == 10 && !ran.stderr.contains("certifies only"), "{}", ran.stderr);
            assert!(folder.expect(0, &format!("check {input} p")).contains("the formula is true"));
        }
    }
}

#[test]
fn whatever_solve_prints_can_be_checked() {
    let folder = Folder::with("cnf", "p cnf 3 2\n1 2 0\n-1 3 0\n");
    folder.write("true", "p cnf 4 3\ne 1 2 0\na 3 0\ne 4 0\n3 -4 0\n-3 4 0\n1 2 4 0\n");
    folder.write("false", "p cnf 2 2\na 1 0\ne 2 0\n1 2 0\n1 -2 0\n");
    folder.write("circuit", "exists(a, b)\nforall(u)\noutput(g)\ng = or(a, b, u)\n");
    for (input, options, status, established) in [
        ("cnf", "--models all", 10, "each of the 4 models"),
        ("cnf", "--models all --freeze 1", 10, "each of the 2 projected models"),
        ("true", "", 10, "the move wins"),
        ("true", "--models all", 10, "each of the 3 moves wins"),
        ("false", "", 20, "the counter-move wins"),
        ("circuit", "", 10, "the move wins"),
        ("circuit", "--models all", 10, "each of the 3 moves wins"),
    ] {
        folder.write("answer", folder.expect(status, &format!("solve {options} {input}")));
        let said = folder.expect(0, &format!("check {input} answer"));
        assert!(said.contains(established), "{input} {options}: {said}");
    }
}
