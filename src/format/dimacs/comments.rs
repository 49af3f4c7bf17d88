//! Skips comments, but for the lines that model counters read.

use crate::error::Result;
use crate::format::Scanner;
use crate::formula::Counting;

/// Reads a comment to the end of its line. After other words it has to start with a lone `c`.
pub fn read(scanner: &mut Scanner, counting: &mut Counting) -> Result<()> {
    let fresh = scanner.line_is_fresh();
    match scanner.word()? {
        b"c" if fresh => read_counting(scanner, counting)?,
        word if word != b"c" && !fresh => return Err(scanner.unexpected("a literal")),
        _ => {}
    }
    scanner.skip_line()
}

fn read_counting(scanner: &mut Scanner, counting: &mut Counting) -> Result<()> {
    let starts_number = |byte: Option<u8>| byte.is_some_and(|b| b.is_ascii_digit() || b == b'-');
    let kind = match scanner.word()? {
        b"p" => scanner.word()?.to_vec(),
        b"ind" => b"ind".to_vec(),
        b"t" => {
            if let task @ (b"mc" | b"wmc" | b"pmc" | b"pwmc") = scanner.word()? {
                counting.task = Some(String::from_utf8_lossy(task).into_owned());
            }
            return Ok(());
        }
        _ => return Ok(()),
    };
    if !starts_number(scanner.peek_in_line()?) {
        return Ok(());
    }
    match &kind[..] {
        b"show" => counting.show_line = true,
        b"ind" => counting.ind_line = true,
        b"weight" => return read_weight(scanner, counting),
        _ => return Ok(()),
    }
    let projection = counting.projection.get_or_insert_default();
    while scanner.peek_in_line()?.is_some()
        && let Some(lit) = scanner.literal()?
    {
        projection.push(lit.var());
    }
    Ok(())
}

fn read_weight(scanner: &mut Scanner, counting: &mut Counting) -> Result<()> {
    let lit = scanner.literal()?.ok_or_else(|| scanner.error("0 cannot have a weight"))?;
    let mut words = Vec::new();
    while let word @ [_, ..] = scanner.word()? {
        words.push(String::from_utf8_lossy(word).into_owned());
    }
    if words.len() > 1 {
        words.pop_if(|word| word == "0");
    }
    if words.is_empty() {
        return Err(scanner.unexpected("a weight"));
    }
    counting.weights.push((lit, words.join(" ")));
    Ok(())
}
