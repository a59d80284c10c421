"""Compare models rule by rule with AEON's decision diagrams, which share no code with cbnio."""

from itertools import pairwise

import biodivine_aeon


def differing(model, other, names=None):
    """The nodes whose rules differ on a valid state. ``names`` gives their names in ``other``."""
    names = names or {node: node for node in model.nodes}
    own_names = {theirs: own for own, theirs in names.items()}
    differ = []
    for node, theirs in names.items():
        rules = (model.logic[node], other.logic[theirs].renamed(own_names))
        used = {name for rule in rules for name in rule.variables}
        groups = [own for own in model.metadata.levels.values() if not used.isdisjoint(own)]
        order = dict.fromkeys([*(n for own in groups for n in own), *rules[0].variables, *used])
        space = biodivine_aeon.BddVariableSet([f"v{n}" for n in range(len(order))])
        bdds = {name: space.mk_literal(f"v{n}", True) for n, name in enumerate(order)}
        difference = _bdd(rules[0], space, bdds).l_xor(_bdd(rules[1], space, bdds))
        for low, high in (pair for own in groups for pair in pairwise(own)):
            difference = difference.l_and(bdds[high].l_imp(bdds[low]))
        if not difference.is_false():
            differ.append(node)
    return differ


def _bdd(rule, space, bdds):
    slots = [bdds[name] for name in rule.variables]

    def bdd(literal):
        return slots[literal] if literal >= 0 else slots[~literal].l_not()

    for is_and, operands in rule.formula.gates:
        result = space.mk_const(is_and)
        for operand in map(bdd, operands):
            result = result.l_and(operand) if is_and else result.l_or(operand)
        slots.append(result)
    return bdd(rule.formula.output)


def assert_same(model, other):
    assert model.nodes == other.nodes
    assert differing(model, other) == []
