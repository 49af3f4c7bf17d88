//! The names that comments give to variables, and how a list keeps them apart.

use super::Var;

/// What one comment says. A variable may have several names, and a name several variables.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct VarName {
    pub var: Var,
    pub text: Label,
    pub spelling: Spelling,
}

/// A name, and which literal of its variable bears it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Label {
    /// Not empty, on one line, and with no blank at either end.
    pub name: String,
    pub is_positive: bool,
}

/// The form of the comment, which the output keeps.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Spelling {
    /// `c 12 NAME`
    Plain,
    /// `c varname 12 NAME`
    Keyword,
    /// `c 12$ NAME`
    Dollar,
    /// `c 12 NAME bool`, with all that follows the name.
    Typed(Box<str>),
    /// `c NAME -12`, the only form that can name a negative literal.
    NameFirst,
}

/// The types of Kconfig that are not also ordinary words, as `string` is in `Search string`.
const SURE_TYPES: [&str; 6] =
    ["bool", "boolean", "tristate", "nonbool", "choice_bool", "hidden_bool"];
const OTHER_TYPES: [&str; 3] = ["string", "int", "hex"];

/// A text such as `CONFIG_NET bool`.
pub struct Typed<'a> {
    pub name: &'a str,
    /// The type, and after `nonbool` the option's default value.
    pub rest: &'a str,
    /// Whether the text can hardly be a name of two words.
    pub is_sure: bool,
}

impl Typed<'_> {
    pub fn parse(text: &str) -> Option<Typed<'_>> {
        let (name, rest) = text.split_once([' ', '\t'])?;
        let rest = rest.trim_start();
        let is_sure = SURE_TYPES.contains(&rest) || rest.starts_with("nonbool ");
        let is_symbol = !name.contains(char::is_lowercase);
        (is_sure || OTHER_TYPES.contains(&rest)).then_some(Typed {
            name,
            rest,
            is_sure: is_sure || is_symbol,
        })
    }
}

/// The trimmed pieces between separators, without the empty ones.
pub fn split_outside_brackets(text: &str, is_separator: impl Fn(char) -> bool) -> Vec<&str> {
    let mut depth = 0usize;
    let pieces = text.split(|c| {
        depth += usize::from("([{".contains(c));
        depth = depth.saturating_sub(usize::from(")]}".contains(c)));
        depth == 0 && is_separator(c)
    });
    pieces.map(str::trim).filter(|piece| !piece.is_empty()).collect()
}

/// Whether a name from a comment is read back as that name, from a list with commas.
pub fn is_listable(name: &str) -> bool {
    name.parse::<i64>().is_err()
        && !name.starts_with(['-', '@'])
        && split_outside_brackets(&format!("{name},next"), |c| c == ',') == [name, "next"]
}
