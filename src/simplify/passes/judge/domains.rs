//! Judgements on whole variables: tables over domains, with `k` counting those variables.
//!
//! Elimination decides a problem whose width is small once each domain counts as one. In a wider
//! problem, the variables around a domain are eliminated in the same way, which may strike out some of
//! its values. Universals count as existential there, so all is implied by the matrix.
//!
//! In a proof, a judgement is a clause for each tuple that it forbids. With a tuple assumed, any values
//! of the variables that were projected away falsify a clause of its premises.

use std::collections::BTreeMap;

use bumpalo::Bump;

use crate::budget::{Budget, Patience, cost};
use crate::elimination::{Choice, Elimination, Halt, Position, Rule, TupleLists};
use crate::formula::{Clauses, HashMap, Level, Lit};
use crate::qcsp::{Value, Variable};
use crate::relation::tuples::product;
use crate::store::{ClauseId, Derivation, Store};
use crate::structure::view::Values;
use crate::structure::{Structure, View};

/// With fewer variables, a judgement shows no more than arc consistency.
const FEWEST_VARIABLES: usize = 3;

/// Decides a formula with no universals, if it has domains and a narrow order of elimination.
pub fn decide(store: &mut Store, budget: &mut Budget, structure: &Structure) {
    if structure.domains.is_empty() || store.universal_count() > 0 {
        return;
    }
    let (view, arena) = (View::new(store, &structure.domains), Bump::new());
    let Some(order) = view.elimination_order(store.clauses(), budget) else { return };
    let Some(trace) = Trace::new(view, store.clauses(), &order, 0, &arena, budget) else { return };
    if trace.is_refutation {
        let last = trace.elimination.trace.len() - 1;
        store.refute_by(&[], budget.limits(), |proof| trace.prove(proof, &[last]));
    } else if store.wants_truth() {
        store.satisfy(&trace.model());
    }
}

/// Strikes out the values of each domain that the variables around it rule out.
pub fn narrow(store: &mut Store, budget: &mut Budget, structure: &Structure) {
    let mut patience = Patience::for_looking(store.literal_count(), budget);
    let mut domains: Vec<&[Lit]> =
        structure.domains.iter().map(|domain| &domain.values[..]).collect();
    // Small domains leave room for more variables, and are nearer to being forced.
    domains.sort_by_key(|values| values.len());
    for values in domains {
        let Some(before) = patience.begin(budget).filter(|_| !store.is_done()) else { return };
        let (view, arena, changes) =
            (View::new(store, &structure.domains), Bump::new(), store.changes());
        let trace = neighbourhood(view, view.variable(values[0].var()), budget).and_then(
            |(mut order, ids)| {
                // The farthest variable goes first, and the target stays.
                order.reverse();
                Trace::new(view, ids.iter().map(|&id| store.clause(id)), &order, 1, &arena, budget)
            },
        );
        if let Some(trace) = trace {
            let ends = trace.conclusions();
            let mut units: Vec<Vec<Lit>> = ends.iter().flat_map(|&at| trace.nogoods(at)).collect();
            debug_assert!(units.iter().all(|unit| unit.len() <= 1), "only the target is left");
            units.sort_unstable();
            units.dedup();
            units.retain(|unit| !store.contains(unit));
            if !units.is_empty() {
                let units = Clauses::from_iter(units);
                store.add_derived(&units, budget.limits(), |proof| trace.prove(proof, &ends));
            }
        }
        patience.end(before, store.changes() != changes, budget);
    }
}

/// The target and then the variables most tied to those before them, as many as fit one table. Also
/// the atoms among them.
fn neighbourhood(
    view: View,
    target: Variable,
    budget: &mut Budget,
) -> Option<(Vec<Variable>, Vec<ClauseId>)> {
    let (width, most) =
        (budget.tunables().judge_width, budget.tunables().judge_neighbourhood as u64);
    let (mut scope, mut inside) = (Vec::new(), Vec::new());
    let mut ties: BTreeMap<Variable, usize> = BTreeMap::new();
    let mut next = Some(target);
    while let Some(variable) = next.filter(|_| scope.len() < width) {
        scope.push(variable);
        // No other variable fits beside a large domain, so its atoms need not be read.
        (view.assignments(&scope) <= most).then_some(())?;
        ties.remove(&variable);
        for id in view.atoms_of(variable) {
            let atom = view.clauses().clause(id);
            budget.spend(2 * cost::LOOK_UP * cost::in_short_clauses(atom.len()));
            (!budget.is_exhausted()).then_some(())?;
            let mut outside = view.scope(atom);
            outside.retain(|other| !scope.contains(other));
            match outside[..] {
                [] => inside.push(id),
                [only] => *ties.entry(only).or_default() += 1,
                _ => {}
            }
        }
        let fits = |(other, _): &(&Variable, &usize)| {
            view.assignments(&scope) * u64::from(view.size(**other)) <= most
        };
        next = ties.iter().filter(fits).max_by_key(|&(_, ties)| ties).map(|(&other, _)| other);
    }
    (scope.len() >= FEWEST_VARIABLES).then_some((scope, inside))
}

/// An elimination that came to its end, or to an empty judgement.
struct Trace<'a, 'l> {
    elimination: Elimination<'a, 'l, TupleLists<'l>>,
    is_refutation: bool,
    /// The literals of the variable at each position.
    values: Vec<Values>,
}

impl<'a, 'l> Trace<'a, 'l> {
    /// Eliminates the variables in their order, but for the last `kept`. The atoms may have no others.
    fn new<'c>(
        view: View,
        atoms: impl Iterator<Item = &'c [Lit]>,
        order: &[Variable],
        kept: usize,
        arena: &'a Bump,
        budget: &mut Budget<'l>,
    ) -> Option<Self> {
        let positions: HashMap<Variable, Position> = order.iter().copied().zip(0..).collect();
        let (rename, most) =
            (|variable| Variable(positions[&variable]), budget.tunables().judge_tuples);
        let (atoms, too_wide) = view.constraints(atoms, rename, most as u64, budget);
        too_wide.is_empty().then_some(())?;
        let blocks =
            (0..order.len()).map(|at| (at + kept < order.len()).then_some(Level::OUTERMOST));
        let (lists, width) = (
            TupleLists(Budget::new(budget.limits(), budget.left())),
            budget.tunables().judge_width,
        );
        let mut elimination =
            Elimination::new(lists, arena, blocks.collect(), Choice::First, width);
        let outcome = atoms.into_iter().try_for_each(|atom| elimination.add_atom(atom));
        let outcome = outcome.and_then(|()| elimination.run());
        budget.spend(elimination.algebra.0.spent() as usize);
        (outcome != Err(Halt::GaveUp)).then(|| {
            let values = order.iter().map(|&variable| view.values(variable)).collect();
            Trace { elimination, is_refutation: outcome.is_err(), values }
        })
    }

    /// The derived judgements that say all that was found.
    fn conclusions(&self) -> Vec<usize> {
        let trace = &self.elimination.trace;
        let first = if self.is_refutation { trace.len() - 1 } else { 0 };
        let is_conclusion =
            |&at: &usize| trace[at].is_live && !matches!(trace[at].rule, Rule::Atom);
        (first..trace.len()).filter(is_conclusion).collect()
    }

    /// The literals that say that these variables do not have these values.
    fn against(&self, positions: &[Position], tuple: &[Value]) -> Vec<Lit> {
        positions
            .iter()
            .zip(tuple)
            .map(|(&at, &value)| !self.values[at as usize][value as usize])
            .collect()
    }

    fn sizes(&self, positions: &[Position]) -> Vec<Value> {
        positions.iter().map(|&at| self.values[at as usize].len() as Value).collect()
    }

    /// A clause against each tuple that a judgement forbids.
    fn nogoods(&self, at: usize) -> Vec<Vec<Lit>> {
        let judgement = &self.elimination.trace[at];
        judgement
            .set
            .forbidden_tuples()
            .iter()
            .map(|row| self.against(judgement.scope, row))
            .collect()
    }

    /// States the nogoods of these judgements, and of the projections that they came from. Those of an
    /// atom are in the formula, and those of a mere join follow from its premises by propagation.
    fn prove(&self, derivation: &mut Derivation, goals: &[usize]) -> Option<()> {
        let needed = self.elimination.leading_to(goals);
        for (at, judgement) in
            self.elimination.trace.iter().enumerate().filter(|&(at, _)| needed[at])
        {
            let Rule::Join(_, _, gone @ [_, ..]) = judgement.rule else { continue };
            for nogood in self.nogoods(at) {
                // The cases for all these variables close those for all but the last, and so on.
                for cases in (0..=gone.len()).rev().map(|count| &gone[..count]) {
                    for tuple in product(&self.sizes(cases)) {
                        derivation.has_room()?;
                        derivation.lemma(&[&nogood[..], &self.against(cases, &tuple)].concat());
                    }
                }
            }
        }
        Some(())
    }

    /// Chooses values from the last projection back, once all variables are eliminated.
    fn model(&self) -> Vec<Lit> {
        let (trace, mut chosen) = (&self.elimination.trace, vec![0; self.values.len()]);
        for judgement in trace.iter().rev() {
            let Rule::Join(first, second, gone) = judgement.rule else { continue };
            let found = product(&self.sizes(gone)).any(|tuple| {
                gone.iter().zip(tuple).for_each(|(&at, value)| chosen[at as usize] = value);
                [first].into_iter().chain(second).map(|at| &trace[at]).all(|premise| {
                    let row: Vec<Value> =
                        premise.scope.iter().map(|&at| chosen[at as usize]).collect();
                    premise.set.allows(&row)
                })
            });
            assert!(found, "the projection holds, so some values satisfy its premises");
        }
        let mut model = Vec::new();
        for (values, chosen) in self.values.iter().zip(chosen) {
            model.extend((0..).zip(values).map(|(value, lit)| lit.negate_if(value != chosen)));
        }
        // Both values of a Boolean give the same literal.
        model.dedup();
        model
    }
}

#[cfg(test)]
mod tests {
    use crate::formula::{Formula, Verdict};
    use crate::simplify::tests::certified;
    use crate::simplify::{Options, Pass, Passes};
    use crate::testing::encodings::Encoder;

    #[test]
    fn k_counts_whole_variables() {
        // A wheel has width 4. It takes four colours if its rim is odd, and three if it is even.
        for (rim, verdict) in [(9, Verdict::False), (10, Verdict::True)] {
            let edges: Vec<_> = (0..rim).flat_map(|at| [(at, (at + 1) % rim), (at, rim)]).collect();
            let formula =
                Formula::parse(Encoder::colouring(rim + 1, &edges, 3).shuffled_text(1)).unwrap();
            let verdict_at = |k| {
                let options = Options {
                    passes: Passes::none().with(Pass::Judge),
                    k: Some(k),
                    ..Options::default()
                };
                certified(&formula, &options).verdict
            };
            assert_eq!([verdict_at(3), verdict_at(4)], [Verdict::Unknown, verdict]);
        }
    }
}
