"""The strip above Review's pages: the verdict in one sentence, and the next thing to do."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QAction, QMouseEvent
from PySide6.QtWidgets import QHBoxLayout, QWidget

from simat_gui.core.model.freshness import results_are_stale
from simat_gui.core.support.messages import counted
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.overview import Overview
from simat_gui.ui.widgets.controls import GAP, OneLine, action, button, heading, styled
from simat_gui.ui.widgets.looks import TONE_SIGNS, Tone


class Strip(QWidget):
    def __init__(self, commands: Commands) -> None:
        super().__init__()
        self._commands, self._controller = commands, commands.controller
        self._review = action(self, "", "Go to the peak that matters most", self._begin_review)
        self._why = action(self, "Show why", "Go to the failed checks", self._show_cause)
        self.next_step: QAction = self._why
        self._go = action(self, "Show why", "", lambda: self.next_step.trigger())
        self.sign, self.sentence, self.cause = heading(), OneLine(bold=True), OneLine()
        self.sign.setWordWrap(False)
        self.sign.setMinimumWidth(0)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(2 * GAP, GAP - 1, 2 * GAP, GAP - 1)
        layout.setSpacing(GAP + 2)
        layout.addWidget(self.sign)
        layout.addWidget(self.sentence)
        layout.addWidget(self.cause, 1)
        layout.addWidget(styled(button(self._go), role="primary"))
        self.cause.take_only_spare_room()
        self._controller.changed.connect(self._refresh)

    def showEvent(self, _: QEvent) -> None:
        self._refresh()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._show_cause()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        project, commands = self._controller.project, self._commands
        if not project.runs:
            self._say("", "There are no runs yet.", commands.inputs.add_runs)
        elif not project.targets:
            self._say("", "There are no targets yet.", commands.batch.propose)
        elif project.results is None:
            self._say("", "The peaks have not been looked for yet.", commands.find_peaks)
        elif results_are_stale(project):
            cause = "Targets, runs or settings have changed."
            self._say("review", "The results are out of date.", commands.find_peaks, cause)
        elif overview := self._overview():
            self._say_verdict(overview)
        else:
            self._say("", "The batch is being checked\u2026", self._why)

    def _overview(self) -> Overview | None:
        """The overview to show.

        While an edit is worked out, an earlier failure is shown, but not a pass.
        """
        overview = self._controller.overview()
        is_outdated = self._controller.quantities() is None
        return None if is_outdated and overview and overview.tone == "passed" else overview

    def _say_verdict(self, overview: Overview) -> None:
        verdict, commands = overview.verdict, self._commands
        if waiting := len(self._controller.queue):
            self._review.setText(f"Review {counted(waiting, 'peak')}")
            step = self._review
        elif not verdict.passes:
            step = self._why
        elif self._controller.project.method.is_regulated and not overview.is_signed:
            step = commands.verdict.sign
        else:
            step = commands.exports.results
        cause = verdict.problems[0].text if verdict.problems else overview.by_hand
        self._say(overview.tone, verdict.sentence, step, cause)

    def _say(self, tone: Tone, sentence: str, step: QAction, cause: str = "") -> None:
        styled(self, tint=tone or "plain", role="ruled")
        styled(self.sign, tone=tone).setText(TONE_SIGNS[tone])
        self.sign.setVisible(bool(tone))
        self.sentence.setText(sentence)
        self.cause.setText(cause)
        self.next_step = step
        self._go.setText(step.text())
        self._go.setToolTip(step.toolTip())
        has_results = self._controller.project.results is not None
        shapes = Qt.CursorShape
        self.setCursor(shapes.PointingHandCursor if has_results else shapes.ArrowCursor)

    def _begin_review(self) -> None:
        if queue := self._controller.queue:
            self._controller.select(queue[0].target, queue[0].run)
        self._controller.wanted.emit("Peak")

    def _show_cause(self) -> None:
        if self._controller.project.results is not None:
            self._controller.wanted.emit("Verdict")
