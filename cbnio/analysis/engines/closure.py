"""Values that no update can undo, and those that follow from them in any order (R6)."""

from collections.abc import Collection, Iterator, Mapping

from cbnio.analysis.engines.circuit import Knowledge, circuit_of
from cbnio.core.model import Model
from cbnio.core.states import Partial


def closed_part(model: Model, values: Mapping[int, int], held: Collection[int] = ()) -> Partial:
    """The largest part of ``values`` in which each is held, or given by its rule from that part."""
    rules = circuit_of(model).rules
    now = Knowledge.of(len(rules), values.items())
    pending = list(values)
    while pending:
        node = pending.pop()
        own = now.on[node], now.off[node]
        if own != (0, 0) and node not in held:
            regulators, formula = rules[node]
            on, off = [now.on[n] for n in regulators], [now.off[n] for n in regulators]
            if formula.evaluate(on, off) != own:
                now.on[node] = now.off[node] = 0
                pending += model.wiring.successors[node]
    return now.known()


def spreading(
    model: Model, closed: Mapping[int, int], unknown: Collection[int] = ()
) -> Iterator[Partial]:
    """The new values that are certain after each round, in which every node updates.

    The rules of the nodes in ``unknown`` are not trusted.
    """
    rules, successors = circuit_of(model).rules, model.wiring.successors
    now = Knowledge.of(len(rules), closed.items())
    pending: Collection[int] = range(len(rules))
    while True:
        new = {}
        for node in pending:
            if not (now.on[node] or now.off[node] or node in unknown):
                regulators, formula = rules[node]
                on, off = [now.on[n] for n in regulators], [now.off[n] for n in regulators]
                if (result := formula.evaluate(on, off)) != (0, 0):
                    new[node] = result[0]
        if not new:
            return
        yield new
        now.assign(new.items())
        pending = {successor for node in new for successor in successors[node]}


def spread(model: Model, closed: Mapping[int, int], unknown: Collection[int] = ()) -> Partial:
    """Closed or held values, with all that follow from them."""
    values = dict(closed)
    for new in spreading(model, closed, unknown):
        values |= new
    return values
