"""The TIC of a profiled run, with a mark on each hit and each unknown."""

import numpy as np

from simat_gui.core.model.results.peak import Peak
from simat_gui.core.model.results.profile import Profile
from simat_gui.ui.discover.commands import DiscoverCommands, DiscoverPanel
from simat_gui.ui.widgets.looks import GREY, STATUS_COLOURS, colour, ink
from simat_gui.ui.widgets.plots import DASHED, Plot

_MARKS = {
    "found": (STATUS_COLOURS["found"], "o"),
    "review": (STATUS_COLOURS["review"], "t1"),
    "unknown": (GREY, "x"),
}


class ProfileTicPanel(DiscoverPanel):
    def __init__(self, discover: DiscoverCommands) -> None:
        super().__init__(discover)
        self.plot = Plot("Time (min)", "Counts")
        self.plot.setToolTip("Click near a mark to choose that hit; scroll to zoom.")
        self._peaks: list[Peak] = []
        self._marker: object = None
        self.body.addWidget(self.plot)
        self.plot.clicked_at.connect(self._pick)

    def _pick(self, at_min: float, *_: object) -> None:
        if self._peaks:
            nearest = min(self._peaks, key=lambda peak: abs((peak.rt_min or 0) - at_min))
            self.controller.select(nearest.target)

    def refresh(self) -> None:
        controller, peak = self.controller, self.controller.peak
        if (found := controller.project.profile) is None:
            return
        if self.differs("tic", found, controller.run):
            self._draw(found)
        if self.differs("marker", found, controller.run, controller.target):
            if self._marker is not None:
                self.plot.remove(self._marker)
            self._marker = None
            if peak is not None:
                self._marker = self.plot.marker(peak.rt_min or peak.expected_rt_min, ink(), DASHED)

    def _draw(self, found: Profile) -> None:
        run, results = self.controller.run, self.controller.project.curated
        trace = dict(found.runs)[run]
        self.plot.wipe()
        self._marker = None
        self.plot.line(trace.minutes, trace.signal[0], colour(0), 1, run)
        self._peaks = [p for p in (results.peaks if results else ()) if p.run == run and p.rt_min]
        unknown = {hit.name for hit in found.hits if hit.compound is None}
        for kind, (hue, symbol) in _MARKS.items():
            times = [
                peak.rt_min or 0
                for peak in self._peaks
                if kind == ("unknown" if peak.target in unknown else peak.status)
            ]
            heights = np.interp(times, trace.minutes, trace.signal[0])
            marks = self.plot.dots(times, heights, hue, symbol, kind, 7)
            # A click that lands on a mark goes to the mark, and never reaches the plot.
            marks.sigClicked.connect(lambda _, __, event: self._pick(event.pos().x()))
