//! Fills the store from a formula, reusing its memory: sorts each clause, drops repeated literals
//! and tautologies, and applies universal reduction.

use std::ops::RangeInclusive;

use super::constraints::Constraints;
use super::database::{Database, Header, signature};
use super::numbering::{Numbering, is_dense, occurring};
use super::populations::Populations;
use super::survey::Survey;
use super::variables::Variables;
use super::{Constraint, Freeze, Frozen, Kind, Level, Size, Store, bookmarks, gate};
use crate::certify::Proof;
use crate::error::Result;
use crate::formula::{Block, Clauses, Counting, Formula, Quantifier, Stated, Var, VarName, Xor};
use crate::relation::Inequality;

/// What the output and the map need to know about the input.
pub struct Original {
    pub quantified: bool,
    pub var_count: u32,
    pub size: Size,
    /// The quantifier of the outermost block.
    pub quantifier: Quantifier,
    /// The variables that an answer assigns.
    pub block: Vec<RangeInclusive<u32>>,
    pub frozen: Frozen,
    pub counting: Counting,
    pub names: Vec<VarName>,
}

impl<'a> Store<'a> {
    pub fn load(
        mut formula: Formula,
        freeze: &Freeze,
        keeps_map: bool,
        proof: Option<Proof<'a>>,
        threads: usize,
    ) -> Result<(Store<'a>, Original)> {
        let frozen = Frozen::resolve(&mut formula, freeze)?;
        let Formula {
            quantified,
            var_count,
            auxiliary,
            prefix,
            clauses,
            counting,
            xors,
            stated,
            names,
        } = formula;
        let stated = stated_constraints(&xors, &stated, &clauses);
        let Clauses { mut lits, ends } = clauses;
        let vars = with_few_gaps_filled(occurring(&lits, var_count as usize));
        let numbering = Numbering::of(&vars, lits.len());
        if !matches!(numbering, Numbering::Identity) {
            lits.iter_mut().for_each(|lit| *lit = numbering.lit(*lit));
        }
        let rank = |var: Var| vars.binary_search(&var).ok().map(|at| Var::from_index(at + 1));
        let constraints = Constraints::renumbered(stated, rank);
        let mut variables = place(&vars, &prefix, &frozen, var_count);
        let Survey { headers, counts, irregular } =
            Survey::of(&mut lits, &ends, &variables, threads);
        variables.set_counts(counts);
        let (quantifier, block) = if !quantified && is_dense(var_count as usize / 64, lits.len()) {
            let own = var_count - auxiliary;
            (Quantifier::Exists, (own > 0).then_some(1..=own).into_iter().collect())
        } else {
            outermost_block(&variables, &prefix, var_count - auxiliary)
        };
        let db = Database {
            unseen: vec![bookmarks::UNSEEN_BY_ALL; variables.lit_limit()],
            variables,
            headers,
            occurrences: Default::default(),
            cursors: Default::default(),
            constraints,
            clause_count: ends.len(),
            literal_count: lits.len(),
            arena: lits,
            changes: 0,
        };
        let size = db.size();
        // A model that ends a proof has to be one of the input, in case the run goes back to that.
        let keeps_repairs = keeps_map || (proof.is_some() && !frozen.is_empty());
        let mut store = Store {
            db,
            owners: Default::default(),
            proof,
            repairs: keeps_repairs.then(Clauses::default),
            mover: quantifier,
            protecting: keeps_map && quantifier == Quantifier::Forall,
            any_frozen: !frozen.is_empty(),
            had_universals: size.universals > 0,
            refuted: false,
            witness: None,
            long_steps: 0,
            skipped: 0,
            epoch: 0,
            lemmas: Clauses::default(),
            scratch: Vec::new(),
        };
        for at in irregular {
            if !store.refuted {
                store.normalise(at);
            }
        }
        Ok((
            store,
            Original { quantified, var_count, size, quantifier, block, frozen, counting, names },
        ))
    }

    /// Shortens the sorted clause at this place, within its room in the arena.
    fn normalise(&mut self, at: usize) {
        let Header { start, len, .. } = self.db.headers[at];
        let mut clause = self.db.arena[start as usize..][..len as usize].to_vec();
        clause.iter().for_each(|&lit| self.db.variables.lose(lit));
        self.db.literal_count -= clause.len();
        let repeating = self.is_proving().then(|| clause.clone());
        let stays = gate::sort_clause(&mut clause);
        // Some checkers match a clause only with its repeated literals.
        if let Some(repeating) = repeating.filter(|old| !stays || old.len() > clause.len()) {
            if stays {
                self.log_addition(&clause);
            }
            self.log_deletion(&repeating);
        }
        if stays {
            self.reduce_trailing(&mut clause);
        } else {
            clause.clear();
        }
        if !self.refuted {
            clause.iter().for_each(|&lit| self.db.variables.gain(lit));
            self.db.arena[start as usize..][..clause.len()].copy_from_slice(&clause);
            self.db.literal_count += clause.len();
            self.db.clause_count -= usize::from(clause.is_empty());
            self.db.headers[at] =
                Header { start, len: clause.len() as u32, signature: signature(&clause) };
        }
    }
}

/// What the reader of the input knew of its clauses, under the user's numbers.
fn stated_constraints(xors: &[Xor], stated: &[Stated], clauses: &Clauses) -> Vec<Constraint> {
    // A caller may have replaced the clauses of a formula that was read.
    let links = xors.iter().filter(|xor| xor.is_among(clauses)).flat_map(Xor::links);
    let parities = links.filter(|link| link.len() > 1);
    let parities = parities.map(|link| Constraint::new(Kind::Parity { odd: true }, &link, &[]));
    let others = stated.iter().map(|stated| match stated {
        Stated::Bits { lits, size } => Constraint::new(Kind::Bits { size: *size }, lits, &[]),
        Stated::Domain { lits, private } => {
            Constraint::new(Kind::Domain { exclusive: true }, lits, private)
        }
        Stated::AtMostOne { lits, private } => {
            Constraint::new(Kind::AtMost { most: 1 }, lits, private)
        }
        Stated::Sum { lits, weights, least, private } => {
            let terms = lits.iter().copied().zip(weights.iter().copied());
            Constraint::of_sum(&Inequality::new(terms, *least), private)
        }
    });
    parities.chain(others).collect()
}

/// A few unused rows in the tables cost less than renumbering every literal, there and back.
fn with_few_gaps_filled(vars: Vec<Var>) -> Vec<Var> {
    const VARIABLES_PER_GAP: usize = 1024;
    let largest = vars.last().map_or(0, |var| var.index());
    let are_few = (1..=largest / VARIABLES_PER_GAP).contains(&(largest - vars.len()));
    if are_few { (1..=largest).map(Var::from_index).collect() } else { vars }
}

/// The tables for these ascending variables, numbered by rank.
fn place(vars: &[Var], prefix: &[Block], frozen: &Frozen, var_count: u32) -> Variables {
    let names: Vec<Var> = std::iter::once(Var::from_index(0)).chain(vars.iter().copied()).collect();
    let mut levels = vec![Level::OUTERMOST; names.len()];
    let mut level = Level::OUTERMOST;
    for block in prefix {
        level = level.first_with(block.quantifier);
        let ranks = block.vars.iter().filter_map(|var| names.binary_search(var).ok());
        ranks.for_each(|rank| levels[rank] = level);
    }
    Variables {
        levels,
        frozen: names.iter().map(|&name| frozen.contains(name)).collect(),
        spared: vec![false; names.len()],
        origins: (0..names.len()).map(Var::from_index).collect(),
        counts: vec![0; 2 * names.len()],
        populations: Populations::new(level.index() + 2),
        depths: (0..level.index() + 2).map(Level::from_index).collect(),
        last_name: var_count,
        names,
    }
}

/// The outermost block as written, with the free variables that occur, up to the user's `own`.
fn outermost_block(
    variables: &Variables,
    prefix: &[Block],
    own: u32,
) -> (Quantifier, Vec<RangeInclusive<u32>>) {
    let free = variables.vars().filter(|&var| variables.level(var).is_outermost());
    let mut vars: Vec<Var> = free.map(|var| variables.names[var.index()]).collect();
    let mut quantifier = Quantifier::Exists;
    if let Some(first) = prefix.first()
        && (vars.is_empty() || first.quantifier == quantifier)
    {
        quantifier = first.quantifier;
        vars.extend(&first.vars);
    }
    vars.retain(|var| var.number() <= own);
    vars.sort_unstable();
    let runs = vars.chunk_by(|a, b| b.number() - a.number() <= 1);
    (quantifier, runs.map(|run| run[0].number()..=run[run.len() - 1].number()).collect())
}
