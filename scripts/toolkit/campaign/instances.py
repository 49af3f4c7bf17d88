"""Finding instances and their known answers, and unpacking them."""

import bz2
import csv
import gzip
import lzma
import os
import shutil
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from toolkit.errors import ToolError

Answer = Literal["true", "false"]

FORMATS = (".cnf", ".dimacs", ".qdimacs", ".qcnf", ".qcir", ".qcsp", ".xml", ".opb", ".knf")
OPENERS: dict[str, Callable[..., Any]] = {
    ".xz": lzma.open,
    ".lzma": lzma.open,
    ".gz": gzip.open,
    ".bz2": bz2.open,
}
_ANSWERS: dict[str, Answer | None] = {
    "true": "true",
    "sat": "true",
    "false": "false",
    "unsat": "false",
    "?": None,
    "unknown": None,
    "": None,
}


@dataclass
class Instance:
    path: str
    answer: Answer | None

    @property
    def family(self) -> str:
        return Path(self.path).parent.name


@dataclass
class Size:
    """The counts are the header's, and absent if there is no `p cnf` line."""

    bytes: int
    variables: int | None
    clauses: int | None


def _absolute(path: Path) -> Path:
    # Links are kept, so that a folder of links names its own families.
    return Path(os.path.normpath(path.absolute()))


def _uncompressed(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() in OPENERS else path


def find(sources: Iterable[Path], lists: Iterable[Path], tables: Iterable[Path]) -> list[Instance]:
    """The files in or below `sources` and those named in `lists`, with answers from `tables`."""
    sources = [*sources, *(path for listing in lists for path in _listed(listing))]
    paths = dict.fromkeys(_absolute(path) for source in sources for path in _below(source))
    answers: dict[Path, Answer | None] = {}
    for table in tables:
        rows = dict(_answers(table))
        if not any(_uncompressed(path) in rows for path in paths):
            raise ToolError(
                f"{table}: no row names one of the instances; paths are relative to this file"
            )
        answers |= {path: answer for path, answer in rows.items() if answer}
    return [Instance(str(path), answers.get(_uncompressed(path))) for path in paths]


def known(path: Path, answer: str) -> Instance:
    """An instance, with its answer as a table of answers has it."""
    if answer.lower() not in _ANSWERS:
        raise ToolError(f"{path}: the answer {answer!r} is not true, false or ?")
    return Instance(str(_absolute(path)), _ANSWERS[answer.lower()])


def _listed(listing: Path) -> Iterator[Path]:
    for number, line in enumerate(listing.read_bytes().splitlines(), 1):
        if line.strip() and not line.startswith(b"#"):
            path = listing.parent / os.fsdecode(line)
            if not path.exists():
                raise ToolError(f"{listing}:{number}: {path}: no such file or folder")
            yield path


def _below(source: Path) -> list[Path]:
    if source.is_file():
        return [source]
    if not source.is_dir():
        raise ToolError(f"{source}: no such file or folder")
    found = [p for p in source.rglob("*") if _uncompressed(p).suffix in FORMATS and p.is_file()]
    if not found:
        raise ToolError(f"{source}: holds no file ending in {', '.join(FORMATS)}")
    return sorted(found)


def _answers(table: Path) -> Iterator[tuple[Path, Answer | None]]:
    with table.open(encoding="utf-8-sig", errors="surrogateescape", newline="") as file:
        rows = csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)
        if not {"file", "answer"}.issubset(rows.fieldnames or ()):
            raise ToolError(f"{table}:1: expected tab-separated columns 'file' and 'answer'")
        for row in rows:
            name, word = row["file"], row["answer"]
            if name is None or word is None:
                raise ToolError(f"{table}:{rows.line_num}: too few columns")
            if word.lower() not in _ANSWERS:
                raise ToolError(f"{table}:{rows.line_num}: {word!r} is not true, false or ?")
            yield _uncompressed(_absolute(table.parent / name)), _ANSWERS[word.lower()]


def unpack(path: Path, folder: Path) -> Path:
    """A plain copy under a plain name: no solver sees compression or an odd file name."""
    suffix = _uncompressed(path).suffix
    copy = folder / f"input{suffix if suffix in FORMATS else ''}"
    with OPENERS.get(path.suffix.lower(), open)(path, "rb") as source, copy.open("wb") as target:
        try:
            shutil.copyfileobj(source, target)
        except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
            raise ToolError(f"{path}: cannot unpack: {error}") from None
    return copy


def size(path: Path) -> Size:
    length = path.stat().st_size
    with path.open("rb") as file:
        for line in file:
            words = line.split(maxsplit=4)
            if words[:2] == [b"p", b"cnf"] and len(words) == 4 and (words[2] + words[3]).isdigit():
                return Size(length, int(words[2]), int(words[3]))
            if words and not words[0].startswith(b"c"):
                break
    return Size(length, None, None)
