"""libSBML at run time: validation, flattening, and the guards around both."""

import io

import pytest

from cbnio import CbnioError
from cbnio.formats.models.sbml.official import process
from cbnio.formats.models.sbml.official.validation import validate
from tests.support.environment import MODELS
from tests.support.sbml import (
    CORE,
    LAYOUT,
    QUAL,
    document,
    read,
    rules,
    species,
    transition,
    validation_errors,
    written,
)

COMP = "http://www.sbml.org/sbml/level3/version1/comp/version1"
OFF = ("eq", "a", '<cn type="integer">0</cn>')
INPUT = '<qual:input qual:qualitativeSpecies="a" qual:transitionEffect="none"/>'
VALID = document("a b", transition("b", (1, OFF), inputs=INPUT))


def test_check_groups_findings_by_kind_and_exits_by_validity(cli):
    text = document([species(id_, compartment="gone") + "\n" for id_ in "ab"], transition("a"))
    status, out, _ = cli("check", "-", "--validate", stdin=text)
    assert status == 1
    assert "Not valid SBML, by libSBML: 2 errors" in out
    assert "(lines 3, 4)" in " ".join(out.split())
    valid = cli("check", "-", "--validate", "--json", stdin=VALID)
    assert (valid.status, valid.json["conjunctive"]) == (0, False)
    assert {found["severity"] for found in valid.json["validation"]} == {"warning"}


def test_a_file_that_cbnio_refuses_still_gets_its_verdict(cli):
    text = document("a", transition("gone")).replace("UTF-8", "UTF-16")
    refused = cli("check", "-", "--validate", "--json", stdin=text.encode("utf-16"))
    assert refused.status == 2
    assert "gone" in refused.err
    errors = [found for found in refused.json["validation"] if found["severity"] == "error"]
    assert [found["line"] for found in errors] == [1, 5]
    assert "UTF-8" in errors[0]["message"]
    assert "gone" in errors[1]["message"]


def test_only_sbml_is_validated(cli, tmp_path):
    model = MODELS / "two_cycles.bnet"
    for arguments in (["check", model], ["convert", model, tmp_path / "out.txt"]):
        status, _, err = cli(*arguments, "--validate")
        assert (status, "only SBML can be validated" in err) == (2, True)
    assert not list(tmp_path.iterdir())


def test_convert_puts_only_valid_sbml_in_place(cli, tmp_path):
    out = tmp_path / "out.sbml"
    assert cli("convert", MODELS / "two_cycles.bnet", out, "--validate").status == 0
    before = out.read_bytes()
    assert before == (MODELS / "two_cycles.sbml").read_bytes().replace(b"\r", b"")
    layout = f'<l:listOfLayouts xmlns:l="{LAYOUT}"><l:layout l:colour="red"/></l:listOfLayouts>'
    status, _, err = cli("convert", "-", out, "--validate", stdin=document("a", before=layout))
    assert (status, "not written, since libSBML finds 1 error" in err) == (2, True)
    assert (list(tmp_path.iterdir()), out.read_bytes()) == ([out], before)


def copies(**models):
    listed = (f'<comp:submodel comp:id="{n}" comp:modelRef="{m}"/>' for n, m in models.items())
    return f"<comp:listOfSubmodels>{''.join(listed)}</comp:listOfSubmodels>"


def hierarchy(main, others="", **definitions):
    """The main model starts on line 3."""
    listed = "".join(
        f'<comp:modelDefinition id="{id_}">{content}</comp:modelDefinition>'
        for id_, content in definitions.items()
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<sbml xmlns="{CORE}" xmlns:qual="{QUAL}" xmlns:comp="{COMP}" level="3" version="1" '
        f'qual:required="true" comp:required="true">{others}\n<model id="main">{main}</model>\n'
        f"<comp:listOfModelDefinitions>{listed}</comp:listOfModelDefinitions></sbml>"
    )


def content(text):
    return text.partition("<model>")[2].partition("</model>")[0]


def test_submodels_are_flattened():
    replaces = (
        '<comp:listOfReplacedElements><comp:replacedElement comp:submodelRef="L" comp:idRef="a"/>'
        "</comp:listOfReplacedElements>"
    )
    main = content(document([species("signal", replaces)], transition("signal", default=1)))
    model = read(
        hierarchy(main + copies(L="gate", R="pair"), gate=content(VALID), pair=copies(I="gate"))
    )
    expected = {"signal": "1", "L__b": "!signal", "R__I__a": "R__I__a", "R__I__b": "!R__I__a"}
    assert rules(model) == expected
    assert model.metadata.lines == {}
    assert validation_errors(written(model)) == []


SCALES = (
    '<comp:listOfReplacedElements><comp:replacedElement comp:submodelRef="L" comp:idRef="a" '
    'comp:conversionFactor="k"/></comp:listOfReplacedElements>'
)


@pytest.mark.parametrize(
    ("main", "gate", "line", "cause"),
    [
        ("", VALID.replace("<eq/>", "<eq/> b"), 7, "plain text 'b'"),
        (content(document([species("s", SCALES)])), VALID, 4, "conversionFactor"),
        ("", VALID.replace("qual:transition>", "qual:Transition>"), 6, "cannot flatten"),
    ],
    ids=["text", "factor", "misspelled"],
)
def test_nothing_is_lost_in_flattening(main, gate, line, cause):
    with pytest.raises(CbnioError, match=cause) as refusal:
        read(hierarchy(main + copies(L="gate"), gate=content(gate)))
    assert refusal.value.line == line


def test_another_file_is_never_opened(tmp_path):
    other = tmp_path / "other.sbml"
    other.write_text(VALID.replace("<model>", '<model id="gate">'))
    external = (
        '<comp:listOfExternalModelDefinitions><comp:externalModelDefinition comp:id="far" '
        f'comp:source="{other}" comp:modelRef="gate"/></comp:listOfExternalModelDefinitions>'
    )
    text = hierarchy(copies(F="far"), external, gate=content(VALID))
    with pytest.raises(CbnioError, match="never opens another file") as refusal:
        read(text)
    assert refusal.value.line == 2
    assert validation_errors(text.encode()) == []  # left to itself, libSBML follows it
    assert "error" in {found.severity for found in validate(io.StringIO(text))}


DOUBLING = {f"m{n}": copies(A=f"m{n + 1}", B=f"m{n + 1}") for n in range(40)}
CHAIN = {f"m{n}": copies(A=f"m{n + 1}") for n in range(99)}
DEEP = "<apply><not/>" * 10_001 + "<true/>" + "</apply>" * 10_001
ENTITY = VALID.replace("<sbml ", '<!DOCTYPE sbml [<!ENTITY e "x">]><sbml ')


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (hierarchy(copies(A="m0"), **DOUBLING), "expand past the limit"),
        (hierarchy(copies(A="m0"), **CHAIN), "submodels nest deeper"),
        (hierarchy(copies(A="p"), p=copies(A="q"), q=copies(A="p")), "its own submodel"),
        (document("a", transition("a", (1, DEEP))), "nest deeper than the limit of 10,000"),
        (ENTITY, "declares entities"),
    ],
    ids=lambda value: value[:20],
)
def test_guards_come_before_libsbml(text, cause, monkeypatch):
    monkeypatch.delattr(process.subprocess, "run")
    with pytest.raises(CbnioError, match=cause):
        validate(io.StringIO(text))


@pytest.mark.parametrize(
    ("limit", "cause"), [("_SECONDS", "did not validate it within"), ("_MEMORY", "failed to")]
)
def test_libsbml_running_out_is_a_message(limit, cause, monkeypatch):
    monkeypatch.setattr(process, limit, 0)
    with pytest.raises(CbnioError, match=cause):
        validate(io.StringIO(VALID))
