"""The peaks of one run, each as the ions that rise together."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from simat_gui.core.model.runs.ion_traces import IonTraces, detector_ceiling
from simat_gui.core.model.runs.run import Run, Trace
from simat_gui.core.peaks.conventions import CLEAR, USUAL_WIDTH_S
from simat_gui.core.peaks.measuring.chromatogram import chromatogram
from simat_gui.core.peaks.measuring.detect import CLIPPING, detect_peaks

_STRETCH_S = 120.0  # the noise is measured anew this often, since it grows with the bleed
_TOGETHER_WIDTHS = 0.35  # noise and isotope effects move the apexes of one compound this far
_TOGETHER_SCANS = 0.75  # a quadrupole reads its ions one after another
_WIDEST_S = 30.0  # anything wider is a hump of the baseline


@dataclass(frozen=True)
class IonApex:
    mz: float
    rt_s: float
    height: float
    width_s: float
    interval_s: float
    signal_to_noise: float
    clipped: bool


IonGroup = Sequence[IonApex]  # the tallest first


def ion_groups(
    run: Run, mz: Sequence[float], from_s: float = 0, to_s: float = np.inf
) -> list[IonGroup]:
    """A run's peaks in order of time. From the tallest down, apexes that coincide form a group."""
    time_s, traces, ceiling = run.signals[0].time_s, IonTraces(run), detector_ceiling(run)
    from_s, to_s = max(from_s, float(time_s[0])), min(to_s, float(time_s[-1]))
    apexes: list[IonApex] = []
    for start_s in np.arange(from_s, to_s, _STRETCH_S).tolist():
        end_s = min(start_s + _STRETCH_S, to_s)
        for ion in mz:
            trace = traces.trace([ion], start_s - _WIDEST_S, end_s + _WIDEST_S)
            apexes += (a for a in _apexes(trace, ion, ceiling) if start_s <= a.rt_s < end_s)
    groups: list[list[IonApex]] = []
    centres_s, reaches_s = np.zeros((2, len(apexes)))
    for apex in sorted(apexes, key=lambda one: -one.height):
        count = len(groups)
        away = np.abs(centres_s[:count] - apex.rt_s) / reaches_s[:count]
        if count and away.min() <= 1:
            if all(known.mz != apex.mz for known in groups[int(away.argmin())]):
                groups[int(away.argmin())].append(apex)
        else:
            groups.append([apex])
            centres_s[count] = apex.rt_s
            reaches_s[count] = max(
                _TOGETHER_WIDTHS * apex.width_s, _TOGETHER_SCANS * apex.interval_s
            )
    return sorted(groups, key=lambda group: group[0].rt_s)


def _apexes(trace: Trace, mz: float, ceiling: float) -> Iterator[IonApex]:
    known = np.isfinite(trace.signal[0])
    for start in np.flatnonzero(known & ~np.concatenate([[False], known[:-1]])):
        stretch = chromatogram(trace, float(trace.time_s[start]), USUAL_WIDTH_S, ceiling)
        if stretch is None:
            continue
        for peak in detect_peaks(stretch, stretch.times_s[0], stretch.times_s[-1]):
            width_s, over_noise = peak.width * stretch.interval_s, peak.height / stretch.noise
            if over_noise >= CLEAR and width_s <= _WIDEST_S:
                clipped = stretch.level[peak.apex] >= CLIPPING * ceiling
                yield IonApex(
                    mz, peak.rt_s, peak.height, width_s, stretch.interval_s, over_noise, clipped
                )
