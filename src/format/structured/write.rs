//! The QCSP writer. What it writes reads back as the same tree, with the same locations.

use std::io::{self, BufWriter, Write};

use super::qcsp::{FIRST_VERSION, VERSION_WITH_RANGES};
use super::tables::{write_list, write_tuples};
use crate::qcsp::{Instance, Location, Meaning, Node};

/// The most variables that one line binds.
const BINDINGS_PER_LINE: usize = 8;
/// The most levels of indentation, which keeps the output linear in size.
const DEEPEST_INDENT: usize = 16;

pub fn write(instance: &Instance, sink: &mut dyn Write) -> io::Result<()> {
    let out = &mut BufWriter::new(sink);
    let structure = &instance.structure;
    let has_negative = structure
        .sorts
        .iter()
        .flat_map(|sort| sort.elements())
        .any(|element| element.starts_with('-'));
    writeln!(out, "qcsp {}", if has_negative { VERSION_WITH_RANGES } else { FIRST_VERSION })?;
    for sort in structure.sorts.iter().filter(|sort| sort.is_finite()) {
        writeln!(out, "sort {} = {}", sort.name, sort.elements().join(" "))?;
    }
    for relation in &structure.relations {
        if let Meaning::Listed { tuples, forbidden } = &relation.meaning {
            write!(out, "relation {}", relation.name)?;
            write_list(out, relation.sorts.iter().map(|&sort| &structure.sort(sort).name))?;
            write_tuples(out, structure, &relation.sorts, (tuples, *forbidden))?;
        }
    }
    write!(out, "sentence")?;
    write_sentence(instance, out)?;
    writeln!(out)?;
    out.flush()
}

fn write_sentence(instance: &Instance, out: &mut dyn Write) -> io::Result<()> {
    let sentence = &instance.sentence;
    let nodes = sentence.nodes();
    // Where each open parenthesis ends.
    let mut open: Vec<Location> = Vec::new();
    let mut on_line = 0;
    for (location, node) in nodes.iter().enumerate() {
        let previous = location.checked_sub(1).map(|previous| &nodes[previous]);
        let is_first_child = location > 0 && sentence.end(location - 1) > location;
        let is_conjunct = location > 0 && !matches!(previous, Some(Node::Bind(_)));
        let is_leaf = sentence.end(location) == location + 1;
        if location > 0 && !is_first_child {
            write!(out, " &")?;
        }
        if on_line == 0 && (is_conjunct || is_leaf || *node != Node::And) {
            write!(out, "\n{:1$}", "", 2 * (open.len().min(DEEPEST_INDENT) + 1))?;
        }
        if is_conjunct && !is_leaf {
            write!(out, "(")?;
            open.push(sentence.end(location));
        }
        match node {
            Node::And if is_leaf => write!(out, "true")?,
            Node::And => {}
            Node::Atom(..) => write_atom(instance, location, out)?,
            &Node::Bind(variable) => {
                let universal = sentence.is_universal(variable);
                let start = if on_line > 0 {
                    ","
                } else if universal {
                    "forall"
                } else {
                    "exists"
                };
                write!(
                    out,
                    "{start} {}:{}",
                    instance.name(variable),
                    instance.sort(variable).name
                )?;
                on_line = (on_line + 1) % BINDINGS_PER_LINE;
                if on_line == 0
                    || !matches!(nodes[location + 1], Node::Bind(next) if sentence.is_universal(next) == universal)
                {
                    on_line = 0;
                    write!(out, " .")?;
                }
            }
        }
        while open.pop_if(|end| *end == location + 1).is_some() {
            write!(out, ")")?;
        }
    }
    Ok(())
}

fn write_atom(instance: &Instance, location: Location, out: &mut dyn Write) -> io::Result<()> {
    match instance.atom(location) {
        Some((relation, &[left, right])) if relation.name.starts_with(['<', '=', '!']) => {
            write!(out, "{} {} {}", instance.name(left), relation.name, instance.name(right))
        }
        Some((relation, arguments)) => {
            write!(out, "{}", relation.name)?;
            write_list(out, arguments.iter().map(|&variable| instance.name(variable)))
        }
        None => Ok(()),
    }
}
