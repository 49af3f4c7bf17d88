"""The list of public benchmark files, and getting them from their repositories."""

import csv
import dataclasses
import hashlib
import io
import lzma
import os
import subprocess
import sys
import tempfile
import zlib
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from toolkit.campaign.instances import OPENERS
from toolkit.errors import ToolError, find_program
from toolkit.files import replacing


@dataclass(frozen=True)
class Entry:
    """A row of the list. The checksum is of the content, with no compression."""

    file: str
    answer: str
    tables: str
    repository: str
    path: str
    licence: str
    sha256: str


def read(listing: Path) -> list[Entry]:
    columns = [field.name for field in dataclasses.fields(Entry)]
    with listing.open(encoding="utf-8", newline="") as file:
        header, *rows = [*csv.reader(file, delimiter="\t", quoting=csv.QUOTE_NONE)] or [[]]
    if header != columns:
        raise ToolError(f"{listing}:1: expected the tab-separated columns {', '.join(columns)}")
    for number, row in enumerate(rows, 2):
        if len(row) != len(columns):
            raise ToolError(f"{listing}:{number}: {len(row)} columns, not {len(columns)}")
        if PurePosixPath(row[0]).is_absolute() or ".." in PurePosixPath(row[0]).parts:
            raise ToolError(f"{listing}:{number}: {row[0]} would lie outside the folder of files")
    return [Entry(*row) for row in rows]


def gather(entries: list[Entry], folder: Path, address: str) -> dict[Entry, Path]:
    """Fetches what the folder lacks. `address` leads to a repository, with `{}` for its name."""
    found, missing = {}, defaultdict(list)
    for entry in entries:
        if path := _held(entry, folder):
            found[entry] = path
        else:
            missing[entry.repository].append(entry)
    failures = []
    for repository, wanted in missing.items():
        print(f"fetching {len(wanted)} files from {repository}", file=sys.stderr)
        try:
            found |= _fetch(address.replace("{}", repository), wanted, folder)
        except ToolError as error:
            failures.append(str(error))
    if failures:
        raise ToolError("\n".join(failures))
    return found


def _held(entry: Entry, folder: Path) -> Path | None:
    for suffix in ("", *OPENERS):
        if (path := folder / f"{entry.file}{suffix}").is_file():
            if _content(entry, path.read_bytes(), suffix) is None:
                raise ToolError(f"{path}: the checksum differs; remove the file to fetch it again")
            return path
    return None


def _content(entry: Entry, stored: bytes, suffix: str) -> bytes | None:
    """The unpacked bytes, if they are the entry's."""
    try:
        content = OPENERS[suffix](io.BytesIO(stored)).read() if suffix in OPENERS else stored
    except (OSError, EOFError, lzma.LZMAError, zlib.error):
        return None
    return content if hashlib.sha256(content).hexdigest() == entry.sha256 else None


def _fetch(address: str, entries: list[Entry], folder: Path) -> dict[Entry, Path]:
    found = {}
    with tempfile.TemporaryDirectory(prefix="campaign-") as clone:
        # Such a clone has the history alone, and gets a file's content when it is asked for.
        cloned = _git("clone", "--quiet", "--bare", "--filter=blob:none", "--", address, clone)
        if cloned.returncode:
            raise ToolError(f"{address}: {cloned.stderr.decode(errors='replace').strip()}")
        for entry in entries:
            if (content := _in_history(clone, entry)) is not None:
                path = found[entry] = folder / f"{entry.file}.xz"
                path.parent.mkdir(parents=True, exist_ok=True)
                with replacing(path) as file:
                    file.buffer.write(lzma.compress(content, preset=1))
    if lacking := [entry.path for entry in entries if entry not in found]:
        raise ToolError(f"{address}: no commit has the listed content of {', '.join(lacking)}")
    return found


def _in_history(clone: str, entry: Entry) -> bytes | None:
    """A repository may have changed or removed the file since it was listed."""
    log = _git("-C", clone, "rev-list", "--all", "--", f":(literal){entry.path}")
    for commit in log.stdout.decode().split():
        stored = _git("-C", clone, "cat-file", "blob", f"{commit}:{entry.path}").stdout
        if (content := _content(entry, stored, PurePosixPath(entry.path).suffix)) is not None:
            return content
    return None


def _git(*words: str) -> subprocess.CompletedProcess[bytes]:
    # A repository that is gone looks private, and git would ask for a password.
    environment = {**os.environ, "GIT_TERMINAL_PROMPT": "0"}
    git = find_program("git", "it fetches the benchmark files")
    return subprocess.run([git, *words], capture_output=True, env=environment, check=False)
