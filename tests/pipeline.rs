//! `prejudge simplify` as a part of a pipeline: its inputs, outputs, limits and faults.

#![cfg(unix)]

mod common;

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use common::{Folder, WEAK, pigeons, random_cnf};
use prejudge::{Formula, Quantifier};

const INPUTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/inputs");

/// The form that every solver takes.
fn assert_strict(text: &str) {
    let formula = Formula::parse(text).unwrap();
    let mut rewritten = Vec::new();
    formula.write(&mut rewritten).unwrap();
    assert_eq!(text.as_bytes(), rewritten);
    assert!(formula.clauses().len() > 0, "{text}");
    assert!(formula.clauses().all(|c| !c.is_empty() && c.is_sorted_by(|a, b| a.var() < b.var())));
    if let Some(last) = formula.prefix().last() {
        assert_eq!(last.quantifier, Quantifier::Exists);
        let mut bound: Vec<_> = formula.prefix().iter().flat_map(|b| b.vars.clone()).collect();
        let mut occurring: Vec<_> = formula.clauses().flatten().map(|lit| lit.var()).collect();
        bound.sort();
        occurring.sort();
        occurring.dedup();
        assert_eq!(bound, occurring);
    }
}

#[test]
fn each_odd_input_gives_its_listed_result() {
    let (folder, table) =
        (Folder::new(), std::fs::read_to_string(format!("{INPUTS}/expected.tsv")));
    for (name, result) in table.unwrap().lines().skip(1).filter_map(|row| row.split_once('\t')) {
        let file = format!("'{INPUTS}/{name}'");
        if result == "error" {
            folder.refuse(1, &format!("prejudge {file}"), &format!("{name}:"));
            continue;
        }
        let status = if result == "true" { 10 } else { 20 };
        assert_strict(&folder.expect(status, &format!("cat {file} | prejudge --proof p")));
        folder.expect(0, &format!("prejudge check {file} p"));
        assert_strict(&folder.run(&format!("prejudge --passes none {file}")).stdout);
        folder.expect(status, &format!("prejudge solve --passes none {file}"));
    }
}

#[test]
fn an_output_is_compressed_by_its_name_and_read_by_its_content() {
    let folder = Folder::with("f", random_cnf(5000, 30_000, 3));
    let plain = folder.expect(0, "prejudge --passes none f");
    for (suffix, first) in [("gz", 0x1f), ("xz", 0xfd), ("bz2", b'B'), ("zst", 0x28)] {
        folder.expect(0, &format!("prejudge --passes none f o.{suffix} && mv o.{suffix} o"));
        let bytes = std::fs::read(folder.path("o")).unwrap();
        assert_eq!(bytes[0], first);
        assert_eq!(folder.expect(0, "prejudge --passes none o"), plain);
        folder.write("cut", &bytes[..bytes.len() - 2]);
        folder.refuse(1, "prejudge --relaxed cut", "damaged or cut off");
    }
}

#[test]
fn the_bytes_do_not_depend_on_the_threads() {
    let folder =
        Folder::with("f", random_cnf(20_000, 19_000, 2) + &random_cnf(20_000, 9000, 3)[17..]);
    let run = |threads| {
        let options = "--passes peek,units,equivalence --proof p --stats s";
        folder.expect(0, &format!("prejudge --exit-zero {options} --threads {threads} f"))
            + &folder.read("p")
    };
    assert_eq!(run(1), run(3));
    let stats: serde_json::Value = serde_json::from_str(&folder.read("s")).unwrap();
    let peek =
        stats["passes"].as_array().unwrap().iter().find(|pass| pass["name"] == "peek").unwrap();
    assert!(peek["changes"].as_u64() > Some(0) && peek["steps"].as_u64() > Some(400_000), "{peek}");
}

#[test]
fn a_signal_or_a_limit_leaves_a_result_that_checks() {
    let folder = Folder::with("f", pigeons(25));
    let options = "--effort 100000 --proof p --map m --stats s";
    let verify = |reason: &str| {
        assert!(folder.read("s").contains(reason), "{}", folder.read("s"));
        folder.expect(0, "prejudge check f p --result o");
        folder.expect(20, "echo UNSAT | prejudge extend m && rm p m o s");
    };
    for signal in ["INT", "TERM", "XCPU"] {
        let script = format!("exec prejudge -v {options} f o");
        let mut child = folder.command(&script).stderr(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
        lines.find(|line| line.as_ref().unwrap().contains("sat")).unwrap().unwrap();
        folder.expect(0, &format!("kill -{signal} {0}; kill -{signal} {0} || true", child.id()));
        assert_eq!(child.wait().unwrap().code(), Some(0));
        verify("cancelled");
    }
    folder.expect(0, &format!("prejudge --time-limit 0.2 {options} f o"));
    verify("time_limit");
    folder.expect(0, &format!("prejudge --memory-limit 1 {options} f o"));
    verify("memory_limit");
}

#[test]
fn a_failed_write_harms_nothing() {
    let text = random_cnf(5000, 30_000, 3);
    let folder = Folder::with("f", &text);
    folder.refuse(1, "ulimit -f 8; prejudge --passes none --stats s f f", "f: File too large");
    folder.refuse(1, &format!("ulimit -f 1; prejudge {WEAK} --proof p f"), "p: File too large");
    folder.refuse(1, "prejudge --map m f missing/o", "missing/o: No such file");
    folder.refuse(1, "prejudge --proof f f o", "cannot be both the input and the proof");
    folder.refuse(1, "prejudge --map o f ./o", "cannot be both the output and the map");
    folder.refuse(1, "prejudge --proof - f", "standard output cannot be both");
    #[cfg(target_os = "linux")]
    folder.refuse(1, "prejudge --passes none f /dev/full", "No space left");
    assert_eq!((folder.names(), folder.read("f")), (vec!["f".to_owned()], text));
}

#[test]
fn an_output_may_be_the_input_a_link_or_a_pipe() {
    let folder = Folder::with("f", random_cnf(5000, 30_000, 3));
    let plain = folder.expect(0, "prejudge --passes none f");
    assert_eq!(folder.expect(0, "mkfifo q; prejudge --passes none f q & cat q"), plain);
    assert_eq!(folder.expect(0, "prejudge --passes none f /dev/stdout"), plain);
    folder.expect(0, "ln -s f l; chmod 640 f; prejudge --passes none l l; test -L l");
    assert_eq!(folder.read("f"), plain);
    assert!(folder.expect(0, "ls -l f").starts_with("-rw-r-----"));
    let ran = folder.run("(prejudge -q --passes none f; echo $? >&2) | head -c 1");
    assert_eq!((&*ran.stdout, &*ran.stderr), ("p", "0\n"));
}

#[test]
fn wrong_usage_exits_2_and_says_why() {
    let folder = Folder::with("f", "p cnf 2 1\na 1 0\ne 2 0\n1 2 0\n");
    folder.refuse(2, "prejudge --passes peak f", "no pass is named `peak`");
    folder.refuse(2, "prejudge --effort nan f", "--effort");
    folder.refuse(2, "prejudge --freeze 3-1 f", "expected a variable or a range");
    folder.refuse(1, "prejudge --freeze 2 f", "not in the outermost existential block");
    folder.refuse(1, "prejudge --freeze 3-2000000000 f", "the formula has only 2 variables");
    folder.refuse(1, "prejudge --proof p --binary-proof f", "for CNF only");
    folder.expect(0, "prejudge --exit-zero f");
}

#[test]
fn help_completions_and_the_manual_name_every_command() {
    let folder = Folder::new();
    assert!(folder.expect(0, "prejudge --help").lines().count() < 70);
    for script in ["prejudge --help", "prejudge completions bash", "prejudge man"] {
        let text = folder.expect(0, script);
        assert!(
            ["solve", "extend", "check", "analyze", "freeze"]
                .iter()
                .all(|word| text.contains(word))
        );
    }
}
