"""A target's ions as chips, each in its ion's colour, and its name in short."""

from typing import Any

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QAction, QFont, QFontMetrics, QPainter
from PySide6.QtWidgets import QStyledItemDelegate, QToolButton

from simat_gui.core.design.matching import short_name
from simat_gui.core.model.method.target import Target
from simat_gui.ui.widgets.controls import menu_button
from simat_gui.ui.widgets.looks import colour, faded, ink
from simat_gui.ui.widgets.tables import Index, Table, paint_ground

_TINT = 56  # of 255
_PADDING = 4


def chip(text: str, position: int, actions: list[QAction]) -> QToolButton:
    made, hue = menu_button(text, actions), colour(position)
    for item in actions:
        item.setParent(made)
    made.setStyleSheet(
        f"QToolButton {{ border: 1px solid {hue}; border-radius: 11px; padding: 2px 6px;"
        f" background: rgba{faded(hue, _TINT).getRgb()};"
        f" font-weight: {'normal' if position else 'bold'}; }}"
    )
    return made


class _TargetCells(QStyledItemDelegate):
    def __init__(self, table: Table[Target]) -> None:
        super().__init__(table)
        self._table = table


class NameCells(_TargetCells):
    """Without a library's id and time. The cell's editor and its tooltip have the whole name."""

    def paint(self, painter: QPainter, option: Any, index: Index) -> None:
        cell = paint_ground(painter, option, self._table, "")
        name = short_name(self._table.rows[index.row()].name)
        words = option.fontMetrics.elidedText(name, Qt.TextElideMode.ElideRight, cell.width())
        painter.setPen(ink())
        painter.drawText(cell, Qt.AlignmentFlag.AlignVCenter, words)


class IonCells(_TargetCells):
    """Whole masses, to save room. The cell's editor and its tooltip have the decimals."""

    def paint(self, painter: QPainter, option: Any, index: Index) -> None:
        cell = paint_ground(painter, option, self._table, "")
        masses, font = self._table.rows[index.row()].masses, QFont(option.font)
        font.setPointSizeF(0.88 * font.pointSizeF())
        size = QFontMetrics(font).size(0, "000") + QSize(2 * _PADDING, 2)
        fitting = max(cell.width() + _PADDING, 0) // (size.width() + 2)
        texts = [str(mass) for mass in masses]
        if len(texts) > fitting > 0:
            texts[fitting - 1 :] = [f"+{len(texts) - fitting + 1}"]
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        box = QRectF(cell.left(), cell.center().y() + 1 - size.height() / 2, *size.toTuple())
        for position, text in enumerate(texts):
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(faded(colour(position), _TINT))
            painter.drawRoundedRect(box, box.height() / 2, box.height() / 2)
            font.setBold(position == 0)
            painter.setFont(font)
            painter.setPen(ink())
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
            box.translate(size.width() + 2, 0)
        painter.restore()
