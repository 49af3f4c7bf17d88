//! Every model, one after the other, with no clause to block those that were given.
//!
//! The search stands in a cube, in which it knows one model, and asks for another. If there is one, a
//! variable on which the two differ splits the cube into halves that each have a known model. If not,
//! the cube is done. That takes two calls for each model, and what is kept is one model for each half
//! that waits: never more of those than there are variables, however many models have gone by.

use std::time::Instant;

use super::SolveOptions;
use super::incremental::{Incremental, Response};
use crate::api::problem::Problem;
use crate::certify::Map;
use crate::error::{Error, Result};
use crate::format::structured::legend::Names;
use crate::formula::{Answer, Formula, ListKind, Lit, Statement, Var, Verdict};
use crate::simplify::{Freeze, Hooks, Simplified};

/// The iterator that [`models`] gives. It ends early on an error, or when a limit is met.
#[derive(Debug)]
pub struct Models {
    solver: Incremental,
    deadline: Option<Instant>,
    /// The variables on which models are distinct, ascending.
    shown: Vec<Var>,
    cube: Vec<Lit>,
    /// The one model in the cube that has been given.
    known: Values,
    waiting: Vec<Half>,
    state: State,
    verdict: Verdict,
    core: Vec<Lit>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Searching,
    Complete,
    Stopped,
}

/// The half of a cube that has not been searched yet.
#[derive(Debug)]
struct Half {
    /// The length of the cube that was split.
    depth: usize,
    lit: Lit,
    known: Values,
}

/// A bit for each shown variable.
#[derive(Debug, Default)]
struct Values(Vec<u8>);

impl Values {
    fn of(model: &[Lit]) -> Values {
        let pack =
            |lits: &[Lit]| lits.iter().rfold(0, |bits, l| bits << 1 | u8::from(l.is_positive()));
        Values(model.chunks(u8::BITS as usize).map(pack).collect())
    }

    fn get(&self, at: usize) -> bool {
        self.0[at / u8::BITS as usize] >> (at % u8::BITS as usize) & 1 == 1
    }
}

/// Simplifies, and then finds the models one at a time, each as literals on ascending variables.
///
/// They are projected on the frozen variables and on the problem's own projection, a `c p show` or
/// `c ind` line. With neither, they are on all variables. The models of a QBF are the winning moves
/// of its outermost existential block. [`SolveOptions::assume`] holds in each, and the time limit is
/// for them all together.
///
/// ```
/// use prejudge::{Formula, Hooks, SolveOptions, models};
///
/// let formula = Formula::parse("c p show 1 2 0\np cnf 3 2\n1 3 0\n2 -3 0\n")?;
/// let mut found = models(formula, &SolveOptions::default(), Hooks::default())?;
/// assert_eq!(found.by_ref().collect::<Result<Vec<_>, _>>()?.len(), 3);
/// assert!(found.is_complete());
/// # Ok::<(), prejudge::Error>(())
/// ```
///
/// # Errors
/// As for [`Incremental::with_hooks`], or if the projection is unclear.
pub fn models(problem: impl Into<Problem>, options: &SolveOptions, hooks: Hooks) -> Result<Models> {
    let deadline = options.simplify.time_limit.and_then(|limit| Instant::now().checked_add(limit));
    let (mut formula, names) =
        problem.into().translated_for(&options.simplify, &hooks)?.into_parts()?;
    if Names::parse(&names).disambiguate(&mut formula)? && hooks.proof.is_some() {
        return Err(Error::invalid(
            "models of a sort whose size is no power of two are listed only without a proof",
        ));
    }
    let shown = projection(&formula, &names, &options.simplify.freeze)?;
    let mut options = options.clone();
    options.simplify.compact = true;
    options.simplify.freeze = shown.clone().map_or(Freeze::All, Freeze::Vars);
    let solver = Incremental::of_parts(formula, names, options, hooks)?;
    Ok(Models {
        shown: shown.unwrap_or_else(|| solver.map().assigned_vars().collect()),
        solver,
        deadline,
        cube: Vec::new(),
        known: Values::default(),
        waiting: Vec::new(),
        state: State::Searching,
        verdict: Verdict::Unknown,
        core: Vec::new(),
    })
}

/// The ascending variables to show, or `None` for all those of a CNF formula.
fn projection(formula: &Formula, names: &[String], freeze: &Freeze) -> Result<Option<Vec<Var>>> {
    let mut shown = match freeze {
        Freeze::All => None,
        Freeze::Vars(vars) if !vars.is_empty() => {
            Some([vars.clone(), stated_projection(formula)?.unwrap_or_default()].concat())
        }
        _ => stated_projection(formula)?,
    };
    if !names.is_empty() {
        let (names, outermost) = (Names::parse(names), formula.outermost_existentials());
        let named = names.vars();
        shown.get_or_insert_with(|| {
            named.filter(|v| !formula.quantified || outermost.binary_search(v).is_ok()).collect()
        });
    } else if formula.quantified {
        shown.get_or_insert_with(|| formula.outermost_existentials());
    }
    if let Some(vars) = &mut shown {
        vars.sort_unstable();
        vars.dedup();
    }
    Ok(shown)
}

/// The variables that the formula's counting lines project on, if they do.
pub fn stated_projection(formula: &Formula) -> Result<Option<Vec<Var>>> {
    let counting = &formula.counting;
    for (statement, line) in counting.numbered() {
        if matches!(statement, Statement::Doubtful(ListKind::Show | ListKind::Support, _)) {
            let cause = "a projection for models has to be a list of variables that ends in 0";
            return Err(Error::syntax(&counting.file, line, 1, cause));
        }
    }
    let listed = |kind: ListKind| {
        let is_of_kind = |s: &&Statement| matches!(s, Statement::List(other, _) if *other == kind);
        let mut lines = counting.statements.iter().filter(is_of_kind).peekable();
        lines.peek().is_some().then(|| lines.flat_map(Statement::vars).collect())
    };
    Ok(listed(ListKind::Show).or(listed(ListKind::Support)).filter(|_| counting.is_projected()))
}

impl Models {
    /// True once there has been a model, and false once there is known to be none.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// Whether the iterator has ended because no model is left.
    pub fn is_complete(&self) -> bool {
        self.state == State::Complete
    }

    /// If there is no model, assumptions that are enough to leave none.
    pub fn core(&self) -> &[Lit] {
        &self.core
    }

    /// What simplifying gave.
    pub fn simplified(&self) -> &Simplified {
        self.solver.simplified()
    }

    pub(crate) fn way_back(&self) -> &Map {
        self.solver.map()
    }

    fn first(&mut self) -> Result<Option<Vec<Lit>>> {
        let Response { answer, core } = self.search(None)?;
        (self.verdict, self.core) = (answer.verdict, core);
        match answer.verdict {
            Verdict::True => {}
            Verdict::False => return Ok(self.end(State::Complete)),
            Verdict::Unknown => return Ok(self.end(State::Stopped)),
        }
        let model = self.project(&answer)?;
        self.known = Values::of(&model);
        Ok(Some(model))
    }

    fn another(&mut self) -> Result<Option<Vec<Lit>>> {
        loop {
            // A cube on all the variables has room for one model.
            if self.cube.len() < self.shown.len() {
                let differs = |(at, var): (usize, &Var)| var.lit(!self.known.get(at));
                let difference: Vec<Lit> = self.shown.iter().enumerate().map(differs).collect();
                let answer = self.search(Some(&difference))?.answer;
                match answer.verdict {
                    Verdict::True => return self.split(&answer).map(Some),
                    Verdict::Unknown => return Ok(self.end(State::Stopped)),
                    Verdict::False => {}
                }
            }
            let Some(half) = self.waiting.pop() else { return Ok(self.end(State::Complete)) };
            self.cube.truncate(half.depth);
            self.cube.push(half.lit);
            self.known = half.known;
        }
    }

    /// Goes on in the half of the cube that has the new model, and gives that.
    fn split(&mut self, answer: &Answer) -> Result<Vec<Lit>> {
        let model = self.project(answer)?;
        let differs = |&(at, lit): &(usize, &Lit)| lit.is_positive() != self.known.get(at);
        let Some((_, &lit)) = model.iter().enumerate().find(differs) else {
            return Err(self.solver.options.solver.blame("it is a model that was ruled out"));
        };
        let known = std::mem::replace(&mut self.known, Values::of(&model));
        self.waiting.push(Half { depth: self.cube.len(), lit: !lit, known });
        self.cube.push(lit);
        debug_assert!(self.waiting.len() <= self.cube.len() && self.cube.len() <= self.shown.len());
        Ok(model)
    }

    fn search(&mut self, constraint: Option<&[Lit]>) -> Result<Response> {
        let left = self.deadline.map(|end| end.saturating_duration_since(Instant::now()));
        self.solver.options.simplify.time_limit = left;
        self.solver.search(&self.cube, constraint)
    }

    /// The values of the shown variables. One that the answer leaves out is in no clause.
    fn project(&self, answer: &Answer) -> Result<Vec<Lit>> {
        if self.way_back().lacks_move(answer) {
            return Err(self.solver.options.solver.blame("it has no move, which models need"));
        }
        let is_true = |var: Var| answer.assignment.binary_search(&var.lit(true)).is_ok();
        Ok(self.shown.iter().map(|&var| var.lit(is_true(var))).collect())
    }

    fn end(&mut self, state: State) -> Option<Vec<Lit>> {
        self.state = state;
        None
    }
}

impl Iterator for Models {
    type Item = Result<Vec<Lit>>;

    fn next(&mut self) -> Option<Result<Vec<Lit>>> {
        let found = match (self.state, self.verdict) {
            (State::Searching, Verdict::True) => self.another(),
            (State::Searching, _) => self.first(),
            _ => Ok(None),
        };
        found.inspect_err(|_| self.state = State::Stopped).transpose()
    }
}
