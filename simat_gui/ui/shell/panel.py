"""The base of every panel."""

import time
from collections.abc import Sequence

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import (
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from simat_gui.core.support.work import in_portions
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.widgets.controls import GAP, button, heading, row, scrolling, styled

Advice = tuple[str, Sequence[QAction]]
_BUTTONS_A_ROW = 5
_SLOW_REFRESH_S = 0.012


class _Content(QWidget):
    """A panel's content, which shrinks to its least size before it scrolls."""

    def hasHeightForWidth(self) -> bool:
        return False

    def heightForWidth(self, _: int) -> int:
        return self.minimumSizeHint().height()


class Panel(QStackedWidget):
    """Refreshes itself when it is visible; when empty, says what to do next."""

    def __init__(self, commands: Commands) -> None:
        super().__init__()
        self.commands, self.controller = commands, commands.controller
        self._advice: Advice | None = None
        self._shown: dict[str, Sequence[object]] = {}
        content = _Content()
        self.body = QVBoxLayout(content)
        self.body.setContentsMargins(2 * GAP, GAP, 2 * GAP, GAP)
        self.body.setSpacing(GAP)
        self.addWidget(scrolling(content))  # so that a small screen can hold any panel
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self._update)
        self.controller.changed.connect(self.invalidate)

    @property
    def settled(self) -> bool:
        return not self._timer.isActive()

    def advice(self) -> Advice | None:
        """What to show instead of the content, while there is nothing to show."""
        return None

    def refresh(self) -> None:
        """Show the controller's project.

        It is called after each change, while the panel is visible.
        """
        raise NotImplementedError

    def invalidate(self, *_: object) -> None:
        self._timer.start(0)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._show_advice()  # at once, or the empty content would flash
        self.invalidate()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and vars(self).get("_shown"):
            self._shown.clear()  # redraw everything in the new colours
            self.invalidate()

    def differs(self, part: str, *inputs: object) -> bool:
        """Whether a part of the panel must be redrawn: its inputs are not those it last had."""
        last = self._shown.get(part, ())
        self._shown[part] = inputs
        same = (
            a is b or (isinstance(a, str | int | float) and a == b)
            for a, b in zip(last, inputs, strict=False)
        )
        return len(last) != len(inputs) or not all(same)

    def _update(self) -> None:
        if not self.isVisible() or self._show_advice():
            return
        if self.controller.pause.isActive():
            self._timer.start(self.controller.pause.interval())
            return
        started = time.perf_counter()
        self.refresh()
        if time.perf_counter() - started > _SLOW_REFRESH_S:
            self.controller.pause.start()

    def _show_advice(self) -> bool:
        if (advice := self.advice()) != self._advice:
            self._advice = advice
            if old := self.widget(1):
                self.removeWidget(old)
                old.deleteLater()
            if advice is not None:
                self.setCurrentIndex(self.addWidget(_advice_page(*advice)))
        return advice is not None


class ResultsPanel(Panel):
    """A panel that has nothing to show before peaks have been found."""

    def advice(self) -> Advice | None:
        project, commands = self.controller.project, self.commands
        if project.results is not None:
            return None
        if not project.targets:
            return "Open a folder of runs, add a target list, or take the peaks of SIM runs.", [
                commands.inputs.add_run_folder,
                commands.inputs.add_targets,
                commands.batch.propose,
            ]
        if not project.runs:
            return "Add the runs that came back from the instrument.", [
                commands.inputs.add_runs,
                commands.inputs.add_run_folder,
                commands.batch.watch.toggle,
            ]
        return "The runs are loaded. Now find the targets' peaks in them.", [commands.find_peaks]


def _advice_page(text: str, actions: Sequence[QAction]) -> QWidget:
    page, words = QWidget(), heading(text, 1.2)
    font = words.font()
    font.setBold(False)
    words.setFont(font)
    words.setAlignment(Qt.AlignmentFlag.AlignCenter)
    layout = QVBoxLayout(page)
    layout.setContentsMargins(30, 10, 30, 10)
    layout.addStretch()
    layout.addWidget(words)
    layout.addSpacing(2 * GAP)
    buttons = [button(item) for item in actions]
    if buttons:
        styled(buttons[0], role="primary")
    for in_a_row in in_portions(buttons, _BUTTONS_A_ROW):
        layout.addWidget(row(None, *in_a_row, None))
    layout.addStretch()
    page.setMinimumWidth(1)
    return page
