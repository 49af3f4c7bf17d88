"""Decides a small formula by its whole truth table, which is one number with a bit for each row."""

from functools import cache

from toolkit.formula import Formula

MOST_VARIABLES = 18


@cache
def _columns(count: int) -> list[int]:
    """For each of so many variables, the rows in which it is true. The last has the upper half."""
    if count == 0:
        return []
    half = 1 << (count - 1)
    return [column | column << half for column in _columns(count - 1)] + [((1 << half) - 1) << half]


def solve(formula: Formula) -> tuple[bool, list[int]]:
    """The truth value, and a move on the outermost block if that is the winner's."""
    prefix = formula.closed_prefix()
    order = [(kind, variable) for kind, block in prefix for variable in block]
    table = full = (1 << (1 << len(order))) - 1
    rows = {}
    for (_, variable), column in zip(order, _columns(len(order)), strict=True):
        rows[variable], rows[-variable] = column, full ^ column
    for clause in formula.clauses:
        satisfying = 0
        for lit in clause:
            satisfying |= rows[lit]
        table &= satisfying

    mover, outermost = prefix[0] if prefix else ("e", [])
    for at in reversed(range(len(outermost), len(order))):
        low, high = table & ((1 << (1 << at)) - 1), table >> (1 << at)
        table = low | high if order[at][0] == "e" else low & high
    winning = table if mover == "e" else table ^ ((1 << (1 << len(outermost))) - 1)
    if not winning:
        return mover == "a", []
    row = winning.bit_length() - 1
    return mover == "e", [v if row >> at & 1 else -v for at, v in enumerate(outermost)]
