"""A mass spectrum, alone or mirrored against another."""

from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter

from simat_gui.core.model.library.spectrum import Spectrum
from simat_gui.core.support.arrays import Floats, Ints
from simat_gui.ui.widgets.looks import scheme
from simat_gui.ui.widgets.plots import Plot
from simat_gui.ui.widgets.zoom import ZoomView

Label = tuple[int, float, Any]  # mass, height, and a colour if it is to stand out


class FixedHeightView(ZoomView):
    """Zooming leaves the y axis alone."""

    def follow_traces(self) -> None:
        pass

    def zoom_to(self, start: float, end: float) -> None:
        self._remember()
        self.setXRange(start, end, padding=0)


def tallest(masses: Ints, heights: Floats, count: int) -> list[Label]:
    """The peaks to label. One that stands right beside a taller one is left out."""
    size = np.abs(heights)
    beside = np.abs(np.subtract.outer(masses, masses)) <= 1
    tops = np.flatnonzero(size >= np.where(beside, size, 0).max(axis=1, initial=0))
    return [(masses[at], heights[at], None) for at in tops[np.argsort(-size[tops])][:count]]


class CaptionedPlot(Plot):
    """A caption above the plot's corner takes less height than an axis label."""

    caption = ""

    def drawForeground(self, painter: QPainter, exposed: QRectF) -> None:
        font = self.font()
        font.setPointSizeF(0.85 * font.pointSizeF())
        painter.save()
        painter.setFont(font)
        painter.setPen(QColor(scheme().muted))
        area = self.view.sceneBoundingRect().adjusted(0, -6, -2, 0)
        painter.drawText(area, Qt.AlignmentFlag.AlignRight, self.caption)
        painter.restore()
        super().drawForeground(painter, exposed)


class SpectrumPlot(CaptionedPlot):
    def __init__(self) -> None:
        super().__init__("", "", FixedHeightView())
        self._depth = 0.0
        # The most important first. A plain one that would cover another is left out.
        self.labels: list[Label] = []
        self.getAxis("left").setTicks([[(y, str(abs(y))) for y in range(-100, 101, 50)]])
        self.view.sigResized.connect(lambda: self.set_depth(self._depth))

    def set_depth(self, depth: float) -> None:
        """Show from `depth` per cent below the axis to the base peak, with room for labels."""
        self._depth, label_pixels = depth, self.fontMetrics().height() + 4
        spare = label_pixels * (100 + depth) / max(self.view.height() - 2 * label_pixels, 40)
        below = spare if depth >= 100 else 0
        above = 1.5 * spare if self.caption else spare
        self.view.setYRange(-depth - below, 100 + above, padding=0)

    def wipe(self) -> None:
        super().wipe()
        self.labels = []

    def draw(
        self, spectrum: Spectrum, hue: Any, name: str = "", mirrored: bool = False, labels: int = 9
    ) -> None:
        masses, shares = spectrum.binned
        heights = (-100 if mirrored else 100) * shares
        self.sticks(masses, heights, hue, 1.3, name)
        self.labels += tallest(masses, heights, labels)
        self.view.enableAutoRange(x=True)
        self.set_depth(100 if mirrored else 0)

    def drawForeground(self, painter: QPainter, exposed: QRectF) -> None:
        area, font = self.view.sceneBoundingRect(), QFont(self.font())
        axis_y = self.view.mapViewToScene(QPointF(0, 0)).y()
        tips = [self.view.mapViewToScene(QPointF(mass, height)) for mass, height, _ in self.labels]
        sticks = [QRectF(tip, QPointF(tip.x() + 1, axis_y)).normalized() for tip in tips]
        taken: list[QRectF] = []
        painter.save()
        for (mass, height, hue), tip in zip(self.labels, tips, strict=True):
            font.setBold(hue is not None)
            font.setPointSizeF(self.font().pointSizeF() * (0.85 if hue is None else 1))
            box = QRectF(QPointF(), QFontMetricsF(font).size(0, f" {mass}"))
            box.moveCenter(tip + QPointF(0, box.height() * (0.55 if height < 0 else -0.55)))
            if hue is not None:
                _move_aside(box, [*sticks, *taken])
            is_free = not any(map(box.intersects, [*sticks, *taken]))
            if is_free and area.left() < tip.x() < area.right():
                taken.append(box)
                painter.setFont(font)
                painter.setPen(QColor(hue or scheme().muted))
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, str(mass))
        painter.restore()
        super().drawForeground(painter, exposed)


def _move_aside(box: QRectF, obstacles: list[QRectF]) -> None:
    """Move a label sideways, away from the first thing that it touches, until it is free."""
    if first := next(filter(box.intersects, obstacles), None):
        step = 2 if first.center().x() < box.center().x() else -2
        while any(map(box.intersects, obstacles)):
            box.translate(step, 0)
