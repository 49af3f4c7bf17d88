//! Rewrites a variable that was written in several Booleans, its *bits*.
//!
//! In bits, a forbidden pair of values is one long clause, and no clause says that the variable has a
//! value. Counting, peeks and symmetries need both, and solvers propagate more with them. So a fresh
//! variable is defined for each value, the clauses are written on those, and the bits are eliminated.
//! If the clauses tell only two kinds of value apart, one fresh variable is enough: the bits were the
//! inputs of a function that stood for it. The map sets the bits again, as after any elimination.

use super::eliminate;
use crate::budget::{Budget, cost};
use crate::formula::{Clauses, Lit, Var};
use crate::qcsp::encode::code;
use crate::store::{ClauseId, Constraint, Kind, Store};
use crate::structure::codes::{self, Bundle, Code, Sides, Uses};

pub fn run(store: &mut Store, budget: &mut Budget) {
    // Fresh variables would be counted, and frozen bits could not go.
    if store.any_frozen() {
        return;
    }
    let stated = |constraint: &Constraint| {
        let Kind::Bits { size } = constraint.kind else { return None };
        let bits: Vec<Var> = constraint.lits.iter().map(|lit| lit.var()).collect();
        let word =
            |value| code(value, size).map(|(at, is_set)| bits[at as usize].lit(is_set)).collect();
        Some(Code { words: (0..size).map(word).collect(), bits })
    };
    let mut codes: Vec<Code> = store.constraints().filter_map(stated).collect();
    if codes.is_empty() {
        codes = budget.lend(budget.left() / 2, |budget| codes::find(store, budget));
    }
    for code in codes {
        if store.is_done() || budget.is_exhausted() {
            return;
        }
        let Some(uses) = code.uses(store, budget) else { continue };
        if let Some(sides) = code.as_function(store, &uses, budget) {
            merge(store, &code, &uses, sides, budget);
        } else if code.is_worth_spelling(store, &uses, budget) {
            spell_out(store, &code, &uses);
        }
    }
}

fn negated(word: &[Lit]) -> Vec<Lit> {
    word.iter().map(|&lit| !lit).collect()
}

/// Puts one variable, which is true for the first kind of value, in the place of the bits.
fn merge(store: &mut Store, code: &Code, uses: &Uses, sides: Sides, budget: &mut Budget) {
    let rows =
        code.words.iter().enumerate().map(|(at, word)| (&word[..], sides.first >> at & 1 == 1));
    let first_definition = store.next_id();
    let output = store.define_by_rows(&rows.collect::<Vec<_>>());
    let given = store.ids_from(first_definition).chain(uses.inner.iter().copied());
    let given: Clauses = given.map(|id| store.clause(id)).collect();
    let with = |store: &Store, more: &mut dyn Iterator<Item = ClauseId>| -> Clauses {
        match store.needs_premises() {
            true => given.iter().chain(more.map(|id| store.clause(id))).collect(),
            false => Clauses::default(),
        }
    };
    for Bundle { ids, against } in sides.bundles {
        let mut clause = code.rest(store.clause(ids[0]));
        clause.push(output.negate_if(against == sides.first));
        budget.spend(cost::REWRITE * clause.len() * (1 + ids.len()) / 2);
        let premises = with(store, &mut ids.iter().copied());
        let new = store.add_entailed(&clause, &premises);
        if store.is_done() {
            return;
        }
        let premises = with(store, &mut new.into_iter());
        ids.into_iter().for_each(|id| store.remove_entailed(id, &premises));
    }
    eliminate::at_any_price(store, &code.bits, budget);
}

fn spell_out(store: &mut Store, code: &Code, uses: &Uses) {
    let first_definition = store.next_id();
    let values: Vec<Lit> = code.words.iter().map(|word| !store.define_or(&negated(word))).collect();
    // For each value, the one clause by which its bits imply it.
    let implies_value =
        |&id: &ClauseId| values.iter().any(|value| store.clause(id).contains(value));
    let implications: Vec<ClauseId> =
        store.ids_from(first_definition).filter(implies_value).collect();
    debug_assert_eq!(implications.len(), values.len());

    // The bits always spell one word, and no word starts another.
    let premises: Clauses =
        implications.iter().chain(&uses.inner).map(|&id| store.clause(id)).collect();
    store.add_entailed(&values, &premises);
    for (at, &value) in values.iter().enumerate() {
        values[..at].iter().for_each(|&other| _ = store.add_implied(&[!value, !other]));
    }
    // Bits that falsify a part of a clause leave only the values that it speaks against.
    for (id, against) in &uses.outer {
        let rest = code.rest(store.clause(*id));
        against
            .iter()
            .for_each(|&value| _ = store.add_implied(&[&rest[..], &[!values[value]]].concat()));
        store.remove_implied(*id);
    }
    uses.inner.iter().chain(&implications).for_each(|&id| store.remove_implied(id));
    // Now each value implies its bits and no more is said of those. The resolvents are the pairs.
    code.bits.iter().for_each(|bit| store.eliminate(bit.lit(true)));
    store.add_constraint(Constraint::new(Kind::Domain { exclusive: true }, &values, &[]));
}

#[cfg(test)]
mod tests {
    use crate::formula::Verdict;
    use crate::qcsp::testing::{Shape, instances, parse, truth};
    use crate::simplify::tests::{certified, verify_schedule};
    use crate::simplify::{Options, Pass, Passes};
    use crate::testing::{for_all, seeds};

    #[test]
    fn pigeons_that_were_written_in_bits_are_counted() {
        const PIGEONS: usize = 13;
        for (holes, verdict) in [(PIGEONS - 1, Verdict::False), (PIGEONS, Verdict::Unknown)] {
            let each =
                |count, word: &dyn Fn(usize) -> String| (0..count).map(word).collect::<Vec<_>>();
            let apart = |a| each(a, &|b| format!("Apart(p{a}, p{b}) & ")).concat();
            let text = format!(
                "sort hole = {} relation Apart(hole, hole) = not {} sentence exists {} . {} true",
                each(holes, &|hole| format!("h{hole}")).join(" "),
                each(holes, &|hole| format!("(h{hole}, h{hole})")).join(" "),
                each(PIGEONS, &|pigeon| format!("p{pigeon}:hole")).join(", "),
                each(PIGEONS, &apart).concat(),
            );
            let options =
                Options { passes: Passes::none().with(Pass::Counting), ..Options::default() };
            assert_eq!(certified(&parse(&text).to_formula().unwrap(), &options).verdict, verdict);
        }
    }

    #[test]
    fn spelling_values_out_is_sound_reversible_and_certified() {
        let mut changed = 0;
        for_all(
            400,
            (instances(|seed| Shape::TREE.instance(seed)), seeds()),
            |(instance, seed)| {
                let formula = instance.to_formula().unwrap();
                assert_eq!(crate::testing::truth(&formula, &[]), truth(&instance));
                changed += usize::from(verify_schedule(&formula, seed, &|runner| {
                    runner.run(Pass::Counting, 1_000_000, super::run);
                }));
                verify_schedule(&formula, seed, &crate::simplify::schedule::run);
            },
        );
        assert!(changed >= 20, "{changed}");
    }
}
