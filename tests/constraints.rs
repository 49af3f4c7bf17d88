//! XCSP3, OPB, KNF and QCSP from the command line: each answer comes back in the input's own form.

#![cfg(all(feature = "cli", feature = "formats"))]

mod common;

use common::Folder;

const ASCENDING: &str = r#"<?xml version="1.0"?>
<instance format="XCSP3" type="CSP">
  <variables> <array id="x" size="[2]"> -1 4..5 </array> </variables>
  <constraints> <intension> lt(x[0],x[1]) </intension> </constraints>
</instance>"#;

/// Lists the models, has `check` confirm them, and compares their number with the count.
fn models(folder: &Folder) -> Vec<String> {
    let list = folder.expect(10, "solve -q --models all f");
    for answers in [&list, &folder.expect(10, "solve -q f")] {
        folder.write("answers", answers);
        folder.expect(0, "check f answers");
    }
    let mut models: Vec<String> = list.lines().skip(1).map(str::to_owned).collect();
    assert!(folder.expect(10, "count -q f").ends_with(&format!("int {}\n", models.len())));
    models.sort();
    models
}

#[test]
fn xcsp3_is_answered_by_an_instantiation() {
    let folder = Folder::with("f", ASCENDING.replace('\n', "\r\n"));
    let line = |values| {
        format!(
            "v <instantiation> <list> x[0] x[1] </list> <values> {values} </values> </instantiation>"
        )
    };
    assert_eq!(models(&folder), ["-1 4", "-1 5", "4 5"].map(line));
    let extended = folder
        .shell("prejudge -q --passes none --map m f | prejudge solve -q | prejudge extend m")
        .exits(10);
    assert!(extended.starts_with("s SATISFIABLE\nv <instantiation>"), "{extended}");
    assert!(folder.read("m").starts_with("prejudge map 4\n"));
    for (values, status) in [("4 5", 0), ("4x2", 1), ("3 5", 1)] {
        folder.write(
            "a",
            format!("<instantiation><list>x[]</list><values>{values}</values></instantiation>"),
        );
        folder.expect(status, "check f a");
    }
}

#[test]
fn the_tightened_problem_is_xcsp3_with_the_same_solutions() {
    let folder = Folder::with("f", ASCENDING);
    let before = models(&folder);
    folder.expect(10, "consistency --method sac f -o g");
    assert!(folder.read("g").contains(r#"<domain for="x[0]"> -1 4 </domain>"#));
    folder.write("f", folder.read("g"));
    assert_eq!(models(&folder), before);
}

#[test]
fn a_refutation_starts_from_the_plain_encoding() {
    let folder = Folder::with("f", ASCENDING.replace("lt(x[0],x[1])", "eq(add(x[0],x[1]),7)"));
    folder.expect(20, "solve -q --proof p f");
    folder.expect(0, "check f p");
    folder
        .shell("prejudge -q --exit-zero --passes none f plain.cnf && prejudge check plain.cnf p")
        .exits(0);
}

#[test]
fn quantifiers_are_played_in_their_order() {
    let folder = Folder::new();
    let game = |blocks: &str| {
        let text = ASCENDING.replace("\"CSP", "\"QCSP").replace("lt(", "le(");
        text.replace(
            "</instance>",
            &format!("<quantification>{blocks}</quantification></instance>"),
        )
    };
    let won = folder.run("solve -q", game("<exists>x[0]</exists><forall>x[1]</forall>")).exits(10);
    assert!(won.contains("<list> x[0] </list> <values> -1 </values>"), "{won}");
    folder.run("solve -q", game("<forall>x[]</forall>")).exits(20);
}

#[test]
fn opb_has_products_long_numbers_and_its_own_names() {
    let folder = Folder::with(
        "f",
        "* #variable= 3 #constraint= 2\n+1 x1 x2 +2 ~x3 >= 1 ;\n-99999999999999999999999*x1\n+3 x2<=-1;",
    );
    assert_eq!(models(&folder), ["v x1 -x2 -x3", "v x1 x2 -x3", "v x1 x2 x3"]);
    folder
        .run("solve", "min: +1 x1 ;\n+1 x1 >= 1 ;")
        .fails(1, "1:1: this OPB file has an objective");
    folder.run("solve", "+1 a +1 b >= 1 ;\n+1 a >= 1").fails(1, "2:10: expected `;`");
}

#[test]
fn each_format_is_read_as_other_systems_save_it() {
    for (text, count) in
        [(ASCENDING, 3), ("* two\n+1 x1 +1 x2 >= 1 ;\n", 3), ("p knf 3 1\nk 2 1 2 3 0\n", 4)]
    {
        for saved in [
            text.replace('\n', "\r\n") + "\x1a",
            text.replace('\n', "\r"),
            format!("\u{feff}{text}"),
        ] {
            assert_eq!(models(&Folder::with("f", &saved)).len(), count, "{saved:?}");
        }
    }
}

#[test]
fn an_empty_file_is_refused_whatever_its_name() {
    for name in ["f.opb", "f.knf", "f.xml"] {
        Folder::with(name, "")
            .run(&format!("solve {name}"), "")
            .fails(1, "there is no header and no c");
    }
}

#[test]
fn knf_is_answered_as_dimacs() {
    let folder = Folder::with("f", "p knf 5 3\nk 3 1 2 3 4 5 0\nk 2 -1 -2 -3 -4 -5 0\n1 0\n");
    let models = models(&folder);
    assert_eq!((models.len(), &*models[0]), (6, "v 1 -2 -3 4 5 0"));
}

#[test]
fn qcsp_has_ranges_constants_and_comparisons() {
    let text =
        "sort n = -1..3 sort c = red green blue relation R(c, n) = (red, 0) (blue, -1) (green, 2)
                sentence exists x:n, y:n, k:c . R(k, 0) & x < y & y != 3 & 0 <= x & k < blue";
    assert_eq!(
        models(&Folder::with("f", text)),
        ["v x=0 y=1 k=red 0", "v x=0 y=2 k=red 0", "v x=1 y=2 k=red 0"]
    );
}
