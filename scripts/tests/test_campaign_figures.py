"""The published tables: fetching from a local repository, and running."""

import gzip
import hashlib
import lzma
import math
import re
import subprocess
import sys

import pytest

from conftest import ROOT, tool
from toolkit.campaign import figures, public

TRUE = b"p cnf 2 2\n1 2 0\n-1 0\n"
FALSE = b"p cnf 1 2\n1 0\n-1 0\n"
HEADER = "file\tanswer\ttables\trepository\tpath\tlicence\tsha256\n"
TABLES = """
[cnf]
tables = ["small"]
[cnf.pipelines]
"cadical" = "cadical -q {in}"
"absent" = "no-such-solver {in}"
"with cat" = "cat {in} :: cadical -q {in}"
"""


def row(name, answer, path, content):
    digest = hashlib.sha256(content).hexdigest()
    return f"small/{name}\t{answer}\tsmall\towner/set\t{path}\tMIT\t{digest}\n"


@pytest.fixture
def make(tmp_path):
    """One listed file is compressed upstream, and the other has since been changed."""
    repository = tmp_path / "host/owner/set"
    repository.mkdir(parents=True)
    git = ["git", "-C", repository, "-c", "user.name=test", "-c", "user.email=test@example.org"]
    subprocess.run([*git, "init", "--quiet"], check=True)
    (repository / "a [1].cnf.gz").write_bytes(gzip.compress(TRUE))
    for content in (FALSE, TRUE):
        (repository / "b.cnf").write_bytes(content)
        subprocess.run([*git, "add", "."], check=True)
        subprocess.run([*git, "commit", "--quiet", "--message=files"], check=True)
    (tmp_path / "tables.toml").write_text(TABLES)
    rows = row("a.cnf", "true", "a [1].cnf.gz", TRUE) + row("b.cnf", "false", "b.cnf", FALSE)

    def make(*words, more="", host="host"):
        (tmp_path / "files.tsv").write_text(HEADER + rows + more)
        places = ["--lists", tmp_path, "--address", f"file://{tmp_path}/{host}/{{}}"]
        return tool("campaign", "figures", tmp_path / "out", *words, *places)

    return make


def test_files_are_fetched_once_and_each_table_gets_its_plot(tmp_path, make):
    result = make()
    assert result.returncode == 0, result.stderr
    assert re.search(r"^cadical +2 ", result.stdout, re.M)
    assert "left out: no-such-solver" in result.stderr
    assert "with cat" not in result.stdout
    assert "<svg" in (tmp_path / "out/small/cactus.svg").read_text()
    assert lzma.decompress((tmp_path / "out/files/small/b.cnf.xz").read_bytes()) == FALSE

    result = make("-p", "with cat", host="gone")
    assert result.returncode == 0, result.stderr
    assert re.findall(r"^with cat +(\d+) ", result.stdout, re.M) == ["2", "0"]


@pytest.mark.parametrize(
    ("words", "options", "message"),
    [
        ([], {"host": "gone"}, "gone/owner/set: fatal:"),
        ([], {"more": row("c.cnf", "?", "b.cnf", b"other")}, "no commit has the listed content"),
        ([], {"more": row("../../c.cnf", "?", "b.cnf", TRUE)}, "files.tsv:4: small/../../c.cnf"),
        ([], {"more": "short\n"}, "files.tsv:4: 1 columns, not 7"),
        (["large"], {}, "no table is called 'large'; there are small"),
        (["-p", "absent"], {}, "no pipeline has all its programs"),
    ],
)
def test_what_cannot_be_had_is_named(make, words, options, message):
    result = make(*words, **options)
    assert result.returncode == 2
    assert message in result.stderr


def test_a_held_file_is_checked_and_left_alone(tmp_path, make):
    (held := tmp_path / "held/small/b.cnf").parent.mkdir(parents=True)
    held.write_bytes(TRUE)
    result = make("--files", tmp_path / "held")
    assert (result.returncode, held.read_bytes()) == (2, TRUE)
    assert f"{held}: the checksum differs" in result.stderr


def test_the_published_lists_name_the_same_tables():
    entries = public.read(figures.PUBLISHED / "files.tsv")
    listed = {name for entry in entries for name in entry.tables.split(",")}
    assert listed == set(figures.read(figures.PUBLISHED / "tables.toml", [], []))


@pytest.mark.parametrize(
    ("lines", "count"),
    [("", 6), ("c p show 1 0\n", 2), ("c t mc\nc ind 1 0\n", 6), ("c p weight 1 0.25 0\n", 2.5)],
)
def test_a_peer_counts_what_the_lines_ask_for(tmp_path, lines, count):
    (tmp_path / "f.cnf").write_text(f"p cnf 3 1\n{lines}1\n2 0\n")
    command = [sys.executable, ROOT / "scripts/peer-counter", "ganak", tmp_path / "f.cnf"]
    said = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert float(said.split()[-1]) == pytest.approx(math.log10(count))
