"""What holds for every format of another tool."""

import gzip
import random
import re
import subprocess
import sys
from contextlib import suppress

import pytest

import cbnio
from cbnio import CbnioError
from cbnio.formats.files.source import Source, load
from cbnio.formats.reading import read_source
from cbnio.formats.registry import list_formats
from tests.support.agreement import assert_same
from tests.support.environment import MODELS, corpus_files
from tests.support.samples import BMA, GINML, MABOSS, SAMPLES, read_text, zipped

WRITTEN = [".aeon", ".bnd", ".cnet"]
EXTENSIONS = sorted({"", *(each for format in list_formats() for each in format.extensions)})
PIECES = [*"(){}[]<>!&|^?:;,.=-+*/#$@\"' \t\n012", "9" * 30, "1e999", "²", "٣", "é", "null", "and1"]


@pytest.mark.parametrize("format", SAMPLES)
def test_the_content_decides_under_any_extension(format):
    expected = read_text(SAMPLES[format][1], format)
    for extension in EXTENSIONS:
        model, found = read_source(Source(f"m{extension}", SAMPLES[format][1].encode()))
        assert (found.id, model.logic) == (format, expected.logic)


@pytest.mark.parametrize(
    "name", ["169.zginml", "107.ginml", "208.aeon", "cellcycle.bnd", "262.bma.json"]
)
def test_published_files_need_no_extension(corpus, name):
    path = corpus / "native" / name
    expected = cbnio.read(path)
    for extension in ("", ".txt", ".csv", ".sif", ".bnet", ".xml"):
        assert read_source(Source(f"m{extension}", load(path).data))[0].logic == expected.logic


@pytest.mark.parametrize("text", [BMA, GINML], ids=["bma", "ginml"])
def test_a_document_on_one_line_gives_the_same_model_or_a_refusal(text):
    one_line, expected = " ".join(text.split()), read_text(text).logic
    assert read_text(one_line).logic == expected
    for extension in (".bnet", ".txt"):
        with suppress(CbnioError):
            assert read_source(Source(f"m{extension}", one_line.encode()))[0].logic == expected


@pytest.mark.parametrize("format", SAMPLES)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_gives_the_same_model(format, encoding):
    text = SAMPLES[format][1]
    model, _ = read_source(Source("m", text.replace("\n", "\r\n").encode(encoding)))
    assert model.logic == read_text(text).logic


def mutated(text, rng):
    words = re.findall(r"\w+|\W", text)
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(words))
        new = rng.choice([[], [rng.choice(PIECES)], [rng.choice(words)]])
        words[start : start + rng.choice([0, 1, 1, 1, 6])] = new
    return "".join(words)


@pytest.mark.parametrize("format", SAMPLES)
def test_damaged_files_raise_only_our_error(format):
    rng = random.Random(format)
    for _ in range(400):
        with suppress(CbnioError):
            read_text(mutated(SAMPLES[format][1], rng), format)


def test_a_damaged_configuration_raises_only_our_error(tmp_path):
    rng = random.Random(0)
    text = "$p = 1; $u_mill = log(2 / $p, 3); mill.istate = 1; [wind, frost].istate = $p [0, 1];"
    (tmp_path / "m.bnd").write_text(MABOSS)
    for _ in range(300):
        (tmp_path / "m.cfg").write_text(mutated(text, rng))
        with suppress(CbnioError):
            cbnio.read(tmp_path / "m.bnd")


@pytest.mark.parametrize(
    ("format", "rule"), [("aeon", "$b: {}\na -> b"), ("maboss", "Node a {{}} Node b {{logic={};}}")]
)
def test_deep_nesting_needs_no_recursion(format, rule):
    assert read_text(rule.format("!(" * 2000 + "a" + ")" * 2000), format).rule_text("b") == "a"


@pytest.mark.parametrize("extension", WRITTEN)
def test_levels_initial_values_and_fixed_nodes_survive(tmp_path, extension):
    model = read_text(GINML).fixed({"wind": 1, "flour": 0})
    cbnio.write(model, tmp_path / f"m{extension}")
    again = cbnio.read(tmp_path / f"m{extension}")
    assert_same(model, again)
    assert (again.metadata.levels, again.initial) == (model.metadata.levels, model.initial)


@pytest.mark.parametrize("path", corpus_files("bnet/*[27]0.bnet"))
def test_published_models_survive_each_writer(corpus, tmp_path, path):
    model = cbnio.read(path)
    for extension in WRITTEN:
        cbnio.write(model, tmp_path / f"m{extension}")
        assert_same(model, cbnio.read(tmp_path / f"m{extension}"))


def test_a_batch_finds_the_models_and_their_companions(cli, tmp_path, monkeypatch):
    folder = tmp_path / "in"
    folder.mkdir()
    for name, text in SAMPLES.values():
        (folder / name).write_text(text)
    (folder / "m.cfg").write_text("$u_mill = 0;")
    (folder / "z.zginml").write_bytes(zipped({"GINsim-data/regulatoryGraph.ginml": GINML}))
    (folder / "z.json.gz").write_bytes(gzip.compress(BMA.encode()))
    (folder / "plan.json").write_text('{"a": [0, 1]}')
    (folder / "plan.json.gz").write_bytes(gzip.compress(b'{"a": [0, 1]}'))
    monkeypatch.chdir(tmp_path)
    rows = cbnio.run_batch("in", jobs=1, convert_to="maboss", out_dir="out")
    expected = {f"in/{name}": format for format, (name, _) in SAMPLES.items()}
    expected |= {"in/z.zginml": "ginml", "in/z.json.gz": "bma"}
    assert {row.file: row.error or row.format for row in rows} == expected
    assert len(list(tmp_path.glob("out/*.cfg"))) == len(expected)
    assert "mill" in cbnio.read("out/m.bnd.bnd").logic["mill"].regulators


def test_the_readers_load_only_when_needed():
    script = f"""import sys, cbnio
cbnio.read({str(MODELS / "two_cycles.bnet")!r})
print([name for name in sys.modules if name.startswith("cbnio") and name.endswith(".reader")])"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"
