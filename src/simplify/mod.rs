//! The simplifier: a schedule of passes over one store of clauses.

mod counted;
mod options;
mod output;
mod pass;
mod passes;
mod runner;
mod schedule;
mod stats;
#[cfg(test)]
pub(crate) mod tests;
#[cfg(test)]
mod ties;

use std::time::Instant;

pub(crate) use counted::simplify_counted;
pub use options::{Hooks, Options, Progress, Purpose};
pub use pass::{Pass, Passes};
pub use stats::{PassStats, Stats};

pub use crate::budget::{Cancel, Stop};
pub use crate::certify::ProofFormat;
use crate::certify::{Map, Proof};
use crate::error::{Error, Result};
use crate::formula::{Formula, Verdict};
pub use crate::store::{Freeze, Size};
use crate::store::{Frozen, Store};
use crate::structure::Structure;
use runner::Runner;

/// The outcome of a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simplified {
    /// The truth value, if the run found it.
    pub verdict: Verdict,
    /// A formula with the same truth value, in a form that every solver takes. Once decided it is
    /// the trivial true or false formula, unless it is true and has frozen variables.
    pub formula: Formula,
    /// The way back to the original, if [`Options::map`] asked for it.
    pub map: Option<Map>,
    /// What each pass did.
    pub stats: Stats,
}

/// Simplifies a formula, keeping its truth value.
///
/// # Errors
/// If the options do not suit the formula, as when a frozen variable is not outermost.
pub fn simplify(formula: Formula, options: &Options) -> Result<Simplified> {
    simplify_with(formula, options, Hooks::default())
}

/// Simplifies a formula like [`simplify`], with a proof or reports of progress.
///
/// # Errors
/// If the options do not suit the formula, or the proof cannot be written.
pub fn simplify_with(formula: Formula, options: &Options, hooks: Hooks<'_>) -> Result<Simplified> {
    match options.purpose {
        Purpose::Solver => simplify_by(&schedule::run, formula, options, hooks),
        _ => simplify_counted(formula, options, hooks).map(|(simplified, _)| simplified),
    }
}

/// For benchmarks: one round of peeks with `width` variables to a word, and nothing else.
pub fn peek_once(formula: Formula, threads: usize, width: usize) -> Result<Simplified> {
    let schedule = |runner: &mut Runner| {
        let mut peeker = passes::peek::Peeker::new(threads, width);
        runner.run(Pass::Peek, 1 << 50, |store, budget| {
            peeker.run(store, budget, &Structure::default())
        });
    };
    simplify_by(&schedule, formula, &Options::default(), Hooks::default())
}

fn simplify_by(
    schedule: &dyn Fn(&mut Runner),
    formula: Formula,
    options: &Options,
    hooks: Hooks<'_>,
) -> Result<Simplified> {
    simplify_thawing(|runner, _| schedule(runner), formula, options, hooks)
}

/// The schedule may also take variables off the list of those that the output has to keep.
fn simplify_thawing(
    schedule: impl FnOnce(&mut Runner, &mut Frozen),
    formula: Formula,
    options: &Options,
    mut hooks: Hooks<'_>,
) -> Result<Simplified> {
    let start = Instant::now();
    if !(options.effort >= 0.0 && options.effort.is_finite()) {
        return Err(Error::invalid(format!("the effort is {}, not 0 or more", options.effort)));
    }
    if formula.quantified && matches!(hooks.proof, Some((_, ProofFormat::Binary))) {
        return Err(Error::invalid("a binary proof is for CNF only: QRAT has no binary form"));
    }
    let limits = options.limits();
    let Hooks { proof, progress, .. } = hooks.lend();
    let proof = proof.map(|(writer, format)| Proof::new(writer, format));
    let (mut store, mut original) =
        Store::load(formula, &options.freeze, options.map, proof, options.threads)?;
    let mut runner = Runner::new(&mut store, options, &limits, progress);
    schedule(&mut runner, &mut original.frozen);
    let (passes, decided_by) = runner.finish();
    let (verdict, before, after) = (store.verdict(), original.size, store.size());
    let remains = store.finish().map_err(|error| Error::io("the proof", error))?;
    let mut proof = hooks.proof.map(|(writer, format)| Proof::new(writer, format));
    let (formula, map) = output::assemble(remains, original, verdict, options, proof.as_mut());
    proof.map(Proof::finish).transpose().map_err(|error| Error::io("the proof", error))?;
    let (stopped, seconds) = (limits.stopped(), start.elapsed().as_secs_f64());
    let stats = Stats { version: 1, verdict, before, after, passes, decided_by, stopped, seconds };
    Ok(Simplified { verdict, formula, map, stats })
}
