"""The report as one HTML page, with no scripts and nothing to fetch."""

import shlex

from toolkit.campaign import plots
from toolkit.campaign.plan import Job
from toolkit.campaign.plots import escape
from toolkit.campaign.results import Results, Table

_HEAD = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.45 sans-serif; color: #222; background: #fff; max-width: 62rem;
       margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
h2 { margin-top: 2rem; font-size: 1.2rem }
svg { max-width: 100%; height: auto }
.table { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .25rem .7rem; border-bottom: 1px solid #ddd; text-align: right }
th { border-bottom-color: #777 }
tr > :first-child, .words td, .words th { text-align: left }
.faults { border: 2px solid #b00020; background: #fdecee; padding: 0 1rem }
.faults h2 { color: #b00020; margin-top: 1rem }
summary { cursor: pointer; margin-top: 2rem; font-weight: bold }
</style>"""


def render(results: Results, title: str) -> str:
    parts = [_HEAD, f"<title>{escape(title)}</title>", f"<h1>{escape(title)}</h1>"]
    parts.append(f"<p>{escape(results.headline())}.</p>")
    if results.faults:
        parts.append(f'<div class="faults"><h2>Wrong answers</h2>{_list(results.faults)}</div>')
    parts += [
        _table(results.summary()),
        "<p>PAR-2 is the mean wall time in seconds, with an unsolved instance at twice the limit. "
        "“Only” counts the instances that no other pipeline solved.</p>",
        "<h2>Cactus plot</h2>",
        plots.cactus(results),
    ]
    if len(results.pipelines) > 1:
        parts += [
            f"<h2>Against {escape(results.plan.pipelines[0].name)}</h2>",
            "<p>Below the diagonal the other pipeline is faster. Blue is true, orange is false, "
            "and points past the dashed line are unsolved. Hover over a point for its name.</p>",
            *(plots.scatter(results, 0, other) for other in results.pipelines[1:]),
        ]
    parts += ["<h2>Solved by family</h2>", _table(results.by_family())]
    parts += ["<h2>Pipelines</h2>", _table(_pipelines(results), "words")]
    if errors := results.errors():
        parts += ["<h2>Errors</h2>", _list(errors)]
    parts.append(f"<details><summary>Every run</summary>{_table(_runs(results))}</details>")
    return "\n".join(parts) + "\n</html>\n"


def _list(items: list[str]) -> str:
    return "<ul>" + "".join(f"<li>{escape(item)}</li>" for item in items) + "</ul>"


def _table(table: Table, style: str = "") -> str:
    def row(cells: list[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>\n"

    body = row(table[0], "th") + "".join(row(cells, "td") for cells in table[1:])
    return f'<div class="table {style}"><table>\n{body}</table></div>'


def _pipelines(results: Results) -> Table:
    table = [["pipeline", "command", "versions run"]]
    for number, pipeline in enumerate(results.plan.pipelines):
        runs = [run for job, run in results.records.items() if job.pipeline == number]
        for position, words in enumerate(pipeline.stages):
            stages = [run.stages[position] for run in runs if position < len(run.stages)]
            versions = {f"{s.program_version or ''} ({s.program_sha256[:12]})" for s in stages}
            name = pipeline.name if position == 0 else ""
            table.append([name, shlex.join(words), ", ".join(sorted(versions))])
    return table


def _runs(results: Results) -> Table:
    def cell(job: Job) -> str:
        run = results.records.get(job)
        return f"{run.verdict}, {run.wall_seconds:.2f} s" if run else "no record"

    return [["instance", *(pipeline.name for pipeline in results.plan.pipelines)]] + [
        [results.names[i], *(cell(Job(i, pipeline)) for pipeline in results.pipelines)]
        for i in results.instances
    ]
