//! `prejudge analyze`.

use std::path::PathBuf;

use super::{Status, bounds, files};
use crate::{Analysis, Recovered, Result, analyze_within, constraints};

#[derive(clap::Args)]
pub struct Args {
    /// DIMACS, QDIMACS, QCIR, QCSP, XCSP3, OPB or KNF, perhaps compressed [default: standard input]
    input: Option<PathBuf>,
    /// Also list each domain, parity and inequality that the clauses encode
    #[arg(long)]
    constraints: bool,
    /// Write the report as JSON
    #[arg(long)]
    json: bool,
    /// Accept fewer clauses than the header declares
    #[arg(long)]
    relaxed: bool,
    #[command(flatten)]
    bounds: bounds::Flags,
}

#[derive(serde::Serialize)]
struct Report {
    #[serde(flatten)]
    analysis: Analysis,
    #[serde(skip_serializing_if = "Option::is_none")]
    constraints: Option<Vec<Recovered>>,
}

pub fn run(args: &Args) -> Result<Status> {
    let running = args.bounds.start();
    let problem = running.read(args.input.as_deref(), args.relaxed, false)?;
    let analysis = analyze_within(&problem, &running.rest())?;
    let list = args.constraints.then(|| constraints(&problem, &running.rest())).transpose()?;
    files::print(|out| {
        if args.json {
            let report = Report { analysis, constraints: list };
            return writeln!(out, "{}", serde_json::to_string_pretty(&report)?);
        }
        write!(out, "{analysis}")?;
        list.iter().flatten().try_for_each(|constraint| writeln!(out, "{constraint}"))
    })?;
    Ok(0)
}
