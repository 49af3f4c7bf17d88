//! The limits of `check`, `analyze` and `consistency`.

#![cfg(feature = "cli")]

mod common;

use common::Folder;
use common::formulas::pigeons;

#[test]
fn a_method_that_would_never_end_gives_an_unknown_answer_at_the_time_limit() {
    let folder = Folder::with("f", pigeons(20));
    for method in ["search", "judge -k 40 --memory-limit 100000"] {
        let ran = folder.run(&format!("consistency --method {method} --time-limit 0.1 f"), "");
        assert!(ran.stderr.contains("the time limit was reached"), "{}", ran.stderr);
        assert_eq!(ran.exits(0), "s UNKNOWN\n");
    }
}

#[test]
fn a_check_or_an_analysis_that_is_stopped_says_so_and_writes_nothing() {
    let folder = Folder::with("f", pigeons(6));
    folder.expect(20, "--proof p f o");
    folder.expect(0, "check --time-limit 1000 --memory-limit 1000 f p");
    for (limit, cause) in [("--time-limit 0", "time limit"), ("--memory-limit 1", "memory limit")] {
        let said = folder.expect(1, &format!("check {limit} --lrat l f p"));
        assert!(said.contains(cause) && said.ends_with("s NOT VERIFIED\n"), "{said}");
        assert!(folder.expect(1, "check f l").contains("No such file"));
        folder.refuse(1, &format!("analyze {limit} f"), cause);
    }
}

#[test]
fn the_sat_call_on_functions_ends_at_the_time_limit() {
    // No universal plays, so the functions win only if the pigeons have no model.
    let folder = Folder::with("f", pigeons(20));
    folder.write("a", "aag 0 0 0 1 0\n0\no0 result\n");
    assert!(folder.expect(1, "check --time-limit 0.1 f a").contains("the time limit was reached"));
}
