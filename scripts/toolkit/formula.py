"""Formulas in clausal form, gates, and their DIMACS and QDIMACS text."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import product

Clause = list[int]
Block = tuple[str, list[int]]


@dataclass
class Formula:
    """A CNF if the prefix is empty, otherwise a QBF whose blocks are ("e" or "a", variables)."""

    clauses: list[Clause] = field(default_factory=list)
    prefix: list[Block] = field(default_factory=list)
    variables: int = 0

    def fresh(self, count: int, quantifier: str | None = None) -> list[int]:
        """New variables, bound innermost if a quantifier is given."""
        new = list(range(self.variables + 1, self.variables + count + 1))
        self.variables += count
        if quantifier:
            self.prefix = merged([*self.prefix, (quantifier, new)])
        return new

    def occurring(self) -> set[int]:
        return {abs(lit) for clause in self.clauses for lit in clause}

    def closed_prefix(self) -> list[Block]:
        """The prefix, with the free variables bound existentially and outermost."""
        free = self.occurring().difference(v for _, block in self.prefix for v in block)
        return merged([("e", sorted(free)), *self.prefix])

    def text(self) -> str:
        lines = [f"p cnf {self.variables} {len(self.clauses)}\n"]
        lines += [f"{quantifier} {line(block)}" for quantifier, block in self.prefix]
        lines += map(line, self.clauses)
        return "".join(lines)


def line(numbers: Iterable[int]) -> str:
    return " ".join([*map(str, numbers), "0\n"])


def merged(blocks: Iterable[Block]) -> list[Block]:
    """The same prefix in non-empty, alternating blocks."""
    prefix: list[Block] = []
    for quantifier, variables in blocks:
        if prefix and prefix[-1][0] == quantifier:
            prefix[-1][1].extend(variables)
        elif variables:
            prefix.append((quantifier, list(variables)))
    return prefix


def and_gate(output: int, inputs: Sequence[int]) -> list[Clause]:
    return [[-output, lit] for lit in inputs] + [[output, *(-lit for lit in inputs)]]


def ite_gate(output: int, condition: int, then: int, otherwise: int) -> list[Clause]:
    return [
        [-output, -condition, then],
        [output, -condition, -then],
        [-output, condition, otherwise],
        [output, condition, -otherwise],
    ]


def xor_gate(output: int, inputs: Sequence[int]) -> list[Clause]:
    """Each clause forbids one assignment with an odd number of true literals."""
    literals = [output, *inputs]
    return [
        [sign * lit for sign, lit in zip(signs, literals, strict=True)]
        for signs in product((1, -1), repeat=len(literals))
        if signs.count(-1) % 2
    ]
