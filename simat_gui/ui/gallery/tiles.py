"""Small plots painted straight into a list view: a hundred plot widgets would take seconds."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QAbstractListModel, QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPen
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem

from simat_gui.core.model.arrays import Floats
from simat_gui.core.model.peak import Peak
from simat_gui.core.peaks.shading import shading
from simat_gui.ui.shared.looks import GREY, STATUS_COLOURS, colour, faded, ink, short, sign_of
from simat_gui.ui.shared.tables import ROOT, Index, Role, tooltip

_REACH_MIN = 0.2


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
        self._model = model

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(222, 150) if len(self._model.peaks) <= 12 else QSize(166, 102)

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
