//! The one recogniser of constraints that stand behind private variables: group, join, project, and read
//! the relation that is left. It leans on no pattern of clauses, and on no numbers, signs or order.

use std::cmp::Reverse;

use super::groups::{Gathering, Group, Guess};
use super::projection::project;
use super::reading::{Reading, read};
use crate::budget::{Budget, Patience};
use crate::formula::{HashSet, Var};
use crate::store::Database;

/// A relation on fewer variables is a clause or an equivalence. Weights on few say what any gate does.
const SMALLEST_RIM: usize = 3;
const FEWEST_WEIGHTS: usize = 6;
/// An encoding has variables of at most this many clauses, and a formula at least one in so many of those.
const LIGHT: usize = 40;
const LIGHT_SHARE: usize = 20;
/// A group that was put off may take this many times the patience.
const SECOND_TRY: u64 = 4;

/// The groups that say something which can be read.
pub fn recognise(db: &Database, budget: &mut Budget) -> Vec<(Group, Reading)> {
    let is_light = |&var: &Var| db.var_occurrences(var) <= LIGHT;
    if LIGHT_SHARE * db.vars().filter(is_light).count() < db.var_count() {
        return Vec::new();
    }
    let tunables = budget.tunables();
    let share = (tunables.recognise_steps + tunables.recognise_price * db.literal_count()) as u64;
    let mut reader = Reader { db, found: Vec::new(), is_read: vec![false; db.var_limit()] };
    let (mut gathering, mut tried, mut put_off) =
        (Gathering::new(db), HashSet::default(), Vec::new());
    for guess in Guess::ALL {
        let mut groups = budget.lend(share, |budget| gathering.groups(guess, budget));
        // Overlaps alone gather only a part of any large encoding.
        let widest = if guess == Guess::Overlaps { tunables.parity_length } else { usize::MAX };
        groups.retain(|group| (SMALLEST_RIM..=widest).contains(&group.rim.len()));
        // A whole encoding is a better find than its parts.
        groups.sort_by_key(|group| Reverse(group.rim.len()));
        let (mut patience, mut costly) = (Patience::new(share / 2), Vec::new());
        for group in groups {
            if reader.has_read(&group) || tried.contains(&group.private) {
                continue;
            } else if patience.left() == 0 {
                costly.push(group);
                continue;
            }
            tried.insert(group.private.clone());
            let steps = patience.left() / 2 + share / 8;
            costly.extend(reader.try_group(group, steps, &mut patience, budget));
        }
        // A problem has many constraints of about one size, and a wrong guess seldom does.
        let is_like = |a: &Group, b: &Group| a.ids.len() <= 2 * b.ids.len();
        if costly.len() > 2 && is_like(&costly[0], &costly[2]) {
            put_off.push(costly);
        }
    }
    // The later guesses are the finer ones.
    let mut patience = Patience::new(share);
    for group in put_off.into_iter().rev().flatten() {
        if patience.left() > 0 && !reader.has_read(&group) {
            reader.try_group(group, SECOND_TRY * patience.left(), &mut patience, budget);
        }
    }
    without_parts(reader.found, db)
}

struct Reader<'d> {
    db: &'d Database,
    found: Vec<(Group, Reading)>,
    /// For each variable, whether it is private to a find.
    is_read: Vec<bool>,
}

impl Reader<'_> {
    fn has_read(&self, group: &Group) -> bool {
        group.private.iter().all(|var| self.is_read[var.index()])
    }

    /// Gives the group back if more steps might have read it.
    fn try_group(
        &mut self,
        group: Group,
        steps: u64,
        patience: &mut Patience,
        budget: &mut Budget,
    ) -> Option<Group> {
        let began = patience.begin(budget)?;
        let size: usize = group.ids.iter().map(|&id| self.db.len(id)).sum();
        let enough = (budget.tunables().recognise_group * size * group.rim.len()) as u64;
        let (reading, was_short) = budget.lend(steps.min(enough), |budget| {
            let reading =
                project(self.db, &group, budget).map(|mut relation| read(&mut relation, budget));
            let was_short = steps < enough && (reading.is_none() || budget.is_exhausted());
            (reading.flatten(), was_short)
        });
        let reading = reading.filter(is_informative);
        patience.end(began, reading.is_some(), budget);
        let Some(reading) = reading else { return was_short.then_some(group) };
        group.private.iter().for_each(|var| self.is_read[var.index()] = true);
        self.found.push((group, reading));
        None
    }
}

fn is_informative(reading: &Reading) -> bool {
    let Reading::Sums(sums) = reading else { return true };
    sums.iter().any(|sum| {
        let (size, is_count) = (sum.terms.len(), sum.total() == sum.terms.len() as i64);
        sum.least > 1 && sum.slack() > 0 && (is_count || size >= FEWEST_WEIGHTS)
    })
}

/// Leaves out what is on a private variable of a larger find, and so is a part of its encoding.
fn without_parts(mut found: Vec<(Group, Reading)>, db: &Database) -> Vec<(Group, Reading)> {
    found.sort_by_key(|(group, _)| Reverse(group.ids.len()));
    let mut is_private = vec![false; db.var_limit()];
    found.retain(|(group, _)| {
        let is_part = group.rim.iter().chain(&group.private).any(|var| is_private[var.index()]);
        group.private.iter().for_each(|var| is_private[var.index()] |= !is_part);
        !is_part
    });
    found
}
