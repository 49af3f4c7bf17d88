"""The entries, around the binary under test, or as built in the folder COMPETITION_ENTRY."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from conftest import ROOT
from toolkit.campaign import families
from toolkit.differential import strict
from toolkit.differential.oracle import values_in

SAT_ENTRIES = ["run.sh", "bin/starexec_run_default"]


@pytest.fixture
def run(tmp_path, prejudge):
    entry = os.environ.get("COMPETITION_ENTRY")
    if entry is None:
        entry = shutil.copytree(ROOT / "competition/entry", tmp_path / "an entry")
        (entry / "bin/prejudge").symlink_to(prejudge)

    def run(name, formula):
        (tmp_path / "an instance").write_text(formula.text())
        command = [Path(entry) / name, "an instance", "a folder"]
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
