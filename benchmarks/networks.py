"""Large conjunctive networks, as the set of each node's regulators."""

import random


def random_network(size):
    """Three edges for each node, with both ends chosen uniformly."""
    chance, missing = random.Random(0), 3 * size
    regulators = [set() for _ in range(size)]
    while missing:
        source, target = chance.sample(range(size), 2)
        missing -= source not in regulators[target]
        regulators[target].add(source)
    return regulators


def ring(size):
    return [{(node - 1) % size} for node in range(size)]


def branched_chain(size):
    """Half of the nodes form a chain from one input, and ten long branches leave it."""
    regulators = [{max(0, node - 1)} for node in range(size)]
    length = size // 20
    for branch in range(10):
        regulators[size // 2 + branch * length] = {branch * length}
    return regulators


def write_network(regulators, path):
    """A node without regulators is an input."""
    rules = (
        f"n{node}, {' & '.join(f'n{source}' for source in sorted(sources or [node]))}\n"
        for node, sources in enumerate(regulators)
    )
    path.write_text("targets, factors\n" + "".join(rules), encoding="utf-8")
