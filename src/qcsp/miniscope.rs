//! Pushes the quantifiers of a prenex formula inward (H. Chen, "Beyond Q-resolution and prenex
//! form", Lemma 5.6).
//!
//! An existential quantifier needs to cover only the conjuncts that hold its variable, and a
//! universal one distributes over them. Going outward block by block, existential variables
//! therefore tie conjuncts together and universal ones do not.

use crate::formula::{Block, HashMap, Lit, Quantifier, Var};

/// A node of a [`ScopeTree`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Scope {
    /// The clause at this position of the list that the tree was made from.
    Clause(usize),
    /// Variables of one block, bound over the conjunction of the nodes at `children`. A universal
    /// variable may be bound by several nodes, each with one child.
    Bind { quantifier: Quantifier, vars: Vec<Var>, children: Vec<usize> },
}

/// A sentence tree over {0, 1} whose atoms are clauses.
#[derive(Clone, Debug)]
pub struct ScopeTree {
    /// The clauses in their order, and then the other nodes, each after its children.
    pub nodes: Vec<Scope>,
    /// The independent parts, whose conjunction is the formula.
    pub roots: Vec<usize>,
}

impl ScopeTree {
    /// The tree of the formula with this prefix, which must bind every variable of the clauses.
    pub fn new<'a>(
        prefix: &[Block],
        clauses: impl Iterator<Item = &'a [Lit]> + Clone,
    ) -> ScopeTree {
        let occurrences = Occurrences::new(prefix, clauses.clone());
        let nodes: Vec<Scope> = (0..clauses.count()).map(Scope::Clause).collect();
        let mut forest = Forest { above: (0..nodes.len()).collect(), nodes };
        let mut position = prefix.iter().map(|block| block.vars.len()).sum::<usize>();
        for block in prefix.iter().rev() {
            position -= block.vars.len();
            let vars =
                block.vars.iter().zip(position..).map(|(&var, at)| (var, occurrences.of(at)));
            match block.quantifier {
                Quantifier::Exists => forest.bind_together(vars),
                Quantifier::Forall => forest.bind_apart(vars),
            }
        }
        let roots = (0..forest.nodes.len()).filter(|&node| forest.above[node] == node).collect();
        ScopeTree { nodes: forest.nodes, roots }
    }

    /// The nodes at and below `top`.
    pub fn below(&self, top: usize) -> impl Iterator<Item = &Scope> {
        let mut stack = vec![top];
        std::iter::from_fn(move || {
            let node = &self.nodes[stack.pop()?];
            if let Scope::Bind { children, .. } = node {
                stack.extend(children.iter().rev());
            }
            Some(node)
        })
    }

    /// The positions of the clauses below `top`, ascending.
    pub fn clauses_below(&self, top: usize) -> Vec<usize> {
        let leaves = self.below(top).filter_map(|node| match node {
            Scope::Clause(index) => Some(*index),
            Scope::Bind { .. } => None,
        });
        let mut clauses: Vec<usize> = leaves.collect();
        clauses.sort_unstable();
        clauses
    }
}

/// The clauses of each variable, by the variable's position in the prefix.
struct Occurrences {
    starts: Vec<usize>,
    clauses: Vec<u32>,
}

impl Occurrences {
    fn new<'a>(prefix: &[Block], clauses: impl Iterator<Item = &'a [Lit]> + Clone) -> Occurrences {
        let vars = prefix.iter().flat_map(|block| &block.vars);
        let positions: HashMap<Var, u32> = vars.copied().zip(0..).collect();
        let flat: Vec<u32> = clauses.clone().flatten().map(|lit| positions[&lit.var()]).collect();
        let mut starts = vec![0; positions.len() + 2];
        flat.iter().for_each(|&position| starts[position as usize + 2] += 1);
        for position in 1..starts.len() {
            starts[position] += starts[position - 1];
        }
        let mut lists = vec![0; flat.len()];
        let owners = clauses.zip(0..).flat_map(|(clause, index)| clause.iter().map(move |_| index));
        for (&position, index) in flat.iter().zip(owners) {
            let next = &mut starts[position as usize + 1];
            lists[*next] = index;
            *next += 1;
        }
        Occurrences { starts, clauses: lists }
    }

    fn of(&self, position: usize) -> &[u32] {
        &self.clauses[self.starts[position]..self.starts[position + 1]]
    }
}

struct Forest {
    nodes: Vec<Scope>,
    /// A node above each node in its tree, or itself at the top.
    above: Vec<usize>,
}

impl Forest {
    fn top(&mut self, mut node: usize) -> usize {
        while self.above[node] != node {
            self.above[node] = self.above[self.above[node]];
            node = self.above[node];
        }
        node
    }

    fn open(&mut self, quantifier: Quantifier) -> usize {
        self.nodes.push(Scope::Bind { quantifier, vars: Vec::new(), children: Vec::new() });
        self.above.push(self.above.len());
        self.above.len() - 1
    }

    fn parts(&mut self, node: usize) -> (&mut Vec<Var>, &mut Vec<usize>) {
        match &mut self.nodes[node] {
            Scope::Bind { vars, children, .. } => (vars, children),
            Scope::Clause(_) => unreachable!("only binding nodes are opened"),
        }
    }

    /// Gives each tree that holds some of the universal variables a node binding those.
    fn bind_apart<'a>(&mut self, vars: impl Iterator<Item = (Var, &'a [u32])>) {
        let first_new = self.nodes.len();
        for (var, clauses) in vars {
            for &clause in clauses {
                let mut top = self.top(clause as usize);
                if top < first_new {
                    let node = self.open(Quantifier::Forall);
                    self.parts(node).1.push(top);
                    self.above[top] = node;
                    top = node;
                }
                let bound = self.parts(top).0;
                if bound.last() != Some(&var) {
                    bound.push(var);
                }
            }
        }
    }

    /// Gives each set of trees that the existential variables connect one node.
    fn bind_together<'a>(&mut self, vars: impl Iterator<Item = (Var, &'a [u32])> + Clone) {
        let first_new = self.nodes.len();
        let mut joined = Vec::new();
        for (_, clauses) in vars.clone() {
            let Some(&first) = clauses.first() else { continue };
            let mut leader = self.top(first as usize);
            for &clause in clauses {
                let top = self.top(clause as usize);
                if top != leader {
                    joined.push(top.max(leader));
                    self.above[top.max(leader)] = top.min(leader);
                    leader = top.min(leader);
                }
            }
        }
        for (var, clauses) in vars {
            let Some(&first) = clauses.first() else { continue };
            let mut top = self.top(first as usize);
            if top < first_new {
                let node = self.open(Quantifier::Exists);
                self.parts(node).1.push(top);
                self.above[top] = node;
                top = node;
            }
            self.parts(top).0.push(var);
        }
        joined.sort_unstable();
        for child in joined {
            let top = self.top(child);
            self.parts(top).1.push(child);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing;

    fn evaluate(tree: &ScopeTree, node: usize, clauses: &[&[Lit]], values: u32) -> bool {
        let (quantifier, vars, children) = match &tree.nodes[node] {
            Scope::Clause(index) => return testing::satisfies(values, clauses[*index]),
            Scope::Bind { quantifier, vars, children } => (quantifier, vars, children),
        };
        let mut outcomes = testing::assignments(vars, values)
            .map(|values| children.iter().all(|&child| evaluate(tree, child, clauses, values)));
        match quantifier {
            Quantifier::Exists => outcomes.any(|holds| holds),
            Quantifier::Forall => outcomes.all(|holds| holds),
        }
    }

    #[test]
    fn miniscoping_keeps_the_truth_value_and_every_clause() {
        let mut split = 0;
        for seed in 0..2000 {
            let formula = testing::random_formula(seed);
            let clauses: Vec<&[Lit]> = formula.clauses().collect();
            let tree = ScopeTree::new(&formula.closed_prefix(), formula.clauses());
            let truth = tree.roots.iter().all(|&root| evaluate(&tree, root, &clauses, 0));
            assert_eq!(truth, testing::truth(&formula, &[]), "seed {seed}");
            let leaves: usize = tree.roots.iter().map(|&root| tree.clauses_below(root).len()).sum();
            assert_eq!(leaves, clauses.len(), "seed {seed}");
            split += usize::from(tree.roots.len() > 1);
        }
        assert!(split > 20, "only {split} formulas fell into parts");
    }
}
