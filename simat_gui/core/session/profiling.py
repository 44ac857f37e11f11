"""The step that searches a project's full-scan runs for its whole library."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from simat_gui.core.model.arrays import Floats
from simat_gui.core.model.ion_traces import full_scan_trace
from simat_gui.core.model.messages import InputError, Report, counted
from simat_gui.core.model.peak import Peak, Results
from simat_gui.core.model.profile import Hit, Profile
from simat_gui.core.model.project import Project
from simat_gui.core.model.retention import RiTable
from simat_gui.core.model.run import Run, Trace
from simat_gui.core.model.spectrum import nominal_masses
from simat_gui.core.model.target import Target
from simat_gui.core.profiling import alignment, apex_search, identification
from simat_gui.core.profiling.components import detect_components, is_same_peak
from simat_gui.core.profiling.scan_matrix import Apexes, ScanMatrix
from simat_gui.core.retention.calibration import SIX_DIGITS, PiecewiseLinear, time_from_index
from simat_gui.core.retention.ladder import alkane_ladder
from simat_gui.core.retention.scales import scale_mismatch
from simat_gui.core.session.curation import carry_over_edits
from simat_gui.core.session.discovery import edit_profile
from simat_gui.core.session.quantifying import run_tables
from simat_gui.core.session.run_edits import load_run, refuse_or_skip, thinned_tic
from simat_gui.core.session.target_edits import unused_name

_PLACES_PER_S, _PLACES_PER_RI = 500.0, 300.0  # on Fiehn's scale, at about 10 degrees a minute
_FIRST_WINDOW = 4000.0
_FEWEST_SCANS = 20
_Loader = Callable[[], Run]


def profile(project: Project, report: Report) -> Project:
    """Search the full-scan runs, or else the background runs, for every compound of the library."""
    compounds, settings = project.library.compounds, project.settings.profile
    if not compounds:
        raise InputError("Profiling", "it needs a library")
    sources = _sources(project, report)
    tables = _tables(project, sources, report)
    names: dict[str, None] = {}
    for compound in compounds:
        names[unused_name(compound.name, names)] = None
    tics: list[tuple[str, Trace]] = []

    def runs() -> Iterator[Run]:
        for done, (name, load) in enumerate(sources.items()):
            report.progress(done, len(sources), f"Profiling {name}")
            run = replace(load(), name=name)
            tics.append((name, thinned_tic(run.signals[-1])))
            yield run

    if settings.strategy == "apex":
        hits, peaks = _by_apexes(project, runs(), tables, list(names), report)
    else:
        hits, peaks = _by_spectra(project, runs(), sources, tables, list(names), report)
    made = Profile(settings.strategy, tuple(tics), tuple(hits), Results(tuple(peaks)))
    if (old := project.profile) is not None:
        # An apex search has heights where the others have areas.
        comparable = (old.strategy == "apex") == (made.strategy == "apex")
        kept = tuple(p for p in old.manual_peaks if comparable and made.results.peak(*p.cell))
        if lost := len(old.manual_peaks) - len(kept):
            report.warn(
                f"{counted(lost, 'manual edit')} of the last profile no longer fit; Undo brings it back."
            )
        made = replace(made, manual_peaks=kept, comments=old.comments)
    return edit_profile(replace(project, profile=made), carry_over_edits)


def _sources(project: Project, report: Report) -> dict[str, _Loader]:
    sources: dict[str, _Loader] = {}
    failures = []
    for entry in project.runs:
        try:
            if entry.mode == "apexes" and project.settings.profile.strategy != "apex":
                raise InputError(
                    entry.path, "is an apex list, which only the apex strategy can search"
                )
            if entry.mode != "sim":
                if len(load_run(entry).signals[-1].time_s) < _FEWEST_SCANS:
                    raise InputError(entry.path, f"has under {_FEWEST_SCANS} scans")
                sources[entry.name] = partial(load_run, entry)
        except InputError as error:
            failures.append(error)
    refuse_or_skip(failures, bool(sources), report)
    sources = sources or {run.name: partial(replace, run) for run in project.backgrounds}
    if not sources:
        raise InputError(
            project.runs[0].path if project.runs else "Profiling", "a full-scan run is needed"
        )
    if sim := sum(entry.mode == "sim" for entry in project.runs):
        report.warn(f"{counted(sim, 'SIM run')} not profiled: that needs full scans.")
    return sources


def _tables(project: Project, sources: dict[str, _Loader], report: Report) -> dict[str, RiTable]:
    tables = run_tables(project, report)[1] if project.runs else {}
    fallback = project.ri_table
    if fallback is None and not tables:
        for name, load in sources.items():
            if fallback := alkane_ladder(load()):
                span = f"C{fallback.ri[0] / 100:.0f} at {fallback.rt_min[0]:.3f} min to C{fallback.ri[-1] / 100:.0f}"
                report.warn(
                    f"{name} is an alkane ladder, from {span}; it gives the retention indices."
                )
                break
    found = {name: table for name in sources if (table := tables.get(name) or fallback)}
    entries = [Target(c.name, c.rt_min, c.ri) for c in project.library.compounds]
    if found and (mismatch := scale_mismatch(entries, PiecewiseLinear(next(iter(found.values()))))):
        report.warn(mismatch.replace("targets'", "library's"))
    return found


def _expected_s(project: Project, table: RiTable | None) -> Floats:
    """From the RI where the run is calibrated on the library's scale, and else from the RT."""
    compounds, calibration = project.library.compounds, PiecewiseLinear(table) if table else None
    if calibration and scale_mismatch([Target("", c.rt_min, c.ri) for c in compounds], calibration):
        calibration = None
    times: Floats = (
        np.array([time_from_index(c.ri, calibration) or c.rt_min or np.nan for c in compounds]) * 60
    )
    if np.isnan(times).all():
        raise InputError(
            compounds[0].source,
            "no compound has an RT, or an RI that an RI table or markers can place",
        )
    return times


def _findings(
    project: Project, run: Run, table: RiTable | None, report: Report
) -> tuple[alignment.RunFindings, Floats]:
    settings, times_s = project.settings.profile, _expected_s(project, table)
    matrix = ScanMatrix(run.signals[-1], settings.width_s)
    masses = np.arange(matrix.high + 1)
    times_s[(times_s < matrix.time_s[0]) | (times_s > matrix.time_s[-1])] = np.nan
    library = np.zeros((len(times_s), len(masses)), np.float32)
    for entry in np.flatnonzero(np.isfinite(times_s)):
        library[entry] = project.library.compounds[entry].spectrum.at(masses) * (
            masses >= matrix.low
        )
    times_s[~library.any(axis=1)] = np.nan
    components = detect_components(matrix)
    if settings.strategy == "deconvolve":
        matches = identification.by_projection(matrix, library, times_s, settings, report.progress)
    else:
        matches = identification.by_correlation(components, library, times_s, settings)
    matches, correction = identification.settle(matches, settings)
    unknowns = [
        c for c in components if not any(is_same_peak(c, match.component) for match in matches)
    ]
    return alignment.RunFindings(
        run.name, matches, unknowns, correction, PiecewiseLinear(table) if table else None
    ), times_s


def _by_spectra(
    project: Project,
    runs: Iterator[Run],
    sources: dict[str, _Loader],
    tables: dict[str, RiTable],
    names: list[str],
    report: Report,
) -> tuple[list[Hit], list[Peak]]:
    compounds, settings = project.library.compounds, project.settings.profile
    searched = [_findings(project, run, tables.get(run.name), report) for run in runs]
    findings = [found for found, _ in searched]
    features = alignment.gather(findings, compounds, names)
    columns = []
    for r, load in enumerate(sources.values()):
        report.progress(r, len(sources), "Filling the table")
        traces = partial(_trace_of, load())
        columns.append(
            [
                alignment.peak_of(feature, r, findings, traces, names, settings)
                for feature in features
            ]
        )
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
    covered = np.isfinite([times_s for _, times_s in searched]).sum(axis=0)
    listed = [
        hits.pop(name)
        if name in hits
        else Hit(
            name,
            compound,
            "absent" if seen else "not_monitored",
            ambiguous_with=tuple(filter(None, [taken.get(name)])),
        )
        for name, compound, seen in zip(names, compounds, covered, strict=True)
    ]
    return [*listed, *hits.values()], [peak for column in columns for peak, _ in column]


def _trace_of(run: Run, feature: alignment.Feature, at_s: float) -> Trace:
    reach_s = 10 + max(float(np.ptp(c.profile.time_s)) for c in feature.components.values())
    return full_scan_trace(
        run.signals[-1], feature.strongest.masses, at_s - reach_s, at_s + reach_s
    )


def _apex_run(
    project: Project, run: Run, table: RiTable | None, by_index: bool, scale: float
) -> apex_search.ApexRun:
    scans = run.signals[-1]
    if run.apex_ri is None:
        apexes = ScanMatrix(scans, project.settings.profile.width_s).apexes()
        ri = np.full(len(apexes.time_s), np.nan)
    else:
        apexes = Apexes(
            scans.time_s[scans.scan_of_point], nominal_masses(scans.mz), scans.intensity
        )
        ri = run.apex_ri.signal[0, scans.scan_of_point]
    if table is not None:
        calibration = PiecewiseLinear(table)
        ends = [0.0, *table.rt_min, 1000.0]
        ri = np.interp(apexes.time_s / 60, ends, [calibration.ri(time) for time in ends])
    if by_index and np.isnan(ri).any():
        raise InputError(run.name, "has no retention indices; give an RI table or markers")
    place = ri * scale if by_index else apexes.time_s * _PLACES_PER_S
    order = np.argsort(place, kind="stable")
    day = next((entry.sample.day for entry in project.runs if entry.name == run.name), "")
    return apex_search.ApexRun(
        run.name,
        day,
        place[order],
        apexes.time_s[order],
        ri[order],
        apexes.mass[order],
        apexes.height[order],
    )


def _by_apexes(
    project: Project,
    runs: Iterator[Run],
    tables: dict[str, RiTable],
    names: list[str],
    report: Report,
) -> tuple[list[Hit], list[Peak]]:
    compounds, settings = project.library.compounds, project.settings.profile
    indices = [compound.ri for compound in compounds if compound.ri]
    has_lists = any(entry.mode == "apexes" for entry in project.runs)
    by_index = bool(indices) and (bool(tables) or has_lists or not any(c.rt_min for c in compounds))
    scale = 1.0 if by_index and np.median(indices) >= SIX_DIGITS else _PLACES_PER_RI
    lists = [_apex_run(project, run, tables.get(run.name), by_index, scale) for run in runs]
    searched = []
    for done, (name, compound) in enumerate(zip(names, compounds, strict=True)):
        report.progress(done, len(names), "Searching the apexes")
        place = (
            (compound.ri or 0) * scale if by_index else (compound.rt_min or 0) * 60 * _PLACES_PER_S
        )
        window = (compound.ri_window or 0) * scale or (
            _FIRST_WINDOW if by_index else settings.search_s * _PLACES_PER_S
        )
        if (
            any(
                len(run.place) and run.place[0] - window <= place <= run.place[-1] + window
                for run in lists
            )
            and place
        ):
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
        [s[0] for s in searched], [s[2] for s in searched], settings.correlation
    )
    present = [peaks for hit, (_, peaks, _) in zip(hits, searched, strict=True) if hit.rt_min]
    return hits, [peaks[r] for r in range(len(lists)) for peaks in present]
