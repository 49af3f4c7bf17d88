//! LRAT, in text and binary.

#![no_main]

use prejudge::internals::is_lrat;
use prejudge_fuzz::{CLAUSES, check_refutation};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if is_lrat(bytes, CLAUSES) {
        check_refutation(bytes);
    }
});
