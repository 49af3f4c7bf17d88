import subprocess

import pytest

from toolkit.campaign.families import FAMILIES


@pytest.mark.parametrize("name", FAMILIES)
@pytest.mark.parametrize("size", range(1, 8))
def test_a_solver_confirms_the_stated_answer(name, size):
    formula, answer = FAMILIES[name].make(size)
    solver = "depqbf" if FAMILIES[name].kind == "qbf" else "cadical"
    result = subprocess.run([solver], input=formula.text(), text=True, capture_output=True)
    assert result.returncode == (10 if answer else 20)
