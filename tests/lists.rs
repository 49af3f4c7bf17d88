//! What the lists of `--freeze` and `--assume` may hold, and whose numbers they are.

#![cfg(feature = "cli")]

mod common;

use common::Folder;

/// Its translation calls these variables 1, 2 and 3.
const NUMBERED: &str = "#QCIR-G14\nexists(2, 3, 1)\noutput(5)\n5 = and(2, -3)\n";

#[test]
fn under_names_the_numbers_of_a_circuit_are_its_own() {
    let folder = Folder::with("f", NUMBERED);
    let answer = folder.expect(10, "solve --names --assume 2,-3,+1 f");
    assert!(answer.ends_with("\nV 2 0\nV -3 0\nV 1 0\n"), "{answer}");
    let models = folder.expect(10, "solve --names --models all --freeze 2-3 f");
    assert!(models.ends_with("\nv 2 -3 0\n") && models.lines().count() == 2, "{models}");
    for list in ["--assume 4", "--assume -5", "--freeze 2-2000000000"] {
        folder.refuse(1, &format!("solve --names {list} f"), "` in the outermost existential");
    }
    folder.write("universal", "forall(7)\noutput(7)\n");
    folder.refuse(1, "solve --names --assume 7 universal", "no variable is named `7` in the");
    folder.write("named", "exists(p, q)\noutput(1)\n1 = and(p, -q)\n");
    folder.expect(10, "solve --names --assume 1,-2 named");
}

#[test]
fn without_names_a_number_that_differs_from_the_circuit_s_is_warned_of() {
    let folder = Folder::with("f", "exists(1, 3, 2)\noutput(4)\n4 = and(1, 2, -3)\n");
    let warns = |list: &str| folder.run(&format!("solve {list} f"), "").stderr.contains("warning");
    assert!(warns("--assume 1,-2") && warns("--freeze 1-3"));
    assert!(!warns("--assume -1") && !warns("-q --assume 2") && !warns("--names --assume 2"));
    folder.expect(10, "solve --assume 1,-2,3 f");
}

#[test]
fn a_variable_named_0_is_never_taken_for_the_end_of_a_list() {
    let folder = Folder::with("f", "exists(0, 1)\noutput(2)\n2 = xor(0, 1)\n");
    folder.expect(20, "solve --names --assume 1,0 f");
    folder.expect(10, "solve --names --assume 'c core 1 0' f");
    folder.expect(10, "solve --names --assume -0,1 --freeze 0-1 f");
    folder.refuse(1, "solve --names --assume '1 0' f", "may be a name or the end of the list");

    folder.write("f", "c 1 0\nc 2 1\np cnf 2 1\n-1 0\n");
    folder.write("list", "2 0\n0\n");
    folder.expect(10, "solve --names --assume @list --assume '2 0' f");
}

#[test]
fn each_line_of_a_printed_core_can_be_pasted() {
    let clauses = "p cnf 5 1\n-1 2 -3 4 -5 0\n";
    let awkward = format!("c 1 c\nc 2 Dark mode\nc 3 a, b\nc 4 1\nc 5 twin\nc 3 twin\n{clauses}");
    let bits = format!("{clauses}c f::x#1 -1 TRUE -2 3\nc f::ok#1 -4\n");
    for (text, options, assumed) in [
        (clauses, "", "1,-2,3,-4,5"),
        (&awkward, "--names", "1,-2,3,-4,5"),
        (&bits, "--names", "1,-2,3,-4,5"),
        (NUMBERED, "", "-1"),
        (NUMBERED, "--names", "-2"),
        (NUMBERED, "--names --models all", "3"),
        ("exists(p, 1)\noutput(g)\ng = xor(p, 1)\n", "--names", "p,1"),
    ] {
        let folder = Folder::with("f", text);
        let solve = |list: &str| folder.expect(20, &format!("solve {options} --assume '{list}' f"));
        let output = solve(assumed);
        folder.write("output", &output);
        let core = output.lines().find(|line| line.starts_with("c core ")).unwrap();
        let mut lists = vec!["@output", &output, core, &core["c core ".len()..]];
        if let Some(line) = output.lines().nth(2).filter(|_| options.contains("--names")) {
            lists.extend([line, &line["c by name: ".len()..]]);
        }
        lists.into_iter().for_each(|list| assert_eq!(solve(list), output, "{list}"));
    }
}

#[test]
fn a_model_or_a_projection_can_serve_as_a_list() {
    let folder = Folder::with("f", "p cnf 3 2\n1 2 0\n-1 3 0\n");
    let model = "s SATISFIABLE\nv 1 -2 3 0\n";
    folder.write("model", model);
    for list in ["@model", "'v 1 -2 0'", "'1 -2 0'", "'c core 1 -2'"] {
        assert_eq!(folder.expect(10, &format!("solve --assume {list} f")), model);
    }
    for (text, shown) in [
        ("c ind 1 0\nc ind 2 0\n", 2),
        ("c ind 1 2 3 0\r\nc p  show 1 0\r\n", 1),
        ("c ind 1 2 0\n3\n", 1),
    ] {
        folder.write("list", text);
        let output = folder.expect(10, "solve --models 1 --freeze @list f");
        assert_eq!(output.lines().nth(1).unwrap().split(' ').count(), shown + 2, "{text}");
    }
    folder.refuse(2, "solve --assume 0 f", "expected a literal");
    folder.refuse(2, "solve --assume 'c core 1 0, 2' f", "expected a literal");
    folder.refuse(2, "solve --assume 's UNSATISFIABLE' f", "it lists no variable");
}

#[test]
fn finding_no_names_or_an_empty_list_is_warned_of() {
    let folder = Folder::with("f", "p cnf 2 1\n1 2 0\n");
    let warning = |options: &str| folder.run(&format!("solve {options} f"), "").stderr;
    assert!(warning("--names").contains("warning: f: no variable names were found"));
    for text in ["", "0\n", "cache\n", "c ind 3 of the series\n"] {
        folder.write("list", text);
        for option in ["--freeze", "--assume"] {
            let expected = format!("warning: list lists no variable for {option}");
            assert!(warning(&format!("{option} @list")).contains(&expected), "{text}");
        }
    }
    assert_eq!(warning("-q --names --freeze @list"), "");
}

#[test]
fn a_kconfig_option_is_found_with_or_without_its_type() {
    let folder = Folder::with("f", "c 1 NET bool\nc 2$ PING\np cnf 2 1\n-2 1 0\n");
    assert!(folder.expect(10, "solve --names --assume PING f").ends_with("NET = 1\nc PING = 1\n"));
    folder.expect(20, "solve --names --assume '-NET bool,PING' f");
    assert_eq!(
        folder.expect(0, "--names --passes none f"),
        folder.read("f").replace("-2 1", "1 -2")
    );
}

#[test]
fn the_bits_of_a_program_s_value_have_names_and_signs() {
    let folder = Folder::with_samples();
    let answer = "s SATISFIABLE\nv -1 2 3 0\n\
                  c main::1::n!0@1#2[0] = 0\nc main::1::n!0@1#2[2] = 0\nc main::1::ok!0@1#1 = 0\n";
    assert_eq!(folder.run("extend bits-v3.map", "-1 2 3 0").exits(10), answer);
    let solve = |options: &str| format!("solve --names {options} bits.cnf");
    let assumed = "--assume '-main::1::ok!0@1#1,-main::1::n!0@1#2[0]'";
    assert_eq!(folder.expect(10, &solve(assumed)), answer);
    let models = folder.expect(10, &solve("--models all --freeze main::1::n!0@1#2"));
    assert_eq!(models.matches("\nv ").count(), 3);
    folder.refuse(1, &solve("--assume main::1::n!0@1#2"), "has several bits");
    folder.expect(0, "--names --passes none --map m bits.cnf");
    assert_eq!(folder.read("m"), folder.read("bits-v3.map"));
}
