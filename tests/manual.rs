//! Holds the manual against the product.

#![cfg(all(feature = "cli", feature = "formats"))]

mod common;

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use common::Folder;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn read(path: &Path) -> String {
    fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

fn files_under(path: PathBuf) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| files_under(entry.unwrap().path())).collect(),
        Err(_) => vec![path],
    }
}

/// A run is a `sh` block with a `text` block right after it, which holds all that it prints.
#[test]
#[cfg(unix)]
fn the_runs_of_each_job_print_what_its_page_shows() {
    for page in ["solving", "counting", "synthesis", "constraints"] {
        let text = read(&root().join(format!("docs/{page}.md")));
        let pieces: Vec<&str> = text.split("```").collect();
        let (folder, mut count) = (Folder::new(), 0);
        for window in pieces.windows(3) {
            if let Some((script, expected)) =
                window[0].strip_prefix("sh\n").zip(window[2].strip_prefix("text\n"))
            {
                let ran = folder.shell(script);
                assert_eq!((&*ran.stdout, &*ran.stderr), (expected, ""), "{script}");
                count += 1;
            }
        }
        assert_eq!(count, pieces.iter().filter(|piece| piece.starts_with("text\n")).count());
        assert!(count > 0, "{page}");
    }
}

#[test]
fn each_link_between_pages_leads_to_a_heading() {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|c: char| !c.is_alphanumeric() && c != '-', "")
    };
    for page in files_under(root().join("docs")).into_iter().chain([root().join("README.md")]) {
        for link in read(&page).split("](").skip(1).filter_map(|rest| rest.split(')').next()) {
            let (name, wanted) = link.split_once('#').unwrap_or((link, ""));
            if name.is_empty() || (name.ends_with(".md") && !name.starts_with("../")) {
                let text =
                    read(&if name.is_empty() { page.clone() } else { page.with_file_name(name) });
                let mut anchors = text.lines().filter(|line| line.starts_with('#')).map(anchor);
                let is_there = wanted.is_empty() || anchors.any(|anchor| anchor == wanted);
                assert!(is_there, "{}: {link}", page.display());
            }
        }
    }
}

#[test]
fn a_module_imports_only_from_the_rows_below_its_own() {
    let page = read(&root().join("docs/architecture.md"));
    let table = page.lines().skip_while(|line| !line.starts_with("| Modules")).skip(2);
    let mut rows = HashMap::new();
    for (row, line) in table.take_while(|line| line.starts_with('|')).enumerate() {
        for name in line.split('|').nth(1).unwrap().split('`').skip(1).step_by(2) {
            rows.insert(name.trim_end_matches('/').trim_end_matches(".rs"), (row, name));
        }
    }
    for (module, &(row, name)) in &rows {
        let files = files_under(root().join("src").join(name));
        let is_test =
            |file: &&PathBuf| file.strip_prefix(root()).unwrap().to_string_lossy().contains("test");
        for file in files.iter().filter(|file| !is_test(file)) {
            let text = read(file);
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            for line in code.lines().filter(|line| !line.trim_start().starts_with("//")) {
                for path in line.split("crate::").skip(1) {
                    let used = path.split(|c: char| !c.is_alphanumeric()).next().unwrap();
                    // The names that `lib.rs` gives out, and the tests' helpers, are in no row.
                    let is_allowed = used == *module || rows.get(used).is_none_or(|it| it.0 > row);
                    assert!(is_allowed, "{}: {line}", file.display());
                }
            }
        }
    }
}
