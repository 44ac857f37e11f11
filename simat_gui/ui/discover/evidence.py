"""The selected hit's spectrum, mirrored against the library's, over its ions' traces."""

from simat_gui.core.model.results.profile import Hit
from simat_gui.ui.discover.commands import DiscoverCommands, DiscoverPanel
from simat_gui.ui.discover.peaks import ProfilePeakPanel
from simat_gui.ui.shell.panel import Advice
from simat_gui.ui.widgets.controls import OneLine, label, split
from simat_gui.ui.widgets.looks import colour
from simat_gui.ui.widgets.spectrum_plot import SpectrumPlot


class EvidencePanel(DiscoverPanel):
    def __init__(self, discover: DiscoverCommands, traces: ProfilePeakPanel) -> None:
        super().__init__(discover)
        self.mirror, self.heading, self.rivals = SpectrumPlot(), OneLine(bold=True), label()
        self.heading.take_only_spare_room()
        self.body.addWidget(self.heading)
        self.body.addWidget(self.rivals)
        self.body.addWidget(split((self.mirror, 4), (traces, 5)), 1)
        self.addActions(self.commands.review.all)

    def advice(self) -> Advice | None:
        if self.controller.project.profile is None:
            return "The spectrum and the traces of each hit will be shown here.", []
        return None

    def refresh(self) -> None:
        found = self.controller.project.profile
        hits = found.hits if found else ()
        hit = next((hit for hit in hits if hit.name == self.controller.target), None)
        if hit is not None and self.differs("hit", hit):
            self._draw(hit)

    def _draw(self, hit: Hit) -> None:
        self.heading.setText(f"{hit.name}:  match {hit.score:.2f}" if hit.score else hit.name)
        opening = "Also fitting this peak" if hit.rt_min else "Its peak went to"
        self.rivals.setText(f"{opening}: {'; '.join(hit.ambiguous_with)}")
        self.rivals.setVisible(bool(hit.ambiguous_with))
        self.mirror.wipe()
        if hit.spectrum is not None:
            self.mirror.draw(hit.spectrum, colour(0), "measured")
        if hit.compound is not None:
            self.mirror.draw(hit.compound.spectrum, colour(1), "library", mirrored=True)
