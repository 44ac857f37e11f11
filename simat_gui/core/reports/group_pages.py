"""The report's comparison of groups: a table, the volcano plots, and a plot for each target."""

from reportlab.platypus import Flowable

from simat_gui.core.model.results.groups import Contrast, Group
from simat_gui.core.reports import pdf
from simat_gui.core.reports.charts import tiled
from simat_gui.core.reports.study_tiles import tile
from simat_gui.core.studies.groups import ranked_contrasts
from simat_gui.core.studies.study import Study
from simat_gui.core.support.messages import Progress

_ACROSS, _MOST_PLOTS, _MOST_VOLCANOES = 3, 96, 12
_COLUMNS = {
    "Target": 5, "Group": 3.4, "n": 1, "No value": 1.5, "To review": 1.7, "Failed": 1.7,
    "Mean": 2.4, "Fold (95 %)": 4.4, "p": 1.9, "Adjusted p": 2.2,
}  # fmt: skip
_METHOD = (
    "Each group is compared with the control, time by time. Technical replicates are averaged"
    " first, and a sample without a value is in no mean. The test is Welch's, adjusted by Benjamini"
    " and Hochberg's method. Failed counts the samples that carry a failed check. The plots show"
    " means and standard deviations; an open point is doubtful."
)


def _text(value: float | None, form: str = ".3g") -> str:
    return "" if value is None else format(value, form)


def _row(title: str, group: Group, contrast: Contrast | None) -> tuple[str, ...]:
    failed = f"{group.failed} ({group.letters})" if group.failed else ""
    counts = str(group.absent + group.unmeasured or ""), str(group.to_review or ""), failed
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
        title = f"{one.target} ({one.unit or one.quantity})"
        if one.is_only_m0:
            title += ", M+0 only"
        rows += [_row(title, group, contrasts.get(group.name)) for group in one.groups]
    story = pdf.section("Groups", tuple(_COLUMNS), tuple(_COLUMNS.values()), rows)
    story += map(pdf.body, (_METHOD, *study.warnings))

    volcanoes = [chart for chart in map(study.volcano, study.contrasts) if chart.points]
    if volcanoes := volcanoes[:_MOST_VOLCANOES]:
        story.append(tiled([[*tile(one, 2), pdf.small(one.caption)] for one in volcanoes], 2))
    ranked = [contrast.target for contrast in ranked_contrasts(study.comparisons)]
    targets = list(dict.fromkeys([*ranked, *study.by_target]))
    tiles, shown = [], targets[:_MOST_PLOTS]
    for done, target in enumerate(shown):
        progress(done, len(shown), "Drawing the groups")
        tiles.append(tile(study.amount_chart(target), _ACROSS))
    story.append(tiled(tiles, _ACROSS))
    if len(targets) > len(shown):
        story.append(pdf.body(f"The {_MOST_PLOTS} targets that differ most clearly are drawn."))
    return story
