"""Figures for files and reports, drawn without a display."""

import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.text import Text

from simat_gui.core.formats.writing import replacing
from simat_gui.core.model.results.palette import COLOURS, STATUS_WORDS
from simat_gui.core.model.results.peak import Peak
from simat_gui.core.model.runs.run import RunEntry
from simat_gui.core.reports.fonts import for_a_plot
from simat_gui.core.support.arrays import Floats

Shading = tuple[Floats, Floats, Floats]  # minutes, the lower edge and the upper edge


def legible(label: Text, most_letters: int | None = None) -> None:
    """Make a label safe for a user's text, which may be in any script and is never a formula."""
    text, families = for_a_plot(label.get_text())
    label.set(text=text[:most_letters], fontfamily=families, parse_math=False)


def name_ticks(axis: Axis, places: Iterable[float], names: Sequence[str]) -> None:
    drawn = [for_a_plot(name) for name in names]
    families = list(dict.fromkeys(family for _, of_name in drawn for family in of_name))
    texts = [text for text, _ in drawn]
    axis.set_ticks(list(places), texts, fontsize=6, fontfamily=families, parse_math=False)


def _chromatogram(title: str, simulated: bool) -> tuple[Figure, Axes]:
    figure = Figure((7, 4), dpi=130)
    axes = figure.add_axes((0.12, 0.13, 0.85, 0.73))
    axes.set(xlabel="Time (min)", ylabel="Counts")
    if simulated:
        title += " (simulated)"
    legible(axes.set_title(title, fontsize=10, pad=14))
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes


def tic_figure(run: RunEntry) -> Figure:
    figure, axes = _chromatogram(f"Total ion chromatogram: {run.name}", run.simulated)
    for segment in run.segments[1:]:
        axes.axvline(segment.start_min, color="0.85", linewidth=0.6)
    axes.plot(run.tic.minutes, run.tic.signal[0], color=COLOURS[0], linewidth=0.8)
    return figure


def eic_figure(peak: Peak, shading: Shading | None, simulated: bool) -> Figure:
    state = STATUS_WORDS[peak.status]
    if peak.manual:
        state += f", {peak.edit}"
    area = f", area {peak.area:,.0f}" if peak.area is not None else ""
    figure, axes = _chromatogram(f"{peak.target} in {peak.run}\n{state}{area}", simulated)
    if peak.trace is not None:
        for position, signal in enumerate(peak.trace.signal):
            label = peak.ion_name(position)
            colour, width = COLOURS[position % len(COLOURS)], 0.9 if position else 1.6
            axes.plot(peak.trace.minutes, signal, color=colour, linewidth=width, label=label)
    if shading is not None:
        axes.fill_between(*shading, color=COLOURS[0], alpha=0.25, linewidth=0)
    axes.axvline(peak.expected_rt_min, color="0.5", linestyle="--", linewidth=0.8, label="expected")
    if peak.rt_min is not None:
        axes.axvline(peak.rt_min, color="black", linestyle=":", linewidth=0.8, label="found")
    axes.legend(fontsize=8, frameon=False)
    return figure


def write_figures(path: Path, figures: Iterable[Figure]) -> None:
    """Write a PDF with one page for each figure, or a PNG of the first figure."""
    with replacing(path) as file, warnings.catch_warnings(action="ignore", category=UserWarning):
        if path.suffix.lower() != ".pdf":
            next(iter(figures)).savefig(file, format="png")
            return
        with PdfPages(file) as pages:
            for figure in figures:
                pages.savefig(figure)
