"""Why someone should look at a peak, in words. Ion ratios have their own module."""

from collections.abc import Iterator
from dataclasses import dataclass

from simat_gui.core.model.peak import Flag
from simat_gui.core.model.settings import PeakSettings
from simat_gui.core.peaks.integration import Measurement

_MOST_DOUBT = 0.16
_FEWEST_POINTS = 2.6
_MOST_CUT, _MOST_CUT_OF_FIT = 0.08, 0.25  # a fitted shape carries on past the border


@dataclass(frozen=True)
class Timing:
    """Where a peak should be in one run, in seconds."""

    by_time_s: float | None  # from the listed RT, moved by the run's drift
    by_index_s: float | None  # from the RI
    in_batch_s: float | None = None  # from the other runs, if there are enough
    leeway_s: float = 0.0
    second_s: float | None = None

    @property
    def expected_s(self) -> float:
        return self.by_time_s or self.by_index_s or 0.0


def timing_flags(peak: Measurement, timing: Timing, settings: PeakSettings) -> Iterator[Flag]:
    tolerance_s = settings.rt_tolerance_s
    expected = [time for time in (timing.by_time_s, timing.by_index_s) if time is not None]
    off_s = min((peak.apex_s - time for time in expected), key=abs)
    if abs(off_s) > tolerance_s:
        yield Flag("rt_off", f"RT off: the peak is {_against(off_s)} expected.")
    if len(expected) == 2 and abs(expected[0] - expected[1]) > tolerance_s:
        yield Flag(
            "rt_ri_conflict",
            f"RT and RI conflict: the listed RT gives {expected[0] / 60:.3f} min and the RI"
            f" {expected[1] / 60:.3f} min. The peak is at {peak.apex_s / 60:.3f} min.",
        )
    if timing.in_batch_s is not None:
        off_s = peak.apex_s - timing.in_batch_s
        if abs(off_s) > 3 * timing.leeway_s + 0.1 * peak.width_s:
            text = f"Unlike the rest of the batch: {_against(off_s)} the other runs put it."
            yield Flag("unlike_batch", text)
    if timing.second_s is not None:
        text = f"Close second candidate: the peak at {timing.second_s / 60:.3f} min fits nearly as well."
        yield Flag("second_candidate", text)


def _against(off_s: float) -> str:
    return f"{abs(off_s):.1f} s {'later' if off_s > 0 else 'earlier'} than"


def signal_flags(
    peak: Measurement, usual_width_s: float | None, settings: PeakSettings
) -> Iterator[Flag]:
    if peak.clipped[0]:
        yield Flag(
            "clipped", "Clipped: the quantifier overloaded the detector, so the area is too low."
        )
    if peak.cut > (_MOST_CUT_OF_FIT if peak.how == "fit" else _MOST_CUT):
        text = f"Cut by a segment border: monitoring stops at {min(peak.cut, 1):.0%} of the peak's height."
        yield Flag("cut", text)
    if peak.points < _FEWEST_POINTS:
        yield Flag("few_points", f"Too few points: about {peak.points:.0f} scans cross the peak.")
    weak = peak.signal_to_noise < settings.min_signal_to_noise
    if weak:
        text = f"Low signal to noise: {peak.signal_to_noise:.1f}, under {settings.min_signal_to_noise:g}."
        yield Flag("low_signal", text)
    if peak.split:
        yield Flag("poor_shape", "Poor shape: the peak is split, and both tops were taken as one.")
    elif peak.valley > 0.3:
        text = f"Poor shape: it joins a neighbour at {min(peak.valley, 1):.0%} of its height."
        yield Flag("poor_shape", text)
    elif peak.doubt[0] > _MOST_DOUBT and not weak:
        text = (
            "Poor shape: the peak hardly stands out from what lies under it, so its area may be"
            f" {min(peak.doubt[0], 1):.0%} off."
        )
        yield Flag("poor_shape", text)
    if usual_width_s and not peak.clipped[0] and not 0.55 < peak.width_s / usual_width_s < 1.8:
        text = f"Unlike the rest of the batch: {peak.width_s:.1f} s wide, and {usual_width_s:.1f} s elsewhere."
        yield Flag("unlike_batch", text)
