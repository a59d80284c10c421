"""With what time course do these controls, or a few chosen ones, reach a target?"""

from cbnio.analysis.steering.plan import Plan
from cbnio.analysis.steering.steer import steer

__all__ = ["Plan", "steer"]
