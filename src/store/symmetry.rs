//! The gate's step for symmetries.
//!
//! If a symmetry takes the literal `leader` to `rival`, then any model with the rival true and the
//! leader false has an image with the leader true. So the clause "rival implies leader" may be added,
//! and so may one for each of several symmetries with the same leader. A model of the result is one
//! of the formula, so the map has nothing to undo.
//!
//! DRAT has no rule for that. The proof makes a copy of the moved variables, which holds the image
//! where the new clause is false and the same values elsewhere. It derives the clauses and the new
//! one for the copy, deletes the originals, and copies back.

use smallvec::SmallVec;

use super::{ClauseId, Store};
use crate::budget::{Budget, Limits, cost};
use crate::certify::Proof;
use crate::formula::{Clauses, HashMap, HashSet, Lit, Var};

/// The steps of a proof for each clause that a symmetry moves, and for each variable.
const STEPS_PER_CLAUSE: usize = 8;
const STEPS_PER_VARIABLE: usize = 12;

type Clause = SmallVec<[Lit; 8]>;

/// A permutation of literals that was checked to map the store's clauses to each other.
pub struct Symmetry {
    /// The variables that move, ascending.
    moved: Vec<Var>,
    /// The image of the positive literal of each.
    images: HashMap<Var, Lit>,
    /// The clauses that hold one of them, ascending.
    touched: Vec<ClauseId>,
    /// The store's count of changes at the check.
    checked_at: u64,
}

impl Symmetry {
    #[inline]
    pub fn image(&self, lit: Lit) -> Lit {
        substitute(&self.images, lit)
    }

    /// The images under this symmetry and then the other, for [`Store::check_symmetry`].
    pub fn then(&self, other: &Symmetry) -> HashMap<Var, Lit> {
        let images = self
            .moved
            .iter()
            .chain(&other.moved)
            .map(|&var| (var, other.image(self.image(var.lit(true)))));
        images.filter(|&(var, image)| image != var.lit(true)).collect()
    }

    pub fn moved(&self) -> &[Var] {
        &self.moved
    }
}

#[inline]
fn substitute(images: &HashMap<Var, Lit>, lit: Lit) -> Lit {
    images.get(&lit.var()).map_or(lit, |image| image.negate_if(!lit.is_positive()))
}

impl Store<'_> {
    /// Checks a map from variables to the images of their positive literals. It must permute
    /// existential variables that are not frozen, each within its level, and keep the set of clauses.
    pub fn check_symmetry(
        &self,
        images: HashMap<Var, Lit>,
        budget: &mut Budget,
    ) -> Option<Symmetry> {
        let mut moved: Vec<Var> = images.keys().copied().collect();
        let mut targets: Vec<Var> = images.values().map(|image| image.var()).collect();
        moved.sort_unstable();
        targets.sort_unstable();
        budget.spend(cost::LOOK_UP * moved.len());
        let is_alike = |(&var, &image): (&Var, &Lit)| {
            self.can_pivot(var)
                && self.level(var) == self.level(image.var())
                && self.count(var.lit(true)) == self.count(image)
        };
        if moved != targets || !images.iter().all(is_alike) {
            return None;
        }
        let mut touched: Vec<ClauseId> =
            moved.iter().flat_map(|&var| self.clauses_of(var)).collect();
        budget.spend(cost::skim(touched.len()));
        touched.sort_unstable();
        touched.dedup();
        // Each clause is hashed, mapped, sorted and looked up.
        let weight: usize = touched.iter().map(|&id| cost::in_short_clauses(self.len(id))).sum();
        budget.spend(2 * cost::LOOK_UP * weight);
        let clauses: HashSet<&[Lit]> = touched.iter().map(|&id| self.clause(id)).collect();
        let has_image = |&id: &ClauseId| {
            let mut image: Clause =
                self.clause(id).iter().map(|&l| substitute(&images, l)).collect();
            image.sort_unstable();
            clauses.contains(&image[..])
        };
        let holds = touched.iter().all(has_image);
        holds.then_some(Symmetry { moved, images, touched, checked_at: self.changes() })
    }

    /// Adds, for each symmetry, the clause that the leader's image implies the leader. None may move
    /// a variable outside the leader's level. Returns false, with nothing changed, if the proof would
    /// be too long.
    pub fn add_by_symmetry(
        &mut self,
        leader: Lit,
        symmetries: &[Symmetry],
        limits: &Limits,
    ) -> bool {
        assert!(self.witness.is_none(), "the proof ends with the model that is kept");
        for symmetry in symmetries {
            assert_eq!(
                symmetry.checked_at,
                self.changes(),
                "the check is of the clauses as they are"
            );
            assert!(symmetry.moved.iter().all(|&var| self.level(var) >= self.level(leader.var())));
            assert_ne!(symmetry.image(leader), leader);
        }
        let steps = |symmetry: &Symmetry| {
            let weight: usize =
                symmetry.touched.iter().map(|&id| cost::in_short_clauses(self.len(id))).sum();
            STEPS_PER_CLAUSE * (weight + symmetries.len())
                + STEPS_PER_VARIABLE * symmetry.moved.len()
        };
        if self.is_proving() && !self.reserve_proof(symmetries.iter().map(steps).sum(), limits) {
            return false;
        }
        let mut added = Clauses::default();
        for symmetry in symmetries {
            let mut clause = vec![leader, !symmetry.image(leader)];
            clause.sort_unstable();
            clause.dedup();
            if self.is_proving() {
                self.log_symmetry(leader, symmetry, &added, &clause);
            }
            added.push(&clause);
            self.db.insert(&clause);
        }
        true
    }

    fn log_symmetry(&mut self, leader: Lit, symmetry: &Symmetry, earlier: &Clauses, new: &[Lit]) {
        let switch = self.db.variables.fresh_name().lit(true);
        let mut swap = Swap { switch, copies: HashMap::default(), sources: HashMap::default() };
        let mut pairs = Vec::new();
        for &var in &symmetry.moved {
            let copy = self.db.variables.fresh_name().lit(true);
            let (own, image) = (self.name(var.lit(true)), self.name(symmetry.image(var.lit(true))));
            swap.copies.insert(own.var(), copy);
            swap.sources.insert(image.var(), copy.negate_if(!image.is_positive()));
            pairs.push([copy, own, image]);
        }
        let named =
            |clause: &[Lit]| -> Clause { clause.iter().map(|&l| self.db.name(l)).collect() };
        let symmetric: Clauses =
            symmetry.touched.iter().map(|&id| named(self.db.clause(id))).collect();
        let earlier: Clauses = earlier.iter().map(named).collect();
        let ends = [leader, symmetry.image(leader)].map(|lit| self.db.name(lit));
        let new = named(new);
        if let Some(proof) = &mut self.proof {
            swap.write(proof, ends, &pairs, [&symmetric, &earlier], &new);
        }
    }
}

/// The proof of one symmetry's clause, under the user's numbers.
struct Swap {
    /// True where the new clause is false, so that the copy holds the image.
    switch: Lit,
    /// The copy of each moved variable.
    copies: HashMap<Var, Lit>,
    /// The copy that has each moved variable's value if the switch is on.
    sources: HashMap<Var, Lit>,
}

impl Swap {
    /// `pairs` has each copy with its original and that one's image. The `earlier` clauses hold the
    /// leader, and are not symmetric.
    fn write(
        &self,
        proof: &mut Proof,
        [leader, rival]: [Lit; 2],
        pairs: &[[Lit; 3]],
        [symmetric, earlier]: [&Clauses; 2],
        new: &[Lit],
    ) {
        let switch = self.switch;
        let on: Clause = [switch].into_iter().chain(new.iter().copied()).collect();
        let mut only_if = vec![[!switch, !leader], [!switch, rival]];
        only_if.dedup();
        proof.add(on.iter().copied());
        only_if.iter().for_each(|&clause| proof.add(clause));
        // Each row is a copy, what it equals, and the literal that lifts the equation.
        let ties = || {
            pairs.iter().flat_map(|&[copy, own, image]| {
                [
                    [copy, own, switch],
                    [copy, image, !switch],
                    [!copy, !own, switch],
                    [!copy, !image, !switch],
                ]
            })
        };
        ties().for_each(|[copy, equal, unless]| proof.add([copy, !equal, unless]));

        let kept = || symmetric.iter().chain(earlier.iter());
        for clause in kept().chain([new]) {
            proof.add(self.copied(clause).chain([switch]));
            proof.add(self.copied(clause));
            proof.delete(self.copied(clause).chain([switch]));
        }
        // A clause can go once the copy says the same. With the switch on, that takes a clause of
        // its own for each one that is not symmetric.
        let lopsided = earlier.iter().chain(only_if.iter().map(|clause| &clause[1..]));
        let sourced = |clause: &[Lit]| -> Clause {
            [!switch]
                .into_iter()
                .chain(clause.iter().map(|&l| substitute(&self.sources, l)))
                .collect()
        };
        let stand_ins: Clauses = lopsided.map(sourced).collect();
        stand_ins.iter().for_each(|clause| proof.add(clause.iter().copied()));
        for clause in kept() {
            proof.add(clause.iter().copied().chain([switch]));
            proof.delete(clause.iter().copied());
            proof.delete(clause.iter().copied().chain([switch]));
        }
        proof.delete(on);
        only_if.iter().for_each(|&clause| proof.delete(clause));
        ties().for_each(|[copy, equal, unless]| proof.delete([!equal, copy, unless]));
        stand_ins.iter().for_each(|clause| proof.delete(clause.iter().copied()));

        let back = || pairs.iter().flat_map(|&[copy, own, _]| [(own, copy), (!own, !copy)]);
        back().for_each(|(own, copy)| proof.add([own, !copy]));
        for clause in kept().chain([new]) {
            proof.add(clause.iter().copied());
            proof.delete(self.copied(clause));
        }
        back().for_each(|(own, copy)| proof.delete([!copy, own]));
    }

    fn copied<'c>(&'c self, clause: &'c [Lit]) -> impl Iterator<Item = Lit> + 'c {
        clause.iter().map(|&lit| substitute(&self.copies, lit))
    }
}
