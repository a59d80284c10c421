"""Rules in a table, whatever its headings, column order, separator and operators."""

import itertools

import pytest

from cbnio import CbnioError
from tests.support.reading import assert_logic, read_named

MILL = {"mill": "wind | river & !frost", "flour": "!mill"}
SPELLINGS = [
    ("wind | river & !frost", "!mill"),
    ("wind OR river AND NOT frost", "NOT mill"),
    ("( wind or (river and not (frost)) )", "not(mill)"),
    ("wind ∨ river ∧ ¬frost", "¬mill"),
    ("wind||river&&~frost", "~mill"),
]
NAMES = ["m.csv", "m.tsv", "m.txt", "m.bnet", "m"]


@pytest.mark.parametrize(
    "header",
    [
        "Variable,Equation",
        "Protein,Rule",
        "Component,Logic",
        "target,regulator",
        "Target,Regulators",
        "Node name,Boolean update function",
        "species,inputs",
        "Gene,f(t+1)",
        "Output,Input",
        "Molecule,Depends on",
        "who,logical rule",
    ],
)
def test_a_header_is_no_rule(header):
    spellings = itertools.cycle(SPELLINGS)
    for (name, separator), rules in zip(itertools.product(NAMES, ",;\t"), spellings, strict=False):
        text = f"{header}\nmill,{rules[0]}\nflour,{rules[1]}\n".replace(",", separator)
        assert_logic(read_named(name, text)[0], MILL)


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Regulators", ("wind river frost", "mill")),
        ("Source", ("wind", "mill")),
        ("Description", ('"Turns, if wind or water"', "Ground and sieved")),
        ("Function", ("Grinds the grain", "Makes bread rise")),
        ("Fit", ("0.9", "0.8")),
        ("PMID", ("123|456", "789")),
        ("ID", ("n1", "n2")),
        ("Type", ("protein", "output")),
    ],
)
def test_columns_come_in_any_order_and_unused_ones_are_named(title, cells):
    for node, rules in zip(("Target", "Gene"), SPELLINGS, strict=False):
        columns = [(node, "mill", "flour"), ("Rule", *rules), (title, *cells)]
        for order, separator in itertools.product(itertools.permutations(columns), ",\t"):
            text = "\n".join(map(separator.join, zip(*order, strict=True)))
            model, notices = read_named("m.csv", text)
            assert_logic(model, MILL)
            assert repr(title) in notices
            assert "probabilistic" not in notices


@pytest.mark.parametrize(
    ("text", "rules"),
    [
        ("Variable,Equation\nmill,wind\n", {"mill": "wind"}),
        ("Rule,Gene\nwind,mill\n", {"mill": "wind"}),
        ("Protein,Rule\nProtein,mRNA\n", {"Protein": "mRNA"}),
        (
            "Target,Regulators,Rule\nflour,frost,frost\nmill,flour,0\n",
            {"flour": "frost", "mill": "0"},
        ),
        ("source,target,rule\na,c,a|b\nb,c,a|b\n", {"c": "a | b"}),
        ("source,target\na&!b,c\n", {"c": "a & !b"}),
        ("Target,Regulators,Wirkung\nc,a b,a|b\na,c,!c\n", {"c": "a | b", "a": "!c"}),
        (",Node,Rule\n0,a,!b\n1,b,a\n", {"a": "!b", "b": "a"}),
        ("#,Node,Rule\n1,a,!b\n# off\n2,b,a\n", {"a": "!b", "b": "a"}),
        ("Table S1\nNode,Rule,Note\nFirst part\na,a* = not b,x\n", {"a": "!b"}),
        ("Node,Rule,Note\na,all(b, c),x\n", {"a": "b & c"}),
        ("Node,Rule,Prob\na,!b,1.0\n", {"a": "!b"}),
        ("Target,Regulator,Notes\nflour,frost,!frost\n", {"flour": "!frost"}),
        ("flour,grain\nmill,wind | river\n", {"flour": "grain", "mill": "wind | river"}),
        ("Ras,growth_factor\nmill,!wind\n", {"Ras": "growth_factor", "mill": "!wind"}),
        ("input, input\nmill, !wind\n", {"input": "input", "mill": "!wind"}),
        ("output, !input\nmill, wind\n", {"output": "!input", "mill": "wind"}),
        ("Cdc20,CycB\nmill,!wind\n", {"Cdc20": "CycB", "mill": "!wind"}),
        ("output,input\ninput,!output\n", {"output": "input", "input": "!output"}),
        ("protein,gene\ngene,!protein\n", {"protein": "gene", "gene": "!protein"}),
        ("MDM2,TP53 AND ATM\nTP53,NOT MDM2\n", {"MDM2": "TP53 & ATM", "TP53": "!MDM2"}),
    ],
)
def test_layouts(text, rules):
    for name in NAMES:
        assert_logic(read_named(name, text)[0], rules)


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("knoten,regel\nmill,!wind\n", "read as the rule knoten = regel"),
        ("Protein,Rule\nProtein,!mRNA\n", "skipped as a header"),
        ("a,b\nb,c\n", "no header and no operator"),
    ],
)
def test_what_shape_leaves_open_is_reported(text, notice):
    assert notice in read_named("m.txt", text)[1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Gene,Rule,Probability\na,b,0.4\na,!b,0.6\n", "line 2: this is a probabilistic"),
        ("targets, factors\na, b, 0.9\n", "line 2: this line has a third column, 0.9"),
        ("Gene,Rule,Fit\na,b,0.9\na,!b,0.8\n", "defined twice"),
        ("Gene,Old rule,New rule\na,b|c,b&c\n", "'Old rule' and 'New rule' both hold logic"),
        ("Target,Activators,Inhibitors\na,b|c,d\nb,a,c\n", "both hold logic"),
        ("source,target,sign\na&b,c,-1\n", "both hold logic"),
        ("Gene,Rule,Note\na,b,c,d\n", "4 cells under 3 headings"),
        ("Gene,Rule,Note\na,,input\nb,a,\n", "line 2: 'a' has no rule"),
        ("Gene,Rule,Note\na,b + c,x\n", "line 2: '.' is ambiguous"),
        ("Target,Regulators,Rule\na,b c,b + c\n", "line 2: '.' is ambiguous"),
        ("Target,Regulators,Rule\na,b,b xor c\nb,a,a\nc,a,a\n", "line 2: expected an operator"),
        ("Variable,Equation\n", "no nodes"),
        ("Node,Activators,Inhibitors\na,b,c\n", "do not say how they combine"),
        ("Gene\tRule\na\tb and\n", "expected a name"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(CbnioError, match=cause):
        read_named("m.csv", text)


@pytest.mark.parametrize("first", ["Knoten,Regel", "KNOTEN,REGEL", "Column1,Column2"])
def test_an_unknown_header_is_known_by_its_shape_except_in_a_bnet(first):
    text = f"{first}\nmill,!wind\n"
    for name in NAMES:
        model, notices = read_named(name, text)
        assert model.nodes[0] == (first.split(",")[0] if name == "m.bnet" else "mill")
        assert "line 1" in notices


def test_a_column_of_rules_is_not_dropped_on_request():
    with pytest.raises(CbnioError, match="'Rule' holds rules"):
        read_named("m.csv", "Target,Regulators,Rule\nflour,frost,!frost\n", "edges")
