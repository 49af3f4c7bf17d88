"""The published tables, each as a campaign on public files."""

import sys
import tomllib
from dataclasses import dataclass
from pathlib import Path

from toolkit.campaign import pipeline
from toolkit.campaign.pipeline import Pipeline
from toolkit.errors import MissingProgramError, ToolError

PUBLISHED = Path(__file__).resolve().parents[3] / "benches/public"
# Pipelines that vary an option of ours, and run only on request.
_VARIANT = "with"


@dataclass
class Figure:
    count: bool
    commands: dict[str, str]

    def pipelines(self, chosen: list[str]) -> list[Pipeline]:
        """The chosen ones, or else all but the variants. Those that lack a program are left out."""
        found = []
        for name, commands in self.commands.items():
            if name in chosen or not (chosen or name.startswith(_VARIANT)):
                try:
                    found.append(pipeline.parse(f"{name}={commands}"))
                except MissingProgramError as error:
                    print(f"left out: {error}", file=sys.stderr)
        return found


def read(path: Path, tables: list[str], pipelines: list[str]) -> dict[str, Figure]:
    """The named tables, or all if none is named."""
    try:
        groups = tomllib.loads(path.read_text("utf-8")).values()
        figures = {
            name: Figure(group.get("count", False), dict(group["pipelines"]))
            for group in groups
            for name in group["tables"]
        }
    except (ValueError, KeyError, TypeError) as error:
        raise ToolError(f"{path}: expected groups of `tables` and `pipelines`: {error}") from None
    _refuse_unknown("table", tables, list(figures))
    figures = {name: figures[name] for name in tables or figures}
    known = dict.fromkeys(name for figure in figures.values() for name in figure.commands)
    _refuse_unknown("pipeline", pipelines, list(known))
    return figures


def _refuse_unknown(kind: str, names: list[str], known: list[str]) -> None:
    for name in names:
        if name not in known:
            raise ToolError(f"no {kind} is called {name!r}; there are {', '.join(known)}")
