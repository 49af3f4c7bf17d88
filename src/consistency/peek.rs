//! Arc consistency, peek arc consistency (M. Bodirsky and H. Chen, "Peek arc consistency",
//! Figure 2) and singleton arc consistency, on the conjunction of all atoms.
//!
//! A true sentence has a satisfiable matrix, so a rejection is sound under any quantifiers. Peeks
//! are independent: each thread keeps one copy of the domains and undoes each peek after it.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::meter::Meter;
use super::network::{Atom, Domains, Network};
use super::plan::Plan;
use super::{Finding, Method, Options, Trace, orbits};
use crate::budget::Limits;
use crate::error::Result;
use crate::formula::HashMap;
use crate::qcsp::{Assignment, Instance, Value, Variable};
use crate::threads;

/// How many variables a thread takes at a time.
const BATCH: u32 = 16;

pub fn run(instance: &Instance, options: &Options, meter: &Meter) -> Result<Finding> {
    let threads = if options.method == Method::Ac { 0 } else { options.threads.max(1) };
    let network = Network::new(instance, threads + 1, meter)?;
    let mut domains = Domains::new(&network);
    let mut failures = Assignment::new();
    let mut consistent = domains.propagate(|_, _| {});
    while consistent && options.method != Method::Ac {
        let failed =
            failed_peeks(instance, &network, &domains, options.method, threads, meter.limits);
        meter.go_on()?;
        if failed.is_empty() {
            break;
        }
        consistent = failed.iter().all(|&(variable, value)| {
            let orbit = orbits::represented_by(&instance.sort(variable).universe, value);
            domains.remove(variable, |other| orbit.contains(&other))
        }) && domains.propagate(|_, _| {});
        failures.extend(failed);
    }
    if !consistent {
        let plan =
            options.proof.map(|_| replay(instance, &network, &failures, meter)).transpose()?;
        return Ok(Finding::Inconsistent {
            trace: plan.map(Trace::Plan),
            counter_move: Vec::new(),
        });
    }
    let only_value = |variable| {
        let value = (0..network.size(variable)).find(|&value| domains.contains(variable, value))?;
        (domains.count(variable) == 1).then_some((variable, value))
    };
    let is_csp = instance.is_finite() && instance.sentence.is_existential();
    let model =
        instance.sentence.variables().map(only_value).collect::<Option<_>>().filter(|_| is_csp);
    let removed = domains.removed().iter().filter(|_| options.tighten);
    Ok(Finding::Consistent { model, nogoods: removed.map(|&removed| vec![removed]).collect() })
}

/// The peeks that fail, ascending. PAC wants only those of the first variable whose peeks all fail.
fn failed_peeks(
    instance: &Instance,
    network: &Network,
    domains: &Domains,
    method: Method,
    threads: usize,
    limits: &Limits,
) -> Assignment {
    let next = AtomicU32::new(0);
    let end = AtomicU32::new(instance.sentence.variables().len() as u32);
    let work = || {
        let (mut domains, mut failed) = (domains.clone(), Assignment::new());
        let batches = std::iter::repeat_with(|| next.fetch_add(BATCH, Relaxed));
        let indices = batches.flat_map(|first| first..first + BATCH);
        for variable in indices.take_while(|&index| index < end.load(Relaxed)).map(Variable) {
            let universe = &instance.sort(variable).universe;
            let is_peek = |&value: &Value| {
                domains.contains(variable, value)
                    && !orbits::represented_by(universe, value).is_empty()
            };
            let values: Vec<Value> = (0..network.size(variable)).filter(is_peek).collect();
            if limits.is_interrupted() {
                break;
            }
            let mut fails = |&value: &Value| {
                !limits.is_interrupted() && !domains.peek(variable, value, |_, _| {})
            };
            if method == Method::Sac {
                failed.extend(values.into_iter().filter(fails).map(|value| (variable, value)));
            } else if values.iter().all(&mut fails) {
                end.fetch_min(variable.0, Relaxed);
                failed.extend(values.into_iter().map(|value| (variable, value)));
            }
        }
        failed
    };
    let mut failed = threads::together(threads.saturating_sub(1), work, work);
    failed.retain(|&(variable, _)| variable.0 <= end.load(Relaxed));
    failed.sort_unstable();
    failed
}

/// Repeats a rejecting run with only the peeks that failed, and notes its steps as judgements.
///
/// Outside a peek, a variable's judgement is its domain. Inside a peek at x, it is a constraint on
/// the variable and x, which is that small for the value peeked at.
fn replay(
    instance: &Instance,
    network: &Network,
    failures: &Assignment,
    meter: &Meter,
) -> Result<Plan> {
    let mut log = Log { instance, plan: Plan::default(), latest: HashMap::default(), last: 0 };
    let mut domains = Domains::new(network);
    let mut failures = failures.iter();
    while domains.propagate(|atom, narrowed| log.revise(atom, narrowed, None)) {
        let Some(&(variable, value)) = failures.find(|&&(v, value)| domains.contains(v, value))
        else {
            break;
        };
        let before = log.plan.bytes();
        domains.peek(variable, value, |atom, narrowed| {
            log.revise(atom, narrowed, Some((variable, value)))
        });
        if let Some(&domain) = log.latest.get(&(variable, None)) {
            log.last = log.plan.join(domain, log.last);
        }
        log.latest.insert((variable, None), log.last);
        meter.charge("the proof", log.plan.bytes() - before)?;
        if !domains.remove(variable, |other| other == value) {
            break;
        }
    }
    Ok(log.plan.ending_in(log.last))
}

type Peek = Option<(Variable, Value)>;

struct Log<'a> {
    instance: &'a Instance,
    plan: Plan,
    /// The last judgement on each variable, inside each peek and outside all.
    latest: HashMap<(Variable, Peek), usize>,
    last: usize,
}

impl Log<'_> {
    fn revise(&mut self, atom: &Atom, narrowed: Option<Variable>, peek: Peek) {
        let scope = self.instance.scope(atom.location);
        let domain =
            |&v: &Variable| self.latest.get(&(v, peek)).or(self.latest.get(&(v, None))).copied();
        let mut premises: Vec<usize> = scope.iter().filter_map(domain).collect();
        premises.push(self.plan.atom(atom.location, scope));
        let joined = self.plan.join_all(&premises);
        let peeked = peek.map(|(variable, _)| variable);
        self.last = self.plan.project(joined, |v| Some(v) == narrowed || Some(v) == peeked);
        if let Some(variable) = narrowed {
            self.latest.insert((variable, peek), self.last);
        }
    }
}
