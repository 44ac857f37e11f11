"""Every target in every specimen, as colours."""

from collections.abc import Mapping, Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal

from simat_gui.core.model.results.groups import Group
from simat_gui.ui.widgets.plots import Plot

HEAT_MAP_CAPTION = "Red is above a target's geometric mean, blue is below, and grey has no value."
_BLUE_WHITE_RED = (33, 247, 178), (102, 247, 24), (172, 247, 43)  # by channel
_STOPS = -2.0, 0.0, 2.0  # log2; the colours end at a fourfold change
_GREY_LEVEL = 150
_MOST_NAMED_ROWS = 30


class HeatMap(Plot):
    picked = Signal(str)  # a target

    def __init__(self) -> None:
        super().__init__()
        self._targets: list[str] = []
        self.view.invertY()
        self.view.setMouseEnabled(False, False)
        self.clicked_at.connect(self._pick)

    def _pick(self, _: float, y: float, __: bool) -> None:
        if 0 <= y < len(self._targets):
            self.picked.emit(self._targets[int(y)])

    def draw(self, by_target: Mapping[str, Sequence[Group]]) -> None:
        self.wipe()
        self._targets = list(by_target)
        logs = np.array([_log_over_mean(groups) for groups in by_target.values()]).T
        image = np.stack([np.interp(logs, _STOPS, channel) for channel in _BLUE_WHITE_RED], axis=-1)
        image = np.nan_to_num(image, nan=_GREY_LEVEL).astype(np.uint8)
        self.add(pg.ImageItem(image, levels=(0, 255)))
        groups = by_target[self._targets[0]]
        ends = np.cumsum([0, *(len(group.specimens) for group in groups)])
        for end in ends[1:-1]:
            self.marker(float(end), "black", Qt.PenStyle.SolidLine)
        middles = ((ends[1:] + ends[:-1]) / 2).tolist()
        titles = [
            group.name[:12] + group.title.removeprefix(group.name).replace(" at ", "\n")
            for group in groups
        ]
        self.getAxis("bottom").setHeight(8 + 2 * self.fontMetrics().height())
        self.getAxis("bottom").setTicks([list(zip(middles, titles, strict=True))])
        named = self._targets if len(self._targets) <= _MOST_NAMED_ROWS else []
        self.getAxis("left").setTicks([[(row + 0.5, name[:16]) for row, name in enumerate(named)]])
        self.view.setRange(xRange=(0, len(logs)), yRange=(0, len(self._targets)), padding=0)


def _log_over_mean(groups: Sequence[Group]) -> list[float]:
    values = np.array([one.value or 0 for group in groups for one in group.specimens])
    logs = np.log2(np.where(values > 0, values, np.nan))
    if (values > 0).any():
        logs -= np.nanmean(logs)
    return list(logs)
