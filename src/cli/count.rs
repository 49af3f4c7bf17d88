//! `prejudge count`.

use std::path::PathBuf;

use super::run::Settings;
use super::{Status, files, report};
use crate::{CountOptions, Error, Result, SolverCommand, count};

#[derive(clap::Args)]
#[command(mut_args = hide_needless)]
pub struct Args {
    /// DIMACS, perhaps compressed, with any lines for a projection or weights [default: standard input]
    input: Option<PathBuf>,
    /// An outside counter for what is left, run with no shell; `{}` is the file, which otherwise comes last
    #[arg(long, value_name = "CMD")]
    solver: Option<SolverCommand>,
    #[command(flatten)]
    settings: Settings,
}

/// These options of simplifying say nothing to a count.
fn hide_needless(arg: clap::Arg) -> clap::Arg {
    let needless = ["freeze", "names", "compact", "map", "proof", "binary_proof", "qbf"];
    if needless.contains(&arg.get_id().as_str()) { arg.hide(true) } else { arg }
}

impl Args {
    pub fn fault(&self) -> Option<String> {
        let given = self.settings.about_models()?;
        Some(format!(
            "`count` writes no formula, and takes no --{given}; a `c p show` line projects"
        ))
    }
}

pub fn run(args: &Args) -> Result<Status> {
    if args.settings.asks_for_tunables() {
        return files::print(report::tunables).map(|()| 0);
    }
    let (mut run, problem) = match args
        .settings
        .begin(args.input.as_deref(), &[("the answer", None)])
    {
        Err(Error::Stopped(cause)) => return super::solve::give_up(&cause, args.settings.quiet),
        begun => begun?,
    };
    let counter = args.solver.clone();
    let counted =
        run.call(|simplify, hooks| count(problem, &CountOptions { simplify, counter }, hooks))?;
    args.settings.summarise(&counted.stats);
    run.commit(&counted.stats, None, None)?;
    files::print(|out| write!(out, "{counted}"))?;
    Ok(args.settings.status(counted.verdict))
}
