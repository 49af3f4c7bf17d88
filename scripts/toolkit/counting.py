"""Counting problems, and their counts by Ganak and d4, which PyPI has as libraries only."""

import argparse
import sys
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

from toolkit.errors import ToolError
from toolkit.formula import Formula, line


@dataclass
class Task:
    formula: Formula
    shown: list[int] | None = None
    weights: dict[int, Fraction] = field(default_factory=dict)

    @staticmethod
    def parse(text: str) -> "Task":
        """Reads the format of the Model Counting Competition. Raises ValueError."""
        task, clause, is_projected = Task(Formula()), [], True
        lists: dict[str, set[int]] = {}
        for words in map(str.split, text.splitlines()):
            if words[:1] == ["p"]:
                task.formula.variables = int(words[2])
            elif words[:2] == ["c", "t"]:
                is_projected = words[2:] not in (["mc"], ["wmc"])
            elif words[:3] == ["c", "p", "weight"]:
                task.weights[int(words[3])] = Fraction(words[4])
            elif words[:3] == ["c", "p", "show"]:
                lists.setdefault("show", set()).update(map(int, words[3:]))
            elif words[:2] == ["c", "ind"]:
                lists.setdefault("ind", set()).update(map(int, words[2:]))
            elif words and not words[0].startswith("c"):
                for lit in map(int, words):
                    clause.append(lit)
                    if lit == 0:
                        task.formula.clauses.append(clause[:-1])
                        clause = []
        task.weights = {-lit: 1 - weight for lit, weight in task.weights.items()} | task.weights
        if is_projected and lists:
            shown = (lists["show"] if "show" in lists else lists["ind"]) - {0}
            task.shown = sorted(shown)
            task.weights = {lit: w for lit, w in task.weights.items() if abs(lit) in shown}
        return task

    def lines(self) -> str:
        show = "" if self.shown is None else f"c p show {line(self.shown)}"
        return show + "".join(f"c p weight {lit} {w} 0\n" for lit, w in self.weights.items())

    def by_ganak(self) -> Decimal:
        import pyganak  # Only here, so that a command line can say that it is missing.

        counter = pyganak.WeightedCounter() if self.weights else pyganak.Counter()
        counter.new_vars(self.formula.variables)
        counter.add_clauses(self.formula.clauses)
        if self.shown is not None:
            counter.set_sampling_set(self.shown)
        for literal, weight in self.weights.items():
            counter.set_lit_weight(literal, float(weight))
        return Decimal(counter.count())

    def by_d4(self) -> Decimal:
        import py_d4

        if self.shown is not None and len(self.shown) < self.formula.variables:
            raise ToolError("d4 takes no projection")
        counter = py_d4.Solver(self.formula.clauses, self.formula.variables)
        if self.weights:
            decimals = {
                lit: Decimal(w.numerator) / w.denominator for lit, w in self.weights.items()
            }
            counter.setWeights(
                {lit: f"{w:f}" for lit, w in decimals.items()}, py_d4.WeightType.FLOAT
            )
        return Decimal(str(counter.count().getResult()))


def main() -> int:
    parser = argparse.ArgumentParser(description="Print the logarithm of a peer's model count.")
    parser.add_argument("counter", choices=("ganak", "d4"))
    parser.add_argument("file", type=Path)
    arguments = parser.parse_args()
    sys.set_int_max_str_digits(0)
    try:
        task = Task.parse(arguments.file.read_text(errors="replace"))
        count = task.by_ganak() if arguments.counter == "ganak" else task.by_d4()
    except ImportError as error:
        raise ToolError(f"{error}; `pip install pyganak d4solver` installs it") from None
    except (ValueError, IndexError) as error:
        raise ToolError(f"{arguments.file}: not a counting file: {error}") from None
    # Ganak gives a weighted count as a double, so that 0 and infinity may stand for other numbers.
    if task.weights and arguments.counter == "ganak" and not (count and count.is_finite()):
        print("s UNKNOWN")
    else:
        size = float(abs(count).log10())
        print(f"c s {'neg' if count < 0 else ''}log10-estimate {size}")
    return 0
