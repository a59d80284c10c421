"""Proofs that no schedule, however long, reaches a target."""

from collections.abc import Collection

from cbnio.analysis.conjunctive.flips import flipped_values
from cbnio.analysis.engines.closure import closed_part
from cbnio.analysis.steering.targets import OrbitTarget, Target
from cbnio.core.errors import listing
from cbnio.core.model import Model


def obstacle(model: Model, controls: Collection[int], target: Target) -> str | None:
    """Look for an initial state in which values that the target excludes are locked for good."""
    excluded = _excluded_values(target)
    free = [node for node in range(len(model.nodes)) if node not in controls]
    for rest in (0, 1):
        background = flipped_values(model, dict.fromkeys(free, rest))
        for start in (dict(sorted(excluded)), {}):
            locked = closed_part(model, {n: start.get(n, v) for n, v in background.items()})
            if wrong := [f"{model.nodes[n]}={v}" for n, v in locked.items() if (n, v) in excluded]:
                values = listing(wrong, 5)
                return f"some initial states keep {values} for good, whatever the controls do"
    return None


def _excluded_values(target: Target) -> set[tuple[int, int]]:
    """The values that a node cannot keep for good if the target is to be reached."""
    if not isinstance(target, OrbitTarget):
        return {(node, 1 - value) for node, value in target.values.items()}
    steady = target.orbit.steady_values()
    nodes = range(len(target.orbit.states[0]))
    return {(node, value) for node in nodes for value in (0, 1) if steady.get(node) != value}
