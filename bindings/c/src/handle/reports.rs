//! The calls that look at the formula as it was given, and leave it so.

use std::ffi::{CStr, CString};

use prejudge::{
    Bounds, ConsistencyOptions, CountOptions, Error, Freeze, Hooks, Method, Options, Output,
    Problem, Purpose, Source, Verdict,
};

use super::{Handle, Outcome, asking};

impl Handle {
    pub(crate) fn report(&self) -> &CStr {
        &self.report
    }

    /// Runs a call on the formula as it was given, within the limits of the options, and keeps its report.
    fn examine(
        &mut self,
        call: impl FnOnce(&Problem, &Bounds) -> prejudge::Result<(Verdict, String)> + Send,
    ) -> Outcome<Verdict> {
        self.report = CString::default();
        self.ensure_closed()?;
        let problem = self.input()?.clone().into_problem()?;
        let (options, mut bounds) = (&self.settings.options.simplify, Bounds::default());
        (bounds.time_limit, bounds.memory_limit) = (options.time_limit, options.memory_limit);
        let work = || call(&problem, &bounds);
        let (verdict, report) = match bounds.cancel.watch(asking(&mut self.terminate), work) {
            Err(Error::Stopped(cause)) => (Verdict::Unknown, cause),
            outcome => outcome?,
        };
        self.report = CString::new(report.replace('\0', "\\0"))?;
        Ok(verdict)
    }

    pub(crate) fn check(&mut self, certificate: &str, lrat: Option<&str>) -> Outcome<Verdict> {
        let mut has_failed = false;
        let verdict = self.examine(|problem, bounds| {
            let (certificate, mut lrat) =
                (Source::open(certificate)?, lrat.map(Output::create).transpose()?);
            let checked = match &mut lrat {
                Some(file) => prejudge::trim_within(problem, certificate, file, bounds)?,
                None => prejudge::check_within(problem, certificate, None, bounds)?,
            };
            has_failed = !checked.verified;
            Output::commit_all(lrat.filter(|_| checked.verified))?;
            Ok((checked.verdict, checked.explanation))
        })?;
        if has_failed { Err(self.report.to_string_lossy().into()) } else { Ok(verdict) }
    }

    pub(crate) fn analyze(&mut self) -> Outcome<bool> {
        let mut is_over = false;
        self.examine(|problem, bounds| {
            let analysis = prejudge::analyze_within(problem, bounds)?;
            is_over = true;
            Ok((Verdict::Unknown, analysis.to_string()))
        })?;
        Ok(is_over)
    }

    pub(crate) fn consistency(&mut self, method: &str) -> Outcome<Verdict> {
        let known = Method::ALL.iter().find(|known| known.name() == method);
        let mut options = ConsistencyOptions::new(*known.ok_or("there is no such method")?);
        let given = &self.settings.options.simplify;
        options.k = given.k.filter(|_| options.method.default_k().is_some()).map(|k| k as usize);
        options.threads = given.threads;
        self.examine(|problem, bounds| {
            (options.time_limit, options.cancel) = (bounds.time_limit, bounds.cancel.clone());
            options.memory_limit = bounds.memory_limit.unwrap_or(options.memory_limit);
            prejudge::consistency(problem, &options)
                .map(|found| (found.verdict(), found.to_string()))
        })
    }

    pub(crate) fn count(&mut self) -> Outcome<Verdict> {
        let mut options = CountOptions::default();
        options.simplify = self.settings.options.simplify.clone();
        self.examine(|problem, bounds| {
            options.simplify.cancel = bounds.cancel.clone();
            let counted = prejudge::count(problem.clone(), &options, Hooks::default())?;
            let stopped = || "the count was stopped".to_owned();
            Ok((counted.verdict, counted.count.map_or_else(stopped, |count| count.to_string())))
        })
    }

    pub(crate) fn functions(&mut self, path: &str) -> Outcome<Verdict> {
        let (mut options, mut is_refused) = (self.settings.options.clone(), false);
        options.functions = true;
        let verdict = self.examine(|problem, bounds| {
            options.simplify.cancel = bounds.cancel.clone();
            let mut file = Output::create(path)?;
            let solved = prejudge::solve(problem.clone(), &options)?;
            match &solved.functions {
                Some(functions) => functions.fill(&mut file).and_then(|()| file.commit())?,
                None => is_refused = solved.answer.verdict != Verdict::Unknown,
            }
            Ok((solved.answer.verdict, solved.why_no_functions.unwrap_or_default()))
        })?;
        if is_refused { Err(self.report.to_string_lossy().into()) } else { Ok(verdict) }
    }

    pub(crate) fn write_for(
        &mut self,
        purpose: Purpose,
        path: &str,
        map: Option<&str>,
    ) -> Outcome<Verdict> {
        let mut options: Options = self.settings.options.simplify.clone();
        (options.purpose, options.map) = (purpose, map.is_some());
        options.freeze = Freeze::Vars(self.input()?.frozen.clone());
        self.examine(|problem, bounds| {
            options.cancel = bounds.cancel.clone();
            let (mut output, mut map) =
                (Output::create(path)?, map.map(Output::create).transpose()?);
            let simplified = problem.clone().simplify(&options, Hooks::default())?;
            output.fill(|out| simplified.formula.write(out))?;
            if let Some((file, map)) = map.as_mut().zip(simplified.map) {
                file.fill(|out| map.write(out))?;
            }
            Output::commit_all(map.into_iter().chain([output]))?;
            Ok((simplified.verdict, String::new()))
        })
    }
}
