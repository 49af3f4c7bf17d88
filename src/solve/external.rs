//! Runs an outside solver on a temporary file, with no shell in between.

use std::ffi::OsString;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

use crate::error::{Error, Result};
use crate::format::solution::{self, Solution};
use crate::format::{Output, Scanner, Source};
use crate::formula::{Answer, Formula, Verdict};

/// Stands for the formula's file in a command.
const INPUT: &str = "{}";
/// Stands for a file to which the solver writes its answer.
const RESULT: &str = "{result}";

/// A command line, split as a shell would but with nothing expanded.
#[derive(Clone, Debug)]
pub struct Solver(Vec<String>);

impl std::str::FromStr for Solver {
    type Err = String;

    fn from_str(command: &str) -> Result<Solver, String> {
        let mut words = shlex::split(command).ok_or("a quotation is not closed")?;
        let program = Path::new(words.first().ok_or("the command is empty")?).file_name();
        // These give their model only in a file named after the input.
        let is_minisat = program.is_some_and(|name| name == "minisat" || name == "glucose");
        if !words.iter().any(|word| word.contains(INPUT)) {
            words.push(INPUT.into());
        }
        if is_minisat && words.last().is_some_and(|word| word == INPUT) {
            words.push(RESULT.into());
        }
        Ok(Solver(words))
    }
}

impl Solver {
    /// Solves the formula, within `memory` bytes, unless `must_stop` says so first.
    pub fn solve(
        &self,
        formula: &Formula,
        memory: Option<u64>,
        must_stop: &dyn Fn() -> bool,
    ) -> Result<Answer> {
        let folder = tempfile::Builder::new().prefix("prejudge").tempdir();
        let folder = folder.map_err(|error| Error::io(std::env::temp_dir().display(), error))?;
        let input =
            folder.path().join(if formula.quantified { "input.qdimacs" } else { "input.cnf" });
        let result = folder.path().join("result");
        let mut file = Output::create(&input)?;
        file.fill(|out| formula.write(out))?;
        file.commit()?;

        let mut running = self.spawn(&input, &result)?;
        let stdout = running.0.stdout.take().expect("the output is piped");
        let source = Source::from_reader(format!("the output of {}", self.0[0]), stdout);
        let reader = std::thread::spawn(|| solution::scan(&mut Scanner::new(source)));
        let mut pause = Duration::from_micros(200);
        let status = loop {
            if let Some(status) =
                running.0.try_wait().map_err(|error| Error::io(&self.0[0], error))?
            {
                break status;
            }
            if must_stop() || memory.is_some_and(|most| resident(running.0.id()) > most) {
                return Ok(Answer::new(Verdict::Unknown, Vec::new()));
            }
            std::thread::sleep(pause);
            pause = (pause + pause / 4).min(Duration::from_millis(20));
        };
        drop(running);
        let printed = reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        let mut solution =
            printed.map_err(|error| self.fault(&format!("ended with {status}; {error}")))?;
        if result.exists() {
            let written = solution::scan(&mut Scanner::new(Source::open(&result)?))?;
            if solution.verdict.is_some_and(|verdict| written.verdict != Some(verdict)) {
                return Err(self.fault("printed one verdict and wrote another"));
            }
            solution = written;
        }
        self.answer(solution, status, formula)
    }

    fn spawn(&self, input: &Path, result: &Path) -> Result<Running> {
        let fill = |word: &String| -> OsString {
            let word = word.replace(RESULT, &result.to_string_lossy());
            word.replace(INPUT, &input.to_string_lossy()).into()
        };
        let mut command = Command::new(&self.0[0]);
        command.args(self.0[1..].iter().map(fill)).stdin(Stdio::null()).stdout(Stdio::piped());
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        #[cfg(target_os = "linux")]
        // SAFETY: `prctl` is a bare system call. It ends the solver even if this process is killed.
        unsafe {
            std::os::unix::process::CommandExt::pre_exec(&mut command, || {
                libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
                Ok(())
            });
        }
        command
            .spawn()
            .map(Running)
            .map_err(|error| self.fault(&format!("cannot be started: {error}")))
    }

    fn answer(&self, solution: Solution, status: ExitStatus, formula: &Formula) -> Result<Answer> {
        let by_status = match status.code() {
            Some(10) => Some(Verdict::True),
            Some(20) => Some(Verdict::False),
            Some(30) => Some(Verdict::Unknown),
            Some(0) => None,
            _ => return Err(self.fault(&format!("failed with {status}"))),
        };
        let verdict = match (by_status, solution.verdict) {
            (Some(exited), Some(printed)) if exited != printed => {
                return Err(self.fault(&format!("contradicts its own output by its {status}")));
            }
            (Some(verdict), _) | (_, Some(verdict)) => verdict,
            (None, None) => return Err(self.fault("ended without giving a verdict")),
        };
        if verdict == Verdict::True && !formula.quantified && solution.assignment.is_empty() {
            let advice = "if it writes one to a file, put {result} in that file's place";
            return Err(self.fault(&format!("printed no model; {advice}")));
        }
        Ok(Answer::new(verdict, solution.assignment))
    }

    /// An error that blames this solver.
    pub fn fault(&self, what: &str) -> Error {
        Error::Solver(format!("the solver `{}` {what}", self.0[0]))
    }
}

/// The resident bytes of a process and its descendants, where the system tells.
fn resident(process: u32) -> u64 {
    let read =
        |file: &str| std::fs::read_to_string(format!("/proc/{process}/{file}")).unwrap_or_default();
    let status = read("status");
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"));
    let own = line.and_then(|line| line.split_whitespace().next()?.parse::<u64>().ok());
    let children = read(&format!("task/{process}/children"));
    let below: u64 =
        children.split_whitespace().filter_map(|id| id.parse().ok()).map(resident).sum();
    1024 * own.unwrap_or(0) + below
}

/// A solver, which is ended with all that it started when this is dropped.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        #[cfg(unix)]
        // SAFETY: a bare system call, on the process group that `spawn` made.
        unsafe {
            libc::killpg(self.0.id() as libc::pid_t, libc::SIGKILL);
        }
        // Either fails only if the solver is gone already.
        let _ = (self.0.kill(), self.0.wait());
    }
}
