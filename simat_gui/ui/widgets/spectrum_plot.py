"""A mass spectrum, alone or mirrored against another."""

from typing import Any

import numpy as np

from simat_gui.core.model.library.spectrum import Spectrum
from simat_gui.core.support.arrays import Floats
from simat_gui.ui.widgets.plots import Plot


class SpectrumPlot(Plot):
    def __init__(self) -> None:
        super().__init__("m/z", "%")
        self._mirrored = False
        self.getAxis("left").setTicks([[(y, str(abs(y))) for y in range(-100, 101, 50)]])
        self.view.sigResized.connect(self._leave_room_for_labels)

    def _leave_room_for_labels(self) -> None:
        height = self.view.height() / 2 if self._mirrored else self.view.height()
        top = 100 * height / max(height - self.fontMetrics().height() - 8, height / 2, 1)
        self.view.setYRange(-top if self._mirrored else 0, top, padding=0)

    def draw(
        self, spectrum: Spectrum, hue: Any, name: str = "", mirrored: bool = False, labels: int = 7
    ) -> None:
        masses, shares = spectrum.binned
        heights: Floats = (-100 if mirrored else 100) * shares
        self.sticks(masses, heights, hue, 1.3, name)
        labelled: list[int] = []
        for peak in np.argsort(-shares):
            if len(labelled) < labels and all(abs(masses[peak] - other) > 11 for other in labelled):
                labelled.append(masses[peak])
                self.text(
                    masses[peak],
                    heights[peak],
                    str(masses[peak]),
                    anchor=(0.5, 0 if mirrored else 1),
                )
        self.view.enableAutoRange(x=True)
        self._mirrored = mirrored
        self._leave_room_for_labels()
