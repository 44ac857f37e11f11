"""A few numbers, each under its caption."""

from collections.abc import Sequence

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QFont, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from simat_gui.ui.widgets.looks import Tone, tone_ink

Fact = tuple[str, str, Tone]  # caption, value, status
_ACROSS = 3


class Facts(QWidget):
    """Painted directly, since a dozen labels would lay the page out anew for each peak."""

    def __init__(self) -> None:
        super().__init__()
        self.facts: Sequence[Fact] = ()
        self._step = 2 * self.fontMetrics().height() + 8
        self.setFixedHeight(2 * self._step)

    def show_facts(self, facts: Sequence[Fact]) -> None:
        self.facts = facts
        self.setAccessibleDescription(", ".join(f"{name} {value}" for name, value, _ in facts))
        self.update()

    def paintEvent(self, _: QPaintEvent) -> None:
        small, large = QFont(self.font()), QFont(self.font())
        small.setPointSizeF(0.9 * small.pointSizeF())
        large.setPointSizeF(1.1 * large.pointSizeF())
        large.setWeight(QFont.Weight.DemiBold)
        width, line = self.width() // _ACROSS, self.fontMetrics().height()
        with QPainter(self) as painter:
            for position, (caption, value, tone) in enumerate(self.facts):
                down, across = divmod(position, _ACROSS)
                box = QRect(across * width + 4, down * self._step, width - 6, self._step)
                painter.setFont(small)
                painter.setPen(tone_ink("muted"))
                painter.drawText(box, Qt.TextFlag.TextSingleLine, caption)
                painter.setFont(large)
                if painter.fontMetrics().horizontalAdvance(value) > box.width():
                    painter.setFont(small)  # a number is never cut short
                painter.setPen(tone_ink(tone))
                painter.drawText(box.x(), box.y() + line + painter.fontMetrics().ascent(), value)
