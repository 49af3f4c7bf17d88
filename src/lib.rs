//! A certifying, reversible preprocessor for SAT and QBF.
//!
//! The library does all that the command line does. Each of these has an example:
//!
//! | Command | Call |
//! |---|---|
//! | `prejudge` | [`simplify`] for a [`Formula`], or [`Problem::simplify`] for any input |
//! | `solve` | [`solve`] |
//! | `solve --assume` | [`SolveOptions::assume`], or [`Incremental`] for many sets of assumptions |
//! | `solve --models` | [`models`] |
//! | `count` | [`count`], or [`Options::purpose`] for a formula that another counter takes |
//! | `extend` | [`Map::extend`]; [`Map::extend_output`] and [`Map::extend_each`] for a solver's text |
//! | `check` | [`check`], or [`trim`] for LRAT |
//! | `consistency` | [`consistency`] |
//! | `translate` | [`translate`] |
//! | `analyze` | [`analyze`], and [`constraints`] for the list |
//!
//! A call prints nothing, sets no signal handler, allocator or limit of the process, and leaves no
//! thread running. Several may run at once, each within its own [`Options`]. [`check_within`],
//! [`trim_within`] and [`analyze_within`] take [`Bounds`] on their time and memory.
//!
//! The default feature `cli` builds the command. It turns on `compression`, which stands for the
//! features `gzip`, `xz`, `bzip2` and `zstd`. The library needs none of them.
//!
//! # Examples
//!
//! Build or read a [`Formula`], [`simplify`] it, solve what is left with any solver, and turn that
//! solver's answer into one for the original with the [`Map`]. Here the solver is varisat:
//!
//! ```
//! use prejudge::{Answer, Formula, Lit, Options, Verdict, simplify};
//! use varisat::ExtendFormula;
//!
//! let original = Formula::parse("p cnf 3 3\n1 2 0\n-1 3 0\n-2 -3 0\n")?;
//! let mut options = Options::default();
//! options.map = true;
//! let simplified = simplify(original.clone(), &options)?;
//!
//! let mut solver = varisat::Solver::new();
//! for clause in simplified.formula.clauses() {
//!     let lits = clause.iter().map(|lit| varisat::Lit::from_dimacs(lit.to_dimacs() as isize));
//!     solver.add_clause(&lits.collect::<Vec<_>>());
//! }
//! let verdict = Verdict::from(solver.solve()?);
//! let model = solver.model().unwrap_or_default();
//! let model = model.iter().filter_map(|lit| Lit::from_dimacs(lit.to_dimacs() as i32));
//!
//! let map = simplified.map.expect("it was asked for");
//! let answer = map.extend(&Answer::new(verdict, model.collect()))?;
//! assert!(original.clauses().all(|clause| clause.iter().any(|l| answer.assignment.contains(l))));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A QBF built in code, with a proof, and a handle with which another thread could end the run:
//!
//! ```
//! use prejudge::{Cancel, Formula, Hooks, Options, ProofFormat, Quantifier, Var, Verdict};
//!
//! let [x, u] = [1, 2].map(|number| Var::new(number).unwrap());
//! let blocks = [(Quantifier::Exists, vec![x]), (Quantifier::Forall, vec![u])];
//! let mut formula = Formula::with_prefix(blocks)?;
//! formula.add_clause(&[x.lit(true), u.lit(false)])?;
//! formula.add_clause(&[x.lit(false), u.lit(true)])?;
//!
//! let (cancel, mut options, mut proof) = (Cancel::new(), Options::default(), Vec::new());
//! options.cancel = cancel.clone();
//! let hooks = Hooks::default().proof(&mut proof, ProofFormat::Text);
//! let simplified = prejudge::simplify_with(formula, &options, hooks)?;
//! assert_eq!(simplified.verdict, Verdict::False);
//! assert!(proof.ends_with(b"\n0\n"));
//! # Ok::<(), prejudge::Error>(())
//! ```

mod api;
mod budget;
mod certify;
mod check;
mod circuit;
#[cfg(feature = "cli")]
mod cli;
mod consistency;
mod count;
#[cfg_attr(not(feature = "xcsp3"), allow(dead_code, reason = "only its reader makes a model"))]
mod csp;
mod diagram;
mod elimination;
mod encoding;
mod error;
mod format;
mod formula;
mod memory;
mod outside;
mod qbf;
mod qcsp;
mod queue;
mod relation;
mod sat;
mod simplify;
mod store;
mod structure;
#[cfg(test)]
mod testing;
mod threads;
mod tunables;
mod width;

pub use api::{
    Analysis, Bounds, Checked, Consistency, ConsistencyOptions, Count, CountOptions, Counted,
    Functions, Incremental, Layout, Models, Problem, Response, SolveOptions, Solved, Solver,
    Translation, analyze, analyze_within, check, check_within, consistency, constraints, count,
    models, solve, solve_with, translate, translate_proof, trim, trim_within,
};
pub use certify::{Map, ProofFormat};
pub use consistency::Method;
pub use error::{Error, Result};
pub use format::dimacs::Reading;
pub use format::{Output, Source};
pub use formula::{Answer, Block, Formula, Lit, Quantifier, Var, Verdict};
pub use memory::MemoryScope;
pub use outside::SolverCommand;
pub use qcsp::proof::Form as JudgementForm;
pub use simplify::{
    Cancel, Freeze, Hooks, Options, Pass, PassStats, Passes, Progress, Purpose, Simplified, Size,
    Stats, Stop, simplify, simplify_with,
};
pub use structure::{Counts as StructureCounts, Recovered, RecoveredKind};
pub use tunables::{Tunable, Tunables};

/// For this project's own binary, benchmarks and fuzz targets. It is no part of the public API.
#[doc(hidden)]
pub mod internals {
    pub use crate::budget::Limits;
    pub use crate::check::clausal::check as check_proof;
    pub use crate::check::judgement::find_flaw as check_judgements;
    #[cfg(feature = "cli")]
    pub use crate::cli::{Allocator, Vocabulary, main, run_command};
    pub use crate::consistency::{Method, Options as MethodOptions, run as run_method};
    pub use crate::diagram::{Diagrams, Edge};
    pub use crate::format::Source;
    pub use crate::format::lrat::recognise as is_lrat;
    pub use crate::format::structured::judgement::read as read_judgements;
    pub use crate::format::structured::read as read_instance;
    pub use crate::qcsp::Instance;
    pub use crate::simplify::peek_once;
}
