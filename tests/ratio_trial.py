"""How well qualifiers that were chosen from a library keep their ratios in a real run."""

from dataclasses import replace

import numpy as np

from simat_gui.core.formats.runs.run_files import read_run
from simat_gui.core.formats.tables.target_lists import target_of
from simat_gui.core.model.runs.ion_traces import full_scan_trace

REACH_S, TOLERANCE = 2.5, 0.3


def found_in(run_path, project, statuses=("found",)):
    """The profiled project with its hits as targets, and each one's area by nominal mass."""
    hits, scans = (
        [h for h in project.profile.hits if h.compound and h.status in statuses],
        read_run(run_path).full_scan,
    )
    targets = tuple(replace(target_of(hit.compound), name=hit.name) for hit in hits)
    return project.with_method(targets=targets), {
        h.name: areas_at(scans, 60 * h.rt_min) for h in hits
    }


def areas_at(scans, rt_s):
    """Above the lower of each mass's two ends."""
    signal = full_scan_trace(scans, np.arange(1000), rt_s - REACH_S, rt_s + REACH_S).signal
    return np.nan_to_num(signal - signal[:, [0, -1]].min(axis=1, keepdims=True)).sum(axis=1)


def holding(targets, areas):
    """For each qualifier, whether its ratio is within the tolerance of the library's."""
    held = []
    for target in targets:
        first, *others = (
            areas[target.name][m] / target.compound.spectrum.share(m) for m in target.masses
        )
        held += [abs(other - first) <= TOLERANCE * first for other in others]
    return held
