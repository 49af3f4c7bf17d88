//! Reads the clauses of a group as rules, each of which forces one private literal: its *head*.
//!
//! Most encodings of counts are Horn on their private variables, once some of those are negated. A head is
//! then best left false until it is forced. Others are circuits, which force each variable one way or the
//! other. In both, the rim has a model just where no clause without a head is violated.

use std::collections::VecDeque;

use super::groups::Group;
use crate::budget::{Budget, cost};
use crate::formula::{Clauses, FALSE, HashMap, HashSet, Lit, Var};
use crate::relation::Contradiction;
use crate::store::Database;

pub struct Rules<'d> {
    /// Each clause with its head or `FALSE`, after the rules for the heads that it reads.
    pub list: Vec<(Lit, &'d [Lit])>,
    /// As a walk from the end of the encoding meets them, which keeps the inputs of each part together.
    pub rim: Vec<Var>,
}

/// Some clauses of each literal.
type Holders<'d> = HashMap<Lit, Vec<&'d [Lit]>>;

impl<'d> Rules<'d> {
    /// The ways to read the group. A counter or a diagram can be read from either end.
    pub fn of(db: &'d Database, group: &Group, budget: &mut Budget) -> Vec<Rules<'d>> {
        let is_private = |lit: &Lit| group.private.binary_search(&lit.var()).is_ok();
        let mut clauses: Vec<&[Lit]> = group.ids.iter().map(|&id| db.clause(id)).collect();
        // A private literal that rim literals force is a head in the direction of the encoding.
        clauses.sort_by_cached_key(|clause| {
            (clause.len() == 1, clause.iter().filter(|l| is_private(l)).count())
        });
        let mut holders = Holders::default();
        for &clause in &clauses {
            budget.spend(2 * cost::LOOK_UP * clause.len());
            clause
                .iter()
                .filter(|lit| is_private(lit))
                .for_each(|&lit| holders.entry(lit).or_default().push(clause));
        }
        let mut readings =
            Vec::from_iter(horn_heads(&clauses, &holders, is_private, false, budget));
        match readings.first() {
            Some(first) => {
                let other = horn_heads(&clauses, &holders, is_private, true, budget);
                readings.extend(
                    other.filter(|other| other.keys().any(|head| !first.contains_key(head))),
                );
            }
            None => readings.extend(circuit_heads(group, &holders, budget)),
        }
        let complete = |mut rules: Holders<'d>| {
            let with_head: HashSet<&[Lit]> = rules.values().flatten().copied().collect();
            rules.insert(
                FALSE,
                clauses.iter().copied().filter(|c| !with_head.contains(c)).collect(),
            );
            Rules::in_order(&rules, is_private)
        };
        readings.into_iter().filter_map(complete).collect()
    }

    /// Walks from the clauses with no head, and lists the rules of each head on leaving it.
    fn in_order(rules: &Holders<'d>, is_private: impl Fn(&Lit) -> bool) -> Option<Rules<'d>> {
        let mut ordered = Rules { list: Vec::new(), rim: Vec::new() };
        let (mut is_over, mut met): (HashMap<Lit, bool>, HashSet<Var>) = Default::default();
        let of = |head: Lit| rules.get(&head).into_iter().flatten().copied();
        // A head's own inputs go above those of the heads that it reads, so its diagram can share theirs.
        let mut enter = |head: Lit, rim: &mut Vec<Var>| {
            let inputs = of(head).flatten().filter(|lit| !is_private(lit));
            rim.extend(inputs.map(|lit| lit.var()).filter(|&var| met.insert(var)));
            let is_private = &is_private;
            (head, of(head).flatten().filter(move |&lit| *lit != head && is_private(lit)))
        };
        let mut open = vec![enter(FALSE, &mut ordered.rim)];
        while let Some((head, read)) = open.last_mut() {
            let Some(&lit) = read.next() else {
                ordered.list.extend(of(*head).map(|clause| (*head, clause)));
                is_over.insert(*head, true);
                open.pop();
                continue;
            };
            match is_over.get(&!lit) {
                Some(true) => {}
                // Heads that force each other would need a fixpoint.
                Some(false) => return None,
                None => {
                    is_over.insert(!lit, false);
                    open.push(enter(!lit, &mut ordered.rim));
                }
            }
        }
        Some(ordered)
    }
}

/// One literal of each private variable with all its clauses, if no clause then has two.
fn horn_heads<'d>(
    clauses: &[&'d [Lit]],
    holders: &Holders<'d>,
    is_private: impl Fn(&Lit) -> bool + Copy,
    is_reversed: bool,
    budget: &mut Budget,
) -> Option<Holders<'d>> {
    let mut heads: HashMap<Var, Lit> = HashMap::default();
    for &seed in clauses.iter().copied().flatten().filter(|lit| is_private(lit)) {
        // One direction is followed as far as it goes: a clause that reads only heads forces its last literal.
        let mut wanted = VecDeque::from([seed.negate_if(is_reversed)]);
        while let Some(lit) = wanted.pop_front() {
            if heads.contains_key(&lit.var()) {
                continue;
            }
            let mut tries = |lit| try_head(lit, &mut heads, holders, is_private, budget);
            let new = tries(lit).or_else(|| tries(!lit))?;
            for clause in new.iter().filter_map(|&head| holders.get(&!head)).flatten() {
                budget.spend(cost::REWRITE * clause.len());
                (!budget.is_exhausted()).then_some(())?;
                let is_read =
                    |lit: &&Lit| !is_private(lit) || heads.get(&lit.var()) == Some(&!**lit);
                let mut others = clause.iter().filter(|lit| !is_read(lit));
                wanted.extend(others.next().filter(|_| others.next().is_none()));
            }
        }
    }
    Some(heads.into_values().filter_map(|head| Some((head, holders.get(&head)?.clone()))).collect())
}

/// Makes a literal a head, and so the negations of the other private literals in its clauses, unless
/// that leads to both literals of a variable. Then nothing changes. Gives the new heads.
fn try_head(
    first: Lit,
    heads: &mut HashMap<Var, Lit>,
    holders: &Holders,
    is_private: impl Fn(&Lit) -> bool,
    budget: &mut Budget,
) -> Option<Vec<Lit>> {
    heads.insert(first.var(), first);
    let (mut new, mut next) = (vec![first], 0);
    while let Some(&head) = new.get(next) {
        next += 1;
        let lits = holders.get(&head).into_iter().flatten().copied().flatten();
        for &lit in lits.filter(|&lit| *lit != head && is_private(lit)) {
            budget.spend(cost::REWRITE);
            let known = *heads.entry(lit.var()).or_insert_with(|| {
                new.push(!lit);
                !lit
            });
            if known == lit || budget.is_exhausted() {
                new.iter().for_each(|lit| _ = heads.remove(&lit.var()));
                return None;
            }
        }
    }
    Some(new)
}

/// Both literals of each private variable with the clauses that define it, from the rim upward.
fn circuit_heads<'d>(
    group: &Group,
    holders: &Holders<'d>,
    budget: &mut Budget,
) -> Option<Holders<'d>> {
    let (mut rules, mut search) = (Holders::default(), Contradiction::default());
    let mut open: HashSet<Var> = group.private.iter().copied().collect();
    let mut queue: VecDeque<Var> = group.private.iter().copied().collect();
    // The search has tables by variable, so they go by their places in the group.
    let place = |lit: &Lit| {
        let private = group.private.binary_search(&lit.var()).map(|at| group.rim.len() + at);
        let at = private.or_else(|_| group.rim.binary_search(&lit.var()));
        Var::from_index(at.expect("it is of the group")).lit(lit.is_positive())
    };
    while let Some(var) = queue.pop_front().filter(|_| !budget.is_exhausted()) {
        let of = |value| {
            holders.get(&var.lit(value)).into_iter().flatten().map(move |&c| (var.lit(value), c))
        };
        let is_ready = |(_, clause): &(Lit, &[Lit])| {
            clause.iter().all(|l| l.var() == var || !open.contains(&l.var()))
        };
        let ready: Vec<(Lit, &[Lit])> =
            of(true).chain(of(false)).filter(is_ready).filter(|r| r.1.len() > 1).collect();
        let rest = |&(head, clause): &(Lit, &[Lit])| {
            Vec::from_iter(clause.iter().filter(|&&l| l != head).map(place))
        };
        let rests: Clauses = ready.iter().map(rest).collect();
        budget.spend(
            cost::LOOK_UP * (1 + of(true).chain(of(false)).count())
                + std::mem::take(&mut search.steps),
        );
        let steps = budget.tunables().extract_steps;
        if let Some(core) = search.find(&rests, steps).filter(|_| open.remove(&var)) {
            core.into_iter().for_each(|at| rules.entry(ready[at].0).or_default().push(ready[at].1));
            let around =
                of(true).chain(of(false)).flat_map(|(_, clause)| clause).map(|lit| lit.var());
            let mut around: Vec<Var> = around.filter(|other| open.contains(other)).collect();
            around.sort_unstable();
            around.dedup();
            queue.extend(around);
        }
    }
    open.is_empty().then_some(rules)
}
