"""A peak that is far from its listed time, and on another target's, may be that target's ion."""

from collections.abc import Iterator
from statistics import median

from simat_gui.core.checks.subject import analytes_of
from simat_gui.core.model.method.method import Method
from simat_gui.core.model.results.checks import Check
from simat_gui.core.model.results.peak_table import Results
from simat_gui.core.peaks.conventions import SAME_PEAK_WIDTHS
from simat_gui.core.quantitation.sequence import RunSequence
from simat_gui.core.support.messages import listed


def likelier_owners(results: Results, target: str, seen_min: float) -> list[str]:
    """The targets that elute with this target's peak, and are listed nearer to it."""
    widths_s = [peak.width_s for peak in results.of_target(target) if peak.width_s]
    same_peak_min = SAME_PEAK_WIDTHS * median(widths_s or [0.0]) / 60
    off_min = {time.target: abs(time.listed_min - seen_min) for time in results.times}
    return [
        time.target
        for time in results.times
        if abs((time.observed_min or 0.0) - seen_min) < same_peak_min
        if off_min[time.target] < off_min[target] - same_peak_min
    ]


def stray_checks(method: Method, results: Results, sequence: RunSequence) -> Iterator[Check]:
    """Fail the results of such a target, except where a person has looked at the peak."""
    analytes = set(analytes_of(method))
    for time in results.times:
        name, seen_min = time.target, time.observed_min
        if name not in analytes or seen_min is None:
            continue
        off_s = 60 * (seen_min - time.listed_min) - results.method_shift_s
        is_stray = abs(off_s) > method.settings.peaks.rt_tolerance_s
        if is_stray and (owners := likelier_owners(results, name, seen_min)):
            peaks = (results.peak(run, name) for run in sequence.sample_runs)
            runs = tuple(peak.run for peak in peaks if peak and peak.area and not peak.manual)
            remark = (
                f"The peak of {name} is {abs(off_s):.0f} s from its listed time, and may be an ion"
                f" of {listed(owners)}, which elutes there."
            )
            if runs:
                yield Check("stray", name, "", "failed", None, None, remark, runs, (name,))
