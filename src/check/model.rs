//! Checks a model of a CNF formula.

use super::{Outcome, STOPPED, show};
use crate::budget::{Budget, Limits};
use crate::formula::{Formula, HashSet, Lit};
use crate::sat::{Solver, Workload};

/// The literals as a set, if they are the formula's and agree with each other.
pub fn values(formula: &Formula, model: &[Lit]) -> Outcome<HashSet<Lit>> {
    let own = formula.own_var_count();
    let mut holding: HashSet<Lit> = HashSet::default();
    for &lit in model {
        if lit.var().number() > own {
            return Err(format!("the answer assigns {lit}, but the formula has {own} variables"));
        }
        if holding.contains(&!lit) {
            return Err(format!("the answer gives variable {} both values", lit.var()));
        }
        holding.insert(lit);
    }
    Ok(holding)
}

/// Like [`check_within`], for a model that a solver has found. It sets all of the formula's own
/// variables, which leaves no hard choice among the others, and it is given even if the time is up.
pub fn check(formula: &Formula, model: &[Lit]) -> Outcome<()> {
    check_within(formula, model, &Limits::default())
}

/// Checks that the literals agree with each other and satisfy every clause.
pub fn check_within(formula: &Formula, model: &[Lit], limits: &Limits) -> Outcome<()> {
    let (own, mut holding) = (formula.own_var_count(), values(formula, model)?);
    let mut waiting: Vec<Vec<Lit>> = Vec::new();
    for (clause, number) in formula.clauses().zip(1..) {
        if clause.iter().any(|lit| holding.contains(lit)) {
            continue;
        }
        let open: Vec<Lit> = clause.iter().copied().filter(|&l| !holding.contains(&!l)).collect();
        // An auxiliary variable mostly gets its value from its definition, which precedes its uses.
        let auxiliary = |lit: &Lit| lit.var().number() > own;
        match open[..] {
            [lit] if auxiliary(&lit) => _ = holding.insert(lit),
            _ if is_tautology(&open) => {}
            _ if open.iter().any(auxiliary)
                && formula.xors.iter().all(|xor| xor.lits_behind(number - 1).is_none()) =>
            {
                waiting.push(open.into_iter().filter(auxiliary).collect())
            }
            _ => {
                let xor = formula.xors.iter().find_map(|xor| xor.lits_behind(number - 1));
                return Err(match xor {
                    Some(lits) => format!("an XOR line, `x{}`, is not satisfied", show(lits)),
                    None => format!("clause {number}, `{}`, is not satisfied", show(clause)),
                });
            }
        }
    }
    waiting.retain(|clause| !clause.iter().any(|lit| holding.contains(lit)));
    waiting.iter_mut().for_each(|clause| clause.retain(|&lit| !holding.contains(&!lit)));
    let holds = can_hold(&waiting, limits).ok_or(STOPPED)?;
    holds.then_some(()).ok_or_else(|| "these values break a constraint".into())
}

/// The solver looks for the values that are left to choose, but is not trusted.
fn can_hold(clauses: &[Vec<Lit>], limits: &Limits) -> Option<bool> {
    if clauses.is_empty() {
        return Some(true);
    }
    let mut solver = Solver::new(Workload::ShortCall, None);
    clauses.iter().for_each(|clause| solver.add_clause(clause));
    let is_found = solver.solve(&[], &mut Budget::unbounded(limits))?;
    Some(is_found && clauses.iter().all(|clause| clause.iter().any(|&lit| solver.holds(lit))))
}

fn is_tautology(clause: &[Lit]) -> bool {
    let mut clause = clause.to_vec();
    clause.sort_unstable();
    clause.windows(2).any(|pair| pair[0] == !pair[1])
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::formula::Var;
    use crate::testing::encodings::{Encoder, Encoding};
    use crate::testing::{for_all, formulas, random_formula, satisfies};

    #[test]
    fn exactly_the_models_pass() {
        let mut passed = 0;
        for_all(1000, (formulas(random_formula), 0..1u32 << 13), |(formula, values)| {
            let vars = (1..=formula.var_count).filter_map(Var::new);
            let model: Vec<Lit> = vars.map(|v| v.lit(values >> v.number() & 1 == 1)).collect();
            let expected = formula.clauses().all(|clause| satisfies(values, clause));
            assert_eq!(check(&formula, &model).is_ok(), expected);
            assert!(check(&formula, &[&model[..], &[!model[0]]].concat()).is_err());
            passed += usize::from(expected);
        });
        assert!(passed > 20, "{passed}");
    }

    #[test]
    fn a_partial_model_needs_a_true_literal_in_each_clause_but_a_tautology() {
        let check = |text: &str, model: &[i32]| {
            let model: Vec<Lit> = model.iter().filter_map(|&n| Lit::from_dimacs(n)).collect();
            check(&Formula::parse(text).unwrap(), &model)
        };
        assert_eq!(check("1 2 0 3 -3 0", &[2]), Ok(()));
        assert_eq!(check("1 0 1 2 0", &[2]).unwrap_err(), "clause 1, `1 0`, is not satisfied");
        assert!(check("1 2 0", &[-1]).is_err());
        assert!(check("1 2 0", &[1, 3]).unwrap_err().contains("the formula has 2 variables"));
        let twelve = "1 2 3 4 5 6 7 8 9 10 11 12";
        assert!(check(&format!("{twelve} 0"), &[]).unwrap_err().contains("12 0`"));
        assert!(check(&format!("{twelve} 13 0"), &[]).unwrap_err().contains("12 ...`"));
    }

    #[test]
    fn the_search_for_auxiliary_values_ends_at_the_limits() {
        let pigeons = Encoder::pigeons(21, 20, 1, Encoding::Pairs).text();
        let mut formula = Formula::parse(&pigeons).unwrap();
        formula.auxiliary = formula.var_count;
        let time = Some(Duration::from_millis(50));
        let limits = Limits::new(Default::default(), Default::default(), time, None);
        assert_eq!(check_within(&formula, &[], &limits).unwrap_err(), STOPPED);
    }

    #[test]
    fn a_sat_formula_needs_only_its_own_variables() {
        let formula = Formula::parse("p satx 3\n(*(xor(1 2) -(=(2 3))))").unwrap();
        let model = |numbers: [i32; 3]| numbers.map(|n| Lit::from_dimacs(n).unwrap());
        assert_eq!(check(&formula, &model([1, -2, 3])), Ok(()));
        assert!(check(&formula, &model([1, 2, -3])).is_err());
        assert!(check(&formula, &[]).is_err());
    }
}
