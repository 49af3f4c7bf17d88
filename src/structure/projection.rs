//! The judgement of a group on its rim: the join of its clauses, with the private variables projected away.
//!
//! If the clauses can be read as rules, a private variable is projected by putting in its place the diagram
//! of where it is forced. This never holds more than functions of the rim. Any other group goes through the
//! loop of elimination, whose diagrams also range over values that nothing forces.

use bumpalo::Bump;
use smallvec::SmallVec;

use super::groups::Group;
use super::rules::Rules;
use crate::budget::{Budget, cost};
use crate::diagram::{Diagrams, Edge, WIDEST};
use crate::elimination::{Choice, Elimination, Halt, Position, Rule};
use crate::formula::{FALSE, HashMap, HashSet, Level, Lit, Var};
use crate::store::Database;

/// A diagram on the rim that the group's clauses imply.
pub struct Projection<'l> {
    pub diagrams: Diagrams<'l>,
    /// The variable at each position.
    pub order: Vec<Var>,
    pub relation: Edge,
    pub trace: Trace,
}

/// How the relation was found, for a proof to replay.
pub enum Trace {
    /// The relation is that the last head, which is `FALSE`, is not forced.
    Firings(Vec<Firing>),
    /// Each diagram is a clause, or follows from one or two earlier ones. The relation is the last.
    Joins(Vec<(Edge, Option<Premises>)>),
}

/// The places of the one or two diagrams that a diagram follows from.
pub type Premises = (usize, Option<usize>);

/// A clause forces its head wherever all its other literals are false.
pub struct Firing {
    pub head: Lit,
    /// For each of those literals, where it is known to be false; and where they all are.
    pub factors: SmallVec<[Edge; 3]>,
    pub product: Edge,
    /// Where the head was known to be forced before, and where it is now.
    pub before: Edge,
    pub after: Edge,
}

/// The projection of a group, unless the budget runs out.
pub fn project<'l>(
    db: &Database,
    group: &Group,
    budget: &mut Budget<'l>,
) -> Option<Projection<'l>> {
    (group.rim.len() <= budget.tunables().judge_diagram_width).then_some(())?;
    let directions = Rules::of(db, group, budget);
    // Rules that run against a decision diagram ask which sums some of the inputs have, at great cost.
    // Only trying tells the direction, so each gets a short turn first.
    let short = (SHORT_TURN * group.ids.len() * directions.len()) as u64;
    let turns = [short, u64::MAX]
        .into_iter()
        .flat_map(|steps| directions.iter().map(move |rules| (Some(rules), steps)));
    for (rules, steps) in turns.chain(directions.is_empty().then_some((None, u64::MAX))) {
        let order =
            rules.map_or_else(|| tree_order(db, group, budget), |rules| Some(rules.rim.clone()))?;
        let positions: HashMap<Var, Position> = order.iter().copied().zip(0..).collect();
        let diagrams = Diagrams::new(order.len(), steps.min(budget.left()), budget.limits());
        let (diagrams, found) = match rules {
            Some(rules) => evaluate(rules, diagrams, &positions),
            None => eliminate(diagrams, db, group, &positions),
        };
        budget.spend(SETUP + diagrams.budget.spent() as usize);
        if let Some((relation, trace)) = found {
            return Some(Projection { diagrams, order, relation, trace });
        }
    }
    None
}

/// The steps of a short turn, for each clause.
const SHORT_TURN: usize = 50;
/// The steps that it takes to set up a store of diagrams.
const SETUP: usize = 1000;

type Found<'l> = (Diagrams<'l>, Option<(Edge, Trace)>);

fn evaluate<'l>(
    rules: &Rules,
    mut diagrams: Diagrams<'l>,
    positions: &HashMap<Var, Position>,
) -> Found<'l> {
    let (mut forced, mut firings): (HashMap<Lit, Edge>, _) = (HashMap::default(), Vec::new());
    let fired = rules.list.iter().try_for_each(|&(head, clause)| {
        let known = |lit: Lit| forced.get(&lit).copied().unwrap_or(Edge::FALSE);
        let where_false = |&lit: &Lit| match positions.get(&lit.var()) {
            Some(&position) => diagrams.clause([(position, !lit.is_positive())]),
            None => known(!lit),
        };
        let factors: SmallVec<_> =
            clause.iter().filter(|&&lit| lit != head).map(where_false).collect();
        let product = factors.iter().try_fold(Edge::TRUE, |all, &one| diagrams.and(all, one))?;
        let before = known(head);
        let after = diagrams.or(before, product)?;
        if after != before {
            forced.insert(head, after);
            firings.push(Firing { head, factors, product, before, after });
        }
        Some(())
    });
    let relation = forced.get(&FALSE).map_or(Edge::TRUE, |&conflict| !conflict);
    (diagrams, fired.map(|()| (relation, Trace::Firings(firings))))
}

fn eliminate<'l>(
    diagrams: Diagrams<'l>,
    db: &Database,
    group: &Group,
    positions: &HashMap<Var, Position>,
) -> Found<'l> {
    let (arena, mut blocks) = (Bump::new(), vec![None; positions.len()]);
    group.private.iter().for_each(|var| blocks[positions[var] as usize] = Some(Level::OUTERMOST));
    let mut run = Elimination::new(diagrams, &arena, blocks, Choice::First, WIDEST);
    let loaded = group.ids.iter().try_for_each(|&id| {
        let lits = db.clause(id).iter().map(|lit| (positions[&lit.var()], lit.is_positive()));
        let mut lits: Vec<(Position, bool)> = lits.collect();
        lits.sort_unstable();
        (lits.len() <= WIDEST).then_some(()).ok_or(Halt::GaveUp)?;
        let atom = run.algebra.clause(lits.into_iter().rev());
        run.add_atom(atom)
    });
    // An empty judgement is for `judge` to find.
    if loaded.and_then(|()| run.run()).is_err() {
        return (run.algebra, None);
    }
    let (mut diagrams, mut joins, mut live) = (run.algebra, Vec::new(), Vec::new());
    for judgement in run.trace {
        live.extend(judgement.is_live.then_some(joins.len()));
        joins.push(match judgement.rule {
            Rule::Join(first, second, _) => (judgement.set, Some((first, second))),
            _ => (judgement.set, None),
        });
    }
    let last = live.into_iter().try_fold(None, |so_far: Option<usize>, at| {
        let joined = diagrams.and(joins[at].0, so_far.map_or(Edge::TRUE, |last| joins[last].0))?;
        joins.push((joined, Some((at, so_far))));
        Some(Some(joins.len() - 1))
    });
    let relation = last.flatten().map(|last| joins[last].0);
    (diagrams, relation.map(|relation| (relation, Trace::Joins(joins))))
}

/// The variables along the tree of the encoding: each private one after those below it, and after the
/// rim variables that it is the first to meet. The tree is that of eliminating the loosest first.
fn tree_order(db: &Database, group: &Group, budget: &mut Budget) -> Option<Vec<Var>> {
    let place = |var: Var| group.private.binary_search(&var).ok();
    let count = group.private.len();
    let (mut neighbours, mut rims) = (vec![HashSet::default(); count], vec![Vec::new(); count]);
    for clause in group.ids.iter().map(|&id| db.clause(id)) {
        budget.affords(cost::REWRITE * clause.len() * clause.len(), 0).then_some(())?;
        let private = clause.iter().filter_map(|lit| place(lit.var()));
        for at in private.clone() {
            neighbours[at].extend(private.clone().filter(|&other| other != at));
            rims[at].extend(clause.iter().map(|lit| lit.var()).filter(|&var| place(var).is_none()));
        }
    }
    // The orders of the subtrees so far, each with the variables that it still touches.
    let mut subtrees: Vec<(HashSet<usize>, Vec<Var>)> = Vec::new();
    let mut left: Vec<usize> = (0..count).collect();
    while let Some(next) = (0..left.len()).min_by_key(|&at| neighbours[left[at]].len()) {
        let at = left.swap_remove(next);
        let around = std::mem::take(&mut neighbours[at]);
        budget
            .affords(left.len() + cost::REWRITE * (subtrees.len() + around.len().pow(2)), 0)
            .then_some(())?;
        for &other in &around {
            neighbours[other].remove(&at);
            neighbours[other].extend(around.iter().filter(|&&third| third != other));
        }
        let below = subtrees.extract_if(.., |(touched, _)| touched.contains(&at));
        let order =
            below.flat_map(|(_, order)| order).chain(rims[at].drain(..)).chain([group.private[at]]);
        let order = order.collect();
        subtrees.push((around, order));
    }
    let mut seen = HashSet::default();
    let all = subtrees.into_iter().flat_map(|(_, order)| order).chain(group.rim.iter().copied());
    Some(all.filter(|&var| seen.insert(var)).collect())
}
