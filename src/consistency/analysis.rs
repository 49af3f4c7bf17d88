//! What can be told about an instance without solving it, and which method is sure to decide it.

use serde::Serialize;

use super::Method;
use super::classes::{Classes, is_affine};
use super::language::Language;
use crate::budget::Limits;
use crate::formula::Quantifier;
use crate::qcsp::{Instance, Universe};
use crate::width;

#[derive(Debug, Serialize)]
pub struct Analysis {
    pub variables: usize,
    pub universal_variables: usize,
    pub atoms: usize,
    pub largest_arity: usize,
    /// `None` if a sort is infinite.
    pub largest_domain: Option<usize>,
    pub prenex: bool,
    /// The blocks of the prefix, or of the prenex form, outermost first.
    pub prefix: Vec<Block>,
    pub q_width_at_most: usize,
    pub coverwidth_at_most: usize,
    /// `None` unless every variable has two values.
    pub boolean: Option<Boolean>,
    /// These two are `None` if the language is infinite, or too large to search.
    pub ac_decides_language: Option<bool>,
    pub slice_semilattice: Option<bool>,
    /// The methods that a theorem makes sure to decide the instance, the cheapest kind first.
    pub decided_by: Vec<Guarantee>,
}

#[derive(Debug, Serialize)]
pub struct Block {
    pub quantifier: &'static str,
    pub variables: usize,
}

#[derive(Debug, Serialize)]
pub struct Boolean {
    #[serde(flatten)]
    pub classes: Classes,
    pub affine: bool,
}

#[derive(Debug, Serialize)]
pub struct Guarantee {
    pub method: Method,
    pub k: Option<usize>,
    pub because: String,
}

pub fn analyze(instance: &Instance, limits: &Limits) -> Analysis {
    let sentence = &instance.sentence;
    let (language, finite) = (Language::of(instance), instance.is_finite());
    let (set_function, slice_semilattice) =
        (language.has_set_function(limits), language.has_slice_semilattice(limits));
    let (q_width, coverwidth) =
        (width::q_width(instance, limits), width::coverwidth(instance, limits));
    let by_language = [Method::Ac, Method::Pac, Method::Sac].into_iter().find_map(|method| {
        let because = by_language(instance, method, || set_function, || slice_semilattice)?;
        Some(Guarantee { method, k: None, because })
    });
    let by_width =
        [(Method::Judge, q_width), (Method::Cover, coverwidth)].into_iter().filter(|_| finite);
    let by_width = by_width.map(|(method, k)| Guarantee {
        method,
        k: Some(k.max(1)),
        because: narrow(method, k),
    });
    let block = |(quantifier, variables): (Quantifier, Vec<_>)| Block {
        quantifier: if quantifier == Quantifier::Exists { "exists" } else { "forall" },
        variables: variables.len(),
    };
    let sizes = || sentence.variables().map(|variable| instance.size(variable) as usize);
    let classes = language.classes.filter(|_| sizes().all(|size| size == 2));
    Analysis {
        variables: sentence.variables().len(),
        universal_variables: sentence
            .variables()
            .filter(|&variable| sentence.is_universal(variable))
            .count(),
        atoms: sentence.atoms().count(),
        largest_arity: sentence.atoms().map(|(.., arguments)| arguments.len()).max().unwrap_or(0),
        largest_domain: finite.then(|| sizes().max().unwrap_or(0)),
        prenex: sentence.is_prenex(),
        prefix: sentence.prefix().into_iter().map(block).collect(),
        q_width_at_most: q_width,
        coverwidth_at_most: coverwidth,
        boolean: classes.map(|classes| Boolean { classes, affine: is_affine(instance) }),
        ac_decides_language: set_function.filter(|_| finite),
        slice_semilattice: slice_semilattice.filter(|_| finite),
        decided_by: by_language.into_iter().chain(by_width).collect(),
    }
}

/// Why the instance is true if the method finds no inconsistency in it, where a theorem says so.
pub(super) fn theorem(
    instance: &Instance,
    method: Method,
    k: usize,
    limits: &Limits,
) -> Option<String> {
    match method {
        Method::Ac | Method::Pac | Method::Sac => {
            let language = instance.sentence.is_existential().then(|| Language::of(instance))?;
            by_language(
                instance,
                method,
                || language.has_set_function(limits),
                || language.has_slice_semilattice(limits),
            )
        }
        Method::Judge => Some(width::q_width(instance, limits))
            .filter(|&width| width <= k)
            .map(|w| narrow(method, w)),
        Method::Cover => Some(width::coverwidth(instance, limits))
            .filter(|&width| width <= k)
            .map(|w| narrow(method, w)),
        Method::Search => None,
    }
}

fn narrow(method: Method, width: usize) -> String {
    format!("{} is at most {width}", if method == Method::Judge { "Q-width" } else { "coverwidth" })
}

/// No atom mixes the finite sorts, the points and the sets, so the method must decide each part.
fn by_language(
    instance: &Instance,
    method: Method,
    set_function: impl FnOnce() -> Option<bool>,
    slice_semilattice: impl FnOnce() -> Option<bool>,
) -> Option<String> {
    let sentence = &instance.sentence;
    let uses = |is: fn(&Universe) -> bool| {
        sentence
            .variables()
            .any(|v| !sentence.binding(v).occurrences.is_empty() && is(&instance.sort(v).universe))
    };
    let (points, sets) =
        (uses(|sort| *sort == Universe::Points), uses(|sort| *sort == Universe::Sets));
    if !sentence.is_existential()
        || (points && method == Method::Ac)
        || (sets && method != Method::Sac)
    {
        return None;
    }
    let mut reasons = Vec::new();
    if uses(|sort| matches!(sort, Universe::Finite(_))) || !(points || sets) {
        reasons.push(if set_function() == Some(true) {
            "the language has a homomorphism from its power structure"
        } else if method != Method::Ac && slice_semilattice() == Some(true) {
            "the language has a slice-semilattice polymorphism"
        } else {
            return None;
        });
    }
    reasons.extend(points.then_some("peeks decide the point algebra"));
    reasons.extend(sets.then_some("repeated peeks decide set constraints"));
    Some(reasons.join(", and "))
}
