"""Checks `--assume`, `--models` and a projected count, on a few of a case's variables."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from random import Random

from toolkit import spawn
from toolkit.differential import strict
from toolkit.differential.case import Case, freezable
from toolkit.differential.fault import STATUS, FaultError
from toolkit.differential.oracle import Oracle, values_in
from toolkit.formula import Formula, line

# The solver is asked about each assignment to these.
_MOST_VARIABLES = 4
_NOT_ASKED_WITH = ("--map", "--proof", "--binary-proof", "--freeze=all")

# Runs a command of prejudge, which has to exit with one of the statuses.
Call = Callable[[str, list[str], tuple[int, ...]], spawn.Finished]


def plain_options(case: Case) -> list[str]:
    return ["-q", *(option for option in case.options if option not in _NOT_ASKED_WITH)]


@dataclass
class Questions:
    case: Case
    oracle: Oracle
    call: Call

    def ask(self) -> bool:
        """Raises FaultError. Returns whether the case has a variable to ask about."""
        random, candidates = Random(self.case.seed), freezable(self.case.formula)
        variables = sorted(random.sample(candidates, min(_MOST_VARIABLES, len(candidates))))
        if not variables:
            return False
        projected = self.oracle.scratch / "projected"
        projected.write_text(f"c p show {line(variables)}{self.case.text()}")
        words = [*plain_options(self.case), str(projected)]
        expected = self._projected_models(self.case.in_clauses(), variables)
        self._check_models(words, expected)
        self._check_count(words, len(expected))
        self._check_assumptions(words, [random.choice((v, -v)) for v in variables])
        return True

    def _projected_models(self, formula: Formula, variables: list[int]) -> list[list[int]]:
        rows = map(list, product(*((-variable, variable) for variable in variables)))
        return [row for row in rows if self.oracle.solve(formula, row).truth]

    def _check_models(self, words: list[str], expected: list[list[int]]) -> None:
        said = self.call("solve", ["--models=all", *words], (STATUS[bool(expected)],)).stdout
        found = [values_in(row) for row in said.splitlines() if row.startswith("v")]
        if sorted(found) != sorted(expected):
            raise FaultError("wrong list of models", f"{found}, not {expected}")

    def _check_count(self, words: list[str], expected: int) -> None:
        path = self.oracle.scratch / "counted"
        self.call("simplify", [*words, str(path)], (0, 10, 20))
        rows = path.read_text().splitlines(keepends=True)
        shown = [int(w) for row in rows if row.startswith("c p show") for w in row.split()[3:-1]]
        text = "".join(row for row in rows if not row.startswith("c"))
        try:
            output = strict.parse(text, bool(self.case.formula.prefix))
        except ValueError as error:
            raise FaultError("malformed output", str(error)) from None
        if (count := len(self._projected_models(output, shown))) != expected:
            raise FaultError("count changed", f"from {expected} to {count}")

    def _check_assumptions(self, words: list[str], assumed: list[int]) -> None:
        formula = self.case.in_clauses()
        truth = self.oracle.solve(formula, assumed).truth
        option = f"--assume={','.join(map(str, assumed))}"
        said = self.call("solve", [option, *words], (STATUS[truth],)).stdout
        if truth:
            values = values_in(said)
            if not (set(assumed) <= set(values) and self.oracle.solve(formula, values).truth):
                raise FaultError("wrong answer under assumptions", f"{values} under {assumed}")
            return
        rows = (row for row in said.splitlines() if row.startswith("c core "))
        core = [int(word) for row in rows for word in row.split()[2:-1]]
        if not set(core) <= set(assumed) or self.oracle.solve(formula, core).truth:
            raise FaultError("wrong core", f"{core} of {assumed}")
