"""Why an ion was chosen: the spectrum over what others add to it, and the ions' traces."""

from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, Qt, Signal

from simat_gui.core.design.ranking import Ranking
from simat_gui.core.model.results.peak import Peak
from simat_gui.core.peaks.shading import shading
from simat_gui.core.support.arrays import Floats, Ints
from simat_gui.ui.widgets.looks import GREY, colour, faded, ink, scheme
from simat_gui.ui.widgets.spectrum_plot import CaptionedPlot, SpectrumPlot, tallest

_DEEPEST = 40  # per cent of the base peak; others' signal beyond it runs off the plot
_REACH_PIXELS = 6
_LABEL_PIXELS = 20  # beyond the end of a stick, where its label is
_SIGMAS_A_WIDTH = 4


class IonSpectrum(SpectrumPlot):
    """The target's ions point up. What others give on the same m/z at its time points down."""

    pointed = Signal(int)  # the mass under the mouse

    def __init__(self) -> None:
        super().__init__()
        self._masses: Ints = np.zeros(0, int)
        self._own: Floats = np.zeros(0)
        self._others = self._own
        self._halo: Any = None
        self.scene().sigMouseMoved.connect(self._on_move)

    def show_ranking(self, ranking: Ranking, is_other_target: bool) -> None:
        self.wipe()
        masses, heights, chosen = ranking.masses, 100 * ranking.intensity, ranking.target.masses
        others = np.nan_to_num(heights / ranking.expected_purity.clip(1e-3) - heights).clip(
            0, _DEEPEST
        )
        self._masses, self._own, self._others = masses, heights, others
        self._halo = self.sticks([], [], faded(scheme().accent, 60), 11)
        source = "in the background run" if ranking.measured else "by the library"
        self.sticks(masses, -others, faded(scheme().failed, 150), 2)
        self.sticks(masses, heights, scheme().muted, 1.5)
        self.marker(0, scheme().outline, Qt.PenStyle.SolidLine, angle=0)
        labels = []
        for position, mass in enumerate(chosen):
            height = heights[ranking.index(mass)]
            self.sticks([mass], [height], colour(position), 3.5)
            labels.append((mass, height, colour(position)))
        self.labels = labels + [one for one in tallest(masses, heights, 14) if one[0] not in chosen]
        if others.max(initial=0) >= 1:
            self.caption = f"Up: the target. Down: others on its m/z, {source}"
            self.set_depth(max(others.max(), _DEEPEST / 3))
        else:
            self.caption = f"Nothing else gives these ions at this time, {source}"
            self.set_depth(0)
        if is_other_target:
            self.view.forget_zoom()
            self.view.setXRange(masses.min(initial=50) - 8, masses.max(initial=50) + 16, padding=0)

    def mark(self, mass: int) -> None:
        at = int(np.searchsorted(self._masses, mass))
        self._halo.setData([mass, mass], [-self._others[at], self._own[at]])

    def mass_near(self, mz: float, height: float) -> int | None:
        """Of the sticks within reach of the mouse, a tall one is preferred."""
        unit, y_unit = self.view.viewPixelSize()
        away = np.abs(self._masses - mz) / unit
        beyond_end = np.maximum(height - self._own, -self._others - height) / y_unit
        is_near = (away <= max(_REACH_PIXELS, 0.5 / unit)) & (beyond_end <= _LABEL_PIXELS)
        within = np.flatnonzero(is_near)
        if not len(within):
            return None
        pull = 0.7 * _REACH_PIXELS * np.sqrt(self._own[within] / 100)
        return int(self._masses[within[np.argmin(away[within] - pull)]])

    def _on_move(self, place: QPointF) -> None:
        mass = self.mass_near(*self.view.mapSceneToView(place).toTuple())
        shape = Qt.CursorShape.ArrowCursor if mass is None else Qt.CursorShape.PointingHandCursor
        self.viewport().setCursor(shape)
        if mass is not None:
            self.pointed.emit(mass)


def draw_traces(
    plot: CaptionedPlot, ranking: Ranking, mass: int, width_s: float, peak: Peak | None
) -> None:
    """The chosen ions and that of `mass`: from a background run, or else as the library predicts."""
    plot.wipe()
    hues: dict[int, Any] = {mass: ink()}
    hues |= {chosen: colour(position) for position, chosen in enumerate(ranking.target.masses)}
    if ranking.measured:
        run = max(ranking.measured, key=lambda one: one.sighting.height if one.sighting else 0)
        x, traces = run.trace.minutes, {m: run.trace.signal[ranking.index(m)] for m in hues}
        if peak and peak.run == run.run and (region := shading(peak)):
            minutes, lower, upper = region
            outline = np.append(minutes, minutes[::-1]), np.append(upper, lower[::-1])
            plot.line(*outline, None, fillLevel="enclosed", brush=faded(colour(0), 50))
        plot.marker(run.rt_s / 60, GREY, text="" if run.sighting else "expected", place=0.65)
        plot.caption = f"Minutes in {run.run[:30]}"
    else:
        x, traces = np.linspace(-20, 20, 241), {}
        for one, hue in hues.items():
            of_target, theirs = ranking.predicted(ranking.index(one), x, width_s / _SIGMAS_A_WIDTH)
            traces[one] = 100 * (of_target + theirs.sum(axis=0))
            if one == mass:
                plot.line(x, 100 * of_target, None, fillLevel=0, brush=faded(hue, 60))
        plot.caption = "Predicted for equal amounts, in s"
    for one, trace in traces.items():
        plot.line(x, trace, hues[one], 2.2 if one == mass else 1.2)
    plot.show_all()
    highest = np.nanmax([1.0, *(np.nanmax(trace, initial=0) for trace in traces.values())])
    plot.view.setYRange(0, 1.25 * highest, padding=0)  # with room for the caption
