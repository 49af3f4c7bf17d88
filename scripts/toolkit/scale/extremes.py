"""Formulas with one feature as long as the file: a clause, a domain, a gate or the prefix.

Work that is counted by clauses, and not by literals, is quadratic on them. Each has `length`
variables in its feature, and is tied to a core of random clauses that no pass decides.
"""

from collections.abc import Iterator, Sequence
from random import Random

from toolkit.formula import Formula, and_gate, xor_gate

_CORE_VARIABLES = 350
_CORE_CLAUSES = 1540


def _some(random: Random, variables: Sequence[int], count: int) -> list[int]:
    return [random.choice((-variable, variable)) for variable in random.sample(variables, count)]


def _core(random: Random, formula: Formula) -> list[int]:
    """Adds the core, innermost, and gives its variables."""
    core = formula.fresh(_CORE_VARIABLES, "e" if formula.prefix else None)
    formula.clauses += [_some(random, core, 3) for _ in range(_CORE_CLAUSES)]
    return core


def _exactly_one(formula: Formula, length: int) -> list[int]:
    """A clause of values, which a ladder keeps apart."""
    values, rungs = formula.fresh(length), formula.fresh(length)
    formula.clauses += [values, *([-v, rung] for v, rung in zip(values, rungs, strict=True))]
    for rung, value, above in zip(rungs, values[1:], rungs[1:], strict=False):
        formula.clauses += [[-rung, above], [-rung, -value]]
    return values


def domain(random: Random, length: int) -> Iterator[str]:
    """One exactly-one and nothing else. It is counted, so its variables stay."""
    del random
    formula = Formula()
    _exactly_one(formula, length)
    yield "c t mc\n" + formula.text()


def ladder(random: Random, length: int) -> Iterator[str]:
    """One exactly-one, each value of which asks something of the core."""
    formula = Formula()
    values = _exactly_one(formula, length)
    core = _core(random, formula)
    formula.clauses += [[-value, *_some(random, core, 2)] for value in values]
    yield formula.text()


def fan(random: Random, length: int) -> Iterator[str]:
    """One clause, each literal of which implies one of the core. Many are alike."""
    formula = Formula()
    values = formula.fresh(length)
    core = _core(random, formula)
    formula.clauses += [values, *([-value, *_some(random, core, 1)] for value in values)]
    yield formula.text()


def _not_all_equal(random: Random, formula: Formula, variables: list[int]) -> Iterator[str]:
    core = _core(random, formula)
    formula.clauses += [variables, [-variable for variable in variables]]
    for first, second in zip(variables[::2], variables[1::2], strict=False):
        formula.clauses.append([-first, second, random.choice(core)])
    yield formula.text()


def twins(random: Random, length: int) -> Iterator[str]:
    """Two clauses of opposite literals."""
    formula = Formula()
    return _not_all_equal(random, formula, formula.fresh(length))


def deep(random: Random, length: int) -> Iterator[str]:
    """The same two clauses, with a quantifier block for each variable."""
    formula = Formula(variables=length)
    formula.prefix = [("ea"[variable % 2], [variable]) for variable in range(1, length + 1)]
    return _not_all_equal(random, formula, list(range(1, length + 1)))


def cascade(random: Random, length: int) -> Iterator[str]:
    """A chain of implications that makes the literals of one clause false, one after the other."""
    formula = Formula()
    links, values = formula.fresh(length), formula.fresh(length)
    core = _core(random, formula)
    formula.clauses.append([*values, *_some(random, core, 2)])
    for link, value, following in zip(links, values, [*links[1:], core[0]], strict=True):
        formula.clauses += [[-link, following], [-link, -value], [link, *_some(random, core, 2)]]
    yield formula.text()


def gate(random: Random, length: int) -> Iterator[str]:
    """Two conjunctions of the same outer variables, defined inside a universal that they ignore."""
    formula = Formula()
    inputs, (universal,) = formula.fresh(length, "e"), formula.fresh(1, "a")
    outputs = formula.fresh(2, "e")
    core = _core(random, formula)
    for output in outputs:
        formula.clauses += and_gate(output, inputs)
        formula.clauses += [[lit, universal, *_some(random, core, 2)] for lit in (output, -output)]
    formula.clauses += [[-lit, -universal, *_some(random, core, 2)] for lit in inputs]
    yield formula.text()


def stairs(random: Random, length: int) -> Iterator[str]:
    """A block for each variable. The innermost are gates that could move out to each level."""
    formula = Formula(variables=2 * length)
    universals, gates = range(1, 2 * length, 2), range(2, 2 * length + 1, 2)
    formula.prefix = [block for u in universals for block in (("a", [u]), ("e", [u + 1]))]
    inner = formula.fresh(length, "e")
    core = _core(random, formula)
    for universal, before, output in zip(universals[1:], universals, inner, strict=False):
        formula.clauses += xor_gate(output, [universal, before])
        formula.clauses.append([output, *_some(random, core, 3)])
    formula.clauses.append([gates[0], *_some(random, core, 2)])
    yield formula.text()


def equality(random: Random, length: int) -> Iterator[str]:
    """The universal player wins by copying each outer variable."""
    del random
    formula = Formula()
    blocks = [formula.fresh(length, quantifier) for quantifier in "eae"]
    for outer, universal, differ in zip(*blocks, strict=True):
        formula.clauses += [[outer, universal, -differ], [-outer, -universal, -differ]]
    formula.clauses.append(blocks[-1])
    yield formula.text()


def tail(random: Random, length: int) -> Iterator[str]:
    """One clause ends in many universals, and another has as many that are pure."""
    formula = Formula()
    pure = formula.fresh(length, "a")
    core = _core(random, formula)
    trailing = formula.fresh(length, "a")
    formula.clauses += [[*_some(random, core, 3), *universals] for universals in (pure, trailing)]
    yield formula.text()
