//! Checks judgement proofs rule by rule (Definitions 3.3 and 4.1 of H. Chen, "Beyond Q-resolution
//! and prenex form"). Every judgement must be exactly what its rule derives.

use crate::budget::Limits;
use crate::error::Result;
use crate::qcsp::proof::{Claim, Judgement, Proof, Rule};
use crate::qcsp::{Assignment, Instance, Node, Variable};

/// Why a proof is no refutation, or `None` if it is one.
///
/// # Errors
/// If a join is too large to compute, or a limit is reached.
pub fn find_flaw(instance: &Instance, proof: &Proof, limits: &Limits) -> Result<Option<String>> {
    for (index, judgement) in proof.judgements.iter().enumerate() {
        limits.ensure_time_until("the proof was checked")?;
        let earlier = &proof.judgements[..index];
        let flaw = match misplaced(instance, earlier, judgement) {
            None if follows(instance, earlier, judgement)? => continue,
            None => "the judgement is not what the rule derives".to_owned(),
            Some(flaw) => flaw,
        };
        return Ok(Some(format!("step {}: {flaw}", index + 1)));
    }
    let refutes = proof.judgements.iter().any(|judgement| judgement.claim.is_empty());
    Ok((!refutes).then(|| "every step follows, but no judgement is empty".to_owned()))
}

/// What is wrong with the location of a judgement, if anything.
fn misplaced(instance: &Instance, earlier: &[Judgement], judgement: &Judgement) -> Option<String> {
    let (sentence, here) = (&instance.sentence, judgement.location);
    if let Some(variable) =
        judgement.claim.scope().into_iter().find(|&v| !sentence.is_free(v, here))
    {
        return Some(format!("`{}` is not free at location {}", instance.name(variable), here + 1));
    }
    let at = |premise: usize| earlier[premise].location;
    // The locations where a variable is free are connected, so a flow needs only its ends checked.
    let (fits, need) = match judgement.rule {
        Rule::Atom => (instance.atom(here).is_some(), "an atom must stand at the location"),
        Rule::Project(premise) => (at(premise) == here, "the premise must be at the same location"),
        Rule::Join(left, right) | Rule::Resolve(left, right) => {
            (at(left) == here && at(right) == here, "both premises must be at the same location")
        }
        Rule::Forall(premise) => (
            universal_at(instance, judgement).is_some() && at(premise) == here + 1,
            "a universal quantifier must stand at the location, and the premise at its child",
        ),
        Rule::Up(premise) => (
            here != at(premise) && sentence.encloses(here, at(premise)),
            "the premise must be below the location",
        ),
        Rule::Down(premise) => (
            here != at(premise) && sentence.encloses(at(premise), here),
            "the premise must be above the location",
        ),
    };
    (!fits).then(|| need.to_owned())
}

fn universal_at(instance: &Instance, judgement: &Judgement) -> Option<Variable> {
    match instance.sentence.nodes()[judgement.location] {
        Node::Bind(variable) if instance.sentence.is_universal(variable) => Some(variable),
        _ => None,
    }
}

fn follows(instance: &Instance, earlier: &[Judgement], judgement: &Judgement) -> Result<bool> {
    use Claim::{Clause, Constraint};
    let claim = |premise: usize| &earlier[premise].claim;
    let universal = universal_at(instance, judgement);
    let derived = match (judgement.rule, &judgement.claim) {
        (Rule::Up(premise) | Rule::Down(premise), stated) => return Ok(claim(premise) == stated),
        (Rule::Atom, Constraint(_)) => instance.constraint(judgement.location).map(Constraint),
        (Rule::Atom, Clause(_)) => instance.clause(judgement.location).map(Clause),
        (Rule::Project(premise), stated) => match (claim(premise), stated.scope()) {
            (Constraint(wide), kept) => {
                Some(Constraint(wide.project(|v| kept.binary_search(&v).is_ok())))
            }
            _ => None,
        },
        (Rule::Join(left, right), _) => match (claim(left), claim(right)) {
            (Constraint(left), Constraint(right)) => Some(Constraint(left.join(right)?)),
            _ => None,
        },
        (Rule::Resolve(left, right), _) => match (claim(left), claim(right)) {
            (Clause(left), Clause(right)) => resolvent(left, right).map(Clause),
            _ => None,
        },
        (Rule::Forall(premise), _) => match claim(premise) {
            Constraint(wide) => {
                universal.filter(|y| wide.scope().contains(y)).map(|y| Constraint(wide.forall(y)))
            }
            Clause(long) => {
                Some(Clause(long.iter().copied().filter(|&(v, _)| Some(v) != universal).collect()))
            }
        },
    };
    Ok(derived.as_ref() == Some(&judgement.claim))
}

/// The resolvent, if the clauses clash on exactly one variable.
fn resolvent(left: &Assignment, right: &Assignment) -> Option<Assignment> {
    let mut both = [&left[..], right].concat();
    both.sort_unstable();
    both.dedup();
    let clashes: Vec<usize> = (1..both.len()).filter(|&at| both[at - 1].0 == both[at].0).collect();
    let &[at] = &clashes[..] else { return None };
    both.drain(at - 1..=at);
    Some(both)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::structured::judgement::read;
    use crate::qcsp::testing::{EXAMPLE, parse, source};

    fn flaw(instance: &str, form: &str, steps: &str) -> Option<String> {
        let instance = parse(instance);
        let proof = read(source(&format!("judgements 1 {form}\n{steps}")), &instance).unwrap();
        find_flaw(&instance, &proof, &Default::default()).unwrap()
    }

    const DERIVED: &str = "1 atom at 4 (x, y) = (a, d) (a, e) (a, f) (b, e) (c, f)
        2 up 1 at 3 (y, x) = not (d, b) (d, c) (e, c) (f, b)
        3 forall 2 at 2 (x) = (a)
        4 down 3 at 4 (x) = (a)
        5 atom at 6 (x, y) = (a, d) (a, e) (a, f) (b, e) (c, f)
        6 project 5 at 6 (x) = (a) (b) (c)\n";

    #[test]
    fn example_3_4_derives_what_the_paper_says_and_no_more() {
        let with = |step: &str| flaw(EXAMPLE, "constraint", &format!("{DERIVED}{step}")).unwrap();
        assert_eq!(with(""), "every step follows, but no judgement is empty");
        for (step, cause) in [
            ("7 down 3 at 6 (x) = (a)", "not what the rule derives"),
            ("7 down 3 at 5 (x) = (a)", "`x` is not free at location 5"),
            ("7 up 6 at 3 (x) = (a) (b) (c)", "not what the rule derives"),
            ("7 join 4 6 at 4 (x) = (a)", "same location"),
            ("7 project 4 at 4 (x) =", "not what the rule derives"),
            ("7 project 4 at 4 (x, y) = (a, d) (a, e) (a, f)", "not what the rule derives"),
            ("7 forall 3 at 1 () =", "a universal quantifier"),
            ("7 forall 1 at 2 (x) = (a)", "at its child"),
            ("7 up 3 at 3 (x) = (a)", "below"),
            ("7 down 4 at 3 (x) = (a)", "above"),
            ("7 atom at 3 () =", "an atom"),
        ] {
            let flaw = with(step);
            assert!(flaw.starts_with("step 7: ") && flaw.contains(cause), "{step}: {flaw}");
        }
    }

    #[test]
    fn a_refutation_fails_at_any_step_that_is_moved_or_says_something_else() {
        let triangle = include_str!("../../../tests/samples/triangle.qcsp");
        let proof = include_str!("../../../tests/samples/triangle-v1.judgements");
        let steps = proof.split_once('\n').unwrap().1;
        assert_eq!(flaw(triangle, "constraint", steps), None);
        for (right, wrong, expected) in [
            ("(red, red, blue) ", "", "step 6: the judgement is not what"),
            ("join 4 5", "join 2 5", "step 6: both premises must be at the same"),
            ("join 4 5", "join 4 3", "step 6: both premises must be at the same"),
            ("up 1 at 4", "up 1 at 5", "step 7: the premise must be below"),
            ("up 1 at 4 (x, y)", "up 1 at 6 (y, z)", "step 7: the premise must be below"),
            ("up 1 at 4", "down 1 at 5", "step 7: the premise must be above"),
            ("up 1 at 4", "project 1 at 4", "step 7: the premise must be at the same"),
            ("join 7 6 at 4 (x, y, z)", "forall 6 at 3 (x, y)", "step 8: a universal quantifier"),
        ] {
            let flaw = flaw(triangle, "constraint", &steps.replace(right, wrong)).unwrap();
            assert!(flaw.starts_with(expected), "{wrong}: {flaw}");
        }
    }

    #[test]
    fn a_resolvent_loses_the_one_clashing_variable_wherever_it_stands() {
        let clause = |lits: &[i32]| -> Assignment {
            lits.iter().map(|&lit| (Variable(lit.unsigned_abs()), (lit < 0).into())).collect()
        };
        let resolve = |left: &[i32], right: &[i32]| resolvent(&clause(left), &clause(right));
        assert_eq!(resolve(&[1, 2, 4], &[1, -2, 3]), Some(clause(&[1, 3, 4])));
        assert_eq!(resolve(&[1, 2, 3], &[-3]), Some(clause(&[1, 2])));
        assert_eq!(resolve(&[-1, 2], &[1, 3]), Some(clause(&[2, 3])));
        assert_eq!(resolve(&[1, 2], &[1, 3]), None);
        assert_eq!(resolve(&[1, 2], &[-1, -2]), None);
    }

    #[test]
    fn clause_judgements_respect_the_prefix_and_refuse_tautologies() {
        let matrix = "sort b = 0 1 relation I(b, b) = not (1, 0) sentence PREFIX I(x, u) & I(u, x)";
        let false_one = matrix.replace("PREFIX", "exists x:b . forall u:b .");
        let steps =
            "1 clause at 4 (-x, u) 2 up 1 at 3 (-x, u) 3 clause at 5 (x, -u) 4 up 3 at 3 (x, -u)\n";
        let rest = "5 forall 2 at 2 (-x) 6 forall 4 at 2 (x) 7 resolve 5 6 at 2 ()";
        assert_eq!(flaw(&false_one, "clause", &format!("{steps}{rest}")), None);
        let true_one = matrix.replace("PREFIX", "forall u:b . exists x:b .");
        for wrong in
            ["5 resolve 2 4 at 3 ()", "5 forall 2 at 1 ()", "5 up 2 at 2 (u)", "5 clause at 4 (u)"]
        {
            assert!(
                flaw(&true_one, "clause", &format!("{steps}{wrong}"))
                    .unwrap()
                    .starts_with("step 5"),
                "{wrong}"
            );
        }
    }
}
