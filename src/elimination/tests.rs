//! The loop against brute force, with truth values and with numbers.

use std::collections::BTreeSet;

use super::*;
use crate::budget::Limits;
use crate::formula::{Formula, Lit, Var};
use crate::qcsp::{Constraint, Tuples, Variable};
use crate::testing::{assignments, for_all, formulas, random_formula, satisfies, truth};

const CHOICES: [Choice; 3] = [Choice::Lightest, Choice::First, Choice::Last];

/// The clauses with no repeated literal, but for the tautologies.
fn atoms(formula: &Formula) -> impl Iterator<Item = Vec<Lit>> {
    let sorted =
        formula.clauses().map(|clause| Vec::from_iter(BTreeSet::from_iter(clause.to_vec())));
    sorted.filter(|clause| clause.is_sorted_by(|a, b| a.var() < b.var()))
}

#[test]
fn tuples_decide_under_any_prefix() {
    let limits = Limits::default();
    for_all(200, (formulas(random_formula), 0..CHOICES.len()), |(formula, choice)| {
        let (mut blocks, mut level) =
            (vec![None; formula.var_count() as usize + 1], Level::OUTERMOST);
        for block in formula.closed_prefix() {
            level = level.first_with(block.quantifier);
            block.vars.iter().for_each(|var| blocks[var.index()] = Some(level));
        }
        let (arena, lists) = (Bump::new(), TupleLists(Budget::new(&limits, u64::MAX)));
        let mut elimination = Elimination::new(lists, &arena, blocks, CHOICES[choice], usize::MAX);
        let outcome = atoms(&formula).try_for_each(|clause| {
            let scope = clause.iter().map(|lit| (Variable(lit.var().number()), 2)).collect();
            let row: Vec<u32> = clause.iter().map(|lit| u32::from(!lit.is_positive())).collect();
            elimination.add_atom(Constraint::new(scope, Tuples::new(row.len(), [row]), true))
        });
        let expected = if truth(&formula, &[]) { Ok(()) } else { Err(Halt::Empty) };
        assert_eq!(outcome.and_then(|()| elimination.run()), expected);
    });
}

/// A number for each assignment to some variables, by a word with a bit for each variable.
struct Numbers {
    vars: Vec<Var>,
    entries: crate::formula::HashMap<u32, u64>,
}

impl Numbers {
    fn at(&self, values: u32) -> u64 {
        self.entries[&self.vars.iter().map(|var| values & 1 << var.number()).sum()]
    }

    fn of(vars: Vec<Var>, entry: impl Fn(u32) -> u64) -> Numbers {
        Numbers {
            entries: assignments(&vars, 0).map(|values| (values, entry(values))).collect(),
            vars,
        }
    }
}

struct Counting<'l>(Budget<'l>);

impl<'l> Algebra<'l> for Counting<'l> {
    type Set = Numbers;

    fn budget(&mut self) -> &mut Budget<'l> {
        &mut self.0
    }

    fn join(
        &mut self,
        first: &Numbers,
        second: Option<&Numbers>,
        gone: &[Position],
    ) -> Option<Numbers> {
        let all = first.vars.iter().chain(second.iter().flat_map(|second| &second.vars));
        let all = BTreeSet::from_iter(all.copied());
        let (summed, kept): (Vec<Var>, Vec<Var>) =
            all.into_iter().partition(|var| gone.contains(&var.number()));
        let product = |values| first.at(values) * second.map_or(1, |second| second.at(values));
        Some(Numbers::of(kept, |values| assignments(&summed, values).map(product).sum()))
    }

    fn for_all(&mut self, _: &Numbers, _: &[Position]) -> Option<Numbers> {
        unreachable!("nothing that is counted is universal")
    }

    fn measure(&mut self, set: &Numbers) -> (Vec<Position>, usize) {
        (set.vars.iter().map(|var| var.number()).collect(), set.entries.len())
    }

    fn is_empty(&self, set: &Numbers) -> bool {
        set.entries.values().all(|&entry| entry == 0)
    }
}

#[test]
fn with_numbers_in_place_of_truth_values_it_counts() {
    let limits = Limits::default();
    for_all(100, (formulas(random_formula), 0..CHOICES.len()), |(formula, choice)| {
        let vars: Vec<Var> = (1..=formula.var_count() as usize).map(Var::from_index).collect();
        let (arena, counting) = (Bump::new(), Counting(Budget::new(&limits, u64::MAX)));
        let blocks = vec![Some(Level::OUTERMOST); vars.len() + 1];
        let mut elimination =
            Elimination::new(counting, &arena, blocks, CHOICES[choice], usize::MAX);
        let clauses = atoms(&formula).map(|clause| {
            Numbers::of(clause.iter().map(|lit| lit.var()).collect(), |values| {
                satisfies(values, &clause).into()
            })
        });
        let weights = vars.iter().map(|&var| Numbers::of(vec![var], |_| 1));
        let outcome = clauses.chain(weights).try_for_each(|atom| elimination.add_atom(atom));
        assert_ne!(outcome.and_then(|()| elimination.run()), Err(Halt::GaveUp));
        let live = elimination.trace.iter().filter(|judgement| judgement.is_live);
        let is_model = |&values: &u32| formula.clauses().all(|clause| satisfies(values, clause));
        let count = assignments(&vars, 0).filter(is_model).count() as u64;
        assert_eq!(live.map(|judgement| judgement.set.at(0)).product::<u64>(), count);
    });
}
