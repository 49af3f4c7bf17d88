//! The coloured graph whose automorphisms are the symmetries of the clauses.
//!
//! Most formulas have none, so a few rounds of hashing over the clauses come first. A literal that
//! they tell from all others cannot move. It gets no node, and only colours what it occurs with.

use crate::budget::{Budget, cost};
use crate::formula::{Lit, Var};
use crate::store::Database;
use crate::structure::graph::Graph;

/// The finaliser of SplitMix64, which spreads each bit over the word.
#[inline]
pub fn mix(word: u64) -> u64 {
    let word = (word ^ word >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ word >> 31
}

/// A hash of two words, in their order.
#[inline]
pub fn combine(first: u64, second: u64) -> u64 {
    mix(mix(first).wrapping_add(second).wrapping_add(1))
}

/// The nodes are literals, each beside its negation, and then clauses. A binary clause is an edge.
pub struct FormulaGraph {
    pub graph: Graph,
    pub colours: Vec<u64>,
    /// The variables that may move.
    vars: Vec<Var>,
    /// For each variable, its position among those.
    positions: Vec<Option<u32>>,
}

impl FormulaGraph {
    /// `None` if no variable can move, or the budget cannot pay.
    pub fn new(db: &Database, budget: &mut Budget) -> Option<FormulaGraph> {
        let (literals, lits) = (db.literal_count(), db.lit_limit());
        // A round reads and writes a word for each literal, and the hashes are sorted at the end.
        let rounds = budget.tunables().symmetry_hashing;
        if !budget.affords(rounds * (literals + lits) + 3 * lits, 32 * lits) {
            return None;
        }
        let hashes = hash_literals(db, rounds);
        let vars = alike_vars(db, &hashes);
        let occurrences: usize = vars.iter().map(|&var| db.var_occurrences(var)).sum();
        if vars.is_empty()
            || !budget.affords(literals + 2 * cost::REWRITE * occurrences, 100 * occurrences)
        {
            return None;
        }
        let mut positions = vec![None; db.var_limit()];
        vars.iter().zip(0..).for_each(|(var, at)| positions[var.index()] = Some(at));
        let colours =
            vars.iter().flat_map(|var| [true, false].map(|value| hashes[var.lit(value).index()]));
        let mut this =
            FormulaGraph { graph: Graph::default(), colours: colours.collect(), vars, positions };
        let (mut edges, mut nodes) = (Vec::new(), Vec::new());
        for clause in db.clauses() {
            let mut rest = 0u64;
            for &lit in clause {
                match this.node(lit) {
                    Some(node) => nodes.push(node),
                    None => rest = rest.wrapping_add(hashes[lit.index()]),
                }
            }
            match nodes[..] {
                [] => {}
                [only] => {
                    this.colours[only as usize] =
                        this.colours[only as usize].wrapping_add(combine(1, rest))
                }
                [a, b] if clause.len() == 2 => edges.push([a, b]),
                _ => {
                    edges.extend(nodes.iter().map(|&node| [node, this.colours.len() as u32]));
                    this.colours.push(combine(clause.len() as u64, rest));
                }
            }
            nodes.clear();
        }
        this.graph = Graph::new(this.colours.len(), &edges, budget.limits())?;
        Some(this)
    }

    #[inline]
    pub fn is_literal(&self, node: u32) -> bool {
        (node as usize) < 2 * self.vars.len()
    }

    /// The node of a literal's negation.
    #[inline]
    pub fn opposite(node: u32) -> u32 {
        node ^ 1
    }

    #[inline]
    pub fn node(&self, lit: Lit) -> Option<u32> {
        self.positions[lit.var().index()].map(|at| 2 * at + u32::from(!lit.is_positive()))
    }

    #[inline]
    pub fn literal(&self, node: u32) -> Lit {
        self.vars[node as usize / 2].lit(node.is_multiple_of(2))
    }
}

/// A hash for each literal that symmetries keep. Each round lets it see one clause further.
fn hash_literals(db: &Database, rounds: usize) -> Vec<u64> {
    let start = |index: usize| {
        let lit = Lit::from_index(index);
        match db.can_pivot(lit.var()) {
            true => combine(db.level(lit.var()).index() as u64, db.count(lit) as u64),
            false => combine(u64::MAX, index as u64),
        }
    };
    let mut hashes: Vec<u64> = (0..db.lit_limit()).map(start).collect();
    for _ in 0..rounds {
        let mut sums = hashes.clone();
        for clause in db.clauses() {
            let hash =
                mix(clause.iter().fold(1, |sum: u64, lit| sum.wrapping_add(hashes[lit.index()])));
            clause.iter().for_each(|lit| sums[lit.index()] = sums[lit.index()].wrapping_add(hash));
        }
        (0..sums.len()).for_each(|index| hashes[index] = combine(sums[index], sums[index ^ 1]));
    }
    hashes
}

/// The variables, ascending, with a literal that has the hash of another.
fn alike_vars(db: &Database, hashes: &[u64]) -> Vec<Var> {
    // The two hashes of a variable go together, so the smaller stands for both.
    let pair = |var: Var| [true, false].map(|value| hashes[var.lit(value).index()]);
    let movable = db.vars().filter(|&var| db.can_pivot(var));
    let mut keyed: Vec<(u64, Var)> =
        movable.map(|var| (pair(var)[0].min(pair(var)[1]), var)).collect();
    keyed.sort_unstable();
    let runs = keyed.chunk_by(|a, b| a.0 == b.0);
    let alike = runs.filter(|run| run.len() > 1 || pair(run[0].1)[0] == pair(run[0].1)[1]);
    let mut vars: Vec<Var> = alike.flatten().map(|&(_, var)| var).collect();
    vars.sort_unstable();
    vars
}
