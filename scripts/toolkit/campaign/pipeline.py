"""Named pipelines: commands, each of which simplifies or solves what the one before wrote."""

import re
import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from toolkit.errors import ToolError, find_program

SEPARATOR = "::"
PLACEHOLDERS = ("in", "out", "map", "proof")
_PLACEHOLDER = re.compile(r"(?<!\$)\{([a-z]+)\}")


@dataclass
class Pipeline:
    name: str
    stages: list[list[str]]


def parse(text: str) -> Pipeline:
    """Reads `NAME=COMMAND [:: COMMAND]...`. Words are quoted as in a shell, but none is run."""
    name, equals, commands = text.partition("=")
    if not equals or not name.strip():
        raise ToolError(f"pipeline {text!r}: expected NAME=COMMAND")
    place = f"pipeline {name!r}"
    try:
        words = shlex.split(commands)
    except ValueError as error:
        raise ToolError(f"{place}: {error}") from None
    stages: list[list[str]] = [[]]
    for word in words:
        if word == SEPARATOR:
            stages.append([])
        elif word in ("|", "&&", ";", "<", ">"):
            raise ToolError(f"{place}: {word!r} needs a shell; join stages with {SEPARATOR!r}")
        else:
            stages[-1].append(word)
    for number, stage in enumerate(stages, 1):
        if not stage:
            raise ToolError(f"{place}: stage {number} is empty")
        if unknown := placeholders(stage).difference(PLACEHOLDERS):
            known = ", ".join(f"{{{name}}}" for name in PLACEHOLDERS)
            raise ToolError(f"{place}: {{{min(unknown)}}} is not one of {known}")
        stage[0] = find_program(stage[0], f"it is stage {number} of {place}")
    return Pipeline(name.strip(), stages)


def placeholders(stage: list[str]) -> set[str]:
    return {name for word in stage for name in _PLACEHOLDER.findall(word)}


def command(stage: list[str], files: Mapping[str, Path]) -> list[str]:
    return [_PLACEHOLDER.sub(lambda match: str(files[match[1]]), word) for word in stage]
