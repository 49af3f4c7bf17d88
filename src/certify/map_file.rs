//! The map as a text file. docs/formats.md describes the format.

use std::io::{self, BufRead, BufWriter, Write};
use std::path::Path;
use std::str::FromStr;

use crc32fast::Hasher;

use super::Map;
use crate::error::{Error, Result};
use crate::format::Source;
use crate::format::structured::legend::Form;
use crate::formula::{Clauses, Label, Lit, Quantifier, Var, Verdict};

const MAGIC: &str = "prejudge map";
/// A map gets the first version that can hold it, so that earlier releases read as many as they can.
const FIRST_VERSION: u32 = 1;
const VERSION_WITH_VAR_NAMES: u32 = 2;
const VERSION_WITH_NEGATED_NAMES: u32 = 3;
const VERSION_WITH_FORMS: u32 = 4;
const BUFFER: usize = 1 << 16;

const KINDS: [(&str, bool); 2] = [("cnf", false), ("qbf", true)];
const VERDICTS: [(&str, Verdict); 3] =
    [("true", Verdict::True), ("false", Verdict::False), ("unknown", Verdict::Unknown)];
const QUANTIFIERS: [(&str, Quantifier); 2] =
    [("exists", Quantifier::Exists), ("forall", Quantifier::Forall)];
/// The values of `stand_in` and `needs_move`.
const OUTPUTS: [(&str, (bool, bool)); 3] =
    [("trivial", (true, false)), ("move", (false, true)), ("verdict", (false, false))];

fn word_for<T: PartialEq>(words: &[(&'static str, T)], value: T) -> &'static str {
    words.iter().find(|(_, known)| *known == value).map_or("", |(word, _)| word)
}

impl Map {
    /// Writes the map in its versioned text format.
    ///
    /// # Errors
    /// If the writer fails.
    pub fn write(&self, writer: &mut dyn Write) -> io::Result<()> {
        debug_assert!(self.block.is_sorted_by(|a, b| a.end() < b.start()));
        debug_assert!(self.renumbered.as_ref().is_none_or(|vars| vars.is_sorted()));
        let mut out = BufWriter::with_capacity(BUFFER, Summing(writer, Hasher::new()));
        let needed = |(_, label): &(Var, Label)| match label.is_positive {
            true => VERSION_WITH_VAR_NAMES,
            false => VERSION_WITH_NEGATED_NAMES,
        };
        let of_form =
            if Form::of(&self.names) == Form::Plain { FIRST_VERSION } else { VERSION_WITH_FORMS };
        let version = self.var_names.iter().map(needed).fold(of_form, u32::max);
        writeln!(out, "{MAGIC} {version}")?;
        let (vars, clauses) = self.original_size;
        let (kind, quantifier) =
            (word_for(&KINDS, self.quantified), word_for(&QUANTIFIERS, self.quantifier));
        writeln!(out, "original {vars} {clauses} {kind} {quantifier}")?;
        let (vars, clauses) = self.output_size;
        let (verdict, role) = (
            word_for(&VERDICTS, self.verdict),
            word_for(&OUTPUTS, (self.stand_in, self.needs_move)),
        );
        writeln!(out, "output {vars} {clauses} {verdict} {role}")?;
        for range in &self.block {
            writeln!(out, "b {} {}", range.start(), range.end())?;
        }
        if let Some(vars) = &self.renumbered {
            write_lits(&mut out, b'n', vars.iter().map(|var| var.lit(true)))?;
        }
        if !self.witness.is_empty() {
            write_lits(&mut out, b'w', self.witness.iter().copied())?;
        }
        for (tag, list) in [(b'k', &self.checks), (b'r', &self.repairs)] {
            list.iter().try_for_each(|lits| write_lits(&mut out, tag, lits.iter().copied()))?;
        }
        self.names.iter().try_for_each(|name| writeln!(out, "name {name}"))?;
        for (var, Label { name, is_positive }) in &self.var_names {
            writeln!(out, "varname {} {name}", var.lit(*is_positive))?;
        }
        out.flush()?;
        let checksum = out.get_ref().1.clone().finalize();
        writeln!(out, "end {checksum:08x}")?;
        out.flush()
    }

    /// Reads a map from a file, which may be compressed.
    ///
    /// # Errors
    /// If the file cannot be read, is damaged, or comes from a later version.
    pub fn open(path: impl AsRef<Path>) -> Result<Map> {
        Map::read(Source::open(path)?)
    }

    /// Reads a map from any source.
    ///
    /// # Errors
    /// As for [`Map::open`].
    pub fn read(source: Source) -> Result<Map> {
        let mut lines = Lines { source, text: String::new(), number: 0, sum: Hasher::new() };
        let mut map = read_header(&mut lines)?;
        loop {
            let checksum = lines.sum.clone().finalize();
            let mut line = lines.next()?;
            match line.word()? {
                "b" => {
                    let (first, last) = (line.number::<u32>()?, line.number()?);
                    let floor = map.block.last().map_or(0, |range| *range.end());
                    if first <= floor || last < first || last > map.original_size.0 {
                        return Err(line.damaged("a range of variables is out of order"));
                    }
                    map.block.push(first..=last);
                }
                "n" => {
                    let lits = line.lits()?;
                    if !lits.is_sorted_by(|a, b| a < b) || lits.iter().any(|l| !l.is_positive()) {
                        return Err(line.damaged("the renumbered variables are out of order"));
                    }
                    map.renumbered = Some(lits.iter().map(|lit| lit.var()).collect());
                }
                "w" => map.witness = line.lits()?,
                "k" => line.clause(&mut map.checks)?,
                "r" => line.clause(&mut map.repairs)?,
                "name" => map.names.push(line.rest.to_owned()),
                "varname" => {
                    let floor = map.var_names.last().map(|(var, _)| *var);
                    let lit = Lit::from_dimacs(line.number()?).filter(|l| Some(l.var()) >= floor);
                    let lit =
                        lit.ok_or_else(|| line.damaged("a named variable is out of order"))?;
                    let label =
                        Label { name: line.rest.to_owned(), is_positive: lit.is_positive() };
                    map.var_names.push((lit.var(), label));
                }
                "end" if line.rest == format!("{checksum:08x}") => return Ok(map),
                "end" => return Err(line.damaged("its checksum does not match")),
                other => return Err(line.damaged(&format!("no line starts with {other:.20?}"))),
            }
        }
    }
}

/// A writer, and the checksum of what it has taken.
struct Summing<'a>(&'a mut dyn Write, Hasher);

impl Write for Summing<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).inspect(|&count| self.1.update(&bytes[..count]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

fn write_lits(out: &mut impl Write, tag: u8, lits: impl Iterator<Item = Lit>) -> io::Result<()> {
    let mut digits = itoa::Buffer::new();
    out.write_all(&[tag])?;
    for lit in lits {
        out.write_all(b" ")?;
        out.write_all(digits.format(lit.to_dimacs()).as_bytes())?;
    }
    out.write_all(b"\n")
}

fn read_header(lines: &mut Lines) -> Result<Map> {
    if !lines.source.peek()?.starts_with(MAGIC.as_bytes()) {
        let cause = format!("this is not a map: it does not start with `{MAGIC}`");
        return Err(Error::syntax(lines.source.name(), 1, 1, cause));
    }
    let mut line = lines.next()?;
    MAGIC.split(' ').try_for_each(|word| line.choice(&[(word, ())]))?;
    let version: u32 = line.number()?;
    if !(FIRST_VERSION..=VERSION_WITH_FORMS).contains(&version) {
        let cause = format!(
            "the map has version {version}, and this prejudge reads up to {VERSION_WITH_FORMS}"
        );
        return Err(line.error(cause));
    }
    let mut line = lines.next()?;
    line.choice(&[("original", ())])?;
    let original_size = line.size()?;
    let (quantified, quantifier) = (line.choice(&KINDS)?, line.choice(&QUANTIFIERS)?);
    let mut line = lines.next()?;
    line.choice(&[("output", ())])?;
    let output_size = line.size()?;
    let (verdict, (stand_in, needs_move)) = (line.choice(&VERDICTS)?, line.choice(&OUTPUTS)?);
    Ok(Map {
        quantified,
        verdict,
        original_size,
        output_size,
        quantifier,
        block: Vec::new(),
        needs_move,
        stand_in,
        renumbered: None,
        checks: Clauses::default(),
        witness: Vec::new(),
        repairs: Clauses::default(),
        names: Vec::new(),
        var_names: Vec::new(),
    })
}

struct Lines {
    source: Source,
    text: String,
    number: u64,
    /// The checksum of the lines read so far, each ended by a line feed alone.
    sum: Hasher,
}

impl Lines {
    fn next(&mut self) -> Result<Line<'_>> {
        self.text.clear();
        self.number += 1;
        let outcome = self.source.read_line(&mut self.text);
        let rest = self.text.trim_end_matches(['\n', '\r']);
        self.sum.update(rest.as_bytes());
        self.sum.update(b"\n");
        let line = Line { name: self.source.name(), number: self.number, column: 1, read: 0, rest };
        match outcome {
            Ok(0) => Err(line.damaged("it stops before its `end` line")),
            Ok(_) => Ok(line),
            Err(error) if error.kind() == io::ErrorKind::InvalidData => {
                Err(line.damaged(&error.to_string()))
            }
            Err(error) => Err(Error::io(line.name, error)),
        }
    }
}

struct Line<'a> {
    name: &'a str,
    number: u64,
    /// Where the last word began.
    column: u64,
    read: u64,
    rest: &'a str,
}

impl<'a> Line<'a> {
    fn error(&self, cause: String) -> Error {
        Error::syntax(self.name, self.number, self.column, cause)
    }

    fn damaged(&self, cause: &str) -> Error {
        self.error(format!("the map is damaged: {cause}"))
    }

    fn word(&mut self) -> Result<&'a str> {
        let (word, rest) = self.rest.split_once(' ').unwrap_or((self.rest, ""));
        self.column = self.read + 1;
        self.read += word.len() as u64 + 1;
        self.rest = rest;
        if word.is_empty() { Err(self.damaged("a word is missing")) } else { Ok(word) }
    }

    fn number<T: FromStr>(&mut self) -> Result<T> {
        self.word()?.parse().map_err(|_| self.damaged("expected a number"))
    }

    fn size(&mut self) -> Result<(u32, u64)> {
        let vars = self.number()?;
        if vars > Var::MAX {
            return Err(self.damaged("the count of variables is out of range"));
        }
        Ok((vars, self.number()?))
    }

    fn choice<T: Copy>(&mut self, words: &[(&str, T)]) -> Result<T> {
        let word = self.word()?;
        let found = words.iter().find(|(known, _)| *known == word);
        found.map(|&(_, value)| value).ok_or_else(|| {
            let words: Vec<&str> = words.iter().map(|(known, _)| *known).collect();
            self.damaged(&format!("expected {}", words.join(" or ")))
        })
    }

    fn lits(&mut self) -> Result<Vec<Lit>> {
        let mut lits = Vec::new();
        while !self.rest.is_empty() {
            let lit = Lit::from_dimacs(self.number()?);
            lits.push(lit.ok_or_else(|| self.damaged("expected a literal"))?);
        }
        Ok(lits)
    }

    fn clause(&mut self, list: &mut Clauses) -> Result<()> {
        let lits = self.lits()?;
        if lits.is_empty() {
            return Err(self.damaged("a clause is empty"));
        }
        if list.lits.len() + lits.len() > u32::MAX as usize {
            return Err(Error::limit(format!("{}: the map has over 2^32 literals", self.name)));
        }
        list.push(&lits);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn renumbered_variables_must_ascend_even_under_a_right_checksum() {
        let read = |numbers: &str| {
            let text = format!(
                "prejudge map 1\noriginal 7 1 cnf exists\noutput 2 1 unknown move\nn {numbers}\n"
            );
            let text = format!("{text}end {:08x}\n", crc32fast::hash(text.as_bytes()));
            Map::read(Source::from_bytes("m", text))
        };
        assert_eq!(read("2 5").unwrap().output_var(Var::from_index(5)), Var::new(2));
        for numbers in ["5 2", "2 2", "2 -5"] {
            assert!(read(numbers).unwrap_err().to_string().contains("out of order"), "{numbers}");
        }
    }
}
