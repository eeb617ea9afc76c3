"""The compiled loops of expected coverage.

`uncovered` has each topic's weight times its chance of being uncovered. Item i has the topics
`columns[starts[i]:stops[i]]`. Every gain is summed in the same order and nothing uses fastmath, so
a comparison comes out the same on every path and machine. The kernels are also right as Python.

Kernels that call each other must share a file, or numba's cache would miss an edit to one.
"""

import heapq
from typing import Any

import numpy as np

from s3mor.items import Columns, Floats, Offsets
from s3mor.jit import kernel, scanning_kernel, uint32, uint64


@kernel
def gain(uncovered: Floats, columns: Columns, start: int, stop: int, p: float) -> float:
    total = 0.0
    for entry in range(start, stop):
        total += uncovered[uint32(columns[uint64(entry)])]
    return float(p * total)


@kernel
def add(uncovered: Floats, columns: Columns, start: int, stop: int, p: float) -> float:
    """Add an item, and return what it gained."""
    total = 0.0
    for entry in range(start, stop):
        topic = uint32(columns[uint64(entry)])
        total += uncovered[topic]
        uncovered[topic] *= 1 - p
    return float(p * total)


@kernel
def item_gain(uncovered: Floats, columns: Columns, p: float) -> float:
    return gain(uncovered, columns, 0, len(columns), p)


@kernel
def add_item(uncovered: Floats, columns: Columns, p: float) -> None:
    add(uncovered, columns, 0, len(columns), p)


@scanning_kernel
def add_in_turn(
    uncovered: Floats, starts: Offsets, stops: Offsets, columns: Columns, p: Floats, gains: Any
) -> None:
    for i in range(len(p)):
        gains[i] = add(uncovered, columns, starts[i], stops[i], p[i])


@scanning_kernel
def values(
    uncovered: Floats, starts: Offsets, stops: Offsets, columns: Columns, p: Floats,
    groups: Offsets, count: int,
) -> Floats:  # fmt: skip
    first, following = (
        np.full(count, -1),
        np.empty(len(p), np.int64),
    )  # a linked list for each group
    for i in range(len(p) - 1, -1, -1):
        first[groups[i]], following[i] = i, first[groups[i]]
    totals, state = np.zeros(count), np.asarray(uncovered).copy()
    for group in range(count):
        i = first[group]
        while i >= 0:
            totals[group] += add(state, columns, starts[i], stops[i], p[i])
            i = following[i]
        i = first[group]
        while i >= 0:  # undo that, which is quicker than to copy the state again
            for entry in range(starts[i], stops[i]):
                state[columns[entry]] = uncovered[columns[entry]]
            i = following[i]
    return totals


@scanning_kernel
def first_reaching(
    uncovered: Floats, heaviest: float,
    starts: Offsets, stops: Offsets, columns: Columns, p: Floats, start: int, bar: float,
) -> tuple[int, int]:  # fmt: skip
    """Also return the number of gains computed."""
    computed = 0
    for index in range(start, len(p)):
        i = uint64(index)
        if p[i] * ((stops[i] - starts[i]) * heaviest) >= bar:  # a quick bound that most items fail
            computed += 1
            if gain(uncovered, columns, starts[i], stops[i], p[i]) >= bar:
                return index, computed
    return len(p), computed


@scanning_kernel
def top_gains(
    uncovered: Floats, heaviest: float,
    starts: Offsets, stops: Offsets, columns: Columns, p: Floats,
    bounds: Floats, count: int, among: Offsets | None,
) -> tuple[list[int], int]:  # fmt: skip
    """Also return the number of gains computed."""
    leaders, bar, computed = [(-1.0, 1)] * count, -1.0, 0
    for place in range(len(p) if among is None else len(among)):
        index = place if among is None else among[place]
        i = uint64(index)
        if bounds[i] > bar:
            bounds[i] = min(bounds[i], p[i] * ((stops[i] - starts[i]) * heaviest))
            if bounds[i] > bar:
                bounds[i] = gain(uncovered, columns, starts[i], stops[i], p[i])
                computed += 1
                if bounds[i] > bar:
                    heapq.heapreplace(leaders, (bounds[i], -index))
                    bar = leaders[0][0]
    ascending = [heapq.heappop(leaders) for _ in range(count)]
    return [-negated for value, negated in ascending[::-1] if value >= 0], computed
