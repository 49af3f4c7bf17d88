//! The formats of related problems, which are refused by name. Some look so much like DIMACS that
//! they would otherwise be read as it, with another meaning.

use std::path::Path;

use crate::format::output::plain_suffix;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Foreign {
    Wcnf,
    Gcnf,
    Icnf,
    Knf,
    Opb,
    Aiger,
    FlatZinc,
    SmtLib,
    Xcsp,
}

/// How much of a file is enough to tell its format.
pub const SIGHT: usize = 1 << 16;

/// What is said of numbers that may be weights.
pub const IF_WEIGHTS: &str =
    "if a clause's first number is its weight, this is WCNF (for MaxSAT), which is not supported";

/// The words that can open a model in FlatZinc or MiniZinc.
const ZINC_WORDS: [&str; 10] =
    ["var", "array", "predicate", "solve", "int", "bool", "float", "set", "include", "enum"];

impl Foreign {
    /// The format that a file's name stands for, compressed or not.
    pub fn of_name(name: &str) -> Option<Foreign> {
        Some(match plain_suffix(Path::new(name)).as_str() {
            "wcnf" => Foreign::Wcnf,
            "gcnf" => Foreign::Gcnf,
            "icnf" => Foreign::Icnf,
            "knf" => Foreign::Knf,
            "opb" | "wbo" => Foreign::Opb,
            "aag" | "aig" => Foreign::Aiger,
            "fzn" | "mzn" => Foreign::FlatZinc,
            "smt" | "smt2" => Foreign::SmtLib,
            "xml" | "xcsp" | "xcsp3" => Foreign::Xcsp,
            _ => return None,
        })
    }

    /// The format with this word after the `p` of its header.
    pub fn of_header(word: &[u8]) -> Option<Foreign> {
        match word {
            b"wcnf" => Some(Foreign::Wcnf),
            b"gcnf" => Some(Foreign::Gcnf),
            b"inccnf" | b"icnf" => Some(Foreign::Icnf),
            b"knf" => Some(Foreign::Knf),
            _ => None,
        }
    }

    /// The format in which a clause may start with this word.
    pub fn of_mark(word: &[u8]) -> Option<Foreign> {
        match word {
            b"h" => Some(Foreign::Wcnf),
            [b'{', b'0'..=b'9', ..] => Some(Foreign::Gcnf),
            b"k" => Some(Foreign::Knf),
            _ => None,
        }
    }

    /// The format that opens with this text, which follows any `c` comments. No DIMACS file does.
    pub fn of_opening(text: &[u8]) -> Option<Foreign> {
        let text = String::from_utf8_lossy(&text[..text.len().min(SIGHT)]);
        let mut lines = text.split(['\n', '\r']).map(str::trim);
        // A `%` starts a comment in FlatZinc.
        let line = lines.find(|line| !line.is_empty() && !line.starts_with('%'))?;
        let (word, rest) =
            line.split_at(line.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(line.len()));
        let next = rest.trim_start().chars().next();
        match (word, next) {
            ("aag" | "aig", Some('0'..='9')) => Some(Foreign::Aiger),
            ("", Some('<')) => Some(Foreign::Xcsp),
            ("", Some(';')) => Some(Foreign::SmtLib),
            ("", Some('(')) if rest[1..].trim_start().starts_with(char::is_alphabetic) => {
                Some(Foreign::SmtLib)
            }
            ("", Some('*')) | ("min" | "max" | "soft", Some(':')) => Some(Foreign::Opb),
            _ if ZINC_WORDS.contains(&word) => Some(Foreign::FlatZinc),
            _ => is_inequality(line).then_some(Foreign::Opb),
        }
    }

    /// The cause for an error. `sign` is what shows the format.
    pub fn refusal(self, sign: &str) -> String {
        let format = match self {
            Foreign::Wcnf => "WCNF (weighted clauses, for MaxSAT)",
            Foreign::Gcnf => "GCNF (clauses in groups)",
            Foreign::Icnf => "iCNF (incremental CNF)",
            Foreign::Knf => "KNF (cardinality constraints)",
            Foreign::Opb => "OPB (pseudo-Boolean constraints)",
            Foreign::Aiger => "AIGER (an and-inverter graph)",
            Foreign::FlatZinc => "FlatZinc or MiniZinc (a constraint model)",
            Foreign::SmtLib => "SMT-LIB",
            Foreign::Xcsp => "XCSP3 or other XML",
        };
        let how = match self {
            Foreign::Knf => "as plain CNF; KNF needs the header `p knf`, and the feature `knf`",
            Foreign::Opb | Foreign::Xcsp => {
                "as DIMACS; it is read as a `Problem`, with the feature of its name, if its text starts as such"
            }
            _ => "here; prejudge reads DIMACS CNF, QDIMACS, QCIR, QCSP, XCSP3, OPB and KNF",
        };
        format!("by its {sign} this is {format}, which is not supported {how}")
    }
}

/// Whether the line is like `+3 x1 -2 ~x4 >= 1 ;`, or the start of that. A clause can have such
/// words only in a comment.
fn is_inequality(line: &str) -> bool {
    let before_comment: Vec<&str> = line.split_whitespace().take_while(|&w| w != "c").collect();
    let has_relation = before_comment.iter().any(|word| word.contains(['=', '<', '>']));
    // After a 0, an `x` starts an XOR.
    let has_term = matches!(before_comment[..], [factor, variable, ..]
        if factor != "0" && variable.starts_with(['x', '~']));
    line.starts_with(|c: char| c.is_ascii_digit() || "+-[".contains(c))
        && (has_relation || has_term)
}

/// Whether the comments at the start of a file speak of MaxSAT, as those of its evaluations do.
pub fn speaks_of_maxsat(start: &[u8]) -> bool {
    let start = start[..start.len().min(SIGHT)].to_ascii_lowercase();
    ["maxsat", "max-sat", "wcnf", "nsoft"]
        .iter()
        .any(|word| memchr::memmem::find(&start, word.as_bytes()).is_some())
}
