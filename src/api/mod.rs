//! The public calls, one for each command. They put the parts together, and neither print nor exit.

mod analyze;
mod bounds;
mod check;
mod consistency;
mod count;
mod extend;
mod functions;
mod problem;
mod solve;
mod translate;
mod watch;

pub use analyze::{Analysis, analyze, analyze_within, constraints};
pub use bounds::Bounds;
pub use check::{Checked, check, check_within, trim, trim_within};
pub use consistency::{Consistency, ConsistencyOptions, consistency};
pub use count::{Count, CountOptions, Counted, count};
pub use functions::Functions;
pub use problem::Problem;
pub use solve::{
    Incremental, Models, Response, SolveOptions, Solved, Solver, models, solve, solve_with,
};
pub use translate::{Layout, Translation, translate, translate_proof};
