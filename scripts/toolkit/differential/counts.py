"""Checks `count`, `--for counter` and `--for sampler` against Ganak."""

import math
import re
from fractions import Fraction
from random import Random

from toolkit.counting import Task
from toolkit.differential.case import Case
from toolkit.differential.fault import STATUS, FaultError
from toolkit.differential.oracle import Oracle, values_in
from toolkit.differential.questions import Call, plain_options
from toolkit.formula import line

# Ganak takes a weight as a double, which holds each of these exactly.
_WEIGHTS = ("0", "0.25", "1/2", "0.5", "1", "3")
_READ_BY_ALL = re.compile(r"p cnf \d+ \d+|(c p weight \S+ \S+ |(c p show |c ind )?(-?\d+ )*)0")


def _strictly(text: str) -> Task:
    for row in text.splitlines():
        if not _READ_BY_ALL.fullmatch(row):
            raise FaultError("malformed output", f"no counter reads {row!r}")
    task = Task.parse(text)
    # Reading fills in and drops weights, and counters differ in how they do that.
    stated = {int(lit) for lit in re.findall(r"^c p weight (\S+)", text, re.MULTILINE)}
    if odd := stated.symmetric_difference(task.weights):
        raise FaultError("malformed output", f"missing or idle weights on {sorted(odd)}")
    return task


def _count(task: Task, has_model: bool) -> float:
    # Ganak can take seconds over a tiny formula that has no model.
    return float(task.by_ganak()) if has_model else 0


def check(case: Case, oracle: Oracle, call: Call) -> None:
    """Raises FaultError. The case must be a CNF formula."""
    random, task = Random(case.seed), Task(case.in_clauses())
    counted = list(range(1, task.formula.variables + 1))
    if counted and random.random() < 0.5:
        task.shown = counted = sorted(random.sample(counted, random.randint(1, len(counted))))
    for variable in random.sample(counted, random.choice((0, 0, len(counted) // 2, len(counted)))):
        task.weights |= {lit: Fraction(random.choice(_WEIGHTS)) for lit in (variable, -variable)}
    path, way_back = oracle.scratch / "projected", oracle.scratch / "map"
    path.write_text(task.lines() + case.text())
    truth = oracle.solve(task.formula).truth
    words, expected = [*plain_options(case), str(path)], _count(task, truth)

    said = call("count", words, (STATUS[truth],)).stdout
    counts = {"count": float(Fraction(said.split()[-1]))}
    for mode in (["--for=counter"], ["--for=sampler", f"--map={way_back}"]):
        output = _strictly(call("simplify", [*mode, *words], (0, STATUS[truth])).stdout)
        found = oracle.solve(output.formula)
        counts[mode[0]] = _count(output, found.truth)
    for mode_name, count in counts.items():
        if not math.isclose(count, expected, rel_tol=1e-12):
            raise FaultError(f"wrong count from {mode_name}", f"{count}, not {expected}")
    if truth:
        # A sampler prints the values of the support alone.
        model = set(found.values)
        support = range(1, output.formula.variables + 1) if output.shown is None else output.shown
        sample = [v if v in model else -v for v in support]
        (solution := oracle.scratch / "solution").write_text(f"s SATISFIABLE\nv {line(sample)}")
        values = set(values_in(call("extend", [str(way_back), str(solution)], (10,)).stdout))
        if any(values.isdisjoint(clause) for clause in task.formula.clauses):
            raise FaultError("wrong sample", f"{sorted(values)} from {sample}")
