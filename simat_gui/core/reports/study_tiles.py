"""A study's charts as tiles of the PDF report. They are drawn without matplotlib, which is slow."""

import math
from itertools import pairwise

from reportlab.lib import colors
from reportlab.platypus import Flowable

from simat_gui.core.model.results.chart import Chart, Series
from simat_gui.core.reports import pdf
from simat_gui.core.reports.charts import ticks, tile_width

_HEIGHT = 120.0  # points, as are all lengths here
_LEFT, _BOTTOM, _RIGHT, _TOP = 34.0, 18.0, 4.0, 3.0
_KEY_WIDTH, _LINE_HEIGHT, _TEXT_SIZE = 70.0, 7.0, 5.5
_TICK, _MARK = 2.0, 1.4
_MOST_NAMES, _MOST_IN_KEY = 18, 13


def tile(chart: Chart, across: int) -> list[Flowable]:
    """The chart under a line that names it and its axes."""
    axes = f"{chart.y_label} against {chart.x_label}" if chart.x_label else chart.y_label
    return [pdf.small(f"{chart.title}. {axes}"), _Drawing(chart, tile_width(across))]


class _Drawing(Flowable):
    def __init__(self, chart: Chart, width: float) -> None:
        super().__init__()
        self.width, self.height, self._chart = width, _HEIGHT, chart
        self._named = [series for series in chart.series if series.name][:_MOST_IN_KEY]
        self._x, self._y = chart.x_range or (0.0, 1.0), chart.y_range
        self._right = width - (_KEY_WIDTH if self._named else _RIGHT)

    def wrap(self, aW: float, aH: float) -> tuple[float, float]:
        return self.width, self.height

    def _place(self, x: float, y: float) -> tuple[float, float]:
        across = (x - self._x[0]) / (self._x[1] - self._x[0])
        up = (y - self._y[0]) / (self._y[1] - self._y[0])
        return _LEFT + across * (self._right - _LEFT), _BOTTOM + up * (_HEIGHT - _BOTTOM - _TOP)

    def draw(self) -> None:
        self.canv.setFont("Text", _TEXT_SIZE)
        self.canv.setLineWidth(0.4)
        self._draw_axes()
        for series in self._chart.series:
            self._draw_means(series)
        for series in self._chart.series:
            self._draw_points(series)
        for line, series in enumerate(self._named):
            y = _HEIGHT - _TOP - _LINE_HEIGHT * (line + 1)
            self.canv.setFillColor(colors.HexColor(series.colour))
            self.canv.rect(self._right + 3, y, 4, 4, stroke=0, fill=1)
            self._write(series.name, self._right + 9, y, _KEY_WIDTH - 9)

    def _write(self, text: str, x: float, y: float, room: float, is_centred: bool = False) -> None:
        """Draw a user's text, shortened to fit.

        Letters beyond ASCII need a paragraph to find a font.
        """
        self.canv.setFillColor(colors.black)
        whole = text = text[:80]
        while len(text) > 2 and self.canv.stringWidth(text) > room:
            whole = whole[:-1]
            text = f"{whole}\u2026"
        if is_centred:
            x -= self.canv.stringWidth(text) / 2
        if text.isascii():
            self.canv.drawString(x, y, text)
        else:
            paragraph = pdf.small(text)
            paragraph.wrapOn(self.canv, pdf.WIDTH, _HEIGHT)
            paragraph.drawOn(self.canv, x, y - 1.5)

    def _draw_axes(self) -> None:
        canvas, chart, top = self.canv, self._chart, _HEIGHT - _TOP
        canvas.lines([(_LEFT, _BOTTOM, self._right, _BOTTOM), (_LEFT, _BOTTOM, _LEFT, top)])
        for value in ticks(*self._y):
            y = self._place(0, value)[1]
            canvas.line(_LEFT, y, _LEFT - _TICK, y)
            canvas.drawRightString(_LEFT - 2 * _TICK, y - 2, f"{value:g}")
        names = chart.x_names or tuple((value, f"{value:g}") for value in ticks(*self._x))
        names = names[:: math.ceil(len(names) / _MOST_NAMES) or 1]
        for value, name in names:
            x, room = self._place(value, 0)[0], (self._right - _LEFT) / len(names) - 2
            canvas.line(x, _BOTTOM, x, _BOTTOM - _TICK)
            for line, text in enumerate(name.split("\n"), 1):
                self._write(text, x, _BOTTOM - 1 - _LINE_HEIGHT * line, room, is_centred=True)
        canvas.setStrokeColor(colors.grey)
        for value in chart.x_guides:
            canvas.line(*self._place(value, self._y[0]), *self._place(value, self._y[1]))
        for value in chart.y_guides:
            canvas.line(*self._place(self._x[0], value), *self._place(self._x[1], value))

    def _draw_means(self, series: Series) -> None:
        canvas, colour = self.canv, colors.HexColor(series.colour)
        canvas.setFillColor(colour)
        canvas.setStrokeColor(colors.black if series.has_bars else colour)
        if series.has_bars:
            for mean in series.means:
                left, bottom = self._place(mean.x - series.bar_width / 2, mean.base)
                right, top = self._place(mean.x + series.bar_width / 2, mean.base + mean.y)
                canvas.rect(left, bottom, right - left, top - bottom, stroke=0, fill=1)
        else:
            for a, b in (pair for line in series.lines for pair in pairwise(line)):
                canvas.line(*self._place(a.x, a.y), *self._place(b.x, b.y))
        for mean in series.means:
            if mean.sd is not None:
                lowest = max(mean.y - mean.sd, self._y[0])
                canvas.line(*self._place(mean.x, lowest), *self._place(mean.x, mean.y + mean.sd))

    def _draw_points(self, series: Series) -> None:
        colour = colors.black if series.has_bars else colors.HexColor(series.colour)
        self.canv.setStrokeColor(colour)
        for point in series.points:
            x, y = self._place(point.x, point.y)
            self.canv.setFillColor(colors.white if point.is_doubtful else colour)
            self.canv.circle(x, y, _MARK, stroke=1, fill=1)
