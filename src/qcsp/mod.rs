//! Quantified constraint satisfaction: a many-sorted structure and a sentence about it (H. Chen,
//! "Beyond Q-resolution and prenex form", Section 2).

mod clausal;
pub mod codes;
mod constraint;
pub mod encode;
mod guard;
pub mod miniscope;
pub mod proof;
mod sentence;
mod structure;
#[cfg(test)]
pub mod testing;
mod tighten;

pub use clausal::ClauseBuilder;
pub use constraint::Constraint;
pub use guard::Guard;
pub use sentence::{Builder, Location, Node, Sentence, Variable};
pub use structure::{Builtin, Meaning, Relation, RelationId, Sort, SortId, Structure, Universe};

use crate::error::{Error, Result};
pub use crate::relation::tuples::{Tuples, Value};

/// Values for some variables, sorted by variable.
pub type Assignment = Vec<(Variable, Value)>;

/// The question whether a sentence holds in a structure.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    pub structure: Structure,
    pub sentence: Sentence,
}

impl Instance {
    pub fn name(&self, variable: Variable) -> &str {
        &self.sentence.binding(variable).name
    }

    pub fn sort(&self, variable: Variable) -> &Sort {
        self.structure.sort(self.sentence.binding(variable).sort)
    }

    /// The number of values of a variable of a finite sort.
    pub fn size(&self, variable: Variable) -> Value {
        self.sort(variable).elements().len() as Value
    }

    pub fn is_finite(&self) -> bool {
        self.sentence.variables().all(|variable| self.sort(variable).is_finite())
    }

    /// Fails if a variable ranges over an infinite sort, which `purpose` cannot work with.
    pub fn require_finite(&self, purpose: &str) -> Result<()> {
        match self.sentence.variables().find(|&variable| !self.sort(variable).is_finite()) {
            None => Ok(()),
            Some(variable) => Err(Error::invalid(format!(
                "{purpose} needs finite sorts, but `{}` has the infinite sort `{}`; \
                 `consistency --method sac` decides the built-in sorts",
                self.name(variable),
                self.sort(variable).name
            ))),
        }
    }

    /// The relation and the arguments of the atom at a location.
    pub fn atom(&self, location: Location) -> Option<(&Relation, &[Variable])> {
        match self.sentence.nodes().get(location)? {
            Node::Atom(relation, arguments) => {
                Some((self.structure.relation(*relation), arguments))
            }
            _ => None,
        }
    }

    /// The variables of the atom at a location, ascending and each once.
    pub fn scope(&self, location: Location) -> Vec<Variable> {
        let mut scope = self.atom(location).map_or(Vec::new(), |(_, arguments)| arguments.to_vec());
        scope.sort_unstable();
        scope.dedup();
        scope
    }

    /// The scopes of all atoms, in order.
    pub fn scopes(&self) -> Vec<Vec<Variable>> {
        self.sentence.atoms().map(|(location, ..)| self.scope(location)).collect()
    }

    /// What the atom at a location allows, unless no atom over finite sorts stands there.
    pub fn constraint(&self, location: Location) -> Option<Constraint> {
        let (relation, arguments) = self.atom(location)?;
        let Meaning::Listed { tuples, forbidden } = &relation.meaning else { return None };
        let scope = self.scope(location);
        let tuples = structure::identify(tuples, arguments, &scope);
        Some(Constraint::new(self.sized(scope), tuples, *forbidden))
    }

    /// What each atom over finite sorts allows, with its location.
    pub fn constraints(&self) -> impl Iterator<Item = (Location, Constraint)> {
        self.sentence.atoms().filter_map(|(at, ..)| Some((at, self.constraint(at)?)))
    }

    /// The variables, each with its number of values.
    pub fn sized(&self, scope: impl IntoIterator<Item = Variable>) -> Vec<(Variable, Value)> {
        scope.into_iter().map(|variable| (variable, self.size(variable))).collect()
    }

    /// The one assignment that falsifies the atom at a location, if that atom is a clause.
    pub fn clause(&self, location: Location) -> Option<Assignment> {
        self.constraint(location)?.as_clause()
    }

    /// Whether every variable has two values and every atom is a clause.
    pub fn is_clausal(&self) -> bool {
        self.sentence.variables().all(|variable| self.size(variable) == 2)
            && self.sentence.atoms().all(|(location, ..)| self.clause(location).is_some())
    }
}
