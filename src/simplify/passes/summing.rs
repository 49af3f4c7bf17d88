//! Counts whole parts of the formula, and leaves their counts as a factor.
//!
//! Parts share no variable, so the count of the formula is the product of theirs.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use crate::budget::{Budget, Limits, cost};
use crate::count::{Done, Ledger, Part, Role, STACK_PER_VARIABLE, Weight, number};
use crate::formula::{Clauses, Lit, Var};
use crate::store::{ClauseId, Store};

/// The time between two reports of progress.
const PAUSE: Duration = Duration::from_millis(100);
const LEAST_STACK: usize = 1 << 20;

/// How the parts are counted.
pub struct Terms<'a> {
    /// With one, the parts share the budget, the smallest first. With more, there must be no bound on it.
    pub threads: usize,
    /// The bytes that all searches together may remember.
    pub memory: usize,
    /// Is told from time to time which share of the largest part seems to be done.
    pub report: &'a mut dyn FnMut(f64),
}

/// A part with whole weights. Its count times the `scale` is that of the clauses.
struct Job {
    part: Part,
    scale: RBig,
    vars: Vec<Var>,
    ids: Vec<ClauseId>,
    done: Done,
}

pub fn run(store: &mut Store, budget: &mut Budget, ledger: &mut Ledger, terms: Terms) {
    if !budget.affords(cost::LOOK_UP * store.literal_count(), 40 * store.literal_count()) {
        return;
    }
    let mut jobs = jobs(store, ledger);
    jobs.sort_by_key(|job| job.part.clauses.lits.len());
    let (counts, steps) = count_all(&jobs, budget.left(), budget.limits(), terms);
    budget.spend(steps as usize);
    for (at, count) in counts {
        let job = &jobs[at];
        // Without weights, nothing but the lack of a model makes a count 0.
        if count.is_zero() && !job.part.weights.iter().any(|weight| matches!(weight, Weight::Of(_)))
        {
            store.refute_by(&[], budget.limits(), |_| Some(()));
            return;
        }
        ledger.sum_out(
            job.vars.iter().map(|var| store.name(var.lit(true)).var()),
            &job.scale * RBig::from(count),
        );
        store.remove_counted(&job.ids);
    }
}

/// The counts that were found, in the order of the jobs, and the steps that they took. Each search
/// recurses, and so gets a thread with a stack for it.
fn count_all(jobs: &[Job], steps: u64, limits: &Limits, terms: Terms) -> (Vec<(usize, IBig)>, u64) {
    let Some(largest) = jobs.last() else { return (Vec::new(), 0) };
    let stack = LEAST_STACK
        + STACK_PER_VARIABLE * jobs.iter().map(|job| job.part.weights.len()).max().unwrap_or(0);
    let (next, threads) = (AtomicUsize::new(0), terms.threads.min(jobs.len()));
    let work = || {
        let (budget, mut counts) = (&mut Budget::new(limits, steps), Vec::new());
        loop {
            let at = next.fetch_add(1, Ordering::Relaxed);
            let count = jobs
                .get(at)
                .and_then(|job| job.part.count(terms.memory / threads, &job.done, budget));
            let Some(count) = count else { return (counts, budget.spent()) };
            counts.push((at, count));
        }
    };
    let (mut counts, mut spent) = (Vec::new(), 0);
    std::thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        for sender in vec![sender; threads] {
            // With no thread to be had, the parts stay as they are.
            let _ = std::thread::Builder::new()
                .stack_size(stack)
                .spawn_scoped(scope, move || _ = sender.send(work()));
        }
        loop {
            match receiver.recv_timeout(PAUSE) {
                Ok((more, steps)) => {
                    (counts, spent) = ([std::mem::take(&mut counts), more].concat(), spent + steps)
                }
                Err(RecvTimeoutError::Timeout) => {
                    (terms.report)(largest.done.load(Ordering::Relaxed) as f64 / 2f64.powi(32))
                }
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
    });
    counts.sort_by_key(|&(at, _)| at);
    (counts, spent)
}

/// The parts that hold no variable which has to stay.
fn jobs(store: &Store, ledger: &Ledger) -> Vec<Job> {
    let (mut jobs, mut is_met) = (Vec::new(), vec![false; store.var_limit()]);
    let (mut is_taken, mut numbers) =
        (vec![false; store.next_id().index()], vec![0; store.var_limit()]);
    for seed in store.vars() {
        let (mut vars, mut ids, mut next) = (vec![seed], Vec::new(), 0);
        if std::mem::replace(&mut is_met[seed.index()], true) {
            continue;
        }
        while let Some(&var) = vars.get(next) {
            next += 1;
            for id in store
                .clauses_of(var)
                .filter(|id| !std::mem::replace(&mut is_taken[id.index()], true))
            {
                let around = store.clause(id).iter().map(|lit| lit.var());
                vars.extend(
                    around.filter(|var| !std::mem::replace(&mut is_met[var.index()], true)),
                );
                ids.push(id);
            }
        }
        let name = |var: &Var| store.name(var.lit(true)).var();
        if vars.iter().any(|var| ledger.is_kept(name(var))) {
            continue;
        }
        vars.iter().zip(1..).for_each(|(var, number)| numbers[var.index()] = number);
        let renumbered =
            |lit: &Lit| Var::from_index(numbers[lit.var().index()]).lit(lit.is_positive());
        let mut clauses = Clauses::default();
        let (mut weights, mut scales): (Vec<Weight>, Vec<RBig>) = [(Weight::One, RBig::ONE)]
            .into_iter()
            .chain(vars.iter().map(|var| whole_weight(ledger, name(var))))
            .unzip();
        for clause in ids.iter().map(|&id| store.clause(id)) {
            clauses.lits.extend(clause.iter().map(renumbered));
            // A unit is left only if its pass is off. It is the same as two clauses on a spare variable.
            if let [unit] = clause {
                let spare = Var::from_index(weights.len());
                clauses.lits.push(spare.lit(true));
                clauses.end_clause();
                clauses.lits.extend([renumbered(unit), spare.lit(false)]);
                weights.push(Weight::Uncounted);
            }
            clauses.end_clause();
        }
        scales.retain(|scale| *scale != RBig::ONE);
        let part = Part { clauses, weights };
        jobs.push(Job { part, scale: number::product(&scales), vars, ids, done: Done::default() });
    }
    jobs
}

/// A variable's weights as whole numbers, and what they have to be multiplied by.
fn whole_weight(ledger: &Ledger, var: Var) -> (Weight, RBig) {
    match (ledger.role(var), ledger.weights(var)) {
        (Role::Uncounted, _) => (Weight::Uncounted, RBig::ONE),
        (_, None) => (Weight::One, RBig::ONE),
        (_, Some([low, high])) if low == high => (Weight::One, low.clone()),
        (_, Some([low, high])) if *high == RBig::ZERO => {
            (Weight::Of([IBig::ONE, IBig::ZERO]), low.clone())
        }
        (_, Some([low, high])) => {
            let (above, below): (IBig, UBig) = (low / high).into_parts();
            (Weight::Of([above, below.clone().into()]), high / RBig::from(below))
        }
    }
}
