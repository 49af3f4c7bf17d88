"""A certifying, reversible preprocessor for SAT and QBF.

    >>> import prejudge
    >>> prejudge.solve([[1, 2], [-1]]).assignment
    [-1, 2]

A formula is a list of clauses, a path to a DIMACS, QDIMACS, QCIR or QCSP file, or a formula of
PySAT or PyQBF. Literals are integers, as in DIMACS. A prefix is a list of ("a" or "e", variables),
outermost first. `Options` lists the keywords that the calls share.

A call lets other threads run, and ends on Ctrl-C. Bad input raises ValueError or TypeError, a file
that cannot be used OSError, and an outside solver that fails RuntimeError.
"""

import json
from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import Any, Unpack

from prejudge import _native
from prejudge._counts import Prepared, count, simplify_for
from prejudge._inputs import Formula, Prefix, prepare, read
from prejudge._names import Literals, Names
from prejudge._options import Limits, Options, Path, only_limits
from prejudge._results import Answer, Checked, Consistency, Simplified, values_by_name

__all__ = [
    "PASSES",
    "TUNABLES",
    "Answer",
    "Checked",
    "Consistency",
    "Limits",
    "Options",
    "Prepared",
    "Simplified",
    "analyze",
    "check",
    "consistency",
    "count",
    "models",
    "simplify",
    "simplify_for",
    "solve",
]

__version__: str = _native.version()
# What each pass does, and each tunable's default.
PASSES: Mapping[str, str] = MappingProxyType(dict(_native.passes()))
TUNABLES: Mapping[str, int] = MappingProxyType(dict(_native.tunables()))


def simplify(
    clauses: Formula,
    prefix: Prefix | None = None,
    freeze: Literals = (),
    **options: Unpack[Options],
) -> Simplified:
    """Gives a simpler formula with the same truth value, and the way back to this one.

    Args:
        clauses: The formula.
        prefix: Its quantifiers, for a list of clauses. A variable that is not bound is existential
            and outermost.
        freeze: Variables, or "all", on which the models stay as they are. They can then be assumed,
            in `Simplified.solve` or in any solver.
        options: See `Options`.
    """
    problem, settings, names = prepare(clauses, prefix, freeze, (), options)
    return Simplified(_native.Incremental(problem, settings), names)


def solve(
    clauses: Formula,
    prefix: Prefix | None = None,
    *,
    assume: Literals = (),
    functions: Path | None = None,
    **options: Unpack[Options],
) -> Answer:
    """Simplifies and solves. A model is checked against the formula first.

    Args:
        clauses: The formula.
        prefix: Its quantifiers, for a list of clauses.
        assume: Literals to take as true. For many sets of them, see `Simplified.solve`.
        functions: A file for the winner's Skolem or Herbrand functions, in AIGER, which `check`
            verifies. It is in ASCII if its name ends in `.aag`.
        options: See `Options`.
    """
    problem, settings, names = prepare(clauses, prefix, (), assume, options)
    reply, stats, is_partial, why_no_functions = _native.solve(problem, settings, functions)
    verdict, assignment, core = reply
    named = values_by_name(names.unique(), assignment)
    assignment, core = names.shown(assignment), names.core(core)
    return Answer(verdict, assignment, core, named, json.loads(stats), is_partial, why_no_functions)


def models(
    clauses: Formula,
    prefix: Prefix | None = None,
    freeze: Literals = (),
    *,
    assume: Literals = (),
    **options: Unpack[Options],
) -> Iterator[list[int]]:
    """Gives the distinct models, each found only when it is asked for.

    Args:
        clauses: The formula. The models of a QBF are the winning moves of its outermost block.
        prefix: Its quantifiers, for a list of clauses.
        freeze: The variables to project on, besides those of a file's `c p show` or `c ind` lines.
            With neither, models are on all variables.
        assume: Literals that hold in each model.
        options: See `Options`. The time limit is for all models together.

    Raises:
        TimeoutError: From the iterator, if the time limit or the memory limit ends the list.
    """
    problem, settings, names = prepare(clauses, prefix, freeze, assume, options)
    return _drain(_native.Models(problem, settings), names)


def _drain(found: _native.Models, names: Names) -> Iterator[list[int]]:
    yield from map(names.shown, iter(found.next, None))
    if not found.is_complete():
        raise TimeoutError("a limit on time or memory was met, and there may be more models")


def check(
    clauses: Formula,
    prefix: Prefix | None = None,
    *,
    proof: Path,
    result: Simplified | Path | None = None,
    lrat: Path | None = None,
    **limits: Unpack[Limits],
) -> Checked:
    """Checks a file with a proof, or with a solver's output, as `prejudge check` does.

    Args:
        clauses: The formula.
        prefix: Its quantifiers, for a list of clauses.
        proof: The file.
        result: For a proof that decides nothing, the simplified formula that it leads to.
        lrat: A file for the needed part of a refutation, as LRAT, if that is verified.
        limits: See `Limits`.

    Raises:
        TimeoutError: If the check is ended early.
    """
    if lrat is not None and result is not None:
        raise ValueError("LRAT is made from a refutation, which takes no result")
    problem, settings, _ = prepare(clauses, prefix, (), (), only_limits(limits))
    goal = None
    if isinstance(result, Simplified):
        goal = read(result._native.clauses(), result.prefix, {})[0]
    elif result is not None:
        goal = prepare(result, None, (), (), {})[0]
    return Checked(*_native.check(problem, proof, goal, lrat, settings))


def analyze(
    clauses: Formula, prefix: Prefix | None = None, **limits: Unpack[Limits]
) -> dict[str, Any]:
    """Gives the sizes, widths and structure of a formula, as `prejudge analyze --json` does.

    Raises:
        TimeoutError: If the analysis is ended early.
    """
    problem, settings, _ = prepare(clauses, prefix, (), (), only_limits(limits))
    report: dict[str, Any] = json.loads(_native.analyze(problem, settings))
    return report


def consistency(
    clauses: Formula,
    prefix: Prefix | None = None,
    *,
    method: str,
    k: int | None = None,
    threads: int | None = None,
    **limits: Unpack[Limits],
) -> Consistency:
    """Runs one consistency algorithm on the formula as it is written.

    Args:
        clauses: The formula.
        prefix: Its quantifiers, for a list of clauses.
        method: "ac", "pac", "sac", "judge", "cover" or "search".
        k: The most variables in a judgement, or atoms in a union of "cover".
        threads: The threads that peek.
        limits: See `Limits`.
    """
    options: Options = {**only_limits(limits), "k": k, "threads": threads}
    problem, settings, _ = prepare(clauses, prefix, (), (), options)
    verdict, values, stopped, summary = _native.consistency(problem, method, settings)
    return Consistency(verdict, dict(values), stopped, summary)
