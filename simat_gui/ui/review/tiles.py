"""Small plots painted straight into a list view: a hundred plot widgets would take seconds."""

from collections.abc import Mapping, Sequence
from math import ceil
from typing import Any

import numpy as np
from pyqtgraph.functions import arrayToQPath, arrayToQPolygonF
from PySide6.QtCore import QAbstractListModel, QItemSelectionModel, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QResizeEvent
from PySide6.QtWidgets import QListView, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from simat_gui.core.model.results.peak import Cell, Peak
from simat_gui.core.model.results.quantities import Quantities
from simat_gui.core.model.runs.sample import Sample
from simat_gui.core.peaks.shading import shading
from simat_gui.core.support.arrays import Floats
from simat_gui.ui.review.standing import Standing, reasons, standing_of
from simat_gui.ui.shell.controller import Controller
from simat_gui.ui.widgets.looks import colour, faded, ink, scheme, short, tone_ink, tone_tint
from simat_gui.ui.widgets.tables import ROOT, Index, Role, tooltip

_REACH_MIN, _MOST_IONS = 0.2, 4
_SMALLEST = QSize(132, 92)


def tile_top(peak: Peak) -> float:
    """The quantifier's highest point at the peak, or near the expected time if there is none."""
    if peak.trace is None:
        return 1.0
    start = peak.start_min or peak.expected_rt_min - 0.1
    end = peak.end_min or peak.expected_rt_min + 0.1
    return float(np.nan_to_num(peak.trace.between(60 * start, 60 * end).signal[0]).max(initial=1))


def _time_shown(peak: Peak) -> tuple[float, float]:
    """A tile's range of time. It is centred on the expected time, and widened to hold the peak."""
    start, end = peak.start_min or peak.expected_rt_min, peak.end_min or peak.expected_rt_min
    margin = 0.1 * (end - start)
    return (
        min(peak.expected_rt_min - _REACH_MIN, start - margin),
        max(peak.expected_rt_min + _REACH_MIN, end + margin),
    )


class TileModel(QAbstractListModel):
    def __init__(self) -> None:
        super().__init__()
        self.peaks: Sequence[Peak] = ()
        self.by_run = True
        self.labels: dict[str, str] = {}
        self.samples: Mapping[str, Sample] = {}
        self.shared_top: float | None = None
        self.quantities: Quantities | None = None

    def set_peaks(self, peaks: Sequence[Peak]) -> None:
        """Set the peaks.

        The tiles are laid out again only if their number changes, as that is slow.
        """
        if len(peaks) == len(self.peaks):
            self.peaks = peaks
        else:
            self.beginResetModel()
            self.peaks = peaks
            self.endResetModel()

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.peaks)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        peak = self.peaks[index.row()]
        if role == Role.ToolTipRole:
            lines = reasons(peak, self.quantities)
            return tooltip("\n".join([f"{peak.target} in {peak.run}", *lines]))
        if role == Role.DisplayRole:
            return self.labels.get(peak.run) if self.by_run else peak.target
        return None


class TileDelegate(QStyledItemDelegate):
    def __init__(self, model: TileModel) -> None:
        super().__init__(model)
        self._model, self.size = model, _SMALLEST

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return self.size

    def paint(self, painter: QPainter, option: Any, index: Index) -> None:
        peak = self._model.peaks[index.row()]
        frame = QRectF(option.rect).adjusted(2.5, 2.5, -2.5, -2.5)
        standing = standing_of(peak, self._model.quantities)
        tint, metrics = tone_tint(standing.tone), option.fontMetrics
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        title = QRectF(frame.topLeft(), QSizeF(frame.width(), metrics.height() + 6))
        if tint:
            painter.fillRect(title, tint)
        if option.state & QStyle.StateFlag.State_Selected:
            painter.setPen(QPen(QColor(scheme().accent), 2))
        else:
            painter.setPen(faded(tone_ink(standing.tone), 110) if tint else QColor(scheme().line))
        painter.drawRoundedRect(frame, 3, 3)
        self._paint_title(painter, index, standing, title.adjusted(6, 3, -6, 0))
        self._paint_traces(painter, peak, frame.adjusted(5, title.height() + 2, -5, -4))
        painter.restore()

    def _paint_title(
        self, painter: QPainter, index: Index, standing: Standing, box: QRectF
    ) -> None:
        model, metrics = self._model, painter.fontMetrics()
        mark = f"{standing.sign} {standing.letters}".strip()
        painter.setPen(tone_ink(standing.tone or "passed"))
        painter.drawText(box, Qt.AlignmentFlag.AlignRight, mark)
        elide = Qt.TextElideMode.ElideLeft if model.by_run else Qt.TextElideMode.ElideRight
        room = int(box.width()) - metrics.horizontalAdvance(mark) - 4
        name = metrics.elidedText(index.data(), elide, room)
        painter.setPen(ink())
        painter.drawText(box, name)
        sample = model.samples.get(model.peaks[index.row()].run) if model.by_run else None
        type_is_not_in_name = (
            sample and sample.type != "sample" and sample.type not in name.casefold()
        )
        if (
            sample
            and type_is_not_in_name
            and metrics.horizontalAdvance(f"{name}  {sample.type}") <= room
        ):
            painter.setPen(tone_ink("muted"))
            painter.drawText(
                box.adjusted(metrics.horizontalAdvance(f"{name}  "), 0, 0, 0), sample.type
            )

    def _paint_traces(self, painter: QPainter, peak: Peak, box: QRectF) -> None:
        if peak.trace is None:
            return
        left, right = _time_shown(peak)
        trace = peak.trace.between(60 * left - 1, 60 * right + 1)
        top = self._model.shared_top or tile_top(peak) * (1 if peak.area else 1.6)
        top *= 1.2  # room for the scale and the area

        def points(minutes: Floats, signal: Floats) -> tuple[Floats, Floats]:
            x = box.left() + (minutes - left) / (right - left) * box.width()
            return x, box.bottom() - np.minimum(signal / top, 3) * box.height()

        painter.setClipRect(box)
        if (region := shading(peak)) is not None:
            minutes, lower, upper = region
            outline = np.concatenate([minutes, minutes[::-1]]), np.concatenate([upper, lower[::-1]])
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(faded(colour(0), 80))
            painter.drawPolygon(arrayToQPolygonF(*points(*outline)))
        x, heights = points(trace.minutes, trace.signal[:_MOST_IONS].astype(float))
        for position, y in reversed(list(enumerate(heights if len(x) else ()))):
            painter.setPen(faded(colour(position), 190 if position else 255))
            if np.isfinite(y).all():
                painter.drawPolyline(arrayToQPolygonF(x, y))
            else:  # slower, but it leaves a gap where the ion was not monitored
                painter.strokePath(arrayToQPath(x, y, connect="finite"), painter.pen())
        self._paint_numbers(
            painter, box, f"\u2191 {short(top)}", short(peak.area) if peak.area else ""
        )

    def _paint_numbers(self, painter: QPainter, box: QRectF, scale: str, area: str) -> None:
        """On a ground of their own, since a trace may run through them."""
        font = painter.font()
        font.setPointSizeF(0.85 * font.pointSizeF())
        painter.setFont(font)
        painter.setPen(tone_ink("muted"))
        for side, text in (
            (Qt.AlignmentFlag.AlignLeft, scale),
            (Qt.AlignmentFlag.AlignRight, area),
        ):
            painter.fillRect(painter.boundingRect(box, side, text), faded(scheme().paper, 215))
            painter.drawText(box, side, text)


class Tiles(QListView):
    """The tiles fill the view, down to a smallest size. Picking some selects their peaks."""

    def __init__(self, controller: Controller) -> None:
        super().__init__(
            flow=QListView.Flow.LeftToRight,
            isWrapping=True,
            resizeMode=QListView.ResizeMode.Adjust,
            uniformItemSizes=True,
        )
        self._controller, self._following = controller, False
        self.setProperty("role", "bare")
        self.setVerticalScrollMode(QListView.ScrollMode.ScrollPerItem)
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
        if [peak.cell for peak in peaks[:1]] != [peak.cell for peak in self.peaks.peaks[:1]]:
            self.selectionModel().clear()  # it was of another target or run
        self.peaks.set_peaks(peaks)
        self._following = False
        self._fit()
        self.viewport().update()

    def follow(self, cell: Cell) -> None:
        run, target = cell
        matching = (
            n for n, p in enumerate(self.peaks.peaks) if p.run == run and p.target == target
        )
        line = next(matching, -1)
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
        most = max(width // _SMALLEST.width(), 1)
        across = max(
            range(1, most + 1), key=lambda n: min(width / n, 1.5 * height / ceil(count / n))
        )
        down = min(ceil(count / across), max(height // _SMALLEST.height(), 1))  # whole rows only
        size = QSize(min(width // across, 3 * height // down), height // down)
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
