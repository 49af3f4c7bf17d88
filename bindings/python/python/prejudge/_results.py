"""What the calls give back."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, SupportsIndex

from prejudge import _native
from prejudge._names import Literals, Names
from prejudge._options import Path


@dataclass(frozen=True)
class Answer:
    """An answer for the original formula.

    Attributes:
        verdict: Whether the formula is true, or None if a limit was met first.
        assignment: A model. For a QBF, the winner's move if the outermost block is the winner's.
        core: If the assumptions make the formula false, some that are enough to do so.
        named: The value of each assigned variable that has a name.
        stats: What simplifying did, with the keys of `prejudge --stats`.
        proof_is_partial: Whether a proof was written that covers only the simplifying.
        why_no_functions: If functions were asked for and no file was written, the cause.
    """

    verdict: bool | None
    assignment: list[int]
    core: list[int]
    named: dict[str, bool] = field(repr=False)
    stats: dict[str, Any] = field(repr=False, compare=False)
    proof_is_partial: bool = field(repr=False)
    why_no_functions: str | None = field(default=None, repr=False)

    def __bool__(self) -> bool:
        """The verdict, as `if solve(...)` suggests. One that is not known raises ValueError."""
        if self.verdict is None:
            raise ValueError("the formula was not decided, so its answer is neither true nor false")
        return self.verdict


def values_by_name(names: dict[str, int], assignment: list[int]) -> dict[str, bool]:
    values = {abs(literal): literal > 0 for literal in assignment} if names else {}
    return {name: values[variable] for name, variable in names.items() if variable in values}


@dataclass(frozen=True)
class Checked:
    """The outcome of `check`, which is true if the certificate holds.

    Attributes:
        verified: Whether it holds.
        verdict: The truth value that it establishes, if any.
        explanation: What was established, or where and why the certificate fails.
    """

    verified: bool
    verdict: bool | None
    explanation: str

    def __bool__(self) -> bool:
        return self.verified


@dataclass(frozen=True)
class Consistency:
    """The outcome of `consistency`.

    Attributes:
        verdict: False for an inconsistency, True by a model or a theorem, and else None.
        values: The model or the winning move, if the method found one, by the names of variables.
        stopped: Whether the method was ended early.
        summary: What it found, in one line.
    """

    verdict: bool | None
    values: dict[str, str]
    stopped: bool
    summary: str


class Simplified:
    """A simplified formula, with the way back. `simplify` makes it. It serves one thread at a time.

    Attributes:
        verdict: Whether the formula is true, or None if simplifying did not decide it.
        variables: The number of variables of the simplified formula.
        names: The variable of the original that each name stands for.
        stats: What each pass did, with the keys of `prejudge --stats`.
    """

    def __init__(self, native: _native.Incremental, names: Names) -> None:
        self._native, self._names = native, names
        verdict, variables, stats = native.summary()
        self.verdict: bool | None = verdict
        self.variables: int = variables
        self.names: dict[str, int] = names.unique()
        self.stats: dict[str, Any] = json.loads(stats)

    def __repr__(self) -> str:
        left = self.stats["after"]
        size = f"{left['variables']} variables and {left['clauses']} clauses left"
        return f"<prejudge.Simplified: verdict {self.verdict}, {size}>"

    @cached_property
    def clauses(self) -> list[list[int]]:
        """The clauses. Neither the list nor a clause is ever empty, which some solvers fail on.

        A decided formula is `[[1]]` or `[[1], [-1]]`, unless it is true and has frozen variables.
        If those are free of any clause, the list has a tautology.
        """
        return self._native.clauses() or [[self.variables, -self.variables]]

    @cached_property
    def prefix(self) -> list[tuple[str, list[int]]]:
        """The blocks, outermost first, each as "a" or "e" and its variables. Empty for CNF."""
        return self._native.prefix()

    def extend(self, model: Iterable[SupportsIndex] | None = None) -> list[int]:
        """Turns a model of the simplified formula into one of the original.

        For a QBF it turns a winning move into one for the player of the original's outermost block.
        If simplifying decided the formula, no model is needed.

        Raises:
            ValueError: If there is no model, or it does not satisfy the simplified formula.
        """
        if model is None and self.verdict is None:
            raise ValueError("there is no model to extend: did the solver find none?")
        return self._names.shown(self._native.extend(() if model is None else model))

    def solve(self, assume: Literals = ()) -> Answer:
        """Solves under assumptions on frozen variables of the original, any number of times.

        The options of `simplify` hold for each call, and the solver keeps what it has learnt.

        Raises:
            ValueError: If a variable is not frozen.
        """
        verdict, assignment, core = self._native.solve(self._names.numbers(assume, "assume"))
        named = values_by_name(self.names, assignment)
        assignment, core = self._names.shown(assignment), self._names.core(core)
        return Answer(verdict, assignment, core, named, self.stats, proof_is_partial=False)

    def add_clause(self, clause: Literals) -> None:
        """Adds a clause on frozen variables of the original, which only `solve` takes note of."""
        self._native.add_clause(self._names.numbers(clause, "clause"))

    def output_variable(self, variable: int) -> int:
        """The number that a frozen variable has in `clauses`, which only `compact` changes."""
        [known] = self._names.numbers([variable], "variable")
        number = self._native.output_variable(known) if known > 0 else None
        if number is None:
            raise ValueError(f"variable {variable} is not in the simplified formula")
        return number

    def write(self, path: Path) -> None:
        """Writes the formula as DIMACS or QDIMACS, compressed if the name ends in .gz or such."""
        self._native.write(path, is_map=False)

    def write_map(self, path: Path) -> None:
        """Writes the map for `prejudge extend`."""
        self._native.write(path, is_map=True)
