//! The tractable classes of relations over two values, with the second value of a sort as true.

use crate::formula::HashMap;
use crate::qcsp::{Constraint, Instance, Tuples, Value, Variable};
use crate::relation::tuples::product_size;

/// The most allowed tuples in a relation, other than a clause, that is tested for closure.
const MAX_TUPLES: u64 = 128;

/// The classes that hold all relations of an instance. `None` where one is too large to tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Classes {
    pub horn: Option<bool>,
    pub dual_horn: Option<bool>,
    pub two_cnf: Option<bool>,
}

impl Classes {
    /// The classes of these relations, which must be over two values.
    pub fn of(relations: &[Constraint]) -> Classes {
        let all = |test: &dyn Fn(&Constraint) -> Option<bool>| {
            let results: Vec<Option<bool>> = relations.iter().map(test).collect();
            if results.contains(&Some(false)) {
                Some(false)
            } else {
                results.into_iter().try_fold(true, |_, r| r)
            }
        };
        let class = |clause_test: fn(&[Value]) -> bool, operation: fn([Value; 3]) -> Value| {
            all(&|relation| match relation.as_clause() {
                Some(clause) => {
                    Some(clause_test(&clause.iter().map(|&(_, value)| value).collect::<Vec<_>>()))
                }
                None => is_closed(relation, operation),
            })
        };
        Classes {
            horn: class(
                |falsifying| falsifying.iter().filter(|&&v| v == 0).count() <= 1,
                |[a, b, c]| a & b & c,
            ),
            dual_horn: class(
                |falsifying| falsifying.iter().filter(|&&v| v == 1).count() <= 1,
                |[a, b, c]| a | b | c,
            ),
            two_cnf: class(|falsifying| falsifying.len() <= 2, |[a, b, c]| (a + b + c) / 2),
        }
    }
}

/// The allowed tuples of a relation, unless there are more than `most`.
pub fn allowed(relation: &Constraint, most: u64) -> Option<Tuples> {
    match relation.listed() {
        (tuples, false) => (tuples.len() as u64 <= most).then(|| tuples.clone()),
        (tuples, true) => (product_size(relation.sizes()) - tuples.len() as u64 <= most)
            .then(|| tuples.complement(relation.sizes())),
    }
}

/// Whether a symmetric operation, applied column by column, keeps the relation.
fn is_closed(relation: &Constraint, operation: fn([Value; 3]) -> Value) -> Option<bool> {
    let tuples = allowed(relation, MAX_TUPLES)?;
    let mut triples =
        (0..tuples.len()).flat_map(|a| (0..=a).flat_map(move |b| (0..=b).map(move |c| [a, b, c])));
    Some(triples.all(|rows| {
        let column = |column: usize| operation(rows.map(|row| tuples.get(row)[column]));
        tuples.contains(&(0..relation.scope().len()).map(column).collect::<Vec<_>>())
    }))
}

/// Whether the atoms on each set of variables together say a system of equations over GF(2), as the
/// clauses of a parity constraint do. All variables must have two values.
pub fn is_affine(instance: &Instance) -> bool {
    let mut groups: HashMap<Vec<Variable>, Vec<Constraint>> = HashMap::default();
    for (_, atom) in instance.constraints() {
        groups.entry(atom.scope().to_vec()).or_default().push(atom);
    }
    groups.into_iter().all(|(scope, atoms)| {
        let (forbidding, allowing): (Vec<_>, Vec<_>) =
            atoms.iter().partition(|atom| atom.listed().1);
        let forbidden =
            Tuples::new(scope.len(), forbidding.iter().flat_map(|atom| atom.listed().0.iter()));
        let first = Constraint::new(instance.sized(scope), forbidden, true);
        allowing.into_iter().try_fold(first, |all, atom| all.join(atom)).is_ok_and(|all| match all
            .listed()
        {
            // More than half of all tuples are allowed.
            (forbidden, true) => forbidden.is_empty(),
            (allowed, false) => is_coset(allowed),
        })
    })
}

/// Whether the tuples are none, or a translate of a vector space.
fn is_coset(tuples: &Tuples) -> bool {
    let mut basis: Vec<(usize, Vec<Value>)> = Vec::new();
    for tuple in tuples.iter() {
        let mut rest: Vec<Value> = tuple.iter().zip(tuples.get(0)).map(|(a, b)| a ^ b).collect();
        for (pivot, vector) in &basis {
            if rest[*pivot] == 1 {
                rest.iter_mut().zip(vector).for_each(|(a, b)| *a ^= b);
            }
        }
        basis.extend(rest.iter().position(|&bit| bit == 1).map(|pivot| (pivot, rest)));
        if 1 << basis.len() > tuples.len() {
            return false;
        }
    }
    true
}
