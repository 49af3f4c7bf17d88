//! The one small search by cases: it finds out whether a few clauses contradict each other, and which.
//!
//! Clauses define a variable if they contradict each other once it is struck out, so this is also the
//! finder of definitions. It is asked once or twice for every variable of a formula. Setting up a SAT
//! solver would take a hundred times as long as the answer.

use crate::formula::{Clauses, HashMap, Lit, Var};

/// The sweeps over the clauses that a search always has, which are enough for a gate of any width.
const FEWEST_SWEEPS: usize = 4;

#[derive(Default)]
pub struct Contradiction {
    /// For each literal, whether it is true on the current branch.
    is_true: Vec<bool>,
    /// For each variable, whether the conflicts below depend on its value.
    is_needed: Vec<bool>,
    /// The true literals, each with the clause that forced it.
    trail: Vec<(Lit, Option<usize>)>,
    in_core: Vec<bool>,
    /// How often the search may still go over the clauses.
    sweeps_left: usize,
    /// The literals visited so far.
    pub steps: usize,
    /// If they are wanted, a clause for each first case that was closed, which makes the second follow.
    lemmas: Option<Clauses>,
}

/// Appends to `lemmas` clauses that each follow by unit propagation from the premises and the
/// lemmas before them, and after which `goal` does too. This is the translation of a narrow judgement
/// into clauses (H. Chen, "Beyond Q-resolution and prenex form", Theorem A.2).
///
/// # Panics
/// If the premises do not entail the goal, which is a fault in the calling pass.
pub fn case_lemmas(premises: &Clauses, goal: &[Lit], lemmas: &mut Clauses) {
    // The search has tables by variable, so those of the goal go and the others get small numbers.
    let in_goal: HashMap<Var, Lit> = goal.iter().map(|&lit| (lit.var(), lit)).collect();
    if goal.iter().any(|lit| in_goal[&lit.var()] != *lit) {
        return;
    }
    let (mut numbers, mut vars, mut open) = (HashMap::default(), Vec::new(), Clauses::default());
    for premise in premises.iter() {
        if premise.iter().all(|lit| in_goal.get(&lit.var()) != Some(&!*lit)) {
            for lit in premise.iter().filter(|lit| !in_goal.contains_key(&lit.var())) {
                let number = *numbers.entry(lit.var()).or_insert_with(|| {
                    vars.push(lit.var());
                    vars.len() - 1
                });
                open.lits.push(Var::from_index(number).lit(lit.is_positive()));
            }
            open.end_clause();
        }
    }
    let mut search = Contradiction { lemmas: Some(Clauses::default()), ..Default::default() };
    search.find(&open, usize::MAX / 2).expect("the premises entail the goal");
    for case in search.lemmas.iter().flat_map(Clauses::iter) {
        lemmas.lits.extend(goal);
        lemmas.lits.extend(case.iter().map(|lit| vars[lit.var().index()].lit(lit.is_positive())));
        lemmas.end_clause();
    }
}

impl Contradiction {
    /// The positions of clauses that have no common model, if such are found. None of them holds
    /// a literal whose negation is in no other.
    pub fn find(&mut self, clauses: &Clauses, steps: usize) -> Option<Vec<usize>> {
        let var_limit = clauses.lits.iter().map(|lit| lit.var().index() + 1).max().unwrap_or(0);
        if self.is_needed.len() < var_limit {
            self.is_needed.resize(var_limit, false);
            self.is_true.resize(2 * var_limit, false);
        }
        self.in_core.clear();
        self.in_core.resize(clauses.len(), false);
        self.sweeps_left = FEWEST_SWEEPS + steps / (1 + clauses.lits.len());
        let found = self.refute(clauses);
        clauses.lits.iter().for_each(|lit| self.is_needed[lit.var().index()] = false);
        found.then(|| (0..clauses.len()).filter(|&at| self.in_core[at]).collect())
    }

    /// Whether the current branch is closed. It is left as it was.
    fn refute(&mut self, clauses: &Clauses) -> bool {
        let height = self.trail.len();
        let closed = match self.propagate(clauses) {
            Err(conflict) => {
                self.blame(clauses, conflict);
                true
            }
            Ok(None) => false,
            Ok(Some(lit)) => self.refute_both(clauses, lit),
        };
        while self.trail.len() > height {
            let (lit, reason) = self.undo();
            if std::mem::take(&mut self.is_needed[lit.var().index()]) && closed {
                self.blame(clauses, reason.expect("decisions are undone where they are made"));
                self.is_needed[lit.var().index()] = false;
            }
        }
        closed
    }

    fn refute_both(&mut self, clauses: &Clauses, split: Lit) -> bool {
        for lit in [split, !split] {
            self.assign(lit, None);
            let closed = self.refute(clauses);
            if closed
                && lit == split
                && self.is_needed[lit.var().index()]
                && let Some(lemmas) = &mut self.lemmas
            {
                let given = self.trail.iter().filter(|(lit, _)| self.is_needed[lit.var().index()]);
                lemmas.lits.extend(given.map(|&(lit, _)| !lit));
                lemmas.end_clause();
            }
            self.undo();
            // A conflict that does not depend on the split closes the other branch too.
            if !std::mem::take(&mut self.is_needed[lit.var().index()]) || !closed {
                return closed;
            }
        }
        true
    }

    /// Fails with a false clause. Otherwise gives a literal of a shortest open clause, unless all
    /// are satisfied or the sweeps are used up.
    fn propagate(&mut self, clauses: &Clauses) -> Result<Option<Lit>, usize> {
        while self.sweeps_left > 0 {
            self.sweeps_left -= 1;
            self.steps += clauses.lits.len() / 2;
            let height = self.trail.len();
            let mut shortest: Option<(usize, Lit)> = None;
            for (at, clause) in clauses.iter().enumerate() {
                if clause.iter().any(|lit| self.is_true[lit.index()]) {
                    continue;
                }
                let mut open = clause.iter().filter(|&&lit| !self.is_true[(!lit).index()]);
                let &first = open.next().ok_or(at)?;
                match open.count() {
                    0 => self.assign(first, Some(at)),
                    more if shortest.is_none_or(|(fewest, _)| more < fewest) => {
                        shortest = Some((more, first));
                    }
                    _ => {}
                }
            }
            if self.trail.len() == height {
                return Ok(shortest.map(|(_, lit)| lit));
            }
        }
        Ok(None)
    }

    fn blame(&mut self, clauses: &Clauses, at: usize) {
        self.in_core[at] = true;
        clauses.get(at).iter().for_each(|lit| self.is_needed[lit.var().index()] = true);
    }

    fn assign(&mut self, lit: Lit, reason: Option<usize>) {
        self.is_true[lit.index()] = true;
        self.trail.push((lit, reason));
    }

    fn undo(&mut self) -> (Lit, Option<usize>) {
        let (lit, reason) = self.trail.pop().expect("it was assigned");
        self.is_true[lit.index()] = false;
        (lit, reason)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{for_all, formulas, random_formula, satisfies};

    #[test]
    fn a_core_is_found_just_if_there_is_no_model_and_has_none_itself() {
        let mut cores = 0;
        for_all(500, formulas(random_formula), |formula| {
            let has_model = |clauses: &[&[Lit]]| {
                let mut values = 0..2 << formula.var_count();
                values.any(|values| clauses.iter().all(|clause| satisfies(values, clause)))
            };
            let core = Contradiction::default().find(&formula.clauses, usize::MAX / 2);
            assert_eq!(core.is_none(), has_model(&formula.clauses().collect::<Vec<_>>()));
            if let Some(core) = core {
                let core: Vec<&[Lit]> = core.iter().map(|&at| formula.clauses.get(at)).collect();
                assert!(!has_model(&core));
                cores += 1;
            }
        });
        assert!(cores > 10, "{cores}");
    }
}
