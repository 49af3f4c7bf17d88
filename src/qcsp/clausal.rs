//! The QCSP translation of clauses (Definition 4.2 of H. Chen, "Beyond Q-resolution and prenex
//! form"): each becomes an atom whose relation forbids one tuple.

use super::miniscope::{Scope, ScopeTree};
use super::{Builder, Instance, RelationId, SortId, Structure, Tuples, Value, Variable};
use crate::formula::{Formula, HashMap, Lit, Quantifier, Var};

/// The widest clause whose relation is named after its signs.
const WIDEST_SPELLED: usize = 32;

/// Builds a sentence over the sort `bool` whose atoms are clauses.
pub struct ClauseBuilder {
    pub tree: Builder,
    structure: Structure,
    sort: SortId,
    relations: HashMap<Vec<Value>, RelationId>,
}

impl Default for ClauseBuilder {
    fn default() -> ClauseBuilder {
        let mut structure = Structure::default();
        let sort = structure.add_sort("bool", vec!["0".into(), "1".into()]);
        ClauseBuilder { tree: Builder::default(), structure, sort, relations: HashMap::default() }
    }
}

impl ClauseBuilder {
    pub fn open_quantifier(&mut self, quantifier: Quantifier, name: &str) -> Variable {
        self.tree.open_quantifier(quantifier, name, self.sort)
    }

    /// Adds the clause that holds when some variable has the value beside it, unless it always does.
    pub fn clause(&mut self, literals: impl IntoIterator<Item = (Variable, bool)>) {
        let mut literals: Vec<(Variable, bool)> = literals.into_iter().collect();
        literals.sort_unstable();
        literals.dedup();
        if literals.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            return;
        }
        let (arguments, falsifying): (Vec<Variable>, Vec<Value>) =
            literals.into_iter().map(|(variable, value)| (variable, Value::from(!value))).unzip();
        let count = self.relations.len();
        let relation = *self.relations.entry(falsifying).or_insert_with_key(|tuple| {
            let name = match tuple.len() {
                0 => "False".to_string(),
                1..=WIDEST_SPELLED => {
                    "Or_".chars().chain(tuple.iter().map(|&v| ['p', 'n'][v as usize])).collect()
                }
                _ => format!("Or_{count}"),
            };
            let sorts = vec![self.sort; tuple.len()];
            self.structure.add_relation(&name, sorts, Tuples::new(tuple.len(), [tuple]), true)
        });
        self.tree.atom(relation, arguments);
    }

    pub fn finish(self) -> Instance {
        Instance { structure: self.structure, sentence: self.tree.finish() }
    }
}

/// A [`ClauseBuilder`] for variables that are known by number.
#[derive(Default)]
struct Numbered {
    builder: ClauseBuilder,
    variables: HashMap<Var, Variable>,
}

impl Numbered {
    fn bind(&mut self, quantifier: Quantifier, vars: &[Var]) {
        for &var in vars {
            self.variables.insert(var, self.builder.open_quantifier(quantifier, &var.to_string()));
        }
    }

    fn clause(&mut self, clause: &[Lit]) {
        self.builder
            .clause(clause.iter().map(|lit| (self.variables[&lit.var()], lit.is_positive())));
    }
}

impl Instance {
    /// The formula as it stands, but for its tautologies, with each variable named by its number.
    pub fn from_formula(formula: &Formula) -> Instance {
        let mut numbered = Numbered::default();
        formula
            .closed_prefix()
            .iter()
            .for_each(|block| numbered.bind(block.quantifier, &block.vars));
        numbered.builder.tree.open_conjunction();
        formula.clauses().for_each(|clause| numbered.clause(clause));
        numbered.builder.finish()
    }

    /// The formula with its quantifiers pushed inward.
    pub fn from_miniscoped(formula: &Formula) -> Instance {
        let tree = ScopeTree::new(&formula.closed_prefix(), formula.clauses());
        let mut numbered = Numbered::default();
        let top = numbered.builder.tree.mark();
        let mut pending: Vec<(usize, usize)> =
            tree.roots.iter().rev().map(|&root| (root, top)).collect();
        while let Some((node, mark)) = pending.pop() {
            numbered.builder.tree.close_to(mark);
            match &tree.nodes[node] {
                Scope::Clause(index) => numbered.clause(formula.clauses.get(*index)),
                Scope::Bind { quantifier, vars, children } => {
                    numbered.bind(*quantifier, vars);
                    numbered.builder.tree.open_conjunction();
                    let mark = numbered.builder.tree.mark();
                    pending.extend(children.iter().rev().map(|&child| (child, mark)));
                }
            }
        }
        numbered.builder.finish()
    }
}
