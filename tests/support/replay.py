"""Random asynchronous runs of a plan's stages, side by side. Nothing here uses cbnio."""

RUNS = 200
_LANES = 2**RUNS - 1
_MOST_SWEEPS = 3000
_SWEEPS_IF_RESTLESS = 300


def random_ends(network, plan, rng):
    """Each node's value at the end of every run, or None where the runs differ."""
    values = {node: rng.getrandbits(RUNS) for node in network.nodes}
    for number, stage in enumerate([*plan.stages, {}]):
        values |= {node: value * _LANES for node, value in stage.items()}
        free = [node for node in network.nodes if node not in stage]
        if plan.rounds:
            for _ in range(plan.rounds[number]):
                _round(network, values, free, rng)
        else:
            most = _SWEEPS_IF_RESTLESS if number < len(plan.stages) - 1 else _MOST_SWEEPS
            for _ in range(most):
                if not _sweep(network, values, free, rng, dict.fromkeys(free, 0)):
                    break
    return {node: {0: 0, _LANES: 1}.get(lanes) for node, lanes in values.items()}


def _round(network, values, free, rng):
    """No more than the plan asks for: a run stops as soon as each of its nodes has updated."""
    updated = dict.fromkeys(free, 0)
    while waiting := _any_of(_LANES ^ lanes for lanes in updated.values()):
        _sweep(network, values, free, rng, updated, waiting)


def _sweep(network, values, free, rng, updated, active=_LANES):
    """One node at a time, each in about half of the runs. Returns whether any could change."""
    restless = 0
    for node in rng.sample(free, len(free)):
        changes = network.value(node, values, _LANES) ^ values[node]
        picked = rng.getrandbits(RUNS) & active
        values[node] ^= changes & picked
        updated[node] |= picked
        restless |= changes
    return restless


def _any_of(masks):
    result = 0
    for mask in masks:
        result |= mask
    return result
