//! Refutes a matrix by universal replies that the existential player cannot all answer.
//!
//! Each reply gives an instance of the matrix, with a copy of each inner existential variable for
//! the values of the universals outside it. The copies are tied to their originals where those
//! values hold, so each instance holds where its reply does. Once the ties are cut, no resolution
//! path joins instances that differ in a universal, and the replies can be reduced away. The
//! instances together are unsatisfiable.

use super::learn_needed;
use super::script::{Lemmas, Script};
use super::transfer::transfer;
use crate::budget::Budget;
use crate::circuit::Encoding;
use crate::formula::{FALSE, HashMap, HashSet, Level, Lit, TRUE, Var};
use crate::qbf::game::{Game, Move};
use crate::sat::{Needed, Solver, Trace, Workload};

struct Instance {
    /// A literal for each universal variable, from the outside in, and their conjunction.
    reply: Vec<Lit>,
    guard: Lit,
    images: Move,
}

/// The matrix must have been derived. A universal that a reply leaves out is taken as false.
pub fn refute(
    game: &mut Game,
    replies: &[Vec<Lit>],
    script: &mut Script,
    budget: &mut Budget,
) -> Option<()> {
    let trace = Trace::default();
    let mut encoding = Encoding::new(Level::OUTERMOST, Solver::traced(Workload::LongCall, &trace));
    let mut copies: HashMap<(Lit, Var), Var> = HashMap::default();
    let mut instances = Vec::new();
    for reply in replies {
        let instance = instantiate(game, reply, &mut copies, script);
        let (matrix, start) = (game.after(&instance.images, game.matrix), trace.len());
        encoding.require(&game.circuit, matrix);
        instances.push((instance, start..trace.len()));
        budget.spend(game.circuit.take_steps());
    }
    assert!(!encoding.has_move(&game.circuit, &[], budget)?, "the replies have no answer");
    encoding.solver.conclude();
    let needed = trace.needed();
    instances.retain(|(_, clauses)| Needed::any_in(&needed, clauses));

    // Each clause says that an instance holds unless a universal differs, the innermost first.
    let mut clauses: Vec<Vec<Lit>> = Vec::new();
    for (Instance { reply, guard, images }, _) in &instances {
        let matrix = game.after(images, game.matrix);
        let mut lemmas = Lemmas::default();
        transfer(game, *guard, !game.matrix, &mut lemmas);
        let clause: Vec<Lit> = reply.iter().rev().map(|&lit| !lit).chain([matrix]).collect();
        let last = lemmas.learn(clause.iter().copied());
        (0..last).for_each(|id| lemmas.forget(id));
        script.replay(&game.circuit, &lemmas);
        // The clause is written again for each universal that it loses.
        budget.spend(game.circuit.take_steps() + clause.len() * clause.len());
        clauses.push(clause);
        (!budget.is_exhausted()).then_some(())?;
    }
    let mut tied: Vec<Var> = copies.into_values().collect();
    tied.sort_unstable();
    tied.into_iter().for_each(|copy| script.undefine(&game.circuit, copy));
    for reduced in 0..clauses[0].len() - 1 {
        clauses.sort_by_key(|clause| clause[reduced]);
        clauses.iter().for_each(|clause| script.reduce(&clause[reduced..], 1));
    }
    let mut lemmas = Lemmas::default();
    learn_needed(&mut lemmas, &encoding, &needed, FALSE);
    script.replay(&game.circuit, &lemmas);
    Some(())
}

/// `copies` has a variable's copy for each conjunction of the universal literals outside it.
fn instantiate(
    game: &mut Game,
    reply: &[Lit],
    copies: &mut HashMap<(Lit, Var), Var>,
    script: &mut Script,
) -> Instance {
    let given: HashSet<Lit> = reply.iter().copied().collect();
    let mut instance = Instance { reply: Vec::new(), guard: TRUE, images: Vec::new() };
    for (level, block) in game.blocks.iter().enumerate().skip(1) {
        let guard = instance.guard;
        if Level::from_index(level).is_universal() {
            let lits = block.iter().map(|var| var.lit(given.contains(&var.lit(true))));
            let constant = |lit: Lit| (lit.var(), TRUE.negate_if(!lit.is_positive()));
            instance.images.extend(lits.clone().map(constant));
            instance.reply.extend(lits.clone());
            instance.guard = game.circuit.and(&mut lits.chain([guard]).collect::<Vec<Lit>>());
            continue;
        }
        for &var in block {
            let copy = *copies.entry((guard, var)).or_insert_with(|| {
                let copy = game.circuit.new_var(Level::OUTERMOST);
                let tie = |value: bool| [copy.lit(value), var.lit(!value), !guard];
                script.declare(copy, &[&tie(true), &tie(false)]);
                copy
            });
            instance.images.push((var, copy.lit(true)));
        }
    }
    instance
}
