//! The backward checker and the LRAT checker, against the forward one, brute force and plain rules.

use std::collections::{BTreeMap, BTreeSet};

use crate::check::clausal::rules::{Checker, Duty};
use crate::format::steps::Kind;
use crate::formula::{Formula, Lit, Var};
use crate::testing::{for_all, seeds, truth};
use crate::{Checked, Problem, Source, check, trim};

const VARS: usize = 7;
/// The proofs also use this many variables that the formula does not.
const FRESH: usize = 2;

fn random_clause(random: &mut fastrand::Rng, vars: usize, length: usize) -> Vec<Lit> {
    (0..length).map(|_| Var::from_index(random.usize(1..=vars)).lit(random.bool())).collect()
}

/// About half of these are satisfiable. Some clauses repeat a literal or are tautologies.
fn random_cnf(random: &mut fastrand::Rng) -> Formula {
    let mut formula = Formula::new();
    for _ in 0..random.usize(25..55) {
        let length = if random.u8(..60) == 0 { 1 } else { 3 };
        formula.add_clause(&random_clause(random, VARS, length)).unwrap();
    }
    formula
}

/// Random steps up to a conflict, each of which the forward checker accepts but for one in `slips`.
fn random_proof(random: &mut fastrand::Rng, formula: &Formula, slips: u32) -> String {
    let names: Vec<Var> = (0..=VARS + FRESH).map(Var::from_index).collect();
    let mut checker = Checker::new(formula, &names, Duty::Additions);
    let mut text = String::new();
    for _ in 0..400 {
        let clauses: Vec<&[Lit]> = checker.matrix.clauses().collect();
        let pick = |random: &mut fastrand::Rng| clauses[random.usize(..clauses.len())];
        let (kind, clause) = match random.usize(..24) {
            _ if checker.has_conflict() => break,
            // The shorter of two is often a unit or a reason.
            0 | 1 => (
                Kind::Delete,
                std::cmp::min_by_key(pick(random), pick(random), |c| c.len()).to_vec(),
            ),
            draw => (Kind::Add, random_clause(random, VARS + FRESH, 1 + draw % 3)),
        };
        let mut next = checker.clone();
        if next.apply(kind, &clause).is_ok() || random.u32(..slips) == 0 {
            checker = next;
            text += if kind == Kind::Delete { "d " } else { "" };
            text.extend(clause.iter().map(|lit| format!("{lit} ")));
            text += "0\n";
        }
    }
    if checker.has_conflict() { text + "0\n" } else { String::new() }
}

/// LRAT at its strictest: each hint is a new unit or the last, and every partner is named, in
/// ascending order. Only a pivot whose negation has never occurred may have none.
fn holds_strictly(formula: &Formula, lrat: &str) -> bool {
    let numbers = |clause: &[Lit]| clause.iter().map(|lit| lit.to_dimacs()).collect();
    let mut clauses: BTreeMap<i32, Vec<i32>> = (1..).zip(formula.clauses().map(numbers)).collect();
    let mut occurred: BTreeSet<i32> = clauses.values().flatten().copied().collect();
    for line in lrat.lines() {
        let words: Vec<i32> = line.split(' ').filter_map(|word| word.parse().ok()).collect();
        let lists: Vec<&[i32]> = words[1..].split(|&word| word == 0).collect();
        if line.contains('d') {
            lists[0].iter().for_each(|id| assert!(clauses.remove(id).is_some()));
            continue;
        }
        let refutes = |mut falsified: Vec<i32>, hints: &[i32]| {
            let Some((last, units)) = hints.split_last() else {
                return falsified.iter().any(|lit| falsified.contains(&-lit));
            };
            for id in units {
                let open: Vec<i32> =
                    clauses[id].iter().copied().filter(|l| !falsified.contains(l)).collect();
                assert!(open.len() == 1 && !falsified.contains(&-open[0]), "{line}");
                falsified.push(-open[0]);
            }
            clauses[last].iter().all(|lit| falsified.contains(lit))
        };
        let (clause, hints) = (lists[0], lists[1]);
        if hints.first().is_some_and(|&first| first > 0) {
            assert!(refutes(clause.to_vec(), hints), "{line}");
        } else {
            let groups: BTreeMap<i32, &[i32]> =
                hints.chunk_by(|_, &next| next > 0).map(|group| (-group[0], &group[1..])).collect();
            assert!(hints.iter().filter(|&&hint| hint < 0).is_sorted_by(|a, b| a > b), "{line}");
            assert!(!hints.is_empty() || !occurred.contains(&-clause[0]), "{line}");
            for (id, partner) in clauses.iter().filter(|(_, other)| other.contains(&-clause[0])) {
                let rest = partner.iter().filter(|&&lit| lit != -clause[0]);
                assert!(
                    refutes(clause.iter().chain(rest).copied().collect(), groups[id]),
                    "{line}"
                );
            }
        }
        assert!(clauses.last_key_value().is_none_or(|(&last, _)| last < words[0]));
        occurred.extend(clause);
        clauses.insert(words[0], clause.to_vec());
    }
    clauses.values().any(Vec::is_empty)
}

fn to_binary(lrat: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    for line in lrat.lines() {
        let is_deletion = line.contains('d');
        bytes.push(if is_deletion { b'd' } else { b'a' });
        for word in line.split(' ').skip(if is_deletion { 2 } else { 0 }) {
            let number: i32 = word.parse().unwrap();
            let mut code = 2 * number.unsigned_abs() + u32::from(number < 0);
            while code > 0x7f {
                bytes.push(code as u8 | 0x80);
                code >>= 7;
            }
            bytes.push(code as u8);
        }
    }
    bytes
}

fn trimmed(formula: &Formula, proof: &str) -> Option<String> {
    let mut lrat = Vec::new();
    let checked = trim(&formula.clone().into(), Source::from_bytes("proof", proof), &mut lrat);
    assert_eq!(lrat.is_empty(), !checked.as_ref().is_ok_and(|checked| checked.verified));
    Some(String::from_utf8(lrat).unwrap()).filter(|lrat| !lrat.is_empty())
}

fn checked(formula: &Formula, proof: impl Into<Vec<u8>>) -> Result<Checked, String> {
    let problem = Problem::from(formula.clone());
    check(&problem, Source::from_bytes("proof", proof), None).map_err(|error| error.to_string())
}

#[test]
fn every_refutation_that_holds_forward_becomes_strict_lrat() {
    let (mut refutations, mut with_partners) = (0, 0);
    for_all(1500, seeds(), |seed| {
        let random = &mut fastrand::Rng::with_seed(seed);
        let formula = random_cnf(random);
        let proof = random_proof(random, &formula, u32::MAX);
        if !proof.is_empty() {
            let lrat = trimmed(&formula, &proof).expect("the proof holds");
            assert!(holds_strictly(&formula, &lrat), "{proof}\n{lrat}");
            assert!(checked(&formula, lrat.clone()).unwrap().verified, "{lrat}");
            assert!(checked(&formula, to_binary(&lrat)).unwrap().verified, "{lrat}");
            assert!(holds_strictly(&formula, &trimmed(&formula, &lrat).unwrap()), "{lrat}");
            refutations += 1;
            with_partners += usize::from(lrat.contains(" 0 -"));
        }
    });
    assert!(refutations > 300 && with_partners > 20, "{refutations}, {with_partners}");
}

#[test]
fn no_steps_refute_a_satisfiable_formula() {
    let (mut refused, mut forgiven) = (0, 0);
    for_all(1500, seeds(), |seed| {
        let random = &mut fastrand::Rng::with_seed(seed);
        let formula = random_cnf(random);
        let proof = random_proof(random, &formula, 6);
        match trimmed(&formula, &proof) {
            Some(lrat) => {
                assert!(!truth(&formula, &[]) && holds_strictly(&formula, &lrat), "{proof}");
                forgiven += 1;
            }
            None => refused += usize::from(!proof.is_empty()),
        }
    });
    assert!(refused > 300 && forgiven > 100, "{refused} refused, {forgiven} forgiven");
}

#[test]
fn a_deleted_unit_may_be_gone_at_one_step_and_in_force_at_another() {
    let square = "-2 3 4 0 -2 3 -4 0 -2 -3 4 0 -2 -3 -4 0";
    // Only with the unit 1 gone is its negation RAT. Later, 2 outlives its reason.
    let formula = Formula::parse(format!("1 0 6 0 -6 2 0 {square}")).unwrap();
    let lrat = trimmed(&formula, "d 1 0\n-1 0\nd -6 2 0\n3 1 0\n0\n").unwrap();
    assert!(holds_strictly(&formula, &lrat), "{lrat}");
}

#[test]
fn spoiled_lrat_is_refused_at_its_line_and_never_refutes_a_satisfiable_formula() {
    let mut refused = 0;
    for_all(1000, seeds(), |seed| {
        let random = &mut fastrand::Rng::with_seed(seed);
        let formula = random_cnf(random);
        let Some(lrat) = trimmed(&formula, &random_proof(random, &formula, u32::MAX)) else {
            return;
        };
        let cut =
            &lrat[..random.usize(lrat.find('\n').unwrap().min(lrat.len() - 3)..lrat.len() - 2)];
        assert!(!checked(&formula, cut).is_ok_and(|checked| checked.verified), "{cut}");

        for _ in 0..8 {
            let mut lines: Vec<Vec<&str>> = lrat.lines().map(|l| l.split(' ').collect()).collect();
            let line = random.usize(..lines.len());
            let (word, other) =
                (random.usize(1..lines[line].len() - 1), random.i32(1..30).to_string());
            if line > 0 && !["0", "d"].contains(&lines[line][word]) && lines[line][1] != "d" {
                lines[line][word] = &other;
                let spoiled: String = lines.iter().map(|words| words.join(" ") + "\n").collect();
                let Checked { verified, explanation, .. } = checked(&formula, spoiled).unwrap();
                let blamed =
                    explanation.strip_prefix("proof: line ").and_then(|s| s.split(':').next());
                assert!(
                    verified || blamed.unwrap().parse::<usize>().unwrap() > line,
                    "{explanation}"
                );
                refused += usize::from(!verified);
            }
            let mut changed = formula.clone();
            let at = random.usize(..changed.clauses.lits.len());
            changed.clauses.lits[at] = random_clause(random, VARS, 1)[0];
            assert!(!checked(&changed, lrat.clone()).unwrap().verified || !truth(&changed, &[]));
        }
    });
    assert!(refused > 500, "{refused}");
}

#[test]
fn each_fault_of_lrat_is_named() {
    let formula = Formula::parse("1 2 0 -1 2 0 1 -2 0 -1 -2 0").unwrap();
    assert!(
        checked(&formula, "c note\n5 2 0 1 2 0\n5 d 1 2 0\n9 0 5 3 4 0\nrest").unwrap().verified
    );
    for (proof, cause) in [
        ("5 2 0 1 7 0\n", "line 1: clause 5 has the hint 7, but there is no such clause"),
        ("4 d 1 0\n5 2 0 1 2 0\n", "line 2: clause 5 has the hint 1, but there is no such"),
        ("5 0 1 2 0\n", "line 1: clause 5 has the hint 1, which is no unit: neither 1 nor 2"),
        ("5 2 0 1 2 0\n6 0 5 3 0\n", "line 2: clause 6 is empty, but its hints end in no conflict"),
        ("5 2 0 1 0\n", "none for its resolvent on 2 with 4"),
        ("5 2 0 -3 0\n", "has hints for its resolvent with 3 that end in no conflict"),
        ("5 2 0 -1 0\n", "has the hint -1, but no clause 1 holds -2"),
        (
            "5 2 0 1 2 0\n5 0 5 3 4 0\n",
            "line 2: clause 5 has the id of a clause that is still there",
        ),
        ("5 2 0 1 2 0\n", "ends before the empty clause"),
        ("5 2 0 1 2 0\n6 0 5 3", "proof:2:8: the last step has no closing 0"),
        ("5 2 0 1 2 0\n5 d -1 0\n", "proof:2:8: this list of ids to delete has a negative one"),
        ("5 2 0 1 2 0\n0 0 5 3 4 0\n", "proof:2:3: the id before this is out of range"),
        ("a\x0a\x04\0\x02\x04\0a\x0c\0\x0a", "step 2 of the binary proof is cut off"),
    ] {
        let explanation = checked(&formula, proof).map_or_else(|error| error, |c| c.explanation);
        assert!(explanation.contains(cause), "{proof}: {explanation}");
    }
}
