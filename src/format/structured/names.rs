//! Answers under the names of a QCIR or QCSP input: `V x=a 0`, or `V -x 0` over the sort `bool`.
//!
//! A map keeps the names of the outermost block as lines: the block's quantifier, and then
//! `sort NAME ELEMENTS` before each run of lines `var NAME FIRST_BIT`.

use std::collections::HashMap;
use std::io::{self, BufRead, BufWriter, Read, Write};

use crate::error::{Error, Result};
use crate::format::Source;
use crate::formula::{Answer, Lit, Quantifier, Var, Verdict};
use crate::qcsp::encode::{bit_count, code, decode};
use crate::qcsp::{Instance, Value, Variable};

/// The most bytes in a line of an answer.
const LONGEST_LINE: u64 = 1 << 12;

/// The variables that an answer shows, with their names.
fn shown(instance: &Instance) -> (Quantifier, Vec<(Variable, String)>) {
    let sentence = &instance.sentence;
    let (quantifier, mut block) =
        sentence.prefix().into_iter().next().unwrap_or((Quantifier::Exists, Vec::new()));
    block.retain(|&variable| !sentence.binding(variable).hidden);
    (quantifier, label(instance, block))
}

/// Gives each variable a name of its own: where several have the same, the location of the
/// quantifier is added, as in `x@5`.
fn label(instance: &Instance, variables: Vec<Variable>) -> Vec<(Variable, String)> {
    let mut uses: HashMap<&str, usize> = HashMap::default();
    variables.iter().for_each(|&variable| *uses.entry(instance.name(variable)).or_default() += 1);
    let label = |variable| match instance.name(variable) {
        name if uses[name] == 1 => (variable, name.to_owned()),
        name => (variable, format!("{name}@{}", instance.sentence.binding(variable).location + 1)),
    };
    variables.into_iter().map(label).collect()
}

/// The names of the variables of [`Instance::to_formula`], but for the gates of a circuit. The bits
/// of a variable with more than two values are `x[0]`, `x[1]` and so on.
pub fn of_bits(instance: &Instance) -> Vec<(Var, String)> {
    let (sentence, starts) = (&instance.sentence, instance.bit_starts());
    let variables = sentence.variables().filter(|&v| sentence.binding(v).definition.is_empty());
    let mut bits = Vec::new();
    for (variable, name) in label(instance, variables.collect()) {
        let count = bit_count(instance.size(variable));
        for bit in 0..count {
            let var = Var::from_index((starts[variable.index()] + bit) as usize + 1);
            bits.push((var, if count == 1 { name.clone() } else { format!("{name}[{bit}]") }));
        }
    }
    bits
}

/// The lines for a map of [`Instance::to_formula`].
pub fn lines(instance: &Instance) -> Vec<String> {
    let (starts, (quantifier, mut variables)) = (instance.bit_starts(), shown(instance));
    let sort_of = |&(variable, _): &(Variable, String)| instance.sentence.binding(variable).sort;
    variables.sort_by_key(sort_of);
    let mut lines =
        vec![if quantifier == Quantifier::Exists { "exists" } else { "forall" }.to_owned()];
    for run in variables.chunk_by(|a, b| sort_of(a) == sort_of(b)) {
        let sort = instance.sort(run[0].0);
        lines.push(format!("sort {} {}", sort.name, sort.elements().join(" ")));
        lines.extend(
            run.iter()
                .map(|(variable, name)| format!("var {name} {}", starts[variable.index()] + 1)),
        );
    }
    lines
}

fn is_bool(sort: &str, elements: &[impl AsRef<str>]) -> bool {
    sort == "bool" && elements.iter().map(AsRef::as_ref).eq(["0", "1"])
}

fn spell(name: &str, element: &str, is_bool: bool) -> String {
    match element {
        "0" if is_bool => format!("-{name}"),
        "1" if is_bool => name.to_owned(),
        _ => format!("{name}={element}"),
    }
}

/// Writes the values that an assignment gives to the outermost block, if that block's player wins.
pub fn write_values(
    instance: &Instance,
    verdict: Verdict,
    values: &[(Variable, Value)],
    sink: &mut dyn Write,
) -> io::Result<()> {
    let out = &mut BufWriter::new(sink);
    let (quantifier, block) = shown(instance);
    let wins = verdict == Verdict::from(quantifier == Quantifier::Exists);
    let values: HashMap<Variable, Value> = values.iter().copied().collect();
    for (variable, name) in block.into_iter().filter(|_| wins) {
        if let Some(&value) = values.get(&variable) {
            let (sort, elements) =
                (&instance.sort(variable).name, instance.sort(variable).elements());
            writeln!(
                out,
                "V {} 0",
                spell(&name, &elements[value as usize], is_bool(sort, elements))
            )?;
        }
    }
    out.flush()
}

/// A variable of a map's lines.
struct Named<'a> {
    name: &'a str,
    first_bit: u32,
    /// The position of its sort.
    sort: usize,
}

/// What a map's lines say. Lines of any other form are skipped.
pub struct Names<'a> {
    /// The verdict that comes with a move in the outermost block.
    winner: Verdict,
    sorts: Vec<(Vec<&'a str>, bool)>,
    variables: Vec<Named<'a>>,
}

impl<'a> Names<'a> {
    pub fn parse(lines: &'a [String]) -> Names<'a> {
        let winner = Verdict::from(lines.first().is_none_or(|line| line != "forall"));
        let mut names = Names { winner, sorts: Vec::new(), variables: Vec::new() };
        for line in lines {
            match (&line.split(' ').collect::<Vec<_>>()[..], names.sorts.len().checked_sub(1)) {
                (["sort", sort, elements @ ..], _) if !elements.is_empty() => {
                    names.sorts.push((elements.to_vec(), is_bool(sort, elements)));
                }
                (&["var", name, bit], Some(sort)) => {
                    names.variables.extend(bit.parse().ok().map(|first_bit| Named {
                        name,
                        first_bit,
                        sort,
                    }));
                }
                _ => {}
            }
        }
        names.variables.sort_by_key(|variable| variable.first_bit);
        names
    }

    /// The variables over the sort `bool`, ascending, each with its name.
    pub fn booleans(&self) -> impl Iterator<Item = (Var, &'a str)> {
        let booleans = self.variables.iter().filter(|variable| self.sorts[variable.sort].1);
        booleans.filter_map(|variable| Some((Var::new(variable.first_bit)?, variable.name)))
    }

    /// Whether there is no variable over another sort.
    pub fn are_all_boolean(&self) -> bool {
        self.sorts.iter().all(|&(_, is_bool)| is_bool)
    }

    /// Writes the values of an answer for the translation to clauses.
    pub fn write(&self, answer: &Answer, sink: &mut dyn Write) -> io::Result<()> {
        let out = &mut BufWriter::new(sink);
        let bits: HashMap<u32, bool> =
            answer.assignment.iter().map(|lit| (lit.var().number(), lit.is_positive())).collect();
        for &Named { name, first_bit, sort } in
            self.variables.iter().filter(|_| answer.verdict == self.winner)
        {
            let (elements, is_bool) = &self.sorts[sort];
            let (size, bit) =
                (elements.len() as Value, |at| bits.get(&first_bit.saturating_add(at)));
            if (0..bit_count(size)).all(|at| bit(at).is_some()) {
                let value = decode(size, |at| bit(at) == Some(&true));
                writeln!(out, "V {} 0", spell(name, elements[value as usize], *is_bool))?;
            }
        }
        out.flush()
    }

    /// Reads an answer under these names as one for the translation to clauses. An answer of true
    /// to an existential block must give all its variables a value.
    pub fn read(&self, mut source: Source) -> Result<Answer> {
        let mut open: HashMap<&str, &Named> =
            self.variables.iter().map(|variable| (variable.name, variable)).collect();
        let (mut answer, mut line) = (Answer::new(Verdict::Unknown, Vec::new()), Vec::new());
        for number in 1.. {
            line.clear();
            let length = source.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut line);
            if length.map_err(|error| Error::io(source.name(), error))? == 0 {
                break;
            }
            match String::from_utf8_lossy(&line).split_whitespace().collect::<Vec<_>>()[..] {
                ["s", "cnf", verdict @ ("0" | "1"), ..] => {
                    answer.verdict = Verdict::from(verdict == "1")
                }
                ["V", value, ..] => {
                    let unknown = || {
                        Error::syntax(
                            source.name(),
                            number,
                            3,
                            format!("`{value}` gives no value to a variable that lacks one"),
                        )
                    };
                    answer.assignment.extend(self.bits(value, &mut open).ok_or_else(unknown)?);
                }
                _ => {}
            }
        }
        match open
            .keys()
            .min()
            .filter(|_| answer.verdict == Verdict::True && self.winner == Verdict::True)
        {
            Some(name) => Err(Error::invalid(format!("{}: `{name}` has no value", source.name()))),
            None => Ok(answer),
        }
    }

    fn bits(&self, text: &str, open: &mut HashMap<&str, &Named>) -> Option<Vec<Lit>> {
        let signed = text.strip_prefix('-').map_or((text, "1"), |name| (name, "0"));
        let (name, element) = text.split_once('=').unwrap_or(signed);
        let variable = open.remove(name)?;
        let elements = &self.sorts[variable.sort].0;
        let value = elements.iter().position(|&other| other == element)?;
        let bits = code(value as Value, elements.len() as Value);
        bits.map(|(at, set)| Some(Var::new(variable.first_bit.checked_add(at)?)?.lit(set)))
            .collect()
    }
}
