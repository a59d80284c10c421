"""Convert Boolean network models, find the genes to control, and compute proved schedules."""

from cbnio.analysis.conjunctivity import check
from cbnio.analysis.controllable import controllability
from cbnio.analysis.minimization import minimize, minimum_sets, tradeoff
from cbnio.analysis.orbit_listing import iter_orbits, orbits
from cbnio.analysis.simulation import simulate
from cbnio.analysis.steering import Plan, steer
from cbnio.analysis.structure import control_expressions, derived_graph, irreducible_components
from cbnio.batch import BatchRow, run_batch
from cbnio.core.errors import CbnioError, CbnioWarning
from cbnio.core.model import Model
from cbnio.core.series import Schedule, Trajectory
from cbnio.export import write
from cbnio.formats.declaration import Format
from cbnio.formats.reading import read, read_schedule
from cbnio.formats.source import Source

__version__ = "0.1.0"

__all__ = [
    "BatchRow",
    "CbnioError",
    "CbnioWarning",
    "Format",
    "Model",
    "Plan",
    "Schedule",
    "Source",
    "Trajectory",
    "check",
    "control_expressions",
    "controllability",
    "derived_graph",
    "irreducible_components",
    "iter_orbits",
    "minimize",
    "minimum_sets",
    "orbits",
    "read",
    "read_schedule",
    "run_batch",
    "simulate",
    "steer",
    "tradeoff",
    "write",
]
