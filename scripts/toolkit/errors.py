"""How the tools refuse bad input and exit."""

import argparse
import math
import shutil
import signal
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn


class ToolError(Exception):
    """A problem the user can fix. The message names the place and the cause."""


class MissingProgramError(ToolError):
    """A program is not installed."""


def run_tool(main: Callable[[], int]) -> NoReturn:
    """Exits with the status of `main`, or with 2 if it could not do its job."""
    # File names need not be UTF-8.
    sys.stdout.reconfigure(errors="backslashreplace", line_buffering=True)  # type: ignore[union-attr]
    # Unwinding on these signals ends child processes and removes scratch files.
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, lambda received, _: sys.exit(128 + received))
    try:
        sys.exit(main())
    except (ToolError, OSError) as error:
        print(f"{Path(sys.argv[0]).name}: error: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)


def find_program(name: str, hint: str) -> str:
    """The absolute path of an executable, given as a path or as a name on PATH."""
    found = shutil.which(name)
    if found is None:
        raise MissingProgramError(f"{name}: no such program; {hint}")
    return str(Path(found).absolute())


def positive_int(text: str) -> int:
    """An argparse type."""
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive whole number")
    return int(text)


def positive_float(text: str) -> float:
    """An argparse type."""
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a positive number")
