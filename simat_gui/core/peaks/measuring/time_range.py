"""A range of time as one area, over a horizontal baseline: a family of isomers, or a hump."""

import numpy as np
from msgspec.structs import replace

from simat_gui.core.model.results.peak import Flag, IonPeak, Peak
from simat_gui.core.model.runs.noise import DETECTION_LIMIT, baseline_noise
from simat_gui.core.model.runs.run import Trace
from simat_gui.core.peaks.conventions import CLEAR, FEWEST_SCANS, USUAL_WIDTH_S
from simat_gui.core.peaks.measuring.flags import CLIPPED

MARGIN_S = 10.0  # of trace, kept either side
_LEAST_COVERED = 0.99  # of the range, by scans
_WEAK = Flag("low_signal", "Low signal: the noise of the baseline could move this area by a tenth.")


def range_peak(
    run: str,
    target: str,
    mz: tuple[float, ...],
    raw: Trace,
    ends_s: tuple[float, float],
    ceiling: float,
) -> Peak:
    """The area of a range of time, as a peak whose time is the start of the range."""
    inside, (start_s, end_s) = raw.between(*ends_s), ends_s
    time_s, signal = inside.time_s.astype(float), inside.signal.astype(float)
    kept = Trace(raw.time_s.astype(np.float32), raw.signal)
    blank = Peak(run, target, "not_monitored", start_s / 60, tuple(map(IonPeak, mz)), trace=kept)
    steps_s = np.diff(time_s)
    if (
        len(time_s) < FEWEST_SCANS
        or np.isnan(signal[0]).any()
        or (np.ptp(time_s) + 2 * np.median(steps_s) < _LEAST_COVERED * (end_s - start_s))
    ):
        return replace(blank, remark="The run did not record the quantifier over the whole range.")
    # The baseline is the mean of the trace over a peak's width, at the lower end.
    at_ends = time_s <= time_s[0] + USUAL_WIDTH_S, time_s >= time_s[-1] - USUAL_WIDTH_S
    levels = np.minimum(*(signal[:, scans].mean(axis=1) for scans in at_ends))
    net = signal - levels[:, None]
    areas, heights, noise = np.trapezoid(net, time_s), net.max(axis=1), baseline_noise(signal[0])
    # The baseline's own error spreads over the whole range.
    error = noise * np.ptp(time_s) / np.sqrt(min(scans.sum() for scans in at_ends))
    faint = areas[0] < DETECTION_LIMIT * error and heights[0] < CLEAR * noise
    if faint or areas[0] <= 0:
        return replace(blank, status="absent", remark="Nothing in the range rises above the noise.")
    rows = zip(mz, areas.tolist(), heights.tolist(), levels.tolist(), strict=True)
    ions = tuple(
        IonPeak(ion) if np.isnan(area)
        else IonPeak(ion, max(area, 0), height, max(area, 0) / float(areas[0]), baseline=(level, level))
        for ion, area, height, level in rows
    )  # fmt: skip
    flags = [CLIPPED] if signal[0].max() >= ceiling else []
    if areas[0] < CLEAR * error:
        flags.append(_WEAK)
    return replace(
        blank,
        status="review" if flags else "found",
        ions=ions,
        rt_min=start_s / 60,
        start_min=float(time_s[0]) / 60,
        end_min=float(time_s[-1]) / 60,
        signal_to_noise=float(heights[0] / noise),
        noise=noise,
        integration="range",
        flags=tuple(flags),
    )
