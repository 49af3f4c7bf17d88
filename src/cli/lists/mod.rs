//! The lists that `--freeze` and `--assume` take: numbers, ranges and names, or `@FILE`. This module
//! says what an item means, and `layout` finds the items in a text.

mod layout;

// Names often differ only in their last bytes, which our usual hash does not spread.
use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::path::Path;

use super::{files, report};
use crate::formula::Typed;
use crate::{Error, Freeze, Lit, Problem, Quantifier, Result, Var};

/// What the words of a list can mean.
#[derive(Default)]
pub struct Vocabulary {
    /// The variables of each name. `None` without `--names`.
    names: Option<HashMap<String, Vec<Var>>>,
    /// For each `x`, the variables named `x[0]`, `x[1]` and so on.
    vectors: HashMap<String, Vec<Var>>,
    numbering: Numbering,
    warns: bool,
}

/// Whose numbers those in a list are.
#[derive(Default)]
enum Numbering {
    /// Those of the clauses, and there are no others.
    #[default]
    Clauses,
    /// Those of a QCIR or QCSP file that names its variables by numbers.
    File,
    /// Those of such a file's translation. These are the variables on which the two agree, ascending.
    Translation(Vec<Var>),
}

/// Reads one item of a list, or says what is wrong with it.
type ReadItem<T> = fn(&Vocabulary, &str) -> Result<Vec<T>, String>;

impl Vocabulary {
    pub(super) fn of(problem: &Problem, has_names: bool, quiet: bool) -> Vocabulary {
        let numbering = if !problem.numbers_are_names() {
            Numbering::Clauses
        } else if has_names {
            Numbering::File
        } else {
            let named = problem.var_names().into_iter();
            let agreeing = named.filter(|(var, name)| *name == var.to_string());
            Numbering::Translation(agreeing.map(|(var, _)| var).collect())
        };
        // The library would refuse a universal under the translation's number, not the file's.
        let is_unusable = matches!(numbering, Numbering::File) && starts_with_universals(problem);
        let words = match has_names {
            true if is_unusable => Vocabulary::with_names(Vec::new()),
            true => Vocabulary::with_names(problem.var_names()),
            false => Vocabulary::default(),
        };
        Vocabulary { numbering, warns: !quiet, ..words }
    }

    pub fn with_names(named: Vec<(Var, String)>) -> Vocabulary {
        let mut names: HashMap<String, Vec<Var>> = HashMap::new();
        let mut vectors: HashMap<String, Vec<Var>> = HashMap::new();
        for (var, name) in named {
            if let Some((vector, _)) = name.strip_suffix(']').and_then(|rest| rest.rsplit_once('['))
            {
                vectors.entry(unsigned(vector).to_owned()).or_default().push(var);
            }
            names.entry(name).or_default().push(var);
        }
        Vocabulary { names: Some(names), vectors, ..Vocabulary::default() }
    }

    /// Whether a number in a list is a name, and so no number of a variable of the clauses.
    pub(super) fn takes_only_names(&self) -> bool {
        matches!(self.numbering, Numbering::File)
    }

    /// What is wrong with these arguments, if there are no names. Files are read later.
    pub fn fault_in(freeze: &[String], assume: &[String]) -> Option<String> {
        let (plain, is_inline) = (Vocabulary::default(), |list: &&String| !list.starts_with('@'));
        let freeze: Vec<String> = freeze.iter().filter(is_inline).cloned().collect();
        let assume: Vec<String> = assume.iter().filter(is_inline).cloned().collect();
        let fault = plain.frozen(&freeze, 0).err().or_else(|| plain.assumed(&assume).err());
        fault.map(|error| error.to_string())
    }

    pub fn frozen(&self, lists: &[String], var_count: u32) -> Result<Freeze> {
        let mut ranges = Vec::new();
        for list in lists.iter().filter(|&list| list != "all") {
            ranges.extend(self.read("--freeze", list, Vocabulary::ranges)?);
        }
        if lists.iter().any(|list| list == "all") {
            return Ok(Freeze::All);
        }
        // A range that goes past the formula is refused for its end, without being spelt out.
        let within = |range: RangeInclusive<u32>| {
            if *range.end() > var_count { *range.end()..=*range.end() } else { range }
        };
        let vars: Vec<Var> = ranges.into_iter().flat_map(within).filter_map(Var::new).collect();
        self.warn_of_numbers("--freeze", vars.iter().copied());
        Ok(Freeze::Vars(vars))
    }

    pub fn assumed(&self, lists: &[String]) -> Result<Vec<Lit>> {
        let mut lits = Vec::new();
        for list in lists {
            lits.extend(self.read("--assume", list, |words, item| Ok(vec![words.literal(item)?]))?);
        }
        self.warn_of_numbers("--assume", lits.iter().map(|lit| lit.var()));
        Ok(lits)
    }

    fn read<T>(&self, option: &str, list: &str, read_item: ReadItem<T>) -> Result<Vec<T>> {
        let mut found = Vec::new();
        let Some(path) = list.strip_prefix('@') else {
            let invalid = |cause| Error::invalid(format!("invalid value for {option}: {cause}"));
            for item in layout::of_argument(self, list).map_err(|(_, cause)| invalid(cause))? {
                found.extend(read_item(self, item).map_err(invalid)?);
            }
            return Ok(found);
        };
        let text = std::io::read_to_string(files::open(Some(Path::new(path)))?);
        let text = text.map_err(|error| Error::io(path, error))?;
        let misread = |(item, cause): layout::Fault| {
            let (line, column) = layout::place(&text, item);
            Error::syntax(path, line, column, cause)
        };
        for item in layout::of_file(self, &text).map_err(misread)? {
            found.extend(read_item(self, item).map_err(|cause| misread((item, cause)))?);
        }
        if found.is_empty() && self.warns {
            let has_words = self.names.is_none() && !text.trim().is_empty();
            let hint = if has_words { "; without --names, `c` starts a comment" } else { "" };
            report::warn(format_args!("{path} lists no variable for {option}{hint}"));
        }
        Ok(found)
    }

    fn warn_of_numbers(&self, option: &str, mut vars: impl Iterator<Item = Var>) {
        if let Numbering::Translation(agreeing) = &self.numbering
            && let Some(var) = vars.find(|var| agreeing.binary_search(var).is_err())
            && self.warns
        {
            report::warn(format_args!(
                "{var} in {option} is variable {var} of the translation to clauses, which differs \
                 from the one that the file calls {var}; --names takes the file's numbers"
            ));
        }
    }

    /// The variables of a name, which may have its type after it, as in its comment.
    fn look_up(&self, text: &str) -> Option<&[Var]> {
        let names = self.names.as_ref()?;
        names.get(text).or_else(|| names.get(Typed::parse(text)?.name)).map(Vec::as_slice)
    }

    fn is_name(&self, text: &str) -> bool {
        self.look_up(text).is_some()
    }

    fn ranges(&self, item: &str) -> Result<Vec<RangeInclusive<u32>>, String> {
        const EXPECTED: &str = "a variable or a range such as 10-20";
        let alone = |var: &Var| var.number()..=var.number();
        let named = |name: &str| self.named(name, EXPECTED).map(|lit| alone(&lit.var()));
        let (first, last) = item.split_once('-').unwrap_or((item, item));
        match (first.parse::<u32>(), last.parse::<u32>()) {
            _ if self.takes_only_names() && self.is_name(item) => Ok(vec![named(item)?]),
            (Ok(first), Ok(last)) if first <= last && self.takes_only_names() => {
                (first..=last).map(|number| named(&number.to_string())).collect()
            }
            (Ok(first @ 1..), Ok(last @ ..=Var::MAX)) if first <= last => Ok(vec![first..=last]),
            _ => match self.vectors.get(item).filter(|_| !self.is_name(item)) {
                Some(bits) => Ok(bits.iter().map(alone).collect()),
                None => Ok(vec![named(item)?]),
            },
        }
    }

    fn literal(&self, item: &str) -> Result<Lit, String> {
        const EXPECTED: &str = "a literal such as 4 or -4";
        let number = item.parse().ok().and_then(Lit::from_dimacs);
        match number {
            Some(lit) if !self.takes_only_names() => Ok(lit),
            _ if self.names.is_none() || self.is_name(item) => self.named(item, EXPECTED),
            _ => match item.strip_prefix('-') {
                Some(name) => Ok(!self.named(name, EXPECTED)?),
                None => self.named(item.strip_prefix('+').unwrap_or(item), EXPECTED),
            },
        }
    }

    /// The literal that a name stands for. That of a negative one is known as `-NAME`.
    fn named(&self, name: &str, expected: &str) -> Result<Lit, String> {
        if self.names.is_none() {
            let hint = if name.contains(char::is_alphabetic) { "; names need --names" } else { "" };
            return Err(format!("expected {expected}, found {name:.24?}{hint}"));
        }
        let is_positive = self.is_name(name);
        match self.look_up(name).or_else(|| self.look_up(&format!("-{name}"))) {
            Some(&[var]) => Ok(var.lit(is_positive)),
            Some([a, b, ..]) => Err(format!("variables {a} and {b} are both named `{name}`")),
            _ if self.vectors.contains_key(name) => {
                Err(format!("`{name}` has several bits; name one, as in `{name}[0]`"))
            }
            _ if self.takes_only_names() => {
                Err(format!("no variable is named `{name:.80}` in the outermost existential block"))
            }
            _ => Err(format!("no variable is named `{name:.80}`")),
        }
    }
}

fn starts_with_universals(problem: &Problem) -> bool {
    problem.to_formula().is_ok_and(|formula| {
        formula.prefix().first().is_some_and(|block| block.quantifier == Quantifier::Forall)
    })
}

fn unsigned(text: &str) -> &str {
    text.strip_prefix('-').unwrap_or(text)
}
