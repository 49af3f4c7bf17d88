"""Runs commands of prejudge in a process that stays, since most take less time than a start."""

import os
import select
import signal

from toolkit import spawn

_STATUSES = 3


class Resident:
    """The program of scripts/resident.rs. It is started anew after a crash or a hang."""

    def __init__(self, program: str) -> None:
        self.program = program
        self.pid: int | None = None

    def run(self, command: list[str], seconds: float) -> spawn.Finished:
        """Like `spawn.run`, but `command[0]` is only a name."""
        if self.pid is None:
            self._start()
        os.write(self.commands, ("\0".join(command) + "\n").encode())
        has_ended = select.select([self.statuses], [], [], seconds)[0]
        reply = os.read(self.statuses, 1) if has_ended else None
        stdout, stderr = map(_drain, self.logs)
        if reply:
            return spawn.Finished(reply[0], stdout, stderr)
        status = self.stop()
        return spawn.Finished(status if has_ended else None, stdout, stderr)

    def _start(self) -> None:
        self.logs = [os.memfd_create("stdout"), os.memfd_create("stderr")]
        (stdin, self.commands), (self.statuses, statuses) = os.pipe(), os.pipe()
        # Each is put in its place before another takes that of its source.
        places = ((stdin, 0), (self.logs[0], 1), (self.logs[1], 2), (statuses, _STATUSES))
        actions = [(os.POSIX_SPAWN_DUP2, *place) for place in places]
        self.pid = os.posix_spawn(self.program, [self.program], os.environ, file_actions=actions)
        os.close(stdin)
        os.close(statuses)

    def stop(self) -> int | None:
        """Gives the exit status, if there was a process. One that is ending keeps its own."""
        if self.pid is None:
            return None
        os.kill(self.pid, signal.SIGKILL)
        _, status = os.waitpid(self.pid, 0)
        self.pid = None
        for descriptor in (self.commands, self.statuses, *self.logs):
            os.close(descriptor)
        return os.waitstatus_to_exitcode(status)


def _drain(log: int) -> str:
    """Both processes share the position in the file."""
    text = os.pread(log, os.lseek(log, 0, os.SEEK_CUR), 0)
    os.lseek(log, 0, os.SEEK_SET)
    return text.decode(errors="replace")
