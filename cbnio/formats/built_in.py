"""The formats that come with cbnio."""

from cbnio.formats.graphs import dot, edges, graphml, sif
from cbnio.formats.models import aeon, bma, bnet, cellnopt, cnet, ginml, maboss, rules, sbml
from cbnio.formats.tables import schedules

BUILT_IN = (
    bma.FORMAT,  # the first wins a tie, and a long line of JSON can pass for a table of rules
    bnet.FORMAT,
    rules.FORMAT,
    sbml.FORMAT,
    graphml.FORMAT,
    sif.FORMAT,
    edges.FORMAT,
    dot.FORMAT,
    ginml.FORMAT,
    aeon.FORMAT,
    maboss.FORMAT,
    cnet.FORMAT,
    cellnopt.FORMAT,
    *schedules.FORMATS,
)
