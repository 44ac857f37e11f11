"""Profile runs by whole spectra: the `deconvolve` and `correlate` strategies."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from simat_gui.core.model.library.compound import Compound
from simat_gui.core.model.method.settings import ProfileSettings
from simat_gui.core.model.method.target import Target
from simat_gui.core.model.results.peak import Peak
from simat_gui.core.model.results.profile import Hit
from simat_gui.core.model.runs.ion_traces import full_scan_trace
from simat_gui.core.model.runs.run import Run, Trace
from simat_gui.core.profiling import alignment, identification
from simat_gui.core.profiling.components import detect_components, is_same_peak
from simat_gui.core.profiling.pure_spectra import EXTRACTIONS
from simat_gui.core.profiling.scan_matrix import ScanMatrix
from simat_gui.core.profiling.unknowns import credible
from simat_gui.core.retention.calibration import RiCalibration, time_from_index
from simat_gui.core.retention.scales import scale_mismatch
from simat_gui.core.steps.profile.full_scans import FullScan
from simat_gui.core.support.arrays import Floats
from simat_gui.core.support.messages import InputError, Progress
from simat_gui.core.support.work import Workforce


def by_spectra(
    scans: Sequence[FullScan],
    compounds: Sequence[Compound],
    names: list[str],
    settings: ProfileSettings,
    workforce: Workforce,
) -> tuple[list[Hit], list[Peak]]:
    progress = workforce.progress_within(len(scans))
    search = partial(_findings, compounds=compounds, settings=settings, progress=progress)
    findings, times_s = zip(*workforce.each("Searching the runs", search, scans), strict=True)
    features = alignment.gather(findings, compounds, names)
    columns = []
    for r, scan in enumerate(scans):
        workforce.progress(r, len(scans), "Filling the table")
        traces = partial(_trace_of, scan.load())
        columns.append(
            [alignment.peak_of(f, r, findings, traces, names, settings) for f in features]
        )
        del traces  # one run in memory at a time
    if not compounds:  # without a library, list the tallest peaks first
        order = sorted(range(len(features)), key=lambda k: -features[k].strongest.spectrum.max())
        features, columns = [features[k] for k in order], [[c[k] for k in order] for c in columns]
    hits = {
        f.name: alignment.hit_of(f, [column[k] for column in columns], names)
        for k, f in enumerate(features)
    }
    taken = {
        rival: hit.name
        for hit in hits.values()
        for rival in hit.ambiguous_with
        if rival not in hits
    }
    covered = np.isfinite(times_s).sum(axis=0)
    listed = [
        hits.pop(name)
        if name in hits
        else Hit(
            name,
            compound,
            "absent" if seen else "not_monitored",
            ambiguous_with=(taken[name],) if name in taken else (),
        )
        for name, compound, seen in zip(names, compounds, covered, strict=True)
    ]
    return [*listed, *hits.values()], [peak for column in columns for peak, _ in column]


def _expected_s(compounds: Sequence[Compound], calibration: RiCalibration | None) -> Floats:
    """Each compound's expected time: from its RI if the run is calibrated on that scale, else its RT."""
    if calibration and scale_mismatch([Target("", c.rt_min, c.ri) for c in compounds], calibration):
        calibration = None
    times: Floats = (
        np.array([time_from_index(c.ri, calibration) or c.rt_min or np.nan for c in compounds]) * 60
    )
    if compounds and np.isnan(times).all():
        raise InputError(
            compounds[0].source,
            "no compound has an RT, or an RI that an RI table or markers can place",
        )
    return times


def _findings(
    scan: FullScan, compounds: Sequence[Compound], settings: ProfileSettings, progress: Progress
) -> tuple[alignment.RunFindings, Floats]:
    """Search one run.

    Also returns each compound's expected time; NaN if the run does not cover it.
    """
    times_s = _expected_s(compounds, scan.calibration)
    matrix = ScanMatrix(scan.load().signals[-1], settings.width_s)
    masses = np.arange(matrix.high + 1)
    times_s[(times_s < matrix.time_s[0]) | (times_s > matrix.time_s[-1])] = np.nan
    library = np.zeros((len(times_s), len(masses)), np.float32)
    for entry in np.flatnonzero(np.isfinite(times_s)).tolist():
        library[entry] = np.where(masses >= matrix.low, compounds[entry].spectrum.at(masses), 0)
    times_s[~library.any(axis=1)] = np.nan
    components = detect_components(matrix, EXTRACTIONS[settings.pure_spectrum])
    if not compounds:
        matches = []
    elif settings.strategy == "deconvolve":
        matches = identification.by_projection(matrix, library, times_s, settings, progress)
    else:
        matches = identification.by_correlation(components, library, times_s, settings)
    matches, correction = identification.settle(matches, settings)
    unknowns = [
        component
        for component in credible(components, matrix)
        if not any(is_same_peak(component, match.component) for match in matches)
    ]
    findings = alignment.RunFindings(scan.name, matches, unknowns, correction, scan.calibration)
    return findings, times_s


def _trace_of(run: Run, feature: alignment.Feature, at_s: float) -> Trace:
    reach_s = 10 + max(float(np.ptp(c.profile.time_s)) for c in feature.components.values())
    return full_scan_trace(
        run.signals[-1], feature.strongest.masses, at_s - reach_s, at_s + reach_s
    )
