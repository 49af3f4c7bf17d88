//! Proves that the rows of a network need at least as much as its columns allow, by one sweep.
//!
//! Take three pigeons and two holes. After the first hole, each pigeon has a *digit* that says "I have a hole
//! so far", and at most one digit is true. The second hole can make only one more true, so at most two are.
//! But by then every pigeon's row is finished, and its clause makes its digit true. That is the conflict.
//!
//! In general a row that is begun and not finished has a digit for each true literal that it needs. A literal
//! of a column that is in no row is an *outsider*, and its own digit. The invariant is a unit: the true digits
//! are at most the room of the columns so far, less the need of the finished rows. A counter over the digits
//! expresses it, and each column leads from one counter to the next. For n pigeons that takes about n³ steps,
//! and in a sparse network the counters stay short.

mod counter;
mod order;

use counter::Counter;
use order::column_order;

use super::flow::{Line, Network};
use crate::formula::{FALSE, HashMap, Lit, TRUE};
use crate::store::Derivation;

/// The most digits at a time. Counters are defined by recursion, and longer ones never fit a proof.
const MOST_DIGITS: usize = 2000;

/// Reaches a conflict if the rows need more than the columns allow. If they need just that much, it
/// ends with the outsiders false by unit propagation.
pub fn sum(derivation: &mut Derivation, network: &Network) -> Option<()> {
    let mut sweep = Sweep {
        network,
        seen: vec![Vec::new(); network.rows.len()],
        digits: Vec::new(),
        counter: Counter::new(Vec::new()),
        room: 0,
    };
    let mut previous = 0..0;
    for column in column_order(network) {
        let changes = sweep.feed(derivation, &network.columns[column])?;
        let start = derivation.mark();
        sweep.carry_over(derivation, &changes, network.columns[column].count)?;
        if derivation.has_conflict() {
            break;
        }
        derivation.forget(std::mem::replace(&mut previous, start..derivation.mark()));
    }
    Some(())
}

/// The digits of a row, or the one digit of an outsider.
struct Group {
    row: Option<usize>,
    digits: Vec<Lit>,
}

/// What a column does to a digit: `new` implies `old` or `input`.
struct Change {
    old: Lit,
    new: Lit,
    input: Lit,
}

struct Sweep<'n> {
    network: &'n Network,
    /// For each row, its literals in the columns so far.
    seen: Vec<Vec<Lit>>,
    digits: Vec<Group>,
    counter: Counter,
    /// At most this many digits are true.
    room: usize,
}

impl Sweep<'_> {
    /// Defines the digits after a column. Those of a row that it finishes are proved, and are `TRUE`.
    fn feed(&mut self, derivation: &mut Derivation, column: &Line) -> Option<Vec<Change>> {
        let mut inputs: HashMap<usize, Lit> = HashMap::default();
        let mut outsiders = Vec::new();
        for &lit in &column.lits {
            let Some(&row) = self.network.row_of.get(&lit) else {
                outsiders.push(lit);
                continue;
            };
            if self.seen[row].is_empty() {
                self.digits.push(Group {
                    row: Some(row),
                    digits: vec![FALSE; self.network.rows[row].count],
                });
            }
            self.seen[row].push(lit);
            inputs.insert(row, lit);
        }
        let mut changes = Vec::new();
        for group in &mut self.digits {
            let Some((row, &lit)) = group.row.and_then(|row| Some((row, inputs.get(&row)?))) else {
                changes.extend(group.digits.iter().map(|&old| Change {
                    old,
                    new: old,
                    input: FALSE,
                }));
                continue;
            };
            let mut own = count_in(derivation, &group.digits, lit);
            let Line { lits, count } = &self.network.rows[row];
            if self.seen[row].len() == lits.len() {
                let negations: Vec<Lit> = self.seen[row].iter().map(|&lit| !lit).collect();
                derivation.unit_by_cases(
                    own[count - 1].new,
                    &negations,
                    lits.len() - count,
                    *count,
                )?;
                own.iter_mut().for_each(|change| change.new = TRUE);
            }
            group.digits = own.iter().map(|change| change.new).collect();
            changes.extend(own);
        }
        self.digits.retain(|group| group.digits[0] != TRUE);
        for lit in outsiders {
            self.digits.push(Group { row: None, digits: vec![lit] });
            changes.push(Change { old: FALSE, new: lit, input: lit });
        }
        (changes.len() <= MOST_DIGITS).then_some(changes)
    }

    /// Proves the invariant for the new digits, given that at most `most` inputs are true.
    ///
    /// The lemmas say, for each number of the first changes: if `t + u` new digits are true, then `t`
    /// old ones are, or more than `u` inputs. Each follows by unit propagation from those for one
    /// change less.
    fn carry_over(
        &mut self,
        derivation: &mut Derivation,
        changes: &[Change],
        most: usize,
    ) -> Option<()> {
        let lits = |pick: fn(&Change) -> Lit| changes.iter().map(pick).collect::<Vec<Lit>>();
        // First, no more inputs are true than the column allows.
        let mut inputs = Counter::new(lits(|change| change.input));
        let overflow = inputs.at_least(derivation, changes.len(), most + 1);
        let enough = inputs.lits.len().saturating_sub(most);
        derivation.unit_by_cases(!overflow, &inputs.lits, most, enough)?;

        // Then the new counter is bounded by the old one and that of the inputs, one change at a time.
        let (old, mut new) = (&mut self.counter, Counter::new(lits(|change| change.new)));
        old.respace(&lits(|change| change.old));
        for first in 1..=changes.len() {
            // Further down, a count could not reach the bound any more.
            let least = (self.room + 1).saturating_sub(changes.len() - first).max(1);
            for t in least..=(self.room + 1).min(first) {
                derivation.has_room()?;
                for u in 0..=most {
                    let reached = new.at_least(derivation, first, t + u);
                    if reached != FALSE {
                        let before = old.at_least(derivation, first, t);
                        let added = inputs.at_least(derivation, first, u + 1);
                        derivation.lemma(&[!reached, before, added]);
                    }
                }
            }
        }
        // Last, the old invariant gives the new one.
        let overflow = new.at_least(derivation, changes.len(), self.room + most + 1);
        derivation.lemma(&[!overflow]);
        let finished = changes.iter().filter(|change| change.new == TRUE).count();
        debug_assert!(derivation.has_conflict() || finished <= self.room + most);
        (self.counter, self.room) = (new, (self.room + most).saturating_sub(finished));
        Some(())
    }
}

/// The digits of a row after one more of its literals. At most one of their inputs is true, and only
/// if the literal is.
fn count_in(derivation: &mut Derivation, digits: &[Lit], lit: Lit) -> Vec<Change> {
    if let &[old] = digits {
        return vec![Change { old, new: derivation.or_and(old, TRUE, lit), input: lit }];
    }
    let mut changes: Vec<Change> = Vec::new();
    for &old in digits {
        let [below_old, below_new] =
            changes.last().map_or([TRUE; 2], |below| [below.old, below.new]);
        let new = derivation.or_and(old, below_old, lit);
        let input = derivation.or_and(FALSE, new, !old);
        derivation.lemma(&[!new, below_new]);
        derivation.lemma(&[!input, lit]);
        changes.iter().for_each(|below| derivation.lemma(&[!input, !below.input]));
        changes.push(Change { old, new, input });
    }
    changes
}
