//! The table of passes.

use std::fmt;
use std::str::FromStr;

use crate::error::Error;

macro_rules! passes {
    ($($variant:ident $name:literal $summary:literal)*) => {
        /// A simplification technique that can be turned on or off.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Pass {
            $(#[doc = $summary] $variant,)*
        }

        impl Pass {
            /// Every pass.
            pub const ALL: &[Pass] = &[$(Pass::$variant),*];

            /// The name on the command line and in statistics.
            pub fn name(self) -> &'static str {
                match self {
                    $(Pass::$variant => $name,)*
                }
            }

            /// What the pass does, in a line.
            pub fn summary(self) -> &'static str {
                match self {
                    $(Pass::$variant => $summary,)*
                }
            }
        }
    };
}

passes! {
    Units "units" "Unit propagation"
    Pure "pure" "Pure literals, existential and universal"
    Subsume "subsume" "Subsumption, and strengthening by self-subsuming resolution"
    Equivalence "equivalence" "Substitution of equivalent literals"
    Peek "peek" "Peek arc consistency: failed values, implied literals, equivalences"
    Judge "judge" "Judgements: recognises encoded constraints, decides or counts by elimination"
    Blocked "blocked" "Blocked clause and blocked literal elimination"
    Eliminate "eliminate" "Bounded variable elimination, with definitions"
    Gates "gates" "Merging of equal gates, by structure and by sweeping"
    Outward "outward" "Moving defined variables outward to their inputs"
    Vivify "vivify" "Vivification and hidden tautologies"
    Qrat "qrat" "Hidden, covered and QRAT clause elimination; QRAT literal elimination"
    Expand "expand" "Universal expansion in miniscoped parts"
    Sat "sat" "Budgeted SAT calls: trivial truth and falsity, constants"
    Walk "walk" "Sweeps and local search for a model"
    Refine "refine" "QBF procedures on the circuit: abstraction, expansion and search, within a budget"
    Parity "parity" "Gaussian elimination on parities"
    Counting "counting" "Flows and sums of inequalities: pigeonhole arguments and Hall sets"
    Symmetry "symmetry" "Breaking of symmetries among values, rows and any literals"
}

impl fmt::Display for Pass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Pass {
    type Err = Error;

    fn from_str(name: &str) -> Result<Pass, Error> {
        Pass::ALL.iter().copied().find(|pass| pass.name() == name).ok_or_else(|| {
            let names: Vec<&str> = Pass::ALL.iter().map(|pass| pass.name()).collect();
            Error::invalid(format!("no pass is named `{name}`; there are {}", names.join(", ")))
        })
    }
}

impl serde::Serialize for Pass {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

/// A set of passes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Passes(u64);

impl Passes {
    /// Every pass.
    pub fn all() -> Passes {
        Pass::ALL.iter().copied().fold(Passes::none(), Passes::with)
    }

    /// No pass: the formula is only normalised.
    pub fn none() -> Passes {
        Passes(0)
    }

    /// This set and `pass`.
    #[must_use]
    pub fn with(self, pass: Pass) -> Passes {
        Passes(self.0 | 1 << pass as u32)
    }

    /// This set but for `pass`.
    #[must_use]
    pub fn without(self, pass: Pass) -> Passes {
        Passes(self.0 & !(1 << pass as u32))
    }

    /// This set but for all of `others`.
    #[must_use]
    pub fn minus(self, others: Passes) -> Passes {
        Passes(self.0 & !others.0)
    }

    /// Whether `pass` is in this set.
    pub fn contains(self, pass: Pass) -> bool {
        self.with(pass) == self
    }
}

/// Reads names with commas between them, among which `all` and `none` may stand.
impl FromStr for Passes {
    type Err = Error;

    fn from_str(list: &str) -> Result<Passes, Error> {
        list.split(',').map(str::trim).try_fold(Passes::none(), |passes, name| match name {
            "none" => Ok(passes),
            "all" => Ok(Passes::all()),
            _ => Ok(passes.with(name.parse()?)),
        })
    }
}

impl fmt::Debug for Passes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(Pass::ALL.iter().filter(|&&pass| self.contains(pass))).finish()
    }
}
