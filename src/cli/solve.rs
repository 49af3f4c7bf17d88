//! `prejudge solve`.

use std::path::PathBuf;

use super::run::{Run, Settings};
use super::{Status, files, report};
use crate::{
    Error, Output, Result, Simplified, SolveOptions, Solved, Solver, Verdict, models, solve_with,
};

#[derive(clap::Args)]
pub struct Args {
    /// DIMACS, QDIMACS, QCIR, QCSP, XCSP3, OPB or KNF, perhaps compressed [default: standard input]
    input: Option<PathBuf>,
    /// `varisat` for the embedded one, or an outside solver, run with no shell; `{}` is the file,
    /// which otherwise comes last
    #[arg(long, value_name = "CMD")]
    solver: Option<Solver>,
    /// Also write the simplified formula, renumbered, as the solver gets it
    #[arg(long, value_name = "FILE")]
    simplified: Option<PathBuf>,
    /// Print this many distinct models, projected on the frozen variables if there are any
    #[arg(long, value_name = "N|all", value_parser = super::models::parse_count)]
    models: Option<u64>,
    /// Take these as true, and name some that leave no model: `1,-4`, a `c core` line or `@FILE`
    #[arg(long, value_name = "LITS", allow_hyphen_values = true)]
    assume: Vec<String>,
    /// Write the winner's Skolem or Herbrand functions in AIGER: ASCII if FILE ends in `.aag`, else binary
    #[arg(long, value_name = "FILE", conflicts_with_all = ["simplified", "models", "assume"])]
    functions: Option<PathBuf>,
    #[command(flatten)]
    settings: Settings,
}

impl Args {
    pub fn fault(&self) -> Option<String> {
        self.settings.fault_in_lists(&self.assume)
    }
}

pub fn run(args: &Args) -> Result<Status> {
    if args.settings.asks_for_tunables() {
        return files::print(super::report::tunables).map(|()| 0);
    }
    let kept = args.simplified.as_deref();
    let mut outputs = vec![("the answer", None)];
    outputs.extend(kept.map(|path| ("the simplified formula", Some(path))));
    outputs.extend(args.functions.as_deref().map(|path| ("the functions", Some(path))));
    let (mut run, problem) = match args.settings.begin(args.input.as_deref(), &outputs) {
        Err(Error::Stopped(cause)) => return give_up(&cause, args.settings.quiet),
        begun => begun?,
    };
    let kept = files::create_if(kept)?;
    let (solver, keep_counts) = (args.solver.clone().unwrap_or_default(), kept.is_some());
    let circuit = files::create_if(args.functions.as_deref())?;
    let functions = circuit.is_some();
    let assume = run.vocabulary.assumed(&args.assume)?;
    let options = |simplify| SolveOptions { simplify, solver, keep_counts, assume, functions };
    let (quiet, only_names) = (args.settings.quiet, run.vocabulary.takes_only_names());

    if let Some(most) = args.models {
        let mut found = run.call(|simplify, hooks| models(problem, &options(simplify), hooks))?;
        if found.simplified().verdict != Verdict::False && !quiet {
            note_partial_proof(&run);
        }
        commit(run, found.simplified(), kept, None)?;
        super::models::print(&mut found, most, only_names, quiet)?;
        return Ok(args.settings.status(found.verdict()));
    }
    let solved = run.call(|simplify, hooks| solve_with(problem, &options(simplify), hooks))?;
    if solved.move_is_unchecked && !quiet {
        report::say(format_args!("c the solver's move could not be checked within the budget"));
    }
    if solved.proof_is_partial && !quiet {
        note_partial_proof(&run);
    }
    let circuit = circuit.map(|file| write_functions(args, &solved, file)).transpose()?.flatten();
    commit(run, &solved.simplified, kept, circuit)?;
    let map = solved.simplified.map.as_ref().expect("solving always makes a map");
    files::print(|out| {
        map.write_answer(&solved.answer, out)?;
        map.write_core_as(&solved.core, only_names, out)
    })?;
    Ok(args.settings.status(solved.answer.verdict))
}

/// The answer of a run that was stopped before it had clauses, and so any sizes for an `s cnf` line.
pub fn give_up(cause: &str, quiet: bool) -> Result<Status> {
    if !quiet {
        report::say(format_args!("c {cause}"));
    }
    files::print(|out| writeln!(out, "s UNKNOWN"))?;
    Ok(super::status(Verdict::Unknown))
}

fn note_partial_proof(run: &Run) {
    if let Some(proof) = &run.proof {
        report::say(format_args!(
            "c {} certifies only that the simplified formula (see --simplified) has the input's \
             truth value, not the answer",
            proof.name()
        ));
    }
}

fn commit(
    run: Run,
    simplified: &Simplified,
    mut kept: Option<Output>,
    circuit: Option<Output>,
) -> Result<()> {
    if let Some(file) = &mut kept {
        file.fill(|out| simplified.formula.write_with_threads(out, run.threads()))?;
    }
    run.commit(&simplified.stats, simplified.map.as_ref(), kept.into_iter().chain(circuit))
}

/// Fills the file, or else says why there is nothing to put in it.
fn write_functions(args: &Args, solved: &Solved, mut file: Output) -> Result<Option<Output>> {
    let Some(functions) = &solved.functions else {
        let cause = solved.why_no_functions.as_deref().unwrap_or_default();
        if !args.settings.quiet || solved.answer.verdict == Verdict::True {
            report::say(format_args!("c no functions are written to {}: {cause}", file.name()));
        }
        return Ok(None);
    };
    functions.fill(&mut file)?;
    Ok(Some(file))
}
