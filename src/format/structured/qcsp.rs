//! The QCSP reader. It keeps its own stack, so nesting can be as deep as the file is long.

use std::collections::HashMap;

use super::MAX_NODES;
use super::lexer::{Lexer, Place};
use super::tables::{Elements, NO_RANGES, RANGE_MARK};
use crate::error::Result;
use crate::formula::Quantifier;
use crate::qcsp::{Builder, Instance, Meaning, RelationId, SortId, Structure, Value, Variable};

pub const DECLARATIONS: [&str; 4] = ["qcsp", "sort", "relation", "sentence"];
pub const VERSION: usize = 1;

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
    /// The first element whose name looks like a range.
    range: Option<(String, Place)>,
}

/// The instance, and a warning if the file was odd.
pub fn read(lexer: &mut Lexer) -> Result<(Instance, Option<String>)> {
    let has_version = lexer.eat("qcsp")?;
    if has_version {
        let place = lexer.place();
        let version = lexer.number("a version number")?;
        if version != VERSION {
            return Err(lexer
                .error(place, format!("this is QCSP version {version}; only {VERSION} is known")));
        }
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
        range: None,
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
    let warning = reader.judge_range(has_version)?;
    reader.sentence()?;
    reader.lexer.guard().reserve(reader.builder.bytes_to_finish())?;
    Ok((Instance { structure: reader.structure, sentence: reader.builder.finish() }, warning))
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

/// Names the cause for `1-9` and `-3..3` in a sort.
fn refuse_dash(lexer: &Lexer) -> Result<()> {
    if lexer.at("-") {
        return Err(lexer.error(lexer.place(), format!("an element has no `-`, and {NO_RANGES}")));
    }
    Ok(())
}

impl Reader<'_> {
    /// In version 1, `1..9` is the name of one element. A file may show that it means that, by its
    /// version line or by a tuple with such an element. Otherwise a range is far more likely.
    fn judge_range(&self, has_version: bool) -> Result<Option<String>> {
        let Some((element, place)) = &self.range else { return Ok(None) };
        let is_range = |(&sort, &value): (&SortId, &Value)| {
            self.structure.sort(sort).elements()[value as usize].contains(RANGE_MARK)
        };
        let is_used = self.structure.relations.iter().any(|relation| match &relation.meaning {
            Meaning::Listed { tuples, .. } => {
                tuples.iter().any(|tuple| relation.sorts.iter().zip(tuple).any(is_range))
            }
            Meaning::Builtin(_) => false,
        });
        if has_version || is_used {
            let cause = format!("`{element}` is the name of one element, and no range");
            return Ok(Some(self.lexer.error(*place, cause).to_string()));
        }
        let cause = format!(
            "`{element}` looks like a range, but {NO_RANGES}; \
             if it is the name of one element, start the file with `qcsp {VERSION}`"
        );
        Err(self.lexer.error(*place, cause))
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
        refuse_dash(lexer)?;
        let (mut elements, mut index) = (Vec::new(), HashMap::default());
        while elements.is_empty()
            || lexer.peek_name().is_some_and(|next| !DECLARATIONS[1..].contains(&next))
        {
            let (element, at) = lexer.name("an element")?;
            if DECLARATIONS[1..].contains(&&*element) {
                return Err(lexer.error(place, format!("sort `{name}` has no elements")));
            } else if elements.len() == MAX_ELEMENTS {
                return Err(
                    lexer.error(at, format!("a sort may have at most {MAX_ELEMENTS} elements"))
                );
            } else if index.insert(element.as_str().into(), elements.len() as u32).is_some() {
                return Err(lexer.error(at, format!("sort `{name}` lists `{element}` twice")));
            }
            if element.contains(RANGE_MARK) && self.range.is_none() {
                self.range = Some((element.clone(), at));
            }
            elements.push(element.into());
        }
        refuse_dash(lexer)?;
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
            let (word, place) = self.lexer.name("an atom, a quantifier, `true` or `(`")?;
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

    /// Reads the rest of an atom, or of `true`, after its first word.
    fn atom(&mut self, word: String, place: Place) -> Result<()> {
        let (relation, names) = if self.lexer.eat("(")? {
            let unknown = || self.lexer.error(place, format!("relation `{word}` is not declared"));
            let relation = *self.relations.get(&word).ok_or_else(unknown)?;
            (relation, self.lexer.list(")", |lexer| lexer.name("a variable"))?)
        } else if let Some(operator) = ["<=", "<", "=", "!="].into_iter().find(|o| self.lexer.at(o))
        {
            let sort = self.builder.sort(self.variable(&word, place)?);
            let Some(relation) = self.structure.builtin(operator, sort) else {
                let sort = &self.structure.sort(sort).name;
                let cause =
                    format!("`{operator}` is not built in for `{word}`, whose sort is `{sort}`");
                return Err(self.lexer.error(self.lexer.place(), cause));
            };
            self.lexer.expect(operator)?;
            (relation, vec![(word, place), self.lexer.name("a variable")?])
        } else if word == "true" {
            let mark = self.builder.mark();
            self.builder.open_conjunction();
            self.builder.close_to(mark);
            return Ok(());
        } else {
            return Err(self.lexer.expected(&format!("`(` or a comparison after `{word}`")));
        };
        let declared = self.structure.relation(relation);
        if names.len() != declared.sorts.len() {
            let (name, arity) = (&declared.name, declared.sorts.len());
            return Err(self
                .lexer
                .error(place, format!("`{name}` has arity {arity}, not {}", names.len())));
        }
        let argument = |((name, place), &expected): (&(String, Place), &SortId)| {
            let variable = self.variable(name, *place)?;
            let [has, needs] =
                [self.builder.sort(variable), expected].map(|s| &self.structure.sort(s).name);
            if has != needs {
                let cause = format!(
                    "`{name}` has sort `{has}`, but `{}` takes `{needs}` here",
                    declared.name
                );
                return Err(self.lexer.error(*place, cause));
            }
            Ok(variable)
        };
        let arguments =
            names.iter().zip(&declared.sorts).map(argument).collect::<Result<Vec<_>>>()?;
        self.builder.atom(relation, arguments);
        Ok(())
    }

    fn variable(&self, name: &str, place: Place) -> Result<Variable> {
        let unbound = || self.lexer.error(place, format!("no quantifier binds `{name}` here"));
        self.visible.get(name).copied().ok_or_else(unbound)
    }
}
