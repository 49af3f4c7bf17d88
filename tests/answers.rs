//! The way back to the user's variables: `extend`, `--freeze`, `solve`, and their certificates.

#![cfg(feature = "cli")]

mod common;

use common::formulas::{pigeons, random_cnf};
use common::{Folder, WEAK};

#[test]
#[cfg(unix)]
fn a_model_comes_back_through_one_pipeline() {
    let folder = Folder::with("f", random_cnf(100, 380, 3));
    for options in [WEAK, &format!("{WEAK} --compact"), ""] {
        let solver = "prejudge solve --passes none";
        let script =
            format!("rm -f m; prejudge {options} --map m f | {solver} | prejudge extend m");
        let answer = folder.shell(&script).exits(10);
        assert!(folder.run("check f -", &answer).exits(0).ends_with("s VERIFIED\n"));
        let wrong = folder.run("check f -", answer.replace(" -", " ")).exits(1);
        assert!(wrong.contains("is not satisfied") && wrong.ends_with("s NOT VERIFIED\n"));
    }
}

#[test]
fn a_damaged_map_or_a_misfit_is_refused() {
    let folder = Folder::with("f", random_cnf(100, 380, 3));
    folder.expect(0, &format!("{WEAK} --map m f o"));
    let (map, answer) = (folder.read("m"), folder.expect(10, "solve o"));
    let without_last_line = |text: &str| text.trim_end().rsplit_once('\n').unwrap().0.to_owned();
    for (damaged, cause) in [
        (without_last_line(&map), "stops before its `end` line"),
        (map.replacen("\nk ", "\nk 1 ", 1), "checksum does not match"),
        (map.replacen('1', "9", 1), "has version 9"),
        (folder.read("f"), "this is not a map"),
    ] {
        folder.write("damaged", damaged);
        folder.run("extend damaged", &answer).fails(1, cause);
    }
    for (misfit, cause) in [
        (&*without_last_line(&answer[..answer.len() / 2]), "cut off"),
        ("", "no `s` line"),
        (&answer.replace(" -", " "), "does not fit the map"),
        ("SAT\n999 0", "assigns variable 999"),
    ] {
        folder.run("extend m", misfit).fails(1, cause);
    }
}

#[test]
fn files_of_the_first_formats_still_open() {
    let folder = Folder::with_samples();
    let answer = folder.expect(10, "extend gates-v1.map gates.solution");
    folder.run("check gates.cnf -", answer).exits(0);
    folder.expect(0, "check gates.cnf gates.drat --result gates.out.cnf");
    let answer = folder.expect(10, "extend order-v4.map");
    assert!(answer.contains("<list> x[0] x[1] y </list>"), "{answer}");
    folder.run("check order.xml -", answer).exits(0);
}

#[test]
fn the_statistics_keep_their_keys() {
    fn assert_keys(old: &serde_json::Value, new: &serde_json::Value) {
        for (key, value) in old.as_object().into_iter().flatten() {
            assert_keys(value, new.get(key).unwrap_or_else(|| panic!("{key} is gone")));
        }
        old.get(0).into_iter().for_each(|first| assert_keys(first, &new[0]));
    }
    let new = Folder::with_samples().expect(0, "--exit-zero --stats - gates.cnf out");
    let [old, new] = [include_str!("samples/gates-v1.json"), &new].map(serde_json::from_str);
    assert_keys(&old.unwrap(), &new.unwrap());
}

#[test]
fn a_qbf_answer_is_the_whole_outermost_move() {
    let folder = Folder::with("t", "p cnf 4 3\ne 1 2 0\na 3 0\ne 4 0\n1 3 0 -2 4 0 -2 -4 0\n");
    folder.write("f", "p cnf 3 2\na 1 2 0\ne 3 0\n1 3 0 -2 -3 0\n");
    for options in ["", "--passes none", "--solver 'prejudge solve -q' --passes none"] {
        let solve = |status, name| folder.expect(status, &format!("solve {options} {name}"));
        assert_eq!(solve(10, "t"), "s cnf 1 4 3\nV 1 0\nV -2 0\n");
        assert_eq!(solve(20, "f"), "s cnf 0 3 2\nV -1 0\nV 2 0\n");
    }
}

#[test]
fn a_true_qbf_with_frozen_variables_has_its_move() {
    let folder = Folder::with("f", "p cnf 3 2\ne 1 0\na 2 0\ne 3 0\n2 3 0\n-2 3 0\n");
    for passes in ["sat,expand", "walk,expand", "sat,outward", "sat", "all", "none"] {
        let options = format!("--passes {passes} --freeze 1");
        assert_eq!(folder.expect(10, &format!("solve {options} f")), "s cnf 1 3 2\nV -1 0\n");
    }
    folder.expect(10, "--passes sat,expand --freeze 1 --map m f");
    assert_eq!(folder.expect(10, "extend m"), "s cnf 1 3 2\nV -1 0\n");
}

#[test]
fn a_sat_formula_shows_only_its_own_variables() {
    for declared in [2, 100_000_000] {
        let folder = Folder::with("f", format!("p sat {declared}\n(*(1 -2))"));
        for command in ["solve", "solve --passes none", "consistency --method search"] {
            assert_eq!(folder.expect(10, &format!("{command} f")), "s SATISFIABLE\nv 1 -2 0\n");
        }
        folder.refuse(1, &format!("--freeze {} f", declared + 1), "the formula has only");
    }
}

#[test]
fn frozen_variables_survive() {
    let folder = Folder::with("g", "p cnf 3 2\n1 2 0 -2 3 0\n");
    folder.write("list", "c the inputs\n1 0\n3\n");
    assert_eq!(folder.expect(10, "--freeze @list g"), "p cnf 3 1\n1 3 0\n");
    assert_eq!(folder.expect(10, "--freeze all g"), "p cnf 3 2\n1 2 0\n-2 3 0\n");
}

#[test]
fn varisat_is_embedded_and_solves_only_cnf() {
    let folder = Folder::new();
    let solve = |text: &str| folder.run("solve --passes none --solver varisat", text);
    assert_eq!(solve("p cnf 2 2\n1 2 0 -1 0\n").exits(10), "s SATISFIABLE\nv -1 2 0\n");
    assert_eq!(solve("p cnf 2 2\ne 1 2 0\n1 2 0 -1 0\n").exits(10), "s cnf 1 2 2\nV -1 0\nV 2 0\n");
    solve("p cnf 2 2\na 1 0\ne 2 0\n1 -2 0 -1 2 0\n").fails(1, "varisat solves only CNF");
}

#[test]
fn solve_carries_the_proof_on_to_the_answer() {
    let folder = Folder::with("false", pigeons(6));
    folder.write("true", random_cnf(100, 380, 3));
    for (name, status, found) in [("false", 20, "is unsatisfiable"), ("true", 10, "is satisfiable")]
    {
        for format in ["", "--binary-proof", "--solver varisat"] {
            folder.expect(status, &format!("solve {WEAK} --proof p {format} {name}"));
            assert!(folder.expect(0, &format!("check {name} p")).contains(found));
        }
    }
    folder.write("q", "p cnf 2 2\na 1 0\ne 2 0\n1 -2 0 -1 2 0\n");
    let ran =
        folder.run("solve --passes none --solver 'prejudge solve' --proof p --simplified o q", "");
    assert!(ran.status == 10 && ran.stderr.contains("p certifies only"), "{}", ran.stderr);
    folder.expect(1, "check q p");
    folder.expect(0, "check q p --result o");
}

#[test]
fn solve_certifies_the_verdict_of_a_qbf() {
    let folder = Folder::with("true", "p cnf 3 3\na 1 0\ne 2 3 0\n1 -2 0 -1 2 3 0 -1 2 -3 0\n");
    folder
        .write("false", "p cnf 3 4\ne 1 0\na 2 0\ne 3 0\n1 2 3 0 1 2 -3 0 -1 -2 3 0 -1 -2 -3 0\n");
    for (name, status, found) in [("true", 10, "is true"), ("false", 20, "is false")] {
        for options in ["--passes none", "--effort 0", "--passes none --simplified o"] {
            let ran = folder.run(&format!("solve {options} --proof p {name}"), "");
            assert!(ran.status == status && !ran.stderr.contains("only"), "{}", ran.stderr);
            assert!(folder.expect(0, &format!("check {name} p")).contains(found));
        }
        folder.expect(0, &format!("check {name} p --result o"));
        // With no proof, the formula that is kept is the one that was left to solve.
        folder.expect(status, &format!("solve --passes none --simplified o {name}"));
        assert!(folder.read("o").contains("\na "), "{}", folder.read("o"));
    }
}

/// Kissat defines variables above the largest one in its clauses, and drat-trim never deletes a unit.
#[test]
fn the_output_has_a_variable_above_all_of_the_proof() {
    let folder = Folder::with("f", "p cnf 99 4\n9 0 -9 1 2 0 -1 -2 0 8 0\n");
    assert_eq!(folder.expect(0, "--passes units f"), "p cnf 2 2\n-1 -2 0\n1 2 0\n");
    for (options, unit) in [("", 10), ("--freeze 50", 51)] {
        folder.expect(0, &format!("--passes units --proof p --map m {options} f o"));
        assert_eq!(folder.read("o"), format!("p cnf {unit} 3\n-1 -2 0\n1 2 0\n{unit} 0\n"));
        folder.expect(0, "check f p --result o");
        let answer = folder.run("extend m", folder.expect(10, "solve o")).exits(10);
        folder.run("check f -", answer).exits(0);
    }
}
