"""Zooming as chromatographers expect it."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

_LEAST_DRAG_PIXELS = 4


class ZoomView(pg.ViewBox):  # type: ignore[misc]
    """Dragging across a stretch zooms to it, the wheel zooms, and the middle button pans.

    The y axis follows the traces that are in view.
    """

    def __init__(self) -> None:
        super().__init__(enableMenu=False)
        self._earlier: list[tuple[Any, Any]] = []  # ranges, and whether they were automatic

    @property
    def zoomed(self) -> bool:
        return bool(self._earlier)

    def forget_zoom(self) -> None:
        self._earlier.clear()

    def zoom_back(self) -> None:
        if self._earlier:
            (x, y), automatic = self._earlier.pop()
            self.setRange(xRange=x, yRange=y, padding=0)
            self.enableAutoRange(x=bool(automatic[0]), y=bool(automatic[1]))

    def zoom_home(self) -> None:
        del self._earlier[1:]
        self.zoom_back()

    def _remember(self) -> None:
        self._earlier.append((self.viewRange(), self.autoRangeEnabled()))

    def span_of(self, event: Any) -> list[float] | None:
        """Show a drag as a box.

        Returns its first and last x once the drag ends, and None before.
        """
        event.accept()
        self.updateScaleBox(event.buttonDownPos(), event.pos())
        if not event.isFinish():
            return None
        self.rbScaleBox.hide()
        ends = event.buttonDownPos(), event.pos()
        if abs(ends[0].x() - ends[1].x()) < _LEAST_DRAG_PIXELS:
            return None
        return sorted(self.mapToView(end).x() for end in ends)

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        across_only = self.mouseEnabled() == [True, False]
        if event.button() == Qt.MouseButton.LeftButton and across_only and axis is None:
            if span := self.span_of(event):
                self._remember()
                self.setXRange(*span, padding=0)
                self.follow_traces()
            return
        if event.isStart():
            self._remember()
        super().mouseDragEvent(event, axis)
        self.follow_traces()

    def wheelEvent(self, event: Any, axis: int | None = None) -> None:
        if not self._earlier:
            self._remember()
        super().wheelEvent(event, axis)
        self.follow_traces()

    def follow_traces(self) -> None:
        if self.mouseEnabled() != [True, False]:
            return
        left, right = self.viewRange()[0]
        curves = (item for item in self.addedItems if isinstance(item, pg.PlotCurveItem))
        shown = [y[(x >= left) & (x <= right)] for x, y in (curve.getData() for curve in curves)]
        values = np.concatenate([np.zeros(0), *shown])
        if len(values := values[np.isfinite(values)]) and np.ptp(values):
            self.setYRange(values.min(), values.max() + 0.1 * np.ptp(values), padding=0.03)
