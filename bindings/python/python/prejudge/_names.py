"""Between the variables as the caller knows them and those of the clauses."""

import operator
import warnings
from collections.abc import Iterable
from typing import SupportsIndex, TypeAlias

# Numbers, or names with an optional "-" in front.
Literals: TypeAlias = Iterable[SupportsIndex | str]


class Names:
    """The names of an input's variables.

    Args:
        pairs: Each name, with its variable in the clauses.
        is_numbered: Whether the input is a circuit that has numbers for names.
        wants_names: The option `names`, under which integers are those numbers.
        gates: Variables that no answer shows.
    """

    def __init__(
        self,
        pairs: Iterable[tuple[str, int]] = (),
        is_numbered: bool = False,
        wants_names: bool = False,
        gates: Iterable[int] = (),
    ) -> None:
        self._variables: dict[str, list[int]] = {}
        for name, variable in pairs:
            self._variables.setdefault(name, []).append(variable)
        self._is_numbered, self._hidden = is_numbered, set(gates)
        # The circuit's number of each variable, if integers mean those. An answer is made of
        # integers, so every name has to be one.
        self._own: dict[int, int] | None = None
        if is_numbered and wants_names and all(map(_is_number, self._variables)):
            self._own = {variable: int(name) for name, variable in self.unique().items()}

    def unique(self) -> dict[str, int]:
        return {name: found[0] for name, found in self._variables.items() if len(found) == 1}

    def reveal(self, variables: Iterable[int]) -> None:
        """Has answers show these, even if they are gates."""
        self._hidden.difference_update(variables)

    def shown(self, literals: list[int]) -> list[int]:
        """Literals of the clauses, as an answer gives them."""
        if (own := self._own) is not None:
            return [own[n] if n > 0 else -own[-n] for n in literals if abs(n) in own]
        return [n for n in literals if abs(n) not in self._hidden] if self._hidden else literals

    def core(self, literals: list[int]) -> list[int]:
        """Like `shown`, but a gate that was assumed stays."""
        return literals if self._own is None else self.shown(literals)

    def numbers(self, literals: Literals, place: str, stacklevel: int = 3) -> list[int]:
        """The caller's literals as those of the clauses. `stacklevel` is that of a warning."""
        if isinstance(literals, str) or not isinstance(literals, Iterable):
            raise TypeError(f"{place}: expected a list, found {literals!r}")
        numbers, differing = [], None
        for literal in literals:
            if isinstance(literal, str):
                numbers.append(self._named(literal, place))
            elif not isinstance(literal, SupportsIndex):
                raise TypeError(f"{place}: expected an integer or a name, found {literal!r}")
            elif self._own is not None:
                numbers.append(self._named(str(operator.index(literal)), place))
            else:
                numbers.append(operator.index(literal))
                variable = abs(numbers[-1])
                if self._is_numbered and self._variables.get(str(variable)) != [variable]:
                    differing = differing or variable
        if differing:
            warnings.warn(
                f"{place}: {differing} is a variable of the translation to clauses, and differs "
                f'from the one that the circuit calls {differing}, which is "{differing}"',
                stacklevel=stacklevel,
            )
        return numbers

    def _named(self, literal: str, place: str) -> int:
        # The name of a negative literal is known with its "-".
        opposite = literal[1:] if literal.startswith("-") else f"-{literal}"
        for name, sign in (literal, 1), (opposite, -1):
            match self._variables.get(name, []):
                case [variable]:
                    return sign * variable
                case [first, second, *_]:
                    both = f"variables {first} and {second} are both named {name!r}"
                    raise ValueError(f"{place}: {both}")
        hint = "" if self._variables else "; names come from a file, under names=True"
        raise ValueError(f"{place}: no variable is named {literal.removeprefix('-')!r}{hint}")


def _is_number(name: str) -> bool:
    """Whether the name is a positive integer, plainly written."""
    return name.isascii() and name.isdecimal() and not name.startswith("0")
