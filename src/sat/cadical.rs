//! The incremental solver, which is CaDiCaL.

use std::cell::Cell;
use std::rc::Rc;

use cadical_sys::{CaDiCal, ProofTracer, Status, Terminator};

use super::{LemmaStream, MustStop, Trace, Workload, environment};
use crate::budget::Budget;
use crate::formula::{Lit, Var};

/// What the solver's work counts as, in steps. A tick is its estimate of one access to a cache line
/// while propagating. The weights are fitted to the time of calls on the corpus.
const STEPS_PER_TICK: u64 = 4;
const STEPS_PER_CONFLICT: u64 = 500;
const STEPS_PER_CALL: u64 = 200;
const STEPS_PER_CLAUSE: u64 = 24;
const STEPS_PER_LITERAL: u64 = 4;
const STEPS_PER_VARIABLE: u64 = 24;
/// A model costs a decision for most variables, which the ticks leave out.
const STEPS_PER_VALUE: u64 = 4;
const STEPS_TO_START: u64 = 10_000;

/// CaDiCaL asks whether to stop after every few decisions. One question in this many is passed on.
const QUESTIONS_PER_POLL: u32 = 32;

/// An incremental SAT solver. Its variables are those of the clauses that it is given.
pub struct Solver {
    inner: CaDiCal,
    listener: Listener,
    /// The largest variable so far.
    last_var: usize,
    /// The largest variable that CaDiCaL has been told of.
    last_known: usize,
    /// Steps taken since the last call was paid for.
    debt: u64,
    /// The ticks and conflicts that are paid for, in steps.
    paid: u64,
}

impl Solver {
    /// A solver with no clauses. It puts its proof steps in `lemmas`.
    pub fn new(workload: Workload, lemmas: Option<&LemmaStream>) -> Solver {
        Solver::with_tracer(workload, lemmas.cloned().map(Tracer::Lemmas))
    }

    /// A solver with no clauses, which notes in `trace` what each of its lemmas rests on.
    pub fn traced(workload: Workload, trace: &Trace) -> Solver {
        Solver::with_tracer(workload, Some(Tracer::Trace(trace.clone())))
    }

    fn with_tracer(workload: Workload, tracer: Option<Tracer>) -> Solver {
        let mut inner = environment::unaffected_solver();
        // Fresh variables of its own would need steps that unit propagation cannot check.
        inner.set("factor", 0);
        // The ticks leave out all that is not search, so under a small budget little else may run.
        const ONLY_SEARCH: &[(&str, i32)] = &[("inprocessing", 0)];
        // Fixed patterns and local search would be tried anew in each call, and a gate that is false
        // asks nothing of its inputs. Calls keep the trail that their assumptions have in common.
        const DIRECT: &[(&str, i32)] = &[("lucky", 0), ("walk", 0), ("phase", 0), ("ilb", 1)];
        // Stepping back one level at a time under many assumptions can chain thousands of conflicts,
        // and between two conflicts CaDiCaL looks at no limit.
        const JUMPS_BACK: &[(&str, i32)] = &[("chrono", 0)];
        let options = match workload {
            Workload::ShortCall => [ONLY_SEARCH, DIRECT, JUMPS_BACK].concat(),
            Workload::LongCall => Vec::new(),
            Workload::ShortCalls => [ONLY_SEARCH, DIRECT, &[("stabilize", 0)]].concat(),
            Workload::LongCalls => DIRECT.to_vec(),
        };
        for (name, value) in options {
            let is_known = inner.set(name, value);
            debug_assert!(is_known, "CaDiCaL has no option {name}");
        }
        if let Some(tracer) = tracer {
            let with_premises = matches!(tracer, Tracer::Trace(_));
            inner.connect_proof_tracer1(tracer, with_premises, false);
        }
        let listener = Listener::default();
        inner.connect_terminator(listener.clone());
        Solver { inner, listener, last_var: 0, last_known: 0, debt: STEPS_TO_START, paid: 0 }
    }

    /// The steps and the bytes that it takes to load a formula of this size, roughly.
    pub fn cost_to_load(vars: usize, clauses: usize, literals: usize) -> (usize, usize) {
        let steps = STEPS_TO_START
            + STEPS_PER_VARIABLE * vars as u64
            + STEPS_PER_CLAUSE * clauses as u64
            + STEPS_PER_LITERAL * literals as u64;
        (steps as usize, 300 * vars + 100 * clauses + 8 * literals)
    }

    /// Sets the value that a variable is first tried with. No clause may have been added yet.
    pub fn try_first(&mut self, value: bool) {
        self.inner.set("phase", i32::from(value));
    }

    /// Makes decisions try this literal first, or, with `is_on` false, no longer.
    pub fn prefer(&mut self, lit: Lit, is_on: bool) {
        self.meet(lit);
        if is_on { self.inner.phase(lit.to_dimacs()) } else { self.inner.unphase(lit.to_dimacs()) }
    }

    /// A variable above all that the solver has met.
    pub fn new_var(&mut self) -> Var {
        self.last_var += 1;
        Var::from_index(self.last_var)
    }

    pub fn add_clause(&mut self, clause: &[Lit]) {
        self.debt += STEPS_PER_CLAUSE + STEPS_PER_LITERAL * clause.len() as u64;
        for &lit in clause {
            self.meet(lit);
            self.inner.add(lit.to_dimacs());
        }
        self.inner.add(0);
    }

    /// Whether the clauses have a model in which the assumptions hold, unless the budget runs
    /// out first. The call also pays for the clauses added since the last one.
    pub fn solve(&mut self, assumptions: &[Lit], budget: &mut Budget) -> Option<bool> {
        self.solve_with(assumptions, None, budget)
    }

    /// Like [`Solver::solve`], with one more clause for this call alone.
    pub fn solve_with(
        &mut self,
        assumptions: &[Lit],
        constraint: Option<&[Lit]>,
        budget: &mut Budget,
    ) -> Option<bool> {
        budget.spend(std::mem::take(&mut self.debt) as usize);
        while !budget.is_exhausted() {
            for &lit in assumptions {
                self.meet(lit);
                self.inner.assume(lit.to_dimacs());
            }
            if let Some(clause) = constraint {
                for &lit in clause {
                    self.meet(lit);
                    self.inner.constrain(lit.to_dimacs());
                }
                self.inner.constrain(0);
            }
            // Conflicts cost steps too, so the ticks get only half of what is left.
            let ticks = 1 + budget.left() / (2 * STEPS_PER_TICK);
            self.inner.limit("ticks", i32::try_from(ticks).unwrap_or(-1));
            let status = self.listener.during(&|| budget.must_stop(), || self.inner.solve());
            let count = |name| self.inner.get_statistic_value(name) as u64;
            let searched =
                STEPS_PER_TICK * count("ticks") + STEPS_PER_CONFLICT * count("conflicts");
            let mut steps = searched - std::mem::replace(&mut self.paid, searched);
            steps += STEPS_PER_CALL + STEPS_PER_VALUE * assumptions.len() as u64;
            if status == Status::SATISFIABLE {
                steps += STEPS_PER_VALUE * self.last_known as u64;
            }
            budget.spend(steps as usize);
            if status != Status::UNKNOWN {
                return Some(status == Status::SATISFIABLE);
            }
            budget.poll();
        }
        None
    }

    /// Whether the literal is true in the model that the last call found. A variable that is in no
    /// clause and no assumption is false.
    pub fn holds(&mut self, lit: Lit) -> bool {
        let number = lit.var().number() as i32;
        let value = lit.var().index() <= self.last_known && self.inner.val(number) > 0;
        value == lit.is_positive()
    }

    /// Whether an assumption of the last call, which found no model, is in its core. The negation
    /// of the core follows from the lemmas by unit propagation.
    pub fn is_in_core(&mut self, assumption: Lit) -> bool {
        self.inner.failed(assumption.to_dimacs())
    }

    /// Marks in the trace the core of the last call, which found no model.
    pub fn conclude(&mut self) {
        self.inner.conclude();
    }

    /// The literals that the solver has found to hold in every model.
    pub fn constants(&self) -> impl Iterator<Item = Lit> {
        (1..=self.last_known).map(Var::from_index).filter_map(|var| {
            let sign = self.inner.fixed(var.number() as i32);
            (sign != 0).then(|| var.lit(sign > 0))
        })
    }

    fn meet(&mut self, lit: Lit) {
        let var = lit.var().index();
        if var > self.last_known {
            self.debt += STEPS_PER_VARIABLE * (var - self.last_known) as u64;
            (self.last_known, self.last_var) = (var, var.max(self.last_var));
        }
    }
}

/// Passes CaDiCaL's questions on to the caller of the search that is running.
#[derive(Clone, Default)]
struct Listener {
    stop: Rc<Cell<Option<MustStop<'static>>>>,
    questions: u32,
}

impl Listener {
    fn during<T>(&self, stop: MustStop, search: impl FnOnce() -> T) -> T {
        struct Forget<'a>(&'a Listener);
        impl Drop for Forget<'_> {
            fn drop(&mut self) {
                self.0.stop.set(None);
            }
        }
        let _forget = Forget(self);
        // SAFETY: the binding wants a callback that borrows nothing. The reference is only ever
        // called, on this thread, and `_forget` takes it away before its real lifetime can end.
        self.stop
            .set(Some(unsafe { std::mem::transmute::<MustStop<'_>, MustStop<'static>>(stop) }));
        search()
    }
}

impl Terminator for Listener {
    fn terminated(&mut self) -> bool {
        self.questions = self.questions.wrapping_add(1);
        self.questions.is_multiple_of(QUESTIONS_PER_POLL) && self.stop.get().is_some_and(|s| s())
    }
}

enum Tracer {
    Lemmas(LemmaStream),
    Trace(Trace),
}

fn import(clause: &[i32]) -> impl Iterator<Item = Lit> {
    clause.iter().filter_map(|&number| Lit::from_dimacs(number))
}

impl ProofTracer for Tracer {
    fn add_original_clause(&mut self, id: i64, _: bool, clause: &[i32], is_restored: bool) {
        if let (Tracer::Trace(trace), false) = (self, is_restored) {
            trace.push(id, import(clause), &[]);
        }
    }

    fn add_derived_clause(&mut self, id: i64, _: bool, pivot: i32, clause: &[i32], by: &[i64]) {
        debug_assert!(pivot == 0, "every lemma follows by unit propagation");
        match self {
            Tracer::Lemmas(_) if clause.is_empty() => {}
            Tracer::Lemmas(lemmas) => lemmas.push(import(clause), true),
            Tracer::Trace(trace) => trace.push(id, import(clause), by),
        }
    }

    /// Only redundant clauses are forgotten for good. The others may come back in a later call.
    fn delete_clause(&mut self, _: i64, is_redundant: bool, clause: &[i32]) {
        if let (Tracer::Lemmas(lemmas), true) = (self, is_redundant && !clause.is_empty()) {
            lemmas.push(import(clause), false);
        }
    }

    fn add_assumption_clause(&mut self, id: i64, clause: &[i32], by: &[i64]) {
        if let Tracer::Trace(trace) = self {
            trace.push(id, import(clause), by);
        }
    }

    fn conclude_unsat(&mut self, _: i32, ids: &[i64]) {
        if let Tracer::Trace(trace) = self {
            trace.conclude(ids);
        }
    }

    fn weaken_minus(&mut self, _: i64, _: &[i32]) {}
    fn strengthen(&mut self, _: i64) {}
    fn finalize_clause(&mut self, _: i64, _: &[i32]) {}
    fn add_assumption(&mut self, _: i32) {}
    fn add_constraint(&mut self, _: &[i32]) {}
    fn reset_assumptions(&mut self) {}
    fn conclude_sat(&mut self, _: i32, _: &[i32]) {}
    fn conclude_unknown(&mut self, _: &[i32]) {}
}
