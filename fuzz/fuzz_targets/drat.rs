//! DRAT and QRAT, in text and binary. No proof may refute a true formula.

#![no_main]

use prejudge::internals::check_proof;
use prejudge::{Formula, Problem, Verdict, check};
use prejudge_fuzz::{CNF, QBF, check_refutation, source};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for text in [CNF, QBF] {
        let formula = Formula::parse(text).unwrap();
        let _ = check_proof(&formula, source(bytes), Some(&formula));
        let checked = check(&Problem::from(formula), source(bytes), None);
        assert!(!checked.is_ok_and(|checked| checked.verdict == Verdict::False));
    }
    check_refutation(bytes);
});
