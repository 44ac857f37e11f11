"""Small charts that are drawn straight into a PDF. They are sharp, and far quicker than pictures."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from reportlab.lib import colors
from reportlab.platypus import Flowable, LongTable, TableStyle

from simat_gui.core.reports import pdf
from simat_gui.core.support.work import in_portions

_LEFT, _BOTTOM, _RIGHT, _TOP = 34.0, 12.0, 8.0, 3.0  # points around the axes
_TICK, _MARK = 2.0, 1.6
_MOST_TICKS = 5


@dataclass(frozen=True)
class Series:
    x: Sequence[float]
    y: Sequence[float]
    style: Literal["dots", "crosses", "line"]
    colour: str


def ticks(low: float, high: float) -> list[float]:
    """Round values between the two."""
    rough = (high - low) / _MOST_TICKS
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    return [step * n for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _span(values: Sequence[float]) -> tuple[float, float]:
    """An axis range that includes zero, with a little room beyond the furthest value."""
    low, high = min([0.0, *values]), max([0.0, *values])
    return (1.05 * low, 1.05 * high) if high > low else (0.0, 1.0)


class Chart(Flowable):
    def __init__(self, series: Sequence[Series], width: float, height: float) -> None:
        super().__init__()
        self.width, self.height, self._series = width, height, series
        self._x = _span([x for one in series for x in one.x])
        self._y = _span([y for one in series for y in one.y])

    def wrap(self, aW: float, aH: float) -> tuple[float, float]:
        return self.width, self.height

    def _place(self, x: float, y: float) -> tuple[float, float]:
        across = (x - self._x[0]) / (self._x[1] - self._x[0])
        up = (y - self._y[0]) / (self._y[1] - self._y[0])
        return (
            _LEFT + across * (self.width - _LEFT - _RIGHT),
            _BOTTOM + up * (self.height - _BOTTOM - _TOP),
        )

    def draw(self) -> None:
        self._draw_axes()
        for series in self._series:
            self._draw_series(series)

    def _draw_axes(self) -> None:
        canvas = self.canv
        canvas.setFont("Text", 5.5)
        canvas.setLineWidth(0.4)
        right, top = self._place(self._x[1], self._y[1])
        canvas.lines([(_LEFT, _BOTTOM, right, _BOTTOM), (_LEFT, _BOTTOM, _LEFT, top)])
        for value in ticks(*self._x):
            x = self._place(value, 0)[0]
            canvas.line(x, _BOTTOM, x, _BOTTOM - _TICK)
            canvas.drawCentredString(x, _BOTTOM - 8, f"{value:g}")
        for value in ticks(*self._y):
            y = self._place(0, value)[1]
            canvas.line(_LEFT, y, _LEFT - _TICK, y)
            canvas.drawRightString(_LEFT - 2 * _TICK, y - 2, f"{value:g}")

    def _draw_series(self, series: Series) -> None:
        canvas = self.canv
        canvas.setStrokeColor(colors.HexColor(series.colour))
        canvas.setFillColor(colors.HexColor(series.colour))
        canvas.setLineWidth(0.7)
        points = [self._place(x, y) for x, y in zip(series.x, series.y, strict=True)]
        if series.style == "line":
            canvas.lines([(*a, *b) for a, b in pairwise(points)])
        for x, y in points:
            if series.style == "dots":
                canvas.circle(x, y, _MARK, stroke=0, fill=1)
            elif series.style == "crosses":
                canvas.line(x - _MARK, y - _MARK, x + _MARK, y + _MARK)
                canvas.line(x - _MARK, y + _MARK, x + _MARK, y - _MARK)


def tile_width(across: int) -> float:
    return pdf.WIDTH / across - 8


def tiled(tiles: Sequence[Sequence[Flowable]], across: int) -> Flowable:
    """Each tile is a chart with its captions."""
    rows: list[list[object]] = [
        [*row, *[""] * (across - len(row))] for row in in_portions(tiles, across)
    ]
    style = TableStyle(
        [("VALIGN", (0, 0), (-1, -1), "BOTTOM"), ("LEFTPADDING", (0, 0), (-1, -1), 2)]
    )
    return LongTable(rows, [pdf.WIDTH / across] * across, style=style)
