import itertools
import random

import cmaboss
import pytest

import cbnio
from cbnio import CbnioError, CbnioWarning, Model
from tests.support.agreement import assert_same, differing
from tests.support.samples import GINML, MABOSS, next_levels, read_text


def pair(folder, network, configuration):
    (folder / "m.bnd").write_text(network)
    (folder / "m.cfg").write_text(configuration)
    return folder / "m.bnd"


def test_logic_and_rates():
    with pytest.warns(CbnioWarning) as caught:
        model = read_text(MABOSS)
    rules = {"wind": "wind", "frost": "frost", "mill": "wind & !frost", "flour": "flour | mill"}
    assert_same(model, Model.from_rules(rules))
    said = " ".join(str(each.message) for each in caught)
    assert "rates are dropped" in said
    assert "$u_mill, so each is taken to be positive" in said


def random_expression(rng, depth):
    if not depth:
        return rng.choice(["a", "b", "c", "!a", "NOT b", "$two", "$zero", "1", "0.5"])
    one, other, third = (random_expression(rng, rng.randrange(depth)) for _ in range(3))
    operator = rng.choice(
        ["&", "&&", "AND", "|", "or", "^", "XOR", "+", "-", "*", "==", "!=", "<", ">=", ">", "<="]
    )
    text = rng.choice([f"{one} {operator} {other}"] * 4 + [f"{one} ? {other} : {third}"])
    return rng.choice([text, text, f"({text})"])


def test_nodes_switch_exactly_where_they_do_in_maboss(tmp_path):
    rng = random.Random(0)
    blocks = [f"Node {name} {{ }}" for name in "abc"]
    for n in range(30):
        logic, up, down = (random_expression(rng, 4) for _ in range(3))
        rates = f"rate_up = ({up}) ? $two : 0; rate_down = !@logic * (({down}) > 0);"
        blocks.append(f"Node x{n} {{ logic = {logic}; {rates if n % 2 else ''} }}")
    network, parameters = "\n".join(blocks), "$zero = 0; $two = $zero + 4 / 2;"
    model = cbnio.read(pair(tmp_path, network, parameters))
    for *inputs, start in itertools.product((0, 1), repeat=4):
        state = dict(zip(model.nodes, [*inputs, *[start] * 30], strict=True))
        settings = "".join(f"{node}.istate = {value};" for node, value in state.items())
        settings += "max_time = 1000; time_tick = 500; sample_count = 1; use_physrandgen = 0;"
        simulation = cmaboss.MaBoSSSim(network_str=network, config_str=parameters + settings)
        _, _, (last,) = simulation.run(only_last_state=True).get_last_probtraj()
        # A node that can both rise and fall keeps switching.
        once = next_levels(model, state)
        settled = [node for node, value in next_levels(model, once).items() if value == once[node]]
        assert {n: int(n in last.split(" -- ")) for n in settled} == {n: once[n] for n in settled}


MUTABLE = """Node a { }
Node x {
  logic = a;
  rate_up = $Low ? 0 : ($High ? 1E308 / $mutants : (@logic ? $u : 0));
  rate_down = $High ? 0 : ($Low ? 1E308 / $mutants : (@logic ? 0 : 1));
}"""


@pytest.mark.parametrize(
    ("low", "high", "up", "rule"),
    [(0, 0, 1, "a"), (1, 0, 1, "0"), (0, 1, 1, "1"), (0, 0, 0, "a & x")],
)
def test_the_configuration_can_change_the_logic(tmp_path, low, high, up, rule):
    settings = f"$Low = {low}; $High = {high}; $mutants = $Low + $High; $u = {up};"
    model = cbnio.read(pair(tmp_path, MUTABLE, settings))
    assert differing(model, Model.from_rules({"a": "a", "x": rule})) == []


def test_only_certain_initial_values_are_kept(tmp_path):
    network = "".join(f"Node {name} {{ }}\n" for name in "abcdef")
    settings = """$p = 0; a.istate = TRUE; b.istate = -1; a.is_internal = 1; max_time = 5;
        [c].istate = 1 - $p [0], $p [1]; [d, e].istate = 0.5 [1, 0], 0.5 [1, 1];"""
    assert dict(cbnio.read(pair(tmp_path, network, settings)).initial) == {"a": 1, "c": 0, "d": 1}


@pytest.mark.parametrize(
    ("network", "settings", "cause"),
    [
        (MUTABLE, "", "line 4, column 18: the logic depends on \\$Low"),
        (MUTABLE, "$Low = 1; $High = 0; $mutants = 0;", "a divisor can be 0"),
        (MUTABLE, "\n$Low = ;", "m.cfg, line 2, column 8: expected a name"),
        (MUTABLE, "y.istate = 1;", "m.cfg, line 1, column 1: the network has no node 'y'"),
        ("Node a { rate_up = 1 - $p; }", "", "depends on \\$p"),
        ("Node a { rate_up = a - 1; }", "", "can be negative"),
        ("Node a { logic = b; }", "", "'b' is used but not defined"),
        ("Node a { logic = @logic; }", "", "refers to itself"),
        ("Node a { }\nNode a { }", "", "defined twice"),
        ("Node NOT { }", "", "named like an operator"),
        ("Node a { }\ndeath { rate = 1; }", "", "PopMaBoSS"),
        ("Node a { } /* Node b { }", "", "expected 'Node'"),
        ("$u_a = 1;\nmax_time = 5;", "", "MaBoSS configuration"),
    ],
)
def test_refusals(tmp_path, network, settings, cause):
    with pytest.raises(CbnioError, match=cause):
        cbnio.read(pair(tmp_path, network, settings))


def test_what_we_write_runs_in_maboss(tmp_path):
    model = Model.from_rules({"death": "a & !b", "b": 0, "c": "!death", "a": "a"}).fixed({"a": 1})
    assert cbnio.write(model, tmp_path / "m.bnd") == {"death": "death_"}
    simulation = cmaboss.MaBoSSSim(str(tmp_path / "m.bnd"), str(tmp_path / "m.cfg"))
    _, _, (last,) = simulation.run(only_last_state=True).get_last_probtraj()
    assert set(last.split(" -- ")) == {"a", "death_"}


def test_maboss_parses_a_rule_of_many_terms(tmp_path):
    terms = ["a & b"] * 10_500 + ["!a & c"]
    model = Model.from_rules({"x": f"!({' | '.join(terms)})"})
    cbnio.write(model, tmp_path / "m.bnd")
    simulation = cmaboss.MaBoSSSim(str(tmp_path / "m.bnd"), str(tmp_path / "m.cfg"))
    assert set(simulation.get_nodes()) == set(model.nodes)
    assert_same(model, cbnio.read(tmp_path / "m.bnd"))


def test_maboss_never_starts_between_levels(tmp_path):
    cbnio.write(read_text(GINML), tmp_path / "m.bnd")
    result = cmaboss.MaBoSSSim(str(tmp_path / "m.bnd"), str(tmp_path / "m.cfg")).run()
    states = [state for state in result.get_probtraj()[2] if "mill_b2" in state]
    assert states
    assert all("mill_b1" in state for state in states)
