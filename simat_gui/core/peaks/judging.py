"""Judge one target's measured peaks, against its reference and against each other."""

from dataclasses import dataclass
from itertools import chain

import numpy as np

from simat_gui.core.model.arrays import Bools, Floats, Ints
from simat_gui.core.model.peak import Flag
from simat_gui.core.model.settings import PeakSettings
from simat_gui.core.model.spectrum import mz_text
from simat_gui.core.model.target import Target
from simat_gui.core.peaks import ratios, rows
from simat_gui.core.peaks.flags import Timing, rows_of, signal_flags, timing_flags
from simat_gui.core.peaks.integration import Measurements

_MOST_BACKGROUND = 0.2  # of a peak


@dataclass(frozen=True)
class Judged:
    """The peaks of the runs that have one."""

    runs: Ints
    peaks: Measurements
    tail: float  # of the fitted shape
    expected: Floats  # [ion]: ratios to the quantifier
    usual: Floats  # [ion]: the same, as the batch has them
    verdicts: ratios.Verdicts
    flags: list[tuple[Flag, ...]]


def judge(
    target: Target,
    runs: Ints,
    peaks: Measurements,
    tail: float,
    timing: Timing,
    is_standard: Bools,
    most_area: Floats,
    rival: str,
    settings: PeakSettings,
) -> Judged:
    """`timing`, `is_standard` and `most_area` have a row for every run of the batch.

    `most_area` is the most that a fit finds on the quantifier, the target's or not. `rival` names
    an isomer that could own the peaks as well.
    """
    expected = ratios.library_ratios(target)
    if settings.ratio_reference == "standards":
        own = ratios.batch_ratios(rows.take(peaks, is_standard[runs]), fewest=1).ratio
        expected = np.where(np.isfinite(own), own, expected)
    usual = ratios.batch_ratios(peaks, fewest=3)
    verdicts = ratios.ratio_verdicts(peaks, expected, ratios.tolerances(expected, target, settings))
    lowest_area, stranger = _background(runs, verdicts, most_area)
    share = lowest_area / peaks.area[:, 0]
    # Other runs confirm the peak, and the lowest show that nothing else this large is there.
    vouched = (share < _MOST_BACKGROUND) & (peaks.doubt[:, 0] < 0.12)
    by_ions = dict(ratios.ratio_flags(peaks, target.mz, expected, verdicts, usual, vouched))
    for r in rows_of(stranger & (share > _MOST_BACKGROUND)):
        text = (
            f"The quantifier, m/z {mz_text(target.mz[0])}, may be interfered: the lowest runs have"
            f" a peak here whose ions do not fit, and it is {min(share[r], 1):.0%} of this one."
        )
        by_ions.setdefault(r, Flag("quantifier_interfered", text))
    flags: list[tuple[Flag, ...]] = [()] * len(runs)
    by_time = timing_flags(peaks, rows.take(timing, runs), settings)
    for r, flag in chain(by_time, by_ions.items(), signal_flags(peaks, settings)):
        flags[r] += (flag,)
    if rival:
        flags = [
            (*own, Flag("shared_peak", f"This peak could as well be {rival}.")) for own in flags
        ]
    return Judged(runs, peaks, tail, expected, usual.ratio, verdicts, flags)


def _background(runs: Ints, verdicts: ratios.Verdicts, most_area: Floats) -> tuple[float, bool]:
    """The quantifier's area in the batch's lowest runs, and whether that is a stranger's."""
    confirming = np.zeros(len(most_area))
    confirming[runs] = (verdicts == "ok").sum(axis=1)
    ranked = np.argsort(most_area, kind="stable")[: np.isfinite(most_area).sum()]
    if np.count_nonzero(confirming[ranked]) < 2:
        return np.inf, False
    few = max(len(ranked) // 10, 1)
    lowest = float(np.median(most_area[ranked[:few]]))
    # If the lowest runs' ions disagree where the highest runs' agree, theirs is a stranger.
    low, high = confirming[ranked[:few]].mean(), confirming[ranked[-few:]].mean()
    stranger = low < min(high, (verdicts.shape[1] - 1) / 2) and most_area[ranked[-1]] > 4 * lowest
    return lowest, bool(stranger and np.isin(ranked[:few], runs).any())
