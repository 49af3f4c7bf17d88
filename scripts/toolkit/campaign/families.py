"""Scalable families with known answers, for a campaign that needs no download."""

import random
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

from toolkit.files import replacing
from toolkit.formula import Formula, xor_gate


def _parity_of(formula: Formula, inputs: list[int], quantifier: str | None) -> int:
    total = inputs[0]
    for gate, lit in zip(formula.fresh(len(inputs) - 1, quantifier), inputs[1:], strict=True):
        formula.clauses += xor_gate(gate, [total, lit])
        total = gate
    return total


def parity(size: int) -> tuple[Formula, bool]:
    """The parity of the same bits, summed in two orders, is both odd and even."""
    formula = Formula()
    bits = formula.fresh(size)
    odd = _parity_of(formula, bits, None)
    even = _parity_of(formula, random.Random(size).sample(bits, size), None)
    formula.clauses += [[odd], [-even]]
    return formula, False


def quantified_parity(size: int) -> tuple[Formula, bool]:
    """QParity: some bits have a parity that differs from every bit chosen afterwards."""
    formula = Formula()
    bits = formula.fresh(size, "e")
    [guess] = formula.fresh(1, "a")
    total = _parity_of(formula, bits, "e")
    formula.clauses += [[guess, total], [-guess, -total]]
    return formula, False


def pigeonhole(size: int) -> tuple[Formula, bool]:
    """`size` holes hold one pigeon more than that."""
    formula = Formula()
    pigeons = [formula.fresh(size) for _ in range(size + 1)]
    formula.clauses += pigeons
    for hole in zip(*pigeons, strict=True):
        formula.clauses += [[-one, -other] for one, other in combinations(hole, 2)]
    return formula, False


def kbkf(size: int) -> tuple[Formula, bool]:
    """The formulas of Kleine Büning, Karpinski and Flögel, which are hard for Q-resolution."""
    formula = Formula()
    levels = [(*formula.fresh(2, "e"), *formula.fresh(1, "a")) for _ in range(size)]
    flags = formula.fresh(size, "e")
    successors = [[-d, -e] for d, e, _ in levels] + [[-flag for flag in flags]]
    formula.clauses.append(successors[0])
    for (d, e, x), flag, rest in zip(levels, flags, successors[1:], strict=True):
        formula.clauses += [[d, x, *rest], [e, -x, *rest], [x, flag], [-x, flag]]
    return formula, False


def nim(size: int) -> tuple[Formula, bool]:
    """Two players take one or two of `size` stones in turn, and whoever takes the last wins.

    The first player wins unless three divides `size`. After each move, `heap[n]` is implied if n
    stones are left, and the clauses forbid that the second player empties the heap.
    """
    formula = Formula()
    heap = {size: formula.fresh(1, "e")[0]}
    formula.clauses.append([heap[size]])
    for turn in range(size):
        is_second = turn % 2 == 1
        [takes_two] = formula.fresh(1, "a" if is_second else "e")
        left = sorted({stones - taken for stones in heap for taken in (1, 2) if stones > taken})
        after = dict(zip(left, formula.fresh(len(left), "e"), strict=True))
        for stones, before in heap.items():
            for taken, other_move in ((1, takes_two), (2, -takes_two)):
                if stones > taken:
                    formula.clauses.append([-before, other_move, after[stones - taken]])
                elif is_second:
                    formula.clauses.append([-before, other_move])
        heap = after
    # The last move leaves no heap to describe, and QDIMACS wants an existential block last.
    if formula.prefix[-1][0] == "a":
        formula.clauses.append(formula.fresh(1, "e"))
    return formula, size % 3 != 0


@dataclass
class Family:
    kind: str
    make: Callable[[int], tuple[Formula, bool]]
    sizes: tuple[int, ...]


FAMILIES = {
    "parity": Family("cnf", parity, (10, 20, 25, 30, 35, 40, 50)),
    "pigeonhole": Family("cnf", pigeonhole, (5, 6, 7, 8, 9, 10, 11)),
    "qparity": Family("qbf", quantified_parity, (8, 12, 16, 20, 24, 40, 80)),
    "kbkf": Family("qbf", kbkf, (8, 12, 16, 20, 24, 40, 80)),
    "nim": Family("qbf", nim, (9, 16, 24, 32, 39, 49, 60)),
}


def generate(folder: Path, names: list[str], sizes: list[int] | None) -> int:
    """Writes `cnf/FAMILY/` or `qbf/FAMILY/`, adds to `answers.tsv`, and returns the count."""
    rows = []
    for name in names:
        family = FAMILIES[name]
        suffix = "cnf" if family.kind == "cnf" else "qdimacs"
        (folder / family.kind / name).mkdir(parents=True, exist_ok=True)
        for size in sizes or family.sizes:
            formula, answer = family.make(size)
            file = f"{family.kind}/{name}/{name}-{size:03}.{suffix}"
            (folder / file).write_text(formula.text())
            rows.append(f"{file}\t{str(answer).lower()}\n")
    table = folder / "answers.tsv"
    earlier = table.read_text().splitlines(keepends=True) if table.exists() else []
    with replacing(table) as answers:
        answers.writelines(dict.fromkeys(["file\tanswer\n", *earlier, *rows]))
    return len(rows)
