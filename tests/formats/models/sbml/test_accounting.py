"""Whatever in a document could hold logic is used, reported or refused."""

import itertools
import warnings

import pytest

from cbnio import CbnioError, CbnioWarning, simulate
from tests.support.sbml import (
    document,
    formula,
    math,
    read,
    species,
    transition,
    validation_errors,
    written,
)

ON = ("eq", "a", 1)
TIME = '<csymbol definitionURL="http://www.sbml.org/sbml/symbols/time">t</csymbol>'


def function(id_, arguments, body):
    variables = "".join(f"<bvar><ci>{name}</ci></bvar>" for name in arguments.split())
    content = formula(f"<lambda>{variables}{math(body)}</lambda>")
    return f'<functionDefinition id="{id_}">{content}</functionDefinition>'


def functions(*definitions):
    return f"<listOfFunctionDefinitions>{''.join(definitions)}</listOfFunctionDefinitions>"


def parameter(value='value="2"', constant="false"):
    return f'<listOfParameters><parameter id="k" {value} constant="{constant}"/></listOfParameters>'


def rule(variable, value, kind="assignmentRule"):
    return f'<listOfRules><{kind} variable="{variable}">{formula(value)}</{kind}></listOfRules>'


def initially(symbol, value):
    assignment = f'<initialAssignment symbol="{symbol}">{formula(value)}</initialAssignment>'
    return f"<listOfInitialAssignments>{assignment}</listOfInitialAssignments>"


def event(variable):
    assignment = f'<eventAssignment variable="{variable}">{formula(1)}</eventAssignment>'
    listed = f"<listOfEventAssignments>{assignment}</listOfEventAssignments>"
    return f"<listOfEvents><event>{listed}</event></listOfEvents>"


def with_condition(condition, core="", threshold='qual:thresholdLevel="2"', top=2, more=()):
    """The rule of b, over a species a whose input has the id ``theta``."""
    inputs = (
        f'<qual:input qual:id="theta" qual:qualitativeSpecies="a" {threshold} '
        'qual:transitionEffect="none"/>'
    )
    declared = [species("a", maxLevel=top) if top else species("a"), species("b", maxLevel=1)]
    return document(declared, transition("b", (1, condition), inputs=inputs), *more, before=core)


def outcome(text):
    """The next value of b at each level of a, and all warnings but that on levels."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        model = read(text)
    values = ""
    for level in model.called("a").levels:
        values += str(simulate(model, initial=f"a={level},b=0", steps=1)["b"][1])
    said = [str(found.message) for found in caught]
    return values, " ".join(text for text in said if "is multi-valued" not in text)


def described(content):
    notes = "<annotation>x</annotation><annotation-xml><ci>ghost</ci><sin/></annotation-xml>"
    return f"<semantics>{math(content)}{notes}</semantics>"


AT_LEAST = function("f", "x y", ("geq", "x", "y"))
DOUBLING = [function(f"f{n}", "x", ("and", *[(f"f{n + 1}()", "x")] * 2)) for n in range(40)]
DESCRIBED = functions(AT_LEAST).replace("<lambda>", "<semantics><lambda>")
DESCRIBED = DESCRIBED.replace("</lambda>", "</lambda><annotation/></semantics>")


@pytest.mark.parametrize(
    ("condition", "core", "values"),
    [
        (("geq", "a", "k"), parameter(), "001"),
        (("geq", "a", "k"), parameter('value="0.5"', "true"), "011"),
        (("geq", "a", "k"), parameter() + initially("k", ("minus", 3, 2)), "011"),
        (("eq", "k", 1), parameter() + rule("k", ("minus", "a", 1)), "001"),
        (("f()", "a", "theta"), functions(AT_LEAST), "001"),
        (("f()", 1, "a"), DESCRIBED, "110"),
        (("g()", 1, "a"), functions(AT_LEAST, function("g", "y a", ("f()", "a", "y"))), "011"),
        (("f()", ("f()", "a", 2), 1), functions(AT_LEAST), "001"),
        (ON, functions(function("unused", "x", ("sin", "x"))), "010"),
        (described(ON), "", "010"),
        (("not", described(described(("eq", described("a"), 1)))), "", "101"),
        (("piecewise", False, ON, True, ("gt", "a", 0), False), "", "001"),
        (("piecewise", 1, ON, 0, ("neq", "a", 1)), "", "010"),
        (("lt", ("divide", "a", 4), '<cn type="rational">1<sep/>2</cn>'), "", "110"),
        (("geq", "a", '<cn type="e-notation">20<sep/>-1</cn>'), "", "001"),
        (("geq", ("plus", ("gt", "a", 0), 1), "theta"), "", "011"),
    ],
    ids=itertools.count(),
)
def test_these_are_used(condition, core, values):
    assert outcome(with_condition(condition, core)) == (values, "")


ELSEWHERE = transition("a", default=None, inputs='<qual:input qual:qualitativeSpecies="b"/>')
LEVELLED = '<qual:output qual:outputLevel="0" '
REQUIRED = '<sbml xmlns:x="urn:x" x:required="true" '


@pytest.mark.parametrize(
    ("text", "values", "notice"),
    [
        (with_condition("theta"), "001", "line 5: for b, an input's id stands alone"),
        (with_condition(("not", "theta")), "110", "stands alone"),
        (with_condition(("or", ("lt", "a", 1), ("geq", "a", 9), "theta")), "101", "stands alone"),
        (with_condition(("piecewise", 0, "theta", 1)), "110", "stands alone"),
        (with_condition("theta", top=None), "001", "no maxLevel"),
        (with_condition("theta", threshold=""), "011", "no thresholdLevel"),
        (with_condition(("eq", "theta", 1)), "010", "read as its species"),
        (with_condition(("lt", "a", "theta"), threshold=""), "100", "no thresholdLevel"),
        (with_condition(("lt", "a", 2), top=None), "110", "line 5: for a, no maxLevel"),
        (with_condition(("geq", 1, "a"), top=None), "110", "no maxLevel"),
        (with_condition(("neq", "a", 3), top=None), "1110", "no maxLevel"),
        (with_condition(("leq", 1, "a", 2), top=None), "0110", "no maxLevel"),
        (with_condition(("lt", "a", "k"), parameter(), top=None), "110", "no maxLevel"),
        (with_condition(("lt", ("plus", "a", "b"), 3), top=None), "11", "no maxLevel"),
        (with_condition(("lt", "a", 2), top=1), "11", "never reached"),
        (with_condition(("lt", "a", 2), top=None, more=[transition("a")]), "11", "never reached"),
        (with_condition(ON, more=[ELSEWHERE]), "010", "line 6.*regulators but no terms"),
        (with_condition(ON, parameter() + event("k")), "010", "also has events"),
        (with_condition(ON, parameter() + rule("k", "a")), "010", "also has core rules"),
        (with_condition(ON, initially("a", 1)), "010", "also has initial assignments"),
        (with_condition(ON).replace("<qual:output ", LEVELLED), "010", "also has output levels"),
        (with_condition(ON).replace("<sbml ", REQUIRED), "010", "required package urn:x"),
    ],
    ids=itertools.count(),
)
def test_these_are_reported(text, values, notice):
    assert outcome(text)[0] == values
    with pytest.warns(CbnioWarning, match=notice):
        read(text)


PLAIN, USES_K = with_condition(ON), ("geq", "a", "k")
CELL_DESIGNER = (
    '<sbml xmlns="http://www.sbml.org/sbml/level2/version4" '
    'xmlns:celldesigner="http://www.sbml.org/2001/ns/celldesigner"><model>'
    '<listOfSpecies><species id="s1"/></listOfSpecies></model></sbml>'
)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (with_condition(ON, rule("a", 1)), 2, "<assignmentRule> sets the qualitative species 'a'"),
        (with_condition(ON, rule("b", 1, "rateRule")), 2, "<rateRule> sets"),
        (with_condition(ON, rule("", ("minus", "a", "b"), "algebraicRule")), 2, "Rule> sets"),
        (with_condition(ON, event("a")), 2, "<eventAssignment> sets"),
        (with_condition(USES_K, parameter() + event("k")), 2, "<eventAssignment> changes"),
        (with_condition(USES_K, parameter() + rule("k", 1, "rateRule")), 2, "<rateRule> changes"),
        (with_condition(USES_K, parameter() + initially("k", "b")), 5, "'b' started at"),
        (with_condition(USES_K, parameter() + rule("k", "k")), 5, "defined by itself"),
        (with_condition(USES_K, parameter("")), 2, "no number as its value"),
        (with_condition(USES_K, '<listOfSpecies><species id="k"/></listOfSpecies>'), 2, "amount"),
        (with_condition(("f()", "a"), functions(AT_LEAST)), 5, "given 1 arguments, and takes 2"),
        (with_condition(("f()", "a")), 5, "names 'f'"),
        (with_condition(("piecewise", 1, ON)), 5, "no value when no piece holds"),
        (with_condition(("gt", TIME, 3)), 5, "depends on time"),
        (with_condition("<apply><csymbol>f</csymbol><ci>a</ci></apply>"), 5, "unknown function"),
        (with_condition(("divide", 1, "a")), 5, "divide by 0"),
        (with_condition(("eq", "a", '<cn base="2">10</cn>')), 5, "base 10"),
        (with_condition("<apply><or/><ci>a</ci> b </apply>"), 5, "plain text 'b'"),
        (PLAIN.replace(math(ON), "a and b"), 5, "plain text 'a and b'"),
        (PLAIN.replace(formula(ON), math(ON)), 5, "not in <math>"),
        (PLAIN.replace("qual:functionTerm", "qual:FunctionTerm"), 5, "hold a <FunctionTerm>"),
        (PLAIN.replace("listOfFunctionTerms", "functionTerms"), 5, "hold a <functionTerms>"),
        (PLAIN.replace("qual:transition>", "qual:Transition>"), 5, "hold a <Transition>"),
        (document("a b", before=transition("b", (1, ON))), 2, "hold a <transition>"),
        (CELL_DESIGNER, 1, "CellDesigner map.*casq"),
    ],
    ids=itertools.count(),
)
def test_these_are_refused(text, line, cause):
    with pytest.raises(CbnioError, match=cause) as refusal:
        read(text)
    assert refusal.value.line == line


def test_functions_cannot_expand_without_end(monkeypatch):
    monkeypatch.setattr("cbnio.formats.models.sbml.substitution._MOST_ADDED_ELEMENTS", 1000)
    core = functions(*DOUBLING, function("f40", "x", "x"))
    with pytest.raises(CbnioError, match="functions add more than the limit"):
        read(with_condition(("f0()", "a"), core))


def test_invalid_core_content_moves_aside_and_the_rest_stays():
    core = parameter() + rule("k", "<apply><cn>7</cn></apply>")
    text = with_condition(ON, top=1).replace(
        "</listOfCompartments>", "</listOfCompartments>" + core
    )
    with pytest.warns(CbnioWarning, match=r"into an annotation: listOfRules \([^,]*$"):
        data = written(read(text))
    assert validation_errors(data) == []
    assert b"<cn>7</cn>" in data.partition(b"</annotation>")[0]
    assert b"<listOfParameters>" in data.partition(b"</annotation>")[2]
