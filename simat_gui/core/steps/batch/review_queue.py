"""The order in which doubtful peaks are shown."""

from collections.abc import Collection

from simat_gui.core.model.batch import needs_review
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.peak import Peak
from simat_gui.core.model.results.quantities import Quantities
from simat_gui.core.model.runs.sample import BLANKS, CONTROLS
from simat_gui.core.support.memo import Memo

# How badly each flag can spoil a number.
_SEVERITY = {
    "decision_outdated": 6, "shared_peak": 5, "second_candidate": 5, "ions_changed": 5,
    "not_measured_again": 5, "quantifier_interfered": 4, "cluster_overlap": 4, "label_shape": 4,
    "isotopologue_missing": 4, "label_beyond": 4, "rt_off": 4, "clipped": 4, "label_residual": 3,
    "ion_ratio": 3, "cut": 3, "unlike_batch": 3, "poor_shape": 2,
}  # fmt: skip
# A peak under the limit of quantitation gathers many flags, but its number matters least.
_WEAK_SIGNAL_TO_NOISE, _MOST_SEVERITY_IF_WEAK = 10.0, 2


def cause_of(peak: Peak) -> str:
    """The code of the peak's most serious flag."""
    codes = (flag.code for flag in peak.flags)
    return max(codes, key=lambda code: _SEVERITY.get(code, 1), default="")


def _badness(peak: Peak) -> float:
    mismatch = 1 - peak.scores.combined if peak.scores else 0.5
    severity = sum(_SEVERITY.get(flag.code, 1) for flag in peak.flags)
    if (peak.signal_to_noise or 0) < _WEAK_SIGNAL_TO_NOISE:
        severity = min(severity, _MOST_SEVERITY_IF_WEAK)
    return severity + mismatch


def review_queue(
    project: Project, quantities: Quantities | None, memo: Memo | None = None
) -> list[Peak]:
    """The peaks that need review, in groups of one target and one cause.

    First come those that many results rest on: standards, controls and internal standards. Among
    equals, the worst comes first. With `quantities`, a peak that can change nothing is left out.
    """
    if quantities:
        doubtful = [part.to_review for part in quantities.parts]
    else:
        by_target = project.curated.by_target if project.curated else {}
        doubtful = [tuple(filter(needs_review, by_run.values())) for by_run in by_target.values()]
    shared_runs = {
        r.name for r in project.runs if r.sample.type in ("standard", *BLANKS, *CONTROLS)
    }
    standards, memo = project.method.internal_standards, memo or Memo()
    groups = [
        group
        for position, peaks in enumerate(doubtful)
        for group in memo.call(position, _groups, peaks, shared_runs, standards)
    ]
    groups.sort(key=lambda group: group[0], reverse=True)
    return [peak for _, peaks in groups for peak in peaks]


def _groups(
    peaks: tuple[Peak, ...], shared_runs: Collection[str], internal_standards: Collection[str]
) -> list[tuple[tuple[bool, float], list[Peak]]]:
    """One target's peaks, grouped by cause. Each group has the priority of its worst peak."""

    def priority(peak: Peak) -> tuple[bool, float]:
        affects_others = peak.run in shared_runs or peak.target in internal_standards
        is_strong = (peak.signal_to_noise or 0) >= _WEAK_SIGNAL_TO_NOISE
        return affects_others and is_strong, _badness(peak)

    groups: dict[str, list[Peak]] = {}
    for peak in sorted(peaks, key=priority, reverse=True):
        groups.setdefault(cause_of(peak), []).append(peak)
    return [(priority(group[0]), group) for group in groups.values()]
