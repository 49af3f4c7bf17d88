"""Runs one command under limits that hold for its whole process tree. Linux only.

The caller becomes a subreaper, so a process that leaves its group or outlives its parent is still
found, counted and ended. The caller must therefore have no other children and no other threads.
"""

import ctypes
import math
import os
import resource
import select
import signal
import subprocess
import time
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from toolkit.errors import ToolError

_PR_SET_PDEATHSIG = 1
_PR_SET_CHILD_SUBREAPER = 36
_SAMPLE_SECONDS = 0.05
_MIB = 1 << 20
_NULL = Path(os.devnull)
_libc = ctypes.CDLL(None, use_errno=True)


@dataclass
class Usage:
    """`status` is the exit status, or minus the signal that ended the command."""

    status: int = 0
    exceeded: Literal["timeout", "memout"] | None = None
    wall_seconds: float = 0.0
    cpu_seconds: float = 0.0
    peak_mib: float = 0.0


def run(
    command: Sequence[str],
    seconds: float,
    memory_mib: float,
    *,
    stdin: Path = _NULL,
    stdout: Path = _NULL,
    stderr: Path = _NULL,
) -> Usage:
    """Limits wall time and the sum of resident memory. No descendant survives the call."""
    if not Path("/proc/thread-self/children").exists():
        raise ToolError("limits need Linux with /proc/PID/task/TID/children")
    _libc.prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    usage = Usage()
    with ExitStack() as stack:
        streams = [
            stack.enter_context(path.open(mode))
            for path, mode in ((stdin, "rb"), (stdout, "wb"), (stderr, "wb"))
        ]
        start = time.monotonic()
        child = subprocess.Popen(
            command,
            stdin=streams[0],
            stdout=streams[1],
            stderr=streams[2],
            preexec_fn=lambda: _guard_orphans(seconds),
        )
        try:
            _watch(child.pid, start, seconds, memory_mib, usage)
        finally:
            _end_tree(child.pid, usage)
            child.returncode = usage.status
    if usage.exceeded is None and usage.peak_mib > memory_mib:
        usage.exceeded = "memout"
    return usage


def _guard_orphans(seconds: float) -> None:
    """If the watcher is killed outright, the command dies too, and its children cannot spin on."""
    _libc.prctl(_PR_SET_PDEATHSIG, signal.SIGKILL, 0, 0, 0)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    cpu_seconds = math.ceil(seconds + 1) * (os.cpu_count() or 1)
    with suppress(ValueError):  # A lower limit is in force already.
        resource.setrlimit(resource.RLIMIT_CPU, (cpu_seconds, cpu_seconds))


def _watch(pid: int, start: float, seconds: float, memory_mib: float, usage: Usage) -> None:
    handle = os.pidfd_open(pid)
    try:
        while usage.exceeded is None:
            wait = max(0.0, min(_SAMPLE_SECONDS, seconds - (time.monotonic() - start)))
            ended, _, _ = select.select([handle], [], [], wait)
            usage.wall_seconds = time.monotonic() - start
            if usage.wall_seconds >= seconds:
                usage.exceeded = "timeout"
            elif ended:
                return
            else:
                resident = sum(map(_resident_mib, _descendants(os.getpid())))
                usage.peak_mib = max(usage.peak_mib, resident)
                if resident > memory_mib:
                    usage.exceeded = "memout"
    finally:
        os.close(handle)


def _children(pid: int) -> list[int]:
    found: list[int] = []
    with suppress(FileNotFoundError, ProcessLookupError):
        for task in Path(f"/proc/{pid}/task").iterdir():
            with suppress(FileNotFoundError, ProcessLookupError):
                found += map(int, (task / "children").read_text().split())
    return found


def _descendants(pid: int) -> list[int]:
    found = _children(pid)
    for descendant in found:
        found += _children(descendant)
    return found


def _resident_mib(pid: int) -> float:
    try:
        pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
    except (FileNotFoundError, ProcessLookupError):
        return 0.0
    return pages * resource.getpagesize() / _MIB


def _end_tree(root: int, usage: Usage) -> None:
    """Kills and reaps until no child is left. Orphans become children as their parents die."""
    while True:
        for pid in _descendants(os.getpid()):
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        try:
            pid, status, used = os.wait4(-1, os.WNOHANG)
        except ChildProcessError:
            return
        if pid == 0:
            time.sleep(0.001)
            continue
        usage.cpu_seconds += used.ru_utime + used.ru_stime
        usage.peak_mib = max(usage.peak_mib, used.ru_maxrss / 1024)
        if pid == root:
            usage.status = os.waitstatus_to_exitcode(status)


def last_words(log: Path) -> str:
    """The end of a log, on one line, to say why a command failed."""
    with log.open("rb") as file:
        file.seek(max(0, log.stat().st_size - 400))
        return " ".join(file.read().decode(errors="replace").split())
