"""Checks `count`, `--for counter` and `--for sampler` against Ganak."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from random import Random

from toolkit.differential.case import Case
from toolkit.differential.fault import STATUS, FaultError
from toolkit.differential.oracle import Oracle, values_in
from toolkit.differential.questions import Call, plain_options
from toolkit.formula import Formula, line

# Ganak takes a weight as a double, which holds each of these exactly.
_WEIGHTS = ("0", "0.25", "1/2", "0.5", "1", "3")


@dataclass
class _Task:
    formula: Formula
    shown: list[int] | None = None
    weights: dict[int, Fraction] = field(default_factory=dict)

    @staticmethod
    def parse(text: str) -> "_Task":
        task = _Task(Formula())
        for row in text.splitlines():
            match row.split():
                case ["c", "p", "show", *words, "0"] | ["c", "ind", *words, "0"]:
                    task.shown = [*(task.shown or []), *map(int, words)]
                case ["c", "p", "weight", literal, weight, "0"]:
                    task.weights[int(literal)] = Fraction(weight)
                case ["p", "cnf", variables, _]:
                    task.formula.variables = int(variables)
                case [*words, "0"] if not row.startswith("c"):
                    task.formula.clauses.append(list(map(int, words)))
                case _:
                    raise FaultError("malformed output", f"no counter reads {row!r}")
        return task

    def lines(self) -> str:
        show = "" if self.shown is None else f"c p show {line(self.shown)}"
        return show + "".join(f"c p weight {lit} {w} 0\n" for lit, w in self.weights.items())

    def count(self) -> float:
        import pyganak  # Only here, so that the command line can say that it is missing.

        counter = pyganak.WeightedCounter() if self.weights else pyganak.Counter()
        counter.new_vars(self.formula.variables)
        counter.add_clauses(self.formula.clauses)
        if self.shown is not None:
            counter.set_sampling_set(self.shown)
        for literal, weight in self.weights.items():
            counter.set_lit_weight(literal, float(weight))
        return float(counter.count())


def check(case: Case, oracle: Oracle, call: Call) -> None:
    """Raises FaultError. The case must be a CNF formula."""
    random, task = Random(case.seed), _Task(case.in_clauses())
    counted = list(range(1, task.formula.variables + 1))
    if counted and random.random() < 0.5:
        task.shown = counted = sorted(random.sample(counted, random.randint(1, len(counted))))
    for variable in random.sample(counted, random.choice((0, 0, len(counted) // 2, len(counted)))):
        task.weights |= {lit: Fraction(random.choice(_WEIGHTS)) for lit in (variable, -variable)}
    path, way_back = oracle.scratch / "projected", oracle.scratch / "map"
    path.write_text(task.lines() + case.text())
    words, expected = [*plain_options(case), str(path)], task.count()
    truth = oracle.solve(task.formula).truth

    said = call("count", words, (STATUS[truth],)).stdout
    counts = {"count": float(Fraction(said.split()[-1]))}
    for mode in (["--for=counter"], ["--for=sampler", f"--map={way_back}"]):
        output = _Task.parse(call("simplify", [*mode, *words], (0, STATUS[truth])).stdout)
        counts[mode[0]] = output.count()
    for mode_name, count in counts.items():
        if not math.isclose(count, expected, rel_tol=1e-12):
            raise FaultError(f"wrong count from {mode_name}", f"{count}, not {expected}")
    if truth:
        # A sampler prints the values of the support alone.
        model = set(oracle.solve(output.formula).values)
        sample = [v if v in model else -v for v in output.shown or []] or sorted(model)
        (solution := oracle.scratch / "solution").write_text(f"s SATISFIABLE\nv {line(sample)}")
        values = set(values_in(call("extend", [str(way_back), str(solution)], (10,)).stdout))
        if any(values.isdisjoint(clause) for clause in task.formula.clauses):
            raise FaultError("wrong sample", f"{sorted(values)} from {sample}")
