"""Between arrays with a row for each state, and a `Circuit`'s integers with a bit for each."""

from collections.abc import Sequence

import numpy
from numpy.typing import NDArray

Bits = NDArray[numpy.uint8]


def packed(states: Bits) -> list[int]:
    """An integer for each column."""
    columns = numpy.packbits(states.T, axis=1, bitorder="little")
    return [int.from_bytes(column.tobytes(), "little") for column in columns]


def unpacked(columns: Sequence[int], rows: int) -> Bits:
    width = rows + 7 >> 3
    data = b"".join(column.to_bytes(width, "little") for column in columns)
    table = numpy.frombuffer(data, numpy.uint8).reshape(len(columns), width)
    return numpy.unpackbits(table, axis=1, count=rows, bitorder="little").T


def every_state(nodes: int) -> list[int]:
    """Lane s has the state whose k-th node is bit k of s."""
    codes = numpy.arange(1 << nodes, dtype=numpy.uint32)
    return [packed((codes >> k & 1).astype(numpy.uint8)[:, None])[0] for k in range(nodes)]


def bit_strings(states: Bits) -> list[str]:
    return [row.tobytes().decode() for row in numpy.ascontiguousarray(states + ord("0"))]
