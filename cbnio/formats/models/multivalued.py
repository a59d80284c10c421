"""Species with levels as Boolean nodes, by the convention of the SBML reader."""

from collections.abc import Mapping
from functools import cache

from cbnio.core.logic.rule import Rule, RuleBuilder
from cbnio.core.logic.shortening import trimmed
from cbnio.core.names import is_identifier, portable_names
from cbnio.formats.models.level_names import level_nodes
from cbnio.formats.models.sbml.booleanize import Shape, booleanize
from cbnio.formats.models.sbml.quantities import Arithmetic, Quantity, at_least

HIGHEST_LEVEL = 255


def identifiers(names: list[str]) -> dict[str, str]:
    """For each name, a different one that SBML takes as an id."""
    portable = portable_names(names)
    return {name: name if is_identifier(name) else portable[name] for name in names}


class Levels:
    """The nodes of some species, given the highest level of each."""

    def __init__(self, tops: Mapping[str, int], file: str) -> None:
        self.nodes = level_nodes(tops, file)
        self.split = {name: own for name, own in self.nodes.items() if len(own) > 1}

    def level(self, species: str, arithmetic: Arithmetic) -> Quantity:
        return arithmetic.level(list(map(arithmetic.builder.variable, self.nodes[species])))

    def rules(self, species: str, target: Quantity, builder: RuleBuilder) -> dict[str, Rule]:
        """The rules that move a species toward its target level."""
        nodes, logic = self.nodes[species], {}
        for k, (node, step) in enumerate(zip(nodes, _steps(len(nodes)), strict=True), 1):
            literals = [at_least(target, k), *map(builder.variable, nodes)]
            result = builder.apply(step.formula, [literals[int(v)] for v in step.variables])
            logic[node] = trimmed(builder.build(result))
        return logic


@cache
def _steps(top: int) -> list[Rule]:
    """The k-th node asks only whether the target is at least k. Variable 0 stands for that."""
    return booleanize(Shape((1, top), 1 if top > 1 else None, 0, ((top, (("ci", 0),)),))).rules
