import pytest

import cbnio
from cbnio import CbnioError, CbnioWarning, Model
from tests.support.agreement import differing
from tests.support.samples import CELLNOPT, read_text


@pytest.mark.parametrize("text", [CELLNOPT, CELLNOPT.replace("\t", "  ").replace("and", "AND")])
def test_gates_are_and_and_edges_are_or(text):
    model = read_text(text)
    assert model.nodes == ("wind", "frost", "mill", "river", "grain")
    expected = Model.from_rules({"mill": "wind & !frost | river", "grain": "!mill"})
    assert differing(model, expected) == []


def test_a_gate_or_a_line_may_have_several_targets():
    model = read_text("a 1 and1\nb 1 and1\nand1 1 x y\nandrogen -1 y")
    assert (model.rule_text("x"), model.rule_text("y")) == ("a & b", "(a & b) | !androgen")


def test_without_gates_it_is_a_graph_unless_named():
    text = "a\t1\tx\nb\t-1\tx\n"
    assert read_text(text).rule_text("x") == "a & b"
    assert read_text(text, "cellnopt").rule_text("x") == "a | !b"


def test_a_gate_late_in_a_long_file_is_found():
    text = "".join(f"gene{n}\t1\tgene{n + 1}\n" for n in range(4000)) + CELLNOPT
    assert read_text(text).rule_text("mill") == "(wind & !frost) | river"


def test_a_gate_that_leads_nowhere_is_reported():
    with pytest.warns(CbnioWarning, match="lead nowhere"):
        assert read_text("a 1 and1\na 1 b").nodes == ("a", "b")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a 1 and1\nand1 -1 b", "line 2: the gate 'and1' inhibits"),
        ("a 1 and1\nand1 1 and2\nand2 1 b", "feeds a gate"),
        ("and1 1 b", "has no inputs"),
        ("a 1 and1\nand1 1 b\nc binds b", "line 3: this line is not a CellNOpt edge"),
        ("a 1 and1\nand1 1 b 0.8", "'0.8' is not a name"),
        ("a 1 and1\nand1 1 b\na+c 1 b", "'a\\+c' is not a name"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(CbnioError, match=cause):
        read_text(text)


def test_a_published_network(corpus):
    model = cbnio.read(corpus / "native" / "PKN-ToyMMB_FeedbackAnd.sif")
    assert model.logic["Jnk"].signs == {"cJun": "negative", "TRAF6": "positive"}
    assert not any(node.startswith("and") for node in model.nodes)
