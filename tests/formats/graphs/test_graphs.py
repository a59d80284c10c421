import contextlib
import io
import itertools
import json
import random
import re
import shutil
import subprocess

import networkx
import pytest

import cbnio
from cbnio import CbnioError, CbnioWarning, Model
from cbnio.core.logic.rule import conjunction
from tests.support.environment import expected_rows
from tests.support.sbml import read, rules, written

WIRED = {"a": "a", "b": "a", "c": "a & b"}
SIGNED = Model.from_rules({"a": "b & !c", "b": "a & !c | !a & c", "k": "1", "c": "c | c & a"})
SIGNS = {
    ("b", "a"): "positive",
    ("c", "a"): "negative",
    ("a", "b"): "dual",
    ("c", "b"): "dual",
    ("c", "c"): "positive",
}
ODD_NAMES = [
    'say "hi"',
    "back\\",
    "\\N",
    "<b>&amp;",
    "NF-κB",
    "a -> b",
    "node",
    "#1",
    "t\tab",
    "\1",
]
ODD = Model({name: conjunction([other]) for name, other in itertools.pairwise(ODD_NAMES)})


@pytest.fixture
def read_as(tmp_path):
    def read_file(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return cbnio.read(tmp_path / name)

    return read_file


def graphml(content, keys="", default="directed"):
    return (
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="urn:y">'
        f'{keys}<graph edgedefault="{default}">\n{content}</graph></graphml>'
    )


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("g.csv", "source,target\na,b\na,c\nb,c\na,c\n"),
        ("g.txt", "Target;Regulator\r\nb;a\r\nc;a\r\nc;b\r\n"),
        ("g.bnet", "My network\n\nFrom\tTo\tWeight\na\tb\t0.5\na\tc\t1\nb\tc\t2\n"),
        ("g.csv", ',"source_node","target_node",note\n0,a,b,x\n1,a,c,y\n2,b,c\n'),
        ("g.sif", "a activates b c\nb -> c\n"),
        ("g.txt", "# from a paper\na\tpp\tb\tc\nb\t1\tc\na\n"),
        ("g.sif", "source\tinteraction\ttarget\na\tpd\tb\na\tpd\tc\nb\tpd\tc\n"),
        (
            "g.xml",
            graphml("".join(f'<edge source="{s}" target="{t}"/>' for s, t in ["ab", "ac", "bc"])),
        ),
    ],
)
def test_a_graph_is_the_conjunctive_network_with_its_wiring(read_as, name, text, recwarn):
    assert rules(read_as(name, text)) == WIRED
    assert not recwarn


@pytest.mark.parametrize(
    ("name", "text", "notice"),
    [
        ("g.csv", "a,b\na,c\nb,c\n", r"left to right \(a → b\)"),
        ("g.txt", "a,b,+\na,c,+\nb,c,+\n", "left to right"),
        ("g.csv", "a,activates,b\na,activates,c\nb,activates,c\n", "left to right"),
        ("g.csv", "source,target,sign\na,b,1\na,c,−1\nb,c,1\n", r"1 inhibition \(a -\| c\)"),
        ("g.sif", "a -| b\na represses c\nb -1 c\n", "3 inhibitions"),
        ("g.sif", "a binds b c\nb binds c\n", "type 'binds' are read as required activators"),
        ("g.sif", "Drawn on Monday\na pp b c\nb pp c\n", "line 1: skipped as a title"),
    ],
)
def test_what_a_graph_leaves_open_is_reported(read_as, name, text, notice):
    with pytest.warns(CbnioWarning) as caught:
        assert rules(read_as(name, text)) == WIRED
    assert any(re.search(notice, str(found.message)) for found in caught)


@pytest.mark.parametrize(
    ("name", "text", "rule"),
    [
        ("m.txt", "a, b\nb, c\n", "b"),
        ("m.csv", "a,b & c\nb,a\n", "b & c"),
        ("m.csv", "targets,factors\na,b\nb,c\n", "b"),
        ("m.csv", "a,b\nb,1\n", "b"),
        ("m.bnet", "a, b, 1\nb, c, 1\n", "b"),
        ("m.tsv", "a\tb\t|\tc\nb\ta\n", "b | c"),
        ("m.sif", "a, b | c\nb, a\n", "b | c"),
        ("m.sif", "a <- b\nb <- c\n", "b"),
        ("m.txt", "a = pp and b\nb = a\n", "pp & b"),
        ("m.txt", "a, inhibitor & b\nb, activin | a\n", "inhibitor & b"),
        ("m.bnet", "a\tinhibitor\t1\nb\tactivin\t1\n", "inhibitor"),
        ("m.bnet", "a, b\nsource, target\n", "b"),
        ("m.csv", "target, source\na, b & target\n", "b & target"),
        ("m.txt", "a =inhibitor and b\n", "inhibitor & b"),
        ("m.bnet", "gene1, gene2\ngene2, a\na, gene1\n", "gene1"),
    ],
)
def test_rules_are_not_mistaken_for_edges(read_as, name, text, rule):
    assert read_as(name, text).rule_text("a") == rule


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("s.csv", "time,v2\n0,1\n1,0\n", "such as a schedule"),
        ("s.tsv", "time\tv4\tv7\n0\t1\t1\n1\t0\t1\n", "such as a schedule"),
        ("s.csv", "time;0;1\nv2;TRUE;FALSE\n", "such as a schedule"),
        ("s.csv", "v4,v7\n0,1\n1,1\n", "such as a schedule"),
        ("s.csv", ",a,b\na,0,1\nb,1,0\n", "adjacency matrix"),
        ("g.csv", "source,target\na,b\n,c\n", "line 3: this edge has no source"),
        ("g.csv", "source,target\n", "no edges"),
        ("g.sif", "a pp b\nb c\n", "line 2: this line has two columns"),
        ("g.xml", graphml('<edge source="a" target="b"/>', "", "undirected"), "line 2.*undirected"),
        ("g.xml", graphml('<edge source="a"/>'), "line 2.*no target"),
        ("g.xml", graphml('<node id="a"/><node id="a"/>'), "defined twice"),
        ("g.xml", graphml("<hyperedge/>"), "hyperedge"),
        ("g.xml", graphml("</graph><graph>"), "2 graphs"),
        ("g.xml", graphml(""), "no nodes"),
    ],
)
def test_refusals(read_as, name, text, cause):
    with pytest.raises(CbnioError, match=cause):
        read_as(name, text)


def test_graphml_from_networkx():
    graph = networkx.DiGraph(name="Demo")
    graph.add_nodes_from([(0, {"label": "p53"}), (1, {"label": "Mdm2"}), 2])
    graph.add_edges_from([(0, 1, {"sign": 1}), (1, 0, {"sign": -1})])
    with pytest.warns(CbnioWarning, match=r"Mdm2 -\| p53"):
        model = read("\n".join(networkx.generate_graphml(graph)))
    assert rules(model) == {"p53": "Mdm2", "Mdm2": "p53", "2": "2"}
    assert (model.resolve("1"), model.metadata.title) == ("Mdm2", "Demo")


def test_graphml_from_yed_with_a_group():
    def node(id_, label):
        drawing = f"<y:ShapeNode><y:NodeLabel>{label}</y:NodeLabel></y:ShapeNode>"
        return f'<node id="{id_}"><data key="d0">{drawing}</data></node>'

    bar = '<data key="d1"><y:PolyLineEdge><y:Arrows target="t_shape"/></y:PolyLineEdge></data>'
    group = f'<node id="n1"><graph>{node("n1::n0", "B")}</graph></node>'
    text = graphml(f'{node("n0", "A")}{group}<edge source="n0" target="n1::n0">{bar}</edge>')
    with pytest.warns(CbnioWarning, match=r"A -\| B"):
        assert rules(read(text)) == {"A": "A", "B": "A"}


def test_networkx_reads_the_signs_and_controls():
    graph = networkx.read_graphml(io.BytesIO(written(SIGNED.controlled(["c"]), "graphml")))
    assert networkx.get_edge_attributes(graph, "sign") == SIGNS
    assert (tuple(graph), networkx.get_node_attributes(graph, "control")) == (
        SIGNED.nodes,
        {"c": 1},
    )


def test_sif_has_signs_and_lone_nodes():
    assert written(SIGNED, "sif").decode().splitlines() == [
        "b\tactivates\ta",
        "c\tinhibits\ta",
        "a\tdual\tb",
        "c\tdual\tb",
        "c\tactivates\tc",
        "k",
    ]


def drawn(model):
    if not shutil.which("dot"):
        pytest.skip("Graphviz is absent")
    done = subprocess.run(["dot", "-Tjson"], input=written(model, "dot"), capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    drawing = json.loads(done.stdout)
    texts = [
        step["text"] for node in drawing["objects"] for step in node["_ldraw_"] if "text" in step
    ]
    return texts, {(texts[e["tail"]], texts[e["head"]]): e["sign"] for e in drawing["edges"]}


def test_graphviz_draws_the_signs_and_shows_names_as_text():
    assert drawn(SIGNED) == (list(SIGNED.nodes), SIGNS)
    assert drawn(ODD)[0] == [*ODD_NAMES[:-2], "t␉ab", "␁"]


@pytest.mark.parametrize(("format", "kept"), [("graphml", 9), ("sif", 6)])
def test_odd_names_survive_or_are_renamed(format, kept):
    again = read(written(ODD, format))
    assert networkx.is_isomorphic(again.graph, ODD.graph)
    assert len(set(again.nodes) & set(ODD_NAMES)) == kept


@pytest.mark.parametrize("format", ["graphml", "sif"])
@pytest.mark.parametrize("number", ["007", "123", "248"])
def test_published_wiring_goes_there_and_back(corpus, format, number):
    model = cbnio.read(corpus / "bnet" / f"{number}.bnet")
    again = read(written(model, format))
    constants = {(node, node) for node, degree in model.graph.in_degree if not degree}
    assert set(again.graph.edges) == set(model.graph.edges) | constants
    assert len(again.nodes) == expected_rows()[number]["nodes"]


@pytest.mark.parametrize("format", ["sif", "edges", None])
def test_any_text_gives_a_model_or_a_clear_error(format):
    pieces = [*'ab01,,;\t\t  \n\n\n"#-é', "source", "target", "time", "pp", "sep=", "-|", "sign"]
    chance, accepted = random.Random(0), 0
    for _ in range(4000):
        with contextlib.suppress(CbnioError):
            accepted += bool(read("".join(chance.choices(pieces, k=chance.randrange(16))), format))
    assert accepted > 20
