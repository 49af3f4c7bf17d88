"""The tester must notice each kind of fault, so these tests plant them around the real binary."""

import shutil

import pytest

from conftest import script, tool
from toolkit.differential import case, strict, truth_table
from toolkit.differential.oracle import Oracle, restricted
from toolkit.differential.resident import Resident
from toolkit.differential.shrink import shrink

# Sets out, map and proof to the files that the command line names.
FILES = """for out; do case $out in
--map=*) map=${out#*=};; --proof=*) proof=${out#*=};; --stats=*) stats=${out#*=};;
esac; done"""


def differential(tmp_path, binary, seeds):
    options = ["--prejudge", binary, "--failures", tmp_path / "faults", "--max-faults", 1]
    return tool("differential", seeds, *options)


def after_simplify(damage):
    return (
        f'{FILES}\n"$real" "$@"; status=$?\n[ "$1" != simplify ] || {{ {damage}; }}\nexit $status'
    )


def after_writing(option, damage):
    """Damages the file that the option names."""
    return f""""$real" "$@"; status=$?
    for w; do case $w in {option}=*) {damage} "${{w#*=}}";; esac; done; exit $status"""


def extend_through(edit):
    return f"""[ "$1" = extend ] || exec "$real" "$@"
    "$real" "$@" > "$3.extended"; status=$?; sed -E '{edit}' "$3.extended"; exit $status"""


def through(word, edit):
    """Edits what prejudge prints when its command line has this word."""
    return f"""case "$*" in *{word}*) ;; *) exec "$real" "$@";; esac
    said=$("$real" "$@"); status=$?; echo "$said" | sed -E '{edit}'; exit $status"""


@pytest.mark.parametrize(
    ("body", "kind"),
    [
        (after_simplify("[ $status = 20 ] && exit 10"), "wrong verdict"),
        (after_simplify("kill -SEGV $$"), "simplify exits with -11"),
        (after_simplify("echo '1 0' >> $out"), "malformed output"),
        (
            after_simplify("grep -q ^e $out || printf 'p cnf 1 2\\n1 0\\n-1 0\\n' > $out"),
            "truth changed",
        ),
        (
            after_simplify('[ $status != 20 ] || [ -z "$proof" ] || : > $proof'),
            "check exits with 1",
        ),
        (extend_through("/^v/s/-//g"), "wrong model"),
        (extend_through("s/^V -/V /"), "wrong move"),
        (extend_through("/^V/d"), "move on the wrong variables"),
        (
            'for w; do shift; case $w in --freeze=*) ;; *) set -- "$@" "$w";; esac; done\n'
            'exec "$real" "$@"',
            "projection changed",
        ),
        (after_simplify('case "$*" in *--threads=2*) sed -i 1ic\\ two $out;; esac'), "on threads"),
        (through("--models", "2{/instantiation|x/!d}"), "wrong list of models"),
        (through("--models", "2{/instantiation/d}"), "wrong solutions"),
        (through("count", "s/(int|frac) [0-9]+/&1/"), "wrong count"),
        (through("--assume", "/^c core/d"), "wrong core"),
        (through("--assume", "/^[vV]/s/-//g"), "wrong answer under assumptions"),
        (after_simplify("sed -i '/^c p show/d' $out"), "count changed"),
        (after_writing("--lrat", "sed -i '$d'"), "check exits with 1"),
        (after_writing("--functions", "sed -i -E 's/^1$/0/'"), "wrong functions"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_a_planted_fault_is_found_and_saved(tmp_path, prejudge, body, kind):
    result = differential(tmp_path, script(tmp_path / "mock", f"real={prejudge}\n{body}"), "0..500")
    assert result.returncode == 1
    [folder] = (tmp_path / "faults").iterdir()
    assert kind in (folder / "fault").read_text()
    assert len((folder / "input").read_text().splitlines()) < 30


def test_a_pass_that_is_never_reached_fails_the_run(tmp_path, prejudge):
    body = after_simplify("sed -i s/subsume/other/ $stats")
    result = differential(tmp_path, script(tmp_path / "mock", f"real={prejudge}\n{body}"), "0..50")
    assert result.returncode == 1
    unreached = result.stderr.partition("passes never reached:")[2]
    assert "subsume" in unreached
    assert "pure" not in unreached


def test_truth_tables_agree_with_the_solvers_and_their_moves_win(tmp_path):
    oracle = Oracle(shutil.which("cadical"), shutil.which("depqbf"), tmp_path)
    formulas = (restricted(case.generate(seed, ["units"]).in_clauses()) for seed in range(500))
    outcomes = set()
    for formula in (f for f in formulas if len(f.occurring()) <= truth_table.MOST_VARIABLES):
        truth, move = truth_table.solve(formula)
        assert truth == oracle.ask_solver(formula).truth
        assert truth == oracle.ask_solver(restricted(formula, move)).truth
        outcomes.add((truth, bool(move)))
    assert len(outcomes) == 4


def test_shrinking_reaches_a_minimal_case():
    def fails(candidate):
        widths = [len(clause) for clause in candidate.formula.clauses]
        return "--map" in candidate.options and sum(width >= 2 for width in widths) >= 2

    cases = (case.generate(seed, ["units", "sat"]) for seed in range(100))
    small = shrink(next(c for c in cases if len(c.formula.clauses) > 50 and fails(c)), fails)
    assert list(map(len, small.formula.clauses)) == [2, 2]
    assert (small.options, small.frozen) == (["--map"], [])
    assert small.formula.variables <= 4


@pytest.mark.parametrize(
    ("text", "rule"),
    [
        ("p cnf 2 1\ne 1 2 0\nc late\n1 2 0\n", "not a header"),
        ("p cnf 1 1\ne 1 2 0\n1 2 0\n", "header is wrong"),
        ("p cnf 2 1\ne 1 2 0\n1 2 -1 0\n", "variable twice"),
        ("p cnf 2 1\n1 2 0\n", "needs a prefix"),
        ("p cnf 2 1\ne 2 0\n1 2 0\n", "exactly the variables"),
        ("p cnf 2 1\ne 1 0\ne 2 0\n1 2 0\n", "do not alternate"),
        ("p cnf 2 1\ne 1 0\na 2 0\n1 2 0\n", "end with an existential"),
    ],
)
def test_output_that_some_solver_refuses_is_malformed(text, rule):
    with pytest.raises(ValueError, match=rule):
        strict.parse(text, quantified=True)


def test_a_resident_process_is_replaced_after_a_crash_or_a_hang(tmp_path):
    body = """while read -r word; do echo "$word $$"; echo to stderr >&2
    case $word in crash) kill -SEGV $$;; usage) exit 2;; hang) exec sleep 60;; esac
    printf '\\12' >&3; done"""
    resident = Resident(str(script(tmp_path / "mock", body)))
    words = ("a-longer-word", "short", "crash", "usage", "hang", "again")
    ends = [resident.run([word], 1 if word == "hang" else 30) for word in words]
    resident.stop()
    assert [end.status for end in ends] == [10, 10, -11, 2, None, 10]
    assert {end.stderr for end in ends} == {"to stderr\n"}
    said, processes = zip(*(end.stdout.split() for end in ends), strict=True)
    assert said == words
    assert [processes.index(process) for process in processes] == [0, 0, 0, 3, 4, 5]
