//! Gives a prenex formula its circuit back.
//!
//! Variables are *settled* one at a time, from the outside in. A clause is *ready* for its last
//! unsettled variable. An existential literal `x` is replaced by a wire, the conjunction of what its
//! ready clauses with `¬x` say without it, in two cases:
//!
//! - those and the ready clauses with `x` leave it at most one value. That covers every kind of
//!   gate, however its clauses are written, and definitions that only follow by reasoning;
//! - no other clause holds `¬x`. The wire is then true wherever `x` may be, which is never worse.
//!
//! Either way the existential player loses nothing. When neither case applies, a variable of the
//! outermost unsettled block stays a variable. The clauses that define nothing form the matrix.

use std::cmp::Reverse;
use std::collections::VecDeque;

use smallvec::SmallVec;

use super::Circuit;
use super::problem::Problem;
use crate::budget::{Budget, cost};
use crate::formula::{Clauses, FALSE, HashSet, Lit, TRUE, Var};
use crate::relation::Contradiction;
use crate::tunables::Tunables;

/// What taking a clause through the extraction counts as, in steps for each literal.
pub const STEPS_PER_LITERAL: usize = 30;

/// Clauses by their position in the problem.
type Positions = SmallVec<[u32; 4]>;

/// A literal that is replaced by the conjunction of `upper` without its negation.
pub struct Definition {
    pub lit: Lit,
    pub upper: Positions,
    /// The wire of each of those clauses.
    pub parts: SmallVec<[Lit; 2]>,
    /// If it has only one value, the clauses with the literal that show this together with `upper`.
    pub lower: Option<Positions>,
}

/// A circuit that has the truth value of a problem under the same prefix.
pub struct Extraction {
    pub circuit: Circuit,
    pub matrix: Lit,
    /// The wire of each variable, which is its own literal unless it is defined.
    pub wires: Vec<Lit>,
    /// Each after those of its inputs.
    pub definitions: Vec<Definition>,
    /// The clauses whose conjunction the matrix is, each with its wire.
    pub constraints: Vec<(u32, Lit)>,
}

impl Extraction {
    pub fn wire(&self, lit: Lit) -> Lit {
        self.wires[lit.var().index()].negate_if(!lit.is_positive())
    }

    /// The wire that says that a clause holds, without the literal `except`.
    fn disjunction(&mut self, clause: &[Lit], except: Option<Lit>) -> Lit {
        let rest = clause.iter().filter(|&&lit| Some(lit) != except);
        let mut negated: SmallVec<[Lit; 8]> = rest.map(|&lit| !self.wire(lit)).collect();
        !and_by_level(&mut self.circuit, &mut negated)
    }
}

/// The conjunction, with a gate for what is known of it after each level. The outer part of a
/// clause or gate is then one atom to the inner players.
fn and_by_level(circuit: &mut Circuit, wires: &mut [Lit]) -> Lit {
    wires.sort_unstable_by_key(|&wire| circuit.level(wire));
    let (mut start, mut outer) = (0, TRUE);
    while start < wires.len() {
        let level = circuit.level(wires[start]);
        let end = start + wires[start..].partition_point(|&wire| circuit.level(wire) == level);
        let mut group = SmallVec::<[Lit; 8]>::from_slice(&wires[start..end]);
        group.push(outer);
        (start, outer) = (end, circuit.and(&mut group));
    }
    outer
}

/// The circuit of a QBF, unless the budget runs out.
///
/// Which of the variables around a gate are its inputs is not always plain, and the order in which
/// they are settled decides that. Encoders mostly number the inputs first. Where that finds little,
/// the inputs are taken to be the variables that occur most.
pub fn extract(problem: &Problem, budget: &mut Budget) -> Option<Extraction> {
    let (mut search, tunables) = (Contradiction::default(), budget.tunables());
    let mut order: Vec<Var> = problem.vars().collect();
    let mut is_output = vec![false; problem.levels.len()];
    let mut inner = 0;
    for &var in order.iter().filter(|&&var| !problem.is_universal(var)) {
        let clauses = candidates(problem, var, budget);
        is_output[var.index()] = are_defining(&clauses, var, &mut search, tunables.extract_guess);
        inner += usize::from(!problem.levels[var.index()].is_outermost());
        budget.spend(std::mem::take(&mut search.steps));
        (!budget.is_exhausted()).then_some(())?;
    }
    let rank = |var: Var| (problem.levels[var.index()], is_output[var.index()]);
    order.sort_by_key(|&var| rank(var));
    let first = Extractor::new(problem, &mut search, tunables).run(&order, budget)?;
    if 100 * first.definitions.len() >= tunables.extract_share * inner {
        return Some(first);
    }
    order.sort_by_key(|&var| (rank(var), Reverse(resolvents(problem, var))));
    let second = Extractor::new(problem, &mut search, tunables).run(&order, budget)?;
    Some(if second.definitions.len() > first.definitions.len() { second } else { first })
}

/// Definitions that hold in every model of the clauses, each after those of its inputs. Variables of an
/// outer level are taken for inputs first, and nothing leans on their numbers.
///
/// An exclusive or defines each of its variables by the others. So a variable that only such a gate
/// defines may well be an input, the more so the more it occurs.
pub fn definitions(problem: &Problem, budget: &mut Budget) -> Option<Vec<Definition>> {
    let (mut search, tunables) = (Contradiction::default(), budget.tunables());
    let mut ranked = Vec::new();
    for var in problem.vars() {
        let mut clauses = candidates(problem, var, budget);
        let is_defined = are_defining(&clauses, var, &mut search, tunables.extract_steps);
        let is_sure = is_defined
            && (!drop_parities(&mut clauses, budget)
                || are_defining(&clauses, var, &mut search, tunables.extract_steps));
        ranked.push((
            problem.levels[var.index()],
            is_defined,
            is_sure,
            Reverse(resolvents(problem, var)),
            var,
        ));
        budget.spend(std::mem::take(&mut search.steps));
        (!budget.is_exhausted()).then_some(())?;
    }
    ranked.sort_unstable();
    let order: Vec<Var> = ranked.into_iter().map(|(.., var)| var).collect();
    let extractor = Extractor { is_exact: true, ..Extractor::new(problem, &mut search, tunables) };
    Some(extractor.run(&order, budget)?.definitions)
}

fn resolvents(problem: &Problem, var: Var) -> usize {
    problem.holding(var.lit(true)).len() * problem.holding(var.lit(false)).len()
}

/// The clauses of a variable that hold nothing deeper, and so could define it.
fn candidates<'p>(problem: &'p Problem, var: Var, budget: &mut Budget) -> Vec<&'p [Lit]> {
    let level = |var: Var| problem.levels[var.index()];
    let [positive, negative] = [true, false].map(|value| problem.holding(var.lit(value)));
    // Without this bound, each input of a wide gate would go through its long clause.
    let longest = 3 + positive.len() + negative.len();
    budget.spend(positive.len() + negative.len());
    let fits = |clause: &&[Lit]| {
        clause.len() <= longest && clause.iter().all(|l| level(l.var()) <= level(var))
    };
    positive.iter().chain(negative).map(|&at| problem.clause(at)).filter(fits).collect()
}

/// Whether the clauses leave the variable at most one value.
fn are_defining(clauses: &[&[Lit]], var: Var, search: &mut Contradiction, steps: usize) -> bool {
    let mut rests = Clauses::default();
    for clause in clauses {
        rests.lits.extend(clause.iter().filter(|lit| lit.var() != var));
        rests.end_clause();
    }
    search.find(&rests, steps).is_some()
}

/// Leaves out the clauses that write an exclusive or, and returns whether there were any.
fn drop_parities(clauses: &mut Vec<&[Lit]>, budget: &mut Budget) -> bool {
    let shape = |clause: &[Lit]| {
        let vars: SmallVec<[Var; 6]> = clause.iter().map(|lit| lit.var()).collect();
        (vars, clause.iter().filter(|lit| lit.is_positive()).count() % 2)
    };
    budget.spend(cost::LOOK_UP * clauses.len());
    clauses.sort_by_cached_key(|clause| shape(clause));
    let is_whole =
        |run: &[&[Lit]]| run[0].len() > 2 && run.len().ilog2() as usize + 1 >= run[0].len();
    let others = clauses.chunk_by(|a, b| shape(a) == shape(b)).filter(|run| !is_whole(run));
    let others: Vec<&[Lit]> = others.flatten().copied().collect();
    let had_any = others.len() < clauses.len();
    *clauses = others;
    had_any
}

/// Whether one of two sorted clauses holds the negation of a literal in the other.
fn clash(a: &[Lit], b: &[Lit]) -> bool {
    let (shorter, longer) = if a.len() < b.len() { (a, b) } else { (b, a) };
    shorter.iter().any(|&lit| longer.binary_search(&!lit).is_ok())
}

struct Extractor<'a> {
    problem: &'a Problem,
    search: &'a mut Contradiction,
    tunables: &'a Tunables,
    /// Whether a literal is replaced only if it has no other value.
    is_exact: bool,
    found: Extraction,
    is_settled: Vec<bool>,
    /// For each clause, the number of its unsettled variables.
    unsettled: Vec<u32>,
    /// For each clause, whether it is part of a definition or satisfied by a constant.
    is_gone: Vec<bool>,
    /// For each literal its ready clauses, and the number of those that are neither ready nor gone.
    ready: Vec<Positions>,
    waiting: Vec<u32>,
    /// The wires in the ready clauses of each variable.
    neighbours: HashSet<(Var, Lit)>,
    failures: Vec<usize>,
    /// Clauses that have become ready, each with its variable.
    news: VecDeque<(Var, u32)>,
    /// Literals whose negations are in ready clauses only.
    one_sided: VecDeque<Lit>,
}

impl<'a> Extractor<'a> {
    fn new(
        problem: &'a Problem,
        search: &'a mut Contradiction,
        tunables: &'a Tunables,
    ) -> Extractor<'a> {
        let var_limit = problem.levels.len();
        let lits = (0..2 * var_limit).map(Lit::from_index);
        let found = Extraction {
            circuit: Circuit::new(&problem.levels),
            matrix: TRUE,
            wires: lits.clone().step_by(2).collect(),
            definitions: Vec::new(),
            constraints: Vec::new(),
        };
        Extractor {
            problem,
            search,
            tunables,
            is_exact: false,
            found,
            is_settled: vec![false; var_limit],
            unsettled: problem.clauses.iter().map(|clause| clause.len() as u32).collect(),
            is_gone: vec![false; problem.clauses.len()],
            ready: vec![Positions::new(); 2 * var_limit],
            waiting: lits.map(|lit| problem.holding(lit).len() as u32).collect(),
            neighbours: HashSet::default(),
            failures: vec![0; var_limit],
            news: VecDeque::new(),
            one_sided: VecDeque::new(),
        }
    }

    fn run(mut self, order: &[Var], budget: &mut Budget) -> Option<Extraction> {
        let problem = self.problem;
        let positions = 0..problem.clauses.len() as u32;
        positions.clone().filter(|&at| problem.clause(at).len() == 1).for_each(|at| self.offer(at));
        let lits = order.iter().flat_map(|var| [var.lit(true), var.lit(false)]);
        self.one_sided.extend(lits.filter(|&lit| problem.holding(!lit).is_empty()));
        for (turn, &var) in order.iter().enumerate() {
            (!budget.limits().reached_in(turn)).then_some(())?;
            while self.define_next() {
                budget.spend(std::mem::take(&mut self.search.steps));
                (!budget.is_exhausted()).then_some(())?;
            }
            let was_cut_off = self.failures[var.index()] == self.tunables.extract_failures;
            if !(self.is_settled[var.index()] || was_cut_off && self.try_to_determine(var)) {
                self.settle(var, var.lit(true));
            }
        }
        let mut found = self.found;
        for at in positions.filter(|&at| !self.is_gone[at as usize]) {
            let wire = found.disjunction(problem.clause(at), None);
            found.constraints.push((at, wire));
            (!budget.limits().reached_in(found.constraints.len())).then_some(())?;
        }
        let mut wires: Vec<Lit> = found.constraints.iter().map(|&(_, wire)| wire).collect();
        found.matrix = and_by_level(&mut found.circuit, &mut wires);
        budget.spend(found.circuit.take_steps() + STEPS_PER_LITERAL * problem.clauses.lits.len());
        Some(found)
    }

    /// Follows up one lead to a definition, the sure ones first. Returns whether there was any.
    fn define_next(&mut self) -> bool {
        if let Some((var, at)) = self.news.pop_front() {
            // A new contradiction needs the new clause, and so a clash on each of its wires.
            let clashes = |wire: Lit| self.neighbours.contains(&(var, !wire));
            if !self.is_settled[var.index()]
                && self.failures[var.index()] < self.tunables.extract_failures
                && self.rest(at, var).all(clashes)
                && !self.try_to_determine(var)
            {
                self.failures[var.index()] += 1;
            }
        } else if let Some(lit) = self.one_sided.pop_front().filter(|_| !self.is_exact) {
            if !self.is_settled[lit.var().index()] && !self.problem.is_universal(lit.var()) {
                let upper = self.ready[(!lit).index()].clone();
                self.define(lit, upper, None);
            }
        } else {
            return false;
        }
        true
    }

    /// The wires of a ready clause, but for its variable and the false ones.
    fn rest(&self, at: u32, var: Var) -> impl Iterator<Item = Lit> {
        let others = self.problem.clause(at).iter().filter(move |lit| lit.var() != var);
        others.map(|&lit| self.found.wire(lit)).filter(|&wire| wire != FALSE)
    }

    /// Defines the variable if its ready clauses leave it at most one value.
    fn try_to_determine(&mut self, var: Var) -> bool {
        let [positive, negative] = [true, false].map(|value| &self.ready[var.lit(value).index()]);
        let mut rests = Clauses::default();
        let mut wires: SmallVec<[Lit; 8]> = SmallVec::new();
        for &at in positive.iter().chain(negative) {
            wires.extend(self.rest(at, var));
            wires.sort_unstable();
            wires.dedup();
            rests.lits.extend(wires.drain(..));
            rests.end_clause();
        }
        let Some(core) = self.search.find(&rests, self.tunables.extract_steps) else {
            return false;
        };
        let (first, second) = core.split_at(core.partition_point(|&at| at < positive.len()));
        // The side with fewer clauses makes the smaller circuit.
        let (lit, upper, lower) = match second.len() <= first.len() {
            true => (var.lit(true), second, first),
            false => (var.lit(false), first, second),
        };
        let position =
            |&at: &usize| *positive.get(at).unwrap_or_else(|| &negative[at - positive.len()]);
        for at in lower {
            // With the wire in place of the variable, a clause that clashes with all of the other
            // side always holds.
            let clashes = |&other: &usize| clash(rests.get(*at), rests.get(other));
            self.is_gone[position(at) as usize] = upper.iter().all(clashes);
        }
        let [upper, lower] = [upper, lower].map(|side| side.iter().map(position).collect());
        self.define(lit, upper, Some(lower));
        true
    }

    fn define(&mut self, lit: Lit, upper: Positions, lower: Option<Positions>) {
        let mut parts = SmallVec::new();
        for &at in &upper {
            self.is_gone[at as usize] = true;
            parts.push(self.found.disjunction(self.problem.clause(at), Some(!lit)));
        }
        let wire = and_by_level(&mut self.found.circuit, &mut parts.clone());
        self.found.definitions.push(Definition { lit, upper, parts, lower });
        self.settle(lit.var(), wire.negate_if(!lit.is_positive()));
    }

    fn settle(&mut self, var: Var, wire: Lit) {
        (self.is_settled[var.index()], self.found.wires[var.index()]) = (true, wire);
        for lit in [var.lit(true), var.lit(false)] {
            for &at in self.problem.holding(lit) {
                if self.is_gone[at as usize] {
                    continue;
                }
                self.unsettled[at as usize] -= 1;
                if self.found.wire(lit) == TRUE {
                    self.is_gone[at as usize] = true;
                    self.problem.clause(at).iter().for_each(|&other| self.stop_waiting(other));
                } else if self.unsettled[at as usize] == 1 {
                    self.offer(at);
                }
            }
        }
    }

    /// Makes a clause ready for its last variable.
    fn offer(&mut self, at: u32) {
        let last = self.problem.clause(at).iter().find(|lit| !self.is_settled[lit.var().index()]);
        let &lit = last.expect("one variable is unsettled");
        if !self.problem.is_universal(lit.var()) {
            let wires: SmallVec<[Lit; 8]> = self.rest(at, lit.var()).collect();
            self.neighbours.extend(wires.into_iter().map(|wire| (lit.var(), wire)));
            self.ready[lit.index()].push(at);
            self.news.push_back((lit.var(), at));
            self.stop_waiting(lit);
        }
    }

    fn stop_waiting(&mut self, lit: Lit) {
        if !self.is_settled[lit.var().index()] {
            self.waiting[lit.index()] -= 1;
            if self.waiting[lit.index()] == 0 {
                self.one_sided.push_back(!lit);
            }
        }
    }
}
