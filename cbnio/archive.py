"""A plan as a COMBINE archive: its models, its schedule, and a SED-ML run that replays it."""

import io
import zipfile
from collections.abc import Mapping
from dataclasses import replace

from lxml import etree

from cbnio.analysis.steering.plan import Plan, proved_schedule
from cbnio.core.model import Model
from cbnio.formats import registry
from cbnio.formats.models import sbml
from cbnio.formats.writing import encode, renamed_schedule

_SELF_RUNNING = "self_running.sbml"
_EXPERIMENT = "experiment.sedml"

_SPECIFICATIONS = "http://identifiers.org/combine.specifications"
_FORMAT_URIS = {
    "sbml": f"{_SPECIFICATIONS}/sbml",
    "sedml": f"{_SPECIFICATIONS}/sed-ml",
    "csv": "http://purl.org/NET/mediatypes/text/csv",
}
_SEDML = "http://sed-ml.org/sed-ml/level1/version3"
_MATHML = "http://www.w3.org/1998/Math/MathML"
_SYNCHRONOUS_LOGICAL_SIMULATION = "KISAO:0000449"
_SPECIES_PATH = "/sbml:sbml/sbml:model/qual:listOfQualitativeSpecies/qual:qualitativeSpecies"


def pack(plan: Plan, new_names: Mapping[str, str]) -> bytes:
    """The bytes of an ``.omex`` file, in all of which the nodes have their ``new_names``."""
    schedule = renamed_schedule(proved_schedule(plan), new_names)
    # Renaming comes first, so that the clock's names avoid the new ones.
    plan = replace(
        plan,
        model=plan.model.renamed(new_names),
        controls=tuple(new_names.get(control, control) for control in plan.controls),
        schedule=schedule,
    )
    assert plan.arrival is not None
    steps = max(plan.arrival, schedule.length - 1) + (plan.period or 1)
    running = _fully_initialised(plan.self_running_model)
    running_sbml = encode(running, sbml.FORMAT)
    files = {
        "original.sbml": encode(plan.model, sbml.FORMAT),
        "controlled.sbml": encode(plan.controlled_model, sbml.FORMAT),
        _SELF_RUNNING: running_sbml,
        "schedule.csv": encode(schedule, registry.writer_for("", registry.SCHEDULES, "csv")),
        _EXPERIMENT: _experiment(running, running_sbml, plan, steps),
    }
    return _zipped({"manifest.xml": _manifest(files), **files})


def _fully_initialised(model: Model) -> Model:
    """A simulator needs a value for every node, and the plan holds whatever the others are."""
    initial = {node: model.metadata.initial.get(node, 0) for node in model.nodes}
    return Model(model.logic, replace(model.metadata, initial=initial))


def _experiment(model: Model, document: bytes, plan: Plan, steps: int) -> bytes:
    """A time course of the self-running model, with a report of every node."""
    namespaces, ids = _species_in(document)
    root = etree.Element(f"{{{_SEDML}}}sedML", level="1", version="3", nsmap=namespaces)
    course = _add(
        _add(root, "listOfSimulations"),
        "uniformTimeCourse",
        id="synchronous",
        name=f"The target {plan.target} is reached at t = {plan.arrival}",
        initialTime="0",
        outputStartTime="0",
        outputEndTime=str(steps),
        numberOfPoints=str(steps),  # SED-ML counts the intervals
    )
    _add(course, "algorithm", kisaoID=_SYNCHRONOUS_LOGICAL_SIMULATION)
    language = "urn:sedml:language:sbml"
    _add(_add(root, "listOfModels"), "model", id="model", language=language, source=_SELF_RUNNING)
    tasks = _add(root, "listOfTasks")
    _add(tasks, "task", id="run", modelReference="model", simulationReference="synchronous")
    generators = _add(root, "listOfDataGenerators")
    columns = _add(_add(_add(root, "listOfOutputs"), "report", id="trajectory"), "listOfDataSets")

    def report(key: str, label: str, **reading: str) -> None:
        generator = _add(generators, "dataGenerator", id=f"data_{key}")
        variables = _add(generator, "listOfVariables")
        _add(variables, "variable", id=f"value_{key}", taskReference="run", **reading)
        math = etree.SubElement(generator, f"{{{_MATHML}}}math", nsmap={None: _MATHML})
        _add(math, "ci").text = f"value_{key}"
        _add(columns, "dataSet", id=f"column_{key}", label=label, dataReference=f"data_{key}")

    report("time", "time", symbol="urn:sedml:symbol:time")
    for node, id_ in zip(model.nodes, ids, strict=True):
        report(f"of_{id_}", node, target=f"{_SPECIES_PATH}[@qual:id='{id_}']")
    return _serialised(root)


def _species_in(document: bytes) -> tuple[dict[str | None, str], list[str]]:
    """The namespaces that a path to a species needs, and the ids that the SBML writer chose."""
    elements = etree.iterparse(
        io.BytesIO(document), tag="{*}listOfQualitativeSpecies", huge_tree=True
    )
    _, species = next(elements)
    root = species.getroottree().getroot()
    core, qual = (str(etree.QName(each).namespace) for each in (root, species))
    ids = [each.attrib[f"{{{qual}}}id"] for each in species.iterfind("{*}qualitativeSpecies")]
    return {None: _SEDML, "sbml": core, "qual": qual}, ids


def _manifest(files: Mapping[str, bytes]) -> bytes:
    namespace = f"{_SPECIFICATIONS}/omex-manifest"
    root = etree.Element(f"{{{namespace}}}omexManifest", nsmap={None: namespace})
    _add(root, "content", location=".", format=f"{_SPECIFICATIONS}/omex")
    for name in files:
        uri, is_master = _FORMAT_URIS[name.rpartition(".")[2]], name == _EXPERIMENT
        _add(root, "content", location=f"./{name}", format=uri, master=str(is_master).lower())
    return _serialised(root)


def _add(parent: etree._Element, tag: str, **attributes: str) -> etree._Element:
    """A child in its parent's namespace."""
    return etree.SubElement(parent, etree.QName(etree.QName(parent).namespace, tag), attributes)


def _serialised(root: etree._Element) -> bytes:
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)


def _zipped(files: Mapping[str, bytes]) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)  # dated 1980, so that one plan always gives one file
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return stream.getvalue()
