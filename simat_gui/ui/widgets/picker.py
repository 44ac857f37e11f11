"""A file chooser that takes files and folders alike, which the system's own cannot."""

from pathlib import Path

from PySide6.QtCore import QStandardPaths, QTimer, QUrl
from PySide6.QtWidgets import QFileDialog, QHeaderView, QLineEdit, QTreeView, QWidget

_AS_FILES = ".d", ".m"  # Agilent's runs and methods are folders
_PLACES = (
    QStandardPaths.StandardLocation.DesktopLocation,
    QStandardPaths.StandardLocation.DocumentsLocation,
    QStandardPaths.StandardLocation.DownloadLocation,
)


class Picker(QFileDialog):
    """Open takes what is selected. A double-click enters a folder, unless it is a run or a method."""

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
        self.resize(820, 520)

    def _set_typed(self, is_typed: bool) -> None:
        self._is_typed = is_typed

    def _entered(self, folder: str) -> None:
        if Path(folder).suffix.lower() in _AS_FILES:
            QTimer.singleShot(0, self, lambda: self._take([Path(folder)]))

    def accept(self) -> None:
        paths = [Path(name) for name in self.selectedFiles()]
        is_typed_folder = self._is_typed and len(paths) == 1 and paths[0].is_dir()
        if is_typed_folder or not paths or not all(path.exists() for path in paths):
            super().accept()  # it goes to a folder that was typed, or says what is not there
        else:
            self._take(paths)

    def _take(self, paths: list[Path]) -> None:
        self.chosen = paths
        self.done(QFileDialog.DialogCode.Accepted)


def pick(parent: QWidget, title: str, folder: str, kinds: str) -> list[Path]:
    picker = Picker(parent, title, folder, kinds)
    picker.exec()
    picker.deleteLater()
    return picker.chosen
