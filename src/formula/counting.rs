//! The comment lines that model counters read. docs/formats.md says what each means.

use super::{Lit, Var};

/// A kind of line that lists variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ListKind {
    /// The projection.
    Show,
    /// Variables that may join the projection without changing the count.
    OptionalShow,
    /// An independent support, which is the projection if nothing else says what to count.
    Support,
    /// The variables over which the count is maximised.
    Max,
    NoTouch,
    Protected,
}

impl ListKind {
    pub const ALL: [ListKind; 6] = [
        ListKind::Show,
        ListKind::OptionalShow,
        ListKind::Support,
        ListKind::Max,
        ListKind::NoTouch,
        ListKind::Protected,
    ];

    /// The words between the `c` and the variables.
    pub fn keyword(self) -> &'static str {
        match self {
            ListKind::Show => "p show",
            ListKind::OptionalShow => "p optshow",
            ListKind::Support => "ind",
            ListKind::Max => "max",
            ListKind::NoTouch => "p no-touch",
            ListKind::Protected => "p protected",
        }
    }
}

/// What one counting line says. Text is kept byte for byte, since a weight can be any kind of number.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Statement {
    /// `c t WORD`.
    Task(Vec<u8>),
    List(ListKind, Vec<Var>),
    /// `c p weight LIT TEXT`.
    Weight(Lit, Vec<u8>),
    /// `c weights TEXT`, with two weights for each variable in turn.
    WeightRow(Vec<Vec<u8>>),
    /// Cachet's `w VAR TEXT`: the chance that the variable is true, or −1 for no weight.
    Chance(Var, Vec<u8>),
    /// `c MUST MULTIPLY BY TEXT`.
    Factor(Vec<u8>),
    /// A list that counters read in different ways, such as one with no closing 0. It is carried as
    /// text, which is right under any reading as long as all models and all numbers stay.
    Doubtful(ListKind, Vec<u8>),
}

impl Statement {
    /// The variables that the line is about.
    pub fn vars(&self) -> Vec<Var> {
        match self {
            Statement::List(_, vars) => vars.clone(),
            Statement::Weight(lit, _) => vec![lit.var()],
            Statement::Chance(var, _) => vec![*var],
            Statement::WeightRow(row) => (1..=row.len().div_ceil(2)).map(Var::from_index).collect(),
            Statement::Task(_) | Statement::Factor(_) | Statement::Doubtful(..) => Vec::new(),
        }
    }
}

/// The counting lines of a formula, in their order.
#[derive(Clone, Debug, Default)]
pub struct Counting {
    pub statements: Vec<Statement>,
    /// The file that they came from, and the line of each statement in it, for errors.
    pub file: String,
    pub lines: Vec<u64>,
}

/// Where the lines stood is no part of a formula.
impl PartialEq for Counting {
    fn eq(&self, other: &Counting) -> bool {
        self.statements == other.statements
    }
}

impl Eq for Counting {}

impl Counting {
    pub fn push(&mut self, statement: Statement, line: u64) {
        self.statements.push(statement);
        self.lines.push(line);
    }

    pub fn is_empty(&self) -> bool {
        self.statements.is_empty()
    }

    /// The statements, each with its line.
    pub fn numbered(&self) -> impl Iterator<Item = (&Statement, u64)> {
        debug_assert_eq!(self.statements.len(), self.lines.len());
        self.statements.iter().zip(self.lines.iter().copied())
    }

    /// Whether a `c p show` or `c ind` line narrows the count down to its variables.
    pub fn is_projected(&self) -> bool {
        let projects =
            |s: &Statement| matches!(s, Statement::List(ListKind::Show | ListKind::Support, _));
        self.statements.iter().any(projects) && !self.statements.iter().any(overrules_projection)
    }

    /// The line that asks for a count over all variables, if one does.
    pub fn line_counting_all(&self) -> Option<u64> {
        let asks = |statement: &Statement| !matches!(statement, Statement::List(..));
        let overruling = self.numbered().find(|(statement, _)| overrules_projection(statement));
        let asking = || self.numbered().find(|(statement, _)| asks(statement));
        overruling.or_else(asking).filter(|_| !self.is_projected()).map(|(_, line)| line)
    }

    pub fn has_weights(&self) -> bool {
        let weighs = |s: &Statement| {
            matches!(s, Statement::Weight(..) | Statement::WeightRow(_) | Statement::Chance(..))
        };
        self.statements.iter().any(weighs)
    }

    pub fn drop_factors(&mut self) {
        let others =
            self.numbered().filter(|(statement, _)| !matches!(statement, Statement::Factor(_)));
        (self.statements, self.lines) =
            others.map(|(statement, line)| (statement.clone(), line)).unzip();
    }

    /// Gives the variables new numbers. Those of a row of weights must keep theirs.
    pub fn renumber(&mut self, new: impl Fn(Var) -> Var) {
        for statement in &mut self.statements {
            match statement {
                Statement::List(_, vars) => vars.iter_mut().for_each(|var| *var = new(*var)),
                Statement::Weight(lit, _) => *lit = new(lit.var()).lit(lit.is_positive()),
                Statement::Chance(var, _) => *var = new(*var),
                Statement::WeightRow(_) => {
                    debug_assert!(statement.vars().into_iter().all(|var| new(var) == var));
                }
                Statement::Doubtful(..) => unreachable!("such a line freezes every variable"),
                Statement::Task(_) | Statement::Factor(_) => {}
            }
        }
    }

    /// Lengthens each row that weighs exactly `before` variables, with neutral weights. Returns
    /// whether there is such a row.
    pub fn add_unweighted(&mut self, before: u32, after: u32) -> bool {
        debug_assert!(before <= after);
        let mut found = false;
        for statement in &mut self.statements {
            if let Statement::WeightRow(row) = statement
                && row.len() == 2 * before as usize
            {
                row.resize(2 * after as usize, b"1".to_vec());
                found = true;
            }
        }
        found
    }
}

fn overrules_projection(statement: &Statement) -> bool {
    match statement {
        Statement::Task(text) => {
            matches!(text.split(u8::is_ascii_whitespace).next(), Some(b"mc" | b"wmc"))
        }
        Statement::Doubtful(..) => true,
        _ => false,
    }
}
