//! XML as a tree of elements. No entity is expanded, and nothing outside the text is opened.

use std::ops::Range;

use quick_xml::events::{BytesStart, Event};

use crate::csp::Fault;

const DEEPEST: usize = 100;

/// A fault, and the offset at which it is.
pub type Placed = (usize, Fault);

#[derive(Debug, Default)]
pub struct Element {
    pub name: String,
    pub attributes: Vec<(String, String)>,
    /// All that is not within a child.
    pub text: String,
    pub children: Vec<Element>,
    /// Its bytes, with both tags.
    pub span: Range<usize>,
}

impl Element {
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.trim())
    }

    pub fn all(&self, name: &str) -> impl Iterator<Item = &Element> + Clone {
        self.children.iter().filter(move |child| child.name == name)
    }

    pub fn optional(&self, name: &str) -> Result<Option<&Element>, Fault> {
        let mut all = self.all(name);
        let first = all.next();
        if all.next().is_some() {
            Err(format!("there is more than one <{name}>"))
        } else {
            Ok(first)
        }
    }

    pub fn child(&self, name: &str) -> Result<&Element, Fault> {
        self.optional(name)?.ok_or_else(|| format!("there is no <{name}>"))
    }

    /// A child whose tags may be left out if it is the only one.
    pub fn child_or_self(&self, name: &str) -> Result<&Element, Fault> {
        if self.children.is_empty() { Ok(self) } else { self.child(name) }
    }

    pub fn fault(&self, cause: impl std::fmt::Display) -> Placed {
        (self.span.start, format!("in <{}>: {cause}", self.name))
    }

    /// Refuses any other attribute, but for those that only describe.
    pub fn allow_attributes(&self, allowed: &[&str]) -> Result<(), Placed> {
        let is_known = |key: &str| {
            allowed.contains(&key)
                || ["id", "note", "class"].contains(&key)
                || key.starts_with("xmlns")
                || key.starts_with("xsi:")
        };
        let other = self.attributes.iter().find(|(key, _)| !is_known(key));
        other.map_or(Ok(()), |(key, value)| {
            Err(self.fault(format_args!("{key}=\"{value:.40}\" is not supported")))
        })
    }

    /// Refuses any other child, and text beside the children.
    pub fn allow_children(&self, allowed: &[&str]) -> Result<(), Placed> {
        match self.children.iter().find(|child| !allowed.contains(&&*child.name)) {
            Some(child) => Err((
                child.span.start,
                format!("<{}> is not supported in <{}>", child.name, self.name),
            )),
            None if self.children.is_empty() => Ok(()),
            None => self.allow_no_text(),
        }
    }

    pub fn allow_no_text(&self) -> Result<(), Placed> {
        let word = self.text.split_whitespace().next();
        word.map_or(Ok(()), |word| {
            Err(self.fault(format_args!("expected an element, found `{word:.24}`")))
        })
    }
}

/// An element with no name, whose children are those at the top of the text.
pub fn parse(text: &str) -> Result<Element, Placed> {
    let (mut reader, mut open) = (quick_xml::Reader::from_str(text), vec![Element::default()]);
    loop {
        let start = reader.buffer_position() as usize;
        let event = reader
            .read_event()
            .map_err(|error| (reader.error_position() as usize, error.to_string()))?;
        let (is_closed, depth) = (matches!(event, Event::Empty(_) | Event::End(_)), open.len());
        let current = &mut open[depth - 1];
        match event {
            Event::Start(_) if depth > DEEPEST => {
                return Err((start, format!("elements are nested more than {DEEPEST} deep")));
            }
            Event::Start(tag) | Event::Empty(tag) => {
                open.push(element(&tag, start).map_err(|cause| (start, cause))?)
            }
            Event::Text(part) => current.text += &part,
            Event::CData(part) => current.text += &part,
            Event::GeneralRef(name) => {
                match (name.resolve_char_ref(), quick_xml::escape::resolve_predefined_entity(&name))
                {
                    (Ok(Some(character)), _) => current.text.push(character),
                    (_, Some(character)) => current.text += character,
                    _ => {
                        return Err((
                            start,
                            format!("the entity &{:.24}; is not expanded", &*name),
                        ));
                    }
                }
            }
            Event::DocType(definition) if definition.contains('[') => {
                return Err((
                    start,
                    "a DOCTYPE that declares entities or defaults is not supported".into(),
                ));
            }
            Event::Eof if depth > 1 => {
                return Err(current.fault("the file ends before its closing tag: is it cut off?"));
            }
            Event::Eof => return Ok(std::mem::take(current)),
            _ => {}
        }
        if let Some(mut done) = open.pop_if(|_| is_closed) {
            done.span.end = reader.buffer_position() as usize;
            open.last_mut().ok_or_else(|| done.fault("nothing is open"))?.children.push(done);
        }
    }
}

fn element(tag: &BytesStart, start: usize) -> Result<Element, Fault> {
    let mut element =
        Element { name: tag.name().0.to_owned(), span: start..start, ..Element::default() };
    for attribute in tag.attributes() {
        let attribute = attribute.map_err(|error| error.to_string())?;
        element.attributes.push((attribute.key.0.to_owned(), attribute.value.into_owned()));
    }
    Ok(element)
}
