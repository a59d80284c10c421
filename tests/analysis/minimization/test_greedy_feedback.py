import random
import subprocess
import sys

import networkx
import pytest

from cbnio.analysis.minimization.heuristic import pruning
from cbnio.analysis.minimization.heuristic.greedy_feedback import greedy_feedback_set
from cbnio.core.wiring import Wiring


def nodes_on_cycles(sources, controls):
    graph = networkx.DiGraph((a, b) for b, row in enumerate(sources) for a in row)
    graph.remove_nodes_from(controls)
    knots = [part for part in networkx.strongly_connected_components(graph) if len(part) > 1]
    return set(networkx.nodes_with_selfloops(graph)).union(*knots)


@pytest.mark.parametrize("batch", [2, 4096])
def test_breaks_every_cycle_that_it_can_and_spares_no_node(monkeypatch, batch):
    monkeypatch.setattr(pruning, "_BATCH", batch)
    chance = random.Random(batch)
    for trial in range(400):
        nodes = range(chance.randint(1, 30))
        sources = [sorted(set(chance.choices(nodes, k=chance.randint(0, 6)))) for _ in nodes]
        allowed = {node for node in nodes if trial % 2 or chance.random() < 0.6}
        required = {node for node in nodes if chance.random() < 0.05}
        chosen = greedy_feedback_set(Wiring(sources), required, allowed)
        assert required <= chosen <= allowed | required
        assert not nodes_on_cycles(sources, chosen) & allowed
        for node in chosen - required:
            assert node in nodes_on_cycles(sources, chosen - {node})


def test_a_long_chain_that_feeds_back_from_every_node():
    size = 30_000
    sources = [range(1, size), *([node] for node in range(size - 1))]
    assert greedy_feedback_set(Wiring(sources), [], range(size)) in ({0}, {1})


def test_importing_it_loads_no_solver():
    script = (
        "import sys, cbnio.analysis.minimization.heuristic.greedy_feedback; print(*sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert "cbnio.analysis.minimization.heuristic.greedy_feedback" in done.stdout.split()
    assert not {"highspy", "numpy", "networkx"} & set(done.stdout.split())
