"""The entries, around the binary under test, or as built in the folder COMPETITION_ENTRY."""

import os
import re
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

from conftest import ROOT, wait_for
from toolkit.campaign import families
from toolkit.differential import strict
from toolkit.differential.oracle import values_in
from toolkit.formula import Formula

SAT_ENTRIES = ["run.sh", "bin/starexec_run_default"]


@pytest.fixture
def entry(tmp_path, prejudge):
    if built := os.environ.get("COMPETITION_ENTRY"):
        return Path(built)
    copy = shutil.copytree(ROOT / "competition/entry", tmp_path / "an entry")
    (copy / "bin/prejudge").symlink_to(prejudge)
    return copy


@pytest.fixture
def run(tmp_path, entry):
    def run(name, formula):
        text = formula if isinstance(formula, str) else formula.text()
        (tmp_path / "an instance").write_text(text)
        command = [entry / name, "an instance", "a folder"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)

    return run


@pytest.mark.parametrize("name", SAT_ENTRIES)
def test_a_model_satisfies_the_instance(run, name):
    formula, _ = families.pigeonhole(6)
    del formula.clauses[0]
    result = run(name, formula)
    assert result.returncode == 10
    lines = result.stdout.splitlines()
    assert "s SATISFIABLE" in lines
    assert all(line[:2] in ("c ", "s ", "v ") for line in lines)
    model = set(values_in(result.stdout))
    assert sorted(map(abs, model)) == list(range(1, formula.variables + 1))
    assert all(model.intersection(clause) for clause in formula.clauses)


@pytest.mark.parametrize("name", SAT_ENTRIES)
def test_a_refutation_checks(run, name, tmp_path, prejudge):
    result = run(name, families.pigeonhole(6)[0])
    assert (result.returncode, result.stdout) == (20, "s UNSATISFIABLE\n")
    files = [tmp_path / "an instance", tmp_path / "a folder/proof.out"]
    for checker in [[prejudge, "check"]] + [["rate"]] * bool(shutil.which("rate")):
        checked = subprocess.run([*checker, *files], capture_output=True, text=True)
        assert "s VERIFIED" in checked.stdout, checker


@pytest.mark.parametrize("name", ["run-qbf.sh", "bin/starexec_run_qbf"])
@pytest.mark.parametrize("stones", [8, 9])
def test_the_qbf_solver_answers(run, name, stones):
    formula, truth = families.nim(stones)
    result = run(name, formula)
    assert result.returncode == (10 if truth else 20)
    assert result.stdout.startswith(f"s cnf {int(truth)} ")


@pytest.mark.parametrize("name", ["preprocess-qbf.sh", "bin/starexec_run_preprocess"])
@pytest.mark.parametrize("stones", [8, 9])
def test_the_qbf_preprocessor_keeps_the_truth_value(run, name, stones):
    formula, truth = families.nim(stones)
    result = run(name, formula)
    assert len(strict.parse(result.stdout, quantified=True).clauses) < len(formula.clauses)
    solved = subprocess.run(["depqbf"], input=result.stdout, text=True, capture_output=True)
    assert solved.returncode == (10 if truth else 20)
    assert result.returncode in (0, solved.returncode)


@pytest.mark.parametrize(
    ("name", "line"),
    [
        *((name, "s UNKNOWN") for name in SAT_ENTRIES),
        ("count.sh", "s UNKNOWN"),
        ("run-qbf.sh", "s cnf -1 0 0"),
        ("preprocess-qbf.sh", "s cnf -1 0 0"),
    ],
)
def test_an_error_still_gives_an_s_line(run, entry, name, line):
    result = run(name, "p cnf 2 1\n1 x 0\n")
    assert (result.returncode, result.stdout) == (1, f"{line}\n")
    assert "an instance:2:3" in result.stderr
    result = subprocess.run([entry / name], capture_output=True, text=True)
    assert (result.returncode, result.stdout) == (2, f"{line}\n")


@pytest.mark.parametrize("name", ["count.sh", "bin/starexec_run_count"])
@pytest.mark.parametrize(
    ("lines", "kind", "count"), [("", "mc", 6), ("c p show 1 2 0\n", "pmc", 3)]
)
def test_the_counter_prints_the_competitions_lines(tmp_path, entry, name, lines, kind, count):
    (tmp_path / "f.cnf").write_text(f"c t {kind}\np cnf 3 1\n{lines}1 2 0\n")
    command = [entry / name, f"--task={kind}", "--timeout=3600", tmp_path / "f.cnf"]
    said = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    assert said[:2] == ["s SATISFIABLE", f"c s type {kind}"]
    assert said[3:] == [f"c s exact arb int {count}"]


def test_value_lines_stay_within_the_rules(run):
    lines = run("run.sh", "p cnf 5000 1\n1 0\n").stdout.splitlines()
    assert max(map(len, lines)) <= 4096
    assert lines[-1].endswith(" 0")


def test_a_qbf_with_no_prefix_gets_qdimacs(run):
    formula = Formula([[1, 2], [-1]], [], 2)
    assert run("run-qbf.sh", formula).stdout == "s cnf 1 2 2\nV -1 0\nV 2 0\n"
    assert strict.parse(run("preprocess-qbf.sh", formula).stdout, quantified=True).prefix


def test_a_signal_to_the_script_reaches_the_solver(tmp_path, entry):
    os.mkfifo(tmp_path / "instance")
    command = [entry / "run.sh", tmp_path / "instance", tmp_path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        # This opens once prejudge is reading, and it would read for ever.
        with (tmp_path / "instance").open("w"):
            process.send_signal(signal.SIGTERM)
            wait_for(lambda: process.poll() is not None)
        assert process.communicate()[0] == "s UNKNOWN\n"


def test_starexec_accepts_the_description(entry):
    text = (entry / "starexec_description.txt").read_text()
    assert re.fullmatch(r"[A-Za-z0-9 .,:\n]{1,1024}", text)
