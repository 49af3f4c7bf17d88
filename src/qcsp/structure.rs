//! Sorts and relations.

use super::{Tuples, Value, Variable};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SortId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RelationId(pub u32);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Universe {
    /// The names of the elements. There is at least one.
    Finite(Vec<Box<str>>),
    /// The rational numbers.
    Points,
    /// Subsets of an infinite set.
    Sets,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sort {
    pub name: Box<str>,
    pub universe: Universe,
}

impl Sort {
    pub fn is_finite(&self) -> bool {
        matches!(self.universe, Universe::Finite(_))
    }

    /// The names of the elements, of which an infinite sort has none.
    pub fn elements(&self) -> &[Box<str>] {
        match &self.universe {
            Universe::Finite(elements) => elements,
            Universe::Points | Universe::Sets => &[],
        }
    }
}

/// A binary relation of an infinite sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    AtMost,
    Less,
    Equal,
    Unequal,
    Subset,
    Disjoint,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// The tuples that the relation holds, or all that it does not hold if `forbidden`.
    Listed {
        tuples: Tuples,
        forbidden: bool,
    },
    Builtin(Builtin),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Relation {
    pub name: Box<str>,
    pub sorts: Vec<SortId>,
    pub meaning: Meaning,
}

/// The built-in sorts and relations, followed by the declared ones.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Structure {
    pub sorts: Vec<Sort>,
    pub relations: Vec<Relation>,
}

impl Default for Structure {
    fn default() -> Structure {
        let sorts = [("point", Universe::Points), ("set", Universe::Sets)];
        let relations = [
            ("<=", 0, Builtin::AtMost),
            ("<", 0, Builtin::Less),
            ("=", 0, Builtin::Equal),
            ("!=", 0, Builtin::Unequal),
            ("!=", 1, Builtin::Unequal),
            ("subset", 1, Builtin::Subset),
            ("disjoint", 1, Builtin::Disjoint),
        ];
        let relation = |(name, sort, builtin): (&str, u32, Builtin)| Relation {
            name: name.into(),
            sorts: vec![SortId(sort); 2],
            meaning: Meaning::Builtin(builtin),
        };
        Structure {
            sorts: sorts.map(|(name, universe)| Sort { name: name.into(), universe }).into(),
            relations: relations.map(relation).into(),
        }
    }
}

impl Structure {
    pub fn sort(&self, id: SortId) -> &Sort {
        &self.sorts[id.0 as usize]
    }

    pub fn relation(&self, id: RelationId) -> &Relation {
        &self.relations[id.0 as usize]
    }

    pub fn add_sort(&mut self, name: &str, elements: Vec<Box<str>>) -> SortId {
        self.sorts.push(Sort { name: name.into(), universe: Universe::Finite(elements) });
        SortId(self.sorts.len() as u32 - 1)
    }

    pub fn add_relation(
        &mut self,
        name: &str,
        sorts: Vec<SortId>,
        tuples: Tuples,
        forbidden: bool,
    ) -> RelationId {
        let meaning = Meaning::Listed { tuples, forbidden };
        self.relations.push(Relation { name: name.into(), sorts, meaning });
        RelationId(self.relations.len() as u32 - 1)
    }

    /// The built-in relation of this name on this sort.
    pub fn builtin(&self, name: &str, sort: SortId) -> Option<RelationId> {
        let mut builtins =
            self.relations.iter().take_while(|r| matches!(r.meaning, Meaning::Builtin(_)));
        let at = builtins.position(|relation| &*relation.name == name && relation.sorts[0] == sort);
        at.map(|at| RelationId(at as u32))
    }

    /// The number of values in each column of a relation over finite sorts.
    pub fn sizes(&self, relation: &Relation) -> Vec<Value> {
        relation.sorts.iter().map(|&sort| self.sort(sort).elements().len() as Value).collect()
    }
}

/// The tuples that agree wherever `arguments` repeats a variable, with a column for each variable
/// of `scope`, which is `arguments` sorted and without repeats.
pub(super) fn identify(tuples: &Tuples, arguments: &[Variable], scope: &[Variable]) -> Tuples {
    let places: Vec<usize> =
        arguments.iter().map(|v| scope.partition_point(|other| other < v)).collect();
    let mut columns = vec![0; scope.len()];
    places.iter().enumerate().for_each(|(column, &place)| columns[place] = column);
    let agrees =
        |row: &&[Value]| row.iter().zip(&places).all(|(&v, &place)| v == row[columns[place]]);
    Tuples::new(arguments.len(), tuples.iter().filter(agrees)).select(&columns)
}
