//! The embedded solver, which is C++, behaves as a part of the program.

#![cfg(feature = "cli")]

mod common;

use common::Folder;
use common::formulas::{pigeons, random_cnf};

#[test]
fn no_variable_of_the_environment_reaches_it() {
    let folder = Folder::with("false", pigeons(5));
    folder.write("true", random_cnf(100, 380, 3));
    let run = |setting: &str| {
        let solve = format!("{setting} prejudge solve -q --passes sat --effort 0.01");
        let model = folder.shell(&format!("{solve} true")).exits(10);
        folder.shell(&format!("{solve} --proof p false")).exits(20);
        (model, folder.read("p"), folder.names())
    };
    let plain = run("");
    for setting in [
        "CADICAL_FACTORCHECK=2",
        "CADICAL_FORCEPHASE=1 CADICAL_REVERSE=1 CADICAL_LUCKY=0 CADICAL_MINIMIZE=0",
        "CADICAL_CHECK=1 CADICAL_CHECKFROZEN=1 CADICAL_REPORT=1",
        "CADICAL_LIDRUP_TRACE=trace",
        "CADICALLIDRUPTRACE=trace",
    ] {
        assert!(run(setting) == plain, "{setting}");
    }
}

#[test]
fn an_outside_solver_still_gets_those_variables() {
    let folder = Folder::with("f", pigeons(7));
    folder.write(
        "solver",
        "echo \"$CADICAL_SEED $CADICAL_LIDRUP_TRACE\" > seen; echo s UNSATISFIABLE",
    );
    let solve = "prejudge solve -q --passes sat --effort 0.02 --solver 'sh solver' f";
    folder.shell(&format!("CADICAL_SEED=7 CADICAL_LIDRUP_TRACE=trace {solve}")).exits(20);
    assert_eq!(folder.read("seen"), "7 trace\n");
}

#[test]
#[cfg(target_os = "linux")]
fn memory_that_it_is_refused_is_an_error_like_any_other() {
    // Our own tables for so many variables fit in the limit, and the solver's do not.
    let clauses: String =
        (0..400_000).map(|at| format!("{} {} 0\n", 2 * at + 1, 2 * at + 2)).collect();
    let folder = Folder::with("f", format!("p cnf 800000 400000\n{clauses}"));
    let limited = "ulimit -v 200000; prejudge";
    folder.shell(&format!("{limited} -q --threads 1 --passes none f o")).exits(0);
    folder
        .shell(&format!("{limited} solve -q --threads 1 --passes none f"))
        .fails(1, "out of memory");
}
