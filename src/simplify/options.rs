//! What a caller can ask of a run.

use std::io::Write;
use std::time::{Duration, Instant};

use super::{Pass, Passes};
use crate::budget::{Cancel, Limits};
use crate::certify::ProofFormat;
use crate::memory::{Gauge, MemoryScope};
use crate::store::Freeze;
use crate::tunables::Tunables;

/// What the output of a run is for, and so what it has to keep.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Purpose {
    /// The truth value, and the models on the variables that are frozen or that counting lines name.
    #[default]
    Solver,
    /// The count, plain, projected or weighted. The output is renumbered, and has no map and no proof.
    Counter,
    /// The models, one to one and with their weights. The output is renumbered, and has no proof.
    Sampler,
}

impl std::str::FromStr for Purpose {
    type Err = crate::Error;

    fn from_str(name: &str) -> Result<Purpose, crate::Error> {
        match name {
            "solver" => Ok(Purpose::Solver),
            "counter" => Ok(Purpose::Counter),
            "sampler" => Ok(Purpose::Sampler),
            _ => Err(crate::Error::invalid(format!(
                "expected solver, counter or sampler, found `{name}`"
            ))),
        }
    }
}

/// The settings of a run. Start from `Options::default()` and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// What the output is for. By default a solver. The calls that solve or count do not look at it.
    pub purpose: Purpose,
    /// The most variables in a judgement. By default only the budget limits it.
    pub k: Option<u32>,
    /// The passes that may run. By default all.
    pub passes: Passes,
    /// A factor on every work budget. By default 1.
    pub effort: f64,
    /// When to stop and return the formula as it stands.
    pub time_limit: Option<Duration>,
    /// The memory, in bytes, to stay under by doing less.
    pub memory_limit: Option<u64>,
    /// What that limit applies to. By default this call alone.
    pub memory_scope: MemoryScope,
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
    /// Whether to end with the QBF procedures or the count, for as long as they take, whatever passes may run.
    pub(crate) to_the_end: bool,
    /// The numbers that steer the passes.
    pub tunables: Tunables,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            purpose: Purpose::Solver,
            k: None,
            passes: Passes::all(),
            effort: 1.0,
            time_limit: None,
            memory_limit: None,
            memory_scope: MemoryScope::Call,
            threads: crate::threads::available(),
            freeze: Freeze::Nothing,
            compact: false,
            map: false,
            cancel: Cancel::new(),
            to_the_end: false,
            tunables: Tunables::default(),
        }
    }
}

impl Options {
    /// The threads for the QBF procedures. A call's memory is measured only on its own thread.
    pub(crate) fn racing_threads(&self) -> usize {
        let is_measured = self.memory_limit.is_none() || self.memory_scope == MemoryScope::Process;
        if is_measured { self.threads } else { 1 }
    }

    /// The same options, for the part of a call that is left of one that began at `start`.
    pub(crate) fn since(&self, start: Instant) -> Options {
        let time_limit = self.time_limit.map(|limit| limit.saturating_sub(start.elapsed()));
        Options { time_limit, ..self.clone() }
    }

    /// The limits of a run that starts now.
    pub(crate) fn limits(&self) -> Limits {
        let tunables = self.tunables.narrowed_to(self.k.map_or(usize::MAX, |k| k as usize));
        let memory = self.memory_limit.map(|limit| Gauge::new(limit, self.memory_scope));
        Limits::new(tunables, self.cancel.clone(), self.time_limit, memory)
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
    /// During a long count, a guess at the share that is done. It is `None` as a pass begins.
    pub done: Option<f64>,
}

/// Where a run sends its proof and its progress. By default nowhere.
#[derive(Default)]
pub struct Hooks<'a> {
    pub(crate) proof: Option<(&'a mut dyn Write, ProofFormat)>,
    pub(crate) progress: Option<&'a mut dyn FnMut(&Progress)>,
    pub(crate) before_solving: Option<&'a mut dyn FnMut(&super::Simplified)>,
}

impl<'a> Hooks<'a> {
    /// The hooks for simplifying, after which the proof can go on.
    pub(crate) fn lend(&mut self) -> Hooks<'_> {
        Hooks {
            proof: self.proof.as_mut().map(|(writer, format)| (writer as &mut dyn Write, *format)),
            progress: self.progress.as_mut().map(|report| report as &mut dyn FnMut(&Progress)),
            before_solving: None,
        }
    }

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
