//! What goes to standard error. A failure to write there is never a reason to stop.

use std::fmt;
use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use crate::{Progress, Size, Stats, Stop, Verdict};

pub fn say(line: fmt::Arguments<'_>) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

pub fn warn(cause: fmt::Arguments<'_>) {
    say(format_args!("prejudge: warning: {cause}"));
}

/// Shows the passes as they begin: a line each if verbose, else one line that is rewritten.
pub struct Ticker {
    verbose: bool,
    on_terminal: bool,
    start: Instant,
    next: Duration,
    shown: bool,
}

const TICK: Duration = Duration::from_millis(100);
const CLEAR_LINE: &str = "\r\x1b[K";

impl Ticker {
    pub fn new(quiet: bool, verbose: bool) -> Ticker {
        let on_terminal = !quiet && io::stderr().is_terminal();
        Ticker { verbose, on_terminal, start: Instant::now(), next: TICK, shown: false }
    }

    pub fn show(&mut self, progress: &Progress) {
        let (Progress { pass, clauses, variables, done }, now) = (progress, self.start.elapsed());
        let (seconds, pass) = (now.as_secs_f64(), pass.name());
        let share =
            done.map_or(String::new(), |done| format!(", about {:.2}% counted", 100.0 * done));
        let line = format_args!(
            "c {seconds:7.3} s  {pass:<12}{variables} variables, {clauses} clauses{share}"
        );
        if self.verbose && done.is_none() {
            self.clear();
            say(line);
        } else if self.on_terminal && now >= self.next {
            (self.next, self.shown) = (now + TICK, true);
            let _ = io::stderr().write_all(format!("{CLEAR_LINE}{line}").as_bytes());
        }
    }

    pub fn clear(&mut self) {
        if std::mem::take(&mut self.shown) {
            let _ = io::stderr().write_all(CLEAR_LINE.as_bytes());
        }
    }
}

impl Drop for Ticker {
    fn drop(&mut self) {
        self.clear();
    }
}

fn describe(size: &Size) -> String {
    let Size { variables, universals, blocks, clauses, .. } = size;
    match universals {
        0 => format!("{variables} variables, {clauses} clauses"),
        _ => format!(
            "{variables} variables ({universals} universal, {blocks} blocks), {clauses} clauses"
        ),
    }
}

/// The table for `--set help`.
pub fn tunables(out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{:<24}{:>10}  {:<18}MEANING", "KEY", "DEFAULT", "RANGE")?;
    crate::Tunables::ALL.iter().try_for_each(|row| {
        let range = format!("{} to {}", row.range.start(), row.range.end());
        writeln!(out, "{:<24}{:>10}  {range:<18}{}", row.key, row.default, row.meaning)
    })
}

/// What each pass did: those that changed something, or all that ran if `verbose`.
pub fn summary(stats: &Stats, verbose: bool) {
    let mut lines = vec![format!("c input: {}", describe(&stats.before))];
    for pass in stats.passes.iter().filter(|pass| verbose || pass.changes > 0) {
        lines.push(format!(
            "c   {:<12}{:>+9} variables {:>+10} clauses {:>8.2} s",
            pass.name.name(),
            -pass.variables_removed,
            -pass.clauses_removed,
            pass.seconds
        ));
    }
    for pass in stats.passes.iter().filter(|pass| pass.skipped_for_proof > 0) {
        lines.push(format!(
            "c {} skipped a step whose proof would be too long (see --set proof.steps)",
            pass.name
        ));
    }
    lines.extend(stats.stopped.map(|stop| match stop {
        Stop::Cancelled => "c stopped early by a signal".into(),
        Stop::TimeLimit => "c stopped early by the time limit".into(),
        Stop::MemoryLimit => "c stopped early by the memory limit".into(),
    }));
    let by = stats.decided_by.map_or(String::new(), |pass| format!(" by {pass}"));
    let outcome = match stats.verdict {
        Verdict::Unknown => format!("output: {}", describe(&stats.after)),
        verdict => format!("decided {}{by}", verdict == Verdict::True),
    };
    say(format_args!("{}\nc {outcome}, in {:.2} s", lines.join("\n"), stats.seconds));
}
