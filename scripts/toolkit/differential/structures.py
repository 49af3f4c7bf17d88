"""Small true and false problems with domains, counts, parities or symmetries, numbered from 1."""

from collections.abc import Callable
from itertools import combinations, product
from random import Random

from toolkit.formula import Clause, Formula, xor_gate


def generate(random: Random) -> Formula:
    """One of the problems. Two in five are near misses, with a clause lost, changed or added."""
    formula = Formula()
    random.choice(_KINDS)(formula, random)
    clauses = formula.clauses
    for _ in range(random.choice((0, 0, 0, 1, 2))):
        at, damage = random.randrange(len(clauses)), random.randrange(3)
        if damage == 0 and len(clauses) > 1:
            del clauses[at]
        elif damage == 1:
            clauses[at] = [-clauses[at][0], *clauses[at][1:]]
        else:
            clauses.append([_literal(random, formula.variables) for _ in range(2)])
    return formula


def _literal(random: Random, variables: int) -> int:
    return random.randint(1, variables) * random.choice((1, -1))


def _at_most(formula: Formula, literals: Clause, most: int, counter: bool = False) -> None:
    """By a clause for each subset that is too large, or by a sequential counter."""
    if not counter or len(literals) <= most + 1:
        formula.clauses += [[-lit for lit in too] for too in combinations(literals, most + 1)]
        return
    digits = literals[:1]
    for lit in literals[1:]:
        more = formula.fresh(min(most, len(digits) + 1))
        formula.clauses += [[-old, new] for old, new in zip(digits, more, strict=False)]
        formula.clauses.append([-lit, more[0]])
        formula.clauses += [[-lit, -old, *more[at + 1 : at + 2]] for at, old in enumerate(digits)]
        digits = more


def _totalizer(formula: Formula, literals: Clause) -> Clause:
    """Digits, of which the one at place i is true if more than i literals are."""
    if len(literals) <= 1:
        return literals
    halves = (literals[: len(literals) // 2], literals[len(literals) // 2 :])
    left, right = ([0, *_totalizer(formula, half)] for half in halves)
    digits = formula.fresh(len(literals))
    for (i, a), (j, b) in product(enumerate(left), enumerate(right)):
        formula.clauses += [[*(-lit for lit in (a, b) if lit), digits[i + j - 1]]] if i + j else []
    return digits


def _diagram(formula: Formula, terms: list[tuple[int, int]], most: int) -> None:
    """A node for each partial sum of weights, which the true literals must keep within `most`."""
    nodes = {0: 0}
    for lit, weight in terms:
        sums = {total + step for total in nodes for step in (0, weight) if total + step <= most}
        after = dict(zip(sorted(sums), formula.fresh(len(sums)), strict=True))
        for total, node in nodes.items():
            here = [-node] if node else []
            target = [after[total + weight]] if total + weight <= most else []
            formula.clauses += [[*here, after[total]], [*here, -lit, *target]]
        nodes = after


def _packing(formula: Formula, random: Random) -> None:
    """Items go into bins, whose capacities are written as an encoder would."""
    bins, is_weighted = random.randint(2, 3), random.random() < 0.5
    sizes = [random.randint(1, 4) if is_weighted else 1 for _ in range(random.randint(5, 7))]
    most = (sum(sizes) + random.choice((-1, bins - 1))) // bins
    rows = [formula.fresh(bins) for _ in sizes]
    formula.clauses += rows
    for column in map(list, zip(*rows, strict=True)):
        if is_weighted:
            _diagram(formula, list(zip(column, sizes, strict=True)), most)
        else:
            formula.clauses += [[-digit] for digit in _totalizer(formula, column)[most : most + 1]]


def _coded_pigeons(formula: Formula, random: Random) -> None:
    """Each pigeon's hole is a number in bits."""
    holes = random.randint(3, 6)
    rows = [formula.fresh((holes - 1).bit_length()) for _ in range(holes + random.randint(0, 1))]

    def differs(row: list[int], hole: int) -> Clause:
        return [-bit if hole >> at & 1 else bit for at, bit in enumerate(row)]

    formula.clauses += [differs(row, hole) for row in rows for hole in range(holes, 1 << len(row))]
    for (first, second), hole in product(combinations(rows, 2), range(holes)):
        formula.clauses.append(differs(first, hole) + differs(second, hole))


def _pigeons(formula: Formula, random: Random) -> None:
    holes, capacity = random.choice(((3, 1), (4, 1), (5, 1), (6, 1), (3, 2), (4, 2)))
    columns: list[Clause] = [[] for _ in range(holes)]
    is_dense, is_functional, counter = (random.random() < 0.5 for _ in range(3))
    for _ in range(holes * capacity + random.choice((-1, 0, 0, 1, 1))):
        row = formula.fresh(holes if is_dense else random.randint(2, holes))
        formula.clauses.append(row)
        for variable, column in zip(row, random.sample(columns, len(row)), strict=True):
            column.append(variable)
        if is_functional:
            _at_most(formula, row, 1, counter)
    for column in columns:
        _at_most(formula, column, capacity, counter)


def _degrees(formula: Formula, random: Random) -> None:
    """Each node of a graph needs at least, at most or exactly some of its edges."""
    nodes = random.randint(4, 7)
    edges = [pair for pair in combinations(range(nodes), 2) if random.random() < 0.75] or [(0, 1)]
    variables, count, is_exact = (
        formula.fresh(len(edges)),
        random.randint(1, 2),
        random.random() < 0.6,
    )
    formula.clauses.append(variables)
    for node in range(nodes):
        own = [variable for variable, edge in zip(variables, edges, strict=True) if node in edge]
        if len(own) > count and (is_exact or node % 2 == 0):
            _at_most(formula, own, count)
        if len(own) > count and (is_exact or node % 2 == 1):
            _at_most(formula, [-variable for variable in own], len(own) - count)


def _colouring(formula: Formula, random: Random) -> None:
    """Neighbours differ, or in one problem of three have some other pairs of values forbidden."""
    colours, density = random.randint(3, 5), random.uniform(0.4, 0.9)
    rows = [formula.fresh(colours) for _ in range(random.randint(4, 9))]
    formula.clauses += rows
    is_plain, is_functional = random.random() < 0.66, random.random() < 0.5
    for first, second in combinations(rows, 2):
        if random.random() < density:
            for _ in range(1 if is_plain else 2):
                others = second if is_plain else random.sample(second, colours)
                formula.clauses += [[-a, -b] for a, b in zip(first, others, strict=True)]
    for row in rows if is_functional else []:
        _at_most(formula, row, 1)


def _parities(formula: Formula, random: Random) -> None:
    variables = formula.fresh(random.randint(5, 24))
    for _ in range(round(len(variables) * random.uniform(0.5, 1.1))):
        first, *rest = random.sample(variables, random.randint(3, 5))
        formula.clauses += xor_gate(first * random.choice((1, -1)), rest)


def _symmetric(formula: Formula, random: Random) -> None:
    """Random clauses with all their images under a rotation of rows, which may also flip signs."""
    rows, width, sign = random.randint(2, 5), random.randint(2, 4), random.choice((1, 1, -1))
    variables = len(formula.fresh(rows * width))

    def rotated(lit: int) -> int:
        image = abs(lit) + width
        return (image if image <= variables else sign * (image - variables)) * (
            1 if lit > 0 else -1
        )

    for _ in range(random.randint(width, 4 * width)):
        clause = [_literal(random, variables) for _ in range(random.choice((2, 3, 3, 4)))]
        for _ in range(rows if sign == 1 else 2 * rows):
            formula.clauses.append(clause)
            clause = [rotated(lit) for lit in clause]


_KINDS: list[Callable[[Formula, Random], None]] = [
    _pigeons,
    _packing,
    _coded_pigeons,
    _degrees,
    _colouring,
    _parities,
    _symmetric,
]
