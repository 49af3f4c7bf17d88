//! A model as a sentence over tables, for the exact methods.

use std::collections::BTreeSet;

use super::globals::pairs;
use super::terms::Program;
use super::{ANY, Automaton, Constraint, Id, Model, Rows};
use crate::budget::Limits;
use crate::formula::{HashMap, Quantifier};
use crate::qcsp::{Builder, Instance, RelationId, SortId, Structure, Tuples, Value, Variable};

/// A constraint is tabulated for at most this many assignments, and all together for this many values.
const MOST_ROWS: usize = 1 << 20;
const MOST_VALUES: usize = 1 << 27;
/// A variable with more values gets one, and no constraint on it is tabulated.
const MOST_ELEMENTS: usize = 1 << 16;

struct Tabulator<'a> {
    model: &'a Model,
    limits: &'a Limits,
    structure: Structure,
    builder: Builder,
    variables: Vec<(Variable, SortId)>,
    relations: HashMap<(Vec<SortId>, Vec<Value>, bool), RelationId>,
    room: usize,
    left_out: usize,
}

impl Model {
    /// The variables, outermost first. This is their order in the sentence too.
    pub fn quantified(&self) -> Vec<(Quantifier, Id)> {
        let bound = self
            .prefix
            .iter()
            .flat_map(|(quantifier, ids)| ids.iter().map(|&id| (*quantifier, id)));
        let others = if self.prefix.is_empty() { 0 } else { self.named() }..self.variables.len();
        bound.chain(others.map(|id| (Quantifier::Exists, id))).collect()
    }

    /// Also gives the number of constraints that are too large. Their atoms allow everything.
    pub fn to_instance(&self, limits: &Limits) -> (Instance, usize) {
        let (mut structure, mut builder, mut sorts) =
            (Structure::default(), Builder::default(), HashMap::default());
        let mut variables = vec![(Variable(0), SortId(0)); self.variables.len()];
        for (quantifier, id) in self.quantified() {
            let (variable, count) = (&self.variables[id], sorts.len());
            let sort =
                *sorts.entry((&variable.domain, variable.is_symbolic)).or_insert_with(|| {
                    let values =
                        variable.domain.values().take(if variable.domain.size() > MOST_ELEMENTS {
                            1
                        } else {
                            MOST_ELEMENTS
                        });
                    let name = |value: i64| {
                        if variable.is_symbolic {
                            self.symbols[value as usize].clone()
                        } else {
                            value.to_string().into()
                        }
                    };
                    structure.add_sort(&format!("D{count}"), values.map(name).collect())
                });
            let name = if variable.name.is_empty() { &format!("_{id}") } else { &*variable.name };
            variables[id] = (builder.open_quantifier(quantifier, name, sort), sort);
            if variable.name.is_empty() {
                builder.hide(variables[id].0);
            }
        }
        builder.open_conjunction();
        let relations = HashMap::default();
        let mut tabulator = Tabulator {
            model: self,
            limits,
            structure,
            builder,
            variables,
            relations,
            room: MOST_VALUES,
            left_out: 0,
        };
        self.constraints.iter().for_each(|constraint| tabulator.add(constraint));
        (
            Instance { structure: tabulator.structure, sentence: tabulator.builder.finish() },
            tabulator.left_out,
        )
    }
}

impl Tabulator<'_> {
    fn add(&mut self, constraint: &Constraint) {
        let (model, results) = (self.model, &mut Vec::new());
        match constraint {
            Constraint::Holds(term) => {
                let program = Program::of(&model.terms, *term);
                self.tabulate(&program.scope, program.len(), |values| {
                    program.holds(values, results)
                });
            }
            Constraint::Table(scope, rows) => self.copy(scope, rows),
            Constraint::Accepts(scope, automaton) => {
                self.tabulate(scope, automaton.moves.len(), |values| accepts(automaton, values))
            }
            Constraint::Distinct(list, except) => {
                let programs: Vec<Program> =
                    list.iter().map(|&term| Program::of(&model.terms, term)).collect();
                if programs.len() * programs.len() > self.room {
                    return self.atom(
                        &Vec::from_iter(
                            programs.iter().flat_map(|program| &program.scope).copied(),
                        ),
                        None,
                    );
                }
                for (a, b) in pairs(&programs) {
                    self.tabulate(
                        &[&a.scope[..], &b.scope].concat(),
                        a.len() + b.len(),
                        |values| {
                            let (own, others) = values.split_at(a.scope.len());
                            let value = a.value(own, results);
                            except.contains(&value) || value != b.value(others, results)
                        },
                    );
                }
            }
        }
    }

    /// Whether there is room for so many rows on these variables, at this price for each.
    fn affords(&mut self, scope: &[Id], rows: usize, price: usize) -> bool {
        let (size, is_small) = (rows.saturating_mul(1 + price), |&id: &Id| {
            self.model.domain(id).size() <= MOST_ELEMENTS
        });
        let fits = size <= self.room && scope.iter().all(is_small) && !self.limits.reached();
        self.room -= if fits { size } else { 0 };
        fits
    }

    fn tabulate(&mut self, scope: &[Id], price: usize, mut holds: impl FnMut(&[i64]) -> bool) {
        let domains: Vec<_> = scope.iter().map(|&id| self.model.domain(id)).collect();
        let rows = domains.iter().fold(1usize, |rows, domain| rows.saturating_mul(domain.size()));
        if rows > MOST_ROWS || !self.affords(scope, rows, scope.len().max(price / 4)) {
            return self.atom(scope, None);
        }
        let (mut sides, mut values) = ([(Vec::new(), 0), (Vec::new(), 0)], Vec::new());
        each_row(&Vec::from_iter(domains.iter().map(|domain| 0..domain.size())), |row| {
            values.clear();
            values.extend(
                row.iter().zip(&domains).filter_map(|(&at, domain)| domain.value(at as usize)),
            );
            let side = &mut sides[usize::from(holds(&values))];
            side.0.extend_from_slice(row);
            side.1 += 1;
        });
        let are_allowed = sides[1].1 <= sides[0].1;
        let (tuples, count) = std::mem::take(&mut sides[usize::from(are_allowed)]);
        self.atom(scope, Some((tuples, count, !are_allowed)));
    }

    /// A star is written out.
    fn copy(&mut self, scope: &[Id], rows: &Rows) {
        let (mut tuples, model) = (Vec::new(), self.model);
        for row in rows.values.chunks(scope.len()) {
            let range = |(&value, &id): (&i64, &Id)| match value {
                ANY => 0..model.domain(id).size(),
                value => model.domain(id).position(value).map_or(0..0, |at| at..at + 1),
            };
            let ranges: Vec<_> = row.iter().zip(scope).map(range).collect();
            let count =
                ranges.iter().fold(1usize, |count, range| count.saturating_mul(range.len()));
            if count > MOST_ROWS || !self.affords(scope, count, scope.len()) {
                return self.atom(scope, None);
            }
            each_row(&ranges, |row| tuples.extend_from_slice(row));
        }
        let count = tuples.len() / scope.len();
        self.atom(scope, Some((tuples, count, !rows.are_allowed)));
    }

    /// Takes tuples end to end, their number, and whether they are forbidden.
    fn atom(&mut self, scope: &[Id], table: Option<(Vec<Value>, usize, bool)>) {
        self.left_out += usize::from(table.is_none());
        let (tuples, count, forbidden) = table.unwrap_or((Vec::new(), 0, true));
        let (arguments, sorts): (Vec<Variable>, Vec<SortId>) =
            scope.iter().map(|&id| self.variables[id]).unzip();
        let name = format!("R{}", self.relations.len());
        let relation = *self.relations.entry((sorts, tuples, forbidden)).or_insert_with_key(
            |(sorts, tuples, _)| {
                self.structure.add_relation(
                    &name,
                    sorts.clone(),
                    Tuples::from_flat(sorts.len(), count, tuples),
                    forbidden,
                )
            },
        );
        self.builder.atom(relation, arguments);
    }
}

pub(super) fn each_row(ranges: &[std::ops::Range<usize>], mut visit: impl FnMut(&[Value])) {
    let mut row: Vec<Value> = ranges.iter().map(|range| range.start as Value).collect();
    while ranges.iter().all(|range| !range.is_empty()) {
        visit(&row);
        let Some(at) = (0..row.len()).rfind(|&at| row[at] as usize + 1 < ranges[at].end) else {
            return;
        };
        row[at] += 1;
        (at + 1..row.len()).for_each(|later| row[later] = ranges[later].start as Value);
    }
}

pub(super) fn accepts(automaton: &Automaton, values: &[i64]) -> bool {
    let step = |states: BTreeSet<usize>, value: &i64| {
        let moves = states.iter().flat_map(|&state| &automaton.moves[state]);
        moves.filter(|arc| arc.0 == *value).map(|arc| arc.1).collect()
    };
    values.iter().fold(BTreeSet::from([0]), step).iter().any(|&state| automaton.is_final[state])
}
