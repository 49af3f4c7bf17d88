"""Hands pending jobs to GNU parallel or to Slurm, and waits for them."""

import math
import shlex
import subprocess
import sys
import uuid
from pathlib import Path

from toolkit.campaign.plan import Folder, Job, Plan
from toolkit.errors import ToolError, find_program

_LAUNCHER = Path(__file__).resolve().parents[2] / "campaign"
# What a Slurm task is given beyond the limits, to unpack an instance and to run the worker.
_SPARE_SECONDS = 120
_SPARE_MIB = 256


def _worker_command(folder: Folder, python: str) -> str:
    """A shell command that wants jobs as further words."""
    words = [python, str(_LAUNCHER), "work", str(folder.path)]
    return f"cd {shlex.quote(str(Path.cwd()))} && exec {shlex.join(words)}"


def _wait(command: list[str], stdin: Path) -> None:
    """Which jobs finished is read from the records, not from the scheduler's exit status."""
    with stdin.open() as file, subprocess.Popen(command, stdin=file) as scheduler:
        try:
            scheduler.wait()
        finally:
            scheduler.terminate()


def parallel(
    folder: Folder, jobs: list[Job], slots: int | None, hosts: list[str], extra: list[str]
) -> None:
    """Runs on this machine, or on `hosts`, which must see the same files at the same paths."""
    program = find_program("parallel", "install GNU parallel")
    if b"GNU" not in subprocess.run([program, "--version"], capture_output=True).stdout:
        raise ToolError(f"{program} is not GNU parallel")
    worker = _worker_command(folder, "python3" if hosts else sys.executable)
    command = [program, "--plain", "--line-buffer"]
    # Give a worker time to end its process tree when the campaign is interrupted.
    command += ["--termseq", "TERM,3000,KILL,25"]
    command += ["--jobs", str(slots)] if slots else []
    command += ["--bar"] if sys.stderr.isatty() else []
    command += [word for host in hosts for word in ("--sshlogin", host)]
    # Whole commands go in as input, where parallel does not expand the braces in a path.
    listing = folder.subfolder("batches") / f"{uuid.uuid4().hex}.commands"
    listing.write_text("".join(f"{worker} {job}\0" for job in jobs), errors="surrogateescape")
    try:
        _wait([*command, "--null", *extra], listing)
    finally:
        listing.unlink()


def slurm(
    folder: Folder,
    plan: Plan,
    jobs: list[Job],
    slots: int | None,
    array_size: int,
    extra: list[str],
) -> None:
    """Submits one array. If there are more jobs than tasks, each task runs several in turn."""
    program = find_program("sbatch", "--slurm needs Slurm's client commands")
    tasks = min(len(jobs), array_size)
    settings = plan.settings
    # A stage's proof and map may each need one call, and the answer one more.
    calls = 2 * max(len(pipeline.stages) for pipeline in plan.pipelines) if settings.checker else 0
    seconds = settings.time_limit + calls * settings.check_time_limit + _SPARE_SECONDS
    batches = folder.subfolder("batches")
    script = batches / f"{uuid.uuid4().hex}.sbatch"
    cases = "".join(
        f"  {task}) set -- {' '.join(map(str, jobs[task::tasks]))} ;;\n" for task in range(tasks)
    )
    worker = _worker_command(folder, "python3")
    script.write_text(
        f'#!/bin/sh\ncase "$SLURM_ARRAY_TASK_ID" in\n{cases}esac\n{worker} "$@"\n',
        errors="surrogateescape",
    )
    command = [
        program,
        "--wait",
        "--job-name=campaign",
        f"--array=0-{tasks - 1}" + (f"%{slots}" if slots else ""),
        f"--time={math.ceil(math.ceil(len(jobs) / tasks) * seconds / 60)}",
        f"--mem={settings.memory_limit + _SPARE_MIB}M",
        f"--output={str(batches).replace('%', '%%')}/%A_%a.log",
    ]
    _wait([*command, *extra], script)
