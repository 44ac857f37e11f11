"""Each group against the control: a table, the volcano plot, and the chosen target's values."""

from collections.abc import Callable

from PySide6.QtWidgets import QStackedWidget, QVBoxLayout, QWidget

from simat_gui.core.model.results.chart import Point
from simat_gui.core.model.results.groups import Contrast, Group
from simat_gui.core.studies.layout import study_layout
from simat_gui.core.studies.study import Study
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.panel import Advice
from simat_gui.ui.studies.chart_view import ChartView
from simat_gui.ui.studies.heat_map import HEAT_MAP_CAPTION, HeatMap
from simat_gui.ui.studies.study_panel import StudyPanel, ask_and_save
from simat_gui.ui.widgets.controls import (
    OneLine,
    action,
    choice,
    label,
    menu_button,
    quiet,
    row,
    split,
)
from simat_gui.ui.widgets.tables import Column, Table


def _count_column(title: str, count: Callable[[Group], int], what: str) -> Column[Contrast]:
    def both_sides(one: Contrast) -> str:
        counts = [count(side) for side in one.sides]
        return " and ".join(map(str, counts)) if any(counts) else ""

    tip = f"{what}, in the group and in the control"
    return Column(title, both_sides, 4, fits=True, tip=tip, needed=both_sides)


def _fold(contrast: Contrast) -> float | str | None:
    if contrast.is_all_or_nothing:
        return "absent" if contrast.group.is_absent else "only here"
    return contrast.fold_change


def _letters(contrast: Contrast) -> str:
    return " ".join(sorted({letter for side in contrast.sides for letter in side.letters.split()}))


def _columns() -> list[Column[Contrast]]:
    return [
        Column("Target", lambda one: one.target, 16, grows=True),
        _count_column("n", lambda group: len(group.values), "Specimens with a value"),
        Column("Fold", _fold, 7, "#.3g", "The group's mean over the control's"),
        Column("95 % interval", lambda one: one.interval_text, 12),
        Column("p", lambda one: one.p_value, 6, ".2g", "Welch's test"),
        Column("Adj. p", lambda one: one.adjusted_p, 6, ".2g", "Over all targets and groups"),
        _count_column("Absent", lambda group: group.absent, "Samples without the target"),
        _count_column("No value", lambda group: group.unmeasured, "Samples that were not measured"),
        _count_column("To review", lambda group: group.to_review, "Peaks that await review"),
        _count_column("Failed", lambda group: group.failed, "Samples with a failed check"),
        _count_column(
            "Disagree", lambda group: len(group.disagreeing), "Specimens whose replicates disagree"
        ),
        Column("Letters", _letters, 3, tip="Of the failed checks on both sides", needed=_letters),
    ]


class GroupsPanel(StudyPanel):
    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)
        self.table: Table[Contrast] = Table(_columns(), key=lambda one: one.target)
        self.compared = choice({}, "The group that is compared with the control", self.invalidate)
        self.control = choice({}, "Fold changes are over this group", lambda: None)
        for box in (self.compared, self.control):
            box.setSizeAdjustPolicy(box.SizeAdjustPolicy.AdjustToContents)
        self.overview = choice(
            {"Volcano plot": 0, "Heat map": 1}, "How all targets are shown", self.invalidate
        )
        self.volcano, self.map, self.values = ChartView(), HeatMap(), ChartView()
        self._overviews, self.caption = QStackedWidget(), quiet()
        self.heading, self.remark = OneLine(bold=True), label()
        self.heading.take_only_spare_room()
        self._overviews.addWidget(self.volcano)
        self._overviews.addWidget(self.map)
        saving = [
            action(self, "Save the target's plot\u2026", "As SVG, PDF or PNG", self._save_values),
            action(self, "Save the volcano plot\u2026", "As SVG, PDF or PNG", self._save_volcano),
            self.save_all,
        ]
        figures = menu_button("Figures", saving)
        self.body.addWidget(
            row("Compare", self.compared, "with", self.control, None, self.overview, figures)
        )
        of_target = QWidget()
        layout = QVBoxLayout(of_target)
        for widget in (self.heading, self.remark, self.values):
            layout.addWidget(widget)
        plots = split((self._overviews, 1), (of_target, 1))
        self.body.addWidget(split((self.table, 4), (plots, 3), across=True), 1)
        self.body.addWidget(self.caption)
        self.table.picked.connect(lambda one: self.controller.select(one.target))
        self.control.textActivated.connect(self._choose_control)
        self.map.picked.connect(lambda target: self.controller.select(target))
        self.volcano.picked.connect(self._pick_from_volcano)
        self.values.picked.connect(self.show_peak)

    def advice(self) -> Advice | None:
        if self.controller.project.results and len(study_layout(self.controller.project)) < 2:
            return "Put the samples into two groups or more.", [self.group_by_names, self.show_runs]
        return super().advice()

    def _choose_control(self, name: str) -> None:
        self.controller.apply(
            "Choose the control group", lambda p: p.with_batch(control_group=name)
        )

    def _pick_from_volcano(self, point: Point) -> None:
        """The first click shows the target's specimens, and a second one its peaks."""
        run, target = point.cell
        if target == self.controller.target:
            self.show_peak(point)
        else:
            self.controller.select(target, run)

    def _save_values(self) -> None:
        ask_and_save(self, [self.values.chart], "groups")

    def _save_volcano(self) -> None:
        ask_and_save(self, [self.volcano.chart], "volcano")

    def refresh(self) -> None:
        if (study := self.study()) is None:
            return
        if self.differs("choices", study):
            self._offer_choices(study)
        compared, shows_map = self.compared.currentText(), self.overview.currentIndex() == 1
        if self.differs("overview", study, compared, shows_map):
            self._show_overview(study, compared, shows_map)
        target = self.controller.target
        if target not in study.by_target:
            target = self.table.rows[0].target if self.table.rows else ""
        if self.differs("target", study, target, compared, shows_map):
            self._show_target(study, target)
        captions = list(study.doubts_of_layout)
        if shows_map:
            captions.append(HEAT_MAP_CAPTION)
        elif self.volcano.chart:
            captions.append(self.volcano.chart.caption)
        if self.values.chart:
            captions.append(f"{target}: {self.values.chart.caption}")
        self.caption.setText("\n".join(captions))

    def _show_target(self, study: Study, target: str) -> None:
        self.table.show_key(target)
        self.volcano.ring(target)
        self.values.draw(study.amount_chart(target) if target else None)
        self.heading.setText(target)
        self.remark.setText(self.table.current.remark if self.table.current else "")
        self.remark.setVisible(bool(self.remark.text()))

    def _offer_choices(self, study: Study) -> None:
        chosen = self.compared.currentText()
        self.compared.clear()
        self.compared.addItems(list(study.contrasts))
        self.compared.setCurrentIndex(max(self.compared.findText(chosen), 0))
        self.control.clear()
        self.control.addItems(study.group_names)

    def _show_overview(self, study: Study, compared: str, shows_map: bool) -> None:
        self._overviews.setCurrentWidget(self.map if shows_map else self.volcano)
        self.table.set_rows(study.contrasts.get(compared, []))
        self.volcano.draw(study.volcano(compared) if compared in study.contrasts else None)
        has_volcano = self.volcano.chart is not None and bool(self.volcano.chart.points)
        self._overviews.setVisible(shows_map or has_volcano)
        if shows_map and study.comparisons:
            self.map.draw({one.target: study.groups_of(one.target) for one in self.table.rows})
