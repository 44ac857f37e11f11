"""The manual, read from the shipped pages."""

import re

from PySide6.QtCore import QSize, Qt, QUrl
from PySide6.QtGui import QImage, QKeySequence, QTextCharFormat, QTextCursor, QTextDocument
from PySide6.QtWidgets import QDialog, QTextBrowser, QVBoxLayout, QWidget

from simat_gui.resource_files import shipped
from simat_gui.ui.widgets.controls import action, row

_MARGIN = 16  # pixels, around the text and above a heading


class _Pages(QTextBrowser):
    def __init__(self, width: int) -> None:
        super().__init__()
        self._picture_width = width - 5 * _MARGIN
        self.document().setDocumentMargin(_MARGIN)
        self.sourceChanged.connect(self._lay_out_headings)

    def loadResource(self, kind: int, name: QUrl | str) -> object:
        found = super().loadResource(kind, name)
        if kind == QTextDocument.ResourceType.ImageResource.value and found is not None:
            return QImage.fromData(found).scaledToWidth(
                self._picture_width, Qt.TransformationMode.SmoothTransformation
            )
        return found

    def _lay_out_headings(self, source: QUrl) -> None:
        """Qt's Markdown gives a heading no room, and no anchor for a link to go to."""
        block = self.document().begin().next()
        while block.isValid():
            if (look := block.blockFormat()).headingLevel():
                cursor, anchor = QTextCursor(block), QTextCharFormat()
                look.setTopMargin(_MARGIN)
                cursor.setBlockFormat(look)
                anchor.setAnchor(True)
                anchor.setAnchorNames(
                    [re.sub(r"[^\w -]", "", block.text()).lower().replace(" ", "-")]
                )
                cursor.movePosition(
                    QTextCursor.MoveOperation.EndOfBlock, QTextCursor.MoveMode.KeepAnchor
                )
                cursor.mergeCharFormat(anchor)
            block = block.next()
        self.scrollToAnchor(source.fragment())


class ManualDialog(QDialog):
    def __init__(self, parent: QWidget, page: str = "") -> None:
        super().__init__(parent)
        self.setWindowTitle("SIMAT GUI manual")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(QSize(940, 680).boundedTo(self.screen().availableSize() - QSize(16, 48)))
        self.pages = _Pages(self.width())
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
        self.pages.setSource(QUrl.fromLocalFile(shipped("docs") / "index.md"))
        if page:
            self.pages.setSource(QUrl.fromLocalFile(shipped("docs") / page))
