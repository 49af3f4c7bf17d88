"""What is kept about one run of one pipeline on one instance."""

from dataclasses import dataclass
from typing import Literal

from toolkit.campaign.instances import Size

Verdict = Literal["true", "false", "unknown", "timeout", "memout", "error"]
Certificate = Literal["unchecked", "none", "verified", "partial", "gave up", "rejected"]
DECIDED = ("true", "false")


@dataclass
class Stage:
    program: str
    program_version: str | None
    program_sha256: str
    exit_status: int
    wall_seconds: float
    cpu_seconds: float
    peak_mib: float
    output: Size | None


@dataclass
class Record:
    instance: str
    pipeline: str
    host: str
    started: str
    input: Size
    stages: list[Stage]
    verdict: Verdict
    certificate: Certificate
    note: str
    # Only a model counter gives one.
    log10_count: str | None = None

    @property
    def wall_seconds(self) -> float:
        return sum(stage.wall_seconds for stage in self.stages)

    @property
    def cpu_seconds(self) -> float:
        return sum(stage.cpu_seconds for stage in self.stages)

    @property
    def peak_mib(self) -> float:
        return max((stage.peak_mib for stage in self.stages), default=0.0)
