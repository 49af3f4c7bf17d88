//! Finds the items of a list. Besides commas and blanks, it may have the frame of a line that
//! prejudge, a solver or a counter writes, so that such a line can be pasted as it is.

use super::{Vocabulary, unsigned};
use crate::formula::split_outside_brackets;

/// A part of the text, and what is wrong with it.
pub type Fault<'a> = (&'a str, String);

/// The comments that hold a list. If a text has several kinds, the first of these counts.
const LISTING_COMMENTS: [&str; 4] = ["c core", BY_NAME, "c p show", SUPPORT];
/// The one among them that does not end in 0.
const BY_NAME: &str = "c by name:";
/// The one that prose may start like, as in `c ind 3 of the series`.
const SUPPORT: &str = "c ind";

/// A list that is given as an argument. A 0 may only end a line, and there are no comments.
pub fn of_argument<'a>(words: &Vocabulary, text: &'a str) -> Result<Vec<&'a str>, Fault<'a>> {
    let is_framed = |line| {
        is_verdict(words, line) || LISTING_COMMENTS.iter().any(|start| after(line, start).is_some())
    };
    if lines(text).any(is_framed) && !words.is_name(text.trim()) {
        let found = of_file(words, text)?;
        return if found.is_empty() {
            Err((text, "it lists no variable".into()))
        } else {
            Ok(found)
        };
    }
    let mut found = Vec::new();
    for line in lines(text) {
        let mut items = of_line(words, line)?;
        let zero_is_name = words.is_name("0") && line.contains(',');
        if items.len() > 1 && items.last() == Some(&"0") && !zero_is_name {
            items.pop();
        }
        found.extend(items);
    }
    Ok(found)
}

/// A list in a file, which may have comments and zeros. A comment that holds a list counts only if
/// there are no other items.
pub fn of_file<'a>(words: &Vocabulary, text: &'a str) -> Result<Vec<&'a str>, Fault<'a>> {
    let mut found = Vec::new();
    for line in lines(text).filter(|line| !is_comment(words, line) && !is_verdict(words, line)) {
        found.extend(of_line(words, line)?);
    }
    found.retain(|&item| item != "0" || words.takes_only_names() && words.is_name(item));
    for start in LISTING_COMMENTS {
        if !found.is_empty() {
            break;
        }
        for list in lines(text).filter_map(|line| after(line, start)) {
            let is_prose = start == SUPPORT && list.contains(char::is_alphabetic);
            match without_zero(list).filter(|_| start != BY_NAME) {
                Some(closed) => found.extend(items(words, closed)),
                None if is_prose || list == "0" && start != BY_NAME => {}
                None => found.extend(items(words, list)),
            }
        }
    }
    Ok(found)
}

/// The line and column at which a part of the text starts.
pub fn place(text: &str, part: &str) -> (u64, u64) {
    let before = &text[..part.as_ptr().addr() - text.as_ptr().addr()];
    let breaks = before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
    let line_start = before.rfind(['\n', '\r']).map_or(0, |end| end + 1);
    (breaks as u64 + 1, (before.len() - line_start) as u64 + 1)
}

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split(['\n', '\r']).map(str::trim)
}

/// What follows these words at the start of the line.
fn after<'a>(line: &'a str, start: &str) -> Option<&'a str> {
    start.split(' ').try_fold(line, |rest, word| {
        let rest = rest.strip_prefix(word)?;
        rest.starts_with(char::is_whitespace).then(|| rest.trim_start())
    })
}

/// What comes before the blank and the 0 that end the text.
fn without_zero(text: &str) -> Option<&str> {
    text.strip_suffix('0').filter(|rest| rest.ends_with(char::is_whitespace))
}

/// A name may start as a comment does, and a misspelt one must not pass for a comment.
fn is_comment(words: &Vocabulary, line: &str) -> bool {
    if words.names.is_none() {
        return line.starts_with(['c', '#']);
    }
    let is_listing = |&start: &&str| {
        after(line, start).is_some() && !start.split(' ').all(|word| words.is_name(word))
    };
    let is_mark = |&first: &&str| (first == "c" || first.starts_with('#')) && !words.is_name(first);
    !words.is_name(line)
        && (LISTING_COMMENTS.iter().any(is_listing)
            || items(words, line).first().is_some_and(is_mark))
}

fn is_verdict(words: &Vocabulary, line: &str) -> bool {
    let verdict = after(line, "s").and_then(|rest| rest.split_whitespace().next());
    verdict.is_some_and(|word| {
        ["SATISFIABLE", "UNSATISFIABLE", "cnf"].contains(&word) && !words.is_name(word)
    }) && !words.is_name(line)
}

/// The items of a line, which may start like one of a model.
fn of_line<'a>(words: &Vocabulary, line: &'a str) -> Result<Vec<&'a str>, Fault<'a>> {
    let mut items = items(words, line);
    if matches!(items[..], [mark @ ("v" | "V"), _, ..] if !words.is_name(mark)) {
        items.remove(0);
        items.pop_if(|&mut last| last == "0");
    } else if let [_, .., last @ "0"] = items[..]
        && words.takes_only_names()
        && words.is_name(last)
        && !line.contains(',')
    {
        let cause = "this 0 may be a name or the end of the list; put commas between the items";
        return Err((last, cause.to_owned()));
    }
    Ok(items)
}

/// Splits at commas and blanks, but not within a name such as `edge(1, 2)` or `Dark mode`.
fn items<'a>(words: &Vocabulary, list: &'a str) -> Vec<&'a str> {
    let is_whole = |text: &str| words.is_name(text) || words.is_name(unsigned(text));
    if is_whole(list.trim()) {
        return vec![list.trim()];
    }
    let mut items = Vec::new();
    for piece in split_outside_brackets(list, |c| c == ',') {
        match is_whole(piece) {
            true => items.push(piece),
            false => items.extend(split_outside_brackets(piece, char::is_whitespace)),
        }
    }
    items
}
