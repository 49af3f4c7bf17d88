//! Judgement proofs, of a false sentence and of a true one, which none may refute.

#![no_main]

use std::sync::LazyLock;

use prejudge::internals::{Instance, check_judgements, read_instance, read_judgements};
use prejudge_fuzz::{QCSP, source};

static INSTANCES: LazyLock<[(Instance, bool); 2]> = LazyLock::new(|| {
    let read = |text: &str| read_instance(source(text.as_bytes())).unwrap().0;
    [(read(QCSP), false), (read(include_str!("../../tests/samples/example.qcsp")), true)]
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for (instance, is_true) in &*INSTANCES {
        if let Ok(proof) = read_judgements(source(bytes), instance) {
            let is_refuted = check_judgements(instance, &proof, &Default::default())
                .is_ok_and(|flaw| flaw.is_none());
            assert!(!(is_refuted && *is_true));
        }
    }
});
