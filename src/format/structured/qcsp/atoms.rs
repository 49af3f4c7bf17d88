//! Atoms. One with a constant, or a comparison on a finite sort, becomes an atom of a new relation.

use std::cmp::Ordering;

use super::Reader;
use crate::error::Result;
use crate::format::structured::lexer::Place;
use crate::qcsp::{Meaning, RelationId, SortId, Structure, Tuples, Value, Variable};

/// The most pairs of elements that a comparison goes through.
const MOST_PAIRS: usize = 1 << 24;

type Word = (String, Place);

impl Reader<'_> {
    /// Reads the rest of an atom, or of `true`, after its first word.
    pub(super) fn atom(&mut self, word: String, place: Place) -> Result<()> {
        if self.lexer.eat("(")? {
            let unknown = || self.lexer.error(place, format!("relation `{word}` is not declared"));
            let relation = *self.relations.get(&word).ok_or_else(unknown)?;
            let words = self.lexer.list(")", |lexer| lexer.element("a variable"))?;
            self.apply(relation, &words, place)
        } else if let Some(operator) = ["<=", "<", "=", "!="].into_iter().find(|o| self.lexer.at(o))
        {
            let at = self.lexer.place();
            self.lexer.expect(operator)?;
            let words = [(word, place), self.lexer.element("a variable")?];
            self.compare(operator, &words, at)
        } else if word == "true" {
            let mark = self.builder.mark();
            self.builder.open_conjunction();
            self.builder.close_to(mark);
            Ok(())
        } else {
            Err(self.lexer.expected(&format!("`(` or a comparison after `{word}`")))
        }
    }

    fn unbound(&self, (name, place): &Word) -> crate::Error {
        self.lexer.error(*place, format!("no quantifier binds `{name}` here"))
    }

    /// A name that is bound is a variable, even if an element has it too.
    fn apply(&mut self, relation: RelationId, words: &[Word], place: Place) -> Result<()> {
        let declared = self.structure.relation(relation);
        if words.len() != declared.sorts.len() {
            let (name, arity) = (&declared.name, declared.sorts.len());
            return Err(self
                .lexer
                .error(place, format!("`{name}` has arity {arity}, not {}", words.len())));
        }
        let (mut arguments, mut constants) = (Vec::new(), Vec::new());
        for (word, &expected) in words.iter().zip(&declared.sorts) {
            let Some(&variable) = self.visible.get(&word.0) else {
                constants.push(Some(
                    self.elements.value(expected, &word.0).ok_or_else(|| self.unbound(word))?,
                ));
                continue;
            };
            let [has, needs] =
                [self.builder.sort(variable), expected].map(|s| &self.structure.sort(s).name);
            if has != needs {
                let cause = format!(
                    "`{}` has sort `{has}`, but `{}` takes `{needs}` here",
                    word.0, declared.name
                );
                return Err(self.lexer.error(word.1, cause));
            }
            arguments.push(variable);
            constants.push(None);
        }
        if arguments.len() == words.len() {
            self.builder.atom(relation, arguments);
            return Ok(());
        }
        let (stem, key) = (declared.name.to_string(), format!("{relation:?} {constants:?}"));
        self.derive(&stem, key, arguments, |structure| {
            let Meaning::Listed { tuples, forbidden } = &structure.relation(relation).meaning
            else {
                unreachable!("only a finite sort has constants")
            };
            let fits = |tuple: &&[Value]| {
                tuple
                    .iter()
                    .zip(&constants)
                    .all(|(&value, constant)| constant.is_none_or(|own| own == value))
            };
            let rest = |tuple: &[Value]| {
                tuple
                    .iter()
                    .zip(&constants)
                    .filter(|pair| pair.1.is_none())
                    .map(|pair| *pair.0)
                    .collect()
            };
            (tuples.iter().filter(fits).map(rest).collect(), *forbidden, tuples.len())
        })
    }

    /// Integers compare by size, and other elements by their order in their sort.
    fn compare(&mut self, operator: &str, words: &[Word; 2], place: Place) -> Result<()> {
        let variables = words.each_ref().map(|word| self.visible.get(&word.0).copied());
        let first = variables[0].or(variables[1]).ok_or_else(|| self.unbound(&words[0]))?;
        let sort = self.builder.sort(first);
        let sorts =
            variables.map(|variable| variable.map_or(sort, |variable| self.builder.sort(variable)));
        if sorts.iter().any(|&sort| !self.structure.sort(sort).is_finite()) {
            let (name, sort_name) =
                (&words[usize::from(variables[0].is_none())].0, &self.structure.sort(sort).name);
            let refusal = || {
                self.lexer.error(
                    place,
                    format!(
                        "`{operator}` is not built in for `{name}`, whose sort is `{sort_name}`"
                    ),
                )
            };
            return self.apply(
                self.structure.builtin(operator, sort).ok_or_else(refusal)?,
                words,
                place,
            );
        }
        let key = format!(
            "{operator} {:?}",
            [0, 1].map(|side| variables[side].is_none().then_some(&words[side].0))
        );
        let [left, right] = self.ranks(words, variables, sorts)?;
        if left.len() * right.len() > MOST_PAIRS {
            return Err(self
                .lexer
                .error(place, "a comparison may go through 2^24 pairs of elements at most"));
        }
        let (stem, is_listed): (_, fn(Ordering) -> bool) = match operator {
            "<" => ("Less", Ordering::is_lt),
            "<=" => ("AtMost", Ordering::is_le),
            "=" => ("Equal", Ordering::is_eq),
            _ => ("Unequal", Ordering::is_eq),
        };
        self.derive(stem, key, variables.into_iter().flatten().collect(), |_| {
            let pairs =
                left.iter().zip(0..).flat_map(|a| right.iter().zip(0..).map(move |b| [a, b]));
            let listed = pairs.filter(|[a, b]| is_listed(a.0.cmp(b.0)));
            let row = |pair: [(&i64, Value); 2]| {
                (0..2).filter(|&side| variables[side].is_some()).map(|side| pair[side].1).collect()
            };
            (listed.map(row).collect(), operator == "!=", left.len() * right.len())
        })
    }

    /// For each side, a number for each of its values by which they compare.
    fn ranks(
        &mut self,
        words: &[Word; 2],
        variables: [Option<Variable>; 2],
        sorts: [SortId; 2],
    ) -> Result<[Vec<i64>; 2]> {
        self.lexer
            .guard()
            .spend(sorts.iter().map(|&sort| self.structure.sort(sort).elements().len()).sum())?;
        let integers = |side: usize| {
            self.structure
                .sort(sorts[side])
                .elements()
                .iter()
                .map(|element| element.parse().ok())
                .collect::<Option<Vec<i64>>>()
        };
        let integers = integers(0).zip(integers(1)).map(<[Vec<i64>; 2]>::from);
        let ranks = |side: usize| match (&integers, variables[side]) {
            (Some(integers), Some(_)) => Ok(integers[side].clone()),
            (Some(_), None) => words[side]
                .0
                .parse()
                .map(|value| vec![value])
                .map_err(|_| self.unbound(&words[side])),
            _ if sorts[0] != sorts[1] => Err(self.lexer.error(
                words[1].1,
                format!("`{}` and `{}` have different sorts", words[0].0, words[1].0),
            )),
            (None, Some(_)) => {
                Ok((0..self.structure.sort(sorts[side]).elements().len() as i64).collect())
            }
            (None, None) => self
                .elements
                .value(sorts[side], &words[side].0)
                .map(|at| vec![at.into()])
                .ok_or_else(|| self.unbound(&words[side])),
        };
        Ok([ranks(0)?, ranks(1)?])
    }

    /// Adds an atom of the relation that goes by this key. If there is none yet, `make` gives its tuples,
    /// whether they are forbidden, and the steps that it took.
    fn derive(
        &mut self,
        stem: &str,
        key: String,
        arguments: Vec<Variable>,
        make: impl FnOnce(&Structure) -> (Vec<Vec<Value>>, bool, usize),
    ) -> Result<()> {
        let key =
            (Vec::from_iter(arguments.iter().map(|&variable| self.builder.sort(variable))), key);
        if !self.derived.contains_key(&key) {
            let (rows, forbidden, steps) = make(&self.structure);
            self.lexer.guard().spend(steps)?;
            let mut names = (self.derived.len() + 1..).map(|number| format!("{stem}_{number}"));
            let name =
                names.find(|name| !self.relations.contains_key(name)).expect("some name is free");
            let relation = self.structure.add_relation(
                &name,
                key.0.clone(),
                Tuples::new(arguments.len(), rows),
                forbidden,
            );
            self.derived.insert(key.clone(), relation);
        }
        self.builder.atom(self.derived[&key], arguments);
        Ok(())
    }
}
