//! Models, assumptions, names and XOR lines on the command line.

#![cfg(feature = "cli")]

mod common;

use std::collections::BTreeSet;

use common::formulas::{pigeons, random_cnf};
use common::{Folder, WEAK};

/// The models in an output, each without its 0.
fn models_in(output: &str) -> Vec<String> {
    let values = output.lines().filter_map(|line| line.strip_prefix('v')).collect::<String>() + " ";
    values.split_terminator(" 0 ").map(|model| model.trim().to_owned()).collect()
}

fn sorted_models(output: &str) -> Vec<String> {
    let mut models = models_in(output);
    models.sort();
    models
}

#[test]
fn models_follow_the_projection_that_a_counter_would_take() {
    let list = |lines: &str, options: &str| {
        let text = format!("{lines}p cnf 3 2\n1 2 0\n-1 -2 0\n");
        let output = Folder::new().run(&format!("solve --models all {options}"), text).exits(10);
        assert!(output.starts_with("s SATISFIABLE\nv") && output.matches('s').count() == 1);
        sorted_models(&output).join(", ")
    };
    let all = "-1 2 -3, -1 2 3, 1 -2 -3, 1 -2 3";
    assert_eq!(list("", ""), all);
    assert_eq!(list("", "--solver varisat"), all);
    assert_eq!(list("", "--solver 'prejudge solve -q'"), all);
    assert_eq!(list("c t mc\nc ind 1 0\n", ""), all);
    assert_eq!(list("c ind 1 0\n", "--freeze all"), all);
    assert_eq!(list("c ind 1 0\n", ""), "-1, 1");
    assert_eq!(list("c ind 1 0\nc p show 3 0\n", "--simplified o"), "-3, 3");
    assert_eq!(list("c p show 1 0\n", "--freeze 2"), "-1 2, 1 -2");
    assert_eq!(list("c p show 0\n", ""), "");
    assert_eq!(list("", "--freeze 2 --assume -1"), "2");
    let doubtful = Folder::new().run("solve --models 1", "c ind 1\np cnf 2 0\n");
    doubtful.fails(1, ":1:1: a projection for models has to be a list");
}

#[test]
fn a_list_of_models_ends_at_its_count_or_says_that_it_was_stopped() {
    let folder = Folder::with("f", "p cnf 200 1\n1 2 0\n");
    let output = folder.expect(10, "solve --models 50 f");
    assert_eq!(models_in(&output).into_iter().collect::<BTreeSet<_>>().len(), 50);
    assert!(!output.contains("stopped"));
    let output = folder.expect(10, "solve --models all --time-limit 1 f");
    assert!(output.ends_with(" 0\nc stopped early: there may be more models\n"));
    folder.write("hard", pigeons(20));
    assert_eq!(
        folder.expect(0, "solve --models 2 --passes none --time-limit 0.1 hard"),
        "s UNKNOWN\n"
    );
    assert_eq!(
        folder.expect(20, "solve --models 2 --assume -1,-2 f"),
        "s UNSATISFIABLE\nc core -1 -2 0\n"
    );
    folder.refuse(2, "solve --models 0 f", "expected `all`, or 1 or more");
    #[cfg(unix)]
    assert_eq!(
        folder.shell("prejudge solve --models all f | head -n 1").exits(0),
        "s SATISFIABLE\n"
    );
}

#[test]
fn a_circuit_is_asked_and_answers_by_its_names() {
    let folder =
        Folder::with("f", "exists(p, q)\nforall(u)\noutput(g)\nh = and(q, u)\ng = or(p, h)");
    assert_eq!(sorted_models(&folder.expect(10, "solve --models all f")), ["p -q", "p q"]);
    assert!(folder.expect(20, "solve --names --assume -p f").ends_with("0\nc by name: -p\n"));
    folder.refuse(1, "solve --names --assume u f", "no variable is named `u`");
    Folder::with_samples().expect(20, "solve --models 1 triangle.qcsp");
}

#[test]
fn an_assumption_that_cannot_be_made_is_refused() {
    let folder = Folder::with("f", "p cnf 3 1\ne 1 0\na 2 0\ne 3 0\n1 2 3 0\n");
    folder.refuse(
        1,
        "solve --assume 3 f",
        "variable 3 cannot be assumed: it is not in the outermost",
    );
    folder.refuse(1, "solve --assume -4 f", "cannot be assumed: the formula has only 3 variables");
    folder.refuse(2, "solve --assume 1,0,2 f", "expected a literal such as 4 or -4, found \"0\"");
    folder.refuse(2, "solve --assume wifi f", "names need --names");
    folder.write("list", "c first\n1 0\n  1-3\n");
    folder.refuse(1, "solve --assume @list f", "list:3:3: expected a literal");
    assert_eq!(folder.expect(20, "solve --assume 1 --assume -1 f"), "s cnf 0 3 1\nc core 1 -1 0\n");
}

#[test]
fn a_formula_that_is_false_by_itself_has_no_core_and_a_whole_proof() {
    let folder = Folder::with("f", pigeons(3));
    assert_eq!(folder.expect(20, "solve --assume 1 --proof p f"), "s UNSATISFIABLE\n");
    folder.expect(0, "check f p");
    let ran = folder.run("solve --assume 1 --passes none --proof p --simplified o f", "");
    assert!(ran.status == 20 && ran.stderr.contains("p certifies only"), "{}", ran.stderr);
    folder.expect(0, "check f p --result o");
}

#[test]
fn names_may_hold_commas_blanks_and_what_starts_a_comment() {
    let names = "c 1 edge(1, 2)\nc 2 Dark mode\nc 3 cache\nc 4 c\nc 5 twin\nc 6 twin\n";
    let folder = Folder::with("f", format!("{names}p cnf 6 2\n5 0\n6 0\n"));
    folder.write("list", "# chosen\r\n-edge(1, 2) cache\r\nDark mode\r\nc 0\r\n");
    for list in ["@list", "'-edge(1, 2), Dark mode,3 c'"] {
        let output = folder.expect(10, &format!("solve --names --assume {list} f"));
        assert!(
            output.contains("v -1 2 3 4 5 6 0\nc edge(1, 2) = 0\nc Dark mode = 1\n"),
            "{output}"
        );
    }
    folder.write("list", "cash\n");
    folder.refuse(1, "--names --freeze @list f", "list:1:1: no variable is named `cash`");
    folder.refuse(1, "--names --freeze twin f", "variables 5 and 6 are both named `twin`");
}

#[test]
fn names_come_back_through_the_map_with_each_model() {
    let folder = Folder::with("f", "c varname 2 b\nc varname 5 e\np cnf 5 2\n2 0\n-2 4 5 0\n");
    let output = folder.expect(0, "--names --passes units --compact --map m f");
    assert_eq!(output, "c varname 2 e\np cnf 2 1\n1 2 0\n");
    assert_eq!(
        folder.run("extend m", "1 -2 0\n-1 2 0\n").exits(10),
        "s SATISFIABLE\nv -1 2 -3 4 -5 0\nc b = 1\nc e = 0\nv -1 2 -3 -4 5 0\nc b = 1\nc e = 1\n"
    );
    assert!(folder.read("m").starts_with("prejudge map 2\n"));
    assert_eq!(folder.expect(0, "--passes units --compact --map m f"), "p cnf 2 1\n1 2 0\n");
    assert!(folder.read("m").starts_with("prejudge map 1\n"));
    assert!(folder.run("extend --names m", "1 2 0").stderr.contains("m has no names"));
}

#[test]
fn each_model_is_extended_up_to_one_that_does_not_fit() {
    let folder = Folder::with("f", random_cnf(100, 350, 3));
    folder.expect(0, &format!("{WEAK} --freeze 1-10 --map m f o"));
    let samples = folder.expect(10, "solve --models 5 --freeze 1-10 o");
    let whole = models_in(&folder.run("extend m", &samples).exits(10));
    assert_eq!(whole.len(), 5);
    for (model, sample) in whole.iter().zip(models_in(&samples)) {
        assert!(model.starts_with(&sample));
        folder.run("check f -", format!("SAT\n{model} 0\n")).exits(0);
    }
    let ran = folder.run("extend m", samples + "v 1 -1 0\n");
    assert!(ran.stderr.contains("model 6: the solution does not fit"), "{}", ran.stderr);
    assert_eq!(models_in(&ran.exits(1)), whole);
}

#[test]
fn no_answer_shows_a_variable_that_joins_the_links_of_an_xor() {
    let folder = Folder::with("f", "p cnf 6 6\nx1 2 3 4 5 -6 0\n1 0 2 0 3 0 4 0 5 0\n");
    folder.expect(0, "--passes none --map m f o");
    let answer = "s SATISFIABLE\nv 1 2 3 4 5 6 0\n";
    assert_eq!(folder.run("extend m", folder.expect(10, "solve o")).exits(10), answer);
    for command in ["solve", "solve --models all", "consistency --method search"] {
        assert_eq!(folder.expect(10, &format!("{command} f")), answer);
    }
    folder.run("check f -", answer).exits(0);
    let refusal = folder.run("check f -", answer.replace('6', "-6")).exits(1);
    assert!(refusal.contains("an XOR line, `x-1 2 3 4 5 6 0`, is not satisfied"), "{refusal}");
    folder.refuse(1, "--freeze 7 f", "the formula has only 6 variables");
    assert!(folder.run("", "p cnf 1 1\nx 0\n").stderr.contains("an XOR line has no literal"));
}
