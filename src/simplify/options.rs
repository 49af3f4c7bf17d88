//! What a caller can ask of a run.

use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::{Pass, Passes};
use crate::certify::ProofFormat;
use crate::formula::Var;

/// The settings of a run. Start from `Options::default()` and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The most variables in a judgement. By default only the budget limits it.
    pub k: Option<u32>,
    /// The passes that may run. By default all.
    pub passes: Passes,
    /// A factor on every work budget. By default 1.
    pub effort: f64,
    /// When to stop and return the formula as it stands.
    pub time_limit: Option<Duration>,
    /// The resident memory of the process, in bytes, to stay under by doing less.
    pub memory_limit: Option<u64>,
    /// The most threads to use, which never changes the result. By default the cores, up to 8.
    pub threads: usize,
    /// The variables on which the models, projected, must stay the same.
    pub freeze: Freeze,
    /// Whether to renumber the output's variables from 1, in their order.
    pub compact: bool,
    /// Whether to keep a [`Map`](crate::Map) back to the original.
    pub map: bool,
    /// A handle that ends the run early, from any thread.
    pub cancel: Cancel,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            k: None,
            passes: Passes::all(),
            effort: 1.0,
            time_limit: None,
            memory_limit: None,
            threads: std::thread::available_parallelism().map_or(1, |cores| cores.get().min(8)),
            freeze: Freeze::Nothing,
            compact: false,
            map: false,
            cancel: Cancel::new(),
        }
    }
}

impl Options {
    /// Whether `bytes` more memory would stay under the limit, with an eighth left for writing.
    pub(crate) fn has_room(&self, bytes: usize) -> bool {
        let Some(limit) = self.memory_limit else { return true };
        let used = memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem);
        (used + bytes) as u64 <= limit - limit / 8
    }
}

/// Which variables to freeze, besides those that the formula's counting lines name.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Freeze {
    /// No variable.
    #[default]
    Nothing,
    /// Every variable of a CNF formula, or the outermost existential block of a QBF.
    All,
    /// These, which in a QBF must be in the outermost existential block.
    Vars(Vec<Var>),
}

/// A handle that asks a run to stop and return the formula as it stands. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A handle that is not cancelled.
    pub fn new() -> Cancel {
        Cancel::default()
    }

    /// Asks every run that holds this handle to stop.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether a stop was asked for.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// The flag itself, for a signal handler to set.
    pub fn flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.0)
    }
}

/// Where a run stands as a pass begins.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The pass.
    pub pass: Pass,
    /// The clauses left.
    pub clauses: u64,
    /// The variables that still occur.
    pub variables: u64,
}

/// Where a run sends its proof and its progress. By default nowhere.
#[derive(Default)]
pub struct Hooks<'a> {
    pub(super) proof: Option<(&'a mut dyn Write, ProofFormat)>,
    pub(super) progress: Option<&'a mut dyn FnMut(&Progress)>,
}

impl<'a> Hooks<'a> {
    /// Streams a proof to `writer`: DRAT for CNF, QRAT for QBF.
    #[must_use]
    pub fn proof(self, writer: &'a mut dyn Write, format: ProofFormat) -> Hooks<'a> {
        Hooks { proof: Some((writer, format)), ..self }
    }

    /// Calls `report` as each pass begins.
    #[must_use]
    pub fn progress(self, report: &'a mut dyn FnMut(&Progress)) -> Hooks<'a> {
        Hooks { progress: Some(report), ..self }
    }
}
