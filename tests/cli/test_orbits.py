import io
import pickle

import pytest
from lxml import etree

import cbnio
from cbnio import Model, adapters
from tests.support.environment import MODELS

SWITCH = "targets, factors\nleft, !right\nright, !left\nlamp, 1\n"


def cells(text):
    return [line.split() for line in text.splitlines()]


def test_the_table_has_nodes_in_rows_and_attractors_in_columns(cli):
    assert cells(cli("orbits", "-", "--basins", stdin=SWITCH).out)[:6] == [
        ["orbit:1", "orbit:2", "orbit:3"],
        ["(period)", "1", "1", "2"],
        ["(basin)", "25%", "25%", "50%"],
        ["left", "0", "1", "01"],
        ["right", "1", "0", "01"],
        ["lamp", "1", "1", "1"],
    ]


def test_a_filtered_list_keeps_the_numbers_of_the_whole_one(cli):
    table = cli("orbits", "-", "--where", "left=1", "--show", "lamp,left", stdin=SWITCH).out
    assert cells(table)[:4] == [["orbit:2"], ["(period)", "1"], ["lamp", "1"], ["left", "1"]]


def test_a_large_model_shows_first_what_tells_the_attractors_apart(cli):
    rules = "".join(f"same{n}, 1\n" for n in range(200)) + "late, late\nreadout, !late\n"
    lines = cells(cli("orbits", "-", stdin=f"targets, factors\n{rules}").out)
    assert sorted(lines[2:4]) == [["late", "0", "1"], ["readout", "1", "0"]]
    assert ["...", "and", "172", "more", "rows,", "of", "which", "0", "differ"] in lines


@pytest.mark.parametrize(("format", "separator"), [("csv", ","), ("tsv", "\t")])
def test_tables_keep_names_as_text(format, separator):
    model = Model.from_rules({"=cmd": "b", "b": "!b"})
    written = io.StringIO()
    cbnio.write(cbnio.orbits(model, update="asynchronous"), written, format=format)
    assert [line.split(separator) for line in written.getvalue().splitlines()] == [
        ["node", "orbit:1"],
        ["(states)", "4"],
        ["'=cmd", "*"],
        ["b", "*"],
    ]


def test_a_notebook_gets_a_table_and_a_frame():
    found = pickle.loads(pickle.dumps(cbnio.orbits(io.StringIO(SWITCH), basins=True)))
    rows = etree.HTML(found._repr_html_()).iter("tr")
    assert [cell.text for cell in list(rows)[3]] == ["left", "0", "1", "0 1"]
    frame = adapters.to_pandas(found)
    assert frame.fillna(-1).loc["left"].to_dict() == {"orbit:1": 0, "orbit:2": 1, "orbit:3": -1}
    assert frame.attrs["basin"] == [0.25, 0.25, 0.5]


@pytest.mark.parametrize(
    ("arguments", "texts"),
    [
        (["orbits", "--fix", "EGF=1", "--basins"], {"Apoptosis", "orbit:2", "basin", "on", "off"}),
        (["simulate", "--update", "asynchronous", "--show", "p53"], {"p53", "round of updates"}),
    ],
)
def test_heat_maps_name_their_rows_and_columns(cli, tmp_path, arguments, texts):
    picture = tmp_path / "map.svg"
    assert cli(arguments[0], MODELS / "dna_damage.bnet", *arguments[1:], "-o", picture).status == 0
    assert texts <= {text.text for text in etree.parse(picture).iter("{*}text")}


def test_a_condition_that_lists_values_is_a_state(cli):
    def where(text):
        return cli("orbits", "-", "--where", text, stdin=SWITCH)

    assert where("left & !(right | !lamp)") == where("left") == where("left=1,right=0")
    assert "Only `intervene` takes any condition" in where("left | right").err
