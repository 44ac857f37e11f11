"""Propose targets from the runs themselves."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from simat_gui.core.formats.libraries.msl import write_library
from simat_gui.core.formats.runs.acquisition_methods import method_file_in, read_sim_groups
from simat_gui.core.formats.tables.table_writer import Table, write_csv
from simat_gui.core.model.library.compound import Library
from simat_gui.core.model.library.spectrum import mz_text, nominal
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.detected import Detected, SimGroup
from simat_gui.core.model.runs.ion_traces import spectrum_at
from simat_gui.core.model.runs.run import Run, RunEntry, Segment
from simat_gui.core.model.runs.sample import BLANKS
from simat_gui.core.peaks.proposing import consensus, naming
from simat_gui.core.peaks.proposing.ion_groups import IonApex, IonGroup, ion_groups
from simat_gui.core.peaks.proposing.method_names import named_from_method
from simat_gui.core.steps.inputs.run_edits import load_run, without_failures
from simat_gui.core.steps.inputs.target_edits import unused_name, with_targets
from simat_gui.core.steps.profile.profiling import profile
from simat_gui.core.steps.profile.scan_targets import profiled_peaks
from simat_gui.core.support.messages import InputError, Report, listed

MOST_TARGETS = 150  # ticked by default; a tissue extract has hundreds of small peaks
_LEAST_HEIGHT = 0.001  # of the tallest peak
_SPREAD_RUNS = 12  # searching more runs takes time, and finds hardly any more peaks
_SURE_SIGNAL_TO_NOISE = 30.0
_COMMON = 0.5  # share of the runs; a rarer peak must be ten times the least height
_NO_PEAK = "hold no peak that stands clear of the noise"
_CLICK_REACH_S, _MOST_SCANNED_IONS = 6.0, 12


def detect(
    project: Project, report: Report, most: int = MOST_TARGETS, acquisition: Path | None = None
) -> list[Detected]:
    """The peaks of the SIM runs, in order of time; or else of the full scans, the tallest first.

    Faint peaks and existing targets are not `wanted`. `acquisition` is the Agilent method that
    names the peaks; without it, one is looked for inside the runs.
    """
    if entries := [run for run in project.runs if run.segments]:
        if others := [run.name for run in project.runs if not run.segments]:
            report.skip(f"Not SIM runs, so not searched for peaks: {listed(others)}.")
        peaks = _sim_peaks(entries, project, report, most, acquisition)
        segments = entries[0].segments
    else:
        peaks = _scan_peaks(project, report, most)
        masses = {mz for peak in peaks for mz, _ in peak.heights}
        recorded = range(int(min(masses)), int(max(masses)) + 1)
        segments = (Segment(0, np.inf, tuple(map(float, recorded))),)
        if acquisition:
            peaks = _named_from_method(peaks, read_sim_groups(acquisition, report.notes), report)
    report.progress(0, 0, "Naming the peaks")
    if project.library.compounds:
        peaks = naming.named_from_library(peaks, segments, project.library)
    return [_against_targets(peak, project) for peak in _with_unique_names(peaks, project)]


def _sim_peaks(
    entries: list[RunEntry], project: Project, report: Report, most: int, acquisition: Path | None
) -> list[Detected]:
    groups = _groups_of(entries[0], acquisition, report)
    entries = _searched([run for run in entries if run.sample.type not in BLANKS] or entries)
    outcomes: list[tuple[str, list[IonGroup]] | InputError] = []
    for done, entry in enumerate(entries):
        report.progress(done, len(entries), "Looking for peaks")
        try:
            outcomes.append((entry.name, ion_groups(load_run(entry), _monitored(entry))))
        except InputError as error:
            outcomes.append(error)
    runs = {name: found for name, found in without_failures(outcomes, report) if found}
    if not runs:
        raise InputError("Runs", _NO_PEAK)
    peaks = consensus.shared_peaks(runs, project.settings.ions.unspecific_mz)
    least = _LEAST_HEIGHT * max(peak.height for peak in peaks)

    def is_notable(peak: Detected) -> bool:
        return peak.runs >= _COMMON * len(runs) or peak.height >= 10 * least

    clear = [peak for peak in peaks if peak.signal_to_noise >= _SURE_SIGNAL_TO_NOISE]
    tall = sorted(filter(is_notable, clear), key=lambda peak: -peak.height)[:most]
    wanted = {id(peak) for peak in tall if peak.height >= least}
    peaks = [replace(peak, wanted=id(peak) in wanted) for peak in peaks]
    peaks = _named_from_method(peaks, groups, report)
    return [peak for peak in peaks if peak.named_by or is_notable(peak)]


def _searched(entries: list[RunEntry]) -> list[RunEntry]:
    """The runs to search: some from all over the batch, and each segment's run with most signal.

    The second kind brings in compounds that few runs hold, as in a standard injected once.
    """
    chosen = set(np.linspace(0, len(entries) - 1, _SPREAD_RUNS).round().astype(int).tolist())
    for segment in entries[0].segments:
        start_s, end_s = 60 * segment.start_min, 60 * segment.end_min
        tallest = [run.tic.between(start_s, end_s).signal.max(initial=0) for run in entries]
        chosen.add(int(np.argmax(tallest)))
    return [entries[at] for at in sorted(chosen)]


def _scan_peaks(project: Project, report: Report, most: int) -> list[Detected]:
    settings = replace(
        project.settings, profile=replace(project.settings.profile, strategy="deconvolve")
    )
    unnamed = replace(project, library=Library(), profile=None).with_method(settings=settings)
    profiled = profile(unnamed, report)
    if not (peaks := profiled_peaks(profiled)):
        raise InputError("Runs", _NO_PEAK)
    least = _LEAST_HEIGHT * peaks[0].height
    return [replace(p, wanted=at < most and p.height >= least) for at, p in enumerate(peaks)]


def _groups_of(entry: RunEntry, given: Path | None, report: Report) -> tuple[SimGroup, ...]:
    """The method's SIM groups that the run recorded. Any others would give wrong names."""
    if (path := given or method_file_in(Path(entry.path))) is None:
        return ()
    try:
        groups = read_sim_groups(path, report.notes)
    except InputError as error:
        if given:
            raise
        report.warn(f"{error}, so it names no peaks.")
        return ()

    def was_recorded(group: SimGroup) -> bool:
        segment, masses = group.segment, set(map(nominal, group.segment.mz))
        return any(
            recorded.start_min < segment.end_min
            and segment.start_min < recorded.end_min
            and masses <= set(map(nominal, recorded.mz))
            for recorded in entry.segments
        )

    if others := [
        group.name or f"{group.segment.start_min:g} min"
        for group in groups
        if not was_recorded(group)
    ]:
        cause = (
            f"{entry.name} did not record these groups, so they name no peaks: {listed(others, 50)}"
        )
        if given and len(others) == len(groups):
            raise InputError(
                path, f"is not the method of these runs: {entry.name} recorded other ions"
            )
        report.warn(f"{path}: {cause}.")
    return tuple(filter(was_recorded, groups))


def _named_from_method(
    peaks: list[Detected], groups: Sequence[SimGroup], report: Report
) -> list[Detected]:
    peaks, missing = named_from_method(peaks, groups)
    if missing:
        report.warn(f"The method names compounds that no run shows: {listed(missing, 200)}.")
    return peaks


def _monitored(entry: RunEntry) -> list[float]:
    """The run's m/z, one for each nominal mass. A trace takes each segment's nearest ion."""
    return sorted({nominal(mz): mz for segment in entry.segments for mz in segment.mz}.values())


def _with_unique_names(peaks: list[Detected], project: Project) -> list[Detected]:
    taken = {target.name for target in project.targets}
    for at, peak in sorted(enumerate(peaks), key=lambda entry: -entry[1].height):
        taken.add(name := unused_name(peak.target.name, taken))
        peaks[at] = replace(peak, target=replace(peak.target, name=name))
    return peaks


def _against_targets(peak: Detected, project: Project) -> Detected:
    """Untick a peak that is already a target."""
    ions = {nominal(mz) for mz, _ in peak.heights}
    for target in project.targets:
        near = 60 * abs((target.rt_min or 0) - peak.rt_min) <= _CLICK_REACH_S / 2
        if near and target.ions and target.masses[0] in ions:
            return replace(peak, wanted=False, named_by=f"already a target: {target.name}")
    return peak


def propose_targets(project: Project, report: Report, most: int = MOST_TARGETS) -> Project:
    """Add a target for each clear peak of the runs, up to the `most` tallest."""
    peaks = detect(project, report, most)
    return with_targets(project, [peak.target for peak in peaks if peak.wanted])


def target_at(project: Project, run: Run, rt_min: float, mz: float = 0) -> Project:
    """Add the peak nearest to a time as a target; with `mz`, that ion's peak."""
    ions = {ion for s in run.segments if s.start_min <= rt_min <= s.end_min for ion in s.mz}
    if not ions:
        masses, shares = spectrum_at(run, rt_min)[1].binned
        ions = set(map(float, masses[np.argsort(-shares)[:_MOST_SCANNED_IONS]])) | {mz} - {0}
    mz = min(ions, key=lambda ion: abs(ion - mz)) if mz else 0
    groups = ion_groups(
        run, sorted(ions), 60 * rt_min - _CLICK_REACH_S, 60 * rt_min + _CLICK_REACH_S
    )
    apexes = [(ion, group) for group in groups for ion in group if mz in (0, ion.mz)]
    if not apexes:
        raise InputError(run.name, "has no clear peak there", f"{rt_min:.2f} min")

    # Prefer a tall peak to a ripple that lies a little nearer, as the eye does.
    def weight(apex: IonApex) -> float:
        return float(apex.height * np.exp(-(((apex.rt_s - 60 * rt_min) / apex.width_s) ** 2)))

    apex, group = max(apexes, key=lambda pair: weight(pair[0]))
    target = consensus.described(
        [(apex.rt_s, group)], project.settings.ions.unspecific_mz, mz
    ).target
    return with_targets(project, [target])


def export_detected(peaks: Sequence[Detected], folder: Path) -> None:
    """Write targets.csv, a target list of the `wanted` peaks, and detected_peaks.csv with them all.

    Peaks of full scans have spectra, which go into library.msp under the same names.
    """
    header = "name rt_min quantifier qualifiers intensities".split()
    rows = [
        (
            t.name, t.rt_min, t.mz[0], " ".join(map(mz_text, t.mz[1:])),
            " ".join(f"{ion.intensity:g}" for ion in t.ions),
            round(peak.height), round(peak.signal_to_noise), peak.runs, peak.wanted, peak.named_by,
        )
        for peak in peaks
        for t in [peak.target]
    ]  # fmt: skip
    wanted = [row[: len(header)] for row, peak in zip(rows, peaks, strict=True) if peak.wanted]
    write_csv(folder / "targets.csv", Table(header, wanted))
    more = "height signal_to_noise runs listed named_by".split()
    write_csv(folder / "detected_peaks.csv", Table(header + more, rows))
    targets = (peak.target for peak in peaks)
    if records := [replace(t.compound, name=t.name) for t in targets if t.compound]:
        write_library(folder / "library.msp", records)
