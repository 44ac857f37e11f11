"""The report's comparison of groups: a table, the volcano plots, and a plot for each target."""

from collections.abc import Sequence

from matplotlib.figure import Figure
from reportlab.platypus import Flowable

from simat_gui.core.model.chart import Chart
from simat_gui.core.model.groups import Contrast, Group
from simat_gui.core.model.messages import Progress
from simat_gui.core.model.work import in_portions
from simat_gui.core.reports import pdf
from simat_gui.core.reports.chart_figures import chart_figure, draw_chart
from simat_gui.core.reports.figures import as_picture, legible
from simat_gui.core.studies.groups import ranked_contrasts
from simat_gui.core.studies.study import Study

_ACROSS, _PLOTS_AT_ONCE, _MOST_PLOTS, _MOST_VOLCANOES = 3, 6, 96, 12
_METHOD = (
    "Each group is compared with the control at the same time. Technical replicates are averaged"
    " first, and a sample without a value is in no mean. The test is Welch's, adjusted by Benjamini"
    " and Hochberg's method. Failed counts the samples that carry a failed check. The plots show"
    " means and standard deviations; an open point carries a failed check or awaits review."
)


def _text(value: float | None, form: str = ".3g") -> str:
    return "" if value is None else format(value, form)


def _row(title: str, group: Group, contrast: Contrast | None) -> tuple[str, ...]:
    counts = [str(count or "") for count in (group.absent, group.failed)]
    cells = title, group.title, str(len(group.values)), *counts, _text(group.mean, ".4g")
    if contrast is None:
        return *cells, "control", "", ""
    p_values = _text(contrast.p_value, ".2g"), _text(contrast.adjusted_p, ".2g")
    fold = _text(contrast.fold_change) or contrast.remark
    if contrast.interval_text:
        fold += f" ({contrast.interval_text})"
    return *cells, fold, *p_values


def group_pages(study: Study, progress: Progress) -> list[Flowable]:
    if not study.comparisons:
        return []
    rows = []
    for one in study.comparisons:
        contrasts = {contrast.group.name: contrast for contrast in one.contrasts}
        for position, group in enumerate(one.groups):
            title = "" if position else f"{one.target} ({one.unit or one.quantity})"
            rows.append(_row(title, group, contrasts.get(group.name)))
    header = "Target", "Group", "n", "Absent", "Failed", "Mean", "Fold (95 %)", "p", "Adjusted p"
    story = pdf.section("Groups", header, (5, 3, 1, 1.9, 1.7, 2.4, 4.4, 1.9, 2.6), rows)
    story.append(pdf.body(_METHOD))

    volcanoes = [chart for chart in map(study.volcano, study.contrasts) if chart.points]
    for chart in volcanoes[:_MOST_VOLCANOES]:
        story.append(as_picture(chart_figure([chart], is_wide=True)))
    ranked = [contrast.target for contrast in ranked_contrasts(study.comparisons)]
    targets = list(dict.fromkeys([*ranked, *study.by_target]))
    shown = targets[:_MOST_PLOTS]
    for done, own in enumerate(in_portions(shown, _PLOTS_AT_ONCE)):
        progress(done * _PLOTS_AT_ONCE, len(shown), "Drawing the groups")
        story.append(as_picture(_small_plots([study.amount_chart(target) for target in own])))
    if len(targets) > len(shown):
        story.append(pdf.body(f"The {_MOST_PLOTS} targets that differ most clearly are drawn."))
    return story


def _small_plots(charts: Sequence[Chart]) -> Figure:
    rows = -(-len(charts) // _ACROSS)
    figure = Figure((7, 2 * rows), dpi=150)
    figure.subplots_adjust(0.08, 0.27 / rows, 0.99, 1 - 0.12 / rows, 0.35, 0.7)
    for position, chart in enumerate(charts, 1):
        axes = figure.add_subplot(rows, _ACROSS, position)
        draw_chart(axes, chart)
        if key := axes.get_legend():
            key.set_loc("lower right")
            key.set_bbox_to_anchor(None)
        if len(chart.x_names) > 2:
            axes.tick_params("x", labelsize=5, labelrotation=25)
        legible(axes.set_title(chart.title, fontsize=7, loc="left"), most_letters=32)
    return figure
