//! The formula while it is being simplified.
//!
//! Passes read it through [`Database`] and change it only through the gate (`gate.rs`, `structural.rs`,
//! `derived.rs` and `symmetry.rs`), which keeps the occurrence lists, the constraints, the proof and the
//! map in step.

mod audit;
mod bookmarks;
mod constraints;
mod database;
mod derivation;
mod derived;
mod excerpt;
mod freeze;
mod gate;
#[cfg(test)]
mod invariants;
mod lists;
mod load;
mod numbering;
mod populations;
mod propagator;
mod reduction;
mod structural;
mod survey;
mod symmetry;
#[cfg(test)]
mod tests;
mod variables;

use std::io;
use std::ops::Deref;

pub use bookmarks::Cursor;
pub use constraints::{Constraint, FEWEST_VALUES, Function, Kind};
pub use database::{ClauseId, Database, Size};
pub use derivation::{Derivation, Part};
pub use excerpt::Excerpt;
pub use freeze::{Freeze, Frozen};
pub use gate::Lemmas;
pub use lists::Lists;
pub use load::Original;
pub use numbering::{Numbering, occurring};
pub use propagator::Propagator;
pub use symmetry::Symmetry;

use crate::budget::Limits;
use crate::certify::{Proof, ProofMark};
use crate::formula::{Block, Clauses, Level, Lit, Quantifier, Var, Verdict};

pub struct Store<'a> {
    db: Database,
    owners: bookmarks::Owners,
    proof: Option<Proof<'a>>,
    /// The map's repairs, under the user's numbers, if a map is kept.
    repairs: Option<Clauses>,
    /// The quantifier of the input's outermost block, whose move the map restores.
    mover: Quantifier,
    /// Whether the map has to give a counter-move in that block.
    protecting: bool,
    any_frozen: bool,
    had_universals: bool,
    refuted: bool,
    /// A winning move for the input, if that is true but has to stay for its frozen variables.
    witness: Option<Vec<Lit>>,
    /// The steps that derivations and symmetries have put in the proof.
    long_steps: usize,
    /// How many of those were left out for want of room.
    skipped: u64,
    /// How often variables were renumbered, or the store went back.
    epoch: u64,
    /// The lemmas that are stated and not yet retracted, if they are [needed](Store::needs_premises).
    lemmas: Clauses,
    scratch: Vec<Lit>,
}

impl Deref for Store<'_> {
    type Target = Database;

    #[inline]
    fn deref(&self) -> &Database {
        &self.db
    }
}

/// A state that the store can go back to.
pub struct Checkpoint {
    db: Database,
    proof: Option<ProofMark>,
    repairs: usize,
    protecting: bool,
    any_frozen: bool,
}

/// What is left after a run, under the user's numbers.
pub struct Remains {
    pub prefix: Vec<Block>,
    pub clauses: Clauses,
    pub repairs: Clauses,
    pub witness: Vec<Lit>,
    /// The largest variable number in the proof, or 0 without one.
    pub proof_vars: u32,
}

impl Store<'_> {
    pub fn verdict(&self) -> Verdict {
        if self.refuted {
            Verdict::False
        } else if self.clause_count() == 0 || self.witness.is_some() {
            Verdict::True
        } else {
            Verdict::Unknown
        }
    }

    /// Whether no clause is left to work on. The gate then ignores every request.
    #[inline]
    pub fn is_done(&self) -> bool {
        self.refuted || self.clause_count() == 0
    }

    /// Whether there is nothing more to do, or no use in doing it.
    pub fn is_finished(&self) -> bool {
        self.is_done() || self.proof.as_ref().is_some_and(Proof::has_failed)
    }

    pub fn is_proving(&self) -> bool {
        self.proof.is_some()
    }

    /// Whether steps are justified one by one: for a proof, or for the checks of a debug build.
    pub fn needs_premises(&self) -> bool {
        self.is_proving() || cfg!(debug_assertions)
    }

    pub fn any_frozen(&self) -> bool {
        self.any_frozen
    }

    /// Whether the map has to give this universal variable's value in a counter-move, which rules
    /// out the steps on it that cannot be undone.
    pub fn is_protected(&self, var: Var) -> bool {
        self.protecting && self.level(var) == Level::FIRST_UNIVERSAL
    }

    /// Protects nothing from here on. Unless the formula turns out true, the store must go back.
    pub fn unprotect(&mut self) {
        self.protecting = false;
    }

    /// Freezes nothing from here on. Unless the formula turns out false, the store must go back.
    pub fn thaw_all(&mut self) {
        self.vars().collect::<Vec<_>>().into_iter().for_each(|var| self.thaw(var));
        self.any_frozen = false;
    }

    /// Asks the passes that trade a variable's clauses for others to leave it alone.
    pub fn spare(&mut self, var: Var) {
        self.db.variables.spared[var.index()] = true;
    }

    /// While this stays the same, so do the clauses and the numbers of the variables.
    pub fn version(&self) -> (u64, u64) {
        (self.epoch, self.changes())
    }

    /// Notes a constraint that the clauses within its scope show by unit propagation.
    pub fn add_constraint(&mut self, constraint: Constraint) {
        if !self.refuted {
            self.db.constraints.add(constraint);
        }
    }

    /// The memory that building the occurrence lists or taking a checkpoint needs, roughly.
    pub fn footprint(&self) -> usize {
        4 * self.literal_count() + 16 * self.clause_count() + 80 * self.var_limit()
    }

    /// The memory that the next [`Store::tidy`] will add.
    pub fn bytes_to_tidy(&self) -> usize {
        if self.db.occurrences.is_empty() { self.footprint() } else { 0 }
    }

    /// Gets ready for a pass. Ids and variables from before mean nothing after this. If a limit
    /// is reached on the way, no pass may run.
    pub fn tidy(&mut self, limits: &Limits) {
        debug_assert!(self.refuted || self.lemmas.is_empty(), "a pass retracts what it states");
        let db = &mut self.db;
        db.constraints.settle();
        if db.variables.refresh_depths() {
            // Steps that the old prefix barred may now be sound anywhere.
            db.unseen.fill(bookmarks::UNSEEN_BY_ALL);
        }
        // Packing costs a sweep of the arena and the variables, so it waits for as much waste.
        if db.arena.len() > 2 * db.literal_count + db.var_limit() {
            db.pack();
            db.pack_vars();
            self.epoch += 1;
            db.connect(limits);
        } else if db.occurrences.is_empty() {
            db.connect(limits);
        }
    }

    /// Every checkpoint goes to [`Store::keep`] or [`Store::go_back`], the latest first.
    pub fn checkpoint(&mut self) -> Checkpoint {
        // The occurrence lists are most of the memory, and the next `tidy` can rebuild them.
        let occurrences = std::mem::take(&mut self.db.occurrences);
        let db = self.db.clone();
        self.db.occurrences = occurrences;
        let repairs = self.repairs.as_ref().map_or(0, Clauses::len);
        Checkpoint {
            db,
            proof: self.proof.as_mut().map(Proof::mark),
            repairs,
            protecting: self.protecting,
            any_frozen: self.any_frozen,
        }
    }

    pub fn keep(&mut self, checkpoint: Checkpoint) {
        if let Some((proof, mark)) = self.proof.as_mut().zip(checkpoint.proof) {
            proof.keep(mark);
        }
    }

    pub fn go_back(&mut self, checkpoint: Checkpoint) {
        self.db = checkpoint.db;
        self.lemmas.clear();
        self.epoch += 1;
        self.any_frozen = checkpoint.any_frozen;
        (self.refuted, self.protecting) = (false, checkpoint.protecting);
        if let Some((proof, mark)) = self.proof.as_mut().zip(checkpoint.proof) {
            proof.take_back(mark);
        }
        if let Some(repairs) = &mut self.repairs {
            repairs.truncate(checkpoint.repairs);
        }
    }

    /// Ends the proof and hands over the formula.
    pub fn finish(mut self) -> io::Result<Remains> {
        if let Some(witness) = self.witness.as_ref().filter(|_| self.is_proving()) {
            let is_true = |var: Var| witness.binary_search(&self.name(var.lit(true))).is_ok();
            let model: Vec<Lit> = self.vars().map(|var| var.lit(is_true(var))).collect();
            self.log_model(&model);
        }
        let Store { mut db, proof, repairs, witness, .. } = self;
        let proof_vars = proof.as_ref().map_or(0, Proof::largest_var);
        proof.map(Proof::finish).transpose()?;
        db.occurrences = Lists::default();
        db.pack();
        let mut prefix = db.prefix();
        for block in &mut prefix {
            block.vars.iter_mut().for_each(|var| *var = db.names[var.index()]);
            block.vars.sort_unstable();
        }
        let ends = db.headers.iter().map(|header| header.start + header.len).collect();
        if db.names.iter().enumerate().any(|(at, name)| name.index() != at) {
            db.arena.iter_mut().for_each(|lit| *lit = db.variables.name(*lit));
        }
        Ok(Remains {
            prefix,
            clauses: Clauses { lits: db.arena, ends },
            repairs: repairs.unwrap_or_default(),
            witness: witness.unwrap_or_default(),
            proof_vars,
        })
    }
}
