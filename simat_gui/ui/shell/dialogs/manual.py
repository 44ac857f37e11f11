"""The manual, read from the shipped pages."""

from PySide6.QtCore import QSize, Qt, QUrl
from PySide6.QtGui import QImage, QKeySequence, QTextDocument
from PySide6.QtWidgets import QDialog, QTextBrowser, QVBoxLayout, QWidget

from simat_gui.resource_files import shipped
from simat_gui.ui.widgets.controls import action, row

_PICTURE_WIDTH = 860


class _Pages(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> object:
        found = super().loadResource(kind, name)
        if kind == QTextDocument.ResourceType.ImageResource.value and found is not None:
            return QImage.fromData(found).scaledToWidth(
                _PICTURE_WIDTH, Qt.TransformationMode.SmoothTransformation
            )
        return found


class ManualDialog(QDialog):
    def __init__(self, parent: QWidget, page: str = "") -> None:
        super().__init__(parent)
        self.setWindowTitle("SIMAT GUI manual")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.pages = _Pages()
        back = action(
            self,
            "Back",
            "Go to the page before",
            self.pages.backward,
            QKeySequence.StandardKey.Back,
        )
        layout = QVBoxLayout(self)
        layout.addWidget(
            row(back, action(self, "Contents", "Go to the first page", self.pages.home), None)
        )
        layout.addWidget(self.pages)
        self.pages.setSource(QUrl.fromLocalFile(shipped("README.md")))
        if page:
            self.pages.setSource(QUrl.fromLocalFile(shipped("docs") / page))
        self.resize(QSize(940, 680).boundedTo(self.screen().availableSize() - QSize(16, 48)))
