"""The Boolean nodes of species with levels, named as bioLQM names them."""

from collections.abc import Mapping

from cbnio.core.errors import CbnioError, listing, warn
from cbnio.core.names import unused_name

_MOST_ADDED_NODES = 10_000


def level_nodes(tops: Mapping[str, int], file: str) -> dict[str, tuple[str, ...]]:
    """Each species' nodes, given its highest level."""
    if sum(tops.values()) - len(tops) > _MOST_ADDED_NODES:
        raise CbnioError(
            f"the multi-valued species need more than the limit of {_MOST_ADDED_NODES:,} new nodes",
            "Lower each species' maximum to the highest level that is used",
        )
    taken = set(tops)
    split = {
        name: tuple(unused_name(f"{name}_b{k}", taken) for k in range(1, top + 1))
        for name, top in tops.items()
        if top > 1
    }
    if first := next(iter(split), None):
        warn(
            f"{file}: the model is multi-valued ({listing(split, 5)}), and a level moves one step "
            f"per update. Give levels as {first}=2 or {first}>=1. In files, {first}_b1, "
            f"{first}_b2… mean level ≥ 1, ≥ 2…"
        )
    return {name: split.get(name, (name,)) for name in tops}
