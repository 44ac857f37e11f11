"""The base of every panel, and the small widgets that panels are laid out with."""

import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QLabel,
    QMenu,
    QSizePolicy,
    QSplitter,
    QStackedWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

if TYPE_CHECKING:
    from simat_gui.ui.commands import Commands

Advice = tuple[str, Sequence[QAction]]
_SLOW_REFRESH_S = 0.012


class Panel(QStackedWidget):
    """Refreshes itself when it is visible; when empty, says what to do next."""

    def __init__(self, commands: "Commands") -> None:
        super().__init__()
        self.commands, self.controller = commands, commands.controller
        self._advice: Advice | None = None
        self._shown: dict[str, Sequence[object]] = {}
        content = QWidget()
        self.body = QVBoxLayout(content)
        self.body.setContentsMargins(4, 4, 4, 4)
        self.body.setSpacing(4)
        self.addWidget(content)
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
            self._shown.clear()  # what is drawn has the other scheme's ink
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
        # A dock behind another tab counts as visible, but has no region on screen.
        if not self.isVisible() or self.visibleRegion().isEmpty() or self._show_advice():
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
            return "First say what to measure: add a target list.", [
                commands.inputs.add_targets,
                commands.files.open_demo,
            ]
        if not project.runs:
            return "Add the runs that came back from the instrument.", [
                commands.inputs.add_runs,
                commands.inputs.add_run_folder,
            ]
        return "The runs are loaded. Now find the targets' peaks in them.", [commands.find_peaks]


def _advice_page(text: str, actions: Sequence[QAction]) -> QWidget:
    page, words = QWidget(), label(text)
    words.setAlignment(Qt.AlignmentFlag.AlignCenter)
    layout = QVBoxLayout(page)
    layout.setContentsMargins(30, 10, 30, 10)
    layout.addStretch()
    layout.addWidget(words)
    layout.addWidget(row(None, *actions, None))
    layout.addStretch()
    return page


def label(text: str = "", bold: bool = False, wrap: bool = True) -> QLabel:
    widget = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    if wrap:  # a long name must not force the window wider
        widget.setMinimumWidth(60)
    if bold:
        font = widget.font()
        font.setBold(True)
        widget.setFont(font)
    return widget


def action(
    parent: QWidget, text: str, tip: str, slot: Callable[[], object], key: Any = None
) -> QAction:
    made = QAction(text, parent, toolTip=tip, statusTip=tip, menuRole=QAction.MenuRole.NoRole)
    if key is not None:
        made.setShortcut(key)
    made.triggered.connect(lambda: slot())
    return made


def button(source: QAction) -> QToolButton:
    made = QToolButton()
    made.setDefaultAction(source)
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return made


def menu_button(text: str, actions: Sequence[QAction]) -> QToolButton:
    made = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
    made.setText(f"{text}  ")
    menu = QMenu(made, toolTipsVisible=True)
    menu.addActions(actions)
    made.setMenu(menu)
    return made


def tick(text: str, tip: str, checked: bool = False) -> QCheckBox:
    box = QCheckBox(text)
    box.setToolTip(tip)
    box.setChecked(checked)
    return box


def choice(options: dict[str, Any], tip: str, slot: Callable[[], object]) -> QComboBox:
    box = QComboBox()
    box.setToolTip(tip)
    for text, value in options.items():
        box.addItem(text, value)
    box.currentIndexChanged.connect(lambda: slot())
    return box


def row(*items: QWidget | QAction | str | None) -> QWidget:
    """Side by side. None is empty space that stretches."""
    made = QWidget()
    made.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
    layout = QHBoxLayout(made)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(4)
    for item in items:
        if item is None:
            layout.addStretch()
        elif isinstance(item, str):
            layout.addWidget(label(item, wrap=False))
        else:
            stretch = isinstance(item, QLabel) and item.wordWrap()
            layout.addWidget(button(item) if isinstance(item, QAction) else item, stretch)
    return made


def split(*parts: tuple[QWidget, int], across: bool = False) -> QSplitter:
    """Widgets with their shares of the room."""
    made = QSplitter(Qt.Orientation.Horizontal if across else Qt.Orientation.Vertical)
    made.setChildrenCollapsible(False)
    for widget, _ in parts:
        made.addWidget(widget)
    made.setSizes([1000 * share for _, share in parts])
    return made
