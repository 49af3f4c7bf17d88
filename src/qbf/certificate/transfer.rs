//! Lemmas that tie a wire to its image under a substitution.

use super::script::Lemmas;
use crate::formula::{FALSE, HashSet, Lit, TRUE};
use crate::qbf::game::Game;

/// Lemmas about constants are left out if they outnumber the others by this factor.
const MOSTLY_CONSTANT: usize = 16;

/// Learns that, where `guard` holds, the image of `goal` under the game's last substitution implies
/// it, by a lemma for each wire on the way. Under the guard each variable must equal its image by
/// unit propagation.
pub fn transfer(game: &Game, guard: Lit, goal: Lit, lemmas: &mut Lemmas) {
    let image = |wire: Lit| game.substitution.known(&game.circuit, wire);
    // Each wire after its parts, with its image, and whether the guard alone propagates it.
    let mut wires: Vec<(Lit, Lit, bool)> = Vec::new();
    let mut seen: HashSet<Lit> = HashSet::default();
    let mut open = vec![(goal, None)];
    while let Some((wire, propagates)) = open.pop() {
        let own = image(wire).expect("only a false input makes the substitution skip others");
        if let Some(propagates) = propagates {
            wires.push((wire, own, propagates));
        } else if own != wire && own != FALSE && seen.insert(wire) {
            let inputs = game.circuit.inputs(wire.var()).iter();
            let parts = inputs.map(|input| input.negate_if(!wire.is_positive()));
            let is_disjunction = game.circuit.is_gate(wire.var()) && !wire.is_positive();
            // One part that has become true is enough for a disjunction.
            let enough = parts.clone().find(|&part| is_disjunction && image(part) == Some(TRUE));
            open.push((wire, Some(own == TRUE && (enough.is_some() || !is_disjunction))));
            open.extend(parts.filter(|&part| enough.is_none_or(|e| e == part)).map(|p| (p, None)));
        }
    }
    // A checker needs no lemma about a constant, but without them each of its checks has to
    // propagate the whole move.
    let others = wires.iter().filter(|&&(_, _, propagates)| !propagates).count();
    if MOSTLY_CONSTANT * others < wires.len() {
        wires.retain(|&(_, _, propagates)| !propagates);
    }
    wires.into_iter().for_each(|(wire, own, _)| _ = lemmas.learn([wire, !own, !guard]));
}
