//! `prejudge check`.

use std::path::PathBuf;

use super::{Status, files};
use crate::check::clausal::{self, Established};
use crate::check::{Outcome, model};
use crate::error::{Error, Result};
use crate::format::dimacs::Reading;
use crate::format::{Source, solution};
use crate::formula::{Formula, Verdict};

#[derive(clap::Args)]
pub struct Args {
    /// The formula
    input: PathBuf,
    /// A DRAT, QRAT or judgement proof, or a solver's output with a model
    certificate: PathBuf,
    /// Check that the proof shows this formula to have the input's truth value
    #[arg(long, value_name = "OUTPUT")]
    result: Option<PathBuf>,
    /// Accept fewer clauses than the header declares
    #[arg(long)]
    relaxed: bool,
}

pub fn run(args: &Args) -> Result<Status> {
    let outcome = check(args);
    let (note, verdict) = match &outcome {
        Ok(Ok(established)) => (established.clone(), "VERIFIED"),
        Ok(Err(failure)) => (failure.clone(), "NOT VERIFIED"),
        Err(error) => (error.to_string(), "NOT VERIFIED"),
    };
    let printed = files::print(|out| writeln!(out, "c {note}\ns {verdict}"));
    // A closed pipe must not hide a failure.
    if outcome?.is_ok() { printed.map(|()| 0) } else { Ok(1) }
}

fn check(args: &Args) -> Result<Outcome<String>> {
    let how = Reading { relaxed: args.relaxed, ..Reading::default() };
    let read = |path| Ok(files::read_input(files::open(Some(path))?, &how, false)?.formula);
    let mut certificate = files::open(Some(&args.certificate))?;
    let formula: Formula = read(&args.input)?;
    let result = args.result.as_deref().map(read).transpose()?;
    if solution::recognise(certificate.peek()?) {
        if result.is_some() {
            return Err(Error::invalid(
                "--result needs a proof, and this certificate is a solution",
            ));
        }
        return check_model(&formula, certificate);
    }
    let words =
        if formula.is_quantified() { ["false", "true"] } else { ["unsatisfiable", "satisfiable"] };
    let also = if result.is_some() { ", and so is the result" } else { "" };
    Ok(clausal::check(&formula, certificate, result.as_ref())?.map(
        |established| match established {
            Established::False => format!("the formula is {}{also}", words[0]),
            Established::True => format!("the formula is {}{also}", words[1]),
            Established::SameTruth => "the formula and the result have the same truth value".into(),
        },
    ))
}

fn check_model(formula: &Formula, certificate: Source) -> Result<Outcome<String>> {
    let name = certificate.name().to_owned();
    let answer = solution::read(certificate)?;
    let has_universals = formula.prefix().iter().any(|b| b.quantifier == crate::Quantifier::Forall);
    let outcome = match answer.verdict {
        Verdict::True if has_universals => Err("an assignment does not prove a QBF true".into()),
        Verdict::True => model::check(formula, &answer.assignment),
        _ => Err("this answer has no model, and so proves nothing".into()),
    };
    let established = |()| "the model satisfies every clause: the formula is satisfiable".into();
    Ok(outcome.map(established).map_err(|reason| format!("{name}: {reason}")))
}
