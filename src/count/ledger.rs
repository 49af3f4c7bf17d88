//! What is counted, with which weights, and the factor that simplifying has taken out so far.

use dashu_int::UBig;
use dashu_ratio::RBig;

use super::number;
use crate::error::{Error, Result};
use crate::formula::{Counting, Formula, HashMap, HashSet, ListKind, Lit, Statement, Var};

/// Each declared variable doubles a count, and has a row in the ledger.
const MOST_VARIABLES: u32 = 1 << 26;

/// What a variable of the input is to the count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Counted,
    /// In every model the counted variables give it its value, so counting it or not is all one.
    Defined,
    Uncounted,
    /// Its weight is in the factor, and it is in no clause.
    Gone,
}

/// The input's count is the product of the `factors`, times the count of the formula as it stands.
pub struct Ledger {
    /// By the user's numbers.
    roles: Vec<Role>,
    /// For false and for true. Only a counted variable has any.
    pub(super) weights: HashMap<Var, [RBig; 2]>,
    /// The counted or uncounted variables that have to stay as they are.
    kept: HashSet<Var>,
    pub(super) factors: Vec<RBig>,
    pub(super) lines: Counting,
    /// The kind of line that projects, if one does.
    pub(super) projection: Option<ListKind>,
    pub is_weighted: bool,
    /// The line of a weight that is no rational number. Then every weight stays as it is written.
    pub(super) opaque_line: Option<u64>,
}

impl Ledger {
    /// Reads the formula's counting lines, and takes them off it.
    pub fn open(formula: &mut Formula, frozen: impl Iterator<Item = Var>) -> Result<Ledger> {
        if formula.quantified {
            return Err(Error::invalid("only a CNF formula has a count, and this is quantified"));
        } else if formula.var_count > MOST_VARIABLES {
            return Err(Error::limit(format!(
                "a count can be over {MOST_VARIABLES} variables at most"
            )));
        }
        let lines = std::mem::take(&mut formula.counting);
        let has = |wanted| {
            lines
                .statements
                .iter()
                .any(|s| matches!(s, Statement::List(kind, _) if *kind == wanted))
        };
        let projection = [ListKind::Show, ListKind::Support].into_iter().find(|&kind| has(kind));
        let projection = projection.filter(|_| lines.is_projected());
        let role = if projection.is_some() { Role::Uncounted } else { Role::Counted };
        let mut ledger = Ledger {
            roles: vec![role; 1 + formula.var_count as usize],
            weights: HashMap::default(),
            kept: frozen.collect(),
            factors: Vec::new(),
            lines: Counting::default(),
            projection,
            is_weighted: false,
            opaque_line: None,
        };
        ledger.roles[0] = Role::Gone;
        ledger.read(&lines, formula.own_var_count())?;
        ledger.lines = lines;
        Ok(ledger)
    }

    fn read(&mut self, lines: &Counting, own: u32) -> Result<()> {
        let mut given: HashMap<Lit, RBig> = HashMap::default();
        let mut weighted = Vec::new();
        for (statement, line) in lines.numbered() {
            let refusal = |cause: String| Error::syntax(&lines.file, line, 1, cause);
            if let Some(var) = statement.vars().into_iter().find(|var| var.number() > own) {
                return Err(refusal(format!(
                    "this line names variable {var}, but the formula has only {own}"
                )));
            }
            match statement {
                Statement::Doubtful(..) => {
                    return Err(refusal(
                        "counters differ on a list with no closing 0, or with a negative number"
                            .into(),
                    ));
                }
                Statement::List(kind, vars) if Some(*kind) == self.projection => {
                    vars.iter().for_each(|var| self.roles[var.index()] = Role::Counted);
                }
                Statement::List(ListKind::Max | ListKind::NoTouch | ListKind::Protected, vars) => {
                    self.kept.extend(vars)
                }
                _ => {}
            }
            for (lit, weight) in weights_in(statement) {
                weighted.push(lit.var());
                match weight {
                    Some(weight) if given.get(&lit).is_some_and(|known| *known != weight) => {
                        return Err(refusal(format!("the literal {lit} has a second weight")));
                    }
                    Some(weight) => _ = given.insert(lit, weight),
                    None => _ = self.opaque_line.get_or_insert(line),
                }
            }
        }
        self.is_weighted = !weighted.is_empty();
        if self.opaque_line.is_some() {
            self.kept.extend(weighted);
            return Ok(());
        }
        for var in weighted.into_iter().filter(|var| self.roles[var.index()] == Role::Counted) {
            let weight =
                |lit: Lit| given.get(&lit).cloned().unwrap_or_else(|| RBig::ONE - &given[&!lit]);
            self.weights.insert(var, [false, true].map(|value| weight(var.lit(value))));
        }
        Ok(())
    }

    /// A variable that a pass has made is uncounted.
    pub fn role(&self, var: Var) -> Role {
        self.roles.get(var.index()).copied().unwrap_or(Role::Uncounted)
    }

    pub fn is_projected(&self) -> bool {
        self.projection.is_some()
    }

    pub fn is_kept(&self, var: Var) -> bool {
        self.kept.contains(&var)
    }

    /// The variables that are counted or kept, ascending. The passes must keep the models on these.
    pub fn frozen(&self) -> Vec<Var> {
        let vars = (1..self.roles.len()).map(Var::from_index);
        vars.filter(|&var| self.role(var) == Role::Counted || self.is_kept(var)).collect()
    }

    /// Whether the variable is counted, and need not stay so.
    pub fn is_open(&self, var: Var) -> bool {
        self.role(var) == Role::Counted && !self.is_kept(var)
    }

    /// Whether both its literals weigh the same.
    pub fn is_even(&self, var: Var) -> bool {
        self.weights.get(&var).is_none_or(|[low, high]| low == high)
    }

    pub fn weights(&self, var: Var) -> Option<&[RBig; 2]> {
        self.weights.get(&var)
    }

    /// Notes that the other counted variables define this one. It must be even, or else the literal
    /// must hold in every model.
    pub fn define(&mut self, lit: Lit) {
        debug_assert!(self.role(lit.var()) == Role::Uncounted || self.is_open(lit.var()));
        self.roles[lit.var().index()] = Role::Defined;
        let weights = self.weights.remove(&lit.var());
        self.factors.extend(weights.map(|[low, high]| if lit.is_positive() { high } else { low }));
    }

    /// Moves the weights of a literal to a counted one that equals it in every model.
    pub fn merge(&mut self, lit: Lit, leader: Lit) {
        debug_assert!(self.is_open(lit.var()) && self.role(leader.var()) == Role::Counted);
        if let Some(mut moved) = self.weights.remove(&lit.var()) {
            moved.rotate_left(usize::from(lit.is_positive() != leader.is_positive()));
            let weights = self.weights.entry(leader.var()).or_insert([RBig::ONE, RBig::ONE]);
            weights.iter_mut().zip(moved).for_each(|(weight, factor)| *weight *= factor);
        }
        self.define(lit);
    }

    /// Takes variables out whose clauses are gone, and had this count.
    pub fn sum_out(&mut self, vars: impl Iterator<Item = Var>, count: RBig) {
        for var in vars.filter(|var| var.index() < self.roles.len()).collect::<Vec<Var>>() {
            debug_assert!(!self.is_kept(var));
            self.roles[var.index()] = Role::Gone;
            self.weights.remove(&var);
        }
        self.factors.push(count);
    }

    /// Takes out the counted variables that are in no clause.
    pub fn sum_out_free(&mut self, occurs: impl Fn(Var) -> bool) {
        let mut free = self.frozen();
        free.retain(|&var| self.is_open(var) && !occurs(var));
        let sums: Vec<RBig> = free
            .iter()
            .filter_map(|var| self.weights.get(var))
            .map(|[low, high]| low + high)
            .collect();
        let doublings = free.len() - sums.len();
        self.factors.extend(sums);
        self.sum_out(free.into_iter(), (UBig::ONE << doublings).into());
    }

    /// The input's count, once nothing is left of the formula.
    pub fn total(&self) -> Result<RBig> {
        Ok(number::product(&self.factors) * self.stated_factor()?)
    }

    /// What the input's own lines say to multiply by.
    pub fn stated_factor(&self) -> Result<RBig> {
        let mut factors = Vec::new();
        for (statement, line) in self.lines.numbered() {
            if let Statement::Factor(text) = statement {
                let refusal =
                    || Error::syntax(&self.lines.file, line, 1, "this factor is no number");
                factors.push(number::parse(text).ok_or_else(refusal)?);
            }
        }
        Ok(number::product(&factors))
    }

    pub fn has_zero_factor(&self) -> bool {
        self.factors.contains(&RBig::ZERO)
    }

    /// Gets ready to count everything. Fails if a line asks for more than a count of rational weights.
    pub fn keep_nothing(&mut self) -> Result<()> {
        let refusal = |line, cause| Err(Error::syntax(&self.lines.file, line, 1, cause));
        let is_max = |(statement, _): &(&Statement, u64)| {
            matches!(statement, Statement::List(ListKind::Max, _))
        };
        if let Some(line) = self.opaque_line {
            return refusal(line, "this weight is neither a decimal nor a fraction");
        } else if let Some((_, line)) = self.lines.numbered().find(is_max) {
            return refusal(
                line,
                "this line asks for the largest of many counts, which `count` does not give",
            );
        }
        self.kept.clear();
        self.stated_factor().map(drop)
    }
}

/// The literals to which a line gives weights, each with its number if it has one.
fn weights_in(statement: &Statement) -> Vec<(Lit, Option<RBig>)> {
    match statement {
        Statement::Weight(lit, text) => vec![(*lit, number::parse(text))],
        Statement::WeightRow(row) => {
            let lit = |at: usize| Var::from_index(1 + at / 2).lit(at.is_multiple_of(2));
            row.iter().enumerate().map(|(at, text)| (lit(at), number::parse(text))).collect()
        }
        Statement::Chance(var, text) => match number::parse(text) {
            Some(chance) if chance == RBig::NEG_ONE => {
                [true, false].map(|value| (var.lit(value), Some(RBig::ONE))).into()
            }
            chance => vec![(var.lit(true), chance)],
        },
        _ => Vec::new(),
    }
}
