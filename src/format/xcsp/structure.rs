//! Blocks, groups and slides, which hold constraints, and the constraints that list their solutions.

use std::sync::Arc;

use super::Reader;
use super::lists::{integer, tuples};
use super::tree::{Element, Placed};
use crate::csp::globals::Condition;
use crate::csp::terms::Term;
use crate::csp::{ANY, Automaton, Constraint, Fault};
use crate::formula::HashMap;

impl Reader<'_> {
    pub(super) fn block(&mut self, block: &Element) -> Result<(), Placed> {
        block.allow_attributes(&[]).and(block.allow_no_text())?;
        block.children.iter().try_for_each(|element| match &*element.name {
            "block" => self.block(element),
            "group" => self.group(element),
            "slide" => self.slide(element),
            _ => self.constraint(element),
        })
    }

    fn instantiate(
        &mut self,
        template: &Element,
        parameters: usize,
        arguments: Vec<Term>,
    ) -> Result<(), Placed> {
        (self.arguments, self.first_of_rest) = (arguments, parameters);
        let outcome = self.constraint(template);
        self.arguments.clear();
        outcome
    }

    fn group(&mut self, group: &Element) -> Result<(), Placed> {
        group.allow_attributes(&[]).and(group.allow_no_text())?;
        let (template, all) =
            group.children.split_first().ok_or_else(|| group.fault("it is empty"))?;
        let (parameters, has_rest) = parameters(template);
        all.iter().try_for_each(|line| {
            line.allow_attributes(&[]).and(line.allow_children(&[]))?;
            match self.list(line).map_err(|cause| line.fault(cause))? {
                _ if line.name != "args" => Err(line.fault("expected <args>")),
                arguments
                    if arguments.len() == parameters
                        || (has_rest && arguments.len() > parameters) =>
                {
                    self.instantiate(template, parameters, arguments)
                }
                arguments => Err(line.fault(format_args!(
                    "there are {} arguments for {parameters} parameters",
                    arguments.len()
                ))),
            }
        })
    }

    fn slide(&mut self, slide: &Element) -> Result<(), Placed> {
        slide.allow_attributes(&["circular"]).and(slide.allow_no_text())?;
        let split = slide
            .children
            .split_last()
            .filter(|(_, lists)| !lists.is_empty() && lists.iter().all(|list| list.name == "list"));
        let (template, lists) =
            split.ok_or_else(|| slide.fault("expected lists, and then a constraint"))?;
        let (parameters, is_circular) = (
            parameters(template).0,
            flag(slide, "circular", false).map_err(|cause| slide.fault(cause))?,
        );
        let mut windows = Vec::new();
        for list in lists {
            list.allow_attributes(&["offset", "collect"]).and(list.allow_children(&[]))?;
            let amount = |name, usual: usize| {
                list.attribute(name)
                    .map_or(Some(usual), |text| text.parse().ok())
                    .filter(|&n| n > 0)
            };
            let amounts = amount("offset", 1)
                .zip(amount("collect", if lists.len() == 1 { parameters } else { 1 }));
            let terms = self.list(list).map_err(|cause| list.fault(cause))?;
            let amounts = amounts.filter(|&(_, collect)| collect <= terms.len() || !is_circular);
            let (offset, collect) =
                amounts.ok_or_else(|| list.fault("`offset` or `collect` is out of range"))?;
            let starts =
                if is_circular { terms.len() } else { (terms.len() + 1).saturating_sub(collect) };
            windows.push((starts.div_ceil(offset), terms, offset, collect));
        }
        for turn in 0..windows.iter().map(|window| window.0).min().unwrap_or(0) {
            let arguments = windows.iter().flat_map(|(_, terms, offset, collect)| {
                terms[turn * offset..].iter().chain(terms).take(*collect)
            });
            self.instantiate(template, parameters, arguments.copied().collect())?;
        }
        Ok(())
    }

    pub(super) fn extension(&mut self, element: &Element) -> Result<(), Fault> {
        let table = match (element.optional("supports")?, element.optional("conflicts")?) {
            (Some(table), None) | (None, Some(table)) => table,
            _ => return Err("expected either <supports> or <conflicts>".into()),
        };
        match self.scope(element.child("list")?)? {
            scope if scope.is_empty() => Err("the list is empty".into()),
            scope if scope.len() == 1 && !table.text.contains('*') => {
                let (term, set) =
                    (self.variable(scope[0]), self.set(&table.text.replace(['(', ')'], " "))?);
                self.model.post_condition(term, &Condition::Member(set, table.name == "supports"))
            }
            scope => {
                self.rows(table, scope.len()).and_then(|rows| self.model.post_table(scope, rows))
            }
        }
    }

    /// Reads `regular` or `mdd`.
    pub(super) fn automaton(&mut self, element: &Element) -> Result<(), Fault> {
        let scope = Some(self.scope(element.child("list")?)?)
            .filter(|scope| !scope.is_empty())
            .ok_or("the list is empty")?;
        if !self.automata.contains_key(&element.span.start) {
            let automaton = self.transitions(element)?;
            self.automata.insert(element.span.start, Arc::new(automaton));
        }
        self.model
            .constraints
            .push(Constraint::Accepts(scope, self.automata[&element.span.start].clone()));
        Ok(())
    }

    fn transitions(&mut self, element: &Element) -> Result<Automaton, Fault> {
        let mut arcs = Vec::new();
        for tuple in tuples(&element.child("transitions")?.text) {
            let words: Vec<&str> = tuple?.split(',').map(str::trim).collect();
            let [from, value, to] = words[..] else {
                return Err("expected a transition such as (a,1,b)".into());
            };
            arcs.push((
                from,
                Some(self.value(value)?)
                    .filter(|&value| value != ANY)
                    .ok_or("a transition takes no `*`")?,
                to,
            ));
        }
        let mut numbers: HashMap<&str, usize> = HashMap::default();
        let start = match element.name == "regular" {
            true => element.child("start")?.text.trim(),
            false => {
                numbers.extend(arcs.iter().map(|arc| (arc.2, 0)));
                let mut roots =
                    arcs.iter().map(|arc| arc.0).filter(|node| !numbers.contains_key(node));
                roots
                    .next()
                    .filter(|&root| roots.all(|other| other == root))
                    .ok_or("expected just one root")?
            }
        };
        numbers = HashMap::from_iter([(start, 0)]);
        for node in arcs.iter().flat_map(|arc| [arc.0, arc.2]) {
            let next = numbers.len();
            numbers.entry(node).or_insert(next);
        }
        let mut moves = vec![Vec::new(); numbers.len()];
        arcs.iter().for_each(|&(from, value, to)| moves[numbers[from]].push((value, numbers[to])));
        let mut is_final: Vec<bool> =
            moves.iter().map(|moves| element.name == "mdd" && moves.is_empty()).collect();
        if element.name == "regular" {
            let finals = element.child("final")?.text.split_whitespace();
            finals.filter_map(|state| numbers.get(state)).for_each(|&state| is_final[state] = true);
        }
        Ok(Automaton { moves, is_final })
    }
}

/// The number of a template's parameters, and whether it has `%...` beside them.
fn parameters(template: &Element) -> (usize, bool) {
    let texts = || template.children.iter().chain([template]).map(|element| &element.text);
    let numbers = texts()
        .flat_map(|text| text.split('%').skip(1))
        .filter_map(|rest| rest.split(|c: char| !c.is_ascii_digit()).next()?.parse::<u32>().ok());
    (numbers.max().map_or(0, |last| last as usize + 1), texts().any(|text| text.contains("%...")))
}

pub fn flag(element: &Element, name: &str, usual: bool) -> Result<bool, Fault> {
    element.attribute(name).map_or(Ok(usual), |text| {
        text.parse().map_err(|_| format!("`{name}` is neither true nor false"))
    })
}

/// The number of a list's first item.
pub fn start(element: &Element, name: &str) -> Result<i64, Fault> {
    element.attribute(name).map_or(Ok(0), integer)
}
