//! Simplify once, and solve under many sets of assumptions.
//!
//! Simplifying keeps the models, projected on the frozen variables. So a question about those
//! variables has the same answer for the simplified formula, and the map leaves their values alone.

use std::time::Instant;

use super::{SolveOptions, Solved, Solver, solve};
use crate::api::problem::{Problem, simplify_named};
use crate::certify::Map;
use crate::check::model;
use crate::error::{Error, Result};
use crate::formula::{Answer, Clauses, Counting, Formula, HashSet, Lit, Var, Verdict};
use crate::sat::{Kept, Reply};
use crate::simplify::{Freeze, Hooks, Options, Purpose, Simplified};
use crate::store::{Frozen, occurring};

/// A formula that was simplified once, and can be solved under any assumptions on its frozen
/// variables. All literals are those of the original.
///
/// ```
/// use prejudge::{Formula, Freeze, Incremental, Lit, SolveOptions, Var, Verdict};
///
/// let [a, b] = [1, 3].map(|number| Var::new(number).unwrap());
/// let mut options = SolveOptions::default();
/// options.simplify.freeze = Freeze::Vars(vec![a, b]);
/// let mut solver = Incremental::new(Formula::parse("p cnf 3 2\n-1 2 0\n-2 3 0\n")?, &options)?;
///
/// let response = solver.solve(&[a.lit(true)])?;
/// assert!(response.answer.assignment.iter().map(|lit| lit.to_dimacs()).eq([1, 2, 3]));
///
/// let response = solver.solve(&[a.lit(true), b.lit(false)])?;
/// assert_eq!(response.answer.verdict, Verdict::False);
/// assert_eq!(response.core, [a.lit(true), b.lit(false)]);
/// # Ok::<(), prejudge::Error>(())
/// ```
///
/// The limits of the options hold for each call by itself. The embedded solver keeps what it has
/// learnt about a CNF formula. Any other solver, and any solver of a QBF, starts anew in each call.
pub struct Incremental {
    pub(super) options: SolveOptions,
    simplified: Simplified,
    frozen: Frozen,
    own_var_count: u32,
    /// What models are checked against, unless it has universals.
    original: Option<Formula>,
    /// The simplified formula and the added clauses, from the first call that needs them.
    rest: Option<Formula>,
    has_added_clauses: bool,
    kept: Option<Kept>,
    move_is_unchecked: bool,
}

/// The outcome of [`Incremental::solve`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Response {
    /// The answer for the original under the assumptions. Its verdict is unknown if a limit was met.
    pub answer: Answer,
    /// For a false verdict, assumptions that are enough to make the formula false, though not always
    /// the fewest. Empty if the formula was found false without any.
    pub core: Vec<Lit>,
}

impl Response {
    fn new(verdict: Verdict, assignment: Vec<Lit>) -> Response {
        Response { answer: Answer::new(verdict, assignment), core: Vec::new() }
    }
}

impl std::fmt::Debug for Incremental {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Incremental").field("simplified", &self.simplified).finish_non_exhaustive()
    }
}

impl Incremental {
    /// Simplifies the problem. There is always a map, and variables are renumbered only if
    /// [`Options::compact`] says so. [`SolveOptions::assume`] holds in every call.
    ///
    /// # Errors
    /// If the options do not suit the problem, as when a frozen variable is not outermost.
    pub fn new(problem: impl Into<Problem>, options: &SolveOptions) -> Result<Incremental> {
        Incremental::with_hooks(problem, options, Hooks::default())
    }

    /// Like [`Incremental::new`], with reports of progress, or a proof that the simplified formula
    /// has the problem's truth value.
    ///
    /// # Errors
    /// As for [`Incremental::new`], or if the proof cannot be written.
    pub fn with_hooks(
        problem: impl Into<Problem>,
        options: &SolveOptions,
        hooks: Hooks<'_>,
    ) -> Result<Incremental> {
        let start = Instant::now();
        let (formula, names) =
            problem.into().translated_for(&options.simplify, &hooks)?.into_parts()?;
        let first = SolveOptions { simplify: options.simplify.since(start), ..options.clone() };
        let mut solver = Incremental::of_parts(formula, names, first, hooks)?;
        solver.options.simplify.time_limit = options.simplify.time_limit;
        Ok(solver)
    }

    pub(super) fn of_parts(
        mut formula: Formula,
        names: Vec<String>,
        mut options: SolveOptions,
        mut hooks: Hooks<'_>,
    ) -> Result<Incremental> {
        if !options.keep_counts {
            formula.counting = Counting::default();
        }
        (options.simplify.map, options.simplify.purpose) = (true, Purpose::Solver);
        options.simplify.freeze =
            with_assumed(&options.simplify.freeze, &options.assume, &formula)?;
        let frozen = Frozen::resolve(&mut formula, &options.simplify.freeze)?;
        let own_var_count = formula.own_var_count();
        let original = (!formula.has_universals()).then(|| formula.clone());
        let simplified = simplify_named(formula, names, &options.simplify, hooks.lend())?;
        if let Some(report) = &mut hooks.before_solving {
            report(&simplified);
        }
        Ok(Incremental {
            options,
            simplified,
            frozen,
            own_var_count,
            original,
            rest: None,
            has_added_clauses: false,
            kept: None,
            move_is_unchecked: false,
        })
    }

    /// What simplifying gave, which added clauses do not change.
    pub fn simplified(&self) -> &Simplified {
        &self.simplified
    }

    /// The way back from [`Incremental::simplified`] to the original.
    pub fn map(&self) -> &Map {
        self.simplified.map.as_ref().expect("a map was asked for")
    }

    /// Adds a clause for all later calls.
    ///
    /// # Errors
    /// If one of its variables is not frozen.
    pub fn add_clause(&mut self, clause: &[Lit]) -> Result<()> {
        let renumbered = self.to_output(clause)?;
        self.has_added_clauses = true;
        self.original.iter_mut().try_for_each(|original| original.add_clause(clause))?;
        self.rest.get_or_insert_with(|| self.simplified.formula.clone()).add_clause(&renumbered)
    }

    /// Solves with these literals true. A model is checked against the original first.
    ///
    /// # Errors
    /// If a variable is not frozen, or the solver fails or gives an answer that is wrong.
    pub fn solve(&mut self, assumptions: &[Lit]) -> Result<Response> {
        self.search(assumptions, None)
    }

    /// Solves with `constraint` as one more clause, for this call alone.
    pub(super) fn search(
        &mut self,
        assumptions: &[Lit],
        constraint: Option<&[Lit]>,
    ) -> Result<Response> {
        let mut seen = HashSet::default();
        let given = self.options.assume.iter().chain(assumptions).copied();
        let assumptions: Vec<Lit> = given.filter(|&lit| seen.insert(lit)).collect();
        let assumed = self.to_output(&assumptions)?;
        let constraint = constraint.map(|clause| self.to_output(clause)).transpose()?;
        let theirs = match self.simplified.verdict {
            Verdict::False => Response::new(Verdict::False, Vec::new()),
            _ => self.solve_rest(&assumed, constraint.as_deref())?,
        };
        let is_as_given = assumed.is_empty() && constraint.is_none() && !self.has_added_clauses;
        match theirs.answer.verdict {
            Verdict::True => self.restore(&theirs.answer, &assumptions),
            Verdict::False if !is_as_given => {
                let failed: HashSet<Lit> = theirs.core.into_iter().collect();
                let core = assumptions.into_iter().zip(assumed).filter(|(_, l)| failed.contains(l));
                Ok(Response { core: core.map(|(lit, _)| lit).collect(), answer: no_model() })
            }
            // A false QBF may have a counter-move.
            Verdict::False => Ok(Response { answer: self.extend(&theirs.answer)?, ..theirs }),
            Verdict::Unknown => Ok(theirs),
        }
    }

    /// The literals under the numbers of the simplified formula.
    fn to_output(&self, lits: &[Lit]) -> Result<Vec<Lit>> {
        let renumber = |lit: &Lit| {
            let var = self.map().output_var(lit.var()).filter(|_| self.is_frozen(lit.var()));
            var.map(|var| var.lit(lit.is_positive())).ok_or_else(|| {
                let var = lit.var();
                Error::invalid(format!(
                    "variable {var} was not frozen, so nothing can be asked of it"
                ))
            })
        };
        lits.iter().map(renumber).collect()
    }

    fn is_frozen(&self, var: Var) -> bool {
        var.number() <= self.own_var_count && self.frozen.contains(var)
    }

    /// Solves the simplified formula, and answers in its numbers.
    fn solve_rest(&mut self, assumed: &[Lit], constraint: Option<&[Lit]>) -> Result<Response> {
        let rest = self.rest.get_or_insert_with(|| self.simplified.formula.clone());
        if matches!(self.options.solver, Solver::Embedded) && !rest.has_universals() {
            let limits = self.options.simplify.limits();
            let vars = || occurring(&rest.clauses.lits, rest.var_count as usize);
            let kept = self.kept.get_or_insert_with(|| Kept::new(vars()));
            return Ok(match kept.solve(&rest.clauses, assumed, constraint, &limits) {
                Reply::Model(model) => Response::new(Verdict::True, model),
                Reply::Core(core) => Response { answer: no_model(), core },
                Reply::Stopped => Response::new(Verdict::Unknown, Vec::new()),
            });
        }
        let mut question = rest.clone();
        let units = assumed.iter().map(std::slice::from_ref);
        units.chain(constraint).try_for_each(|clause| question.add_clause(clause))?;
        let core = opposed(assumed, &question.clauses);
        let simplify = Options { freeze: Freeze::Nothing, ..self.options.simplify.clone() };
        let solver = self.options.solver.clone();
        let solved =
            solve(question, &SolveOptions { simplify, solver, ..SolveOptions::default() })?;
        self.move_is_unchecked |= solved.move_is_unchecked;
        let is_false = solved.answer.verdict == Verdict::False;
        if !(is_false || assumed.is_empty() && constraint.is_none())
            && solved.simplified.map.is_some_and(|map| map.lacks_move(&solved.answer))
        {
            return Err(self
                .options
                .solver
                .blame("it has no move, which assumptions and models need"));
        }
        Ok(Response { answer: solved.answer, core: if is_false { core } else { Vec::new() } })
    }

    fn extend(&self, theirs: &Answer) -> Result<Answer> {
        self.map().extend(theirs).map_err(|error| self.options.solver.blame(&error.to_string()))
    }

    /// Turns a model of the simplified formula into a checked one of the original.
    fn restore(&self, theirs: &Answer, assumptions: &[Lit]) -> Result<Response> {
        let (map, mut model) = (self.map(), self.extend(theirs)?.assignment);
        // The map may know nothing of a frozen variable that is in no clause of the original.
        for lit in &theirs.assignment {
            let var = map.original_var(lit.var());
            let unlisted = var.filter(|&var| !map.assigns(var) && self.is_frozen(var));
            model.extend(unlisted.map(|var| var.lit(lit.is_positive())));
        }
        model.sort_unstable();
        let answer = Answer::new(Verdict::True, model);
        let blame = |cause: String| self.options.solver.blame(&cause);
        if let Some(lit) = assumptions.iter().find(|l| answer.assignment.binary_search(l).is_err())
        {
            return Err(blame(format!("the assumption {lit} does not hold")));
        }
        if let Some(original) = self.original.as_ref().filter(|_| !map.lacks_move(&answer)) {
            model::check(original, &answer.assignment).map_err(blame)?;
        }
        Ok(Response { answer, core: Vec::new() })
    }
}

fn no_model() -> Answer {
    Answer::new(Verdict::False, Vec::new())
}

/// The assumptions whose negations occur. The others cannot be why a formula is false.
fn opposed(assumed: &[Lit], clauses: &Clauses) -> Vec<Lit> {
    let occurring: HashSet<Lit> = clauses.lits.iter().copied().collect();
    assumed.iter().copied().filter(|&lit| occurring.contains(&!lit)).collect()
}

/// What to freeze so that these literals can be assumed.
fn with_assumed(freeze: &Freeze, assumed: &[Lit], formula: &Formula) -> Result<Freeze> {
    let assumed: Vec<Var> = assumed.iter().map(|lit| lit.var()).collect();
    Frozen::ensure_possible(formula, &assumed, "assumed")?;
    let vars = match freeze {
        _ if assumed.is_empty() => return Ok(freeze.clone()),
        Freeze::All if !formula.quantified => return Ok(Freeze::All),
        Freeze::All => formula.outermost_existentials(),
        Freeze::Vars(vars) => vars.clone(),
        Freeze::Nothing => Vec::new(),
    };
    Ok(Freeze::Vars([vars, assumed].concat()))
}

/// [`solve_with`](super::solve_with), for options that have assumptions.
pub(super) fn solve_once(problem: Problem, options: &SolveOptions, hooks: Hooks) -> Result<Solved> {
    let (start, is_proving) = (Instant::now(), hooks.proof.is_some());
    let mut compacting = options.clone();
    compacting.simplify.compact = true;
    let mut solver = Incremental::with_hooks(problem, &compacting, hooks)?;
    solver.options.simplify.time_limit = options.simplify.since(start).time_limit;
    let Response { answer, core } = solver.solve(&[])?;
    let Incremental { simplified, move_is_unchecked, .. } = solver;
    let proof_is_partial = is_proving && simplified.verdict != Verdict::False;
    Ok(Solved {
        answer,
        core,
        simplified,
        proof_is_partial,
        move_is_unchecked,
        functions: None,
        why_no_functions: None,
    })
}
