//! Answers as text, on their way through a map.

use std::collections::HashMap;
use std::io::{self, BufWriter, Write};

use crate::budget::Limits;
use crate::certify::Map;
use crate::error::{Error, Result};
use crate::format::structured::legend::{Form, Names};
use crate::format::{Source, solution};
use crate::formula::{Answer, Label, Lit, Var, Verdict, is_listable};
use crate::sat::{Kept, Reply};
use crate::store::occurring;

impl Map {
    /// Reads a solver's output for the simplified formula, and [extends](Map::extend) it. The
    /// output may be empty if the run decided the formula.
    ///
    /// ```
    /// use prejudge::{Formula, Options, Passes, Source, simplify};
    ///
    /// let mut options = Options::default();
    /// (options.passes, options.compact, options.map) = (Passes::none(), true, true);
    /// let map = simplify(Formula::parse("p cnf 3 1\n-1 3 0\n")?, &options)?.map.unwrap();
    ///
    /// let answer = map.extend_output(Source::from_bytes("solver", "SAT\n1 2 0\n"))?;
    /// let mut text = Vec::new();
    /// map.write_answer(&answer, &mut text)?;
    /// assert_eq!(text, b"s SATISFIABLE\nv 1 -2 3 0\n");
    ///
    /// let mut count = 0;
    /// map.extend_each(Source::from_bytes("samples", "1 2 0\n-1 2 0\n"), &mut |_| Ok(count += 1))?;
    /// assert_eq!(count, 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the output has no verdict, is cut off, or cannot be one for the simplified formula.
    pub fn extend_output(&self, mut output: Source) -> Result<Answer> {
        let name = output.name().to_owned();
        let theirs = if self.needs_nothing_of(&mut output)? {
            Answer::new(Verdict::Unknown, Vec::new())
        } else {
            solution::read(output, self.needed_vars())?
        };
        self.extend(&theirs).map_err(|error| Error::invalid(format!("{name}: {error}")))
    }

    /// Like [`Map::extend_output`], for an enumerator's or a sampler's output. Hands `each` one answer
    /// for each model as it is read, or else the verdict alone.
    ///
    /// A sampler may give values only to the projection. The embedded solver then finds the others.
    ///
    /// # Errors
    /// As for [`Map::extend_output`], or the first error of `each`.
    pub fn extend_each(
        &self,
        mut output: Source,
        each: &mut dyn FnMut(&Answer) -> Result<()>,
    ) -> Result<()> {
        if self.needs_nothing_of(&mut output)? {
            return each(&self.extend_output(output)?);
        }
        let checked = occurring(&self.checks.lits, Var::MAX as usize);
        let needed: Vec<Var> = checked.iter().filter_map(|&var| self.output_var(var)).collect();
        let (name, mut count, mut solver) = (output.name().to_owned(), 0u64, None);
        solution::read_several(output, self.quantified, &needed, &mut |theirs, times| {
            // A lone 0 is a sample of an empty projection. A verdict with no list of values is none.
            let answer = match times.is_none() && theirs.assignment.is_empty() {
                true => self.extend(&theirs),
                false => self.extend_part(&theirs, &checked, &mut solver),
            };
            let answer = answer.map_err(|error| match count {
                0 => Error::invalid(format!("{name}: {error}")),
                _ => Error::invalid(format!("{name}: model {}: {error}", count + 1)),
            })?;
            (0..times.unwrap_or(1)).try_for_each(|_| {
                count += 1;
                each(&answer)
            })
        })
    }

    /// Like [`Map::extend`], for a sample that may give values only to the projection.
    ///
    /// # Errors
    /// If no model of the simplified formula has these values.
    pub fn extend_sample(&self, sample: &Answer) -> Result<Answer> {
        self.extend_part(sample, &occurring(&self.checks.lits, Var::MAX as usize), &mut None)
    }

    fn extend_part(
        &self,
        part: &Answer,
        vars: &[Var],
        solver: &mut Option<Kept>,
    ) -> Result<Answer> {
        self.extend(part)
            .or_else(|error| self.extend(&self.completed(part, vars, solver).ok_or(error)?))
    }

    fn needs_nothing_of(&self, output: &mut Source) -> Result<bool> {
        Ok(self.verdict() != Verdict::Unknown && output.peek()?.is_empty())
    }

    /// A whole model of a simplified CNF formula, if the answer is part of one.
    fn completed(&self, part: &Answer, vars: &[Var], solver: &mut Option<Kept>) -> Option<Answer> {
        let values = self.values_of(&part.assignment).ok()?;
        let given = vars.iter().filter_map(|var| Some(var.lit(*values.get(var)?)));
        let given: Vec<Lit> = given.collect();
        if self.quantified || part.verdict != Verdict::True || given.len() == vars.len() {
            return None;
        }
        let solver = solver.get_or_insert_with(|| Kept::new(vars.iter().copied()));
        let Reply::Model(model) = solver.solve(&self.checks, &given, None, &Limits::default())
        else {
            return None;
        };
        let renumber = |lit: &Lit| Some(self.output_var(lit.var())?.lit(lit.is_positive()));
        let whole = model.iter().filter_map(renumber).chain(part.assignment.iter().copied());
        Some(Answer::new(Verdict::True, whole.collect()))
    }

    /// Writes an answer for the original in competition form, under its names if it has any.
    ///
    /// # Errors
    /// If the writer fails.
    pub fn write_answer(&self, answer: &Answer, writer: &mut dyn Write) -> io::Result<()> {
        if self.lacks_move(answer) {
            writeln!(writer, "c the solver gave no assignment, so there is no move to show")?;
        }
        if self.names.is_empty() {
            solution::write(answer, self.qbf_size(), writer)?;
            return self.write_named_values(&answer.assignment, writer);
        }
        self.write_verdict(answer.verdict, writer)?;
        Names::parse(&self.names).write(answer, writer)
    }

    /// Writes the `s` line alone.
    pub(crate) fn write_verdict(&self, verdict: Verdict, writer: &mut dyn Write) -> io::Result<()> {
        solution::write_verdict(verdict, self.qbf_size(), writer)
    }

    /// Writes one of several models, as `v` lines that end in 0.
    #[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only a program prints lists"))]
    pub(crate) fn write_model(&self, model: &[Lit], writer: &mut dyn Write) -> io::Result<()> {
        if self.names.is_empty() {
            solution::write_values(model, writer)?;
            return self.write_named_values(model, writer);
        }
        let names = Names::parse(&self.names);
        // A frozen gate of a circuit has no name, and goes by its number.
        if names.form == Form::Plain && names.booleans().count() == names.variables.len() {
            return writeln!(
                writer,
                "v {}",
                [self.spell(model), vec!["0".into()]].concat().join(" ")
            );
        }
        names.write_values(model, true, writer)
    }

    /// Writes the assumptions that are to blame, if there are any.
    pub(crate) fn write_core(&self, core: &[Lit], writer: &mut dyn Write) -> io::Result<()> {
        self.write_core_as(core, false, writer)
    }

    /// Like [`Map::write_core`]. Where a list takes `only_names`, no line has the clauses' numbers.
    pub(crate) fn write_core_as(
        &self,
        core: &[Lit],
        only_names: bool,
        writer: &mut dyn Write,
    ) -> io::Result<()> {
        if core.is_empty() {
            return Ok(());
        }
        let (numbers, names): (Vec<String>, _) =
            (core.iter().map(Lit::to_string).collect(), self.spell(core));
        writeln!(writer, "c core {} 0", if only_names { &names } else { &numbers }.join(" "))?;
        if names != numbers {
            writeln!(writer, "c by name: {}", names.join(", "))?;
        }
        Ok(())
    }

    fn qbf_size(&self) -> Option<(u32, u64)> {
        (self.is_quantified() && Form::of(&self.names) == Form::Plain).then(|| self.original_size())
    }

    /// The names that comments gave to a variable.
    fn names_of(&self, var: Var) -> impl Iterator<Item = &Label> {
        let first = self.var_names.partition_point(|(other, _)| *other < var);
        let own = self.var_names[first..].iter().take_while(move |(other, _)| *other == var);
        own.map(|(_, label)| label)
    }

    /// Each literal by a name that a list reads back as that literal, or else by its number.
    fn spell(&self, lits: &[Lit]) -> Vec<String> {
        let booleans: Vec<(Var, &str)> = Names::parse(&self.names).booleans().collect();
        let mut uses: HashMap<&str, usize> = HashMap::new();
        for (_, label) in &self.var_names {
            *uses.entry(label.name.strip_prefix('-').unwrap_or(&label.name)).or_default() += 1;
        }
        let is_clear = |label: &&Label| is_listable(&label.name) && uses[&*label.name] == 1;
        let spell = |lit: &Lit| {
            let named = match booleans.binary_search_by_key(&lit.var(), |&(var, _)| var) {
                Ok(at) => Some((booleans[at].1, true)),
                Err(_) => {
                    self.names_of(lit.var()).find(is_clear).map(|l| (&*l.name, l.is_positive))
                }
            };
            match named {
                Some((name, sign)) if sign == lit.is_positive() => name.to_owned(),
                Some((name, _)) => format!("-{name}"),
                None => lit.to_string(),
            }
        };
        lits.iter().map(spell).collect()
    }

    fn write_named_values(&self, assignment: &[Lit], writer: &mut dyn Write) -> io::Result<()> {
        if self.var_names.is_empty() {
            return Ok(());
        }
        let mut out = BufWriter::new(writer);
        for lit in assignment {
            for Label { name, is_positive } in self.names_of(lit.var()) {
                writeln!(out, "c {name} = {}", u8::from(lit.is_positive() == *is_positive))?;
            }
        }
        out.flush()
    }
}
