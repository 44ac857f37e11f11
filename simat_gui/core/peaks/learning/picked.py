"""A reference from one peak that the user has picked."""

import math
from dataclasses import replace

from simat_gui.core.model.method.reference import Reference
from simat_gui.core.model.method.settings import PeakSettings
from simat_gui.core.model.method.target import Target
from simat_gui.core.model.results.peak import Peak
from simat_gui.core.model.runs.run import Trace
from simat_gui.core.peaks.learning import describe
from simat_gui.core.peaks.learning.places import Place, RunView
from simat_gui.core.peaks.learning.sightings import view_of
from simat_gui.core.peaks.measuring.expectation import expectation, window_of


def picked_reference(
    peak: Peak, target: Target, old: Reference, drift_s: float, settings: PeakSettings
) -> Reference | None:
    """The picked peak's time, width and ratios, with tail and neighbours from its stored trace."""
    if not (peak.trace and peak.rt_min and peak.width_s and peak.height):
        return None
    rt_s, window_s = 60 * peak.rt_min, window_of(target, settings)
    reference = Reference(
        target.name,
        "picked",
        (rt_s - drift_s) / 60,
        peak.width_s,
        height=peak.height,
        ratios=tuple(ion.ratio or None for ion in peak.ions[1:] if not peak.is_cluster),
        runs=1,
        basis=old.basis,
    )
    near_s = rt_s - window_s, rt_s + window_s
    sought = Trace(peak.trace.time_s, peak.trace.signal[: len(target.ions)])
    view = view_of(sought, rt_s, near_s, near_s, math.inf)
    sightings = view.sightings if view else []
    picked = [s for s in sightings if abs(s.peak.rt_s - rt_s) < peak.width_s / 2]
    if view is None or not picked:
        return reference
    examples = ((RunView(view, "sample", drift_s, 0.0), picked[0]),)
    reference = replace(reference, tail=describe.first_reference(target.name, examples).tail)
    expected = expectation(target, reference, reference.rt_min, settings)
    return describe.with_neighbours(
        reference, Place(rt_s, peak.width_s, 0.0, 0.0, examples), expected
    )
