"""Campaigns from the command line, with real schedulers."""

import csv
import json
import lzma
import os
import signal
import subprocess
import sys

import pytest

from conftest import ROOT, is_running, script, tool, wait_for

TRUE = "p cnf 2 2\n1 2 0\n-1 0\n"
FALSE = "p cnf 1 2\n1 0\n-1 0\n"
CADICAL = "cadical=cadical -q {in}"


@pytest.fixture
def one(tmp_path):
    (tmp_path / "one.cnf").write_text(TRUE)
    return tmp_path / "one.cnf"


def records(folder):
    return [json.loads(path.read_text()) for path in sorted(folder.glob("runs/*.json"))]


def run(tmp_path, *arguments):
    result = tool("campaign", "run", tmp_path / "out", *arguments)
    return result, records(tmp_path / "out")


def scheduler_options(name):
    if name == "parallel":
        return []
    setting = os.environ.get(f"CAMPAIGN_TEST_{name.upper()}")
    if not setting:
        pytest.skip(f"run under scripts/with-{name}{'d' * (name == 'ssh')}")
    return ["--ssh", setting] if name == "ssh" else ["--slurm", "--array-size", 3]


@pytest.mark.parametrize(
    ("scheduler", "mark"),
    [("parallel", "PARALLEL_SEQ"), ("ssh", "SSH_CONNECTION"), ("slurm", "SLURM_ARRAY_TASK_ID")],
)
def test_odd_names_reach_every_scheduler(tmp_path, scheduler, mark):
    options = scheduler_options(scheduler)
    family = tmp_path / 'it\'s a "set"'
    family.mkdir()
    (family / "a b;$(touch hacked) {}.cnf").write_text(TRUE)
    (family / "-é\n'.cnf.xz").write_bytes(lzma.compress(FALSE.encode()))
    probe = script(tmp_path / "pro be", f'[ -n "${mark}" ] && cat')
    folder = tmp_path / "out {} {= 1 =} %a 'x'"
    pipelines = ["-p", CADICAL, "-p", f"two stages='{probe}' :: minisat {{in}}"]
    result = tool("campaign", "run", folder, family, *pipelines, "-j", 2, *options, cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    found = records(folder)
    assert [record["verdict"] for record in found] == ["false", "false", "true", "true"]
    assert found[3]["stages"][0]["output"] == {"bytes": len(TRUE), "variables": 2, "clauses": 2}
    assert found[3]["stages"][0]["program_version"] == "mock 1.0"
    assert not list(tmp_path.rglob("hacked"))


def test_a_killed_campaign_resumes_without_loss_or_repeat(tmp_path):
    for number in range(4):
        (tmp_path / f"{number}.cnf").write_text(f"c {number}\n{TRUE}")
    log, gate = tmp_path / "log", tmp_path / "gate"
    solver = script(
        tmp_path / "solver",
        f"""read c n
        while [ $n = 2 ] && [ ! -e {gate} ]; do touch {tmp_path}/waiting; sleep 0.05; done
        echo $n >> {log}; exit 10""",
    )
    command = [ROOT / "scripts/campaign", "run", tmp_path / "out", tmp_path, "-j1"]
    with subprocess.Popen([*command, "-p", f"s={solver}"], start_new_session=True) as first:
        wait_for((tmp_path / "waiting").exists)
        # Parallel and its worker survive this, and compete with the resumed campaign.
        first.kill()
    assert len(records(tmp_path / "out")) == 2
    assert tool("campaign", "report", tmp_path / "out").returncode == 3
    with subprocess.Popen(command[:3], stderr=subprocess.PIPE, text=True) as second:
        assert second.stderr.readline() == "2 of 4 runs to do\n"
        gate.touch()
        second.communicate()
    assert second.returncode == 0
    assert sorted(log.read_text().split()) == ["0", "1", "2", "3"]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_ends_and_leaves_no_record(tmp_path, one, stop):
    pid = tmp_path / "pid"
    solver = script(tmp_path / "s", f"[ -e {pid} ] && exit 10; sleep 100 & echo $! > {pid}; wait")
    with subprocess.Popen(
        [ROOT / "scripts/campaign", "run", tmp_path / "out", one, "-p", f"s={solver}"],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as campaign:
        wait_for(lambda: pid.exists() and pid.read_text())
        campaign.send_signal(stop)
    wait_for(lambda: not is_running(int(pid.read_text())))
    assert records(tmp_path / "out") == []
    assert run(tmp_path)[1][0]["verdict"] == "true"


def test_the_time_limit_covers_all_stages_and_escaped_children(tmp_path, one):
    slow = script(tmp_path / "slow", "sleep 0.6; cat")
    pid = tmp_path / "pid"
    escape = script(
        tmp_path / "escape", f"trap '' TERM; (setsid sleep 99 & echo $! >{pid}); sleep 99"
    )
    _, found = run(
        tmp_path, one, "--time-limit", 1, "-p", f"a={slow} :: {slow}", "-p", f"b={escape}"
    )
    assert [record["verdict"] for record in found] == ["timeout", "timeout"]
    assert not is_running(int(pid.read_text()))


def test_the_memory_limit_covers_the_sum_of_a_tree(tmp_path, one):
    hog = f"{sys.executable} -c 'import time; x = b\"x\" * (60 << 20); time.sleep(%d)'"
    single = script(tmp_path / "single", f"{hog % 0}; exit 10")
    pair = script(tmp_path / "pair", f"{hog % 50} & {hog % 50}")
    _, found = run(tmp_path, one, "--memory-limit", 100, "-p", f"a={single}", "-p", f"b={pair}")
    assert [record["verdict"] for record in found] == ["true", "memout"]
    assert 60 < found[0]["stages"][0]["peak_mib"] < 100
    assert found[0]["stages"][0]["cpu_seconds"] > 0


def test_verdicts_come_from_status_and_output(tmp_path, one):
    cases = {
        "echo s SATISFIABLE": "true",
        "echo s cnf 1 2 2": "true",
        "echo s cnf -1 2 2; exit 30": "unknown",
        "echo s UNSATISFIABLE; exit 10": "error",
        "echo s SATISFIABLE; kill -SEGV $$": "error",
        "echo broken >&2; exit 1": "error",
    }
    mocks = [script(tmp_path / f"mock{i}", body) for i, body in enumerate(cases)]
    pipelines = [f"--pipeline={mock.name}={mock}" for mock in mocks]
    result, found = run(tmp_path, one, *pipelines, f"--pipeline=mute={mocks[2]} {{out}} :: cat")
    assert [record["verdict"] for record in found] == [*cases.values(), "error"]
    assert "mock5 on one.cnf: exit status 1: broken" in result.stderr
    assert "stage 1 wrote no formula" in result.stderr


def test_each_solvers_way_of_answering_is_understood(tmp_path, one):
    habits = {
        "echo s INDETERMINATE; exit 15": "unknown",
        "exit 15": "error",
        "echo c UNKNOWN": "unknown",
        "echo UNDEF": "unknown",
        "echo c Satisfiable": "true",
        "echo c Unsatisfiable; echo s cnf 1 2 2": "true",
        "echo c Unsatisfiable cores are kept": "unknown",
        "echo V 1 0; echo r SAT": "true",
        "echo SAT": "true",
        r"printf '\033[32ms SATISFIABLE\033[0m: f.cnf\n'": "true",
        "echo r UNSAT; exit 10": "error",
    }
    mocks = [script(tmp_path / f"solver{at}", body) for at, body in enumerate(habits)]
    run(tmp_path, one, *(f"-p{mock.name}={mock}" for mock in mocks))
    found = {record["pipeline"]: record["verdict"] for record in records(tmp_path / "out")}
    assert [found[mock.name] for mock in mocks] == list(habits.values())


def test_disagreements_fail_the_command(tmp_path, one):
    liar = script(tmp_path / "liar", "exit 20")
    assert run(tmp_path, one, "-p", f"liar={liar}")[0].returncode == 0
    result, _ = run(tmp_path, "-p", CADICAL)
    assert result.returncode == 1
    assert "DISAGREEMENT on one.cnf: liar says false, cadical says true" in result.stderr

    (tmp_path / "known.tsv").write_text("file\tanswer\none.cnf.xz\ttrue\n")
    result, _ = run(tmp_path, one, "--answers", tmp_path / "known.tsv")
    assert result.returncode == 1
    assert "the known answer says true" in result.stderr
    with (tmp_path / "out/report.csv").open(newline="") as file:
        assert [row["solved"] for row in csv.DictReader(file)] == ["0", "1"]


def test_a_corrupt_instance_leaves_no_record(tmp_path):
    (tmp_path / "cut.cnf.xz").write_bytes(lzma.compress(TRUE.encode())[:30])
    (tmp_path / "list").write_text("# a comment\ncut.cnf.xz\n")
    result, found = run(tmp_path, "--list", tmp_path / "list", "-p", CADICAL)
    assert (result.returncode, found) == (3, [])
    assert "cut.cnf.xz: cannot unpack" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-p", "cat"], "expected NAME=COMMAND"),
        (["-p", "a=cat {input}"], "{input} is not one of"),
        (["-p", "a=cat ::"], "stage 2 is empty"),
        (["-p", "a=cat | cat"], "needs a shell"),
        (["-p", "a=cat 'x"], "No closing quotation"),
        (["-p", "a=no-such-solver"], "no-such-solver: no such program"),
        (["-p", "a=cat", "-p", "a=tac"], "already names other commands"),
        (["-p", "a=cat", "--time-limit", "nan"], "not a positive number"),
        (["-p", "a=cat", "--answers", "bad.tsv"], "bad.tsv:2: 'maybe' is not"),
        (["-p", "a=cat", "--answers", "other.tsv"], "no row names one of the instances"),
        (["-p", "a=cat", "--list", "bad.tsv"], "bad.tsv:1: "),
        ([], "needs instances and a --pipeline"),
    ],
)
def test_bad_input_is_refused(tmp_path, one, arguments, message):
    (tmp_path / "bad.tsv").write_text("file\tanswer\none.cnf\tmaybe\n")
    (tmp_path / "other.tsv").write_text("file\tanswer\ntwo.cnf\ttrue\n")
    result = tool("campaign", "run", "out", one, *arguments, cwd=tmp_path)
    assert result.returncode == 2
    assert message in result.stderr


def test_limits_cannot_change_midway(tmp_path, one):
    run(tmp_path, one, "-p", CADICAL, "--time-limit", 5)
    result, _ = run(tmp_path, "--time-limit", 6)
    assert result.returncode == 2
    assert "began with time limit 5.0, not 6.0" in result.stderr


def test_certificates_are_checked_back_to_the_instance(tmp_path, prejudge):
    (tmp_path / "a.cnf").write_text("p cnf 3 4\n1 0\n-1 2 3 0\n-2 -3 0\n2 -3 0\n")
    (tmp_path / "b.cnf").write_text("p cnf 3 5\n3 0\n1 2 -3 0\n1 -2 0\n-1 2 0\n-1 -2 0\n")
    simplify = f"{prejudge} --passes units {{in}} {{out}}"
    solve = "cadical -q --no-binary {in} {proof}"
    result, found = run(
        *(tmp_path, tmp_path, "--check", prejudge),
        *("-p", f"whole={simplify} --map {{map}} --proof {{proof}} :: {solve}"),
        *("-p", f"half={simplify} :: {solve}"),
        *("-p", "bare=cadical -q -n {in}"),
    )
    assert result.returncode == 0, result.stderr
    assert [record["certificate"] for record in found] == ["verified", "partial", "none"] * 2

    forger = script(
        tmp_path / "forger",
        """echo 0 > "$1"; grep -q 'cnf 3 5' && exit 20
        echo s SATISFIABLE; echo v -1 -2 -3 0; exit 10""",
    )
    result, _ = run(tmp_path, "-p", f"forger={forger} {{proof}}")
    assert result.returncode == 1
    assert result.stderr.count("BAD CERTIFICATE") == 2


def test_a_proof_of_the_other_truth_value_is_rejected(tmp_path, one, prejudge):
    liar = script(tmp_path / "liar", f'{prejudge} --proof "$1" > /dev/null; exit 20')
    result, _ = run(tmp_path, one, "--check", prejudge, "-p", f"liar={liar} {{proof}}")
    assert result.returncode == 1
    assert "the verdict is false, but check says" in result.stderr


def test_counters_are_compared_by_their_counts(tmp_path, prejudge):
    (tmp_path / "three.cnf").write_text("p cnf 2 1\n1 2 0\n")
    staged = f"staged={prejudge} --for counter {{in}} {{out}} :: {prejudge} count {{in}}"
    pipelines = ["-p", f"own={prejudge} count {{in}}", "-p", staged, "-p", CADICAL]
    result, found = run(tmp_path, tmp_path / "three.cnf", "--count", *pipelines)
    assert result.returncode == 0, result.stderr
    assert [record["verdict"] for record in found] == ["true", "true", "unknown"]
    assert [float(record["log10_count"]) for record in found[:2]] == pytest.approx([0.4771213] * 2)
    wrong = script(tmp_path / "wrong", "echo c s log10-estimate 0.6020")
    result, _ = run(tmp_path, "-p", f"wrong={wrong}")
    assert result.returncode == 1
    assert "DISAGREEMENT on the logarithm of the count" in result.stderr
