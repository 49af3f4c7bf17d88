"""The command line of scripts/differential."""

import argparse
import importlib.util
import multiprocessing
import os
import re
import resource
import shlex
import shutil
import signal
import sys
import tempfile
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from toolkit import spawn, table
from toolkit.differential import case as cases
from toolkit.differential import trial
from toolkit.differential.case import Case
from toolkit.differential.fault import FaultError
from toolkit.differential.oracle import NoAnswerError, Oracle
from toolkit.differential.resident import Resident
from toolkit.differential.shrink import shrink
from toolkit.differential.trial import Trial
from toolkit.errors import ToolError, find_program, positive_float, positive_int

_BATCH = 50
_SHRINK_SECONDS = 30
_PROGRESS_SECONDS = 60
_ADDRESS_SPACE = 4 << 30
_MOST_UNJUDGED = 0.05


@dataclass
class _Tester:
    prejudge: str
    cadical: str
    depqbf: str
    passes: list[str]
    scratch: Path
    failures: Path
    most_faults: int
    time_limit: float
    ace: Path | None
    resident: Resident | None

    def batch(self, seeds: range) -> tuple[Counter[str], list[str]]:
        """The counts, and a line about each fault."""
        counts: Counter[str] = Counter()
        faults = []
        with tempfile.TemporaryDirectory(dir=self.scratch) as scratch:
            oracle = Oracle(self.cadical, self.depqbf, Path(scratch), self.ace)
            for seed in seeds:
                case = cases.generate(seed, self.passes)
                counts["cases"] += 1
                if fault := self._fault(oracle, case, counts, self.time_limit):
                    faults.append(self._save(oracle, case, fault))
                    if len(faults) == self.most_faults:
                        break
        # Each command leaves its signal handlers behind, so a process does not serve for long.
        if self.resident:
            self.resident.stop()
        return counts, faults

    def _run(self, words: list[str], seconds: float) -> spawn.Finished:
        run = self.resident.run if self.resident else spawn.run
        return run([self.prejudge, *words], seconds)

    def _fault(
        self, oracle: Oracle, case: Case, counts: Counter[str], seconds: float
    ) -> FaultError | None:
        try:
            Trial(self._run, oracle, case, counts, seconds).run()
        except NoAnswerError as error:
            counts[f"unjudged: {error}"] += 1
        except FaultError as fault:
            return fault
        return None

    def _save(self, oracle: Oracle, case: Case, fault: FaultError) -> str:
        deadline = time.monotonic() + _SHRINK_SECONDS
        # A hang is met again at each step, so shrinking cannot wait it out in full.
        seconds = min(self.time_limit, 1) if fault.kind.endswith("hangs") else self.time_limit
        folder = self.failures / str(case.seed)
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)

        def keep(failing: Case) -> None:
            for name in ("input", "output", "map", "proof", "solution", "projected", "problem"):
                (folder / name).unlink(missing_ok=True)
                if (oracle.scratch / name).exists():
                    shutil.copy(oracle.scratch / name, folder)
            command = shlex.join([self.prejudge, *trial.arguments(failing, folder)])
            (folder / "fault").write_text(f"{fault}\n{command}\n")

        def fails(smaller: Case) -> bool:
            nonlocal fault
            again = time.monotonic() < deadline and self._fault(oracle, smaller, Counter(), seconds)
            if not again or again.kind != fault.kind:
                return False
            fault = again
            keep(smaller)
            return True

        keep(case)
        clauses = len(shrink(case, fails).formula.clauses)
        return f"FAULT at seed {case.seed}, shrunk to {clauses} clauses in {folder}: {fault}"


def _seeds(text: str) -> range:
    if match := re.fullmatch(r"([0-9]+)(?:\.\.([0-9]+))?", text):
        seeds = range(int(match[1]), int(match[2] or int(match[1]) + 1))
        if seeds:
            return seeds
    raise argparse.ArgumentTypeError(f"{text!r} is not SEED or a non-empty range FIRST..END")


def _pass_names(prejudge: str) -> list[str]:
    """prejudge lists its passes when asked for one that it lacks."""
    said = spawn.run([prejudge, "--passes=?"], 10).stderr
    if match := re.search(r"there are (\w+(?:,\s+\w+)*)", said):
        return re.findall(r"\w+", match[1])
    raise ToolError(f"{prejudge} --passes=? did not list the passes, but said: {said.strip()}")


def _start_worker(bounds_memory: bool) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Ganak talks on standard output, where a worker has nothing to say.
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    soft, hard = resource.getrlimit(resource.RLIMIT_AS)
    if soft == resource.RLIM_INFINITY and bounds_memory:
        resource.setrlimit(resource.RLIMIT_AS, (_ADDRESS_SPACE, hard))


def _test(tester: _Tester, seeds: range, jobs: int) -> tuple[Counter[str], int]:
    counts: Counter[str] = Counter()
    faults = 0
    last_report = time.monotonic()
    batches = (seeds[start : start + _BATCH] for start in range(0, len(seeds), _BATCH))
    # Java reserves far more addresses than it uses.
    with multiprocessing.Pool(jobs, _start_worker, (tester.ace is None,)) as pool:
        # A worker that runs ahead may begin to save a fault past the last one that is wanted.
        in_turn = (pool.apply(tester.batch, (batch,)) for batch in batches)
        done = pool.imap_unordered(tester.batch, batches) if jobs > 1 else in_turn
        for batch_counts, lines in done:
            counts += batch_counts
            faults += len(lines)
            for line in lines:
                print(line)
            if faults >= tester.most_faults:
                break
            if time.monotonic() - last_report > _PROGRESS_SECONDS:
                last_report = time.monotonic()
                print(f"{counts['cases']} of {len(seeds)} cases, {faults} faults", file=sys.stderr)
    return counts, faults


def _summarise(counts: Counter[str], passes: list[str], faults: int, is_replay: bool) -> int:
    rows = [[name, str(n)] for name, n in sorted(counts.items()) if not name.startswith("pass ")]
    rows += [[f"changed by {name}", str(counts[f"pass {name}"])] for name in passes]
    print(table.render([*rows, ["faults", str(faults)]]))
    problems = [f"{faults} faults"] if faults else []
    if not is_replay and (unreached := [name for name in passes if not counts[f"pass {name}"]]):
        problems.append(f"passes never reached: {', '.join(unreached)}")
    unjudged = sum(n for name, n in counts.items() if name.startswith("unjudged"))
    if unjudged > _MOST_UNJUDGED * counts["cases"]:
        problems.append(f"the solvers could not judge {unjudged} cases")
    for problem in problems:
        print(f"FAILED: {problem}", file=sys.stderr)
    return 1 if problems else 0


def main() -> int:
    parser = argparse.ArgumentParser(
        description="Test prejudge against CaDiCaL, DepQBF and Ganak on random cases.",
        formatter_class=argparse.ArgumentDefaultsHelpFormatter,
    )
    add = parser.add_argument
    add("seeds", nargs="?", type=_seeds, default="0..2000", help="SEED, or FIRST..END without END")
    add("--prejudge", default="target/release/prejudge", metavar="PATH", help="the binary to test")
    add("-j", "--jobs", type=positive_int, default=1, metavar="N", help="cases at a time")
    add("--failures", type=Path, default="target/differential", metavar="FOLDER", help="for faults")
    add("--max-faults", type=positive_int, default=10, metavar="N", help="stop after this many")
    add("--time-limit", type=positive_float, default=20, metavar="SECONDS", help="then it hangs")
    add("--ace", type=Path, metavar="JAR", help="have the official checker see XCSP3 answers too")
    add("--resident", metavar="PATH", help="run the commands in this build of scripts/resident.rs")
    arguments = parser.parse_args()
    prejudge = find_program(arguments.prejudge, "run `cargo build --release`, or give --prejudge")
    advice = "run `cargo build --release --example resident`"
    resident = Resident(find_program(arguments.resident, advice)) if arguments.resident else None
    cadical, depqbf = (find_program(name, "install it") for name in ("cadical", "depqbf"))
    if not importlib.util.find_spec("pyganak"):
        raise ToolError("Ganak is missing: run `pip install -r scripts/requirements-dev.txt`")
    memory = "/dev/shm" if Path("/dev/shm").is_dir() else None
    with tempfile.TemporaryDirectory(prefix="differential-", dir=memory) as name:
        passes = _pass_names(prejudge)
        tester = _Tester(
            prejudge,
            cadical,
            depqbf,
            passes,
            Path(name),
            arguments.failures,
            arguments.max_faults,
            arguments.time_limit,
            arguments.ace,
            resident,
        )
        counts, faults = _test(tester, arguments.seeds, arguments.jobs)
    return _summarise(counts, passes, faults, is_replay=len(arguments.seeds) == 1)
