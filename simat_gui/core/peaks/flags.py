"""Why someone should look at a peak, in words. Ion ratios have their own module."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from simat_gui.core.model.arrays import Bools, Floats
from simat_gui.core.model.peak import Flag
from simat_gui.core.model.settings import PeakSettings
from simat_gui.core.peaks.integration import Measurements

Flags: TypeAlias = Iterator[tuple[int, Flag]]  # each with the row of its peak

CLIPPED = Flag(
    "clipped", "Clipped: the quantifier overloaded the detector, so the area is too low."
)
_MOST_DOUBT = 0.16
_FEWEST_POINTS = 2.6
_MOST_CUT, _MOST_CUT_OF_FIT = 0.08, 0.25  # a fitted shape carries on past the border


@dataclass(frozen=True)
class Timing:
    """Where the peak should be in each run, in seconds; NaN where there is no such time."""

    expected_s: Floats  # the listed time, moved by the run's drift
    by_index_s: Floats  # from the RI, if the target has an RT as well
    in_batch_s: Floats  # from the other runs
    leeway_s: Floats
    second_s: Floats  # of a close second candidate


def rows_of(mask: Bools) -> list[int]:
    found: list[int] = np.flatnonzero(mask).tolist()
    return found


def timing_flags(peaks: Measurements, timing: Timing, settings: PeakSettings) -> Flags:
    apex_s, by_time_s, by_index_s = peaks.apex_s, timing.expected_s, timing.by_index_s
    nearer_index = np.abs(apex_s - by_index_s) < np.abs(apex_s - by_time_s)
    off_s = apex_s - np.where(nearer_index, by_index_s, by_time_s)
    for r in rows_of(np.abs(off_s) > settings.rt_tolerance_s):
        yield r, Flag("rt_off", f"RT off: the peak is {_against(off_s[r])} expected.")
    for r in rows_of(np.abs(by_time_s - by_index_s) > settings.rt_tolerance_s):
        text = (
            f"RT and RI conflict: the listed RT gives {by_time_s[r] / 60:.3f} min and the RI"
            f" {by_index_s[r] / 60:.3f} min. The peak is at {apex_s[r] / 60:.3f} min."
        )
        yield r, Flag("rt_ri_conflict", text)
    off_s = apex_s - timing.in_batch_s
    for r in rows_of(np.abs(off_s) > 3 * timing.leeway_s + 0.1 * peaks.width_s):
        text = f"Unlike the rest of the batch: {_against(off_s[r])} the other runs put it."
        yield r, Flag("unlike_batch", text)
    for r in rows_of(np.isfinite(timing.second_s)):
        text = f"the peak at {timing.second_s[r] / 60:.3f} min fits nearly as well."
        yield r, Flag("second_candidate", f"Close second candidate: {text}")


def _against(off_s: float) -> str:
    return f"{abs(off_s):.1f} s {'later' if off_s > 0 else 'earlier'} than"


def signal_flags(peaks: Measurements, settings: PeakSettings) -> Flags:
    for r in rows_of(peaks.clipped[:, 0]):
        yield r, CLIPPED
    for r in rows_of(peaks.cut > np.where(peaks.how == "fit", _MOST_CUT_OF_FIT, _MOST_CUT)):
        text = f"monitoring stops at {min(peaks.cut[r], 1):.0%} of the peak's height."
        yield r, Flag("cut", f"Cut by a segment border: {text}")
    for r in rows_of(peaks.points < _FEWEST_POINTS):
        text = f"Too few points: about {peaks.points[r]:.0f} scans cross the peak."
        yield r, Flag("few_points", text)
    least = settings.min_signal_to_noise
    for r in rows_of(weak := peaks.signal_to_noise < least):
        text = f"Low signal to noise: {peaks.signal_to_noise[r]:.1f}, under {least:g}."
        yield r, Flag("low_signal", text)
    joined, doubt = peaks.valley > 0.3, peaks.doubt[:, 0]
    for r in rows_of(peaks.split | joined | ((doubt > _MOST_DOUBT) & ~weak)):
        if peaks.split[r]:
            text = "the peak is split, and both tops were taken as one"
        elif joined[r]:
            text = f"it joins a neighbour at {min(peaks.valley[r], 1):.0%} of its height"
        else:
            text = (
                "the peak hardly stands out from what lies under it, so its area may be"
                f" {min(doubt[r], 1):.0%} off"
            )
        yield r, Flag("poor_shape", f"Poor shape: {text}.")
    if len(width_s := peaks.width_s) >= 3 and (usual_s := np.median(width_s)):
        usual = (width_s > 0.55 * usual_s) & (width_s < 1.8 * usual_s)
        for r in rows_of(~usual & ~peaks.clipped[:, 0]):
            text = f"{width_s[r]:.1f} s wide, and {usual_s:.1f} s elsewhere."
            yield r, Flag("unlike_batch", f"Unlike the rest of the batch: {text}")
