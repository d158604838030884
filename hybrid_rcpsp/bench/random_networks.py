"""Random precedence networks with an exact number of arcs, none of which the others imply.

Activities are 0 to size - 1, and arcs point upward. The count includes the arcs from the dummy source to
each activity without a predecessor, and likewise to the sink, but those are not listed.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from random import Random

_ENDS = 3  # start and finish activities, as in PSPLIB
_SPAN = 120  # the longest arc, which keeps the test for implied arcs local however large the network is
_PATIENCE = 300  # refused arcs in a row, after which a network counts as full
_ATTEMPTS = 5


def arc_range(size: int) -> tuple[int, int]:
    """From one chain to two fully linked layers."""
    return size + 1, size + max(size, size * size // 4)


def random_network(size: int, arcs: int, rng: Random) -> list[set[int]]:
    """Each activity's successors."""
    for _ in range(_ATTEMPTS if arcs <= 4 * size else 0):
        network = _Growing(size, max(3, math.ceil(1.4 * arcs / (size + 2))), rng)
        if network.grow(arcs):
            return network.successors
    return _layered(size, arcs, rng)


class _Growing:
    """Each activity gets a random predecessor, then a successor if it has none, and then more arcs."""

    def __init__(self, size: int, degree: int, rng: Random) -> None:
        self.successors: list[set[int]] = [set() for _ in range(size)]
        self._predecessors: list[set[int]] = [set() for _ in range(size)]
        self._size, self._degree, self._rng = size, degree, rng

    def grow(self, arcs: int) -> bool:
        # A forest has one arc into each activity, and each of its leaves needs one more.
        leaves = self._plant(arcs - self._size)
        for leaf in leaves:
            if leaf < self._size - _ENDS:
                any(self._try_arc_from(leaf) for _ in range(30))
        missing, refused = arcs - self._size - len(leaves), 0
        inner = [activity for activity in range(self._size) if self.successors[activity]]
        while missing and inner and refused < _PATIENCE:
            added = self._try_arc_from(self._rng.choice(inner))
            missing, refused = missing - added, 0 if added else refused + 1
        return not missing

    def _plant(self, most_leaves: int) -> list[int]:
        starts = min(_ENDS, most_leaves, self._size)
        branchings = most_leaves - starts
        for activity in range(starts, self._size):
            may_branch = self._rng.random() * (self._size - activity) < 2 * branchings and branchings > 0
            room = self._degree if may_branch else 1
            earlier = range(max(0, activity - _SPAN), activity)
            before = self._rng.choice([other for other in earlier if len(self.successors[other]) < room])
            branchings -= bool(self.successors[before])
            self._link(before, activity)
        return [activity for activity in range(self._size) if not self.successors[activity]]

    def _try_arc_from(self, before: int) -> bool:
        after = self._rng.randint(before + 1, min(self._size - 1, before + _SPAN))
        if (
            len(self.successors[before]) >= self._degree
            or not 0 < len(self._predecessors[after]) < self._degree
        ):
            return False
        # An arc from before or its ancestors to after or its descendants would be implied by the new one.
        above = _reached(before, self._predecessors, after - _SPAN, before)
        below = _reached(after, self.successors, after, before + _SPAN)
        if any(not self.successors[ancestor].isdisjoint(below) for ancestor in above):
            return False
        if after in _reached(before, self.successors, before, after):
            return False
        self._link(before, after)
        return True

    def _link(self, before: int, after: int) -> None:
        self.successors[before].add(after)
        self._predecessors[after].add(before)


def _reached(origin: int, neighbours: list[set[int]], low: int, high: int) -> set[int]:
    reached, waiting = {origin}, [origin]
    while waiting:
        for neighbour in neighbours[waiting.pop()]:
            if low <= neighbour <= high and neighbour not in reached:
                reached.add(neighbour)
                waiting.append(neighbour)
    return reached


def _layered(size: int, arcs: int, rng: Random) -> list[set[int]]:
    """For dense and tiny networks. Arcs that only join neighbouring layers never imply one another."""
    layers = _layers(size, _width(size, arcs))
    successors: list[set[int]] = [set() for _ in range(size)]
    for upper, lower in pairwise(layers):
        for index, before in enumerate(rng.sample(upper, len(upper))):
            successors[before].add(lower[index % len(lower)])
    missing = arcs - size - len(layers[0])
    spare = _most_arcs(size, len(layers[0])) - size - len(layers[0])
    for before, after in list(_unlinked(layers, successors)):
        if rng.random() * spare < missing:
            successors[before].add(after)
            missing -= 1
        spare -= 1
    return successors


def _unlinked(layers: list[range], successors: list[set[int]]) -> Iterator[tuple[int, int]]:
    for upper, lower in pairwise(layers):
        yield from ((before, after) for before in upper for after in lower if after not in successors[before])


def _width(size: int, arcs: int) -> int:
    """Wide enough to leave a choice of arcs, where any width does."""
    fitting = [width for width in range(1, min(size, arcs - size) + 1) if _most_arcs(size, width) >= arcs]
    return next((width for width in fitting if _most_arcs(size, width) >= 2 * arcs), fitting[0])


def _layers(size: int, width: int) -> list[range]:
    return [range(first, min(size, first + width)) for first in range(0, size, width)]


def _most_arcs(size: int, width: int) -> int:
    """Each activity follows the whole layer before its own; the first and last layers meet the dummies."""
    return width + (size - width) * width + (size % width or width)
