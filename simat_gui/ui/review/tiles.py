"""Small plots painted straight into a list view: a hundred plot widgets would take seconds."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QAbstractListModel, QItemSelectionModel, QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPen, QResizeEvent
from PySide6.QtWidgets import QListView, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from simat_gui.core.model.results.peak import Cell, Peak
from simat_gui.core.peaks.shading import shading
from simat_gui.core.support.arrays import Floats
from simat_gui.ui.shell.controller import Controller
from simat_gui.ui.widgets.looks import GREY, STATUS_COLOURS, colour, faded, ink, short, sign_of
from simat_gui.ui.widgets.tables import ROOT, Index, Role, tooltip

_REACH_MIN = 0.2
_SMALLEST = QSize(150, 96)


def tile_top(peak: Peak) -> float:
    """The quantifier's highest point at the peak, or near the expected time if there is none."""
    if peak.trace is None:
        return 1.0
    start, end = (
        peak.start_min or peak.expected_rt_min - 0.1,
        peak.end_min or peak.expected_rt_min + 0.1,
    )
    return float(np.nan_to_num(peak.trace.between(60 * start, 60 * end).signal[0]).max(initial=1))


class TileModel(QAbstractListModel):
    def __init__(self) -> None:
        super().__init__()
        self.peaks: Sequence[Peak] = ()
        self.by_run = True
        self.labels: dict[str, str] = {}
        self.shared_top: float | None = None

    def set_peaks(self, peaks: Sequence[Peak]) -> None:
        same = [peak.cell for peak in peaks] == [peak.cell for peak in self.peaks]
        if not same:
            self.beginResetModel()
        self.peaks = peaks
        if not same:
            self.endResetModel()

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.peaks)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        peak = self.peaks[index.row()]
        if role == Role.ToolTipRole:
            return tooltip(
                "\n".join([f"{peak.target} in {peak.run}", *(flag.text for flag in peak.flags)])
            )
        return (
            (self.labels.get(peak.run) if self.by_run else peak.target)
            if role == Role.DisplayRole
            else None
        )


class TileDelegate(QStyledItemDelegate):
    def __init__(self, model: TileModel) -> None:
        super().__init__(model)
        self._model, self.size = model, _SMALLEST

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return self.size

    def paint(self, painter: QPainter, option: Any, index: Index) -> None:
        peak, frame = self._model.peaks[index.row()], QRectF(option.rect).adjusted(2, 2, -2, -2)
        selected = bool(option.state & QStyle.StateFlag.State_Selected)
        painter.save()
        painter.setClipRect(option.rect)
        painter.setPen(
            QPen(option.palette.highlight().color(), 3) if selected else QPen(faded(GREY, 120))
        )
        painter.setBrush(faded(STATUS_COLOURS[peak.status], 55 if peak.status == "review" else 0))
        painter.drawRect(frame)
        line = option.fontMetrics.height()
        painter.setPen(ink())
        words = frame.adjusted(4, 1, -4, 0)
        elide = Qt.TextElideMode.ElideLeft if self._model.by_run else Qt.TextElideMode.ElideRight
        name = option.fontMetrics.elidedText(index.data(), elide, int(words.width()) - 26)
        late = (peak.rt_min or 0) > peak.expected_rt_min + _REACH_MIN / 4  # the area keeps clear
        painter.drawText(words, f"{sign_of(peak)} {name}")
        painter.drawText(
            words.adjusted(0, line, 0, 0),
            Qt.AlignmentFlag.AlignLeft if late else Qt.AlignmentFlag.AlignRight,
            short(peak.area) if peak.area else "",
        )
        self._paint_traces(painter, peak, frame.adjusted(3, line + 2, -3, -3))
        painter.restore()

    def _paint_traces(self, painter: QPainter, peak: Peak, box: QRectF) -> None:
        if peak.trace is None:
            return
        centre = peak.expected_rt_min
        reach = max(_REACH_MIN, 1.3 * abs((peak.rt_min or centre) - centre))
        trace = peak.trace.between(60 * (centre - reach) - 1, 60 * (centre + reach) + 1)
        top = self._model.shared_top or tile_top(peak) * (1 if peak.area else 1.6)
        top *= 1.1

        def path(minutes: Floats, signal: Floats) -> Any:
            x = box.center().x() + (minutes - centre) / reach * box.width() / 2
            return pg.arrayToQPath(
                x,
                box.bottom() - np.minimum(signal.astype(float) / top, 3) * box.height(),
                connect="finite",
            )

        painter.setClipRect(box)
        painter.setPen(GREY)
        font = painter.font()
        font.setPointSizeF(0.8 * font.pointSizeF())
        painter.setFont(font)
        late = (peak.rt_min or 0) > centre + _REACH_MIN / 4
        scale_box = box.adjusted(0, 1.3 * painter.fontMetrics().height() * late, 0, 0)
        painter.drawText(scale_box, Qt.AlignmentFlag.AlignLeft, f"\u2191 {short(top)}")
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if (region := shading(peak)) is not None:
            minutes, lower, upper = region
            painter.fillPath(
                path(
                    np.concatenate([minutes, minutes[::-1]]), np.concatenate([upper, lower[::-1]])
                ),
                faded(colour(0), 90),
            )
        for position in reversed(range(min(len(trace.signal), 4) if len(trace.time_s) else 0)):
            painter.strokePath(
                path(trace.minutes, trace.signal[position]),
                QPen(faded(colour(position), 170 if position else 255), 1),
            )


class Tiles(QListView):
    """The tiles fill the view, down to a smallest size. Picking some selects their peaks."""

    def __init__(self, controller: Controller, one_row: bool = False) -> None:
        super().__init__(
            flow=QListView.Flow.LeftToRight,
            isWrapping=not one_row,
            resizeMode=QListView.ResizeMode.Adjust,
            uniformItemSizes=True,
        )
        self._controller, self._following = controller, False
        self.peaks = TileModel()
        self.peaks.setParent(self)
        self._painter = TileDelegate(self.peaks)
        self.setModel(self.peaks)
        self.setItemDelegate(self._painter)
        self.setSelectionMode(QListView.SelectionMode.ExtendedSelection)
        self.selectionModel().selectionChanged.connect(self._share_selection)

    def show_peaks(self, peaks: Sequence[Peak], shared_scale: bool) -> None:
        self._following = True
        self.peaks.shared_top = max(map(tile_top, peaks), default=1) if shared_scale else None
        self.peaks.set_peaks(peaks)
        self._following = False
        self._fit()
        self.viewport().update()

    def follow(self, cell: Cell) -> None:
        line = next((n for n, peak in enumerate(self.peaks.peaks) if peak.cell == cell), -1)
        if line not in (-1, self.currentIndex().row()):
            self._following = True
            flag = QItemSelectionModel.SelectionFlag.ClearAndSelect
            self.selectionModel().setCurrentIndex(self.peaks.index(line), flag)
            self._following = False

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        bar, count = self.verticalScrollBar().sizeHint().width() + 4, max(len(self.peaks.peaks), 1)
        width, height = self.width() - bar, self.height() - 4
        if self.isWrapping():
            most = max(width // _SMALLEST.width(), 1)
            across = max(
                range(1, most + 1), key=lambda n: min(width / n, 1.5 * height / -(-count // n))
            )
            size = QSize(width // across, max(height // -(-count // across), _SMALLEST.height()))
        else:
            size = QSize(max(width // count, _SMALLEST.width() * 5 // 6), height - bar + 4)
        if size != self._painter.size:
            self._painter.size = size
            self.scheduleDelayedItemsLayout()

    def _share_selection(self) -> None:
        chosen = [
            self.peaks.peaks[index.row()] for index in self.selectionModel().selectedIndexes()
        ]
        if chosen and not self._following:
            current = self.peaks.peaks[max(self.currentIndex().row(), 0)]
            self._controller.select(current.target, current.run, [peak.cell for peak in chosen])
