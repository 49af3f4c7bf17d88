//! `prejudge consistency`.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::value_parser;

use super::run::parse_amount;
use super::{Status, bounds, files, report};
use crate::consistency::DEFAULT_MEMORY_MIB;
use crate::{ConsistencyOptions, JudgementForm, Method, Output, Result, consistency};

#[derive(clap::Args)]
pub struct Args {
    /// DIMACS, QDIMACS, QCIR, QCSP, XCSP3, OPB or KNF, perhaps compressed [default: standard input]
    input: Option<PathBuf>,
    /// Arc, peek arc or singleton arc consistency, k-judge-consistency, projective k-consistency,
    /// or complete search
    #[arg(long, value_parser = one_of(Method::ALL, Method::name))]
    method: Method,
    /// The most variables in a judgement [default: 3], or atoms in a union of cover [default: 2]
    #[arg(short, value_parser = value_parser!(u32).range(1..))]
    k: Option<u32>,
    /// Write a judgement proof, if there is an inconsistency
    #[arg(long, value_name = "FILE")]
    proof: Option<PathBuf>,
    /// The judgements of the proof [default: clause if all atoms are clauses]
    #[arg(long, value_name = "FORM", requires = "proof", value_parser = one_of(JudgementForm::ALL, JudgementForm::name))]
    proof_form: Option<JudgementForm>,
    /// Write the instance with what was derived: as DIMACS, QDIMACS, XCSP3 or QCSP, by the input
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[arg(long, value_name = "MIB", value_parser = value_parser!(u64).range(1..1 << 32))]
    #[arg(help = format!("Refuse to store more than this [default: {DEFAULT_MEMORY_MIB} for the method]"))]
    memory_limit: Option<u64>,
    /// Stop this long after the start, with an unknown answer
    #[arg(long, value_name = "SECONDS", value_parser = parse_amount)]
    time_limit: Option<f64>,
    /// The threads that peek [default: the cores available, at most 8]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Accept fewer clauses than the header declares
    #[arg(long)]
    relaxed: bool,
    /// Exit 0 in place of 10 and 20
    #[arg(long)]
    exit_zero: bool,
    /// Print only errors on standard error
    #[arg(short, long)]
    quiet: bool,
}

fn one_of<T: Copy + Send + Sync>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    let chosen = move |word: String| {
        all.iter().copied().find(|&choice| name(choice) == word).ok_or("no such choice")
    };
    PossibleValuesParser::new(all.iter().copied().map(name)).try_map(chosen)
}

pub fn run(args: &Args) -> Result<Status> {
    if args.k.is_some() && args.method.default_k().is_none() {
        clap::Error::raw(
            ErrorKind::ArgumentConflict,
            "-k is only for the methods judge and cover\n",
        )
        .exit();
    }
    let input = args.input.as_deref();
    let roles = [
        ("the input", files::named(input)),
        ("the proof", args.proof.as_deref()),
        ("the output", args.output.as_deref()),
    ];
    files::ensure_distinct(
        &roles.into_iter().filter(|(_, path)| path.is_some()).collect::<Vec<_>>(),
    )?;
    let running =
        bounds::Flags { time_limit: args.time_limit, memory_limit: args.memory_limit }.start();
    let problem = running.read(input, args.relaxed, args.quiet)?;
    let (proof_file, mut output) =
        (files::create_if(args.proof.as_deref())?, files::create_if(args.output.as_deref())?);

    let crate::Bounds { time_limit, cancel, .. } = running.rest();
    let found = consistency(&problem, &ConsistencyOptions { time_limit, cancel, ..options(args) })?;
    let mut proof_file = proof_file.filter(|_| found.has_proof());
    proof_file.as_mut().map(|file| file.fill(|out| found.write_proof(out))).transpose()?;
    output.as_mut().map(|file| file.fill(|out| found.write_tightened(out))).transpose()?;
    Output::commit_all([proof_file, output].into_iter().flatten())?;
    if !args.quiet {
        report::say(format_args!("c {found}"));
    }
    // A file that goes to standard output is the result there.
    if [&args.proof, &args.output]
        .into_iter()
        .flatten()
        .all(|path| files::named(Some(path)).is_some())
    {
        files::print(|out| found.write_answer(out))?;
    }
    Ok(if args.exit_zero { 0 } else { super::status(found.verdict()) })
}

fn options(args: &Args) -> ConsistencyOptions {
    let defaults = ConsistencyOptions::new(args.method);
    ConsistencyOptions {
        k: args.k.map(|k| k as usize),
        threads: args.threads.map_or(defaults.threads, usize::from),
        memory_limit: args.memory_limit.unwrap_or(DEFAULT_MEMORY_MIB) << 20,
        proof: args.proof.is_some(),
        proof_form: args.proof_form,
        tighten: args.output.is_some(),
        ..defaults
    }
}
