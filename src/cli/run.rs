//! What `simplify` and `solve` share: their options, and the run from the input to the files.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::lists::Vocabulary;
use super::{Status, files, process, report};
use crate::qcsp::Guard;
use crate::{
    Hooks, Map, MemoryScope, Options, Output, Pass, Passes, Problem, Progress, ProofFormat,
    Reading, Result, Simplified, Stats, Tunables, Verdict,
};

#[derive(clap::Args)]
#[group(id = "settings")]
pub struct Settings {
    /// The widest judgement to derive [default: as the budget allows]
    #[arg(short)]
    k: Option<u32>,
    #[arg(long, value_name = "LIST", help = passes_help())]
    passes: Option<Passes>,
    /// Do not run these passes
    #[arg(long, value_name = "LIST")]
    disable: Vec<Passes>,
    /// Scale every work budget
    #[arg(long, value_name = "N", default_value = "1", value_parser = parse_amount)]
    effort: f64,
    /// Change a tunable; `--set help` lists them
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = parse_change)]
    changes: Vec<Change>,
    /// Stop this long after the start, and write the formula as it stands
    #[arg(long, value_name = "SECONDS", value_parser = parse_amount)]
    time_limit: Option<f64>,
    /// Do less to stay within this memory
    #[arg(long, value_name = "MIB", value_parser = clap::value_parser!(u32).range(1..))]
    memory_limit: Option<u32>,
    /// The most threads [default: the cores available, at most 8]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Keep the models projected on these: `1,4,10-20`, `@FILE` or `all`
    #[arg(long, value_name = "VARS")]
    freeze: Vec<String>,
    /// Keep the names in comments such as `c 12 NAME`, show them in answers, and take them in lists
    #[arg(long)]
    names: bool,
    /// Renumber the variables from 1
    #[arg(long)]
    compact: bool,
    /// Write what `extend` needs
    #[arg(long, value_name = "FILE")]
    map: Option<PathBuf>,
    /// Write a proof: DRAT for CNF, QRAT for QBF
    #[arg(long, value_name = "FILE")]
    proof: Option<PathBuf>,
    /// Write the DRAT proof in binary
    #[arg(long, requires = "proof")]
    binary_proof: bool,
    /// Write sizes and each pass's time and effect, as JSON
    #[arg(long, value_name = "FILE")]
    stats: Option<PathBuf>,
    /// Accept fewer clauses than the header declares
    #[arg(long)]
    relaxed: bool,
    /// Treat the input as a QBF even if it has no quantifier line
    #[arg(long)]
    qbf: bool,
    /// Exit 0 in place of 10 and 20
    #[arg(long)]
    exit_zero: bool,
    /// Print only errors on standard error
    #[arg(short, long, overrides_with = "verbose")]
    pub quiet: bool,
    /// Print each pass as it runs
    #[arg(short, long)]
    verbose: bool,
}

fn passes_help() -> String {
    let names: Vec<&str> = Pass::ALL.iter().map(|pass| pass.name()).collect();
    format!("Run only these passes, or `none`: {}", names.join(", "))
}

pub fn parse_amount(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|amount| (0.0..=1e9).contains(amount)).ok_or("expected 0 to 1e9")
}

fn time_left(deadline: Option<Instant>) -> Option<Duration> {
    deadline.map(|end| end.saturating_duration_since(Instant::now()))
}

/// What `--set` was given.
#[derive(Clone)]
enum Change {
    Help,
    Set(String, usize),
}

fn parse_change(text: &str) -> Result<Change, String> {
    if text == "help" {
        return Ok(Change::Help);
    }
    let (key, value) = text.split_once('=').ok_or("expected KEY=VALUE, or `help`")?;
    let value =
        value.parse().map_err(|_| format!("expected a whole number, found {value:.24?}"))?;
    Tunables::default().set(key, value).map_err(|error| format!("{error}; see `--set help`"))?;
    Ok(Change::Set(key.to_owned(), value))
}

/// A run whose input is read and whose files are open.
pub struct Run<'a> {
    settings: &'a Settings,
    options: Options,
    deadline: Option<Instant>,
    pub vocabulary: Vocabulary,
    pub proof: Option<Output>,
    map: Option<Output>,
    stats: Option<Output>,
}

impl Settings {
    pub fn status(&self, verdict: Verdict) -> Status {
        if self.exit_zero { 0 } else { super::status(verdict) }
    }

    /// Whether the command is only to list the tunables.
    pub fn asks_for_tunables(&self) -> bool {
        self.changes.iter().any(|change| matches!(change, Change::Help))
    }

    /// What is wrong with the lists of variables, as far as that shows before the input is read.
    pub fn fault_in_lists(&self, assume: &[String]) -> Option<String> {
        if self.names { None } else { Vocabulary::fault_in(&self.freeze, assume) }
    }

    /// The first option given that is about the models of the output, or its proof.
    pub fn about_models(&self) -> Option<&'static str> {
        let given = [
            ("freeze", !self.freeze.is_empty()),
            ("map", self.map.is_some()),
            ("proof", self.proof.is_some()),
        ];
        given.into_iter().find_map(|(name, is_given)| is_given.then_some(name))
    }

    pub fn summarise(&self, stats: &Stats) {
        if !self.quiet {
            report::summary(stats, self.verbose);
        }
    }

    /// Reads the input, turns it into clauses, and opens the files. `outputs` are the command's own.
    pub fn begin(
        &self,
        input: Option<&Path>,
        outputs: &[(&str, Option<&Path>)],
    ) -> Result<(Run<'_>, Problem)> {
        let deadline =
            self.time_limit.map(|seconds| Instant::now() + Duration::from_secs_f64(seconds));
        let extras =
            [("the map", &self.map), ("the proof", &self.proof), ("the statistics", &self.stats)];
        let extras = extras
            .iter()
            .filter(|(_, path)| path.is_some())
            .map(|(role, path)| (*role, path.as_deref()));
        let extras: Vec<(&str, Option<&Path>)> = extras.collect();
        files::ensure_distinct(&[outputs, &extras].concat())?;
        if files::named(input).is_some() {
            files::ensure_distinct(&[&[("the input", input)], &extras[..]].concat())?;
        }

        let mut options = self.options();
        for change in &self.changes {
            if let Change::Set(key, value) = change {
                options.tunables.set(key, *value)?;
                if Tunables::is_retired(key) && !self.quiet {
                    report::say(format_args!("c warning: `{key}` has no effect any more"));
                }
            }
        }
        // Reading a file ends soon, but a pipe may never, so there a signal ends the process.
        let is_file = files::named(input).is_some_and(Path::is_file);
        if is_file {
            process::catch_signals(&options.cancel);
        }
        let how = Reading {
            relaxed: self.relaxed,
            quantified: self.qbf,
            memory_limit: options.memory_limit,
            names: self.names,
            threads: options.threads,
        };
        let source = files::open(input)?;
        let limits = Options { time_limit: time_left(deadline), ..options.clone() }.limits();
        let mut guard = Guard::new(source.name(), limits);
        let problem = Problem::read_within(source, &how, &mut guard)?;
        files::pass_on_warning(&problem, self.quiet);
        if !is_file {
            process::catch_signals(&options.cancel);
        }
        // The options have a say in how a constraint problem is encoded.
        let problem = if problem.as_document().is_some() {
            problem
        } else {
            problem.translated_within(&mut guard)?
        };
        let vocabulary = Vocabulary::of(&problem, self.names, self.quiet);
        options.freeze = vocabulary.frozen(&self.freeze, problem.var_count())?;
        let create = |path: &Option<PathBuf>| files::create_if(path.as_deref());
        let (proof, map, stats) = (create(&self.proof)?, create(&self.map)?, create(&self.stats)?);
        Ok((Run { settings: self, options, deadline, vocabulary, proof, map, stats }, problem))
    }

    fn options(&self) -> Options {
        let defaults = Options::default();
        let chosen = self.passes.unwrap_or(defaults.passes);
        Options {
            k: self.k,
            passes: self.disable.iter().copied().fold(chosen, Passes::minus),
            effort: self.effort,
            memory_limit: self.memory_limit.map(|mebibytes| u64::from(mebibytes) << 20),
            memory_scope: MemoryScope::Process,
            threads: self.threads.map_or(defaults.threads, usize::from),
            compact: self.compact,
            map: self.map.is_some(),
            ..defaults
        }
    }
}

impl Run<'_> {
    pub fn threads(&self) -> usize {
        self.options.threads
    }

    /// Calls the library with the run's options, and hooks for its proof and its progress.
    pub fn call<T>(&mut self, work: impl FnOnce(Options, Hooks) -> Result<T>) -> Result<T> {
        const PROOF: &str = "the proof";
        let settings = self.settings;
        let time_limit = time_left(self.deadline);
        let ticker = RefCell::new(report::Ticker::new(settings.quiet, settings.verbose));
        let mut show = |progress: &Progress| ticker.borrow_mut().show(progress);
        let mut summarise = |simplified: &Simplified| {
            ticker.borrow_mut().clear();
            settings.summarise(&simplified.stats);
        };
        let mut hooks = Hooks::default().progress(&mut show).before_solving(&mut summarise);
        let proof_name = self.proof.as_ref().map(|proof| proof.name().to_owned());
        if let Some(proof) = &mut self.proof {
            let format =
                if settings.binary_proof { ProofFormat::Binary } else { ProofFormat::Text };
            hooks = hooks.proof(proof, format);
        }
        let outcome = work(Options { time_limit, ..self.options.clone() }, hooks);
        outcome.map_err(|error| files::rename(error, PROOF, proof_name.as_deref().unwrap_or(PROOF)))
    }

    /// Writes the map and the statistics, and puts all files in place, the command's `own` among them.
    pub fn commit(
        mut self,
        stats: &Stats,
        map: Option<&Map>,
        own: impl IntoIterator<Item = Output>,
    ) -> Result<()> {
        if let Some((file, map)) = self.map.as_mut().zip(map) {
            file.fill(|out| map.write(out))?;
        }
        if let Some(file) = &mut self.stats {
            let json = serde_json::to_string_pretty(stats);
            file.fill(|out| writeln!(out, "{}", json?))?;
        }
        Output::commit_all([self.proof, self.map, self.stats].into_iter().flatten().chain(own))
    }
}
