"""Write a model for AEON, with the true sign on every regulation."""

from cbnio.core.logic.implicants import shallow
from cbnio.core.logic.render import SYMBOLS, render_rule
from cbnio.core.model import Model
from cbnio.formats.models import remarks
from cbnio.formats.models.descriptions import positions

_ARROWS = {"positive": "->", "negative": "-|", "dual": "-?"}
_SPELLING = SYMBOLS._replace(true="true", false="false")


def write_model(model: Model) -> str:
    """An input gets itself as its function, since AEON would otherwise take it for unknown."""
    title = " ".join(model.metadata.title.split())
    lines = [f"#name:{title}"] if title else []
    lines += remarks.comments(model)
    lines += (f"#position:{n}:{box.x:.15g},{box.y:.15g}" for n, box in positions(model).items())
    for node, rule in model.logic.items():
        lines.append(f"${node}: {render_rule(shallow(node, rule.reduced()), _SPELLING)}")
        lines += (f"{source} {_ARROWS[sign]} {node}" for source, sign in rule.signs.items())
    return "\n".join(lines) + "\n"
