"""Tell SIM scans from full scans where the file does not say. SIM repeats its sets of ions."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from simat_gui.core.formats.runs.segments import FEWEST_SCANS
from simat_gui.core.model.library.spectrum import MAX_MZ, nominal_masses
from simat_gui.core.model.runs.run import Scans
from simat_gui.core.support.arrays import Ints

Marks = NDArray[np.bool_]

_MOST_SIM_IONS = 100
_LONGEST_LIST = 60  # of consecutive masses; more are a scanned range, written with its zeros
_PLACES, _STRETCH_SCANS = 25, 10  # that are sampled to judge a whole run
_FILLED = 0.7  # of a stretch's ions, in its average scan
_FEWEST_REPEATS = 8
_REGULAR = 0.7  # of an event's turns come as long after the last as that one did
_LASTING_SCANS = 20
_MOSTLY_REPEATED = 0.85
_MOST_GAINS = 0.002  # of the scans; a full scan gains ions at every peak, and SIM never does
_LONGEST_TURN = 8  # scans, that are looked through for a mass range to come round again
_UNLIKE, _ALIKE = 0.2, 0.6  # share of masses that two scans have in common


def _sampled(scans: Scans) -> list[Scans]:
    count = len(scans.time_s)
    length = min(_STRETCH_SCANS, count)
    firsts = np.linspace(0, count - length, _PLACES).astype(int).tolist()
    return [scans.span(first, first + length) for first in firsts]


def is_plain_sim(scans: Scans) -> bool:
    """Whether short stretches of the run record the very same few m/z values again and again."""
    counts = np.diff(scans.first_point)
    if counts.max() > _MOST_SIM_IONS or len(counts) < FEWEST_SCANS:
        return False
    filled = []
    for stretch in _sampled(scans):
        if ions := set(stretch.mz.tolist()):
            share = len(stretch.mz) / len(ions) / len(stretch.time_s)
            filled.append(0.0 if _is_range(ions) else share)
    return bool(filled) and float(np.median(filled)) > _FILLED


def _is_range(ions: set[float]) -> bool:
    return len(ions) > _LONGEST_LIST and max(ions) - min(ions) < len(ions) + 1


def jitters(scans: Scans) -> bool:
    """Whether the m/z of an ion wanders from scan to scan."""
    stretches = _sampled(scans)
    exact = sum(len(np.unique(stretch.mz)) for stretch in stretches)
    return exact > 1.5 * sum(len(np.unique(nominal_masses(stretch.mz))) for stretch in stretches)


def sim_scans(scans: Scans) -> Marks:
    """Which scans are SIM, in a run whose m/z values jitter or whose scans take turns."""
    counts = np.diff(scans.first_point)
    repeated, in_events, lasting, steady = np.zeros((4, len(counts)), dtype=bool)
    for own in _alike(scans, np.flatnonzero((counts > 0) & (counts <= _MOST_SIM_IONS))):
        masses, wanders = _masses(scans, own[0]), jitters(scans.take(own))
        # SIM can watch two values of one mass, but then it holds them still.
        if not _is_range(masses) and not (wanders and len(masses) < counts[own[0]]):
            gaps = np.diff(own)
            turns = gaps[1:] > 1
            regular = np.count_nonzero(turns & (gaps[1:] == gaps[:-1]))
            repeated[own] = True
            steady[own] = not wanders
            in_events[own] = regular >= max(_FEWEST_REPEATS, _REGULAR * np.count_nonzero(turns))
            lasting[own] = len(own) >= _LASTING_SCANS and own[-1] - own[0] < len(own)
    if (in_events & steady).any():  # then it is the full scans whose m/z values wander
        repeated, in_events, lasting = repeated & steady, in_events & steady, lasting & steady
    if repeated.mean() >= _MOSTLY_REPEATED:
        gains = ~repeated & ~_omissions(scans, repeated)
        if gains.mean() <= _MOST_GAINS:
            return np.ones(len(counts), dtype=bool)
    if not in_events.any():
        return in_events
    return in_events | lasting | _omissions(scans, in_events | lasting) & (counts > 0)


def _alike(scans: Scans, small: Ints) -> list[Ints]:
    """The small scans, grouped by their nominal masses. Rare sets are left out."""
    if len(small) < _FEWEST_REPEATS:
        return []
    chosen, codes = scans.take(small), np.random.default_rng(0).integers(1 << 50, size=MAX_MZ + 2)
    sets = np.add.reduceat(codes[nominal_masses(chosen.mz)], chosen.first_point[:-1])
    order = np.argsort(sets, kind="stable")
    ends = [0, *(np.flatnonzero(np.diff(sets[order])) + 1).tolist(), len(order)]
    return [small[order[a:b]] for a, b in pairwise(ends) if b - a >= _FEWEST_REPEATS]


def _masses(scans: Scans, scan: int) -> set[float]:
    return set(nominal_masses(scans.mz[slice(*scans.first_point[scan : scan + 2])]).tolist())


def _omissions(scans: Scans, known: Marks) -> Marks:
    """The other scans that hold nothing but ions of the known SIM scans around them."""
    counts, found = np.diff(scans.first_point), np.zeros(len(known), dtype=bool)
    others = np.flatnonzero(~known & (counts <= counts[known].max()))
    sim = np.flatnonzero(known)
    for scan, at in zip(others.tolist(), sim.searchsorted(others).tolist(), strict=True):
        near = [n for n in sim[max(at - 2, 0) : at + 2].tolist() if abs(n - scan) <= _LASTING_SCANS]
        found[scan] = _masses(scans, scan) <= set().union(*(_masses(scans, n) for n in near))
    return found


def take_turns(scans: Scans) -> bool:
    """Whether scans are often like a later one, and have next to nothing of the very next."""

    def likeness(a: int, b: int) -> float:
        one, other = _masses(scans, a), _masses(scans, b)
        return len(one & other) / (len(one | other) or 1)

    if (last := len(scans.time_s) - 2 * _LONGEST_TURN - 1) <= 0:
        return False
    turning = sum(
        likeness(n, n + 1) < _UNLIKE
        and any(
            min(likeness(n, n + lag), likeness(n, n + 2 * lag))
            > _ALIKE
            > likeness(n + lag, n + lag + 1)
            for lag in range(2, _LONGEST_TURN + 1)
        )
        for n in np.linspace(0, last, _PLACES).astype(int).tolist()
    )
    return turning > _PLACES / 4
