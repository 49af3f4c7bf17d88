//! The rules of docs/proofs.md, written down as plainly as can be, to test the checker against.

use crate::format::steps::Kind;
use crate::formula::{Formula, HashMap, HashSet, Lit, Quantifier, Var};

#[derive(Clone)]
pub struct Plain {
    /// Each is sorted, with no variable twice.
    pub clauses: Vec<Vec<Lit>>,
    /// Odd for a universal variable.
    levels: HashMap<Var, usize>,
    /// A variable has its final place once both its literals are here.
    seen: HashSet<Lit>,
}

fn sorted(written: &[Lit]) -> Option<Vec<Lit>> {
    let mut clause = written.to_vec();
    clause.sort_unstable();
    clause.dedup();
    clause.iter().all(|&lit| !clause.contains(&!lit)).then_some(clause)
}

/// What unit propagation makes true if the `denied` literals are false, or `None` on a conflict.
pub fn propagate(clauses: &[Vec<Lit>], denied: &[Lit]) -> Option<Vec<Lit>> {
    let mut holding: Vec<Lit> = sorted(denied)?.iter().map(|&lit| !lit).collect();
    loop {
        let known = holding.len();
        for clause in clauses {
            let mut open = clause.iter().filter(|&&lit| !holding.contains(&!lit));
            if let (&unit, None) = (open.next()?, open.next())
                && !holding.contains(&unit)
            {
                holding.push(unit);
            }
        }
        if holding.len() == known {
            return Some(holding);
        }
    }
}

impl Plain {
    pub fn new(formula: &Formula) -> Plain {
        let mut levels: HashMap<Var, usize> =
            formula.clauses().flatten().map(|lit| (lit.var(), 0)).collect();
        let starts_universal =
            formula.prefix.first().is_some_and(|b| b.quantifier == Quantifier::Forall);
        for (block, level) in formula.prefix.iter().zip(usize::from(starts_universal)..) {
            levels.extend(block.vars.iter().map(|&var| (var, level)));
        }
        let seen = levels.keys().flat_map(|var| [var.lit(true), var.lit(false)]).collect();
        Plain { clauses: formula.clauses().filter_map(sorted).collect(), levels, seen }
    }

    pub fn formula(&self) -> Formula {
        let mut formula = Formula { clauses: self.clauses.iter().collect(), ..Formula::new() };
        let mut places: Vec<(usize, Var)> = self.levels.iter().map(|(&v, &l)| (l, v)).collect();
        places.sort_unstable();
        for (level, var) in places {
            formula.bind([Quantifier::Exists, Quantifier::Forall][level % 2], var);
        }
        formula
    }

    /// The state after a step, if the step is justified or need not be.
    pub fn after(&self, kind: Kind, written: &[Lit], checks_deletions: bool) -> Option<Plain> {
        let (mut next, pivot) = (self.clone(), written.first().copied());
        let Some(clause) = sorted(written) else { return (kind != Kind::Reduce).then_some(next) };
        let position = self.clauses.iter().position(|other| *other == clause);
        let is_justified = match kind {
            Kind::Add => {
                next.place(&clause);
                let is_redundant = next.is_redundant(&clause, pivot);
                next.clauses.push(clause);
                is_redundant
            }
            Kind::Delete => {
                position.map(|at| next.clauses.remove(at));
                !checks_deletions || (position.is_some() && next.is_redundant(&clause, pivot))
            }
            Kind::Reduce => {
                let universal = pivot.filter(|&lit| self.is_universal(lit))?;
                let rest = &mut next.clauses[position?];
                rest.retain(|&lit| lit != universal);
                !self.has_path(rest, universal) || self.has_qrat(rest, universal)
            }
        };
        is_justified.then_some(next)
    }

    /// Takes a step, whatever can be said for it.
    pub fn take(&mut self, kind: Kind, written: &[Lit]) {
        let Some(clause) = sorted(written) else { return };
        match (kind, self.clauses.iter().position(|other| *other == clause)) {
            (Kind::Add, _) => {
                self.place(&clause);
                self.clauses.push(clause);
            }
            (Kind::Delete, Some(at)) => _ = self.clauses.remove(at),
            (Kind::Reduce, Some(at)) => self.clauses[at].retain(|lit| Some(lit) != written.first()),
            (_, None) => {}
        }
    }

    fn level(&self, lit: Lit) -> usize {
        self.levels.get(&lit.var()).copied().unwrap_or(0)
    }

    fn is_universal(&self, lit: Lit) -> bool {
        self.level(lit) % 2 == 1
    }

    fn place(&mut self, clause: &[Lit]) {
        let deepest = clause.iter().map(|&lit| self.level(lit)).max().unwrap_or(0);
        for &lit in clause {
            self.seen.insert(lit);
            if !self.seen.contains(&!lit) {
                self.levels.insert(lit.var(), deepest + deepest % 2);
            }
        }
    }

    fn is_redundant(&self, clause: &[Lit], pivot: Option<Lit>) -> bool {
        propagate(&self.clauses, clause).is_none()
            || pivot.is_some_and(|pivot| !self.is_universal(pivot) && self.has_qrat(clause, pivot))
    }

    fn has_qrat(&self, clause: &[Lit], pivot: Lit) -> bool {
        let occurring = self.clauses.iter().flatten().chain(clause);
        let others = occurring.filter(|&&lit| self.is_universal(lit) != self.is_universal(pivot));
        let next = others.map(|&lit| self.level(lit)).filter(|&l| l > self.level(pivot)).min();
        let is_outer = |&lit: &Lit| lit != !pivot && next.is_none_or(|next| self.level(lit) < next);
        self.clauses.iter().filter(|partner| partner.contains(&!pivot)).all(|partner| {
            let outer = partner.iter().copied().filter(is_outer);
            propagate(&self.clauses, &outer.chain(clause.to_vec()).collect::<Vec<_>>()).is_none()
        })
    }

    fn has_path(&self, clause: &[Lit], universal: Lit) -> bool {
        let is_inner =
            |&lit: &Lit| !self.is_universal(lit) && self.level(lit) > self.level(universal);
        let mut exits: Vec<Lit> = clause.iter().copied().filter(is_inner).collect();
        let mut next = 0;
        while let Some(&exit) = exits.get(next) {
            next += 1;
            for entered in self.clauses.iter().filter(|entered| entered.contains(&!exit)) {
                if entered.contains(&!universal) {
                    return true;
                }
                for &lit in entered {
                    if is_inner(&lit) && lit != !exit && !exits.contains(&lit) {
                        exits.push(lit);
                    }
                }
            }
        }
        false
    }
}
