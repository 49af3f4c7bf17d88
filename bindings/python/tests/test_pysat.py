"""The package in front of the real PySAT."""

import time

import pytest
from formulas import WEAK, all_models, pigeons, random_cnf, satisfies
from pysat.formula import CNF, WCNF, And, Atom, CNFPlus, Or
from pysat.solvers import Solver, SolverNames

import prejudge

# CryptoMiniSat is another package.
SOLVERS = [
    names[0] for key, names in vars(SolverNames).items() if key[0] != "_" and key != "cryptosat"
]


@pytest.mark.parametrize("name", SOLVERS)
def test_every_solver_takes_the_output_and_its_model_extends(name):
    for clauses, options, verdict in [
        (random_cnf(1, 100, 380), {"passes": WEAK, "compact": True}, None),
        (pigeons(5), {"passes": "none"}, None),
        ([[1, 2], [-2, 3]], {}, True),
        ([[1, 2]], {"freeze": [1]}, True),
        ([], {}, True),
        ([[]], {}, False),
        (pigeons(3), {"freeze": [1]}, False),
    ]:
        result = prejudge.simplify(clauses, **options)
        assert result.verdict is verdict
        with Solver(name=name, bootstrap_with=result.clauses) as solver:
            is_true = solver.solve()
            assert is_true is prejudge.solve(clauses).verdict
            assert not is_true or satisfies(result.extend(solver.get_model()), clauses)


@pytest.mark.parametrize("seed", range(20))
def test_assumptions_agree_with_pysat_on_the_original(seed):
    clauses, frozen = random_cnf(seed, 30, 100), range(1, 7)
    result = prejudge.simplify(clauses, freeze=frozen, compact=seed % 2 == 0)
    with Solver(bootstrap_with=clauses) as before, Solver(bootstrap_with=result.clauses) as after:
        for assumed in random_cnf(seed, len(frozen), 10):
            expected, answer = before.solve(assumed), result.solve(assumed)
            renumbered = [result.output_variable(abs(n)) * (n // abs(n)) for n in assumed]
            assert answer.verdict is expected is after.solve(renumbered)
            if expected:
                assert satisfies([*answer.assignment, *assumed], clauses)
                assert satisfies([*result.extend(after.get_model()), *assumed], clauses)
            else:
                assert set(answer.core) <= set(assumed)
                assert not before.solve(answer.core)


@pytest.mark.parametrize("seed", range(10))
def test_models_are_those_of_brute_force(seed):
    formula = CNF(from_clauses=random_cnf(seed, 7, 15))
    formula.nv = 8
    expected = all_models(formula.clauses, 8)
    assert sorted(map(tuple, prejudge.models(formula))) == expected
    projected = prejudge.models(formula, freeze=[2, 1], assume=[-3])
    assert sorted(map(tuple, projected)) == sorted({row[:2] for row in expected if -3 in row})


def test_a_tree_of_pysat_is_taken_with_all_its_clauses():
    a, b = Atom("a"), Atom("b")
    assert prejudge.solve(And(Or(And(a, b), And(~a, b)), a)).verdict is True
    assert prejudge.solve(And(Or(And(a, b), And(~a, b)), ~b)).verdict is False


def test_what_is_more_than_clauses_is_refused():
    bounded = CNFPlus()
    bounded.append([[1, 2, 3], 1], is_atmost=True)
    with pytest.raises(ValueError, match="cardinality"):
        prejudge.simplify(bounded)
    with pytest.raises(TypeError, match="MaxSAT"):
        prejudge.simplify(WCNF())


def test_a_million_clauses_go_in_and_out_faster_than_pysat_loads_them():
    clauses = random_cnf(1, 250_000, 1_000_000)

    def seconds(work):
        start = time.process_time()
        kept = work()
        return time.process_time() - start, kept

    ours, theirs = [], []
    for _ in range(3):
        elapsed, output = seconds(lambda: prejudge.simplify(clauses, passes="none").clauses)
        ours.append(elapsed)
        assert len(output) > 999_000
        del output
        elapsed, solver = seconds(lambda: Solver(bootstrap_with=clauses))
        theirs.append(elapsed)
        solver.delete()
    print(f"in and out: {min(ours):.2f} s; PySAT's default solver: {min(theirs):.2f} s")
    assert min(ours) <= min(theirs)
