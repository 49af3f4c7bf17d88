//! Orders of elimination that keep judgements narrow, and the trees that they give.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use crate::budget::{Budget, cost};
use crate::formula::{Clauses, Lit};

/// For each attempt, the most neighbours at which a variable's missing links are counted. With more, they
/// are all taken to be missing, so the first attempt goes by degree alone.
const EXACT_UP_TO: [usize; 3] = [0, 24, 200];
/// The attempts after those break ties in other ways.
const ATTEMPTS: u64 = 64;

/// Variables go by their indices.
pub struct Decomposition {
    pub order: Vec<u32>,
    /// For each variable, its neighbours when it goes.
    bags: Vec<Vec<u32>>,
    pub width: usize,
    /// The assignments of all bags together.
    pub entries: f64,
}

impl Decomposition {
    /// The best of as many attempts as the budget allows, and as are worth their steps.
    pub fn best(clauses: &Clauses, var_limit: usize, budget: &mut Budget) -> Option<Decomposition> {
        let graph = neighbours(clauses.iter(), var_limit, budget)?;
        let mut best: Option<Decomposition> = None;
        for seed in 0..ATTEMPTS {
            let exact_up_to = EXACT_UP_TO[(seed as usize).min(EXACT_UP_TO.len() - 1)];
            let to_beat = best.as_ref().map_or(f64::INFINITY, |best| best.entries);
            if to_beat > budget.spent() as f64 {
                best = Decomposition::greedy(graph.clone(), exact_up_to, seed, to_beat, budget)
                    .or(best);
            }
        }
        best
    }

    /// The width of one quick attempt.
    pub fn width_of<'c>(
        clauses: impl Iterator<Item = &'c [Lit]>,
        var_limit: usize,
        budget: &mut Budget,
    ) -> Option<usize> {
        let graph = neighbours(clauses, var_limit, budget)?;
        Some(Decomposition::greedy(graph, 0, 0, f64::INFINITY, budget)?.width)
    }

    /// Always eliminates the variable that adds the fewest links.
    fn greedy(
        mut graph: Vec<Vec<u32>>,
        exact_up_to: usize,
        seed: u64,
        to_beat: f64,
        budget: &mut Budget,
    ) -> Option<Decomposition> {
        let (mut random, mut marks) = (fastrand::Rng::with_seed(seed), vec![false; graph.len()]);
        let mut keys = vec![(0, 0); graph.len()];
        let mut queue = BinaryHeap::new();
        let mut found = Decomposition {
            order: Vec::new(),
            bags: vec![Vec::new(); graph.len()],
            width: 0,
            entries: 0.0,
        };
        let mut changed: Vec<u32> = (1..graph.len() as u32).collect();
        loop {
            for &var in &changed {
                let missing = missing_links(&graph, var, exact_up_to, &mut marks, budget);
                keys[var as usize] = (missing, 1 + random.u32(..u32::MAX));
                queue.push(Reverse((keys[var as usize], var)));
            }
            let mut fresh = std::iter::from_fn(|| queue.pop());
            let Some(Reverse((_, var))) =
                fresh.find(|&Reverse((key, var))| key == keys[var as usize])
            else {
                return Some(found);
            };
            keys[var as usize] = (0, 0);
            changed = std::mem::take(&mut graph[var as usize]);
            for &other in &changed {
                let list = &mut graph[other as usize];
                budget.spend(cost::LOOK_UP + cost::select(list.len() + changed.len()));
                list.retain(|&third| third != var);
                list.iter().chain([&other]).for_each(|&third| marks[third as usize] = true);
                let known = list.len();
                list.extend(changed.iter().filter(|&&third| !marks[third as usize]));
                list[..known]
                    .iter()
                    .chain([&other])
                    .for_each(|&third| marks[third as usize] = false);
            }
            found.order.push(var);
            found.width = found.width.max(changed.len());
            found.entries += 2f64.powi(changed.len().min(f64::MAX_EXP as usize / 2) as i32 + 1);
            found.bags[var as usize].clone_from(&changed);
            (found.entries < to_beat && !budget.is_exhausted()).then_some(())?;
        }
    }

    /// For each variable, how far its first bag is from the middle of the tree. The graph must be connected.
    pub fn depths(&self) -> Vec<u32> {
        let mut places = vec![0; self.bags.len()];
        self.order.iter().enumerate().for_each(|(at, &var)| places[var as usize] = at);
        let (mut links, mut sizes) = (vec![Vec::new(); places.len()], vec![1; places.len()]);
        let mut middle = None;
        for &var in &self.order {
            if 2 * sizes[var as usize] >= self.order.len() {
                middle.get_or_insert(var);
            }
            if let Some(&parent) =
                self.bags[var as usize].iter().min_by_key(|&&other| places[other as usize])
            {
                sizes[parent as usize] += sizes[var as usize];
                links[parent as usize].push(var);
                links[var as usize].push(parent);
            }
        }
        let (mut depths, mut open) =
            (vec![None; places.len()], VecDeque::from_iter(middle.map(|var| (var, 0))));
        while let Some((node, depth)) = open.pop_front() {
            let mut is_new = false;
            for &var in self.bags[node as usize].iter().chain([&node]) {
                is_new |= depths[var as usize].is_none();
                depths[var as usize].get_or_insert(depth);
            }
            for next in std::mem::take(&mut links[node as usize]) {
                open.extend(
                    (!links[next as usize].is_empty()).then_some((next, depth + u32::from(is_new))),
                );
            }
        }
        depths.into_iter().map(|depth| depth.unwrap_or(0)).collect()
    }
}

fn neighbours<'c>(
    clauses: impl Iterator<Item = &'c [Lit]>,
    var_limit: usize,
    budget: &mut Budget,
) -> Option<Vec<Vec<u32>>> {
    let mut graph = vec![Vec::new(); var_limit];
    for clause in clauses {
        budget.spend(2 * clause.len() * clause.len());
        (!budget.is_exhausted()).then_some(())?;
        for lit in clause {
            let others = clause.iter().filter(|&other| other != lit);
            graph[lit.var().index()].extend(others.map(|other| other.var().number()));
        }
    }
    for list in &mut graph {
        list.sort_unstable();
        list.dedup();
    }
    Some(graph)
}

/// Twice the pairs of a variable's neighbours that are no neighbours themselves.
fn missing_links(
    graph: &[Vec<u32>],
    var: u32,
    exact_up_to: usize,
    marks: &mut [bool],
    budget: &mut Budget,
) -> usize {
    let around = &graph[var as usize];
    let pairs = around.len() * around.len().saturating_sub(1);
    if around.len() > exact_up_to {
        return pairs;
    }
    around.iter().for_each(|&other| marks[other as usize] = true);
    let mut linked = 0;
    for list in around.iter().map(|&other| &graph[other as usize]) {
        budget.spend(1 + cost::sweep(list.len()));
        linked += list.iter().filter(|&&third| marks[third as usize]).count();
    }
    around.iter().for_each(|&other| marks[other as usize] = false);
    pairs - linked
}
