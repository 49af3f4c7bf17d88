"""Checks the solutions of a small problem in XCSP3 or OPB against those of its definition."""

import re
from collections.abc import Callable
from itertools import product
from math import prod
from random import Random

from toolkit import spawn
from toolkit.differential import xcsp
from toolkit.differential.case import Case
from toolkit.differential.fault import STATUS, FaultError
from toolkit.differential.oracle import Oracle
from toolkit.differential.questions import Call, plain_options

_CHECKER = "org.xcsp.parser.callbacks.SolutionChecker"
_CHECKER_SECONDS = 30

Row = tuple[int, ...]


def check(case: Case, oracle: Oracle, call: Call) -> None:
    """Raises FaultError. Only the case's seed and options matter."""
    random = Random(case.seed)
    is_xcsp = random.random() < 0.75
    text, expected = xcsp.generate(random) if is_xcsp else _opb(random)
    path, proof = oracle.scratch / "problem", oracle.scratch / "proof"
    path.write_text(text)
    words, status = [*plain_options(case), str(path)], (STATUS[bool(expected)],)

    said = call("solve", ["--models=all", *words], status).stdout
    rows = [row for row in said.splitlines() if row.startswith("v ")]
    found = sorted(map(_xcsp_values if is_xcsp else _opb_values, rows))
    if found != expected:
        raise FaultError("wrong solutions", f"{sorted(set(found) ^ set(expected))} differ")
    if (count := int(call("count", words, status).stdout.split()[-1])) != len(expected):
        raise FaultError("wrong count of solutions", f"{count}, not {len(expected)}")
    call("solve", [f"--proof={proof}", *words], status)
    call("check", [str(path), str(proof)], (0,))
    if is_xcsp and oracle.ace and rows:
        (answer := oracle.scratch / "solution").write_text(random.choice(rows).removeprefix("v "))
        (named := path.with_suffix(".xml")).write_text(text)
        command = ["java", "-cp", str(oracle.ace), _CHECKER, str(named), str(answer)]
        if "INVALID" in (verdict := spawn.run(command, _CHECKER_SECONDS).stdout):
            raise FaultError("solution refused by ACE", verdict[-300:])


def _xcsp_values(row: str) -> Row:
    return tuple(map(int, re.split("</?values>", row)[1].split()))


def _opb_values(row: str) -> Row:
    return tuple(int(not word.startswith("-")) for word in row.split()[1:])


def _opb(random: Random) -> tuple[str, list[Row]]:
    count, scale = random.randint(2, 7), random.choice((1, 1, 5, 1000, 10**25))
    rows: list[Row] = list(product((0, 1), repeat=count))
    relations: dict[str, Callable[[int, int], bool]] = {
        ">=": int.__ge__,
        "<=": int.__le__,
        "=": int.__eq__,
    }

    def total(terms: list[tuple[int, list[int]]], row: Row) -> int:
        return sum(w * prod(row[abs(v) - 1] == (v > 0) for v in lits) for w, lits in terms)

    def literals() -> list[int]:
        length = random.choice((1, 1, 1, 2))
        return [random.choice((1, -1)) * random.randint(1, count) for _ in range(length)]

    text, left = f"* #variable= {count}\n", rows
    for _ in range(random.randint(1, 3)):
        terms = [(random.randint(-scale, scale), literals()) for _ in range(random.randint(1, 9))]
        relation, bound = random.choice(list(relations)), total(terms, random.choice(rows))
        for weight, lits in terms:
            text += f"{weight:+} " + "".join(f"{'~' * (v < 0)}x{abs(v)} " for v in lits)
        text += f"{relation} {bound} ;\n"
        left = [row for row in left if relations[relation](total(terms, row), bound)]
    return text, left
