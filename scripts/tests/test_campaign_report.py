"""Reports on data/campaign-v1: made-up records in format version 1, which must keep opening."""

import csv
import shutil
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

from conftest import ROOT, tool

SAMPLE = ROOT / "scripts/tests/data/campaign-v1"
ODD_PIPELINE = "@</svg><i>"
ODD_INSTANCE = '<b>&/"x",<script>alert(1)<.cnf'


def test_the_table_gives_solved_counts_and_par2():
    result = tool("campaign", "report", SAMPLE)
    assert result.returncode == 0
    rows = [line.split() for line in result.stdout.splitlines()]
    assert ["alone", "1", "12.00", "0", "1", "0", "0", "1", "0", "0"] in rows
    assert [ODD_PIPELINE, "2", "1.50", "1", "1", "1", "0", "0", "0", "0"] in rows
    assert ["<b>&", "1", "0", "1"] in rows


def test_names_stay_text_in_the_spreadsheet(tmp_path):
    tool("campaign", "report", SAMPLE, "--csv", tmp_path / "r.csv")
    with (tmp_path / "r.csv").open(newline="") as file:
        first, *_, last = csv.DictReader(file)
    assert (first["family"], first["pipeline"]) == ("'007", "alone")
    assert (last["instance"], last["pipeline"]) == (f"'{ODD_INSTANCE}", f"'{ODD_PIPELINE}")
    assert (float(last["wall_seconds"]), float(last["cpu_seconds"])) == (2, 1)
    assert (last["clauses"], last["output_clauses"]) == ("9", "4")


def test_names_stay_text_in_the_page(tmp_path):
    tool("campaign", "report", SAMPLE, "--html", tmp_path / "r.html")
    tags, attributes, texts = [], set(), []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, pairs: (tags.append(tag), attributes.update(dict(pairs)))
    parser.handle_data = texts.append
    parser.feed((tmp_path / "r.html").read_text())
    assert tags.count("svg") == 2
    assert not {"script", "b", "i"}.intersection(tags)
    assert not {"src", "href"} & attributes
    assert {ODD_PIPELINE, ODD_INSTANCE} <= set(texts)


def test_the_cactus_plot_is_a_standalone_svg(tmp_path):
    tool("campaign", "report", SAMPLE, "--cactus", tmp_path / "c.svg")
    svg = ElementTree.parse(tmp_path / "c.svg").getroot()
    assert svg.tag == "{http://www.w3.org/2000/svg}svg"
    assert {"alone (1)", f"{ODD_PIPELINE} (2)"} <= set(svg.itertext())
    curves = [line for line in svg.findall("{*}polyline") if line.get("stroke-width")]
    heights = [[float(p.split(",")[1]) for p in c.get("points").split()] for c in curves]
    [[one_second, two_seconds], [four_seconds]] = heights
    assert one_second - two_seconds == pytest.approx(two_seconds - four_seconds, abs=0.2)
    assert one_second > two_seconds


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 2', "format version 2"),
        ('"verdict": "true"', '"verdict": "yes"', "$.verdict cannot be 'yes'"),
        ('"peak_mib"', '"peak"', "$.stages[0].peak_mib is missing"),
        ("{", "", "line 2"),
    ],
)
def test_a_damaged_record_is_named(tmp_path, old, new, message):
    record = shutil.copytree(SAMPLE, tmp_path / "copy") / "runs/0-0.json"
    record.write_text(record.read_text().replace(old, new, 1))
    result = tool("campaign", "report", tmp_path / "copy")
    assert result.returncode == 2
    assert f"{record}: " in result.stderr
    assert message in result.stderr
