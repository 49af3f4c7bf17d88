//! The one table of the numbers that steer the passes. None of them affects soundness.

use std::fmt;
use std::ops::RangeInclusive;

use crate::error::{Error, Result};

/// A row of the table of tunables.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tunable {
    /// The name, as `--set` takes it.
    pub key: &'static str,
    /// The value unless another is set.
    pub default: usize,
    /// The values that may be set.
    pub range: RangeInclusive<usize>,
    /// What it bounds or decides, in a line.
    pub meaning: &'static str,
}

macro_rules! tunables {
    ($($field:ident $key:literal $default:literal, $range:expr, $meaning:literal)*) => {
        /// A value for each [`Tunable`].
        ///
        /// ```
        /// let mut options = prejudge::Options::default();
        /// options.tunables.set("vivify.length", 50)?;
        /// assert_eq!(options.tunables.get("vivify.length"), Some(50));
        /// assert!(options.tunables.set("vivify.length", 0).is_err());
        /// # Ok::<(), prejudge::Error>(())
        /// ```
        #[derive(Clone, PartialEq, Eq)]
        #[non_exhaustive]
        pub struct Tunables {
            $(#[doc = $meaning] pub(crate) $field: usize,)*
        }

        impl Default for Tunables {
            fn default() -> Tunables {
                Tunables { $($field: $default,)* }
            }
        }

        impl Tunables {
            /// Every row.
            pub const ALL: &[Tunable] =
                &[$(Tunable { key: $key, default: $default, range: $range, meaning: $meaning },)*];

            /// The value of the row with this key, if there is one.
            pub fn get(&self, key: &str) -> Option<usize> {
                match key {
                    $($key => Some(self.$field),)*
                    _ => None,
                }
            }

            fn value_mut(&mut self, key: &str) -> Option<&mut usize> {
                match key {
                    $($key => Some(&mut self.$field),)*
                    _ => None,
                }
            }
        }
    };
}

const MANY: usize = 1_000_000_000;

tunables! {
    schedule_literals "schedule.literals" 4_000_000, 1..=MANY,
        "Budgets double up to this many literals of the input, and go on growing where they pay"
    schedule_large "schedule.large" 4_000_000, 0..=MANY,
        "Beyond this many literals, peeks and the searches for structure and parities start with an excerpt"
    schedule_price "schedule.price" 300, 0..=1_000_000,
        "The most steps for each literal taken off at which they do"
    schedule_rounds "schedule.rounds" 3, 0..=100,
        "The most rounds of the costly passes"
    schedule_gain "schedule.gain" 5, 0..=100,
        "The percentage of the literals that a round must take off to be repeated"
    loosen_literals "loosen.literals" 60_000, 0..=MANY,
        "The largest QBF, in literals, in which elimination may add clauses"
    loosen_excess "loosen.excess" 128, 0..=100_000,
        "The most clauses that such an elimination may add for each variable"
    subsume_forward "subsume.forward" 100, 0..=MANY,
        "The longest occurrence list searched for a clause that subsumes a new one"
    subsume_backward "subsume.backward" 1000, 0..=MANY,
        "The longest occurrence list searched for the clauses that one subsumes"
    subsume_patience "subsume.patience" 5000, 1..=MANY,
        "The steps for each change beyond which subsumption skips its backlog"
    peek_length "peek.length" 256, 2..=MANY,
        "The longest clause that propagates in a peek"
    peek_alone "peek.alone" 200_000, 0..=MANY,
        "The steps of peeks before more threads are started"
    judge_width "judge.width" 10, 1..=20,
        "The most variables in a table that is propagated, or used to decide"
    judge_occurrences "judge.occurrences" 64, 1..=MANY,
        "The most clauses of a variable that draws them into a table's scope"
    judge_links "judge.links" 12, 2..=1000,
        "The most tables that one variable links"
    judge_scopes "judge.scopes" 20_000, 1..=MANY,
        "The tables made and propagated at a time, which bounds the memory"
    judge_group_width "judge.group-width" 12, 1..=20,
        "The most variables in the table of a group that is eliminated"
    judge_group_size "judge.group-size" 12, 1..=1000,
        "The most variables eliminated as one group"
    judge_clauses "judge.clauses" 128, 1..=100_000,
        "The most clauses of a variable eliminated on tables, and of its judgement"
    judge_diagram_width "judge.diagram-width" 3000, 1..=crate::diagram::WIDEST,
        "The most variables in a judgement that is held as a diagram"
    judge_outlook "judge.outlook" 4, 1..=MANY,
        "An attempt on diagrams ends once it looks like needing this many times its steps"
    judge_part_clauses "judge.part-clauses" 64, 1..=MANY,
        "Independent parts with fewer clauses share one attempt on diagrams"
    judge_parts "judge.parts" 16, 1..=1000,
        "Parts that make up less than one in this many clauses do so too"
    judge_tie_length "judge.tie-length" 24, 2..=1000,
        "The longest clause that draws its variables together in a diagram's order"
    judge_order_rounds "judge.order-rounds" 30, 0..=1000,
        "The rounds in which variables are pulled to the centres of their clauses"
    judge_proof "judge.proof" 700_000, 0..=MANY,
        "The most nodes, and combinations of them, in the proof of an elimination on diagrams"
    judge_tuples "judge.tuples" 20_000, 1..=1_000_000,
        "The most tuples of a judgement on domains that is used to decide"
    judge_neighbourhood "judge.neighbourhood" 256, 1..=1_000_000,
        "The most tuples of the variables around a domain that are judged together"
    structure_patience "structure.patience" 3, 0..=1_000_000,
        "The steps for each literal that a search for structure may spend in vain"
    structure_bound "structure.bound" 8, 1..=64,
        "The largest k for which at-most-k is looked for"
    structure_share "structure.share" 10, 0..=101,
        "The percentage of the variables in domains or counts that makes them worth reasoning on"
    structure_size "structure.size" 10, 0..=MANY,
        "The literals in one cardinality that do so too"
    parity_length "parity.length" 10, 1..=16,
        "The most variables of a parity that is written out as clauses"
    parity_density "parity.density" 16, 0..=1000,
        "Equations are packed into bits once they hold one in this many of the variables"
    counting_chain "counting.chain" 32, 4..=MANY,
        "The fewest literals of an at-most-one whose pairs are replaced by a chain"
    symmetry_rounds "symmetry.rounds" 12, 0..=1000,
        "The most rounds of breaking symmetry, counting and peeking"
    symmetry_literals "symmetry.literals" 200_000, 0..=MANY,
        "The largest formula, in literals, that is searched for symmetries if it has no domains"
    symmetry_failures "symmetry.failures" 16, 1..=1_000_000,
        "The wrong guesses after which the search for one symmetry ends"
    symmetry_steps "symmetry.steps" 40_000_000, 0..=MANY,
        "The steps after which breaking symmetry ends, unless it has fixed variables"
    symmetry_reward "symmetry.reward" 15_000_000, 0..=MANY,
        "The further steps for each percent of the variables that it has fixed"
    symmetry_orbit "symmetry.orbit" 256, 2..=1_000_000,
        "The most literals that are put in order at a time"
    symmetry_share "symmetry.share" 20, 0..=1_000_000,
        "The percentage of the variables that symmetries must move, in sum, to get ordering clauses"
    proof_steps "proof.steps" 12_000_000, 0..=MANY,
        "The most proof steps for parities, counting, symmetries and judgements on domains"
    blocked_partners "blocked.partners" 2000, 0..=MANY,
        "The most resolution partners of a literal that is tested for being blocked"
    eliminate_occurrences "eliminate.occurrences" 200, 0..=MANY,
        "The most clauses on the rarer side of a variable that is eliminated"
    eliminate_common "eliminate.common" 4000, 0..=MANY,
        "The most clauses on its other side"
    eliminate_length "eliminate.length" 64, 1..=MANY,
        "The longest resolvent, unless one of its parents is as long"
    eliminate_longest "eliminate.longest" 1000, 1..=MANY,
        "The longest resolvent even then, since such a clause is written anew for each variable"
    gates_candidates "gates.candidates" 64, 0..=10_000,
        "The most clauses of a variable searched for an if-then-else or a table"
    gates_inputs "gates.inputs" 8, 0..=16,
        "The most inputs of a definition found by a table"
    vivify_length "vivify.length" 200, 2..=MANY,
        "The longest clause that is vivified"
    qrat_partners "qrat.partners" 200, 0..=MANY,
        "The most resolution partners of a QRAT pivot"
    qrat_length "qrat.length" 200, 2..=MANY,
        "The longest clause tested for QRAT, covered literals included"
    refine_literals "refine.literals" 2_000_000, 0..=MANY,
        "The largest QBF, in literals, that is kept as it was read for the procedures"
    refine_early "refine.early" 40_000, 0..=MANY,
        "A QBF with more literals gets their long race before the costly passes"
    refine_proof "refine.proof" 8, 0..=1000,
        "The proof of what they decide may take this many times their steps"
    expand_factor "expand.factor" 4, 1..=1000,
        "Expansion may try formulas of this many times the size"
    expand_patience "expand.patience" 4, 1..=MANY,
        "It gives up after this many expansions in a row that do not pay"
    expand_few "expand.few" 6, 0..=MANY,
        "It goes on regardless while at most this many universals are left"
    expand_many "expand.many" 5000, 0..=MANY,
        "It is not tried on more universals than this, of which it could remove too few"
    expand_literals "expand.literals" 20_000, 0..=MANY,
        "It may try this many literals more"
}

/// Keys of earlier releases that steer nothing any more. Scripts may still set them.
const RETIRED: &[&str] = &[];

impl Tunables {
    /// Changes a row. A key that [is retired](Tunables::is_retired) changes nothing.
    ///
    /// # Errors
    /// If there is no such key, or the value is out of its range.
    pub fn set(&mut self, key: &str, value: usize) -> Result<()> {
        let row = Tunables::ALL.iter().find(|row| row.key == key);
        let Some((row, slot)) = row.zip(self.value_mut(key)) else {
            if Tunables::is_retired(key) {
                return Ok(());
            }
            return Err(Error::invalid(format!("no tunable is named `{key}`")));
        };
        if !row.range.contains(&value) {
            let (least, most) = (row.range.start(), row.range.end());
            return Err(Error::invalid(format!("`{key}` is from {least} to {most}, not {value}")));
        }
        *slot = value;
        Ok(())
    }

    /// These values, but with no judgement on more than `k` variables.
    pub(crate) fn narrowed_to(&self, k: usize) -> Tunables {
        Tunables {
            judge_width: self.judge_width.min(k),
            judge_group_width: self.judge_group_width.min(k),
            judge_diagram_width: self.judge_diagram_width.min(k),
            ..self.clone()
        }
    }

    /// Whether a formula of so many literals is too large to index on the mere chance of a find.
    pub(crate) fn is_large(&self, literals: usize) -> bool {
        literals > self.schedule_large
    }

    /// Whether the key is one of an earlier release, and no longer has an effect.
    pub fn is_retired(key: &str) -> bool {
        RETIRED.contains(&key)
    }
}

/// Shows the rows that differ from their defaults.
impl fmt::Debug for Tunables {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let changed = Tunables::ALL.iter().filter_map(|row| {
            self.get(row.key).filter(|&value| value != row.default).map(|value| (row.key, value))
        });
        f.debug_map().entries(changed).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_row_takes_the_ends_of_its_range_and_nothing_beyond() {
        for Tunable { key, default, range, .. } in Tunables::ALL {
            let mut tunables = Tunables::default();
            assert!(range.contains(default) && !Tunables::is_retired(key), "{key}");
            assert_eq!(tunables.get(key), Some(*default), "{key} stands twice");
            for value in [*range.start(), *range.end()] {
                tunables.set(key, value).unwrap();
                assert_eq!(tunables.get(key), Some(value));
            }
            let refusal = tunables.set(key, range.end() + 1).unwrap_err().to_string();
            assert!(refusal.contains(key), "{refusal}");
        }
        assert!(Tunables::default().set("vivify", 1).is_err());
    }
}
