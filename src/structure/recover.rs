//! Shows a formula's structure to the user: as counts, or as the QCSP instance before its encoding.

use super::search::Found;
use super::{Cardinality, Structure, View, parities};
use crate::budget::{Budget, Limits};
use crate::formula::{Clauses, Formula, HashMap, HashSet, Lit, Var, Verdict};
use crate::qcsp::{self, Builder, Instance, RelationId, SortId, Tuples, Value, Variable};
use crate::store::{ClauseId, Database, Freeze, Propagator, Store};

/// A clause that would forbid more tuples than this stays a clause, on Booleans tied to the domains.
const MOST_TUPLES: u64 = 4096;

/// A user who asks for the structure waits for it, so the search gets far more than in a pass.
const PATIENCE: usize = 100;
const STEPS: u64 = 500_000_000;
const STEPS_PER_LITERAL: u64 = 1000;

/// How much of each kind of structure a formula has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Counts {
    /// Variables with three or more values.
    pub domains: usize,
    /// Equations modulo 2 on three or more variables. Each link of a chain counts.
    pub parities: usize,
    /// Constraints that at most k literals are true, beside those within one domain.
    pub cardinalities: usize,
}

/// The limits, with the patience for a user who waits.
pub fn patient(mut limits: Limits) -> Limits {
    limits.tunables.structure_patience = PATIENCE;
    limits
}

pub fn count(formula: &Formula, limits: &Limits) -> Counts {
    with_structure(formula, limits, |store, structure, budget| Counts {
        domains: structure.domains.len(),
        parities: parities::find(store, budget).len(),
        cardinalities: structure.proper_cardinalities().count(),
    })
}

pub(super) fn with_structure<T>(
    formula: &Formula,
    limits: &Limits,
    work: impl FnOnce(&Store, &Structure, &mut Budget) -> T,
) -> T {
    let plain = Formula { counting: Default::default(), ..formula.clone() };
    let (mut store, _) =
        Store::load(plain, &Freeze::Nothing, false, None, 1).expect("only freezing can fail");
    store.tidy(limits);
    let budget = &mut Budget::new(limits, STEPS + STEPS_PER_LITERAL * store.literal_count() as u64);
    budget.poll();
    let found = budget.lend(budget.left() / 2, |budget| Found::search(&store, budget));
    let structure = found.and_then(|found| {
        budget.lend(budget.left() / 2, |b| {
            Structure::new(&store, found.candidates, found.cardinalities, b)
        })
    });
    work(&store, &structure.unwrap_or_default(), budget)
}

/// An instance with the truth value of the clauses. A Boolean is named by its number. A domain is
/// named `d` and the number of its first Boolean, and its values are its literals in their order.
pub fn recover(formula: &Formula) -> Instance {
    with_structure(formula, &patient(Limits::default()), instance)
}

fn instance(db: &Store, structure: &Structure, budget: &mut Budget) -> Instance {
    let view = View::new(db, &structure.domains);
    let (auxiliary, pairs) = plain_exclusions(db, structure, budget);
    let kept =
        db.clauses().filter(|clause| !clause.iter().any(|lit| auxiliary.contains(&lit.var())));
    let (constraints, wide) =
        view.constraints(kept.chain(pairs.iter()), |variable| variable, MOST_TUPLES, budget);
    let in_wide: HashSet<Var> = wide.iter().copied().flatten().map(|lit| lit.var()).collect();

    let mut writer = Writer::default();
    // The instance's variable for each of the view's, and for each Boolean that stays one.
    let mut bound: HashMap<Variable, Variable> = HashMap::default();
    let mut booleans: HashMap<Var, Variable> = HashMap::default();
    let mut ties = Vec::new();
    for (depth, block) in view.prefix() {
        for variable in block {
            let values = view.values(variable);
            if auxiliary.contains(&values[0].var()) {
                continue;
            }
            let mut bind = |name: String, size| {
                let sort = writer.sort(size);
                writer.tree.open_quantifier(depth.quantifier(), &name, sort)
            };
            let name = |lit: Lit| db.name(lit).var().to_string();
            if view.is_boolean(variable) {
                bound.insert(variable, bind(name(values[0]), 2));
                booleans.insert(values[0].var(), bound[&variable]);
                continue;
            }
            bound.insert(variable, bind(format!("d{}", name(values[0])), view.size(variable)));
            for (at, &lit) in (0..).zip(&values).filter(|(_, lit)| in_wide.contains(&lit.var())) {
                booleans.insert(lit.var(), bind(name(lit), 2));
                let rows = (0..view.size(variable))
                    .map(|value| [value, Value::from((value == at) == lit.is_positive())]);
                ties.push(([bound[&variable], booleans[&lit.var()]], Tuples::new(2, rows)));
            }
        }
    }
    writer.tree.open_conjunction();
    if db.verdict() == Verdict::False {
        writer.atom(Vec::new(), Tuples::from_flat(0, 0, &[]), false);
    }
    for constraint in &constraints {
        let (tuples, forbidden) = constraint.listed();
        writer.atom(
            constraint.scope().iter().map(|v| bound[v]).collect(),
            tuples.clone(),
            forbidden,
        );
    }
    ties.into_iter().for_each(|(pair, allowed)| writer.atom(pair.into(), allowed, false));
    for clause in wide {
        let falsifying: Vec<Value> =
            clause.iter().map(|lit| Value::from(!lit.is_positive())).collect();
        let arguments = clause.iter().map(|lit| booleans[&lit.var()]).collect();
        writer.atom(arguments, Tuples::new(clause.len(), [falsifying]), true);
    }
    Instance { structure: writer.structure, sentence: writer.tree.finish() }
}

/// The variables of the at-most-one encodings that say nothing else, and the binary clauses that say
/// the same.
fn plain_exclusions(
    db: &Database,
    structure: &Structure,
    budget: &mut Budget,
) -> (HashSet<Var>, Clauses) {
    let (mut auxiliary, mut pairs) = (HashSet::default(), Clauses::default());
    let Some(mut propagator) = Propagator::new(db, budget) else { return (auxiliary, pairs) };
    db.ids().for_each(|id| propagator.enable(id, false));
    for encoding in
        structure.cardinalities.iter().filter(|c| c.most == 1 && !c.auxiliary.is_empty())
    {
        let ids: Vec<ClauseId> =
            encoding.auxiliary.iter().flat_map(|&var| db.clauses_of(var)).collect();
        // The propagator leaves out units. A variable must be free to follow all that it counts.
        let deepest = db.clause_level(&encoding.lits);
        let is_free = |&var: &Var| !db.is_universal(var) && db.level(var) >= deepest;
        if ids.iter().any(|&id| db.len(id) == 1) || !encoding.auxiliary.iter().all(is_free) {
            continue;
        }
        // Nor may the choice among the auxiliary variables hang on a universal between them.
        if encoding.auxiliary.iter().any(|&var| db.level(var) != db.level(encoding.auxiliary[0])) {
            continue;
        }
        ids.iter().for_each(|&id| propagator.enable(id, true));
        if allows_each_choice(encoding, structure, &mut propagator, budget) {
            auxiliary.extend(&encoding.auxiliary);
            // A variable has one value anyway.
            let lits = if is_domain(encoding, structure) { &[][..] } else { &encoding.lits };
            for (at, &first) in lits.iter().enumerate() {
                lits[at + 1..].iter().for_each(|&second| pairs.push(&[!first, !second]));
            }
        }
        ids.iter().for_each(|&id| propagator.enable(id, false));
    }
    (auxiliary, pairs)
}

fn is_domain(encoding: &Cardinality, structure: &Structure) -> bool {
    let owner = structure.domains.owner(encoding.lits[0]);
    owner.is_some_and(|at| structure.domains[at].values == encoding.lits)
}

/// Whether a greedy search finds values for the auxiliary variables with each one literal true, and
/// with none true unless a domain rules that out.
fn allows_each_choice(
    encoding: &Cardinality,
    structure: &Structure,
    propagator: &mut Propagator,
    budget: &mut Budget,
) -> bool {
    let lits = &encoding.lits;
    (0..lits.len() + usize::from(!is_domain(encoding, structure))).all(|chosen| {
        budget.spend(lits.len());
        let false_ones = lits.iter().enumerate().map(|(at, lit)| lit.negate_if(at == chosen));
        let allowed = !budget.is_exhausted()
            && !propagator.refutes(false_ones, budget)
            && encoding.auxiliary.iter().all(|var| {
                propagator.try_assume(var.lit(false), budget)
                    || propagator.try_assume(var.lit(true), budget)
            });
        propagator.backtrack(0);
        allowed
    })
}

/// Builds an instance in which equal sorts and equal relations are one.
#[derive(Default)]
struct Writer {
    tree: Builder,
    structure: qcsp::Structure,
    sorts: HashMap<Value, SortId>,
    relations: HashMap<(Vec<SortId>, Tuples, bool), RelationId>,
}

impl Writer {
    fn sort(&mut self, size: Value) -> SortId {
        *self.sorts.entry(size).or_insert_with(|| {
            let name = if size == 2 { "bool".to_owned() } else { format!("of{size}") };
            self.structure
                .add_sort(&name, (0..size).map(|value| value.to_string().into()).collect())
        })
    }

    fn atom(&mut self, arguments: Vec<Variable>, tuples: Tuples, forbidden: bool) {
        let sorts = arguments.iter().map(|&variable| self.tree.sort(variable)).collect();
        let name = format!("R{}", self.relations.len() + 1);
        let entry = self.relations.entry((sorts, tuples, forbidden));
        let relation = *entry.or_insert_with_key(|(sorts, tuples, _)| {
            self.structure.add_relation(&name, sorts.clone(), tuples.clone(), forbidden)
        });
        self.tree.atom(relation, arguments);
    }
}
