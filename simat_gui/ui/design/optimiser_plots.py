"""Why an ion was chosen: the spectrum with its contested ions, and the ion's chromatogram."""

import numpy as np

from simat_gui.core.design.neighbours import spectrum_of
from simat_gui.core.design.ranking import Ranking
from simat_gui.core.design.reasons import RISKY_PURITY
from simat_gui.ui.widgets.looks import GREY, colour, faded, ink
from simat_gui.ui.widgets.plots import DASHED, Plot
from simat_gui.ui.widgets.spectrum_plot import SpectrumPlot


def draw_spectrum(plot: SpectrumPlot, ranking: Ranking) -> None:
    plot.wipe()
    plot.draw(spectrum_of(ranking.target), GREY, labels=0)
    heights = 100 * ranking.intensity
    contested = (ranking.expected_purity < RISKY_PURITY) & (heights >= 5)
    plot.key_on_left = bool(ranking.masses[heights.argmax()] > ranking.masses[[0, -1]].mean())
    if contested.any():
        plot.dots(ranking.masses[contested], heights[contested], ink(), "x", "contested", 6)
    for position, mass in enumerate(ranking.target.masses):
        height = heights[ranking.index(mass)]
        plot.sticks([mass], [height], colour(position), 3)
        after_another = any(0 < mass - other <= 3 for other in ranking.target.masses)
        words, anchor = f"{'' if position else 'Q '}{mass}", (0 if after_another else 0.5, 1)
        plot.text(mass, height + 2, words, colour(position), anchor)


def draw_prediction(plot: Plot, ranking: Ranking, index: int, peak_width_s: float) -> None:
    """The ion's trace were every compound equally abundant."""
    plot.wipe()
    offsets = np.linspace(-20, 20, 241)
    own, theirs = ranking.predicted(index, offsets, peak_width_s / 4)
    hue = _hue(ranking, index)
    plot.line(offsets, 100 * own, hue, 2, "target", fillLevel=0, brush=faded(hue, 60))
    for rank, neighbour in enumerate(np.argsort(-theirs.max(axis=1, initial=0))[:12]):
        if theirs[neighbour].max() > 0.002:
            plot.line(offsets, 100 * theirs[neighbour], GREY, 1, "" if rank else "neighbours")
    plot.line(offsets, 100 * (own + theirs.sum(axis=0)), ink(), 1, "sum", DASHED)
    plot.name_axis("bottom", f"m/z {ranking.masses[index]} predicted (s from apex)")
    plot.show_all()


def draw_measured(plot: Plot, ranking: Ranking, index: int) -> None:
    """The ion's real trace in each background run."""
    plot.wipe()
    for position, run in enumerate(ranking.measured):
        hue = GREY if position else _hue(ranking, index)
        name = run.run[:24] if len(ranking.measured) > 1 else ""
        plot.line(run.trace.time_s - run.rt_s, run.trace.signal[index], hue, 1.5, name)
    seen = any(run.sighting for run in ranking.measured)
    plot.marker(0, GREY, text="target" if seen else "expected (not seen)", place=0.92)
    plot.name_axis("bottom", f"m/z {ranking.masses[index]} in the background (s)")
    plot.show_all()


def _hue(ranking: Ranking, index: int) -> str:
    masses, mass = ranking.target.masses, int(ranking.masses[index])
    return colour(masses.index(mass)) if mass in masses else colour(5)
