"""What a formula really depends on, and how, decided by its logic and not its spelling.

Narrow formulas use a truth table held in one integer. Wide ones are sampled, and the SAT solver
settles what sampling leaves open.
"""

import random
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial
from typing import Literal

from cbnio.core.logic.gates import Gates
from cbnio.core.logic.sat import Solver, implication_clauses
from cbnio.core.runtime import check_time

Sign = Literal["positive", "negative", "dual"]

_WIDEST_TABLE = 16
_WIDEST_SAMPLED = 128
_SAMPLES = 1024
_SIGN: dict[tuple[bool, bool], Sign | None] = {
    (False, False): None,
    (True, False): "positive",
    (False, True): "negative",
    (True, True): "dual",
}


def signs(formula: Gates) -> tuple[Sign | None, ...]:
    """For each variable: can switching it on raise the result, lower it, both, or neither?"""
    check_time()
    effects: Iterable[tuple[bool, bool]]
    if _reads_each_slot_once(formula):
        effects = spelled_effects(formula)
    elif formula.arity <= _WIDEST_TABLE:
        effects = _effects_by_table(formula)
    else:
        effects = _effects_by_search(formula)
    return tuple(_SIGN[effect] for effect in effects)


def conjunction_counterexample(
    formula: Gates, signs: Sequence[Sign | None]
) -> tuple[int, ...] | None:
    """Values at which the formula differs from the AND of its essential variables, if any."""
    all_on = (1,) * formula.arity
    if not formula.table(all_on):
        return all_on
    if formula.output >= 0 and all(
        is_and and min(operands, default=0) >= 0 for is_and, operands in formula.gates
    ):
        return None
    spare = next(dispensable(formula, signs), None)
    if spare is not None:
        return tuple(int(variable != spare) for variable in range(formula.arity))
    if all(sign in ("positive", None) for sign in signs):
        return None
    with Solver() as solver:
        variables = _constrained_copy(solver, formula, True)
        solver.add([-variables[variable] for variable, sign in enumerate(signs) if sign])
        solver.solve()
        return tuple(solver.values(variables))


def dispensable(formula: Gates, signs: Sequence[Sign | None]) -> Iterator[int]:
    """The essential variables that can be the only one off while the result stays 1."""
    lanes = (1 << formula.arity) - 1
    stays_on = formula.table([lanes ^ 1 << variable for variable in range(formula.arity)], lanes)
    return (variable for variable, sign in enumerate(signs) if sign and stays_on >> variable & 1)


def spelled_effects(formula: Gates) -> Iterator[tuple[bool, bool]]:
    """Whether each variable stands under an even, and under an odd, number of negations."""
    slots = formula.arity + len(formula.gates)
    reached = [False] * (2 * slots)
    reached[formula.output] = True
    for slot in range(slots - 1, formula.arity - 1, -1):
        for literal in formula.gates[slot - formula.arity][1]:
            reached[literal] |= reached[slot]
            reached[~literal] |= reached[~slot]
    return ((reached[variable], reached[~variable]) for variable in range(formula.arity))


def _reads_each_slot_once(formula: Gates) -> bool:
    if formula.size > formula.arity + len(formula.gates):
        return False
    used = {max(literal, ~literal) for _, operands in formula.gates for literal in operands}
    return len(used) == formula.size


@cache
def _truth_columns(arity: int) -> tuple[int, ...]:
    lanes = (1 << (1 << arity)) - 1
    return tuple(lanes // ((1 << (1 << v)) + 1) << (1 << v) for v in range(arity))


def _effects_by_table(formula: Gates) -> Iterator[tuple[bool, bool]]:
    columns = _truth_columns(formula.arity)
    table = formula.table(columns, (1 << (1 << formula.arity)) - 1)
    for variable, column in enumerate(columns):
        when_on, when_off = (table & column) >> (1 << variable), table & ~column
        yield bool(when_on & ~when_off), bool(when_off & ~when_on)


def _effects_by_search(formula: Gates) -> list[tuple[bool, bool]]:
    """Sampling shows most effects. For the rest, ask for two points that differ in one variable."""
    possible = list(spelled_effects(formula))
    shown = _effects_by_sampling(formula, possible)
    if shown == possible:
        return shown
    with Solver() as solver:
        true_at = _constrained_copy(solver, formula, True)
        false_at = _constrained_copy(solver, formula, False)
        agree = solver.variables(formula.arity)
        for same, one, other in zip(agree, true_at, false_at, strict=True):
            solver.extend([[-same, -one, other], [-same, one, -other]])
        for variable, (may_raise, may_lower) in enumerate(possible):
            rest = [*agree[:variable], *agree[variable + 1 :]]
            one, other = true_at[variable], false_at[variable]
            raises, lowers = shown[variable]
            shown[variable] = (
                raises or (may_raise and bool(solver.solve([*rest, one, -other]))),
                lowers or (may_lower and bool(solver.solve([*rest, -one, other]))),
            )
    return shown


def _effects_by_sampling(
    formula: Gates, possible: list[tuple[bool, bool]]
) -> list[tuple[bool, bool]]:
    """Evaluate random points, and each with one variable flipped, in one pass."""
    if formula.arity > _WIDEST_SAMPLED:
        return [(False, False)] * formula.arity
    bits = partial(random.Random(0).getrandbits, _SAMPLES // 4)
    block = (1 << _SAMPLES) - 1
    points = []
    for may_raise, _ in possible:
        # Thresholds are sensitive only at the right share of activators, so try several shares.
        shares = (bits() & bits(), bits(), bits() | bits(), bits() | bits() | bits())
        point = sum(share << n * _SAMPLES // 4 for n, share in enumerate(shares))
        points.append(point if may_raise else block ^ point)
    lanes = (1 << _SAMPLES * (formula.arity + 1)) - 1
    copies = lanes // block
    columns = [point * copies ^ block << _SAMPLES * n for n, point in enumerate(points, 1)]
    table = formula.table(columns, lanes)
    effects = []
    for n, point in enumerate(points, 1):
        changed = (table ^ table >> _SAMPLES * n) & block
        effects.append((bool(changed & ~(table ^ point)), bool(changed & (table ^ point))))
    return effects


def _constrained_copy(solver: Solver, formula: Gates, result: bool) -> list[int]:
    """New variables, on which the formula must give ``result``."""
    variables = solver.variables(formula.arity)
    holds = solver.variable()
    solver.add([holds])
    negated = [-variable for variable in variables]
    solver.extend(
        implication_clauses(holds, formula, result, (variables, negated), solver.variable)
    )
    return variables
