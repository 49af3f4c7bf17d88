"""The command line of scripts/campaign."""

import argparse
import dataclasses
import sys
from pathlib import Path
from typing import Any

from toolkit import table
from toolkit.campaign import (
    families,
    figures,
    instances,
    page,
    pipeline,
    plots,
    public,
    schedulers,
    spreadsheet,
    stored,
    worker,
)
from toolkit.campaign.instances import Instance
from toolkit.campaign.pipeline import Pipeline
from toolkit.campaign.plan import Folder, Plan, Settings
from toolkit.campaign.results import Results
from toolkit.errors import ToolError, find_program, positive_float, positive_int

_EXAMPLES = """\
  scripts/campaign generate target/families
  scripts/campaign run target/first target/families/qbf --time-limit 5 \\
      --answers target/families/answers.tsv \\
      -p 'depqbf=depqbf {in}' -p 'prejudge+depqbf=prejudge {in} {out} :: depqbf {in}'

Exit status: 0 done, 1 disagreement or bad certificate, 2 error, 3 some runs have no record."""
_DEFAULTS = Settings(time_limit=60, memory_limit=4096, checker=None, check_time_limit=600)
_ERRORS_SHOWN = 10


def main() -> int:
    parser = argparse.ArgumentParser(
        description=f"Run and report benchmark campaigns.\n\n{_EXAMPLES}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, declare, action, summary in (
        ("generate", _declare_generate, _generate, "write families with known answers"),
        ("run", _declare_run, _run, "start, resume or enlarge a campaign, then report"),
        ("figures", _declare_figures, _figures, "fetch public files and make the manual's tables"),
        ("report", _declare_report, _report, "report on the records so far"),
        ("work", _declare_work, _work, "carry out jobs; the schedulers call this"),
    ):
        command = commands.add_parser(name, help=summary, description=summary)
        command.add_argument("folder", type=Path, metavar="FOLDER")
        command.set_defaults(action=action)
        declare(command)
    arguments = parser.parse_args()
    status: int = arguments.action(arguments)
    return status


def _declare_generate(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--family", action="append", choices=families.FAMILIES, help="default: all")
    add("--sizes", nargs="+", type=positive_int, metavar="N", help="default: easy to hard")


def _generate(arguments: argparse.Namespace) -> int:
    names = arguments.family or list(families.FAMILIES)
    count = families.generate(arguments.folder, names, arguments.sizes)
    print(f"{count} instances, with answers in {arguments.folder / 'answers.tsv'}")
    return 0


def _declare_run(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("sources", nargs="*", type=Path, metavar="INSTANCES", help="files and folders")

    def repeatable(*flags: str, metavar: str, help: str, type: type = str) -> None:
        add(*flags, action="append", default=[], type=type, metavar=metavar, help=help)

    repeatable("--list", type=Path, metavar="FILE", help="names one instance on each line")
    repeatable("--answers", type=Path, metavar="TSV", help="has columns 'file' and 'answer'")
    repeatable(
        *("-p", "--pipeline"),
        metavar="NAME=COMMANDS",
        help="stages joined by '::', which may name the files {in}, {out}, {map} and {proof}",
    )
    for flag, kind, unit, meaning, default in (
        ("--time-limit", positive_float, "SECONDS", "wall time of a run", _DEFAULTS.time_limit),
        ("--memory-limit", positive_int, "MIB", "memory of a run", _DEFAULTS.memory_limit),
        ("--check-time-limit", positive_float, "SECONDS", "per check", _DEFAULTS.check_time_limit),
    ):
        add(flag, type=kind, metavar=unit, help=f"{meaning} (default {default})")
    add("--count", action="store_true", default=None, help="compare model counters, not solvers")
    add("--check", dest="checker", metavar="PREJUDGE", help="check certificates with this binary")
    add("-j", "--jobs", type=positive_int, metavar="N", help="runs at a time (default: the cores)")
    repeatable("--ssh", metavar="LOGIN", help="a host, as for parallel's --sshlogin")
    add("--slurm", action="store_true", help="submit a job array and wait for it")
    add("--array-size", type=positive_int, default=1000, metavar="N", help="most tasks (1000)")
    repeatable("--scheduler-option", metavar="WORD", help="passed on to parallel or sbatch")


def _requested_plan(folder: Folder, arguments: argparse.Namespace) -> Plan:
    pipelines = [pipeline.parse(text) for text in arguments.pipeline]
    found = instances.find(arguments.sources, arguments.list, arguments.answers)
    if arguments.checker:
        arguments.checker = find_program(arguments.checker, "--check needs a prejudge binary")
    given = {
        field.name: value
        for field in dataclasses.fields(Settings)
        if (value := getattr(arguments, field.name)) is not None
    }
    return _updated_plan(folder, given, pipelines, found)


def _updated_plan(
    folder: Folder, given: dict[str, Any], pipelines: list[Pipeline], found: list[Instance]
) -> Plan:
    """`given` holds the settings that the command line states."""
    if not folder.plan_file.exists() and not (pipelines and found):
        raise ToolError(f"{folder.path}: a new campaign needs instances and a --pipeline")
    with folder.lock("plan"):
        if folder.plan_file.exists():
            plan = folder.plan()
        else:
            plan = Plan(dataclasses.replace(_DEFAULTS, **given), [], [])
        for name, value in given.items():
            if (kept := getattr(plan.settings, name)) != value:
                raise ToolError(
                    f"{folder.path}: began with {name.replace('_', ' ')} {kept}, not {value}; "
                    "use a new folder for other settings"
                )
        plan.add(pipelines, found)
        stored.save(folder.plan_file, plan)
    return plan


def _run(arguments: argparse.Namespace) -> int:
    if arguments.slurm and arguments.ssh:
        raise ToolError("--slurm and --ssh exclude each other")
    folder = Folder(arguments.folder)
    plan = _requested_plan(folder, arguments)
    pending, extra = folder.pending(plan), arguments.scheduler_option
    print(f"{len(pending)} of {len(plan.jobs())} runs to do", file=sys.stderr)
    if pending and arguments.slurm:
        schedulers.slurm(folder, plan, pending, arguments.jobs, arguments.array_size, extra)
    elif pending:
        schedulers.parallel(folder, pending, arguments.jobs, arguments.ssh, extra)
    return _publish(folder, folder.path / "report.csv", folder.path / "report.html", None)


def _declare_figures(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("tables", nargs="*", metavar="TABLE", help="default: all")
    add("-p", "--pipeline", action="append", default=[], metavar="NAME", help="run only these")
    add("--files", type=Path, metavar="DIR", help="holds or gets the files (default FOLDER/files)")
    add("--every", type=positive_int, default=1, metavar="N", help="take every Nth file")
    add("--time-limit", type=positive_float, default=10.0, metavar="SECONDS", help="default 10")
    add("-j", "--jobs", type=positive_int, metavar="N", help="runs at a time (default: the cores)")
    add("--address", default="https://github.com/{}", help="of a repository, with {} for its name")
    add("--lists", type=Path, default=figures.PUBLISHED, metavar="DIR", help="for other tables")


def _figures(arguments: argparse.Namespace) -> int:
    listing, files = arguments.lists / "files.tsv", arguments.files or arguments.folder / "files"
    listed, statuses = public.read(listing), set()
    wanted = figures.read(arguments.lists / "tables.toml", arguments.tables, arguments.pipeline)
    for name, figure in wanted.items():
        if not (pipelines := figure.pipelines(arguments.pipeline)):
            continue
        entries = [entry for entry in listed if name in entry.tables.split(",")]
        paths = public.gather(entries[:: arguments.every], files, arguments.address)
        found = [instances.known(path, entry.answer) for entry, path in paths.items()]
        folder = Folder(arguments.folder / name)
        given = {"time_limit": arguments.time_limit, "count": figure.count}
        if pending := folder.pending(_updated_plan(folder, given, pipelines, found)):
            schedulers.parallel(folder, pending, arguments.jobs, [], [])
        print(f"{name}: ", end="")
        reports = (folder.path / file for file in ("report.csv", "report.html", "cactus.svg"))
        statuses.add(_publish(folder, *reports))
    if not statuses:
        raise ToolError("no pipeline has all its programs on PATH")
    return min(statuses - {0}, default=0)


def _declare_report(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--csv", type=Path, metavar="FILE", help="one row for each run")
    parser.add_argument("--html", type=Path, metavar="FILE", help="one self-contained page")
    parser.add_argument("--cactus", type=Path, metavar="FILE", help="the cactus plot as SVG")


def _report(arguments: argparse.Namespace) -> int:
    return _publish(Folder(arguments.folder), arguments.csv, arguments.html, arguments.cactus)


def _publish(folder: Folder, csv: Path | None, html: Path | None, cactus: Path | None) -> int:
    plan = folder.plan()
    results = Results(plan, folder.records(plan))
    print(results.headline(), table.render(results.summary()), sep="\n\n", end="\n\n")
    if len(first_stages := results.first_stages()) > 1:
        print(table.render(first_stages), end="\n\n")
    print(table.render(results.by_family()), end="\n\n")
    for path, render in (
        (csv, spreadsheet.render),
        (html, lambda results: page.render(results, f"Campaign {folder.path.name}")),
        (cactus, plots.cactus),
    ):
        if path:
            path.write_text(render(results), "utf-8", "backslashreplace", newline="")
            print(f"wrote {path}", file=sys.stderr)
    errors = [f"error in {error}" for error in results.errors()]
    if len(errors) > _ERRORS_SHOWN:
        errors[_ERRORS_SHOWN:] = [f"and {len(errors) - _ERRORS_SHOWN} more errors"]
    for line in errors + results.faults:
        print(table.printable(line), file=sys.stderr)
    if results.missing:
        print(f"{results.missing} runs have no record: 'run' resumes them", file=sys.stderr)
    return 1 if results.faults else 3 if results.missing else 0


def _declare_work(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("jobs", nargs="+", metavar="JOB", help="INSTANCE-PIPELINE, from 0-0")


def _work(arguments: argparse.Namespace) -> int:
    folder = Folder(arguments.folder)
    plan = folder.plan()
    status = 0
    for job in [plan.job(name) for name in arguments.jobs]:
        # A missing file or a full disk says nothing about the pipeline, so it leaves no record.
        try:
            worker.work(folder, plan, job)
        except (ToolError, OSError) as error:
            print(f"campaign: job {job}: {error}", file=sys.stderr)
            status = 2
    return status
