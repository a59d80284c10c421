"""What every adapter checks, and a model in the form that other packages can take."""

from cbnio.adapters.implicants import any_implicant, prime_implicants
from cbnio.core.errors import CbnioError
from cbnio.core.logic.render import refuse_if_too_long_to_write
from cbnio.core.logic.rule import Rule
from cbnio.core.model import Model
from cbnio.formats.declaration import Format
from cbnio.formats.writing import renaming_for

# The other packages recurse on nesting, and those in Rust and C++ crash the process by it.
_DEEPEST_RULE = 100


def expect(given: object, kind: type, description: str) -> None:
    if not isinstance(given, kind):
        actual = f"{type(given).__module__}.{type(given).__name__}".removeprefix("builtins.")
        raise CbnioError(f"this cannot convert a {actual}", f"Give {description}")


def suited_to(format: Format, model: Model) -> Model:
    expect(model, Model, "a cbnio.Model")
    logic = {node: _shallow(node, rule) for node, rule in model.logic.items()}
    return Model(logic, model.metadata).renamed(renaming_for(model, [format]))


def _shallow(node: str, rule: Rule) -> Rule:
    """The rule, or if it is nested too deeply, an OR of ANDs that equals it."""
    depths = [0] * rule.formula.arity
    for _, operands in rule.formula.gates:
        depths.append(1 + max((depths[max(s, ~s)] for s in operands), default=0))
    if max(depths) <= _DEEPEST_RULE:
        refuse_if_too_long_to_write(rule)
        return rule
    try:
        return any_implicant(prime_implicants(node, rule)[1])
    except CbnioError as error:
        error.cause = (
            f"the rule of {node!r} is nested {max(depths):,} deep, and too large to flatten"
        )
        raise
