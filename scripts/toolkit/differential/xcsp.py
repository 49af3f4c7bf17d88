"""Small problems in XCSP3, each constraint with its meaning as the specification states it."""

import operator
from collections.abc import Callable, Sequence
from itertools import combinations, pairwise, product
from math import prod
from random import Random
from typing import Any

Row = tuple[int, ...]
# A text, and its value or truth under the values of all variables.
Term = tuple[str, Callable[[Row], int]]

_ORDERS: dict[str, Callable[[Any, Any], int]] = {
    "lt": operator.lt,
    "le": operator.le,
    "ge": operator.ge,
    "gt": operator.gt,
}
_COMPARISONS = _ORDERS | {"eq": operator.eq, "ne": operator.ne}
_ARITHMETIC: dict[str, Callable[[int, int], int]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "min": min,
    "max": max,
    "dist": lambda a, b: abs(a - b),
}
_CONNECTIVES: dict[str, Callable[[int, int], int]] = {
    "and": operator.and_,
    "or": operator.or_,
    "xor": operator.ne,
    "iff": operator.eq,
    "imp": operator.le,
}


def generate(random: Random) -> tuple[str, list[Row]]:
    """The text, and the solutions in ascending order."""
    maker = _Maker(random)
    constraints = [random.choice(_KINDS)(maker) for _ in range(random.choice((1, 1, 2, 3)))]
    cells = (
        f'<domain for="x[{at}]">{_words(own)}</domain>' for at, own in enumerate(maker.domains)
    )
    array = f'<array id="x" size="[{len(maker.domains)}]">{"".join(cells)}</array>'
    body = "\n".join(text for text, _ in constraints)
    content = _tags(variables=array, constraints=body)
    rows = [row for row in product(*maker.domains) if all(holds(row) for _, holds in constraints)]
    return f'<instance format="XCSP3" type="CSP">{content}</instance>', rows


def _words(items: Sequence[object]) -> str:
    return " ".join(map(str, items))


def _names(scope: Sequence[int]) -> str:
    return _words([f"x[{at}]" for at in scope])


def _tags(**parts: str) -> str:
    return "".join(f"<{name}> {text} </{name}>" for name, text in parts.items())


class _Maker:
    def __init__(self, random: Random) -> None:
        self.random = random
        count, least = random.randint(3, 4), random.choice((0, 0, 0, -2))
        values = range(least, random.randint(3, 5))
        self.domains = [
            sorted(random.sample(values, len(values) - random.randint(0, 1))) for _ in range(count)
        ]

    def on(self, name: str, holds: Callable[[list[int]], object], **parts: str) -> Term:
        """A constraint on all variables in some order. `holds` gets their values."""
        scope = self.random.sample(range(len(self.domains)), len(self.domains))
        text = _tags(**{name: _tags(list=_names(scope), **parts)})
        return text, lambda row: bool(holds([row[at] for at in scope]))

    def numbers(self, least: int, most: int) -> list[int]:
        return [self.random.randint(least, most) for _ in self.domains]

    def condition(self, least: int, most: int) -> tuple[str, Callable[[int], bool]]:
        name, bound = self.random.choice([*_COMPARISONS, "in"]), self.random.randint(least, most)
        if name == "in":
            return f"(in,{bound}..{bound + 1})", lambda value: bound <= value <= bound + 1
        return f"({name},{bound})", lambda value: bool(_COMPARISONS[name](value, bound))

    def measured(
        self, name: str, measure: Callable[[list[int]], int], most: int, **parts: str
    ) -> Term:
        text, fits = self.condition(0, most)
        return self.on(name, lambda values: fits(measure(values)), **parts, condition=text)

    def combined(
        self, table: dict[str, Callable[[int, int], int]], left: Term, right: Term
    ) -> Term:
        name = self.random.choice(list(table))
        return f"{name}({left[0]},{right[0]})", lambda row: table[name](left[1](row), right[1](row))

    def integer(self, depth: int) -> Term:
        at, number = self.random.randrange(len(self.domains)), self.random.randint(1, 3)
        style = self.random.random() if depth else 0
        if style < 0.4:
            return f"x[{at}]", lambda row: row[at]
        text, value = self.integer(depth - 1)
        if style < 0.5:
            return f"div({text},{number})", lambda row: int(value(row) / number)
        if style < 0.6:
            return (
                f"mod({text},{number})",
                lambda row: value(row) - number * int(value(row) / number),
            )
        other = self.integer(depth - 1) if style < 0.85 else (str(number), lambda _: number)
        return self.combined(_ARITHMETIC, (text, value), other)

    def boolean(self, depth: int) -> Term:
        if depth and self.random.random() < 0.5:
            return self.combined(_CONNECTIVES, self.boolean(depth - 1), self.boolean(depth - 1))
        return self.combined(_COMPARISONS, self.integer(2), self.integer(1))

    def intension(self) -> Term:
        text, holds = self.boolean(2)
        return _tags(intension=text), holds

    def extension(self) -> Term:
        random, kind = self.random, self.random.choice(("supports", "conflicts"))
        rows = [
            [random.choice([*own, "*"]) for own in self.domains]
            for _ in range(random.randint(1, 30))
        ]
        text = "".join(f"({','.join(map(str, row))})" for row in rows)

        def is_listed(values: list[int]) -> bool:
            return any(
                all(own in ("*", v) for own, v in zip(row, values, strict=True)) for row in rows
            )

        return self.on(
            "extension", lambda values: is_listed(values) == (kind == "supports"), **{kind: text}
        )

    def regular(self) -> Term:
        moves = {(state, value): self.random.choice("abc") for state in "abc" for value in range(3)}

        def accepts(values: list[int]) -> bool:
            state = "a"
            for value in values:
                state = moves.get((state, value), "")
            return state in ("a", "b")

        arcs = "".join(f"({state},{value},{to})" for (state, value), to in moves.items())
        return self.on("regular", accepts, transitions=arcs, start="a", final="a b")

    def all_different(self) -> Term:
        spared = self.random.choice(({}, {"except": "0"}))
        return self.on(
            "allDifferent",
            lambda values: all(a != b or (spared and a == 0) for a, b in combinations(values, 2)),
            **spared,
        )

    def ordered(self) -> Term:
        name = self.random.choice(list(_ORDERS))
        return self.on(
            "ordered", lambda v: all(_ORDERS[name](*p) for p in pairwise(v)), operator=name
        )

    def lex(self) -> Term:
        name, first = (
            self.random.choice(list(_ORDERS)),
            self.random.sample(range(len(self.domains)), 2),
        )
        text = _tags(list=_names(first)) + _tags(list=_names([1, 2]), operator=name)
        return _tags(lex=text), lambda row: _ORDERS[name](tuple(row[at] for at in first), row[1:3])

    def precedence(self) -> Term:
        def holds(values: list[int]) -> bool:
            return all(v - 1 in values[:at] for at, v in enumerate(values) if v in (1, 2))

        return self.on("precedence", holds, values="0 1 2")

    def total(self) -> Term:
        factors = self.numbers(-3, 9)
        return self.measured(
            "sum",
            lambda v: sum(map(prod, zip(v, factors, strict=True))),
            20,
            coeffs=_words(factors),
        )

    def count(self) -> Term:
        return self.measured(
            "count", lambda values: sum(v in (0, 2) for v in values), 3, values="0 2"
        )

    def spread(self) -> Term:
        measures: dict[str, Callable[[list[int]], int]] = {
            "nValues": lambda values: len(set(values)),
            "minimum": min,
            "maximum": max,
        }
        name = self.random.choice(list(measures))
        return self.measured(name, measures[name], 3)

    def cardinality(self) -> Term:
        return self.on(
            "cardinality",
            lambda v: v.count(0) == 1 and v.count(1) <= 1,
            values="0 1",
            occurs="1 0..1",
        )

    def element(self) -> Term:
        items = [self.integer(0) for _ in range(3)]
        text = _tags(list=_words([name for name, _ in items]), index="x[0]", value="x[1]")
        return _tags(element=text), lambda row: 0 <= row[0] < 3 and items[row[0]][1](row) == row[1]

    def channel(self) -> Term:
        return self.on(
            "channel", lambda v: all(0 <= j < len(v) and v[j] == i for i, j in enumerate(v))
        )

    def circuit(self) -> Term:
        def holds(successors: list[int]) -> bool:
            visited = {at for at, to in enumerate(successors) if at != to}
            if not visited or sorted(successors) != list(range(len(successors))):
                return False
            reached = [min(visited)]
            reached += (successors[reached[-1]] for _ in successors)
            return set(reached) == visited

        return self.on("circuit", holds)

    def schedule(self) -> Term:
        lengths, heights, limit = self.numbers(0, 2), self.numbers(1, 2), self.random.randint(2, 3)
        tasks = _tags(origins="x[]", lengths=_words(lengths))
        if self.random.random() < 0.5:
            text, heights, limit = _tags(noOverlap=tasks), self.numbers(1, 1), 1
        else:
            text = _tags(
                cumulative=tasks + _tags(heights=_words(heights), condition=f"(le,{limit})")
            )

        def load(row: Row, time: int) -> int:
            return sum(
                h for at, n, h in zip(row, lengths, heights, strict=True) if at <= time < at + n
            )

        return text, lambda row: all(load(row, time) <= limit for time in row)

    def bin_packing(self) -> Term:
        sizes, (text, fits) = self.numbers(1, 3), self.condition(2, 5)

        def holds(bins: list[int]) -> bool:
            return all(
                fits(sum(s for b, s in zip(bins, sizes, strict=True) if b == own)) for own in bins
            )

        return self.on("binPacking", holds, sizes=_words(sizes), condition=text)


_KINDS: list[Callable[[_Maker], Term]] = [
    *[_Maker.intension] * 5,
    *(_Maker.extension, _Maker.regular, _Maker.all_different, _Maker.ordered, _Maker.lex),
    *(_Maker.precedence, _Maker.total, _Maker.count, _Maker.spread, _Maker.cardinality),
    *(_Maker.element, _Maker.channel, _Maker.circuit, _Maker.schedule, _Maker.bin_packing),
]
