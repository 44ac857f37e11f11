"""The drawer with the SIM table, its check and its settings."""

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHeaderView

from simat_gui.core.design.check import points_per_peak
from simat_gui.core.design.decimals import nominal_sentence
from simat_gui.core.design.tolerance import drift_sentence
from simat_gui.core.model.library.spectrum import mz_text
from simat_gui.core.model.method.sim_method import Problem, SimMethod
from simat_gui.core.reports.method_tables import dwell_of
from simat_gui.ui.design import derived
from simat_gui.ui.design.timeline import Timeline
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.dialogs.settings_form import SettingsForm
from simat_gui.ui.shell.panel import Panel
from simat_gui.ui.widgets.controls import action, heading, menu_button, quiet, row
from simat_gui.ui.widgets.looks import FAILED_SIGN, STATUS_SIGNS
from simat_gui.ui.widgets.tables import Column, Table, copy_rows

_SEVERITY = {
    "impossible": f"{FAILED_SIGN} Impossible",
    "unmeasured": f"{FAILED_SIGN} Lost",
    "doubtful": f"{STATUS_SIGNS['review']} Check",
}


class MethodPanel(Panel):
    def __init__(self, commands: Commands, close: QAction, timeline: Timeline) -> None:
        super().__init__(commands)
        self.method, self.timeline = SimMethod(), timeline
        self.heading, self.notes = heading(), quiet()
        self.table: Table[int] = Table([
            Column("No.", lambda n: n + 1, 2, "d"),
            Column("Start min", lambda n: self.method.segments[n].start_min, 5, ".2f"),
            Column("End min", lambda n: self.method.stated_end_min(n), 5, ".2f"),
            Column("Dwell ms", self._dwell, 5, tip="The shortest in the segment"),
            Column("Cycle ms", lambda n: self.method.cycle_ms[n], 4, ".0f"),
            Column("Points", self._points, 4, ".1f", "Cycles across one peak"),
            Column("m/z", lambda n: " ".join(map(mz_text, self.method.segments[n].mz))),
        ], key=int)  # fmt: skip
        self.problems: Table[Problem] = Table([
            Column("Check", lambda problem: _SEVERITY[problem.severity], 11,
                   tone=lambda problem: "review" if problem.severity == "doubtful" else "failed"),
            Column("Click an item to go to its place", lambda problem: problem.text),
        ])  # fmt: skip
        self.table.setWordWrap(True)
        self.table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.problems.setWordWrap(True)
        self.problems.verticalHeader().setDefaultSectionSize(2 * self.fontMetrics().height() + 6)
        form = SettingsForm(
            self.controller, "method", ("margin_min", "peak_width_s", "points_per_peak")
        )
        self.automatic = action(
            self, "Automatic borders", "Lay the segments out again", self._make_automatic
        )
        self.copy_group = action(
            self, "Copy group", "Copy the segment's m/z and dwell pairs", self._copy_group
        )
        exports = menu_button(
            "Export", [*commands.exports.method.values(), commands.exports.change_instrument]
        )
        tools = self.copy_group, self.automatic, commands.inputs.import_method, exports, close
        self.body.addWidget(row(self.heading, *tools))
        self.body.addWidget(row(form, None, commands.settings_action("Settings\u2026", "method")))
        for widget, stretch in ((self.problems, 1), (self.table, 1), (self.notes, 0)):
            self.body.addWidget(widget, stretch)
        self.setFocusProxy(self.table)
        self.table.picked.connect(self._show_segment)
        self.problems.picked.connect(self._show_problem)

    def refresh(self) -> None:
        project, method = self.controller.project, derived.sim_method(self.controller)
        if method is None or not self.differs("all", method):
            return
        imported = project.method.imported_method
        self.table.set_rows(())
        self.method = method
        self.table.set_rows(range(len(method.segments)))
        self.problems.set_rows(method.problems)
        self.problems.fit_rows(4)
        self.problems.setVisible(bool(method.problems))
        self.heading.setText(f"SIM table of {imported.source}" if imported else "SIM table")
        sentences = [drift_sentence(method, project.settings.method)] if method.slots else []
        if method.behind_s:
            moved = f"targets have moved by up to {abs(method.behind_s):.0f} s"
            sentences.insert(0, f"The table is kept as it was, though {moved}.")
        if not imported:
            sentences.append(nominal_sentence(project.targets))
        self.notes.setText(" ".join(sentences))
        self.automatic.setEnabled(imported is not None or project.method.borders_min is not None)
        self.copy_group.setEnabled(bool(method.segments))

    def _dwell(self, number: int) -> float | None:
        return min(self.method.segments[number].dwell_ms, default=None)

    def _points(self, number: int) -> float | None:
        cycle = self.method.cycle_ms[number]
        return cycle and points_per_peak(cycle, self.controller.project.settings.method)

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
