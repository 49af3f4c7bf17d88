//! Solvers' answers: the SAT competition's form, MiniSat's result file, and QDIMACS's form.

use std::io::{self, BufWriter, Write};

use super::{Scanner, Source};
use crate::error::Result;
use crate::formula::{Answer, Lit, Verdict};

/// The most characters on a `v` line.
const LINE: usize = 78;

/// Whether a file that starts with these bytes is a solution and not a proof.
pub fn recognise(head: &[u8]) -> bool {
    let lines = head.split(|&byte| byte == b'\n' || byte == b'\r').map(<[u8]>::trim_ascii);
    let mut lines = lines.filter(|line| !matches!(line, [] | [b'c', ..]));
    lines.next().is_none_or(|line| b"svVSUI".contains(&line[0])) && head.trim_ascii() != b""
}

/// What a solver wrote.
#[derive(Debug, Default)]
pub struct Solution {
    /// The verdict, if one was stated.
    pub verdict: Option<Verdict>,
    pub assignment: Vec<Lit>,
    /// Whether it came in QDIMACS's form.
    quantified: bool,
}

/// Reads a solution that states its verdict.
pub fn read(source: Source) -> Result<Answer> {
    let mut scanner = Scanner::new(source);
    let Solution { verdict, assignment, .. } = scan(&mut scanner)?;
    let verdict =
        verdict.ok_or_else(|| scanner.error("there is no `s` line: is the output cut off?"));
    Ok(Answer::new(verdict?, assignment))
}

/// Reads a solver's output. Lines of any other form are its chatter, and are skipped.
pub fn scan(scanner: &mut Scanner) -> Result<Solution> {
    let mut solution = Solution::default();
    // Whether bare numbers are literals, and whether a list of them still lacks its 0.
    let (mut bare, mut open) = (false, false);
    while let Some(first) = scanner.peek()? {
        if bare && (first == b'-' || first.is_ascii_digit()) {
            open = literals(scanner, &mut solution.assignment)?;
            bare = open;
            continue;
        }
        let verdict = match scanner.word()? {
            b"v" => {
                open = literals(scanner, &mut solution.assignment)?;
                None
            }
            b"V" => {
                let unclosed = literals(scanner, &mut solution.assignment)?;
                if unclosed && scanner.rest().peek()?.is_empty() {
                    return Err(scanner.error("the last `V` line stops short: is it cut off?"));
                }
                None
            }
            b"s" => Some(status(scanner, &mut solution.quantified)?),
            b"SAT" => {
                bare = true;
                Some(Verdict::True)
            }
            b"SATISFIABLE" => Some(Verdict::True),
            b"UNSAT" | b"UNSATISFIABLE" => Some(Verdict::False),
            b"INDET" | b"INDETERMINATE" | b"UNKNOWN" => Some(Verdict::Unknown),
            _ => None,
        };
        if verdict.is_some() {
            if solution.verdict.is_some() && solution.verdict != verdict {
                return Err(scanner.error("this verdict contradicts an earlier one"));
            }
            solution.verdict = verdict;
        }
        scanner.skip_line()?;
    }
    if open && !(solution.quantified && scanner.line_is_fresh()) {
        return Err(scanner.error("the values do not end with 0: is the output cut off?"));
    }
    Ok(solution)
}

fn status(scanner: &mut Scanner, quantified: &mut bool) -> Result<Verdict> {
    match scanner.word()? {
        b"SATISFIABLE" | b"SAT" | b"TRUE" => Ok(Verdict::True),
        b"UNSATISFIABLE" | b"UNSAT" | b"FALSE" => Ok(Verdict::False),
        b"UNKNOWN" | b"INDETERMINATE" => Ok(Verdict::Unknown),
        b"cnf" => {
            *quantified = true;
            match scanner.word()? {
                b"1" => Ok(Verdict::True),
                b"0" => Ok(Verdict::False),
                b"-1" => Ok(Verdict::Unknown),
                _ => Err(scanner.unexpected("1, 0 or -1")),
            }
        }
        _ => Err(scanner.unexpected("SATISFIABLE, UNSATISFIABLE, UNKNOWN or cnf")),
    }
}

/// Reads the rest of a line. Returns whether it did not end with 0.
fn literals(scanner: &mut Scanner, into: &mut Vec<Lit>) -> Result<bool> {
    let mut open = true;
    while scanner.peek_in_line()?.is_some() {
        let lit = scanner.literal()?;
        open = lit.is_some();
        into.extend(lit);
    }
    Ok(open)
}

/// Writes an answer for a CNF formula, or for a QBF with these counts of variables and clauses.
pub fn write(answer: &Answer, qbf: Option<(u32, u64)>, sink: &mut dyn Write) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, sink);
    let (number, word) = match answer.verdict {
        Verdict::True => (1, "SATISFIABLE"),
        Verdict::False => (0, "UNSATISFIABLE"),
        Verdict::Unknown => (-1, "UNKNOWN"),
    };
    if let Some((vars, clauses)) = qbf {
        writeln!(out, "s cnf {number} {vars} {clauses}")?;
        answer.assignment.iter().try_for_each(|lit| writeln!(out, "V {lit} 0"))?;
        return out.flush();
    }
    writeln!(out, "s {word}")?;
    if answer.verdict == Verdict::True {
        let (mut line, mut digits) = (String::from("v"), itoa::Buffer::new());
        for number in answer.assignment.iter().map(|lit| lit.to_dimacs()).chain([0]) {
            let word = digits.format(number);
            if line.len() + word.len() >= LINE {
                writeln!(out, "{line}")?;
                line.truncate(1);
            }
            line.extend([" ", word]);
        }
        writeln!(out, "{line}")?;
    }
    out.flush()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<(Verdict, Vec<i32>)> {
        let answer = read(Source::from_bytes("solution", text))?;
        Ok((answer.verdict, answer.assignment.iter().map(|lit| lit.to_dimacs()).collect()))
    }

    #[test]
    fn every_form_is_read() {
        for text in [
            "c hello\ns SATISFIABLE\nv 1\nv -2 0\nc 3 seconds\n",
            "v 1 -2 0\r\ns SATISFIABLE",
            "SAT\n1 -2 0\n",
            "s cnf 1 2 2\nV 1 0\nV -2 0\n",
            "s cnf 1 2 2\nV 1\nV -2\n",
            "s cnf 1 2 2\nv 1 -2\n",
        ] {
            assert!(recognise(text.as_bytes()));
            assert_eq!(parse(text).unwrap(), (Verdict::True, vec![1, -2]), "{text}");
        }
        assert_eq!(parse("UNSAT\n").unwrap(), (Verdict::False, vec![]));
        assert_eq!(parse("s cnf 0 2 2\nV -1 0\n").unwrap(), (Verdict::False, vec![-1]));
        assert_eq!(parse("s cnf -1 2 2\n").unwrap(), (Verdict::Unknown, vec![]));
    }

    #[test]
    fn output_that_is_cut_off_or_contradicts_itself_is_refused() {
        for (text, cause) in [
            ("c working\n", "no `s` line"),
            ("s SATISFIABLE\nv 1 -2\n", "do not end with 0"),
            ("SAT\n1 -2", "do not end with 0"),
            ("s cnf 1 20 2\nV 1 0\nV -1", "stops short"),
            ("s SATISFI", "found `SATISFI`"),
            ("s SATISFIABLE\ns UNSATISFIABLE\n", "contradicts"),
        ] {
            let message = parse(text).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }

    #[test]
    fn what_is_written_reads_back() {
        let lits = (1..500).filter_map(|n| Lit::from_dimacs(if n % 3 == 0 { -n } else { n }));
        let answer = Answer::new(Verdict::True, lits.collect());
        for qbf in [None, Some((500, 1))] {
            let mut text = Vec::new();
            write(&answer, qbf, &mut text).unwrap();
            assert!(text.split(|&byte| byte == b'\n').all(|line| line.len() <= LINE));
            assert_eq!(read(Source::from_bytes("solution", text)).unwrap(), answer);
        }
    }
}
