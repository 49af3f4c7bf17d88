//! The compiled part of the Python package. `python/prejudge` gives it its public face, and
//! `_native.pyi` there lists what it holds.

mod calls;
mod convert;
mod counts;
mod reports;
mod settings;
mod watch;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use prejudge::{Pass, Tunables};
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::calls::{Incremental, Models, solve};
    #[pymodule_export]
    use crate::convert::Problem;
    #[pymodule_export]
    use crate::counts::{Prepared, count};
    #[pymodule_export]
    use crate::reports::{analyze, check, consistency};

    #[pyfunction]
    fn version() -> &'static str {
        env!("CARGO_PKG_VERSION")
    }

    #[pyfunction]
    fn passes() -> Vec<(&'static str, &'static str)> {
        Pass::ALL.iter().map(|pass| (pass.name(), pass.summary())).collect()
    }

    #[pyfunction]
    fn tunables() -> Vec<(&'static str, usize)> {
        Tunables::ALL.iter().map(|row| (row.key, row.default)).collect()
    }

    #[pyfunction]
    fn run_command(words: Vec<OsString>) -> u8 {
        prejudge::internals::run_command(words)
    }
}
