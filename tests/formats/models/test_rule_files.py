"""`.bnet` and plain rules."""

import gzip
import io
import random

import pytest

import cbnio
from cbnio.formats.files import source
from tests.support.environment import MODELS

LOGIC = {"a": "b & !c", "b": "a | c", "c": "c"}
BNET = "targets, factors\na, b & !c\nb, a | c\n"
RULES = "a* = b and not c\nb* = a or c\n"


def read(content, format=None):
    return cbnio.read(io.BytesIO(content.encode() if isinstance(content, str) else content), format)


def logic(model):
    return {node: model.rule_text(node) for node in model.nodes}


def written(model, format):
    stream = io.StringIO()
    cbnio.write(model, stream, format=format)
    return stream.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        BNET,
        RULES,
        "a, b & !c # why\n\n# note\nb, a | c",
        "Targets,Functions,\na,b&!c,\nb,a|c,\n,,\n",
        '"targets";"factors"\n"a";"b & !c"\n"b";"a | c"\n',
        "targets\tfactors\na\tb & !c\nb\ta | c\n",
        "targets, factors, probabilities\na, b & !c, 1\nb, a | c, 1.0\n",
        "a = b & ~c;\nb = a || c;",
        "a <- b AND NOT c\nb ← a ∨ c",
        "1: a *= b and not c\n1:b *= a or c",
        "a:=b & !c\nb := a | c",
        "a' = b & !c\nb' = a | c",
        "a\n" + BNET,
        "Gene,Rule\na, b & !c\nb, a | c",
        "a(t+1) = b(t) * not c(t)\nb(t + 1) = a(t) | c(t)",
        "a(t) = b(t-1) and not(c(t-1))\nb(t) = a(t-1) or c(t-1)",
    ],
)
def test_dialects(text):
    assert logic(read(text)) == LOGIC


@pytest.mark.parametrize("text", [BNET, RULES, BNET.partition("\n")[2]])
@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: f"# café\n{text}".encode("cp1252"),
        lambda text: text.replace("\n", "\r\n\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.replace(" ", "\u00a0").encode(),
        lambda text: f"Table S1: growth and death, version 2\n\n{text}".encode(),
        lambda text: gzip.compress(text.encode()),
    ],
)
def test_files_as_people_save_them(text, save):
    assert logic(read(save(text))) == LOGIC


def test_the_content_decides_the_format(tmp_path):
    (tmp_path / "m.txt").write_text(BNET)
    (tmp_path / "m.bnet").write_text(RULES)
    assert logic(cbnio.read(tmp_path / "m.txt")) == logic(cbnio.read(tmp_path / "m.bnet")) == LOGIC


def test_the_papers_network_is_the_same_in_three_formats():
    models = [logic(cbnio.read(MODELS / f"two_cycles.{ext}")) for ext in ("bnet", "txt", "sbml")]
    assert models[0] == models[1] == models[2]


def test_initial_values_are_not_rules():
    model = read("a = c = True\nb = Random\nd = False\n" + RULES)
    assert logic(model) == LOGIC | {"d": "d"}
    for format in ("rules", "bnet"):
        assert read(written(model, format)).metadata.initial == {"a": 1, "c": 1, "d": 0}
    assert logic(read("a = True\nb = a")) == {"a": "1", "b": "a"}


@pytest.mark.parametrize(
    ("text", "line", "column", "message"),
    [
        (RULES + "\na* = b", 4, None, "defined twice, on lines 1 and 4"),
        (BNET + "b, a", 4, None, "defined twice, on lines 3 and 4"),
        ("a = b\nb = a + c", 2, 7, "OR in some tools"),
        (BNET + "c, (a & b", 4, 4, "never closed"),
        ("a = b.\nb = a.", 1, 6, "unexpected '.'"),
        (BNET + "c a", 4, 1, "does not define a node"),
        ("c a and b\n" + RULES, 1, 1, "does not define a node"),
        (BNET + "c, a, 0.4\nc, b, 0.6", 4, None, "probabilistic network"),
        (BNET + "c, a[-2]", 4, 5, "temporal network"),
        (BNET + "c, timegt(3)", 4, 4, "temporal network"),
        ("a(t+1) = a(t-1)", 1, 10, "temporal network"),
        (RULES + "c = a and b", 3, 4, "sets an initial value"),
        ("1: a* = b\n2: b* = a", 2, None, "update ranks"),
        ("true, a", 1, 1, "cannot name a node"),
        (" \n", None, None, "empty"),
        ("targets, factors\n", None, None, "no nodes"),
        ("Dear colleague\n", None, None, "not recognised"),
    ],
)
def test_errors_give_the_place_and_the_cause(text, line, column, message):
    with pytest.raises(cbnio.CbnioError, match=message) as caught:
        read(text)
    assert (caught.value.file, caught.value.line, caught.value.column) == ("<input>", line, column)


def test_names_that_differ_by_case_get_a_warning():
    with pytest.warns(cbnio.CbnioWarning, match="Rac1 / RAC1"):
        assert read("Rac1 = RAC1").nodes == ("Rac1", "RAC1")


def test_a_name_cannot_add_a_rule():
    name = 'x\nevil, 1\u2028evil2* = 1 "#'
    model = cbnio.Model.from_rules({name: "a"})
    for format in ("bnet", "rules"):
        with pytest.warns(cbnio.CbnioWarning, match="renamed 1 node"):
            text = written(model, format)
        assert len([line for line in text.splitlines() if "evil" in line]) == 2
        assert len(read(text).nodes) == 2


def test_decompressed_size_is_capped(monkeypatch):
    monkeypatch.setattr(source, "MAX_FILE_BYTES", 2**20)
    with pytest.raises(cbnio.CbnioError, match="larger than the limit"):
        read(gzip.compress(b"\n" * 2**21))


def test_damaged_files_give_only_cbnio_errors():
    rng, refused = random.Random(0), 0
    samples = [BNET + "c, sumgt(a, b, 1), 1\n", "a = True\n" + RULES, "a(t+1) = b(t) * c(t)\n"]
    pieces = [bytes([byte]) for byte in b'(),;&|!*=#"[\t\n\r\0 01t\xff\xfe\x1f\x8b'] + [
        "²".encode()
    ]
    for _ in range(4000):
        data = bytearray(rng.choice(samples).encode())
        for _ in range(rng.randint(1, 4)):
            start = rng.randrange(len(data) + 1)
            data[start : start + rng.randint(0, 3)] = rng.choice(pieces)
        try:
            cbnio.check(read(bytes(data), rng.choice([None, "bnet", "rules"])))
        except cbnio.CbnioError:
            refused += 1
    assert 0 < refused < 4000
