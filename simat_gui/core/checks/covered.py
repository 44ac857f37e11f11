"""An absence proves little where other compounds cover every ion of the target."""

from collections.abc import Iterator

import numpy as np

from simat_gui.core.checks.subject import Subject
from simat_gui.core.model.results.checks import Check
from simat_gui.core.model.results.peak import Peak
from simat_gui.core.quantitation.concentrations import quantitation_limit
from simat_gui.core.quantitation.responses import area_of

# A peak of a fifth of the signal around it still shows as a shoulder. A smaller one may not.
_HIDES_TIMES = 5.0


def covered_absence_checks(subject: Subject) -> Iterator[Check]:
    """Fail a "less than" whose traces could hide a peak at that limit."""
    measured, curve, midpoint = subject.measured, subject.calibration.curve, subject.midpoint
    if curve is None or midpoint is None or not midpoint.height:
        return
    response = curve.response(quantitation_limit(measured.target, curve))
    ratios = {measured.target.mz[0]: 1.0, **dict(midpoint.ratios)}
    for run in subject.runs("sample", "duplicate"):
        peak = measured.peaks[run]
        if peak.status != "absent" or peak.manual or not subject.amounts[run].is_below_limit:
            continue
        area = response * (area_of(measured.standard_peaks.get(run)) or 1.0)
        height_at_limit = area * midpoint.height / midpoint.area
        if 0 < _HIDES_TIMES * height_at_limit < _tallest_hidden_peak(peak, ratios):
            remark = (
                f"The limit of {subject.name} in {run} is an estimate, because other compounds"
                " cover all its ions. Look at the peak, and accept its absence if you agree."
            )
            yield Check(
                "estimate", subject.name, run, "failed", None, None, remark, (run,), (subject.name,)
            )


def _tallest_hidden_peak(peak: Peak, ratios: dict[float, float]) -> float:
    """How high the target's quantifier could be, going by the ion that leaves it least room."""
    if peak.trace is None:
        return 0.0
    due = int(np.searchsorted(peak.trace.time_s, 60 * peak.expected_rt_min))
    heights = []
    for ion, signal in zip(peak.ions, peak.trace.signal, strict=False):
        if ion.mz in ratios and 0 < due < len(signal) and np.isfinite(signal[due]):
            before, after = np.fmin.reduce(signal[: due + 1]), np.fmin.reduce(signal[due:])
            # The higher side is the baseline, so that a slope does not count as a peak.
            heights.append(float(signal[due] - max(before, after)) / ratios[ion.mz])
    return min(heights, default=0.0)
