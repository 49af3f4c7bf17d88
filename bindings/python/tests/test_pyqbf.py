"""The package with PyQBF's own classes. Its `formula.py` needs none of its compiled solvers."""

import copy
from pathlib import Path

import pytest
from pyqbf.formula import PCNF, QCIR

import prejudge

GAME = "exists(p, q)\nforall(u)\noutput(g)\nh = and(q, u)\ng = or(p, h)\n"
# The translation calls these variables 1 and 2.
NUMBERED = "exists(2, 1)\noutput(4)\n3 = and(2, -1)\n4 = or(3)\n"


def test_a_pcnf_keeps_its_prefix():
    formula = PCNF(from_clauses=[[1, -2], [-1, 2], [3]]).exists(3).forall(1).exists(2)
    assert prejudge.solve(formula).assignment == [3]
    assert prejudge.simplify(formula, passes="none").prefix == [("e", [3]), ("a", [1]), ("e", [2])]
    formula.prefix = [2, 3, -1]
    assert prejudge.solve(formula).verdict is False
    with pytest.raises(ValueError, match="its own prefix"):
        prejudge.solve(formula, [("e", [1])])


@pytest.mark.parametrize("earlier_conversions", range(3))
def test_no_call_changes_a_circuit(earlier_conversions):
    circuit = QCIR(from_string=GAME)
    for _ in range(earlier_conversions):
        circuit.to_pcnf()
    before, text = copy.deepcopy(circuit.prefix), circuit.to_string()
    for _ in range(2):
        assert prejudge.solve(circuit, assume=[-1]).verdict is False
        assert sorted(prejudge.models(circuit)) == [[1, -2], [1, 2]]
        assert prejudge.simplify(circuit, proof="proof").verdict is True
        assert prejudge.check(circuit, proof="proof").verified
    assert (circuit.prefix, circuit.to_string()) == (before, text)
    assert (circuit.pcnf is None) == (earlier_conversions == 0)


def test_no_answer_shows_a_gate_unless_it_is_frozen():
    circuit = QCIR(from_string="exists(1, 2)\noutput(-3)\n3 = or(1, 2)\n", cleansed=True)
    assert list(prejudge.models(circuit)) == [[-1, -2]]
    assert list(prejudge.models(circuit, freeze="all")) == [[-1, -2]]
    assert list(prejudge.models(circuit, freeze=[1, 3])) == [[-1, -3]]
    assert prejudge.solve(circuit).assignment == [-1, -2]
    result = prejudge.simplify(circuit, passes="none")
    assert result.extend([-1, -2, -3]) == result.solve().assignment == [-1, -2]


def test_a_circuit_is_asked_and_answers_by_its_names():
    answer = prejudge.solve(QCIR(from_string=GAME), assume=["-q"])
    assert answer.named == {"p": True, "q": False}
    with pytest.raises(ValueError, match="'y' is neither a variable nor an earlier gate"):
        prejudge.solve(QCIR(from_string="exists(x)\noutput(g)\ng = and(y)\n"))


@pytest.mark.parametrize("is_file", [False, True])
def test_integers_are_a_circuit_s_own_numbers_only_under_names(is_file):
    Path("f").write_text(NUMBERED)
    circuit = "f" if is_file else QCIR(from_string=NUMBERED)
    with pytest.warns(UserWarning, match="2 is a variable of the translation") as caught:
        assert prejudge.solve(circuit, assume=[2]).core == [2]
    assert caught[0].filename == __file__
    assert prejudge.solve(circuit, assume=["2"]).named == {"2": True, "1": False}
    assert prejudge.solve(circuit, assume=[2], names=True).assignment == [2, -1]
    assert list(prejudge.models(circuit, freeze=[1], names=True)) == [[-1]]
    assert prejudge.simplify(circuit, freeze=[1], names=True).solve([1]).core == [1]
    with pytest.raises(ValueError, match="no variable is named '3'"):
        prejudge.solve(circuit, assume=[3], names=True)
