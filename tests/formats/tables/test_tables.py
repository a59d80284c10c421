"""Schedules, states, names and costs in files."""

import io
import random

import pytest

import cbnio
from cbnio.formats.reading import read_protocol
from cbnio.formats.tables import lists

SCHEDULE = {"v4": (0, 1, 1), "v7": (1, 0, 1)}


def read(text):
    return cbnio.read_schedule(io.StringIO(text))


def source(text):
    return cbnio.Source("file", text.encode())


@pytest.mark.parametrize(
    "text",
    [
        "time,v4,v7\n0,0,1\n1,1,0\n2,1,1\n",
        "time,0,1,2\nv4,0,1,1\nv7,1,0,1\n",
        "v4,v7\n0,1\n1,0\n1,1\n",
        "v4,v7,time\n0,1,0\n1E+00,0,1E+00\n1,1,2.000e+00\n",
        "v4,0,1,1\nv7,1,0,1\n",
        "gene\tt0\tt1\tt2\nv4\t0\t1\t1\nv7\t1\t0\t1\n",
        '"","0","1","2"\n"v4",0,1,1\n"v7",1,0,1\n',
        '"","time","v4","v7"\n"1",0,0,1\n"2",1,1,0\n"3",2,1,1\n',
        "sep=;\nMy inputs;;\n\nTime;v4;v7\n2;TRUE;TRUE\n0;FALSE;TRUE\n1;TRUE;FALSE\n;;\n",
        ",time, v4, v7,\n,0, 0.0, 1.0,\n,1, 1, 0,\n,2, 1, 1,\n",
        '{"v4": [0, 1, 1], "v7": [true, false, true]}',
        '{"verdict": "yes", "schedule": {"v4": [0, 1, 1], "v7": [1, 0, 1]}}',
    ],
)
def test_schedule_layouts(text):
    assert read(text) == SCHEDULE


@pytest.mark.parametrize("name", ["s.csv", "s.tsv", "s.json", "s.csv.gz"])
@pytest.mark.parametrize("transpose", [False, True])
@pytest.mark.parametrize(
    "values",
    [
        SCHEDULE,
        {},
        {"a": [1]},
        {"time": [1, 0], "schedule": [0, 0], "version": [1, 1]},
        {"=cmd()": [0, 1], "'=x": [1, 1], 'a,"b";c': [0, 0], "NF-κB": [1, 0], "@x": [0, 1]},
        {"X1": [0, 1], "t2": [1, 1]},
        {"on": [0]},
        {"1": [1, 1], "2": [0, 0]},
    ],
)
def test_schedules_round_trip(tmp_path, name, transpose, values):
    schedule = cbnio.Schedule(values)
    cbnio.write(schedule, tmp_path / name, transpose=transpose)
    assert list(cbnio.read_schedule(tmp_path / name).items()) == list(schedule.items())


def test_a_name_starting_with_an_equals_sign_stays_text(tmp_path):
    cbnio.write(cbnio.Schedule({"=A1": [1]}), tmp_path / "s.csv")
    assert (tmp_path / "s.csv").read_text() == "time,'=A1\n0,1\n"


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("time,a\n0,1\n2,1\n", 3, "time 1 is missing"),
        ("time,a\n1,1\n2,1\n", 2, "time 0 is missing"),
        ("time,a\n0,1\n0,1\n", 3, "comes twice"),
        ("time,a,b\n0,1,1\n1,1\n", 3, "'b' has an empty cell"),
        ("time,a\n0,high\n", 2, "'a' is 'high'"),
        ("time,a,a\n0,1,0\n", 1, "in the table twice"),
        ('{"a": [0,\n 1,]}', 2, "not valid JSON"),
        ('{"a": [0], "a": [1]}', None, "comes twice"),
        ('{"version": 2, "schedule": {}}', None, "format version 2"),
    ],
)
def test_bad_schedules(text, line, message):
    with pytest.raises(cbnio.CbnioError, match=message) as caught:
        read(text)
    assert caught.value.line == line


@pytest.mark.parametrize(
    "text",
    [
        "1-0-----\n",
        "v1=1,v3=0",
        "# wanted\nv1 = 1\nv3 = 0\n",
        "v1 1\nv3 0\n",
        "node;value\nv1;TRUE\nv3;FALSE\n",
        "My target\nv1\t1\nv3\t0\n",
        "v1,v3\n1,0\n",
        "1,v1\n0,v3\n",
        '"","v1","v3"\n"1",1,0\n',
        '{"v1": 1, "v3": false}',
    ],
)
def test_state_files(two_cycles, text):
    assert lists.read_state(two_cycles, source(text)) == {"v1": 1, "v3": 0}


@pytest.mark.parametrize(
    "text",
    ["v4\nv7\n", "v4, v7", "v4 v7 # both", 'gene\n"v4"\n"v7"\n', '{"controls": ["v4", "v7"]}'],
)
def test_name_files(two_cycles, text):
    assert lists.read_names(two_cycles, source(text)) == ["v4", "v7"]


@pytest.mark.parametrize("separator", [",", ", ", "\n", ";"])
@pytest.mark.parametrize("quote", ["", '"'])
def test_names_may_hold_separators(separator, quote):
    names = ["sex, male", "CYCD3;1", "b", "diabetes, type II"]
    model = cbnio.Model.from_rules(dict.fromkeys([*names, "sex"], "b"))
    text = separator.join(f"{quote}{name}{quote}" for name in names)
    assert lists.split_names(model, text) == lists.read_names(model, source(text)) == names


@pytest.mark.parametrize(
    "text",
    [
        "Notes,Cost,Gene\ndear,2.5,v1\n,0,v2\n",
        "node,cost\nv1,2.5\nv2,0\n",
        "v1;2,5\nv2;0\n",
        "v1=2.5\nv2=0",
        "v1,v2\n2.5,0\n",
    ],
)
def test_cost_files(two_cycles, text):
    assert lists.read_costs(two_cycles, source(text)) == {"v1": 2.5, "v2": 0}


@pytest.mark.parametrize(
    ("reader", "text", "message"),
    [
        (lists.read_names, "v1\nv22\n", "line 2: the model has no node 'v22'. Did you mean 'v2'"),
        (lists.read_state, "v1,1\nv2,2\n", "line 2: 'v2' is '2'"),
        (lists.read_state, "v1,1\nv1,0\n", "line 2: 'v1' is given two values"),
        (lists.read_costs, "v1;1,500\n", "ambiguous"),
        (lists.read_costs, "v1;1.500\n", "ambiguous"),
        (lists.read_costs, "v1,-1\n", "0 or more"),
    ],
)
def test_bad_lists(two_cycles, reader, text, message):
    with pytest.raises(cbnio.CbnioError, match=message):
        reader(two_cycles, source(text))


def test_any_table_gives_only_cbnio_errors(two_cycles):
    rng, refused = random.Random(0), 0
    pieces = ["time", "v1", "v2", "0", "1", "2", "sep=", *',,,;\t\n\n\n"=*#{}[]: ']
    readers = [lists.read_names, lists.read_state, lists.read_costs, lambda _, s: read(s.text)]
    for _ in range(12000):
        try:
            rng.choice(readers)(
                two_cycles, source("".join(rng.choices(pieces, k=rng.randint(0, 9))))
            )
        except cbnio.CbnioError:
            refused += 1
    assert 0 < refused < 12000


@pytest.mark.parametrize(
    ("text", "schedule"),
    [
        ("T,B\n1,0\n0,1\n", {"T": (1, 0), "B": (0, 1)}),
        ("T,1,1,0\nB,0,1,1\n", {"T": (1, 1, 0), "B": (0, 1, 1)}),
        ("T,time,B\n0,1,1\n1,0,0\n", {"T": (1, 0), "B": (0, 1)}),
        (",T,B\n0,1,0\n1,0,1\n", {"T": (1, 0), "B": (0, 1)}),
        ("Control,B\n1,0\n1,1\n", {"Control": (1, 1), "B": (0, 1)}),
        ("T,B\n0,0\n1,1\n2,1\n", {"B": (0, 1, 1)}),
    ],
)
def test_a_gene_is_not_taken_for_the_time(text, schedule):
    assert read(text) == schedule


def test_the_model_settles_whether_t_is_a_gene():
    text = "T,B\n0,1\n1,0\n"
    with pytest.warns(cbnio.CbnioWarning, match="T is read as the time"):
        assert read(text) == {"B": (1, 0)}
    for rule, controls in (("T", ["T", "B"]), ("B", ["B"])):
        model = cbnio.Model.from_rules({"B": rule})
        assert list(read_protocol(io.StringIO(text), model)) == controls


@pytest.mark.parametrize("text", ["v1\nv3,0\n", "v1 1\nv3,0\n"])
def test_a_node_is_not_skipped_as_a_title(two_cycles, text):
    with pytest.raises(cbnio.CbnioError, match="line 1: this line names a node"):
        lists.read_state(two_cycles, source(text))
