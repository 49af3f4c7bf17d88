"""Runs one case and checks everything that prejudge gives back."""

import json
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from random import Random

from toolkit import spawn
from toolkit.differential import constraints, functions, strict
from toolkit.differential import counts as counting
from toolkit.differential.case import Case, freezable
from toolkit.differential.fault import STATUS, FaultError
from toolkit.differential.oracle import Answer, Oracle, movers_block, restricted, values_in
from toolkit.differential.questions import Questions
from toolkit.formula import Formula

# The embedded solvers have no budget, so only small formulas go through `prejudge solve`.
_SOLVE_EVERY, _SOLVE_MOST = 8, 60
# Questions take some thirty calls of a solver.
_ASK_EVERY = 10
_FUNCTIONS_EVERY = 3
_COUNT_EVERY = 3
_CONSTRAINTS_EVERY = 8

# Runs prejudge with these arguments, for at most so many seconds.
Runner = Callable[[list[str], float], spawn.Finished]


def arguments(case: Case, folder: Path) -> list[str]:
    """What follows `prejudge` on the command line, for files in `folder`."""
    words = [f"{o}={folder / o[2:]}" if o in ("--map", "--proof") else o for o in case.options]
    words += [f"--freeze={','.join(map(str, case.frozen))}"] if case.frozen else []
    return [
        *words,
        "-q",
        f"--stats={folder / 'stats'}",
        str(folder / "input"),
        str(folder / "output"),
    ]


class Trial:
    """`counts` gathers what was checked, and as "pass NAME" the passes that changed something."""

    def __init__(
        self, prejudge: Runner, oracle: Oracle, case: Case, counts: Counter[str], seconds: float
    ) -> None:
        self.seconds = seconds
        self.prejudge, self.oracle, self.case, self.counts = prejudge, oracle, case, counts
        self.scratch = oracle.scratch
        self.formula = case.in_clauses()

    def run(self) -> None:
        """Raises FaultError, or NoAnswerError if a solver could not judge the case."""
        for name in ("output", "map", "proof", "stats", "solution", "projected"):
            (self.scratch / name).unlink(missing_ok=True)
        (self.scratch / "input").write_text(self.case.text())
        expected = self.oracle.solve(self.formula)
        status = self._call("simplify", arguments(self.case, self.scratch), (0, 10, 20)).status
        if status not in (0, STATUS[expected.truth]):
            raise FaultError("wrong verdict", f"exit status {status}, but it is {expected.truth}")
        text = self._read("output")
        try:
            output = strict.parse(text, bool(self.formula.prefix))
        except ValueError as error:
            raise FaultError("malformed output", str(error)) from None
        found = self.oracle.ask_solver(output)
        if found.truth != expected.truth:
            raise FaultError("truth changed", f"the input is {expected.truth}, the output is not")
        kind = "QBF" if self.formula.prefix else "CNF"
        self.counts[f"{kind} {'true' if found.truth else 'false'}"] += 1
        self.counts["left undecided"] += status == 0
        self.counts["with XOR lines"] += bool(self.case.xors)
        self._count_passes()
        if "--proof" in self.case.options:
            # Without a result, only the steps that a refutation needs would be checked.
            self._check_proof(with_result=status != STATUS[True])
            if status == STATUS[False] and not self.formula.prefix:
                self._check_lrat()
        if "--map" in self.case.options:
            self._check_way_back(output, found)
        if self.case.frozen or "--freeze=all" in self.case.options:
            self._check_frozen(output, expected, found)
        if "--threads=1" not in self.case.options:
            self._check_one_thread(text)
        if status == 0 and self.case.seed % _SOLVE_EVERY == 0 and output.variables <= _SOLVE_MOST:
            self._check_solve(expected.truth)
        is_small_qbf = bool(self.formula.prefix) and self.formula.variables <= _SOLVE_MOST
        has_player = expected.truth or any(kind == "a" for kind, _ in self.formula.prefix)
        if has_player and is_small_qbf and self.case.seed % _FUNCTIONS_EVERY == 0:
            self._check_functions(expected.truth)
        if self.case.seed % _ASK_EVERY == 1 and self.formula.variables <= _SOLVE_MOST:
            asked = Questions(self.case, self.oracle, self._call).ask()
            self.counts["models, counts and assumptions compared"] += asked
        is_small_cnf = not self.formula.prefix and self.formula.variables <= _SOLVE_MOST
        if is_small_cnf and self.case.seed % _COUNT_EVERY == 0:
            counting.check(self.case, self.oracle, self._call)
            self.counts["counts and samples compared"] += 1
        if self.case.seed % _CONSTRAINTS_EVERY == 2:
            constraints.check(self.case, self.oracle, self._call)
            self.counts["XCSP3 and OPB problems compared"] += 1

    def _call(self, step: str, words: list[str], accepted: tuple[int, ...]) -> spawn.Finished:
        finished = self.prejudge([step, *words], self.seconds)
        if finished.status is None:
            raise FaultError(f"{step} hangs", f"no end after {self.seconds:g} s")
        if finished.status not in accepted:
            said = (finished.stdout + finished.stderr).replace(f"{self.scratch}/", "")
            raise FaultError(f"{step} exits with {finished.status}", said[-600:])
        return finished

    def _read(self, name: str) -> str:
        try:
            return (self.scratch / name).read_bytes().decode(errors="replace")
        except FileNotFoundError:
            raise FaultError("missing file", f"no {name} was written") from None

    def _count_passes(self) -> None:
        try:
            stats = json.loads(self._read("stats"))
            reached = {entry["name"] for entry in stats["passes"] if entry["changes"]}
        except (ValueError, KeyError, TypeError) as error:
            raise FaultError("malformed stats", repr(error)) from None
        self.counts.update(f"pass {name}" for name in reached)

    def _check_proof(self, with_result: bool) -> None:
        words = [str(self.scratch / "input"), str(self.scratch / "proof")]
        words += ["--result", str(self.scratch / "output")] if with_result else []
        if "s VERIFIED" not in (said := self._call("check", words, (0,)).stdout):
            raise FaultError("proof not verified", said)
        self.counts["proofs checked"] += 1

    def _check_lrat(self) -> None:
        formula, proof, lrat = (str(self.scratch / name) for name in ("input", "proof", "lrat"))
        self._call("check", [formula, proof, f"--lrat={lrat}"], (0,))
        self._call("check", [formula, lrat], (0,))
        self.counts["LRAT proofs checked"] += 1

    def _check_functions(self, truth: bool) -> None:
        file = self.scratch / "functions.aag"
        file.unlink(missing_ok=True)
        words = [f"--functions={file}", *arguments(self.case, self.scratch)[:-1]]
        self._call("solve", words, (STATUS[truth],))
        functions.check(self.formula, truth, self._read(file.name), Random(self.case.seed))
        self._call("check", [str(self.scratch / "input"), str(file)], (0,))
        self.counts[f"{'Skolem' if truth else 'Herbrand'} functions checked"] += 1

    def _check_way_back(self, output: Formula, found: Answer) -> None:
        """DepQBF may print no move, or one that does not win. Neither is prejudge's fault."""
        has_move = bool(movers_block(output.prefix, found.truth))
        if found.values or not has_move:
            try:
                return self._extend(output, found)
            except FaultError:
                if not has_move or self.oracle.wins_however_completed(output, found):
                    raise
        self.counts["solver moves replaced"] += 1
        return self._extend(output, self.oracle.whole_move(output, found.truth))

    def _extend(self, output: Formula, found: Answer) -> None:
        (self.scratch / "solution").write_text(found.text(output))
        words = [str(self.scratch / "map"), str(self.scratch / "solution")]
        self._check_answer(found.truth, self._call("extend", words, (STATUS[found.truth],)).stdout)

    def _check_solve(self, truth: bool) -> None:
        words = arguments(self.case, self.scratch)[:-1]
        self._check_answer(truth, self._call("solve", words, (STATUS[truth],)).stdout)
        if "--proof" in self.case.options and not self.formula.prefix:
            self._check_proof(with_result=False)
        self.counts["solved by prejudge solve"] += 1

    def _check_answer(self, truth: bool, said: str) -> None:
        try:
            values = values_in(said)
        except ValueError as error:
            raise FaultError("malformed answer", str(error)) from None
        if len(set(map(abs, values))) < len(values):
            raise FaultError("malformed answer", f"a variable has two values in {values}")
        if self.formula.prefix:
            self._check_move(truth, values)
        elif truth:
            self._check_model(values)

    def _check_model(self, values: list[int]) -> None:
        true = set(values)
        for clause in self.formula.clauses:
            if true.isdisjoint(clause):
                raise FaultError("wrong model", f"{values} does not satisfy {clause}")
        self.counts["models extended"] += 1

    def _check_move(self, truth: bool, values: list[int]) -> None:
        # Variables that do not occur may or may not count as separating two blocks.
        plain = restricted(self.formula)
        assigned = plain.occurring().intersection(map(abs, values))
        least = plain.occurring().intersection(movers_block(self.formula.closed_prefix(), truth))
        if not least <= assigned <= set(movers_block(plain.prefix, truth)):
            raise FaultError("move on the wrong variables", f"{values}, not on {sorted(least)}")
        if assigned:
            if self.oracle.solve(plain, values).truth != truth:
                raise FaultError("wrong move", f"{values} does not keep the formula {truth}")
            self.counts["moves extended"] += 1

    def _check_frozen(self, output: Formula, expected: Answer, found: Answer) -> None:
        """Compares the formulas under frozen values from a solution of each, and at random."""
        frozen = self.case.frozen or freezable(self.formula)
        number = dict(zip(frozen, frozen, strict=True))
        if "--compact" in self.case.options:
            if "--map" not in self.case.options:
                return
            lines = [line for line in self._read("map").splitlines() if line.startswith("n ")]
            kept = [int(word) for line in lines for word in line.split()[1:]]
            number |= {variable: position for position, variable in enumerate(kept, 1)}
        random = Random(self.case.seed)
        for signs in {
            tuple(-1 if -v in expected.values else 1 for v in frozen),
            tuple(-1 if -number[v] in found.values else 1 for v in frozen),
            tuple(random.choice((-1, 1)) for _ in frozen),
        }:
            before = [sign * v for sign, v in zip(signs, frozen, strict=True)]
            after = [sign * number[v] for sign, v in zip(signs, frozen, strict=True)]
            truth = self.oracle.solve(self.formula, before).truth
            if self.oracle.solve(output, after).truth != truth:
                raise FaultError("projection changed", f"under {before} only the input is {truth}")
        self.counts["projections compared"] += 1

    def _check_one_thread(self, text: str) -> None:
        words = [w for w in arguments(self.case, self.scratch) if not w.startswith("--threads=")]
        self._call("simplify", ["--threads=1", *words], (0, 10, 20))
        if self._read("output") != text:
            raise FaultError("output depends on threads", "it differs under --threads=1")
        self.counts["thread counts compared"] += 1
