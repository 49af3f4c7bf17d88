"""The measurements, each with its target."""

import json
import math
import statistics
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from toolkit import limits, spawn
from toolkit.errors import find_program
from toolkit.scale import shapes

# A command is repeated only until it has used this long, by when noise hardly matters.
_REPEAT_SECONDS = 20
_STARTS = 200
# Ten times the input may take this many times the time and the memory.
_GROWTH = 11
_FINISHED = (0, 10, 20)
_STOPPED = ("miter", "colouring", "synthesis")
# A signal that comes before prejudge has set its handlers ends it.
_EARLIEST_SIGNAL_SECONDS = 0.5


class RunError(Exception):
    """A measured command crashed or met a limit."""


@dataclass
class Result:
    name: str
    value: float
    target: float
    basis: str
    is_floor: bool = False

    @property
    def is_met(self) -> bool:
        return self.value >= self.target if self.is_floor else self.value <= self.target


@dataclass
class Bench:
    prejudge: str
    cache: Path
    scratch: Path
    scale: float
    repeats: int
    time_limit: float
    memory_limit: int

    def scaled(self, size: int) -> int:
        return max(shapes.SMALLEST, round(size * self.scale))

    def file(self, shape: str, size: int) -> str:
        return str(shapes.cached(self.cache, shape, size))

    @property
    def output(self) -> str:
        return str(self.scratch / "output")

    def once(self, command: list[str]) -> limits.Usage:
        # A child of Python inherits Python's peak memory. A child of GNU time starts small.
        timer = find_program("time", "install GNU time")
        peak, log = self.scratch / "peak", self.scratch / "log"
        Path(self.output).unlink(missing_ok=True)
        timed = [timer, "--quiet", "--format=%M", f"--output={peak}", *command]
        usage = limits.run(timed, self.time_limit, self.memory_limit, stderr=log)
        if usage.exceeded or usage.status not in _FINISHED:
            cause = usage.exceeded or f"exit status {usage.status}: {limits.last_words(log)}"
            raise RunError(f"{' '.join(command)}: {cause}")
        usage.peak_mib = int(peak.read_text()) / 1024
        return usage

    def best(self, *command: str) -> limits.Usage:
        runs = [self.once(list(command))]
        while len(runs) < self.repeats and sum(r.wall_seconds for r in runs) < _REPEAT_SECONDS:
            runs.append(self.once(list(command)))
        return min(runs, key=lambda run: run.wall_seconds)

    def simplify(self, *words: str) -> limits.Usage:
        return self.best(self.prejudge, "-q", *words, self.output)

    def cadical(self, *words: str) -> limits.Usage:
        program = find_program("cadical", "install it")
        return self.best(program, "-q", "-c", "0", "-o", self.output, *words)


def _time(name: str, ours: limits.Usage, base: limits.Usage, target: float) -> Result:
    basis = f"{ours.wall_seconds:.3f} s / {base.wall_seconds:.3f} s"
    return Result(name, ours.wall_seconds / base.wall_seconds, target, basis)


def _memory(name: str, ours: float, base: float, target: float) -> Result:
    return Result(name, ours / base, target, f"{ours:.1f} MiB / {base:.1f} MiB")


def _copy(bench: Bench) -> Iterator[Result]:
    """Reading and writing alone, on 60 MB."""
    file = bench.file("random", bench.scaled(2_500_000))
    ours = bench.simplify("--passes=none", file)
    yield _time("time / CaDiCaL's", ours, bench.cadical("--lucky=0", file), 0.04)
    yield _memory("memory / file size", ours.peak_mib, Path(file).stat().st_size / 2**20, 3)
    command = [bench.prejudge, "-q", "--passes=none", "-", bench.output]
    piped = bench.best("sh", "-c", 'cat "$0" | "$@"', file, *command)
    yield _time("time from a pipe / from a file", piped, ours, 1.5)


def _shape(name: str) -> Callable[[Bench], Iterator[Result]]:
    """A default run on ten million clauses, beside a copy and a run on a tenth of them."""

    def measure(bench: Bench) -> Iterator[Result]:
        size, stats = bench.scaled(shapes.SHAPES[name].size // 10), bench.scratch / "stats"
        small = bench.simplify(bench.file(name, size))
        file = bench.file(name, 10 * size)
        large = bench.simplify(f"--stats={stats}", file)
        sizes = json.loads(stats.read_text())
        kept = sizes["after"]["clauses"] / sizes["before"]["clauses"]
        # A run that removes a third of the clauses, or decides, has earned its time.
        target = math.inf if kept <= 2 / 3 else 15
        copy = bench.simplify("--passes=none", file)
        yield _time(f"time / a copy's, keeping {kept:.0%}", large, copy, target)
        yield _time("time / that of a tenth", large, small, _GROWTH)
        yield _memory("memory / that of a tenth", large.peak_mib, small.peak_mib, _GROWTH)

    return measure


def _extreme(name: str) -> Callable[[Bench], Iterator[Result]]:
    """A default run, one with a proof, and its check, each beside the same on a tenth."""

    def measure(bench: Bench) -> Iterator[Result]:
        proof, result = str(bench.scratch / "proof"), bench.scratch / "result"

        def runs(size: int) -> list[limits.Usage]:
            file = bench.file(name, size)
            plain, proving = bench.simplify(file), bench.simplify(f"--proof={proof}", file)
            Path(bench.output).replace(result)
            check = bench.best(bench.prejudge, "check", file, proof, f"--result={result}")
            return [plain, proving, check]

        size = bench.scaled(shapes.EXTREMES[name].size // 10)
        small, large = runs(size), runs(10 * size)
        for at, work in enumerate(("time", "with a proof", "its check")):
            yield _time(f"{work} / that of a tenth", large[at], small[at], _GROWTH)
        yield _memory("memory / that of a tenth", large[0].peak_mib, small[0].peak_mib, _GROWTH)

    return measure


def _other(name: str, *words: str) -> Callable[[Bench], Iterator[Result]]:
    """A command that takes a file and prints its result, beside the same on a tenth."""

    def measure(bench: Bench) -> Iterator[Result]:
        size = bench.scaled(shapes.OTHERS[name].size // 10)
        small, large = (
            bench.best(bench.prejudge, *words, "-q", bench.file(name, n)) for n in (size, 10 * size)
        )
        yield _time("time / that of a tenth", large, small, _GROWTH)
        yield _memory("memory / that of a tenth", large.peak_mib, small.peak_mib, _GROWTH)

    return measure


def _cadical(bench: Bench) -> Iterator[Result]:
    """CaDiCaL may take an hour, so it is stopped at twice our time. The ratios are upper bounds."""
    for name, shape in shapes.SHAPES.items():
        if shape.suffix == "cnf":
            file = bench.file(name, 10 * bench.scaled(shape.size // 10))
            ours = bench.simplify(file)
            theirs = bench.cadical("-P3", "-t", str(math.ceil(2 * ours.wall_seconds)), file)
            yield _time(f"{name}: time / CaDiCaL's", ours, theirs, 1)
            yield _memory(f"{name}: memory / CaDiCaL's", ours.peak_mib, theirs.peak_mib, 1)


def _huge(bench: Bench) -> Iterator[Result]:
    clauses = bench.scaled(100_000_000)
    usage = bench.simplify(bench.file("circuit", clauses))
    basis = f"{usage.wall_seconds:.1f} s"
    yield Result(f"GiB for {clauses:,} clauses", usage.peak_mib / 1024, 12, basis)


def _stop(bench: Bench) -> Iterator[Result]:
    """Limits and signals that fall all over a run, and so in most of its passes."""
    for name in _STOPPED:
        file = bench.file(name, 10 * bench.scaled(shapes.SHAPES[name].size // 10))
        command = [bench.prejudge, "-q", file, bench.output]
        whole = bench.once(command).wall_seconds
        delays: dict[str, list[float]] = {"limit": [], "signal": []}
        for share in (0.2, 0.4, 0.6, 0.8):
            limit = whole * share
            limited = bench.once([*command, f"--time-limit={limit}"])
            delays["limit"].append(limited.wall_seconds - limit)
            # Halfway between the limits, to meet other passes.
            moment = max(whole * (share - 0.1), _EARLIEST_SIGNAL_SECONDS)
            signalled = bench.once(["timeout", "--preserve-status", str(moment), *command])
            delays["signal"].append(signalled.wall_seconds - moment)
        for cause, waits in delays.items():
            yield Result(f"{name}: seconds past a {cause}", max(waits), 1, f"worst of {len(waits)}")


def _peek(bench: Bench) -> Iterator[Result]:
    """The pass's own time, from the statistics, without reading and writing."""
    file, stats = bench.file("circuit", bench.scaled(4_000_000)), bench.scratch / "stats"

    def seconds(threads: int) -> float:
        options = ["-q", "--passes=peek", "--effort=100", f"--threads={threads}"]
        bench.once([bench.prejudge, *options, f"--stats={stats}", file, bench.output])
        for entry in json.loads(stats.read_text())["passes"]:
            if entry["name"] == "peek" and entry["seconds"] > 0:
                return float(entry["seconds"])
        raise RunError(f"peek did not run on {file}")

    one, two = (min(seconds(threads) for _ in range(bench.repeats)) for threads in (1, 2))
    basis = f"{one:.3f} s / {two:.3f} s"
    yield Result("time on 1 thread / on 2", one / two, 1.6, basis, is_floor=True)


def _start(bench: Bench) -> Iterator[Result]:
    command = [bench.prejudge, "-q", bench.file("random", shapes.SMALLEST)]
    times = []
    for _ in range(_STARTS):
        start = time.perf_counter()
        finished = spawn.run(command, bench.time_limit)
        times.append(1000 * (time.perf_counter() - start))
        if finished.status not in _FINISHED:
            raise RunError(f"{' '.join(command)}: status {finished.status}: {finished.stderr}")
    name = f"milliseconds for {shapes.SMALLEST} clauses"
    yield Result(name, statistics.median(times), 5, f"median of {_STARTS}")


PARTS: dict[str, Callable[[Bench], Iterator[Result]]] = {
    "start": _start,
    "copy": _copy,
    "peek": _peek,
    **{name: _shape(name) for name in shapes.SHAPES},
    **{name: _extreme(name) for name in shapes.EXTREMES},
    "counter": _other("band", "--for=counter"),
    "count": _other("band", "count"),
    # Local search would solve the smaller file at once, and leave nothing to compare with.
    "table": _other("table", "--disable=walk"),
    "cadical": _cadical,
    "stop": _stop,
    "huge": _huge,
}
