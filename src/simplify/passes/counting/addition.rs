//! Proves a sum of inequalities, each of which stands in the proof as a unit on its diagram.
//!
//! Two diagrams are added by walking them together with that of their sum, so all need one order of the
//! variables. An encoding is projected once more in its own order, and its inequality is then carried
//! over node by node.

use super::sums::{Reason, Row};
use crate::budget::{Budget, Limits};
use crate::diagram::{Diagrams, Edge, FlatNode, SINKS};
use crate::formula::{HashMap, HashSet, Lit, Var};
use crate::relation::Inequality;
use crate::simplify::passes::prover::{Named, Prover};
use crate::store::{Database, Derivation, Store};
use crate::structure::groups::Group;
use crate::structure::projection::{Firing, Projection, Trace, project};
use crate::structure::reading::diagram_of;

/// The steps of a whole proof, roughly, for each triple of nodes in its largest addition.
const STEPS_PER_TRIPLE: f64 = 3.0;

/// Rows, each with its factor.
type Factors = [(usize, i64)];

/// The diagram of an inequality whose unit is in the proof, under the order of its encoding: for each
/// node after the two constants its literal, its variable, and the places of its children.
type Proved = Vec<(Lit, Var, [usize; 2])>;

/// Refutes the formula by a sum that nothing satisfies.
pub fn refute(store: &mut Store, rows: &[Row], factors: &Factors, limits: &Limits) {
    let given = factors.iter().flat_map(|&(at, _)| match &rows[at].reason {
        Reason::Rounding(family) => family.clone(),
        _ => vec![at],
    });
    let mut given: Vec<usize> = given.collect();
    // The longest rows are the widest, and gain most from having their variables together.
    given.sort_by_key(|&at| (std::cmp::Reverse(rows[at].sum.terms.len()), at));
    given.dedup();
    let room = limits.tunables().proof_steps / 2;
    let budget = &mut Budget::new(limits, limits.tunables().recognise_proof as u64);
    let mut projections = Vec::new();
    for &at in given.iter().filter(|_| store.is_proving()) {
        if let Reason::Encoding(scope) = &rows[at].reason {
            projections.push((at, project(store, &group_of(store, scope, &rows[at].sum), budget)));
        }
    }
    store.refute_by(&[], limits, |derivation| {
        let mut proved: HashMap<usize, Proved> = HashMap::default();
        for (at, projection) in projections {
            proved.insert(at, prove_encoded(derivation, projection?, &rows[at].sum, room)?);
        }
        let mut seen = HashSet::default();
        let vars = given.iter().flat_map(|&at| &rows[at].sum.terms).map(|(lit, _)| lit.var());
        let order: Vec<Var> = vars.filter(|&var| seen.insert(var)).collect();
        let prover = Prover::new(Diagrams::new(order.len(), 0, limits), derivation, &order, room);
        Adder { prover, order: &order, rows, proved }.sum(factors).map(drop)
    });
}

/// The clauses within a scope, with the variables of an inequality as their rim.
fn group_of(db: &Database, scope: &[Var], sum: &Inequality) -> Group {
    let is_within =
        |&id: &_| db.clause(id).iter().all(|lit| scope.binary_search(&lit.var()).is_ok());
    let mut ids: Vec<_> =
        scope.iter().flat_map(|&var| db.clauses_of(var)).filter(is_within).collect();
    ids.sort_unstable();
    ids.dedup();
    let occurring: HashSet<Var> =
        ids.iter().flat_map(|&id| db.clause(id)).map(|l| l.var()).collect();
    let is_counted = |var: &Var| sum.terms.binary_search_by_key(var, |(lit, _)| lit.var()).is_ok();
    let (rim, private) =
        scope.iter().copied().filter(|var| occurring.contains(var)).partition(is_counted);
    Group { ids, rim, private }
}

fn prove_encoded<'l>(
    derivation: &mut Derivation<'l>,
    projection: Projection<'l>,
    sum: &Inequality,
    room: usize,
) -> Option<Proved> {
    let Projection { diagrams, order, relation, trace } = projection;
    let mut prover = Prover::new(diagrams, derivation, &order, room);
    let goal = diagram_of(&mut prover.diagrams, &order, sum).filter(|goal| !goal.is_constant())?;
    assert_eq!(prover.diagrams.and(relation, !goal)?, Edge::FALSE, "the encoding entails its sum");
    let unit = match trace {
        Trace::Firings(firings) => {
            firings.iter().try_for_each(|firing| replay(&mut prover, firing))?;
            prover.assert(Named::plain(relation))?
        }
        Trace::Joins(joins) => {
            let mut units: Vec<Named> = Vec::new();
            for (edge, premises) in joins {
                units.push(match premises {
                    // A clause propagates down its own diagram.
                    None => prover.assert(Named::plain(edge))?,
                    Some((first, second)) => {
                        let second = second.map_or(Named::plain(Edge::TRUE), |at| units[at]);
                        prover.conclude([units[first], second], Named::plain(edge))?
                    }
                });
            }
            units.pop()?
        }
    };
    prover.conclude([unit, Named::plain(Edge::TRUE)], Named::plain(goal))?;
    let nodes = prover.diagrams.flatten(goal).nodes;
    let named = |node: &FlatNode| {
        (prover.lit(Named::plain(node.edge)), prover.var(node.position), node.children)
    };
    Some(nodes[SINKS.len()..].iter().map(named).collect())
}

/// Proves that the diagram `after` implies the head, given the like for the factors and for `before`.
fn replay(prover: &mut Prover, firing: &Firing) -> Option<()> {
    let product = prover.hold(Named::plain(firing.product))?;
    for &factor in &firing.factors {
        let factor = prover.hold(Named::plain(factor))?;
        prover.prove(&[!product, factor])?;
        prover.lemma(&[prover.lit(!product), prover.lit(factor)]);
    }
    prover.lemma(&[prover.lit(!product), firing.head]);
    let after = prover.hold(Named::plain(firing.after))?;
    prover.prove(&[!after, Named::plain(firing.before), product])?;
    prover.derivation.lemma(&[prover.lit(!after), firing.head]);
    Some(())
}

struct Adder<'a, 'p, 'l> {
    prover: Prover<'p, 'l>,
    order: &'p [Var],
    rows: &'a [Row],
    proved: HashMap<usize, Proved>,
}

impl Adder<'_, '_, '_> {
    /// Derives the unit of a sum of rows. Rows in which no literals cancel are added first, in two heaps,
    /// since the diagram of such a sum is no wider than its bound.
    fn sum(&mut self, factors: &Factors) -> Option<Named> {
        type Heap = Vec<(usize, i64)>;
        let mut heaps: [(HashSet<Lit>, Heap); 2] = Default::default();
        for &(at, factor) in factors {
            let lits = self.rows[at].sum.terms.iter().map(|&(lit, _)| lit);
            let clashes =
                |heap: usize| lits.clone().filter(|&lit| heaps[heap].0.contains(&!lit)).count();
            let (held, rows) = &mut heaps[usize::from(clashes(1) < clashes(0))];
            held.extend(lits);
            rows.push((at, factor));
        }
        // The last addition in a heap walks about this many triples of nodes, which had better fit.
        for (_, rows) in &heaps {
            let sum =
                Inequality::sum(rows.iter().map(|&(at, factor)| (&self.rows[at].sum, factor)))
                    .divided();
            let width = sum.least.min(sum.slack()) as f64 / 2.0;
            (STEPS_PER_TRIPLE * sum.terms.len() as f64 * width * width < self.prover.room as f64)
                .then_some(())?;
        }
        let units = [self.sum_by_halves(&heaps[0].1)?, self.sum_by_halves(&heaps[1].1)?];
        self.conclude(units, factors)
    }

    /// Each sum needs a diagram of its own, and in this way few of them are large.
    fn sum_by_halves(&mut self, factors: &Factors) -> Option<Named> {
        match *factors {
            [] => Some(Named::plain(Edge::TRUE)),
            [(at, _)] => self.row(at),
            _ => {
                let (first, second) = factors.split_at(factors.len() / 2);
                let units = [self.sum_by_halves(first)?, self.sum_by_halves(second)?];
                self.conclude(units, factors)
            }
        }
    }

    fn conclude(&mut self, premises: [Named; 2], factors: &Factors) -> Option<Named> {
        let sum = Inequality::sum(factors.iter().map(|&(at, factor)| (&self.rows[at].sum, factor)));
        let edge = diagram_of(&mut self.prover.diagrams, self.order, &sum)?;
        self.prover.conclude(premises, Named::plain(edge))
    }

    /// Derives the unit of one row.
    fn row(&mut self, at: usize) -> Option<Named> {
        let Row { sum, reason } = &self.rows[at];
        match reason {
            // Dividing changes no diagram.
            Reason::Rounding(family) => {
                self.sum(&family.iter().map(|&at| (at, 1)).collect::<Vec<_>>())
            }
            Reason::Encoding(_) => self.carry_over(at),
            Reason::Propagation => {
                let edge = diagram_of(&mut self.prover.diagrams, self.order, sum)?;
                let unit = self.prover.hold(Named::plain(edge))?;
                let mut counted: Vec<Lit> = sum.terms.iter().map(|&(lit, _)| !lit).collect();
                counted
                    .sort_by_cached_key(|lit| self.order.iter().position(|&var| var == lit.var()));
                let goal = self.prover.lit(unit);
                // A clause propagates down its own diagram. Of a count, enough false literals settle it.
                let most = if sum.least == 1 { 0 } else { sum.slack() as usize };
                self.prover.derivation.unit_by_cases(goal, &counted, most, sum.least as usize)?;
                Some(unit)
            }
        }
    }

    /// Proves for each node under the encoding's order that it implies the same function under ours.
    fn carry_over(&mut self, at: usize) -> Option<Named> {
        let prover = &mut self.prover;
        let mut images = vec![Named::plain(Edge::FALSE), Named::plain(Edge::TRUE)];
        let mut held = Vec::new();
        for &(node, var, children) in &self.proved[&at] {
            let position = self.order.iter().position(|&other| other == var)? as u32;
            let top = prover.hold_literal(images[0], position, true)?;
            let [low, high] = children.map(|child| images[child]);
            let cases = [
                prover.diagrams.and(!top.edge, low.edge)?,
                prover.diagrams.and(top.edge, high.edge)?,
            ];
            let image = prover.diagrams.or(cases[0], cases[1])?;
            let image = prover.hold(Named::plain(image))?;
            prover.prove(&[!low, top, image])?;
            prover.prove(&[!high, !top, image])?;
            prover.lemma(&[!node, var.lit(true), prover.lit(image)]);
            prover.lemma(&[!node, prover.lit(image)]);
            images.push(image);
            held.extend([top, image]);
        }
        let unit = prover.assert(images.pop()?)?;
        prover.retract();
        held.into_iter().for_each(|named| prover.release(named));
        Some(unit)
    }
}
