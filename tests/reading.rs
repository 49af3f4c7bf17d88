//! Small inputs that grow large on their way to clauses, under the limits of a run.

#![cfg(feature = "cli")]

mod common;

use common::Folder;

fn joined(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

/// A circuit, two sentences, a `p sat` formula and OPB, each of which takes 40 MiB or more.
fn swelling() -> [String; 5] {
    let gates = joined(60_000, "\n", |n| format!("g{} = xor(g{n}, x)", n + 1));
    let sort = format!("sort s = {}", joined(1 << 16, " ", |n| n.to_string()));
    let variables = |count| joined(count, ", ", |n| format!("x{n}:s"));
    let atoms = joined(20, " & ", |n| format!("R(x{n})"));
    [
        format!("exists(x, g0)\noutput(g60000)\n{gates}"),
        format!("{sort} relation R(s) = (7) sentence exists {} . {atoms}", variables(20)),
        format!("{sort} sentence exists {} . true", variables(30_000)),
        format!("p satx 1\n(xor({}))", "1 ".repeat(300_000)),
        "* #variable= 2000000 #constraint= 1\n+1 x1 >= 1 ;".into(),
    ]
}

#[test]
fn an_input_that_outgrows_the_memory_limit_is_an_error() {
    for text in swelling() {
        let folder = Folder::with("f", text);
        for command in ["f o", "solve f"] {
            let cause = "f: the formula does not fit in the memory limit";
            folder.refuse(1, &format!("{command} --memory-limit 30"), cause);
        }
        assert_eq!(folder.names(), ["f"]);
    }
    let [circuit, ..] = swelling();
    let ran = Folder::new().run("consistency --method ac --memory-limit 8", circuit);
    ran.fails(1, "does not fit in the memory limit");
}

#[test]
fn a_small_input_is_translated_under_any_limits() {
    let folder = Folder::with_samples();
    folder.write("tree.sat", "p sat 2\n(+(1 -2))");
    for file in ["scopes.qcir", "example.qcsp", "tree.sat"] {
        let stopped = folder.expect(0, &format!("--time-limit 0 --memory-limit 1 {file}"));
        assert_eq!(stopped, folder.expect(0, &format!("--passes none {file}")));
    }
}

#[test]
#[cfg(unix)]
fn the_time_limit_ends_an_input_that_has_no_end() {
    let folder = Folder::new();
    for (start, filler) in [("exists(x)", "# more"), ("p sat 1 (", "c more"), ("p sat 1", "")] {
        let endless = format!("(echo '{start}'; yes '{filler}') 2>/dev/null | prejudge");
        assert_eq!(
            folder.shell(&format!("{endless} solve --time-limit 0")).exits(0),
            "s UNKNOWN\n"
        );
        let ran = folder.shell(&format!("{endless} --time-limit 0 - o"));
        ran.fails(1, "the time limit passed before the input was turned into clauses");
    }
    assert!(folder.names().is_empty());
}
