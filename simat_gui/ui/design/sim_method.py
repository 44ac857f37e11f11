"""The SIM method: timeline, table, method check and export."""

from simat_gui.core.design.check import drift_sentence, points_per_peak
from simat_gui.core.design.decimals import nominal_sentence
from simat_gui.core.design.method import build_method
from simat_gui.core.model.library.spectrum import mz_text
from simat_gui.core.model.method.sim_method import Problem, SimMethod
from simat_gui.core.reports.method_tables import dwell_of
from simat_gui.core.support.messages import counted
from simat_gui.ui.design.timeline import Timeline
from simat_gui.ui.design.trade_off import TradeOff
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.dialogs.settings_form import SettingsForm
from simat_gui.ui.shell.panel import Advice, Panel
from simat_gui.ui.widgets.controls import action, button, label, menu_button, row, split
from simat_gui.ui.widgets.tables import Column, Table, copy_rows

_SEVERITY = {
    "impossible": "\u2716 Impossible",
    "unmeasured": "\u25b2 Lost",
    "doubtful": "\u25cf Check",
}


class MethodPanel(Panel):
    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)
        self.method = SimMethod()
        self.heading, self.hint = label(bold=True), label()
        self.timeline = Timeline()
        self.table: Table[int] = Table(
            [
                Column("No.", lambda n: n + 1, 2, "d"),
                Column("Start min", lambda n: self.method.segments[n].start_min, 5, ".2f"),
                Column("End min", lambda n: self.method.segments[n].end_min, 5, ".2f"),
                Column("m/z", lambda n: " ".join(map(mz_text, self.method.segments[n].mz))),
                Column("Dwell ms", self._dwell, 5),
                Column("Cycle ms", lambda n: self.method.cycle_ms[n], 4, ".0f"),
                Column("Points", self._points, 4, ".1f", "Cycles across one peak"),
                Column(
                    "Targets", lambda n: "; ".join(self.method.targets_in(self.method.segments[n]))
                ),
            ],
            key=int,
        )
        self.problems: Table[Problem] = Table(
            [
                Column("Check", lambda problem: _SEVERITY[problem.severity], 11),
                Column("Click an item to go to its place", lambda problem: problem.text),
            ]
        )
        self.form = SettingsForm(
            self.controller, "method", ("margin_min", "peak_width_s", "points_per_peak")
        )
        self.automatic = action(
            self,
            "Automatic borders",
            "Let the solver lay out the segments again",
            self._make_automatic,
        )
        self.copy_group = action(
            self, "Copy group", "Copy the selected segment's m/z and dwell pairs", self._copy_group
        )
        exports = menu_button(
            "Export", [*commands.exports.method.values(), commands.exports.change_instrument]
        )
        self.body.addWidget(
            row(self.heading, self.copy_group, commands.inputs.import_method, exports)
        )
        self.body.addWidget(
            row(self.form, None, commands.settings_action("Settings\u2026", "method"))
        )
        self.trade_off, self.nominal = TradeOff(self.controller), label()
        self.body.addWidget(self.trade_off)
        self.drift, self._renew = label(), button(commands.method.move_borders)
        self.body.addWidget(row(self.drift, self._renew))
        self.body.addWidget(split((self.timeline, 9), (self.table, 7), (self.problems, 4)))
        self.body.addWidget(self.nominal)
        self.body.addWidget(row(self.hint, self.automatic))
        self.timeline.borders_set.connect(self._set_borders)
        self.timeline.target_picked.connect(self.controller.select)
        self.table.picked.connect(self._show_segment)
        self.problems.picked.connect(self._show_problem)

    def advice(self) -> Advice | None:
        project = self.controller.project
        if project.targets or project.method.imported_method:
            return None
        return "The SIM table is made as soon as there are targets.", [
            self.commands.inputs.add_targets,
            self.commands.inputs.import_method,
        ]

    def refresh(self) -> None:
        project = self.controller.project
        inputs = (
            project.targets,
            project.settings,
            project.method.ri_table,
            project.method.borders_min,
            project.method.imported_method,
            project.method.kept_table,
        )
        method = self.controller.derived("method", inputs, lambda _: build_method(project))
        if method is None or not self.differs("all", method, self.controller.target):
            return
        imported = project.method.imported_method
        if method is not self.method:
            self.table.set_rows(())
            self.method = method
            self.table.set_rows(range(len(method.segments)))
            self.problems.set_rows(method.problems)
        self.timeline.draw(
            method, project.settings.method, self.controller.target, imported is None
        )
        verdict = f"{len(method.problems)} to check" if method.problems else "check passed"
        self.heading.setText(f"{counted(len(method.segments), 'segment')}, {verdict}")
        sentences = [drift_sentence(method, project.settings.method)] if method.slots else []
        if method.behind_s:
            moved = f"targets have moved by up to {abs(method.behind_s):.0f} s"
            sentences.insert(0, f"The table is kept as it was, though {moved}.")
        self.drift.setText(" ".join(sentences))
        self.trade_off.show_method(project, method)
        self.nominal.setText("" if imported else nominal_sentence(project.targets))
        self.nominal.setVisible(bool(self.nominal.text()))
        self._renew.setVisible(bool(method.behind_s))
        self.problems.fit_rows(4)
        self.problems.setVisible(bool(method.problems))
        self.automatic.setEnabled(imported is not None or project.method.borders_min is not None)
        self.copy_group.setEnabled(bool(method.segments))
        editing = "Scroll to zoom. Drag a border; double-click adds one; right-click removes one."
        self.hint.setText(
            f"Imported from {imported.source}; the targets are checked against it."
            if imported
            else editing
        )

    def _dwell(self, number: int) -> str:
        dwell = self.method.segments[number].dwell_ms
        return (
            "\u2013".join(dict.fromkeys(f"{ms:g}" for ms in (min(dwell), max(dwell))))
            if dwell
            else ""
        )

    def _points(self, number: int) -> float | None:
        cycle = self.method.cycle_ms[number]
        return cycle and points_per_peak(cycle, self.controller.project.settings.method)

    def _set_borders(self, borders: tuple[float, ...]) -> None:
        self.controller.apply(
            "Move borders", lambda project: project.with_method(borders_min=borders)
        )

    def _make_automatic(self) -> None:
        self.controller.apply(
            "Automatic borders", lambda p: p.with_method(borders_min=None, imported_method=None)
        )

    def _copy_group(self) -> None:
        number = self.table.current or 0
        segment = self.method.segments[number]
        copy_rows(list(zip(segment.mz, dwell_of(segment), strict=True)))
        self.controller.said.emit(
            f"Copied group {number + 1}, which starts at {segment.start_min:g} min."
        )

    def _show_segment(self, number: int) -> None:
        segment = self.method.segments[number]
        self.timeline.show_span(segment.start_min, segment.end_min)

    def _show_problem(self, problem: Problem) -> None:
        if problem.segment is not None:
            self.table.show_key(problem.segment)
            self._show_segment(problem.segment)
        if problem.target:
            self.controller.select(problem.target)
            for slot in self.method.slots:
                if slot.target == problem.target:
                    self.timeline.show_span(slot.start_min, slot.end_min)
