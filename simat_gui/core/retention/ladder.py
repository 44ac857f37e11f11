"""An RI table from a full-scan run of n-alkanes, with nothing else given."""

from itertools import pairwise

import numpy as np

from simat_gui.core.model.method.retention import RiTable
from simat_gui.core.model.runs.ion_traces import full_scan_trace
from simat_gui.core.model.runs.run import Run
from simat_gui.core.support.arrays import vertex_offset

_ALKYL = np.array([57, 71, 85])
_FEWEST_ALKANES = 5


def alkane_ladder(run: Run) -> RiTable | None:
    """None unless the run has a regular series of alkanes, numbered beyond doubt by molecular ions."""
    scans = run.full_scan
    if scans is None or run.apex_ri is not None or len(scans.time_s) < 50:
        return None
    alkyl = np.nan_to_num(full_scan_trace(scans, _ALKYL, 0, np.inf).signal)
    level = alkyl.sum(axis=0)
    typical = (
        (alkyl[0] > alkyl[1])
        & (alkyl[1] > alkyl[2])
        & (alkyl[2] > 0.15 * alkyl[0])
        & (level > 0.2 * scans.tic())
    )
    tops = (
        np.flatnonzero((level[1:-1] > level[:-2]) & (level[1:-1] >= level[2:]) & typical[1:-1]) + 1
    )
    tops = np.array(
        [t for t in tops if level[t] >= level[np.abs(scans.time_s - scans.time_s[t]) < 3].max()],
        dtype=int,
    )
    if len(tops) < _FEWEST_ALKANES:
        return None
    tops = tops[level[tops] > 0.1 * np.sort(level[tops])[-_FEWEST_ALKANES]]
    # The series ends where a gap is out of step with the one before it.
    gaps = np.diff(scans.time_s[tops])
    breaks = [
        0,
        *(np.flatnonzero(np.abs(np.log(gaps[1:] / gaps[:-1])) > 0.5) + 1).tolist(),
        len(gaps),
    ]
    first, last = max(pairwise(breaks), key=lambda span: span[1] - span[0])
    tops = tops[first : last + 1]
    votes = np.zeros(60, dtype=int)
    for position, top in enumerate(tops):
        start_s, end_s = scans.time_s[top - 1], scans.time_s[top + 1] + 1e-6
        traces = (
            full_scan_trace(scans, 14 * np.arange(5, 60) + extra, start_s, end_s)
            for extra in (2, 1)
        )
        even, odd = (np.nan_to_num(trace.signal).sum(axis=1) for trace in traces)
        # A fragment CnH2n+1 is stronger than its isotope peak; a molecular ion has no such fragment.
        molecular = np.where(even > odd, even, 0)
        if molecular.any() and (carbons := 5 + int(molecular.argmax())) > position:
            votes[carbons - position] += 1
    runner_up, best = np.sort(votes)[-2:]
    if len(tops) < _FEWEST_ALKANES or best < max(3, 2 * runner_up):
        return None
    left, middle, right = (level[tops + step].astype(float) for step in (-1, 0, 1))
    apex = tops + vertex_offset(left, middle, right)
    times = np.interp(apex, np.arange(len(level)), scans.time_s) / 60
    return RiTable(
        tuple(times.round(4).tolist()),
        tuple((100.0 * (votes.argmax() + np.arange(len(tops)))).tolist()),
    )
