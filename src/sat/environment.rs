//! Keeps CaDiCaL from taking its options from the environment.
//!
//! It reads `CADICAL_NAME` for each option as it starts. Some values would change our output, and some
//! break our proofs or end the process. The variables stay set, since an outside solver may want them.

use std::env;
use std::sync::{Mutex, PoisonError};

use cadical_sys::CaDiCal;

/// Either makes CaDiCaL write to a file as it starts, and end the process if a second solver starts.
const TRACE_VARIABLES: [&str; 2] = ["CADICAL_LIDRUP_TRACE", "CADICALLIDRUPTRACE"];
/// The options that have an effect, and that the configuration `default` leaves alone.
const SELF_CHECKS: [&str; 2] = ["check", "checkfrozen"];

/// A solver with the default of every option.
pub fn unaffected_solver() -> CaDiCal {
    let mut solver = with_traces_hidden(CaDiCal::new);
    let is_reset =
        solver.configure("default") && SELF_CHECKS.iter().all(|name| solver.set(name, 0));
    assert!(is_reset, "CaDiCaL has these settings");
    solver
}

fn with_traces_hidden<T>(start: impl FnOnce() -> T) -> T {
    static STARTING: Mutex<()> = Mutex::new(());
    let _only_one = STARTING.lock().unwrap_or_else(PoisonError::into_inner);
    let hidden = TRACE_VARIABLES.map(|name| env::var_os(name).map(|value| (name, value)));
    // SAFETY: no call can undo these two, so there is no other way. The environment changes only if
    // one is set. Rust locks it against its own readers, and the lock above against our other solvers.
    // That leaves a host program's threads that call `getenv`, of which docs/architecture.md warns.
    hidden.iter().flatten().for_each(|(name, _)| unsafe { env::remove_var(name) });
    let started = start();
    // SAFETY: as above.
    hidden.iter().flatten().for_each(|(name, value)| unsafe { env::set_var(name, value) });
    started
}
