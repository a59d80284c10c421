"""Names that every tool accepts, the choice between an id and a label, and near misses."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping

from cbnio.core.errors import listing, warn

_IDENTIFIER = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_KEYWORDS = frozenset(
    {"true", "false", "targets", "factors"}
    | {"and", "or", "not", "none"}  # mpbn
    | {"all", "any", "maj", "sumis", "sumgt", "sumlt"}  # BoolNet
)
# BoolNet takes a network for temporal if a rule has one of these anywhere, even inside a name.
_TEMPORAL = re.compile("time(?=is|gt|lt)", re.I)


def is_identifier(name: str) -> bool:
    """Whether SBML takes this as an id."""
    return _IDENTIFIER.fullmatch(name) is not None


def is_portable(name: str) -> bool:
    """Whether BoolNet, AEON, mpbn and PyBoolNet all read this as a name."""
    return is_identifier(name) and name.lower() not in _KEYWORDS and not _TEMPORAL.search(name)


def portable_names(nodes: Collection[str]) -> dict[str, str]:
    """A portable name, unlike every other node's, for each node that lacks one.

    The spelling is the one BoolNet gives a name that it reads from SBML, so one schedule fits both.

    >>> portable_names(["NF-kB", "NF_kB", "14-3-3", "none"])
    {'NF-kB': 'NF_kB_2', '14-3-3': '_14_3_3', 'none': 'none_'}
    """
    taken = set(nodes)
    renamed = {}
    for node in nodes:
        if not is_portable(node):
            name = _TEMPORAL.sub(r"\g<0>_", re.sub(r"[^A-Za-z0-9_]+", "_", node))
            name = f"_{name}" if name[0].isdigit() else name
            renamed[node] = unused_name(name if is_portable(name) else f"{name}_", taken)
    return renamed


def unused_name(wanted: str, taken: set[str]) -> str:
    """``wanted``, with a number if it is taken. The result joins ``taken``."""
    name, number = wanted, 1
    while name in taken:
        number += 1
        name = f"{wanted}_{number}"
    taken.add(name)
    return name


def nearest_name(name: str, nodes: Iterable[str]) -> str | None:
    import difflib

    by_folded = {node.casefold(): node for node in nodes}
    close = difflib.get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.4)
    return by_folded[close[0]] if close else None


def warn_of_case_twins(nodes: Iterable[str]) -> None:
    first: dict[str, str] = {}
    twins = [
        f"{twin} / {node}"
        for node in nodes
        if (twin := first.setdefault(node.casefold(), node)) != node
    ]
    if twins:
        warn(f"these names differ only by case, and are separate nodes: {listing(twins)}")


def names_by_id(labels: Mapping[str, str]) -> dict[str, str]:
    """Each id's label if that names no other node, and otherwise the id itself.

    >>> names_by_id({"s1": "Akt", "s2": "p53", "s3": "p53", "s4": "", "s5": "s4"})
    {'s1': 'Akt', 's2': 's2', 's3': 's3', 's4': 's4', 's5': 's5'}
    """
    uses = Counter(labels.values())
    owners = {label: id_ for id_, label in labels.items() if label and uses[label] == 1}
    unlabelled = [id_ for id_, label in labels.items() if label not in owners]
    for id_ in unlabelled:
        if id_ in owners:
            unlabelled.append(owners.pop(id_))
    return {id_: label if label in owners else id_ for id_, label in labels.items()}
