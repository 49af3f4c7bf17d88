"""Lists, files and the formulas of PySAT and PyQBF, as problems for the compiled part.

Those packages are known by their attributes, so neither has to be installed.
"""

import copy
import os
import pathlib
import warnings
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any, Protocol, SupportsIndex, TypeAlias

from prejudge import _native
from prejudge._names import Literals, Names
from prejudge._options import Options, Path, Settings, settle


class HasClauses(Protocol):
    """PySAT's `CNF`, or PyQBF's `PCNF`."""

    @property
    def clauses(self) -> Iterable[Iterable[SupportsIndex]]: ...
    @property
    def nv(self) -> int: ...


class Circuit(Protocol):
    """PyQBF's `QCIR`."""

    def to_pcnf(self) -> HasClauses: ...


Formula: TypeAlias = Iterable[Iterable[SupportsIndex]] | Path | HasClauses | Circuit
Prefix: TypeAlias = Iterable[tuple[str, Iterable[SupportsIndex]]]

_LARGEST_VARIABLE = 2**31 - 1
# From a function that `prepare` calls to the code that called the package.
_CALLER = 4


def prepare(
    formula: Formula, prefix: Prefix | None, freeze: Literals, assume: Literals, options: Options
) -> tuple[_native.Problem, Settings, Names]:
    """Everything that a call was given, in the compiled part's terms."""
    settings = settle(options)
    freezes_all = isinstance(freeze, str) and freeze == "all"

    if isinstance(formula, str | os.PathLike):
        proof = pathlib.Path(settings.proof) if settings.proof else None
        if proof and proof.exists() and proof.samefile(formula):
            raise ValueError(f"{proof} cannot be both the input and the proof")
        problem, names = read(formula, prefix, options)
    elif hasattr(formula, "to_pcnf"):
        formula, names = _clausify(formula, bool(options.get("names")))
    else:
        names = Names()
    settings.freeze = None if freezes_all else names.numbers(freeze, "freeze", _CALLER)
    settings.assume = names.numbers(assume, "assume", _CALLER)
    names.reveal(settings.freeze or [])
    if not isinstance(formula, str | os.PathLike):
        # Lists have no header, so a variable exists once it has been mentioned.
        problem, _ = read(formula, prefix, options, [*(settings.freeze or []), *settings.assume])
    return problem, settings, names


def read(
    formula: Formula, prefix: Prefix | None, options: Options, mentioned: Sequence[int] = ()
) -> tuple[_native.Problem, Names]:
    is_qbf = bool(options.get("qbf"))
    if isinstance(formula, str | os.PathLike):
        if prefix is not None:
            raise ValueError("a file has its own prefix, and takes no other")
        wants_names, is_relaxed = bool(options.get("names")), bool(options.get("relaxed"))
        problem, oddity, names, is_numbered = _native.Problem.of_file(
            formula, wants_names, is_relaxed, is_qbf, settle(options).memory_limit
        )
        if oddity:
            warnings.warn(oddity, stacklevel=_CALLER)
        return problem, Names(names, is_numbered, wants_names)
    clauses, own_prefix, declared = _parts(formula)
    if own_prefix and prefix is not None:
        raise ValueError("the formula has its own prefix, and takes no other")
    blocks = own_prefix or [_block(at, block) for at, block in enumerate(prefix or ())]
    declared = min(max([declared, *map(abs, mentioned)]), _LARGEST_VARIABLE)
    return _native.Problem.of_lists(
        clauses, blocks if blocks or is_qbf else None, declared
    ), Names()


def _clausify(circuit: Any, wants_names: bool) -> tuple[HasClauses, Names]:
    """The clauses of PyQBF's `QCIR`, whose own `to_pcnf` renames it and adds to its prefix."""
    # The clauses from an earlier call are of no use, and PySAT forbids a deep copy of them.
    circuit = copy.copy(circuit)
    circuit.pcnf = None
    circuit = copy.deepcopy(circuit)
    has_names = not getattr(circuit, "cleansed", True)
    try:
        clauses = circuit.to_pcnf()
    except KeyError as error:
        raise ValueError(f"{error} is neither a variable nor an earlier gate") from None
    gates = dict.fromkeys(gate.vid for gate in getattr(circuit, "gates", ()))
    if gates:
        # Each earlier call of `to_pcnf` has left the gates in the prefix once more.
        clauses.prefix = [number for number in clauses.prefix if number not in gates] + [*gates]
    numbers = circuit.cleanse_mapping if has_names else {}
    pairs = [(name, number) for name, number in numbers.items() if number not in gates]
    is_numbered = any(name.isdecimal() for name, _ in pairs)
    return clauses, Names(pairs, is_numbered, wants_names, gates)


_Block: TypeAlias = tuple[bool, Iterable[SupportsIndex]]


def _parts(formula: Any) -> tuple[Iterable[Iterable[SupportsIndex]], list[_Block], int]:
    """The clauses, the prefix and the count of variables."""
    if hasattr(formula, "soft"):
        raise TypeError("weighted (MaxSAT) formulas are not supported; pass the hard clauses")
    if getattr(formula, "atmosts", None):
        raise ValueError("cardinality constraints are not supported; encode them as clauses")
    if hasattr(formula, "clauses") and hasattr(formula, "nv"):
        # PyQBF lists the variables from the outside in, and negates the universal ones.
        runs = groupby(getattr(formula, "prefix", ()), key=lambda number: number < 0)
        blocks: list[_Block] = [(is_universal, list(map(abs, run))) for is_universal, run in runs]
        return formula.clauses, blocks, formula.nv
    if not isinstance(formula, Iterable):
        raise TypeError(f"expected clauses, a path or a formula, found {formula!r}")
    return formula, [], 0


def _block(at: int, block: Any) -> _Block:
    match block:
        case ("a" | "e" as letter, variables):
            return letter == "a", variables
    raise ValueError(f'prefix[{at}]: expected ("a" or "e", variables), found {block!r}')
