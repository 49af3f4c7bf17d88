//! The proof steps that strike universal literals from a clause.
//!
//! A step of QRAT strikes out one literal, and lists the whole clause. Striking many from a long clause
//! would take a quadratic proof, so such a clause is first cut into short links, joined by fresh
//! variables: `kept ∨ j₀`, `¬j₀ ∨ U₁ ∨ j₁`, …, `¬jₙ₋₁ ∨ Uₙ`. A resolution path from a link stays among
//! the links, since `kept` has no variable inside the universals, unless those are pure and have no
//! negation to reach. So each link can lose its universals, and the kept literals follow.

use super::Store;
use crate::certify::Proof;
use crate::formula::{Clauses, HashSet, Lit};

/// The universal literals in one link.
const LINK: usize = 32;
/// The literals of plain steps beyond which a clause is cut into links. qrat-trim refuses their reduction.
const MOST_PLAIN_LITERALS: usize = 1 << 22;

impl Store<'_> {
    /// Strikes the same universal literal from each of the clauses.
    pub(super) fn log_reductions(&mut self, universal: Lit, clauses: &Clauses) {
        if let Some(proof) = &mut self.proof {
            let mut named = clauses.clone();
            named.lits.iter_mut().for_each(|lit| *lit = self.db.name(*lit));
            proof.reduce(self.db.name(universal), &named);
        }
    }

    /// Strikes universal literals from a clause. If they are several, they are all pure, or else none
    /// has an existential literal of the clause inside it.
    pub(super) fn log_shortening(&mut self, clause: &[Lit], universals: &[Lit]) {
        let named = |lits: &[Lit]| lits.iter().map(|&lit| self.db.name(lit)).collect::<Vec<Lit>>();
        self.log_named_shortening(&named(clause), &named(universals));
    }

    /// The same, under the numbers that the proof has.
    pub(super) fn log_named_shortening(&mut self, clause: &[Lit], universals: &[Lit]) {
        let links = universals.len().div_ceil(LINK);
        let is_long = links > 1 && universals.len() * clause.len() > MOST_PLAIN_LITERALS;
        let joint_count = if is_long && links <= self.spare_names() { links } else { 0 };
        let fresh = |_| self.db.variables.fresh_name().lit(true);
        let joints: Vec<Lit> = (0..joint_count).map(fresh).collect();
        match &mut self.proof {
            None => {}
            Some(proof) if joints.is_empty() => strike_each(proof, clause.to_vec(), universals),
            Some(proof) => strike_by_links(proof, clause, universals, &joints),
        }
    }
}

fn strike_each(proof: &mut Proof, mut clause: Vec<Lit>, universals: &[Lit]) {
    for &universal in universals {
        proof.reduce(universal, &Clauses::from_iter([&clause]));
        clause.retain(|&lit| lit != universal);
    }
}

/// Each joint stands for the disjunction of the universals from its own link on.
fn strike_by_links(proof: &mut Proof, clause: &[Lit], universals: &[Lit], joints: &[Lit]) {
    let struck: HashSet<Lit> = universals.iter().copied().collect();
    let kept: Vec<Lit> = clause.iter().copied().filter(|lit| !struck.contains(lit)).collect();
    let chunks: Vec<&[Lit]> = universals.chunks(LINK).collect();
    let next_joint = |at: usize| joints.get(at + 1).copied();
    let inputs = |at: usize| chunks[at].iter().copied().chain(next_joint(at));
    let link = |at: usize| [!joints[at]].into_iter().chain(inputs(at));
    let head = || [joints[0]].into_iter().chain(kept.iter().copied());

    for (at, &joint) in joints.iter().enumerate().rev() {
        proof.add(link(at));
        inputs(at).for_each(|input| proof.add([joint, !input]));
    }
    proof.add(head());
    proof.delete(clause.iter().copied());
    // These are the only clauses of the links that hold the negations of the universals.
    for (at, &joint) in joints.iter().enumerate() {
        inputs(at).for_each(|input| proof.delete([joint, !input]));
    }
    for (at, chunk) in chunks.iter().enumerate() {
        strike_each(proof, link(at).collect(), chunk);
    }
    proof.add(kept.iter().copied());
    proof.delete(head());
    for (at, &joint) in joints.iter().enumerate() {
        proof.delete([!joint].into_iter().chain(next_joint(at)));
    }
}

#[cfg(test)]
mod tests {
    use crate::formula::{Formula, Verdict};
    use crate::simplify::tests::certified;
    use crate::simplify::{Hooks, Options, Pass, Passes, ProofFormat, simplify_with};

    #[test]
    fn many_universals_leave_a_long_clause_in_a_proof_of_linear_size() {
        const COUNT: usize = 2100;
        let many: String = (3..3 + COUNT).map(|var| format!("{var} ")).collect();
        let (trailing, pure) = (format!("e 1 2 0\na {many}0"), format!("a {many}0\ne 1 2 0"));
        for (prefix, clauses, verdict) in [
            (&trailing, format!("1 2 {many}0\n-1 -2 -3 0"), Verdict::Unknown),
            (&trailing, format!("1 {many}0\n1 -3 0"), Verdict::True),
            (&trailing, format!("{many}0\n1 -3 0"), Verdict::False),
            (&pure, format!("1 2 {many}0\n-1 -2 0"), Verdict::Unknown),
        ] {
            let formula = Formula::parse(format!("p cnf 0 0\n{prefix}\n{clauses}\n")).unwrap();
            let options = Options { passes: Passes::none().with(Pass::Pure), ..Options::default() };
            let result = certified(&formula, &options);
            assert_eq!((result.verdict, result.stats.after.universals), (verdict, 0));
            let mut proof = Vec::new();
            let hooks = Hooks::default().proof(&mut proof, ProofFormat::Text);
            simplify_with(formula, &options, hooks).unwrap();
            assert!(proof.len() < 500 * COUNT, "{}", proof.len());
        }
    }
}
