"""Inputs, options, proofs and errors."""

import gc
import gzip
import subprocess
import sys
from pathlib import Path

import pytest
from formulas import WEAK, pigeons, random_cnf, satisfies

import prejudge

COMMAND = Path(sys.executable).with_name("prejudge")


def command(*words, text=""):
    return subprocess.run([COMMAND, *words], input=text, capture_output=True, text=True, timeout=60)


def test_any_iterables_of_integers_are_clauses():
    class One:
        def __index__(self):
            return 1

    clauses = iter([(One(), 2), range(-1, 0), {-2, 3}])
    assert prejudge.solve(clauses).assignment == [-1, 2, 3]


def test_a_qbf_gives_the_move_of_its_outermost_player():
    clauses, prefix = [[1, 3], [-2, -3]], [("a", [1, 2]), ("e", [3])]
    answer = prejudge.solve(clauses, prefix)
    assert (answer.verdict, answer.assignment) == (False, [-1, 2])
    assert prejudge.simplify(clauses, prefix).extend() == [-1, 2]
    result = prejudge.simplify(clauses, prefix, passes="none")
    assert (result.verdict, result.prefix) == (None, prefix)
    assert result.extend(prejudge.solve(result.clauses, result.prefix).assignment) == [-1, 2]


def test_a_file_may_be_compressed_and_have_names_and_xor_lines():
    text = b"c 1 left\nc 5 right\np cnf 5 3\nx1 2 3 4 5 0\n2 0\nx3 4 0\n"
    Path("f.gz").write_bytes(gzip.compress(text))
    answer = prejudge.solve(Path("f.gz"), assume=["-left"], names=True)
    assert (answer.named, len(answer.assignment)) == ({"left": False, "right": True}, 5)
    result = prejudge.simplify("f.gz", freeze=["left", "right"], names=True)
    assert result.names == {"left": 1, "right": 5}
    assert result.solve(["left", 5]).core == [1, 5]
    with pytest.raises(ValueError, match="names=True"):
        prejudge.solve("f.gz", assume=["left"])


def test_an_odd_file_warns_and_a_bad_one_names_the_place():
    Path("f").write_text("p cnf 1 2\n1 0\n")
    with pytest.raises(ValueError, match="f:3:1: the header declares 2 clauses"):
        prejudge.solve("f")
    with pytest.warns(UserWarning, match="the header declares") as caught:
        assert prejudge.solve("f", relaxed=True)
    assert caught[0].filename == __file__
    with pytest.raises(FileNotFoundError) as error:
        prejudge.simplify("missing.cnf")
    assert error.value.filename == "missing.cnf"


def test_added_clauses_hold_in_later_calls():
    result = prejudge.simplify([[-1, 2], [-2, 3]], freeze=[1, 3, 7])
    result.add_clause([1, 7])
    assert result.solve([-7]).assignment[:3] == [1, 2, 3]
    assert result.solve([-3, -7]).core == [-3, -7]
    with pytest.raises(ValueError, match="variable 2 was not frozen"):
        result.solve([2])


def test_options_reach_the_library_and_statistics_come_back():
    clauses = random_cnf(1, 100, 380)

    def ran(**options):
        return {entry["name"] for entry in prejudge.simplify(clauses, **options).stats["passes"]}

    assert ran(passes=["units", "pure"], disable="pure") == {"units"}
    assert ran(effort=0) == set()
    assert {"walk"} < ran(threads=1, k=3) <= set(prejudge.PASSES)
    assert prejudge.simplify(clauses, time_limit=0).stats["stopped"] == "time_limit"
    large = random_cnf(1, 50_000, 200_000)
    assert prejudge.simplify(large, memory_limit=1).stats["stopped"] == "memory_limit"
    assert prejudge.simplify(clauses, passes=WEAK, tunables={"schedule.rounds": 0}).variables == 100
    assert prejudge.simplify(clauses, passes=WEAK, compact=True).variables < 100
    assert prejudge.simplify([[1]], qbf=True).prefix == [("e", [1])]
    assert prejudge.simplify([[1, 2], [2, 3]], freeze="all").clauses == [[1, 2], [2, 3]]
    assert gc.isenabled()


def test_a_limit_is_never_taken_for_an_answer():
    answer = prejudge.solve(pigeons(20), passes="none", time_limit=0.05)
    assert answer.verdict is None
    with pytest.raises(ValueError, match="not decided"):
        bool(answer)
    with pytest.raises(TimeoutError):
        list(prejudge.models([[1, 100]], time_limit=0.05))


@pytest.mark.parametrize("binary", [False, True])
def test_proofs_are_written_and_checked(binary):
    clauses = pigeons(5)
    answer = prejudge.solve(clauses, passes=WEAK, proof="p", binary_proof=binary)
    assert (answer.verdict, answer.proof_is_partial) == (False, False)
    assert Path("p").read_bytes().endswith(b"\0" if binary else b"\n0\n")
    assert prejudge.check(clauses, proof="p").verdict is False
    assert not prejudge.check(clauses[1:], proof="p")

    result = prejudge.simplify(clauses, passes=WEAK, proof=Path("p"), binary_proof=binary)
    result.write("small.cnf")
    assert prejudge.check(clauses, proof="p", result=result)
    assert prejudge.check(clauses, proof="p", result="small.cnf")
    assert not prejudge.check(clauses, proof="p")
    with pytest.raises(ValueError, match="both the input and the proof"):
        prejudge.solve("small.cnf", proof="./small.cnf")


def test_the_command_is_installed_and_reads_what_the_package_writes():
    clauses = random_cnf(1, 100, 380)
    result = prejudge.simplify(clauses, passes=WEAK, compact=True)
    result.write("small.cnf.xz")
    result.write_map("map")
    extended = command("extend", "map", text=command("solve", "small.cnf.xz").stdout)
    assert extended.returncode == 10
    assert satisfies([int(w) for w in extended.stdout.split()[2:-1] if w != "v"], clauses)
    assert command("--version").stdout == f"prejudge {prejudge.__version__}\n"
    assert (command("--bad").returncode, command("missing").returncode) == (2, 1)
    assert prejudge.solve(clauses, passes="none", solver=f"'{COMMAND}' solve -q")


@pytest.mark.parametrize(
    ("arguments", "options", "kind", "cause"),
    [
        ([[[1], [2, 0]]], {}, ValueError, r"clauses\[1\]: 0 is not a literal"),
        ([[[-(2**31)]]], {}, ValueError, "is not a literal"),
        ([[[2**70]]], {}, ValueError, "is not a literal"),
        ([[[1.0]]], {}, TypeError, r"clauses\[0\]: expected an integer, found 1.0"),
        ([[1, 2]], {}, TypeError, r"clauses\[0\]: expected a list of integers, found 1"),
        ([None], {}, TypeError, "expected clauses, a path or a formula"),
        ([b"f.cnf"], {}, TypeError, "expected a list of integers"),
        ([[], [("x", [1])]], {}, ValueError, r"prefix\[0\]: expected"),
        ([[], [("e", [-1])]], {}, ValueError, r"prefix\[0\]: -1 is not a variable"),
        ([[], [("e", [1]), ("a", [1])]], {}, ValueError, "bound twice"),
        ([[], [("a", [1])], [1]], {}, ValueError, "not in the outermost"),
        ([[], None, [0]], {}, ValueError, "freeze: 0 is not a literal"),
        ([[], None, 1], {}, TypeError, "freeze: expected a list"),
        (["f", []], {}, ValueError, "its own prefix"),
        ([[]], {"pases": "all"}, TypeError, "no option 'pases'"),
        ([[]], {"passes": ["peak"]}, ValueError, "no pass is named `peak`"),
        ([[]], {"effort": float("nan")}, ValueError, "effort is nan"),
        ([[]], {"time_limit": "1"}, TypeError, "time_limit is '1'"),
        ([[]], {"threads": 0}, ValueError, "threads is 0"),
        ([[]], {"tunables": {"vivify.length": 0}}, ValueError, "vivify.length"),
        ([[]], {"proof": "no/such/folder"}, FileNotFoundError, "no/such/folder"),
    ],
)
def test_bad_input_raises_an_ordinary_exception_with_its_cause(arguments, options, kind, cause):
    with pytest.raises(kind, match=cause):
        prejudge.simplify(*arguments, **options)


def test_what_is_no_model_is_not_extended():
    result = prejudge.simplify([[1, 2]], passes="none")
    for model, cause in [(None, "no model"), ([-1, -2], "do not satisfy"), ([3], "variable 3")]:
        with pytest.raises(ValueError, match=cause):
            result.extend(model)
    with pytest.raises(ValueError, match="unsatisfiable"):
        prejudge.simplify([[]]).extend([1])
    with pytest.raises(RuntimeError, match="cannot be started"):
        prejudge.solve([[1, 2]], passes="none", solver="./missing")


def test_a_name_may_stand_for_a_negative_literal():
    Path("f").write_text("p cnf 2 1\n1 2 0\nc f::ok#1 -1\n")
    assert prejudge.solve("f", assume=["f::ok#1"], names=True).assignment == [-1, 2]
    assert prejudge.solve("f", assume=["-f::ok#1", -2], names=True).assignment == [1, -2]
