"""Carries out one job and leaves its record."""

import contextlib
import hashlib
import socket
import tempfile
from datetime import UTC, datetime
from pathlib import Path

from toolkit import limits
from toolkit.campaign import answers, certificates, instances, pipeline, stored
from toolkit.campaign.certificates import Files
from toolkit.campaign.plan import Folder, Job, Plan, Settings
from toolkit.campaign.record import DECIDED, Record, Stage, Verdict

_EXIT_VERDICTS: dict[int, Verdict] = {10: "true", 20: "false", 0: "unknown", 30: "unknown"}
# CryptoMiniSat's status when it gives up. It counts only if the output says so too.
_EXIT_INDETERMINATE = 15


def work(folder: Folder, plan: Plan, job: Job) -> None:
    """Does nothing if the job has a record. The lock covers workers of a killed campaign."""
    with folder.lock(str(job)):
        if folder.record_file(job).exists():
            return
        with tempfile.TemporaryDirectory(prefix="campaign-") as scratch:
            record = _run(plan, job, Path(scratch))
        folder.subfolder("runs")
        stored.save(folder.record_file(job), record)


def _run(plan: Plan, job: Job, scratch: Path) -> Record:
    instance, chosen = plan.instances[job.instance], plan.pipelines[job.pipeline]
    formula = instances.unpack(Path(instance.path), scratch)
    record = Record(
        instance=instance.path,
        pipeline=chosen.name,
        host=socket.gethostname(),
        started=datetime.now(UTC).isoformat(timespec="seconds"),
        input=instances.size(formula),
        stages=[],
        verdict="unknown",
        certificate="unchecked",
        note="",
    )
    trail = []
    for number, words in enumerate(chosen.stages, 1):
        is_last = number == len(chosen.stages)
        files = Files.of_stage(scratch, number, formula, words, is_last)
        trail.append(files)
        _run_stage(words, files, plan.settings, record)
        if record.verdict != "unknown":
            break
        if not is_last and record.stages[-1].output is None:
            record.verdict, record.note = "error", f"stage {number} wrote no formula"
            break
        formula = files.output
    if plan.settings.checker and record.verdict in (*DECIDED, "unknown"):
        record.certificate, record.note = certificates.check(
            plan.settings.checker, plan.settings, trail, record.verdict
        )
    return record


def _run_stage(words: list[str], files: Files, settings: Settings, record: Record) -> None:
    program = Path(words[0])
    with program.open("rb") as binary:
        digest = hashlib.file_digest(binary, "sha256").hexdigest()
    version = _version(program, files.stderr, settings)
    names = {"in": files.input, "out": files.output, "map": files.map, "proof": files.proof}
    usage = limits.run(
        pipeline.command(words, names),
        settings.time_limit - record.wall_seconds,
        settings.memory_limit,
        stdin=files.input,
        stdout=files.stdout,
        stderr=files.stderr,
    )
    wrote = not usage.exceeded and files.output.exists() and files.output.stat().st_size > 0
    record.stages.append(
        Stage(
            program=str(program),
            program_version=version,
            program_sha256=digest,
            exit_status=usage.status,
            wall_seconds=round(usage.wall_seconds, 4),
            cpu_seconds=round(usage.cpu_seconds, 4),
            peak_mib=round(usage.peak_mib, 1),
            output=instances.size(files.output) if wrote else None,
        )
    )
    record.verdict, record.note = _verdict(usage, files)
    if settings.count and record.verdict in (*DECIDED, "unknown"):
        # A preprocessor may know of a model, and still leave the count to the next stage.
        record.log10_count = answers.log10_count(files.stdout)
        if record.verdict == "false":
            record.log10_count = "-inf"
        elif record.log10_count is None:
            record.verdict = "unknown"
        elif record.verdict == "unknown":
            record.verdict = "false" if record.log10_count == "-inf" else "true"


def _version(program: Path, log: Path, settings: Settings) -> str | None:
    # In the scratch folder, in case the program takes the option for a file to write.
    with contextlib.chdir(log.parent):
        command = [str(program), "--version"]
        usage = limits.run(command, 2, settings.memory_limit, stdout=log, stderr=log)
    with log.open(errors="replace") as file:
        first = file.readline(200).strip()
    return first if first and usage.status == 0 else None


def _verdict(usage: limits.Usage, files: Files) -> tuple[Verdict, str]:
    if usage.exceeded:
        return usage.exceeded, ""
    claims = answers.verdicts(files.stdout)
    gave_up = usage.status == _EXIT_INDETERMINATE and claims == {"unknown"}
    if usage.status not in _EXIT_VERDICTS and not gave_up:
        cause = f"signal {-usage.status}" if usage.status < 0 else f"exit status {usage.status}"
        return "error", f"{cause}: {limits.last_words(files.stderr)}"
    claims.add(_EXIT_VERDICTS.get(usage.status, "unknown"))
    claims.discard("unknown")
    if len(claims) > 1:
        return "error", f"answered both true and false (exit status {usage.status})"
    return (claims.pop() if claims else "unknown"), ""
