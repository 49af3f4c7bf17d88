"""The keyword options, and their form for the compiled part."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Protocol, TypeAlias, TypedDict, cast

Path: TypeAlias = str | os.PathLike[str]

_MOST = 2**32 - 1


class Event(Protocol):
    """A flag that another thread can set, such as a `threading.Event`."""

    def is_set(self) -> bool: ...


class Limits(TypedDict, total=False):
    """The keywords that every call takes.

    Attributes:
        time_limit: The seconds after which a call gives what it has.
        memory_limit: The MiB that a call stays under.
        cancel: An event that ends the call as the time limit does, for as long as it is set.
    """

    time_limit: float | None
    memory_limit: int | None
    cancel: Event | None


class Options(Limits, total=False):
    """The keywords that `simplify`, `solve` and `models` take beside the `Limits`.

    Attributes:
        passes: The passes that may run, as a list or as "units,pure", "all" or "none".
        disable: Passes that may not. `PASSES` has all their names.
        effort: A factor on every work budget.
        k: The most variables in a judgement.
        tunables: New values for keys of `TUNABLES`.
        threads: The most threads, which never changes the result.
        compact: Whether the simplified formula is renumbered from 1.
        proof: A file for a proof: DRAT for CNF, QRAT for a QBF.
        binary_proof: Whether a DRAT proof is written in binary.
        solver: "varisat", or a command such as "depqbf --qdo", to solve what is left.
        names: Whether comments such as `c 12 NAME` in a file name its variables.
        relaxed: Whether a file may have fewer clauses than its header declares.
        qbf: Whether the formula is a QBF even if it has no prefix.
    """

    passes: str | Iterable[str]
    disable: str | Iterable[str]
    effort: float
    k: int | None
    tunables: Mapping[str, int]
    threads: int | None
    compact: bool
    proof: Path | None
    binary_proof: bool
    solver: str | None
    names: bool
    relaxed: bool
    qbf: bool


@dataclass
class Settings:
    """What `settings.rs` reads. The memory is in bytes, and a `freeze` of None stands for all."""

    passes: str
    disable: str
    effort: float
    k: int | None
    tunables: dict[str, int]
    time_limit: float | None
    memory_limit: int | None
    threads: int | None
    compact: bool
    proof: Path | None
    binary_proof: bool
    solver: str | None
    cancel: Event | None
    freeze: list[int] | None
    assume: list[int]


def settle(options: Options) -> Settings:
    """Fills in the defaults, with nothing frozen or assumed, and refuses what cannot be meant."""
    for name, value in options.items():
        _check(name, value)
    mebibytes = options.get("memory_limit")
    return Settings(
        passes=_joined(options.get("passes", "all")),
        disable=_joined(options.get("disable", "none")),
        effort=options.get("effort", 1.0),
        k=options.get("k"),
        tunables={key: _count(key, n, 0) for key, n in options.get("tunables", {}).items()},
        time_limit=options.get("time_limit"),
        memory_limit=None if mebibytes is None else mebibytes << 20,
        threads=options.get("threads"),
        compact=bool(options.get("compact")),
        proof=options.get("proof"),
        binary_proof=bool(options.get("binary_proof")),
        solver=options.get("solver"),
        cancel=options.get("cancel"),
        freeze=[],
        assume=[],
    )


def only_limits(limits: Limits) -> Options:
    """The limits as options, once it is sure that nothing else is among them."""
    for name in limits.keys() - Limits.__annotations__.keys():
        raise TypeError(
            f"there is no option {name!r}; there are {', '.join(Limits.__annotations__)}"
        )
    return cast(Options, limits)


def _check(name: str, value: object) -> None:
    if name not in Options.__annotations__:
        known = ", ".join(Options.__annotations__)
        raise TypeError(f"there is no option {name!r}; there are {known}")
    if name == "effort" or (name == "time_limit" and value is not None):
        if not isinstance(value, int | float):
            raise TypeError(f"{name} is {value!r}, and not a number")
        if not value >= 0:
            raise ValueError(f"{name} is {value}, and not 0 or more")
    elif value is None:
        return
    elif name in ("k", "threads", "memory_limit"):
        _count(name, value, 0 if name == "k" else 1)
    elif name == "proof" and not isinstance(value, str | os.PathLike):
        raise TypeError(f"proof is {value!r}, and not a path")
    elif name == "cancel" and not hasattr(value, "is_set"):
        raise TypeError(f"cancel is {value!r}, and not an event")
    elif name == "solver" and not isinstance(value, str):
        raise TypeError(f"solver is {value!r}, and not a command")


def _count(name: str, value: object, least: int) -> int:
    if not isinstance(value, int):
        raise TypeError(f"{name} is {value!r}, and not an integer")
    if not least <= value <= _MOST:
        raise ValueError(f"{name} is {value}, and not {least} to {_MOST}")
    return value


def _joined(passes: str | Iterable[str]) -> str:
    return passes if isinstance(passes, str) else ",".join(passes) or "none"
