"""The segments over a chromatogram, with each target's name and room. Borders can be dragged."""

import math
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPen

from simat_gui.core.design.overview import Overview, spread
from simat_gui.core.support.arrays import Floats
from simat_gui.ui.widgets.looks import faded, ink, scheme
from simat_gui.ui.widgets.plots import Plot
from simat_gui.ui.widgets.spectrum_plot import FixedHeightView

_NAMES_SHARE, _ROOMS_SHARE = 0.47, 0.15  # of the height; the chromatogram has the rest
_SLANT_WHEN_CROWDED = 32
_MOST_LINES = 40  # each takes some milliseconds to make
_ROOM_FOR_LAST_NAME = 110  # pixels
# In degrees. A flatter name is longer and easier to read, but needs more width.
_SLANTS = 25, 32, 40, 55


class Timeline(Plot):
    borders_set = Signal(object)  # the inner borders, in minutes
    target_picked = Signal(str)

    def __init__(self) -> None:
        super().__init__(view=FixedHeightView())
        self.hideAxis("left")
        self.setCacheMode(self.CacheModeFlag.CacheNone)  # the background is the drawing
        self.view.setYRange(0, 1, padding=0)
        self._borders: list[float] = []
        self._lines: dict[int, Any] = {}  # to drag, by the border's position
        self._overview: Overview | None = None
        self._selected, self._editable = "", True
        self.name_places: dict[str, QPointF] = {}  # where each name that is in view begins
        self._slant = 0.0
        self.resets_on_double_click = False  # that adds a border
        self.clicked_at.connect(self._on_left_click)
        self.view.sigXRangeChanged.connect(lambda: self._add_lines_in_view())

    def draw(self, overview: Overview, editable: bool) -> None:
        if self._overview is None or self._overview.span_min != overview.span_min:
            self.view.forget_zoom()
            self.view.setXRange(*overview.span_min, padding=0)
        self._overview, self._editable = overview, editable
        self._borders = [segment.start_min for segment in overview.method.segments[1:]]
        self.wipe()
        self._lines = {}
        self._add_lines_in_view()

    def _add_lines_in_view(self) -> None:
        """Among very many borders, those that can be told apart after zooming in are enough."""
        start, end = self.view.viewRange()[0]
        in_view = [n for n, at_min in enumerate(self._borders) if start <= at_min <= end]
        if len(in_view) <= _MOST_LINES:
            for position in (n for n in in_view if n not in self._lines):
                self._lines[position] = self._border(self._borders[position])

    def select(self, target: str) -> None:
        self._selected = target
        self.viewport().update()

    def show_span(self, start_min: float, end_min: float) -> None:
        self.view.zoom_to(start_min - 0.5, end_min + 0.5)

    def _x(self, minutes: Any) -> Floats:
        area, (start, end) = self.view.sceneBoundingRect(), self.view.viewRange()[0]
        share = (np.asarray(minutes, float) - start) / (end - start)
        return np.asarray(area.left() + area.width() * share)

    def _band(self, start_min: float, end_min: float, top: float, bottom: float) -> QRectF:
        left, right = self._x([start_min, end_min])
        return QRectF(left, top, right - left, bottom - top)

    def drawBackground(self, painter: QPainter, exposed: QRectF) -> None:
        """Painted directly: as plot items, some hundred names and bars would take 0.2 s."""
        super().drawBackground(painter, exposed)
        if (overview := self._overview) is None:
            return
        area, font = self.view.sceneBoundingRect(), self.font()
        font.setPointSizeF(0.85 * font.pointSizeF())
        ribbon = area.bottom() - QFontMetrics(font).height() - 2
        top = area.top() + _NAMES_SHARE * area.height()
        base = ribbon - _ROOMS_SHARE * area.height()
        painter.save()
        painter.setClipRect(area)
        painter.setFont(font)
        self._paint_segments(painter, overview, top, ribbon, area)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._paint_rooms(painter, overview, top, base, ribbon)
        apexes = self._paint_chromatogram(painter, overview, top + 8, base)
        self._paint_names(painter, overview, apexes, top, area)
        painter.restore()

    def _paint_segments(
        self, painter: QPainter, overview: Overview, top: float, ribbon: float, area: QRectF
    ) -> None:
        painter.setPen(QColor(scheme().muted))
        for number, segment in enumerate(overview.method.segments, 1):
            band = self._band(segment.start_min, segment.end_min, top, area.bottom()) & area
            painter.fillRect(band, faded(scheme().muted, 22 if number % 2 else 6))
            band.setTop(ribbon)
            ions = f"{number}: {len(segment.mz)} ions"
            dwell = f", {np.mean(segment.dwell_ms):.0f} ms" if segment.dwell_ms else ""
            width = painter.fontMetrics().horizontalAdvance
            fitting = (t for t in (ions + dwell, ions, str(number)) if width(t) + 4 < band.width())
            painter.drawText(band, Qt.AlignmentFlag.AlignCenter, next(fitting, ""))

    def _paint_rooms(
        self, painter: QPainter, overview: Overview, top: float, base: float, ribbon: float
    ) -> None:
        step = min((ribbon - base - 3) / max((r.lane + 1 for r in overview.rooms), default=1), 7)
        painter.setPen(Qt.PenStyle.NoPen)
        for room in overview.rooms:
            is_selected, at = room.target == self._selected, base + 3 + step * room.lane
            if is_selected:
                band = self._band(*room.recorded_min, top, ribbon)
                painter.fillRect(band, faded(scheme().accent, 36))
            painter.setBrush(faded(scheme().accent, 255 if is_selected else 110))
            bar = self._band(room.start_min, room.end_min, at, at + 0.72 * step)
            painter.drawRoundedRect(bar, 2, 2)

    def _paint_chromatogram(
        self, painter: QPainter, overview: Overview, top: float, base: float
    ) -> Floats:
        """Returns its height at each target's time, in pixels."""
        first, last = np.searchsorted(overview.minutes, self.view.viewRange()[0])
        shown = slice(max(first - 1, 0), last + 1)
        x, signal = self._x(overview.minutes[shown]), overview.signal[shown]
        if not len(x):
            return np.full(len(overview.rooms), base)
        y = base - (base - top) * signal / (signal.max() or 1)
        outline = pg.arrayToQPath(np.r_[x[0], x, x[-1]], np.r_[base, y, base])
        painter.fillPath(outline, faded(scheme().muted, 60))
        painter.strokePath(pg.arrayToQPath(x, y), QPen(QColor(scheme().muted), 0))
        return np.asarray(np.interp(self._x([room.rt_min for room in overview.rooms]), x, y))

    def _paint_names(
        self, painter: QPainter, overview: Overview, apexes: Floats, top: float, area: QRectF
    ) -> None:
        """Slanted, and moved apart. Where there are too many, zooming in shows the rest."""
        font, line = painter.font(), 0.9 * painter.fontMetrics().height()
        x = self._x([room.rt_min for room in overview.rooms])
        shown = np.flatnonzero((x >= area.left()) & (x <= area.right()))
        for degrees in (*_SLANTS, _SLANT_WHEN_CROWDED):
            slant = math.radians(degrees)
            gap, length = line / math.sin(slant), (top - area.top() - line) / math.sin(slant)
            right = area.right() - min(length, _ROOM_FOR_LAST_NAME) * math.cos(slant)
            if gap * len(shown) <= 0.9 * (right - area.left()):
                break
        every = max(math.ceil(gap * (len(shown) + 1) / max(right - area.left(), gap)), 1)
        named = [n for n in shown if n % every == 0 or overview.rooms[n].target == self._selected]
        self.name_places, self._slant = {}, slant
        for n, at in zip(named, spread(x[named], gap, area.left() + line, right), strict=True):
            name = overview.rooms[n].target
            is_selected, self.name_places[name] = name == self._selected, QPointF(at, top - 2)
            painter.setPen(QColor(scheme().accent) if is_selected else faded(scheme().accent, 110))
            painter.drawLine(QLineF(x[n], apexes[n], x[n], top + 8))
            painter.drawLine(QLineF(x[n], top + 8, at, top - 1))
            font.setBold(is_selected)
            painter.save()
            painter.setFont(font)
            painter.setPen(QColor(scheme().accent) if is_selected else ink())
            painter.translate(self.name_places[name])
            painter.rotate(-math.degrees(slant))
            room = min(length, (area.right() - at) / math.cos(slant) - line)
            words = overview.rooms[n].label
            painter.drawText(
                2,
                3,
                painter.fontMetrics().elidedText(words, Qt.TextElideMode.ElideRight, int(room)),
            )
            painter.restore()

    def _border(self, at_min: float) -> Any:
        pen, hover = pg.mkPen(scheme().outline), pg.mkPen(scheme().accent, width=3)
        line = pg.InfiniteLine(
            at_min, 90, pen, self._editable, None, hover, span=(0, 1 - _NAMES_SHARE)
        )
        if self._editable:
            line.setCursor(Qt.CursorShape.SplitHCursor)
            line.sigPositionChangeFinished.connect(lambda: self._emit())
            line.sigClicked.connect(self._on_border_click)
        return self.add(line, bounded=False)

    def _emit(self, *more: float, without: Any = None) -> None:
        borders = dict(enumerate(self._borders))
        for position, line in self._lines.items():
            borders[position] = line.value()
            if line is without:
                del borders[position]
        self.borders_set.emit(tuple(sorted([*(round(at, 3) for at in borders.values()), *more])))

    def _on_border_click(self, line: Any, event: Any) -> None:
        if event.button() == Qt.MouseButton.RightButton:
            event.accept()  # or the plot's menu would open
            self._emit(without=line)

    def _on_left_click(self, minutes: float, height: float, double: bool) -> None:
        point, places = self.view.mapViewToScene(QPointF(minutes, height)), self.name_places
        if height > 1 - _NAMES_SHARE and places:
            foot = point.x() - (next(iter(places.values())).y() - point.y()) / math.tan(self._slant)
            self.target_picked.emit(min(places, key=lambda name: abs(places[name].x() - foot)))
        elif double and self._editable:
            self._emit(round(minutes, 3))
        elif self._overview and (rooms := self._overview.rooms):
            self.target_picked.emit(min(rooms, key=lambda room: abs(room.rt_min - minutes)).target)
