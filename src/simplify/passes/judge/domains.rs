//! Judgements on whole variables: tables over domains, with `k` counting those variables.
//!
//! Bucket elimination decides a problem whose width is small once each domain counts as one. In a
//! wider problem, the variables around a domain are eliminated in the same way, which may strike out
//! some of its values. The tables are those of the exact methods. All is implied by the matrix.
//!
//! In a proof, a judgement is a clause for each tuple that it forbids. With a tuple assumed, each value
//! of the eliminated variable falsifies a clause of its premises.

use std::collections::BTreeMap;

use crate::budget::{Budget, Patience, cost};
use crate::formula::{Clauses, HashMap, Lit};
use crate::qcsp::{Constraint, Value, Variable};
use crate::store::derivation::Derivation;
use crate::store::{ClauseId, Store};
use crate::structure::view::Values;
use crate::structure::{Structure, View};

/// The steps that a join takes for each value of each tuple.
const JOIN: u64 = 4;
/// With fewer variables, a judgement shows no more than arc consistency.
const FEWEST_VARIABLES: usize = 3;

/// Decides a formula with no universals, if it has domains and a narrow order of elimination.
pub fn decide(store: &mut Store, budget: &mut Budget, structure: &Structure) {
    if structure.domains.is_empty() || store.universal_count() > 0 {
        return;
    }
    let view = View::new(store, &structure.domains);
    let Some(order) = view.elimination_order(budget.tunables().judge_width, budget) else { return };
    let (atoms, too_wide) =
        view.constraints(store.clauses(), budget.tunables().judge_tuples as u64, budget);
    let Some(trace) =
        too_wide.is_empty().then(|| Trace::new(view, atoms, &order, budget)).flatten()
    else {
        return;
    };
    match trace.live.iter().copied().find(|&at| trace.judgements[at].constraint.is_empty()) {
        Some(empty) => {
            _ = store.refute_by(&[], budget.limits(), |proof| trace.prove(proof, &[empty]))
        }
        None if store.wants_truth() => {
            let model = trace.model(view);
            store.satisfy(&model);
        }
        None => {}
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
        let view = View::new(store, &structure.domains);
        let target = view.variable(values[0].var());
        let trace = neighbourhood(view, target, budget).and_then(|(mut order, ids)| {
            let (atoms, _) =
                view.constraints(ids.iter().map(|&id| store.clause(id)), u64::MAX, budget);
            order.reverse();
            order.pop();
            Trace::new(view, atoms, &order, budget)
        });
        let changes = store.changes();
        if let Some(trace) = trace {
            let derived = |&at: &usize| trace.judgements[at].eliminated.is_some();
            let ends: Vec<usize> = trace.live.iter().copied().filter(derived).collect();
            let mut units: Vec<Vec<Lit>> = ends.iter().flat_map(|&at| trace.nogoods(at)).collect();
            units.sort_unstable();
            units.dedup();
            units.retain(|unit| !store.contains(unit));
            if !units.is_empty() {
                store.add_derived(&Clauses::from_iter(units), budget.limits(), |proof| {
                    trace.prove(proof, &ends)
                });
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

struct Judgement {
    constraint: Constraint,
    /// The variable that it was projected from, and the judgements that held that. An atom has none.
    eliminated: Option<(Variable, Vec<usize>)>,
}

/// The judgements of an elimination, each after its premises.
struct Trace {
    judgements: Vec<Judgement>,
    /// Those that are no premise.
    live: Vec<usize>,
    values: HashMap<Variable, Values>,
}

impl Trace {
    /// Eliminates variables until a judgement is empty, unless a table or the steps grow too many.
    fn new(
        view: View,
        atoms: Vec<Constraint>,
        order: &[Variable],
        budget: &mut Budget,
    ) -> Option<Trace> {
        let mut trace =
            Trace { judgements: Vec::new(), live: Vec::new(), values: HashMap::default() };
        let turns: HashMap<Variable, usize> = order.iter().copied().zip(0..).collect();
        // Each judgement waits with the first of its variables to go, or at the end.
        let mut buckets: Vec<Vec<usize>> = vec![Vec::new(); order.len() + 1];
        let file = |trace: &mut Trace, buckets: &mut [Vec<usize>], judgement: Judgement| {
            let scope = judgement.constraint.scope();
            scope.iter().for_each(|&v| _ = trace.values.entry(v).or_insert_with(|| view.values(v)));
            let turn = scope.iter().filter_map(|variable| turns.get(variable)).min();
            buckets[turn.copied().unwrap_or(order.len())].push(trace.judgements.len());
            trace.judgements.push(judgement);
        };
        for constraint in atoms {
            file(&mut trace, &mut buckets, Judgement { constraint, eliminated: None });
        }
        for (turn, &variable) in order.iter().enumerate() {
            let premises = std::mem::take(&mut buckets[turn]);
            let constraints = premises.iter().map(|&at| &trace.judgements[at].constraint);
            let mut scope: Vec<Variable> =
                constraints.clone().flat_map(Constraint::scope).copied().collect();
            scope.sort_unstable();
            scope.dedup();
            let tuples = view.assignments(&scope);
            let steps = tuples.saturating_mul(JOIN * (scope.len() * premises.len()) as u64);
            if tuples > budget.tunables().judge_tuples as u64
                || !budget.affords(steps as usize, 0)
                || budget.is_exhausted()
            {
                return None;
            }
            let mut constraints = constraints.cloned();
            let Some(first) = constraints.next() else { continue };
            let joined = constraints.try_fold(first, |joined, next| joined.join(&next)).ok()?;
            let constraint = joined.project(|other| other != variable);
            // A proof needs the empty judgement on no variable, which any other soon leads to.
            let is_empty = constraint.is_empty() && constraint.scope().is_empty();
            file(
                &mut trace,
                &mut buckets,
                Judgement { constraint, eliminated: Some((variable, premises)) },
            );
            if is_empty {
                trace.live = vec![trace.judgements.len() - 1];
                return Some(trace);
            }
        }
        trace.live = std::mem::take(&mut buckets[order.len()]);
        Some(trace)
    }

    /// A clause against each tuple that a judgement forbids.
    fn nogoods(&self, at: usize) -> Vec<Vec<Lit>> {
        let constraint = &self.judgements[at].constraint;
        let against = |tuple: &[Value]| {
            constraint
                .scope()
                .iter()
                .zip(tuple)
                .map(|(v, &value)| !self.values[v][value as usize])
                .collect()
        };
        constraint.forbidden_tuples().iter().map(against).collect()
    }

    /// States the nogoods of these judgements, and of all that they came from.
    fn prove(&self, derivation: &mut Derivation, goals: &[usize]) -> Option<()> {
        let mut needed = vec![false; self.judgements.len()];
        goals.iter().for_each(|&goal| needed[goal] = true);
        for (at, judgement) in self.judgements.iter().enumerate().rev() {
            let premises = judgement.eliminated.iter().flat_map(|(_, premises)| premises);
            premises.for_each(|&premise| needed[premise] = needed[at]);
        }
        for (at, judgement) in self.judgements.iter().enumerate().filter(|&(at, _)| needed[at]) {
            // An atom's clauses are in the formula already.
            let Some((variable, _)) = &judgement.eliminated else { continue };
            for nogood in self.nogoods(at) {
                derivation.has_room()?;
                for &value in &self.values[variable] {
                    derivation.lemma(&[&nogood[..], &[!value]].concat());
                }
                derivation.lemma(&nogood);
            }
        }
        Some(())
    }

    /// Chooses values from the last variable back, once all are eliminated with no empty judgement.
    fn model(&self, view: View) -> Vec<Lit> {
        let mut chosen: HashMap<Variable, Value> = HashMap::default();
        for (variable, premises) in
            self.judgements.iter().rev().filter_map(|j| j.eliminated.as_ref())
        {
            let found = (0..view.size(*variable)).any(|value| {
                chosen.insert(*variable, value);
                premises.iter().map(|&at| &self.judgements[at].constraint).all(|constraint| {
                    constraint
                        .allows(&constraint.scope().iter().map(|v| chosen[v]).collect::<Vec<_>>())
                })
            });
            assert!(found, "the projection holds, so some value satisfies its premises");
        }
        let lits_of = |variable: Variable| {
            let (values, chosen) =
                (view.values(variable), chosen.get(&variable).copied().unwrap_or(0));
            let lits = (0..).zip(values).map(move |(value, lit)| lit.negate_if(value != chosen));
            lits.skip(usize::from(view.is_boolean(variable)))
        };
        view.variables().flat_map(lits_of).collect()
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
