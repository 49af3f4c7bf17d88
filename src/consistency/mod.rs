//! The algorithms of the three papers, each exactly as defined, on the instance as written.

pub mod analysis;
mod classes;
mod cover;
mod derivation;
mod explain;
mod judge;
mod language;
mod layout;
mod meter;
mod network;
mod orbits;
mod peek;
mod plan;
mod search;
#[cfg(test)]
mod tests;
mod trie;
mod unions;

use crate::budget::Limits;
use crate::error::{Error, Result};
use crate::formula::Verdict;
use crate::qcsp::proof::{Form, Proof};
use crate::qcsp::{Assignment, Instance};
use derivation::Derivation;
use meter::Meter;
use plan::Plan;

/// The default limit on what a method stores, in MiB.
pub const DEFAULT_MEMORY_MIB: u64 = 1024;

/// An algorithm for [`consistency`](crate::consistency()).
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// Arc consistency.
    Ac,
    /// Peek arc consistency.
    Pac,
    /// Singleton arc consistency.
    Sac,
    /// k-judge-consistency.
    Judge,
    /// Projective k-consistency.
    Cover,
    /// Complete search, without learning.
    Search,
}

impl Method {
    /// Every method.
    pub const ALL: &[Method] =
        &[Method::Ac, Method::Pac, Method::Sac, Method::Judge, Method::Cover, Method::Search];

    /// The name that `--method` takes.
    pub fn name(self) -> &'static str {
        ["ac", "pac", "sac", "judge", "cover", "search"][self as usize]
    }

    /// The k used unless another is given, for the methods that have one.
    pub fn default_k(self) -> Option<usize> {
        match self {
            Method::Judge => Some(3),
            Method::Cover => Some(2),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Options {
    pub method: Method,
    /// At least 1.
    pub k: usize,
    pub threads: usize,
    /// The most bytes that the method, and then the proof, may store.
    pub memory_limit: u64,
    /// The form of the refutation, if one is wanted.
    pub proof: Option<Form>,
    /// Whether to give the nogoods that tighten the instance.
    pub tighten: bool,
}

impl Options {
    pub fn new(method: Method) -> Options {
        let k = method.default_k().unwrap_or(1);
        Options {
            method,
            k,
            threads: 1,
            memory_limit: DEFAULT_MEMORY_MIB << 20,
            proof: None,
            tighten: false,
        }
    }
}

#[derive(Debug)]
pub struct Outcome {
    /// False exactly when the method finds an inconsistency; true by a model or a theorem.
    pub verdict: Verdict,
    /// The theorem that shows truth, where no model does.
    pub theorem: Option<String>,
    /// A model, or the winner's move in the outermost block, if the method finds one.
    pub assignment: Assignment,
    pub proof: Option<Proof>,
    /// Assignments that the method ruled out, for [`Instance::tightened`].
    pub nogoods: Vec<Assignment>,
}

impl Outcome {
    pub fn unknown() -> Outcome {
        let (theorem, assignment, proof, nogoods) = Default::default();
        Outcome { verdict: Verdict::Unknown, theorem, assignment, proof, nogoods }
    }
}

/// What a method itself finds.
enum Finding {
    Inconsistent { trace: Option<Trace>, counter_move: Assignment },
    Consistent { model: Option<Assignment>, nogoods: Vec<Assignment> },
}

/// How an inconsistency was found.
enum Trace {
    Plan(Plan),
    Derivation(Derivation),
}

/// Runs one method.
///
/// # Errors
/// If the method or the proof does not apply to the instance, or would pass the memory limit.
pub fn run(instance: &Instance, options: &Options) -> Result<Outcome> {
    run_within(instance, options, &Limits::default())
}

/// Like [`run`]. It fails if a limit is reached.
pub fn run_within(instance: &Instance, options: &Options, limits: &Limits) -> Result<Outcome> {
    if let Some(form) = options.proof {
        check_form(instance, form)?;
    }
    if options.tighten {
        instance.require_finite("the tightened instance")?;
    }
    Ok(match find(instance, options, limits)? {
        Finding::Inconsistent { trace, counter_move } => Outcome {
            verdict: Verdict::False,
            theorem: None,
            assignment: counter_move,
            proof: options
                .proof
                .map(|form| prove(instance, trace, form, options, limits))
                .transpose()?,
            nogoods: vec![Assignment::new()],
        },
        Finding::Consistent { model, nogoods } => {
            let theorem = if model.is_none() {
                analysis::theorem(instance, options.method, options.k, limits)
            } else {
                None
            };
            let verdict =
                if model.is_some() || theorem.is_some() { Verdict::True } else { Verdict::Unknown };
            Outcome {
                verdict,
                theorem,
                assignment: model.unwrap_or_default(),
                proof: None,
                nogoods,
            }
        }
    })
}

/// Theorem 4.3: the refutation in the other form. The one given must have been checked.
///
/// # Errors
/// If the atoms are not all clauses, or the result would pass the memory limit.
pub fn translate_proof(instance: &Instance, proof: &Proof, memory_limit: u64) -> Result<Proof> {
    let (trace, form) = match proof.form {
        Form::Clause => {
            (Trace::Derivation(Derivation::of_proof(instance, proof)), Form::Constraint)
        }
        Form::Constraint => (Trace::Plan(Plan::of_proof(instance, proof)), Form::Clause),
    };
    check_form(instance, form)?;
    write_out(instance, trace, form, &Meter::new(memory_limit, &Limits::default()))?
        .ok_or_else(|| Error::invalid("the proof is no refutation"))
}

fn check_form(instance: &Instance, form: Form) -> Result<()> {
    instance.require_finite("a judgement proof")?;
    if form == Form::Clause && !instance.is_clausal() {
        return Err(Error::invalid(
            "clause judgements need two-valued variables and atoms that are clauses",
        ));
    }
    Ok(())
}

fn find(instance: &Instance, options: &Options, limits: &Limits) -> Result<Finding> {
    let method = match options.method {
        Method::Ac | Method::Pac | Method::Sac => {
            return peek::run(instance, options, &Meter::new(options.memory_limit, limits));
        }
        Method::Judge => judge::run,
        Method::Cover => cover::run,
        Method::Search => search::run,
    };
    instance.require_finite(&format!("the method `{}`", options.method.name()))?;
    method(instance, options, &Meter::new(options.memory_limit, limits))
}

/// The method's own refutation. Peeks and k-unions can relate variables that are nowhere free
/// together in a sentence that is not prenex; no judgement can, so then a search finds one.
fn prove(
    instance: &Instance,
    trace: Option<Trace>,
    form: Form,
    options: &Options,
    limits: &Limits,
) -> Result<Proof> {
    let written = |trace: Option<Trace>| {
        trace.map_or(Ok(None), |trace| {
            write_out(instance, trace, form, &Meter::new(options.memory_limit, limits))
        })
    };
    let mut proof = written(trace)?;
    if proof.is_none()
        && let Finding::Inconsistent { trace, .. } =
            find(instance, &Options { method: Method::Search, ..*options }, limits)?
    {
        proof = written(trace)?;
    }
    proof.ok_or_else(|| Error::invalid("no proof was found for the inconsistency, which is a bug"))
}

fn write_out(
    instance: &Instance,
    trace: Trace,
    form: Form,
    meter: &Meter,
) -> Result<Option<Proof>> {
    match (trace, form) {
        (Trace::Plan(plan), Form::Constraint) => plan.to_proof(instance, meter),
        (Trace::Plan(plan), Form::Clause) => {
            explain::to_derivation(instance, plan, meter)?.to_proof(instance, meter)
        }
        (Trace::Derivation(derivation), Form::Constraint) => {
            derivation.to_plan(instance).to_proof(instance, meter)
        }
        (Trace::Derivation(derivation), Form::Clause) => derivation.to_proof(instance, meter),
    }
}
