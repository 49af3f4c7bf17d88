//! QCSP. What is read is translated to clauses.

#![no_main]

use prejudge::internals::read_instance;
use prejudge_fuzz::source;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok((instance, _)) = read_instance(source(bytes)) {
        let _ = instance.to_formula();
    }
});
