//! The rules of M. Heule, M. Seidl and A. Biere, "A unified proof system for QBF preprocessing".
//! With no universal variable they are those of DRAT.

use super::arena::LONG;
use super::matrix::{Id, Matrix, normalise};
use super::nearby::Nearby;
use super::paths::Paths;
use super::prefix::Prefix;
use super::repairs::Repairs;
use crate::check::{Outcome, SHOWN};
use crate::format::steps::Kind;
use crate::formula::{Formula, Lit, Var};

/// The steps that need a justification. Reductions go with additions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Duty {
    Additions,
    Deletions,
    Both,
}

/// Why a clause is redundant.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ground {
    Implied,
    Pivot(Lit),
}

#[derive(Clone)]
pub struct Checker {
    pub matrix: Matrix,
    pub prefix: Prefix,
    names: Vec<Var>,
    /// The largest variable of the input's clauses.
    input_vars: u32,
    nearby: Nearby,
    pub duty: Duty,
    /// What the steps of its duty do to a strategy, if that is wanted.
    pub repairs: Option<Repairs>,
    /// Whether a deleted reason may go on being used, as most solvers' DRAT refutations need.
    pub keeps_reasons: bool,
    /// Such reasons. They really go when a step fails because of them.
    lingering: Vec<Id>,
    /// How many of the clauses have no existential literal.
    universal_clauses: usize,
    paths: Paths,
    /// The universal that was last struck out.
    reduced: Option<Lit>,
    clause: Vec<Lit>,
}

impl Checker {
    pub fn new(formula: &Formula, names: &[Var], duty: Duty) -> Checker {
        let mut checker = Checker {
            matrix: Matrix::new(names.len()),
            prefix: Prefix::new(formula, names.len()),
            names: names.to_vec(),
            input_vars: formula
                .clauses
                .lits
                .iter()
                .map(|lit| lit.var().number())
                .max()
                .unwrap_or(0),
            nearby: Nearby::default(),
            duty,
            repairs: None,
            keeps_reasons: duty == Duty::Additions && !formula.has_universals(),
            lingering: Vec::new(),
            universal_clauses: 0,
            paths: Paths::new(names.len()),
            reduced: None,
            clause: Vec::new(),
        };
        let mut clause = Vec::new();
        for written in formula.clauses() {
            written.clone_into(&mut clause);
            if normalise(&mut clause) {
                checker.prefix.enter(&clause, |_| 0);
                checker.store(&clause);
            }
        }
        checker
    }

    /// Takes a step, and fails if it lacks a justification that it needs. Only after a failed
    /// addition can checking go on.
    pub fn apply(&mut self, kind: Kind, written: &[Lit]) -> Outcome<()> {
        let mut clause = std::mem::take(&mut self.clause);
        written.clone_into(&mut clause);
        let pivot = written.first().copied();
        match (kind, normalise(&mut clause)) {
            (Kind::Add, true) => self.add(&clause, pivot)?,
            (Kind::Delete, true) => self.delete(&clause, pivot)?,
            (Kind::Reduce, true) => self.reduce(&mut clause, pivot)?,
            (Kind::Reduce, false) => return Err("a tautology cannot be reduced".into()),
            (_, false) => {}
        }
        self.clause = clause;
        Ok(())
    }

    /// Whether the clauses are plainly false: propagation fails, or the universals can falsify one.
    /// Bloqqer ends its refutations with such a clause, and does not reduce it.
    pub fn has_conflict(&self) -> bool {
        self.universal_clauses > 0 || self.matrix.is_refuted()
    }

    pub fn lingering_count(&self) -> usize {
        self.lingering.len()
    }

    fn store(&mut self, clause: &[Lit]) {
        self.universal_clauses += usize::from(self.prefix.are_universal(clause));
        self.matrix.add(clause);
    }

    fn discard(&mut self, id: Id) {
        self.universal_clauses -= usize::from(self.prefix.are_universal(self.matrix.clause(id)));
        self.matrix.remove(id);
    }

    fn add(&mut self, clause: &[Lit], pivot: Option<Lit>) -> Outcome<()> {
        if clause.iter().all(|&lit| self.prefix.is_settled(lit)) {
            self.paths.note(clause);
        } else {
            // A variable that moves inward may become a link.
            self.paths.forget();
        }
        self.prefix.enter(clause, |lit| self.matrix.count(lit));
        let mut outcome = if self.duty == Duty::Deletions {
            Ok(Ground::Implied)
        } else {
            self.redundancy(clause, pivot)
        };
        if outcome.is_err() {
            for id in std::mem::take(&mut self.lingering) {
                self.prefix.leave(self.matrix.clause(id));
                self.discard(id);
            }
            outcome = self.redundancy(clause, pivot);
        }
        if let (Ok(Ground::Pivot(pivot)), Some(repairs)) = (&outcome, &mut self.repairs) {
            repairs.note(clause, *pivot, &self.matrix, &self.prefix);
        }
        self.store(clause);
        outcome.map(drop).map_err(|reason| format!("the added clause {reason}"))
    }

    fn delete(&mut self, clause: &[Lit], pivot: Option<Lit>) -> Outcome<()> {
        let Some(id) = self.matrix.claim(clause) else {
            let absent = "the deleted clause is not in the formula";
            return if self.duty == Duty::Additions { Ok(()) } else { Err(absent.into()) };
        };
        if self.keeps_reasons && self.matrix.is_reason(id) {
            self.lingering.push(id);
            return Ok(());
        }
        self.discard(id);
        // A strategy is smaller for knowing that the clause is implied, so it takes no short cut.
        let is_plain = |pivot| self.repairs.is_none() && self.has_all_resolvents(clause, pivot);
        if self.duty != Duty::Additions && !pivot.is_some_and(is_plain) {
            let ground = self
                .redundancy(clause, pivot)
                .map_err(|reason| format!("the deleted clause {reason}"))?;
            if let (Ground::Pivot(pivot), Some(repairs)) = (ground, &mut self.repairs) {
                repairs.note(clause, pivot, &self.matrix, &self.prefix);
            }
        }
        self.prefix.leave(clause);
        Ok(())
    }

    fn reduce(&mut self, clause: &mut Vec<Lit>, pivot: Option<Lit>) -> Outcome<()> {
        let universal = pivot.filter(|&lit| self.prefix.is_universal(lit));
        let universal = universal.ok_or("a reduction must start with a universal literal")?;
        let id = self.matrix.claim(clause).ok_or("the reduced clause is not in the formula")?;
        clause.retain(|&lit| lit != universal);
        // This leaves the clause in, which is the same as reducing a second copy of it.
        // The cheap tests come first, and full propagation last.
        let justified = self.duty == Duty::Deletions
            || !clause.iter().any(|&lit| self.prefix.is_inner(lit, universal))
            || self.has_qrat(clause, [None, Some(universal)], false).is_ok()
            || !self.paths.exists(&self.matrix, &self.prefix, clause, universal)
            || self.has_qrat(clause, [None, Some(universal)], true).is_ok();
        if !justified {
            return Err(format!(
                "{} cannot be reduced: the clause has an existential literal inside it, a \
                 resolution path to its negation, and no QRAT on it",
                self.name(universal)
            ));
        }
        if self.duty == Duty::Additions && self.repairs.is_some() {
            self.note_reduction(clause, universal);
        }
        self.store(clause);
        self.discard(id);
        self.prefix.leave(&[universal]);
        self.reduced = Some(universal);
        Ok(())
    }

    /// Finds the reason of a reduction that says most about a strategy.
    fn note_reduction(&mut self, rest: &[Lit], universal: Lit) {
        let has_inner = rest.iter().any(|&lit| self.prefix.is_inner(lit, universal));
        let ground = has_inner.then(|| self.has_qrat(rest, [None, Some(universal)], true));
        let Some(repairs) = &mut self.repairs else { return };
        match ground {
            Some(Ok(Ground::Implied)) => {}
            Some(Ok(Ground::Pivot(_))) => repairs.note(rest, universal, &self.matrix, &self.prefix),
            Some(Err(_)) | None => repairs.note_reduction(rest, universal, &self.prefix),
        }
    }

    fn name(&self, lit: Lit) -> Lit {
        self.names[lit.var().index()].lit(lit.is_positive())
    }

    /// Checks that a clause is implied, or has QRAT on an existential pivot.
    fn redundancy(&mut self, clause: &[Lit], pivot: Option<Lit>) -> Outcome<Ground> {
        let usable = pivot.filter(|&lit| !self.prefix.is_universal(lit));
        let partner = match self.has_qrat(clause, [pivot, usable], true) {
            Ok(ground) => return Ok(ground),
            Err(partner) => partner,
        };
        let why = match (pivot, partner) {
            (Some(pivot), Some(partner)) => {
                let lits = self.matrix.clause(partner).iter().take(SHOWN);
                let shown: Vec<String> = lits.map(|&lit| self.name(lit).to_string()).collect();
                format!(
                    ", nor does its resolvent on {} with `{}`",
                    self.name(pivot),
                    shown.join(" ")
                )
            }
            (Some(pivot), None) => format!(", and its pivot {} is universal", self.name(pivot)),
            (None, _) => String::new(),
        };
        Err(format!("does not follow by unit propagation{why}"))
    }

    /// Checks that with `clause` false there is a conflict, or else that each clause with the
    /// pivot's negation has a true outer literal. Fails with the partner that does not. `first` is the
    /// literal that was written first, be it a pivot or not.
    fn has_qrat(
        &mut self,
        clause: &[Lit],
        [first, pivot]: [Option<Lit>; 2],
        propagate: bool,
    ) -> Result<Ground, Option<Id>> {
        let mut outcome = Ok(Ground::Implied);
        let holds = self.matrix.is_refuted() || clause.iter().any(|&lit| self.matrix.deny(lit));
        let holds = holds || (propagate && self.is_plainly_subsumed(clause, first));
        if !holds {
            let is_blocked = |pivot| self.is_blocked(clause, pivot).map(|()| Ground::Pivot(pivot));
            outcome = pivot.map_or(Err(None), is_blocked);
            if outcome.is_err() && propagate {
                outcome = match pivot {
                    _ if self.is_about_definitions(clause)
                        && self.nearby.fails(&mut self.matrix, clause, self.input_vars) =>
                    {
                        Ok(Ground::Implied)
                    }
                    _ if self.matrix.fails() => Ok(Ground::Implied),
                    Some(pivot) => self.partners_hold(pivot).map(|()| Ground::Pivot(pivot)),
                    None => Err(None),
                };
            }
        }
        self.matrix.backtrack(0);
        outcome
    }

    /// Whether the clause, assumed false, is there already: as it is, or without a universal that
    /// comes first or was just reduced. Expansions and reductions write such clauses by the million.
    fn is_plainly_subsumed(&self, clause: &[Lit], first: Option<Lit>) -> bool {
        if !clause.iter().any(|&lit| self.prefix.is_universal(lit)) {
            return false;
        }
        let spare = [first, self.reduced].into_iter().flatten();
        let spare =
            spare.filter(|lit| self.prefix.is_universal(*lit) && clause.binary_search(lit).is_ok());
        spare.map(Some).chain([None]).any(|left_out| self.matrix.has_false_part(clause, left_out))
    }

    /// Whether a clause is short and mostly on variables that the proof brought in. Propagating all
    /// their definitions would be slow, and a few are usually enough.
    fn is_about_definitions(&self, clause: &[Lit]) -> bool {
        const LONGEST: usize = 5;
        clause.len() <= LONGEST
            && clause.iter().filter(|lit| lit.var().number() <= self.input_vars).count() <= 1
    }

    /// Fails with a partner in which no true outer literal is found, with `clause` assumed false.
    fn is_blocked(&self, clause: &[Lit], pivot: Lit) -> Result<(), Option<Id>> {
        let reach = self.prefix.reach(pivot);
        let blocks = |lit: Lit| self.matrix.is_true(lit) && self.is_outer(lit, pivot, reach);
        let is_blocked = |id: Id| match self.matrix.clause(id) {
            // Many short clauses can have the same long partner, so that is not read for each.
            partner if partner.len() > LONG * clause.len().max(1) => {
                clause.iter().any(|&lit| blocks(!lit) && self.matrix.holds(id, !lit))
            }
            partner => partner.iter().copied().any(blocks),
        };
        // The oldest partners may be behind many deleted ones, and the newest never is.
        self.matrix.holding(!pivot).rfind(|&id| !is_blocked(id)).map_or(Ok(()), |id| Err(Some(id)))
    }

    /// Whether each outer resolvent on an existential pivot is a tautology or a clause, as after an
    /// elimination. Propagating instead can run through the whole formula for each deleted clause.
    fn has_all_resolvents(&self, clause: &[Lit], pivot: Lit) -> bool {
        let (reach, mut resolvent) = (self.prefix.reach(pivot), Vec::new());
        let mut is_there = |partner: &[Lit]| {
            resolvent.clear();
            resolvent.extend(clause.iter().filter(|&&lit| lit != pivot));
            resolvent.extend(partner.iter().filter(|&&lit| self.is_outer(lit, pivot, reach)));
            !normalise(&mut resolvent) || self.matrix.contains(&resolvent)
        };
        // Against a far longer or shorter partner, sorting would cost more than the step is long.
        let is_alike = |partner: &[Lit]| {
            partner.len().max(clause.len()) <= LONG * partner.len().min(clause.len())
        };
        let mut partners = self.matrix.holding(!pivot).rev().map(|id| self.matrix.clause(id));
        !self.prefix.is_universal(pivot)
            && partners.all(|partner| is_alike(partner) && is_there(partner))
    }

    fn partners_hold(&mut self, pivot: Lit) -> Result<(), Option<Id>> {
        let (reach, height) = (self.prefix.reach(pivot), self.matrix.height());
        for partner in self.matrix.holding(!pivot).collect::<Vec<Id>>() {
            let mut outer = self.matrix.clause(partner).to_vec();
            outer.retain(|&lit| self.is_outer(lit, pivot, reach));
            let holds = outer.iter().any(|&lit| self.matrix.deny(lit)) || self.matrix.fails();
            self.matrix.backtrack(height);
            if !holds {
                return Err(Some(partner));
            }
        }
        Ok(())
    }

    fn is_outer(&self, lit: Lit, pivot: Lit, reach: u32) -> bool {
        lit != !pivot && self.prefix.level(lit) <= reach
    }
}
