//! The limits of the commands that simplify nothing, and reading within them.

use std::path::Path;
use std::time::{Duration, Instant};

use super::run::parse_amount;
use super::{files, process};
use crate::qcsp::Guard;
use crate::{Bounds, MemoryScope, Problem, Result};

#[derive(clap::Args)]
#[group(id = "bounds")]
pub struct Flags {
    /// Give up this long after the start
    #[arg(long, value_name = "SECONDS", value_parser = parse_amount)]
    pub time_limit: Option<f64>,
    /// Give up sooner than take more than this memory
    #[arg(long, value_name = "MIB", value_parser = clap::value_parser!(u64).range(1..1 << 32))]
    pub memory_limit: Option<u64>,
}

/// Bounds whose time has begun to run.
pub struct Running {
    start: Instant,
    bounds: Bounds,
}

impl Flags {
    pub fn start(&self) -> Running {
        let bounds = Bounds {
            time_limit: self.time_limit.map(Duration::from_secs_f64),
            memory_limit: self.memory_limit.map(|mebibytes| mebibytes << 20),
            memory_scope: MemoryScope::Process,
            ..Bounds::default()
        };
        Running { start: Instant::now(), bounds }
    }
}

impl Running {
    /// Reads any input, and passes on its warning unless `quiet`.
    pub fn read(&self, path: Option<&Path>, relaxed: bool, quiet: bool) -> Result<Problem> {
        let source = files::open(path)?;
        let mut guard = Guard::new(source.name(), self.bounds.options().since(self.start).limits());
        let how =
            crate::Reading { memory_limit: self.bounds.memory_limit, ..files::reading(relaxed) };
        let problem = Problem::read_within(source, &how, &mut guard)?;
        files::pass_on_warning(&problem, quiet);
        Ok(problem)
    }

    /// What is left for the call itself, which a signal from now on cancels.
    pub fn rest(&self) -> Bounds {
        process::catch_signals(&self.bounds.cancel);
        Bounds {
            time_limit: self.bounds.options().since(self.start).time_limit,
            ..self.bounds.clone()
        }
    }
}
