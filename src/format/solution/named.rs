//! Answers in the terms of an input that is not DIMACS: one answer, or a list of models.

use super::colour::Filter;
use super::verdict_of;
use crate::csp::index_ranges;
use crate::error::{Error, Result};
use crate::format::Source;
use crate::format::structured::legend::{Form, Named, Names};
use crate::formula::{Answer, HashMap, HashSet, Verdict};

/// The most that `0x5` repeats.
const MOST_REPEATS: usize = 1 << 22;
const START: &str = "<instantiation";

/// Names, each with its value and its line.
type Values<'t> = Vec<((&'t str, &'t str), u64)>;

/// Reads the answers, of which there is at least one. A model gives every variable a value, unless it is
/// one of a list in the plain form, which may be projected.
pub fn read_named(source: Source, names: &Names) -> Result<Vec<Answer>> {
    let ((file, text), mut filter) =
        (source.into_text(1, &mut Default::default())?, Filter::default());
    let text =
        String::from_utf8_lossy(&Vec::from_iter(text.bytes().filter(|&byte| filter.keeps(byte))))
            .into_owned();
    let is_bare = text.trim_start().starts_with('<');
    let (mut verdict, mut models, mut open) =
        (is_bare.then_some(Verdict::True), Vec::new(), Vec::new());
    let (mut is_list, mut markup) = (false, if is_bare { text.clone() } else { String::new() });
    for (line, number) in text.lines().zip(1..) {
        match (&line.split_whitespace().collect::<Vec<&str>>()[..], names.form) {
            (["s", "cnf", truth, ..], _) => {
                verdict = ["0", "1"].contains(truth).then(|| Verdict::from(*truth == "1"))
            }
            (["s", word], _) => verdict = verdict_of(word.as_bytes()),
            (["v", ..], Form::Xcsp3) => markup.extend([&line.trim_start()[1..], " "]),
            (["v", words @ ..], Form::Opb) => {
                // A list has each model on a line of its own.
                if open.first().is_some_and(|&((name, _), _)| {
                    words.first().is_some_and(|word| assignment(word).0 == name)
                }) {
                    models.push(std::mem::take(&mut open));
                }
                open.extend(words.iter().map(|word| (assignment(word), number)));
            }
            (["V", word, ..], _) => open.push((assignment(word), number)),
            (["v", words @ .., "0"], _) => {
                is_list = true;
                models.push(words.iter().map(|word| (assignment(word), number)).collect());
            }
            (["v", ..], _) => {
                return Err(Error::syntax(
                    &file,
                    number,
                    1,
                    "the values do not end with 0: is the list cut off?",
                ));
            }
            _ => {}
        }
    }
    let fault = |cause: String| Error::invalid(format!("{file}: {cause}"));
    let starts =
        text.lines().zip(1..).flat_map(|(line, number)| line.matches(START).map(move |_| number));
    for (part, line) in markup.split(START).skip(1).zip(starts) {
        models.push(instantiation(part, line, names).ok_or_else(|| {
            fault("an <instantiation> is cut off, or its lists do not fit".into())
        })?);
    }
    if models.is_empty() || !open.is_empty() {
        models.push(open);
    }
    let verdict = verdict.unwrap_or(if is_list { Verdict::True } else { Verdict::Unknown });
    let by_name: HashMap<&str, &Named> =
        names.variables.iter().map(|named| (named.name, named)).collect();
    let answer = |values: Values| {
        let (mut lits, mut seen) = (Vec::new(), HashSet::default());
        for ((name, value), line) in values {
            let named = by_name.get(name).filter(|_| seen.insert(name));
            let given = named.and_then(|named| {
                if value == "*" { Some(Vec::new()) } else { names.literals(named, value) }
            });
            let cause = || match by_name.contains_key(name) {
                true => format!("`{name}={value}` is a second value, or is not in the domain"),
                false => format!("`{name}` is no variable of the first block"),
            };
            lits.extend(given.ok_or_else(|| Error::syntax(&file, line, 1, cause()))?);
        }
        let must_be_whole = !is_list && verdict == Verdict::True && names.winner == Verdict::True;
        let missing =
            names.variables.iter().find(|named| must_be_whole && !seen.contains(named.name));
        missing.map_or(Ok(Answer::new(verdict, lits)), |named| {
            Err(fault(format!("`{}` has no value", named.name)))
        })
    };
    models.into_iter().map(answer).collect()
}

/// Reads `x=a`, `x` or `-x`.
fn assignment(word: &str) -> (&str, &str) {
    word.split_once('=')
        .unwrap_or(word.strip_prefix(['-', '~']).map_or((word, "1"), |name| (name, "0")))
}

/// Solvers write `x[][]` for a whole array, `0x3` for three zeros, and `*` for a hole or for any value.
fn instantiation<'t>(markup: &'t str, line: u64, names: &Names<'t>) -> Option<Values<'t>> {
    let inside = |tag: &str| {
        Some(
            markup
                .split_once(&format!("<{tag}>"))?
                .1
                .split_once(&format!("</{tag}>"))?
                .0
                .split_whitespace(),
        )
    };
    /// The first and last index, or `None` for all.
    type Indices = Option<(usize, usize)>;
    let (mut list, mut values) = (Vec::new(), Vec::new());
    for word in inside("list")? {
        let Some(start) = word.find('[').filter(|_| word.contains("[]") || word.contains(".."))
        else {
            list.push(word);
            continue;
        };
        let wanted = index_ranges(&word[start..])?;
        let fits = |(wanted, own): (&Indices, Indices)| {
            wanted.zip(own).is_none_or(|(wanted, own)| (wanted.0..=wanted.1).contains(&own.0))
        };
        let is_meant = |name: &&str| {
            name.starts_with(&word[..=start])
                && index_ranges(&name[start..]).is_some_and(|own| wanted.iter().zip(own).all(fits))
        };
        list.extend(names.variables.iter().map(|named| named.name).filter(is_meant));
    }
    for word in inside("values")? {
        let repeated = word.split_once('x').filter(|_| !word.starts_with(char::is_alphabetic));
        let (value, times) = repeated
            .map_or(Some((word, 1)), |(value, times)| Some((value, times.parse().ok()?)))?;
        values.extend(std::iter::repeat_n(
            value,
            Some(times)
                .filter(|&times: &usize| times <= MOST_REPEATS.saturating_sub(values.len()))?,
        ));
    }
    if values.len() > list.len() {
        values.retain(|&value| value != "*");
    }
    (values.len() == list.len())
        .then(|| list.into_iter().zip(values).map(|pair| (pair, line)).collect())
}
