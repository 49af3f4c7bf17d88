//! Answers under the names of a QCIR or QCSP input: one answer in `V` lines, or a list of models.

use std::io::Read;

use crate::error::{Error, Result};
use crate::format::Source;
use crate::format::structured::names::Names;
use crate::formula::{Answer, HashMap, Var, Verdict};

/// Reads the answers. In a list each model is a line such as `v a -b 0`.
pub fn read_named(mut source: Source, names: &Names) -> Result<Vec<Answer>> {
    let (file, mut bytes) = (source.name().to_owned(), Vec::new());
    source.read_to_end(&mut bytes).map_err(|error| Error::io(&file, error))?;
    let vars: HashMap<&str, Var> = names.booleans().map(|(var, name)| (name, var)).collect();
    let mut models = Vec::new();
    for (line, number) in String::from_utf8_lossy(&bytes).lines().zip(1..) {
        let error = |cause: &str| Error::syntax(&file, number, 1, cause);
        let literal = |word: &&str| {
            let (name, value) = word.strip_prefix('-').map_or((*word, true), |name| (name, false));
            let unknown = || error(&format!("`{name}` is no Boolean variable of the first block"));
            vars.get(name).map(|var| var.lit(value)).ok_or_else(unknown)
        };
        match &line.split_whitespace().collect::<Vec<&str>>()[..] {
            ["v", values @ .., "0"] => {
                let model = values.iter().map(literal).collect::<Result<_>>()?;
                models.push(Answer::new(Verdict::True, model));
            }
            ["v", ..] => return Err(error("the values do not end with 0: is the list cut off?")),
            ["s", "cnf", "0", ..] => break,
            _ => {}
        }
    }
    if models.is_empty() {
        models.push(names.read(Source::from_bytes(file, bytes))?);
    }
    Ok(models)
}
