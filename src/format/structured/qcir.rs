//! The QCIR-G14 reader. Gates may come in any order. Two faults of published files pass with a
//! warning: a gate that is defined again, and a variable that is used outside its quantifier gate.

// Names often differ only in their last bytes, which our usual hash does not spread.
use std::collections::HashMap;

use super::lexer::{Lexer, Place};
use super::netlist::{Gate, Name, Netlist, Operation, Signal};
use crate::error::Result;
use crate::formula::Quantifier;
use crate::qcsp::Instance;

pub const STATEMENTS: [&str; 4] = ["free", "exists", "forall", "output"];

/// The most variables and gates in a circuit.
const MAX_NAMES: usize = 1 << 22;

#[derive(Default)]
struct Reader {
    names: Vec<Name>,
    numbers: HashMap<String, usize>,
    /// Whether each name has been seen under a quantifier.
    is_variable: Vec<bool>,
    /// The gates that took over the name of an earlier, different one.
    redefined: Vec<usize>,
}

pub fn read(lexer: &mut Lexer) -> Result<(Instance, Option<String>)> {
    let mut reader = Reader::default();
    let (mut prefix, mut output, mut past_prefix) = (Vec::new(), None, false);
    while !lexer.at_end() {
        let (word, place) = lexer.name("a statement or a gate")?;
        if lexer.eat("=")? {
            reader.gate(lexer, word, place)?;
            past_prefix = true;
            continue;
        }
        let keyword = word.to_ascii_lowercase();
        if !STATEMENTS.contains(&&*keyword) {
            return Err(lexer.expected(&format!("`=` after the gate `{word}`")));
        }
        lexer.expect("(")?;
        if keyword == "output" {
            if output.replace(reader.signal(lexer)?).is_some() {
                return Err(lexer.error(place, "there is a second `output`"));
            }
            lexer.expect(")")?;
        } else if past_prefix {
            return Err(lexer.error(place, format!("`{word}` must come before the gates")));
        } else if keyword == "free" && !prefix.is_empty() {
            return Err(lexer.error(place, "`free` must come first"));
        } else {
            let quantifier =
                if keyword == "forall" { Quantifier::Forall } else { Quantifier::Exists };
            let variables = lexer.list(")", |lexer| reader.variable(lexer, true))?;
            prefix.extend(variables.into_iter().map(|variable| (quantifier, variable)));
        }
    }
    let output = output.ok_or_else(|| lexer.expected("an `output` statement"))?;
    let undefined = reader
        .names
        .iter()
        .zip(&reader.is_variable)
        .find(|(name, bound)| name.gate.is_none() && !**bound);
    if let Some((name, _)) = undefined {
        return Err(lexer.error(
            name.place,
            format!("`{}` is neither a gate nor a quantified variable", name.text),
        ));
    }
    let mut oddities = Vec::new();
    if let Some(&first) = reader.redefined.first() {
        let Name { text, place, .. } = &reader.names[first];
        let cause = format!(
            "gate `{text}` is defined again; each use of such a gate means the last definition above it"
        );
        oddities.push(lexer.error(*place, cause).to_string());
        reader.rename_redefined();
    }
    let circuit = Netlist { names: reader.names, prefix, output };
    let (instance, free) = circuit.to_instance(lexer)?;
    if let Some(Name { text, place, .. }) = free.first().map(|&name| &circuit.names[name]) {
        let cause = format!(
            "variable `{text}` is also used outside its quantifier gate; such a variable is free there"
        );
        oddities.push(lexer.error(*place, cause).to_string());
    }
    Ok((instance, (!oddities.is_empty()).then(|| oddities.join("; "))))
}

impl Reader {
    /// Gives each later definition a name of its own, since both may be bound in one scope.
    fn rename_redefined(&mut self) {
        let fresh = (1u64..).map(|count| format!("redefined_{count}"));
        let fresh = fresh.filter(|text| !self.numbers.contains_key(text));
        for (&name, text) in self.redefined.iter().zip(fresh) {
            self.names[name].text = text.into();
        }
    }

    fn number(&mut self, lexer: &Lexer, text: String, place: Place) -> Result<usize> {
        if self.names.len() > MAX_NAMES {
            return Err(lexer.error(place, "the circuit has more than 2^22 variables and gates"));
        }
        Ok(*self.numbers.entry(text).or_insert_with_key(|text| {
            self.names.push(Name { text: text.as_str().into(), place, gate: None });
            self.is_variable.push(false);
            self.names.len() - 1
        }))
    }

    fn variable(&mut self, lexer: &mut Lexer, in_prefix: bool) -> Result<usize> {
        let (text, place) = lexer.name("a variable")?;
        let number = self.number(lexer, text, place)?;
        let Name { text, gate, .. } = &self.names[number];
        if gate.is_some() {
            return Err(lexer.error(place, format!("`{text}` is both a gate and a variable")));
        } else if std::mem::replace(&mut self.is_variable[number], true) && in_prefix {
            return Err(lexer.error(place, format!("the prefix binds `{text}` twice")));
        }
        Ok(number)
    }

    fn signal(&mut self, lexer: &mut Lexer) -> Result<Signal> {
        let positive = !lexer.eat("-")?;
        let (text, place) = lexer.name("a variable or a gate")?;
        Ok(Signal { name: self.number(lexer, text, place)?, positive })
    }

    fn gate(&mut self, lexer: &mut Lexer, text: String, place: Place) -> Result<()> {
        let mut number = self.number(lexer, text, place)?;
        let (kind, at) = lexer.name("a type of gate")?;
        lexer.expect("(")?;
        let mut binder = |quantifier| {
            Ok(Operation::Bind(quantifier, lexer.list(";", |l| self.variable(l, false))?))
        };
        let (operation, arity): (Result<Operation>, _) = match &*kind.to_ascii_lowercase() {
            "and" => (Ok(Operation::And), None),
            "or" => (Ok(Operation::Or), None),
            "xor" => (Ok(Operation::Xor), Some(2)),
            "ite" => (Ok(Operation::Ite), Some(3)),
            "exists" => (binder(Quantifier::Exists), Some(1)),
            "forall" => (binder(Quantifier::Forall), Some(1)),
            _ => {
                let cause = format!(
                    "`{kind}` is not one of the gates and, or, xor, ite, exists and forall"
                );
                return Err(lexer.error(at, cause));
            }
        };
        let gate =
            Gate { operation: operation?, inputs: lexer.list(")", |lexer| self.signal(lexer))? };
        let name = &self.names[number];
        if let Some(arity) = arity.filter(|&arity| arity != gate.inputs.len()) {
            return Err(
                lexer.error(at, format!("`{kind}` has arity {arity}, not {}", gate.inputs.len()))
            );
        } else if self.is_variable[number] {
            return Err(
                lexer.error(place, format!("`{}` is both a gate and a variable", name.text))
            );
        } else if name.gate.as_ref().is_some_and(|earlier| *earlier != gate) {
            let text = name.text.to_string();
            self.numbers.remove(&text);
            number = self.number(lexer, text, place)?;
            self.redefined.push(number);
        }
        let name = &mut self.names[number];
        (name.gate, name.place) = (Some(gate), place);
        Ok(())
    }
}
