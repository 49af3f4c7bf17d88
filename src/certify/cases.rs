//! Turns an entailment among a few clauses into steps that unit propagation can check.
//!
//! This is the translation of a narrow judgement into clauses (H. Chen, "Beyond Q-resolution and
//! prenex form", Theorem A.2): a search over the judgement's variables, with a lemma for each
//! closed branch.

use crate::formula::{Clauses, HashSet, Lit};

/// Appends to `lemmas` clauses that each follow by unit propagation from the premises and the
/// lemmas before them, and after which `goal` does too.
///
/// # Panics
/// If the premises do not entail the goal, which is a fault in the calling pass.
pub fn case_lemmas(premises: &Clauses, goal: &[Lit], lemmas: &mut Clauses) {
    let open: Vec<&[Lit]> = premises.iter().collect();
    close_branch(&open, &mut goal.to_vec(), goal.iter().copied().collect(), lemmas);
}

fn close_branch(
    premises: &[&[Lit]],
    branch: &mut Vec<Lit>,
    mut falsified: HashSet<Lit>,
    lemmas: &mut Clauses,
) {
    let mut open = premises.to_vec();
    let Some(split) = propagate(&mut open, &mut falsified) else { return };
    let with = |lit: Lit| falsified.iter().copied().chain([lit]).collect();
    branch.push(split);
    close_branch(&open, branch, with(split), lemmas);
    lemmas.push(branch);
    branch.pop();
    // That lemma propagates the other value, so the other branch needs no literal of its own.
    close_branch(&open, branch, with(!split), lemmas);
}

/// Propagates, and drops satisfied clauses. Gives a literal to split on, or `None` on a conflict.
fn propagate(open: &mut Vec<&[Lit]>, falsified: &mut HashSet<Lit>) -> Option<Lit> {
    loop {
        let height = falsified.len();
        let mut shortest = None;
        let mut index = 0;
        while let Some(&clause) = open.get(index) {
            if clause.iter().any(|&lit| falsified.contains(&!lit)) {
                open.swap_remove(index);
                continue;
            }
            let mut free = clause.iter().filter(|lit| !falsified.contains(lit));
            let first = *free.next()?;
            match free.count() {
                0 => _ = falsified.insert(!first),
                more if shortest.is_none_or(|(fewest, _)| more < fewest) => {
                    shortest = Some((more, first));
                }
                _ => {}
            }
            index += 1;
        }
        if falsified.len() == height {
            return Some(shortest.expect("the premises entail the goal").1);
        }
    }
}
