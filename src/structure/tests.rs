//! What is found in known encodings, and that all that is found is true.

use super::*;
use crate::budget::Limits;
use crate::consistency::{self, Method};
use crate::formula::{Formula, Var, Verdict};
use crate::testing::encodings::{Encoder, Encoding, structured_formula, xor};
use crate::testing::{for_all, formulas, truth};

fn counts(text: String) -> [usize; 3] {
    let Counts { domains, parities, cardinalities } =
        count(&Formula::parse(text).unwrap(), &patient(Limits::default()));
    [domains, parities, cardinalities]
}

#[test]
fn pigeons_and_holes_are_found_in_every_encoding_however_shuffled() {
    for (encoding, seed) in Encoding::ALL.into_iter().zip(1..) {
        let [domains, _, cardinalities] =
            counts(Encoder::pigeons(9, 8, 1, encoding).shuffled_text(seed));
        // A commander and its group are a variable too.
        let is_exact = encoding != Encoding::Commander;
        assert!(domains >= 9 && cardinalities >= 8, "{encoding:?}: {domains}, {cardinalities}");
        assert!(
            !is_exact || (domains, cardinalities) == (9, 8),
            "{encoding:?}: {domains}, {cardinalities}"
        );
    }
}

#[test]
fn a_domain_is_found_in_every_encoding_and_comes_back_as_one_variable() {
    for (encoding, seed) in Encoding::ALL.into_iter().zip(1..) {
        let mut encoder = Encoder::default();
        let rows = encoder.domains(3, 7);
        rows.iter().for_each(|row| encoder.at_most(row, 1, encoding));
        // Each value is needed elsewhere too, so only its encoding shows that there is a domain.
        for (value, next) in rows[0]
            .iter()
            .chain(&rows[1])
            .chain(&rows[2])
            .zip(rows[1..].concat().iter().chain(&rows[0]))
        {
            encoder.clause([-value, *next]);
        }
        let instance = recover(&Formula::parse(encoder.shuffled_text(seed)).unwrap());
        let sizes: Vec<u32> =
            instance.sentence.variables().map(|variable| instance.size(variable)).collect();
        assert_eq!(sizes.iter().filter(|&&size| size == 7).count(), 3, "{encoding:?}");
        assert!(sizes.len() == 3 || encoding == Encoding::Commander, "{encoding:?}: {sizes:?}");
    }
}

#[test]
fn the_domains_of_a_latin_square_are_parallel() {
    let (mut encoder, cell) = (Encoder::default(), |[a, b, c]: [i32; 3]| 1 + 25 * a + 5 * b + c);
    for (axis, first, second) in (0..75).map(|at| (at as usize / 25, at / 5 % 5, at % 5)) {
        let line: Vec<i32> = (0..5)
            .map(|along| {
                let mut place = [along, first, second];
                place.rotate_right(axis);
                cell(place)
            })
            .collect();
        encoder.clause(line.clone());
        encoder.at_most(&line, 1, Encoding::Pairs);
    }
    assert_eq!(counts(encoder.shuffled_text(1)), [25, 0, 50]);
}

#[test]
fn a_parity_may_have_subsumed_clauses_but_no_missing_one() {
    let whole = xor(&[1, 2, 3, 4]);
    let rest: String = whole
        .lines()
        .filter(|line| !line.starts_with("1 2 "))
        .map(|line| format!("{line}\n"))
        .collect();
    assert_eq!(counts(whole), [0, 1, 0]);
    assert_eq!(counts(format!("{rest}1 2 0\n")), [0, 1, 0]);
    assert_eq!(counts(format!("{rest}1 2 3 0\n")), [0, 0, 0]);
}

#[test]
fn whatever_is_found_holds_in_every_model() {
    let mut found = [0; 3];
    for_all(500, formulas(structured_formula), |formula| {
        let matrix = Formula { quantified: false, prefix: Vec::new(), ..formula };
        recover::with_structure(
            &matrix,
            &patient(Limits::default()),
            |store, structure, budget| {
                let is_possible = |lits: Vec<Lit>| {
                    truth(&matrix, &lits.iter().map(|&lit| store.name(lit)).collect::<Vec<_>>())
                };
                let subsets = |lits: &[Lit]| {
                    (0..1u32 << lits.len()).map(|bits| (bits, lits.to_vec())).collect::<Vec<_>>()
                };
                let assignment = |bits: u32, lits: Vec<Lit>| {
                    lits.into_iter()
                        .zip(0..)
                        .map(move |(lit, at)| lit.negate_if(bits >> at & 1 == 0))
                };
                let choices = structure.choices.iter().map(|lits| (lits, 1));
                for (lits, most) in
                    choices.chain(structure.cardinalities.iter().map(|c| (&c.lits, c.most)))
                {
                    for (bits, lits) in subsets(lits)
                        .into_iter()
                        .filter(|(bits, _)| bits.count_ones() as usize == most + 1)
                    {
                        assert!(!is_possible(
                            assignment(bits, lits.clone())
                                .filter(|lit| lits.contains(lit))
                                .collect()
                        ));
                    }
                }
                let parities =
                    [parities::find(store, budget), parities::of_counts(structure)].concat();
                for parity in &parities {
                    for (bits, lits) in subsets(&parity.lits) {
                        assert!(
                            (bits.count_ones() % 2 == 1) == parity.odd
                                || !is_possible(assignment(bits, lits).collect())
                        );
                    }
                }
                let mut booleans: Vec<Var> =
                    structure.domains.iter().flat_map(|d| &d.values).map(|lit| lit.var()).collect();
                booleans.sort_unstable();
                assert!(booleans.is_sorted_by(|a, b| a < b), "domains share no Boolean");
                let sizes =
                    [structure.domains.len(), parities.len(), structure.cardinalities.len()];
                found.iter_mut().zip(sizes).for_each(|(sum, size)| *sum += size);
            },
        );
    });
    assert!(found.iter().all(|&sum| sum > 200), "{found:?}");
}

#[test]
fn the_recovered_problem_has_the_truth_value_of_the_clauses() {
    for_all(1500, formulas(structured_formula), |formula| {
        let outcome =
            consistency::run(&recover(&formula), &consistency::Options::new(Method::Search));
        assert_eq!(outcome.unwrap().verdict, truth(&formula, &[]).into());
    });
}

#[test]
fn a_clause_on_many_domains_stays_a_clause() {
    for (struck, expected) in [(5, Verdict::True), (6, Verdict::False)] {
        let mut encoder = Encoder::default();
        let rows = encoder.domains(6, 6);
        rows.iter().for_each(|row| encoder.at_most(row, 1, Encoding::Pairs));
        encoder.clause(rows.iter().map(|row| row[0]));
        rows[..struck].iter().for_each(|row| encoder.clause([-row[0]]));
        let instance = recover(&Formula::parse(encoder.text()).unwrap());
        assert_eq!(instance.sentence.variables().len(), 6 + 6);
        let outcome = consistency::run(&instance, &consistency::Options::new(Method::Search));
        assert_eq!(outcome.unwrap().verdict, expected);
    }
}

#[test]
fn an_atom_on_one_domain_forbids_just_the_values_that_falsify_it() {
    for (atom, forbidden) in [("1 2", 2), ("-1 2", 1), ("-1 -2", 0), ("-3", 1), ("1 2 3 4", 0)] {
        let text = format!("1 2 3 4 0 -1 -2 0 -1 -3 0 -1 -4 0 -2 -3 0 -2 -4 0 -3 -4 0 {atom} 0");
        recover::with_structure(
            &Formula::parse(text).unwrap(),
            &patient(Limits::default()),
            |store, structure, budget| {
                let (view, atom) = (View::new(store, &structure.domains), store.clauses().last());
                let (constraints, _) =
                    view.constraints(atom, |variable| variable, u64::MAX, budget);
                assert_eq!(constraints.iter().map(|c| c.forbidden_count()).sum::<u64>(), forbidden);
            },
        );
    }
}
