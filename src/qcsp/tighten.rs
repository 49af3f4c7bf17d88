//! Adds derived constraints to a sentence.

use std::collections::BTreeMap;

use super::{Assignment, Builder, Instance, Location, Node, Tuples, Value, Variable};
use crate::formula::HashSet;

impl Instance {
    /// The instance with an atom for each set of variables that these nogoods are on, put where
    /// those variables are free together. A nogood with no such place is left out.
    pub fn tightened(&self, nogoods: &[Assignment]) -> Instance {
        let (sentence, nodes) = (&self.sentence, self.sentence.nodes());
        // Below a run of quantifiers, so that a prenex sentence stays prenex.
        let mut bodies: Vec<Location> = (0..nodes.len()).collect();
        for location in
            (0..nodes.len()).rev().filter(|&location| matches!(nodes[location], Node::Bind(_)))
        {
            bodies[location] = bodies[location + 1];
        }
        let mut added: BTreeMap<(Location, Vec<Variable>), Vec<Vec<Value>>> = BTreeMap::new();
        for nogood in nogoods {
            let (scope, tuple): (Vec<Variable>, Vec<Value>) = nogood.iter().copied().unzip();
            if let Some(home) = sentence.home(scope.iter().copied()) {
                added.entry((bodies[home], scope)).or_default().push(tuple);
            }
        }
        let mut added = added.into_iter().peekable();
        let taken: HashSet<&str> =
            self.structure.relations.iter().map(|relation| &*relation.name).collect();
        let mut names =
            (1u64..).map(|n| format!("Derived_{n}")).filter(|name| !taken.contains(&**name));
        let (mut structure, mut builder) = (self.structure.clone(), Builder::default());
        let mut marks = vec![builder.mark()];
        for (location, node) in nodes.iter().enumerate() {
            marks.truncate(sentence.depth(location) + 1);
            builder.close_to(marks[marks.len() - 1]);
            if let &Node::Bind(variable) = node {
                let binding = sentence.binding(variable);
                builder.open_quantifier(binding.quantifier, &binding.name, binding.sort);
            } else {
                builder.open_conjunction();
            }
            marks.push(builder.mark());
            if let Node::Atom(relation, arguments) = node {
                builder.atom(*relation, arguments.clone());
            }
            while let Some(((_, scope), rows)) = added.next_if(|((at, _), _)| *at == location) {
                let sorts = scope.iter().map(|&variable| sentence.binding(variable).sort).collect();
                let name = names.next().unwrap_or_default();
                builder.atom(
                    structure.add_relation(&name, sorts, Tuples::new(scope.len(), rows), true),
                    scope,
                );
            }
        }
        Instance { structure, sentence: builder.finish() }
    }
}
