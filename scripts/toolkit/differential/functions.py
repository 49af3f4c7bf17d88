"""Plays functions in ASCII AIGER against a formula, with no help from prejudge's checker."""

from random import Random

from toolkit.differential.fault import FaultError
from toolkit.formula import Formula

# The plays are made all at once, one in each bit of a number.
_PLAYS = 256
_ALL = (1 << _PLAYS) - 1


def check(formula: Formula, truth: bool, text: str, random: Random) -> None:
    """Raises FaultError if an output reads an inner input, or if they lose a random play."""
    try:
        values, innermost = _play(formula, text, random)
    except (ValueError, KeyError) as error:
        raise FaultError("malformed functions", repr(error)) from None
    for depth, (_, block) in enumerate(formula.closed_prefix()):
        for variable in block:
            if innermost.get(variable, depth + 1) > depth:
                raise FaultError("wrong functions", f"{variable} has none, or sees too much")
    matrix = _ALL
    for clause in formula.clauses:
        satisfied = 0
        for lit in clause:
            satisfied |= values[abs(lit)] ^ (_ALL if lit < 0 else 0)
        matrix &= satisfied
    if matrix != (_ALL if truth else 0):
        raise FaultError("wrong functions", f"the matrix is not {truth} in every play")


def _play(formula: Formula, text: str, random: Random) -> tuple[dict[int, int], dict[int, int]]:
    """For each variable its values, and the innermost block that they depend on."""
    (_, *header), *rows = (row.split() for row in text.splitlines())
    _, inputs, _, outputs, gates = map(int, header)
    ports = [int(code) for (code,) in rows[: inputs + outputs]]
    names = {port: int(name) for port, name in rows[inputs + outputs + gates :]}
    depths = {v: depth for depth, (_, block) in enumerate(formula.closed_prefix()) for v in block}
    wires = {0: (0, 0), 1: (_ALL, 0)}

    def define(code: int, value: int, depth: int) -> None:
        wires[code], wires[code + 1] = (value, depth), (value ^ _ALL, depth)

    for at in range(inputs):
        define(ports[at], random.getrandbits(_PLAYS), depths[names[f"i{at}"]])
    for gate, first, second in rows[inputs + outputs :][:gates]:
        (left, left_depth), (right, right_depth) = wires[int(first)], wires[int(second)]
        define(int(gate), left & right, max(left_depth, right_depth))
    labels = [f"i{at}" for at in range(inputs)] + [f"o{at}" for at in range(outputs)]
    played = {names[label]: wires[code] for label, code in zip(labels, ports, strict=True)}
    return {v: wire[0] for v, wire in played.items()}, {v: wire[1] for v, wire in played.items()}
