"""The small widgets that panels and dialogs are laid out with."""

from collections.abc import Callable, Sequence
from html import escape
from typing import Any, TypeVar

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QLabel,
    QMenu,
    QScrollArea,
    QSizePolicy,
    QSplitter,
    QTabBar,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

W = TypeVar("W", bound=QWidget)
GAP = 6  # pixels between neighbours; margins are multiples of it
_BUTTON_PADDING = 4  # pixels of its unstyled width that a button gives up on a small screen


def label(text: str = "", bold: bool = False, wrap: bool = True) -> QLabel:
    widget = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    if wrap:  # a long name must not force the window wider
        widget.setMinimumWidth(60)
    if bold:
        font = widget.font()
        font.setBold(True)
        widget.setFont(font)
    return widget


def heading(text: str = "", scale: float = 1.15) -> QLabel:
    widget = label(text, bold=True)
    font = widget.font()
    font.setPointSizeF(scale * font.pointSizeF())
    widget.setFont(font)
    return widget


def quiet(text: str = "", wrap: bool = True) -> QLabel:
    """A muted label, for hints and captions."""
    return styled(label(text, wrap=wrap), role="quiet")


class OneLine(QLabel):
    """A label that ends in an ellipsis if room is short. Its tooltip has the whole text."""

    def __init__(self, bold: bool = False, scale: float = 1) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText)
        font = self.font()
        font.setBold(bold)
        font.setPointSizeF(scale * font.pointSizeF())
        self.setFont(font)

    def setText(self, text: str) -> None:
        if text != self.text():
            super().setText(text)
            self.setToolTip(f"<p>{escape(text)}</p>" if text else "")

    def take_only_spare_room(self) -> None:
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def minimumSizeHint(self) -> QSize:
        return QSize(0, self.fontMetrics().height())

    def paintEvent(self, _: QPaintEvent) -> None:
        box = self.contentsRect()
        text = self.fontMetrics().elidedText(
            self.text(), Qt.TextElideMode.ElideRight, box.width() + 1
        )
        with QPainter(self) as painter:
            painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, text)


class Tabs(QTabBar):
    """A row of tabs. `role` names its look in the style sheet."""

    def __init__(self, options: dict[str, str], role: str) -> None:
        super().__init__(expanding=False, usesScrollButtons=False)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setProperty("role", role)
        self.setSizePolicy(QSizePolicy.Policy.Minimum, QSizePolicy.Policy.Fixed)
        self.ensurePolished()  # or the tabs would be measured without their style
        self.values = list(options.values())
        for text in options:
            self.addTab(text)

    @property
    def chosen(self) -> str:
        return self.values[self.currentIndex()]

    def choose(self, value: str) -> None:
        if value in self.values:
            self.offer(value, True)
            self.setCurrentIndex(self.values.index(value))

    def offer(self, value: str, is_offered: bool) -> None:
        if self.isTabVisible(position := self.values.index(value)) != is_offered:
            self.setTabVisible(position, is_offered)
            self.updateGeometry()


def styled(widget: W, **properties: str) -> W:
    """Set the `role`, `tone` or `tint` by which resources/style/window.qss styles a widget."""
    for name, value in properties.items():
        if widget.property(name) != value:
            widget.setProperty(name, value)
            widget.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
            widget.style().unpolish(widget)
            widget.style().polish(widget)
            widget.update()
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
    made.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    made.setMinimumWidth(made.sizeHint().width() - _BUTTON_PADDING)
    return made


def menu_button(text: str, actions: Sequence[QAction]) -> QToolButton:
    made = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
    made.setText(f"{text}   ")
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
    """Widgets side by side. None is empty space that stretches."""
    made = QWidget()
    made.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
    layout = QHBoxLayout(made)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(GAP)
    for item in items:
        if item is None:
            layout.addStretch()
        elif isinstance(item, str):
            layout.addWidget(label(item, wrap=False))
        else:
            stretch = isinstance(item, QLabel) and item.wordWrap()
            layout.addWidget(button(item) if isinstance(item, QAction) else item, stretch)
    return made


def column(*items: QWidget | tuple[QWidget, int]) -> QWidget:
    """Widgets one above another. A number is a widget's share of the spare height."""
    made = QWidget()
    layout = QVBoxLayout(made)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(4)
    for item in items:
        widget, share = item if isinstance(item, tuple) else (item, 0)
        layout.addWidget(widget, share)
    return made


def scrolling(content: QWidget) -> QScrollArea:
    made = QScrollArea(widgetResizable=True)
    made.setFrameShape(QScrollArea.Shape.NoFrame)
    made.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    made.setWidget(content)
    return made


def split(*parts: tuple[QWidget, int], across: bool = False) -> QSplitter:
    """Widgets with draggable borders between them, each with its share of the room."""
    made = QSplitter(Qt.Orientation.Horizontal if across else Qt.Orientation.Vertical)
    made.setChildrenCollapsible(False)
    made.setHandleWidth(1)
    for widget, _ in parts:
        made.addWidget(widget)
    made.setSizes([1000 * share for _, share in parts])
    return made


def beside(side: QWidget, width: int, main: QWidget) -> QSplitter:
    """A side panel that keeps its width, beside a main part that grows with the window."""
    made = split((side, 0), (main, 1), across=True)
    made.setStretchFactor(1, 1)
    made.setSizes([width, 4 * width])
    return made
