//! `prejudge translate`.

use std::path::PathBuf;

use super::{Status, files};
use crate::check::judgement::find_flaw;
use crate::consistency::{DEFAULT_MEMORY_MIB, translate_proof};
use crate::error::{Error, Result};
use crate::format::input::Written;
use crate::format::structured::{self, judgement};
use crate::qcsp::Instance;

#[derive(clap::Args)]
pub struct Args {
    /// DIMACS, QDIMACS, QCIR or QCSP, perhaps compressed [default: standard input]
    input: Option<PathBuf>,
    /// Compressed if it ends in .gz, .xz, .bz2 or .zst [default: standard output]
    output: Option<PathBuf>,
    /// Push the quantifiers of DIMACS or QDIMACS inward
    #[arg(long)]
    miniscope: bool,
    /// Translate this judgement proof of the input instead, from clauses to constraints or back
    #[arg(long, value_name = "FILE", conflicts_with = "miniscope")]
    proof: Option<PathBuf>,
    /// Accept fewer clauses than the header declares
    #[arg(long)]
    relaxed: bool,
}

pub fn run(args: &Args) -> Result<Status> {
    let Written { mut instance, formula, .. } =
        files::read_sentence(args.input.as_deref(), args.relaxed, false)?;
    if args.miniscope {
        let formula =
            formula.ok_or_else(|| Error::invalid("--miniscope needs DIMACS or QDIMACS"))?;
        instance = Instance::from_miniscoped(&formula);
    }
    let mut output = files::create(args.output.as_deref())?;
    if let Some(path) = &args.proof {
        let proof = judgement::read(files::open(Some(path))?, &instance)?;
        if let Some(flaw) = find_flaw(&instance, &proof)? {
            return Err(Error::invalid(format!("{}: {flaw}", path.display())));
        }
        let translated = translate_proof(&instance, &proof, DEFAULT_MEMORY_MIB << 20)?;
        output.fill(|out| judgement::write(&instance, &translated, out))?;
    } else {
        output.fill(|out| structured::write(&instance, out))?;
    }
    output.commit().map(|()| 0)
}
