"""The smallest control sets: one of them, all of them, or the front of size against time."""

from cbnio.analysis.minimization.enumeration import minimum_sets
from cbnio.analysis.minimization.front import tradeoff
from cbnio.analysis.minimization.results import Minimum, MinimumSets, Point, Tradeoff
from cbnio.analysis.minimization.smallest import minimize

__all__ = ["Minimum", "MinimumSets", "Point", "Tradeoff", "minimize", "minimum_sets", "tradeoff"]
