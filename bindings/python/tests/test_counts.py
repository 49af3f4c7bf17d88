"""Counts, and formulas for counters and samplers."""

from fractions import Fraction
from itertools import product

import pytest
from formulas import pigeons

import prejudge

# Variable 3 is the conjunction of 1 and 2.
GATE = [[-3, 1], [-3, 2], [3, -1, -2], [1, 2, 4]]


def test_counts_are_integers_and_fractions_of_any_size():
    assert prejudge.count([list(range(1, 201))]) == 2**200 - 1
    assert prejudge.count(GATE, show=[3]) == 2
    assert prejudge.count(GATE, show=[]) == 1
    assert prejudge.count([[1], [-1]]) == 0
    assert prejudge.count([[1, 2]], weights={1: 0.3, 2: Fraction(-1, 3), -2: 0}) == Fraction(-1, 3)
    with pytest.raises(ValueError, match="no decimal or fraction"):
        prejudge.count(GATE, weights={1: float("nan")})
    with pytest.raises(TimeoutError):
        prejudge.count(pigeons(20), time_limit=0)


def test_a_counters_formula_has_the_same_count(tmp_path):
    prejudge.simplify_for("counter", GATE, weights={3: "1/7"}).write(tmp_path / "f.cnf")
    assert prejudge.count(tmp_path / "f.cnf") == Fraction(32, 7)


def test_each_sample_becomes_another_model():
    prepared = prejudge.simplify_for("sampler", GATE)
    assert len(prepared.show) == 3
    rows = map(list, product(*((v, -v) for v in prepared.show)))
    samples = [row for row in rows if prejudge.solve(prepared.clauses, assume=row)]
    assert sorted(map(prepared.extend, samples)) == sorted(prejudge.models(GATE))
