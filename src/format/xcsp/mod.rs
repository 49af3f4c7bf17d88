//! XCSP3-core, with the quantifiers of the full format. Whatever is not understood is refused.

mod constraints;
mod expressions;
mod lists;
mod packing;
mod structure;
#[cfg(test)]
mod tests;
mod tree;
mod variables;

use std::sync::Arc;

use tree::Placed;

use super::Source;
use crate::csp::terms::Term;
use crate::csp::{Array, Automaton, Document, Model, Rows};
use crate::error::{Error, Result};
use crate::formula::HashMap;
use crate::qcsp::Guard;

/// What the tree of elements and the model take for each byte of the text, roughly.
const BYTES_PER_BYTE: usize = 12;

struct Reader<'g> {
    model: Model,
    arrays: Vec<Array>,
    array_names: HashMap<String, usize>,
    symbols: HashMap<String, i64>,
    /// The arguments of the template at hand, and the first that `%...` stands for.
    arguments: Vec<Term>,
    first_of_rest: usize,
    /// By the offset of their element, since a template has the same for all its arguments. A table has its arity.
    tables: HashMap<usize, (usize, Arc<Rows>)>,
    automata: HashMap<usize, Arc<Automaton>>,
    guard: &'g mut Guard,
    /// The size of the terms that the guard has been told of.
    charged: usize,
    /// What the guard has said, if that ended the reading.
    stop: Option<Error>,
}

pub fn read(source: Source, guard: &mut Guard) -> Result<Document> {
    let (name, text) = source.into_text(BYTES_PER_BYTE, guard)?;
    let mut reader = Reader {
        model: Model::default(),
        arrays: Vec::new(),
        array_names: HashMap::default(),
        symbols: HashMap::default(),
        arguments: Vec::new(),
        first_of_rest: 0,
        tables: HashMap::default(),
        automata: HashMap::default(),
        guard,
        charged: 0,
        stop: None,
    };
    match tree::parse(&text).and_then(|top| reader.instance(&top)) {
        Ok([variables, constraints]) => Ok(Document {
            model: reader.model,
            arrays: reader.arrays,
            text,
            variables,
            constraints,
        }),
        Err((offset, cause)) => {
            Err(reader.stop.unwrap_or_else(|| Error::at_offset(&name, &text, offset, cause)))
        }
    }
}

impl Reader<'_> {
    /// Tells the guard of these steps, and of all new terms.
    fn spend(&mut self, steps: usize) -> Result<(), crate::csp::Fault> {
        let size = self.model.terms.size();
        self.stop =
            self.guard.spend(steps + size - std::mem::replace(&mut self.charged, size)).err();
        if self.stop.is_some() { Err(String::new()) } else { Ok(()) }
    }

    /// Gives the spans of the variables and of the constraints.
    fn instance(&mut self, top: &tree::Element) -> Result<[std::ops::Range<usize>; 2], Placed> {
        let instance = match &top.children[..] {
            [only] if only.name == "instance" && top.text.trim().is_empty() => only,
            _ => return Err((0, "this is XML, but not one <instance> of XCSP3".into())),
        };
        if let Some(objectives) = instance.all("objectives").next() {
            return Err(
                objectives.fault("an objective is not supported, only satisfaction problems")
            );
        } else if instance.attribute("format") != Some("XCSP3") {
            return Err(instance.fault("only format=\"XCSP3\" is supported"));
        }
        instance.allow_attributes(&["format", "type"])?;
        // Annotations only advise a search.
        instance.allow_children(&["variables", "constraints", "quantification", "annotations"])?;
        let part = |name| instance.optional(name).map_err(|cause| instance.fault(cause));
        let variables = instance.child("variables").map_err(|cause| instance.fault(cause))?;
        self.variables(variables)?;
        match (instance.attribute("type"), part("quantification")?) {
            (Some("CSP"), None) => {}
            (Some("QCSP"), Some(blocks)) => self.quantification(blocks)?,
            (Some("CSP" | "QCSP"), _) => {
                return Err(
                    instance.fault("<quantification> goes with type=\"QCSP\", and only with that")
                );
            }
            (kind, _) => {
                return Err(instance.fault(format_args!(
                    "type=\"{:.24}\" is not supported, only CSP and QCSP",
                    kind.unwrap_or("")
                )));
            }
        }
        let constraints = part("constraints")?;
        constraints.into_iter().try_for_each(|constraints| self.block(constraints))?;
        let none = variables.span.end..variables.span.end;
        Ok([
            variables.span.clone(),
            constraints.map_or(none, |constraints| constraints.span.clone()),
        ])
    }
}
