//! DRAT and QRAT, in text and binary. No proof may refute a true formula, or tie it to a false one.

#![no_main]

use prejudge::internals::check_proof;
use prejudge::{Formula, Problem, Verdict, check};
use prejudge_fuzz::{CNF, QBF, check_refutation, source};

/// Clauses that make [`CNF`] or [`QBF`] false, until a proof deletes them.
const FATAL: [&str; 2] = ["0\n", "2 0 -2 0\n"];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for text in [CNF, QBF] {
        let formula = Formula::parse(text).unwrap();
        let _ = check_proof(&formula, source(bytes), Some(&formula));
        for fatal in FATAL {
            let (_, body) = text.split_once('\n').unwrap();
            let other = Formula::parse(format!("{body}{fatal}")).unwrap();
            for (input, result) in [(&formula, &other), (&other, &formula)] {
                assert!(!matches!(check_proof(input, source(bytes), Some(result)), Ok(Ok(_))));
            }
        }
        let checked = check(&Problem::from(formula), source(bytes), None);
        assert!(!checked.is_ok_and(|checked| checked.verdict == Verdict::False));
    }
    check_refutation(bytes);
});
