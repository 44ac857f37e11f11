"""The time segments along the run, with the control that trades sensitivity against room."""

from functools import partial

from PySide6.QtWidgets import QToolButton

from simat_gui.core.design.overview import overview
from simat_gui.core.support.messages import counted
from simat_gui.ui.design import derived
from simat_gui.ui.design.timeline import Timeline
from simat_gui.ui.design.trade_off import TradeOff
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.panel import Panel
from simat_gui.ui.widgets.controls import action, button, label, quiet, row, styled

_HINT = "Each bar is a target's room to drift. Drag across the names to zoom."
_EDITING = " Drag a border to move it. A double click adds one, and a right click removes one."


class SegmentsPanel(Panel):
    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)
        self.timeline, self.trade_off = Timeline(), TradeOff(self.controller)
        self.verdict = label(bold=True, wrap=False)

        def opening(text: str, tip: str, title: str) -> QToolButton:
            return button(action(self, text, tip, partial(self.controller.wanted.emit, title)))

        table = opening("Table and check", "The segments' ions, and what to check", "SIM method")
        self._improve = opening("Improve method", "What the batch suggests", "Improve method")
        self._renew = button(commands.method.move_borders)
        self._source, self._try = quiet(wrap=False), button(commands.inputs.add_background)
        buttons = table, self._renew, self._improve
        self.body.addWidget(
            row(self.verdict, *buttons, *self.trade_off.parts, self._source, self._try)
        )
        self.body.addWidget(self.timeline, 1)
        self.timeline.borders_set.connect(self._set_borders)
        self.timeline.target_picked.connect(self.controller.select)

    def refresh(self) -> None:
        project = self.controller.project
        self._improve.setVisible(project.results is not None)
        self.timeline.select(self.controller.target)
        if (method := derived.sim_method(self.controller)) is None:
            return
        inputs = method, project.batch.backgrounds
        drawn = self.controller.derived("overview", inputs, lambda _: overview(project, method))
        if drawn is None or not self.differs("all", drawn):
            return
        imported = project.method.imported_method
        self.timeline.draw(drawn, editable=imported is None)
        self.timeline.setStatusTip(_HINT if imported else _HINT + _EDITING)
        self._source.setText(drawn.source)
        self._try.setVisible(not project.batch.backgrounds)
        self.trade_off.show_method(project, method)
        self._renew.setVisible(bool(method.behind_s))
        outcome, tone = "check passed", ""
        if method.problems:
            outcome = f"{len(method.problems)} to check"
            tone = "review" if method.problems[0].severity == "doubtful" else "failed"
        segments = counted(len(method.segments), "imported segment" if imported else "segment")
        styled(self.verdict, tone=tone).setText(f"{segments}, {outcome}")

    def _set_borders(self, borders: tuple[float, ...]) -> None:
        self.controller.apply("Move borders", lambda p: p.with_method(borders_min=borders))
