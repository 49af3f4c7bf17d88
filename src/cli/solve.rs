//! `prejudge solve`.

use std::io::{self, Seek, Write};
use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::run::{Run, Settings};
use super::{Status, extend, files, report};
use crate::certify::{Map, Proof};
use crate::check::model;
use crate::error::{Error, Result};
use crate::format::steps::{self, Kind};
use crate::format::{Output, Source};
use crate::formula::{Answer, Formula, Lit, Verdict};
use crate::simplify::{ProofFormat, Simplified};
use crate::solve::{self, external};

#[derive(clap::Args)]
pub struct Args {
    /// DIMACS, QDIMACS, QCIR or QCSP, perhaps compressed [default: standard input]
    input: Option<PathBuf>,
    /// An outside solver, run with no shell; `{}` is the file, which otherwise comes last
    #[arg(long, value_name = "CMD")]
    solver: Option<external::Solver>,
    /// Also write the simplified formula, renumbered, as the solver gets it
    #[arg(long, value_name = "FILE")]
    simplified: Option<PathBuf>,
    #[command(flatten)]
    settings: Settings,
}

pub fn run(args: &Args) -> Result<Status> {
    let kept = args.simplified.as_deref();
    let mut outputs = vec![("the answer", None)];
    outputs.extend(kept.map(|path| ("the simplified formula", Some(path))));
    let (mut run, formula) = args.settings.begin(args.input.as_deref(), &outputs)?;
    let mut kept = kept.map(|path| files::create(Some(path))).transpose()?;
    (run.options.map, run.options.compact) = (true, true);
    let original = (!formula.is_quantified()).then(|| formula.clone());
    let simplified = run.simplify(formula)?;
    let Simplified { formula, map: Some(map), verdict, .. } = &simplified else {
        unreachable!("a map was asked for")
    };
    kept.as_mut().map(|file| file.fill(|out| formula.write(out))).transpose()?;

    let open = *verdict == Verdict::Unknown;
    let (theirs, refutation) = match &args.solver {
        _ if !open || run.must_stop() => (Answer::new(Verdict::Unknown, Vec::new()), None),
        Some(solver) => {
            (solver.solve(formula, run.options.memory_limit, &|| run.must_stop())?, None)
        }
        None => solve_embedded(formula.clone(), &run)?,
    };
    let blame = |cause: String| match &args.solver {
        Some(solver) => solver.fault(&format!("gave a wrong answer: {cause}")),
        None => Error::Solver(format!("the answer failed its check: {cause}")),
    };
    let answer = map.extend(&theirs).map_err(|error| blame(error.to_string()))?;
    if let Some(original) = original.filter(|_| answer.verdict == Verdict::True) {
        model::check(&original, &answer.assignment).map_err(blame)?;
    }
    if let Some(file) = run.proof.as_mut().filter(|_| open) {
        let format = args.settings.proof_format();
        if !complete_proof(file, format, formula, map, &theirs, refutation)? && !args.settings.quiet
        {
            report::say(format_args!(
                "c {} certifies only that the simplified formula (see --simplified) has the input's \
                 truth value, not the answer",
                file.name()
            ));
        }
    }
    run.commit(&simplified, kept)?;
    extend::print(&answer, map)?;
    Ok(args.settings.status(answer.verdict))
}

/// Solves on a thread of its own, which is abandoned if the run has to stop. Gives varisat's
/// refutation too, if there is one and a proof is being written.
fn solve_embedded(formula: Formula, run: &Run) -> Result<(Answer, Option<std::fs::File>)> {
    let scratch = |error| Error::io(std::env::temp_dir().display(), error);
    let proving = run.proof.is_some() && !formula.is_quantified();
    let mut proof = proving.then(tempfile::tempfile).transpose().map_err(scratch)?;
    let (sender, receiver) = mpsc::channel();
    let work = move || {
        let answer = match formula.is_quantified() {
            true => solve::qbf(&formula),
            false => solve::cnf(&formula, proof.as_mut().map(|file| file as &mut dyn Write)),
        };
        // Nobody listens once the run has stopped.
        let _ = sender.send(answer.map(|answer| (answer, proof)));
    };
    std::thread::Builder::new()
        .stack_size(16 << 20)
        .spawn(work)
        .map_err(|e| Error::io("the solver", e))?;
    loop {
        match receiver.recv_timeout(Duration::from_millis(10)) {
            Ok(outcome) => return outcome,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(Error::Solver("the solver crashed".into()));
            }
            Err(RecvTimeoutError::Timeout) if run.must_stop() || !run.options.has_room(0) => {
                return Ok((Answer::new(Verdict::Unknown, Vec::new()), None));
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
    }
}

/// Carries the proof on from the simplified formula to the answer. Returns whether it could.
fn complete_proof(
    file: &mut Output,
    format: ProofFormat,
    formula: &Formula,
    map: &Map,
    answer: &Answer,
    refutation: Option<std::fs::File>,
) -> Result<bool> {
    let name = file.name().to_owned();
    let mut proof = Proof::new(file, format);
    let restore = |&lit: &Lit| {
        let var = map.renumbered.as_ref().map_or(lit.var(), |vars| vars[lit.var().index() - 1]);
        var.lit(lit.is_positive())
    };
    match (answer.verdict, refutation) {
        (Verdict::False, Some(mut refutation)) => {
            refutation.rewind().map_err(|error| Error::io("varisat's proof", error))?;
            let steps = steps::read(Source::from_reader("varisat's proof", refutation))?;
            let steps = steps.clauses.iter().zip(&steps.kinds);
            for (clause, &kind) in steps.take_while(|(clause, _)| !clause.is_empty()) {
                let lits = clause.iter().map(restore);
                if kind == Kind::Add { proof.add(lits) } else { proof.delete(lits) }
            }
            proof.add([]);
        }
        (Verdict::True, _)
            if !formula.is_quantified() && model::check(formula, &answer.assignment).is_ok() =>
        {
            let mut model: Vec<Lit> = answer.assignment.iter().map(restore).collect();
            model.sort_unstable();
            model.dedup();
            proof.satisfy(&model, formula.clauses().map(|clause| clause.iter().map(restore)));
        }
        _ => return Ok(false),
    }
    proof.finish().map(|()| true).map_err(|error: io::Error| Error::io(name, error))
}
