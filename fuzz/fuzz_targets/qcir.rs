//! QCIR. What is read is translated to clauses.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| prejudge_fuzz::translate_unless(b"sentence", bytes));
