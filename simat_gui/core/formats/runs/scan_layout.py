"""From the scans of a file to a run: checked, told apart as SIM or full scan, and segmented."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from simat_gui.core.formats.runs import scan_kinds
from simat_gui.core.formats.runs.segments import FEWEST_SCANS, segments_in_turns, segments_of
from simat_gui.core.model.library.spectrum import MAX_MZ, nominal_masses
from simat_gui.core.model.runs.run import Run, Scans, Segment
from simat_gui.core.support.messages import InputError

_MOST_BRIEF_SEGMENTS = 5  # with more brief segments than this, the scans are not plain SIM
_WAY_OUT = "export each kind of scan to a file of its own, or as mzML"


def assemble_run(
    path: Path, signals: list[Scans], simulated: bool = False, stated_sim: Scans | None = None
) -> Run:
    """Check a file's scans, tell SIM from full scan, and find the SIM segments.

    `stated_sim` are scans that the file itself calls SIM; `signals` could be of either kind.
    """
    run = Run(path.stem, simulated=simulated)
    if stated_sim is not None:
        run = _with_sim(run, checked_scans(path, stated_sim), path)
    for signal in signals:
        scans = checked_scans(path, signal)
        if run.sim is None and scan_kinds.is_plain_sim(scans):
            segments = segments_of(scans)
            if _are_lasting(segments, scans):
                run = replace(run, sim=scans, segments=segments)
                continue
        is_sim = scan_kinds.sim_scans(scans) & (run.sim is None)
        if is_sim.any():
            run = _with_sim(run, scans.take(np.flatnonzero(is_sim)), path)
            scans = scans.take(np.flatnonzero(~is_sim))
        if len(scans.mz):
            if scan_kinds.take_turns(scans):
                cause = f"its scans take turns between mass ranges in no known way; {_WAY_OUT}"
                raise InputError(path, cause)
            run = replace(run, full_scan=scans)
    return run


def _with_sim(run: Run, scans: Scans, path: Path) -> Run:
    if scan_kinds.jitters(scans):
        scans = _steadied(scans, path)
    if _are_lasting(segments := segments_of(scans), scans):
        return replace(run, sim=scans, segments=segments)
    if not (segments := segments_in_turns(scans)):
        raise InputError(path, f"no ion of its SIM scans is monitored steadily; {_WAY_OUT}")
    return replace(run, sim=scans, segments=segments, in_turns=True)


def _are_lasting(segments: tuple[Segment, ...], scans: Scans) -> bool:
    """Whether nearly all the segments last for several scans."""
    limits_s = np.array([(s.start_min, s.end_min) for s in segments]) * 60 + [-1e-6, 1e-6]
    lengths = np.diff(scans.time_s.searchsorted(limits_s))
    return bool(np.count_nonzero(lengths < FEWEST_SCANS) <= _MOST_BRIEF_SEGMENTS)


def _steadied(scans: Scans, path: Path) -> Scans:
    """Remove the jitter: replace each m/z by the mean of all that have its nominal mass."""
    masses = nominal_masses(scans.mz)
    cells = scans.scan_of_point.astype(np.int64) * (MAX_MZ + 2) + masses
    if len(np.unique(cells)) < len(cells):
        cause = "its SIM scans hold several unsteady m/z values of one mass; export them centroided"
        raise InputError(path, cause)
    means = np.bincount(masses, scans.mz) / np.bincount(masses).clip(1)
    return replace(scans, mz=means.round(2).astype(np.float32)[masses])


def checked_scans(path: Path, scans: Scans) -> Scans:
    """The scans in order of time. Invalid times, m/z or intensities raise `InputError`."""
    if not len(scans.mz):
        raise InputError(path, "holds no mass spectra")
    if (
        not np.isfinite(scans.time_s).all()
        or not 0 <= scans.time_s.min() <= scans.time_s.max() < 1e6
    ):
        raise InputError(path, "its scans have no valid times, so it is not a chromatographic run")
    # netCDF fills values that were never written with 1e36. NaN fails every comparison.
    for values, low, high in ((scans.mz, 0, MAX_MZ), (scans.intensity, -1e30, 1e30)):
        if not low <= values.min() <= values.max() <= high:
            point = ((values >= low) & (values <= high)).argmin()
            place = f"scan {np.searchsorted(scans.first_point, point, 'right')}"
            cause = f"has an invalid intensity, or an m/z outside 0 to {MAX_MZ}"
            raise InputError(path, cause, place)
    if (np.diff(scans.time_s) < 0).any():
        return scans.take(np.argsort(scans.time_s, kind="stable"))
    return scans
