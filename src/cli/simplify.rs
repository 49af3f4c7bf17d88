//! `prejudge simplify`.

use std::path::PathBuf;

use super::run::Settings;
use super::{Status, files};
use crate::{Formula, Options, Purpose, Result};

#[derive(clap::Args)]
pub struct Args {
    /// DIMACS, QDIMACS, QCIR, QCSP, XCSP3, OPB or KNF, perhaps compressed [default: standard input]
    input: Option<PathBuf>,
    /// Compressed if its suffix says so, as .gz or .zst do [default: standard output]
    output: Option<PathBuf>,
    /// What the output is for: a `solver`, a model `counter`, or a `sampler`
    #[arg(long = "for", value_name = "PROGRAM", default_value = "solver")]
    purpose: Purpose,
    #[command(flatten)]
    settings: Settings,
}

impl Args {
    pub fn fault(&self) -> Option<String> {
        self.settings.fault_in_lists(&[])
    }
}

pub fn run(args: &Args) -> Result<Status> {
    if args.settings.asks_for_tunables() {
        return files::print(super::report::tunables).map(|()| 0);
    }
    let path = args.output.as_deref();
    let (mut run, problem) = args.settings.begin(args.input.as_deref(), &[("the output", path)])?;
    let mut output = files::create(path)?;
    let simplified = run.call(|options, hooks| {
        problem.simplify(&Options { purpose: args.purpose, ..options }, hooks)
    })?;
    args.settings.summarise(&simplified.stats);
    let Formula { counting, quantified, .. } = &simplified.formula;
    if args.purpose == Purpose::Solver
        && !counting.is_empty()
        && !quantified
        && !args.settings.quiet
    {
        let lines = if counting.has_weights() { "weights" } else { "counting lines" };
        super::report::say(format_args!(
            "c the {lines} are kept, and so is the count; `--for counter` simplifies more"
        ));
    }
    let threads = run.threads();
    if output.is_stream() {
        // The next program in a pipeline may look for the map as soon as it has the formula.
        run.commit(&simplified.stats, simplified.map.as_ref(), None)?;
        output.fill(|out| simplified.formula.write_with_threads(out, threads))?;
        output.commit()?;
    } else {
        output.fill(|out| simplified.formula.write_with_threads(out, threads))?;
        run.commit(&simplified.stats, simplified.map.as_ref(), Some(output))?;
    }
    Ok(args.settings.status(simplified.verdict))
}
