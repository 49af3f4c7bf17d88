"""Starts short-lived programs as cheaply as Python can."""

import os
import select
import signal
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Finished:
    # None if the program ran out of time.
    status: int | None
    stdout: str
    stderr: str


def run(command: list[str], scratch: Path, seconds: float) -> Finished:
    """`command[0]` is a path. The output goes through files in `scratch`."""
    logs = [scratch / "stdout", scratch / "stderr"]
    flags = os.O_WRONLY | os.O_CREAT | os.O_TRUNC
    actions = [(os.POSIX_SPAWN_OPEN, 0, os.devnull, os.O_RDONLY, 0)]
    actions += [(os.POSIX_SPAWN_OPEN, fd, str(log), flags, 0o600) for fd, log in enumerate(logs, 1)]
    pid = os.posix_spawn(command[0], command, _ENVIRONMENT, file_actions=actions)
    handle = os.pidfd_open(pid)
    ended: list[int] = []
    try:
        ended, _, _ = select.select([handle], [], [], seconds)
    finally:
        os.close(handle)
        if not ended:
            os.kill(pid, signal.SIGKILL)
        status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    stdout, stderr = (log.read_bytes().decode(errors="replace") for log in logs)
    return Finished(status if ended else None, stdout, stderr)


# A plain dict is converted far faster than os.environ.
_ENVIRONMENT = dict(os.environb)
