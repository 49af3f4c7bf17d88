"""A campaign folder: the plan, and which of its runs have a record."""

import fcntl
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from toolkit.campaign import stored
from toolkit.campaign.instances import Instance
from toolkit.campaign.pipeline import Pipeline
from toolkit.campaign.record import Record
from toolkit.errors import ToolError


class Job(NamedTuple):
    """Positions in the plan's lists. Schedulers see only these numbers, never a file name."""

    instance: int
    pipeline: int

    def __str__(self) -> str:
        return f"{self.instance}-{self.pipeline}"


@dataclass
class Settings:
    time_limit: float
    memory_limit: int
    # The prejudge that checks certificates, if they are to be checked.
    checker: str | None
    check_time_limit: float
    # Whether a run is solved only by a count, and not by a verdict.
    count: bool = False


@dataclass
class Plan:
    """The lists only grow at the end, so that a job's number stays valid."""

    settings: Settings
    pipelines: list[Pipeline]
    instances: list[Instance]

    def jobs(self) -> list[Job]:
        return [Job(i, p) for i in range(len(self.instances)) for p in range(len(self.pipelines))]

    def job(self, name: str) -> Job:
        if match := re.fullmatch(r"([0-9]+)-([0-9]+)", name):
            job = Job(int(match[1]), int(match[2]))
            if job.instance < len(self.instances) and job.pipeline < len(self.pipelines):
                return job
        raise ToolError(f"{name!r} is not a job of this campaign")

    def add(self, pipelines: list[Pipeline], instances: list[Instance]) -> None:
        for pipeline in pipelines:
            if pipeline not in self.pipelines:
                if any(known.name == pipeline.name for known in self.pipelines):
                    raise ToolError(f"pipeline {pipeline.name!r} already names other commands")
                self.pipelines.append(pipeline)
        by_path = {instance.path: instance for instance in self.instances}
        for instance in instances:
            if instance.path not in by_path:
                self.instances.append(instance)
            elif instance.answer:
                by_path[instance.path].answer = instance.answer


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        self.plan_file = self.path / "plan.json"

    def plan(self) -> Plan:
        if not self.plan_file.exists():
            raise ToolError(f"{self.path}: not a campaign folder: it has no plan.json")
        return stored.load(self.plan_file, Plan)

    def record_file(self, job: Job) -> Path:
        return self.path / "runs" / f"{job}.json"

    def pending(self, plan: Plan) -> list[Job]:
        return [job for job in plan.jobs() if not self.record_file(job).exists()]

    def records(self, plan: Plan) -> dict[Job, Record]:
        files = {job: self.record_file(job) for job in plan.jobs()}
        return {job: stored.load(file, Record) for job, file in files.items() if file.exists()}

    def subfolder(self, name: str) -> Path:
        (self.path / name).mkdir(parents=True, exist_ok=True)
        return self.path / name

    @contextmanager
    def lock(self, name: str) -> Iterator[None]:
        """Waits for the lock. The kernel releases it however its holder ends."""
        with (self.subfolder("locks") / name).open("w") as file:
            fcntl.flock(file, fcntl.LOCK_EX)
            yield
