"""Archives are read by libCombine, libSEDML and libSBML, and their models are run in BoolNet."""

import io
import tempfile
import zipfile

import libcombine
import libsbml
import libsedml
import pytest
from lxml import etree

import cbnio
from cbnio import CbnioError, CbnioWarning, Model
from cbnio.core.logic.rule import conjunction
from tests.support.environment import MODELS, run_r

SBML_FILES = ["original.sbml", "controlled.sbml", "self_running.sbml"]


def unpacked(plan):
    stream = io.BytesIO()
    cbnio.write(plan, stream, format="omex")
    with zipfile.ZipFile(stream) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def reported_species(files):
    """Follow each column of the report to the element that its XPath selects."""
    experiment = libsedml.readSedMLFromString(files["experiment.sedml"].decode())
    assert experiment.getNumErrors() == 0, experiment.getErrorLog().toString()
    declared = etree.fromstring(files["experiment.sedml"]).nsmap
    prefixes = {prefix: uri for prefix, uri in declared.items() if prefix}
    model = etree.fromstring(files[experiment.getModel(0).getSource()])
    species = {}
    for column in list(experiment.getOutput(0).getListOfDataSets())[1:]:
        generator = experiment.getDataGenerator(column.getDataReference())
        variable = generator.getVariable(0)
        assert libsedml.formulaToL3String(generator.getMath()) == variable.getId()
        (found,) = model.xpath(variable.getTarget(), namespaces=prefixes)
        species[column.getLabel()] = {etree.QName(k).localname: v for k, v in found.items()}
    return species


@pytest.fixture
def pulse(two_cycles):
    return cbnio.steer(two_cycles, ["v2"], orbit="01", law="pulse")


def test_libcombine_reads_the_archive(pulse, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cbnio.write(pulse, "run.omex")
    archive = libcombine.CombineArchive()
    assert archive.initializeFromArchive("run.omex")
    assert archive.getManifest().getErrorLog().getNumErrors() == 0
    assert archive.getMasterFile().getLocation() == "./experiment.sedml"
    assert archive.getMasterFile().isFormat("sedml")
    assert archive.getEntryByLocation("./schedule.csv").isFormat("csv")
    assert archive.extractEntryToString("./schedule.csv").startswith("time,v2\n0,1\n")
    for name in SBML_FILES:
        assert archive.getEntryByLocation(f"./{name}").isFormat("sbml")
        document = libsbml.readSBMLFromString(archive.extractEntryToString(f"./{name}"))
        document.checkConsistency()
        assert document.getNumErrors(libsbml.LIBSBML_SEV_ERROR) == 0
    archive.cleanUp()


def test_the_time_course_is_synchronous_and_passes_the_arrival(pulse):
    files = unpacked(pulse)
    experiment = libsedml.readSedMLFromString(files["experiment.sedml"].decode())
    task = experiment.getTask(0)
    assert experiment.getModel(task.getModelReference()).getSource() == "self_running.sbml"
    course = experiment.getSimulation(task.getSimulationReference())
    assert course.getAlgorithm().getKisaoID() == "KISAO:0000449"
    assert course.getOutputEndTime() == course.getNumberOfPoints() == 13 + 2
    species = reported_species(files)
    assert list(species) == [*pulse.model.nodes, "clock_0", "clock_1", "clock_2"]
    assert {node for node in species if species[node]["initialLevel"] == "1"} == {"v2"}


def test_the_three_models_differ_in_the_control_alone(pulse):
    files = unpacked(pulse)
    original, controlled, running = (cbnio.read(io.BytesIO(files[name])) for name in SBML_FILES)
    assert (original.rule_text("v2"), controlled.rule_text("v2")) == ("v1", "v2")
    assert set(running.graph.pred["v2"]) == {"v1", "clock_0", "clock_1", "clock_2"}
    assert {model.rule_text("v1") for model in (original, controlled, running)} == {"v6 & v8"}


@pytest.mark.parametrize("embed", [False, True])
def test_renamed_nodes_agree_across_the_files(tmp_path, embed):
    names = ["NF-κB", "clock-0", "time", "a<b"]
    model = Model({name: conjunction([names[n - 1]]) for n, name in enumerate(names)})
    plan = cbnio.steer(model, ["NF-κB"], state="1010")
    with pytest.warns(CbnioWarning, match="renamed 3 nodes"):
        new_names = cbnio.write(plan, tmp_path / "run.omex", tmp_path / "u.csv", embed=embed)
    with zipfile.ZipFile(tmp_path / "run.omex") as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    assert files["schedule.csv"] == (tmp_path / "u.csv").read_bytes()
    schedule = cbnio.read_schedule(io.BytesIO(files["schedule.csv"]))
    assert schedule.controls == (new_names["NF-κB"],)
    for name in SBML_FILES:
        run = cbnio.simulate(cbnio.read(io.BytesIO(files[name])), schedule)
        assert [row[plan.arrival] for row in run.values()][:4] == [1, 0, 1, 0]
    species = reported_species(files)
    assert len(species) == 6
    assert all(label == attributes["id"] for label, attributes in species.items())


def test_the_report_finds_species_whose_id_is_not_their_name(two_cycles):
    stream = io.StringIO()
    cbnio.write(two_cycles, stream, format="sbml")
    document = stream.getvalue()
    for number in range(1, 9):
        document = document.replace(f'qual:name="v{number}"', f'qual:name="gene{number}"')
    model = cbnio.read(io.StringIO(document))
    species = reported_species(unpacked(cbnio.steer(model, ["v2"], orbit="01")))
    assert species["gene3"]["id"] == "v3"


def test_writing_is_repeatable_and_leaves_nothing_behind(pulse, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setattr(tempfile, "tempdir", None)
    cbnio.write(pulse, "run.omex")
    assert [path.name for path in tmp_path.iterdir()] == ["run.omex"]
    with zipfile.ZipFile("run.omex") as archive:
        assert {entry.date_time[0] for entry in archive.infolist()} == {1980}


def test_a_plan_without_a_schedule_is_refused(two_cycles):
    with pytest.raises(CbnioError, match="no schedule"):
        unpacked(cbnio.steer(two_cycles, ["v4"], state="11111111"))


PLAIN_RUNS = """
set.seed(1)
given <- read.csv(args[1])
for (file in args[-(1:2)]) {
  net <- if (endsWith(file, ".bnet")) loadNetwork(file) else loadSBML(file)
  for (run in 1:25) {
    state <- setNames(sample(0:1, length(net$genes), TRUE), net$genes)
    state[given$node] <- given$value
    for (time in 0:as.integer(args[2])) {
      cat(basename(file), run, time, paste0(net$genes, "=", state), "\\n")
      state <- stateTransition(net, state, type = "synchronous")
    }
  }
}
"""
PAPER_ORBIT = [
    {f"v{n}": bit for n, bit in enumerate(state, 1)} for state in ("10101010", "01010101")
]


@pytest.mark.parametrize(
    ("file", "arguments", "lasts", "is_reached"),
    [
        (
            "two_cycles.bnet",
            "--controls v4,v7 --state 11000101",
            0,
            lambda state: "".join(state[f"v{n}"] for n in range(1, 9)) == "11000101",
        ),
        (
            "two_cycles.bnet",
            "--controls v2 --orbit 01 --law pulse",
            8,
            lambda state: any(state.items() >= each.items() for each in PAPER_ORBIT),
        ),
        (
            "dna_damage.bnet",
            "--orbit-where Apoptosis=1,Proliferation=0",
            8,
            lambda state: (state["Apoptosis"], state["Proliferation"]) == ("1", "0"),
        ),
    ],
    ids=["state", "arrival after release", "not conjunctive"],
)
def test_a_plain_run_in_boolnet_reaches_the_target(
    cli, tmp_path, file, arguments, lasts, is_reached
):
    outputs = [
        part for kind in ("sbml", "bnet", "omex") for part in ("-o", tmp_path / f"run.{kind}")
    ]
    plan = cli("steer", MODELS / file, *arguments.split(), "--embed", "--json", *outputs).json
    with zipfile.ZipFile(tmp_path / "run.omex") as archive:
        archive.extract("self_running.sbml", tmp_path)
    comment = (tmp_path / "run.bnet").read_text().partition("# initial values: ")[2].split()[0]
    given = dict(pair.split("=") for pair in comment.split(","))
    assert {node for node in given if not node.startswith("clock_")} == set(plan["controls"])
    for name in ("run.sbml", "self_running.sbml"):
        species = etree.parse(tmp_path / name).iter("{*}qualitativeSpecies")
        attributes = [{etree.QName(k).localname: v for k, v in each.items()} for each in species]
        assert {
            each["id"]: each.get("initialLevel") for each in attributes
        }.items() >= given.items()
    rows = "".join(f"{node},{value}\n" for node, value in given.items())
    (tmp_path / "given.csv").write_text(f"node,value\n{rows}")

    models = [tmp_path / name for name in ("run.sbml", "run.bnet", "self_running.sbml")]
    output = run_r(PLAIN_RUNS, tmp_path / "given.csv", plan["arrival"] + lasts, *models)
    reached = {}
    for _, _, time, *values in map(str.split, output.splitlines()):
        state = dict(pair.split("=") for pair in values)
        reached.setdefault(int(time), []).append(is_reached(state))
    assert not all(reached[0])
    for time in range(plan["arrival"], plan["arrival"] + lasts + 1):
        assert reached[time] == [True] * 75
