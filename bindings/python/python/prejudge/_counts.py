"""Counting models, and simplifying for a counter or a sampler."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Literal, SupportsIndex, TypeAlias, Unpack

from prejudge import _native
from prejudge._inputs import Formula, prepare
from prejudge._names import Literals, Names
from prejudge._options import Options, Path

# A float means the decimal that it prints as.
Weight: TypeAlias = int | Fraction | Decimal | float | str
Weights: TypeAlias = Mapping[int, Weight] | Mapping[str, Weight]


def count(
    clauses: Formula,
    *,
    show: Literals | None = None,
    weights: Weights | None = None,
    **options: Unpack[Options],
) -> int | Fraction:
    """Gives the exact number of models, or with weights the sum of theirs, as a Fraction.

    Args:
        clauses: The formula. A file's own counting lines hold too.
        show: The variables to project on: models that differ only in others count as one.
        weights: For literals. If only one of a variable's two has a weight w, the other has 1 - w.
        options: See `Options`. Here `solver` is an outside counter for what simplifying leaves.

    Raises:
        TimeoutError: If the count is ended early.
    """
    problem, settings, names = prepare(clauses, None, (), (), options)
    is_weighted, is_negative, parts = _native.count(
        _stated(problem, names, show, weights), settings
    )
    above, below = (int.from_bytes(part, "little") for part in parts)
    return Fraction(-above if is_negative else above, below) if is_weighted or below > 1 else above


class Prepared:
    """A formula for a counter or a sampler. `simplify_for` makes it.

    Attributes:
        variables: Its number of variables, some of which may be in no clause.
        show: The variables to count or sample on, or None for all. For a sampler they are an
            independent support.
    """

    def __init__(self, native: _native.Prepared) -> None:
        self._native = native
        self.variables, self.show = native.variables()

    @cached_property
    def clauses(self) -> list[list[int]]:
        return self._native.clauses()

    def extend(self, sample: Iterable[SupportsIndex]) -> list[int]:
        """Turns a sample, on `show` or on all variables, into a model of the original."""
        return self._native.extend(sample)

    def write(self, path: Path) -> None:
        """Writes it in the format of the Model Counting Competition, with any weights."""
        self._native.write(path)


def simplify_for(
    program: Literal["counter", "sampler"],
    clauses: Formula,
    freeze: Literals = (),
    *,
    show: Literals | None = None,
    weights: Weights | None = None,
    **options: Unpack[Options],
) -> Prepared:
    """Gives a simpler formula with the same count, and for a sampler with matching models.

    `freeze` has variables that are to stay. The other arguments are those of `count`.
    """
    if program not in ("counter", "sampler"):
        raise ValueError(f'the program is {program!r}, and not "counter" or "sampler"')
    problem, settings, names = prepare(clauses, None, freeze, (), options)
    return Prepared(_native.Prepared(_stated(problem, names, show, weights), program, settings))


def _stated(
    problem: _native.Problem, names: Names, show: Literals | None, weights: Weights | None
) -> _native.Problem:
    shown = None if show is None else names.numbers(show, "show")
    literals, numbers = names.numbers(weights or (), "weights"), (weights or {}).values()
    return problem.state(shown, list(zip(literals, map(str, numbers), strict=True)))
