"""Cactus and scatter plots, as SVG that stands alone or inside a page."""

import html
import math
from dataclasses import dataclass

from toolkit.campaign.plan import Job
from toolkit.campaign.results import Results
from toolkit.table import printable

# From the Okabe-Ito palette, which readers with colour blindness can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES = ("none", "7 3", "2 3")
_LEFT, _TOP, _BELOW, _HEIGHT = 62, 16, 48, 320
_LABEL_LENGTH = 40


def escape(text: str) -> str:
    return html.escape(printable(text))


def _short(name: str) -> str:
    return name if len(name) <= _LABEL_LENGTH else name[: _LABEL_LENGTH - 1] + "…"


@dataclass
class _Axis:
    label: str
    low: float
    high: float
    ticks: list[tuple[float, str]]
    logarithmic: bool

    def fraction(self, value: float) -> float:
        value = max(value, self.low)
        if self.logarithmic:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)


def _time_axis(label: str, limit: float, high: float) -> _Axis:
    top = math.floor(math.log10(limit))
    powers = [10.0**exponent for exponent in range(min(-2, top - 2), top + 1)]
    ticks = [power for power in powers if power <= limit / 2] + [limit]
    return _Axis(label, powers[0], high, [(tick, f"{tick:g}") for tick in ticks], True)


def _count_axis(label: str, most: int) -> _Axis:
    steps = (digit * 10**exponent for exponent in range(10) for digit in (1, 2, 5))
    step = next(step for step in steps if most <= 8 * step)
    high = max(step, math.ceil(most / step) * step)
    return _Axis(label, 0, high, [(tick, str(tick)) for tick in range(0, high + 1, step)], False)


class _Canvas:
    def __init__(self, across: _Axis, up: _Axis, width: int) -> None:
        self.across, self.up, self.width = across, up, width
        self.parts: list[str] = []
        bottom = _TOP + _HEIGHT
        for value, label in across.ticks:
            self.line([(value, up.low), (value, up.high)], 'stroke="#e4e4e4"')
            self.text(self.point(value, up.low)[0], bottom + 17, label, "middle")
        for value, label in up.ticks:
            self.line([(across.low, value), (across.high, value)], 'stroke="#e4e4e4"')
            self.text(_LEFT - 7, self.point(across.low, value)[1] + 4, label, "end")
        self.text(_LEFT + width / 2, bottom + 38, across.label, "middle")
        self.parts.append('<g transform="rotate(-90)">')
        self.text(-_TOP - _HEIGHT / 2, 18, up.label, "middle")
        self.parts.append(
            f'</g><rect x="{_LEFT}" y="{_TOP}" width="{width}" height="{_HEIGHT}" '
            'fill="none" stroke="#777"/>'
        )

    def point(self, x: float, y: float) -> tuple[float, float]:
        return (
            round(_LEFT + self.width * self.across.fraction(x), 1),
            round(_TOP + _HEIGHT * (1 - self.up.fraction(y)), 1),
        )

    def line(self, values: list[tuple[float, float]], style: str) -> None:
        points = " ".join("{},{}".format(*self.point(x, y)) for x, y in values)
        self.parts.append(f'<polyline points="{points}" fill="none" {style}/>')

    def text(self, x: float, y: float, text: str, anchor: str = "start") -> None:
        self.parts.append(f'<text x="{x}" y="{y}" text-anchor="{anchor}">{escape(text)}</text>')

    def svg(self, title: str, right_margin: int, least_height: int = 0) -> str:
        width = _LEFT + self.width + right_margin
        height = max(_TOP + _HEIGHT + _BELOW, least_height)
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" role="img" aria-label="{escape(title)}" '
            'font-family="sans-serif" font-size="13" fill="#222">\n'
            '<rect width="100%" height="100%" fill="#fff"/>\n'
            + "\n".join(self.parts)
            + "\n</svg>\n"
        )


def cactus(results: Results) -> str:
    """For each pipeline, the time it needs for each instance to solve a given number of them."""
    limit = results.plan.settings.time_limit
    series = {p: results.times(p, results.instances) for p in results.pipelines}
    canvas = _Canvas(
        _count_axis(
            f"instances solved, of {len(results.instances)}", max(map(len, series.values()))
        ),
        _time_axis("wall seconds per instance", limit, limit),
        520,
    )
    labels = []
    for row, pipeline in enumerate(sorted(series, key=lambda p: -len(series[p]))):
        turn, index = divmod(pipeline, len(_COLOURS))
        colour, dashes = _COLOURS[index], _DASHES[turn % len(_DASHES)]
        style = f'stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}"'
        values = [(float(count), seconds) for count, seconds in enumerate(series[pipeline], 1)]
        canvas.line(values, style)
        for value in values[-1:]:
            x, y = canvas.point(*value)
            canvas.parts.append(f'<circle cx="{x}" cy="{y}" r="3" fill="{colour}"/>')
        x, y = _LEFT + canvas.width + 14, _TOP + 10 + 20 * row
        labels.append(f"{_short(results.plan.pipelines[pipeline].name)} ({len(values)})")
        canvas.parts.append(f'<path d="M{x} {y}h22" {style}/>')
        canvas.text(x + 28, y + 4, labels[-1])
    return canvas.svg("Cactus plot", 50 + 8 * max(map(len, labels)), _TOP + 20 * len(labels))


def scatter(results: Results, first: int, second: int) -> str:
    """A point for each instance. Unsolved runs lie past the limit."""
    limit = results.plan.settings.time_limit
    names = [results.plan.pipelines[pipeline].name for pipeline in (first, second)]
    across, up = (_time_axis(f"{_short(name)}, seconds", limit, 2.2 * limit) for name in names)
    canvas = _Canvas(across, up, _HEIGHT)
    canvas.line([(across.low, up.low), (across.high, up.high)], 'stroke="#999"')
    edge = [(across.low, limit), (limit, limit), (limit, up.low)]
    canvas.line(edge, 'stroke="#999" stroke-dasharray="4 3"')
    for instance in results.instances:
        jobs = [Job(instance, first), Job(instance, second)]
        times = [results.seconds(job) for job in jobs]
        x, y = canvas.point(*(1.5 * limit if seconds is None else seconds for seconds in times))
        solved = [results.records[job] for job in jobs if results.seconds(job) is not None]
        colour = (
            {"true": _COLOURS[0], "false": _COLOURS[1]}[solved[0].verdict] if solved else "#888"
        )
        said = ", ".join("unsolved" if seconds is None else f"{seconds:.2f} s" for seconds in times)
        canvas.parts.append(
            f'<circle cx="{x}" cy="{y}" r="3.5" fill="{colour}" fill-opacity="0.65">'
            f"<title>{escape(results.names[instance])}: {said}</title></circle>"
        )
    return canvas.svg(f"Scatter plot of {names[1]} against {names[0]}", 16)
