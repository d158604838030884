"""Time cut into intervals, in each of which an activity is absent, free to run, or certain to."""

import numpy as np

from hybrid_rcpsp.bounds.preemptive.heavy_sets import ABSENT, CERTAIN, FREE
from hybrid_rcpsp.bounds.tables import Tables

_MAX_CUTS = 320


class Timeline:
    """It covers only `activities`, those that hold a scarce resource, and numbers them in that order."""

    def __init__(self, tables: Tables, earliest: np.ndarray, latest: np.ndarray) -> None:
        self.activities = activities = np.flatnonzero(tables.demands.any(axis=1))
        self.durations = durations = tables.durations[activities]
        self.earliest, self.latest = earliest, latest = earliest[activities], latest[activities]
        has_core = latest < earliest + durations
        times = np.unique(
            [*earliest, *(latest + durations), *latest[has_core], *(earliest + durations)[has_core]]
        )
        self.cuts = times[np.unique(np.linspace(0, len(times) - 1, _MAX_CUTS).round().astype(int))]
        self.lengths = np.diff(self.cuts)
        self.roles = self.roles_between(self.cuts)
        self.left = durations - self.lengths @ (self.roles == CERTAIN)
        """The part of each duration that is not certain to fall in a particular interval."""
        follows = earliest >= (latest + durations)[:, None]
        self.apart = tables.in_sequence[np.ix_(activities, activities)] | follows | follows.T

    def roles_between(self, cuts: np.ndarray) -> np.ndarray:
        """[interval, activity]"""
        begins, ends = cuts[:-1, None], cuts[1:, None]
        present = (self.earliest < ends) & (begins < self.latest + self.durations)
        certain = (self.latest <= begins) & (ends <= self.earliest + self.durations)
        return np.where(certain, CERTAIN, np.where(present, FREE, ABSENT)).astype(np.int8)

    def loans(self) -> list[tuple[int, int]]:
        """The neighbouring (borrower, lender) where every set that can run in the first can in the second."""
        pairs = []
        for borrowers, lenders, step in (
            (self.roles[:-1], self.roles[1:], 1),
            (self.roles[1:], self.roles[:-1], -1),
        ):
            hindered = ((borrowers == FREE) & (lenders != FREE)) | (
                (lenders == CERTAIN) & (borrowers != CERTAIN)
            )
            pairs += [
                (index + (step < 0), index + (step > 0))
                for index in np.flatnonzero(~hindered.any(axis=1)).tolist()
            ]
        return pairs

    def homes(self, sets: np.ndarray, demands: np.ndarray, capacities: np.ndarray) -> np.ndarray:
        """[set, interval]: whether the set, whose members may overlap each other, can run in the interval."""
        certain, members = self.roles == CERTAIN, sets.astype(np.float32)
        barred = (self.roles != FREE) | (certain.astype(np.float32) @ self.apart.astype(np.float32) > 0)
        fits = members @ barred.T.astype(np.float32) == 0
        for needed, free in zip((sets @ demands).T, (capacities - certain @ demands).T, strict=True):
            fits &= needed[:, None] <= free
        return fits
