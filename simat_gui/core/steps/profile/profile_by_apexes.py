"""Profile runs by their ions' apexes, as TargetSearch does: the `apex` strategy."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from simat_gui.core.model.library.compound import Compound
from simat_gui.core.model.library.spectrum import nominal_masses
from simat_gui.core.model.method.settings import ProfileSettings
from simat_gui.core.model.results.peak import Peak
from simat_gui.core.model.results.profile import Hit
from simat_gui.core.model.runs.run import RunEntry
from simat_gui.core.profiling import apex_search
from simat_gui.core.profiling.scan_matrix import Apexes, ScanMatrix
from simat_gui.core.retention.calibration import SIX_DIGITS
from simat_gui.core.steps.profile.full_scans import FullScan
from simat_gui.core.support.messages import InputError
from simat_gui.core.support.work import Workforce

_PLACES_PER_S, _PLACES_PER_RI = 500.0, 300.0  # on Fiehn's scale, at about 10 degrees a minute
_FIRST_WINDOW = 4000.0


def by_apexes(
    scans: Sequence[FullScan],
    compounds: Sequence[Compound],
    names: list[str],
    settings: ProfileSettings,
    workforce: Workforce,
) -> tuple[list[Hit], list[Peak]]:
    indices = [compound.ri for compound in compounds if compound.ri]
    indexed = any(scan.table or scan.source.mode == "apexes" for scan in scans)
    by_index = bool(indices) and (indexed or not any(c.rt_min for c in compounds))
    scale = 1.0 if by_index and np.median(indices) >= SIX_DIGITS else _PLACES_PER_RI
    list_apexes = partial(_apex_run, width_s=settings.width_s, by_index=by_index, scale=scale)
    lists = list(workforce.each("Listing the apexes", list_apexes, scans))
    searched = []
    for done, (name, compound) in enumerate(zip(names, compounds, strict=True)):
        workforce.progress(done, len(names), "Searching the apexes")
        place = (
            (compound.ri or 0) * scale if by_index else (compound.rt_min or 0) * 60 * _PLACES_PER_S
        )
        window = (compound.ri_window or 0) * scale or (
            _FIRST_WINDOW if by_index else settings.search_s * _PLACES_PER_S
        )
        is_in_a_run = any(
            len(run.place) and run.place[0] - window <= place <= run.place[-1] + window
            for run in lists
        )
        if place and is_in_a_run:
            searched.append(
                apex_search.search_compound(name, compound, place, window, lists, settings)
            )
        else:
            searched.append((Hit(name, compound, "not_monitored"), [], np.nan))
    if all(hit.status == "not_monitored" for hit, _, _ in searched):
        raise InputError(
            compounds[0].source,
            "no compound's RI or RT lies within the runs; are they on one scale?",
        )
    hits = apex_search.without_redundancy(
        [hit for hit, _, _ in searched], [at for _, _, at in searched], settings.correlation
    )
    present = [peaks for hit, (_, peaks, _) in zip(hits, searched, strict=True) if hit.rt_min]
    return hits, [peaks[r] for r in range(len(lists)) for peaks in present]


def _apex_run(scan: FullScan, width_s: float, by_index: bool, scale: float) -> apex_search.ApexRun:
    run = scan.load()
    scans = run.signals[-1]
    if run.apex_ri is None:
        apexes = ScanMatrix(scans, width_s).apexes()
        ri = np.full(len(apexes.time_s), np.nan)
    else:
        apexes = Apexes(
            scans.time_s[scans.scan_of_point], nominal_masses(scans.mz), scans.intensity
        )
        ri = run.apex_ri.signal[0, scans.scan_of_point]
    if calibration := scan.calibration:
        ends = [0.0, *calibration.table.rt_min, 1000.0]
        ri = np.interp(apexes.time_s / 60, ends, [calibration.ri(time) for time in ends])
    if by_index and np.isnan(ri).any():
        raise InputError(run.name, "has no retention indices; give an RI table or markers")
    place = ri * scale if by_index else apexes.time_s * _PLACES_PER_S
    order = np.argsort(place, kind="stable")
    day = scan.source.sample.day if isinstance(scan.source, RunEntry) else ""
    return apex_search.ApexRun(
        run.name,
        day,
        place[order],
        apexes.time_s[order],
        ri[order],
        apexes.mass[order],
        apexes.height[order],
    )
