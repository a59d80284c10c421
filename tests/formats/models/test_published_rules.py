"""Published models through the three model formats, judged by other tools."""

import io
import random

import biodivine_aeon as aeon
import mpbn
import pytest
from pyboolnet.file_exchange import bnet2primes

import cbnio
from tests.support.environment import corpus_files, run_r
from tests.support.oracle import Network

LARGEST_FOR_AEON = 200_000  # it overflows its stack on the deepest rules


def written(model, format):
    stream = io.StringIO()
    cbnio.write(model, stream, format=format)
    return stream.getvalue()


def through(model, *formats):
    for format in formats:
        model = cbnio.read(io.StringIO(written(model, format)))
    return model


def assert_same_by_aeon(one, other):
    one, other = (network.infer_valid_graph() for network in (one, other))
    assert one.variable_names() == other.variable_names()
    variables = aeon.BddVariableSet(one.variable_names())
    for name in one.variable_names():
        rules = (str(network.get_update_function(name) or name) for network in (one, other))
        assert len({variables.eval_expression(rule) for rule in rules}) == 1, name


def assert_same_by_sampling(one, other):
    assert sorted(one.nodes) == sorted(other.nodes)
    rng, lanes = random.Random(0), 2**20_000 - 1
    values = {node: rng.getrandbits(20_000) for node in one.nodes}
    assert all(one.value(n, values, lanes) == other.value(n, values, lanes) for n in one.nodes)


@pytest.mark.parametrize("path", corpus_files("bnet/*"))
def test_copies_and_round_trips_keep_the_logic(corpus, path, tmp_path):
    model = cbnio.read(path)
    # This tour takes every step between two of the three formats.
    toured = through(model, "rules", "sbml", "bnet", "sbml", "rules", "bnet")
    assert toured.nodes == model.nodes
    copies = (corpus / "rules" / f"{path.stem}.txt", corpus / "sbml" / f"{path.stem}.sbml")
    for other in (toured, *(cbnio.read(copy) for copy in copies if copy.exists())):
        # The copies of model 094 declare one more input, which no rule uses.
        extra = set(other.nodes) - set(model.nodes)
        assert extra <= {"v_IL16_e"}
        lines = written(other, "bnet").splitlines(keepends=True)
        kept = [line for line in lines if line != "v_IL16_e, v_IL16_e\n"]
        (tmp_path / "other.bnet").write_text("".join(kept))
        pair = (path, tmp_path / "other.bnet")
        if path.stat().st_size < LARGEST_FOR_AEON:
            assert_same_by_aeon(*(aeon.BooleanNetwork.from_bnet(p.read_text()) for p in pair))
        else:
            assert_same_by_sampling(*map(Network.from_bnet, pair))


def test_every_original_rule_file_reads(corpus):
    paths = [path for path in corpus.glob("original/*") if path.suffix != ".sbml"]
    assert len(paths) > 40
    for path in paths:
        model = cbnio.read(path)
        lines = [line for line in path.read_text(encoding="utf-8").splitlines() if line.strip()]
        defined = [line for line in lines if not line.startswith(("#", "targets"))]
        assert len(model.metadata.lines) == len(defined), path


def test_a_written_bnet_has_the_same_logic_in_four_tools(tmp_path):
    names = ["NF-kB", "IL2.R", "NIA1/2", "14-3-3", "NF_κB", "none", "NOTCH", "all", "a.1", "1a"]
    rules = {
        name: f"!({names[n - 1]} | !{names[n - 2]}) | {names[n - 3]} & !{name}"
        for n, name in enumerate(names)
    } | {"true": "1", "Not": "0", "targets": "input"}
    path = tmp_path / "awkward.bnet"
    renamed = cbnio.write(cbnio.Model.from_rules(rules), path)
    for old in sorted(names, key=len, reverse=True):
        rules = {node: rule.replace(old, renamed.get(old, old)) for node, rule in rules.items()}
    expected = Network({renamed.get(node, node): rule for node, rule in rules.items()})
    rng = random.Random(0)
    states = [{node: rng.randint(0, 1) for node in expected.nodes} for _ in range(40)]
    successors = [{node: expected.value(node, state) for node in state} for state in states]

    by_aeon = aeon.BooleanNetwork.from_file(str(path))
    rules_by_aeon = {n: str(by_aeon.get_update_function(n)) for n in by_aeon.variable_names()}
    rules_by_aeon = {n: {"true": "1", "false": "0"}.get(r, r) for n, r in rules_by_aeon.items()}
    by_mpbn, primes = mpbn.MPBooleanNetwork(str(path)), bnet2primes(str(path))
    for state, successor in zip(states, successors, strict=True):
        assert {n: Network(rules_by_aeon).value(n, state) for n in rules_by_aeon} == successor
        assert by_mpbn(state) == successor
        implied = {n: any(p.items() <= state.items() for p in on) for n, (_, on) in primes.items()}
        assert implied == successor

    script = """
    net <- loadNetwork(args[1])
    net$fixed[] <- -1
    for (bits in strsplit(args[-1], ""))
      cat(stateTransition(net, as.integer(bits)), "\\n", sep = "")
    """
    starts, ends = (["".join(map(str, s.values())) for s in each] for each in (states, successors))
    assert run_r(script, path, *starts).split() == ends
