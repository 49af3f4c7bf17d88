//! Fills the store from a formula, reusing its memory: sorts each clause, drops repeated literals
//! and tautologies, and applies universal reduction.

use std::ops::RangeInclusive;

use super::database::{Database, Header, signature};
use super::numbering::{Numbering, is_dense, occurring};
use super::variables::Variables;
use super::{Freeze, Frozen, Level, Size, Store, bookmarks, gate};
use crate::certify::Proof;
use crate::error::Result;
use crate::formula::{Block, Clauses, Counting, Formula, Lit, Quantifier, Var, VarName};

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
    ) -> Result<(Store<'a>, Original)> {
        let frozen = Frozen::resolve(&mut formula, freeze)?;
        let Formula {
            quantified,
            var_count,
            auxiliary,
            prefix,
            clauses,
            counting,
            mut xors,
            names,
        } = formula;
        // A caller may have replaced the clauses of a formula that was read.
        xors.retain(|xor| xor.is_among(&clauses));
        let Clauses { mut lits, ends } = clauses;
        let vars = with_few_gaps_filled(occurring(&lits, var_count as usize));
        let numbering = Numbering::of(&vars, lits.len());
        if !matches!(numbering, Numbering::Identity) {
            lits.iter_mut().for_each(|lit| *lit = numbering.lit(*lit));
            xors.iter_mut().for_each(|xor| xor.renumber(|var| numbering.var(var)));
        }
        let mut variables = place(&vars, &prefix, &frozen, var_count);
        variables.count_all(&lits);
        let (quantifier, block) = if !quantified && is_dense(var_count as usize / 64, lits.len()) {
            let own = var_count - auxiliary;
            (Quantifier::Exists, (own > 0).then_some(1..=own).into_iter().collect())
        } else {
            outermost_block(&variables, &prefix, var_count - auxiliary)
        };
        let db = Database {
            unseen: vec![bookmarks::UNSEEN_BY_ALL; variables.lit_limit()],
            variables,
            headers: Vec::with_capacity(ends.len()),
            occurrences: Default::default(),
            cursors: Default::default(),
            clause_count: ends.len(),
            literal_count: lits.len(),
            arena: lits,
            changes: 0,
        };
        let size = db.size();
        let mut store = Store {
            db,
            owners: Default::default(),
            proof,
            repairs: keeps_map.then(Clauses::default),
            mover: quantifier,
            protecting: keeps_map && quantifier == Quantifier::Forall,
            any_frozen: !frozen.is_empty(),
            had_universals: size.universals > 0,
            refuted: false,
            witness: None,
            long_steps: 0,
            skipped: 0,
            epoch: 0,
            xors,
            scratch: Vec::new(),
        };
        store.normalise(&ends);
        Ok((
            store,
            Original { quantified, var_count, size, quantifier, block, frozen, counting, names },
        ))
    }

    /// Gives a header to each clause of the arena, which is shortened in place where need be.
    fn normalise(&mut self, ends: &[u32]) {
        let has_universals = self.universal_count() > 0;
        let mut next = 0;
        for &end in ends {
            let (start, end) = (std::mem::replace(&mut next, end), end as usize);
            let written = &mut self.db.arena[start as usize..end];
            sort(written);
            let mut len = written.len();
            let plain = written.is_sorted_by(|a, b| a.var() < b.var());
            let written = &self.db.arena[start as usize..end];
            if !plain || len == 0 || (has_universals && self.clause_level(written).is_universal()) {
                let mut clause = written.to_vec();
                clause.iter().for_each(|&lit| self.db.variables.lose(lit));
                self.db.literal_count -= len;
                let repeating = self.is_proving().then(|| clause.clone());
                let stays = gate::sort_clause(&mut clause);
                // Some checkers match a clause only with its repeated literals.
                if let Some(repeating) = repeating.filter(|old| !stays || old.len() > clause.len())
                {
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
                if self.refuted {
                    return;
                }
                len = clause.len();
                clause.iter().for_each(|&lit| self.db.variables.gain(lit));
                self.db.arena[start as usize..][..len].copy_from_slice(&clause);
                self.db.literal_count += len;
                self.db.clause_count -= usize::from(len == 0);
            }
            let signature = signature(&self.db.arena[start as usize..][..len]);
            self.db.headers.push(Header { start, len: len as u32, signature });
        }
    }
}

/// A few unused rows in the tables cost less than renumbering every literal, there and back.
fn with_few_gaps_filled(vars: Vec<Var>) -> Vec<Var> {
    const VARIABLES_PER_GAP: usize = 1024;
    let largest = vars.last().map_or(0, |var| var.index());
    let are_few = (1..=largest / VARIABLES_PER_GAP).contains(&(largest - vars.len()));
    if are_few { (1..=largest).map(Var::from_index).collect() } else { vars }
}

/// Most clauses are short, and sorting those without branches saves much of the time of loading.
#[inline]
fn sort(clause: &mut [Lit]) {
    let ordered = |a: Lit, b: Lit| (a.min(b), a.max(b));
    match clause {
        [a, b] => (*a, *b) = ordered(*a, *b),
        [a, b, c] => {
            (*a, *b) = ordered(*a, *b);
            (*b, *c) = ordered(*b, *c);
            (*a, *b) = ordered(*a, *b);
        }
        _ => clause.sort_unstable(),
    }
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
        populations: vec![0; level.index() + 2],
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
