"""Checks what the stages of a run left behind, with `prejudge check` and `prejudge extend`."""

import re
from dataclasses import dataclass
from pathlib import Path

from toolkit import limits
from toolkit.campaign import pipeline
from toolkit.campaign.plan import Settings
from toolkit.campaign.record import DECIDED, Certificate, Verdict

_ESTABLISHED = {
    "true": re.compile(r"formula is (true|satisfiable)"),
    "false": re.compile(r"formula is (false|unsatisfiable)"),
}


@dataclass
class Files:
    """The scratch files of one stage."""

    input: Path
    output: Path
    map: Path
    proof: Path
    stdout: Path
    stderr: Path
    promises_proof: bool

    @staticmethod
    def of_stage(
        scratch: Path, number: int, formula: Path, words: list[str], is_last: bool
    ) -> "Files":
        named = pipeline.placeholders(words)
        output = scratch / f"{number}.output{formula.suffix}"
        prints_formula = "out" not in named and not is_last
        return Files(
            input=formula,
            output=output,
            map=scratch / f"{number}.map",
            proof=scratch / f"{number}.proof",
            stdout=output if prints_formula else scratch / f"{number}.stdout",
            stderr=scratch / f"{number}.stderr",
            promises_proof="proof" in named,
        )


class _UnverifiedError(Exception):
    def __init__(self, outcome: Certificate, note: str) -> None:
        self.outcome = outcome
        self.note = note


def check(
    checker: str, settings: Settings, trail: list[Files], verdict: Verdict
) -> tuple[Certificate, str]:
    """The outcome and a note. "verified" means that the evidence reaches back to the instance."""
    checks = _Checks(checker, settings, trail[0].input.parent)
    try:
        links = [checks.simplification(files) for files in trail[:-1]]
        if verdict not in DECIDED:
            links.append(checks.simplification(trail[-1]))
        elif verdict == "true" and _has_model(trail[-1]):
            first = checks.model(trail)
            links = [*links[:first], True]
        else:
            links.append(checks.decision(trail[-1], verdict))
    except _UnverifiedError as error:
        return error.outcome, error.note
    return ("verified" if all(links) else "partial" if any(links) else "none"), ""


def _has_line(path: Path, *starts: bytes) -> bool:
    with path.open("rb") as lines:
        return any(line.startswith(starts) for line in lines)


def _has_model(files: Files) -> bool:
    """The values that a QBF solver prints are one move, which proves nothing alone."""
    return _has_line(files.stdout, b"v ") and not _has_line(files.input, b"a ", b"e ")


@dataclass
class _Checks:
    checker: str
    settings: Settings
    scratch: Path

    def simplification(self, files: Files) -> bool:
        if not (files.promises_proof and files.output.exists()):
            return False
        self._verify(files.input, files.proof, "--result", files.output)
        return True

    def decision(self, files: Files, verdict: Verdict) -> bool:
        if not files.promises_proof:
            return False
        # A proof can show either truth value, so "verified" alone does not back the verdict.
        said = self._verify(files.input, files.proof)
        if not _ESTABLISHED[verdict].search(said):
            raise _UnverifiedError("rejected", f"the verdict is {verdict}, but check says: {said}")
        return True

    def model(self, trail: list[Files]) -> int:
        """Extends the model through as many maps as there are; returns the stage it reached."""
        first, solution = len(trail) - 1, trail[-1].stdout
        for earlier in reversed(trail[:-1]):
            if not earlier.map.exists():
                break
            extended = earlier.map.with_suffix(".solution")
            self._call(["extend", earlier.map, solution], extended, (0, 10))
            first, solution = first - 1, extended
        self._verify(trail[first].input, solution)
        return first

    def _verify(self, *arguments: str | Path) -> str:
        stdout = self.scratch / "check.stdout"
        self._call(["check", *arguments], stdout, (0,))
        return limits.last_words(stdout)

    def _call(self, arguments: list[str | Path], stdout: Path, accepted: tuple[int, ...]) -> None:
        stderr = self.scratch / "check.stderr"
        usage = limits.run(
            [self.checker, *map(str, arguments)],
            self.settings.check_time_limit,
            self.settings.memory_limit,
            stdout=stdout,
            stderr=stderr,
        )
        if usage.exceeded:
            raise _UnverifiedError("gave up", f"{arguments[0]}: {usage.exceeded}")
        if usage.status not in accepted:
            said = f"{limits.last_words(stdout)} {limits.last_words(stderr)}".strip()
            raise _UnverifiedError("rejected", f"{arguments[0]}: {said}")
