//! What `prejudge solve --models` prints.

use super::files::Printer;
use super::report;
use crate::{Models, Result, Verdict};

/// The most models to print. `all` is more than can ever be printed.
pub fn parse_count(text: &str) -> Result<u64, &'static str> {
    match text {
        "all" => Ok(u64::MAX),
        _ => text.parse().ok().filter(|&count| count > 0).ok_or("expected `all`, or 1 or more"),
    }
}

/// Prints one `s` line, and then each model as soon as it is found.
pub fn print(models: &mut Models, most: u64, only_names: bool, quiet: bool) -> Result<()> {
    let mut printer = Printer::new()?;
    let mut next = models.next().transpose()?;
    printer.print(|out| {
        models.way_back().write_verdict(models.verdict(), out)?;
        models.way_back().write_core_as(models.core(), only_names, out)
    })?;
    let mut count = 0;
    while let Some(model) = next {
        printer.print(|out| models.way_back().write_model(&model, out))?;
        count += 1;
        next = if count < most { models.next().transpose()? } else { None };
    }
    if models.verdict() == Verdict::True && count < most && !models.is_complete() {
        // This is part of the result: without it, the list would pass for a whole one.
        printer.print(|out| writeln!(out, "c stopped early: there may be more models"))?;
    }
    if !quiet {
        let all = if models.is_complete() { " in all" } else { "" };
        report::say(format_args!("c {count} model{}{all}", if count == 1 { "" } else { "s" }));
    }
    Ok(())
}
