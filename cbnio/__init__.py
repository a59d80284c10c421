"""Convert Boolean network models, find the genes to control, and compute proved schedules."""

import importlib
from typing import TYPE_CHECKING

__version__ = "0.1.0"

if TYPE_CHECKING:
    from cbnio.analysis.conjunctive.conjunctions import check as check
    from cbnio.analysis.conjunctive.structure import control_expressions as control_expressions
    from cbnio.analysis.conjunctive.structure import derived_graph as derived_graph
    from cbnio.analysis.conjunctive.structure import (
        irreducible_components as irreducible_components,
    )
    from cbnio.analysis.conjunctive.theorems import controllability as controllability
    from cbnio.analysis.interventions.intervene import intervene as intervene
    from cbnio.analysis.minimization.minimize import minimize as minimize
    from cbnio.analysis.minimization.minimum_sets import minimum_sets as minimum_sets
    from cbnio.analysis.minimization.tradeoff import tradeoff as tradeoff
    from cbnio.analysis.orbits.listing import iter_orbits as iter_orbits
    from cbnio.analysis.orbits.listing import orbits as orbits
    from cbnio.analysis.simulation.simulate import simulate as simulate
    from cbnio.analysis.steering.plan import Plan as Plan
    from cbnio.analysis.steering.steer import steer as steer
    from cbnio.batch.ensemble import rank_interventions as rank_interventions
    from cbnio.batch.row import BatchRow as BatchRow
    from cbnio.batch.run import run_batch as run_batch
    from cbnio.core.errors import CbnioError as CbnioError
    from cbnio.core.errors import CbnioWarning as CbnioWarning
    from cbnio.core.model import Model as Model
    from cbnio.core.series import Schedule as Schedule
    from cbnio.core.series import Trajectory as Trajectory
    from cbnio.export import write as write
    from cbnio.formats.declaration import Format as Format
    from cbnio.formats.files.source import Source as Source
    from cbnio.formats.models.sbml.official.validation import validate as validate
    from cbnio.formats.reading import read as read
    from cbnio.formats.reading import read_schedule as read_schedule
else:
    # Each name is imported on first use, so a command or a worker starts with only what it needs.
    _EXPORTS = {
        "analysis.conjunctive.conjunctions": ["check"],
        "analysis.conjunctive.theorems": ["controllability"],
        "analysis.minimization.minimum_sets": ["minimum_sets"],
        "analysis.minimization.tradeoff": ["tradeoff"],
        "analysis.interventions.intervene": ["intervene"],
        "analysis.minimization.minimize": ["minimize"],
        "analysis.orbits.listing": ["iter_orbits", "orbits"],
        "analysis.simulation.simulate": ["simulate"],
        "analysis.steering.plan": ["Plan"],
        "analysis.steering.steer": ["steer"],
        "analysis.conjunctive.structure": [
            "control_expressions",
            "derived_graph",
            "irreducible_components",
        ],
        "batch.ensemble": ["rank_interventions"],
        "batch.row": ["BatchRow"],
        "batch.run": ["run_batch"],
        "core.errors": ["CbnioError", "CbnioWarning"],
        "core.model": ["Model"],
        "core.series": ["Schedule", "Trajectory"],
        "export": ["write"],
        "formats.declaration": ["Format"],
        "formats.models.sbml.official.validation": ["validate"],
        "formats.reading": ["read", "read_schedule"],
        "formats.files.source": ["Source"],
    }
    _HOMES = {name: module for module, names in _EXPORTS.items() for name in names}
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name == "adapters":
            return importlib.import_module("cbnio.adapters")
        if name not in _HOMES:
            raise AttributeError(f"module 'cbnio' has no attribute {name!r}")
        found = getattr(importlib.import_module(f"cbnio.{_HOMES[name]}"), name)
        if not isinstance(found, type):
            from cbnio.adapters.arguments import lenient

            found = lenient(found)
        return globals().setdefault(name, found)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
