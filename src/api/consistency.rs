//! One of the papers' methods, and the forms in which its outcome is written.

use std::borrow::Cow;
use std::fmt;
use std::io::{self, Write};
use std::time::Duration;

use super::{Bounds, Problem};
use crate::budget::{Cancel, Stop};
use crate::consistency::{self as methods, DEFAULT_MEMORY_MIB, Method, Outcome};
use crate::error::{Error, Result};
use crate::format::solution;
use crate::format::structured::{self, judgement, legend, names};
use crate::formula::{Answer, Formula, Lit, Var, Verdict};
use crate::qcsp::proof::Form;
use crate::qcsp::{Instance, Value, Variable};

/// The settings of [`consistency`]. Start from [`ConsistencyOptions::new`] and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ConsistencyOptions {
    /// The algorithm.
    pub method: Method,
    /// The most variables in a judgement (by default 3), or atoms in a union of `cover` (2).
    pub k: Option<usize>,
    /// The threads that peek. By default the cores, up to 8.
    pub threads: usize,
    /// The most bytes that this call may store, beside the problem. By default 1 GiB.
    pub memory_limit: u64,
    /// Whether to prove an inconsistency.
    pub proof: bool,
    /// The judgements of the proof. By default they are clauses if all atoms are.
    pub proof_form: Option<Form>,
    /// Whether to keep what was derived, for [`Consistency::write_tightened`].
    pub tighten: bool,
    /// When to stop, with an unknown verdict.
    pub time_limit: Option<Duration>,
    /// A handle that ends the call likewise, from any thread.
    pub cancel: Cancel,
}

impl ConsistencyOptions {
    /// The defaults for a method.
    pub fn new(method: Method) -> ConsistencyOptions {
        ConsistencyOptions {
            method,
            k: None,
            threads: crate::Options::default().threads,
            memory_limit: DEFAULT_MEMORY_MIB << 20,
            proof: false,
            proof_form: None,
            tighten: false,
            time_limit: None,
            cancel: Cancel::new(),
        }
    }
}

/// What [`consistency`] found. It displays as a summary of one line.
#[derive(Debug)]
pub struct Consistency<'a> {
    /// The problem, if it is in clauses.
    formula: Option<&'a Formula>,
    problem: &'a Problem,
    instance: Cow<'a, Instance>,
    /// The constraints that were too large to tabulate, which the method did not see.
    left_out: usize,
    options: methods::Options,
    outcome: Outcome,
    stopped: Option<Stop>,
}

/// Runs one consistency algorithm, exactly as defined, on the problem as it is written.
///
/// ```
/// use prejudge::{ConsistencyOptions, Method, Problem, Source, Verdict, check, consistency};
///
/// let triangle = Problem::parse(
///     "sort colour = red blue
///      relation Differ(colour, colour) = (red, blue) (blue, red)
///      sentence exists x:colour, y:colour, z:colour . Differ(x, y) & Differ(y, z) & Differ(z, x)",
/// )?;
/// let mut options = ConsistencyOptions::new(Method::Ac);
/// assert_eq!(consistency(&triangle, &options)?.verdict(), Verdict::Unknown);
///
/// (options.method, options.proof) = (Method::Pac, true);
/// let mut proof = Vec::new();
/// consistency(&triangle, &options)?.write_proof(&mut proof)?;
/// assert_eq!(check(&triangle, Source::from_bytes("proof", proof), None)?.verdict, Verdict::False);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the method, its k or the proof does not apply, or would pass the memory limit.
pub fn consistency<'a>(
    problem: &'a Problem,
    options: &ConsistencyOptions,
) -> Result<Consistency<'a>> {
    if options.k.is_some_and(|k| k == 0 || options.method.default_k().is_none()) {
        return Err(Error::invalid("k is at least 1, and only for the methods judge and cover"));
    }
    let (time_limit, cancel) = (options.time_limit, options.cancel.clone());
    let limits = Bounds { time_limit, cancel, ..Bounds::default() }.options().limits();
    let ((instance, left_out), defaults) =
        (problem.to_instance(&limits), methods::Options::new(options.method));
    let natural = || if instance.is_clausal() { Form::Clause } else { Form::Constraint };
    let options = methods::Options {
        k: options.k.unwrap_or(defaults.k),
        threads: options.threads.max(1),
        memory_limit: options.memory_limit,
        proof: options.proof.then(|| options.proof_form.unwrap_or_else(natural)),
        tighten: options.tighten,
        ..defaults
    };
    let (mut outcome, stopped) = match methods::run_within(&instance, &options, &limits) {
        // A method that is stopped at any point may have seen only a part of what it looks at.
        _ if limits.stopped().is_some() => (Outcome::unknown(), limits.stopped()),
        outcome => (outcome?, None),
    };
    if left_out > 0 && outcome.verdict == Verdict::True {
        outcome = Outcome { nogoods: outcome.nogoods, ..Outcome::unknown() };
    }
    Ok(Consistency {
        formula: problem.as_formula(),
        problem,
        left_out,
        instance,
        options,
        outcome,
        stopped,
    })
}

impl Consistency<'_> {
    /// False exactly if the method found an inconsistency; true by a model or by a theorem.
    pub fn verdict(&self) -> Verdict {
        self.outcome.verdict
    }

    /// Why the method did not run to its end, if so. The verdict is then unknown, and nothing is derived.
    pub fn stopped(&self) -> Option<Stop> {
        self.stopped
    }

    /// The model or the winning move, if the method found one, as names of variables and values.
    pub fn values(&self) -> impl Iterator<Item = (&str, &str)> {
        let own = self.formula.map_or(u32::MAX, Formula::own_var_count);
        self.outcome.assignment.iter().filter_map(move |&(variable, value)| {
            let is_auxiliary = self.formula.is_some() && self.var(variable)?.number() > own;
            let is_hidden = is_auxiliary || self.instance.sentence.binding(variable).hidden;
            let element = self.instance.sort(variable).elements().get(value as usize)?;
            (!is_hidden).then_some((self.instance.name(variable), &**element))
        })
    }

    /// Whether a proof was asked for, and there is an inconsistency to prove.
    pub fn has_proof(&self) -> bool {
        self.outcome.proof.is_some()
    }

    /// Writes the judgement proof.
    ///
    /// # Errors
    /// If there is [none](Consistency::has_proof), or the writer fails.
    pub fn write_proof(&self, writer: &mut dyn Write) -> io::Result<()> {
        let proof =
            self.outcome.proof.as_ref().ok_or_else(|| io::Error::other("there is no proof"));
        judgement::write(&self.instance, proof?, writer)
    }

    /// Writes the problem with what was derived: in its own format, but QCIR as QCSP, and OPB and KNF as DIMACS.
    ///
    /// # Errors
    /// If that was not [asked for](ConsistencyOptions::tighten), or the writer fails.
    pub fn write_tightened(&self, writer: &mut dyn Write) -> io::Result<()> {
        if !self.options.tighten {
            return Err(io::Error::other("the option `tighten` was not set"));
        }
        if let Some(document) = self.problem.as_document() {
            return document.write_tightened(
                &self.outcome.nogoods,
                self.verdict() == Verdict::False,
                writer,
            );
        }
        match self.formula {
            Some(formula) => {
                self.tightened(formula.clone()).map_err(io::Error::other)?.write(writer)
            }
            None => structured::write(&self.instance.tightened(&self.outcome.nogoods), writer),
        }
    }

    /// Writes the answer in competition form.
    ///
    /// # Errors
    /// If the writer fails.
    pub fn write_answer(&self, writer: &mut dyn Write) -> io::Result<()> {
        let (outcome, sentence) = (&self.outcome, &self.instance.sentence);
        let mut answer = Answer::new(outcome.verdict, Vec::new());
        if self.problem.as_document().is_some() {
            solution::write_verdict(outcome.verdict, None, writer)?;
            let has_values = self.values().next().is_some();
            return if has_values {
                legend::write_instantiation(self.values(), writer)
            } else {
                Ok(())
            };
        }
        let size = match self.formula {
            Some(formula) if formula.is_quantified() => {
                (formula.var_count(), formula.clauses().len() as u64)
            }
            Some(_) if outcome.theorem.is_some() => return writeln!(writer, "s SATISFIABLE"),
            Some(formula) => {
                let is_own = |lit: &Lit| lit.var().number() <= formula.own_var_count();
                answer.assignment.extend(self.literals(&outcome.assignment).filter(is_own));
                let lines = self.problem.names();
                if lines.is_empty() {
                    return solution::write(&answer, None, writer);
                }
                solution::write_verdict(answer.verdict, None, writer)?;
                return legend::Names::parse(&lines).write(&answer, writer);
            }
            None => (sentence.variables().len() as u32, sentence.atoms().count() as u64),
        };
        solution::write(&answer, Some(size), writer)?;
        names::write_values(&self.instance, outcome.verdict, &outcome.assignment, writer)
    }

    fn tightened(&self, mut formula: Formula) -> Result<Formula> {
        if self.outcome.verdict == Verdict::False {
            // QDIMACS has no empty clause.
            let prefix = formula.closed_prefix();
            let first = prefix.first().map_or(Var::from_index(1), |block| block.vars[0]);
            [true, false]
                .into_iter()
                .try_for_each(|value| formula.add_clause(&[first.lit(value)]))?;
        }
        for nogood in self.outcome.nogoods.iter().filter(|nogood| !nogood.is_empty()) {
            formula.add_clause(&self.literals(nogood).map(|lit| !lit).collect::<Vec<_>>())?;
        }
        Ok(formula)
    }

    /// The variables of a problem in clauses are named by their numbers.
    fn var(&self, variable: Variable) -> Option<Var> {
        Var::new(self.instance.name(variable).parse().ok()?)
    }

    fn literals(&self, values: &[(Variable, Value)]) -> impl Iterator<Item = Lit> {
        values.iter().filter_map(|&(variable, value)| Some(self.var(variable)?.lit(value == 1)))
    }
}

impl fmt::Display for Consistency<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Consistency { instance, options, outcome, .. } = self;
        write!(out, "{}", options.method.name())?;
        if options.method.default_k().is_some() {
            write!(out, " -k {}", options.k)?;
        }
        if let Some(stop) = self.stopped {
            return write!(out, ": {}; don't know whether the input is true", stop.cause());
        }
        match (outcome.verdict, &outcome.theorem) {
            (Verdict::False, _) => write!(out, ": inconsistent, so the input is false"),
            (Verdict::True, Some(theorem)) => {
                write!(out, ": consistent, and {theorem}, so the input is true")
            }
            (Verdict::True, None) if instance.sentence.is_existential() => {
                write!(out, ": found a model, so the input is true")
            }
            (Verdict::True, None) => write!(out, ": no refutation exists, so the input is true"),
            (Verdict::Unknown, _) => {
                write!(out, ": consistent; don't know whether the input is true")
            }
        }?;
        if self.left_out > 0 {
            write!(
                out,
                "; {} constraints were too large to tabulate, and left out",
                self.left_out
            )?;
        }
        match &outcome.proof {
            Some(proof) => write!(out, "; wrote {}", proof.describe(&instance.sentence)),
            None if options.proof.is_some() => write!(out, "; there is no refutation to write"),
            None => Ok(()),
        }
    }
}
