//! The Booleans that stand for the variables. They come first, and depend on nothing but the model.

use super::terms::{Op, Term};
use super::{Constraint, Id, Model};
use crate::error::{Error, Result};
use crate::formula::{Formula, Quantifier, Var};
use crate::qcsp::codes::Code;

/// A variable with more values is written in binary, unless a table lists a good part of them.
pub const MOST_SPELLED: usize = 2048;
/// A variable that is added to two others, or of which a table lists only a few values, gets there sooner.
pub const MOST_SUMMED: usize = 256;
const MOST_BOOLEANS: u64 = 1 << 25;

pub struct Layout {
    /// For each variable, its code and the number of its first Boolean.
    pub places: Vec<(Code, u64)>,
    /// The numbers of the Booleans of variables with names, and of all.
    pub own: u64,
    all: u64,
}

/// What a variable's constraints ask of it, beside its bounds.
#[derive(Clone, Copy, Default)]
struct Needs {
    /// It is compared with single values.
    values: bool,
    /// It is one of many terms, or a table lists only a few of its values.
    sum: bool,
    table: bool,
    /// Every setting of a universal's Booleans has to mean a value.
    universal: bool,
}

impl Layout {
    pub fn of(model: &Model) -> Layout {
        let (mut places, mut all) = (Vec::new(), 0);
        for (variable, need) in model.variables.iter().zip(needs(model)) {
            let size = variable.domain.size();
            let code = match need {
                Needs { universal: true, .. } => Code::Prefix,
                _ if size <= 2 => Code::Order,
                Needs { table: true, .. } => Code::Direct,
                Needs { sum, .. } if size > if sum { MOST_SUMMED } else { MOST_SPELLED } => {
                    Code::Binary
                }
                Needs { values: true, .. } => Code::Direct,
                _ => Code::Order,
            };
            places.push((code, all + 1));
            all += u64::from(code.width(variable.domain.coded_size(code)));
        }
        let own = places.get(model.named()).map_or(all, |place| place.1 - 1);
        Layout { places, own, all }
    }

    pub fn vars(&self, id: Id) -> impl Iterator<Item = Var> + use<> {
        let end = self.places.get(id + 1).map_or(self.all + 1, |place| place.1);
        (self.places[id].1..end).map(|number| Var::from_index(number as usize))
    }

    /// A formula with these variables and their quantifiers, and no clause.
    pub fn blank(&self, model: &Model) -> Result<Formula> {
        if self.all > MOST_BOOLEANS {
            return Err(Error::limit("the values of the variables need more than 2^25 Booleans"));
        }
        let (var_count, auxiliary) = (self.all as u32, (self.all - self.own) as u32);
        let mut formula = Formula {
            var_count,
            auxiliary,
            quantified: !model.prefix.is_empty(),
            ..Formula::new()
        };
        let hidden = (Quantifier::Exists, Vec::from_iter(model.named()..model.variables.len()));
        for (quantifier, ids) in model.prefix.iter().chain(formula.quantified.then_some(&hidden)) {
            ids.iter().flat_map(|&id| self.vars(id)).for_each(|var| formula.bind(*quantifier, var));
        }
        Ok(formula)
    }
}

fn needs(model: &Model) -> Vec<Needs> {
    let (terms, mut needs) = (&model.terms, vec![Needs::default(); model.variables.len()]);
    let variables =
        |list: &[Term]| Vec::from_iter(list.iter().filter_map(|&term| terms.as_variable(term)));
    let mut tops = Vec::new();
    for constraint in &model.constraints {
        match constraint {
            Constraint::Table(scope, rows) => {
                for &id in scope {
                    needs[id].table |= rows.spell_out(model.domain(id), scope.len());
                    needs[id].sum = true;
                }
            }
            Constraint::Accepts(scope, _) => scope.iter().for_each(|&id| needs[id].values = true),
            Constraint::Distinct(list, _) => {
                variables(list).into_iter().for_each(|id| needs[id].values = true);
                tops.extend(list);
            }
            Constraint::Holds(term) => tops.push(*term),
        }
    }
    for node in terms.below(&tops).into_iter().map(|term| &terms[term]) {
        let varying = node.arguments.iter().filter(|&&term| terms.as_constant(term).is_none());
        let is_on_leaves = node.arguments.iter().all(|&term| terms[term].arguments.is_empty());
        if node.op == Op::Add && varying.clone().count() > 2 {
            let unscaled = varying.map(|&term| {
                if terms[term].op == Op::Mul { terms[term].arguments[0] } else { term }
            });
            variables(&Vec::from_iter(unscaled)).into_iter().for_each(|id| needs[id].sum = true);
        } else if matches!(node.op, Op::Equal | Op::Div | Op::Mod) && is_on_leaves {
            variables(&node.arguments).into_iter().for_each(|id| needs[id].values = true);
        }
    }
    let universal = model.prefix.iter().filter(|block| block.0 == Quantifier::Forall);
    universal.flat_map(|block| &block.1).for_each(|&id| needs[id].universal = true);
    needs
}

impl Model {
    /// The number of Booleans that stand for the variables with names.
    pub fn own_booleans(&self) -> u32 {
        Layout::of(self).own.min(Var::MAX.into()) as u32
    }

    /// The lines by which a map gives an answer in the model's terms.
    pub fn names(&self) -> Vec<String> {
        let layout = Layout::of(self);
        let all = (Quantifier::Exists, Vec::from_iter(0..self.named()));
        let blocks =
            self.prefix.chunk_by(|a, b| a.0 == b.0).next().unwrap_or(std::slice::from_ref(&all));
        let quantifier = if blocks[0].0 == Quantifier::Exists { "exists" } else { "forall" };
        let (mut lines, mut last) = (vec![quantifier.to_owned(), "form xcsp3".to_owned()], None);
        for &id in blocks.iter().flat_map(|block| &block.1) {
            let (variable, (code, first)) = (&self.variables[id], layout.places[id]);
            if last.replace((&variable.domain, variable.is_symbolic))
                != Some((&variable.domain, variable.is_symbolic))
            {
                let kind = if variable.is_symbolic { "sort symbols" } else { "integers" };
                lines.push(format!("{kind} {}", self.spell(id, &variable.domain)));
            }
            lines.push(format!("var {} {first} {}", variable.name, code.name()));
        }
        lines
    }

    /// Values of a variable, as a file lists them.
    pub fn spell(&self, id: Id, values: &super::Domain) -> String {
        match self.variables[id].is_symbolic {
            true => values
                .values()
                .map(|value| &*self.symbols[value as usize])
                .collect::<Vec<_>>()
                .join(" "),
            false => values.to_string(),
        }
    }
}
