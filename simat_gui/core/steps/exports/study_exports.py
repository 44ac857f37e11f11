"""A study's figures for a paper."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from simat_gui.core.checks.engine import work_out
from simat_gui.core.model.freshness import profile_is_stale, results_are_stale
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.chart import Chart
from simat_gui.core.steps.exports.record import recorded
from simat_gui.core.steps.exports.result_exports import (
    file_names,
    results_of,
    safe_file_name,
    state_of,
)
from simat_gui.core.studies.study import Study, study_of
from simat_gui.core.support.messages import InputError, Report


def _notice(project: Project, is_stale: bool) -> str:
    """What a figure must say wherever it is pasted."""
    notices = []
    if project.simulated:
        notices.append("Simulated data.")
    if is_stale:
        notices.append("These results are out of date.")
    return " ".join(notices)


def save_figure(
    project: Project, path: Path, charts: Sequence[Chart], of_profile: bool = False
) -> None:
    """One figure of the batch or of the profile, as SVG, PDF or PNG."""
    from simat_gui.core.reports.chart_figures import chart_figure, write_figure  # slow to import

    is_stale = profile_is_stale(project) if of_profile else results_are_stale(project)
    write_figure(path, chart_figure(charts, _notice(project, is_stale)))


def _figures_of(study: Study) -> Iterator[tuple[str, Sequence[Chart]]]:
    for title in study.contrasts:
        if (chart := study.volcano(title)).points:
            yield f"volcano_{title}", [chart]
    for target in study.by_target:
        yield f"groups_{target}", [study.amount_chart(target)]
    for target in study.labellings:
        yield f"label_{target}", study.label_charts(target)


def export_study_figures(project: Project, folder: Path, kind: str, report: Report) -> None:
    """Write every volcano plot, comparison and labelling into the folder's study_figures."""
    results_of(project)
    figures = list(_figures_of(study_of(project, work_out(project, report.progress))))
    if not figures:
        raise InputError("Study figures", "the samples have no groups and no times")
    names = file_names(safe_file_name(name) for name, _ in figures)
    with recorded(folder, "study figures", state_of(project), report):
        for done, (name, (_, charts)) in enumerate(zip(names, figures, strict=True)):
            report.progress(done, len(figures), "Drawing figures")
            save_figure(project, folder / "study_figures" / f"{name}.{kind}", charts)
