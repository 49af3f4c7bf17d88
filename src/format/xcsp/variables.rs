//! Variables, arrays and their quantifiers.

use std::sync::Arc;

use super::Reader;
use super::lists::{integers, is_name};
use super::tree::{Element, Placed};
use crate::csp::{Array, Domain, Fault, Id, Variable, index_ranges};
use crate::formula::Quantifier;

const MOST_CELLS: usize = 1 << 22;
const MOST_VALUES: usize = 1 << 24;

/// A domain, and whether it is of symbols.
type Sort = (Arc<Domain>, bool);

impl Reader<'_> {
    pub(super) fn variables(&mut self, variables: &Element) -> Result<(), Placed> {
        variables.allow_attributes(&[])?;
        variables.allow_children(&["var", "array"])?;
        variables.allow_no_text()?;
        let mut room = MOST_CELLS;
        for element in &variables.children {
            let is_array = element.name == "array";
            element.allow_attributes(if is_array {
                &["type", "as", "size"]
            } else {
                &["type", "as"]
            })?;
            element.allow_children(if is_array { &["domain"] } else { &[] })?;
            for domain in &element.children {
                domain.allow_attributes(&["for", "as"]).and(domain.allow_children(&[]))?;
            }
            self.declare(element, &mut room).map_err(|cause| element.fault(cause))?;
        }
        Ok(())
    }

    fn declare(&mut self, element: &Element, room: &mut usize) -> Result<(), Fault> {
        let name = element
            .attribute("id")
            .filter(|name| is_name(name))
            .ok_or("expected a name as its `id`")?;
        let shape = match element.attribute("size") {
            Some(size) => shape(size)
                .ok_or_else(|| format!("expected a size such as [3][4], found `{size:.24}`"))?,
            None if element.name == "array" => return Err("it has no size".into()),
            None => Vec::new(),
        };
        let count = shape.iter().fold(1usize, |count, &size| count.saturating_mul(size));
        *room = room
            .checked_sub(count)
            .ok_or_else(|| format!("there may be {MOST_CELLS} variables at most"))?;
        let mut array = Array { name: name.to_owned(), shape, cells: vec![None; count] };
        let sorts = self.sorts(element, &array)?;
        for (cell, sort) in sorts.into_iter().enumerate() {
            let Some((domain, is_symbolic)) = sort else { continue };
            self.spend(size_of::<Variable>())?;
            array.cells[cell] = Some(self.model.variables.len());
            self.model.variables.push(Variable {
                name: array.name_of(cell).into(),
                domain,
                is_symbolic,
            });
        }
        if self.array_names.insert(name.to_owned(), self.arrays.len()).is_some() {
            return Err(format!("`{name}` is declared twice"));
        }
        self.arrays.push(array);
        Ok(())
    }

    /// For each cell its sort, unless it is a hole.
    fn sorts(&mut self, element: &Element, array: &Array) -> Result<Vec<Option<Sort>>, Fault> {
        let is_symbolic = match element.attribute("type") {
            None | Some("integer") => false,
            Some("symbolic") => true,
            Some(other) => {
                return Err(format!("variables of the type `{other:.24}` are not supported"));
            }
        };
        if let Some(other) = element.attribute("as") {
            let cells = match self.array_names.get(other) {
                Some(&at) => self.arrays[at].cells.clone(),
                None => self.cells(other)?.1,
            };
            let sort = |cell: &Option<Id>| {
                cell.map(|id| &self.model.variables[id])
                    .map(|own| (own.domain.clone(), own.is_symbolic))
            };
            return match cells.len() == array.cells.len() || cells.len() == 1 {
                true if element.text.trim().is_empty() && element.children.is_empty() => {
                    Ok(cells.iter().cycle().take(array.cells.len()).map(sort).collect())
                }
                true => Err("it has both `as` and a domain".into()),
                false => Err(format!("`{other}` has another size")),
            };
        } else if element.children.is_empty() {
            return Ok(vec![Some(self.sort(&element.text, is_symbolic)?); array.cells.len()]);
        }
        let mut sorts = vec![None; array.cells.len()];
        for domain in &element.children {
            let like =
                |name| element.children.iter().find(|other| other.attribute("id") == Some(name));
            let source = domain
                .attribute("as")
                .map_or(Some(domain), like)
                .ok_or("`as` names no <domain> of this array")?;
            let sort = self.sort(&source.text, is_symbolic)?;
            for word in domain.attribute("for").ok_or("a <domain> has no `for`")?.split_whitespace()
            {
                let cells = match word.strip_prefix(&array.name) {
                    _ if word == "others" => {
                        (0..sorts.len()).filter(|&cell| sorts[cell].is_none()).collect()
                    }
                    indices => {
                        indices
                            .and_then(|indices| array.select(&index_ranges(indices)?))
                            .ok_or_else(|| format!("`{word:.40}` is no part of it"))?
                            .1
                    }
                };
                self.spend(cells.len())?;
                if let Some(cell) =
                    cells.into_iter().find(|&cell| sorts[cell].replace(sort.clone()).is_some())
                {
                    return Err(format!("`{}` has two domains", array.name_of(cell)));
                }
            }
        }
        Ok(sorts)
    }

    fn sort(&mut self, text: &str, is_symbolic: bool) -> Result<Sort, Fault> {
        let symbol = |word: &str| {
            if is_name(word) {
                Ok(self.symbol(word))
            } else {
                Err(format!("`{word:.24}` is no symbol"))
            }
        };
        let domain = match is_symbolic {
            true => Domain::of_values(
                text.split_whitespace().map(symbol).collect::<Result<Vec<i64>, _>>()?,
            ),
            false => integers(text)?,
        };
        match domain.size() {
            0 => Err("the domain is empty".into()),
            size if size > MOST_VALUES => {
                Err(format!("a domain may have {MOST_VALUES} values at most"))
            }
            _ => Ok((Arc::new(domain), is_symbolic)),
        }
    }

    pub(super) fn symbol(&mut self, word: &str) -> i64 {
        *self.symbols.entry(word.to_owned()).or_insert_with(|| {
            self.model.symbols.push(word.into());
            self.model.symbols.len() as i64 - 1
        })
    }

    /// The cells that `x`, `x[2]` or `x[][1..3]` stands for, and the sizes of its dimensions that are ranges.
    pub(super) fn cells(&mut self, word: &str) -> Result<(Vec<usize>, Vec<Option<Id>>), Fault> {
        let (name, indices) = word.split_at(word.find('[').unwrap_or(word.len()));
        let array = &self.arrays
            [*self.array_names.get(name).ok_or_else(|| format!("`{name:.40}` is not declared"))?];
        let selected = index_ranges(indices).and_then(|ranges| array.select(&ranges));
        let (shape, cells) =
            selected.ok_or_else(|| format!("`{word:.40}` does not fit the size of `{name}`"))?;
        let cells: Vec<Option<Id>> = cells.into_iter().map(|cell| array.cells[cell]).collect();
        self.spend(cells.len()).map(|()| (shape, cells))
    }

    pub(super) fn quantification(&mut self, blocks: &Element) -> Result<(), Placed> {
        blocks
            .allow_children(&["exists", "forall"])
            .and(blocks.allow_attributes(&[]))
            .and(blocks.allow_no_text())?;
        let mut is_bound = vec![false; self.model.variables.len()];
        for block in &blocks.children {
            block.allow_children(&[]).and(block.allow_attributes(&[]))?;
            let ids = self.scope(block).map_err(|cause| block.fault(cause))?;
            if let Some(&id) = ids.iter().find(|&&id| std::mem::replace(&mut is_bound[id], true)) {
                return Err(
                    block.fault(format_args!("`{}` is bound twice", self.model.variables[id].name))
                );
            }
            let quantifier =
                if block.name == "exists" { Quantifier::Exists } else { Quantifier::Forall };
            self.model.prefix.extend((!ids.is_empty()).then_some((quantifier, ids)));
        }
        let free = is_bound.iter().position(|is_bound| !is_bound);
        free.map_or(Ok(()), |id| {
            Err(blocks.fault(format_args!("`{}` is not bound", self.model.variables[id].name)))
        })
    }
}

fn shape(size: &str) -> Option<Vec<usize>> {
    let ranges = index_ranges(&size.replace(char::is_whitespace, ""))?;
    let size = |range: Option<(usize, usize)>| {
        range.filter(|range| range.0 == range.1).map(|range| range.0)
    };
    ranges.into_iter().map(size).collect::<Option<Vec<usize>>>().filter(|shape| !shape.is_empty())
}
