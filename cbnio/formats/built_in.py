"""The formats that come with cbnio."""

from cbnio.formats.graphs import dot, edges, graphml, sif
from cbnio.formats.models import bnet, ginml, rules, sbml
from cbnio.formats.tables import schedules

BUILT_IN = (
    bnet.FORMAT,
    rules.FORMAT,
    sbml.FORMAT,
    graphml.FORMAT,
    sif.FORMAT,
    edges.FORMAT,
    dot.FORMAT,
    ginml.FORMAT,
    *schedules.FORMATS,
)
