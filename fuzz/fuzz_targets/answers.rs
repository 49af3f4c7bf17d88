//! Solvers' answers, with one model or several, by number or by name. They are extended and checked.

#![no_main]

use std::sync::LazyLock;

use prejudge::{Error, Hooks, Map, Problem, check};
use prejudge_fuzz::{CNF, QBF, QCSP, copying, source};

static PROBLEMS: LazyLock<[(Problem, Map); 3]> = LazyLock::new(|| {
    [CNF, QBF, QCSP].map(|text| {
        let problem = Problem::parse(text).unwrap();
        let simplified = problem.clone().simplify(&copying(), Hooks::default());
        (problem, simplified.unwrap().map.unwrap())
    })
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for (problem, map) in &*PROBLEMS {
        // A sample may say that it was drawn any number of times.
        let mut room = 100;
        let _ = map.extend_each(source(bytes), &mut |_| {
            room -= 1;
            if room > 0 { Ok(()) } else { Err(Error::Limit("enough".into())) }
        });
        let _ = check(problem, source(bytes), None);
    }
});
