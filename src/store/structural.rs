//! The gate's compound steps: those that remove, copy or move variables, and those that decide.

use super::gate::Removal;
use super::{ClauseId, Database, Store};
use crate::budget::{Budget, cost};
use crate::certify::{pivot_first, repair};
use crate::formula::{Clauses, HashMap, HashSet, Lit, Quantifier, Var};
use crate::relation::case_lemmas;

impl Store<'_> {
    /// Removes all clauses of a variable. Every resolvent must be implied, and no clause of `outer`
    /// may hold a deeper variable: the variable can then be `outer` just where one of those needs it.
    #[track_caller]
    pub fn eliminate(&mut self, outer: Lit) {
        self.remove_variable(outer, Database::remove);
    }

    /// Puts its image in place of each of the variables, as far as the budget goes, and returns whether
    /// that was to the end. No image may be deeper than its variable, or be replaced itself. The clauses
    /// from `first_tie` on must be the two implications between each variable and its image.
    #[track_caller]
    pub fn substitute(
        &mut self,
        vars: &[Var],
        image: impl Fn(Lit) -> Lit,
        first_tie: ClauseId,
        budget: &mut Budget,
    ) -> bool {
        self.db.constraints.merge(vars, &image);
        let mut rewritten = Vec::new();
        for &var in vars {
            let ids: Vec<ClauseId> = self.clauses_of(var).filter(|&id| id < first_tie).collect();
            for id in ids {
                budget.spend(cost::REWRITE + (1 + cost::REWRITE) * self.len(id));
                rewritten.clear();
                rewritten.extend(self.clause(id).iter().map(|&lit| image(lit)));
                self.add_implied(&rewritten);
                // With the ties, the new clause propagates all that the old one did.
                self.audit_implied(self.clause(id), Some(id));
                self.delete(id, Database::remove_unneeded);
            }
            self.remove_variable(var.lit(true), Database::remove_unneeded);
            if self.is_done() || budget.is_exhausted() {
                return false;
            }
        }
        true
    }

    #[track_caller]
    fn remove_variable(&mut self, outer: Lit, remove: Removal) {
        if self.refuted {
            return;
        }
        if self.restores(outer) {
            // Repairs run backward: first the default, and then the clauses that overrule it.
            let clauses: Clauses = self.occurrences(outer).map(|id| self.clause(id)).collect();
            clauses.iter().for_each(|clause| self.record_repair(outer, clause));
            self.record_repair(!outer, &[]);
        }
        for pivot in [!outer, outer] {
            let ids: smallvec::SmallVec<[ClauseId; 16]> = self.occurrences(pivot).collect();
            for id in ids {
                self.delete_on(id, pivot, remove);
            }
        }
    }

    /// Replaces clauses by their two cofactors on an unprotected universal, with fresh copies of
    /// the existential variables `inner` in the negative one. `inner` must be all that the clauses
    /// hold inside the universal, and occur nowhere else.
    ///
    /// The proof follows M. Heule, M. Seidl and A. Biere, "A unified proof system for QBF
    /// preprocessing": tie the copies to the originals where the universal is false, guard each
    /// half by a literal of it, cut the ties, and drop the guards, which no path joins any more.
    pub fn expand(&mut self, universal: Var, inner: &[Var], ids: &[ClauseId]) {
        debug_assert!(!self.is_protected(universal));
        if self.refuted {
            return;
        }
        if self.audits() {
            let is_taken = |&var: &Var| self.clauses_of(var).all(|id| ids.contains(&id));
            assert!(inner.iter().all(is_taken), "an inner variable occurs elsewhere");
        }
        let guard = universal.lit(true);
        let copies: HashMap<Var, Var> =
            inner.iter().map(|&v| (v, self.db.add_var(self.db.level(v), v))).collect();
        let copy = |lit: Lit| copies.get(&lit.var()).map_or(lit, |var| var.lit(lit.is_positive()));
        let (mut when_false, mut when_true) = (Clauses::default(), Clauses::default());
        for clause in ids.iter().map(|&id| self.db.clause(id)) {
            if !clause.contains(&!guard) {
                when_false.lits.extend(pivot_first(guard, clause).map(copy));
                when_false.end_clause();
            }
            if !clause.contains(&guard) {
                when_true.lits.extend(pivot_first(!guard, clause));
                when_true.end_clause();
            }
        }
        if self.is_proving() {
            let lits = || inner.iter().flat_map(|var| [var.lit(true), var.lit(false)]);
            lits().for_each(|lit| self.log_addition(&[copy(lit), !lit, guard]));
            when_false.iter().for_each(|clause| self.log_addition(clause));
            for &id in ids {
                let clause = self.clause(id).to_vec();
                if !clause.contains(&!guard) {
                    if !clause.contains(&guard) {
                        self.log_addition(&pivot_first(!guard, &clause).collect::<Vec<_>>());
                    }
                    self.log_deletion(&clause);
                }
            }
            lits().for_each(|lit| self.log_deletion(&[lit, !copy(lit), guard]));
            self.log_reductions(guard, &when_false);
            self.log_reductions(!guard, &when_true);
        }
        ids.iter().for_each(|&id| self.db.remove(id));
        let mut clause = Vec::new();
        for guarded in when_true.iter().chain(when_false.iter()) {
            clause.clear();
            clause.extend_from_slice(&guarded[1..]);
            clause.sort_unstable();
            self.admit(&mut clause);
        }
    }

    /// Lets the passes treat a frozen variable like any other, since the count no longer needs it.
    pub fn thaw(&mut self, var: Var) {
        debug_assert!(!self.is_proving());
        self.db.variables.frozen[var.index()] = false;
        [true, false].into_iter().for_each(|value| {
            self.db.unseen[var.lit(value).index()] = super::bookmarks::UNSEEN_BY_ALL
        });
        self.db.changes += 1;
    }

    /// Removes clauses that share no variable with the others, and whose count is noted elsewhere. No proof
    /// or map can follow that.
    pub fn remove_counted(&mut self, ids: &[ClauseId]) {
        debug_assert!(!self.is_proving() && self.repairs.is_none());
        let vars: Vec<Var> =
            ids.iter().flat_map(|&id| self.clause(id)).map(|lit| lit.var()).collect();
        ids.iter().for_each(|&id| self.db.remove(id));
        debug_assert!(vars.iter().all(|&var| self.var_occurrences(var) == 0), "the part is whole");
    }

    /// A fresh variable that is true just when one of the literals is. They must be of different
    /// variables. It is in no answer, so the map has nothing to undo.
    pub fn define_or(&mut self, inputs: &[Lit]) -> Lit {
        debug_assert!(!self.refuted && !inputs.is_empty() && self.spare_names() > 0);
        let level = self.clause_level(inputs).first_with(Quantifier::Exists);
        let output = self.db.add_var(level, inputs[0].var()).lit(true);
        // The clause that holds every input comes first, which places the variable in a proof.
        self.add_redundant(&[inputs, &[!output]].concat(), !output);
        inputs.iter().for_each(|&input| self.add_redundant(&[output, !input], output));
        output
    }

    /// Likewise, a fresh variable that has the value of a row wherever its literals are true. Each row has
    /// a literal of each input, and no two are the same.
    pub fn define_by_rows(&mut self, rows: &[(&[Lit], bool)]) -> Lit {
        debug_assert!(!self.refuted && self.spare_names() > 0);
        let level = self.clause_level(rows[0].0).first_with(Quantifier::Exists);
        let output = self.db.add_var(level, rows[0].0[0].var());
        for &(inputs, value) in rows {
            let clause: Vec<Lit> =
                inputs.iter().map(|&lit| !lit).chain([output.lit(value)]).collect();
            self.add_redundant(&clause, output.lit(value));
        }
        output.lit(true)
    }

    /// Moves a variable out to the first existential level after its inputs. The clauses of
    /// `definition` must fix its value, resolve only to tautologies, and hold every input on
    /// either side.
    ///
    /// A proof cannot move a variable, so there it is replaced by a fresh one, defined the same.
    pub fn move_outward(&mut self, var: Var, definition: &[ClauseId], budget: &mut Budget) {
        let inputs = definition.iter().flat_map(|&id| self.clause(id)).filter(|l| l.var() != var);
        let deepest = inputs.map(|lit| self.level(lit.var())).max().unwrap_or_default();
        let level = deepest.first_with(Quantifier::Exists);
        debug_assert!(self.can_pivot(var) && level < self.level(var));
        if self.is_proving() {
            self.log_renaming(var, definition);
        }
        let variables = &mut self.db.variables;
        variables.populations.leave(variables.levels[var.index()]);
        variables.levels[var.index()] = level;
        variables.populations.enter(level);
        if variables.populations.by_level()[level.index()] == 1 {
            budget.spend(cost::sweep(variables.level_limit()));
            variables.refresh_depths();
        }
        self.db.changes += 1;
        // A clause in which the variable was the deepest may now end in universals.
        let ids: Vec<ClauseId> = self.clauses_of(var).collect();
        for id in ids {
            if !self.refuted && self.clause_level(self.clause(id)).is_universal() {
                let mut clause = self.clause(id).to_vec();
                self.db.remove_unneeded(id);
                self.admit(&mut clause);
            }
        }
    }

    fn log_renaming(&mut self, var: Var, definition: &[ClauseId]) {
        let named = |db: &Database, ids: &[ClauseId]| -> Clauses {
            ids.iter()
                .map(|&id| db.clause(id).iter().map(|&l| db.name(l)).collect::<Vec<_>>())
                .collect()
        };
        let defining: HashSet<ClauseId> = definition.iter().copied().collect();
        let others: Vec<ClauseId> =
            self.clauses_of(var).filter(|id| !defining.contains(id)).collect();
        let (old_definition, old_others) = (named(&self.db, definition), named(&self.db, &others));
        let (old, new) = (self.db.names[var.index()], self.db.variables.fresh_name());
        self.db.variables.names[var.index()] = new;
        let (new_definition, new_others) = (named(&self.db, definition), named(&self.db, &others));
        let Some(proof) = &mut self.proof else { return };
        let sides = |var: Var, clauses: &Clauses| -> Vec<Vec<Lit>> {
            let side = |pivot| {
                let holding = clauses.iter().filter(move |clause| clause.contains(&pivot));
                holding.map(move |clause| pivot_first(pivot, clause).collect())
            };
            side(var.lit(true)).chain(side(var.lit(false))).collect()
        };
        sides(new, &new_definition).into_iter().for_each(|clause| proof.add(clause));
        let premises: Clauses = old_definition.iter().chain(new_definition.iter()).collect();
        let mut lemmas = Clauses::default();
        for value in [true, false] {
            let implication = [old.lit(value), new.lit(!value)];
            case_lemmas(&premises, &implication, &mut lemmas);
            lemmas.push(&implication);
        }
        lemmas.iter().chain(new_others.iter()).for_each(|clause| proof.add(clause.iter().copied()));
        let obsolete = old_others.iter().chain(lemmas.iter().rev());
        obsolete.for_each(|clause| proof.delete(clause.iter().copied()));
        sides(old, &old_definition).into_iter().for_each(|clause| proof.delete(clause));
    }

    /// Decides that the formula is true, by existential literals that satisfy every clause.
    #[track_caller]
    pub fn satisfy(&mut self, model: &[Lit]) {
        self.audit_model(model);
        if !self.any_frozen {
            self.log_model(model);
        }
        self.decide(true, model);
    }

    /// Ends the proof by showing that these literals satisfy every clause.
    pub(super) fn log_model(&mut self, model: &[Lit]) {
        let Some(proof) = &mut self.proof else { return };
        let name = |&lit: &Lit| self.db.name(lit);
        let model: Vec<Lit> = model.iter().map(name).collect();
        proof.satisfy(&model, self.db.clauses().map(|clause| clause.iter().map(name)));
    }

    /// Whether it is any use to find out that the formula is true. With frozen variables the proof
    /// has to reach the output first, and only a model is sure to last until then.
    pub fn wants_truth(&self) -> bool {
        self.witness.is_none() && !(self.any_frozen && self.is_proving() && self.had_universals)
    }

    /// Gives the verdict and, if the outermost block's player wins, their move. The proof must be
    /// complete but for the empty clause. A true formula with frozen variables stays as it is.
    pub(super) fn decide(&mut self, truth: bool, winning: &[Lit]) {
        if truth && self.any_frozen {
            if self.wants_truth() {
                self.keep_witness(winning);
            }
            return;
        }
        self.record_move(winning.iter().copied());
        if truth {
            self.db.clear();
        } else {
            self.add(&[]);
        }
    }

    fn keep_witness(&mut self, winning: &[Lit]) {
        let outermost = winning.iter().filter(|lit| self.depth(lit.var()).is_outermost());
        let named = outermost.map(|&lit| (self.name(lit).var(), lit.is_positive()));
        let mut values: HashMap<Var, bool> = named.collect();
        self.repairs.iter().for_each(|repairs| repair(&mut values, repairs));
        let mut witness: Vec<Lit> = values.into_iter().map(|(var, value)| var.lit(value)).collect();
        witness.sort_unstable();
        self.witness = Some(witness);
    }

    /// Removes clauses that share no existential variable with the rest and are true by themselves,
    /// with this move. No proof may be running, and none of their variables be frozen.
    pub fn drop_true_part(&mut self, ids: &[ClauseId], winning: &[Lit]) {
        debug_assert!(!self.is_proving());
        self.record_move(winning.iter().copied());
        ids.iter().for_each(|&id| self.db.remove(id));
    }
}
