//! QCIR. What is read is translated to clauses.

#![no_main]

use prejudge::internals::read_instance;
use prejudge_fuzz::source;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The first word decides the format, and the other one has a target of its own.
    if !bytes.windows(8).any(|word| word == b"sentence")
        && let Ok((instance, _)) = read_instance(source(bytes))
    {
        let _ = instance.to_formula();
    }
});
