"""Pictures of the runs and their peaks, a file or a page for each."""

import re
from collections.abc import Sequence
from pathlib import Path

from simat_gui.core.checks.sheet_checks import OUT_OF_DATE
from simat_gui.core.model.freshness import results_are_stale
from simat_gui.core.model.project import Project
from simat_gui.core.steps.exports.record import recorded
from simat_gui.core.steps.exports.result_exports import (
    file_names,
    results_of,
    safe_file_name,
    state_of,
)
from simat_gui.core.support.messages import InputError, Report


def chosen_names(wanted: Sequence[str] | None, names: Sequence[str], source: str) -> list[str]:
    """By name, by position from 1, or by a range such as 2-5. None means all."""
    chosen: list[str] = []
    for word in wanted or ():
        span = re.fullmatch(r"(\d{1,6})(?:-(\d{1,6}))?", word)
        if word in names:
            chosen.append(word)
        elif span and 1 <= int(span[1]) <= int(span[2] or span[1]) <= len(names):
            chosen += names[int(span[1]) - 1 : int(span[2] or span[1])]
        else:
            raise InputError(
                source, f"'{word}' is neither a name nor a position from 1 to {len(names)}"
            )
    return list(dict.fromkeys(chosen or names))


def export_figures(
    project: Project,
    folder: Path,
    runs: Sequence[str],
    targets: Sequence[str],
    kind: str,
    report: Report,
) -> None:
    """Each run's TIC and each target's EIC in it: a PNG apiece, or the pages of two PDFs."""
    from simat_gui.core.peaks.shading import shading
    from simat_gui.core.reports import figures

    results = results_of(project)
    entries = [run for run in project.runs if run.name in runs]
    peaks = [peak for target in targets for run in runs if (peak := results.peak(run, target))]

    def draw(index: int) -> figures.Figure:  # type: ignore[name-defined]
        report.progress(index, len(entries) + len(peaks), "Drawing figures")
        if index < len(entries):
            return figures.tic_figure(entries[index])
        peak = peaks[index - len(entries)]
        return figures.eic_figure(peak, shading(peak), project.simulated)

    if results_are_stale(project):
        report.warn(OUT_OF_DATE)
    names = [f"tic_{safe_file_name(run.name)}" for run in entries]
    names += [f"eic_{safe_file_name(p.target)}_{safe_file_name(p.run)}" for p in peaks]
    with recorded(folder, "figures", state_of(project), report):
        if kind == "pdf":
            pages = {"tic": range(len(entries)), "eic": range(len(entries), len(names))}
            for name in (name for name in pages if pages[name]):
                figures.write_figures(folder / f"{name}.pdf", map(draw, pages[name]))
        else:
            for index, name in enumerate(file_names(names)):
                figures.write_figures(folder / f"{name}.png", [draw(index)])
