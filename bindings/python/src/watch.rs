//! Work that lets other Python threads run, and ends on Ctrl-C or once the caller's event is set.

use prejudge::Cancel;
use pyo3::prelude::*;

use crate::convert::exception;

pub struct Watch {
    pub cancel: Cancel,
    /// Anything with `is_set`, such as a `threading.Event`.
    pub event: Option<Py<PyAny>>,
}

impl Watch {
    /// Python runs a signal's handler only when its main thread asks, so the work goes to another
    /// thread. If the handler raises an exception, the work is cancelled and its result dropped.
    pub fn run<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce() -> prejudge::Result<T> + Send,
    ) -> PyResult<T> {
        let mut raised = None;
        let must_stop = || {
            Python::attach(|py| self.is_called_off(py)).unwrap_or_else(|error| {
                raised = Some(error);
                true
            })
        };
        let outcome = py.detach(|| self.cancel.watch(must_stop, work));
        raised.map_or_else(|| outcome.map_err(exception), Err)
    }

    fn is_called_off(&self, py: Python) -> PyResult<bool> {
        py.check_signals()?;
        self.event
            .as_ref()
            .map_or(Ok(false), |event| event.call_method0(py, "is_set")?.is_truthy(py))
    }
}
