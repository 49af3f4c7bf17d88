//! The way back to the user's variables: `extend`, `--freeze`, `solve`, and their certificates.

#![cfg(unix)]

mod common;

use common::{Folder, WEAK, pigeons, random_cnf};

const SAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/samples");

#[test]
fn a_model_comes_back_through_one_pipeline() {
    let folder = Folder::with("f", random_cnf(100, 380, 3));
    for options in [WEAK, &format!("{WEAK} --compact"), ""] {
        let solver = "prejudge solve --passes none";
        folder.expect(
            10,
            &format!("prejudge {options} --map m f | {solver} | prejudge extend m > a"),
        );
        assert!(folder.expect(0, "prejudge check f a && rm m").ends_with("s VERIFIED\n"));
    }
    let wrong = folder.expect(1, "sed 's/ -/ /g' a | prejudge check f -");
    assert!(wrong.contains("is not satisfied") && wrong.ends_with("s NOT VERIFIED\n"));
}

#[test]
fn a_damaged_map_or_a_misfit_is_refused() {
    let folder = Folder::with("f", random_cnf(100, 380, 3));
    folder.expect(10, &format!("prejudge {WEAK} --map m f o; prejudge solve o > a"));
    folder.refuse(1, "sed '$d' m > cut; prejudge extend cut a", "stops before its `end` line");
    folder.refuse(1, "sed '9s/ / 1 /' m > bad; prejudge extend bad a", "checksum does not match");
    folder.refuse(1, "sed '1s/1/9/' m > new; prejudge extend new a", "has version 9");
    folder.refuse(1, "prejudge extend f a", "this is not a map");
    folder.refuse(1, "sed '$d' a | prejudge extend m", "cut off");
    folder.refuse(1, "prejudge extend m /dev/null", "no `s` line");
    folder.refuse(1, "sed 's/ -/ /g' a | prejudge extend m", "does not fit the map");
    folder.refuse(1, "printf 'SAT\\n999 0' | prejudge extend m", "assigns variable 999");
}

#[test]
fn files_of_the_first_formats_still_open() {
    let folder = Folder::new();
    let script = format!(
        "cd '{SAMPLES}'; prejudge extend gates-v1.map gates.solution | prejudge check gates.cnf -"
    );
    folder.expect(0, &script);
    folder.expect(
        0,
        &format!("cd '{SAMPLES}'; prejudge check gates.cnf gates.drat --result gates.out.cnf"),
    );
}

#[test]
fn the_statistics_keep_their_keys() {
    fn assert_keys(old: &serde_json::Value, new: &serde_json::Value) {
        for (key, value) in old.as_object().into_iter().flatten() {
            assert_keys(value, new.get(key).unwrap_or_else(|| panic!("{key} is gone")));
        }
        old.get(0).into_iter().for_each(|first| assert_keys(first, &new[0]));
    }
    let script = format!("prejudge --exit-zero --stats - '{SAMPLES}/gates.cnf' /dev/null");
    let new = serde_json::from_str(&Folder::new().expect(0, &script)).unwrap();
    assert_keys(&serde_json::from_str(include_str!("samples/gates-v1.json")).unwrap(), &new);
}

#[test]
fn a_qbf_answer_is_the_whole_outermost_move() {
    let folder = Folder::with("t", "p cnf 4 3\ne 1 2 0\na 3 0\ne 4 0\n1 3 0 -2 4 0 -2 -4 0\n");
    folder.write("f", "p cnf 3 2\na 1 2 0\ne 3 0\n1 3 0 -2 -3 0\n");
    for options in ["", "--passes none", "--solver 'prejudge solve -q' --passes none"] {
        assert_eq!(
            folder.expect(10, &format!("prejudge solve {options} t")),
            "s cnf 1 4 3\nV 1 0\nV -2 0\n"
        );
        assert_eq!(
            folder.expect(20, &format!("prejudge solve {options} f")),
            "s cnf 0 3 2\nV -1 0\nV 2 0\n"
        );
    }
}

#[test]
fn frozen_variables_and_counting_lines_survive() {
    let folder =
        Folder::with("f", "c p show 4 7 0\nc p weight 7 0.5 0\np cnf 9 3\n4 0 -4 2 0 7 9 0\n");
    let output = folder.expect(10, "prejudge --compact f");
    assert_eq!(output, "c p show 1 2 0\nc p weight 2 0.5 0\np cnf 2 1\n1 0\n");
    folder.write("g", "p cnf 3 2\n1 2 0 -2 3 0\n");
    folder.write("list", "c the inputs\n1 0\n3\n");
    assert_eq!(folder.expect(10, "prejudge --freeze @list g"), "p cnf 3 1\n1 3 0\n");
    assert_eq!(folder.expect(10, "prejudge --freeze all g"), "p cnf 3 2\n1 2 0\n-2 3 0\n");
}

#[test]
fn solve_carries_the_proof_on_to_the_answer() {
    let folder = Folder::with("false", pigeons(6));
    folder.write("true", random_cnf(100, 380, 3));
    for (name, status, found) in [("false", 20, "is unsatisfiable"), ("true", 10, "is satisfiable")]
    {
        for format in ["", "--binary-proof"] {
            folder.expect(status, &format!("prejudge solve {WEAK} --proof p {format} {name}"));
            assert!(folder.expect(0, &format!("prejudge check {name} p")).contains(found));
        }
    }
    folder.write("q", "p cnf 2 2\na 1 0\ne 2 0\n1 -2 0 -1 2 0\n");
    let ran = folder.run("prejudge solve --passes none --proof p --simplified o q");
    assert!(ran.status == 10 && ran.stderr.contains("p certifies only"), "{}", ran.stderr);
    folder.expect(1, "prejudge check q p");
    folder.expect(0, "prejudge check q p --result o");
}

#[test]
fn a_faulty_solver_is_an_error_and_never_an_answer() {
    let folder = Folder::with("f", "p cnf 2 2\n1 2 0 -1 -2 0\n");
    let solve = "prejudge solve --passes none f --solver";
    folder.refuse(1, &format!("{solve} no-such-solver"), "cannot be started");
    for (script, cause) in [
        ("echo s UNSATISFIABLE; kill -KILL $$", "failed with signal"),
        ("exit 3", "failed with exit status: 3"),
        ("true", "without giving a verdict"),
        ("echo s UNSATISFIABLE; exit 10", "contradicts its own output"),
        ("echo s SATISFIABLE; exit 10", "printed no model"),
        ("echo s SATISFIABLE; echo v 1 2 0; exit 10", "gave a wrong answer"),
        ("echo s SATISFIABLE; echo v 1; exit 10", "cut off"),
    ] {
        folder.write("solver", script);
        folder.refuse(1, &format!("{solve} 'sh solver'"), cause);
    }
    folder.write(
        "solver",
        "test \"$1\" = '$x; y' && grep -q 'p cnf' \"$2\" && printf 'SAT\\n-1 2 0' > \"$3\"",
    );
    let answer = folder.expect(10, &format!("{solve} 'sh solver \"$x; y\" {{}} {{result}}'"));
    assert_eq!(answer, "s SATISFIABLE\nv -1 2 0\n");
    assert_eq!(folder.names(), ["f", "solver"]);
}

#[test]
fn a_limit_or_a_signal_ends_the_solver_and_gives_unknown() {
    let folder = Folder::with("f", pigeons(20));
    assert_eq!(folder.expect(0, "prejudge solve --passes none --time-limit 0.2 f"), "s UNKNOWN\n");
    // The pipe closes only when the solver and its child are both gone.
    folder.write("solver", "sleep 600 & kill -TERM $PPID; wait");
    let script = "prejudge solve -q --passes none --solver 'sh solver' f 2>&1 | cat";
    assert_eq!(folder.expect(0, script), "s UNKNOWN\n");
    assert_eq!(folder.names(), ["f", "solver"]);
}
