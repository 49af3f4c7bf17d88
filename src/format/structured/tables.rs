//! Lists of tuples, as relations and constraint judgements write them: `not (a, b) (b, a)`.

use std::collections::HashMap;
use std::io::{self, Write};

use super::lexer::Lexer;
use crate::error::Result;
use crate::qcsp::{SortId, Structure, Tuples, Value};

/// What makes the name of an element look like a range, as in `1..9`.
pub const RANGE_MARK: &str = "..";

/// For each sort, the elements by name.
pub struct Elements(Vec<HashMap<Box<str>, Value>>);

impl Elements {
    pub fn new(structure: &Structure) -> Elements {
        let index = |elements: &[Box<str>]| elements.iter().cloned().zip(0..).collect();
        Elements(structure.sorts.iter().map(|sort| index(sort.elements())).collect())
    }

    /// Adds the elements of the next sort.
    pub fn push(&mut self, elements: HashMap<Box<str>, Value>) {
        self.0.push(elements);
    }

    pub fn value(&self, sort: SortId, element: &str) -> Option<Value> {
        self.0[sort.0 as usize].get(element).copied()
    }

    /// Reads tuples with these sorts, and whether they are the forbidden ones.
    pub fn read(
        &self,
        lexer: &mut Lexer,
        structure: &Structure,
        sorts: &[SortId],
    ) -> Result<(Tuples, bool)> {
        let forbidden = lexer.eat("not")?;
        let (mut values, mut count) = (Vec::new(), 0);
        while lexer.at("(") {
            let start = lexer.place();
            lexer.expect("(")?;
            let names = lexer.list(")", |lexer| lexer.element("an element"))?;
            if names.len() != sorts.len() {
                let cause = format!(
                    "the tuple has length {}, but the arity is {}",
                    names.len(),
                    sorts.len()
                );
                return Err(lexer.error(start, cause));
            }
            for ((name, place), &sort) in names.into_iter().zip(sorts) {
                let Some(&value) = self.0[sort.0 as usize].get(&*name) else {
                    let sort = structure.sort(sort);
                    let mut cause = format!("`{name}` is not an element of sort `{}`", sort.name);
                    if sort.elements().iter().any(|element| element.contains(RANGE_MARK)) {
                        cause = format!("{cause}, where `..` is part of a name");
                    }
                    return Err(lexer.error(place, cause));
                };
                values.push(value);
            }
            count += 1;
        }
        lexer.guard().reserve_for_table(count, values.len())?;
        Ok((Tuples::from_flat(sorts.len(), count, &values), forbidden))
    }
}

/// Writes `(a, b, c)`.
pub fn write_list<T: AsRef<str>>(
    out: &mut dyn Write,
    items: impl IntoIterator<Item = T>,
) -> io::Result<()> {
    out.write_all(b"(")?;
    for (at, item) in items.into_iter().enumerate() {
        write!(out, "{}{}", if at == 0 { "" } else { ", " }, item.as_ref())?;
    }
    out.write_all(b")")
}

/// Writes ` = ` and the tuples, and ends the line.
pub fn write_tuples(
    out: &mut dyn Write,
    structure: &Structure,
    sorts: &[SortId],
    (tuples, forbidden): (&Tuples, bool),
) -> io::Result<()> {
    out.write_all(if forbidden { b" = not" } else { b" =" })?;
    for tuple in tuples.iter() {
        out.write_all(b" ")?;
        let name =
            |(&sort, &value): (&SortId, &Value)| &structure.sort(sort).elements()[value as usize];
        write_list(out, sorts.iter().zip(tuple).map(name))?;
    }
    writeln!(out)
}
