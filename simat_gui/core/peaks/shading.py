"""The region whose area a peak reports, for drawing."""

import numpy as np

from simat_gui.core.model.results.peak import Peak
from simat_gui.core.peaks.shapes import shape_curve
from simat_gui.core.support.arrays import Floats


def shading(peak: Peak) -> tuple[Floats, Floats, Floats] | None:
    """Minutes, the quantifier's baseline, and the trace or the fitted shape above it."""
    levels, trace = peak.ions[0].baseline, peak.trace
    if trace is None or levels is None or peak.start_min is None or peak.end_min is None:
        return None
    ends, scans = (peak.start_min, peak.end_min), trace.minutes
    if peak.profile is not None:
        minutes = peak.profile.minutes
        lower = np.interp(minutes, ends, levels)
        return minutes, lower, lower + (peak.height or 0) * peak.profile.signal[0]
    if peak.shape is not None and peak.rt_min is not None:
        minutes = np.linspace(*ends, 80)
        lower = np.interp(minutes, ends, levels)
        return (
            minutes,
            lower,
            lower + (peak.height or 0) * shape_curve(peak.shape, 60 * (minutes - peak.rt_min)),
        )
    minutes = np.concatenate([ends[:1], scans[(scans > ends[0]) & (scans < ends[1])], ends[1:]])
    known = np.isfinite(trace.signal[0])
    return (
        minutes,
        np.interp(minutes, ends, levels),
        np.interp(minutes, scans[known], trace.signal[0, known]),
    )
