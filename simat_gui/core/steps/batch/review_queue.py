"""The order in which doubtful peaks are shown."""

from simat_gui.core.model.peak import Peak
from simat_gui.core.model.results import Results

# How badly each flag can spoil a number.
_SEVERITY = {
    "shared_peak": 5, "second_candidate": 5, "ions_changed": 5, "not_measured_again": 5,
    "quantifier_interfered": 4, "cluster_overlap": 4, "label_shape": 4, "isotopologue_missing": 4,
    "label_residual": 3,
    "rt_off": 4, "clipped": 4, "ion_ratio": 3, "cut": 3, "unlike_batch": 3, "poor_shape": 2,
}  # fmt: skip
# A peak under the limit of quantitation gathers many flags, and its number matters least.
_WEAK, _MOST_IF_WEAK = 10.0, 2


def cause_of(peak: Peak) -> str:
    """The code of its gravest flag."""
    return max(
        (flag.code for flag in peak.flags), key=lambda code: _SEVERITY.get(code, 1), default=""
    )


def review_queue(results: Results) -> list[Peak]:
    """The peaks that need review, in groups of one target and one cause, the worst first."""

    def badness(peak: Peak) -> float:
        mismatch = 1 - peak.scores.combined if peak.scores else 0.5
        weak = (peak.signal_to_noise or 0) < _WEAK
        severity = sum(_SEVERITY.get(flag.code, 1) for flag in peak.flags)
        return (min(severity, _MOST_IF_WEAK) if weak else severity) + mismatch

    groups: dict[tuple[str, str], list[Peak]] = {}
    for peak in sorted(
        (p for p in results.peaks if p.status == "review"), key=badness, reverse=True
    ):
        groups.setdefault((peak.target, cause_of(peak)), []).append(peak)
    return [peak for group in groups.values() for peak in group]
