"""Plots that follow the system's light or dark scheme."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
import pyqtgraph as pg
from pyqtgraph.graphicsItems.ScatterPlotItem import drawSymbol
from PySide6.QtCore import QEvent, QLineF, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPainter, QPalette
from PySide6.QtWidgets import QApplication, QMenu

from simat_gui.ui.widgets import dialogs
from simat_gui.ui.widgets.looks import GREY, faded, ink, scheme, short
from simat_gui.ui.widgets.zoom import ZoomView

DASHED, DOTTED = Qt.PenStyle.DashLine, Qt.PenStyle.DotLine
SYMBOLS = ("o", "s", "t1", "d", "t", "star", "p", "h")


class _CompactAxis(pg.AxisItem):  # type: ignore[misc]
    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        if self.logMode:
            return [short(10**v) if abs(v - round(v)) < 1e-6 else "" for v in values]
        if self.orientation == "bottom" or spacing < 100:
            return [f"{round(value, 9):.7g}" for value in values]
        return [short(value) if spacing > abs(value) / 100 else f"{value:.7g}" for value in values]


class Plot(pg.PlotWidget):  # type: ignore[misc]
    """The base of all plots. `ZoomView` handles the mouse; a right click offers `actions()`."""

    clicked_at = Signal(float, float, bool)  # x, y, and whether it was a double click

    def __init__(self, x_label: str = "", y_label: str = "", view: Any = None) -> None:
        axes = {side: _CompactAxis(side) for side in ("left", "bottom")}
        super().__init__(viewBox=view or ZoomView(), axisItems=axes, enableMenu=False)
        self.view = self.getPlotItem().getViewBox()
        self.view.setMouseEnabled(x=True, y=False)
        self.view.setAutoVisible(y=True)
        self.setMinimumSize(120, 80)
        self.getPlotItem().layout.setContentsMargins(1, 7, 6, 1)  # room for the last ticks' labels
        self.setFrameShape(self.Shape.NoFrame)
        self.setAntialiasing(True)
        self.hideButtons()
        self.setCacheMode(self.CacheModeFlag.CacheNone)  # or the verticals would lag behind a zoom
        self.setViewportUpdateMode(self.ViewportUpdateMode.FullViewportUpdate)
        for side, text in (("bottom", x_label), ("left", y_label)):
            axes[side].enableAutoSIPrefix(False)
            axes[side].setStyle(maxTickLevel=1, maxTextLevel=1, tickLength=4)
            self.name_axis(side, text)
        self._drawn: list[Any] = []
        self._verticals: Sequence[float] = ()
        self.key: dict[str, Any] = {}  # the named items, for the legend
        self.key_on_left = False
        self.scene().sigMouseClicked.connect(self._on_click)
        self.resets_on_double_click = True
        self.menu_at = 0.0, 0.0  # where the right click was
        self._follow_scheme()

    def menu(self) -> QMenu:
        menu = QMenu(self, toolTipsVisible=True)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions(self.actions())
        menu.addSeparator()
        menu.addAction("Zoom back", self.view.zoom_back).setEnabled(self.view.zoomed)
        menu.addAction("Reset the zoom", self.view.zoom_home).setEnabled(self.view.zoomed)
        menu.addSeparator()
        menu.addAction("Copy image", lambda: QApplication.clipboard().setPixmap(self.grab()))
        menu.addAction("Save image\u2026", self._save_image)
        return menu

    def _save_image(self) -> None:
        path = dialogs.save_file(self, "Save image", "plot.png", "PNG (*.png)")
        if path and not self.grab().save(str(path), "PNG"):
            dialogs.tell(self, f"{path}: cannot be written.")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Backspace:
            self.view.zoom_back()
        else:
            super().keyPressEvent(event)

    def name_axis(self, side: str, text: str) -> None:
        self.getPlotItem().getAxis(side).setLabel(escape(text) or None)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and "key" in vars(self):
            self._follow_scheme()

    def _follow_scheme(self) -> None:
        paper = QApplication.palette().color(QPalette.ColorRole.Base)
        self.setBackground(paper)
        for side in ("left", "bottom"):
            axis = self.getPlotItem().getAxis(side)
            axis.setPen(scheme().outline)
            axis.setTextPen(scheme().muted)

    def drawBackground(self, painter: QPainter, exposed: QRectF) -> None:
        """Draw the dotted vertical lines.

        As plot items, a run's segment borders would take 30 ms.
        """
        super().drawBackground(painter, exposed)
        area, (start, end) = self.view.sceneBoundingRect(), self.view.viewRange()[0]
        painter.setPen(pg.mkPen(faded(GREY, 130), width=self.devicePixelRatioF(), style=DOTTED))
        for at in self._verticals:
            if start < at < end:
                x = round(area.left() + area.width() * (at - start) / (end - start)) + 0.5
                painter.drawLine(QLineF(x, area.top(), x, area.bottom()))

    def drawForeground(self, painter: QPainter, _: QRectF) -> None:
        """Draw the legend. pyqtgraph's own is slow, as it lays out HTML for each entry."""
        if not self.key:
            return
        metrics, area = self.fontMetrics(), self.view.sceneBoundingRect()
        names = [
            metrics.elidedText(name, Qt.TextElideMode.ElideMiddle, int(area.width() * 0.6))
            for name in self.key
        ]
        step, width = metrics.height(), 28 + max(map(metrics.horizontalAdvance, names))
        box = QRectF(
            area.left() + 8 if self.key_on_left else area.right() - width - 4,
            area.top() + 2,
            width,
            step * len(names),
        )
        painter.save()
        painter.setFont(self.font())
        painter.fillRect(box, faded(QApplication.palette().color(QPalette.ColorRole.Base), 190))
        for line, (name, item) in enumerate(zip(names, self.key.values(), strict=True)):
            middle = box.top() + step * (line + 0.5)
            painter.setPen(ink())
            painter.drawText(box.adjusted(24, step * line, 0, 0), name)
            painter.save()
            painter.translate(box.left() + 11, middle)
            if isinstance(item, pg.ScatterPlotItem):
                drawSymbol(painter, item.opts["symbol"], 8, item.opts["pen"], item.opts["brush"])
            else:
                painter.setPen(item.opts["pen"])
                painter.drawLine(-9, 0, 9, 0)
            painter.restore()
        painter.restore()

    def _on_click(self, event: Any) -> None:
        inside = self.view.sceneBoundingRect().contains(event.scenePos())
        if not inside or event.isAccepted():
            return
        if event.button() == Qt.MouseButton.RightButton:
            point = self.view.mapSceneToView(event.scenePos())
            self.menu_at = point.x(), point.y()
            self.menu().popup(self.mapToGlobal(self.mapFromScene(event.scenePos())))
        elif event.double() and self.resets_on_double_click:
            self.view.zoom_home()
        elif event.button() == Qt.MouseButton.LeftButton:
            point = self.view.mapSceneToView(event.scenePos())
            self.clicked_at.emit(point.x(), point.y(), event.double())

    def wipe(self) -> None:
        for item in self._drawn:
            self.view.removeItem(item)
        self._drawn, self.key, self._verticals = [], {}, ()
        self.viewport().update()

    def remove(self, item: Any) -> None:
        self._drawn.remove(item)
        self.view.removeItem(item)

    def show_all(self) -> None:
        self.view.forget_zoom()
        self.view.enableAutoRange()

    def add(self, item: Any, name: str = "", bounded: bool = True) -> Any:
        self.view.addItem(item, ignoreBounds=not bounded)
        self._drawn.append(item)
        if name:
            self.key[name] = item
            self.viewport().update()
        return item

    def line(
        self,
        x: Any,
        y: Any,
        hue: Any,
        width: float = 1,
        name: str = "",
        style: Any = None,
        **more: Any,
    ) -> Any:
        # Pens are in the screen's own pixels. A long curve stays thin, which is far quicker.
        width *= self.devicePixelRatioF() if len(x) < 3000 else 1
        pen = pg.mkPen(hue, width=width, style=style or Qt.PenStyle.SolidLine)
        more.setdefault("connect", "finite")
        curve = pg.PlotCurveItem(
            np.asarray(x, float), np.asarray(y, float), pen=pen, antialias=len(x) < 3000, **more
        )
        return self.add(curve, name)

    def dots(
        self,
        x: Any,
        y: Any,
        hue: Any,
        symbol: str = "o",
        name: str = "",
        size: int = 8,
        **more: Any,
    ) -> Any:
        more.setdefault("tip", None)
        item = pg.ScatterPlotItem(
            x=np.asarray(x, float),
            y=np.asarray(y, float),
            pen=pg.mkPen(hue),
            brush=faded(hue, 170),
            symbol=symbol,
            size=size,
            **more,
        )
        return self.add(item, name)

    def marker(
        self,
        at: float,
        hue: Any,
        style: Any = DASHED,
        text: str = "",
        place: float = 0.95,
        angle: int = 90,
    ) -> Any:
        options = {"position": place, "color": hue, "anchors": [(0, 0.5), (1, 0.5)]}
        text = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, 220)
        plain = text.replace("{", "{{").replace("}", "}}") or None
        line = pg.InfiniteLine(
            at,
            angle,
            pg.mkPen(hue, width=self.devicePixelRatioF(), style=style),
            label=plain,
            labelOpts=options,
        )
        return self.add(line, bounded=False)

    def verticals(self, at: Sequence[float]) -> None:
        self._verticals = at
        self.viewport().update()

    def text(
        self,
        x: float,
        y: float,
        words: str,
        hue: Any = None,
        anchor: tuple[float, float] = (0.5, 1),
    ) -> Any:
        item = pg.TextItem(words, hue or ink(), anchor=anchor)
        font = QApplication.font()
        font.setPointSizeF(font.pointSizeF() * 0.85)
        item.setFont(font)
        item.setPos(x, y)
        return self.add(item, bounded=False)

    def sticks(self, mz: Any, heights: Any, hue: Any, width: float = 1, name: str = "") -> Any:
        y = np.column_stack([np.zeros(len(mz)), heights]).ravel()
        return self.line(np.repeat(mz, 2), y, hue, width, name, connect="pairs")
