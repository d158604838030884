"""Choosing the spans of time on which energetic reasoning is worth its cost."""

import numpy as np

from hybrid_rcpsp.bounds.tables import Tables

_CELLS = 600_000


def tightest_spans(tables: Tables, earliest: np.ndarray, latest: np.ndarray) -> list[tuple[int, int, int]]:
    """The (resource column, begin, end) in which an activity may be short of room, tightest first.

    Floating point chooses them, and the kernel then reasons about them exactly.
    """
    durations = tables.durations
    count = int((_CELLS / len(durations)) ** 0.5)
    begins = _thinned(earliest, count)
    ends = _thinned(-latest - durations, count) * -1
    lengths = (ends - begins[:, None]).astype(np.float32)
    after_begin = np.clip(earliest + durations - begins[:, None], 0, durations).astype(np.float32)
    before_end = np.clip(ends[:, None] - latest, 0, durations).astype(np.float32)
    overlaps = np.minimum(np.minimum(after_begin[:, None], before_end), np.maximum(0, lengths)[:, :, None])
    shares = (tables.demands / tables.capacities).astype(np.float32)
    slacks = np.where(lengths[:, :, None] > 0, lengths[:, :, None] - overlaps @ shares, np.inf)
    # Neighbouring spans are alike, so only the best for each begin and for each end are kept.
    best = (slacks == slacks.min(axis=0)) | (slacks == slacks.min(axis=1)[:, None])
    largest = (shares * np.minimum(durations, latest - earliest)[:, None]).max(axis=0)
    rows, columns, resources = np.nonzero(best & (slacks < 2 * largest))
    order = np.argsort(slacks[rows, columns, resources] / lengths[rows, columns], kind="stable")
    chosen = resources[order], begins[rows[order]], ends[columns[order]]
    return list(zip(*(part.tolist() for part in chosen), strict=True))


def _thinned(times: np.ndarray, count: int) -> np.ndarray:
    distinct = np.unique(times)
    return distinct[np.unique(np.linspace(0, len(distinct) - 1, count).astype(int))]
