//! Counts by branching: set a variable, propagate, split what is left into components, and remember the
//! count of each. Variables near the middle of a tree decomposition go first, so that components soon
//! are narrow, and come again.
//!
//! A learnt clause may cut models from one component on the ground that another has none. Every count of a
//! branch that comes to nothing is therefore forgotten again.

use std::ops::Range;
use std::sync::atomic::Ordering;

use dashu_int::IBig;

use super::cache::Cache;
use super::decomposition::Decomposition;
use super::propagation::{Lesson, Propagation, Reason};
use super::{Done, Part, Weight};
use crate::budget::Budget;
use crate::formula::{Clauses, Lit, Var};

/// The stack that the search takes for each variable, at most.
pub const STACK_PER_VARIABLE: usize = 2048;
/// Activities are halved after this many decisions, and count this many times as much as an occurrence.
const HALF_LIFE: u32 = 128;
const ACTIVITY_WEIGHT: f32 = 5.0;
/// Beyond this, the tree alone decides.
const HEAVIEST_TREE: f64 = 1e6;

pub fn count(
    part: &Part,
    tree: Option<&Decomposition>,
    memory: usize,
    done: &Done,
    budget: &mut Budget,
) -> Option<IBig> {
    let var_limit = part.weights.len();
    let mut long: Clauses = [[]].into_iter().collect();
    let mut partners = vec![Vec::new(); var_limit];
    for clause in part.clauses.iter() {
        match *clause {
            [a, b] => partners[a.var().min(b.var()).index()].push(a.var().max(b.var())),
            _ => long.push(clause),
        }
    }
    let stack: Vec<u32> = (1..var_limit as u32).chain(1..long.len() as u32).collect();
    let whole = Component { vars: 0..var_limit - 1, whole: var_limit - 1..stack.len(), cut: 0..0 };
    let mut search = Search {
        weights: &part.weights,
        propagation: Propagation::new(&part.clauses, var_limit),
        cache: Cache::new(memory),
        priorities: priorities(tree, var_limit, budget),
        long,
        partners,
        stack,
        parents: vec![0; var_limit],
        occurrences: vec![0; var_limit],
        sizes: vec![[0; 3]; var_limit],
        active: Vec::new(),
        decisions: 0,
        done,
        budget,
    };
    match search.product(&whole, 1 << 32) {
        Ok(count) => Some(count),
        Err(Failure::Conflict(_)) => Some(IBig::ZERO),
        Err(Failure::Stopped) => None,
    }
}

/// What the tree adds to each variable's score. It has the more say the narrower it is.
fn priorities(tree: Option<&Decomposition>, var_limit: usize, budget: &Budget) -> Vec<f32> {
    let Some(tree) = tree else { return vec![0.0; var_limit] };
    let (depths, vars) = (tree.depths(), var_limit as f64);
    let narrowness = (var_limit * 3 / (2 * tree.width.max(1))).min(f32::MAX_EXP as usize);
    let weight = (budget.tunables().count_tree as f64 * 2f64.powi(narrowness as i32) / vars)
        .min(HEAVIEST_TREE);
    let deepest = f64::from(depths.iter().copied().max().unwrap_or(0) + 1);
    depths.into_iter().map(|depth| (weight * (1.0 - f64::from(depth) / deepest)) as f32).collect()
}

/// Open variables that hang together, as three ascending lists in the stack: those, their long clauses with
/// no false literal, and the other open ones. The variables tell the former, so its key leaves them out.
struct Component {
    vars: Range<usize>,
    whole: Range<usize>,
    cut: Range<usize>,
}

enum Failure {
    /// The assignment has no model.
    Conflict(Lesson),
    Stopped,
}

struct Search<'a, 'l> {
    weights: &'a [Weight],
    propagation: Propagation,
    cache: Cache,
    priorities: Vec<f32>,
    /// The clauses of three or more literals, from 1.
    long: Clauses,
    /// For each variable, the later ones with which it has a binary clause.
    partners: Vec<Vec<Var>>,
    stack: Vec<u32>,
    /// For each variable: its parent in the forest that a split makes, and its open clauses.
    parents: Vec<u32>,
    occurrences: Vec<u32>,
    /// For each root of that forest, first the lengths of its three lists, and then where each goes on.
    sizes: Vec<[usize; 3]>,
    /// The open clauses of a split, each with one of its variables and the list that it belongs to.
    active: Vec<(u32, u32, u32)>,
    decisions: u32,
    done: &'a Done,
    budget: &'a mut Budget<'l>,
}

impl Search<'_, '_> {
    /// The count of a component, which is this share of the whole search.
    fn count(&mut self, component: &Component, share: u64) -> Result<IBig, Failure> {
        self.set_key(component);
        if let Some(count) = self.cache.get() {
            return Ok(count.clone());
        }
        self.budget.spend(std::mem::take(&mut self.propagation.steps));
        if self.budget.is_exhausted() {
            return Err(Failure::Stopped);
        }
        self.propagation.tidy();
        let lit = self.choose(component);
        let count = match self.branch(component, lit, share / 2) {
            // With nothing left to count, one model is all that matters.
            Ok(count) if self.weights[lit.var().index()] == Weight::Uncounted => count,
            Ok(count) => match self.branch(component, !lit, share / 2) {
                Ok(more) => count + more,
                Err(Failure::Conflict(_)) => count,
                Err(stopped) => return Err(stopped),
            },
            Err(Failure::Conflict(Lesson(forced, reason))) => {
                self.given(component, forced, reason, share / 2)?
            }
            Err(stopped) => return Err(stopped),
        };
        self.set_key(component);
        self.cache.insert(count.clone());
        Ok(count)
    }

    fn set_key(&mut self, component: &Component) {
        self.cache
            .set_key([&self.stack[component.vars.clone()], &self.stack[component.cut.clone()]]);
    }

    /// The best counted variable, or the best of all if none is counted, with the value that it had last.
    fn choose(&mut self, component: &Component) -> Lit {
        self.decisions += 1;
        if self.decisions.is_multiple_of(HALF_LIFE.max(self.weights.len() as u32 / 64)) {
            self.propagation.activity.iter_mut().for_each(|activity| *activity /= 2.0);
        }
        let mut best = ((false, -1.0), 0);
        for var in self.stack[component.vars.clone()].iter().map(|&var| var as usize) {
            let busy =
                self.occurrences[var] as f32 + ACTIVITY_WEIGHT * self.propagation.activity[var];
            let score =
                (!matches!(self.weights[var], Weight::Uncounted), busy + self.priorities[var]);
            if score > best.0 {
                best = (score, var);
            }
        }
        Var::from_index(best.1).lit(self.propagation.phases[best.1])
    }

    fn branch(&mut self, component: &Component, lit: Lit, share: u64) -> Result<IBig, Failure> {
        self.propagation.level += 1;
        let outcome = self.given(component, lit, Reason::Given, share);
        self.propagation.level -= 1;
        outcome
    }

    /// The count of a component where a literal is true.
    fn given(
        &mut self,
        component: &Component,
        lit: Lit,
        reason: Reason,
        share: u64,
    ) -> Result<IBig, Failure> {
        let (height, top, mark) = (self.propagation.height(), self.stack.len(), self.cache.mark());
        let before = self.done.load(Ordering::Relaxed);
        let outcome = match self.propagation.assume(lit, reason) {
            Ok(()) => self.product(component, share),
            Err(lesson) => Err(Failure::Conflict(lesson)),
        };
        self.propagation.undo(height);
        self.stack.truncate(top);
        if !outcome.as_ref().is_ok_and(|count| !count.is_zero()) {
            self.cache.go_back(mark);
        }
        if share > 0 && !matches!(outcome, Err(Failure::Stopped)) {
            self.done.store(before + share, Ordering::Relaxed);
        }
        outcome
    }

    /// The count of a component some of whose variables may have values by now.
    fn product(&mut self, component: &Component, share: u64) -> Result<IBig, Failure> {
        let mut parts = self.split(component);
        let (mut count, mut doublings) = (IBig::ONE, 0);
        for var in
            self.stack[component.vars.clone()].iter().map(|&var| Var::from_index(var as usize))
        {
            let (is_open, is_true) =
                (self.propagation.is_open(var), self.propagation.is_true(var.lit(true)));
            match &self.weights[var.index()] {
                _ if is_open && self.occurrences[var.index()] > 0 => {}
                Weight::Uncounted => {}
                Weight::One => doublings += usize::from(is_open),
                Weight::Of([low, high]) if is_open => count *= low + high,
                Weight::Of(both) => count *= &both[usize::from(is_true)],
            }
        }
        // A small component is the cheapest way to find that there is no model.
        parts.sort_unstable_by_key(|part| part.vars.len());
        for (at, part) in parts.iter().enumerate() {
            if !count.is_zero() {
                count *= self.count(part, if at + 1 == parts.len() { share } else { 0 })?;
            }
        }
        self.propagation.steps += 2 * count.as_sign_words().1.len();
        Ok(count << doublings)
    }

    /// The components among the open variables. One that is in none is left with no occurrences.
    fn split(&mut self, component: &Component) -> Vec<Component> {
        self.link(component);
        let mut roots = Vec::new();
        for at in component.vars.clone() {
            let var = self.stack[at] as usize;
            if self.occurrences[var] > 0 {
                // A parent is an earlier variable, which has its root by now.
                self.parents[var] = self.parents[self.parents[var] as usize];
                if self.parents[var] as usize == var {
                    self.sizes[var] = [0; 3];
                    roots.push(var);
                }
                self.sizes[self.parents[var] as usize][0] += 1;
            }
        }
        for &(_, var, list) in &self.active {
            self.sizes[self.parents[var as usize] as usize][list as usize] += 1;
        }
        let mut end = self.stack.len();
        let mut lay_out = |root: usize| {
            let [vars, whole, cut] = self.sizes[root].map(|size| {
                end += size;
                end - size..end
            });
            self.sizes[root] = [vars.start, whole.start, cut.start];
            Component { vars, whole, cut }
        };
        let parts: Vec<Component> = roots.into_iter().map(&mut lay_out).collect();
        self.stack.resize(end, 0);
        let mut put = |stack: &mut Vec<u32>, number: u32, var: u32, list: u32| {
            let next = &mut self.sizes[self.parents[var as usize] as usize][list as usize];
            stack[*next] = number;
            *next += 1;
        };
        for at in component.vars.clone() {
            let var = self.stack[at];
            if self.occurrences[var as usize] > 0 {
                put(&mut self.stack, var, var, 0);
            }
        }
        self.active.iter().for_each(|&(clause, var, list)| put(&mut self.stack, clause, var, list));
        parts
    }

    /// Joins the open variables of each open clause in the forest, and lists those clauses in their order.
    fn link(&mut self, component: &Component) {
        let Search { stack, parents, occurrences, propagation, active, .. } = self;
        let vars = &stack[component.vars.clone()];
        for &var in vars {
            (parents[var as usize], occurrences[var as usize]) = (var, 0);
        }
        let mut steps = 3 * vars.len() + 40;
        for &var in vars.iter().filter(|&&var| propagation.is_open(Var::from_index(var as usize))) {
            let (partners, mut root) = (&self.partners[var as usize], root_of(parents, var));
            steps += partners.len() / 2;
            // Propagation has satisfied a binary clause with any value in it.
            for other in partners.iter().filter(|&&other| propagation.is_open(other)) {
                occurrences[var as usize] += 1;
                occurrences[other.index()] += 1;
                root = unite(parents, root, other.number());
            }
        }
        active.clear();
        let (mut whole, mut cut) = (&stack[component.whole.clone()], &stack[component.cut.clone()]);
        while !(whole.is_empty() && cut.is_empty()) {
            let list = if cut.first().is_none_or(|next| whole.first().is_some_and(|own| own < next))
            {
                &mut whole
            } else {
                &mut cut
            };
            let number = *list.split_off_first().expect("it has one");
            let clause = self.long.get(number as usize);
            steps += 1 + clause.len() / 2;
            if clause.iter().any(|&lit| propagation.is_true(lit)) {
                continue;
            }
            let (mut root, mut is_cut) = (0, false);
            for &lit in clause {
                if propagation.is_true(!lit) {
                    is_cut = true;
                } else {
                    occurrences[lit.var().index()] += 1;
                    let var = lit.var().number();
                    root =
                        if root == 0 { root_of(parents, var) } else { unite(parents, root, var) };
                }
            }
            active.push((number, root, 1 + u32::from(is_cut)));
        }
        propagation.steps += steps;
    }
}

#[inline]
fn root_of(parents: &mut [u32], mut var: u32) -> u32 {
    while parents[var as usize] != var {
        parents[var as usize] = parents[parents[var as usize] as usize];
        var = parents[var as usize];
    }
    var
}

/// Joins a root and any variable, and gives the root of both, which is the earlier.
#[inline]
fn unite(parents: &mut [u32], root: u32, var: u32) -> u32 {
    let other = root_of(parents, var);
    parents[root.max(other) as usize] = root.min(other);
    root.min(other)
}
