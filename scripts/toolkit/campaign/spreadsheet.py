"""The records as CSV, one row for each run."""

import csv
import io

from toolkit.campaign.results import Results

_COLUMNS = (
    *("instance", "family", "pipeline", "verdict", "known_answer", "solved", "certificate"),
    *("wall_seconds", "cpu_seconds", "peak_mib", "stages_run", "first_stage_seconds"),
    *("bytes", "variables", "clauses", "output_variables", "output_clauses"),
    *("versions", "host", "started", "note", "log10_count"),
)


def as_text(name: str) -> str:
    """Marks with an apostrophe what a spreadsheet could take for a formula, number or date."""
    return f"'{name}" if name and not name[0].isalpha() else name


def render(results: Results) -> str:
    text = io.StringIO()
    rows = csv.writer(text)
    rows.writerow(_COLUMNS)
    for job, run in results.records.items():
        instance = results.plan.instances[job.instance]
        output = next((stage.output for stage in reversed(run.stages) if stage.output), None)
        rows.writerow(
            [
                as_text(results.names[job.instance]),
                as_text(instance.family),
                as_text(run.pipeline),
                run.verdict,
                instance.answer,
                int(results.seconds(job) is not None),
                run.certificate,
                f"{run.wall_seconds:.4f}",
                f"{run.cpu_seconds:.4f}",
                run.peak_mib,
                len(run.stages),
                run.stages[0].wall_seconds if run.stages else None,
                run.input.bytes,
                run.input.variables,
                run.input.clauses,
                output and output.variables,
                output and output.clauses,
                as_text("; ".join(s.program_version or s.program_sha256[:12] for s in run.stages)),
                as_text(run.host),
                run.started,
                as_text(run.note),
                run.log10_count,
            ]
        )
    return text.getvalue()
