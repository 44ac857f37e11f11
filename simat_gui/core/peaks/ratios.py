"""Ion ratios: what to expect, and whether a peak keeps to it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simat_gui.core.model.arrays import Floats
from simat_gui.core.model.peak import Flag, RatioVerdict
from simat_gui.core.model.settings import PeakSettings
from simat_gui.core.model.spectrum import mz_text
from simat_gui.core.model.target import Target
from simat_gui.core.peaks.integration import Measurement
from simat_gui.core.peaks.template import weighted_median

_PRECISE = 0.08
_INTERFERED = 1.2  # the quantifier over what the qualifiers allow


@dataclass(frozen=True)
class BatchRatios:
    """Each ion's usual ratio to the quantifier, and its relative scatter; NaN where unknown."""

    ratio: Floats
    scatter: Floats


def batch_ratios(peaks: Sequence[Measurement], ions: int, fewest: int) -> BatchRatios:
    ratio, scatter = np.full(ions, np.nan), np.full(ions, np.nan)
    if peaks:
        area, doubt = np.array([p.area for p in peaks]), np.array([p.doubt for p in peaks])
        clipped = np.array([p.clipped for p in peaks])
        both = np.hypot(doubt, doubt[:, :1])
        precise = (both < _PRECISE) & ~clipped & ~clipped[:, :1] & (area > 0)
        for ion in np.flatnonzero(precise.sum(axis=0) >= fewest):
            rows = precise[:, ion]
            logs, weight = (
                np.log(area[rows, ion] / area[rows, 0]),
                1 / (both[rows, ion] + 0.01) ** 2,
            )
            centre = weighted_median(logs, weight)
            # The upper quartile, so that a batch that is half labelled counts as scattered.
            ratio[ion], scatter[ion] = np.exp(centre), np.quantile(np.abs(logs - centre), 0.75)
    return BatchRatios(ratio, scatter)


def tolerances(expected: Floats, target: Target, settings: PeakSettings) -> Floats:
    """How far each ratio may be from its expected value."""
    share = (target.ratio_tolerance_pct or settings.ratio_tolerance_pct) / 100
    relative = (target.ratio_tolerance_mode or settings.ratio_tolerance_mode) == "relative"
    return share * expected if relative else np.full(len(expected), share)


def ratio_verdicts(peak: Measurement, expected: Floats, allowed: Floats) -> list[RatioVerdict]:
    """A ratio is out only if it is out by more than its own error."""
    verdicts: list[RatioVerdict] = [""]
    for ion in range(1, len(expected)):
        ratio = peak.area[ion] / peak.area[0]
        off, error = ratio - expected[ion], ratio * peak.doubt[ion]
        if np.isnan(off):
            verdicts.append("")
        elif peak.clipped[0] or peak.clipped[ion]:
            verdicts.append("unclear")
        elif abs(off) <= allowed[ion]:
            verdicts.append("ok" if error < max(0.5 * expected[ion], allowed[ion]) else "unclear")
        elif abs(off) <= allowed[ion] + (error if off > 0 else 2.5 * error):
            verdicts.append("unclear")
        else:
            verdicts.append("high" if off > 0 else "low")
    return verdicts


def ratio_flag(
    peak: Measurement,
    mz: Sequence[float],
    expected: Floats,
    verdicts: list[RatioVerdict],
    usual: BatchRatios,
    vouched: bool,
) -> Flag | None:
    """Interference only adds signal: a high qualifier spoils itself, a low one the quantifier.

    A peak that the batch has `vouched` for needs no qualifier of its own, only none against it.
    """
    if peak.clipped[0] or len(mz) == 1:
        return None
    ratio = peak.area / peak.area[0]
    ok, low, high = ([i for i, v in enumerate(verdicts) if v == w] for w in ("ok", "low", "high"))

    def told(ions: list[int]) -> str:
        return "; ".join(
            f"m/z {mz_text(mz[i])} is {ratio[i]:.0%} of the quantifier, not {expected[i]:.0%}"
            for i in ions
        )

    if low and len(low) >= len(ok) and len(mz) > 2:
        return _interfered(peak, mz, low, ratio / expected)
    if vouched and not low:
        return _against_batch(peak, mz, ratio, usual)
    if any(ratio[i] < 0.5 * expected[i] for i in low) or (not ok and (low or high)):
        return Flag("ion_ratio", f"Ion ratio off: {told(low + high)}.")
    if not ok and (np.isfinite(expected[1:]).any() or not (peak.doubt[1:] < 0.5).any()):
        if np.isnan(peak.area[1:]).all():
            return Flag(
                "ion_ratio", "No qualifier was monitored here, so nothing confirms the peak."
            )
        return Flag("ion_ratio", "No qualifier is clear enough to confirm the peak.")
    return _against_batch(peak, mz, ratio, usual)


def _against_batch(
    peak: Measurement, mz: Sequence[float], ratio: Floats, usual: BatchRatios
) -> Flag | None:
    """The batch's own ratios are tighter than a library's, and show smaller interferences."""
    change = ratio / usual.ratio
    error = np.hypot(np.hypot(change * peak.doubt, usual.scatter), 0.02)
    steady = np.flatnonzero(np.isfinite(error) & (usual.scatter < 0.15) & (error < 0.25))[1:]
    if not len(steady):
        return None
    low = [int(i) for i in steady if change[i] < min(1 / _INTERFERED, 1 - 2.5 * error[i])]
    level = [int(i) for i in steady if abs(change[i] - 1) < max(0.12, error[i])]
    if low and len(low) >= len(level) and len(mz) > 2:
        return _interfered(peak, mz, low, change)
    if not level and (np.abs(change[steady] - 1) > np.maximum(0.3, 3 * error[steady])).all():
        ion = steady[0]
        return Flag(
            "unlike_batch",
            f"Unlike the rest of the batch: m/z {mz_text(mz[ion])} is {ratio[ion]:.0%} of the"
            f" quantifier here, and {usual.ratio[ion]:.0%} elsewhere.",
        )
    return None


def _interfered(peak: Measurement, mz: Sequence[float], low: list[int], change: Floats) -> Flag:
    cleaner = min(low, key=lambda ion: peak.doubt[ion])
    if peak.doubt[cleaner] > 0.5:
        return Flag(
            "ion_ratio", f"Ion ratio off: m/z {mz_text(mz[cleaner])} is missing from the peak."
        )
    return Flag(
        "quantifier_interfered",
        f"The quantifier, m/z {mz_text(mz[0])}, looks interfered: it is {1 / change[cleaner]:.1f}"
        f" times what m/z {mz_text(mz[cleaner])} allows, which is the cleaner ion here.",
    )
