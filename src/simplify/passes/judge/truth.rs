//! The proof of an elimination on diagrams that left no variable, and no empty judgement.
//!
//! A live judgement is a unit on the name of its diagram. A proof of truth may add freely, and has to
//! justify what it deletes. So each conclusion is asserted, and its premises are shown to follow from it.
//! The last conclusions are the constant true, which is no clause, so nothing is left.

use crate::diagram::Edge;
use crate::elimination::{Judgement, Position, Rule};
use crate::formula::Lit;
use crate::simplify::passes::prover::{Named, Prover};

/// `clause` gives the clause behind the atom at a place of the trace.
pub fn write<'c>(
    prover: &mut Prover,
    trace: &[Judgement<Edge>],
    clause: impl Fn(usize) -> &'c [Lit],
) -> Option<()> {
    // An atom stays a clause until it is used, to keep few diagrams alive.
    let unit = |prover: &mut Prover, at: usize| {
        let named = Named::plain(trace[at].set);
        if let Rule::Atom = trace[at].rule {
            prover.assert(named)?;
            prover.derivation.delete(clause(at));
        }
        Some(named)
    };
    for judgement in trace {
        match judgement.rule {
            Rule::Atom => {}
            Rule::ForAll(premise, _) => {
                let premise = unit(prover, premise)?;
                supersede(prover, &[premise], judgement.set)?;
            }
            Rule::Join(first, second, gone) => {
                let first = unit(prover, first)?;
                let second =
                    second.map_or(Some(Named::plain(Edge::TRUE)), |at| unit(prover, at))?;
                let join = prover.diagrams.and(first.edge, second.edge)?;
                let mut conclusion = supersede(prover, &[first, second], join)?;
                for &position in gone {
                    conclusion = project(prover, conclusion, position)?;
                }
                debug_assert_eq!(conclusion.edge, judgement.set);
            }
        }
    }
    Some(())
}

/// Replaces units by a diagram that entails each of them.
fn supersede(prover: &mut Prover, premises: &[Named], edge: Edge) -> Option<Named> {
    let conclusion = prover.assert(Named::plain(edge))?;
    for &premise in premises {
        prover.prove(&[!conclusion, premise])?;
    }
    prover.discard(premises);
    Some(conclusion)
}

/// Replaces a unit by its projection, which is weaker. The gap is closed by a Skolem function: the
/// variable is defined to be true just where that satisfies the unit.
fn project(prover: &mut Prover, unit: Named, position: Position) -> Option<Named> {
    let projection = prover.diagrams.and_exists(unit.edge, Edge::TRUE, &[position])?;
    if projection == unit.edge {
        return Some(unit);
    }
    let projection = prover.assert(unit.with(projection))?;
    let function = prover.diagrams.cofactor(unit.edge, position, true)?;
    let function = prover.hold(unit.with(function))?;
    let variable = prover.hold_literal(unit, position, true)?;
    let (own, value) = (prover.var(position).lit(true), prover.lit(function));
    let definition = [[!own, value], [own, !value]];
    definition.iter().for_each(|clause| prover.derivation.lemma(clause));

    // If the variable is true, so is the function, which is the unit's cofactor. If it is false, so is
    // that cofactor, and the projection leaves the other.
    prover.prove(&[!variable, !function, unit])?;
    prover.prove(&[variable, function, !projection, unit])?;
    prover.lemma(&[!own, prover.lit(unit)]);
    prover.discard(&[unit]);

    // Only now is the definition all that mentions the variable, and so blocked on it.
    prover.release(variable);
    definition.iter().for_each(|clause| prover.derivation.delete(clause));
    prover.release(function);
    Some(projection)
}
