//! `prejudge check`.

use std::path::PathBuf;

use super::{Status, bounds, files};
use crate::{Checked, Problem, Result, check_within, trim_within};

#[derive(clap::Args)]
pub struct Args {
    /// The formula
    input: PathBuf,
    /// A DRAT, LRAT, QRAT or judgement proof, functions in AIGER, or a solver's models or moves
    certificate: PathBuf,
    /// Check that the proof shows this formula to have the input's truth value
    #[arg(long, value_name = "OUTPUT")]
    result: Option<PathBuf>,
    /// Also write the needed part of a verified refutation, as LRAT
    #[arg(long, value_name = "FILE", conflicts_with = "result")]
    lrat: Option<PathBuf>,
    /// Accept fewer clauses than the header declares
    #[arg(long)]
    relaxed: bool,
    #[command(flatten)]
    bounds: bounds::Flags,
}

pub fn run(args: &Args) -> Result<Status> {
    let outcome = read_and_check(args);
    let (note, verdict) = match &outcome {
        Ok(Checked { verified: true, explanation, .. }) => (explanation.clone(), "VERIFIED"),
        Ok(Checked { explanation, .. }) => (explanation.clone(), "NOT VERIFIED"),
        Err(error) => (error.to_string(), "NOT VERIFIED"),
    };
    let printed = files::print(|out| writeln!(out, "c {note}\ns {verdict}"));
    // A closed pipe must not hide a failure.
    if outcome?.verified { printed.map(|()| 0) } else { Ok(1) }
}

fn read_and_check(args: &Args) -> Result<Checked> {
    let running = args.bounds.start();
    let read = |path| running.read(Some(path), args.relaxed, false);
    if let Some(lrat) = args.lrat.as_deref() {
        files::ensure_distinct(&[("the verdict", None), ("the LRAT proof", Some(lrat))])?;
        for (role, path) in [("the input", &args.input), ("the certificate", &args.certificate)] {
            files::ensure_distinct(&[(role, Some(path)), ("the LRAT proof", Some(lrat))])?;
        }
    }
    let mut certificate = files::open(Some(&args.certificate))?;
    // At the end of a pipeline, the formulas may be there only once the certificate has begun.
    certificate.peek()?;
    let (problem, result) = (read(&args.input)?, args.result.as_deref().map(read).transpose()?);
    let result = result.as_ref().map(Problem::to_formula).transpose()?;
    let Some(mut lrat) = files::create_if(args.lrat.as_deref())? else {
        return check_within(&problem, certificate, result.as_deref(), &running.rest());
    };
    let checked = trim_within(&problem, certificate, &mut lrat, &running.rest());
    let checked = checked.map_err(|error| files::rename(error, "the LRAT proof", lrat.name()))?;
    if checked.verified {
        lrat.commit()?;
    }
    Ok(checked)
}
