"""Targets and segments along the run. Borders can be dragged."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QVBoxLayout, QWidget

from simat_gui.core.design.check import points_per_peak
from simat_gui.core.model.method.settings import MethodSettings
from simat_gui.core.model.method.sim_method import SimMethod
from simat_gui.ui.widgets.looks import GREY, colour, faded, ink
from simat_gui.ui.widgets.plots import Plot

_LANES = 7
_MOST_LABELS = 21


class Timeline(QWidget):
    borders_set = Signal(object)  # the inner borders, in minutes
    target_picked = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.targets, self.rates = Plot(y_label="Targets"), Plot("Time (min)", "Points")
        self.targets.getAxis("left").setTicks([[]])
        self.targets.getAxis("bottom").setStyle(showValues=False)
        self.rates.setXLink(self.targets)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        for plot, share in ((self.targets, 3), (self.rates, 2)):
            plot.getAxis("left").setWidth(46)
            layout.addWidget(plot, share)
        self.lines: list[Any] = []
        self._labels: list[tuple[Plot, Any]] = []
        self._method, self._selected, self._editable = SimMethod(), "", True
        self._points: list[float] = []
        self.targets.resets_on_double_click = False  # that adds a border
        self.targets.clicked_at.connect(self._on_click)
        self.targets.view.sigXRangeChanged.connect(self._label_what_is_in_view)

    def draw(
        self, method: SimMethod, settings: MethodSettings, selected: str, editable: bool
    ) -> None:
        spans = [
            (m.slots[0].rt_min, m.slots[-1].rt_min) if m.slots else None
            for m in (self._method, method)
        ]
        self._method, self._selected, self._editable = method, selected, editable
        self._labels = []
        self.targets.wipe()
        self.rates.wipe()
        if method.slots:
            hues = [colour(1 if slot.target == selected else 0) for slot in method.slots]
            lanes = self._lanes()
            self.targets.add(pg.BarGraphItem(
                x0=[s.start_min for s in method.slots], x1=[s.end_min for s in method.slots],
                y=lanes, height=0.55, brushes=[faded(hue, 150) for hue in hues], pens=hues,
            ))  # fmt: skip
            self.targets.dots([slot.rt_min for slot in method.slots], lanes, ink(), size=3)
        self.lines = [self._border(segment.start_min) for segment in method.segments[1:]]
        self._points = [
            points_per_peak(cycle, settings) if cycle else np.nan for cycle in method.cycle_ms
        ]
        edges = [
            time for segment in method.segments for time in (segment.start_min, segment.end_min)
        ]
        self.rates.line(edges, np.repeat(self._points, 2), colour(2), 2)
        self.rates.marker(settings.points_per_peak, GREY, angle=0)
        self.rates.view.setYRange(
            0, 1.7 * np.nanmax([*self._points, settings.points_per_peak]), padding=0
        )
        self.targets.view.setYRange(-0.6, _LANES - 0.4, padding=0)
        if spans[0] != spans[1] or not self._method.slots:
            self.show_span(
                *(spans[1] or (min(edges, default=0), max(edges, default=1))), margin_min=0.6
            )
        self._label_what_is_in_view()

    def show_span(self, start_min: float, end_min: float, margin_min: float = 0.5) -> None:
        self.targets.view.setXRange(start_min - margin_min, end_min + margin_min, padding=0)

    def _lanes(self) -> list[int]:
        return [_LANES - 1 - number % _LANES for number in range(len(self._method.slots))]

    def _border(self, at_min: float) -> Any:
        line = pg.InfiniteLine(
            at_min,
            pen=pg.mkPen(faded(GREY, 150)),
            hoverPen=pg.mkPen(colour(3), width=3),
            movable=self._editable,
        )
        if self._editable:
            line.setCursor(Qt.CursorShape.SplitHCursor)
            line.sigPositionChangeFinished.connect(lambda: self._emit(self.lines))
            line.sigClicked.connect(self._on_border_click)
        return self.targets.add(line, bounded=False)

    def _emit(self, lines: list[Any], *more: float) -> None:
        self.borders_set.emit(tuple(sorted([*(round(line.value(), 3) for line in lines), *more])))

    def _on_border_click(self, line: Any, event: Any) -> None:
        if event.button() == Qt.MouseButton.RightButton:
            event.accept()  # or the plot's menu would open
            self._emit([other for other in self.lines if other is not line])

    def _on_click(self, x: float, y: float, double: bool) -> None:
        if double and self._editable:
            self._emit(self.lines, round(x, 3))
        elif in_lane := [
            s for s, lane in zip(self._method.slots, self._lanes(), strict=True) if lane == round(y)
        ]:
            self.target_picked.emit(min(in_lane, key=lambda slot: abs(slot.rt_min - x)).target)

    def _label_what_is_in_view(self, *_: object) -> None:
        for plot, item in self._labels:
            plot.remove(item)
        start, end = self.targets.view.viewRange()[0]
        method = self._method
        slots = [
            (s, lane)
            for s, lane in zip(method.slots, self._lanes(), strict=True)
            if start < s.rt_min < end
        ]
        if len(slots) > _MOST_LABELS:
            slots = [(slot, lane) for slot, lane in slots if slot.target == self._selected]
        self._labels = []
        for slot, lane in slots:
            on_left = slot.end_min > end - 0.2 * (end - start)
            at_min, anchor = (slot.start_min if on_left else slot.end_min), (int(on_left), 0.5)
            words = self.fontMetrics().elidedText(slot.target, Qt.TextElideMode.ElideRight, 150)
            self._labels.append(
                (self.targets, self.targets.text(at_min, lane, words, anchor=anchor))
            )
        for segment, cycle, points in zip(
            method.segments, method.cycle_ms, self._points, strict=False
        ):
            left, right = max(segment.start_min, start), min(segment.end_min, end)
            if cycle and right - left > (end - start) / 12:
                self._labels.append(
                    (self.rates, self.rates.text((left + right) / 2, points, f"{cycle:.0f} ms"))
                )
