//! Turns a quantified circuit into a tree of clauses that keeps its quantifier scopes.
//!
//! Each scope binds an existential variable for every gate between its body and the next
//! quantifier gates, and defines it by Tseitin's clauses. For a quantifier gate q = Qx φ it needs
//! q → Qx φ, which is Qx (q → φ): a new scope, in which only the clause that asserts the body holds
//! ¬q. Where q occurs negated, the same is done for ¬q and the dual quantifier.

use std::collections::BTreeSet;

use super::MAX_NODES;
use super::lexer::{Lexer, Place};
use crate::error::Result;
use crate::formula::{HashMap, Quantifier};
use crate::qcsp::{ClauseBuilder, Instance, Variable};

/// Gates that several scopes share are copied into each. Together they may be this many times the
/// size of the circuit, or [`FREE_WORK`] if that is more.
const MAX_GROWTH: usize = 16;
const FREE_WORK: usize = 1 << 20;
/// The steps that a node of the tree counts for.
const NODE_STEPS: usize = 8;

/// A variable or a gate, perhaps negated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Signal {
    pub name: usize,
    pub positive: bool,
}

#[derive(PartialEq, Eq)]
pub enum Operation {
    And,
    Or,
    Xor,
    Ite,
    Bind(Quantifier, Vec<usize>),
}

#[derive(PartialEq, Eq)]
pub struct Gate {
    pub operation: Operation,
    pub inputs: Vec<Signal>,
}

impl Gate {
    fn size(&self) -> usize {
        let bound = if let Operation::Bind(_, names) = &self.operation { names.len() } else { 0 };
        1 + self.inputs.len() + bound
    }
}

pub struct Name {
    pub text: Box<str>,
    /// Where the gate is defined, or where the variable is first named.
    pub place: Place,
    pub gate: Option<Gate>,
}

pub struct Netlist {
    pub names: Vec<Name>,
    pub prefix: Vec<(Quantifier, usize)>,
    pub output: Signal,
}

type Literal = (Variable, bool);

/// A scope still to be written, which says that `escape` or `body` holds.
struct Scope {
    escape: Option<Literal>,
    body: Signal,
    /// How many nodes, and how many bindings, are open where the scope goes.
    marks: (usize, usize),
}

impl Netlist {
    /// The sentence, and the variables that are used outside the quantifier gates that bind them.
    /// There they are free, and so existential and outermost.
    pub fn to_instance(&self, lexer: &mut Lexer) -> Result<(Instance, BTreeSet<usize>)> {
        self.check_acyclic(lexer)?;
        let Writer { mut builder, unbound, .. } = self.write(&BTreeSet::new(), lexer)?;
        if !unbound.is_empty() {
            drop(builder);
            builder = self.write(&unbound, lexer)?.builder;
        }
        lexer.guard().reserve(builder.tree.bytes_to_finish())?;
        Ok((builder.finish(), unbound))
    }

    fn write<'a>(&'a self, free: &BTreeSet<usize>, lexer: &'a mut Lexer) -> Result<Writer<'a>> {
        let size: usize =
            self.names.iter().filter_map(|name| name.gate.as_ref()).map(Gate::size).sum();
        let mut writer = Writer {
            circuit: self,
            lexer,
            builder: ClauseBuilder::default(),
            variables: vec![None; self.names.len()],
            shadowed: Vec::new(),
            pending: Vec::new(),
            unbound: BTreeSet::new(),
            work_left: FREE_WORK.max(MAX_GROWTH * size),
        };
        free.iter().try_for_each(|&name| writer.bind(Quantifier::Exists, name, false))?;
        self.prefix
            .iter()
            .try_for_each(|&(quantifier, name)| writer.bind(quantifier, name, false))?;
        writer.scope(None, self.output)?;
        while let Some(Scope { escape, body, marks }) = writer.pending.pop() {
            writer.builder.tree.close_to(marks.0);
            for (name, before) in writer.shadowed.drain(marks.1..).rev() {
                writer.variables[name] = before;
            }
            writer.scope(escape, body)?;
        }
        Ok(writer)
    }

    fn check_acyclic(&self, lexer: &mut Lexer) -> Result<()> {
        let (mut entered, mut left) =
            (vec![false; self.names.len()], vec![false; self.names.len()]);
        let mut path = vec![(self.output.name, 0)];
        while let Some((name, next)) = path.pop() {
            lexer.guard().spend(1)?;
            entered[name] = true;
            let Some(input) = self.names[name].gate.as_ref().and_then(|gate| gate.inputs.get(next))
            else {
                left[name] = true;
                continue;
            };
            path.push((name, next + 1));
            if !entered[input.name] {
                path.push((input.name, 0));
            } else if !left[input.name] {
                let Name { text, place, .. } = &self.names[input.name];
                return Err(lexer.error(*place, format!("gate `{text}` depends on itself")));
            }
        }
        Ok(())
    }
}

struct Writer<'a> {
    circuit: &'a Netlist,
    /// For its errors and its guard.
    lexer: &'a mut Lexer,
    builder: ClauseBuilder,
    /// What each name means in the scope being written.
    variables: Vec<Option<Variable>>,
    shadowed: Vec<(usize, Option<Variable>)>,
    pending: Vec<Scope>,
    /// The names that were used where they meant nothing. If there are any, the tree is of no use.
    unbound: BTreeSet<usize>,
    work_left: usize,
}

impl<'a> Writer<'a> {
    fn bind(&mut self, quantifier: Quantifier, name: usize, hidden: bool) -> Result<()> {
        let text = &self.circuit.names[name].text;
        self.lexer.guard().spend(NODE_STEPS + text.len())?;
        let variable = self.builder.open_quantifier(quantifier, text);
        if hidden {
            self.builder.tree.hide(variable);
        }
        self.shadowed.push((name, self.variables[name].replace(variable)));
        Ok(())
    }

    fn clause(&mut self, literals: impl IntoIterator<Item = Literal>) -> Result<()> {
        self.builder.clause(literals);
        self.lexer.guard().spend(NODE_STEPS)
    }

    /// The gate of this name, if it is one, after paying for a copy of it.
    fn visit(&mut self, name: usize) -> Result<Option<&'a Gate>> {
        let Name { gate, place, .. } = &self.circuit.names[name];
        if self.builder.tree.size() > MAX_NODES {
            let cause = "the circuit's tree of clauses has more than 2^23 nodes";
            return Err(self.lexer.error(*place, cause));
        }
        let size = gate.as_ref().map_or(0, Gate::size);
        self.lexer.guard().spend(size)?;
        let Some(left) = self.work_left.checked_sub(size) else {
            let cause = format!(
                "copying shared gates into each quantifier's scope grows the circuit more than {MAX_GROWTH}-fold"
            );
            return Err(self.lexer.error(*place, cause));
        };
        self.work_left = left;
        Ok(gate.as_ref())
    }

    fn scope(&mut self, escape: Option<Literal>, mut body: Signal) -> Result<()> {
        while let Some(Gate { operation: Operation::Bind(quantifier, names), inputs }) =
            self.visit(body.name)?
        {
            let exists = (*quantifier == Quantifier::Exists) == body.positive;
            let quantifier = if exists { Quantifier::Exists } else { Quantifier::Forall };
            names.iter().try_for_each(|&name| self.bind(quantifier, name, escape.is_some()))?;
            body = Signal { name: inputs[0].name, positive: inputs[0].positive == body.positive };
        }
        let cone = self.cone(body)?;
        cone.iter().try_for_each(|&(name, ..)| self.bind(Quantifier::Exists, name, true))?;
        self.builder.tree.open_conjunction();
        let marks = (self.builder.tree.mark(), self.shadowed.len());
        let asserted = self.literal(body);
        self.clause(escape.into_iter().chain([asserted]))?;
        for (name, gate, signs) in cone {
            let output = self.literal(Signal { name, positive: true });
            if let Operation::Bind(..) = gate.operation {
                for positive in
                    [false, true].into_iter().filter(|&positive| signs[usize::from(positive)])
                {
                    let (escape, body) = (Some((output.0, !positive)), Signal { name, positive });
                    self.pending.push(Scope { escape, body, marks });
                }
            } else {
                let first = self.builder.tree.atom_count();
                self.define(output, gate)?;
                self.builder.tree.define(output.0, first);
            }
        }
        Ok(())
    }

    /// The gates from `body` down to the next quantifiers, and whether each is needed negated and
    /// not negated.
    fn cone(&mut self, body: Signal) -> Result<Vec<(usize, &'a Gate, [bool; 2])>> {
        let mut cone = Vec::new();
        let mut positions: HashMap<usize, usize> = HashMap::default();
        let mut stack = vec![body];
        while let Some(Signal { name, positive }) = stack.pop() {
            let Some(gate) = &self.circuit.names[name].gate else { continue };
            let position = *positions.entry(name).or_insert_with(|| {
                cone.push((name, gate, [false; 2]));
                cone.len() - 1
            });
            if std::mem::replace(&mut cone[position].2[usize::from(positive)], true) {
                continue;
            }
            self.visit(name)?;
            self.lexer.guard().reserve(2 * size_of::<Signal>() * gate.inputs.len())?;
            let both_ways = match gate.operation {
                Operation::Bind(..) => continue,
                Operation::And | Operation::Or => 0,
                Operation::Ite => 1,
                Operation::Xor => 2,
            };
            let signed = |input: &Signal, positive| Signal {
                name: input.name,
                positive: input.positive == positive,
            };
            stack.extend(gate.inputs.iter().map(|input| signed(input, positive)));
            stack.extend(gate.inputs[..both_ways].iter().map(|input| signed(input, !positive)));
        }
        cone.sort_unstable_by_key(|&(name, ..)| name);
        Ok(cone)
    }

    fn literal(&mut self, Signal { name, positive }: Signal) -> Literal {
        self.unbound.extend(self.variables[name].is_none().then_some(name));
        (self.variables[name].unwrap_or(Variable(0)), positive)
    }

    fn define(&mut self, output: Literal, gate: &Gate) -> Result<()> {
        let not = |(variable, value): Literal| (variable, !value);
        let mut inputs = gate.inputs.iter().map(|&input| self.literal(input)).collect::<Vec<_>>();
        if gate.operation == Operation::Xor {
            inputs.insert(1, not(inputs[1]));
        }
        if let Operation::Xor | Operation::Ite = gate.operation {
            for (chosen, branch) in [(inputs[0], inputs[1]), (not(inputs[0]), inputs[2])] {
                self.clause([not(chosen), not(branch), output])?;
                self.clause([not(chosen), branch, not(output)])?;
            }
            Ok(())
        } else {
            let as_or =
                |literal| if gate.operation == Operation::Or { literal } else { not(literal) };
            for &input in &inputs {
                self.clause([not(as_or(input)), as_or(output)])?;
            }
            self.clause(inputs.into_iter().chain([not(output)]).map(as_or))
        }
    }
}
