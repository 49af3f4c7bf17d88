//! What the fuzz targets share.

use std::time::Duration;

use prejudge::internals::read_instance;
use prejudge::{Hooks, Options, Pass, Passes, Problem, Reading, Source, check, trim};

/// These two are true.
pub const CNF: &str = "p cnf 3 5\n1 2 0 -1 2 3 0 1 -2 0 -2 -3 0 1 3 0\n";
pub const QBF: &str = "p cnf 4 4\ne 1 0\na 2 0\ne 3 4 0\n1 2 3 0 -2 -3 4 0 -1 -4 0 2 3 -4 0\n";
/// These two are false.
pub const QCSP: &str = include_str!("../../tests/samples/triangle.qcsp");
const FALSE_CNF: &str = "p cnf 3 5\n1 2 0 -1 2 3 0 1 -2 0 -1 -2 0 -1 -3 0\n";
/// The number of clauses in both CNFs, after which the ids of LRAT start.
pub const CLAUSES: usize = 5;

pub fn source(bytes: &[u8]) -> Source {
    Source::from_bytes("input", bytes)
}

/// The options for a renumbered copy with a map.
pub fn copying() -> Options {
    let mut options = Options::default();
    (options.passes, options.compact, options.map) = (Passes::none(), true, true);
    options
}

/// The proof must not refute the true CNF. If it refutes the false one, so must its trimmed form.
pub fn check_refutation(proof: &[u8]) {
    let mut lrat = Vec::new();
    let mut refutes = |problem| trim(problem, source(proof), &mut lrat).is_ok_and(|c| c.verified);
    let [true_cnf, false_cnf] = [CNF, FALSE_CNF].map(|text| Problem::parse(text).unwrap());
    assert!(!refutes(&true_cnf));
    if refutes(&false_cnf) {
        assert!(check(&false_cnf, source(&lrat), None).unwrap().verified);
    }
}

/// Reads QCSP or QCIR and translates it, unless it has this keyword of the other format.
pub fn translate_unless(keyword: &[u8], bytes: &[u8]) {
    if !bytes.windows(keyword.len()).any(|word| word.eq_ignore_ascii_case(keyword))
        && let Ok((instance, _)) = read_instance(source(bytes))
    {
        let _ = instance.to_formula();
    }
}

/// Reads the bytes after this start, which gives them their format, and encodes them within limits.
pub fn encode(start: &[u8], bytes: &[u8]) {
    let (mut how, mut options) = (Reading::default(), copying());
    (how.memory_limit, options.memory_limit) = (Some(1 << 28), Some(1 << 28));
    (options.passes, options.effort) = (Passes::none().with(Pass::Peek).with(Pass::Judge), 1e-3);
    options.time_limit = Some(Duration::from_secs(1));
    if let Ok(problem) = Problem::read(source(&[start, bytes].concat()), &how) {
        let _ = problem.simplify(&options, Hooks::default());
    }
}
