//! OPB. What is read is encoded.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| prejudge_fuzz::encode(b"*\n", bytes));
