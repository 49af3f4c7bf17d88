//! Proofs of every method, in both forms, and Theorems 4.3 and 4.5.

use proptest::prelude::*;

use super::peek::random_csp;
use super::*;
use crate::check::judgement::find_flaw;
use crate::format::Source;
use crate::format::structured::judgement;
use crate::qcsp::Tuples;
use crate::qcsp::proof::Rule;
use crate::relation::tuples::product;

/// How often each step is a premise, after checking the proof as it reads back from its text.
fn check(instance: &Instance, proof: &Proof) -> Vec<usize> {
    let mut text = Vec::new();
    judgement::write(instance, proof, &mut text).unwrap();
    assert_eq!(judgement::read(Source::from_bytes("proof", text), instance).unwrap(), *proof);
    assert_eq!(find_flaw(instance, proof, &Default::default()).unwrap(), None);
    let mut uses = vec![0; proof.judgements.len()];
    proof
        .judgements
        .iter()
        .for_each(|step| step.rule.clone().premises_mut().for_each(|premise| uses[*premise] += 1));
    uses.pop();
    assert!(!uses.contains(&0), "a step is not used");
    uses
}

#[test]
fn every_inconsistency_has_a_trimmed_proof_that_checks() {
    let gates = formulas(random_formula).prop_map(|formula| Instance::from_formula(&formula));
    let tight = instances(|seed| {
        let mut random = fastrand::Rng::with_seed(seed);
        let relations = [0; 2].map(|_| {
            Tuples::new(2, product(&[3, 3]).filter(|p| p[0] != p[1] && random.u8(..9) < 7))
        });
        random_csp(&mut random, 3, &relations)
    });
    let any = prop_oneof![3 => Shape::any(), 1 => gates, 1 => tight];
    for_all(1000, (seeds(), any), |(seed, instance)| {
        let forms = Form::ALL
            .iter()
            .copied()
            .filter(|&form| form == Form::Constraint || instance.is_clausal());
        for (form, method) in
            forms.flat_map(|form| Method::ALL.iter().map(move |&method| (form, method)))
        {
            let k =
                if method == Method::Cover { 1 + seed as usize % 2 } else { 2 + seed as usize % 3 };
            let options = Options { k, proof: Some(form), ..Options::new(method) };
            let Finding::Inconsistent { trace, .. } =
                find(&instance, &options, &Limits::default()).unwrap()
            else {
                continue;
            };
            let own = write_out(
                &instance,
                trace.unwrap(),
                form,
                &Meter::new(u64::MAX, &Limits::default()),
            )
            .unwrap();
            let may_not_fit = !instance.sentence.is_prenex()
                && [Method::Pac, Method::Sac, Method::Cover].contains(&method);
            assert!(own.is_some() || may_not_fit, "{method:?}, {form:?}");
            let proof = own.or_else(|| run(&instance, &options).unwrap().proof).unwrap();
            let uses = check(&instance, &proof);
            assert!(method != Method::Judge || proof.width() <= k);
            assert!(method != Method::Search || uses.iter().all(|&count| count == 1));
        }
    });
}

#[test]
fn a_peek_that_no_judgement_can_follow_is_proved_by_search() {
    let instance = crate::qcsp::testing::parse(
        "sort s = a b relation N(s, s) = (a, b) (b, a) relation T(s, s) = not sentence exists x:s .
         T(x, x) & (exists y:s . N(x, y) & (exists z:s, u:s . N(y, z) & N(z, u) & N(u, y)))",
    );
    let options = Options { proof: Some(Form::Constraint), ..Options::new(Method::Pac) };
    let Finding::Inconsistent { trace, .. } =
        find(&instance, &options, &Limits::default()).unwrap()
    else {
        panic!("consistent")
    };
    assert_eq!(
        write_out(
            &instance,
            trace.unwrap(),
            Form::Constraint,
            &Meter::new(u64::MAX, &Limits::default())
        )
        .unwrap(),
        None
    );
    check(&instance, &run(&instance, &options).unwrap().proof.unwrap());
}

#[test]
fn translations_check_and_keep_within_the_bounds_of_theorem_4_3() {
    let mut translated = 0;
    let clausal = Shape::any().prop_filter("atoms that are clauses", Instance::is_clausal);
    for_all(800, (seeds(), clausal), |(seed, instance)| {
        let method = [Method::Search, Method::Judge, Method::Cover][seed as usize % 3];
        for &form in Form::ALL {
            let Some(proof) =
                run(&instance, &Options { proof: Some(form), ..Options::new(method) })
                    .unwrap()
                    .proof
            else {
                continue;
            };
            let other = translate_proof(&instance, &proof, u64::MAX).unwrap();
            check(&instance, &other);
            assert_ne!(other.form, form);
            let inferences = |proof: &Proof| {
                proof
                    .judgements
                    .iter()
                    .filter(|step| !matches!(step.rule, Rule::Up(_) | Rule::Down(_)))
                    .count()
            };
            let (width, length) = (proof.width(), inferences(&proof));
            let bounds = if form == Form::Clause {
                (width + 1, 2 * length)
            } else {
                (width, (length + 1) * (width << width).max(2) / 2)
            };
            assert!(other.width() <= bounds.0 && inferences(&other) <= bounds.1);
            translated += 1;
        }
    });
    assert!(translated > 100, "{translated}");
}

#[test]
fn no_proof_checks_against_a_true_sentence() {
    let mut tried = 0;
    for_all(
        400,
        Shape::any().prop_filter("a false sentence", |instance| !truth(instance)),
        |instance| {
            let form = if instance.is_clausal() { Form::Clause } else { Form::Constraint };
            let proof =
                run(&instance, &Options { proof: Some(form), ..Options::new(Method::Search) })
                    .unwrap()
                    .proof
                    .unwrap();
            let (mut text, mut proof_text) = (Vec::new(), Vec::new());
            crate::format::structured::write(&instance, &mut text).unwrap();
            judgement::write(&instance, &proof, &mut proof_text).unwrap();
            let text = String::from_utf8(text).unwrap();
            for (from, to) in [("forall", "exists"), ("= not", "="), ("(e0", "(e1")] {
                let Ok((changed, _)) = crate::format::structured::read(Source::from_bytes(
                    "changed",
                    text.replacen(from, to, 1),
                )) else {
                    continue;
                };
                if truth(&changed) {
                    let proof =
                        judgement::read(Source::from_bytes("proof", proof_text.clone()), &changed)
                            .unwrap();
                    assert!(find_flaw(&changed, &proof, &Default::default()).unwrap().is_some());
                    tried += 1;
                }
            }
        },
    );
    assert!(tried > 50, "{tried}");
}
