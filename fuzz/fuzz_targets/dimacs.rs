//! DIMACS and QDIMACS, with XOR lines, counting lines and names. What is read is written back.

#![no_main]

use prejudge::{Formula, Hooks, Map, Problem, Reading, Source};
use prejudge_fuzz::{copying, source};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if Formula::parse(bytes).is_err() {
        return;
    }
    let mut how = Reading::default();
    how.names = bytes.len().is_multiple_of(2);
    let Ok(problem) = Problem::read(source(bytes), &how) else { return };
    let simplified = match problem.simplify(&copying(), Hooks::default()) {
        Ok(simplified) => simplified,
        Err(error) => return assert!(error.to_string().contains("counting line"), "{error}"),
    };
    let mut text = Vec::new();
    simplified.formula.write(&mut text).unwrap();
    assert!(Formula::parse(text).unwrap().clauses().eq(simplified.formula.clauses()));
    let (map, mut text) = (simplified.map.unwrap(), Vec::new());
    map.write(&mut text).unwrap();
    assert_eq!(Map::read(Source::from_bytes("map", text)).unwrap(), map);
});
