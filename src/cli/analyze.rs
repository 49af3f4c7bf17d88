//! `prejudge analyze`.

use std::path::PathBuf;

use super::{Status, bounds, files};
use crate::{Result, analyze_within};

#[derive(clap::Args)]
pub struct Args {
    /// DIMACS, QDIMACS, QCIR or QCSP, perhaps compressed [default: standard input]
    input: Option<PathBuf>,
    /// Write the report as JSON
    #[arg(long)]
    json: bool,
    /// Accept fewer clauses than the header declares
    #[arg(long)]
    relaxed: bool,
    #[command(flatten)]
    bounds: bounds::Flags,
}

pub fn run(args: &Args) -> Result<Status> {
    let running = args.bounds.start();
    let problem = running.read(args.input.as_deref(), args.relaxed, false)?;
    let analysis = analyze_within(&problem, &running.rest())?;
    files::print(|out| match args.json {
        true => writeln!(out, "{}", serde_json::to_string_pretty(&analysis)?),
        false => write!(out, "{analysis}"),
    })?;
    Ok(0)
}
