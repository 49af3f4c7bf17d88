"""Large formulas, written in bulk and cached.

Each shape here stresses one thing that could make a preprocessor quadratic. All but the circuit
carry random ternary clauses too, or pure literals would dispose of them before any other pass ran.
The shapes of `encodings` have the structure of real problems, and those of `extremes` one feature
as long as the file.
"""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from random import Random

from toolkit.files import replacing
from toolkit.formula import and_gate, line, xor_gate
from toolkit.scale import encodings, extremes

_CHUNK = 100_000
_THRESHOLD = 4.2
SMALLEST = 100


def _header(variables: int, clauses: int) -> str:
    return f"p cnf {variables} {clauses}\n"


def _ternary(random: Random, variables: int, count: int, start: str = "") -> Iterator[str]:
    for done in range(0, count, _CHUNK):
        clauses = min(_CHUNK, count - done)
        drawn = random.choices(range(-variables, variables), k=3 * clauses)
        yield f"{start}%d %d %d 0\n" * clauses % tuple([lit or variables for lit in drawn])


def _random(random: Random, clauses: int) -> Iterator[str]:
    variables = round(clauses / _THRESHOLD)
    yield _header(variables, clauses)
    yield from _ternary(random, variables, clauses)


def _band(random: Random, clauses: int) -> Iterator[str]:
    """A counting file of long and narrow parts. Each clause has a positive literal, for a model."""
    width, part = 12, 10_000
    yield "c t mc\n" + _header(clauses // 2 + (clauses // part + 1) * width, clauses)
    for at in range(clauses):
        start = at // 2 + at // part * width
        first, *others = random.sample(range(start + 1, start + width), 3)
        yield line([first, *(random.choice((-variable, variable)) for variable in others)])


def _table(random: Random, tuples: int) -> Iterator[str]:
    """XCSP3: one table on each of three scopes, of which any two share two variables."""
    values = range(40)
    yield '<instance format="XCSP3" type="CSP">\n<variables>\n'
    yield f'<array id="x" size="[9]"> 0..{values[-1]} </array>\n</variables>\n<constraints>\n'
    for scope in ("x[0..4]", "x[3..7]", "x[6..8] x[0..1]"):
        yield f"<extension><list> {scope} </list><supports>\n"
        for _ in range(tuples // 3):
            yield f"({','.join(map(str, random.choices(values, k=5)))})"
        yield "\n</supports></extension>\n"
    yield "</constraints>\n</instance>\n"


def _circuit(random: Random, clauses: int) -> Iterator[str]:
    """A random sequential circuit, unrolled from the zero state to a random one."""
    latches = min(64, clauses // 50)
    inputs, gates = 1 + latches // 4, 5 * latches
    # A frame numbers its state first and its next state last, so that frames overlap.
    stride = inputs + gates
    frame = []
    for output in range(latches + inputs + 1, latches + stride + 1):
        operands = [random.choice((-v, v)) for v in random.sample(range(1, output), 2)]
        is_latch = output > stride
        if is_latch:  # Feeding each latch its old value keeps the state from dying out.
            operands = [output - stride, random.randrange(latches + 1, output)]
        frame += (xor_gate if is_latch or random.random() < 0.2 else and_gate)(output, operands)
    frames = max(1, round(clauses / len(frame)))
    pattern = "".join("".join("%d " if lit > 0 else "-%d " for lit in c) + "0\n" for c in frame)
    variables = [abs(lit) for clause in frame for lit in clause]
    yield _header(frames * stride + latches, frames * len(frame) + 2 * latches)
    for offset in range(0, frames * stride, stride):
        yield pattern % tuple([variable + offset for variable in variables])
    for latch in range(1, latches + 1):
        yield line([-latch]) + line([random.choice((-1, 1)) * (frames * stride + latch)])


def _chain(random: Random, clauses: int) -> Iterator[str]:
    """Four implication chains through all variables in random order."""
    variables = clauses * 2 // 3
    order = random.sample(range(1, variables + 1), variables)
    links = variables - 4
    yield _header(variables, clauses)
    for start in range(0, links, _CHUNK):
        positions = range(start, min(links, start + _CHUNK))
        yield "".join([f"-{order[i]} {order[i + 4]} 0\n" for i in positions])
    yield from _ternary(random, variables, clauses - links)


def _hub(random: Random, clauses: int) -> Iterator[str]:
    """One variable is in every clause, half of the time negated."""
    others = round(clauses / 2 / _THRESHOLD)
    yield _header(others + 1, clauses)
    yield from _ternary(random, others, clauses // 2, f"{others + 1} ")
    yield from _ternary(random, others, clauses - clauses // 2, f"-{others + 1} ")


def _clause(random: Random, literals: int) -> Iterator[str]:
    """One clause holds every variable."""
    yield _header(literals, 4 * literals + 1)
    yield line(
        variable if random.getrandbits(1) else -variable for variable in range(1, literals + 1)
    )
    yield from _ternary(random, literals, 4 * literals)


def _blocks(random: Random, blocks: int) -> Iterator[str]:
    """Blocks of one universal and of five existential variables, with clauses over near blocks."""
    levels, per_level = blocks // 2, 20
    yield _header(6 * levels, per_level * levels)
    for first in range(1, 6 * levels, 6):
        yield f"a {first} 0\ne {line(range(first + 1, first + 6))}"
    for first in range(1, 6 * levels, 6):
        near = range(max(1, first - 18), first + 6)
        existentials = [variable for variable in near if variable % 6 != 1]
        for _ in range(per_level):
            variables = [random.choice(near[::6]), *random.sample(existentials, 3)]
            yield line(v if random.getrandbits(1) else -v for v in variables)


@dataclass
class Shape:
    write: Callable[[Random, int], Iterator[str]]
    unit: str
    # The size that gives ten million clauses.
    size: int = 10_000_000
    suffix: str = "cnf"


SHAPES = {
    "random": Shape(_random, "clauses"),
    "circuit": Shape(_circuit, "clauses"),
    "chain": Shape(_chain, "clauses"),
    "hub": Shape(_hub, "clauses"),
    "clause": Shape(_clause, "literals", 2_500_000),
    "blocks": Shape(_blocks, "blocks", 1_000_000, "qdimacs"),
    "miter": Shape(encodings.miter, "clauses"),
    "colouring": Shape(encodings.colouring, "clauses"),
    "planning": Shape(encodings.planning, "clauses"),
    "synthesis": Shape(encodings.synthesis, "clauses", suffix="qdimacs"),
    "game": Shape(encodings.game, "clauses", suffix="qdimacs"),
}

# These are sized by the variables of their feature.
_LONGEST = 200_000
EXTREMES = {
    "domain": Shape(extremes.domain, "variables", _LONGEST),
    "ladder": Shape(extremes.ladder, "variables", _LONGEST),
    "fan": Shape(extremes.fan, "variables", _LONGEST),
    "twins": Shape(extremes.twins, "variables", _LONGEST),
    "cascade": Shape(extremes.cascade, "variables", _LONGEST),
    "deep": Shape(extremes.deep, "variables", _LONGEST, "qdimacs"),
    "gate": Shape(extremes.gate, "variables", _LONGEST, "qdimacs"),
    "stairs": Shape(extremes.stairs, "variables", _LONGEST, "qdimacs"),
    "equality": Shape(extremes.equality, "variables", _LONGEST, "qdimacs"),
    "tail": Shape(extremes.tail, "variables", _LONGEST, "qdimacs"),
}

# These are for the other jobs than simplifying clauses.
OTHERS = {
    "band": Shape(_band, "clauses", 1_000_000),
    "table": Shape(_table, "tuples", 1_000_000, "xml"),
}


def cached(folder: Path, name: str, size: int) -> Path:
    """The file's name holds a digest of the generators, so a changed one writes afresh."""
    generators = (__file__, encodings.__file__, extremes.__file__)
    digest = hashlib.sha256(b"".join(Path(file).read_bytes() for file in generators)).hexdigest()
    shape = (SHAPES | EXTREMES | OTHERS)[name]
    path = folder / f"{name}-{size}-{digest[:8]}.{shape.suffix}"
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        with replacing(path) as file:
            file.writelines(shape.write(Random(1), size))
    return path
