//! The elements of single constraints, but for those of `packing.rs`. `csp/globals.rs` says what they mean.

use super::Reader;
use super::lists::{comparison, integers, words};
use super::structure::{flag, start};
use super::tree::{Element, Placed};
use crate::csp::globals::{Comparison, Condition, Rank, Task};
use crate::csp::terms::{Op, Term};
use crate::csp::{Constraint, Domain, Fault};

pub type Posted = Result<(), Fault>;
type Read<'g> = fn(&mut Reader<'g>, &Element) -> Posted;

impl<'g> Reader<'g> {
    pub(super) fn constraint(&mut self, element: &Element) -> Result<(), Placed> {
        let (read, children): (Read<'g>, &[&str]) = match &*element.name {
            "intension" => (Reader::intension, &["function"]),
            "extension" => (Reader::extension, &["list", "supports", "conflicts"]),
            "regular" => (Reader::automaton, &["list", "transitions", "start", "final"]),
            "mdd" => (Reader::automaton, &["list", "transitions"]),
            "allDifferent" => (Reader::all_different, &["list", "matrix", "except"]),
            "allEqual" => (Reader::all_equal, &["list", "except"]),
            "ordered" => (Reader::ordered, &["list", "lengths", "operator"]),
            "lex" => (Reader::lex, &["list", "matrix", "limit", "operator"]),
            "precedence" => (Reader::precedence, &["list", "values"]),
            "sum" => (Reader::sum, &["list", "coeffs", "condition"]),
            "count" => (Reader::count, &["list", "values", "condition"]),
            "nValues" => (Reader::count, &["list", "except", "condition"]),
            "cardinality" => (Reader::cardinality, &["list", "values", "occurs"]),
            "minimum" | "maximum" => (Reader::extreme, &["list", "index", "condition"]),
            "minimumArg" | "maximumArg" => (Reader::extreme_place, &["list", "condition"]),
            "element" => (Reader::element, &["list", "matrix", "index", "value", "condition"]),
            "channel" => (Reader::channel, &["list", "value"]),
            "noOverlap" => (Reader::no_overlap, &["origins", "lengths"]),
            "cumulative" => {
                (Reader::cumulative, &["origins", "lengths", "ends", "heights", "condition"])
            }
            "binPacking" => (
                Reader::bin_packing,
                &["list", "sizes", "condition", "conditions", "limits", "loads"],
            ),
            "knapsack" => (Reader::knapsack, &["list", "weights", "profits", "limit", "condition"]),
            "circuit" => (Reader::circuit, &["list", "size"]),
            "instantiation" => (Reader::instantiation, &["list", "values"]),
            "clause" => (Reader::clause, &["list"]),
            other => {
                return Err((
                    element.span.start,
                    format!("the constraint <{other:.40}> is not supported"),
                ));
            }
        };
        element
            .allow_children(children)
            .and(element.allow_attributes(attributes(&element.name)))?;
        for child in &element.children {
            child.allow_children(&[]).and(child.allow_attributes(attributes(&child.name)))?;
        }
        read(self, element).and_then(|()| self.spend(1)).map_err(|cause| element.fault(cause))
    }

    pub(super) fn main_list(&mut self, element: &Element) -> Result<Vec<Term>, Fault> {
        self.list(element.child_or_self("list")?)
    }

    /// The lists of a constraint that has several of one length.
    fn lists(&mut self, element: &Element) -> Result<Vec<Vec<Term>>, Fault> {
        let lists = element.all("list").chain(element.all("limit")).map(|list| self.list(list));
        let lists: Vec<Vec<Term>> = lists.collect::<Result<_, _>>()?;
        let is_even = lists.len() > 1 && lists.iter().all(|list| list.len() == lists[0].len());
        if is_even { Ok(lists) } else { Err("expected several lists of one length".into()) }
    }

    /// The rows and the columns of its matrix, if it has one.
    fn lines(&mut self, element: &Element) -> Result<Option<[Vec<Vec<Term>>; 2]>, Fault> {
        let Some(matrix) = element.optional("matrix")? else { return Ok(None) };
        if element.all("list").chain(element.all("limit")).next().is_some() {
            return Err("it has both a list and a matrix".into());
        }
        let rows = self.matrix(matrix)?;
        let columns =
            (0..rows[0].len()).map(|at| rows.iter().map(|row| row[at]).collect()).collect();
        Ok(Some([rows, columns]))
    }

    fn exceptions(&mut self, element: &Element) -> Result<Vec<i64>, Fault> {
        element.optional("except")?.map_or(Ok(Vec::new()), |except| self.values(except))
    }

    fn satisfy(&mut self, term: Term, element: &Element) -> Posted {
        let condition = self.condition(element.child("condition")?)?;
        self.model.post_condition(term, &condition)
    }

    fn intension(&mut self, element: &Element) -> Posted {
        let term = self.expression(&element.child_or_self("function")?.text)?;
        self.model.post(term)
    }

    fn clause(&mut self, element: &Element) -> Posted {
        let list = self.main_list(element)?;
        self.model.post_with(|terms| terms.make(Op::Or, &list))
    }

    fn instantiation(&mut self, element: &Element) -> Posted {
        let (list, mut values) = (self.main_list(element)?, Vec::new());
        for word in words(&element.child("values")?.text)? {
            let mut terms = Vec::new();
            if word == "*" {
                values.push(None)
            } else {
                self.expand(word, &mut terms)?
            }
            values.extend(terms.into_iter().map(Some));
        }
        if values.len() != list.len() {
            return Err(format!("there are {} values for {} variables", values.len(), list.len()));
        }
        let mut given =
            list.into_iter().zip(values).filter_map(|(term, value)| Some((term, value?)));
        given.try_for_each(|(term, value)| self.model.post_with(|terms| terms.equal(term, value)))
    }

    fn all_different(&mut self, element: &Element) -> Posted {
        let lists = match self.lines(element)? {
            Some(lines) => lines.concat(),
            None if element.all("list").count() > 1 => {
                let except = element
                    .optional("except")?
                    .map_or(Ok(Vec::new()), |except| self.matrix(except))?;
                let lists = Some(self.lists(element)?)
                    .filter(|lists| except.iter().all(|row| row.len() == lists[0].len()));
                return self.model.distinct_lists(
                    &lists.ok_or("an exception has another length than the lists")?,
                    &except,
                );
            }
            None => vec![self.main_list(element)?],
        };
        let except = self.exceptions(element)?;
        self.model
            .constraints
            .extend(lists.into_iter().map(|list| Constraint::Distinct(list, except.clone())));
        Ok(())
    }

    fn all_equal(&mut self, element: &Element) -> Posted {
        let (list, except) = (self.main_list(element)?, self.exceptions(element)?);
        self.model.all_equal(&list, &Domain::of_values(except))
    }

    fn ordered(&mut self, element: &Element) -> Posted {
        let (list, order) = (self.main_list(element)?, order(element)?);
        let gaps = list.len().saturating_sub(1);
        let lengths = match element.optional("lengths")? {
            Some(_) => self.list_beside(element, "lengths", gaps)?,
            None => vec![self.model.terms.constant(0); gaps],
        };
        list.windows(2).zip(lengths).try_for_each(|(pair, length)| {
            self.model.post_with(|terms| {
                Task { start: pair[0], length }
                    .end(terms)
                    .and_then(|end| order.on(terms, end, pair[1]))
            })
        })
    }

    fn lex(&mut self, element: &Element) -> Posted {
        let chains = match self.lines(element)? {
            Some(lines) => lines.into(),
            None => vec![self.lists(element)?],
        };
        let order = order(element)?;
        chains
            .iter()
            .flat_map(|chain| chain.windows(2))
            .try_for_each(|pair| self.model.lex(&pair[0], order, &pair[1]))
    }

    fn precedence(&mut self, element: &Element) -> Posted {
        let list = self.main_list(element)?;
        let (values, is_covered) = match element.optional("values")? {
            Some(values) => (self.values(values)?, flag(values, "covered", false)?),
            None => (self.model.values_of(&list)?, false),
        };
        self.model.precedence(&list, &values, is_covered)
    }

    fn sum(&mut self, element: &Element) -> Posted {
        let list = self.main_list(element)?;
        let sum = match element.optional("coeffs")? {
            Some(_) => self.weighted(element, &list, "coeffs")?,
            None => self.model.terms.make(Op::Add, &list)?,
        };
        self.satisfy(sum, element)
    }

    pub(super) fn weighted(
        &mut self,
        element: &Element,
        list: &[Term],
        factors: &str,
    ) -> Result<Term, Fault> {
        let factors = self.list_beside(element, factors, list.len())?;
        self.model.weighted_sum(list, &factors)
    }

    /// Reads `count` or `nValues`.
    fn count(&mut self, element: &Element) -> Posted {
        let list = self.main_list(element)?;
        let count = if element.name == "count" {
            let values = self.list(element.child("values")?)?;
            self.model.count(&list, &values)?
        } else {
            let except = Domain::of_values(self.exceptions(element)?);
            self.model.count_values(&list, &except)?
        };
        self.satisfy(count, element)
    }

    fn cardinality(&mut self, element: &Element) -> Posted {
        let (list, values) = (self.main_list(element)?, self.list(element.child("values")?)?);
        let mut conditions = Vec::new();
        for word in words(&element.child("occurs")?.text)? {
            let (is_range, mut counts) =
                (word.contains("..") && !word.contains(['[', '%']), Vec::new());
            if is_range {
                conditions.push(Condition::Member(integers(word)?, true))
            } else {
                self.expand(word, &mut counts)?
            }
            conditions.extend(
                counts.into_iter().map(|count| Condition::Compared(Comparison::Equal, count)),
            );
        }
        if conditions.len() != values.len() {
            return Err(format!(
                "<occurs> has {} items, and needs {}",
                conditions.len(),
                values.len()
            ));
        }
        for (&value, condition) in values.iter().zip(&conditions) {
            let count = self.model.count(&list, &[value])?;
            self.model.post_condition(count, condition).and_then(|()| self.spend(0))?;
        }
        let closed = if flag(element.child("values")?, "closed", false)? { &list[..] } else { &[] };
        closed.iter().try_for_each(|&term| {
            self.model.count(&[term], &values).and_then(|is_listed| self.model.post(is_listed))
        })
    }

    /// The least or greatest item, and for each item whether it is that.
    fn best(&mut self, element: &Element) -> Result<(Term, Vec<Term>), Fault> {
        let list = self.main_list(element)?;
        let best = self
            .model
            .terms
            .make(if element.name.starts_with("min") { Op::Min } else { Op::Max }, &list)?;
        Ok((
            best,
            list.iter()
                .map(|&term| self.model.terms.equal(term, best))
                .collect::<Result<_, _>>()?,
        ))
    }

    fn extreme(&mut self, element: &Element) -> Posted {
        let (best, places) = self.best(element)?;
        if let Some(index) = element.optional("index")? {
            let term = self.single(index)?;
            self.model.select(
                term,
                start(element.child("list")?, "startIndex")?,
                &places,
                rank(index)?,
            )?;
            if element.optional("condition")?.is_none() {
                return Ok(());
            }
        }
        self.satisfy(best, element)
    }

    fn extreme_place(&mut self, element: &Element) -> Posted {
        let (places, condition) =
            (self.best(element)?.1, self.condition(element.child("condition")?)?);
        let (first, mut any) = (start(element.child("list")?, "startIndex")?, Vec::new());
        for at in 0..places.len() {
            let index = self.model.terms.number(first + at as i64)?;
            let both = [
                self.model.is_ranked(&places, at, rank(element)?)?,
                condition.on(&mut self.model.terms, index)?,
            ];
            any.push(self.model.terms.make(Op::And, &both)?);
        }
        self.model.post_with(|terms| terms.make(Op::Or, &any))
    }

    fn element(&mut self, element: &Element) -> Posted {
        let condition = match (element.optional("value")?, element.optional("condition")?) {
            (Some(value), None) => Condition::Compared(Comparison::Equal, self.single(value)?),
            (None, Some(condition)) => self.condition(condition)?,
            _ => return Err("expected either <value> or <condition>".into()),
        };
        let fitting = |reader: &mut Reader, list: &[Term]| -> Result<Vec<Term>, Fault> {
            list.iter().map(|&term| condition.on(&mut reader.model.terms, term)).collect()
        };
        if let Some([rows, columns]) = self.lines(element)? {
            let (matrix, index) =
                (element.child("matrix")?, self.list_beside(element, "index", 2)?);
            let (top, left) = (start(matrix, "startRowIndex")?, start(matrix, "startColIndex")?);
            self.model.confine(index[0], top, rows.len()).and(self.model.confine(
                index[1],
                left,
                columns.len(),
            ))?;
            for (row, number) in rows.iter().zip(top..) {
                for (fits, column) in fitting(self, row)?.into_iter().zip(left..) {
                    self.model.post_with(|terms| {
                        let here = [
                            terms.has_value(index[0], number)?,
                            terms.has_value(index[1], column)?,
                        ];
                        let any = [terms.not(here[0])?, terms.not(here[1])?, fits];
                        terms.make(Op::Or, &any)
                    })?;
                }
            }
            return Ok(());
        }
        let list = self.main_list(element)?;
        let places = fitting(self, &list)?;
        let Some(index) = element.optional("index")? else {
            return self.model.post_with(|terms| terms.make(Op::Or, &places));
        };
        let term = self.single(index)?;
        self.model.select(term, start(element.child("list")?, "startIndex")?, &places, rank(index)?)
    }

    fn channel(&mut self, element: &Element) -> Posted {
        let lists = element.all("list").chain(element.children.is_empty().then_some(element));
        let lists = lists.map(|list| Ok((self.list(list)?, start(list, "startIndex")?)));
        let lists: Vec<(Vec<Term>, i64)> = lists.collect::<Result<_, Fault>>()?;
        let lists: Vec<(&[Term], i64)> =
            lists.iter().map(|(list, start)| (&list[..], *start)).collect();
        match (&lists[..], element.optional("value")?) {
            (&[only], None) => self.model.channel(only, only),
            (&[first, second], None) if first.0.len() < second.0.len() => {
                self.model.channel(first, second)
            }
            (&[first, second], None) if first.0.len() == second.0.len() => {
                self.model.channel(first, second).and(self.model.channel(second, first))
            }
            (&[(list, first)], Some(value)) => {
                let value = self.single(value)?;
                self.model.confine(value, first, list.len())?;
                list.iter().zip(first..).try_for_each(|(&term, index)| {
                    self.model.post_with(|terms| {
                        let (is_set, is_named) =
                            (terms.has_value(term, 1)?, terms.has_value(value, index)?);
                        terms.equal(is_set, is_named)
                    })
                })
            }
            _ => Err(
                "expected one list, perhaps with a value, or two, of which the first is no longer"
                    .into(),
            ),
        }
    }

    fn circuit(&mut self, element: &Element) -> Posted {
        let list = self.main_list(element)?;
        let length =
            self.model.circuit(&list, start(element.child_or_self("list")?, "startIndex")?)?;
        let Some(size) = element.optional("size")? else { return Ok(()) };
        let size = self.single(size)?;
        self.model.post_with(|terms| terms.equal(length, size))
    }
}

fn attributes(element: &str) -> &'static [&'static str] {
    match element {
        "list" | "conditions" => &["startIndex"],
        "matrix" => &["startRowIndex", "startColIndex"],
        "values" => &["closed", "covered"],
        "index" | "minimumArg" | "maximumArg" => &["rank"],
        "noOverlap" => &["zeroIgnored"],
        _ => &[],
    }
}

fn order(element: &Element) -> Result<Comparison, Fault> {
    let order = Some(comparison(&element.child("operator")?.text)?);
    order
        .filter(|order| !matches!(order, Comparison::Equal | Comparison::Unequal))
        .ok_or_else(|| "the operator is no order".into())
}

fn rank(element: &Element) -> Result<Rank, Fault> {
    match element.attribute("rank") {
        None | Some("any") => Ok(Rank::Any),
        Some("first") => Ok(Rank::First),
        Some("last") => Ok(Rank::Last),
        Some(other) => Err(format!("there is no rank `{other:.24}`")),
    }
}
