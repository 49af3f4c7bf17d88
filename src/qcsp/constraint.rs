//! Sets of assignments with join, projection and ∀-elimination (Definition 3.2 of H. Chen, "Beyond
//! Q-resolution and prenex form").

use super::{Assignment, Tuples, Value, Variable};
use crate::error::{Error, Result};
use crate::relation::tuples::{product, product_size};

/// A set of assignments to some variables. It lists what it allows or what it forbids, whichever
/// is less, so a clause takes one tuple and equal sets compare equal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constraint {
    scope: Vec<Variable>,
    sizes: Vec<Value>,
    tuples: Tuples,
    forbidden: bool,
}

impl Constraint {
    /// The most values that the tuples of a join may hold.
    pub const MAX_JOIN: u64 = 1 << 24;

    /// `scope` gives the variables, ascending, each with its number of values.
    pub fn new(scope: Vec<(Variable, Value)>, tuples: Tuples, forbidden: bool) -> Constraint {
        let (scope, sizes): (Vec<Variable>, Vec<Value>) = scope.into_iter().unzip();
        let twice = 2 * tuples.len() as u64;
        if twice + u64::from(forbidden) > product_size(&sizes) {
            return Constraint {
                scope,
                tuples: tuples.complement(&sizes),
                sizes,
                forbidden: !forbidden,
            };
        }
        Constraint { scope, sizes, tuples, forbidden }
    }

    pub fn scope(&self) -> &[Variable] {
        &self.scope
    }

    pub fn sizes(&self) -> &[Value] {
        &self.sizes
    }

    /// The listed tuples, and whether they are the forbidden ones.
    pub fn listed(&self) -> (&Tuples, bool) {
        (&self.tuples, self.forbidden)
    }

    /// Whether no assignment is allowed.
    pub fn is_empty(&self) -> bool {
        !self.forbidden && self.tuples.is_empty()
    }

    pub fn allows(&self, tuple: &[Value]) -> bool {
        self.tuples.contains(tuple) != self.forbidden
    }

    /// The number of forbidden assignments, or about `u64::MAX` if that is less.
    pub fn forbidden_count(&self) -> u64 {
        let listed = self.tuples.len() as u64;
        if self.forbidden { listed } else { product_size(&self.sizes) - listed }
    }

    /// The forbidden assignments. The caller checks [`Constraint::forbidden_count`] first.
    pub fn forbidden_tuples(&self) -> Tuples {
        if self.forbidden { self.tuples.clone() } else { self.tuples.complement(&self.sizes) }
    }

    /// The falsifying assignment, if there is just one and all variables have two values.
    pub fn as_clause(&self) -> Option<Assignment> {
        (self.forbidden_count() == 1 && self.sizes.iter().all(|&size| size == 2)).then(|| {
            self.scope.iter().copied().zip(self.forbidden_tuples().get(0).iter().copied()).collect()
        })
    }

    /// Calls `visit` on tuples over the first few variables, whose extensions are exactly the
    /// forbidden assignments. There are few of them even when the allowed tuples are listed.
    pub fn forbidden_prefixes<E>(
        &self,
        mut visit: impl FnMut(&[Value]) -> Result<(), E>,
    ) -> Result<(), E> {
        if self.forbidden {
            return self.tuples.iter().try_for_each(visit);
        }
        // Prefixes and tuples both ascend, so only the next tuple can start with the prefix. The two
        // are known to agree on their first `agreed` values.
        let (mut prefix, mut allowed, mut agreed) = (Vec::new(), self.tuples.iter().peekable(), 0);
        loop {
            let goes_on = allowed.peek().is_some_and(|next| {
                agreed = agreed.min(prefix.len().saturating_sub(1));
                while agreed < prefix.len() && next[agreed] == prefix[agreed] {
                    agreed += 1;
                }
                agreed == prefix.len()
            });
            if !goes_on {
                visit(&prefix)?;
            } else if prefix.len() < self.scope.len() {
                prefix.push(0);
                continue;
            } else {
                allowed.next();
                agreed = 0;
            }
            while prefix.last().is_some_and(|last| last + 1 == self.sizes[prefix.len() - 1]) {
                prefix.pop();
            }
            match prefix.last_mut() {
                Some(last) => *last += 1,
                None => return Ok(()),
            }
        }
    }

    /// The restrictions of the allowed assignments to the variables that `keep` accepts.
    pub fn project(&self, keep: impl Fn(Variable) -> bool) -> Constraint {
        self.eliminate(keep, self.forbidden)
    }

    /// The assignments to the other variables that are allowed with every value of `variable`.
    pub fn forall(&self, variable: Variable) -> Constraint {
        self.eliminate(|other| other != variable, !self.forbidden)
    }

    /// Lists a shortened tuple if some extension of it is listed, or only if `every` one is.
    fn eliminate(&self, keep: impl Fn(Variable) -> bool, every: bool) -> Constraint {
        let (kept, dropped): (Vec<usize>, Vec<usize>) =
            (0..self.scope.len()).partition(|&column| keep(self.scope[column]));
        let mut tuples = self.tuples.select(&kept);
        if every {
            let extensions =
                product_size(&dropped.iter().map(|&c| self.sizes[c]).collect::<Vec<_>>());
            let grouped = self.tuples.select(&[&kept[..], &dropped].concat());
            let is_whole = |row: &&[Value]| grouped.starting_with(row).len() as u64 == extensions;
            tuples = Tuples::new(kept.len(), tuples.iter().filter(is_whole));
        }
        let scope = kept.iter().map(|&column| (self.scope[column], self.sizes[column]));
        Constraint::new(scope.collect(), tuples, self.forbidden)
    }

    /// The assignments to both scopes that both constraints allow.
    pub fn join(&self, other: &Constraint) -> Result<Constraint> {
        let mut scope: Vec<(Variable, Value)> = self.columns().chain(other.columns()).collect();
        scope.sort_unstable();
        scope.dedup();
        let (first, second) = if self.forbidden { (other, self) } else { (self, other) };
        let tuples = if first.forbidden {
            let (left, right) = (first.extend(&scope)?, second.extend(&scope)?);
            Tuples::new(scope.len(), left.iter().chain(right.iter()))
        } else if second.forbidden {
            let columns = places(&scope, second.scope.iter().copied());
            let passes = |row: &&[Value]| {
                second.allows(&columns.iter().map(|&c| row[c]).collect::<Vec<_>>())
            };
            Tuples::new(scope.len(), first.extend(&scope)?.iter().filter(passes))
        } else {
            first.match_with(second, &scope)?
        };
        Ok(Constraint::new(scope, tuples, first.forbidden))
    }

    fn columns(&self) -> impl Iterator<Item = (Variable, Value)> {
        self.scope.iter().copied().zip(self.sizes.iter().copied())
    }

    fn column(&self, variable: Variable) -> Option<usize> {
        self.scope.binary_search(&variable).ok()
    }

    /// Every extension of a listed tuple to a wider scope.
    fn extend(&self, scope: &[(Variable, Value)]) -> Result<Tuples> {
        let (added, sizes): (Vec<Variable>, Vec<Value>) =
            scope.iter().copied().filter(|&(variable, _)| self.column(variable).is_none()).unzip();
        check_join(product_size(&sizes).saturating_mul(self.tuples.len() as u64), scope.len())?;
        let rows = self
            .tuples
            .iter()
            .flat_map(|row| product(&sizes).map(move |rest| [row, &rest].concat()));
        Ok(arrange(scope, self.scope.iter().chain(&added).copied(), rows))
    }

    /// The tuples over both scopes whose two restrictions are listed.
    fn match_with(&self, other: &Constraint, scope: &[(Variable, Value)]) -> Result<Tuples> {
        let (shared, added): (Vec<usize>, Vec<usize>) =
            (0..other.scope.len()).partition(|&column| self.column(other.scope[column]).is_some());
        let key: Vec<usize> = shared.iter().filter_map(|&c| self.column(other.scope[c])).collect();
        let grouped = other.tuples.select(&[&shared[..], &added].concat());
        let partners =
            |row: &[Value]| grouped.starting_with(&key.iter().map(|&c| row[c]).collect::<Vec<_>>());
        check_join(self.tuples.iter().map(|row| partners(row).len() as u64).sum(), scope.len())?;
        let skipped = key.len();
        let rows = self
            .tuples
            .iter()
            .flat_map(|row| partners(row).map(move |rest| [row, &rest[skipped..]].concat()));
        let order =
            self.scope.iter().copied().chain(added.iter().map(|&column| other.scope[column]));
        Ok(arrange(scope, order, rows))
    }
}

fn places(scope: &[(Variable, Value)], variables: impl Iterator<Item = Variable>) -> Vec<usize> {
    variables.map(|variable| scope.partition_point(|&(other, _)| other < variable)).collect()
}

/// Rows whose columns come in `order`, with the columns sorted as in `scope`.
fn arrange(
    scope: &[(Variable, Value)],
    order: impl Iterator<Item = Variable>,
    rows: impl Iterator<Item = Vec<Value>>,
) -> Tuples {
    let places = places(scope, order);
    let sort = |row: Vec<Value>| {
        let mut sorted = row.clone();
        places.iter().zip(row).for_each(|(&place, value)| sorted[place] = value);
        sorted
    };
    Tuples::new(scope.len(), rows.map(sort))
}

fn check_join(rows: u64, width: usize) -> Result<()> {
    if rows.saturating_mul(width as u64) > Constraint::MAX_JOIN {
        return Err(Error::limit(format!(
            "a join on {width} variables lists {rows} tuples or more, and the limit is 2^24 values"
        )));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::subsequence;

    use super::*;
    use crate::testing::for_all;

    const SIZES: [Value; 4] = [2, 3, 1, 2];

    fn constraints() -> impl Strategy<Value = Constraint> {
        let columns: Vec<(Variable, Value)> = (0..4).map(Variable).zip(SIZES).collect();
        subsequence(columns, 0..=4).prop_flat_map(|scope| {
            let sizes: Vec<Value> = scope.iter().map(|&(_, size)| size).collect();
            let rows: Vec<Vec<Value>> = product(&sizes).collect();
            (subsequence(rows.clone(), 0..=rows.len()), any::<bool>()).prop_map(
                move |(rows, forbidden)| {
                    Constraint::new(scope.clone(), Tuples::new(scope.len(), rows), forbidden)
                },
            )
        })
    }

    fn restrict(constraint: &Constraint, values: &[Value]) -> Vec<Value> {
        constraint.scope.iter().map(|variable| values[variable.index()]).collect()
    }

    fn holds(constraint: &Constraint, values: &[Value]) -> bool {
        constraint.allows(&restrict(constraint, values))
    }

    #[test]
    fn operations_agree_with_their_definitions() {
        for_all(3000, (constraints(), constraints(), 0..4usize), |(a, b, at)| {
            let joined = a.join(&b).unwrap();
            assert_eq!(joined, b.join(&a).unwrap());
            let (some, every) = (a.project(|v| v.index() != at), a.forall(Variable(at as u32)));
            let mut prefixes = Vec::new();
            let collect = |prefix: &[Value]| {
                prefixes.push(prefix.to_vec());
                Ok::<(), ()>(())
            };
            a.forbidden_prefixes(collect).unwrap();
            for values in product(&SIZES) {
                assert_eq!(holds(&joined, &values), holds(&a, &values) && holds(&b, &values));
                let with =
                    |value| holds(&a, &[&values[..at], &[value], &values[at + 1..]].concat());
                assert_eq!(holds(&some, &values), (0..SIZES[at]).any(with));
                assert_eq!(holds(&every, &values), (0..SIZES[at]).all(with));
                let tuple = restrict(&a, &values);
                assert_eq!(
                    a.allows(&tuple),
                    !prefixes.iter().any(|prefix| tuple.starts_with(prefix))
                );
            }
            assert_eq!(a.is_empty(), product(&SIZES).all(|values| !holds(&a, &values)));
        });
    }
}
