//! A model with the XCSP3 text that it came from, so that it can be written again with what was derived.

use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};
use std::ops::Range;

use super::{Domain, Id, Model};
use crate::qcsp::Assignment;

/// A single variable is an array with no dimension.
#[derive(Clone, Debug)]
pub struct Array {
    pub name: String,
    pub shape: Vec<usize>,
    /// Row by row. A cell with no domain is a hole.
    pub cells: Vec<Option<Id>>,
}

impl Array {
    pub fn name_of(&self, mut cell: usize) -> String {
        let mut indices = Vec::new();
        for &size in self.shape.iter().rev() {
            indices.push(format!("[{}]", cell % size));
            cell /= size;
        }
        indices.into_iter().rfold(self.name.clone(), |name, index| name + &index)
    }

    /// The sizes of the dimensions in which more than one index may be meant, and the cells.
    pub fn select(&self, ranges: &[Option<(usize, usize)>]) -> Option<(Vec<usize>, Vec<usize>)> {
        (ranges.len() == self.shape.len()).then_some(())?;
        let (mut shape, mut cells) = (Vec::new(), vec![0]);
        for (range, &size) in ranges.iter().zip(&self.shape) {
            let indices = range.map_or(Some(0..size), |(first, last)| {
                (first <= last && last < size).then(|| first..last + 1)
            })?;
            shape.extend((range.is_none() || indices.len() > 1).then_some(indices.len()));
            cells = cells
                .into_iter()
                .flat_map(|cell| indices.clone().map(move |index| cell * size + index))
                .collect();
        }
        Some((shape, cells))
    }
}

#[derive(Clone, Debug)]
pub struct Document {
    pub model: Model,
    pub arrays: Vec<Array>,
    pub text: String,
    /// Where these elements are in the text. The latter is empty if there is none.
    pub variables: Range<usize>,
    pub constraints: Range<usize>,
}

impl Document {
    /// Writes the text with smaller domains, and with a table for the other nogoods, which are on the
    /// variables of [`Model::to_instance`].
    pub fn write_tightened(
        &self,
        nogoods: &[Assignment],
        is_false: bool,
        sink: &mut dyn Write,
    ) -> io::Result<()> {
        let (model, order, out) = (&self.model, self.model.quantified(), &mut BufWriter::new(sink));
        let mut tables: BTreeMap<Vec<Id>, Vec<Vec<i64>>> = BTreeMap::new();
        for nogood in nogoods {
            let scope: Vec<Id> =
                nogood.iter().map(|(variable, _)| order[variable.index()].1).collect();
            let row = nogood
                .iter()
                .zip(&scope)
                .filter_map(|(value, &id)| model.domain(id).value(value.1 as usize))
                .collect();
            if !scope.is_empty() && scope.iter().all(|&id| id < model.named()) {
                tables.entry(scope).or_default().push(row);
            }
        }
        let mut domains: Vec<Domain> =
            model.variables.iter().map(|variable| (*variable.domain).clone()).collect();
        for (scope, rows) in
            tables.extract_if(.., |scope, _| scope.len() == 1 && model.prefix.is_empty())
        {
            let gone = Domain::of_values(rows.concat());
            let left = Domain::of_values(
                domains[scope[0]].values().filter(|&value| gone.position(value).is_none()),
            );
            // No domain may be empty, and the problem is then false anyway.
            if left.size() > 0 {
                domains[scope[0]] = left;
            }
        }
        if is_false && model.named() > 0 {
            tables =
                BTreeMap::from([(vec![0], domains[0].values().map(|value| vec![value]).collect())]);
        }
        let mut parts = [(&self.variables, true), (&self.constraints, false)];
        parts.sort_by_key(|part| part.0.start);
        let mut done = 0;
        for (span, is_variables) in parts {
            out.write_all(&self.text.as_bytes()[done..span.start])?;
            done = span.end;
            if is_variables {
                self.write_variables(&domains, out)?;
                continue;
            }
            let old = &self.text[span.clone()];
            writeln!(
                out,
                "{}",
                old.rsplit_once("</").map_or("<constraints>", |(open, _)| open.trim_end())
            )?;
            tables.iter().try_for_each(|(scope, rows)| self.write_conflicts(scope, rows, out))?;
            write!(out, "  </constraints>")?;
        }
        out.write_all(&self.text.as_bytes()[done..])?;
        out.flush()
    }

    fn write_variables(&self, domains: &[Domain], out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "<variables>")?;
        for Array { name, shape, cells } in &self.arrays {
            let (variables, ids) = (&self.model.variables, || cells.iter().flatten().copied());
            let kind =
                if ids().any(|id| variables[id].is_symbolic) { " type=\"symbolic\"" } else { "" };
            if let ([], Some(id)) = (&shape[..], ids().next()) {
                writeln!(
                    out,
                    "    <var id=\"{name}\"{kind}> {} </var>",
                    self.model.spell(id, &domains[id])
                )?;
            } else if ids().next().is_some() {
                let size: String = shape.iter().map(|size| format!("[{size}]")).collect();
                writeln!(out, "    <array id=\"{name}\"{kind} size=\"{size}\">")?;
                for id in ids() {
                    writeln!(
                        out,
                        "      <domain for=\"{}\"> {} </domain>",
                        variables[id].name,
                        self.model.spell(id, &domains[id])
                    )?;
                }
                writeln!(out, "    </array>")?;
            }
        }
        write!(out, "  </variables>")
    }

    fn write_conflicts(
        &self,
        scope: &[Id],
        rows: &[Vec<i64>],
        out: &mut impl Write,
    ) -> io::Result<()> {
        let names: Vec<&str> = scope.iter().map(|&id| &*self.model.variables[id].name).collect();
        write!(
            out,
            "    <extension>\n      <list> {} </list>\n      <conflicts> ",
            names.join(" ")
        )?;
        let mut rows = rows.to_vec();
        rows.sort_unstable();
        rows.dedup();
        for row in rows {
            let spell =
                |(&value, &id): (&i64, &Id)| self.model.spell(id, &Domain::of_values([value]));
            let row = row.iter().zip(scope).map(spell).collect::<Vec<_>>().join(",");
            if scope.len() == 1 { write!(out, "{row} ")? } else { write!(out, "({row})")? }
        }
        writeln!(out, " </conflicts>\n    </extension>")
    }
}

/// What follows the name of an array of XCSP3, as in `[2][][0..3]`. An empty index is all.
pub fn index_ranges(mut indices: &str) -> Option<Vec<Option<(usize, usize)>>> {
    let mut ranges = Vec::new();
    while !indices.is_empty() {
        let index;
        (index, indices) = indices.strip_prefix('[')?.split_once(']')?;
        let (first, last) = index.split_once("..").unwrap_or((index, index));
        ranges.push(if index.is_empty() {
            None
        } else {
            Some((first.parse().ok()?, last.parse().ok()?))
        });
    }
    Some(ranges)
}
