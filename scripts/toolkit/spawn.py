"""Starts short-lived programs as cheaply as Python can."""

import os
import select
import signal
from dataclasses import dataclass

# A plain dict is converted far faster than os.environ.
_ENVIRONMENT = dict(os.environb)


@dataclass
class Finished:
    # None if the program ran out of time.
    status: int | None
    stdout: str
    stderr: str


def run(command: list[str], seconds: float) -> Finished:
    """`command[0]` is a path. The output goes to files in memory, which cannot fill as pipes do."""
    with (
        os.fdopen(os.memfd_create("stdout"), "rb", 0) as out,
        os.fdopen(os.memfd_create("stderr"), "rb", 0) as err,
    ):
        actions = [
            (os.POSIX_SPAWN_OPEN, 0, os.devnull, os.O_RDONLY, 0),
            (os.POSIX_SPAWN_DUP2, out.fileno(), 1),
            (os.POSIX_SPAWN_DUP2, err.fileno(), 2),
        ]
        status = _wait(
            os.posix_spawn(command[0], command, _ENVIRONMENT, file_actions=actions), seconds
        )
        out.seek(0)
        err.seek(0)
        return Finished(status, *(log.readall().decode(errors="replace") for log in (out, err)))


def _wait(pid: int, seconds: float) -> int | None:
    handle = os.pidfd_open(pid)
    ended: list[int] = []
    try:
        ended, _, _ = select.select([handle], [], [], seconds)
    finally:
        os.close(handle)
        if not ended:
            os.kill(pid, signal.SIGKILL)
        status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    return status if ended else None
