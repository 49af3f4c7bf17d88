//! Finds equations modulo 2: all the clauses of one sign on a scope, some perhaps subsumed.
//!
//! A long parity that is chained through auxiliary variables is found link by link. The links of the
//! input's XOR lines need no search: the store has them from the start.

use std::hash::Hasher;

use smallvec::SmallVec;

use super::Structure;
use crate::budget::{Budget, Patience, cost};
use crate::formula::{HashSet, Lit, Var};
use crate::store::{ClauseId, Constraint, Database, Kind};

/// With three bits for each, about one scope in a hundred is taken for one that was seen.
const CLAUSES_PER_WORD: usize = 4;

/// The number of true literals is odd, or it is even. Once they all have values against that, unit
/// propagation finds a conflict.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parity {
    pub lits: SmallVec<[Lit; 4]>,
    pub odd: bool,
    /// This many true literals make the others false by unit propagation, which saves a proof from
    /// trying every assignment.
    pub most: usize,
}

/// The parities on three or more variables that are written out as clauses.
pub fn find(db: &Database, budget: &mut Budget) -> Vec<Parity> {
    let longest = budget.tunables().parity_length;
    budget.spend(2 * db.clause_count());
    let fitting = budget.limits().watch(db.ids()).filter(|&id| (3..=longest).contains(&db.len(id)));
    // A parity has two clauses on its whole scope, so a small table of hashes rules out most others.
    let words = (db.clause_count() / CLAUSES_PER_WORD).next_power_of_two();
    let mut seen = vec![0u64; words];
    let repeats_a_scope = |&id: &ClauseId| {
        let mut hasher = fxhash::FxHasher64::default();
        db.clause(id).iter().for_each(|lit| hasher.write_u32(lit.var().number()));
        let hash = hasher.finish();
        let bits = 1 << (hash >> 58) | 1 << (hash >> 52 & 63) | 1 << (hash >> 46 & 63);
        let word = &mut seen[(hash >> 20) as usize & (words - 1)];
        std::mem::replace(word, *word | bits) & bits == bits
    };
    among(db, fitting.filter(repeats_a_scope), budget)
}

/// The parities that the store knows.
pub fn known(db: &Database) -> impl Iterator<Item = Parity> {
    db.constraints().filter_map(|Constraint { kind, lits, .. }| match *kind {
        Kind::Parity { odd } => Some(Parity { lits: lits.clone(), odd, most: lits.len() }),
        _ => None,
    })
}

/// The units and equivalences on the variables of these parities. Only frozen variables have any once
/// the cheap passes have run.
pub fn short_ones(db: &Database, parities: &[Parity], budget: &mut Budget) -> Vec<Parity> {
    let mut is_near = vec![false; db.var_limit()];
    parities
        .iter()
        .flat_map(|parity| &parity.lits)
        .for_each(|lit| is_near[lit.var().index()] = true);
    budget.spend(db.clause_count());
    let short = db.ids().filter(|&id| db.len(id) <= 2);
    among(
        db,
        short.filter(|&id| db.clause(id).iter().all(|lit| is_near[lit.var().index()])),
        budget,
    )
}

/// The parities that have one of these clauses.
fn among(db: &Database, seeds: impl Iterator<Item = ClauseId>, budget: &mut Budget) -> Vec<Parity> {
    let (mut covered, mut found) = (vec![false; db.next_id().index()], Vec::new());
    let mut patience = Patience::for_looking(db.literal_count(), budget);
    let mut inside = Vec::new();
    for id in seeds {
        let seed = db.clause(id);
        // A literal is in a quarter of all clauses on its scope. Most of those may be subsumed.
        let fewest = (1usize << seed.len()).div_ceil(16);
        let is_balanced = |&lit: &Lit| db.count(lit).min(db.count(!lit)) >= fewest;
        if covered[id.index()] || (seed.len() > 1 && !seed.iter().all(is_balanced)) {
            continue;
        }
        let Some(before) = patience.begin(budget) else { break };
        clauses_inside(db, id, &mut inside, budget);
        let is_parity = forbid_one_sign(db, seed, &inside, budget);
        patience.end(before, is_parity, budget);
        // The other clauses of this scope and sign would give the same answer.
        inside.iter().for_each(|&id| covered[id.index()] |= has_same_sign(db.clause(id), seed));
        found.extend(is_parity.then(|| Parity { lits: seed.into(), odd: true, most: seed.len() }));
    }
    found
}

fn sign(clause: &[Lit]) -> usize {
    clause.iter().filter(|lit| !lit.is_positive()).count() % 2
}

fn has_same_sign(inside: &[Lit], seed: &[Lit]) -> bool {
    inside.len() == seed.len() && sign(inside) == sign(seed)
}

/// The clauses within the seed's scope, other than units.
fn clauses_inside(db: &Database, id: ClauseId, inside: &mut Vec<ClauseId>, budget: &mut Budget) {
    let (seed, signature) = (db.clause(id), db.signature(id));
    let mut vars: SmallVec<[Var; 8]> = seed.iter().map(|lit| lit.var()).collect();
    vars.sort_by_key(|&var| db.var_occurrences(var));
    inside.clear();
    // Each clause is met at its rarest variable, so the commonest need not be looked at.
    for (at, &var) in vars.iter().enumerate().take((vars.len() - 1).max(1)) {
        let is_inside = |&other: &ClauseId| {
            db.signature(other) & !signature == 0
                && db.clause(other).iter().all(|lit| vars[at..].contains(&lit.var()))
        };
        budget.spend(2 + db.var_occurrences(var));
        inside.extend(db.clauses_of(var).filter(is_inside));
        // Most seeds that are no parity have no second clause of their own length.
        if inside.iter().filter(|&&other| db.len(other) == seed.len()).count() < 2 {
            return;
        }
        // A link is whole among the few clauses of its auxiliary variable, however common its others.
        let is_alike = |&&other: &&ClauseId| has_same_sign(db.clause(other), seed);
        if inside.iter().filter(is_alike).count() == 1 << (seed.len() - 1) {
            return;
        }
    }
}

/// Whether the clauses rule out each assignment that makes an even number of the seed's literals true.
fn forbid_one_sign(db: &Database, seed: &[Lit], ids: &[ClauseId], budget: &mut Budget) -> bool {
    let rows = 1usize << (seed.len() - 1);
    // A shorter clause rules out as many rows of one sign as of the other.
    let rows_of = |id: &ClauseId| match seed.len() - db.len(*id) {
        0 => usize::from(sign(db.clause(*id)) == sign(seed)),
        missing => 1 << (missing - 1),
    };
    if ids.iter().map(rows_of).sum::<usize>() < rows {
        return false;
    }
    budget.spend(cost::REWRITE * (ids.len() + rows));
    // Bit `i` of a row says whether the seed's literal `i` is true.
    let mut is_forbidden = vec![false; 2 * rows];
    for &id in ids {
        let (mut falsifying, mut free) = (0, 2 * rows - 1);
        for lit in db.clause(id) {
            let at = seed.partition_point(|own| own.var() < lit.var());
            falsifying |= usize::from(seed[at] != *lit) << at;
            free &= !(1 << at);
        }
        let subsets = std::iter::successors(Some(free), |&set| (set > 0).then(|| (set - 1) & free));
        subsets.for_each(|set| is_forbidden[falsifying | set] = true);
    }
    (0..2 * rows).all(|row| is_forbidden[row] || row.count_ones() % 2 == 1)
}

/// The parities of exact counts: of clauses whose literals exclude each other, and of cardinalities
/// that bound one sum from both sides.
pub fn of_counts(structure: &Structure) -> Vec<Parity> {
    let exactly =
        |lits: &[Lit], most: usize| Parity { lits: lits.into(), odd: most % 2 == 1, most };
    let mut found: Vec<Parity> = structure.choices.iter().map(|lits| exactly(lits, 1)).collect();
    let mut bounds: HashSet<(Vec<Lit>, usize)> = HashSet::default();
    for upper in structure.cardinalities.iter().filter(|upper| upper.most > 1) {
        let negated = upper.lits.iter().map(|&lit| !lit).collect();
        if bounds.contains(&(negated, upper.lits.len() - upper.most)) {
            found.push(exactly(&upper.lits, upper.most));
        }
        bounds.insert((upper.lits.clone(), upper.most));
    }
    found
}
