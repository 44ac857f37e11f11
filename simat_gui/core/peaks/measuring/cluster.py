"""The isotopologues of a peak that was found on their sum: their areas, and the label."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from msgspec.structs import replace

from simat_gui.core.model.method.settings import TRACERS, TracingSettings
from simat_gui.core.model.results.peak import IonPeak, Peak
from simat_gui.core.model.runs.run import Trace
from simat_gui.core.peaks.measuring import label_flags
from simat_gui.core.peaks.measuring.ion_areas import IonAreas, ion_areas
from simat_gui.core.tracing.correction import corrected, natural_areas

_DEUTERIUM_LEAD_S = 0.3  # that one deuterium may take off a compound's time


@dataclass(frozen=True)
class Cluster:
    mz: tuple[float, ...]
    formula: str
    tracing: TracingSettings
    overlapped_by: tuple[str, ...] = ()  # targets that put signal on it, at its time

    @property
    def lead_s(self) -> float:
        """How much earlier the peak may elute for each labelled atom."""
        return _DEUTERIUM_LEAD_S if self.tracing.tracer == "2H" else 0.0

    @property
    def heavier_mz(self) -> tuple[float, ...]:
        """The masses above M+n. Label on them shows that too few labelled atoms are listed."""
        step = TRACERS[self.tracing.tracer][1]
        return tuple(round(self.mz[-1] + step * atoms, 4) for atoms in range(1, len(self.mz) + 1))


def with_isotopologues(peak: Peak, ions: Trace, cluster: Cluster, ceiling: float) -> Peak:
    """Add the isotopologues' areas and the label to a peak.

    `ions` holds the traces of `cluster.mz`, and then those of `cluster.heavier_mz`.
    """
    if peak.trace is None:
        return peak
    scans, count = len(peak.trace.time_s), len(cluster.mz)
    first = int(np.abs(ions.time_s - peak.trace.time_s[0]).argmin()) if scans else 0
    rows = np.vstack([peak.trace.signal, ions.signal[:, first : first + scans]])
    heavier = Trace(peak.trace.time_s, rows[[0, *range(count + 1, len(rows))]])
    peak = replace(
        peak,
        ions=(peak.ions[0], *map(IonPeak, cluster.mz)),
        trace=Trace(peak.trace.time_s, rows[: count + 1].copy()),
    )
    peak = labelled(_widened(peak, cluster.lead_s * (count - 1)), cluster, ceiling)
    recorded = np.isfinite(heavier.signal[1:]).any()
    if recorded and peak.label and (found := _areas(peak, heavier)):
        natural = natural_areas(
            peak.label, cluster.formula, cluster.tracing, len(cluster.heavier_mz)
        )
        doubts = label_flags.beyond_the_cluster(peak.label, found, natural)
        peak = replace(peak, flags=(*peak.flags, *doubts))
    return replace(peak, status="review") if peak.flags else peak


def _areas(peak: Peak, trace: Trace | None) -> IonAreas | None:
    """Between a peak's bounds; the first row of `trace` is the sum. None if there is no peak."""
    baseline = peak.ions[0].baseline
    if not (trace and baseline and peak.start_min and peak.end_min):
        return None
    return ion_areas(trace, (60 * peak.start_min, 60 * peak.end_min), baseline)


def _widened(peak: Peak, by_s: float) -> Peak:
    """Widen the bounds to hold the deuterated forms, which elute earlier than the plain one."""
    if not (by_s and peak.trace and peak.start_min and peak.end_min):
        return peak
    minutes = peak.trace.between(60 * peak.start_min - by_s, 60 * peak.end_min + by_s).minutes
    wider = replace(peak, start_min=float(minutes[0]), end_min=float(minutes[-1]))
    found = _areas(wider, peak.trace)
    if found is None or not found.areas[0] > 0:
        return peak
    return replace(wider, ions=(replace(peak.ions[0], area=float(found.areas[0])), *peak.ions[1:]))


def labelled(peak: Peak, cluster: Cluster, ceiling: float) -> Peak:
    """The peak with the areas, label and flags that follow from its bounds. Its status stays."""
    if not peak.area or (found := _areas(peak, peak.trace)) is None:
        return replace(peak, label=None)
    areas, net = found.areas[1:].tolist(), found.net[1:]
    rows = zip(
        cluster.mz, areas, net.max(axis=1).tolist(), found.baselines[1:].tolist(), strict=True
    )
    ions = (
        IonPeak(mz)
        if np.isnan(area)
        else IonPeak(mz, area, height, area / peak.area, baseline=(start, end))
        for mz, area, height, (start, end) in rows
    )
    correct = partial(
        corrected,
        formula=cluster.formula,
        tracer=cluster.tracing.tracer,
        purity=cluster.tracing.purity,
    )
    label = correct(areas)
    is_clipped = (found.signal[1:] >= ceiling).any(axis=0)
    if label is not None and is_clipped.any():
        # The isotopologues elute together, so the unclipped flanks still have the true pattern.
        net = np.where(is_clipped, 0.0, net)
        of_flanks = correct(np.trapezoid(net, found.time_s).clip(0).tolist())
        label = replace(of_flanks, total_area=label.total_area) if of_flanks else None
    peak = replace(peak, ions=(peak.ions[0], *ions), label=label)
    doubts = [
        *label_flags.clipped(found.signal[1:], ceiling),
        *label_flags.missing(peak),
        *label_flags.overlapped(cluster.overlapped_by),
    ]
    if label is not None:
        doubts += label_flags.of_label(peak, label, found.time_s, net, cluster.lead_s)
    others = (flag for flag in peak.flags if flag.code not in label_flags.CODES)
    return replace(peak, flags=(*others, *doubts))
