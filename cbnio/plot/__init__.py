"""Pictures of results, as SVG, PNG or PDF. They need matplotlib, which loads on first use."""

from cbnio.analysis.conjunctive.theorems import Controllability
from cbnio.analysis.minimization.results import Tradeoff
from cbnio.analysis.steering.plan import Plan
from cbnio.core.errors import CbnioError, import_optional
from cbnio.core.grid import Tabular
from cbnio.core.series import Shares, Trajectory

__all__ = ["draw"]


def draw(content: object, format: str) -> bytes:
    """The picture of a plan, a run, a table, a controllability result or a trade-off front."""
    if format not in ("svg", "png", "pdf"):
        raise CbnioError(f"cbnio cannot draw in the format {format!r}", "Choose svg, png or pdf")
    import_optional("matplotlib", "matplotlib")
    from cbnio.plot import front, heat_map, network, page, stages, timeline

    with page.own_style():
        match content:
            case Plan(verdict="yes", schedule=None):
                figure = heat_map.grid_figure(stages.stage_grid(content))
            case Plan():
                figure = timeline.plan_figure(content)
            case Trajectory():
                figure = timeline.trajectory_figure(content)
            case Shares():
                figure = heat_map.shares_figure(content)
            case Tabular():
                figure = heat_map.grid_figure(content.grid())
            case Controllability():
                figure = network.network_figure(content)
            case Tradeoff():
                figure = front.front_figure(content)
            case _:
                remedy = "Give the result of orbits, intervene, steer, simulate or tradeoff"
                raise CbnioError(f"cbnio cannot draw a {type(content).__name__}", remedy)
        return page.encoded(figure, format)
