//! The command line: the only code that prints, exits or handles signals.

mod analyze;
mod bounds;
mod check;
mod consistency;
mod count;
mod extend;
mod files;
mod lists;
mod models;
mod process;
mod report;
mod run;
mod simplify;
mod solve;
mod translate;
mod truncation;

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::process::ExitCode;

use clap::error::{ContextKind, ErrorKind};
use clap::{CommandFactory, Parser, Subcommand};
pub use lists::Vocabulary;
pub use process::Allocator;

use crate::error::{Error, Result};
use crate::formula::Verdict;

const ABOUT: &str = "\
A certifying, reversible preprocessor for SAT and QBF

  prejudge f.qdimacs | depqbf             simplify, then solve
  prejudge solve f.cnf.xz                 from file to answer
  prejudge count f.cnf                    the exact number of models
  prejudge --map f.map f.cnf | cadical | prejudge extend f.map
  prejudge --proof f.qrat f.qdimacs out.qdimacs
  prejudge check f.qdimacs f.qrat --result out.qdimacs";

const STATUSES: &str = "Exit status: 10 true, 20 false, 0 not decided, 1 error, 2 wrong usage.";

#[derive(Parser)]
#[command(name = "prejudge", version, about = ABOUT, after_help = STATUSES)]
#[command(
    args_conflicts_with_subcommands = true,
    disable_help_subcommand = true,
    max_term_width = 100
)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    simplify: simplify::Args,
}

#[derive(Subcommand)]
enum Command {
    /// Write a simpler formula with the same truth value (the default)
    Simplify(simplify::Args),
    /// Simplify, solve, and answer in terms of the original
    Solve(solve::Args),
    /// Count the models exactly: plain, projected or weighted
    Count(count::Args),
    /// Turn a solver's answer for the output into one for the original
    Extend(extend::Args),
    /// Check a proof or a model
    Check(check::Args),
    /// Run one consistency algorithm, exactly as defined, on the input as written
    Consistency(consistency::Args),
    /// Write the input as QCSP
    Translate(translate::Args),
    /// Report sizes and widths, and which algorithm is sure to decide the input
    Analyze(analyze::Args),
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    Man,
}

/// The exit status of a command that did its job.
type Status = u8;

/// 10 for true, 20 for false and 0 for not decided.
fn status(verdict: Verdict) -> Status {
    match verdict {
        Verdict::True => 10,
        Verdict::False => 20,
        Verdict::Unknown => 0,
    }
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    ExitCode::from(run_command(std::env::args_os().collect()))
}

/// Runs a command line, whose first word is the program. This takes over the process: it sets signal
/// handlers, and exits on wrong usage.
pub fn run_command(words: Vec<OsString>) -> u8 {
    if words.len() == 1 && io::stdin().is_terminal() {
        // Nothing more can be done about a terminal that takes no output.
        let _ = Cli::command().print_help();
        return 2;
    }
    let Cli { command, simplify } =
        Cli::try_parse_from(words).unwrap_or_else(|error| explain(error).exit());
    let command = command.unwrap_or(Command::Simplify(simplify));
    let fault = match &command {
        Command::Simplify(args) => args.fault(),
        Command::Solve(args) => args.fault(),
        Command::Count(args) => args.fault(),
        _ => None,
    };
    if let Some(fault) = fault {
        Cli::command().error(ErrorKind::ValueValidation, fault).exit();
    }
    process::prepare();
    match dispatch(command) {
        Ok(status) => status,
        Err(Error::Io { source, .. }) if source.kind() == io::ErrorKind::BrokenPipe => 0,
        Err(error) => {
            report::say(format_args!("prejudge: error: {error}"));
            1
        }
    }
}

/// Clap takes a file name too many for a command, and says that it conflicts with the other names.
fn explain(error: clap::Error) -> clap::Error {
    match (error.kind(), error.get(ContextKind::InvalidSubcommand)) {
        (ErrorKind::ArgumentConflict, Some(word)) => Cli::command().error(
            ErrorKind::UnknownArgument,
            format!("unexpected argument '{word}': only INPUT and OUTPUT are taken, and a command comes first"),
        ),
        _ => error,
    }
}

fn dispatch(command: Command) -> Result<Status> {
    match command {
        Command::Simplify(args) => simplify::run(&args),
        Command::Solve(args) => solve::run(&args),
        Command::Count(args) => count::run(&args),
        Command::Extend(args) => extend::run(&args),
        Command::Check(args) => check::run(&args),
        Command::Consistency(args) => consistency::run(&args),
        Command::Translate(args) => translate::run(&args),
        Command::Analyze(args) => analyze::run(&args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "prejudge", &mut script);
            files::print(|out| out.write_all(&script)).map(|()| 0)
        }
        Command::Man => files::print(write_manual).map(|()| 0),
    }
}

/// One page for the program and its commands.
fn write_manual(out: &mut dyn io::Write) -> io::Result<()> {
    let (summary, examples) = ABOUT.split_once("\n\n").unwrap_or_default();
    let mut program = Cli::command().about(summary).after_help(format!("{examples}\n\n{STATUSES}"));
    program.build();
    clap_mangen::Man::new(program.clone().mut_subcommands(|command| command.hide(true)))
        .render(out)?;
    for command in program.get_subcommands().filter(|command| command.get_name() != "simplify") {
        let (page, mut text) = (clap_mangen::Man::new(command.clone()), Vec::new());
        page.render_synopsis_section(&mut text)?;
        page.render_description_section(&mut text)?;
        page.render_options_section(&mut text)?;
        writeln!(out, ".SH \"PREJUDGE {}\"", command.get_name().to_uppercase())?;
        out.write_all(String::from_utf8_lossy(&text).replace(".SH ", ".SS ").as_bytes())?;
    }
    Ok(())
}
