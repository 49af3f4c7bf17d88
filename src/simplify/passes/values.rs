//! Gives each value of a variable that was written in bits a literal of its own.
//!
//! In bits, a forbidden pair of values is one long clause, and no clause says that the variable has a
//! value. Counting, peeks and symmetries need both, and solvers propagate more with them. So a fresh
//! variable is defined for each value, the clauses are written on those, and the bits are eliminated.
//! The map sets the bits again from the value that is true.

use crate::budget::{Budget, cost};
use crate::formula::{Clauses, Lit, Var};
use crate::qcsp::encode::{code, decode};
use crate::store::{ClauseId, Constraint, Kind, Store};

pub fn run(store: &mut Store, budget: &mut Budget) {
    // Fresh variables would be counted, and frozen bits could not go.
    if store.any_frozen() {
        return;
    }
    let encoded = |constraint: &Constraint| match constraint.kind {
        Kind::Bits { size } => Some((constraint.lits.iter().map(|lit| lit.var()).collect(), size)),
        _ => None,
    };
    let variables: Vec<(Vec<Var>, u32)> = store.constraints().filter_map(encoded).collect();
    for (bits, size) in variables {
        if store.is_done() || budget.is_exhausted() {
            return;
        }
        let Some(uses) = uses(store, &bits, size, budget) else { continue };
        // The values exclude each other in pairs, which must not outweigh the clauses that they serve.
        let pairs = size as usize * size as usize / 2;
        let steps = cost::LOOK_UP * bits.len() * (pairs + uses.len());
        if pairs <= budget.tunables().values_pairs * uses.len()
            && size as usize <= store.spare_names()
            && budget.affords(steps, steps)
        {
            spell_out(store, &bits, size, &uses);
        }
    }
}

/// The literals that are all false just when the bits mean this value.
fn against(bits: &[Var], size: u32, value: u32) -> impl Iterator<Item = Lit> {
    code(value, size).map(|(at, is_set)| bits[at as usize].lit(!is_set))
}

/// The clauses of existential bits, each with the one value that it speaks against, if all have one.
fn uses(
    store: &Store,
    bits: &[Var],
    size: u32,
    budget: &mut Budget,
) -> Option<Vec<(ClauseId, u32)>> {
    let is_alike = |&bit: &Var| store.can_pivot(bit) && store.level(bit) == store.level(bits[0]);
    bits.iter().all(is_alike).then_some(())?;
    let mut ids: Vec<ClauseId> = bits.iter().flat_map(|&bit| store.clauses_of(bit)).collect();
    budget.spend(cost::REWRITE * ids.len());
    ids.sort_unstable();
    ids.dedup();
    let with_value = |id: ClauseId| {
        let clause = store.read(id, budget);
        let value = decode(size, |at| clause.contains(&bits[at as usize].lit(false)));
        let own = clause.iter().copied().filter(|lit| bits.contains(&lit.var()));
        own.eq(against(bits, size, value)).then_some((id, value))
    };
    ids.into_iter().map(with_value).collect()
}

fn spell_out(store: &mut Store, bits: &[Var], size: u32, uses: &[(ClauseId, u32)]) {
    let first_definition = store.next_id();
    let define = |value| !store.define_or(&against(bits, size, value).collect::<Vec<Lit>>());
    let values: Vec<Lit> = (0..size).map(define).collect();
    // For each value, the one clause by which its bits imply it.
    let implies_value =
        |&id: &ClauseId| values.iter().any(|value| store.clause(id).contains(value));
    let implications: Vec<ClauseId> =
        store.ids_from(first_definition).filter(implies_value).collect();
    debug_assert_eq!(implications.len(), values.len());

    // The code is complete, and no word of it starts another.
    let premises: Clauses = implications.iter().map(|&id| store.clause(id)).collect();
    store.add_entailed(&values, &premises);
    for (at, &value) in values.iter().enumerate() {
        values[..at].iter().for_each(|&other| _ = store.add_implied(&[!value, !other]));
    }
    for &(id, value) in uses {
        let rest = store.clause(id).iter().copied().filter(|lit| !bits.contains(&lit.var()));
        store.add_implied(&rest.chain([!values[value as usize]]).collect::<Vec<Lit>>());
        store.remove_implied(id);
    }
    // Its bits make every other value false, which leaves this one.
    implications.into_iter().for_each(|id| store.remove_implied(id));
    // Now each value implies its bits and no more is said of those. The resolvents are the pairs.
    bits.iter().for_each(|bit| store.eliminate(bit.lit(true)));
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
