//! Skolem and Herbrand functions in AIGER, ASCII and binary. None may show a wrong truth value.

#![no_main]

use prejudge::{Problem, Verdict, check};
use prejudge_fuzz::{QBF, source};

/// The same variables in the same places as in the true one.
const FALSE_QBF: &str = "p cnf 4 3\ne 1 0\na 2 0\ne 3 4 0\n1 2 0 -1 -2 0 3 4 0\n";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.starts_with(b"aag ") || bytes.starts_with(b"aig ") {
        let checked = |text| check(&Problem::parse(text).unwrap(), source(bytes), None);
        assert!(!checked(QBF).is_ok_and(|checked| checked.verdict == Verdict::False));
        assert!(!checked(FALSE_QBF).is_ok_and(|checked| checked.verdict == Verdict::True));
    }
});
