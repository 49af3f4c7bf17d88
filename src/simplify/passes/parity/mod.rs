//! Gaussian elimination on the parities that the store knows or that are found, and on those of exact counts.
//!
//! Every sum of equations is implied by the matrix, so models are kept. The sum 0 = 1 refutes the
//! formula, and so does one whose innermost variable is universal, since that player moves last.
//! Otherwise the system is solved for 64 random values of its free variables. A variable that is
//! constant in them, or that follows another, is all but surely so in every solution, and the sum
//! that says so is then looked for. A solution that satisfies every clause is a model.

mod proof;

use crate::budget::{Budget, cost};
use crate::formula::{Clauses, HashMap, Lit, Var};
use crate::relation::linear::{Equation, Triangle};
use crate::store::{Constraint, Database, Excerpt, Kind, Store};
use crate::structure::Structure;
use crate::structure::parities::{self, Parity};

pub fn run(store: &mut Store, budget: &mut Budget, structure: &Structure) {
    let found = budget.lend(budget.left() / 2, |budget| {
        let is_small = !budget.tunables().is_large(store.literal_count());
        let is_promising = is_small || excerpt_is_promising(store, budget);
        if is_promising { parities::find(store, budget) } else { Vec::new() }
    });
    for Parity { lits, odd, .. } in budget.limits().watch(found) {
        store.add_constraint(Constraint::new(Kind::Parity { odd }, &lits, &[]));
    }
    let mut parities: Vec<Parity> = parities::known(store).collect();
    parities.extend(parities::of_counts(structure));
    if parities.is_empty() || !budget.affords(2 * store.var_limit(), 64 * store.var_limit()) {
        return;
    }
    // The cheap passes leave these only on frozen variables, or if they are turned off.
    parities.extend(parities::short_ones(store, &parities, budget));
    eliminate(store, budget, parities);
}

/// Whether a part of a large formula is mostly parities, or has some that sum to a unit or an
/// equivalence. Those of an adder, for one, only define their outputs.
fn excerpt_is_promising(whole: &Database, budget: &mut Budget) -> bool {
    let Some(excerpt) = Excerpt::sample(whole, budget) else { return false };
    let parities = parities::find(&excerpt, budget);
    let written = parities.iter().map(|parity| parity.lits.len() << (parity.lits.len() - 1));
    if 100 * written.sum::<usize>() >= budget.tunables().parity_share * excerpt.literal_count() {
        return true;
    }
    let equations = parities.iter().map(equation).collect();
    let Some((triangle, vars)) = triangulate(&excerpt, equations, budget) else { return false };
    let values = solutions(&triangle, excerpt.var_limit(), parities.len(), budget);
    triangle.contradiction().is_some() || !short_sums(vars, &values, budget).is_empty()
}

/// The equations with the innermost variables eliminated first, and the variables that they had.
fn triangulate(
    db: &Database,
    equations: Vec<Equation>,
    budget: &mut Budget,
) -> Option<(Triangle, Vec<Var>)> {
    let vars = equations.iter().flat_map(|equation| &equation.vars).copied().collect();
    Some((Triangle::new(equations, db.var_limit(), |var| db.level(var), budget)?, vars))
}

/// For each variable, its values in 64 random solutions.
fn solutions(triangle: &Triangle, var_limit: usize, seed: usize, budget: &mut Budget) -> Vec<u64> {
    let mut random = fastrand::Rng::with_seed(seed as u64);
    let mut values: Vec<u64> = (0..var_limit).map(|_| random.u64(..)).collect();
    triangle.complete(&mut values, budget);
    values
}

fn eliminate(store: &mut Store, budget: &mut Budget, parities: Vec<Parity>) {
    let equations = parities.iter().map(equation).collect();
    let Some((triangle, vars)) = triangulate(store, equations, budget) else { return };
    let system = System { parities, triangle };
    if system.refute(store, budget) {
        return;
    }
    let values = solutions(&system.triangle, store.var_limit(), system.parities.len(), budget);
    let holds = |parity: &Parity| {
        let sum = parity.lits.iter().fold(0, |sum, &lit| sum ^ value_of(lit, &values));
        sum == if parity.odd { u64::MAX } else { 0 }
    };
    debug_assert!(system.parities.iter().all(holds), "the assignments are solutions");
    if let Some(model) = model_among(store, &values, budget) {
        store.satisfy(&model);
    }
    for goal in short_sums(vars, &values, budget) {
        if store.is_done() || budget.is_exhausted() || !system.add(store, &goal, budget) {
            return;
        }
    }
}

fn equation(parity: &Parity) -> Equation {
    let negations = parity.lits.iter().filter(|lit| !lit.is_positive()).count();
    let vars = Var::unpaired(parity.lits.iter().map(|lit| lit.var()).collect());
    Equation { vars, odd: parity.odd != (negations % 2 == 1) }
}

/// The literal's value in each of 64 assignments.
fn value_of(lit: Lit, values: &[u64]) -> u64 {
    if lit.is_positive() { values[lit.var().index()] } else { !values[lit.var().index()] }
}

/// One of the 64 assignments that satisfies every clause.
fn model_among(store: &Store, values: &[u64], budget: &mut Budget) -> Option<Vec<Lit>> {
    if store.universal_count() > 0 || !store.wants_truth() {
        return None;
    }
    let holds = |&lit: &Lit| value_of(lit, values);
    let models = store.clauses().try_fold(u64::MAX, |models, clause| {
        budget.spend(1);
        Some(models & clause.iter().map(holds).fold(0, |any, one| any | one))
            .filter(|&left| left != 0)
    })?;
    let is_true = |var: Var| values[var.index()] >> models.trailing_zeros() & 1 == 1;
    Some(store.vars().map(|var| var.lit(is_true(var))).collect())
}

/// The equations on one or two of these variables that hold in all 64 solutions.
fn short_sums(mut vars: Vec<Var>, values: &[u64], budget: &mut Budget) -> Vec<Equation> {
    vars.sort_unstable();
    vars.dedup();
    budget.spend(cost::LOOK_UP * vars.len());
    // For each pattern with its first bit clear, the first literal that has it.
    let mut leaders: HashMap<u64, Lit> = HashMap::default();
    let mut sums = Vec::new();
    for var in vars {
        let odd = values[var.index()] & 1 == 1;
        let pattern = if odd { !values[var.index()] } else { values[var.index()] };
        let leader = *leaders.entry(pattern).or_insert(var.lit(!odd));
        if pattern == 0 {
            sums.push(Equation { vars: vec![var], odd });
        } else if leader.var() != var {
            sums.push(Equation { vars: vec![leader.var(), var], odd: odd == leader.is_positive() });
        }
    }
    sums
}

struct System {
    /// One for each equation.
    parities: Vec<Parity>,
    triangle: Triangle,
}

impl System {
    /// Returns whether the system shows the formula false, be that proved or not.
    fn refute(&self, store: &mut Store, budget: &Budget) -> bool {
        let universal = self.triangle.pivots().iter().find(|&&(var, _)| store.is_universal(var));
        let Some(row) = self.triangle.contradiction().or(universal.map(|&(_, row)| row)) else {
            return false;
        };
        let Equation { vars, odd } = self.triangle.row(row);
        // Only the first variable is true, and that only if the sum should be even.
        let against: Vec<Lit> =
            vars.iter().enumerate().map(|(at, var)| var.lit(at == 0 && !odd)).collect();
        let levels = proof::Levels::of(store, &self.parities);
        store.refute_by(&against, budget.limits(), |derivation| {
            proof::sum(derivation, &self.sources(&[row]), &levels)?.refute(derivation, &levels);
            Some(())
        });
        true
    }

    /// Adds the clauses of an equation on one or two variables, if it follows and is new. Returns
    /// false if the proof has no room for it.
    fn add(&self, store: &mut Store, goal: &Equation, budget: &mut Budget) -> bool {
        let clauses = match goal.vars[..] {
            [var] => Clauses::from_iter([[var.lit(goal.odd)]]),
            [a, b] => Clauses::from_iter([true, false].map(|v| [a.lit(v), b.lit(v == goal.odd)])),
            _ => unreachable!("the sums are short"),
        };
        budget.spend(store.var_occurrences(goal.vars[0]));
        if clauses.iter().all(|clause| store.contains(clause)) {
            return true;
        }
        let Some(rows) = self.triangle.express(goal, budget) else { return true };
        // Tracing the rows back takes a sweep of them all. It is charged with a proof or without.
        budget.spend(cost::select(self.parities.len()));
        let levels = proof::Levels::default();
        store.add_derived(&clauses, budget.limits(), |derivation| {
            proof::sum(derivation, &self.sources(&rows), &levels).map(drop)
        })
    }

    fn sources(&self, rows: &[usize]) -> Vec<&Parity> {
        self.triangle.sources(rows).into_iter().map(|at| &self.parities[at]).collect()
    }
}

#[cfg(test)]
mod tests {
    use crate::formula::{Formula, Verdict};
    use crate::simplify::tests::{after, alone, certified};
    use crate::simplify::{Options, Pass, Passes, Simplified};
    use crate::testing::encodings::xor;

    /// The result of the pass where 8,000 literals count as large.
    fn as_large(text: &str) -> Simplified {
        let passes = Passes::none().with(Pass::Parity);
        let mut options = Options { passes, ..Options::default() };
        options.tunables.schedule_large = 8000;
        let formula = Formula::parse(text).unwrap();
        assert!(options.tunables.is_large(formula.clauses.lits.len()));
        certified(&formula, &options)
    }

    #[test]
    fn a_large_system_is_refuted_though_no_excerpt_shows_it() {
        // The vertices of a Möbius ladder. Each edge is in two, and an odd number of them are odd.
        const RUNGS: i32 = 401;
        let rim = |at: i32| 1 + at % (2 * RUNGS);
        let rung = |at: i32| (2 * RUNGS + 1 + at % RUNGS) * if at == 0 { -1 } else { 1 };
        let text: String =
            (0..2 * RUNGS).map(|at| xor(&[rim(at), rim(at + 1), rung(at)])).collect();
        assert_eq!(as_large(&text).verdict, Verdict::False);
    }

    #[test]
    fn among_many_other_clauses_parities_are_searched_only_if_an_excerpt_has_short_sums() {
        let steps_and_changes = |last: i32| {
            let cell = |v: i32| {
                let others =
                    (1..=4).map(|at| format!("{} {} {} {} 0 ", v + at, v + 6, v + 7, v + 8));
                let parities = [xor(&[v + 1, v + 2, v + 3]), xor(&[v + 1, v + last, v + 4])];
                parities.into_iter().chain(others).collect::<String>()
            };
            let text: String = (0..400).map(|at| cell(8 * at)).collect();
            let stats = as_large(&text).stats.passes.remove(0);
            (stats.steps, stats.changes)
        };
        let (searched, skipped) = (steps_and_changes(2), steps_and_changes(5));
        assert!(searched.1 >= 400 && 4 * skipped.0 < searched.0, "{searched:?} {skipped:?}");
    }

    #[test]
    fn equations_that_add_up_to_a_contradiction_refute() {
        let text = [xor(&[1, 2, 3]), xor(&[3, 4, 5]), xor(&[5, 6, 1]), xor(&[2, 4, -6])].concat();
        assert_eq!(alone(Pass::Parity, &text).verdict, Verdict::False);
    }

    #[test]
    fn a_system_of_nothing_but_equations_gets_a_model() {
        let text = [xor(&[1, 2, 3]), xor(&[3, 4, 5]), xor(&[5, 6, 1]), xor(&[2, 4, 6])].concat();
        assert_eq!(alone(Pass::Parity, &text).verdict, Verdict::True);
    }

    #[test]
    fn sums_give_units_and_equivalences() {
        let system = [xor(&[1, 2, 3]), xor(&[1, 2, 3, 4]), xor(&[1, 2, -5])].concat();
        let clauses = after(Pass::Parity, &format!("a 6 0 e 1 2 3 4 5 0 6 1 2 0 {system}"));
        assert!([vec![-4], vec![3, 5], vec![-3, -5]].iter().all(|clause| clauses.contains(clause)));
    }

    #[test]
    fn a_sum_that_ends_in_a_universal_refutes() {
        let system = [xor(&[1, 2, 4, 5]), xor(&[3, 4, 5])].concat();
        let verdict = |prefix: &str| alone(Pass::Parity, &format!("{prefix} {system}")).verdict;
        assert_eq!(verdict("e 1 0 a 2 3 0 e 4 5 0"), Verdict::False);
        assert_eq!(verdict("a 2 3 0 e 1 4 5 0"), Verdict::Unknown);
    }
}
