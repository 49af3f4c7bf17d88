//! An input of any format.

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use crate::budget::{Budget, Limits};
use crate::csp::{Document, Refuter};
use crate::error::Result;
use crate::format::dimacs::{self, Foreign, Reading};
use crate::format::structured::legend::Names;
use crate::format::{Source, opb, structured};
use crate::formula::{Formula, Label, Var};
use crate::qcsp::{Guard, Instance};
use crate::simplify::{Hooks, Options, Pass, Purpose, Simplified, simplify_with};

/// An input as it was written: in DIMACS, QDIMACS, QCIR, QCSP, XCSP3, OPB or KNF, which is known by its content.
///
/// ```
/// use prejudge::{Hooks, Options, Problem, Verdict};
///
/// let circuit = Problem::parse("forall(a)\nexists(b)\noutput(g)\ng = xor(a, b)")?;
/// assert!(circuit.to_formula()?.is_quantified());
/// let simplified = circuit.simplify(&Options::default(), Hooks::default())?;
/// assert_eq!(simplified.verdict, Verdict::True);
/// # Ok::<(), prejudge::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Problem {
    content: Content,
    warning: Option<String>,
}

#[derive(Clone, Debug)]
enum Content {
    /// For OPB, with the lines of [`Problem::names`].
    Clauses(Formula, Vec<String>),
    /// With its translation to clauses, once a run has made that within its limits.
    Sentence(Instance, Option<Box<Formula>>),
    /// Likewise, and with the pass that refuted it before that, if one did.
    #[cfg_attr(not(feature = "xcsp3"), allow(dead_code, reason = "only its reader makes one"))]
    Constraints(Arc<Document>, Option<Box<Formula>>, Option<Pass>),
}

impl From<Formula> for Problem {
    fn from(formula: Formula) -> Problem {
        Problem { content: Content::Clauses(formula, Vec::new()), warning: None }
    }
}

impl Problem {
    /// Reads a file, which may be compressed.
    ///
    /// # Errors
    /// If the file cannot be read, breaks its format, or is past a limit.
    pub fn open(path: impl AsRef<Path>) -> Result<Problem> {
        Problem::read(Source::open(path)?, &Reading::default())
    }

    /// Reads from memory.
    ///
    /// # Errors
    /// As for [`Problem::open`].
    pub fn parse(text: impl AsRef<[u8]>) -> Result<Problem> {
        Problem::read(Source::from_bytes("input", text.as_ref()), &Reading::default())
    }

    /// Reads from any source, in the way that `how` says.
    ///
    /// # Errors
    /// As for [`Problem::open`].
    pub fn read(source: Source, how: &Reading) -> Result<Problem> {
        let limits = Options { memory_limit: how.memory_limit, ..Options::default() }.limits();
        let mut guard = Guard::new(source.name(), limits);
        Problem::read_within(source, how, &mut guard)
    }

    /// Like [`Problem::read`], under the limits of a run.
    pub(crate) fn read_within(
        mut source: Source,
        how: &Reading,
        guard: &mut Guard,
    ) -> Result<Problem> {
        if structured::is_instance(source.peek()?) {
            let (instance, warning) = structured::read_within(source, guard)?;
            return Ok(Problem { content: Content::Sentence(instance, None), warning });
        }
        let named = Foreign::of_name(source.name());
        let head = source.peek()?;
        let is_clausal =
            head.trim_ascii_start().starts_with(b"p ") || head.trim_ascii_start().starts_with(b"c");
        match Foreign::of_opening(head)
            .or(named.filter(|&named| named == Foreign::Opb && !is_clausal))
        {
            #[cfg(feature = "xcsp3")]
            Some(Foreign::Xcsp) => {
                let document = Arc::new(crate::format::xcsp::read(source, guard)?);
                return Ok(Problem {
                    content: Content::Constraints(document, None, None),
                    warning: None,
                });
            }
            Some(Foreign::Opb) if cfg!(feature = "opb") => {
                let (formula, names) = opb::read(source, how.relaxed, guard)?;
                return Ok(Problem { content: Content::Clauses(formula, names), warning: None });
            }
            _ => {}
        }
        let (mut formula, warning) = dimacs::read_within(source, how, guard)?;
        formula.quantified |= how.quantified;
        Ok(Problem { content: Content::Clauses(formula, Vec::new()), warning })
    }

    /// The same problem, with its translation to clauses made within the limits of these options.
    pub(super) fn translated(self, options: &Options) -> Result<Problem> {
        self.translated_within(&mut Guard::new("the input", options.limits()))
    }

    /// Like [`Problem::translated`], but a constraint problem is tightened first, unless a proof has to start
    /// from its plain encoding.
    pub(super) fn translated_for(mut self, options: &Options, hooks: &Hooks) -> Result<Problem> {
        if let Content::Constraints(document, translation @ None, refuter) = &mut self.content
            && hooks.proof.is_none()
        {
            let (limits, tunables) = (options.limits(), &options.tunables);
            let budgets = [(Pass::Peek, tunables.csp_peek), (Pass::Judge, tunables.csp_judge)].map(
                |(pass, millions)| {
                    let steps = if options.passes.contains(pass) {
                        millions as f64 * 1e6 * options.effort
                    } else {
                        0.0
                    };
                    Budget::new(&limits, steps as u64)
                },
            );
            let guard = &mut Guard::new("the input", options.limits());
            let (formula, found) =
                document.model.to_tight_formula(budgets, options.threads, guard)?;
            *translation = Some(Box::new(formula));
            *refuter =
                found.map(|found| if found == Refuter::Peek { Pass::Peek } else { Pass::Judge });
        }
        self.translated(options)
    }

    /// Like [`Problem::translated`], under limits that already run.
    pub(crate) fn translated_within(mut self, guard: &mut Guard) -> Result<Problem> {
        match &mut self.content {
            Content::Sentence(instance, translation @ None) => {
                *translation = Some(Box::new(instance.to_formula_within(guard)?))
            }
            Content::Constraints(document, translation @ None, _) => {
                *translation = Some(Box::new(document.model.to_formula(guard)?))
            }
            _ => {}
        }
        Ok(self)
    }

    /// What was odd about the file, if it was accepted all the same.
    pub fn warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }

    /// The problem in clauses. QCIR and QCSP are translated to a QBF with the same truth value, and XCSP3 is in its plain encoding.
    ///
    /// # Errors
    /// If a sort is infinite, or the translation is too large.
    pub fn to_formula(&self) -> Result<Cow<'_, Formula>> {
        match &self.content {
            Content::Clauses(formula, _) => Ok(Cow::Borrowed(formula)),
            Content::Sentence(_, Some(formula)) | Content::Constraints(_, Some(formula), _) => {
                Ok(Cow::Borrowed(formula))
            }
            Content::Sentence(instance, None) => instance.to_formula().map(Cow::Owned),
            Content::Constraints(document, ..) => {
                document.model.to_formula(&mut Guard::default()).map(Cow::Owned)
            }
        }
    }

    /// The number of variables in [`Problem::to_formula`]. For XCSP3, it is of those that stand for its own.
    pub fn var_count(&self) -> u32 {
        match &self.content {
            Content::Clauses(formula, _) => formula.var_count(),
            Content::Sentence(instance, _) => instance.bit_starts().pop().unwrap_or(0),
            Content::Constraints(document, ..) => document.model.own_booleans(),
        }
    }

    /// The variables that have names, ascending: those that comments name, if [`Reading::names`]
    /// asked for them, or the outermost Boolean variables of QCIR and QCSP. If a comment gives a
    /// name to a negative literal, its variable is called `-NAME`.
    ///
    /// ```
    /// use prejudge::{Problem, Reading, Source, Var};
    ///
    /// let mut how = Reading::default();
    /// how.names = true;
    /// let problem = Problem::read(Source::from_bytes("f", "c 2 wifi\np cnf 2 1\n1 2 0\n"), &how)?;
    /// assert_eq!(problem.var_names(), [(Var::new(2).unwrap(), "wifi".to_owned())]);
    /// # Ok::<(), prejudge::Error>(())
    /// ```
    pub fn var_names(&self) -> Vec<(Var, String)> {
        match &self.content {
            Content::Clauses(formula, lines) if lines.is_empty() => {
                let signed = |Label { name, is_positive }: &Label| match is_positive {
                    true => name.clone(),
                    false => format!("-{name}"),
                };
                formula.names.iter().map(|name| (name.var, signed(&name.text))).collect()
            }
            _ => {
                let lines = self.names();
                Names::parse(&lines).booleans().map(|(var, name)| (var, name.to_owned())).collect()
            }
        }
    }

    /// Whether this is QCIR or QCSP with variables whose names are numbers. Those need not be their
    /// numbers in [`Problem::to_formula`], which [`Problem::var_names`] gives.
    ///
    /// ```
    /// let circuit = prejudge::Problem::parse("exists(7)\noutput(7)")?;
    /// assert!(circuit.numbers_are_names());
    /// assert_eq!(circuit.var_names()[0].0.number(), 1);
    /// # Ok::<(), prejudge::Error>(())
    /// ```
    pub fn numbers_are_names(&self) -> bool {
        let Content::Sentence(Instance { sentence, .. }, _) = &self.content else { return false };
        let mut bindings = sentence.variables().map(|variable| sentence.binding(variable));
        bindings.any(|binding| !binding.hidden && binding.name.bytes().all(|b| b.is_ascii_digit()))
    }

    /// Like [`simplify_with`], and the map also knows the names of a QCIR or QCSP input.
    ///
    /// # Errors
    /// As for [`Problem::to_formula`] and [`simplify_with`], or if a limit is met before QCIR or
    /// QCSP has been translated.
    pub fn simplify(self, options: &Options, hooks: Hooks<'_>) -> Result<Simplified> {
        let start = Instant::now();
        let problem = self.translated_for(options, &hooks)?;
        let refuter =
            if let Content::Constraints(.., refuter) = problem.content { refuter } else { None };
        let (mut formula, names) = problem.into_parts()?;
        if options.purpose != Purpose::Solver {
            super::count::count_by_names(&mut formula, &names)?;
        }
        let mut simplified = simplify_named(formula, names, &options.since(start), hooks)?;
        simplified.stats.decided_by = refuter.or(simplified.stats.decided_by);
        Ok(simplified)
    }

    /// The clauses, and [`Problem::names`].
    pub(super) fn into_parts(self) -> Result<(Formula, Vec<String>)> {
        let names = self.names();
        match self.content {
            Content::Clauses(formula, _) => Ok((formula, names)),
            Content::Sentence(_, Some(formula)) | Content::Constraints(_, Some(formula), _) => {
                Ok((*formula, names))
            }
            _ => Ok((self.to_formula()?.into_owned(), names)),
        }
    }

    /// Lines that tie variables to the user's names, for a map to keep. Empty for DIMACS.
    pub(super) fn names(&self) -> Vec<String> {
        match &self.content {
            Content::Clauses(_, lines) => lines.clone(),
            Content::Constraints(document, ..) => document.model.names(),
            Content::Sentence(instance, _) => structured::names::lines(instance),
        }
    }

    /// The formula, if reading has already made clauses of the input.
    pub(super) fn as_formula(&self) -> Option<&Formula> {
        match &self.content {
            Content::Clauses(formula, _) => Some(formula),
            _ => None,
        }
    }

    pub(super) fn as_formula_mut(&mut self) -> Option<&mut Formula> {
        match &mut self.content {
            Content::Clauses(formula, _) => Some(formula),
            _ => None,
        }
    }

    pub(crate) fn as_document(&self) -> Option<&Document> {
        if let Content::Constraints(document, ..) = &self.content { Some(document) } else { None }
    }

    /// Also gives the number of constraints that are too large to tabulate, whose atoms allow everything.
    pub(super) fn to_instance(&self, limits: &Limits) -> (Cow<'_, Instance>, usize) {
        match &self.content {
            Content::Clauses(formula, _) => (Cow::Owned(Instance::from_formula(formula)), 0),
            Content::Sentence(instance, _) => (Cow::Borrowed(instance), 0),
            Content::Constraints(document, ..) => {
                let (instance, left_out) = document.model.to_instance(limits);
                (Cow::Owned(instance), left_out)
            }
        }
    }
}

pub(super) fn simplify_named(
    formula: Formula,
    names: Vec<String>,
    options: &Options,
    hooks: Hooks<'_>,
) -> Result<Simplified> {
    let mut simplified = simplify_with(formula, options, hooks)?;
    if let Some(map) = &mut simplified.map {
        map.names = names;
    }
    Ok(simplified)
}
