//! Knows the proof formats that are not read, so that they can be refused by name.

use crate::formula::Lit;

/// What a file that starts with `head` is, if it is no certificate that is read. The formula has
/// this many clauses.
pub fn recognise(head: &[u8], clauses: usize) -> Option<&'static str> {
    // A binary step ends with a zero byte, and no text has one.
    match head {
        [b'o', ..] if head.contains(&0) => return Some("a binary FRAT proof"),
        [b'a' | b'd', ..] if head.contains(&0) || !head.is_ascii() => return None,
        _ => {}
    }
    let lines = head.split(|&byte| byte == b'\n' || byte == b'\r').map(<[u8]>::trim_ascii);
    // Comments start with `c`, in VeriPB with `*`, and in S-expressions with `;`.
    let mut lines = lines.filter(|line| !matches!(line, [] | [b'c' | b'*' | b';', ..])).map(words);
    let first = lines.next()?;
    // TraceCheck lists clauses of the input, each as `ID LITS 0 0`. In LRAT the ids are above theirs.
    let is_input = |line: &[&[u8]]| match *line {
        [id, _, .., b"0", b"0"] => number(id).is_some_and(|id| id <= clauses),
        _ => false,
    };
    Some(match first[..] {
        [b"pseudo-Boolean", b"proof", ..] => "a VeriPB proof",
        [b"o" | b"a", id, ..] if number(id).is_some() || id == b"x" => "a FRAT proof",
        [b"p", b"qrp" | b"bqrp", ..] => "a QRP trace",
        [b"p", b"idrup" | b"lidrup", ..] | [b"i", .., b"0"] => "an IDRUP or LIDRUP proof",
        [b"p", b"cnf", ..] => "a formula",
        [b"prejudge", b"map", ..] => "a map",
        [[b'(', ..], ..] => "a proof in S-expressions, such as Alethe or LFSC",
        _ if is_input(&first) && lines.next().is_some_and(|second| is_input(&second)) => {
            "a TraceCheck proof"
        }
        _ => return None,
    })
}

fn words(line: &[u8]) -> Vec<&[u8]> {
    line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).collect()
}

fn number(word: &[u8]) -> Option<usize> {
    str::from_utf8(word).ok()?.parse().ok()
}

/// What follows the clause in a step of PR or SR, which are otherwise written like DRAT or LRAT.
///
/// Each part of a witness starts with the clause's first literal again. But a plain clause may repeat
/// a literal too, so this is only a likely cause, for a proof that has failed.
#[derive(Clone, Copy)]
pub enum Witness {
    Assignment,
    Substitution,
}

impl Witness {
    pub fn of(written: &[Lit]) -> Option<Witness> {
        let (pivot, rest) = written.split_first()?;
        match rest.iter().filter(|&lit| lit == pivot).count() {
            0 => None,
            1 => Some(Witness::Assignment),
            _ => Some(Witness::Substitution),
        }
    }

    /// What to add to a failure, if the step at this place has the witness.
    pub fn note(self, place: &str, has_hints: bool) -> String {
        let format = match (self, has_hints) {
            (Witness::Assignment, false) => "PR (DPR)",
            (Witness::Assignment, true) => "LPR",
            (Witness::Substitution, false) => "SR (DSR)",
            (Witness::Substitution, true) => "SR (LSR)",
        };
        format!(
            "; {place} repeats its first literal, which starts a witness in {format}, and such \
             proofs cannot be checked"
        )
    }
}
