//! A table on two large domains often spells out a few straight lines, such as "x = 0 or x = y". As a formula
//! it needs no literal for each value.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::layout::MOST_SUMMED;
use super::terms::{Made, Op, Term, Terms};
use super::{ANY, Constraint, Domain, Fault, Id, Model, Rows};

const MOST_LINES: usize = 16;
const DIRECTIONS: [[i64; 2]; 4] = [[1, 1], [1, 0], [0, 1], [1, -1]];

/// So many points, from the first on in one direction. A star stays one all along.
struct Line {
    first: [i64; 2],
    direction: [i64; 2],
    count: i64,
}

impl Model {
    pub fn post_table(&mut self, scope: Vec<Id>, rows: Arc<Rows>) -> Result<(), Fault> {
        let is_large =
            scope.len() == 2 && scope.iter().any(|&id| self.domain(id).size() > MOST_SUMMED);
        let Some(lines) = is_large.then(|| lines(&rows)).flatten() else {
            self.constraints.push(Constraint::Table(scope, rows));
            return Ok(());
        };
        let ends =
            [0, 1].map(|at| self.terms.variable(scope[at], &self.variables[scope[at]].domain));
        self.post_with(|terms| {
            let is_listed = terms.over(Op::Or, lines, |terms, line| line.has(terms, ends))?;
            if rows.are_allowed { Ok(is_listed) } else { terms.not(is_listed) }
        })
    }
}

/// Always the longest line from the least point that is left, unless that takes too many.
fn lines(rows: &Rows) -> Option<Vec<Line>> {
    let mut points: BTreeSet<[i64; 2]> =
        rows.values.chunks(2).map(|row| [row[0], row[1]]).collect();
    let mut lines = Vec::new();
    while let Some(first) = points.pop_first() {
        let point = |direction: [i64; 2], step: i64| {
            [0, 1].map(|at| first[at].saturating_add(step * direction[at]))
        };
        let length = |direction| {
            1 + (1..).take_while(|&step| points.contains(&point(direction, step))).count() as i64
        };
        let (count, direction) =
            DIRECTIONS.into_iter().map(|direction| (length(direction), direction)).max()?;
        (1..count).for_each(|step| _ = points.remove(&point(direction, step)));
        lines.push(Line { first, direction, count });
        (lines.len() <= MOST_LINES).then_some(())?;
    }
    Some(lines)
}

impl Line {
    fn has(&self, terms: &mut Terms, [x, y]: [Term; 2]) -> Made {
        let mut all = Vec::new();
        for (at, term) in [x, y].into_iter().enumerate().filter(|&(at, _)| self.first[at] != ANY) {
            let (first, last) =
                (self.first[at], self.first[at] + (self.count - 1) * self.direction[at]);
            all.push(terms.within(term, &Domain::of_runs([(first.min(last), first.max(last))]))?);
        }
        if let [1, slope @ (1 | -1)] = self.direction
            && self.count > 1
        {
            let level =
                if slope == 1 { terms.minus(x, y)? } else { terms.make(Op::Add, &[x, y])? };
            all.push(terms.has_value(level, self.first[0] - slope * self.first[1])?);
        }
        terms.make(Op::And, &all)
    }
}
