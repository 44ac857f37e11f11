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
_LONGEST_LIST = 60  # more consecutive masses than this are a scanned range, written with its zeros
_PLACES, _STRETCH_SCANS = 25, 10  # a run is judged by this many stretches of this many scans
_FILLED = 0.7  # in SIM, an average scan has this share of its stretch's ions
_FEWEST_REPEATS = 8
_REGULAR = 0.7  # a set of ions is a scan event if this share of its repeats are evenly spaced
_LASTING_SCANS = 20
_MOSTLY_REPEATED = 0.85
_MOST_GAINS = 0.002  # share of the scans; a full scan gains ions at every peak, and SIM never does
_LONGEST_TURN = 8  # the most scans after which a mass range may come round again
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
    """Which scans are SIM, in a run whose m/z values jitter or whose scans alternate.

    Scans are grouped by their set of masses, and each gets four marks:
    - `repeated`: its set comes again and again.
    - `steady`: the set's m/z values do not jitter.
    - `in_events`: the set comes at even intervals, with other scans between.
    - `lasting`: the set fills many scans in a row.
    """
    counts = np.diff(scans.first_point)
    repeated, in_events, lasting, steady = np.zeros((4, len(counts)), dtype=bool)
    for group in _alike(scans, np.flatnonzero((counts > 0) & (counts <= _MOST_SIM_IONS))):
        masses, wanders = _masses(scans, group[0]), jitters(scans.take(group))
        # SIM can monitor two m/z of one nominal mass, but then they do not jitter.
        if not _is_range(masses) and not (wanders and len(masses) < counts[group[0]]):
            gaps = np.diff(group)
            turns = gaps[1:] > 1
            regular = np.count_nonzero(turns & (gaps[1:] == gaps[:-1]))
            repeated[group] = True
            steady[group] = not wanders
            in_events[group] = regular >= max(_FEWEST_REPEATS, _REGULAR * np.count_nonzero(turns))
            lasting[group] = len(group) >= _LASTING_SCANS and group[-1] - group[0] < len(group)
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
    # Each mass gets a random number, so that their sum identifies a scan's set of masses.
    chosen, codes = scans.take(small), np.random.default_rng(0).integers(1 << 50, size=MAX_MZ + 2)
    sets = np.add.reduceat(codes[nominal_masses(chosen.mz)], chosen.first_point[:-1])
    order = np.argsort(sets, kind="stable")
    ends = [0, *(np.flatnonzero(np.diff(sets[order])) + 1).tolist(), len(order)]
    return [small[order[a:b]] for a, b in pairwise(ends) if b - a >= _FEWEST_REPEATS]


def _masses(scans: Scans, scan: int) -> set[float]:
    return set(nominal_masses(scans.mz[slice(*scans.first_point[scan : scan + 2])]).tolist())


def _omissions(scans: Scans, known: Marks) -> Marks:
    """Which other scans hold only ions of the `known` SIM scans around them: SIM with omissions."""
    counts, found = np.diff(scans.first_point), np.zeros(len(known), dtype=bool)
    others = np.flatnonzero(~known & (counts <= counts[known].max()))
    sim = np.flatnonzero(known)
    for scan, at in zip(others.tolist(), sim.searchsorted(others).tolist(), strict=True):
        near = [n for n in sim[max(at - 2, 0) : at + 2].tolist() if abs(n - scan) <= _LASTING_SCANS]
        found[scan] = _masses(scans, scan) <= set().union(*(_masses(scans, n) for n in near))
    return found


def take_turns(scans: Scans) -> bool:
    """Whether the scans alternate between mass ranges.

    Then a scan often shares next to nothing with the next one, but is like a later one.
    """

    def likeness(a: int, b: int) -> float:
        one, other = _masses(scans, a), _masses(scans, b)
        return len(one & other) / (len(one | other) or 1)

    if (last := len(scans.time_s) - 2 * _LONGEST_TURN - 1) <= 0:
        return False

    def alternates(scan: int) -> bool:
        if likeness(scan, scan + 1) >= _UNLIKE:
            return False
        for lag in range(2, _LONGEST_TURN + 1):
            comes_again = min(likeness(scan, scan + lag), likeness(scan, scan + 2 * lag)) > _ALIKE
            if comes_again and likeness(scan + lag, scan + lag + 1) < _ALIKE:
                return True
        return False

    sampled = np.linspace(0, last, _PLACES).astype(int).tolist()
    return sum(map(alternates, sampled)) > _PLACES / 4
