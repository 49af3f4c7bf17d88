"""Checks, analyses and the exact methods, and the limits that end them."""

import threading

import pytest
from formulas import pigeons

import prejudge

SQUARE = [[1, 2], [-1, 2], [1, -2], [-1, -2]]


def test_a_refutation_is_trimmed_to_lrat(tmp_path):
    (tmp_path / "drat").write_text("2 0\n0\n")
    assert prejudge.check(SQUARE, proof=tmp_path / "drat", lrat=tmp_path / "lrat")
    assert prejudge.check(SQUARE, proof=tmp_path / "lrat").verdict is False
    assert not prejudge.check(SQUARE[1:], proof=tmp_path / "drat", lrat=tmp_path / "none")
    assert not (tmp_path / "none").exists()


@pytest.mark.parametrize(("order", "truth"), [("ae", True), ("ea", False)])
def test_either_player_gets_functions(tmp_path, order, truth):
    copy, prefix = [[1, -2], [-1, 2]], [(order[0], [1]), (order[1], [2])]
    answer = prejudge.solve(copy, prefix, functions=tmp_path / "f.aag")
    assert (answer.verdict, answer.why_no_functions) == (truth, None)
    assert (tmp_path / "f.aag").read_text().startswith("aag 1 1 0 1 0")
    assert prejudge.check(copy, prefix, proof=tmp_path / "f.aag").verdict is truth


def test_an_answer_says_why_it_has_no_functions(tmp_path):
    assert "no universal" in prejudge.solve(SQUARE, functions=tmp_path / "f").why_no_functions
    assert not (tmp_path / "f").exists()


def test_the_methods_and_the_analysis_see_the_formula_as_written():
    assert prejudge.analyze(SQUARE)["q_width_at_most"] == 2
    assert prejudge.consistency(SQUARE, method="ac").verdict is None
    assert prejudge.consistency(SQUARE, method="judge", k=2).verdict is False
    assert prejudge.consistency(SQUARE[:3], method="search").values == {"1": "1", "2": "1"}
    with pytest.raises(TypeError, match="no option 'effort'"):
        prejudge.analyze(SQUARE, effort=2)


def test_an_event_or_a_time_limit_ends_each_call(tmp_path):
    (tmp_path / "drat").write_text("2 0\n0\n")
    event = threading.Event()
    threading.Timer(0.05, event.set).start()
    for limits in [{"cancel": event}, {"time_limit": 0}]:
        found = prejudge.consistency(pigeons(20), method="search", **limits)
        assert found.stopped
        assert found.verdict is None
        assert prejudge.solve(pigeons(20), passes="none", **limits).verdict is None
        with pytest.raises(TimeoutError):
            prejudge.analyze(SQUARE, **limits)
        with pytest.raises(TimeoutError):
            prejudge.check(SQUARE, proof=tmp_path / "drat", **limits)
