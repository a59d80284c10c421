import itertools
from dataclasses import replace

import libsbml
import pytest
from lxml import etree

import cbnio
from cbnio import CbnioError, CbnioWarning, Model
from cbnio.core.logic.parser import parse_rule
from cbnio.core.logic.rule import conjunction
from cbnio.core.metadata import Metadata
from cbnio.core.names import portable_names
from tests.support.environment import MODELS, run_r
from tests.support.sbml import (
    LAYOUT,
    QUAL,
    RDF,
    aeon_rules,
    differences,
    document,
    read,
    rules_by_id,
    same_logic,
    species,
    transition,
    validation_errors,
    written,
)

ON = ("eq", "a", 1)


def notes(text):
    return f'<notes><p xmlns="http://www.w3.org/1999/xhtml">{text}</p></notes>'


def citation(about, number):
    return (
        f'<annotation><rdf:RDF xmlns:rdf="{RDF}"><rdf:Description rdf:about="#{about}">'
        '<bqbiol:isDescribedBy xmlns:bqbiol="http://biomodels.net/biology-qualifiers/"><rdf:Bag>'
        f'<rdf:li rdf:resource="urn:miriam:pubmed:{number}"/></rdf:Bag></bqbiol:isDescribedBy>'
        "</rdf:Description></rdf:RDF></annotation>"
    )


def listed_input(name, content="", id_="in1"):
    return f'<qual:input qual:id="{id_}" qual:qualitativeSpecies="{name}">{content}</qual:input>'


def layout(*references):
    glyphs = "".join(
        f'<l:generalGlyph reference="{reference}"><l:boundingBox><l:position x="5" y="7"/>'
        "</l:boundingBox></l:generalGlyph>"
        for reference in references
    )
    return (
        f'<l:listOfLayouts xmlns:l="{LAYOUT}"><l:layout><l:listOfAdditionalGraphicalObjects>'
        f"{glyphs}</l:listOfAdditionalGraphicalObjects></l:layout></l:listOfLayouts>"
    )


def checked(model):
    """The written document, once libSBML, AEON and cbnio have all accepted it."""
    data = written(model)
    assert validation_errors(data) == []
    again = read(data)
    assert same_logic(again, model)
    assert differences(rules_by_id(again), aeon_rules(data)) == []
    return data


def values(data, element, key):
    found = etree.fromstring(data).iter(f"{{*}}{element}")
    return [{etree.QName(k).localname: v for k, v in e.items()}.get(key) for e in found]


def test_the_example_is_what_the_writer_gives(two_cycles):
    assert checked(two_cycles) == (MODELS / "two_cycles.sbml").read_bytes().replace(b"\r", b"")


def test_generated_ids_avoid_the_nodes():
    model = Model.from_rules({"a": "tr_a & !cell", "tr_a": "0", "tr_tr_a": "1", "tr_a_2": "a"})
    assert values(checked(model), "qualitativeSpecies", "id") == list(model.nodes)


def test_odd_names_are_kept_as_names():
    names = ["NF-kB", "NF_kB", "14-3-3", "NF_κB", '<a href="x">&amp;', "{0}", "two\nlines"]
    model = Model({name: conjunction([other]) for name, other in itertools.pairwise(names)})
    with pytest.warns(CbnioWarning, match="renamed 6 nodes"):
        data = checked(model)
    assert values(data, "qualitativeSpecies", "id")[:3] == ["NF_kB_2", "NF_kB", "_14_3_3"]


def test_characters_that_xml_forbids_are_replaced():
    model = Model({"a\x01\ud800": conjunction(["b"])}, Metadata(title="\x00\uffff"))
    again = read(written(model))
    assert (again.nodes, again.metadata.title) == (("a\ufffd\ufffd", "b"), "\ufffd\ufffd")


def test_a_rule_too_long_to_write_is_refused():
    majority = f"a, maj({', '.join(f'g{n}' for n in range(120))})"
    with pytest.raises(CbnioError, match=r"would be written with more than.*a count"):
        written(read(f"targets, factors\n{majority}"))


def chain_of(operators, length):
    condition = ("eq", "x0", 1)
    for number, operator in zip(range(1, length), itertools.cycle(operators)):
        condition = (operator, condition, ("eq", f"x{number}", 1))
    names = " ".join(f"x{number}" for number in range(length))
    return document(names, transition("x0", (1, condition)))


@pytest.mark.parametrize("operators", ["xor", "eq", "neq xor eq", "xor and xor or"])
def test_nested_exclusive_ors_stay_near_the_size_of_their_source(operators):
    text = chain_of(operators.split(), 30)
    data = written(read(text))
    assert data.count(b"<apply>") < 3 * text.count("<apply>")
    assert validation_errors(data) == []
    assert written(read(data)).count(b"<ci>") == 30 + 29
    short = chain_of(operators.split(), 16)
    assert b"<neq/>" in checked(read(short))


@pytest.fixture
def annotated():
    return annotated_model(top_level=2)


@pytest.fixture
def named():
    """Boolean, so its nodes go by their names."""
    return annotated_model(top_level=1)


def annotated_model(top_level):
    declared = [
        species("a", citation("lost", 11), name="Alpha 1", constant="true", initialLevel=1),
        species("b", notes("on b") + citation("lost", 12), name="Beta", initialLevel=0),
        species("m", notes("on m"), name="Many", maxLevel=top_level),
    ]
    inputs = listed_input("a", notes("a helps b"))
    return read(
        document(
            declared,
            transition("b", (1, ON), inputs=inputs, content=notes("why b")),
            transition("m", (top_level, "b"), inputs=listed_input("b")),
            before=notes("on the model") + layout("b", "m", "gone", "in1"),
        )
    )


def test_citations_become_visible_to_libsbml(annotated):
    loaded = libsbml.readSBMLFromString(checked(annotated).decode())
    qual = loaded.getModel().getPlugin("qual")
    found = [qual.getQualitativeSpecies(id_).getCVTerm(0).getResourceURI(0) for id_ in "ab"]
    assert found == ["urn:miriam:pubmed:11", "urn:miriam:pubmed:12"]


def test_the_first_level_inherits_notes_and_glyph(annotated):
    data = checked(annotated)
    assert values(data, "generalGlyph", "reference") == ["b", "m_b1", None, "in1"]
    first = etree.fromstring(data).find(f".//*[@{{{QUAL}}}id='m_b1']")
    assert "".join(first.itertext()) == "on m"
    assert values(written(read(data)), "split", "name") == ["Many"]


def test_controls_are_marked_and_lose_only_their_regulators(annotated):
    data = checked(annotated.controlled(["b", "a"]))
    again = read(data)
    assert again.metadata.controls == ("b", "a")
    assert again.resolve("Alpha 1") == "a"
    assert values(data, "qualitativeSpecies", "constant") == ["false"] * 4
    assert values(data, "input", "qualitativeSpecies")[:2] == ["a", "b"]
    recontrolled = checked(again.controlled(["m_b2"]))
    assert read(recontrolled).metadata.controls == ("m_b2",)
    assert [recontrolled.count(text) for text in (b"a helps b", b"why b", b"on b")] == [1, 1, 1]


def test_a_changed_model_overrules_its_source(named):
    changed = {"Alpha 1": parse_rule("!b"), "b": parse_rule("in1"), "in1": parse_rule("c")}
    metadata = replace(named.metadata, initial={"Beta": 1, "b": 0}, title="Clocked")
    data = checked(Model({**named.logic, **changed}, metadata))
    again = read(data)
    assert (again.metadata.initial, again.metadata.title) == (metadata.initial, "Clocked")
    assert again.metadata.ids["Beta"] == "b"


def test_a_removed_node_leaves_its_notes(named):
    data = checked(Model({"Beta": parse_rule("!Beta")}, named.metadata))
    assert b"on m" in data


def test_a_renamed_model_keeps_its_ids_and_names(named):
    data = written(named.renamed({"Alpha 1": "Alpha_1"}))
    assert data == written(named)


XML_IN_NOTES = "<notes>kept <b>too</b></notes><notes><body><p>more</p></body></notes>"
PACKAGE = QUAL.replace("qual", "arrays")
TWICE = '<annotation>kept<x/><t:y xmlns:t="urn:t"/><t:z xmlns:t="urn:t"/></annotation>'
PLAIN = document("a b", transition("b", (1, ON), inputs=listed_input("a", notes("kept"))))


@pytest.mark.parametrize(
    "text",
    [
        document([species("a", XML_IN_NOTES)]),
        document([species("a", TWICE)], before=TWICE),
        document([species("a", citation("m", 1) + notes("kept") + citation("m", 2), metaid="m")]),
        document([species(n, notes("kept") + citation("1 x", 1), metaid="1 x") for n in "ab"]),
        document([species("c", notes("kept"), compartment="c"), species("d", compartment="d")]),
        document([species("a", notes("kept"), constant="true")]),
        document([species("a", constant="true")], transition("a", content=notes("kept"))),
        document("a b", transition("a b", (1, ON), content=notes("kept"))),
        document("a", transition("a", (1, ON)), transition("a", content=notes("kept"))),
        document("a b", transition("b", inputs=listed_input("a", notes("kept"), id_="b"))),
        document("a", transition("a", (1, ON), inputs=notes("kept") + listed_input("ghost"))),
        PLAIN.replace('"a"', '"a-1"').replace("> a <", "> a-1 <"),
        PLAIN.replace("version1/core", "version2/core").replace('version="1" ', 'version="2" '),
        PLAIN.replace("<sbml ", f'<sbml xmlns:x="{PACKAGE}" x:required="true" '),
        PLAIN.replace("qual:", "q:").replace("xmlns:qual", "xmlns:q"),
        PLAIN.replace("<qual:listOfTransitions>", "<qual:listOfTransitions>" + notes("also")),
        PLAIN.replace(' constant="true"/>', "/>").replace("<model>", '<model id="a" odd="1">'),
    ],
    ids=itertools.count(),
)
def test_invalid_sources_are_repaired_without_loss(text):
    data = checked(read(text))
    assert data.count(b"kept") == text.count("kept")
    assert data.count(b"<rdf:li") == text.count("<rdf:li")
    assert b"<qual:transition " in data


def test_boolnet_loads_the_same_logic(named, tmp_path):
    plain = {"IL2.R": "!(NF-kB | s_x) & free", "NF-kB": "IL2.R | !one", "one": "1", "s_x": "0"}
    parity = document("s_a a b", transition("s_a", (1, ("xor", "s_a", "a", "b"))))
    models = [Model.from_rules(plain), named.controlled(["a"]), read(parity)]
    models.append(read(chain_of(["xor", "eq"], 7)))
    assert b"<neq/>" in written(models[-1])
    paths = [tmp_path / f"{number}.sbml" for number in range(len(models))]
    for model, path in zip(models, paths, strict=True):
        cbnio.write(model, path)
    script = """for (path in args) {
        net <- loadSBML(path)
        cat(net$genes, "\\n")
        states <- as.matrix(rev(expand.grid(rep(list(0:1), length(net$genes)))))
        for (row in seq_len(nrow(states))) cat(stateTransition(net, states[row, ]), "\\n")
    }"""
    expected = []
    for model in models:
        expected.append([portable_names(model.nodes).get(node, node) for node in model.nodes])
        for state in itertools.product("01", repeat=len(model.nodes)):
            run = cbnio.simulate(model, initial="".join(state), steps=1)
            expected.append([str(run[node][1]) for node in model.nodes])
    assert [line.split() for line in run_r(script, *paths).splitlines()] == expected
