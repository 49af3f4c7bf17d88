//! Sentences built from atoms, conjunction and the two quantifiers, as trees.
//!
//! Nodes are numbered in depth-first order and stored flat, so nothing here recurses. Each
//! quantifier binds a variable of its own, even where the text uses one name twice.

use std::ops::Range;

use super::{RelationId, SortId};
use crate::formula::Quantifier;

/// A node of the tree: its position in depth-first order, from 0.
pub type Location = usize;

/// A variable together with the quantifier that binds it. Of two variables on one path from the
/// root, the greater is the inner one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable(pub u32);

impl Variable {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What stands at a location. The first child, if there is one, stands at the next location.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Node {
    Atom(RelationId, Box<[Variable]>),
    And,
    Bind(Variable),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Binding {
    pub name: Box<str>,
    pub sort: SortId,
    pub quantifier: Quantifier,
    pub location: Location,
    /// Whether an answer leaves the variable out, as it does the gates of a circuit.
    pub hidden: bool,
    /// For a gate of a circuit, the positions among all atoms of those that give it its value.
    pub definition: Range<u32>,
    /// The atoms that hold the variable, ascending.
    pub occurrences: Vec<Location>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sentence {
    nodes: Vec<Node>,
    /// For each node, the location just past its last descendant.
    ends: Vec<u32>,
    depths: Vec<u32>,
    bindings: Vec<Binding>,
}

impl Sentence {
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn end(&self, location: Location) -> Location {
        self.ends[location] as usize
    }

    pub fn depth(&self, location: Location) -> usize {
        self.depths[location] as usize
    }

    /// Whether `lower` is `upper` or a descendant of it.
    pub fn encloses(&self, upper: Location, lower: Location) -> bool {
        (upper..self.end(upper)).contains(&lower)
    }

    pub fn variables(
        &self,
    ) -> impl ExactSizeIterator<Item = Variable> + DoubleEndedIterator + use<> {
        (0..self.bindings.len() as u32).map(Variable)
    }

    pub fn binding(&self, variable: Variable) -> &Binding {
        &self.bindings[variable.index()]
    }

    pub fn is_universal(&self, variable: Variable) -> bool {
        self.binding(variable).quantifier == Quantifier::Forall
    }

    pub fn atoms(&self) -> impl Iterator<Item = (Location, RelationId, &[Variable])> + Clone {
        self.nodes.iter().enumerate().filter_map(|(location, node)| match node {
            Node::Atom(relation, arguments) => Some((location, *relation, &arguments[..])),
            _ => None,
        })
    }

    pub fn is_free(&self, variable: Variable, location: Location) -> bool {
        let Binding { location: binder, occurrences, .. } = self.binding(variable);
        let next = occurrences.get(occurrences.partition_point(|&atom| atom < location));
        *binder < location && next.is_some_and(|&atom| atom < self.end(location))
    }

    /// The highest location where all these variables are free, if there is one. The others lie
    /// below it and are connected to it, so a judgement on them can flow to all.
    pub fn home(&self, mut variables: impl Iterator<Item = Variable> + Clone) -> Option<Location> {
        let home = variables.clone().max().map_or(0, |inner| self.binding(inner).location + 1);
        variables.all(|variable| self.is_free(variable, home)).then_some(home)
    }

    /// Whether all quantifiers stand in front.
    pub fn is_prenex(&self) -> bool {
        self.bindings.last().is_none_or(|last| last.location + 1 == self.bindings.len())
    }

    /// Whether every universal variable is idle, so that the sentence is a plain CSP instance.
    pub fn is_existential(&self) -> bool {
        self.variables().all(|v| !self.is_universal(v) || self.binding(v).occurrences.is_empty())
    }

    /// The blocks of an equivalent prenex sentence, outermost first. Each variable moves as far
    /// out as the quantifiers above it allow, so a prenex sentence keeps its prefix.
    pub fn prefix(&self) -> Vec<(Quantifier, Vec<Variable>)> {
        let mut blocks: Vec<Vec<Variable>> = Vec::new();
        let mut open: Vec<(Location, usize)> = Vec::new();
        for variable in self.variables() {
            let location = self.binding(variable).location;
            while open.pop_if(|(end, _)| *end <= location).is_some() {}
            let above = open.last().map_or(0, |&(_, level)| level);
            let level = above + usize::from((above % 2 == 1) != self.is_universal(variable));
            blocks.resize(blocks.len().max(level + 1), Vec::new());
            blocks[level].push(variable);
            open.push((self.end(location), level));
        }
        let quantifiers = [Quantifier::Exists, Quantifier::Forall].into_iter().cycle();
        quantifiers.zip(blocks).filter(|(_, block)| !block.is_empty()).collect()
    }
}

/// Builds a sentence in depth-first order. The outermost level is a conjunction, and a
/// conjunction of one conjunct leaves no node.
pub struct Builder {
    nodes: Vec<Node>,
    /// For each node, its parent and its number of children.
    family: Vec<(u32, u32)>,
    open: Vec<u32>,
    bindings: Vec<Binding>,
    atoms: u32,
    /// Those of all atoms together.
    arguments: usize,
}

impl Default for Builder {
    fn default() -> Builder {
        Builder {
            nodes: vec![Node::And],
            family: vec![(0, 0)],
            open: vec![0],
            bindings: Vec::new(),
            atoms: 0,
            arguments: 0,
        }
    }
}

impl Builder {
    /// The number of nodes so far, counting conjunctions that may not stay.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// About the memory that [`Builder::finish`] takes.
    pub fn bytes_to_finish(&self) -> usize {
        let per_node = size_of::<Node>() + 3 * size_of::<u32>();
        per_node * self.nodes.len() + 2 * size_of::<Location>() * self.arguments
    }

    /// The number of open nodes, to give to [`Builder::close_to`] later.
    pub fn mark(&self) -> usize {
        self.open.len()
    }

    pub fn close_to(&mut self, mark: usize) {
        self.open.truncate(mark);
    }

    pub fn open_conjunction(&mut self) {
        self.push(Node::And);
        self.open.push(self.nodes.len() as u32 - 1);
    }

    /// Opens a quantifier. Exactly one node must be put under it.
    pub fn open_quantifier(
        &mut self,
        quantifier: Quantifier,
        name: &str,
        sort: SortId,
    ) -> Variable {
        let variable = Variable(self.bindings.len() as u32);
        let name = name.into();
        self.bindings.push(Binding {
            name,
            sort,
            quantifier,
            location: 0,
            hidden: false,
            definition: 0..0,
            occurrences: Vec::new(),
        });
        self.push(Node::Bind(variable));
        self.open.push(self.nodes.len() as u32 - 1);
        variable
    }

    pub fn hide(&mut self, variable: Variable) {
        self.bindings[variable.index()].hidden = true;
    }

    pub fn atom_count(&self) -> u32 {
        self.atoms
    }

    /// Says that the atoms from position `first` on leave the variable one value, whatever the
    /// values of their other variables.
    pub fn define(&mut self, variable: Variable, first: u32) {
        self.bindings[variable.index()].definition = first..self.atoms;
    }

    pub fn sort(&self, variable: Variable) -> SortId {
        self.bindings[variable.index()].sort
    }

    /// Adds an atom over variables whose quantifiers are open.
    pub fn atom(&mut self, relation: RelationId, arguments: impl Into<Box<[Variable]>>) {
        self.atoms += 1;
        let arguments = arguments.into();
        self.arguments += arguments.len();
        self.push(Node::Atom(relation, arguments));
    }

    fn push(&mut self, node: Node) {
        let parent = self.open[self.open.len() - 1];
        self.family[parent as usize].1 += 1;
        self.family.push((parent, 0));
        self.nodes.push(node);
    }

    pub fn finish(self) -> Sentence {
        let mut sentence = Sentence { bindings: self.bindings, ..Sentence::default() };
        // The depth that the children of each node have once lone conjunctions are gone.
        let mut below = vec![0; self.nodes.len()];
        let mut path: Vec<Location> = Vec::new();
        for (at, (node, (parent, children))) in self.nodes.into_iter().zip(self.family).enumerate()
        {
            let (location, depth) = (sentence.nodes.len(), below[parent as usize]);
            below[at] = depth;
            match &node {
                Node::And if children == 1 => continue,
                Node::And => {}
                Node::Bind(variable) => sentence.bindings[variable.index()].location = location,
                Node::Atom(_, arguments) => {
                    for variable in arguments {
                        let occurrences = &mut sentence.bindings[variable.index()].occurrences;
                        if occurrences.last() != Some(&location) {
                            occurrences.push(location);
                        }
                    }
                }
            }
            below[at] += 1;
            path.drain(depth as usize..).for_each(|done| sentence.ends[done] = location as u32);
            path.push(location);
            sentence.nodes.push(node);
            sentence.depths.push(depth);
            sentence.ends.push(0);
        }
        path.into_iter().for_each(|last| sentence.ends[last] = sentence.nodes.len() as u32);
        sentence
    }
}
