//! Reads the relation that a group leaves on its rim. Each reading is a guess, which stands only if its
//! diagram is that of the relation.

use super::projection::Projection;
use crate::budget::{Budget, cost};
use crate::diagram::{Diagrams, Edge, Flat, SINKS};
use crate::formula::{HashMap, Lit, Var};
use crate::relation::Inequality;
use crate::relation::simplex::{Outcome, Program, as_integers};

/// No weight is looked for beyond this, which keeps any sum of inequalities far from overflow.
const HEAVIEST: f64 = 1e6;

pub enum Reading {
    /// One inequality, or the two bounds of a count.
    Sums(Vec<Inequality>),
    /// An odd number of these literals is true.
    Parity(Vec<Lit>),
}

pub fn read(projection: &mut Projection, budget: &mut Budget) -> Option<Reading> {
    (!projection.relation.is_constant()).then_some(())?;
    projection.diagrams.allow(budget.left());
    let flat = projection.diagrams.flatten(projection.relation);
    let inner = &flat.nodes[SINKS.len()..];
    let reading = if inner
        .iter()
        .all(|n| flat.nodes[n.children[0]].edge == !flat.nodes[n.children[1]].edge)
    {
        // A path to true makes all its literals true.
        let path = projection.diagrams.path_to_true(projection.relation);
        let mut lits: Vec<Lit> =
            path.iter().map(|&(at, v)| projection.order[at as usize].lit(v)).collect();
        lits.sort_unstable();
        lits[0] = lits[0].negate_if(lits.len().is_multiple_of(2));
        Some(Reading::Parity(lits))
    } else {
        let helpful = helpful_values(&flat, projection.order.len(), budget);
        let count = count(&flat, &helpful, &projection.order);
        let weighted =
            |budget: &mut Budget| Some(vec![weigh(&flat, &helpful, &projection.order, budget)?]);
        let mut is_exact = |sums: &Vec<Inequality>| {
            let both = |all, sum| {
                let one = diagram_of(&mut projection.diagrams, &projection.order, sum)?;
                projection.diagrams.and(all, one)
            };
            sums.iter().try_fold(Edge::TRUE, both) == Some(projection.relation)
        };
        let sums = Some(count).filter(&mut is_exact).or_else(|| weighted(budget).filter(is_exact));
        sums.map(Reading::Sums)
    };
    budget.spend(projection.diagrams.budget.spent() as usize);
    reading
}

/// The diagram of an inequality, if the order has all its variables and the steps suffice.
pub fn diagram_of(diagrams: &mut Diagrams, order: &[Var], sum: &Inequality) -> Option<Edge> {
    diagrams.budget.spend(order.len());
    let positions: HashMap<Var, u32> = order.iter().copied().zip(0..).collect();
    let term = |&(lit, weight): &(Lit, i64)| {
        Some((*positions.get(&lit.var())?, lit.is_positive(), weight))
    };
    diagrams.at_least(sum.terms.iter().map(term).collect::<Option<_>>()?, sum.least)
}

/// For each position that the relation reads, the value that counts.
fn helpful_values(flat: &Flat, positions: usize, budget: &mut Budget) -> Vec<Option<bool>> {
    budget.spend(cost::REWRITE * flat.nodes.len() + positions * positions);
    let mut helpful = flat.helpful_values(positions);
    let read: Vec<usize> = (0..positions).filter(|&at| helpful[at].is_some()).collect();
    let model = flat.cheapest(true, &vec![0.0; positions]);
    let survives = |flipped: &[usize]| {
        let mut values = model.clone();
        flipped.iter().for_each(|&at| values[at] ^= true);
        flat.holds(&values)
    };
    // No value helps an exact count. But a literal that counts can be traded for one that does not.
    if !read.iter().any(|&at| survives(&[at])) {
        for &at in &read {
            helpful[at] = Some(model[at] != (at != read[0] && survives(&[read[0], at])));
        }
    }
    helpful
}

/// The values that give the relation this outcome with the least weight, as which literals are true.
fn lightest(
    flat: &Flat,
    outcome: bool,
    helpful: &[Option<bool>],
    weight: impl Fn(usize) -> f64,
) -> Vec<bool> {
    let cost =
        |at: usize| helpful[at].map_or(0.0, |value| if value { weight(at) } else { -weight(at) });
    let values = flat.cheapest(outcome, &(0..helpful.len()).map(cost).collect::<Vec<f64>>());
    values.into_iter().zip(helpful).map(|(value, &helpful)| helpful == Some(value)).collect()
}

/// The bounds that the models keep on their number of helpful literals.
fn count(flat: &Flat, helpful: &[Option<bool>], order: &[Var]) -> Vec<Inequality> {
    let lits: Vec<Lit> =
        order.iter().zip(helpful).filter_map(|(var, &v)| Some(var.lit(v?))).collect();
    let [least, most] = [1.0, -1.0].map(|weight| {
        lightest(flat, true, helpful, |_| weight).into_iter().filter(|&is_true| is_true).count()
    });
    let bounds = [Inequality::at_least(&lits, least), Inequality::at_most(&lits, most)];
    bounds.into_iter().filter(|bound| bound.least > 0).collect()
}

/// The least weights under which every model outweighs all other assignments. A linear program gets a
/// row for the lightest model and for the heaviest other assignment, until neither is out of line.
fn weigh(
    flat: &Flat,
    helpful: &[Option<bool>],
    order: &[Var],
    budget: &mut Budget,
) -> Option<Inequality> {
    // The last variable is the bound. Costs that differ a little keep the program from cycling.
    let bound = helpful.len();
    let costs = (0..=bound).map(|at| 1.0 + at as f64 / (16 * bound) as f64).collect();
    let mut program = Program::new(costs, HEAVIEST);
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for (outcome, sign, least) in [(true, 1.0, 0.0), (false, -1.0, 1.0)] {
            budget.spend(2 * flat.nodes.len() + cost::REWRITE * bound);
            // The small share makes an assignment have no literal to spare.
            let weight = |at: usize| sign * (program.values()[at] + 1.0 / HEAVIEST);
            let chosen = lightest(flat, outcome, helpful, weight);
            let terms = (0..bound).filter(|&at| chosen[at]).map(|at| (at, sign));
            let terms: Vec<(usize, f64)> = terms.chain([(bound, -sign)]).collect();
            if program.misses(&terms, least) {
                program.add_row(&terms, least, budget)?;
                has_grown = true;
            }
        }
        matches!(program.solve(budget)?, Outcome::Solved).then_some(())?;
    }
    let weights = as_integers(program.values());
    let terms = (0..bound).filter_map(|at| Some((order[at].lit(helpful[at]?), weights[at])));
    (weights[bound] as f64 <= HEAVIEST).then(|| Inequality::new(terms, weights[bound]).divided())
}
