"""Scores and disagreements: what every form of the report shows."""

import os
from collections import Counter, defaultdict
from collections.abc import Iterable
from pathlib import Path

from toolkit.campaign.answers import counts_agree
from toolkit.campaign.plan import Job, Plan
from toolkit.campaign.record import DECIDED, Record

Table = list[list[str]]


class Results:
    def __init__(self, plan: Plan, records: dict[Job, Record]) -> None:
        self.plan = plan
        self.records = records
        self.pipelines = range(len(plan.pipelines))
        self.instances = range(len(plan.instances))
        self.missing = len(plan.jobs()) - len(records)
        paths = [Path(instance.path) for instance in plan.instances]
        root = os.path.commonpath([path.parent for path in paths]) if paths else "/"
        self.names = [str(path.relative_to(root)) for path in paths]
        self.faults: list[str] = []
        self._discredited: set[Job] = set()
        for instance in self.instances:
            self._compare(instance)

    def _compare(self, instance: int) -> None:
        name, known = self.names[instance], self.plan.instances[instance].answer
        jobs = [Job(instance, pipeline) for pipeline in self.pipelines]
        runs = {job: self.records[job] for job in jobs if job in self.records}
        decided = {job: run for job, run in runs.items() if run.verdict in DECIDED}
        claims = [(run.pipeline, str(run.verdict)) for run in decided.values()]
        claims += [("the known answer", known)] if known else []
        if len({verdict for _, verdict in claims}) > 1:
            said = ", ".join(f"{who} says {verdict}" for who, verdict in claims)
            self.faults.append(f"DISAGREEMENT on {name}: {said}")
            # With no known answer, nothing says who is right, so nobody scores.
            self._discredited.update(job for job, run in decided.items() if run.verdict != known)
        counts = [(run.pipeline, run.log10_count) for run in decided.values() if run.log10_count]
        if not all(counts_agree(count, counts[0][1]) for _, count in counts):
            said = ", ".join(f"{who} says {count}" for who, count in counts)
            self.faults.append(f"DISAGREEMENT on the logarithm of the count of {name}: {said}")
            self._discredited.update(decided)
        for job, run in runs.items():
            if run.certificate == "rejected":
                self.faults.append(f"BAD CERTIFICATE on {name} from {run.pipeline}: {run.note}")
                self._discredited.add(job)

    def seconds(self, job: Job) -> float | None:
        """The wall time of a run that counts as solved."""
        run = self.records.get(job)
        if run is None or run.verdict not in DECIDED or job in self._discredited:
            return None
        return run.wall_seconds

    def times(self, pipeline: int, instances: Iterable[int]) -> list[float]:
        """The times of the solved instances, ascending."""
        times = (self.seconds(Job(instance, pipeline)) for instance in instances)
        return sorted(seconds for seconds in times if seconds is not None)

    def par2(self, pipeline: int) -> float:
        """The mean time, with each unsolved instance at twice the limit."""
        times, total = self.times(pipeline, self.instances), len(self.instances)
        return (sum(times) + 2 * self.plan.settings.time_limit * (total - len(times))) / total

    def headline(self) -> str:
        settings = self.plan.settings
        return (
            f"{len(self.instances)} instances, {settings.time_limit:g} s and "
            f"{settings.memory_limit} MiB for each"
            + (f"; {self.missing} runs have no record and count as unsolved" * bool(self.missing))
        )

    def summary(self) -> Table:
        outcomes = ["true", "false", "unknown", "timeout", "memout", "error"]
        outcomes += ["suspect"] if self.faults else []
        checked = ["verified"] if self.plan.settings.checker else []
        table = [["pipeline", "solved", "PAR-2", "only", *outcomes, *checked]]
        for pipeline in self.pipelines:
            runs = {job: run for job, run in self.records.items() if job.pipeline == pipeline}
            counts: Counter[str] = Counter(
                "suspect" if job in self._discredited else run.verdict for job, run in runs.items()
            )
            counts["verified"] = sum(
                run.certificate == "verified" and self.seconds(job) is not None
                for job, run in runs.items()
            )
            table.append(
                [
                    self.plan.pipelines[pipeline].name,
                    str(len(self.times(pipeline, self.instances))),
                    f"{self.par2(pipeline):.2f}",
                    str(sum(self._solvers(i) == [pipeline] for i in self.instances)),
                    *(str(counts[column]) for column in outcomes + checked),
                ]
            )
        return table

    def first_stages(self) -> Table:
        """What the preprocessor does by itself, in the pipelines that have one."""
        table = [["first stage of", "decided", "CPU seconds"]]
        for number, pipeline in enumerate(self.plan.pipelines):
            runs = {job: run for job, run in self.records.items() if job.pipeline == number}
            if len(pipeline.stages) > 1:
                alone = [job for job, run in runs.items() if len(run.stages) == 1]
                decided = sum(self.seconds(job) is not None for job in alone)
                seconds = sum(run.stages[0].cpu_seconds for run in runs.values())
                table.append([pipeline.name, str(decided), f"{seconds:.1f}"])
        return table

    def _solvers(self, instance: int) -> list[int]:
        return [p for p in self.pipelines if self.seconds(Job(instance, p)) is not None]

    def by_family(self) -> Table:
        families = defaultdict(list)
        for number, instance in enumerate(self.plan.instances):
            families[instance.family].append(number)
        table = [["family", "instances", *(pipeline.name for pipeline in self.plan.pipelines)]]
        for family, members in sorted(families.items()):
            solved = (str(len(self.times(pipeline, members))) for pipeline in self.pipelines)
            table.append([family, str(len(members)), *solved])
        return table

    def errors(self) -> list[str]:
        return [
            f"{run.pipeline} on {self.names[job.instance]}: {run.note}"
            for job, run in self.records.items()
            if run.verdict == "error"
        ]
