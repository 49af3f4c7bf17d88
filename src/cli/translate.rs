//! `prejudge translate`.

use std::path::PathBuf;

use super::{Status, files};
use crate::{Layout, Result, translate, translate_proof};

#[derive(clap::Args)]
pub struct Args {
    /// DIMACS, QDIMACS, QCIR, QCSP, XCSP3, OPB or KNF, perhaps compressed [default: standard input]
    input: Option<PathBuf>,
    /// Compressed if its suffix says so, as .gz or .zst do [default: standard output]
    output: Option<PathBuf>,
    /// Push the quantifiers of DIMACS or QDIMACS inward
    #[arg(long)]
    miniscope: bool,
    /// Write the problem over the finite domains that the clauses encode
    #[arg(long, conflicts_with_all = ["miniscope", "proof"])]
    recover: bool,
    /// Translate this judgement proof of the input instead, from clauses to constraints or back
    #[arg(long, value_name = "FILE", conflicts_with = "miniscope")]
    proof: Option<PathBuf>,
    /// Accept fewer clauses than the header declares
    #[arg(long)]
    relaxed: bool,
}

pub fn run(args: &Args) -> Result<Status> {
    let problem = files::read(args.input.as_deref(), args.relaxed, false)?;
    let mut output = files::create(args.output.as_deref())?;
    let translation = match &args.proof {
        Some(path) => translate_proof(&problem, files::open(Some(path))?)?,
        None if args.miniscope => translate(&problem, Layout::Miniscoped)?,
        None if args.recover => translate(&problem, Layout::Recovered)?,
        None => translate(&problem, Layout::AsWritten)?,
    };
    output.fill(|out| translation.write(out))?;
    output.commit().map(|()| 0)
}
