"""What a SIM table would have recorded of a full-scan run."""

import numpy as np

from simat_gui.core.model.library.spectrum import nominal_masses
from simat_gui.core.model.runs.ion_traces import full_scan_trace
from simat_gui.core.model.runs.run import Scans, Segment


def cut_out(full_scan: Scans, segments: tuple[Segment, ...]) -> Scans | None:
    """The table's ions, at the run's own scan rate.

    An ion outside the run's mass range is left out. None if all are.
    """
    times, counts, mz, intensity = [], [], [], []
    for segment in segments:
        ions = np.array(segment.mz, dtype=np.float32)
        trace = full_scan_trace(
            full_scan, nominal_masses(ions), 60 * segment.start_min, 60 * segment.end_min
        )
        if len(trace.time_s) and (scanned := np.isfinite(trace.signal).all(axis=1)).any():
            times.append(trace.time_s)
            counts += [int(scanned.sum())] * len(trace.time_s)
            mz.append(np.tile(ions[scanned], len(trace.time_s)))
            intensity.append(trace.signal[scanned].T.ravel())
    if not times:
        return None
    return Scans(
        np.concatenate(times),
        np.cumsum([0, *counts]),
        np.concatenate(mz),
        np.concatenate(intensity),
    )
