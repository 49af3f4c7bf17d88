//! The options of a call, from the `Settings` of `_options.py`, which has checked their ranges.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use prejudge::{Bounds, Cancel, Freeze, Hooks, Output, Passes, ProofFormat, SolveOptions};
use pyo3::prelude::*;

use crate::convert::{exception, literals, variables};
use crate::watch::Watch;

#[derive(FromPyObject)]
pub struct Settings<'py> {
    k: Option<u32>,
    passes: String,
    disable: String,
    effort: f64,
    time_limit: Option<f64>,
    memory_limit: Option<u64>,
    threads: Option<usize>,
    tunables: BTreeMap<String, usize>,
    compact: bool,
    solver: Option<String>,
    /// `None` stands for all variables.
    freeze: Option<Bound<'py, PyAny>>,
    assume: Bound<'py, PyAny>,
    proof: Option<PathBuf>,
    binary_proof: bool,
    cancel: Option<Bound<'py, PyAny>>,
}

impl Settings<'_> {
    pub fn options(&self) -> PyResult<SolveOptions> {
        let mut options = SolveOptions::default();
        self.copy_plain_ones(&mut options).map_err(exception)?;
        options.assume = literals(&self.assume, "assume")?;
        options.simplify.freeze = match &self.freeze {
            Some(vars) => Freeze::Vars(variables(vars, "freeze")?),
            None => Freeze::All,
        };
        Ok(options)
    }

    fn copy_plain_ones(&self, into: &mut SolveOptions) -> prejudge::Result<()> {
        if let Some(command) = &self.solver {
            into.solver = command.parse()?;
        }
        let options = &mut into.simplify;
        options.passes = self.passes.parse::<Passes>()?.minus(self.disable.parse()?);
        (options.k, options.effort, options.compact) = (self.k, self.effort, self.compact);
        options.time_limit = self.bounds().time_limit;
        options.memory_limit = self.memory_limit;
        options.threads = self.threads.unwrap_or(options.threads);
        self.tunables.iter().try_for_each(|(key, &value)| options.tunables.set(key, value))
    }

    pub fn bounds(&self) -> Bounds {
        let mut bounds = Bounds::default();
        // A time that is too long to hold is no limit.
        bounds.time_limit = self.time_limit.and_then(|time| Duration::try_from_secs_f64(time).ok());
        bounds.memory_limit = self.memory_limit;
        bounds
    }

    pub fn watch(&self, cancel: &Cancel) -> Watch {
        Watch { cancel: cancel.clone(), event: self.cancel.clone().map(Bound::unbind) }
    }

    pub fn proof(&self) -> PyResult<ProofFile> {
        let file = self.proof.as_ref().map(Output::create).transpose().map_err(exception)?;
        let format = if self.binary_proof { ProofFormat::Binary } else { ProofFormat::Text };
        Ok(ProofFile { file, format })
    }
}

/// Where a call writes its proof, if it has to. Without a commit, no file appears.
pub struct ProofFile {
    file: Option<Output>,
    format: ProofFormat,
}

impl ProofFile {
    pub fn hooks(&mut self) -> Hooks<'_> {
        match &mut self.file {
            Some(file) => Hooks::default().proof(file, self.format),
            None => Hooks::default(),
        }
    }

    pub fn commit(self, py: Python) -> PyResult<()> {
        py.detach(|| Output::commit_all(self.file)).map_err(exception)
    }
}
