//! Sets of integers.

use std::fmt;

use crate::qcsp::codes::Code;

/// Runs of integers, each with both its ends, ascending and with gaps between them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Domain {
    runs: Vec<(i64, i64)>,
    /// For each run, the number of values up to its end.
    counts: Vec<u64>,
}

impl Domain {
    pub fn of_runs(runs: impl IntoIterator<Item = (i64, i64)>) -> Domain {
        let mut runs: Vec<(i64, i64)> = runs.into_iter().filter(|run| run.0 <= run.1).collect();
        runs.sort_unstable();
        runs.dedup_by(|next, run| {
            let touches = next.0 <= run.1.saturating_add(1);
            run.1 = if touches { run.1.max(next.1) } else { run.1 };
            touches
        });
        let add = |count: &mut u64, run: &(i64, i64)| {
            *count = count.saturating_add(run.1.abs_diff(run.0)).saturating_add(1);
            Some(*count)
        };
        Domain { counts: runs.iter().scan(0, add).collect(), runs }
    }

    pub fn of_values(values: impl IntoIterator<Item = i64>) -> Domain {
        Domain::of_runs(values.into_iter().map(|value| (value, value)))
    }

    pub fn runs(&self) -> &[(i64, i64)] {
        &self.runs
    }

    pub fn size(&self) -> usize {
        self.counts.last().map_or(0, |&count| count as usize)
    }

    /// The least and the greatest value, of which there must be one.
    pub fn bounds(&self) -> (i64, i64) {
        (self.runs[0].0, self.runs[self.runs.len() - 1].1)
    }

    pub fn values(&self) -> impl Iterator<Item = i64> + Clone {
        self.runs.iter().flat_map(|run| run.0..=run.1)
    }

    /// The position of a value among all.
    pub fn position(&self, value: i64) -> Option<usize> {
        let at = self.runs.partition_point(|run| run.1 < value);
        let run = self.runs.get(at).filter(|run| run.0 <= value)?;
        Some((self.counts[at] - 1 - run.1.abs_diff(value)) as usize)
    }

    pub fn value(&self, position: usize) -> Option<i64> {
        let at = self.counts.partition_point(|&count| count <= position as u64);
        Some(self.runs.get(at)?.1 - (self.counts[at] - 1 - position as u64) as i64)
    }

    /// The number of values that a code has to tell apart. In binary a number is counted from the least.
    pub fn coded_size(&self, code: Code) -> u64 {
        if code == Code::Binary {
            self.bounds().1.abs_diff(self.bounds().0).saturating_add(1)
        } else {
            self.size() as u64
        }
    }

    /// Reads what `Display` writes.
    pub fn parse<'a>(words: impl Iterator<Item = &'a str>) -> Option<Domain> {
        let run = |word: &str| {
            let (first, last) = word.split_once("..").unwrap_or((word, word));
            first.parse().ok().zip(last.parse().ok())
        };
        words.map(run).collect::<Option<Vec<_>>>().map(Domain::of_runs)
    }
}

/// As in `-1 3..7`.
impl fmt::Display for Domain {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = |&(first, last): &(i64, i64)| {
            if first == last { first.to_string() } else { format!("{first}..{last}") }
        };
        out.write_str(&self.runs.iter().map(text).collect::<Vec<_>>().join(" "))
    }
}
