//! Whether arc consistency or peek arc consistency decides a finite language, by the algebraic
//! conditions of M. Bodirsky and H. Chen, "Peek arc consistency". Each condition asks for a function
//! on each sort, which a SAT solver looks for.

use super::classes::{Classes, allowed};
use crate::budget::{Budget, Limits};
use crate::formula::{HashMap, HashSet, Lit};
use crate::qcsp::{Constraint, Instance, Meaning, SortId, Value, Variable};
use crate::relation::tuples::product;
use crate::sat::{Solver, Workload};

/// The most elements in a sort of a language that is searched.
const MAX_ELEMENTS: Value = 7;
/// The most allowed tuples in one of its relations.
const MAX_TUPLES: u64 = 128;
/// The most clauses in a search, and the most tuples in a relation of the power structure.
const MAX_CLAUSES: usize = 400_000;
const MAX_POWER_TUPLES: usize = 20_000;
/// The most steps of the SAT solver in a search.
const MAX_STEPS: u64 = 2_000_000_000;

/// The relations over finite sorts that an instance uses.
pub struct Language {
    /// The variables of each are just its columns.
    relations: Vec<Constraint>,
    sorts: Vec<Vec<SortId>>,
    /// `None` unless all these relations are over two values.
    pub classes: Option<Classes>,
}

impl Language {
    pub fn of(instance: &Instance) -> Language {
        let mut used: Vec<_> = instance.sentence.atoms().map(|(_, relation, _)| relation).collect();
        used.sort_unstable();
        used.dedup();
        let (mut relations, mut sorts) = (Vec::new(), Vec::new());
        for relation in used.into_iter().map(|id| instance.structure.relation(id)) {
            if let Meaning::Listed { tuples, forbidden } = &relation.meaning {
                let columns = (0..).map(Variable).zip(instance.structure.sizes(relation));
                relations.push(Constraint::new(columns.collect(), tuples.clone(), *forbidden));
                sorts.push(relation.sorts.clone());
            }
        }
        let is_boolean = relations.iter().flat_map(Constraint::sizes).all(|&size| size == 2);
        Language { classes: is_boolean.then(|| Classes::of(&relations)), relations, sorts }
    }

    /// Whether the power structure has a homomorphism to the language, which is when arc
    /// consistency decides it (Section 3). `None` if the language is too large to tell.
    pub fn has_set_function(&self, limits: &Limits) -> Option<bool> {
        if self
            .classes
            .is_some_and(|classes| classes.horn == Some(true) || classes.dual_horn == Some(true))
        {
            return Some(true);
        }
        self.search(limits, |search, relation, sorts| {
            let tuples = allowed(relation, MAX_TUPLES)?;
            // A tuple of the power structure has a set of elements, as a mask, in each column.
            let mut power: HashSet<Vec<Value>> = HashSet::default();
            for tuple in tuples.iter() {
                let add = |sets: &Vec<Value>| {
                    sets.iter().zip(tuple).map(|(set, value)| set | 1 << value).collect()
                };
                let larger: Vec<Vec<Value>> =
                    power.iter().chain([&vec![0; tuple.len()]]).map(add).collect();
                power.extend(larger);
                (power.len() <= MAX_POWER_TUPLES).then_some(())?;
            }
            power
                .iter()
                .try_for_each(|sets| search.require(relation, sorts, |column| [sets[column], 0, 0]))
        })
    }

    /// Whether the language has a polymorphism t with each t(·, ·, b) a semilattice operation, so
    /// that PAC decides it (Theorem 16). `None` if the language is too large to tell.
    pub fn has_slice_semilattice(&self, limits: &Limits) -> Option<bool> {
        if self.classes.is_some_and(|c| [c.horn, c.dual_horn, c.two_cnf].contains(&Some(true))) {
            return Some(true);
        }
        let mut constrained = HashSet::default();
        self.search(limits, |search, relation, sorts| {
            let tuples = allowed(relation, MAX_TUPLES)?;
            for (&sort, &size) in sorts.iter().zip(relation.sizes()) {
                if constrained.insert(sort) {
                    search.require_semilattices(sort, size)?;
                }
            }
            let rows = || tuples.iter();
            for (count, x) in rows().enumerate() {
                for (y, b) in rows().take(count).flat_map(|y| rows().map(move |b| (y, b))) {
                    search.require(relation, sorts, |column| {
                        slice(x[column], y[column], b[column])
                    })?;
                }
            }
            Some(())
        })
    }

    /// Whether a function meets what `encode` requires for each relation. The relations that are
    /// small enough may already show that none does.
    fn search(
        &self,
        limits: &Limits,
        mut encode: impl FnMut(&mut Search, &Constraint, &[SortId]) -> Option<()>,
    ) -> Option<bool> {
        let solver = Solver::new(Workload::LongCall, None);
        let mut search = Search { solver, cells: HashMap::default(), clauses_left: MAX_CLAUSES };
        let mut order: Vec<usize> = (0..self.relations.len()).collect();
        order.sort_by_key(|&at| self.sorts[at].len());
        let complete = order.into_iter().all(|at| {
            let relation = &self.relations[at];
            relation.sizes().iter().all(|&size| size <= MAX_ELEMENTS)
                && encode(&mut search, relation, &self.sorts[at]).is_some()
        });
        let found = search.solver.solve(&[], &mut Budget::new(limits, MAX_STEPS))?;
        (complete || !found).then_some(found)
    }
}

/// The arguments of a function on a sort.
type Arguments = [Value; 3];

/// The arguments of t(x, y, b), which are the same for t(y, x, b).
fn slice(x: Value, y: Value, b: Value) -> Arguments {
    [x.min(y), x.max(y), b]
}

struct Search {
    solver: Solver,
    /// For each sort and arguments, a literal for each value of the function. Exactly one holds.
    cells: HashMap<(SortId, Arguments), Vec<Lit>>,
    clauses_left: usize,
}

impl Search {
    fn is(&mut self, sort: SortId, size: Value, arguments: Arguments, value: Value) -> Lit {
        let values = self.cells.entry((sort, arguments)).or_insert_with(|| {
            let values: Vec<Lit> = (0..size).map(|_| self.solver.new_var().lit(true)).collect();
            self.solver.add_clause(&values);
            for (count, &one) in values.iter().enumerate() {
                values[..count].iter().for_each(|&other| self.solver.add_clause(&[!one, !other]));
            }
            values
        });
        values[value as usize]
    }

    fn add(&mut self, clause: &[Lit]) -> Option<()> {
        self.clauses_left = self.clauses_left.checked_sub(1 + clause.len() / 8)?;
        self.solver.add_clause(clause);
        Some(())
    }

    /// Requires the function's values at the arguments of each column to form an allowed tuple.
    fn require(
        &mut self,
        relation: &Constraint,
        sorts: &[SortId],
        arguments: impl Fn(usize) -> Arguments,
    ) -> Option<()> {
        let forbid = |prefix: &[Value]| {
            let differs =
                |(at, &value)| !self.is(sorts[at], relation.sizes()[at], arguments(at), value);
            let clause: Vec<Lit> = prefix.iter().enumerate().map(differs).collect();
            self.add(&clause).ok_or(())
        };
        relation.forbidden_prefixes(forbid).ok()
    }

    /// Requires each slice to be idempotent and associative. It is commutative by its cells.
    fn require_semilattices(&mut self, sort: SortId, size: Value) -> Option<()> {
        for tuple in product(&[size; 2]) {
            let idempotent = self.is(sort, size, slice(tuple[0], tuple[0], tuple[1]), tuple[0]);
            self.add(&[idempotent])?;
        }
        // A commutative, idempotent operation is associative exactly when x ⊕ y is the least upper
        // bound of x and y in a partial order, where x ≤ y means x ⊕ y = y.
        for tuple in product(&[size; 5]) {
            let &[b, x, y, sum, z] = &tuple[..] else { continue };
            let mut is = |left, right, value| self.is(sort, size, slice(left, right, b), value);
            let bounds = [!is(x, y, sum), is(x, sum, sum)];
            let least = [!is(x, y, sum), !is(x, z, z), !is(y, z, z), is(sum, z, z)];
            let transitive = [!is(x, y, y), !is(y, z, z), is(x, z, z)];
            self.add(&least)?;
            if z == 0 {
                self.add(&bounds)?;
            }
            if sum == 0 {
                self.add(&transitive)?;
            }
        }
        Some(())
    }
}
