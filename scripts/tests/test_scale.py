import re
from collections import Counter

import pytest

from conftest import script, tool
from toolkit.scale import shapes


def read(path):
    (_, _, variables, count), *lines = (
        line.split() for line in path.read_text().splitlines() if not line.startswith("c ")
    )
    assert all(line[-1] == "0" for line in lines)
    blocks = [line for line in lines if line[0] in "ae"]
    clauses = [list(map(int, line[:-1])) for line in lines[len(blocks) :]]
    assert len(clauses) == int(count)
    assert all(0 < abs(lit) <= int(variables) for clause in clauses for lit in clause)
    return blocks, clauses


@pytest.mark.parametrize("name", shapes.SHAPES)
def test_a_shape_is_well_formed_and_grows_tenfold(tmp_path, monkeypatch, name):
    monkeypatch.setattr(shapes, "_CHUNK", 777)
    _, small, large = (read(shapes.cached(tmp_path, name, n))[1] for n in (100, 4000, 40000))
    assert 8 < len(large) / len(small) < 12


@pytest.mark.parametrize("name", shapes.EXTREMES)
def test_an_extreme_is_well_formed_and_has_a_clause_or_a_prefix_of_its_length(tmp_path, name):
    blocks, clauses = read(shapes.cached(tmp_path, name, 500))
    assert max(len(blocks), *map(len, clauses)) >= 500


def test_the_shapes_have_their_features(tmp_path):
    def shape(name):
        return read(shapes.cached(tmp_path, name, 1000))

    assert len(shape("blocks")[0]) == 1000
    assert max(map(len, shape("clause")[1])) == 1000
    assert max(Counter(abs(lit) for c in shape("hub")[1] for lit in c).values()) == 1000
    successor = {-clause[0]: clause[1] for clause in shape("chain")[1] if len(clause) == 2}
    variable, length = next(iter(successor)), 0
    while variable := successor.get(variable):
        length += 1
    assert length > 150


def scale(tmp_path, binary, *parts):
    options = ["--prejudge", binary, "--cache", tmp_path, "--scale", 0.001, "--repeat", 1]
    return tool("scale", *options, *parts)


def rows(output):
    """The part, the value and the two figures that it is a ratio of, if any, for each row."""
    pattern = r"^(\w+) .* (-?[\d.]+) +[<>]= \S+ +(?:met|MISSED) +(?:([\d.]+) \w+ / ([\d.]+))?"
    return re.findall(pattern, output, re.MULTILINE)


def test_every_part_measures_the_real_binary(tmp_path, prejudge):
    counts = {"start": 1, "copy": 3, "peek": 1, "chain": 3, "equality": 4, "stop": 6, "huge": 1}
    counts |= {"counter": 2, "count": 2, "table": 2}
    output = scale(tmp_path, prejudge, *counts).stdout
    assert Counter(part for part, *_ in rows(output)) == counts, output
    # No formula this small takes 12 GiB, and no process less than a mebibyte.
    (gibibytes,) = (float(value) for part, value, *_ in rows(output) if part == "huge")
    assert 0.001 <= gibibytes < 1, output


def test_a_ratio_is_of_what_was_measured(tmp_path):
    # The mock takes a second on the larger file, and a fifth of that on the smaller.
    body = 'case "$*" in *-1000-*) sleep 1;; *) sleep 0.2;; esac\n'
    body += 'for last; do :; done; case "$1" in -q) : > "$last";; esac'
    output = scale(tmp_path, script(tmp_path / "mock", body), "fan").stdout
    for _, value, large, small in rows(output)[:3]:
        assert float(large) >= 1 and float(small) >= 0.2, output
        assert float(value) == pytest.approx(float(large) / float(small), rel=0.01), output
    assert len(rows(output)) == 4, output


def test_every_cnf_shape_is_set_against_cadical(tmp_path, prejudge):
    lines = scale(tmp_path, prejudge, "cadical", "--scale", 0.0001).stdout.split("\n")
    assert sum("CaDiCaL's" in line for line in lines) == 16, lines


@pytest.mark.parametrize(
    ("body", "status", "word"),
    [
        ("sleep 0.1", 0, " met "),
        ('case "$2" in --stats=*) sleep 3;; esac', 1, " MISSED "),
        ("echo broken >&2; exit 101", 1, "exit status 101: broken"),
    ],
)
def test_a_miss_or_a_crash_fails_the_command(tmp_path, body, status, word):
    sizes = '{"before": {"clauses": 1}, "after": {"clauses": 1}}'
    stats = f"""case "$2" in --stats=*) echo '{sizes}' > "${{2#*=}}";; esac\n"""
    result = scale(tmp_path, script(tmp_path / "mock", stats + body), "random")
    assert result.returncode == status
    assert word in result.stdout
