"""The truth about a formula: from CaDiCaL for CNF, from DepQBF for QBF, or from a truth table."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from toolkit import spawn
from toolkit.differential import truth_table
from toolkit.formula import Formula, merged

_SECONDS = 2


class NoAnswerError(Exception):
    """The solver ran out of time or failed, so the case cannot be judged."""


@dataclass
class Answer:
    truth: bool
    # A model, or a move on the outermost block. A move may be partial.
    values: list[int]

    def text(self, formula: Formula) -> str:
        """As a solver would print it for `formula`."""
        if formula.prefix:
            head = f"s cnf {int(self.truth)} {formula.variables} {len(formula.clauses)}\n"
            return head + "".join(f"V {lit} 0\n" for lit in self.values)
        if self.truth:
            return f"s SATISFIABLE\nv {' '.join(map(str, [*self.values, 0]))}\n"
        return "s UNSATISFIABLE\n"


def values_in(solution: str) -> list[int]:
    lines = (line for line in solution.splitlines() if line[:2] in ("v ", "V "))
    return [int(word) for line in lines for word in line.split()[1:] if word != "0"]


def restricted(formula: Formula, fixed: Sequence[int] = ()) -> Formula:
    """The formula with `fixed` made true, in the strict form that every solver takes."""
    true = set(fixed)
    false = {-lit for lit in fixed}
    rest = Formula(variables=formula.variables)
    for clause in formula.clauses:
        literals = set(clause)
        if true.isdisjoint(literals) and len(set(map(abs, literals))) == len(literals):
            rest.clauses.append(list(literals - false))
    if formula.prefix:
        occurring = rest.occurring()
        blocks = formula.closed_prefix()
        rest.prefix = merged((kind, [v for v in block if v in occurring]) for kind, block in blocks)
    return rest


def movers_block(prefix: Sequence[tuple[str, list[int]]], truth: bool) -> list[int]:
    """The outermost block if it belongs to the winner, who then has a winning move on it."""
    return prefix[0][1] if prefix and prefix[0][0] == "ae"[truth] else []


@dataclass
class Oracle:
    cadical: str
    depqbf: str
    scratch: Path
    # The jar of the constraint solver ACE, if it is to be asked too.
    ace: Path | None = None

    def solve(self, formula: Formula, fixed: Sequence[int] = ()) -> Answer:
        """A small formula's truth table costs far less than a process."""
        rest = restricted(formula, fixed)
        if len(rest.occurring()) <= truth_table.MOST_VARIABLES:
            return Answer(*truth_table.solve(rest))
        return self._ask(rest)

    def ask_solver(self, formula: Formula) -> Answer:
        """The answer as a user would get it, perhaps with only a part of a move."""
        return self._ask(restricted(formula))

    def _ask(self, rest: Formula) -> Answer:
        if not rest.clauses or not all(rest.clauses):
            return Answer(not rest.clauses, [])
        # Most outputs are the trivial true or false formula, which is not worth a process.
        if rest.prefix in ([], [("e", [1])]) and rest.clauses in ([[1]], [[1], [-1]]):
            return Answer(True, [1]) if rest.clauses == [[1]] else Answer(False, [])
        path = self.scratch / "question"
        path.write_text(rest.text())
        solver = [self.depqbf, "--qdo"] if rest.prefix else [self.cadical, "-q"]
        finished = spawn.run([*solver, str(path)], _SECONDS)
        if finished.status not in (10, 20):
            cause = "timed out" if finished.status is None else f"exited with {finished.status}"
            raise NoAnswerError(f"{Path(solver[0]).name} {cause}")
        return Answer(finished.status == 10, values_in(finished.stdout))

    def wins_however_completed(self, formula: Formula, answer: Answer) -> bool:
        """Whether a partial move wins even if the loser assigns the rest of its block."""
        (_, block), *inner = formula.prefix
        handed_over = merged([("ea"[answer.truth], block), *inner])
        game = Formula(formula.clauses, handed_over, formula.variables)
        return self.solve(game, answer.values).truth == answer.truth

    def whole_move(self, formula: Formula, truth: bool) -> Answer:
        """A winning move found one variable at a time, which trusts only the solver's verdicts."""
        move: list[int] = []
        for variable in movers_block(formula.prefix, truth):
            wins = self.solve(formula, [*move, variable]).truth == truth
            move.append(variable if wins else -variable)
        return Answer(truth, move)
