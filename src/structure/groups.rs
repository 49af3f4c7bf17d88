//! Guesses which clauses write one constraint together.
//!
//! Two constraints of a problem seldom share more than one variable, and three seldom form a ring. The
//! parts of an encoding do so all the time. So clauses are gathered for as long as either happens. Some
//! encodings need a start or an end of their own, and each [`Guess`] gives one. A wrong group says
//! nothing that can be read, and costs only time.

use smallvec::SmallVec;

use crate::budget::{Budget, cost};
use crate::formula::{HashMap, HashSet, Lit, Var};
use crate::store::{ClauseId, Database};

/// Clauses of at least this length are taken for the problem's own by [`Guess::Outside`].
const LONG: usize = 4;
/// The most variables of a group whose outputs are looked for, which a full adder has.
const MOST_IN_CELL: usize = 5;

/// Clauses, with the variables that other clauses have too and those that they keep to themselves.
#[derive(Clone)]
pub struct Group {
    pub ids: Vec<ClauseId>,
    /// Both ascending.
    pub rim: Vec<Var>,
    pub private: Vec<Var>,
}

/// A way to gather clauses. Those that start nothing anew go on from the one before.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Guess {
    /// All that hangs together by variables of no long clause.
    Outside,
    /// The clauses that share a literal, and then as for `Rings`: the layers of a diagram or a tree.
    Layers,
    /// From single clauses, groups that share two variables are one.
    Overlaps,
    /// So are three in a ring, which parts the encodings that count the same literal.
    Rings,
    /// A comparator or an adder belongs to the only reader of its output: networks.
    Wires,
}

impl Guess {
    /// The cheapest first.
    pub const ALL: [Guess; 5] =
        [Guess::Outside, Guess::Layers, Guess::Overlaps, Guess::Rings, Guess::Wires];
}

/// A partition of the clauses, as a forest.
pub struct Gathering<'d> {
    db: &'d Database,
    ids: Vec<ClauseId>,
    parents: Vec<u32>,
}

/// The variables that several groups share, seen from both sides. A group goes by its root.
struct Contacts {
    groups_of: Vec<SmallVec<[u32; 4]>>,
    vars_of: Vec<SmallVec<[Var; 4]>>,
}

impl<'d> Gathering<'d> {
    pub fn new(db: &'d Database) -> Gathering<'d> {
        let ids: Vec<ClauseId> = db.ids().collect();
        Gathering { db, parents: (0..ids.len() as u32).collect(), ids }
    }

    /// The groups with private variables. Where those fall into parts, each part is a group too.
    pub fn groups(&mut self, guess: Guess, budget: &mut Budget) -> Vec<Group> {
        // What is gathered when the steps run out is still listed.
        budget.lend(budget.left() / 2, |budget| self.gather(guess, budget));
        self.list_all(budget)
    }

    fn gather(&mut self, guess: Guess, budget: &mut Budget) {
        let db = self.db;
        match guess {
            Guess::Overlaps => {
                self.restart(|_| None);
                while self.join_overlaps(budget) {}
            }
            Guess::Rings => self.close(budget),
            Guess::Wires => {
                while self.join_wires(budget) {
                    self.close(budget);
                }
            }
            Guess::Layers => {
                self.restart(|lit| Some(lit.index()));
                self.close(budget);
            }
            Guess::Outside => {
                let long = db.clauses().filter(|clause| clause.len() >= LONG);
                let own: HashSet<Var> = long.flatten().map(|lit| lit.var()).collect();
                self.restart(|lit| (!own.contains(&lit.var())).then(|| lit.var().index()));
            }
        }
    }

    fn list_all(&mut self, budget: &mut Budget) -> Vec<Group> {
        let (db, Some(contacts)) = (self.db, self.contacts(budget)) else { return Vec::new() };
        let is_private = |var: Var| contacts.groups_of[var.index()].len() == 1;
        let mut parts = Gathering::new(db);
        parts.restart(|lit| is_private(lit.var()).then(|| lit.var().index()));
        let (parts, mut wholes) = (parts.list(is_private), self.list(is_private));
        let sizes: HashSet<(ClauseId, usize)> =
            parts.iter().map(|g| (g.ids[0], g.ids.len())).collect();
        wholes.retain(|whole| !sizes.contains(&(whole.ids[0], whole.ids.len())));
        budget.spend(cost::LOOK_UP * db.literal_count());
        [parts, wholes].concat()
    }

    /// Starts anew, with the clauses together whose literals have the same key.
    fn restart(&mut self, key: impl Fn(Lit) -> Option<usize>) {
        self.parents = (0..self.ids.len() as u32).collect();
        let (db, mut firsts) = (self.db, vec![None; self.db.lit_limit()]);
        for at in 0..self.ids.len() as u32 {
            for key in db.clause(self.ids[at as usize]).iter().filter_map(|&lit| key(lit)) {
                self.unite(*firsts[key].get_or_insert(at), at);
            }
        }
    }

    /// The groups, with only their clauses that have a private variable.
    fn list(&mut self, is_private: impl Fn(Var) -> bool) -> Vec<Group> {
        let (db, mut members) = (self.db, Vec::new());
        for at in 0..self.ids.len() {
            if db.clause(self.ids[at]).iter().any(|lit| is_private(lit.var())) {
                members.push((self.root(at as u32), self.ids[at]));
            }
        }
        members.sort_unstable();
        let group = |members: &[(u32, ClauseId)]| {
            let ids: Vec<ClauseId> = members.iter().map(|&(_, id)| id).collect();
            let mut vars: Vec<Var> =
                ids.iter().flat_map(|&id| db.clause(id)).map(|l| l.var()).collect();
            vars.sort_unstable();
            vars.dedup();
            let (private, rim) = vars.into_iter().partition(|&var| is_private(var));
            Group { ids, rim, private }
        };
        members.chunk_by(|a, b| a.0 == b.0).map(group).collect()
    }

    fn close(&mut self, budget: &mut Budget) {
        while self.join_overlaps(budget) || self.join_rings(budget) {}
    }

    fn contacts(&mut self, budget: &mut Budget) -> Option<Contacts> {
        let db = self.db;
        let bytes = 32 * (db.var_limit() + self.ids.len()) + 8 * db.literal_count();
        budget
            .affords(cost::REWRITE * (db.literal_count() + db.var_limit()), bytes)
            .then_some(())?;
        let mut members: Vec<(u32, ClauseId)> =
            (0..self.ids.len()).map(|at| (self.root(at as u32), self.ids[at])).collect();
        members.sort_unstable();
        let mut groups_of = vec![SmallVec::<[u32; 4]>::new(); db.var_limit()];
        for (group, id) in members {
            for lit in db.clause(id) {
                let groups = &mut groups_of[lit.var().index()];
                groups.extend((groups.last() != Some(&group)).then_some(group));
            }
        }
        let mut vars_of = vec![SmallVec::new(); self.ids.len()];
        for var in db.vars().filter(|var| groups_of[var.index()].len() > 1) {
            groups_of[var.index()].iter().for_each(|&group| vars_of[group as usize].push(var));
        }
        Some(Contacts { groups_of, vars_of })
    }

    /// Each of these three returns whether it joined any groups.
    fn join_overlaps(&mut self, budget: &mut Budget) -> bool {
        let Some(Contacts { groups_of, vars_of }) = self.contacts(budget) else { return false };
        // For each group, the last one from which it was met.
        let (mut met_by, mut joined) = (vec![u32::MAX; vars_of.len()], false);
        for (group, vars) in (0..).zip(&vars_of) {
            // A dead end, such as the unit that bounds a counter, belongs to its only neighbour.
            if let [var] = vars[..]
                && let [first, second] = groups_of[var.index()][..]
            {
                joined |= self.unite(first, second);
            }
            for var in vars {
                budget.spend(cost::select(groups_of[var.index()].len()));
                for &other in groups_of[var.index()].iter().take_while(|&&other| other < group) {
                    let is_again = std::mem::replace(&mut met_by[other as usize], group) == group;
                    joined |= is_again && self.unite(group, other);
                }
            }
            if budget.is_exhausted() {
                return false;
            }
        }
        joined
    }

    /// No two groups may share more than one variable. A ring is then found from its largest group: a
    /// neighbour has a second variable, whose other group is a neighbour by a third.
    fn join_rings(&mut self, budget: &mut Budget) -> bool {
        let Some(Contacts { groups_of, vars_of }) = self.contacts(budget) else { return false };
        let size = |group: u32| (vars_of[group as usize].len(), group);
        // For each variable, the last group and neighbour from which it was reached, and their variable.
        let mut reached: Vec<Option<(u32, u32, Var)>> = vec![None; groups_of.len()];
        let mut joined = false;
        for (group, vars) in (0..).zip(&vars_of) {
            for &first in vars {
                for &next in
                    groups_of[first.index()].iter().filter(|&&next| size(next) < size(group))
                {
                    budget.spend(1 + vars_of[next as usize].len());
                    for second in vars_of[next as usize].iter().filter(|&&var| var != first) {
                        if let Some((from, third, by)) =
                            reached[second.index()].replace((group, next, first))
                            && from == group
                            && by != first
                        {
                            joined |= self.unite(group, next) | self.unite(group, third);
                        }
                    }
                }
            }
            if budget.is_exhausted() {
                return false;
            }
        }
        joined
    }

    fn join_wires(&mut self, budget: &mut Budget) -> bool {
        let Some(Contacts { groups_of, vars_of }) = self.contacts(budget) else { return false };
        let mut cells: HashMap<u32, Vec<ClauseId>> = HashMap::default();
        for at in 0..self.ids.len() {
            let group = self.root(at as u32);
            if vars_of[group as usize].len() <= MOST_IN_CELL {
                cells.entry(group).or_default().push(self.ids[at]);
            }
        }
        let mut joined = false;
        for (group, ids) in cells {
            budget.spend(cost::LOOK_UP * ids.len());
            for output in outputs(self.db, &ids) {
                if let [first, second] = groups_of[output.index()][..] {
                    joined |= self.unite(group, first) | self.unite(group, second);
                }
            }
        }
        joined
    }

    fn root(&mut self, mut at: u32) -> u32 {
        while self.parents[at as usize] != at {
            self.parents[at as usize] = self.parents[self.parents[at as usize] as usize];
            at = self.parents[at as usize];
        }
        at
    }

    /// Returns whether the two were apart.
    fn unite(&mut self, a: u32, b: u32) -> bool {
        let (a, b) = (self.root(a), self.root(b));
        self.parents[a.max(b) as usize] = a.min(b);
        a != b
    }
}

/// The variables that a few clauses compute: the only set of which each clause has just one.
fn outputs(db: &Database, ids: &[ClauseId]) -> Vec<Var> {
    let (mut vars, mut scopes) = (Vec::new(), Vec::new());
    for &id in ids {
        let mut scope = 0u32;
        for var in db.clause(id).iter().map(|lit| lit.var()) {
            vars.extend((!vars.contains(&var)).then_some(var));
            if vars.len() > MOST_IN_CELL {
                return Vec::new();
            }
            scope |= 1 << vars.iter().take_while(|&&other| other != var).count();
        }
        scopes.push(scope);
    }
    let is_cover = |set: &u32| scopes.iter().all(|scope| (scope & set).count_ones() == 1);
    let mut covers = (0..1 << vars.len()).filter(is_cover);
    let (Some(set), None) = (covers.next(), covers.next()) else { return Vec::new() };
    (0..).zip(vars).filter(|(at, _)| set >> at & 1 == 1).map(|(_, var)| var).collect()
}
