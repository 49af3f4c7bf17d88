//! The proof of an elimination on diagrams that ended in an empty judgement.
//!
//! A live judgement is a unit on the name of its diagram. A refutation has to justify what it adds, and
//! may delete freely. So each conclusion is derived from the units of its premises, which then go.

use std::cmp::Reverse;

use crate::diagram::Edge;
use crate::elimination::{Judgement, Position, Rule};
use crate::formula::{FALSE, Lit};
use crate::simplify::passes::prover::{Named, Prover};
use crate::store::Database;

/// Derives the judgements that are `needed` for the last.
pub fn write(
    prover: &mut Prover,
    trace: &[Judgement<Edge>],
    needed: &[bool],
    db: &Database,
) -> Option<()> {
    let mut refutation = Refutation { prover, db, last_names: 0 };
    // The unit of each derived judgement. An atom gets its own only when it is used, to keep few alive.
    let mut units: Vec<Option<Named>> = vec![None; trace.len()];
    for (at, judgement) in trace.iter().enumerate().filter(|&(at, _)| needed[at]) {
        // A clause propagates down its own diagram, so its unit needs no lemma.
        let mut unit =
            |at: usize| units[at].or_else(|| refutation.prover.assert(Named::plain(trace[at].set)));
        units[at] = match judgement.rule {
            Rule::Atom => None,
            Rule::Join(first, second, _) => {
                let premises = [unit(first)?, second.map_or(Some(Named::plain(Edge::TRUE)), unit)?];
                Some(refutation.derive(premises, judgement.set)?)
            }
            Rule::ForAll(premise, gone) => {
                let premise = unit(premise)?;
                Some(refutation.for_all(premise, gone, judgement.set)?)
            }
        };
    }
    Some(())
}

struct Refutation<'r, 'p, 'l> {
    prover: &'r mut Prover<'p, 'l>,
    db: &'r Database,
    /// The last set of names that was given out.
    last_names: u32,
}

impl Refutation<'_, '_, '_> {
    /// Replaces two units by a diagram that they entail.
    fn derive(&mut self, premises: [Named; 2], edge: Edge) -> Option<Named> {
        // The newer names are those of a cofactor, and the older ones must not be joined to them again.
        let conclusion = Named { edge, names: premises[0].names.max(premises[1].names) };
        self.prover.conclude(premises, conclusion)
    }

    /// Replaces a unit by `goal`, which is what it says for all values of the universals that are `gone`.
    /// They go one at a time, the innermost first: the unit gives way to its two cofactors, and those to
    /// their conjunction.
    fn for_all(&mut self, mut unit: Named, gone: &[Position], goal: Edge) -> Option<Named> {
        let (scope, _) = self.prover.diagrams.measure(unit.edge);
        if goal == Edge::FALSE && scope.len() == gone.len() {
            return Some(self.falsify(unit));
        }
        let mut gone = gone.to_vec();
        gone.sort_by_key(|&position| (Reverse(self.db.level(self.prover.var(position))), position));
        for position in gone {
            let when_false = self.cofactor(unit, position, false)?;
            let when_true = self.cofactor(unit, position, true)?;
            self.prover.discard(&[unit]);
            let both = self.prover.diagrams.and(when_false.edge, when_true.edge)?;
            unit = self.derive([when_false, when_true], both)?;
            if both == Edge::FALSE {
                break;
            }
        }
        debug_assert_eq!(unit.edge, goal);
        Some(unit)
    }

    /// Ends the proof from a unit on nothing but universals. The clause against one of its false paths
    /// follows by propagation, and reduces to the empty one.
    fn falsify(&mut self, unit: Named) -> Named {
        let path = self.prover.diagrams.path_to_true(!unit.edge);
        let clause: Vec<Lit> =
            path.iter().map(|&(at, value)| self.prover.var(at).lit(!value)).collect();
        self.prover.derivation.reduced_lemma(&clause, FALSE);
        Named::plain(Edge::FALSE)
    }

    /// Adds the unit of a cofactor, by way of the clause "the universal has the other value, or the
    /// cofactor holds", which then loses its universal.
    ///
    /// The cofactor may depend on other universals of the same block, so plain reduction would not do.
    /// But it gets names of its own, so no resolution path leads from it to the universal's negation.
    fn cofactor(&mut self, unit: Named, position: Position, value: bool) -> Option<Named> {
        self.last_names += 1;
        let edge = self.prover.diagrams.cofactor(unit.edge, position, value)?;
        let cofactor = self.prover.hold(Named { edge, names: self.last_names })?;
        let other_value = self.prover.hold_literal(unit, position, !value)?;
        self.prover.prove(&[!unit, other_value, cofactor])?;
        let clause = [self.prover.var(position).lit(!value), self.prover.lit(cofactor)];
        self.prover.derivation.lemma(&clause);
        // The lemmas join the new names to the old, and would be such a path. So they go first.
        self.prover.retract();
        self.prover.release(other_value);
        self.prover.derivation.reduce(&clause, 1);
        Some(cofactor)
    }
}
