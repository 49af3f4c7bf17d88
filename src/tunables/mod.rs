//! The numbers that steer the passes, whose one table is `table.rs`. None of them affects soundness.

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
    /// What it bounds or decides, in a sentence.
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

            pub(super) fn value_mut(&mut self, key: &str) -> Option<&mut usize> {
                match key {
                    $($key => Some(&mut self.$field),)*
                    _ => None,
                }
            }
        }
    };
}

// The rows use the macro above.
mod table;

use table::RETIRED;
pub use table::{Tunables, WIDEST_DIAGRAM};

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
        for key in RETIRED {
            let mut tunables = Tunables::default();
            assert!(tunables.set(key, 5).is_ok() && tunables == Tunables::default(), "{key}");
        }
    }
}
