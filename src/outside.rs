//! Runs an outside solver or counter on a temporary file, with no shell in between.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use crate::count::printed::{self as counts, Printed};
use crate::error::{Error, Result};
use crate::format::solution::{self, Solution};
use crate::format::{Output, Source};
use crate::formula::{Answer, Formula, Verdict};

/// Stands for the formula's file in a command.
const INPUT: &str = "{}";
/// Stands for a file to which the solver writes its answer.
const RESULT: &str = "{result}";
/// The programs that give their model only in a file, which is named after the input.
const WRITE_TO_FILE: [&str; 8] = [
    "minisat",
    "minisat_core",
    "minisat_release",
    "minisat_static",
    "glucose",
    "glucose_release",
    "glucose_static",
    "glucose-simp",
];
/// The parallel Glucose leaves that file empty, and prints its model if it is asked to.
const SYRUP: &str = "glucose-syrup";

const EXIT_TRUE: i32 = 10;
const EXIT_FALSE: i32 = 20;
/// With these CryptoMiniSat and CAQE give up.
const EXIT_INDETERMINATE: i32 = 15;
const EXIT_UNKNOWN: i32 = 30;

/// How long to wait before looking at the solver again: briefly at first, for those that are quick.
const FIRST_PAUSE: Duration = Duration::from_micros(200);
const LONGEST_PAUSE: Duration = Duration::from_millis(20);
/// How long a stopped call waits for the solver's output to close.
const PIPE_GRACE: Duration = Duration::from_secs(1);

/// A solver's command line, split as a shell would but with nothing expanded. `{}` stands for the
/// formula's file, which otherwise comes last, and `{result}` for a file that takes the answer.
#[derive(Clone, Debug)]
pub struct SolverCommand(Vec<String>);

/// A program that has ended by itself.
struct Ended<T> {
    printed: T,
    status: ExitStatus,
    /// The file that it may have written, which goes with the folder.
    result: PathBuf,
    _folder: tempfile::TempDir,
}

impl std::str::FromStr for SolverCommand {
    type Err = Error;

    fn from_str(command: &str) -> Result<SolverCommand> {
        let mut words =
            shlex::split(command).ok_or_else(|| Error::invalid("a quotation is not closed"))?;
        let program =
            Path::new(words.first().ok_or_else(|| Error::invalid("the command is empty"))?)
                .file_name();
        let program = program.unwrap_or_default().to_string_lossy().into_owned();
        if program == SYRUP && !words.iter().any(|word| word.ends_with("-model")) {
            words.insert(1, "-model".into());
        }
        if !words.iter().any(|word| word.contains(INPUT)) {
            words.push(INPUT.into());
        }
        if WRITE_TO_FILE.contains(&&*program) && words.last().is_some_and(|word| word == INPUT) {
            words.push(RESULT.into());
        }
        Ok(SolverCommand(words))
    }
}

impl SolverCommand {
    /// Runs the program on the formula, within `memory` bytes, and has `scan` read what it prints. Gives
    /// nothing if `must_stop` ends it first.
    fn run<T: Send + 'static>(
        &self,
        formula: &Formula,
        memory: Option<u64>,
        must_stop: &dyn Fn() -> bool,
        scan: fn(Source) -> Result<T>,
    ) -> Result<Option<Ended<T>>> {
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
        let reader = std::thread::spawn(move || scan(source));
        let is_over_limit = |id| memory.is_some_and(|most| resident(id) > most);
        let mut status = Ok(None);
        wait_until(|| {
            status = running.0.try_wait();
            !matches!(status, Ok(None)) || must_stop() || is_over_limit(running.0.id())
        });
        drop(running);
        // The pipe is closed now, unless the solver gave it to a process that left its group.
        let killed = Instant::now();
        wait_until(|| reader.is_finished() || (must_stop() && killed.elapsed() > PIPE_GRACE));
        let status = status.map_err(|error| Error::io(&self.0[0], error))?;
        let Some(status) = status.filter(|_| reader.is_finished()) else { return Ok(None) };
        let printed = reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        let printed =
            printed.map_err(|error| self.fault(&format!("ended with {status}; {error}")))?;
        Ok(Some(Ended { printed, status, result, _folder: folder }))
    }

    /// The count that a model counter prints, unless it gives up or is stopped.
    pub(crate) fn count(
        &self,
        formula: &Formula,
        memory: Option<u64>,
        must_stop: &dyn Fn() -> bool,
    ) -> Result<Option<Printed>> {
        let Some(ended) = self.run(formula, memory, must_stop, counts::scan)? else {
            return Ok(None);
        };
        match (ended.printed, ended.status.code()) {
            (Printed::Nothing, Some(0 | EXIT_TRUE | EXIT_FALSE)) => {
                Err(self.fault("printed no count"))
            }
            (Printed::GaveUp, _) => Ok(None),
            (printed, Some(0 | EXIT_TRUE | EXIT_FALSE)) => Ok(Some(printed)),
            _ => Err(self.fault(&format!("failed with {}", ended.status))),
        }
    }

    /// Solves the formula, within `memory` bytes, unless `must_stop` says so first.
    pub(crate) fn solve(
        &self,
        formula: &Formula,
        memory: Option<u64>,
        must_stop: &dyn Fn() -> bool,
    ) -> Result<Answer> {
        let Some(ended) = self.run(formula, memory, must_stop, solution::scan)? else {
            return Ok(Answer::new(Verdict::Unknown, Vec::new()));
        };
        let Ended { printed: mut solution, status, result, _folder } = ended;
        if result.exists() {
            let written = solution::scan(Source::open(&result)?)?;
            match (solution.verdict, written.verdict) {
                (Some(printed), Some(other)) if printed != other => {
                    return Err(self.fault("printed one verdict and wrote another"));
                }
                _ if written.assignment.is_empty() => {
                    solution.verdict = solution.verdict.or(written.verdict);
                }
                (printed, _) => {
                    solution = written;
                    solution.verdict = solution.verdict.or(printed);
                }
            }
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
            Some(EXIT_TRUE) => Some(Verdict::True),
            Some(EXIT_FALSE) => Some(Verdict::False),
            Some(EXIT_UNKNOWN) => Some(Verdict::Unknown),
            Some(EXIT_INDETERMINATE) if solution.verdict == Some(Verdict::Unknown) => None,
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
        let whole = solution.ensure_whole(formula.clauses.lits.iter().map(|lit| lit.var()));
        whole.map_err(|error| self.fault(&format!("ended with {status}; {error}")))?;
        Ok(Answer::new(verdict, solution.assignment))
    }

    /// An error that blames this solver.
    pub(crate) fn fault(&self, what: &str) -> Error {
        Error::Solver(format!("the solver `{}` {what}", self.0[0]))
    }
}

fn wait_until(mut is_done: impl FnMut() -> bool) {
    let mut pause = FIRST_PAUSE;
    while !is_done() {
        std::thread::sleep(pause);
        pause = (pause + pause / 4).min(LONGEST_PAUSE);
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
