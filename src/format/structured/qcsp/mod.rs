//! The QCSP reader. It keeps its own stack, so nesting can be as deep as the file is long.

mod atoms;

use std::collections::HashMap;

use super::MAX_NODES;
use super::lexer::{Lexer, Place};
use super::tables::{Elements, RANGE_MARK};
use crate::error::Result;
use crate::formula::Quantifier;
use crate::qcsp::{Builder, Instance, RelationId, SortId, Structure, Variable};

pub const DECLARATIONS: [&str; 4] = ["qcsp", "sort", "relation", "sentence"];
pub const FIRST_VERSION: usize = 1;
/// It also has negative elements.
pub const VERSION_WITH_RANGES: usize = 2;

/// The most elements in a sort.
const MAX_ELEMENTS: usize = 1 << 16;

struct Reader<'a> {
    lexer: &'a mut Lexer,
    structure: Structure,
    elements: Elements,
    sorts: HashMap<String, SortId>,
    relations: HashMap<String, RelationId>,
    builder: Builder,
    visible: HashMap<String, Variable>,
    /// The name of each open quantifier, and what that name meant before.
    shadowed: Vec<(String, Option<Variable>)>,
    /// Whether `1..9` is a range, once the file has shown that.
    has_ranges: Option<bool>,
    warning: Option<String>,
    /// The relations that atoms with constants or comparisons stand for.
    derived: HashMap<(Vec<SortId>, String), RelationId>,
}

/// The instance, and a warning if the file was odd.
pub fn read(lexer: &mut Lexer) -> Result<(Instance, Option<String>)> {
    let mut has_ranges = None;
    if lexer.eat("qcsp")? {
        let place = lexer.place();
        let version = lexer.number("a version number")?;
        if !(FIRST_VERSION..=VERSION_WITH_RANGES).contains(&version) {
            return Err(lexer.error(place, format!("this is QCSP version {version}; only {FIRST_VERSION} and {VERSION_WITH_RANGES} are known")));
        }
        has_ranges = Some(version == VERSION_WITH_RANGES);
    }
    let structure = Structure::default();
    let mut reader = Reader {
        lexer,
        elements: Elements::new(&structure),
        sorts: structure
            .sorts
            .iter()
            .map(|sort| sort.name.to_string())
            .zip((0..).map(SortId))
            .collect(),
        relations: structure
            .relations
            .iter()
            .map(|r| r.name.to_string())
            .zip((0..).map(RelationId))
            .collect(),
        structure,
        builder: Builder::default(),
        visible: HashMap::default(),
        shadowed: Vec::new(),
        has_ranges,
        warning: None,
        derived: HashMap::default(),
    };
    while !reader.lexer.eat("sentence")? {
        if reader.lexer.eat("sort")? {
            reader.declare_sort()?;
        } else if reader.lexer.eat("relation")? {
            reader.declare_relation()?;
        } else {
            return Err(reader.lexer.expected("`sort`, `relation` or `sentence`"));
        }
    }
    reader.sentence()?;
    reader.lexer.guard().reserve(reader.builder.bytes_to_finish())?;
    Ok((
        Instance { structure: reader.structure, sentence: reader.builder.finish() },
        reader.warning,
    ))
}

fn sort(lexer: &mut Lexer, sorts: &HashMap<String, SortId>) -> Result<(SortId, Place)> {
    let (name, place) = lexer.name("a sort")?;
    let sort = sorts
        .get(&name)
        .ok_or_else(|| lexer.error(place, format!("sort `{name}` is not declared")))?;
    Ok((*sort, place))
}

fn check_size(lexer: &Lexer, builder: &Builder) -> Result<()> {
    if builder.size() > MAX_NODES {
        return Err(lexer.error(lexer.place(), "the sentence has more than 2^23 nodes"));
    }
    Ok(())
}

impl Reader<'_> {
    /// The elements that a word of a sort stands for. In version 1, `1..9` is the name of one. A file shows
    /// that it means that by its version line, or by a tuple with such an element.
    fn elements_of(&mut self, word: String, place: Place) -> Result<Vec<String>> {
        let Some((first, last)) = word.split_once(RANGE_MARK) else { return Ok(vec![word]) };
        let has_ranges = match self.has_ranges {
            Some(known) => known,
            None => *self.has_ranges.insert(!self.lexer.has_later_tuple_with(RANGE_MARK)?),
        };
        let error = |cause: &str| self.lexer.error(place, format!("`{word}` {cause}"));
        match (first.parse::<i64>(), last.parse::<i64>()) {
            _ if !has_ranges && !word.contains('-') => {
                self.warning
                    .get_or_insert(error("is the name of one element, and no range").to_string());
                Ok(vec![word])
            }
            _ if !has_ranges => Err(error(&format!("needs version {VERSION_WITH_RANGES}"))),
            (Ok(first), Ok(last)) if first <= last => {
                Ok((first..=last).take(MAX_ELEMENTS + 1).map(|n| n.to_string()).collect())
            }
            _ => Err(error(&format!(
                "is no range of integers such as `1..9`; if it is the name of one element, start the file with `qcsp {FIRST_VERSION}`"
            ))),
        }
    }

    fn declare_sort(&mut self) -> Result<()> {
        let lexer = &mut self.lexer;
        let (name, place) = lexer.name("the name of a sort")?;
        if let Some(&earlier) = self.sorts.get(&name) {
            let state = if self.structure.sort(earlier).is_finite() {
                "declared twice"
            } else {
                "built in"
            };
            return Err(lexer.error(place, format!("sort `{name}` is {state}")));
        }
        lexer.expect("=")?;
        let (mut elements, mut index) = (Vec::new(), HashMap::default());
        while elements.is_empty()
            || self.lexer.at("-")
            || self.lexer.peek_name().is_some_and(|next| !DECLARATIONS[1..].contains(&next))
        {
            let (word, at) = self.lexer.element("an element")?;
            if DECLARATIONS[1..].contains(&&*word) {
                return Err(self.lexer.error(place, format!("sort `{name}` has no elements")));
            }
            for element in self.elements_of(word, at)? {
                self.lexer.guard().spend(element.len())?;
                if elements.len() == MAX_ELEMENTS {
                    return Err(self
                        .lexer
                        .error(at, format!("a sort may have at most {MAX_ELEMENTS} elements")));
                } else if index.insert(element.as_str().into(), elements.len() as u32).is_some() {
                    return Err(self
                        .lexer
                        .error(at, format!("sort `{name}` lists `{element}` twice")));
                }
                elements.push(element.into());
            }
        }
        self.elements.push(index);
        let sort = self.structure.add_sort(&name, elements);
        self.sorts.insert(name, sort);
        Ok(())
    }

    fn declare_relation(&mut self) -> Result<()> {
        let (name, place) = self.lexer.name("the name of a relation")?;
        if self.relations.contains_key(&name) {
            let state = if ["subset", "disjoint"].contains(&&*name) {
                "built in"
            } else {
                "declared twice"
            };
            return Err(self.lexer.error(place, format!("relation `{name}` is {state}")));
        }
        self.lexer.expect("(")?;
        let sorts = self.lexer.list(")", |lexer| match sort(lexer, &self.sorts)? {
            (sort, _) if self.structure.sort(sort).is_finite() => Ok(sort),
            (_, place) => Err(lexer.error(place, "a declared relation takes only finite sorts")),
        })?;
        self.lexer.expect("=")?;
        let (tuples, forbidden) = self.elements.read(self.lexer, &self.structure, &sorts)?;
        let relation = self.structure.add_relation(&name, sorts, tuples, forbidden);
        self.relations.insert(name, relation);
        Ok(())
    }

    fn sentence(&mut self) -> Result<()> {
        // For each open parenthesis, how many nodes and how many quantifiers were open before it.
        let mut groups: Vec<(usize, usize)> = Vec::new();
        loop {
            check_size(self.lexer, &self.builder)?;
            if self.lexer.eat("(")? {
                groups.push((self.builder.mark(), self.shadowed.len()));
                self.builder.open_conjunction();
                continue;
            }
            let (word, place) = self.lexer.element("an atom, a quantifier, `true` or `(`")?;
            match (word.as_str(), self.lexer.peek_name()) {
                ("exists", Some(_)) => self.quantifier(Quantifier::Exists)?,
                ("forall", Some(_)) => self.quantifier(Quantifier::Forall)?,
                _ => {
                    self.atom(word, place)?;
                    while let Some((mark, quantifiers)) = groups.pop_if(|_| self.lexer.at(")")) {
                        self.lexer.expect(")")?;
                        self.close(mark, quantifiers);
                    }
                    if groups.is_empty() && self.lexer.at_end() {
                        return Ok(());
                    } else if !self.lexer.eat("&")? {
                        let closer = if groups.is_empty() { "the end of the file" } else { "`)`" };
                        return Err(self.lexer.expected(&format!("`&` or {closer}")));
                    }
                }
            }
        }
    }

    fn close(&mut self, mark: usize, quantifiers: usize) {
        self.builder.close_to(mark);
        for (name, before) in self.shadowed.drain(quantifiers..).rev() {
            match before {
                Some(variable) => self.visible.insert(name, variable),
                None => self.visible.remove(&name),
            };
        }
    }

    fn quantifier(&mut self, quantifier: Quantifier) -> Result<()> {
        self.lexer.list(".", |lexer| {
            check_size(lexer, &self.builder)?;
            let (name, _) = lexer.name("a variable")?;
            lexer.expect(":")?;
            let (sort, place) = sort(lexer, &self.sorts)?;
            if quantifier == Quantifier::Forall && !self.structure.sort(sort).is_finite() {
                return Err(
                    lexer.error(place, "a variable of an infinite sort must be existential")
                );
            }
            let variable = self.builder.open_quantifier(quantifier, &name, sort);
            self.shadowed.push((name.clone(), self.visible.insert(name, variable)));
            Ok(())
        })?;
        self.builder.open_conjunction();
        Ok(())
    }
}
