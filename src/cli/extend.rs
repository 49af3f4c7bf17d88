//! `prejudge extend`.

use std::path::PathBuf;

use super::{Status, files, report};
use crate::{Map, Result, Verdict};

#[derive(clap::Args)]
pub struct Args {
    /// The file that --map wrote
    map: PathBuf,
    /// A solver's output for the simplified formula, with any number of models [default: standard
    /// input]
    solution: Option<PathBuf>,
    /// Warn if the map has no names. Those that it has are always shown
    #[arg(long)]
    names: bool,
    /// Exit 0 in place of 10 and 20
    #[arg(long)]
    exit_zero: bool,
}

pub fn run(args: &Args) -> Result<Status> {
    // At the end of a pipeline, the map exists only once the solver has started to answer.
    let mut source = files::open(args.solution.as_deref())?;
    source.peek()?;
    let map = Map::open(&args.map)?;
    if args.names && map.var_names.is_empty() && map.names.is_empty() {
        report::warn(format_args!(
            "{} has no names; was it written with --names?",
            args.map.display()
        ));
    }
    let (mut printer, mut verdict) = (files::Printer::new()?, None);
    map.extend_each(source, &mut |answer| {
        // The models of a CNF formula share one `s` line. A move has no end but the next such line.
        let is_further = verdict.replace(answer.verdict).is_some() && !map.is_quantified();
        printer.print(|out| match is_further {
            true => map.write_model(&answer.assignment, out),
            false => map.write_answer(answer, out),
        })
    })?;
    Ok(if args.exit_zero { 0 } else { super::status(verdict.unwrap_or(Verdict::Unknown)) })
}
