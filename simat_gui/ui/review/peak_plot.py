"""One peak's ion chromatograms, with bounds and baseline to drag."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, QSizeF, Qt, Signal
from PySide6.QtGui import QPainter

from simat_gui.core.model.results.peak import Peak
from simat_gui.core.model.runs.run import Trace
from simat_gui.core.peaks.candidates import Candidate
from simat_gui.core.peaks.manual import Bounds, bounds_of, moved_to
from simat_gui.core.peaks.shading import shading
from simat_gui.ui.widgets.looks import colour, faded, ink, scheme
from simat_gui.ui.widgets.plots import DASHED, Plot
from simat_gui.ui.widgets.zoom import ZoomView

_LEAST_DRAG = 2  # pixels; less is no decision
_INSET = QSizeF(66, 62)


class _DrawingView(ZoomView):
    """A drag zooms, unless Shift is held or `drawing` is set: then it marks out a peak."""

    spanned = Signal(float, float)
    drawing = False

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        wanted = self.drawing or event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        if event.button() != Qt.MouseButton.LeftButton or not wanted:
            super().mouseDragEvent(event, axis)
        elif span := self.span_of(event):
            self.spanned.emit(*span)


class PeakPlot(Plot):
    bounds_set = Signal(object)

    def __init__(self) -> None:
        super().__init__("Time (min)", "Counts", _DrawingView())
        self.edges: list[Any] = []
        self.handles: list[Any] = []
        self.candidates: Any = None
        self._peak: Peak | None = None
        self.extended = False
        self.view.spanned.connect(
            lambda start, end: self.bounds_set.emit(self._within_trace(Bounds(start, end)))
        )

    def draw(self, peak: Peak, scaled: bool, borders_min: Sequence[float], keep_view: bool) -> None:
        self.view.disableAutoRange()  # or each item would rescale the view
        self.wipe()
        self._peak, self.edges, self.handles, self.candidates = peak, [], [], None
        self.extended = False
        if peak.trace is None or not len(peak.trace.time_s):
            return
        minutes, signal = peak.trace.minutes, peak.trace.signal.astype(float)
        for position, ion in enumerate(peak.ions):
            if (
                scaled
                and position
                and (ratio := ion.expected_ratio or ion.ratio)
                and np.isfinite(signal[[0, position]]).any(axis=1).all()
            ):
                # Laid over the quantifier, so that a difference in shape or ratio shows.
                above_lowest = signal[position] - np.nanmin(signal[position])
                signal[position] = above_lowest / ratio + np.nanmin(signal[0])
            name = peak.ion_name(position)
            hue = ink() if peak.is_cluster and not position else colour(position)  # a sum is no ion
            self.line(minutes, signal[position], hue, 1.3 if position else 2, name).setZValue(
                -position
            )
        self.verticals([border for border in borders_min if minutes[0] < border < minutes[-1]])
        if (region := shading(peak)) is not None and (bounds := bounds_of(peak)) is not None:
            x, lower, upper = region
            outline = np.concatenate([x, x[::-1]]), np.concatenate([upper, lower[::-1]])
            self.line(
                *outline,
                ink(),
                1,
                style=DASHED if peak.shape or peak.profile else None,
                fillLevel="enclosed",
                brush=faded(colour(0), 70),
            ).setZValue(-20)
            self._add_grips(bounds)
        if not keep_view:
            self.view.forget_zoom()
            self._frame(peak, minutes, signal)

    def drawForeground(self, painter: QPainter, exposed: QRectF) -> None:
        if self._peak and self._peak.trace:
            self._mark_times(painter, self._peak)
            self._draw_reference(painter, self._peak)
        super().drawForeground(painter, exposed)

    def _mark_times(self, painter: QPainter, peak: Peak) -> None:
        """Mark the expected time and the apex, with their labels on opposite sides."""
        area, metrics = self.view.sceneBoundingRect(), self.fontMetrics()
        is_early = (peak.rt_min or np.inf) < peak.expected_rt_min
        for at_min, name, hue, is_left in (
            (peak.expected_rt_min, "expected", scheme().muted, not is_early),
            (peak.rt_min, "apex", scheme().accent, is_early),
        ):
            x = self.view.mapViewToScene(QPointF(at_min or 0, 0)).x()
            if at_min and area.left() < x < area.right():
                painter.setPen(pg.mkPen(faded(hue, 170), style=DASHED))
                painter.drawLine(QLineF(x, area.top(), x, area.bottom()))
                painter.setPen(hue)
                x += -4 - metrics.horizontalAdvance(name) if is_left else 4
                painter.drawText(QPointF(x, area.top() + metrics.ascent()), name)

    def _draw_reference(self, painter: QPainter, peak: Peak) -> None:
        """Draw SIMAT's pseudo-peak in the corner: the ions at their reference ratios."""
        ratios = [ion.expected_ratio or 0 for ion in peak.ions]
        if not any(ratios[1:]) or self.view.height() < 2 * _INSET.height():
            return
        box = QRectF(self.view.sceneBoundingRect().topLeft(), _INSET).translated(10, 2)
        painter.save()
        painter.fillRect(box, faded(scheme().paper, 190))
        painter.setPen(scheme().muted)
        painter.drawText(
            box, Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignBottom, "reference"
        )
        box.adjust(0, 0, 0, -self.fontMetrics().height())
        x = np.linspace(-3.5, 3.5, 40)
        for position, ratio in enumerate(ratios):
            height = box.height() * ratio / max(ratios) * np.exp(-0.5 * x**2)
            path = pg.arrayToQPath(box.center().x() + x * box.width() / 7, box.bottom() - height)
            painter.strokePath(path, pg.mkPen(colour(position)))
        painter.restore()

    @property
    def wants_more(self) -> bool:
        """Whether the user has zoomed out beyond the trace that the project keeps."""
        trace = self._peak.trace if self._peak else None
        if self.extended or not self.view.zoomed or trace is None or not len(trace.time_s):
            return False
        left, right = self.view.viewRange()[0]
        return bool(left < trace.minutes[0] or right > trace.minutes[-1])

    def extend(self, whole: Trace) -> None:
        """Draw the rest of the run, paler since bounds cannot be set there."""
        self.extended = True
        if self._peak and (kept := self._peak.trace):
            inside = (whole.time_s > kept.time_s[0]) & (whole.time_s < kept.time_s[-1])
            for position, signal in enumerate(np.where(inside, np.nan, whole.signal)):
                self.line(whole.minutes, signal, faded(colour(position), 150))
            self.view.follow_traces()

    def _frame(self, peak: Peak, minutes: Any, signal: Any) -> None:
        """Scale the plot to the peak itself. A larger peak nearby may run off the top."""
        start = peak.start_min or peak.expected_rt_min - 0.08
        end = peak.end_min or peak.expected_rt_min + 0.08
        reach = max(0.6 * (end - start), 0.13)
        left = min(start, peak.expected_rt_min) - reach
        right = max(end, peak.expected_rt_min) + reach
        if any(flag.code == "second_candidate" for flag in peak.flags):
            left, right = -np.inf, np.inf
        self.view.setXRange(max(left, minutes[0]), min(right, minutes[-1]), padding=0.01)
        tops = np.nan_to_num(signal[:, (minutes >= start) & (minutes <= end)]).max(
            axis=1, initial=1
        )
        if peak.rt_min is None:  # so that noise looks like noise, and a peak nearby shows
            tops *= 1.6
        self.view.setYRange(-0.03 * (top := min(tops.max(), 8 * tops[0])), 1.25 * top, padding=0)

    def _add_grips(self, bounds: Bounds) -> None:
        sides = (bounds.start_min, bounds.start_level), (bounds.end_min, bounds.end_level)
        for side, (at_min, level) in enumerate(sides):
            edge = pg.InfiniteLine(
                at_min,
                pen=pg.mkPen(faded(ink(), 110)),
                hoverPen=pg.mkPen(scheme().accent, width=3),
                movable=True,
            )
            edge.setCursor(Qt.CursorShape.SplitHCursor)
            edge.sigPositionChangeFinished.connect(
                lambda line, side=side: self._move_bound(bounds, side, line.value())
            )
            self.edges.append(self.add(edge, bounded=False))
            handle = pg.TargetItem(
                (at_min, level or 0),
                10,
                "s",
                pg.mkPen(scheme().accent, width=2),
                brush=scheme().paper,
            )
            handle.setZValue(10)
            home = QPointF(at_min, level or 0)
            handle.sigPositionChanged.connect(partial(self._guide, home, edge))
            handle.sigPositionChangeFinished.connect(partial(self._let_go, bounds, side, home))
            handle.setToolTip(
                "Drag sideways to move the bound, or up and down to move the baseline"
            )
            handle.setCursor(Qt.CursorShape.SizeAllCursor)
            self.handles.append(self.add(handle, bounded=False))

    def _pixels_from(self, home: QPointF, handle: Any) -> tuple[float, float]:
        way = self.view.mapViewToScene(QPointF(handle.pos())) - self.view.mapViewToScene(home)
        return abs(way.x()), abs(way.y())

    def _guide(self, home: QPointF, edge: Any, handle: Any) -> None:
        """A handle goes one way only, so that a wobble of the hand changes nothing else."""
        across, upright = self._pixels_from(home, handle)
        if across > upright:
            handle.setPos(handle.pos().x(), home.y())
        else:
            handle.setPos(home.x(), max(handle.pos().y(), 0.0))
        edge.setValue(handle.pos().x())

    def _let_go(self, bounds: Bounds, side: int, home: QPointF, handle: Any) -> None:
        across, upright = self._pixels_from(home, handle)
        if max(across, upright) < _LEAST_DRAG:
            handle.setPos(home)
        elif across > upright:
            self._move_bound(bounds, side, handle.pos().x())
        else:
            self._move_baseline(bounds, side, handle.pos().y())

    def _move_bound(self, bounds: Bounds, side: int, at_min: float) -> None:
        """Move one bound. The baseline stays, so the new bound is a drop line."""
        other_min = bounds.start_min if side else bounds.end_min
        moved = self._within_trace(Bounds(min(at_min, other_min), max(at_min, other_min)))
        if self._peak:
            self.bounds_set.emit(moved_to(self._peak, moved.start_min, moved.end_min))

    def _move_baseline(self, bounds: Bounds, side: int, level: float) -> None:
        if side:
            self.bounds_set.emit(replace(bounds, end_level=level))
        else:
            self.bounds_set.emit(replace(bounds, start_level=level))

    def _within_trace(self, bounds: Bounds) -> Bounds:
        """The bounds, kept within the scans that have the quantifier."""
        trace = self._peak.trace if self._peak else None
        if trace is None or not (known := trace.minutes[np.isfinite(trace.signal[0])]).size:
            return bounds
        return replace(
            bounds,
            start_min=max(bounds.start_min, float(known[0])),
            end_min=min(bounds.end_min, float(known[-1])),
        )

    def offer(self, candidates: Sequence[Candidate]) -> None:
        others = [c for c in candidates if self._peak and not c.is_within(self._peak)]
        if others and self.candidates is None:
            top = 0.97 * self.view.viewRange()[1][1]  # one that runs off the scale is marked there
            self.candidates = self.dots(
                [c.rt_min for c in others],
                [min(c.top, top) for c in others],
                colour(4),
                "t",
                "other candidates",
                12,
                data=others,
            )
            self.candidates.setCursor(Qt.CursorShape.PointingHandCursor)
            self.candidates.sigClicked.connect(
                lambda _, points, __: self.bounds_set.emit(points[0].data().bounds)
            )
