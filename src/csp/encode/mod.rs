//! From a model to clauses. This file has the Boolean terms, `integers.rs` and `arithmetic.rs` the others,
//! and `tables.rs` the constraints that list their tuples.
//!
//! Stored proofs start from the plain encoding, so its clauses and their order must not change.

mod arithmetic;
mod integers;
mod tables;

use std::collections::BTreeMap;

use integers::{Integer, Sum};

use super::globals::pairs;
use super::layout::Layout;
use super::pairs::Pairs;
use super::peeks::Values;
use super::terms::{Op, Term};
use super::{Constraint, Model};
use crate::encoding::{Relation, Sink};
use crate::error::Result;
use crate::formula::{FALSE, Formula, HashMap, Lit, TRUE};
use crate::qcsp::Guard;

/// A constraint takes over this many literals from the disjunction that it is in. Beyond, it gets one.
const LONGEST_EXCUSE: usize = 3;

struct Encoder<'a> {
    model: &'a Model,
    sink: Sink<'a>,
    integers: Vec<Integer>,
    variables: Vec<Sum>,
    /// For terms that are not linear.
    sums: HashMap<Term, Sum>,
    /// For a Boolean term and a value, a literal that implies this.
    witnesses: HashMap<(Term, bool), Lit>,
}

pub fn encode(model: &Model, pairs: &Pairs, values: &Values, guard: &mut Guard) -> Result<Formula> {
    let layout = Layout::of(model);
    let sink = Sink::new(layout.blank(model)?, guard);
    let (integers, variables, sums, witnesses) = Default::default();
    let mut encoder = Encoder { model, sink, integers, variables, sums, witnesses };
    for id in 0..model.variables.len() {
        encoder.declare(id, &layout, values);
        encoder.sink.go_on()?;
    }
    for pair in pairs.list.iter().filter(|pair| pair.is_encoded) {
        encoder.pair(pair);
        encoder.sink.go_on()?;
    }
    for (constraint, _) in
        model.constraints.iter().zip(&pairs.stands_for).filter(|(_, is_pair)| !**is_pair)
    {
        match constraint {
            Constraint::Holds(term) => encoder.enforce(*term, true, &[]),
            Constraint::Table(scope, rows) => encoder.table(scope, rows),
            Constraint::Accepts(scope, automaton) => encoder.automaton(scope, automaton),
            Constraint::Distinct(list, except) => encoder.distinct(list, except),
        }
        encoder.sink.go_on()?;
    }
    encoder.sink.finish()
}

impl Encoder<'_> {
    /// Gives a Boolean term this value, unless one of those literals is true.
    fn enforce(&mut self, term: Term, value: bool, unless: &[Lit]) {
        let node = &self.model.terms[term];
        match (node.op, &node.arguments[..]) {
            _ if unless.contains(&TRUE) || self.sink.has_failed() => {}
            (Op::Not, &[inner]) => self.enforce(inner, !value, unless),
            (Op::And | Op::Or, parts) if (node.op == Op::And) == value => {
                parts.iter().for_each(|&part| self.enforce_part(part, value, unless));
            }
            (Op::And | Op::Or, parts) => self.enforce_any(parts, value, unless),
            (Op::AtMost, &[a, b]) => {
                // b − a ≥ 0, or else a − b ≥ 1.
                let difference = if value { self.difference(b, a) } else { self.difference(a, b) };
                self.compare(&difference, Relation::AtLeast, i64::from(!value), unless);
            }
            (Op::Equal, &[a, b]) => {
                let difference = self.difference(a, b);
                self.compare(
                    &difference,
                    if value { Relation::Equal } else { Relation::Unequal },
                    0,
                    unless,
                );
            }
            (Op::Lex, arguments) => self.lex(arguments, value, unless),
            _ => {
                let sum = self.sum(term);
                self.compare(&sum, Relation::Equal, value.into(), unless);
            }
        }
    }

    /// A compound part goes through its witness if that is known, so that shared terms are written once.
    fn enforce_part(&mut self, part: Term, value: bool, unless: &[Lit]) {
        if matches!(self.model.terms[part].op, Op::And | Op::Not) && !unless.is_empty() {
            let witness = self.witness(part, value);
            self.sink.add_unless(&[witness], unless);
        } else {
            self.enforce(part, value, unless);
        }
    }

    fn enforce_any(&mut self, parts: &[Term], value: bool, unless: &[Lit]) {
        let (mut clause, mut compound) = (unless.to_vec(), Vec::new());
        for &part in parts {
            match self.known(part, value) {
                Some(lit) => clause.extend((lit != FALSE).then_some(lit)),
                None => compound.push(part),
            }
        }
        if clause.contains(&TRUE) {
            return;
        }
        let last =
            (clause.len() + compound.len() <= LONGEST_EXCUSE + 1).then(|| compound.pop()).flatten();
        clause.extend(compound.into_iter().map(|part| self.witness(part, value)));
        match last {
            Some(last) => self.enforce(last, value, &clause),
            None => self.sink.add(&clause),
        }
    }

    /// A literal that implies that the term has this value, if that takes no new clause of its own.
    fn known(&mut self, term: Term, value: bool) -> Option<Lit> {
        let terms = &self.model.terms;
        let is_leaf = |term: Term| terms[term].arguments.is_empty();
        let lit = match (terms[term].op, &terms[term].arguments[..]) {
            _ if self.witnesses.contains_key(&(term, value)) => {
                return Some(self.witnesses[&(term, value)]);
            }
            (Op::Not, &[inner]) => return self.known(inner, !value),
            (Op::AtMost, &[a, b]) => self
                .is_on_one(a, b)
                .then(|| self.difference(b, a))
                .and_then(|sum| self.as_bound(&sum, 0)),
            (Op::Equal, &[a, b]) => self
                .is_on_one(a, b)
                .then(|| self.difference(a, b))
                .and_then(|sum| self.as_value(&sum, 0)),
            _ => is_leaf(term).then(|| self.sum(term)).and_then(|sum| self.as_bound(&sum, 1)),
        };
        lit.map(|lit| lit.negate_if(!value))
    }

    /// Whether one of the two is a constant, and so the comparison may well be a literal.
    fn is_on_one(&self, a: Term, b: Term) -> bool {
        [a, b].iter().any(|&term| self.model.terms.as_constant(term).is_some())
    }

    fn witness(&mut self, term: Term, value: bool) -> Lit {
        self.known(term, value).unwrap_or_else(|| {
            let lit = self.sink.fresh();
            self.enforce(term, value, &[!lit]);
            self.witnesses.insert((term, value), lit);
            lit
        })
    }

    /// A literal that is true just if the term is.
    fn truth(&mut self, term: Term) -> Lit {
        if let Some(lit) =
            self.known(term, true).filter(|&lit| self.known(term, false) == Some(!lit))
        {
            return lit;
        }
        let node = &self.model.terms[term];
        let lit;
        if matches!(node.op, Op::And | Op::Or | Op::Not) {
            let parts: Vec<Lit> = node.arguments.iter().map(|&part| self.truth(part)).collect();
            lit = if node.op == Op::And {
                self.sink.and(&parts)
            } else {
                self.sink.or(&parts).negate_if(node.op == Op::Not)
            };
        } else {
            lit = self.sink.fresh();
            [true, false]
                .into_iter()
                .for_each(|value| self.enforce(term, value, &[lit.negate_if(value)]));
        }
        self.witnesses.extend([((term, true), lit), ((term, false), !lit)]);
        lit
    }

    /// A chain of literals says that no pair has decided the order yet.
    fn lex(&mut self, arguments: &[Term], value: bool, unless: &[Lit]) {
        let mut decided = unless.to_vec();
        for pair in arguments.chunks(2) {
            let rise = if value {
                self.difference(pair[1], pair[0])
            } else {
                self.difference(pair[0], pair[1])
            };
            self.compare(&rise, Relation::AtLeast, 0, &decided);
            let is_open = self.sink.fresh();
            decided.push(is_open);
            self.compare(&rise, Relation::AtLeast, 1, &decided);
            decided = vec![!is_open];
        }
        if !value {
            self.sink.add(&decided);
        }
    }

    fn distinct(&mut self, list: &[Term], except: &[i64]) {
        let sums: Vec<Sum> = list.iter().map(|&term| self.sum(term)).collect();
        let Some(spelled) = sums.iter().map(|sum| self.spelled(sum)).collect::<Option<Vec<_>>>()
        else {
            for (a, b) in pairs(&sums) {
                if self.sink.has_failed() {
                    return;
                }
                let mut excuses = Vec::new();
                for &value in except {
                    excuses.push(self.sink.fresh());
                    self.compare(a, Relation::Equal, value, &[!excuses[excuses.len() - 1]]);
                }
                self.compare(&a.plus(b, -1), Relation::Unequal, 0, &excuses);
            }
            return;
        };
        let mut takers: BTreeMap<i64, Vec<Lit>> = BTreeMap::new();
        for (value, lit) in
            spelled.into_iter().flatten().filter(|(value, _)| !except.contains(value))
        {
            takers.entry(value).or_default().push(lit);
        }
        for lits in takers.values() {
            self.sink.exclude(lits);
            // With no value to spare, each is taken.
            if except.is_empty() && takers.len() <= list.len() {
                self.sink.add(lits);
            }
        }
    }
}
