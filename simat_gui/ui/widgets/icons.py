"""Line icons on a grid of 16, and the sketches of the Start page."""

from collections.abc import Sequence
from math import exp

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPaintEvent, QPen, QPixmap
from PySide6.QtWidgets import QWidget

from simat_gui.ui.widgets.looks import faded, scheme

_PATHS = {
    "library": "M2 14h12M4 14V9M6.5 14V3M9 14V11M12 14V6",
    "targets": "M8 3a5 5 0 1 0 .01 0M8 1v4M8 11v4M1 8h4M11 8h4",
    "optimise": "M2 4h12M2 8h12M2 12h12M5 2.5v3M11 6.5v3M7 10.5v3",
    "table": "M2 3h12v10H2zM2 6.5h12M2 10h12M6 3v10",
    "runs": "M6 2h4M6.5 2v3L5 7v7h6V7L9.5 5V2M5 10h6",
    "peak": "M1 13.5C6 13.5 6 2.5 8 2.5S10 13.5 15 13.5",
    "export": "M8 10V2M5 5l3-3 3 3M2.5 9v5h11V9",
    "back": "M13 8H3M7 4L3 8l4 4",
    "forward": "M3 8h10M9 4l4 4-4 4",
    "up": "M8 13V3M4 7l4-4 4 4",
    "search": "M7 2.5a4.3 4.3 0 1 0 .01 0M10.2 10.2L14 14",
}


def icon(name: str, hue: str) -> QIcon:
    pixmap = QPixmap()
    pixmap.loadFromData(
        '<svg xmlns="http://www.w3.org/2000/svg" width="64" height="64" viewBox="0 0 16 16">'
        f'<path d="{_PATHS[name]}" fill="none" stroke="{hue}" stroke-width="1.3"'
        ' stroke-linecap="round" stroke-linejoin="round"/></svg>'.encode()
    )
    return QIcon(pixmap)


# Each trace is its peaks: place, height and width, as shares of the sketch. The last is the target.
_TRACES: dict[str, list[list[tuple[float, float, float]]]] = {
    "measure": [[(0.45, 0.3, 0.07), (0.85, 0.2, 0.04)], [(0.45, 0.55, 0.07)], [(0.45, 1, 0.07)]],
    "batch": [[(0.14 + 0.24 * n, height, 0.035)] for n, height in enumerate((0.8, 0.55, 0.7, 1))],
    "explore": [
        [(0.08, 0.3, 0.012), (0.2, 0.75, 0.013), (0.27, 0.2, 0.012), (0.41, 0.45, 0.014),
         (0.74, 0.35, 0.016), (0.8, 0.6, 0.016), (0.93, 0.15, 0.018)],
        [(0.57, 1, 0.017)],
    ],
}  # fmt: skip
_SPECTRUM = (
    0.15, 0.3, 0.1, 0.55, 0.2, 0.08, 0.7, 0.25, 0.12, 0.05, 1, 0.3, 0.1, 0.18, 0.06, 0.62, 0.14,
)  # fmt: skip
_CHOSEN_FROM = 0.6  # of the base peak


class Sketch(QWidget):
    def __init__(self, name: str) -> None:
        super().__init__()
        self._name = name
        self.setFixedHeight(96)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)

    def paintEvent(self, _: QPaintEvent) -> None:
        box = QRectF(self.rect()).adjusted(1, 4, -1, -2)
        accent, grey = scheme().accent, scheme().disabled
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self._name == "design":
                for position, height in enumerate(_SPECTRUM):
                    x = box.left() + box.width() * (position + 0.5) / len(_SPECTRUM)
                    is_chosen = height >= _CHOSEN_FROM
                    painter.setPen(
                        QPen(QColor(accent if is_chosen else grey), 3 if is_chosen else 1.5)
                    )
                    painter.drawLine(
                        QLineF(x, box.bottom() - 1, x, box.bottom() - height * box.height())
                    )
            for peaks in (traces := _TRACES.get(self._name, [])):
                is_target = peaks is traces[-1]
                painter.setPen(QPen(QColor(accent if is_target else grey), 2 if is_target else 1.3))
                painter.setBrush(faded(accent, 45 if is_target else 0))
                painter.drawPolygon(_outline(peaks, box))
            painter.setPen(QPen(QColor(scheme().outline), 2))
            painter.drawLine(QLineF(box.bottomLeft(), box.bottomRight()))


def _outline(peaks: Sequence[tuple[float, float, float]], box: QRectF) -> list[QPointF]:
    points = []
    for x in (n / 240 for n in range(241)):
        y = sum(height * exp(-0.5 * ((x - at) / width) ** 2) for at, height, width in peaks)
        points.append(QPointF(box.left() + x * box.width(), box.bottom() - y * box.height()))
    return points
