//! Reads the count that a model counter prints.

use std::io::BufRead;

use dashu_ratio::RBig;

use super::number;
use crate::error::{Error, Result};
use crate::format::Source;

pub enum Printed {
    Nothing,
    GaveUp,
    Exact(RBig),
    /// The counter calls it approximate, or has rounded it to floating point.
    Rounded(RBig),
}

/// Takes the competition's `c s exact ...` and `c s approx ...`, or the older `s mc N` and `s N`.
pub fn scan(source: Source) -> Result<Printed> {
    let (name, mut printed) = (source.name().to_owned(), Printed::Nothing);
    for (line, number) in source.split(b'\n').zip(1..) {
        let line = line.map_err(|error| Error::io(&name, error))?;
        let line = String::from_utf8_lossy(&line);
        let words: Vec<&str> = line.split_ascii_whitespace().collect();
        let (word, is_exact) = match words[..] {
            ["c", "s", "exact", _, "int" | "frac", word]
            | ["c", "s", "exact", "int" | "frac", word] => (word, true),
            ["c", "s", "exact" | "approx", .., word] => (word, false),
            ["s", "UNKNOWN"] => return Ok(Printed::GaveUp),
            ["s", "UNSATISFIABLE"] => ("0", true),
            ["s", "mc" | "pmc" | "wmc" | "pwmc", word] | ["s", word]
                if word.starts_with(|c: char| c.is_ascii_digit()) =>
            {
                (word, word.bytes().all(|byte| byte.is_ascii_digit()))
            }
            _ => continue,
        };
        let refusal =
            || Error::syntax(&name, number, 1, format!("expected a count, found `{word:.24}`"));
        let count = number::parse(word.as_bytes()).ok_or_else(refusal)?;
        printed = match printed {
            Printed::Exact(first) if is_exact && first != count => {
                return Err(Error::syntax(
                    &name,
                    number,
                    1,
                    "this count differs from the one before",
                ));
            }
            // A counter that only approximates may repeat its number in the older form.
            Printed::Rounded(first) if first == count && words[0] == "s" => Printed::Rounded(first),
            Printed::Exact(first) if !is_exact && first != count => Printed::Exact(first),
            _ if is_exact => Printed::Exact(count),
            _ => Printed::Rounded(count),
        };
    }
    Ok(printed)
}
