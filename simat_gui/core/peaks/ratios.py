"""Ion ratios: what to expect, and whether a peak keeps to it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from simat_gui.core.model.arrays import Bools, Floats
from simat_gui.core.model.peak import Flag
from simat_gui.core.model.settings import PeakSettings
from simat_gui.core.model.spectrum import mz_text
from simat_gui.core.model.target import Target
from simat_gui.core.peaks.flags import Flags, rows_of
from simat_gui.core.peaks.integration import Measurements
from simat_gui.core.peaks.template import weighted_median

Verdicts: TypeAlias = NDArray[np.str_]  # each a RatioVerdict

_UNMONITORED = Flag("ion_ratio", "No qualifier was monitored here, so nothing confirms the peak.")
_UNCONFIRMED = Flag("ion_ratio", "No qualifier is clear enough to confirm the peak.")
_PRECISE = 0.08
_INTERFERED = 1.2  # the quantifier over what the qualifiers allow


@dataclass(frozen=True)
class BatchRatios:
    """Each ion's usual ratio to the quantifier, and its relative scatter; NaN where unknown."""

    ratio: Floats
    scatter: Floats


def batch_ratios(peaks: Measurements, fewest: int) -> BatchRatios:
    ratio, scatter = np.full((2, peaks.area.shape[1]), np.nan)
    both = np.hypot(peaks.doubt, peaks.doubt[:, :1])
    precise = (both < _PRECISE) & ~peaks.clipped & ~peaks.clipped[:, :1] & (peaks.area > 0)
    for ion in np.flatnonzero(precise.sum(axis=0) >= fewest):
        logs = np.log(peaks.ratio[precise[:, ion], ion])
        centre = weighted_median(logs, 1 / (both[precise[:, ion], ion] + 0.01) ** 2)
        # The upper quartile, so that a batch that is half labelled counts as scattered.
        ratio[ion], scatter[ion] = np.exp(centre), np.quantile(np.abs(logs - centre), 0.75)
    return BatchRatios(ratio, scatter)


def tolerances(expected: Floats, target: Target, settings: PeakSettings) -> Floats:
    """How far each ratio may be from its expected value."""
    share = (target.ratio_tolerance_pct or settings.ratio_tolerance_pct) / 100
    relative = (target.ratio_tolerance_mode or settings.ratio_tolerance_mode) == "relative"
    return share * expected if relative else np.full(len(expected), share)


def ratio_verdicts(peaks: Measurements, expected: Floats, allowed: Floats) -> Verdicts:
    """[peak, ion]. A ratio is out only if it is out by more than its own error."""
    off, error = peaks.ratio - expected, peaks.ratio * peaks.doubt
    within = np.abs(off) <= allowed
    unclear = peaks.clipped | peaks.clipped[:, :1]
    unclear |= within & (error >= np.maximum(0.5 * expected, allowed))
    unclear |= ~within & (np.abs(off) <= allowed + np.where(off > 0, error, 2.5 * error))
    verdicts = np.select(
        [np.isnan(off), unclear, within, off > 0], ["", "unclear", "ok", "high"], "low"
    )
    verdicts[:, 0] = ""
    return verdicts


def ratio_flags(
    peaks: Measurements,
    mz: Sequence[float],
    expected: Floats,
    verdicts: Verdicts,
    usual: BatchRatios,
    vouched: Bools,
) -> Flags:
    """Interference only adds signal: a high qualifier spoils itself, a low one the quantifier.

    A peak that the batch has `vouched` for needs no qualifier of its own, only none against it.
    Each peak gets at most one flag.
    """
    if len(mz) == 1:
        return
    ratio, judged = peaks.ratio, ~peaks.clipped[:, 0]
    ok, low, high = (verdicts == verdict for verdict in ("ok", "low", "high"))
    confirmed = ok.any(axis=1)
    interfered = judged & _outvoted(low, ok)
    for r in rows_of(interfered):
        yield r, _interfered(peaks.doubt[r], mz, low[r], ratio[r] / expected)
    judged &= ~interfered
    on_its_own = judged & (~vouched | low.any(axis=1))
    off = (low & (ratio < 0.5 * expected)).any(axis=1) | (~confirmed & (low | high).any(axis=1))
    for r in rows_of(on_its_own & off):
        told = "; ".join(
            f"m/z {mz_text(mz[i])} is {ratio[r, i]:.0%} of the quantifier, not {expected[i]:.0%}"
            for i in rows_of(low[r]) + rows_of(high[r])
        )
        yield r, Flag("ion_ratio", f"Ion ratio off: {told}.")
    # With no ratio to expect, any qualifier that is clear at all confirms the peak.
    confirmed |= np.isnan(expected[1:]).all() & (peaks.doubt[:, 1:] < 0.5).any(axis=1)
    monitored = np.isfinite(peaks.area[:, 1:])
    for r in rows_of(on_its_own & ~off & ~confirmed):
        yield r, _UNCONFIRMED if monitored[r].any() else _UNMONITORED
    yield from _against_batch(peaks, mz, usual, judged & ~(on_its_own & (off | ~confirmed)))


def _outvoted(low: Bools, level: Bools) -> Bools:
    """Whether the low qualifiers, of at least two, are as many as those that agree."""
    return np.asarray((low.sum(axis=1) >= level.sum(axis=1).clip(1)) & (low.shape[1] > 2))


def _against_batch(
    peaks: Measurements, mz: Sequence[float], usual: BatchRatios, judged: Bools
) -> Flags:
    """The batch's own ratios are tighter than a library's, and show smaller interferences."""
    ratio = peaks.ratio
    change = ratio / usual.ratio
    error = np.hypot(np.hypot(change * peaks.doubt, usual.scatter), 0.02)
    steady = (usual.scatter < 0.15) & (error < 0.25) & judged[:, None]
    steady[:, 0] = False
    low = steady & (change < np.minimum(1 / _INTERFERED, 1 - 2.5 * error))
    level = steady & (np.abs(change - 1) < np.maximum(0.12, error))
    for r in rows_of(interfered := _outvoted(low, level)):
        yield r, _interfered(peaks.doubt[r], mz, low[r], change[r])
    far = np.abs(change - 1) > np.maximum(0.3, 3 * error)
    for r in rows_of(steady.any(axis=1) & (far | ~steady).all(axis=1) & ~interfered):
        ion = int(steady[r].argmax())
        text = (
            f"Unlike the rest of the batch: m/z {mz_text(mz[ion])} is {ratio[r, ion]:.0%} of the"
            f" quantifier here, and {usual.ratio[ion]:.0%} elsewhere."
        )
        yield r, Flag("unlike_batch", text)


def _interfered(doubt: Floats, mz: Sequence[float], low: Bools, change: Floats) -> Flag:
    cleaner = int(np.where(low, doubt, np.inf).argmin())
    if doubt[cleaner] > 0.5:
        return Flag(
            "ion_ratio", f"Ion ratio off: m/z {mz_text(mz[cleaner])} is missing from the peak."
        )
    return Flag(
        "quantifier_interfered",
        f"The quantifier, m/z {mz_text(mz[0])}, looks interfered: it is {1 / change[cleaner]:.1f}"
        f" times what m/z {mz_text(mz[cleaner])} allows, which is the cleaner ion here.",
    )


def library_shares(target: Target) -> Floats:
    return np.array([share or np.nan for share in target.reference_intensities()])


def library_ratios(target: Target) -> Floats:
    shares = library_shares(target)
    return np.asarray(shares / shares[0])
