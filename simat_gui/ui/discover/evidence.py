"""The annotated TIC, and the selected hit's spectrum mirrored against the library's."""

import numpy as np

from simat_gui.core.model.results.peak import Peak
from simat_gui.core.model.results.profile import Hit, Profile
from simat_gui.ui.discover.commands import DiscoverCommands, DiscoverPanel
from simat_gui.ui.widgets.controls import label, split
from simat_gui.ui.widgets.looks import GREY, STATUS_COLOURS, colour, ink
from simat_gui.ui.widgets.plots import DASHED, Plot
from simat_gui.ui.widgets.spectrum_plot import SpectrumPlot

_MARKS = {
    "found": (STATUS_COLOURS["found"], "o"),
    "review": (STATUS_COLOURS["review"], "t1"),
    "unknown": (GREY, "x"),
}


class EvidencePanel(DiscoverPanel):
    def __init__(self, discover: DiscoverCommands) -> None:
        super().__init__(discover)
        self.tic, self.mirror = Plot("Time (min)", "Counts"), SpectrumPlot()
        self.tic.setToolTip("Click near a mark to choose that hit; scroll to zoom.")
        self.heading, self.reasons = label(bold=True), label()
        self._peaks: list[Peak] = []
        self._marker: object = None
        for widget in (self.heading, self.reasons):
            self.body.addWidget(widget)
        self.body.addWidget(split((self.tic, 1), (self.mirror, 1)), 1)
        self.addActions(self.commands.review.all)
        self.tic.clicked_at.connect(self._pick)

    def _pick(self, at_min: float, *_: object) -> None:
        if self._peaks:
            self.controller.select(
                min(self._peaks, key=lambda peak: abs((peak.rt_min or 0) - at_min)).target
            )

    def refresh(self) -> None:
        controller, peak = self.controller, self.controller.peak
        if (found := controller.project.profile) is None:
            return
        if self.differs("tic", found, controller.run):
            self._draw_tic(found)
        hit = next((hit for hit in found.hits if hit.name == controller.target), None)
        if hit is not None and self.differs("hit", hit, found, controller.run):
            self._draw_hit(hit, peak)

    def _draw_tic(self, found: Profile) -> None:
        run, results = self.controller.run, self.controller.project.curated
        trace = dict(found.runs)[run]
        self.tic.wipe()
        self._marker = None
        self.tic.line(trace.minutes, trace.signal[0], colour(0), 1, run)
        self._peaks = [p for p in (results.peaks if results else ()) if p.run == run and p.rt_min]
        unknown = {hit.name for hit in found.hits if hit.compound is None}
        for kind, (hue, symbol) in _MARKS.items():
            times = [
                p.rt_min or 0
                for p in self._peaks
                if kind == ("unknown" if p.target in unknown else p.status)
            ]
            self.tic.dots(
                times, np.interp(times, trace.minutes, trace.signal[0]), hue, symbol, kind, 7
            )

    def _draw_hit(self, hit: Hit, peak: Peak | None) -> None:
        self.heading.setText(hit.name + (f":  match {hit.score:.2f}" if hit.score else ""))
        lines = [f"\u25b2 {flag.text}" for flag in peak.flags] if peak else []
        if hit.ambiguous_with:
            lines.append(
                f"{'Also fitting this peak' if hit.rt_min else 'Its peak went to'}: {'; '.join(hit.ambiguous_with)}"
            )
        self.reasons.setText("\n".join(lines))
        self.reasons.setVisible(bool(lines))
        if self._marker is not None:
            self.tic.remove(self._marker)
        self._marker = peak and self.tic.marker(
            peak.rt_min or peak.expected_rt_min, ink(), DASHED, hit.name
        )
        self.mirror.wipe()
        if hit.spectrum is not None:
            self.mirror.draw(hit.spectrum, colour(0), "measured")
        if hit.compound is not None:
            self.mirror.draw(hit.compound.spectrum, colour(1), "library", mirrored=True)
