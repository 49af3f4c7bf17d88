//! Recovered structure and the tunables, from the command line.

#![cfg(feature = "cli")]

mod common;

use common::Folder;
use common::formulas::pigeons;

#[test]
fn the_wheel_is_recovered_as_six_variables_and_refuted_on_them() {
    let folder = Folder::with_samples();
    let facts: serde_json::Value =
        serde_json::from_str(&folder.expect(0, "analyze --json wheel.cnf")).unwrap();
    let expected = serde_json::json!({"domains": 6, "parities": 0, "cardinalities": 15});
    assert_eq!(facts["structure"], expected);
    folder.expect(0, "translate --recover wheel.cnf wheel.qcsp");
    assert!(folder.read("wheel.qcsp").contains("exists d1:of3, d4:of3, d7:of3,"));
    folder.expect(0, "consistency --method pac wheel.qcsp");
    folder.expect(20, "consistency --method judge -k 4 wheel.qcsp");
    folder.expect(20, "--passes symmetry wheel.cnf");
}

#[test]
fn a_step_whose_proof_does_not_fit_is_skipped_and_reported() {
    let folder = Folder::with("f", pigeons(8));
    folder.expect(20, "--passes counting --set proof.steps=10 f");
    let ran = folder.run("--passes counting --set proof.steps=10 --proof p --stats s f o", "");
    assert!(ran.status == 0 && ran.stderr.contains("counting skipped a step"), "{}", ran.stderr);
    let stats: serde_json::Value = serde_json::from_str(&folder.read("s")).unwrap();
    let rows = stats["passes"].as_array().unwrap();
    let counting = rows.iter().find(|row| row["name"] == "counting").unwrap();
    assert!(counting["skipped_for_proof"].as_u64().unwrap() > 0, "{counting}");
    folder.expect(0, "check f p --result o");
}

#[test]
fn tunables_are_listed_and_held_to_their_ranges() {
    let folder = Folder::new();
    assert!(folder.expect(0, "--set help").lines().any(|row| row.starts_with("vivify.length")));
    folder.refuse(2, "--set vivify.length=1", "is from 2 to");
    folder.refuse(2, "--set vivify=5", "no tunable is named `vivify`");
    folder.refuse(2, "--set vivify.length", "expected KEY=VALUE");
}

#[test]
fn the_constraints_are_listed_with_their_members_and_bounds() {
    let folder = Folder::with("f", pigeons(4));
    let report = folder.expect(0, "analyze --constraints f");
    assert!(
        report.contains("\ndomain: 1 2 3 4\n") && report.contains("\nat most 1: 1 5 9 13 17\n"),
        "{report}"
    );
    let json = |flags: &str| -> serde_json::Value {
        serde_json::from_str(&folder.expect(0, &format!("analyze --json {flags} f"))).unwrap()
    };
    assert_eq!(json("--constraints")["constraints"][0]["members"], serde_json::json!([1, 2, 3, 4]));
    assert!(json("").get("constraints").is_none());
}
