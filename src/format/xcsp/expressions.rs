//! Expressions such as `eq(add(x,1),y[2])`.

use super::Reader;
use super::lists::{comparison, integer, is_name};
use crate::csp::globals::pairs;
use crate::csp::terms::{Made, Op, Term};
use crate::csp::{Domain, Fault};

const DEEPEST: usize = 200;

impl Reader<'_> {
    pub(super) fn expression(&mut self, mut text: &str) -> Made {
        let term = self.operand(&mut text, 0)?;
        if text.trim().is_empty() {
            Ok(term)
        } else {
            Err(format!("expected the end of an expression, found `{:.24}`", text.trim()))
        }
    }

    /// Takes one expression off the text.
    fn operand(&mut self, text: &mut &str, depth: usize) -> Made {
        let word = take_word(text);
        if !eat(text, '(') {
            return self.leaf(word);
        } else if depth > DEEPEST {
            return Err(format!("an expression is nested more than {DEEPEST} deep"));
        } else if let "in" | "notin" = word {
            let term = self.operand(text, depth + 1)?;
            let is_set = eat(text, ',') && take_word(text) == "set" && eat(text, '(');
            let members = if is_set {
                Some(self.operands(text, depth)?).filter(|_| eat(text, ')'))
            } else {
                None
            };
            let within = self.membership(
                term,
                &members.ok_or_else(|| format!("expected {word}(X,set(...))"))?,
            )?;
            return if word == "in" { Ok(within) } else { self.model.terms.not(within) };
        }
        let operands = self.operands(text, depth)?;
        self.apply(word, &operands)
    }

    /// Takes the operands up to a closing parenthesis.
    fn operands(&mut self, text: &mut &str, depth: usize) -> Result<Vec<Term>, Fault> {
        let (mut operands, mut is_first) = (Vec::new(), true);
        while !eat(text, ')') {
            if !std::mem::take(&mut is_first) && !eat(text, ',') {
                return Err(format!("expected `,` or `)`, found `{:.24}`", text.trim()));
            }
            let mut ahead = *text;
            let word = take_word(&mut ahead);
            if word.contains("..") || word.contains("[]") {
                *text = ahead;
                self.expand(word, &mut operands)?;
            } else {
                operands.push(self.operand(text, depth + 1)?);
            }
        }
        Ok(operands)
    }

    fn leaf(&mut self, word: &str) -> Made {
        if let Some(number) = word.strip_prefix('%') {
            let argument = number.parse().ok().and_then(|at: usize| self.arguments.get(at));
            return argument
                .copied()
                .ok_or_else(|| format!("there is no argument for `{word:.24}`"));
        } else if !word.starts_with(|c: char| c.is_alphabetic() || c == '_') {
            return integer(word).map(|value| self.model.terms.constant(value));
        } else if let Some(&symbol) =
            self.symbols.get(word).filter(|_| is_name(word) && !self.array_names.contains_key(word))
        {
            return Ok(self.model.terms.constant(symbol));
        }
        match self.cells(word)? {
            (shape, cells) if shape.is_empty() => cells[0]
                .map(|id| self.variable(id))
                .ok_or_else(|| format!("`{word}` has no domain")),
            _ => Err(format!("expected one variable, found `{word:.40}`")),
        }
    }

    fn membership(&mut self, term: Term, members: &[Term]) -> Made {
        let terms = &mut self.model.terms;
        match members.iter().map(|&member| terms.as_constant(member)).collect::<Option<Vec<i64>>>()
        {
            Some(values) => terms.within(term, &Domain::of_values(values)),
            None => terms.over(Op::Or, members, |terms, &member| terms.equal(term, member)),
        }
    }

    fn apply(&mut self, name: &str, operands: &[Term]) -> Made {
        let terms = &mut self.model.terms;
        let zero = terms.constant(0);
        match (name, operands) {
            ("neg", &[a]) => terms.minus(zero, a),
            ("abs", [_]) => terms.make(Op::Abs, operands),
            ("sqr", &[a]) => terms.make(Op::Mul, &[a, a]),
            ("not", &[a]) => terms.not(a),
            ("sub", &[a, b]) => terms.minus(a, b),
            ("dist", &[a, b]) => {
                terms.minus(a, b).and_then(|difference| terms.make(Op::Abs, &[difference]))
            }
            ("div", &[a, b]) => self.model.divide(Op::Div, a, b),
            ("mod", &[a, b]) => self.model.divide(Op::Mod, a, b),
            ("pow", &[a, b]) => self.model.power(a, b),
            ("imp", &[a, b]) => terms.implies(a, b),
            ("lt" | "le" | "ge" | "gt", &[a, b]) => comparison(name)?.on(terms, a, b),
            ("if", [_, _, _]) => terms.make(Op::If, operands),
            ("add", [_, ..]) => terms.make(Op::Add, operands),
            ("min", [_, ..]) => terms.make(Op::Min, operands),
            ("max", [_, ..]) => terms.make(Op::Max, operands),
            ("and", [_, ..]) => terms.make(Op::And, operands),
            ("or", [_, ..]) => terms.make(Op::Or, operands),
            ("mul" | "xor", [only]) => {
                if name == "xor" {
                    terms.boolean(*only)
                } else {
                    Ok(*only)
                }
            }
            ("mul" | "xor", [_, _, ..]) => {
                let (left, right) = operands.split_at(operands.len() / 2);
                let (left, right) = (self.apply(name, left)?, self.apply(name, right)?);
                if name == "xor" {
                    self.model.terms.unequal(left, right)
                } else {
                    self.model.terms.make(Op::Mul, &[left, right])
                }
            }
            ("eq", [_, _, ..]) => terms
                .over(Op::And, operands.windows(2), |terms, pair| terms.equal(pair[0], pair[1])),
            ("ne", [_, _, ..]) => {
                terms.over(Op::And, pairs(operands), |terms, (&a, &b)| terms.unequal(a, b))
            }
            ("iff", [_, _, ..]) => {
                let booleans: Vec<Term> =
                    operands.iter().map(|&term| terms.boolean(term)).collect::<Result<_, _>>()?;
                self.apply("eq", &booleans)
            }
            _ => Err(format!("`{name:.24}` with {} operands is not supported", operands.len())),
        }
    }
}

fn take_word<'a>(text: &mut &'a str) -> &'a str {
    let word;
    (word, *text) = text.split_at(text.find(['(', ')', ',']).unwrap_or(text.len()));
    word.trim()
}

fn eat(text: &mut &str, mark: char) -> bool {
    text.trim_start().strip_prefix(mark).map(|rest| *text = rest).is_some()
}
