"""Small SBML documents to read, and other tools' opinions of the ones that cbnio writes."""

import io
import re

import biodivine_aeon as aeon
import libsbml
from lxml import etree

import cbnio

CORE = "http://www.sbml.org/sbml/level3/version1/core"
QUAL = "http://www.sbml.org/sbml/level3/version1/qual/version1"
LAYOUT = "http://www.sbml.org/sbml/level3/version1/layout/version1"
RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"


def math(expression):
    """MathML for nested tuples such as ("eq", "a", 1) or ("f()", "a"). Markup stays as it is."""
    if isinstance(expression, tuple):
        head, operands = expression[0], list(map(math, expression[1:]))
        if head == "piecewise":
            pairs = zip(operands[::2], operands[1::2], strict=False)
            parts = [f"<piece>{value}{condition}</piece>" for value, condition in pairs]
            parts += [f"<otherwise>{operands[-1]}</otherwise>"] * (len(operands) % 2)
            return f"<piecewise>{''.join(parts)}</piecewise>"
        operator = f"<ci>{head[:-2]}</ci>" if head.endswith("()") else f"<{head}/>"
        return f"<apply>{operator}{''.join(operands)}</apply>"
    if isinstance(expression, bool):
        return f"<{str(expression).lower()}/>"
    if isinstance(expression, str):
        return expression if expression.startswith("<") else f"<ci> {expression} </ci>"
    return f"<cn> {expression} </cn>"


def formula(expression):
    return f'<math xmlns="http://www.w3.org/1998/Math/MathML">{math(expression)}</math>'


def species(id_, content="", **values):
    values = {"id": id_, "compartment": "c", "constant": "false", **values}
    text = "".join(f' {k if k == "metaid" else "qual:" + k}="{v}"' for k, v in values.items())
    return f"<qual:qualitativeSpecies{text}>{content}</qual:qualitativeSpecies>"


def transition(outputs, *terms, default=0, inputs="", content=""):
    """Each term is a result level and a condition."""
    listed = "".join(
        f'<qual:output qual:qualitativeSpecies="{output}" qual:transitionEffect="assignmentLevel"/>'
        for output in outputs.split()
    )
    text = "" if default is None else f'<qual:defaultTerm qual:resultLevel="{default}"/>'
    for level, condition in terms:
        text += (
            f'<qual:functionTerm qual:resultLevel="{level}">{formula(condition)}'
            "</qual:functionTerm>"
        )
    inputs = inputs and f"<qual:listOfInputs>{inputs}</qual:listOfInputs>"
    return (
        f"<qual:transition>{content}{inputs}"
        f"<qual:listOfOutputs>{listed}</qual:listOfOutputs>"
        f"<qual:listOfFunctionTerms>{text}</qual:listOfFunctionTerms></qual:transition>"
    )


def document(all_species, *transitions, before=""):
    """The species are on line 3, and the transitions on lines 5, 6…"""
    if isinstance(all_species, str):
        all_species = map(species, all_species.split())
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<sbml xmlns="{CORE}" xmlns:qual="{QUAL}" level="3" version="1" qual:required="true">'
        f'<model>{before}<listOfCompartments><compartment id="c" constant="true"/>'
        "</listOfCompartments>",
        f"<qual:listOfQualitativeSpecies>{''.join(all_species)}</qual:listOfQualitativeSpecies>",
        "<qual:listOfTransitions>",
        *transitions,
        "</qual:listOfTransitions></model></sbml>",
    ]
    return "\n".join(lines)


def read(content, format=None):
    return cbnio.read(io.BytesIO(content.encode() if isinstance(content, str) else content), format)


def written(model, format="sbml"):
    stream = io.BytesIO()
    cbnio.write(model, stream, format=format)
    return stream.getvalue()


def rules(model):
    return {node: model.rule_text(node) for node in model.nodes}


def rules_by_id(model):
    return rules(model.renamed(model.metadata.ids))


def same_logic(one, other):
    """Whether two models have the same nodes, in order, with logically equal rules."""
    plain = {node: f"n{number}" for number, node in enumerate(one.nodes)}
    return one.nodes == other.nodes and not differences(
        rules(one.renamed(plain)), rules(other.renamed(plain))
    )


def validation_errors(data):
    checked = libsbml.readSBMLFromString(data.decode())
    checked.checkConsistency()
    findings = map(checked.getError, range(checked.getNumErrors()))
    return [found.getMessage() for found in findings if found.isError() or found.isFatal()]


def aeon_rules(data):
    """AEON's reading, by id. A species without a rule keeps its value."""
    root = etree.fromstring(data)
    for element in root.iter(f"{{{QUAL}}}qualitativeSpecies"):
        element.attrib.pop(f"{{{QUAL}}}name", None)
    network = aeon.BooleanNetwork.from_sbml(etree.tostring(root, encoding="unicode"))
    return {
        name: str(network.get_update_function(name) or name) for name in network.variable_names()
    }


def differences(ours, theirs, given="true"):
    """The nodes whose two rules differ where `given` holds, by AEON's decision diagrams."""
    different = list(ours.keys() ^ theirs.keys())
    for node in ours.keys() & theirs.keys():
        one, other = ({"1": "true", "0": "false"}.get(r[node], r[node]) for r in (ours, theirs))
        if one == other:
            continue
        claim = f"({given}) => (({one}) <=> ({other}))"
        names = [n for n in dict.fromkeys(re.findall(r"\w+", claim)) if n not in ("true", "false")]
        if not aeon.BddVariableSet(names).eval_expression(claim).is_true():
            different.append(node)
    return different
