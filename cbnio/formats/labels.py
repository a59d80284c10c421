"""What to call nodes that a file gives both an id and a label."""

from collections import Counter
from collections.abc import Mapping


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
