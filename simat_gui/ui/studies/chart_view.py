"""A chart in the window. A click on a point says which peak is behind it."""

import math

import pyqtgraph as pg
from PySide6.QtCore import QPointF, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QApplication

from simat_gui.core.model.results.chart import Chart, Point, Series
from simat_gui.core.model.results.palette import COLOURS
from simat_gui.ui.widgets.looks import GREY, colour, ink
from simat_gui.ui.widgets.plots import SYMBOLS, Plot
from simat_gui.ui.widgets.tables import tooltip

_CLICK_REACH_PX = 12
_MOST_NAMES, _MOST_LETTERS = 24, 22
_CAP_WIDTH = 0.005  # of the axis, either side of an error bar
_ROOM_FOR_A_KEY = 0.2  # of the axis
_NAME_WIDTH, _NAME_HEIGHT = 0.3, 0.08  # of the axes; two names nearer than this would overlap


class ChartView(Plot):
    picked = Signal(object)  # the Point that was clicked

    def __init__(self) -> None:
        super().__init__()
        self.chart: Chart | None = None
        self._rings: pg.ScatterPlotItem | None = None
        self.view.setAutoVisible(y=False)
        self.clicked_at.connect(self._pick)

    def draw(self, chart: Chart | None) -> None:
        self.wipe()
        self.chart, self._rings = chart, None
        if chart is None:
            return
        low, high = chart.x_range or (0.0, 1.0)
        for series in chart.series:
            hue = series.colour
            if hue in COLOURS:
                hue = colour(COLOURS.index(hue))
            self._draw_means(series, hue, _CAP_WIDTH * (high - low))
            self._draw_points(series, hue)
            if series.name:
                symbol = "s" if series.has_bars else SYMBOLS[series.symbol % len(SYMBOLS)]
                self.dots([], [], hue, symbol, series.name)
        for x in chart.x_guides:
            self.marker(x, GREY)
        for y in chart.y_guides:
            self.marker(y, GREY, angle=0)
        self._name_points(chart, high - low)
        self.name_axis("bottom", chart.x_label)
        self.name_axis("left", chart.y_label)
        self._name_ticks(chart)
        if self.key and not chart.has_room_for_key:
            high += _ROOM_FOR_A_KEY * (high - low)
        self.view.forget_zoom()
        self.view.setRange(xRange=(low, high), yRange=chart.y_range, padding=0)

    def _name_points(self, chart: Chart, span: float) -> None:
        bottom, top = chart.y_range
        named: list[Point] = []
        for point in chart.points:
            is_crowded = any(
                abs(point.x - other.x) < _NAME_WIDTH * span
                and abs(point.y - other.y) < _NAME_HEIGHT * (top - bottom)
                for other in named
            )
            if point.name and not is_crowded:
                named.append(point)
                # A name points away from the crowded middle, unless it would leave the plot.
                off_centre = (point.x - sum(chart.x_range or (0, 0)) / 2) / span
                is_inner = abs(off_centre) < 0.5 - _NAME_WIDTH
                anchor = (0.0, 0.5) if (off_centre > 0) == is_inner else (1.0, 0.5)
                self.text(point.x, point.y, f"  {point.name[:_MOST_LETTERS]}  ", anchor=anchor)

    def ring(self, target: str) -> None:
        """Mark the points of this target, and no others."""
        if self._rings is not None:
            self.remove(self._rings)
        points = [one for one in (self.chart.points if self.chart else ()) if one.cell[1] == target]
        x, y = [point.x for point in points], [point.y for point in points]
        self._rings = self.dots(x, y, ink(), size=17)
        self._rings.setBrush(None)
        self._pass_clicks_on(self._rings)

    def _pass_clicks_on(self, dots: pg.ScatterPlotItem) -> None:
        """A click that lands on a dot goes to the dot, and never reaches the plot."""
        dots.sigClicked.connect(lambda _, __, event: self._pick(event.pos().x(), event.pos().y()))

    def _name_ticks(self, chart: Chart) -> None:
        axis = self.getAxis("bottom")
        if not chart.x_names:
            axis.setTicks(None)
            axis.setHeight(None)
            return
        every = math.ceil(len(chart.x_names) / _MOST_NAMES)
        names = [(x, self._wrapped(name, len(chart.x_names))) for x, name in chart.x_names[::every]]
        axis.setTicks([names])
        lines = max(name.count("\n") + 1 for _, name in names)
        if chart.x_label:
            lines += 1
        axis.setHeight(12 + lines * self.fontMetrics().height())

    @staticmethod
    def _wrapped(name: str, count: int) -> str:
        """Many names stand close together, so each of their words gets a line."""
        lines = name.split("\n")
        if count > 7 and len(lines) == 1:
            lines = name.replace("_", " ").split()[:6]
        return "\n".join(line[:_MOST_LETTERS] for line in lines)

    def _draw_means(self, series: Series, hue: str, cap: float) -> None:
        if not series.means:
            return
        if series.has_bars:
            x, y = [mean.x for mean in series.means], [mean.y for mean in series.means]
            bases = [mean.base for mean in series.means]
            self.add(
                pg.BarGraphItem(
                    x=x, y0=bases, height=y, width=series.bar_width, brush=hue, pen=pg.mkPen(None)
                )
            )
        else:
            for line in series.lines:
                self.line([mean.x for mean in line], [mean.y for mean in line], hue, 2)
        ends: list[tuple[float, float]] = []
        for mean in series.means:
            if mean.sd is not None:
                bottom, top = mean.y - mean.sd, mean.y + mean.sd
                ends += [(mean.x, bottom), (mean.x, top)]
                ends += [(mean.x + side, at) for at in (bottom, top) for side in (-cap, cap)]
        if ends:
            across, up = zip(*ends, strict=True)
            self.line(across, up, ink() if series.has_bars else hue, connect="pairs").setZValue(1)

    def _draw_points(self, series: Series, hue: str) -> None:
        if not series.points:
            return
        edge = ink() if series.has_bars else hue
        paper = pg.mkBrush(QApplication.palette().color(QPalette.ColorRole.Base))
        solid = pg.mkBrush(edge)
        dots = self.dots(
            [point.x for point in series.points],
            [point.y for point in series.points],
            edge,
            SYMBOLS[series.symbol % len(SYMBOLS)],
            size=7 if series.has_bars else 9,
            data=[point.description for point in series.points],
            hoverable=True,
            tip=lambda x, y, data: tooltip(data),
        )
        dots.setBrush([paper if point.is_doubtful else solid for point in series.points])
        dots.setZValue(2)
        self._pass_clicks_on(dots)

    def _pick(self, x: float, y: float, _: bool = False) -> None:
        clicked = self.view.mapViewToScene(QPointF(x, y))

        def distance_px(point: Point) -> float:
            offset = self.view.mapViewToScene(QPointF(point.x, point.y)) - clicked
            return math.hypot(offset.x(), offset.y())

        nearest = min(self.chart.points if self.chart else (), key=distance_px, default=None)
        if nearest is not None and distance_px(nearest) <= _CLICK_REACH_PX:
            self.picked.emit(nearest)
