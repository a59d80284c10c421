"""Species with levels as Boolean nodes, by the convention of the SBML reader."""

from collections.abc import Mapping
from functools import cache

from cbnio.core.errors import CbnioError, listing, warn
from cbnio.core.logic.rule import Rule, RuleBuilder
from cbnio.core.logic.shortening import trimmed
from cbnio.core.names import is_identifier, portable_names, unused_name
from cbnio.formats.models.sbml.booleanize import Shape, booleanize
from cbnio.formats.models.sbml.quantities import Arithmetic, Quantity, at_least

HIGHEST_LEVEL = 255
_MOST_ADDED_NODES = 10_000


def identifiers(names: list[str]) -> dict[str, str]:
    """For each name, a different one that SBML takes as an id."""
    portable = portable_names(names)
    return {name: name if is_identifier(name) else portable[name] for name in names}


class Levels:
    """The nodes of some species, given the highest level of each."""

    def __init__(self, tops: Mapping[str, int], file: str) -> None:
        if sum(tops.values()) - len(tops) > _MOST_ADDED_NODES:
            cause = f"the levels need more than the limit of {_MOST_ADDED_NODES:,} new nodes"
            raise CbnioError(cause, "Lower each maximum to the highest level that is used")
        taken = set(tops)
        self.split = {
            name: tuple(unused_name(f"{name}_b{k}", taken) for k in range(1, top + 1))
            for name, top in tops.items()
            if top > 1
        }
        self.nodes = {name: self.split.get(name, (name,)) for name in tops}
        if self.split:
            first = next(iter(self.split))
            warn(
                f"{file}: the model is multi-valued ({listing(self.split, 5)}) and is made "
                f"Boolean: {first}_b1, {first}_b2… mean level ≥ 1, ≥ 2…, and a level moves one "
                "step per update"
            )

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
