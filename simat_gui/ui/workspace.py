"""A set of dockable panels, in two groups of tabs side by side."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QByteArray, Qt, QTimer
from PySide6.QtGui import QPaintEvent, QShowEvent
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabWidget, QWidget

from simat_gui.ui import dialogs

_LAYOUT_VERSION = 1


class _Vacancy(QWidget):
    """Stands in for a panel until it comes on screen."""

    def __init__(self, fill: Callable[[], object]) -> None:
        super().__init__()
        self._fill = fill

    def paintEvent(self, _: QPaintEvent) -> None:
        QTimer.singleShot(0, self, self._fill)


class Workspace(QMainWindow):
    def __init__(
        self, title: str, left: Sequence[str], right: Sequence[str], fill: Callable[[str], object]
    ) -> None:
        """`fill` is called with the title of a dock that needs its panel."""
        super().__init__()
        self.title = title
        self.setWindowFlags(Qt.WindowType.Widget)
        self.setDockNestingEnabled(True)
        self.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        self.docks = {name: self._dock(name, fill) for name in (*left, *right)}
        self._sides = [[self.docks[name] for name in side] for side in (left, right)]
        self.reset_layout()
        saved = dialogs.preferences().value(f"layout/{title}")
        self._sized = isinstance(saved, QByteArray) and self.restoreState(saved, _LAYOUT_VERSION)

    def _dock(self, title: str, fill: Callable[[str], object]) -> QDockWidget:
        dock = QDockWidget(title, self)
        dock.setObjectName(title)
        dock.setWidget(_Vacancy(lambda: fill(title)))
        return dock

    def reset_layout(self) -> None:
        for dock in self.docks.values():
            dock.setFloating(False)
            self.removeDockWidget(dock)
        left, right = (side[0] for side in self._sides)
        self.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, left)
        self.splitDockWidget(left, right, Qt.Orientation.Horizontal)
        for first, *others in self._sides:
            first.show()
            for dock in others:
                self.tabifyDockWidget(first, dock)
                dock.show()
            first.raise_()
        self._share_room()

    def _share_room(self) -> None:
        shares = [self.width() * 47 // 100, self.width() * 53 // 100]
        self.resizeDocks([side[0] for side in self._sides], shares, Qt.Orientation.Horizontal)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if not self._sized:
            self._sized = True
            QTimer.singleShot(0, self, self._share_room)

    def remember_layout(self) -> None:
        if self._sized:
            dialogs.preferences().setValue(f"layout/{self.title}", self.saveState(_LAYOUT_VERSION))
