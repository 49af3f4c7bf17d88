//! Tries to decide the formula, one independent part at a time, by elimination on diagrams.
//!
//! Most attempts are abandoned, so they run with no proof. One that succeeds is replayed for it.

use bumpalo::Bump;

use super::{refutation, truth};
use crate::budget::Budget;
use crate::diagram::{Diagrams, Edge, STEPS_PER_NODE};
use crate::elimination::{Choice, Elimination, Halt, Judgement, Position, Rule};
use crate::formula::{Lit, Var, Verdict};
use crate::simplify::passes::expand::miniscope;
use crate::simplify::passes::prover::Prover;
use crate::store::{ClauseId, Database, Derivation, Store};
use crate::structure::order::{Placement, place};

/// The nodes for each literal that even the easiest formula takes.
const FEWEST_NODES: usize = 4;

/// An order for the diagrams, and a way to choose the next variable.
#[derive(Clone, Copy, Debug)]
pub struct Strategy(Placement, Choice);

/// The strategies. The first is sure to decide a narrow formula, and the others decide most first.
pub const STRATEGIES: [Strategy; 6] = [
    Strategy(Placement::Narrowest, Choice::First),
    Strategy(Placement::Frontier, Choice::First),
    Strategy(Placement::Numbers, Choice::Lightest),
    Strategy(Placement::Gravity, Choice::Last),
    Strategy(Placement::Prefix, Choice::Lightest),
    Strategy(Placement::Mention, Choice::Lightest),
];

type Attempt<'a, 'l> = Elimination<'a, 'l, Diagrams<'l>>;

/// Tries each strategy with an equal share of the budget.
pub fn run(store: &mut Store, budget: &mut Budget, strategies: &[Strategy]) {
    let share = budget.left() / strategies.len() as u64;
    if store.verdict() != Verdict::Unknown
        || share < (FEWEST_NODES * STEPS_PER_NODE * store.literal_count()) as u64
    {
        return;
    }
    let mut parts = independent_parts(store, budget);
    for &strategy in strategies {
        budget.lend(share, |budget| {
            let mut left: usize = parts.iter().map(Vec::len).sum();
            parts.retain(|part| {
                // A part gets more than its share by size, since what it leaves goes to the next.
                let steps =
                    (budget.left() as f64 * (part.len() as f64 / left as f64).sqrt()) as u64;
                left -= part.len();
                let settled = |budget: &mut Budget| settle(store, part, strategy, budget);
                !budget.lend(steps, settled)
            });
        });
    }
}

/// The parts that miniscoping uncovers, smallest first. A proof cannot drop a true part and go on,
/// so then the formula is taken whole.
fn independent_parts(store: &Store, budget: &mut Budget) -> Vec<Vec<ClauseId>> {
    let tree =
        if store.is_proving() || store.any_frozen() { None } else { miniscope(store, budget) };
    let Some((tree, ids)) = tree else { return vec![store.ids().collect()] };
    let part = |&root: &usize| tree.clauses_below(root).into_iter().map(|at| ids[at]).collect();
    let mut parts: Vec<Vec<ClauseId>> = tree.roots.iter().map(part).collect();
    parts.sort_by_key(Vec::len);
    // Small parts are put together, to share the cost of setting up.
    let tunables = budget.tunables();
    let smallest = tunables.judge_part_clauses.max(store.clause_count() / tunables.judge_parts);
    parts.dedup_by(|next, last| {
        let merge = last.len() + next.len() <= smallest;
        if merge {
            last.append(next);
        }
        merge
    });
    parts
}

/// Returns whether there is no more to do for this part.
fn settle(store: &mut Store, part: &[ClauseId], strategy: Strategy, budget: &mut Budget) -> bool {
    if store.is_done() || budget.is_exhausted() {
        return store.is_done();
    }
    let Some(order) = place(store, part, strategy.0, budget) else { return false };
    let blocks = order.iter().map(|&var| Some(store.depth(var))).collect();
    let diagrams = Diagrams::new(order.len(), budget.left(), budget.limits());
    let (arena, width) = (Bump::new(), budget.tunables().judge_diagram_width);
    let mut attempt = Elimination::new(diagrams, &arena, blocks, strategy.1, width);
    let outcome = add_clauses(&mut attempt, store, part, &order).and_then(|()| attempt.run());
    budget.spend(attempt.algebra.budget.spent() as usize);
    let (truth, winning) = match outcome {
        Ok(()) => (true, opening(&attempt, store, &order)),
        Err(Halt::Empty) => (false, counter_move(&attempt, &order)),
        Err(Halt::GaveUp) => return false,
    };
    if truth && part.len() < store.clause_count() {
        store.drop_true_part(part, &winning);
        return true;
    }
    if !store.needs_derivation(truth) {
        return store.decide_by(truth, &winning, None);
    }
    let proof = prove(attempt, truth, store, part, &order);
    proof.is_some() && store.decide_by(truth, &winning, proof)
}

fn add_clauses(
    attempt: &mut Attempt,
    db: &Database,
    ids: &[ClauseId],
    order: &[Var],
) -> Result<(), Halt> {
    let mut positions = vec![0; db.var_limit()];
    order.iter().zip(0..).for_each(|(var, position)| positions[var.index()] = position);
    let mut lits = Vec::new();
    for &id in ids {
        if db.len(id) > attempt.algebra.budget.tunables().judge_diagram_width {
            return Err(Halt::GaveUp);
        }
        lits.extend(db.clause(id).iter().map(|l| (positions[l.var().index()], l.is_positive())));
        lits.sort_unstable();
        let clause = attempt.algebra.clause(lits.drain(..).rev());
        attempt.add_atom(clause)?;
    }
    Ok(())
}

/// Values for the outermost variables of a true formula, chosen from the last projection to the first.
fn opening(attempt: &Attempt, db: &Database, order: &[Var]) -> Vec<Lit> {
    let is_outermost = |at: &Position| db.depth(order[*at as usize]).is_outermost();
    let (trace, mut values) = (&attempt.trace, vec![false; order.len()]);
    for judgement in trace.iter().rev() {
        if let Rule::Join(first, second, gone) = judgement.rule
            && gone.first().is_some_and(is_outermost)
        {
            let pair = [trace[first].set, second.map_or(Edge::TRUE, |at| trace[at].set)];
            let found = attempt.algebra.satisfy(pair, gone, &mut values);
            assert!(found, "the projection holds, so some values satisfy its premises");
        }
    }
    let outermost = (0..order.len() as Position).filter(is_outermost);
    outermost.map(|at| order[at as usize].lit(values[at as usize])).collect()
}

/// If ∀-elimination ended the attempt, values against the judgement that it emptied.
fn counter_move(attempt: &Attempt, order: &[Var]) -> Vec<Lit> {
    let Some(Judgement { rule: Rule::ForAll(premise, _), .. }) = attempt.trace.last() else {
        return Vec::new();
    };
    let path = attempt.algebra.path_to_true(!attempt.trace[*premise].set);
    path.into_iter().map(|(at, value)| order[at as usize].lit(value)).collect()
}

fn prove<'l>(
    attempt: Attempt<'_, 'l>,
    truth: bool,
    db: &Database,
    atoms: &[ClauseId],
    order: &[Var],
) -> Option<Derivation<'l>> {
    let needed = attempt.leading_to(&[attempt.trace.len() - 1]);
    let limits = attempt.algebra.budget.limits();
    let mut derivation = Derivation::new(db.var_limit(), limits);
    let room = limits.tunables().judge_proof;
    let mut prover = Prover::new(attempt.algebra, &mut derivation, order, room);
    match truth {
        true => truth::write(&mut prover, &attempt.trace, |at| db.clause(atoms[at]))?,
        false => refutation::write(&mut prover, &attempt.trace, &needed, db)?,
    }
    Some(derivation)
}

#[cfg(test)]
mod tests {
    use crate::formula::Verdict;
    use crate::simplify::Pass;
    use crate::simplify::tests::alone;
    use crate::testing::encodings::xor;

    #[test]
    fn a_long_narrow_game_is_decided_for_either_player() {
        // A chain of 30 exclusive ors sums up the universals, and the variable 1 has to match the sum.
        let numbers =
            |range: std::ops::Range<i32>| range.map(|var| format!("{var} ")).collect::<String>();
        let links: String = (2..31).map(|at| xor(&[at, at + 30, at + 31])).collect();
        let chain = format!("{links}{}", xor(&[1, 61]) + &xor(&[31, 32]));
        let (universals, sums) = (numbers(2..32), numbers(32..62));
        for (prefix, verdict) in [
            (format!("a {universals}0 e 1 {sums}0"), Verdict::True),
            (format!("e 1 0 a {universals}0 e {sums}0"), Verdict::False),
        ] {
            assert_eq!(alone(Pass::Judge, &format!("{prefix} {chain}")).verdict, verdict);
        }
    }
}
