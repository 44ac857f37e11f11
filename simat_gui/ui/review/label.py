"""The chosen target's label: its fractions and its enrichment, by group and time or by run."""

from collections.abc import Callable
from dataclasses import replace

from simat_gui.core.model.method.settings import TRACERS
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.groups import Group, Labelling
from simat_gui.core.session.workers import quantify_on_all_cores
from simat_gui.core.studies import label_charts
from simat_gui.core.studies.groups_from_names import grouped_by_names, groups_in_names
from simat_gui.core.studies.labelling import labelling_by_run
from simat_gui.core.studies.study import Study
from simat_gui.core.support.messages import listed
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.panel import Advice
from simat_gui.ui.studies.chart_view import ChartView
from simat_gui.ui.studies.study_panel import StudyPanel, ask_and_save
from simat_gui.ui.widgets.controls import action, button, choice, heading, quiet, row, split
from simat_gui.ui.widgets.tables import Column, Table

_Row = tuple[Group, ...]  # a group's enrichment, and then its fractions from M+0
_MOST_ISOTOPOLOGUES = 61
_NO_FRACTIONS = "It has no fractions. It needs a peak, its Formula and its Labelled atoms."


def _per_cent(group: Group) -> str:
    if group.mean is None:
        return ""
    if group.sd is None:
        return f"{100 * group.mean:.1f}"
    return f"{100 * group.mean:.1f} \u00b1 {100 * group.sd:.1f}"


def _failed(group: Group) -> str:
    return f"{group.failed} ({group.letters})" if group.failed else ""


def _count_column(title: str, count: Callable[[Group], int | str]) -> Column[_Row]:
    def text(line: _Row) -> str:
        return str(count(line[0]) or "")

    return Column(title, text, 5, tip="Samples, before replicates are averaged", needed=text)


def _fraction_column(number: int) -> Column[_Row]:
    def text(line: _Row) -> str:
        return _per_cent(line[number + 1]) if number + 1 < len(line) else ""

    return Column(f"M+{number} (%)", text, 10, needed=text)


def _columns() -> list[Column[_Row]]:
    return [
        Column("Group", lambda line: line[0].title, 16, grows=True),
        Column("n", lambda line: str(len(line[0].values)), 3, tip="Specimens with a value"),
        _count_column("Absent", lambda group: group.absent),
        _count_column("No value", lambda group: group.unmeasured),
        _count_column("To review", lambda group: group.to_review),
        _count_column("Failed", _failed),
        Column("Enrichment (%)", lambda line: _per_cent(line[0]), 10, tip="Mean \u00b1 SD"),
        *map(_fraction_column, range(_MOST_ISOTOPOLOGUES)),
    ]


def _groups_to_propose(project: Project) -> list[str]:
    is_described = any(run.sample.group or run.sample.time is not None for run in project.runs)
    return [] if is_described else groups_in_names(project)


class LabelPanel(StudyPanel):
    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)
        self.heading = heading()
        self.by = choice({"By group": True, "By run": False}, "What a bar is", self.invalidate)
        self.quantity = choice({"enrichment": None}, "What the second plot shows", self.invalidate)
        self.fractions, self.course, self.caption = ChartView(), ChartView(), quiet()
        self.table: Table[_Row] = Table(_columns())
        self._settings = commands.settings_action("Tracer and purity\u2026", "tracing")
        self._tracers = [
            action(self, name, f"Measure the label of {name}", lambda n=name: self._set_tracer(n))  # type: ignore[misc]
            for name in TRACERS
        ]
        save = action(self, "Save figure\u2026", "As SVG, PDF or PNG", self._save)
        self._grouping = button(self.group_by_names)
        self.body.addWidget(
            row(
                self.heading, self.by, self.quantity, self._grouping,
                self._settings, save, self.save_all,
            )
        )  # fmt: skip
        plots = split((self.fractions, 3), (self.course, 2), across=True)
        self.body.addWidget(split((plots, 5), (self.table, 2)), 1)
        self.body.addWidget(self.caption)
        self.fractions.picked.connect(self.show_peak)
        self.course.picked.connect(self.show_peak)

    def advice(self) -> Advice | None:
        project = self.controller.project
        if project.settings.tracing.tracer != "none":
            return super().advice()
        purity = f"{100 * project.settings.tracing.purity:g} %"
        text = f"Which tracer did the study use? Its purity is taken to be {purity}."
        if names := _groups_to_propose(project):
            text += f"\nThe samples will be grouped as their names suggest: {listed(names)}."
        return text, [*self._tracers, self._settings]

    def _set_tracer(self, tracer: str) -> None:
        def edit(project: Project) -> Project:
            tracing = replace(project.settings.tracing, tracer=tracer)  # type: ignore[arg-type]
            project = project.with_method(settings=replace(project.settings, tracing=tracing))
            return grouped_by_names(project) if _groups_to_propose(project) else project

        if self.controller.apply("Choose the tracer", edit) and self.controller.project.runs:
            self.controller.step("Find peaks", quantify_on_all_cores)

    def _save(self) -> None:
        ask_and_save(self, [self.fractions.chart, self.course.chart], "label")

    def _labellings(self, study: Study, by_group: bool) -> dict[str, Labelling] | None:
        """None while they are being worked out."""
        project, quantities = self.controller.project, self.controller.quantities()
        if by_group or quantities is None:
            return study.labellings
        return self.controller.derived(
            "labelling by run",
            (project, quantities),
            lambda _: {one.target: one for one in labelling_by_run(project, quantities)},
        )

    def refresh(self) -> None:
        if (study := self.study()) is None:
            return
        has_groups = bool(study.group_names)
        by_group = has_groups and self.by.currentData()
        if (labellings := self._labellings(study, by_group)) is None:
            return
        self.by.setVisible(has_groups)
        self._grouping.setVisible(not has_groups)
        self.save_all.setEnabled(has_groups)
        labelling = labellings.get(self.controller.target)
        self.heading.setText(self.controller.target)
        if labelling is not None and self.differs("choices", labelling):
            self._offer_quantities(labelling)
        if self.differs("plots", labelling, self.quantity.currentText()):
            self._show(labelling, by_group)

    def _offer_quantities(self, labelling: Labelling) -> None:
        chosen = self.quantity.currentText()
        self.quantity.clear()
        self.quantity.addItems(list(labelling.by_quantity))
        self.quantity.setCurrentIndex(max(self.quantity.findText(chosen), 0))

    def _show(self, labelling: Labelling | None, by_group: bool) -> None:
        fractions = course = None
        if labelling is not None and by_group:
            fractions = label_charts.fractions_chart(labelling)
            course = label_charts.label_chart(labelling, self.quantity.currentText())
        elif labelling is not None:
            fractions = label_charts.stacked_chart(labelling)
        self.fractions.draw(fractions)
        self.course.draw(course)
        self.course.setVisible(course is not None)
        self.quantity.setVisible(course is not None)
        groups = labelling.by_quantity.values() if labelling else ()
        self.table.set_rows(list(zip(*groups, strict=True)))
        self.caption.setText(
            f"{fractions.caption} Click a point for its peak." if fractions else _NO_FRACTIONS
        )
