"""A file chooser that takes files and folders alike, which the system's own cannot."""

from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QStandardPaths, QTimer, QUrl
from PySide6.QtWidgets import (
    QDialogButtonBox,
    QFileDialog,
    QHeaderView,
    QLineEdit,
    QToolButton,
    QTreeView,
    QWidget,
)

from simat_gui.ui.widgets.icons import icon
from simat_gui.ui.widgets.looks import scheme

_AS_FILES = ".d", ".m"  # Agilent's runs and methods are folders
_ARROWS = {"backButton": "back", "forwardButton": "forward", "toParentButton": "up"}
_PLACES = (
    QStandardPaths.StandardLocation.DesktopLocation,
    QStandardPaths.StandardLocation.DocumentsLocation,
    QStandardPaths.StandardLocation.DownloadLocation,
)


class Picker(QFileDialog):
    """Open takes what is selected, or else the folder in view.

    A double-click enters a folder, unless it is a run or a method."""

    def __init__(self, parent: QWidget, title: str, folder: str, kinds: str) -> None:
        super().__init__(parent)
        self.setOption(QFileDialog.Option.DontUseNativeDialog)
        self.setWindowTitle(title)
        self.setFileMode(QFileDialog.FileMode.ExistingFiles)
        self.setNameFilter(kinds)
        self.setDirectory(folder)
        self.setLabelText(QFileDialog.DialogLabel.FileName, "Files or folders:")
        places = (QStandardPaths.writableLocation(place) for place in _PLACES)
        usual = [QUrl.fromLocalFile(place) for place in places if place and Path(place).is_dir()]
        self.setSidebarUrls(
            [*self.sidebarUrls(), *(u for u in usual if u not in self.sidebarUrls())]
        )
        self.chosen: list[Path] = []
        self._is_typed = False
        self._names = self.findChildren(QLineEdit, "fileNameEdit")[0]
        self._names.textEdited.connect(lambda: self._set_typed(True))
        self.currentChanged.connect(lambda: self._set_typed(False))
        self.directoryEntered.connect(self._entered)
        for view in self.findChildren(QTreeView):
            view.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
            view.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        for name, shape in _ARROWS.items():  # Qt's own are black in the dark scheme too
            for arrow in self.findChildren(QToolButton, name):
                arrow.setIcon(icon(shape, scheme().text))
        (buttons,) = self.findChildren(QDialogButtonBox)
        self._open = buttons.button(QDialogButtonBox.StandardButton.Open)
        self._open.installEventFilter(self)
        self._open.setEnabled(True)
        self.resize(820, 520)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Qt turns Open off while nothing is selected, but it then takes the folder in view."""
        if event.type() == QEvent.Type.EnabledChange and not self._names.text():
            QTimer.singleShot(0, self, lambda: self._open.setEnabled(True))
        return False

    def _set_typed(self, is_typed: bool) -> None:
        self._is_typed = is_typed

    def _entered(self, folder: str) -> None:
        if Path(folder).suffix.lower() in _AS_FILES:
            QTimer.singleShot(0, self, lambda: self._take([Path(folder)]))

    def accept(self) -> None:
        if not self._names.text() and not self._has_selection():
            self._take([Path(self.directory().absolutePath())])
            return
        paths = [Path(name) for name in self.selectedFiles()]
        is_typed_folder = self._is_typed and len(paths) == 1 and paths[0].is_dir()
        if is_typed_folder or not paths or not all(path.exists() for path in paths):
            super().accept()  # it goes to a folder that was typed, or says what is not there
            QTimer.singleShot(0, self, self._close_completions)
        else:
            self._take(paths)

    def _close_completions(self) -> None:
        """Left open, their list would swallow the next click."""
        if (completer := self._names.completer()) and (popup := completer.popup()):
            popup.hide()

    def _has_selection(self) -> bool:
        """Qt keeps a typed folder selected after entering it, which does not count."""
        (view,) = self.findChildren(QTreeView, "treeView")
        selected = view.selectionModel().selectedIndexes()
        return any(index.parent() == view.rootIndex() for index in selected)

    def _take(self, paths: list[Path]) -> None:
        self.chosen = paths
        self.done(QFileDialog.DialogCode.Accepted)


def pick(parent: QWidget, title: str, folder: str, kinds: str) -> list[Path]:
    picker = Picker(parent, title, folder, kinds)
    picker.exec()
    picker.deleteLater()
    return picker.chosen
