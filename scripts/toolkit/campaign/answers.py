"""The verdicts and counts in a solver's output, in the forms of docs/formats.md."""

import math
import re
from pathlib import Path

from toolkit.campaign.record import Verdict

_COLOUR = re.compile(rb"\x1b\[[ -?]*[@-~]")
_STATED: dict[Verdict, bytes] = {
    "true": rb"(?:[sr] )?SAT(?:ISFIABLE)?|s cnf 1|s TRUE|sat$",
    "false": rb"(?:[sr] )?UNSAT(?:ISFIABLE)?|s cnf 0|s FALSE|unsat$",
    "unknown": rb"(?:[sr] )?(?:UNKNOWN|INDET(?:ERMINATE)?|UNDEF)|s cnf -1",
}
_LINES = {verdict: re.compile(rb"(?:%s)(?:[\s:]|$)" % form) for verdict, form in _STATED.items()}
# CAQE's answer. As a comment, it counts only if no other line gives a verdict.
_HINTS: dict[bytes, Verdict] = {b"c Satisfiable": "true", b"c Unsatisfiable": "false"}
_COUNT = re.compile(rb"c s (neg|)log10-estimate (-inf|-?[0-9]+(?:\.[0-9]*)?(?:[eE][-+]?[0-9]+)?)\s")
# The first bytes of the lines that can hold a verdict. The output may be a large formula instead.
_STARTS = b"srucSUI\x1b"


def verdicts(output: Path) -> set[Verdict]:
    stated: set[Verdict] = set()
    hinted: set[Verdict] = set()
    with output.open("rb") as lines:
        for raw in lines:
            if raw[0] in _STARTS:
                line = _COLOUR.sub(b"", raw).strip()
                stated.update(verdict for verdict, form in _LINES.items() if form.match(line))
                if line in _HINTS:
                    hinted.add(_HINTS[line])
    return stated or hinted


def log10_count(output: Path) -> str | None:
    """The logarithm of the count that a model counter printed, with `neg` before a negative's."""
    found = None
    with output.open("rb") as lines:
        for line in lines:
            if match := _COUNT.match(line):
                found = (match[1] + match[2]).decode()
    return found


def counts_agree(first: str, second: str) -> bool:
    """Counters round weighted counts, so only the leading digits are compared."""
    sizes = (float(text.removeprefix("neg")) for text in (first, second))
    is_close = math.isclose(*sizes, rel_tol=1e-9, abs_tol=1e-6)
    return is_close and first.startswith("neg") == second.startswith("neg")
