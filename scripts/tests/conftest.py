import os
import shutil
import subprocess
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def tool(name, *arguments, **options):
    command = [ROOT / "scripts" / name, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, **options)


def script(path, body):
    """A mock program. It answers --version, which a campaign asks before every stage."""
    path.write_text(f'#!/bin/sh\n[ "$1" != --version ] || {{ echo mock 1.0; exit; }}\n{body}\n')
    path.chmod(0o755)
    return path


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.02)


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


@pytest.fixture(scope="session")
def prejudge():
    """The binary named by PREJUDGE, or else the release build."""
    found = shutil.which(os.environ.get("PREJUDGE", ROOT / "target/release/prejudge"))
    if found is None:
        pytest.fail("no prejudge binary: run `cargo build --release`, or set PREJUDGE")
    return Path(found).absolute()
