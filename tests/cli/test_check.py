from tests.support.environment import MODELS, ROOT


def test_a_model_that_is_not_conjunctive_opens_with_its_uses(cli):
    out = cli("check", MODELS / "dna_damage.bnet").out
    opening = out[: out.lower().index("conjunctive")]
    assert opening.startswith("Read as bnet\n")
    for command in ("orbits", "intervene", "steer", "simulate", "convert"):
        assert f"cbnio {command}" in opening


def test_levels_and_fixed_nodes_are_shown_as_species(cli):
    out = cli("check", ROOT / "tests/released/first/levels.sbml", "--fix", "Relay=1,Out=0").out
    assert "Inputs (1): Dose\n" in out
    assert "Multi-valued (2): Dose=0..2, Relay=0..2\n" in out
    assert "Fixed (2): Relay=1, Out=0\n" in out


def test_a_flip_is_named_and_leaves_the_status(cli):
    status, out, _ = cli("check", "-", stdin="targets, factors\na, b | c\nb, a\nc, a\n")
    assert status == 1
    assert "All verdicts are exact: it is conjunctive with a, b, c read as negated\n" in out
    assert "exact" not in cli("check", MODELS / "dna_damage.bnet").out
