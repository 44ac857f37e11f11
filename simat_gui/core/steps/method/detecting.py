"""Propose targets from the runs themselves."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from simat_gui.core.formats.runs.acquisition import ion_labels
from simat_gui.core.formats.tables.table_writer import Table, write_csv
from simat_gui.core.model.detected import Detected
from simat_gui.core.model.ion_traces import spectrum_at
from simat_gui.core.model.messages import InputError, Report, listed
from simat_gui.core.model.project import Project
from simat_gui.core.model.run import Run, RunEntry
from simat_gui.core.model.sample import BLANKS
from simat_gui.core.model.spectrum import mz_text, nominal
from simat_gui.core.peaks.proposing import consensus, naming
from simat_gui.core.peaks.proposing.ion_groups import IonGroup, ion_groups
from simat_gui.core.steps.inputs.run_edits import load_run, without_failures
from simat_gui.core.steps.inputs.target_edits import unused_name, with_targets

MOST_TARGETS = 150  # ticked at first; a tissue extract has hundreds of small peaks
_LEAST_HEIGHT = 0.001  # of the tallest peak
_MOST_RUNS = 12  # more add time, and hardly a peak
_SURE_SIGNAL_TO_NOISE = 30.0
_COMMON = 0.5  # of the runs; a rarer peak must be ten times as tall, as one of the standards is
_CLICK_REACH_S, _MOST_SCANNED_IONS = 6.0, 12


def detect(project: Project, report: Report, most: int = MOST_TARGETS) -> list[Detected]:
    """The peaks of the SIM runs, in order of time. The faint and the known ones are not `wanted`."""
    entries = [run for run in project.runs if run.segments]
    if not entries:
        raise InputError("Runs", "none was recorded in SIM mode; profile full-scan runs instead")
    if others := [run.name for run in project.runs if not run.segments]:
        report.skip(f"Not SIM runs, so not searched for peaks: {listed(others)}.")
    entries = [run for run in entries if run.sample.type not in BLANKS] or entries
    spread = np.unique(np.linspace(0, len(entries) - 1, _MOST_RUNS).round().astype(int))
    outcomes: list[list[IonGroup] | InputError] = []
    for done, entry in enumerate(entries[n] for n in spread):
        report.progress(done, len(spread), "Looking for peaks")
        try:
            outcomes.append(ion_groups(load_run(entry), _monitored(entry)))
        except InputError as error:
            outcomes.append(error)
    runs = [groups for groups in without_failures(outcomes, report) if groups]
    if not runs:
        raise InputError("Runs", "hold no peak that stands clear of the noise")
    peaks = consensus.shared_peaks(runs, project.settings.ions.avoid_mz)
    peaks = _ticked(peaks, len(runs), most)
    report.progress(0, 0, "Naming the peaks")
    return [_against_targets(peak, project) for peak in _named(peaks, entries[0], project)]


def _ticked(peaks: Sequence[Detected], runs: int, most: int) -> list[Detected]:
    """The clear and tall ones are wanted. The faint and rare ones are dropped."""
    least = _LEAST_HEIGHT * max(peak.height for peak in peaks)
    peaks = [peak for peak in peaks if peak.runs >= _COMMON * runs or peak.height >= 10 * least]
    clear = (p for p in peaks if p.signal_to_noise >= _SURE_SIGNAL_TO_NOISE and p.height >= least)
    wanted = set(map(id, sorted(clear, key=lambda peak: -peak.height)[:most]))
    return [replace(peak, wanted=id(peak) in wanted) for peak in peaks]


def _monitored(entry: RunEntry) -> list[float]:
    """Once for each nominal mass: a trace takes the nearest ion of each segment."""
    return sorted({nominal(mz): mz for segment in entry.segments for mz in segment.mz}.values())


def _named(peaks: list[Detected], entry: RunEntry, project: Project) -> list[Detected]:
    if project.library.compounds:
        peaks = naming.named_from_library(peaks, entry.segments, project.library)
    peaks = naming.named_from_labels(peaks, ion_labels(Path(entry.path)))
    taken = {target.name for target in project.targets}
    for at, peak in sorted(enumerate(peaks), key=lambda entry: -entry[1].height):
        taken.add(name := unused_name(peak.target.name, taken))
        peaks[at] = replace(peak, target=replace(peak.target, name=name))
    return peaks


def _against_targets(peak: Detected, project: Project) -> Detected:
    ions = {nominal(mz) for mz, _ in peak.heights}
    for target in project.targets:
        near = 60 * abs((target.rt_min or 0) - peak.rt_min) <= _CLICK_REACH_S / 2
        if near and target.ions and target.masses[0] in ions:
            return replace(peak, wanted=False, named_by=f"already a target: {target.name}")
    return peak


def propose_targets(project: Project, report: Report, most: int = MOST_TARGETS) -> Project:
    """Add a target for each clear peak of the SIM runs, at `most` the tallest so many."""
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
    # As the eye does, a tall peak is taken before a ripple that lies a little nearer.
    apex, group = max(
        apexes,
        key=lambda a: a[0].height * np.exp(-(((a[0].rt_s - 60 * rt_min) / a[0].width_s) ** 2)),
    )
    target = consensus.described([(apex.rt_s, group)], project.settings.ions.avoid_mz, mz).target
    return with_targets(project, [target])


def export_detected(peaks: Sequence[Detected], folder: Path) -> None:
    """Write targets.csv, a target list of the `wanted` peaks, and detected_peaks.csv with them all."""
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
